//! Types, and the parts of variables that have them.

use std::fmt;

use super::Generator;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Float,
    Int,
    Bool,
}

/// A scalar or a vector has one row.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Type {
    pub(super) kind: Kind,
    pub(super) rows: usize,
    pub(super) columns: usize,
}

impl Kind {
    pub(super) fn vector(self, columns: usize) -> Type {
        self.matrix(1, columns)
    }

    pub(super) fn matrix(self, rows: usize, columns: usize) -> Type {
        Type { kind: self, rows, columns }
    }
}

impl Type {
    pub(super) fn of(self, kind: Kind) -> Self {
        Self { kind, ..self }
    }

    pub(super) fn len(self) -> usize {
        self.rows * self.columns
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = ["float", "int", "bool"][self.kind as usize];
        match (self.rows, self.columns) {
            (1, 1) => write!(f, "{kind}"),
            (1, columns) => write!(f, "{kind}{columns}"),
            (rows, columns) => write!(f, "{kind}{rows}x{columns}"),
        }
    }
}

/// A variable, or a field of one.
#[derive(Clone)]
pub(super) struct Variable {
    pub(super) name: String,
    pub(super) ty: Type,
    pub(super) elements: Option<usize>,
    pub(super) is_writable: bool,
}

impl Generator {
    pub(super) fn kind(&mut self) -> Kind {
        self.random.pick(&[Kind::Float, Kind::Float, Kind::Float, Kind::Int, Kind::Int, Kind::Bool])
    }

    pub(super) fn ty(&mut self) -> Type {
        if self.random.one_in(7) {
            self.kind().matrix(2 + self.random.below(2), 2 + self.random.below(3))
        } else {
            self.kind().vector(1 + self.random.below(4))
        }
    }

    /// An index below `len`, which may be known only as the shader runs.
    fn index(&mut self, len: usize, depth: usize) -> String {
        if depth > 0 && self.random.one_in(3) {
            format!("[clamp({}, 0, {})]", self.value(Kind::Int.vector(1), depth - 1), len - 1)
        } else {
            format!("[{}]", self.random.below(len))
        }
    }

    /// The variable, or one of its elements.
    pub(super) fn element(&mut self, variable: &Variable, depth: usize) -> String {
        let index = variable.elements.map(|len| self.index(len, depth));
        format!("{}{}", variable.name, index.unwrap_or_default())
    }

    /// What picks `count` components from a `ty`. A store names none twice.
    pub(super) fn selector(&mut self, ty: Type, count: usize, is_store: bool, depth: usize) -> String {
        if ty.rows > 1 && count == ty.columns && self.random.one_in(2) {
            return self.index(ty.rows, depth);
        }
        if ty.rows == 1 && ty.columns > 1 && count == 1 && self.random.one_in(3) {
            return self.index(ty.columns, depth);
        }
        let mut left: Vec<_> = (0..ty.len()).collect();
        let names = (0..count).map(|_| {
            let at = self.random.below(left.len());
            let component = if is_store { left.remove(at) } else { at };
            match ty.rows {
                1 => "xyzw"[component..=component].to_owned(),
                _ => format!("_m{}{}", component / ty.columns, component % ty.columns),
            }
        });
        format!(".{}", names.collect::<String>())
    }

    /// A variable or a part of one that has this type, if there is any.
    pub(super) fn place(&mut self, ty: Type, is_store: bool, depth: usize) -> Option<String> {
        let suits = |it: &&Variable| {
            let has_part = ty.rows == 1 && it.ty.kind == ty.kind && (!is_store || it.ty.len() >= ty.len());
            (it.is_writable || !is_store) && (it.ty == ty || has_part)
        };
        let suitable: Vec<_> = self.variables.iter().filter(suits).cloned().collect();
        let variable = (!suitable.is_empty()).then(|| self.random.pick(&suitable))?;
        let whole = self.element(&variable, depth);
        if variable.ty == ty && (ty.rows > 1 || self.random.one_in(2)) {
            return Some(whole);
        }
        Some(whole + &self.selector(variable.ty, ty.columns, is_store, depth))
    }
}

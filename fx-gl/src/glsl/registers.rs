//! Reads of constant registers.
//!
//! Each stage has one uniform array for each register set. A path into a variable, such as
//! `lights[i].colour`, becomes arithmetic on the register number, so that only what is read is loaded.

use fx_parser::ir::{
    Expr, ExpressionKind, Handle, Lane, Majority, Name, Numeric, RegisterSet, Registers, ScalarKind, Space,
    Stage, Type, Variable,
};

use super::expression::Precedence;
use super::text::append;
use super::types::{matrix_name, row_name};
use super::writer::{Writer, put};

/// The name of a uniform array.
#[inline]
pub(crate) fn register_array(stage: Stage, set: RegisterSet) -> &'static str {
    let names = match stage {
        Stage::Vertex => ["fx_vs_c", "fx_vs_i", "fx_vs_b"],
        Stage::Pixel => ["fx_ps_c", "fx_ps_i", "fx_ps_b"],
    };
    names[set as usize]
}

#[derive(Default)]
pub(super) struct RegisterUse {
    /// One past the last register read, in each set.
    pub lengths: [u32; 3],
    accessors: Vec<(Name, Part)>,
}

/// A variable in registers, or a field or element of one.
#[derive(Clone, PartialEq)]
pub(super) struct Part {
    variable: Handle<Variable>,
    /// Those of the whole variable.
    registers: Registers,
    ty: Type,
    majority: Majority,
    /// Counted from the variable's first register.
    offset: u32,
    /// Whether indices that are known only at run time add to the offset.
    dynamic: bool,
}

impl Part {
    fn size(&self) -> u32 {
        self.ty.register_count(self.majority, self.registers.set)
    }

    /// A field of a struct or an element of an array.
    fn child(&self, position: u32) -> Option<Self> {
        let set = self.registers.set;
        let (ty, majority, offset) = match &self.ty {
            Type::Array(array) => {
                let stride = array.element.register_count(self.majority, set);
                (&array.element, self.majority, stride.saturating_mul(position))
            }
            ty => {
                let member = ty.members().get(position as usize)?;
                (&member.ty, member.majority, ty.member_register(position as usize, set))
            }
        };
        Some(Self { ty: ty.clone(), majority, offset: self.offset.saturating_add(offset), ..*self })
    }
}

impl Writer<'_> {
    /// Writes `expr` if it is a path into constant registers.
    #[inline]
    pub fn read_registers(&mut self, expr: Expr) -> bool {
        let root = self.module.root_variable(expr).map(|root| &self.module.variables[root]);
        let Some(Variable { ty, space: Space::Uniform { registers, .. }, .. }) = root else { return false };
        self.read_plain_vector(expr, ty, *registers) || self.read_path(expr)
    }

    /// The commonest path, and the only one in most bytecode: a `float4` that has a register to itself.
    fn read_plain_vector(&mut self, expr: Expr, ty: &Type, registers: Registers) -> bool {
        let (whole, components) = match self.module.kind(expr) {
            ExpressionKind::Swizzle { base, pattern } => (*base, pattern.components()),
            _ => (expr, &[0, 1, 2, 3][..]),
        };
        let is_plain = matches!(self.module.kind(whole), ExpressionKind::Variable(_))
            && ty.numeric() == Some(Numeric::FLOAT4)
            && (registers.set, registers.count) == (RegisterSet::Float, 1);
        if is_plain {
            let length = &mut self.registers.lengths[RegisterSet::Float as usize];
            *length = registers.end().max(*length);
            append!(self.out, register_array(self.stage, RegisterSet::Float), "[", registers.start, "]");
            if !matches!(components, [0, 1, 2, 3]) {
                self.components(components.iter().copied());
            }
        }
        is_plain
    }

    fn read_path(&mut self, expr: Expr) -> bool {
        if let Some(part) = self.part(expr) {
            if part.dynamic {
                self.call_accessor(expr, part);
            } else {
                self.read_part(&part);
            }
            return true;
        }
        let (vector, pattern) = match self.module.kind(expr) {
            ExpressionKind::Swizzle { base, pattern } => (*base, Some(pattern.components())),
            _ => (expr, None),
        };
        let Some((part, row)) = self.row(vector) else { return false };
        let whole = &[0, 1, 2, 3][..self.module.numeric(vector).shape.columns().into()];
        self.read_row(&part, row, pattern.unwrap_or(whole));
        true
    }

    fn part(&self, expr: Expr) -> Option<Part> {
        match *self.module.kind(expr) {
            ExpressionKind::Variable(variable) => {
                let Variable { ty, space, .. } = &self.module.variables[variable];
                let &Space::Uniform { registers, majority } = space else { return None };
                Some(Part { variable, registers, ty: ty.clone(), majority, offset: 0, dynamic: false })
            }
            ExpressionKind::Member { base, index } => self.part(base)?.child(index),
            ExpressionKind::Index { base, index } if matches!(self.module.ty(base), Type::Array(_)) => {
                let array = self.part(base)?;
                match self.known_index(index) {
                    Some(position) => array.child(position),
                    None => Some(Part { dynamic: true, ..array.child(0)? }),
                }
            }
            _ => None,
        }
    }

    fn known_index(&self, index: Expr) -> Option<u32> {
        self.module.as_constant(index).map(|constant| constant.get(0) as u32)
    }

    /// A vector, or a row of a matrix, at a known place.
    fn row(&self, expr: Expr) -> Option<(Part, u8)> {
        let (whole, row) = match *self.module.kind(expr) {
            ExpressionKind::Index { base, index } if self.module.ty(base).numeric().is_some() => {
                let shape = Some(self.module.numeric(base).shape).filter(|shape| shape.is_matrix())?;
                (base, self.known_index(index)?.min(u32::from(shape.rows()) - 1) as u8)
            }
            _ => (expr, 0),
        };
        Some((self.part(whole).filter(|part| !part.dynamic)?, row))
    }

    /// A full matrix at a known place whose registers hold its columns.
    pub fn column_registers(&self, expr: Expr) -> Option<Part> {
        let ty = self.module.ty(expr);
        let source =
            if let ExpressionKind::Convert(larger) = *self.module.kind(expr) { larger } else { expr };
        let part = self.part(source).filter(|part| !part.dynamic && part.majority == Majority::Column)?;
        let fits = part.registers.set == RegisterSet::Float && ty.numeric()?.is_full_matrix();
        fits.then(|| Part { ty: ty.clone(), ..part })
    }

    fn read_part(&mut self, part: &Part) {
        let Type::Numeric(numeric) = part.ty else {
            return self.construct(&part.ty, |writer, position, _| {
                if let Some(child) = part.child(position) {
                    writer.read_part(&child);
                }
            });
        };
        let columns = &[0, 1, 2, 3][..numeric.shape.columns().into()];
        if !numeric.shape.is_matrix() {
            self.read_row(part, 0, columns);
        } else if numeric.is_full_matrix() && part.majority == Majority::Column {
            self.push("transpose");
            self.group(true, |writer| writer.transposed_matrix(part));
        } else {
            self.construct(&part.ty, |writer, row, _| writer.read_row(part, row as u8, columns));
        }
    }

    /// Writes the GLSL matrix whose columns are those of a full matrix.
    pub fn transposed_matrix(&mut self, part: &Part) {
        let Type::Numeric(numeric) = part.ty else { return };
        let (rows, columns) = (numeric.shape.rows(), numeric.shape.columns());
        self.push(matrix_name(columns, rows));
        self.push("(");
        self.list(0..columns, |writer, column| {
            writer.read_lanes(part, numeric, (0..rows).map(|row| (row, column)));
        });
        self.push(")");
    }

    fn read_row(&mut self, part: &Part, row: u8, columns: &[u8]) {
        if let Type::Numeric(numeric) = part.ty {
            self.read_lanes(part, numeric, columns.iter().map(|&column| (row, column)));
        }
    }

    /// Writes a scalar or vector of the numbers at some rows and columns.
    fn read_lanes(&mut self, part: &Part, ty: Numeric, places: impl Iterator<Item = (u8, u8)>) {
        let set = part.registers.set;
        let mut buffer = [Lane { register: 0, component: 0, kind: ty.kind() }; 4];
        let mut len = 0;
        for (lane, (row, column)) in buffer.iter_mut().zip(places) {
            *lane = ty.lane(row, column, part.majority, set);
            len += 1;
        }
        let lanes = &buffer[..len];
        let together = |a: &Lane, b: &Lane| a.register == b.register && set != RegisterSet::Bool;
        let present =
            |lane: &Lane| part.dynamic || part.offset.saturating_add(lane.register) < part.registers.count;
        let stored = match set {
            RegisterSet::Float => ScalarKind::Float,
            RegisterSet::Int => ScalarKind::Int,
            RegisterSet::Bool => ScalarKind::Bool,
        };
        let bare = stored == ty.kind() && lanes.chunk_by(together).count() == 1 && present(&lanes[0]);
        if !bare {
            self.push(row_name(ty.kind(), len as u8));
        }
        self.group(!bare, |writer| {
            writer.list(lanes.chunk_by(together), |writer, run| {
                if present(&run[0]) {
                    writer.read_register(part, run);
                } else {
                    writer.list(run, |writer, _| writer.push("0"));
                }
            });
        });
    }

    /// Writes lanes of one register. In an accessor, `at` is the part's place in its variable.
    fn read_register(&mut self, part: &Part, lanes: &[Lane]) {
        let Registers { set, start, .. } = part.registers;
        let register = start + part.offset + lanes[0].register;
        let end = if part.dynamic { part.registers.end() } else { register + 1 };
        let length = &mut self.registers.lengths[set as usize];
        *length = end.max(*length);
        self.push(register_array(self.stage, set));
        match (part.dynamic, register) {
            (true, 0) => self.push("[at]"),
            (true, _) => append!(self.out, "[at + ", register, "]"),
            (false, _) => append!(self.out, "[", register, "]"),
        }
        let components = lanes.iter().map(|lane| lane.component);
        if set != RegisterSet::Bool && !components.clone().eq(0..4) {
            self.components(components);
        }
    }

    /// A function reads the part, so that its indices are computed once and checked once.
    fn call_accessor(&mut self, expr: Expr, part: Part) {
        let offset = part.offset;
        let part = Part { offset: 0, ..part };
        let known = self.registers.accessors.iter().position(|(_, known)| *known == part);
        let index = known.unwrap_or_else(|| {
            let name = self.namer.global(&format!("{}_at", self.module.variables[part.variable].name).into());
            self.registers.accessors.push((name, part));
            self.registers.accessors.len() - 1
        });
        self.out.push_str(&self.registers.accessors[index].0);
        self.push("(");
        self.index_terms(expr);
        if offset > 0 {
            append!(self.out, " + ", offset.min(i32::MAX.cast_unsigned()));
        }
        self.push(")");
    }

    /// Writes the sum of a path's run-time indices, each times its stride. Returns whether it has any.
    fn index_terms(&mut self, expr: Expr) -> bool {
        match *self.module.kind(expr) {
            ExpressionKind::Member { base, .. } => self.index_terms(base),
            ExpressionKind::Index { base, index } if self.known_index(index).is_some() => {
                self.index_terms(base)
            }
            ExpressionKind::Index { base, index } => {
                if self.index_terms(base) {
                    self.push(" + ");
                }
                match self.part(expr).map_or(1, |element| element.size()) {
                    1 => self.expression(index, Precedence::Sum),
                    stride => {
                        self.expression(index, Precedence::Product);
                        put!(self.out, " * {stride}");
                    }
                }
                true
            }
            _ => false,
        }
    }

    pub fn register_accessors(&mut self) {
        for (name, part) in std::mem::take(&mut self.registers.accessors) {
            self.push("\n");
            self.type_name(&part.ty);
            put!(self.out, " {name}(int at) {{\n");
            if let Some(last) = part.registers.count.checked_sub(part.size()) {
                put!(self.out, "    if (uint(at) <= {last}u) return ");
                self.read_part(&part);
                self.push(";\n");
            }
            self.push("    return ");
            self.zero(&part.ty);
            self.push(";\n}\n");
        }
    }

    pub fn declare_registers(&mut self) {
        for (set, ty) in
            [(RegisterSet::Float, "vec4"), (RegisterSet::Int, "ivec4"), (RegisterSet::Bool, "bool")]
        {
            let length = self.registers.lengths[set as usize];
            if length > 0 {
                append!(self.out, "uniform ", ty, " ", register_array(self.stage, set), "[", length, "];\n");
            }
        }
    }
}

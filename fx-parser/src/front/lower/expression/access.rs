//! Fields, swizzles and indexing.

use super::Place;
use crate::diagnostic::Code;
use crate::front::lower::emit::Operand;
use crate::front::lower::{Lowered, Lowerer};
use crate::front::source::Span;
use crate::front::syntax::ast::{self, Ident};
use crate::ir::{Expr, Numeric, Scalar, Shape, Swizzle, Type};

/// What `.name` selects.
#[derive(Clone)]
pub(super) enum Selection {
    Field(usize),
    Components(Swizzle),
    /// Rows and columns of a matrix.
    Cells(Vec<(u8, u8)>),
}

impl<'a> Lowerer<'a> {
    pub(super) fn selection(&mut self, ty: &Type, name: Ident) -> Lowered<Selection> {
        let text = self.text(name.symbol);
        let found = match ty {
            Type::Struct(fields) => {
                let names = || fields.members.iter().map(|member| &*member.name);
                let position = names().position(|field| field == text);
                return position
                    .map(Selection::Field)
                    .ok_or_else(|| self.unknown(name.span, "field", text, names()));
            }
            Type::Numeric(Numeric { shape: Shape::Matrix { rows, columns }, .. }) => matrix_swizzle(text)
                .filter(|cells| cells.iter().all(|(row, column)| row < rows && column < columns))
                .map(Selection::Cells),
            Type::Numeric(numeric) => vector_swizzle(text)
                .filter(|pattern| {
                    pattern.components().iter().all(|&component| component < numeric.shape.columns())
                })
                .map(Selection::Components),
            Type::Array(_) | Type::Object(_) => None,
        };
        found.ok_or_else(|| self.error(name.span, format!("`{ty}` has no `.{text}`")))
    }

    pub(super) fn member_value(&mut self, base: &'a ast::Expr, name: Ident) -> Lowered<Expr> {
        let mut base = self.value(base)?;
        if let (Type::Array(array), "Length") = (self.ty(base), self.text(name.symbol)) {
            let len = array.len;
            return Ok(self.module().filled(len.into(), Numeric::row(Scalar::Uint, 1)));
        }
        let selection = self.selection(&self.ty(base).clone(), name)?;
        if matches!(&selection, Selection::Cells(cells) if cells.len() > 1) {
            base = self.reusable(base);
        }
        let selected = self.select(base, selection);
        self.read(&selected, name.span)
    }

    /// Applies a selection. The result is a true place only if `base` is one.
    pub(super) fn select(&mut self, base: Expr, selection: Selection) -> Place {
        let module = &mut self.unit.module;
        match selection {
            Selection::Field(index) => Place::Direct(module.member(base, index)),
            Selection::Components(pattern) => {
                Place::Direct(module.swizzle(base, pattern.components().iter().copied()))
            }
            Selection::Cells(cells) => {
                let runs = cells.chunk_by(|a, b| a.0 == b.0).map(|run| {
                    let row = module.element(base, run[0].0.into());
                    module.swizzle(row, run.iter().map(|&(_, column)| column))
                });
                match runs.collect::<Vec<_>>() {
                    runs if runs.len() == 1 => Place::Direct(runs[0]),
                    runs => Place::Scattered {
                        runs,
                        ty: Numeric::row(module.numeric(base).scalar, cells.len() as u8).into(),
                        is_mask: (1..cells.len()).all(|at| !cells[..at].contains(&cells[at])),
                    },
                }
            }
        }
    }

    pub(super) fn index_value(&mut self, base: &'a ast::Expr, index: &'a ast::Expr) -> Lowered<Expr> {
        // Microsoft's compiler evaluates the index first.
        let mut position = self.position(index)?;
        let base = self.keeping(&mut position, |this| this.operand(base))?;
        self.indexed(base, position, index.span)
    }

    /// An index, as an int.
    pub(super) fn position(&mut self, index: &'a ast::Expr) -> Lowered<Expr> {
        let operand = self.operand(index)?;
        match self.require_numeric(operand)? {
            numeric if numeric.shape.components() == 1 => {
                if numeric.shape != Shape::Scalar {
                    self.report.coded(
                        Code::IndexShape,
                        index.span,
                        format!("an index must be a scalar, not `{numeric}`"),
                    );
                }
                Ok(self.reshape(operand.value, Numeric::INT))
            }
            other => Err(self.error(index.span, format!("an index must be a scalar, not `{other}`"))),
        }
    }

    pub(super) fn indexed(&mut self, base: Operand, position: Expr, span: Span) -> Lowered<Expr> {
        let ty = self.ty(base.value);
        let Some((_, len)) = ty.indexed() else {
            return Err(self.error(base.span, format!("`{ty}` cannot be indexed")));
        };
        match self.folded_scalar(position) {
            Some(known) if known < 0.0 || known >= f64::from(len) => {
                let message = format!("`{ty}` has no index {known}: the last is {}", len - 1);
                // Inside a branch, Microsoft's compiler objects only if the branch survives folding.
                if self.function.depth == 0 {
                    return Err(self.error(span, message));
                }
                let last = self.module().int(len as i32 - 1);
                self.warn_if_needed(last, Code::IndexOutOfRange, span, message);
                Ok(self.module().index(base.value, last))
            }
            Some(known) => Ok(self.module().element(base.value, known as u32)),
            None => Ok(self.module().index(base.value, position)),
        }
    }
}

/// `xyzw` or `rgba`, not mixed.
fn vector_swizzle(text: &str) -> Option<Swizzle> {
    let letters =
        ["xyzw", "rgba"].into_iter().find(|letters| text.chars().all(|letter| letters.contains(letter)))?;
    let components = text.chars().filter_map(|letter| Some(letters.find(letter)? as u8));
    (1..=4).contains(&text.len()).then(|| Swizzle::new(components))
}

/// `_m00_m11`, counted from 0, or `_11_22`, counted from 1, not mixed.
fn matrix_swizzle(text: &str) -> Option<Vec<(u8, u8)>> {
    let (separator, first) = if text.starts_with("_m") { ("_m", b'0') } else { ("_", b'1') };
    let cells = text.strip_prefix(separator)?.split(separator).map(|cell| match *cell.as_bytes() {
        [row, column] => row.checked_sub(first).zip(column.checked_sub(first)),
        _ => None,
    });
    cells.collect::<Option<Vec<_>>>().filter(|cells| cells.len() <= 4)
}

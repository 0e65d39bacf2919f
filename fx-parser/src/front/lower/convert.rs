//! Implicit conversions and casts: which are allowed, and the IR that they become.

use super::emit::Operand;
use super::flatten::{count_values, values_of};
use super::{Lowered, Lowerer};
use crate::diagnostic::Code;
use crate::front::source::Span;
use crate::ir::{Constant, Expr, ExpressionKind, Numeric, Object, Shape, Type};

/// Whether a value converts with no cast.
pub(super) fn converts(from: &Type, to: &Type) -> bool {
    match (from, to) {
        (Type::Numeric(from), Type::Numeric(to)) => shape_converts(from.shape, to.shape),
        (Type::Numeric(_), _) | (_, Type::Numeric(_)) => false,
        (Type::Object(from), Type::Object(to)) => object_converts(*from, *to),
        _ if from == to => true,
        (Type::Array(a), Type::Array(b)) if matches!(from.innermost(), Type::Object(_)) => {
            a.len == b.len && converts(&a.element, &b.element)
        }
        _ if [from, to].iter().any(|ty| matches!(ty.innermost(), Type::Object(_))) => false,
        _ => {
            count_values(from) == count_values(to)
                && objects_line_up(from, to)
                && from.component_kinds() == to.component_kinds()
        }
    }
}

/// Whether `to` has its objects where the first values of `from` have theirs.
fn objects_line_up(from: &Type, to: &Type) -> bool {
    from.objects() + to.objects() == 0
        || values_of(from).iter().zip(&values_of(to)).all(|(from, to)| converts(from, to))
}

fn shape_converts(from: Shape, to: Shape) -> bool {
    if from.components() == 1 || to.components() == 1 {
        return true;
    }
    if from.is_matrix() == to.is_matrix() {
        return contains(from, to);
    }
    from.components() == to.components()
        || is_line(from) && to.rows() == 1 && from.components() > to.components()
}

fn object_converts(from: Object, to: Object) -> bool {
    match (from, to) {
        (Object::Sampler(a), Object::Sampler(b)) | (Object::Texture(a), Object::Texture(b)) => {
            a.zip(b).is_none_or(|(a, b)| a.as_stored() == b.as_stored())
        }
        _ => from == to,
    }
}

fn casts(from: &Type, to: &Type) -> bool {
    if from.objects() + to.objects() > 0 {
        let are_structs = [from, to].iter().all(|ty| matches!(ty.innermost(), Type::Struct(_)));
        return converts(from, to)
            || are_structs && count_values(from) >= count_values(to) && objects_line_up(from, to);
    }
    let [source, target] = [from, to].map(|ty| ty.numeric().map(|numeric| numeric.shape));
    let matrices = [source, target].map(|shape| shape.filter(|shape| shape.is_matrix()));
    match matrices {
        _ if source.is_some() && (from.components() == 1 || to.components() == 1) => true,
        [Some(source), Some(target)] if contains(source, target) => true,
        [Some(source), _] if !is_line(source) => from.components() == to.components(),
        [_, Some(target)] if target.rows() > 1 => from.components() == to.components(),
        _ => from.components() >= to.components(),
    }
}

/// Whether `outer` has at least the rows and columns of `inner`.
pub(super) fn contains(outer: Shape, inner: Shape) -> bool {
    outer.rows() >= inner.rows() && outer.columns() >= inner.columns()
}

/// Whether all components lie in one row or one column.
pub(super) fn is_line(shape: Shape) -> bool {
    shape.rows() == 1 || shape.columns() == 1
}

impl Lowerer<'_> {
    pub(super) fn implicit(&mut self, Operand { value, span }: Operand, to: &Type) -> Lowered<Expr> {
        let from = self.ty(value);
        if from == to {
            return Ok(value);
        }
        if !converts(from, to) {
            let message = format!("cannot convert `{from}` to `{to}`");
            return Err(match casts(from, to) {
                true => self.error_with_help(span, message, format!("a cast would do it: `({to})`")),
                false => self.error(span, message),
            });
        }
        self.warn_if_cut(Operand { value, span }, to);
        self.converted(value, to, span)
    }

    pub(super) fn warn_if_cut(&mut self, operand: Operand, to: &Type) {
        let from = self.ty(operand.value);
        if from.components() > to.components() {
            let message = format!("`{from}` is cut down to `{to}`");
            self.report.coded(Code::Truncation, operand.span, message);
        }
    }

    pub(super) fn implicit_numeric(&mut self, operand: Operand, to: Numeric) -> Lowered<Expr> {
        self.implicit(operand, &to.into())
    }

    pub(super) fn cast(&mut self, Operand { value, span }: Operand, to: &Type) -> Lowered<Expr> {
        if !casts(self.ty(value), to) {
            return Err(self.error(span, format!("cannot cast `{}` to `{to}`", self.ty(value))));
        }
        self.converted(value, to, span)
    }

    fn converted(&mut self, value: Expr, to: &Type, span: Span) -> Lowered<Expr> {
        match (self.ty(value), to) {
            (from, _) if from == to => Ok(value),
            // Which kind of sampler it is matters only where it is read.
            (from, _) if [from, to].iter().all(|ty| matches!(ty.innermost(), Type::Object(_))) => Ok(value),
            (Type::Numeric(_), Type::Numeric(to)) => Ok(self.reshape(value, *to)),
            (Type::Numeric(from), _) if from.shape.components() == 1 => self.fill(value, to, span),
            _ => {
                self.reserve_numbers(count_values(to), span)?;
                Ok(self.assemble(vec![value], to))
            }
        }
    }

    /// Converts one number to another, cutting it down or spreading a single component.
    pub(super) fn reshape(&mut self, value: Expr, to: Numeric) -> Expr {
        let from = self.numeric(value);
        if from == to {
            return value;
        }
        if from.shape.components() == 1 || to.shape.components() == 1 {
            let row = if from.shape.is_matrix() { self.module().element(value, 0) } else { value };
            let first = self.module().swizzle(row, [0]);
            let scalar = self.module().convert(first, to.scalar);
            return self.spread(scalar, to.shape);
        }
        if !from.shape.is_matrix() && !to.shape.is_matrix() {
            let kept = self.module().swizzle(value, 0..to.shape.columns());
            return self.module().convert(kept, to.scalar);
        }
        if !(from.shape.is_matrix() && to.shape.is_matrix() && contains(from.shape, to.shape)) {
            return self.assemble(vec![value], &to.into());
        }
        if from.is_full_matrix() && to.is_full_matrix() {
            return self.module().add(ExpressionKind::Convert(value), to);
        }
        let row = to.with_shape(Shape::Vector(to.shape.columns()));
        self.by_rows(to.shape.rows(), &[value], |this, rows| this.reshape(rows[0], row))
    }

    /// A scalar in every component of any shape.
    fn spread(&mut self, scalar: Expr, shape: Shape) -> Expr {
        let to = self.numeric(scalar).with_shape(shape);
        if !shape.is_matrix() || to.is_full_matrix() {
            return self.module().splat(scalar, shape);
        }
        let scalar = self.reusable(scalar);
        let row = self.module().splat(scalar, Shape::Vector(shape.columns()));
        self.compose(vec![row; shape.rows().into()], to.into())
    }

    /// `(Struct)x`: one number in every component of an array or struct.
    fn fill(&mut self, value: Expr, to: &Type, span: Span) -> Lowered<Expr> {
        let known = self.folded_scalar(value);
        if known == Some(0.0) {
            return Ok(self.module().filled(0.0, to.clone()));
        }
        self.reserve_numbers(to.components(), span)?;
        if let Some(known) = known {
            let values: Vec<_> = to.component_kinds().into_iter().map(|kind| kind.convert(known)).collect();
            return Ok(self
                .module()
                .add(ExpressionKind::Constant(Constant::from_slice(&values)), to.clone()));
        }
        let value = self.reusable(value);
        Ok(self.assemble(vec![value; to.components()], to))
    }

    /// The matrix whose rows are `row` of each of the first `rows` rows of the matrices.
    pub(super) fn by_rows(
        &mut self,
        rows: u8,
        matrices: &[Expr],
        mut row: impl FnMut(&mut Self, &[Expr]) -> Expr,
    ) -> Expr {
        let matrices: Vec<_> = matrices.iter().map(|&matrix| self.reusable(matrix)).collect();
        let results = (0..rows).map(|index| {
            let operands: Vec<_> =
                matrices.iter().map(|&matrix| self.module().element(matrix, index.into())).collect();
            row(self, &operands)
        });
        let results = results.collect();
        self.matrix(results)
    }

    /// A matrix from scalars or vectors of one type.
    pub(super) fn matrix(&mut self, mut rows: Vec<Expr>) -> Expr {
        let first = self.numeric(rows[0]);
        let columns = first.shape.columns();
        for row in &mut rows {
            *row = self.reshape(*row, first.with_shape(Shape::Vector(columns)));
        }
        let ty = first.with_shape(Shape::Matrix { rows: rows.len() as u8, columns });
        self.compose(rows, ty.into())
    }

    /// Applies an operation on scalars and vectors to operands of one shape, row by row if need be.
    pub(super) fn componentwise(
        &mut self,
        operands: &[Expr],
        mut operation: impl FnMut(&mut Self, &[Expr]) -> Expr,
    ) -> Expr {
        match self.numeric(operands[0]).shape {
            Shape::Matrix { rows, .. } => self.by_rows(rows, operands, operation),
            _ => operation(self, operands),
        }
    }

    /// The type of an operand that must be a scalar, vector or matrix.
    pub(super) fn require_numeric(&mut self, operand: Operand) -> Lowered<Numeric> {
        self.ty(operand.value).numeric().ok_or_else(|| {
            let message = format!("expected a scalar, vector or matrix, found `{}`", self.ty(operand.value));
            self.error(operand.span, message)
        })
    }
}

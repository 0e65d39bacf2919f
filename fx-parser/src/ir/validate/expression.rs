//! The types of operands and results.

use super::{
    Check, alike, check_arguments, check_constant, check_type, computed, function, require, variable,
};
use crate::ir::{
    BinaryOp, Direction, Expr, ExpressionKind, Level, MathFunction, Module, Numeric, Sample,
    SamplerDimension, Scalar, ScalarKind, Shape, Space, Type, UnaryOp,
};

const OPERANDS: &str = "operands have the types that their operation states";

/// Relies on the variables, the signatures and all earlier expressions having been checked.
pub(super) fn check(module: &Module, expr: Expr) -> Check {
    let (kind, ty) = (module.kind(expr), module.ty(expr));
    let mut ordered = true;
    kind.for_each_operand(|operand| ordered &= operand < expr);
    require(ordered, "operands come before their expression")?;
    if !matches!(kind, ExpressionKind::Variable(_)) {
        check_type(ty, 0)?;
    }
    let operands = Operands(module);
    let expected: Type = match *kind {
        ExpressionKind::Constant(ref constant) => return check_constant(constant, ty),
        ExpressionKind::Variable(handle) => variable(module, handle)?.ty.clone(),
        ExpressionKind::Member { base, index } => {
            module.ty(base).members().get(index as usize).ok_or("a field exists")?.ty.clone()
        }
        ExpressionKind::Index { base, index } => {
            require(operands.is(index, Numeric::INT), "an index is an int scalar")?;
            module.ty(base).indexed().ok_or("only arrays, matrices and vectors are indexed")?.0
        }
        ExpressionKind::Swizzle { base, pattern } => {
            let base = operands.row(base)?;
            require(pattern.fits(base.shape.columns()), "a swizzle picks one to four components that exist")?;
            Numeric::row(base.scalar, pattern.components().len() as u8).into()
        }
        ExpressionKind::Compose(ref parts) => return operands.compose(parts, ty),
        ExpressionKind::Splat(scalar) => {
            let result = operands.row_or_full_matrix(expr)?;
            return require(operands.is(scalar, result.with_shape(Shape::Scalar)), OPERANDS);
        }
        ExpressionKind::Convert(value) => {
            let (from, to) =
                (operands.row_or_full_matrix(value)?.shape, operands.row_or_full_matrix(expr)?.shape);
            let is_cut = to.is_matrix() && to.rows() <= from.rows() && to.columns() <= from.columns();
            return require(from == to || is_cut, "a conversion keeps its shape, or cuts a matrix down");
        }
        ExpressionKind::Unary { op, operand } => {
            let operand = operands.row_or_full_matrix(operand)?;
            require((operand.kind() == ScalarKind::Bool) == (op == UnaryOp::Not), OPERANDS)?;
            operand.into()
        }
        ExpressionKind::Binary { op, left, right } => operands.binary(op, left, right)?.into(),
        ExpressionKind::Select { condition, accept, reject } => {
            let by_component = operands.row(accept).map(|row| row.with_scalar(Scalar::Bool));
            let chooses = operands.is(condition, by_component.unwrap_or(Numeric::BOOL));
            require(chooses || operands.is(condition, Numeric::BOOL), OPERANDS)?;
            require(alike(module.ty(accept), module.ty(reject)), OPERANDS)?;
            module.ty(accept).clone()
        }
        ExpressionKind::Math { function, ref arguments } => operands.math(function, arguments)?.into(),
        ExpressionKind::Sample(ref sample) => operands.sample(sample)?.into(),
        ExpressionKind::Call { function: handle, ref arguments } => {
            let callee = function(module, handle)?;
            check_arguments(module, callee, arguments)?;
            let only_reads = callee.arguments.iter().all(|argument| argument.direction == Direction::In);
            require(only_reads, "a call in an expression copies nothing back")?;
            callee.result.clone().ok_or("a call in an expression has a result")?
        }
    };
    require(alike(ty, &expected), "an expression has the type that its operation gives")
}

#[derive(Clone, Copy)]
struct Operands<'a>(&'a Module);

impl Operands<'_> {
    fn is(self, expr: Expr, ty: Numeric) -> bool {
        alike(self.0.ty(expr), &ty.into())
    }

    fn row_or_full_matrix(self, expr: Expr) -> Check<Numeric> {
        let numeric = self.0.ty(expr).numeric().ok_or(OPERANDS)?;
        require(
            !numeric.shape.is_matrix() || numeric.is_full_matrix(),
            "only full matrices are computed with",
        )?;
        Ok(numeric.with_shape(computed(numeric.shape)))
    }

    /// A scalar or vector.
    fn row(self, expr: Expr) -> Check<Numeric> {
        let numeric = self.row_or_full_matrix(expr)?;
        require(!numeric.shape.is_matrix(), OPERANDS).map(|()| numeric)
    }

    fn compose(self, parts: &[Expr], ty: &Type) -> Check {
        let types = parts.iter().map(|&part| self.0.ty(part));
        let fits = match (ty, ty.indexed()) {
            (Type::Struct(fields), _) => {
                fields.members.len() == parts.len()
                    && types.zip(&fields.members).all(|(part, field)| alike(part, &field.ty))
            }
            (Type::Numeric(whole), _) if !whole.shape.is_matrix() => {
                parts.iter().all(|&part| self.row(part).is_ok_and(|part| part.kind() == whole.kind()))
                    && types.map(Type::components).sum::<usize>() == ty.components()
            }
            (_, Some((element, len))) => {
                parts.len() == len as usize && types.into_iter().all(|part| alike(part, &element))
            }
            _ => false,
        };
        require(fits, "the parts make up the whole")
    }

    fn binary(self, op: BinaryOp, left: Expr, right: Expr) -> Check<Numeric> {
        use BinaryOp::*;
        let ty = if matches!(op, Add | Subtract | Multiply) {
            self.row_or_full_matrix(left)
        } else {
            self.row(left)
        }?;
        let takes_kind = match op {
            Equal | NotEqual => true,
            And | Or => ty.kind() == ScalarKind::Bool,
            _ if op.is_bitwise() => ty.kind() == ScalarKind::Int,
            _ => ty.kind() != ScalarKind::Bool,
        };
        require(takes_kind && self.is(right, ty), OPERANDS)?;
        Ok(if op.is_comparison() { ty.with_scalar(Scalar::Bool) } else { ty })
    }

    fn math(self, function: MathFunction, arguments: &[Expr]) -> Check<Numeric> {
        use MathFunction::*;
        let count = match function {
            Clamp | Lerp | SmoothStep | Refract | FaceForward | Lit => 3,
            Min | Max | Step | Pow | Atan2 | Dot | Distance | Cross | Reflect | MatrixProduct => 2,
            _ => 1,
        };
        require(arguments.len() == count, "a built-in function gets each argument")?;
        let first = self.row_or_full_matrix(arguments[0])?;
        let takes_kind = match function {
            Abs | Sign | Min | Max | Clamp => first.kind() != ScalarKind::Bool,
            Any | All => first.kind() == ScalarKind::Bool,
            _ => first.kind() == ScalarKind::Float,
        };
        require(takes_kind, OPERANDS)?;
        let (rows, columns) = (first.shape.rows(), first.shape.columns());
        let takes_shape = match function {
            MatrixProduct => return self.product(first, self.row_or_full_matrix(arguments[1])?),
            Transpose => first.shape.is_matrix(),
            Determinant => first.shape.is_matrix() && rows == columns,
            Cross => first.shape == Shape::Vector(3),
            Lit => first.shape == Shape::Scalar,
            _ => !first.shape.is_matrix(),
        };
        let expected = |position| if function == Refract && position == 2 { Numeric::FLOAT } else { first };
        let agree =
            arguments.iter().enumerate().all(|(position, &argument)| self.is(argument, expected(position)));
        require(takes_shape && agree, OPERANDS)?;
        Ok(match function {
            Dot | Length | Distance | Any | All | Determinant | Noise => first.with_shape(Shape::Scalar),
            Lit => Numeric::FLOAT4,
            IsNan | IsInfinite => first.with_scalar(Scalar::Bool),
            Transpose => first.with_shape(Shape::Matrix { rows: columns, columns: rows }),
            _ => first,
        })
    }

    fn product(self, left: Numeric, right: Numeric) -> Check<Numeric> {
        let (inner, shape) = match (left.shape, right.shape) {
            (Shape::Matrix { rows, .. }, Shape::Matrix { rows: inner, columns }) => {
                (inner, Shape::Matrix { rows, columns })
            }
            (Shape::Matrix { rows, .. }, column) => (column.columns(), Shape::Vector(rows)),
            (_, Shape::Matrix { rows: inner, columns }) => (inner, Shape::Vector(columns)),
            _ => return Err(OPERANDS),
        };
        require(right.kind() == ScalarKind::Float && inner == left.shape.columns(), OPERANDS)?;
        Ok(left.with_shape(shape))
    }

    fn sample(self, sample: &Sample) -> Check<Numeric> {
        let is_register = matches!(*self.0.kind(sample.sampler), ExpressionKind::Variable(sampler)
            if matches!(self.0.variables[sampler].space, Space::Sampler { .. }));
        require(is_register && sample.texture.is_none(), "a read names a sampler variable, and no texture")?;
        let axes = match sample.dimension {
            Some(SamplerDimension::D1) => return Err("a 1D texture is read as a 2D one"),
            Some(SamplerDimension::D2) => 2,
            _ => 3,
        };
        let least = if sample.projected || sample.dimension.is_none() { 4 } else { axes };
        let has_coordinates = (least..=4).any(|len| self.is(sample.coordinates, Numeric::floats(len)));
        let has_level = match sample.level {
            Level::Automatic => true,
            Level::Bias(level) | Level::Exact(level) => self.is(level, Numeric::FLOAT),
            Level::Gradient { x, y } => {
                self.is(x, Numeric::floats(axes)) && self.is(y, Numeric::floats(axes))
            }
        };
        require(has_coordinates && has_level, OPERANDS).map(|()| Numeric::FLOAT4)
    }
}

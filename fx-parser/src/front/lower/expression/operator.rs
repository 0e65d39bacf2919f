//! Unary, binary and conditional operators. All work component by component, and none short-circuits.

use crate::diagnostic::Code;
use crate::front::lower::convert::{contains, converts, is_line};
use crate::front::lower::emit::Operand;
use crate::front::lower::{Lowered, Lowerer};
use crate::front::source::Span;
use crate::front::syntax::ast;
use crate::ir::{BinaryOp, Constant, Expr, ExpressionKind, Numeric, Scalar, ScalarKind, Shape, UnaryOp};

/// The shape in which two operands meet, if they do.
fn common_shape(left: Shape, right: Shape) -> Option<Shape> {
    let smaller = if left.components() <= right.components() { left } else { right };
    match (left.components(), right.components()) {
        (1, 1) if right == Shape::Scalar => Some(left),
        (1, _) => Some(right),
        (_, 1) => Some(left),
        _ if left.is_matrix() == right.is_matrix() => {
            (contains(left, right) || contains(right, left)).then_some(smaller)
        }
        (a, b) => (a == b || is_line(left) && is_line(right)).then_some(smaller),
    }
}

fn operation(op: ast::BinaryOp) -> BinaryOp {
    macro_rules! same_names {
        ($($name:ident)*) => { match op { $(ast::BinaryOp::$name => BinaryOp::$name,)* } };
    }
    same_names!(Add Subtract Multiply Divide Remainder ShiftLeft ShiftRight Less Greater LessEqual GreaterEqual
        Equal NotEqual BitAnd BitXor BitOr And Or)
}

impl<'a> Lowerer<'a> {
    pub(super) fn unary(&mut self, op: ast::UnaryOp, operand: &'a ast::Expr) -> Lowered<Expr> {
        use ast::UnaryOp::{BitNot, Negate, Not, Plus};
        if !matches!(op, Plus | Negate | Not | BitNot) {
            return self.step(op, operand);
        }
        let operand = self.operand(operand)?;
        let from = self.require_numeric(operand)?;
        Ok(match op {
            Negate => {
                let value = self.reshape(operand.value, from.with_scalar(from.scalar.max(Scalar::Int)));
                self.negated(value)
            }
            Not => {
                let value = self.reshape(operand.value, from.with_scalar(Scalar::Bool));
                self.componentwise(&[value], |this, row| this.module().unary(UnaryOp::Not, row[0]))
            }
            BitNot => {
                let ones = Operand { value: self.module().int(-1), ..operand };
                self.binary(ast::BinaryOp::BitXor, operand, ones)?
            }
            _ => operand.value,
        })
    }

    fn negated(&mut self, value: Expr) -> Expr {
        let ty = self.numeric(value);
        if let ExpressionKind::Constant(Constant::All(literal)) = *self.unit.module.kind(value) {
            let negated = match ty.scalar {
                Scalar::Uint => f64::from((literal as u32).wrapping_neg()),
                scalar => scalar.kind().convert(-literal),
            };
            return self.module().filled(negated, ty);
        }
        if ty.is_full_matrix() {
            return self.module().unary(UnaryOp::Negate, value);
        }
        self.componentwise(&[value], |this, row| this.module().unary(UnaryOp::Negate, row[0]))
    }

    pub(super) fn binary_chain(
        &mut self,
        first: &'a ast::Expr,
        rest: &'a [(ast::BinaryOp, ast::Expr)],
    ) -> Lowered<Expr> {
        let mut left = self.operand(first)?;
        for (op, right) in rest {
            let right = self.keeping(&mut left.value, |this| this.operand(right))?;
            let span = left.span.to(right.span);
            let value = self.binary(*op, left, right)?;
            left = Operand { value: self.finish(value, span), span };
        }
        Ok(left.value)
    }

    /// The type in which two numbers meet.
    fn common_type(&mut self, left: Operand, right: Operand) -> Lowered<Numeric> {
        let (a, b) = (self.require_numeric(left)?, self.require_numeric(right)?);
        let Some(shape) = common_shape(a.shape, b.shape) else {
            return Err(
                self.error(left.span.to(right.span), format!("`{a}` and `{b}` have no shape in common"))
            );
        };
        // A literal takes the precision of the other operand.
        let is_literal =
            |operand: Operand| matches!(self.unit.module.kind(operand.value), ExpressionKind::Constant(_));
        let scalar = match (is_literal(left), is_literal(right)) {
            (true, false) if a.kind() == b.kind() => b.scalar,
            (false, true) if a.kind() == b.kind() => a.scalar,
            _ => a.scalar.max(b.scalar),
        };
        Ok(Numeric { scalar, shape })
    }

    pub(in crate::front::lower) fn binary(
        &mut self,
        op: ast::BinaryOp,
        left: Operand,
        right: Operand,
    ) -> Lowered<Expr> {
        let op = operation(op);
        let common = self.common_type(left, right)?;
        let scalar = match op {
            BinaryOp::And | BinaryOp::Or => Scalar::Bool,
            BinaryOp::Equal | BinaryOp::NotEqual => common.scalar,
            _ => common.scalar.max(Scalar::Int),
        };
        if op.is_bitwise() && scalar.kind() == ScalarKind::Float {
            return Err(
                self.error(left.span.to(right.span), format!("bitwise operators take ints, not `{common}`"))
            );
        }
        let ty = common.with_scalar(scalar);
        let operands = [left, right].map(|operand| {
            self.warn_if_cut(operand, &ty.into());
            self.reshape(operand.value, ty)
        });
        if ty == Numeric::row(Scalar::Uint, 1) && !op.is_comparison() {
            // Microsoft's compiler folds unsigned constants in 32 bits, though shaders hold them in floats.
            let value = self.module().binary(op, operands[0], operands[1]);
            let wrapped = self.folded_scalar(value).map(|known| ScalarKind::Int.to_bits(known).into());
            return Ok(wrapped.map_or(value, |wrapped| self.module().filled(wrapped, ty)));
        }
        if ty.is_full_matrix() && matches!(op, BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply) {
            return Ok(self.module().binary(op, operands[0], operands[1]));
        }
        Ok(self.componentwise(&operands, |this, rows| this.module().binary(op, rows[0], rows[1])))
    }

    pub(super) fn conditional(&mut self, parts: [&'a ast::Expr; 3], span: Span) -> Lowered<Expr> {
        let operands = self.operands(parts)?;
        let (condition, accept, reject) = (operands[0], operands[1], operands[2]);
        let test = self.require_numeric(condition)?.shape;
        let mut ty = self.ty(accept.value).clone();
        if ty.numeric().is_some() || !converts(self.ty(reject.value), &ty) {
            let common = self.common_type(accept, reject)?;
            ty = if common.shape.components() == 1 && test.components() > 1 {
                common.with_shape(test)
            } else {
                common
            }
            .into();
        }
        let (accept, reject) = (self.implicit(accept, &ty)?, self.implicit(reject, &ty)?);
        if test.components() == 1 {
            let condition = self.reshape(condition.value, Numeric::BOOL);
            return Ok(self.module().select(condition, accept, reject));
        }
        let Some(values) = ty.numeric().filter(|values| contains(test, values.shape)) else {
            let message =
                format!("a `{}` condition cannot choose between `{ty}` values", self.ty(condition.value));
            return Err(self.error(span, message));
        };
        if test.components() > values.shape.components() {
            let message = format!(
                "a `{}` condition is cut down to choose between `{ty}` values",
                self.ty(condition.value)
            );
            self.report.coded(Code::ConditionShape, condition.span, message);
        }
        let condition = self.reshape(condition.value, values.with_scalar(Scalar::Bool));
        Ok(self.componentwise(&[condition, accept, reject], |this, rows| {
            this.module().select(rows[0], rows[1], rows[2])
        }))
    }
}

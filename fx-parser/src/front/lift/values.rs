//! Lists of lanes, and the shortest expressions for common steps.

use super::Lifter;
use crate::bytecode::{Comparison, Mask};
use crate::ir::{BinaryOp, Constant, Expr, ExpressionKind, Hint, Numeric, Scalar, Shape, Statement, UnaryOp};

/// One to four of a register's components, in order.
pub(super) type Lanes = crate::ir::Swizzle;

#[inline]
pub(super) fn first(count: u8) -> Lanes {
    Lanes::new(0..count)
}

#[inline]
pub(super) fn only(lane: u8) -> Lanes {
    Lanes::new([lane])
}

#[inline]
pub(super) fn written(mask: Mask) -> Lanes {
    Lanes::new(mask.components())
}

#[inline]
pub(super) fn each(lanes: Lanes) -> impl Iterator<Item = u8> + Clone {
    (0..lanes.components().len()).map(move |position| lanes.components()[position])
}

#[inline]
pub(super) fn count(lanes: Lanes) -> u8 {
    lanes.components().len() as u8
}

/// The block of an `if` with no `else`.
pub(super) fn when(condition: Expr, statement: Statement) -> Statement {
    Statement::If { condition, accept: vec![statement], reject: Vec::new(), hint: Hint::None }
}

impl Lifter<'_> {
    #[inline]
    pub(super) fn width(&self, value: Expr) -> u8 {
        self.module.numeric(value).shape.columns()
    }

    /// Components of a value. Those that it lacks are zero.
    pub(super) fn pick(&mut self, value: Expr, lanes: Lanes) -> Expr {
        let Numeric { scalar, shape } = self.module.numeric(value);
        let width = shape.columns();
        if each(lanes).all(|lane| lane < width) {
            return self.module.swizzle_by(value, lanes);
        }
        let padding = self.module.filled(0.0, Numeric::row(scalar, 4 - width));
        let whole = self.module.vector([value, padding]);
        self.module.swizzle_by(whole, lanes)
    }

    /// Components of a register's known value.
    pub(super) fn literal(&mut self, values: [f64; 4], scalar: Scalar, lanes: Lanes) -> Expr {
        let mut picked = [0.0; 4];
        picked.iter_mut().zip(each(lanes)).for_each(|(to, lane)| *to = values[usize::from(lane)]);
        let constant = Constant::from_slice(&picked[..count(lanes).into()]);
        self.module.add(ExpressionKind::Constant(constant), Numeric::row(scalar, count(lanes)))
    }

    /// A value with `len` components, from one that has them or from a scalar.
    #[inline]
    pub(super) fn widen(&mut self, value: Expr, len: u8) -> Expr {
        if self.width(value) == len { value } else { self.module.splat(value, Shape::row(len)) }
    }

    /// A vector with a scalar for each lane.
    pub(super) fn by_lane(
        &mut self,
        lanes: Lanes,
        mut scalar: impl FnMut(&mut Self, u8) -> super::Result<Expr>,
    ) -> super::Result<Expr> {
        let parts = each(lanes).map(|lane| scalar(self, lane)).collect::<super::Result<Vec<_>>>()?;
        Ok(self.module.vector(parts))
    }

    /// A vector with constants after it.
    pub(super) fn append(&mut self, value: Expr, rest: &[f64]) -> Expr {
        let rest = rest.iter().map(|&number| self.module.float(number));
        let parts: Vec<_> = [value].into_iter().chain(rest).collect();
        self.module.vector(parts)
    }

    /// An operation whose right operand is a constant.
    pub(super) fn with(&mut self, left: Expr, op: BinaryOp, right: f64) -> Expr {
        let right = self.module.filled(right, self.module.numeric(left));
        self.module.binary(op, left, right)
    }

    pub(super) fn negate(&mut self, value: Expr) -> Expr {
        let negated = match *self.module.kind(value) {
            ExpressionKind::Unary { operand, .. } => return operand,
            // Subtracting keeps a zero from becoming -0.
            ExpressionKind::Constant(Constant::All(all)) => Constant::All(0.0 - all),
            ExpressionKind::Constant(Constant::Each(ref all)) => {
                Constant::Each(all.iter().map(|number| 0.0 - number).collect())
            }
            _ => return self.module.unary(UnaryOp::Negate, value),
        };
        self.module.add(ExpressionKind::Constant(negated), self.module.numeric(value))
    }

    /// A sum, or a difference if an operand is negated.
    pub(super) fn add(&mut self, left: Expr, right: Expr) -> Expr {
        match (self.module.kind(left), self.module.kind(right)) {
            (_, &ExpressionKind::Unary { operand, .. }) => {
                self.module.binary(BinaryOp::Subtract, left, operand)
            }
            (_, &ExpressionKind::Constant(Constant::All(all)))
                if all < 0.0 && self.width(right) <= self.width(left) =>
            {
                self.with(left, BinaryOp::Subtract, -all)
            }
            (&ExpressionKind::Unary { operand, .. }, _) => {
                self.module.binary(BinaryOp::Subtract, right, operand)
            }
            _ => self.module.binary(BinaryOp::Add, left, right),
        }
    }

    pub(super) fn multiply(&mut self, left: Expr, right: Expr) -> Expr {
        self.module.binary(BinaryOp::Multiply, left, right)
    }

    /// A quotient that is 1 where the scalar divisor is 0, as all of ps_1_x's are.
    pub(super) fn divide_or_one(&mut self, dividend: Expr, divisor: Expr) -> Expr {
        let is_zero = self.with(divisor, BinaryOp::Equal, 0.0);
        let (one, quotient) =
            (self.module.float(1.0), self.module.binary(BinaryOp::Divide, dividend, divisor));
        self.choose(is_zero, one, quotient)
    }

    pub(super) fn compare(&mut self, comparison: Comparison, left: Expr, right: Expr) -> Expr {
        let op = match comparison {
            Comparison::Greater => BinaryOp::Greater,
            Comparison::Equal => BinaryOp::Equal,
            Comparison::GreaterEqual => BinaryOp::GreaterEqual,
            Comparison::Less => BinaryOp::Less,
            Comparison::NotEqual => BinaryOp::NotEqual,
            Comparison::LessEqual => BinaryOp::LessEqual,
        };
        self.module.binary(op, left, right)
    }

    /// A choice in which any operand may be a scalar.
    pub(super) fn choose(&mut self, condition: Expr, accept: Expr, reject: Expr) -> Expr {
        let len = self.width(condition).max(self.width(accept)).max(self.width(reject));
        let (accept, reject) = (self.widen(accept, len), self.widen(reject, len));
        self.module.select(condition, accept, reject)
    }
}

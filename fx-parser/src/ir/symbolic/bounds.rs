//! What can be told of a number that is not known.

use std::f64::consts::{FRAC_PI_2, PI};

use super::Op;
use crate::ir::ScalarKind;

/// No operation that can be folded has more operands.
const MAX_OPERANDS: usize = 8;

/// The least and the greatest that a number can be.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs)]
pub struct Bounds {
    pub low: f64,
    pub high: f64,
    pub is_whole: bool,
}

impl Bounds {
    pub(super) const ANY: Self = Self::between(f64::NEG_INFINITY, f64::INFINITY);
    const TRUTH: Self = Self::between(0.0, 1.0).whole(true);

    const fn between(low: f64, high: f64) -> Self {
        // Infinity less infinity, or times zero, tells nothing.
        let low = if low.is_nan() { f64::NEG_INFINITY } else { low };
        Self { low, high: if high.is_nan() { f64::INFINITY } else { high }, is_whole: false }
    }

    pub(super) const fn whole(self, is_whole: bool) -> Self {
        Self { is_whole, ..self }
    }

    pub(super) fn exactly(number: f64) -> Self {
        Self { low: number, high: number, is_whole: number.trunc() == number }
    }

    pub(super) fn of_kind(kind: ScalarKind) -> Self {
        if kind == ScalarKind::Bool { Self::TRUTH } else { Self::ANY.whole(kind == ScalarKind::Int) }
    }

    /// The number, if it can be only one.
    pub fn number(self) -> Option<f64> {
        (self.low == self.high || self.low.is_nan()).then_some(self.low)
    }

    /// Whether it is 0 or 1.
    pub fn is_truth(self) -> bool {
        self.is_whole && self.lies_within(0.0, 1.0)
    }

    /// Whether it is never outside these.
    pub fn lies_within(self, low: f64, high: f64) -> bool {
        self.low >= low && self.high <= high
    }

    /// Whether it is never 0.
    pub fn excludes_zero(self) -> bool {
        self.low > 0.0 || self.high < 0.0
    }

    pub(super) fn negated(self) -> Self {
        Self { low: 0.0 - self.high, high: 0.0 - self.low, ..self }
    }

    pub(super) fn either(self, other: Self) -> Self {
        Self::between(self.low.min(other.low), self.high.max(other.high))
            .whole(self.is_whole && other.is_whole)
    }

    fn magnitude(self) -> Self {
        Self { low: self.low.max(-self.high).max(0.0), high: self.high.max(-self.low), ..self }
    }

    fn plus(self, other: Self) -> Self {
        Self::between(self.low + other.low, self.high + other.high).whole(self.is_whole && other.is_whole)
    }

    pub(super) fn times(self, other: Self, is_square: bool) -> Self {
        let (a, b) = if is_square { (self.magnitude(), self.magnitude()) } else { (self, other) };
        let product = |x: f64, y: f64| if x == 0.0 || y == 0.0 { 0.0 } else { x * y };
        let [p, q, r, s] =
            [product(a.low, b.low), product(a.low, b.high), product(a.high, b.low), product(a.high, b.high)];
        Self::between(p.min(q).min(r.min(s)), p.max(q).max(r.max(s))).whole(a.is_whole && b.is_whole)
    }

    fn reciprocal(self) -> Self {
        match self {
            _ if self.excludes_zero() => Self::between(self.high.recip(), self.low.recip()),
            Self { low: 0.0, high, .. } => Self::between(high.recip(), f64::INFINITY),
            _ => Self::ANY,
        }
    }

    /// Of a function that never falls.
    fn through(self, function: impl Fn(f64) -> f64) -> Self {
        Self::between(function(self.low), function(self.high))
    }

    fn truth(always: bool, never: bool) -> Self {
        if always || never { Self::exactly(always.into()) } else { Self::TRUTH }
    }

    /// Those of an operation's result. `repeats` tells that its second half of operands is its first again.
    pub(super) fn of(op: Op, operands: &[Self], repeats: bool) -> Self {
        let (Some(&a), Some(&b)) = (operands.first(), operands.last()) else { return Self::ANY };
        if operands.len() <= MAX_OPERANDS && operands.iter().all(|it| it.number().is_some()) {
            let numbers: [_; MAX_OPERANDS] =
                std::array::from_fn(|at| operands.get(at).map_or(0.0, |it| it.low));
            if let Some(number) = op.fold(&numbers[..operands.len()]) {
                return Self::exactly(number);
            }
        }
        let are_whole = a.is_whole && b.is_whole;
        match op {
            Op::Add => a.plus(b),
            Op::Multiply => a.times(b, repeats),
            Op::Divide => a.times(b.reciprocal(), false),
            Op::IntDivide => {
                a.times(b.reciprocal(), false).through(f64::trunc).either(Self::exactly(0.0)).whole(true)
            }
            Op::Remainder => {
                let most = (b.magnitude().high - f64::from(are_whole)).max(0.0);
                Self::between(a.low.clamp(-most, 0.0), a.high.clamp(0.0, most)).whole(are_whole)
            }
            Op::Bits(_) | Op::Whole => Self::ANY.whole(true),
            Op::NonZero => a.whole(false),
            Op::Abs => a.magnitude(),
            Op::Min | Op::And => Self::between(a.low.min(b.low), a.high.min(b.high)).whole(are_whole),
            Op::Max | Op::Or => Self::between(a.low.max(b.low), a.high.max(b.high)).whole(are_whole),
            Op::Saturate => a.through(|x| x.clamp(0.0, 1.0)).whole(a.is_whole),
            Op::Floor => a.through(f64::floor).whole(true),
            Op::Trunc => a.through(f64::trunc).whole(true),
            Op::Frac if a.is_whole => Self::exactly(0.0),
            Op::Frac => Self::between(0.0, 1.0),
            Op::Sqrt => a.magnitude().through(f64::sqrt),
            Op::Rsqrt => a.magnitude().through(f64::sqrt).reciprocal(),
            Op::Exp2 => a.through(f64::exp2),
            Op::Log2 => a.magnitude().through(f64::log2),
            Op::Pow if a.lies_within(-1.0, 1.0) && b.low >= 0.0 => Self::between(0.0, 1.0),
            Op::Pow => Self::between(0.0, f64::INFINITY),
            Op::Sin | Op::Cos | Op::Noise => Self::between(-1.0, 1.0),
            Op::Asin => Self::between(-FRAC_PI_2, FRAC_PI_2),
            Op::Acos => Self::between(0.0, PI),
            Op::Atan2 => Self::between(-PI, PI),
            Op::Dot => {
                let (left, right) = operands.split_at(operands.len() / 2);
                left.iter().zip(right).fold(Self::exactly(0.0), |sum, (a, &b)| sum.plus(a.times(b, repeats)))
            }
            Op::IsNan | Op::IsInfinite => Self::TRUTH,
            Op::Less => Self::truth(a.high < b.low, a.low >= b.high),
            Op::Equal => Self::truth(false, a.high < b.low || b.high < a.low),
            Op::Not => Self::exactly(1.0).plus(a.negated()),
            Op::Select => match a.number() {
                Some(truth) => {
                    if truth == 0.0 {
                        b
                    } else {
                        operands[1]
                    }
                }
                None => operands[1].either(b),
            },
            Op::List => operands.iter().fold(a, |all, &each| all.either(each)),
            Op::Pick => b,
            _ => Self::ANY,
        }
    }
}

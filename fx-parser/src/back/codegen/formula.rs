//! Scalar arithmetic that the machines lack, in terms of what they have.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::Target;
use super::graph::{Graph, Op};
use super::value::{Slot, Value};

/// acos(x) / sqrt(1 - x) on 0..1, highest power first, to 7e-5 (Abramowitz and Stegun, 4.4.45).
const ACOS: [f64; 4] = [-0.0187293, 0.0742610, -0.2121144, 1.5707288];
/// atan(x) / x on 0..1 in powers of x squared, highest first, to 1e-5 (the same, 4.4.47).
const ATAN: [f64; 5] = [0.0208351, -0.0851330, 0.1801410, -0.3302995, 0.9998660];
/// cos(x) and sin(x) / x on -pi..pi in powers of x squared, highest first, with the least greatest error.
const COSINE: [f64; 6] =
    [-2.2197e-7, 2.425_319e-5, -1.386_274_7e-3, 4.166_103_3e-2, -0.499_995_58, 0.999_999_44];
const SINE: [f64; 5] = [2.147_872_4e-6, -1.926_499_5e-4, 8.308_984_9e-3, -0.166_624_38, 0.999_979_39];

/// A truth, in the form that its machine chooses by.
#[derive(Clone, Copy, Debug)]
pub(super) enum Truth {
    /// In a pixel shader: whether a value is at least 0, or with `true` whether it is not.
    Sign(Value, bool),
    /// In a vertex shader: 1 where it holds and 0 where not, and then the opposite.
    Flags(Value, Value),
}

impl std::ops::Not for Truth {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Sign(value, is_negative) => Self::Sign(value, !is_negative),
            Self::Flags(holds, fails) => Self::Flags(fails, holds),
        }
    }
}

impl Graph {
    pub fn add(&mut self, a: Value, b: impl Into<Value>) -> Value {
        self.apply(Op::Add, [a, b.into()])
    }

    pub fn mul(&mut self, a: Value, b: impl Into<Value>) -> Value {
        self.apply(Op::Mul, [a, b.into()])
    }

    pub fn mad(&mut self, a: Value, b: impl Into<Value>, c: impl Into<Value>) -> Value {
        let product = self.mul(a, b);
        self.add(product, c)
    }

    pub fn divide(&mut self, a: Value, b: Value) -> Value {
        let reciprocal = self.apply(Op::Rcp, [b]);
        self.mul(a, reciprocal)
    }

    pub fn sqrt(&mut self, x: Value) -> Value {
        let reciprocal = self.apply(Op::Rsq, [x]);
        self.apply(Op::Rcp, [reciprocal])
    }

    pub fn less(&mut self, a: Value, b: Value) -> Truth {
        match self.target.is_pixel() {
            true => Truth::Sign(self.add(a, -b), true),
            false => Truth::Flags(self.apply(Op::Slt, [a, b]), self.apply(Op::Sge, [a, b])),
        }
    }

    /// Of a value that is never negative.
    pub fn is_zero(&mut self, magnitude: Value) -> Truth {
        !self.less(-magnitude, Value::ZERO)
    }

    /// Of a value that is 0 or 1.
    pub fn truth(&mut self, flag: Value) -> Truth {
        if self.target.is_pixel() {
            Truth::Sign(-flag, true)
        } else {
            Truth::Flags(flag, self.add(-flag, 1.0))
        }
    }

    pub fn flag(&mut self, truth: Truth) -> Value {
        self.select(truth, Value::ONE, Value::ZERO)
    }

    pub fn and(&mut self, a: Truth, b: Truth) -> Truth {
        match b {
            Truth::Sign(value, is_negative) => {
                let fails = if is_negative { Value::ZERO } else { -Value::ONE };
                Truth::Sign(self.select(a, value, fails), is_negative)
            }
            Truth::Flags(holds, fails) => {
                Truth::Flags(self.select(a, holds, Value::ZERO), self.select(a, fails, Value::ONE))
            }
        }
    }

    pub fn select(&mut self, truth: Truth, accept: Value, reject: Value) -> Value {
        match truth {
            Truth::Sign(value, false) => self.apply(Op::Cmp, [value, accept, reject]),
            Truth::Sign(value, true) => self.apply(Op::Cmp, [value, reject, accept]),
            Truth::Flags(_, fails) if accept == Value::ZERO => self.mul(fails, reject),
            Truth::Flags(holds, _)
                if accept.literal().and(reject.literal()).is_some() || accept == -reject =>
            {
                let step =
                    if accept == -reject { self.add(accept, accept) } else { self.add(accept, -reject) };
                self.mad(holds, step, reject)
            }
            // Unlike a lerp, this gives either side exactly.
            Truth::Flags(holds, fails) => {
                let rest = self.mul(fails, reject);
                self.mad(holds, accept, rest)
            }
        }
    }

    /// `magnitude`, negated where `sign` is negative.
    pub fn with_sign(&mut self, magnitude: Value, sign: Value) -> Value {
        let is_negative = self.less(sign, Value::ZERO);
        self.select(is_negative, -magnitude, magnitude)
    }

    pub fn fraction(&mut self, x: Value) -> Value {
        // Its `frc` takes three slots, and writes only x and y.
        if self.target == Target::Vs1_1 && x.literal().is_none() {
            return Slot::new(self.shared(Op::Fraction, &[x], false), 1).into();
        }
        self.apply(Op::Frc, [x])
    }

    pub fn floor(&mut self, x: Value) -> Value {
        let fraction = self.fraction(x);
        self.add(x, -fraction)
    }

    pub fn trunc(&mut self, x: Value) -> Value {
        let magnitude = self.abs(x);
        let whole = self.floor(magnitude);
        self.with_sign(whole, x)
    }

    /// Of two ints that are not negative, for a divisor of 1 or more. Half is added to the dividend, so that a
    /// reciprocal's error cannot lose a whole quotient.
    pub fn whole_quotient(&mut self, dividend: Value, divisor: Value) -> Value {
        let reciprocal = self.apply(Op::Rcp, [divisor]);
        let half = self.mul(reciprocal, 0.5);
        let quotient = self.mad(dividend, reciprocal, half);
        self.floor(quotient)
    }

    /// A power that is a product, if that takes no more than so many.
    pub fn whole_power(&mut self, base: Value, exponent: f64, products: u32) -> Option<Value> {
        let whole = Some(exponent as u32).filter(|&it| f64::from(it) == exponent && it >= 2)?;
        (whole.ilog2() + whole.count_ones() - 1 <= products).then_some(())?;
        let factor = if whole % 2 == 1 { self.abs(base) } else { base };
        Some((0..whole.ilog2()).rev().fold(factor, |power, bit| {
            let square = self.mul(power, power);
            if whole >> bit & 1 == 1 { self.mul(square, factor) } else { square }
        }))
    }

    /// In steps, of which the product can be shared by the components of a vector.
    pub fn power_by_logarithm(&mut self, base: Value, exponent: Value) -> Value {
        let logarithm = self.apply(Op::Log, [base]);
        let scaled = self.mul(logarithm, exponent);
        self.apply(Op::Exp, [scaled])
    }

    /// The same angle, from -pi to pi, given in turns with half of one added.
    pub fn wrapped(&mut self, turns: Value) -> Value {
        let fraction = self.fraction(turns);
        self.mad(fraction, TAU, -PI)
    }

    /// The cosine and the sine of an angle from -pi to pi, to 2e-6 and 6e-6. The two are made in step, so that
    /// they share their instructions.
    pub fn cosine_and_sine(&mut self, angle: Value) -> [Value; 2] {
        let square = self.mul(angle, angle);
        let (cosine, ratio) = (self.polynomial(square, &COSINE), self.polynomial(square, &SINE));
        [cosine, self.mul(ratio, angle)]
    }

    fn polynomial(&mut self, x: Value, coefficients: &[f64]) -> Value {
        coefficients.iter().fold(Value::ZERO, |sum, &coefficient| self.mad(sum, x, coefficient))
    }

    /// `whole - part` where `flipped`, else `part`.
    fn reflected(&mut self, part: Value, whole: f64, flipped: Truth) -> Value {
        let rest = self.add(-part, whole);
        self.select(flipped, rest, part)
    }

    /// Of a magnitude up to 1.
    fn acute(&mut self, magnitude: Value) -> Value {
        let (factor, rest) = (self.polynomial(magnitude, &ACOS), self.add(-magnitude, 1.0));
        let rest = if self.target.has_saturate() { self.saturate(rest) } else { rest };
        let root = self.sqrt(rest);
        self.mul(factor, root)
    }

    pub fn acos(&mut self, x: Value, magnitude: Value) -> Value {
        let (angle, is_negative) = (self.acute(magnitude), self.less(x, Value::ZERO));
        if x == magnitude { angle } else { self.reflected(angle, PI, is_negative) }
    }

    pub fn asin(&mut self, x: Value, magnitude: Value) -> Value {
        let complement = self.acute(magnitude);
        let angle = self.add(-complement, FRAC_PI_2);
        if x == magnitude { angle } else { self.with_sign(angle, x) }
    }

    /// `rise` and `run` are the magnitudes of `y` and `x`.
    pub fn atan2(&mut self, [y, x]: [Value; 2], [rise, run]: [Value; 2]) -> Value {
        let [low, high] = [Op::Min, Op::Max].map(|op| self.apply(op, [rise, run]));
        let ratio = self.divide(low, high);
        let square = self.mul(ratio, ratio);
        let factor = self.polynomial(square, &ATAN);
        let (octant, is_steep) = (self.mul(ratio, factor), self.less(run, rise));
        let (quadrant, is_behind) = (self.reflected(octant, FRAC_PI_2, is_steep), self.less(x, Value::ZERO));
        let half = if x == run { quadrant } else { self.reflected(quadrant, PI, is_behind) };
        if y == rise { half } else { self.with_sign(half, y) }
    }
}

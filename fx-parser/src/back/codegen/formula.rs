//! Scalar arithmetic that the machines lack, in terms of what they have. A bool is 0 or 1.

use std::f64::consts::{FRAC_PI_2, LOG2_E, PI, TAU};

use super::graph::{Graph, Op, Slot, Value};
use super::target::Target;

/// acos(x) / sqrt(1 - x) on 0..1, highest power first, to 2e-8 (Abramowitz and Stegun, 4.4.46).
const ACOS: [f64; 8] = [
    -0.0012624911,
    0.0066700901,
    -0.0170881256,
    0.0308918810,
    -0.0501743046,
    0.0889789874,
    -0.2145988016,
    1.5707963050,
];
/// atan(x) / x on 0..1 in powers of x squared, highest first, to 2e-8 (the same, 4.4.49).
const ATAN: [f64; 9] = [
    0.0028662257,
    -0.0161657367,
    0.0429096138,
    -0.0752896400,
    0.1065626393,
    -0.1420889944,
    0.1999355085,
    -0.3333314528,
    1.0,
];
/// Splits off the last 8 of a double's 53 bits.
const SPLITTER: f64 = 257.0;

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

    /// A product that is 0 if `a` is, though `scale` be infinite. Only a preshader would give NaN.
    pub fn scaled(&mut self, a: Value, scale: Value) -> Value {
        let product = self.mul(a, scale);
        if self.target != Target::Preshader {
            return product;
        }
        let is_zero = self.equal(a, Value::ZERO);
        self.select(is_zero, Value::ZERO, product)
    }

    pub fn divide(&mut self, a: Value, b: Value) -> Value {
        let reciprocal = self.apply(Op::Rcp, [b]);
        self.scaled(a, reciprocal)
    }

    /// As [`divide`](Self::divide), but a preshader's whole quotient is whole. States and indices cut
    /// off fractions, and 49 times the reciprocal of 49 is less than 1.
    pub fn divide_floats(&mut self, a: Value, b: Value) -> Value {
        let quotient = self.divide(a, b);
        if self.target != Target::Preshader {
            return quotient;
        }
        // Veltkamp's splitting rounds away the last bits, in which the reciprocal's error lies.
        let large = self.mul(quotient, SPLITTER);
        let rest = self.add(large, -quotient);
        let (rounded, is_infinite) = (self.add(large, -rest), self.equal(b, Value::ZERO));
        self.select(is_infinite, quotient, rounded)
    }

    pub fn sqrt(&mut self, x: Value) -> Value {
        let reciprocal = self.apply(Op::Rsq, [x]);
        if x == Value::ZERO { x } else { self.apply(Op::Rcp, [reciprocal]) }
    }

    pub fn at_least(&mut self, a: Value, b: Value) -> Value {
        if !self.target.is_pixel() {
            return self.apply(Op::Sge, [a, b]);
        }
        let difference = self.add(a, -b);
        self.apply(Op::Cmp, [difference, Value::ONE, Value::ZERO])
    }

    pub fn less(&mut self, a: Value, b: Value) -> Value {
        let opposite = self.at_least(a, b);
        self.not(opposite)
    }

    pub fn equal(&mut self, a: Value, b: Value) -> Value {
        let difference = self.add(a, -b);
        let distance = self.abs(difference);
        self.at_least(-distance, Value::ZERO)
    }

    pub fn not(&mut self, truth: Value) -> Value {
        if let Some(&[a, b]) = self.made_by(truth, Op::Sge) {
            self.apply(Op::Slt, [a, b])
        } else if let Some(&[a, b]) = self.made_by(truth, Op::Slt) {
            self.apply(Op::Sge, [a, b])
        } else if self.target.is_pixel() {
            self.select(truth, Value::ZERO, Value::ONE)
        } else {
            self.add(-truth, 1.0)
        }
    }

    pub fn and(&mut self, a: Value, b: Value) -> Value {
        self.select(a, b, Value::ZERO)
    }

    pub fn or(&mut self, a: Value, b: Value) -> Value {
        match (a, b) {
            (Value::ZERO, other) | (other, Value::ZERO) => other,
            (Value::ONE, _) | (_, Value::ONE) => Value::ONE,
            _ if self.target.is_pixel() => self.select(a, Value::ONE, b),
            _ => self.apply(Op::Max, [a, b]),
        }
    }

    pub fn select(&mut self, truth: Value, accept: Value, reject: Value) -> Value {
        match (truth, accept, reject) {
            (Value::ZERO, ..) => return reject,
            (Value::ONE, ..) => return accept,
            (_, Value::ONE, Value::ZERO) => return truth,
            _ if accept == reject => return accept,
            _ => {}
        }
        if self.target.is_vertex() {
            // Unlike a lerp, this gives either side exactly.
            let opposite = self.not(truth);
            let rest = self.mul(opposite, reject);
            return self.mad(truth, accept, rest);
        }
        match self.made_by(truth, Op::Cmp) {
            Some(&[test, Value::ONE, Value::ZERO]) => self.apply(Op::Cmp, [test, accept, reject]),
            Some(&[test, Value::ZERO, Value::ONE]) => self.apply(Op::Cmp, [test, reject, accept]),
            _ => self.apply(Op::Cmp, [-truth, reject, accept]),
        }
    }

    /// `magnitude`, negated where `sign` is negative.
    pub fn with_sign(&mut self, magnitude: Value, sign: Value) -> Value {
        let is_positive = self.at_least(sign, Value::ZERO);
        self.select(is_positive, magnitude, -magnitude)
    }

    pub fn sign(&mut self, x: Value) -> Value {
        let [positive, negative] = [-x, x].map(|each| self.less(each, Value::ZERO));
        self.add(positive, -negative)
    }

    pub fn floor(&mut self, x: Value) -> Value {
        let fraction = self.apply(Op::Frc, [x]);
        self.add(x, -fraction)
    }

    pub fn trunc(&mut self, x: Value) -> Value {
        let magnitude = self.abs(x);
        let whole = self.floor(magnitude);
        self.with_sign(whole, x)
    }

    /// Half is added to the dividend, so that a reciprocal's error cannot lose a whole quotient.
    fn whole_quotient(&mut self, a: Value, b: Value) -> Value {
        let [dividend, divisor] = [a, b].map(|each| self.abs(each));
        let padded = self.add(dividend, 0.5);
        let divisor = self.apply(Op::Max, [divisor, Value::ONE]);
        let quotient = self.divide(padded, divisor);
        let (whole, sign) = (self.floor(quotient), self.mul(a, b));
        self.with_sign(whole, sign)
    }

    /// The quotient of two ints, which is 0 for a divisor of 0.
    pub fn divide_ints(&mut self, a: Value, b: Value) -> Value {
        let (quotient, is_undefined) = (self.whole_quotient(a, b), self.equal(b, Value::ZERO));
        self.select(is_undefined, Value::ZERO, quotient)
    }

    /// The remainder of two ints, which is 0 for a divisor of 0.
    pub fn remainder_of_ints(&mut self, a: Value, b: Value) -> Value {
        let (quotient, is_undefined) = (self.whole_quotient(a, b), self.equal(b, Value::ZERO));
        let remainder = self.mad(-quotient, b, a);
        self.select(is_undefined, Value::ZERO, remainder)
    }

    pub fn remainder(&mut self, a: Value, b: Value) -> Value {
        if let Some((a, b)) = a.literal().zip(b.literal()) {
            return if b == 0.0 { 0.0 } else { a % b }.into();
        }
        let [dividend, divisor] = [a, b].map(|each| self.abs(each));
        let quotient = self.divide_floats(dividend, divisor);
        let fraction = self.apply(Op::Frc, [quotient]);
        let magnitude = self.scaled(divisor, fraction);
        self.with_sign(magnitude, a)
    }

    pub fn pow(&mut self, base: Value, exponent: Value) -> Value {
        match exponent.literal() {
            Some(1.0) => self.abs(base),
            Some(2.0) => self.mul(base, base),
            Some(4.0) => {
                let square = self.mul(base, base);
                self.mul(square, square)
            }
            _ if self.target == Target::Preshader => {
                let logarithm = self.apply(Op::Log, [base]);
                let scaled = self.mul(logarithm, exponent);
                let power = self.apply(Op::Exp, [scaled]);
                // A preshader's logarithm of 0 is 0.
                let is_zero = self.equal(base, Value::ZERO);
                let of_zero = self.equal(exponent, Value::ZERO);
                self.select(is_zero, of_zero, power)
            }
            _ => self.apply(Op::Pow, [base, exponent]),
        }
    }

    pub fn exp(&mut self, x: Value) -> Value {
        let scaled = self.mul(x, LOG2_E);
        self.apply(Op::Exp, [scaled])
    }

    /// The cosine and the sine.
    pub fn cos_sin(&mut self, mut angle: Value) -> [Value; 2] {
        if let Some(known) = angle.literal() {
            return [known.cos().into(), known.sin().into()];
        }
        if self.target != Target::Preshader {
            // The instruction takes only -pi to pi.
            let turns = self.mad(angle, TAU.recip(), 0.5);
            let fraction = self.apply(Op::Frc, [turns]);
            angle = self.mad(fraction, TAU, -PI);
        }
        let node = self.shared(Op::SinCos, vec![angle], false);
        [0, 1].map(|result| Slot { node, result }.into())
    }

    /// Twice the hyperbolic cosine, and twice the sine.
    pub fn twice_cosh_sinh(&mut self, x: Value) -> [Value; 2] {
        let (up, down) = (self.exp(x), self.exp(-x));
        [self.add(up, down), self.add(up, -down)]
    }

    pub fn tanh(&mut self, x: Value) -> Value {
        // In this form a large argument gives 1, not infinity over infinity.
        let doubled = self.mul(x, 2.0);
        let power = self.exp(doubled);
        let sum = self.add(power, 1.0);
        let part = self.divide((-2.0).into(), sum);
        self.add(part, 1.0)
    }

    fn polynomial(&mut self, x: Value, coefficients: &[f64]) -> Value {
        coefficients.iter().fold(Value::ZERO, |sum, &coefficient| self.mad(sum, x, coefficient))
    }

    /// `whole - part` where `flipped`, else `part`.
    fn reflected(&mut self, part: Value, whole: f64, flipped: Value) -> Value {
        let rest = self.add(-part, whole);
        self.select(flipped, rest, part)
    }

    pub fn acos(&mut self, x: Value) -> Value {
        let magnitude = self.abs(x);
        let (factor, rest) = (self.polynomial(magnitude, &ACOS), self.add(-magnitude, 1.0));
        let root = self.sqrt(rest);
        let (angle, is_negative) = (self.mul(factor, root), self.less(x, Value::ZERO));
        self.reflected(angle, PI, is_negative)
    }

    pub fn asin(&mut self, x: Value) -> Value {
        let complement = self.acos(x);
        self.add(-complement, FRAC_PI_2)
    }

    pub fn atan2(&mut self, y: Value, x: Value) -> Value {
        let [rise, run] = [y, x].map(|each| self.abs(each));
        let [low, high] = [Op::Min, Op::Max].map(|op| self.apply(op, [rise, run]));
        let ratio = self.divide(low, high);
        let square = self.mul(ratio, ratio);
        let factor = self.polynomial(square, &ATAN);
        let (octant, is_steep) = (self.mul(ratio, factor), self.less(run, rise));
        let (quadrant, is_behind) = (self.reflected(octant, FRAC_PI_2, is_steep), self.less(x, Value::ZERO));
        let half = self.reflected(quadrant, PI, is_behind);
        self.with_sign(half, y)
    }

    pub fn smoothstep(&mut self, from: Value, to: Value, x: Value) -> Value {
        let (along, width) = (self.add(x, -from), self.add(to, -from));
        let ratio = self.divide(along, width);
        let t = self.saturate(ratio);
        let (ease, square) = (self.mad(t, -2.0, 3.0), self.mul(t, t));
        self.mul(ease, square)
    }

    pub fn clamp(&mut self, x: Value, low: Value, high: Value) -> Value {
        if (low, high) == (Value::ZERO, Value::ONE) {
            return self.saturate(x);
        }
        let above = self.apply(Op::Max, [x, low]);
        self.apply(Op::Min, [above, high])
    }

    pub fn dot(&mut self, left: &[Value], right: &[Value]) -> Value {
        let terms = left.iter().zip(right).filter(|&(&a, &b)| a != Value::ZERO && b != Value::ZERO);
        let (left, right): (Vec<Value>, Vec<Value>) = terms.unzip();
        let shortest = if self.target.is_pixel() { 2 } else { 3 };
        let is_known = left.iter().zip(&right).all(|(a, b)| a.literal().is_some() && b.literal().is_some());
        if left.len() < shortest || is_known || self.target == Target::Preshader {
            return left.iter().zip(right).fold(Value::ZERO, |sum, (&a, b)| self.mad(a, b, sum));
        }
        Slot::first(self.shared(Op::Dot, [left, right].concat(), false)).into()
    }
}

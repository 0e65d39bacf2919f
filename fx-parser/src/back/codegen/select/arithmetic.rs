//! Operations that one instruction, or one formula, stands for.

use std::f64::consts::{PI, TAU};

use super::{Made, Selector};
use crate::back::codegen::formula::Truth;
use crate::back::codegen::graph::{Op, Slot, Value};
use crate::back::codegen::{CodegenError, Result, Target};
use crate::ir::symbolic::{self, NodeId, Op as S};

impl Selector<'_> {
    pub(super) fn operation(&mut self, node: NodeId, operands: &[symbolic::Value]) -> Result<Made> {
        let (op, a, b) = (self.symbols()[node].op, operands[0], operands[operands.len() - 1]);
        if let Some(truth) = self.test(op, a, b)? {
            return Ok(Made { value: self.graph.flag(truth), truth: Some(truth), line: None });
        }
        if op == S::Select {
            let (truth, [accept, reject]) = (self.truth(a)?, self.values([operands[1], b])?);
            return Ok(self.graph.select(truth, accept, reject).into());
        }
        let ([x, y], bounds) = (self.values([a, b])?, self.symbols().bounds(a));
        let (target, graph) = (self.target(), &mut self.graph);
        Ok(Made::from(match op {
            // A card's own arithmetic needs neither.
            S::NonZero | S::Whole => x,
            S::Divide => graph.divide(x, y),
            S::Abs => graph.abs(x),
            S::Max if y == Value::ZERO && bounds.high <= 1.0 && target.has_saturate() => graph.saturate(x),
            S::Min if y == Value::ONE && bounds.low >= 0.0 && target.has_saturate() => graph.saturate(x),
            S::Saturate if bounds.high <= 1.0 && !target.has_saturate() => {
                graph.apply(Op::Max, [x, Value::ZERO])
            }
            S::Saturate if bounds.low >= 0.0 && !target.has_saturate() => {
                graph.apply(Op::Min, [x, Value::ONE])
            }
            S::Saturate => graph.saturate(x),
            S::Min => graph.apply(Op::Min, [x, y]),
            S::Max => graph.apply(Op::Max, [x, y]),
            S::Floor => graph.floor(x),
            S::Trunc => graph.trunc(x),
            S::Frac => graph.fraction(x),
            S::Sqrt => graph.sqrt(x),
            S::Rsqrt => graph.apply(Op::Rsq, [x]),
            S::Exp2 => graph.apply(Op::Exp, [x]),
            S::Log2 => graph.apply(Op::Log, [x]),
            S::Ddx | S::Ddy if !target.has_derivatives() => {
                return Err(CodegenError::Needs("`dsx` and `dsy`"));
            }
            S::Ddx => graph.apply(Op::Dsx, [x]),
            S::Ddy => graph.apply(Op::Dsy, [x]),
            S::Pow => self.power(node, x, y),
            S::Sin | S::Cos => self.wave(a, op == S::Sin)?,
            S::Asin | S::Acos => {
                let magnitude = self.magnitude(a)?;
                if op == S::Asin { self.graph.asin(x, magnitude) } else { self.graph.acos(x, magnitude) }
            }
            S::Atan2 => {
                let magnitudes = [self.magnitude(a)?, self.magnitude(b)?];
                self.graph.atan2([x, y], magnitudes)
            }
            S::IntDivide | S::Remainder => self.divide_ints(a, b, op == S::Remainder)?,
            S::Dot => self.dot(node, operands)?,
            S::Noise => return Err(CodegenError::Needs("a preshader for `noise`")),
            _ => return Err(CodegenError::Needs("a bitwise operation on a value that is not constant")),
        }))
    }

    fn magnitude(&mut self, value: symbolic::Value) -> Result<Value> {
        let made = self.value(value)?;
        Ok(if self.symbols().bounds(value).low >= 0.0 { made } else { self.graph.abs(made) })
    }

    /// An operation that gives a truth.
    fn test(&mut self, op: S, a: symbolic::Value, b: symbolic::Value) -> Result<Option<Truth>> {
        Ok(Some(match op {
            S::Not => !self.truth(a)?,
            S::And => {
                let (a, b) = (self.truth(a)?, self.truth(b)?);
                self.graph.and(a, b)
            }
            S::Or => {
                let (a, b) = (self.truth(a)?, self.truth(b)?);
                !self.graph.and(!a, !b)
            }
            S::Less if self.target().is_pixel() => Truth::Sign(self.difference(a, b)?, true),
            S::Less => {
                let [a, b] = self.values([a, b])?;
                self.graph.less(a, b)
            }
            S::Equal => {
                let (first, second) = (self.symbols().bounds(a), self.symbols().bounds(b));
                let difference = self.difference(a, b)?;
                let distance = if first.low >= second.high { difference } else { self.graph.abs(difference) };
                self.graph.is_zero(distance)
            }
            S::IsNan | S::IsInfinite => {
                let value = self.value(a)?;
                let magnitude = self.graph.abs(value);
                match (op, self.graph.less(magnitude, Value::ZERO)) {
                    (S::IsInfinite, _) => self.graph.less(f64::from(f32::MAX).into(), magnitude),
                    (_, Truth::Flags(_, is_number)) => !self.graph.truth(is_number),
                    (_, sign) => sign,
                }
            }
            _ => return Ok(None),
        }))
    }

    fn power(&mut self, node: NodeId, base: Value, exponent: Value) -> Value {
        let (width, is_old) = (self.width(node), self.target() == Target::Vs1_1);
        // In vs_1_1 `log` and `exp` take ten slots each.
        let products = if is_old { 20 } else { 2 * width + 1 };
        match exponent.literal().and_then(|exponent| self.graph.whole_power(base, exponent, products)) {
            Some(product) => product,
            None if width > 1 || is_old => self.graph.power_by_logarithm(base, exponent),
            None => self.graph.apply(Op::Pow, [base, exponent]),
        }
    }

    fn wave(&mut self, angle: symbolic::Value, is_sine: bool) -> Result<Value> {
        self.used.sines = true;
        let is_in_range = self.symbols().bounds(angle).lies_within(-PI, PI);
        // The series is longer than `sincos` for one number, and shorter for several.
        if self.target() == Target::Vs1_1 || self.style.is_compact && !self.target().is_model_3() {
            let turns = self.scaled(angle, TAU.recip(), if is_sine { 0.25 } else { 0.5 })?;
            let angle = if is_in_range && !is_sine { self.value(angle)? } else { self.graph.wrapped(turns) };
            return Ok(self.graph.cosine(angle));
        }
        let turns = self.scaled(angle, TAU.recip(), 0.5)?;
        let angle = if is_in_range { self.value(angle)? } else { self.graph.wrapped(turns) };
        Ok(Slot::new(self.graph.shared(Op::SinCos, &[angle], false), is_sine.into()).into())
    }

    /// The quotient or the remainder. Either is 0 for a divisor of 0.
    fn divide_ints(&mut self, a: symbolic::Value, b: symbolic::Value, is_remainder: bool) -> Result<Value> {
        let ([x, y], dividend, divisor) = (self.values([a, b])?, self.magnitude(a)?, self.magnitude(b)?);
        let (may_be_zero, graph) = (!self.symbols().bounds(b).excludes_zero(), &mut self.graph);
        let safe = if may_be_zero { graph.apply(Op::Max, [divisor, Value::ONE]) } else { divisor };
        let mut whole = graph.whole_quotient(dividend, safe);
        let sign = if is_remainder || y == divisor { x } else { graph.mul(x, y) };
        if is_remainder {
            whole = graph.mad(-whole, safe, dividend);
        }
        let signed = if sign == dividend { whole } else { graph.with_sign(whole, sign) };
        if !may_be_zero || is_remainder {
            return Ok(signed);
        }
        let is_undefined = graph.is_zero(divisor);
        Ok(graph.select(is_undefined, Value::ZERO, signed))
    }
}

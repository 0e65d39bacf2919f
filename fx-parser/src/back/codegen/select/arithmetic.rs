//! Operations that one instruction, or one formula, stands for.

use std::f64::consts::{PI, TAU};

use super::{Made, Selector};
use crate::back::codegen::formula::Truth;
use crate::back::codegen::graph::Op;
use crate::back::codegen::value::{Slot, Value};
use crate::back::codegen::{CodegenError, Result, Target};
use crate::ir::MathFunction;
use crate::ir::symbolic::{self, NodeId, Op as S};

impl Selector<'_> {
    pub(super) fn operation(&mut self, node: NodeId, operands: &[symbolic::Value]) -> Result<Made> {
        let (op, a, b) = (self.symbols()[node].op, operands[0], operands[operands.len() - 1]);
        if let Some(truth) = self.test(op, a, b)? {
            return Ok(Made { value: self.graph.flag(truth), truth: Some(truth), line: None });
        }
        if op == S::Select {
            return self.choice(a, operands[1], b).map(Made::from);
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

    fn choice(
        &mut self,
        test: symbolic::Value,
        accept: symbolic::Value,
        reject: symbolic::Value,
    ) -> Result<Value> {
        if let Some([diffuse, specular, exponent]) = self.specular(test, accept, reject) {
            let operands = self.values([diffuse, specular, specular, exponent])?;
            return Ok(Slot::new(self.graph.shared(Op::Lit, &operands, false), 2).into());
        }
        if let Some(fraction) = self.signed_fraction(test, accept, reject)? {
            return Ok(fraction);
        }
        let is_short = self.target().is_vertex() && self.style.is_compact;
        let replaced =
            self.symbols().made_by(test, S::Equal).filter(|it| is_short && it[0] == reject).map(|it| it[1]);
        let (truth, [accept, reject]) = (self.truth(test)?, self.values([accept, reject])?);
        let (Truth::Flags(holds, _), true) =
            (truth, is_short && accept != Value::ZERO && reject != Value::ZERO)
        else {
            return Ok(self.graph.select(truth, accept, reject));
        };
        // As fxc always does. It is shorter, and may round the side that is chosen.
        let from = replaced.map_or(Ok(reject), |number| self.value(number))?;
        let step = self.graph.add(accept, -from);
        Ok(self.graph.mad(holds, step, reject))
    }

    /// The heart of `fmod`, the fraction of a magnitude with its sign put back, which a vertex shader gets sooner
    /// from the plain fraction.
    fn signed_fraction(
        &mut self,
        test: symbolic::Value,
        accept: symbolic::Value,
        reject: symbolic::Value,
    ) -> Result<Option<Value>> {
        let symbols = self.symbols();
        let number = match (symbols.made_by(test, S::Less), symbols.made_by(reject, S::Frac)) {
            (Some(&[number, symbolic::Value::ZERO]), Some(&[magnitude])) if accept == -reject => Some(number)
                .filter(|_| {
                    symbols.made_by(magnitude, S::Abs).is_some_and(|it| it[0].node() == number.node())
                }),
            _ => None,
        };
        let Some(number) = number.filter(|_| self.target().is_vertex() && self.style.is_compact) else {
            return Ok(None);
        };
        let number = self.value(number)?;
        let fraction = self.graph.fraction(number);
        let [is_negative, is_broken] =
            [[number, Value::ZERO], [Value::ZERO, fraction]].map(|it| self.graph.apply(Op::Slt, it));
        Ok(Some(self.graph.mad(-is_negative, is_broken, fraction)))
    }

    /// The operands of the `lit` instruction that would make a choice.
    fn specular(
        &self,
        test: symbolic::Value,
        accept: symbolic::Value,
        reject: symbolic::Value,
    ) -> Option<[symbolic::Value; 3]> {
        let (symbols, most) = (self.symbols(), MathFunction::MAX_LIT_EXPONENT);
        (self.target().is_vertex() && reject == symbolic::Value::ZERO).then_some(())?;
        let (&[symbolic::Value::ZERO, weaker], &[specular, exponent]) =
            (symbols.made_by(test, S::Less)?, symbols.made_by(accept, S::Pow)?)
        else {
            return None;
        };
        let both = symbols.made_by(weaker, S::Min).filter(|both| both.contains(&specular))?;
        let diffuse = both[usize::from(both[0] == specular)];
        symbols.bounds(exponent).lies_within(-most, most).then_some([diffuse, specular, exponent])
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
        let turns = self.scaled(angle, TAU.recip(), 0.5)?;
        let angle = if is_in_range { self.value(angle)? } else { self.graph.wrapped(turns) };
        // The series is longer than `sincos` for one number, and shorter for several.
        if self.target() == Target::Vs1_1 || self.style.is_compact && !self.target().is_model_3() {
            return Ok(self.graph.cosine_and_sine(angle)[usize::from(is_sine)]);
        }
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

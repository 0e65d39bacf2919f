//! Makes each operation in its simplest form.

use super::{Dependence, Graph, Op, Value};

impl Graph {
    /// The value of an operation.
    pub fn apply(&mut self, op: Op, operands: &[Value]) -> Value {
        let simpler = match *operands {
            [a] => self.unary(op, a),
            // A known number goes last.
            [a, b] if op.commutes() && self.number(a).is_some() && self.number(b).is_none() => {
                Some(self.apply(op, &[b, a]))
            }
            [a, b] => self.binary(op, a, b),
            [truth, accept, reject] if op == Op::Select => self.choice(truth, accept, reject),
            _ => None,
        };
        simpler.unwrap_or_else(|| self.share(op, operands))
    }

    pub(crate) fn add(&mut self, a: Value, b: Value) -> Value {
        self.apply(Op::Add, &[a, b])
    }

    pub(crate) fn multiply(&mut self, a: Value, b: Value) -> Value {
        self.apply(Op::Multiply, &[a, b])
    }

    /// An operation whose second operand is known.
    pub(crate) fn with(&mut self, op: Op, a: Value, b: f64) -> Value {
        let b = self.constant(b);
        self.apply(op, &[a, b])
    }

    pub(crate) fn not(&mut self, truth: Value) -> Value {
        self.apply(Op::Not, &[truth])
    }

    pub(crate) fn select(&mut self, truth: Value, accept: Value, reject: Value) -> Value {
        self.apply(Op::Select, &[truth, accept, reject])
    }

    fn pair(&self, value: Value, op: Op) -> Option<(Value, Value)> {
        self.made_by(value, op).map(|operands| (operands[0], operands[operands.len() - 1]))
    }

    /// The simplest value of the same magnitude.
    fn magnitude(&self, value: Value) -> Value {
        let bare = value.node().into();
        self.pair(bare, Op::Abs).map_or(bare, |(inner, _)| inner)
    }

    fn unary(&mut self, op: Op, a: Value) -> Option<Value> {
        let bounds = self.bounds(a);
        Some(match op {
            Op::Not => self.pair(a, Op::Not)?.0,
            Op::Abs if bounds.low >= 0.0 => a,
            Op::Abs if bounds.high <= 0.0 => -a,
            Op::Abs | Op::Sqrt | Op::Rsqrt | Op::Log2 | Op::Cos if self.magnitude(a) != a => {
                self.apply(op, &[self.magnitude(a)])
            }
            Op::Sin | Op::Trunc if a.is_negated() => -self.apply(op, &[-a]),
            Op::Saturate if bounds.lies_within(0.0, 1.0) => a,
            Op::Saturate => match (self.pair(a, Op::Max), self.pair(a, Op::Min)) {
                (Some((inner, Value::ZERO)), _) | (_, Some((inner, Value::ONE))) => self.apply(op, &[inner]),
                _ => return None,
            },
            Op::Floor | Op::Trunc if bounds.is_whole => a,
            Op::Trunc if bounds.low >= 0.0 => self.apply(Op::Floor, &[a]),
            Op::NonZero if bounds.excludes_zero() => a,
            Op::Ddx | Op::Ddy if self.dependence(a) < Dependence::Varying => Value::ZERO,
            _ => return None,
        })
    }

    fn binary(&mut self, op: Op, a: Value, b: Value) -> Option<Value> {
        let (first, second) = (self.bounds(a), self.bounds(b));
        Some(match (op, b) {
            (Op::Add | Op::Or, Value::ZERO) | (Op::Multiply | Op::And, Value::ONE) => a,
            (Op::Add, _) if a == -b => Value::ZERO,
            (Op::Multiply, _) if b == -Value::ONE => -a,
            (Op::Add | Op::Multiply, _) => return self.merge_constants(op, a, b),
            (Op::Divide, _) => return self.quotient(a, b),
            (Op::Min | Op::Max | Op::And | Op::Or, _) if a == b => a,
            (Op::Min, _) if first.high <= second.low => a,
            (Op::Min, _) if second.high <= first.low => b,
            (Op::Max, _) if first.low >= second.high => a,
            (Op::Max, _) if second.low >= first.high => b,
            (Op::Max, _) if a == -b => self.apply(Op::Abs, &[a]),
            (Op::Min, Value::ONE) => {
                self.apply(Op::Saturate, &[self.pair(a, Op::Max).filter(|it| it.1 == Value::ZERO)?.0])
            }
            (Op::Max, Value::ZERO) => {
                self.apply(Op::Saturate, &[self.pair(a, Op::Min).filter(|it| it.1 == Value::ONE)?.0])
            }
            (Op::Pow, Value::ZERO) => Value::ONE,
            (Op::Pow, Value::ONE) => self.apply(Op::Abs, &[a]),
            (Op::Pow, _) if self.magnitude(a) != a => self.apply(op, &[self.magnitude(a), b]),
            (Op::Pow, _) => match (self.number(a), self.number(b)) {
                (_, Some(0.5)) => self.apply(Op::Sqrt, &[a]),
                (_, Some(-0.5)) => self.apply(Op::Rsqrt, &[a]),
                (Some(base), None) if base > 0.0 => {
                    let exponent = self.with(Op::Multiply, b, base.log2());
                    self.apply(Op::Exp2, &[exponent])
                }
                _ => return None,
            },
            (Op::Less, _) if a == b => Value::ZERO,
            (Op::Equal, _) if a == b => Value::ONE,
            (Op::Less | Op::Equal, _) => return self.compare_choice(op, a, b),
            (Op::And | Op::Or, _) => return self.logic(op, a, b),
            (Op::Pick, _) => {
                let options = self.operands(b.node());
                options[(self.number(a)? as usize).min(options.len() - 1)]
            }
            _ => return None,
        })
    }

    /// `(x * a) * b` is `x * (a * b)`, and likewise for sums.
    fn merge_constants(&mut self, op: Op, outer: Value, b: Value) -> Option<Value> {
        self.number(b)?;
        let (x, a) = self.pair(outer.node().into(), op).filter(|&(_, a)| self.number(a).is_some())?;
        let x = x.negated_if(outer.is_negated() && op == Op::Add);
        let both = self.apply(op, &[a.negated_if(outer.is_negated()), b]);
        // A shader holds the number as a float.
        let is_held = self.number(both).is_some_and(|it| it == 0.0 || (it as f32).is_normal());
        is_held.then(|| self.apply(op, &[x, both]))
    }

    /// A shader multiplies by a reciprocal, which others may share. On the CPU, 49 / 49 must be 1.
    fn quotient(&mut self, a: Value, b: Value) -> Option<Value> {
        if a == Value::ONE {
            let divisor = self.pair(b, Op::NonZero).map_or(b, |(inner, _)| inner);
            return match (self.pair(divisor, Op::Sqrt), self.pair(divisor, Op::Rsqrt)) {
                (Some((square, _)), _) => Some(self.apply(Op::Rsqrt, &[square])),
                (_, Some((square, _))) => Some(self.apply(Op::Sqrt, &[square])),
                _ => None,
            };
        }
        let is_exact = self.number(b).is_some_and(|it| it.abs().log2().fract() == 0.0);
        (is_exact || self.dependence(a).max(self.dependence(b)) == Dependence::Varying).then(|| {
            let reciprocal = self.apply(Op::Divide, &[Value::ONE, b]);
            self.multiply(a, reciprocal)
        })
    }

    /// A value that is one of two known numbers, with the truth that chooses.
    pub(crate) fn known_choice(&self, value: Value) -> Option<[Value; 3]> {
        let (bare, sign) = (Value::from(value.node()), value.is_negated());
        let [truth, accept, reject] = match self.made_by(bare, Op::Select) {
            _ if self.number(value).is_some() => return None,
            Some(&[truth, a, b]) if self.number(a).and(self.number(b)).is_some() => [truth, a, b],
            _ if self.bounds(bare).is_truth() => [bare, Value::ONE, Value::ZERO],
            _ => return None,
        };
        Some([truth, accept.negated_if(sign), reject.negated_if(sign)])
    }

    fn compare_choice(&mut self, op: Op, a: Value, b: Value) -> Option<Value> {
        let is_first = self.number(b).is_some();
        self.number(if is_first { b } else { a })?;
        let [truth, sides @ ..] = self.known_choice(if is_first { a } else { b })?;
        let [accept, reject] =
            sides.map(|side| self.apply(op, &if is_first { [side, b] } else { [a, side] }));
        Some(self.select(truth, accept, reject))
    }

    fn logic(&mut self, op: Op, a: Value, b: Value) -> Option<Value> {
        let opposes = |a, b| self.pair(a, Op::Not).is_some_and(|(inner, _)| inner == b);
        if opposes(a, b) || opposes(b, a) {
            return Some(if op == Op::Or { Value::ONE } else { Value::ZERO });
        }
        let (stronger, weaker) = [(a, b), (b, a)].into_iter().find(|&(a, b)| self.implies(a, b))?;
        Some(if op == Op::Or { weaker } else { stronger })
    }

    /// The tests of an unrolled loop follow from each other: `3 < n` tells that `2 < n`.
    fn implies(&self, a: Value, b: Value) -> bool {
        if let (Some((a, _)), Some((b, _))) = (self.pair(a, Op::Not), self.pair(b, Op::Not)) {
            return self.implies(b, a);
        }
        let at_most = |x, y| x == y || self.bounds(x).high <= self.bounds(y).low;
        let tests = self.pair(a, Op::Less).zip(self.pair(b, Op::Less));
        tests.is_some_and(|((low, high), (lower, higher))| at_most(lower, low) && at_most(high, higher))
    }

    fn choice(&mut self, truth: Value, accept: Value, reject: Value) -> Option<Value> {
        match (truth, accept, reject) {
            (Value::ZERO, ..) => return Some(reject),
            (Value::ONE, ..) => return Some(accept),
            _ if accept == reject => return Some(accept),
            (_, Value::ONE, Value::ZERO) => return Some(truth),
            (_, Value::ZERO, Value::ONE) => return Some(self.not(truth)),
            _ => {}
        }
        if let Some((opposite, _)) = self.pair(truth, Op::Not) {
            return Some(self.select(opposite, reject, accept));
        }
        let side = |value: Value, at: usize| match self.made_by(value, Op::Select) {
            Some(inner) if inner[0] == truth => inner[at],
            _ => value,
        };
        if (side(accept, 1), side(reject, 2)) != (accept, reject) {
            return Some(self.select(truth, side(accept, 1), side(reject, 2)));
        }
        match self.pair(truth, Op::Less) {
            Some(less) if less == (accept, reject) => return Some(self.apply(Op::Min, &[accept, reject])),
            Some(less) if less == (reject, accept) => return Some(self.apply(Op::Max, &[accept, reject])),
            _ => {}
        }
        // A bool parameter may lie in a register that only a branch can read.
        let is_parameter = matches!(self[truth.node()].op, Op::Variable { .. });
        if is_parameter || !self.bounds(accept).is_truth() || !self.bounds(reject).is_truth() {
            return None;
        }
        let (op, is_opposite, other) = match (accept, reject) {
            (other, Value::ZERO) => (Op::And, false, other),
            (Value::ZERO, other) => (Op::And, true, other),
            (Value::ONE, other) => (Op::Or, false, other),
            (other, Value::ONE) => (Op::Or, true, other),
            _ => return None,
        };
        let truth = if is_opposite { self.not(truth) } else { truth };
        Some(self.apply(op, &[truth, other]))
    }
}

//! Arithmetic on parameters, in a form that a host can run in a few lines.

use serde::{Deserialize, Serialize};

/// A list of steps, each of which gives one number. There are no loops and no jumps.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Formula {
    /// To be worked out in order.
    pub steps: Vec<Step>,
    /// The positions of the steps whose numbers are the result.
    pub results: Vec<usize>,
}

/// One number. The fields that it has tell its kind.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Step {
    /// A constant.
    #[non_exhaustive]
    Number {
        /// Its value.
        number: f64,
    },
    /// One of a parameter's numbers.
    #[non_exhaustive]
    Parameter {
        /// The parameter's name.
        parameter: String,
        /// How many of its numbers come before this one.
        offset: u32,
    },
    /// An operation on earlier steps.
    #[non_exhaustive]
    Operation {
        /// What is done.
        op: Operation,
        /// The positions of the operands, which are called `a`, `b` and `c`.
        of: Vec<usize>,
    },
}

/// What a step does. Its name is in lower case in the file. Truth is 1, and falsehood 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Operation {
    /// `a + b`
    Add,
    /// `a - b`
    Subtract,
    /// `a * b`
    Multiply,
    /// `a / b`, but 0 if `a` is 0.
    Divide,
    /// C's `fmod(a, b)`, but 0 if `b` is 0.
    Remainder,
    /// The lesser of `a` and `b`.
    Min,
    /// The greater of `a` and `b`.
    Max,
    /// `a < b`
    Less,
    /// `a == b`
    Equal,
    /// `a != 0 ? b : c`
    Select,
    /// Of the operands after `a`, the one at position `a`, or else the nearest.
    Pick,
    /// `a & b`, of 32-bit integers.
    And,
    /// `a | b`, of 32-bit integers.
    Or,
    /// `a` without its sign.
    Abs,
    /// `a`, rounded down.
    Floor,
    /// `a`, rounded toward zero.
    Trunc,
    /// `a` to the power `b`.
    Pow,
    /// The logarithm of `a` to base 2.
    Log2,
    /// The sine of `a`.
    Sin,
    /// The cosine of `a`.
    Cos,
    /// C's `atan2(a, b)`.
    Atan2,
}

impl Operation {
    pub(super) fn apply(self, operands: &[f64]) -> f64 {
        let operand = |position: usize| operands.get(position).copied().unwrap_or(0.0);
        let [a, b] = [0, 1].map(operand);
        let bits = |number: f64| number as i64 as i32;
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide if a == 0.0 => 0.0,
            Self::Divide => a / b,
            Self::Remainder if b == 0.0 => 0.0,
            Self::Remainder => a % b,
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Less => f64::from(a < b),
            Self::Equal => f64::from(a == b),
            Self::Select => operand(if a == 0.0 { 2 } else { 1 }),
            Self::Pick => operand((a as usize).min(operands.len().saturating_sub(2)) + 1),
            Self::And => f64::from(bits(a) & bits(b)),
            Self::Or => f64::from(bits(a) | bits(b)),
            Self::Abs => a.abs(),
            Self::Floor => a.floor(),
            Self::Trunc => a.trunc(),
            Self::Pow => a.powf(b),
            Self::Log2 => a.log2(),
            Self::Sin => a.sin(),
            Self::Cos => a.cos(),
            Self::Atan2 => a.atan2(b),
        }
    }
}

impl Formula {
    /// Works out the result. `parameter` gives the number at an offset in the parameter with a name.
    pub fn evaluate(&self, mut parameter: impl FnMut(&str, u32) -> f64) -> Vec<f64> {
        let gather = |numbers: &[f64], positions: &[usize]| -> Vec<f64> {
            positions.iter().map(|&position| numbers.get(position).copied().unwrap_or(0.0)).collect()
        };
        let mut numbers = Vec::with_capacity(self.steps.len());
        for step in &self.steps {
            numbers.push(match step {
                Step::Number { number } => *number,
                Step::Parameter { parameter: name, offset } => parameter(name, *offset),
                Step::Operation { op, of } => op.apply(&gather(&numbers, of)),
            });
        }
        gather(&numbers, &self.results)
    }
}

/// The step of each number in a value.
pub(super) type Numbers = Vec<usize>;

/// A formula in the making. What is known is folded at once.
#[derive(Default)]
pub(super) struct Steps(Vec<Step>);

impl Steps {
    fn push(&mut self, step: Step) -> usize {
        self.0.push(step);
        self.0.len() - 1
    }

    pub fn number(&mut self, number: f64) -> usize {
        self.push(Step::Number { number })
    }

    pub fn parameter(&mut self, name: &str, offsets: std::ops::Range<usize>) -> Vec<usize> {
        offsets
            .map(|offset| self.push(Step::Parameter { parameter: name.into(), offset: offset as u32 }))
            .collect()
    }

    pub fn known(&self, step: usize) -> Option<f64> {
        if let Step::Number { number } = self.0[step] { Some(number) } else { None }
    }

    pub fn apply(&mut self, op: Operation, of: &[usize]) -> usize {
        let known: Vec<_> = of.iter().map(|&step| self.known(step)).collect();
        match (op, &known[..]) {
            (Operation::Select, [Some(truth), ..]) => of[if *truth == 0.0 { 2 } else { 1 }],
            (Operation::Select, _) if of[1] == of[2] => of[1],
            (Operation::Pick, [Some(position), ..]) => of[(*position as usize).min(of.len() - 2) + 1],
            (Operation::Add | Operation::Subtract, [_, Some(0.0)])
            | (Operation::Multiply, [_, Some(1.0)] | [Some(0.0), _]) => of[0],
            (Operation::Add, [Some(0.0), _]) | (Operation::Multiply, [Some(1.0), _] | [_, Some(0.0)]) => {
                of[1]
            }
            _ => match known.into_iter().collect::<Option<Vec<_>>>() {
                Some(numbers) => self.number(op.apply(&numbers)),
                None => self.push(Step::Operation { op, of: of.to_vec() }),
            },
        }
    }

    /// An operation whose second operand is a constant.
    pub fn with(&mut self, op: Operation, a: usize, b: f64) -> usize {
        let b = self.number(b);
        self.apply(op, &[a, b])
    }

    pub fn not(&mut self, a: usize) -> usize {
        self.with(Operation::Equal, a, 0.0)
    }

    /// 1 for any number but 0.
    pub fn truth(&mut self, a: usize) -> usize {
        let is_zero = self.not(a);
        self.not(is_zero)
    }

    /// The formula of the steps that the results need.
    pub fn finish(self, mut results: Vec<usize>) -> Formula {
        let mut needed = vec![false; self.0.len()];
        results.iter().for_each(|&step| needed[step] = true);
        for (position, step) in self.0.iter().enumerate().rev() {
            if let (true, Step::Operation { of, .. }) = (needed[position], step) {
                of.iter().for_each(|&operand| needed[operand] = true);
            }
        }
        let (mut steps, mut moved) = (Vec::new(), Vec::new());
        for (mut step, needed) in self.0.into_iter().zip(needed) {
            moved.push(steps.len());
            match &mut step {
                Step::Operation { of, .. } => of.iter_mut().for_each(|operand| *operand = moved[*operand]),
                Step::Number { number } => *number = finite(*number),
                Step::Parameter { .. } => {}
            }
            steps.extend(needed.then_some(step));
        }
        results.iter_mut().for_each(|step| *step = moved[*step]);
        Formula { steps, results }
    }
}

/// The nearest number that JSON can hold.
pub(super) fn finite(number: f64) -> f64 {
    if number.is_nan() { 0.0 } else { number.clamp(f32::MIN.into(), f32::MAX.into()) }
}

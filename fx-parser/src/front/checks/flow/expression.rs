//! The numbers of expressions.

use super::number::{Influence, Number};
use super::{Fact, Follower, Numbers, Result, Slot};
use crate::back::eval::scalar;
use crate::ir::symbolic::Dependence;
use crate::ir::{
    BinaryOp, Constant, Expr, ExpressionKind, Level, Sample, SamplerDimension, Scalar, Space, UnaryOp,
};

impl Follower<'_> {
    pub(super) fn value(&mut self, expr: Expr) -> Result<Numbers> {
        self.nested(|this| match *this.module.kind(expr) {
            ExpressionKind::Variable(variable) => {
                let numbers = this.variable(variable)?;
                this.watching(expr, numbers)
            }
            ExpressionKind::Call { function, ref arguments } => match this.call(function, arguments)? {
                Some(result) => Ok(result),
                None => this.unknowns(expr, Influence::default()),
            },
            _ => {
                let count = this.size(this.module.ty(expr))?;
                this.moved(expr, count)
            }
        })
    }

    /// The numbers of an expression that is computed with.
    pub(super) fn operand(&mut self, expr: Expr) -> Result<Vec<Number>> {
        Ok(self.value(expr)?.iter().map(|&number| self.used(number, expr)).collect())
    }

    pub(super) fn scalar(&mut self, expr: Expr) -> Result<Number> {
        Ok(self.operand(expr)?[0])
    }

    fn unknowns(&mut self, like: Expr, influence: Influence) -> Result<Numbers> {
        let count = self.size(self.module.ty(like))?;
        Ok((0..count).map(|_| self.unknown(influence)).collect())
    }

    fn variable(&mut self, handle: Slot) -> Result<Numbers> {
        if let Some(numbers) = self.get(handle.index()).or_else(|| self.fixed.get(&handle).cloned()) {
            return Ok(numbers);
        }
        let variable = &self.module.variables[handle];
        let count = self.size(&variable.ty)?;
        let influence = Influence { varies: variable.space.dependence() == Dependence::Varying, marks: 0 };
        let numbers: Numbers = match &variable.space {
            Space::Constant(constant) => known(constant, count),
            _ => (0..count).map(|_| self.given(influence)).collect(),
        };
        self.fixed.insert(handle, numbers.clone());
        Ok(numbers)
    }

    fn watching(&mut self, expr: Expr, numbers: Numbers) -> Result<Numbers> {
        let marks = self.watched[expr.index()]
            .unwrap_or_else(|| (self.watch)(expr).map_or(0, |fact| self.mark(fact, None)));
        self.watched[expr.index()] = Some(marks);
        if marks == 0 {
            return Ok(numbers);
        }
        self.spend(numbers.len())?;
        Ok(numbers.iter().map(|number| number.marked(marks)).collect())
    }

    /// An expression of `count` numbers that may only move them, so that the unwritten stay so.
    fn moved(&mut self, expr: Expr, count: usize) -> Result<Numbers> {
        let module = self.module;
        Ok(match *module.kind(expr) {
            ExpressionKind::Constant(ref constant) => self.watching(expr, known(constant, count))?,
            ExpressionKind::Member { base, index } => {
                self.spend(module.ty(base).field_count())?;
                self.value(base)?[module.ty(base).member_offset(index as usize)..][..count].into()
            }
            ExpressionKind::Index { base, index } => self.element(expr, base, index, count)?,
            ExpressionKind::Swizzle { base, pattern } => {
                let base = self.value(base)?;
                pattern.components().iter().map(|&component| base[usize::from(component)]).collect()
            }
            ExpressionKind::Compose(ref parts) => {
                let mut numbers = Vec::with_capacity(count);
                for &part in parts {
                    numbers.extend_from_slice(&self.value(part)?);
                }
                numbers.into()
            }
            ExpressionKind::Splat(scalar) => vec![self.value(scalar)?[0]; count].into(),
            ExpressionKind::Convert(value) => self.converted(expr, value, count)?,
            ExpressionKind::Select { condition, accept, reject } => {
                let (tests, accept, reject) =
                    (self.operand(condition)?, self.value(accept)?, self.value(reject)?);
                let choose = |(at, test): (usize, &Number)| match test.truth() {
                    Some(true) => accept[at],
                    Some(false) => reject[at],
                    None => self.either(accept[at], reject[at], test.influence),
                };
                tests.iter().cycle().take(count).enumerate().map(choose).collect()
            }
            _ => self.operation(expr, count)?,
        })
    }

    fn element(&mut self, expr: Expr, base: Expr, index: Expr, count: usize) -> Result<Numbers> {
        let (index, all) = (self.scalar(index)?, self.value(base)?);
        let mut elements = all.chunks(count.max(1));
        if let Some(position) = index.value() {
            let element = elements.nth(position as usize);
            return element.map_or_else(
                || self.unknowns(expr, index.influence),
                |numbers| Ok(numbers.iter().map(|number| number.marked(index.influence.marks)).collect()),
            );
        }
        self.spend(all.len())?;
        let mut any = elements.next().unwrap_or_default().to_vec();
        for element in elements {
            any.iter_mut().zip(element).for_each(|(a, &b)| *a = self.either(*a, b, index.influence));
        }
        Ok(any.into())
    }

    fn converted(&mut self, expr: Expr, value: Expr, count: usize) -> Result<Numbers> {
        let (from, to) = (self.module.numeric(value), self.module.numeric(expr));
        let (had, has) = (usize::from(from.shape.columns()), usize::from(to.shape.columns()));
        let numbers = self.value(value)?;
        let convert = |at: usize| {
            let number = numbers[at / has * had + at % has];
            if from.kind() == to.kind() {
                return number;
            }
            let number = self.used(number, value);
            self.computed(&[number], |known| Some(to.kind().convert(known[0])))
        };
        Ok((0..count).map(convert).collect())
    }

    fn operation(&mut self, expr: Expr, count: usize) -> Result<Numbers> {
        let module = self.module;
        Ok(match *module.kind(expr) {
            ExpressionKind::Unary { op, operand } => {
                let apply = |known: &[f64]| match op {
                    UnaryOp::Negate => Some(-known[0]),
                    UnaryOp::Not => Some(u8::from(known[0] == 0.0).into()),
                };
                self.operand(operand)?.into_iter().map(|number| self.computed(&[number], apply)).collect()
            }
            ExpressionKind::Binary { op, left, right } => {
                let (left, right) = (self.operand(left)?, self.operand(right)?);
                let divides = matches!(op, BinaryOp::Divide | BinaryOp::Remainder);
                if divides && self.is_in_kept_loop() && right.iter().all(|it| it.value() != Some(0.0)) {
                    self.sound_divisions.insert(expr);
                }
                let apply = |(a, b): (Number, Number)| match b.value() {
                    Some(0.0) if divides => self.divided_by_zero(expr, a.influence | b.influence),
                    _ => self.binary(op, module.numeric(expr).scalar, a, b),
                };
                left.into_iter().zip(right).map(apply).collect()
            }
            ExpressionKind::Math { function, ref arguments } => {
                self.math(expr, function, arguments, count)?
            }
            ExpressionKind::Sample(ref sample) => self.sample(expr, sample)?,
            _ => self.unknowns(expr, Influence::default())?,
        })
    }

    /// As in fxc, an operand that cannot matter is dead.
    pub(super) fn binary(&mut self, op: BinaryOp, result: Scalar, a: Number, b: Number) -> Number {
        let decides = |number: &Number| match op {
            BinaryOp::Multiply | BinaryOp::And => number.truth() == Some(false),
            BinaryOp::Or => number.truth() == Some(true),
            _ => false,
        };
        let decided = [a, b].into_iter().find(decides);
        decided.unwrap_or_else(|| {
            self.computed(&[a, b], |known| Some(scalar::binary(op, result, known[0], known[1])))
        })
    }

    fn divided_by_zero(&mut self, at: Expr, mut influence: Influence) -> Number {
        influence.marks |= self.mark(Fact::DivisionByZero(at), None);
        self.unknown(influence)
    }

    fn sample(&mut self, expr: Expr, sample: &Sample) -> Result<Numbers> {
        let addressed = match sample.dimension {
            Some(SamplerDimension::D1) => 1,
            Some(SamplerDimension::D2) => 2,
            _ => 3,
        };
        let all = self.value(sample.coordinates)?;
        let read = all.iter().enumerate().filter(|&(at, _)| at < addressed || at == 3 && sample.projected);
        let mut operands: Vec<_> = read.map(|(_, &number)| self.used(number, sample.coordinates)).collect();
        let takes_gradient = matches!(sample.level, Level::Automatic | Level::Bias(_));
        let marks = if takes_gradient { self.gradient(expr, &operands) } else { 0 };
        match sample.level {
            Level::Automatic => {}
            Level::Bias(level) | Level::Exact(level) => operands.push(self.scalar(level)?),
            Level::Gradient { x, y } => operands.extend([self.operand(x)?, self.operand(y)?].concat()),
        }
        let influence =
            operands.iter().fold(Influence { varies: false, marks }, |all, each| all | each.influence);
        self.unknowns(expr, influence)
    }
}

fn known(constant: &Constant, count: usize) -> Numbers {
    (0..count).map(|at| Number::known(constant.get(at))).collect()
}

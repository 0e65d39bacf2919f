//! Expressions, as lists of scalar values.

use smallvec::SmallVec;

use super::{Graph, Lookup, Numbers, Op, Result, Runner, Value};
use crate::ir::{
    BinaryOp, Expr, ExpressionKind, Level, MathFunction, Numeric, Sample, SamplerDimension, ScalarKind,
    Space, UnaryOp,
};

/// What the evaluator spends on an operation at most, besides a step for each number.
pub(super) const OPERATION_STEPS: usize = 3;

impl Runner<'_> {
    pub(super) fn expression(&mut self, expr: Expr) -> Result<Numbers> {
        use ExpressionKind::{Binary, Index, Member, Swizzle, Variable};
        let module = self.module;
        if matches!(module.kind(expr), Variable(_) | Member { .. } | Index { .. } | Swizzle { .. }) {
            let access = self.access(expr)?;
            return self.load(&access);
        }
        self.descend()?;
        // A long sum is a deep tree that leans left.
        let (mut first, mut chain) = (expr, SmallVec::<[_; 4]>::new());
        while let Binary { op, left, right } = *module.kind(first) {
            chain.push((op, module.numeric(left), right));
            first = left;
        }
        let mut values = if chain.is_empty() { self.operation(expr)? } else { self.expression(first)? };
        for (op, ty, right) in chain.into_iter().rev() {
            let right = self.expression(right)?;
            self.count(OPERATION_STEPS + right.len())?;
            values = self.by_rows(ty, |graph, at| operate(graph, op, ty.kind(), values[at], right[at]));
        }
        self.depth -= 1;
        Ok(values)
    }

    fn operation(&mut self, expr: Expr) -> Result<Numbers> {
        let module = self.module;
        let (ty, len) = (module.ty(expr), module.ty(expr).components());
        self.count(OPERATION_STEPS + len + ty.field_count())?;
        Ok(match *module.kind(expr) {
            ExpressionKind::Constant(ref constant) => {
                (0..len).map(|at| self.graph.constant(constant.get(at))).collect()
            }
            ExpressionKind::Compose(ref parts) => {
                let mut all = Numbers::with_capacity(len);
                parts
                    .iter()
                    .try_for_each(|&part| self.expression(part).map(|part| all.extend_from_slice(&part)))?;
                all
            }
            ExpressionKind::Splat(scalar) => Numbers::from_elem(self.expression(scalar)?[0], len),
            ExpressionKind::Convert(value) => self.convert(value, module.numeric(expr))?,
            ExpressionKind::Unary { op, operand } => {
                let values = self.expression(operand)?;
                self.by_rows(module.numeric(expr), |graph, at| match op {
                    UnaryOp::Negate => -values[at],
                    UnaryOp::Not => graph.not(values[at]),
                })
            }
            ExpressionKind::Select { condition, accept, reject } => self.choice(condition, accept, reject)?,
            ExpressionKind::Math { function, ref arguments } => self.math(function, arguments)?,
            ExpressionKind::Sample(ref sample) => self.sample(sample)?,
            ExpressionKind::Call { function, ref arguments } => self.call(function, arguments)?,
            _ => self.expression(expr)?,
        })
    }

    pub(super) fn operands(&mut self, list: &[Expr]) -> Result<SmallVec<[Numbers; 4]>> {
        let mut all = SmallVec::new();
        list.iter().try_for_each(|&expr| self.expression(expr).map(|values| all.push(values)))?;
        Ok(all)
    }

    /// Computes each number of a value, with a batch for each row.
    pub(super) fn by_rows(
        &mut self,
        ty: Numeric,
        mut number: impl FnMut(&mut Graph, usize) -> Value,
    ) -> Numbers {
        let mut numbers = Numbers::with_capacity(ty.shape.components().into());
        for _ in 0..ty.shape.rows() {
            self.graph.batch += 1;
            for _ in 0..ty.shape.columns() {
                numbers.push(number(&mut self.graph, numbers.len()));
            }
        }
        numbers
    }

    fn choice(&mut self, condition: Expr, accept: Expr, reject: Expr) -> Result<Numbers> {
        let truths = self.expression(condition)?;
        match truths[..] {
            [Value::ONE] => return self.expression(accept),
            [Value::ZERO] => return self.expression(reject),
            _ => {}
        }
        let (accept, reject) = (self.expression(accept)?, self.expression(reject)?);
        self.graph.batch += 1;
        Ok((0..accept.len())
            .map(|at| self.graph.select(truths[at % truths.len()], accept[at], reject[at]))
            .collect())
    }

    fn convert(&mut self, value: Expr, to: Numeric) -> Result<Numbers> {
        let is_input = |expr| {
            self.module
                .root_variable(expr)
                .is_some_and(|root| matches!(self.module.variables[root].space, Space::Input { .. }))
        };
        let rounded_input = match self.module.kind(value) {
            ExpressionKind::Math { function: MathFunction::Round, arguments }
                if to.kind() == ScalarKind::Int =>
            {
                Some(arguments[0]).filter(|&it| is_input(it))
            }
            _ => None,
        };
        self.count(rounded_input.map_or(0, |_| 2 * OPERATION_STEPS))?;
        let (from, values) = (self.module.numeric(value), self.expression(rounded_input.unwrap_or(value))?);
        let [wide, narrow] = [from, to].map(|ty| usize::from(ty.shape.columns()));
        Ok(self.by_rows(to, |graph, at| {
            let number = values[at / narrow * wide + at % narrow];
            match to.kind() {
                kind if kind >= from.kind() => number,
                ScalarKind::Bool => {
                    let is_zero = graph.apply(Op::Equal, &[number, Value::ZERO]);
                    graph.not(is_zero)
                }
                _ => graph.apply(if rounded_input.is_some() { Op::Whole } else { Op::Trunc }, &[number]),
            }
        }))
    }

    fn sample(&mut self, sample: &Sample) -> Result<Numbers> {
        let slot = match self.module.root_variable(sample.sampler).map(|it| &self.module.variables[it].space)
        {
            Some(&Space::Sampler { slot }) => slot,
            _ => 0,
        };
        let is_flat = matches!(sample.dimension, Some(SamplerDimension::D1 | SamplerDimension::D2));
        let mut operands = self.expression(sample.coordinates)?;
        // A depth texture compares with the third.
        let is_plain = !sample.projected && matches!(sample.level, Level::Automatic | Level::Gradient { .. });
        let divisor = operands.get(3).copied();
        operands.resize(if is_flat && is_plain { 2 } else { 3 }, Value::ZERO);
        let lookup = match sample.level {
            Level::Automatic if sample.projected => {
                operands.extend(divisor);
                Lookup::Projected
            }
            Level::Automatic => Lookup::Plain,
            Level::Bias(level) | Level::Exact(level) => {
                operands.extend(self.expression(level)?);
                if matches!(sample.level, Level::Bias(_)) { Lookup::Bias } else { Lookup::Level }
            }
            Level::Gradient { x, y } => {
                let len = operands.len();
                for mut derivative in self.operands(&[x, y])? {
                    derivative.resize(len, Value::ZERO);
                    operands.extend(derivative);
                }
                Lookup::Gradient
            }
        };
        let texel = self.graph.share(Op::Sample { slot, dimension: sample.dimension, lookup }, &operands);
        Ok(self.by_rows(Numeric::FLOAT4, |graph, at| graph.share(Op::Channel(at as u8), &[texel])))
    }
}

fn operate(graph: &mut Graph, op: BinaryOp, kind: ScalarKind, a: Value, b: Value) -> Value {
    let (direct, operands) = match op {
        BinaryOp::Add => (Op::Add, [a, b]),
        BinaryOp::Subtract => (Op::Add, [a, -b]),
        BinaryOp::Multiply => (Op::Multiply, [a, b]),
        BinaryOp::Divide if kind == ScalarKind::Int => (Op::IntDivide, [a, b]),
        BinaryOp::Divide => (Op::Divide, [a, b]),
        BinaryOp::Remainder => (Op::Remainder, [a, b]),
        BinaryOp::Less | BinaryOp::GreaterEqual => (Op::Less, [a, b]),
        BinaryOp::Greater | BinaryOp::LessEqual => (Op::Less, [b, a]),
        BinaryOp::Equal | BinaryOp::NotEqual => (Op::Equal, [a, b]),
        BinaryOp::And => (Op::And, [a, b]),
        BinaryOp::Or => (Op::Or, [a, b]),
        _ => (Op::Bits(op), [a, b]),
    };
    let value = graph.apply(direct, &operands);
    let is_opposite = matches!(op, BinaryOp::GreaterEqual | BinaryOp::LessEqual | BinaryOp::NotEqual);
    if is_opposite { graph.not(value) } else { value }
}

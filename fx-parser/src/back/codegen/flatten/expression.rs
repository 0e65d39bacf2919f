//! Expressions, as lists of scalar values.

use super::Flattener;
use crate::back::codegen::graph::{External, Graph, Lookup, Op, Origin, Slot, Value};
use crate::back::codegen::{CodegenError, Result};
use crate::ir::{
    BinaryOp, Expr, ExpressionKind, Level, Numeric, Sample, SamplerDimension, ScalarKind, Shape, Space,
    UnaryOp,
};

impl Flattener<'_> {
    pub(super) fn expression(&mut self, expr: Expr) -> Result<Vec<Value>> {
        let module = self.module;
        let ty = module.ty(expr);
        self.spend(1)?;
        match module.kind(expr) {
            ExpressionKind::Constant(constant) => {
                Ok((0..ty.components()).map(|at| constant.get(at).into()).collect())
            }
            ExpressionKind::Variable(_)
            | ExpressionKind::Member { .. }
            | ExpressionKind::Index { .. }
            | ExpressionKind::Swizzle { .. } => self.access(expr).and_then(|access| self.load(&access)),
            ExpressionKind::Compose(parts) => Ok(self.operands(parts)?.concat()),
            ExpressionKind::Splat(scalar) => Ok(self.expression(*scalar)?.repeat(ty.components())),
            ExpressionKind::Convert(value) => self.convert(*value, module.numeric(expr)),
            ExpressionKind::Unary { op, operand } => self.unary(*op, *operand),
            ExpressionKind::Binary { op, left, right } => self.binary(*op, *left, *right),
            ExpressionKind::Select { condition, accept, reject } => {
                self.choice([*condition, *accept, *reject])
            }
            ExpressionKind::Math { function, arguments } => self.math(*function, arguments),
            ExpressionKind::Sample(sample) => self.sample(sample),
            ExpressionKind::Call { function, arguments } => self.call(*function, arguments),
        }
    }

    pub(super) fn operands(&mut self, list: &[Expr]) -> Result<Vec<Vec<Value>>> {
        list.iter().map(|&expr| self.expression(expr)).collect()
    }

    fn choice(&mut self, parts: [Expr; 3]) -> Result<Vec<Value>> {
        let values = self.operands(&parts)?;
        let (truths, ty) = (&values[0], self.module.ty(parts[1]));
        let pick = |graph: &mut Graph, at: usize| {
            graph.select(truths[at % truths.len()], values[1][at], values[2][at])
        };
        Ok(self.by_rows(Some(ty), ty.components(), pick))
    }

    fn unary(&mut self, op: UnaryOp, operand: Expr) -> Result<Vec<Value>> {
        let values = self.expression(operand)?;
        Ok(match op {
            UnaryOp::Negate => values.into_iter().map(|value| -value).collect(),
            UnaryOp::Not => self.graph.lanes(values.len(), |graph, lane| graph.not(values[lane])),
        })
    }

    fn convert(&mut self, value: Expr, to: Numeric) -> Result<Vec<Value>> {
        let (from, values) = (self.module.numeric(value), self.expression(value)?);
        if to.shape.is_matrix() {
            let rows = values.chunks(from.shape.columns().into()).take(to.shape.rows().into());
            return Ok(rows.flat_map(|row| &row[..to.shape.columns().into()]).copied().collect());
        }
        let is_vertex = self.graph.target.is_vertex();
        Ok(self.graph.lanes(values.len(), |graph, lane| {
            match (from.kind(), to.kind(), values[lane].origin) {
                // As in Microsoft's compiler, a vertex element that is read as an int is taken to be one.
                (ScalarKind::Float, ScalarKind::Int, Origin::External(External::Input(_), _))
                    if is_vertex
                        && self.module.root_variable(value).is_some_and(|root| {
                            matches!(self.module.variables[root].space, Space::Input { .. })
                        }) =>
                {
                    values[lane]
                }
                (ScalarKind::Float, ScalarKind::Int, _) => graph.trunc(values[lane]),
                (ScalarKind::Float | ScalarKind::Int, ScalarKind::Bool, _) => {
                    let is_zero = graph.equal(values[lane], Value::ZERO);
                    graph.not(is_zero)
                }
                _ => values[lane],
            }
        }))
    }

    fn binary(&mut self, op: BinaryOp, left: Expr, right: Expr) -> Result<Vec<Value>> {
        let ty = self.module.numeric(left);
        let (left, right) = (self.expression(left)?, self.expression(right)?);
        if op.is_bitwise() {
            return Err(CodegenError::Needs("a bitwise operation on a value that is not constant"));
        }
        let by_columns = self.lies_in_columns(&left, ty.shape) || self.lies_in_columns(&right, ty.shape);
        let is_int = ty.kind() == ScalarKind::Int;
        let mut values = vec![Value::ZERO; left.len()];
        for line in lines(ty.shape, by_columns) {
            let results = self.graph.lanes(line.len(), |graph, lane| {
                operate(graph, op, is_int, left[line[lane]], right[line[lane]])
            });
            line.into_iter().zip(results).for_each(|(at, value)| values[at] = value);
        }
        Ok(values)
    }

    /// Whether a matrix's columns, and not its rows, are likely to fill registers.
    pub(super) fn lies_in_columns(&self, matrix: &[Value], shape: Shape) -> bool {
        let home = |value: Value| match value.origin {
            Origin::Slot(slot) => Some(Ok(self.graph.nodes[slot.node].moment)),
            Origin::External(register, _) => Some(Err(register)),
            Origin::Literal(_) => None,
        };
        let together = |other: usize| home(matrix[0]).is_some() && home(matrix[0]) == home(matrix[other]);
        shape.rows() > 1 && shape.columns() > 1 && together(shape.columns().into()) && !together(1)
    }

    fn sample(&mut self, sample: &Sample) -> Result<Vec<Value>> {
        let slot =
            self.module.root_variable(sample.sampler).map(|variable| &self.module.variables[variable].space);
        let (Some(&Space::Sampler { slot: sampler }), Some(dimension)) = (slot, sample.dimension) else {
            return Err(CodegenError::Needs("a sampler of a known kind"));
        };
        let len = if matches!(dimension, SamplerDimension::D3 | SamplerDimension::Cube) { 3 } else { 2 };
        let mut operands = self.expression(sample.coordinates)?;
        let target = self.graph.target;
        let lookup = match sample.level {
            Level::Automatic if sample.projected => Lookup::Projected,
            Level::Automatic => {
                operands.truncate(len);
                Lookup::Plain
            }
            Level::Exact(_) if !target.is_model_3() => return Err(CodegenError::Needs("`texldl`")),
            Level::Bias(level) | Level::Exact(level) => {
                operands.resize(3, Value::ZERO);
                operands.extend(self.expression(level)?);
                if matches!(sample.level, Level::Bias(_)) { Lookup::Bias } else { Lookup::Level }
            }
            Level::Gradient { .. } if !target.has_derivatives() => {
                return Err(CodegenError::Needs("`texldd`"));
            }
            Level::Gradient { x, y } => {
                operands.truncate(len);
                operands.extend(self.operands(&[x, y])?.concat());
                Lookup::Gradient
            }
        };
        let node = self.graph.shared(Op::Sample { sampler, dimension, lookup }, operands, false);
        Ok((0..4).map(|result| Slot { node, result }.into()).collect())
    }
}

/// The positions of the components in each row, or in each column.
pub(super) fn lines(shape: Shape, by_columns: bool) -> Vec<Vec<usize>> {
    let (rows, columns) = (usize::from(shape.rows()), usize::from(shape.columns()));
    match by_columns {
        true => (0..columns).map(|column| (0..rows).map(|row| row * columns + column).collect()).collect(),
        false => (0..rows).map(|row| (0..columns).map(|column| row * columns + column).collect()).collect(),
    }
}

fn operate(graph: &mut Graph, op: BinaryOp, is_int: bool, a: Value, b: Value) -> Value {
    match op {
        BinaryOp::Subtract => graph.add(a, -b),
        BinaryOp::Multiply => graph.mul(a, b),
        BinaryOp::Divide if is_int => graph.divide_ints(a, b),
        BinaryOp::Divide => match a.literal().zip(b.literal()) {
            Some((a, b)) if b != 0.0 => (a / b).into(),
            _ => graph.divide_floats(a, b),
        },
        BinaryOp::Remainder if is_int => graph.remainder_of_ints(a, b),
        BinaryOp::Remainder => graph.remainder(a, b),
        BinaryOp::Less => graph.less(a, b),
        BinaryOp::Greater => graph.less(b, a),
        BinaryOp::LessEqual => graph.at_least(b, a),
        BinaryOp::GreaterEqual => graph.at_least(a, b),
        BinaryOp::Equal => graph.equal(a, b),
        BinaryOp::NotEqual => {
            let is_equal = graph.equal(a, b);
            graph.not(is_equal)
        }
        BinaryOp::And => graph.and(a, b),
        BinaryOp::Or => graph.or(a, b),
        _ => graph.add(a, b),
    }
}

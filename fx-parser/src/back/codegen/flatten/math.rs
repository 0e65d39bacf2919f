//! The IR's built-in functions.

use std::f64::consts::LN_2;

use super::Flattener;
use super::expression::lines;
use crate::back::codegen::graph::{Graph, Op, Slot, Value};
use crate::back::codegen::target::Target;
use crate::back::codegen::{CodegenError, Result};
use crate::ir::{Expr, MathFunction, Shape};

/// `lit` holds its exponent within this, either way.
const LIT_LIMIT: f64 = 127.9961;

impl Flattener<'_> {
    pub(super) fn math(&mut self, function: MathFunction, arguments: &[Expr]) -> Result<Vec<Value>> {
        use MathFunction as M;
        let values = self.operands(arguments)?;
        let shape = self.module.numeric(arguments[0]).shape;
        let (a, b) = (&values[0], &values[values.len().min(2) - 1]);
        let graph = &mut self.graph;
        Ok(match function {
            M::Noise => return Err(CodegenError::Needs("`noise`")),
            M::Ddx | M::Ddy | M::Fwidth if !graph.target.has_derivatives() => {
                return Err(CodegenError::Needs("`dsx` and `dsy`"));
            }
            M::Dot => vec![graph.dot(a, b)],
            M::Length => vec![length(graph, a)],
            M::Distance => {
                let difference = graph.lanes(a.len(), |graph, lane| graph.add(a[lane], -b[lane]));
                vec![length(graph, &difference)]
            }
            M::Cross => cross(graph, a, b),
            M::Normalize => normalize(graph, a),
            M::Reflect => {
                let along = graph.dot(a, b);
                let twice = graph.add(along, along);
                graph.lanes(a.len(), |graph, lane| graph.mad(b[lane], -twice, a[lane]))
            }
            M::Refract => refract(graph, a, b, values[2][0]),
            M::FaceForward => {
                let along = graph.dot(b, &values[2]);
                graph.lanes(a.len(), |graph, lane| graph.with_sign(-a[lane], along))
            }
            M::Lit => lit(graph, a[0], b[0], values[2][0]),
            M::Any => vec![a.iter().fold(Value::ZERO, |rest, &truth| graph.or(truth, rest))],
            M::All => vec![a.iter().fold(Value::ONE, |rest, &truth| graph.and(truth, rest))],
            M::Transpose => lines(shape, true).concat().into_iter().map(|at| a[at]).collect(),
            M::Determinant => vec![determinant(graph, a, shape.rows().into())],
            M::MatrixProduct => self.product(a, shape, b, self.module.numeric(arguments[1]).shape),
            _ => graph.lanes(a.len(), |graph, lane| {
                on_component(
                    graph,
                    function,
                    std::array::from_fn(|at| values[at.min(values.len() - 1)][lane]),
                )
            }),
        })
    }

    /// Follows the way that the matrices lie in registers, so that nothing need be transposed.
    fn product(&mut self, a: &[Value], a_shape: Shape, b: &[Value], b_shape: Shape) -> Vec<Value> {
        let pick = |matrix: &[Value], shape, by_columns| -> Vec<Vec<Value>> {
            lines(shape, by_columns)
                .into_iter()
                .map(|line| line.into_iter().map(|at| matrix[at]).collect())
                .collect()
        };
        let (a_in_columns, b_in_columns) =
            (self.lies_in_columns(a, a_shape), self.lies_in_columns(b, b_shape));
        let (a_lines, b_lines) = (pick(a, a_shape, a_in_columns), pick(b, b_shape, b_in_columns));
        let graph = &mut self.graph;
        if !b_shape.is_matrix() {
            return if a_in_columns { blend(graph, b, &a_lines) } else { dots(graph, b, &a_lines) };
        }
        if a_in_columns {
            let columns: Vec<_> =
                pick(b, b_shape, true).iter().map(|weights| blend(graph, weights, &a_lines)).collect();
            return (0..a_shape.rows().into())
                .flat_map(|row| columns.iter().map(move |column: &Vec<_>| column[row]))
                .collect();
        }
        a_lines
            .iter()
            .flat_map(
                |row| if b_in_columns { dots(graph, row, &b_lines) } else { blend(graph, row, &b_lines) },
            )
            .collect()
    }
}

fn dots(graph: &mut Graph, vector: &[Value], lines: &[Vec<Value>]) -> Vec<Value> {
    lines.iter().map(|line| graph.dot(vector, line)).collect()
}

/// The sum of the lines, each times its weight.
fn blend(graph: &mut Graph, weights: &[Value], lines: &[Vec<Value>]) -> Vec<Value> {
    graph.lanes(lines[0].len(), |graph, lane| {
        weights.iter().zip(lines).fold(Value::ZERO, |sum, (&weight, line)| graph.mad(weight, line[lane], sum))
    })
}

fn on_component(graph: &mut Graph, function: MathFunction, [x, y, z]: [Value; 3]) -> Value {
    use MathFunction as M;
    match function {
        M::NonZero => x,
        M::Abs => graph.abs(x),
        M::Sign => graph.sign(x),
        M::Min => graph.apply(Op::Min, [x, y]),
        M::Max => graph.apply(Op::Max, [x, y]),
        M::Clamp => graph.clamp(x, y, z),
        M::Saturate => graph.saturate(x),
        M::Floor => graph.floor(x),
        M::Ceil => -graph.floor(-x),
        M::Round => {
            let raised = graph.add(x, 0.5);
            graph.floor(raised)
        }
        M::Trunc => graph.trunc(x),
        M::Frac => graph.apply(Op::Frc, [x]),
        M::Lerp => {
            let span = graph.add(y, -x);
            graph.mad(z, span, x)
        }
        M::Step => graph.at_least(y, x),
        M::SmoothStep => graph.smoothstep(x, y, z),
        M::Sqrt => graph.sqrt(x),
        M::Rsqrt => graph.apply(Op::Rsq, [x]),
        M::Pow => graph.pow(x, y),
        M::Exp => graph.exp(x),
        M::Exp2 => graph.apply(Op::Exp, [x]),
        M::Log | M::Log2 => {
            let binary = graph.apply(Op::Log, [x]);
            graph.mul(binary, if function == M::Log { LN_2 } else { 1.0 })
        }
        M::Cos => graph.cos_sin(x)[0],
        M::Sin => graph.cos_sin(x)[1],
        M::Tan => {
            let [cos, sin] = graph.cos_sin(x);
            graph.divide(sin, cos)
        }
        M::Asin => graph.asin(x),
        M::Acos => graph.acos(x),
        M::Atan => graph.atan2(x, Value::ONE),
        M::Atan2 => graph.atan2(x, y),
        M::Cosh | M::Sinh => {
            let twice = graph.twice_cosh_sinh(x)[usize::from(function == M::Sinh)];
            graph.mul(twice, 0.5)
        }
        M::Tanh => graph.tanh(x),
        M::Degrees => graph.mul(x, 1f64.to_degrees()),
        M::Radians => graph.mul(x, 1f64.to_radians()),
        M::IsNan => {
            let magnitude = graph.abs(x);
            let is_number = graph.at_least(magnitude, Value::ZERO);
            graph.not(is_number)
        }
        M::IsInfinite => {
            let magnitude = graph.abs(x);
            graph.less(f64::from(f32::MAX).into(), magnitude)
        }
        M::Ddx => graph.apply(Op::Dsx, [x]),
        M::Ddy => graph.apply(Op::Dsy, [x]),
        // `fwidth`: the caller has dealt with every function of whole vectors.
        _ => {
            let [across, down] = [Op::Dsx, Op::Dsy].map(|op| graph.apply(op, [x]));
            let [across, down] = [across, down].map(|change| graph.abs(change));
            graph.add(across, down)
        }
    }
}

fn length(graph: &mut Graph, vector: &[Value]) -> Value {
    if let &[only] = vector {
        return graph.abs(only);
    }
    let square = graph.dot(vector, vector);
    graph.sqrt(square)
}

fn cross(graph: &mut Graph, a: &[Value], b: &[Value]) -> Vec<Value> {
    graph.lanes(3, |graph, lane| {
        let (next, last) = ((lane + 1) % 3, (lane + 2) % 3);
        let back = graph.mul(a[last], b[next]);
        graph.mad(a[next], b[last], -back)
    })
}

fn normalize(graph: &mut Graph, vector: &[Value]) -> Vec<Value> {
    let is_known = vector.iter().all(|value| value.literal().is_some());
    if vector.len() == 3 && !is_known && graph.target != Target::Preshader {
        let node = graph.shared(Op::Nrm, vector.to_vec(), false);
        return (0..3).map(|result| Slot { node, result }.into()).collect();
    }
    let square = graph.dot(vector, vector);
    let scale = graph.apply(Op::Rsq, [square]);
    graph.lanes(vector.len(), |graph, lane| graph.scaled(vector[lane], scale))
}

fn refract(graph: &mut Graph, incident: &[Value], normal: &[Value], ratio: Value) -> Vec<Value> {
    let along = graph.dot(incident, normal);
    let (sine_squared, ratio_squared) = (graph.mad(-along, along, 1.0), graph.mul(ratio, ratio));
    let cosine_squared = graph.mad(-ratio_squared, sine_squared, 1.0);
    let (cosine, passes) = (graph.sqrt(cosine_squared), graph.at_least(cosine_squared, Value::ZERO));
    let depth = graph.mad(ratio, along, cosine);
    graph.lanes(incident.len(), |graph, lane| {
        let inward = graph.mul(depth, normal[lane]);
        let bent = graph.mad(ratio, incident[lane], -inward);
        graph.select(passes, bent, Value::ZERO)
    })
}

fn lit(graph: &mut Graph, diffuse: Value, specular: Value, exponent: Value) -> Vec<Value> {
    let exponent = graph.clamp(exponent, (-LIT_LIMIT).into(), LIT_LIMIT.into());
    let (weaker, power) = (graph.apply(Op::Min, [diffuse, specular]), graph.pow(specular, exponent));
    let is_lit = graph.less(Value::ZERO, weaker);
    vec![
        Value::ONE,
        graph.apply(Op::Max, [diffuse, Value::ZERO]),
        graph.select(is_lit, power, Value::ZERO),
        Value::ONE,
    ]
}

/// By minors along the first row.
fn determinant(graph: &mut Graph, matrix: &[Value], side: usize) -> Value {
    match side {
        1 => matrix[0],
        3 => {
            let area = cross(graph, &matrix[3..6], &matrix[6..]);
            graph.dot(&matrix[..3], &area)
        }
        _ => (0..side).fold(Value::ZERO, |sum, column| {
            let minor: Vec<_> =
                (side..matrix.len()).filter(|at| at % side != column).map(|at| matrix[at]).collect();
            let minor = determinant(graph, &minor, side - 1);
            graph.mad(matrix[column], if column % 2 == 0 { minor } else { -minor }, sum)
        }),
    }
}

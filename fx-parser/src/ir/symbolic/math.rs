//! The IR's built-in functions, in terms of the graph's operations.

use std::f64::consts::{LN_2, LOG2_E};

use smallvec::{SmallVec, smallvec};

use super::{Graph, Numbers, Op, Result, Runner, Value};
use crate::ir::{Expr, Majority, MathFunction, Numeric, Shape, Space};

impl Runner<'_> {
    pub(super) fn math(&mut self, function: MathFunction, arguments: &[Expr]) -> Result<Numbers> {
        use MathFunction as M;
        let values = self.operands(arguments)?;
        let ty = self.module.numeric(arguments[0]);
        let (a, b, c) = (&values[0], &values[values.len().min(2) - 1], &values[values.len() - 1]);
        let graph = &mut self.graph;
        graph.batch += 1;
        Ok(match function {
            M::Noise => smallvec![graph.apply(Op::Noise, a)],
            M::Dot => smallvec![dot(graph, a, b)],
            M::Length => smallvec![length(graph, a)],
            M::Distance => {
                let difference = self.by_rows(ty, |graph, at| graph.add(a[at], -b[at]));
                smallvec![length(&mut self.graph, &difference)]
            }
            M::Cross => cross(graph, a, b),
            M::Normalize => {
                let square = dot(graph, a, a);
                let scale = graph.apply(Op::Rsqrt, &[square]);
                self.by_rows(ty, |graph, at| graph.multiply(a[at], scale))
            }
            M::Reflect => {
                let along = dot(graph, a, b);
                let twice = graph.add(along, along);
                self.by_rows(ty, |graph, at| multiply_add(graph, b[at], -twice, a[at]))
            }
            M::Refract => refract(graph, a, b, c[0]),
            M::FaceForward => {
                let along = dot(graph, b, c);
                let faces = graph.apply(Op::Less, &[along, Value::ZERO]);
                self.by_rows(ty, |graph, at| graph.select(faces, a[at], -a[at]))
            }
            M::Lit => lit(graph, a[0], b[0], c[0]),
            M::Any => {
                smallvec![a.iter().fold(Value::ZERO, |rest, &truth| graph.apply(Op::Or, &[rest, truth]))]
            }
            M::All => {
                smallvec![a.iter().fold(Value::ONE, |rest, &truth| graph.apply(Op::And, &[rest, truth]))]
            }
            M::Transpose => lines(a, ty.shape, true).into_iter().flatten().collect(),
            M::Determinant => smallvec![determinant(graph, a, ty.shape.rows().into())],
            M::MatrixProduct => self.product(a, ty.shape, b, self.module.numeric(arguments[1]).shape),
            _ => self.by_rows(ty, |graph, at| on_component(graph, function, [a[at], b[at], c[at]])),
        })
    }

    /// Whether a matrix's columns, and not its rows, are likely to fill registers.
    fn lies_in_columns(&self, matrix: &[Value], shape: Shape) -> bool {
        let origin = |value: Value| match self.graph[value.node()].op {
            Op::Pick => self.graph.operands(self.graph.operands(value.node())[1].node())[0].node(),
            _ => value.node(),
        };
        let home = |value: Value| match self.graph[origin(value)].op {
            Op::Number(_) => None,
            Op::Variable { variable, at } => {
                let held = &self.module.variables[variable];
                let majority =
                    if let Space::Uniform { majority, .. } = held.space { majority } else { Majority::Row };
                Some((Some(variable), held.ty.float_lane(at as usize, majority).register))
            }
            _ => Some((None, self.graph[value.node()].batch)),
        };
        let together = |other: usize| home(matrix[0]).is_some() && home(matrix[0]) == home(matrix[other]);
        let is_known = matrix.iter().all(|&value| self.graph.number(value).is_some());
        shape.rows() > 1
            && shape.columns() > 1
            && (is_known || together(shape.columns().into()) && !together(1))
    }

    /// Follows the way that the matrices lie in registers, so that nothing need be transposed.
    fn product(&mut self, a: &[Value], a_shape: Shape, b: &[Value], b_shape: Shape) -> Numbers {
        let (a_in_columns, b_in_columns) =
            (self.lies_in_columns(a, a_shape), self.lies_in_columns(b, b_shape));
        let (a_lines, b_lines) = (lines(a, a_shape, a_in_columns), lines(b, b_shape, b_in_columns));
        if !b_shape.is_matrix() {
            return if a_in_columns { self.blend(b, &a_lines) } else { self.dots(b, &a_lines) };
        }
        if a_in_columns {
            let columns = lines(b, b_shape, true)
                .iter()
                .flat_map(|weights| self.blend(weights, &a_lines))
                .collect::<Vec<_>>();
            return lines(&columns, Shape::Matrix { rows: b_shape.columns(), columns: a_shape.rows() }, true)
                .into_iter()
                .flatten()
                .collect();
        }
        let row = |row: &Numbers| {
            if b_in_columns { self.dots(row, &b_lines) } else { self.blend(row, &b_lines) }
        };
        a_lines.iter().flat_map(row).collect()
    }

    fn dots(&mut self, vector: &[Value], lines: &[Numbers]) -> Numbers {
        self.by_rows(Numeric::floats(lines.len() as u8), |graph, at| dot(graph, vector, &lines[at]))
    }

    /// The sum of the lines, each times its weight.
    fn blend(&mut self, weights: &[Value], lines: &[Numbers]) -> Numbers {
        self.by_rows(Numeric::floats(lines[0].len() as u8), |graph, at| {
            weights
                .iter()
                .zip(lines)
                .fold(Value::ZERO, |sum, (&weight, line)| multiply_add(graph, weight, line[at], sum))
        })
    }
}

/// The rows of a matrix, or its columns.
fn lines(matrix: &[Value], shape: Shape, by_columns: bool) -> SmallVec<[Numbers; 4]> {
    let width = usize::from(shape.columns());
    match by_columns {
        true => {
            (0..width).map(|column| matrix.iter().skip(column).step_by(width).copied().collect()).collect()
        }
        false => matrix.chunks(width).map(Numbers::from_slice).collect(),
    }
}

fn multiply_add(graph: &mut Graph, a: Value, b: Value, c: Value) -> Value {
    let product = graph.multiply(a, b);
    graph.add(product, c)
}

fn on_component(graph: &mut Graph, function: MathFunction, [x, y, z]: [Value; 3]) -> Value {
    use MathFunction as M;
    let op = match function {
        M::Min => return graph.apply(Op::Min, &[x, y]),
        M::Max => return graph.apply(Op::Max, &[x, y]),
        M::Pow => return graph.apply(Op::Pow, &[x, y]),
        M::Atan2 => return graph.apply(Op::Atan2, &[x, y]),
        M::Atan => return graph.apply(Op::Atan2, &[x, Value::ONE]),
        M::Ceil => return -graph.apply(Op::Floor, &[-x]),
        M::Degrees => return graph.with(Op::Multiply, x, 1f64.to_degrees()),
        M::Radians => return graph.with(Op::Multiply, x, 1f64.to_radians()),
        M::NonZero => Op::NonZero,
        M::Abs => Op::Abs,
        M::Saturate => Op::Saturate,
        M::Floor => Op::Floor,
        M::Trunc => Op::Trunc,
        M::Frac => Op::Frac,
        M::Sqrt => Op::Sqrt,
        M::Rsqrt => Op::Rsqrt,
        M::Exp2 => Op::Exp2,
        M::Log2 => Op::Log2,
        M::Sin => Op::Sin,
        M::Cos => Op::Cos,
        M::Asin => Op::Asin,
        M::Acos => Op::Acos,
        M::IsNan => Op::IsNan,
        M::IsInfinite => Op::IsInfinite,
        M::Ddx => Op::Ddx,
        M::Ddy => Op::Ddy,
        _ => return compound(graph, function, [x, y, z]),
    };
    graph.apply(op, &[x])
}

/// The functions of single numbers that take several operations.
fn compound(graph: &mut Graph, function: MathFunction, [x, y, z]: [Value; 3]) -> Value {
    use MathFunction as M;
    let exp = |graph: &mut Graph, x: Value, factor: f64| {
        let scaled = graph.with(Op::Multiply, x, factor * LOG2_E);
        graph.apply(Op::Exp2, &[scaled])
    };
    match function {
        M::Sign => {
            let [positive, negative] = [-x, x].map(|each| graph.apply(Op::Less, &[each, Value::ZERO]));
            graph.add(positive, -negative)
        }
        M::Clamp => {
            let above = graph.apply(Op::Max, &[x, y]);
            graph.apply(Op::Min, &[above, z])
        }
        M::Round if graph.bounds(x).is_whole => x,
        M::Round => {
            let raised = graph.with(Op::Add, x, 0.5);
            graph.apply(Op::Floor, &[raised])
        }
        M::Lerp if graph.bounds(z).is_truth() => graph.select(z, y, x),
        M::Lerp => {
            let span = graph.add(y, -x);
            multiply_add(graph, z, span, x)
        }
        M::Step => {
            let is_below = graph.apply(Op::Less, &[y, x]);
            graph.not(is_below)
        }
        M::SmoothStep => {
            let (along, width) = (graph.add(z, -x), graph.add(y, -x));
            let ratio = divide(graph, along, width);
            let t = graph.apply(Op::Saturate, &[ratio]);
            let (slope, square) = (graph.with(Op::Multiply, t, -2.0), graph.multiply(t, t));
            let ease = graph.with(Op::Add, slope, 3.0);
            graph.multiply(ease, square)
        }
        M::Exp => exp(graph, x, 1.0),
        M::Log => {
            let binary = graph.apply(Op::Log2, &[x]);
            graph.with(Op::Multiply, binary, LN_2)
        }
        M::Tan => {
            let [sin, cos] = [Op::Sin, Op::Cos].map(|op| graph.apply(op, &[x]));
            graph.apply(Op::Divide, &[sin, cos])
        }
        M::Cosh | M::Sinh => {
            let [up, down] = [1.0, -1.0].map(|sign| exp(graph, x, sign));
            let twice = graph.add(up, down.negated_if(function == M::Sinh));
            graph.with(Op::Multiply, twice, 0.5)
        }
        M::Tanh => {
            // In this form a large argument gives 1, not infinity over infinity.
            let (power, minus_two) = (exp(graph, x, 2.0), graph.constant(-2.0));
            let sum = graph.add(power, Value::ONE);
            let part = graph.apply(Op::Divide, &[minus_two, sum]);
            graph.add(part, Value::ONE)
        }
        // `fwidth`: the callers have dealt with every other function.
        _ => {
            let [across, down] = [Op::Ddx, Op::Ddy].map(|op| graph.apply(op, &[x]));
            let [across, down] = [across, down].map(|change| graph.apply(Op::Abs, &[change]));
            graph.add(across, down)
        }
    }
}

fn divide(graph: &mut Graph, dividend: Value, divisor: Value) -> Value {
    let divisor = graph.apply(Op::NonZero, &[divisor]);
    graph.apply(Op::Divide, &[dividend, divisor])
}

fn dot(graph: &mut Graph, left: &[Value], right: &[Value]) -> Value {
    let terms = left.iter().zip(right).filter(|&(&a, &b)| a != Value::ZERO && b != Value::ZERO);
    let (left, right): (Numbers, Numbers) = terms.map(|(&a, &b)| (a, b)).unzip();
    match (&left[..], &right[..]) {
        ([], _) => Value::ZERO,
        (&[a], &[b]) => graph.multiply(a, b),
        _ => graph.apply(Op::Dot, &left.into_iter().chain(right).collect::<SmallVec<[_; 8]>>()),
    }
}

fn length(graph: &mut Graph, vector: &[Value]) -> Value {
    if let &[only] = vector {
        return graph.apply(Op::Abs, &[only]);
    }
    let square = dot(graph, vector, vector);
    graph.apply(Op::Sqrt, &[square])
}

fn cross(graph: &mut Graph, a: &[Value], b: &[Value]) -> Numbers {
    let lane = |lane: usize| {
        let (next, last) = ((lane + 1) % 3, (lane + 2) % 3);
        let back = graph.multiply(a[last], b[next]);
        let ahead = graph.multiply(a[next], b[last]);
        graph.add(ahead, -back)
    };
    (0..3).map(lane).collect()
}

fn refract(graph: &mut Graph, incident: &[Value], normal: &[Value], ratio: Value) -> Numbers {
    let along = dot(graph, incident, normal);
    let (sine_squared, ratio_squared) =
        (multiply_add(graph, -along, along, Value::ONE), graph.multiply(ratio, ratio));
    let cosine_squared = multiply_add(graph, -ratio_squared, sine_squared, Value::ONE);
    let cosine = graph.apply(Op::Sqrt, &[cosine_squared]);
    let reflects = graph.apply(Op::Less, &[cosine_squared, Value::ZERO]);
    let depth = multiply_add(graph, ratio, along, cosine);
    graph.batch += 1;
    let lane = |(&incident, &normal)| {
        let inward = graph.multiply(depth, normal);
        let bent = multiply_add(graph, ratio, incident, -inward);
        graph.select(reflects, Value::ZERO, bent)
    };
    incident.iter().zip(normal).map(lane).collect()
}

fn lit(graph: &mut Graph, diffuse: Value, specular: Value, exponent: Value) -> Numbers {
    let above = graph.with(Op::Max, exponent, -MathFunction::MAX_LIT_EXPONENT);
    let exponent = graph.with(Op::Min, above, MathFunction::MAX_LIT_EXPONENT);
    let (weaker, power) =
        (graph.apply(Op::Min, &[diffuse, specular]), graph.apply(Op::Pow, &[specular, exponent]));
    let is_lit = graph.apply(Op::Less, &[Value::ZERO, weaker]);
    smallvec![
        Value::ONE,
        graph.apply(Op::Max, &[diffuse, Value::ZERO]),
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
            dot(graph, &matrix[..3], &area)
        }
        _ => (0..side).fold(Value::ZERO, |sum, column| {
            let minor: Vec<_> =
                (side..matrix.len()).filter(|at| at % side != column).map(|at| matrix[at]).collect();
            let minor = determinant(graph, &minor, side - 1);
            multiply_add(graph, matrix[column], minor.negated_if(column % 2 == 1), sum)
        }),
    }
}

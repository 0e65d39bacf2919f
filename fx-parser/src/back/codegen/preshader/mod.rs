//! Preshaders, for a shader's constants and for a state's value.
//!
//! They keep to forms in which D3DX and MojoShader agree. The latter's `exp` and `log` are to base e, and its
//! `log` and `rsq` heed the sign.

mod code;

use super::select::entry_of;
use super::{CodegenError, Result};
use crate::binary::preshader::{Opcode, Preshader, TEXEL_POSITION, TEXEL_SIZE};
use crate::ir::symbolic::{Allowance, Graph, NodeId, Op, Options, Value};
use crate::ir::{MathFunction, Program, Semantic, Space, Usage};
use code::{Code, Operand};

/// Splits off the last 8 of a double's 53 bits.
const SPLITTER: f64 = 257.0;
/// Keeps a logarithm from 0, for which a preshader gives 0.
const TINY: f64 = 1e-300;

pub(super) fn can_compute(op: Op) -> bool {
    !matches!(
        op,
        Op::Bits(_)
            | Op::Whole
            | Op::Ddx
            | Op::Ddy
            | Op::Sample { .. }
            | Op::Channel(_)
            | Op::During(..)
            | Op::After(..)
    )
}

/// The program's result goes to the float outputs, from the first on.
pub(crate) fn generate_expression(program: &Program, allowance: &Allowance) -> Result<Preshader> {
    let trace = allowance.run(program, Options::default())?;
    generate(&trace.graph, program, &(0..).zip(trace.result).collect::<Vec<_>>(), true)
}

/// The program's `COLOR0` goes to the first float output.
pub(crate) fn generate_texture_shader(program: &Program, allowance: &Allowance) -> Result<Preshader> {
    let trace = allowance.run(program, Options::default())?;
    if trace.discards != Value::ZERO {
        return Err(CodegenError::Needs("to discard a texel"));
    }
    let space = Space::Output(Semantic::new(Usage::Color, 0));
    let colour = trace.outputs.iter().find(|output| program.module.variables[output.0].space == space);
    let lanes = colour.map_or([None; 4], |output| output.1).into_iter();
    let values = lanes
        .zip([Value::ZERO, Value::ZERO, Value::ZERO, Value::ONE])
        .map(|(lane, unset)| lane.unwrap_or(unset));
    generate(&trace.graph, program, &(0..).zip(values).collect::<Vec<_>>(), false)
}

/// Writes each value to the float output with its number. With `is_cut`, fractions may be cut off them.
pub(super) fn generate(
    graph: &Graph,
    program: &Program,
    outputs: &[(u32, Value)],
    is_cut: bool,
) -> Result<Preshader> {
    let uses = graph.uses(outputs.iter().map(|it| it.1));
    let live = || graph.ids().filter(|node| uses[node.index()] > 0);
    let mut cut = vec![is_cut; uses.len()];
    for node in live().rev() {
        if cut[node.index()]
            || matches!(graph[node].op, Op::Floor | Op::Trunc | Op::Frac | Op::Less | Op::Equal)
        {
            graph.operands(node).iter().for_each(|operand| cut[operand.node().index()] = true);
        }
    }
    let mut writer = Writer {
        graph,
        code: Code::with_capacity(2 * live().count()),
        made: vec![Operand::from(0.0); uses.len()],
    };
    for node in live() {
        writer.code.batch = graph[node].batch;
        writer.made[node.index()] = match graph[node].op {
            Op::Number(bits) => f64::from_bits(bits).into(),
            Op::Variable { variable, at } => match program.module.variables[variable].space {
                Space::PixelPosition => Operand::Texel(4 * TEXEL_POSITION + at),
                Space::Input { semantic, .. } if semantic.usage == Usage::PointSize => {
                    Operand::Texel(4 * TEXEL_SIZE + at)
                }
                _ => {
                    let index = entry_of(program, variable)
                        .ok_or(CodegenError::Needs("what only a shader can read"))?;
                    let entry = &program.constants[index];
                    Operand::input(index, entry.ty.float_lane(at as usize, entry.majority))
                }
            },
            Op::List => continue,
            op if can_compute(op) => writer.node(node, cut[node.index()]),
            _ => return Err(CodegenError::Needs("an operation that no preshader has")),
        };
    }
    let outputs: Vec<_> = outputs.iter().map(|&(offset, value)| (offset, writer.value(value))).collect();
    writer.code.finish(&program.constants, &outputs)
}

struct Writer<'a> {
    graph: &'a Graph,
    code: Code,
    made: Vec<Operand>,
}

impl Writer<'_> {
    fn value(&mut self, value: Value) -> Operand {
        let made = self.made[value.node().index()];
        if value.is_negated() { self.code.negate(made) } else { made }
    }

    fn magnitude(&mut self, value: Value) -> Operand {
        let made = self.value(value);
        if self.graph.bounds(value).low >= 0.0 { made } else { self.code.abs(made) }
    }

    fn node(&mut self, node: NodeId, is_cut: bool) -> Operand {
        let (op, operands) = (self.graph[node].op, self.graph.operands(node));
        let (first, last) = (operands[0], operands[operands.len() - 1]);
        let (a, may_be_zero) = (self.value(first), !self.graph.bounds(first).excludes_zero());
        let b = if op == Op::Pick { a } else { self.value(last) };
        let same = match op {
            Op::Add => Opcode::Add,
            Op::Multiply | Op::And => Opcode::Mul,
            Op::Min => Opcode::Min,
            Op::Max | Op::Or => Opcode::Max,
            Op::Less => Opcode::Lt,
            Op::Atan2 if last != Value::ONE => Opcode::Atan2,
            Op::Atan2 => return self.code.apply(Opcode::Atan, &[a]),
            Op::Frac => return self.code.apply(Opcode::Frc, &[a]),
            Op::Sin => return self.code.apply(Opcode::Sin, &[a]),
            Op::Cos => return self.code.apply(Opcode::Cos, &[a]),
            Op::Not => return self.code.apply(Opcode::Lt, &[a, 0.5.into()]),
            Op::NonZero => return self.code.apply(Opcode::Add, &[a, MathFunction::HUGE.recip().into()]),
            Op::Abs => return self.code.abs(a),
            Op::Saturate => return self.code.clamp(a, 0.0),
            Op::Floor => return self.code.floor(a),
            Op::Trunc => return self.code.trunc(a),
            Op::Equal => return self.code.equal(a, b),
            Op::Asin | Op::Acos => {
                let held = if self.graph.bounds(first).lies_within(-1.0, 1.0) {
                    a
                } else {
                    self.code.clamp(a, -1.0)
                };
                return self.code.apply(if op == Op::Asin { Opcode::Asin } else { Opcode::Acos }, &[held]);
            }
            Op::Select => {
                let accept = self.value(operands[1]);
                return self.code.select(a, accept, b);
            }
            Op::Pick => return self.pick(a, last),
            Op::Dot | Op::Noise => {
                let values: Vec<_> = operands.iter().map(|&value| self.value(value)).collect();
                return if op == Op::Dot { self.code.dot(&values) } else { self.code.noise(&values) };
            }
            Op::Divide => return self.divide([a, b], last, is_cut),
            Op::IntDivide | Op::Remainder => return self.divide_whole([a, b], last, op == Op::Remainder),
            _ => {
                let magnitude = if op == Op::Exp2 { a } else { self.magnitude(first) };
                return self.of_magnitude(op, magnitude, b, may_be_zero);
            }
        };
        self.code.apply(same, &[a, b])
    }

    fn of_magnitude(&mut self, op: Op, x: Operand, y: Operand, may_be_zero: bool) -> Operand {
        let code = &mut self.code;
        let logarithm = |code: &mut Code| {
            let x = if may_be_zero { code.apply(Opcode::Add, &[x, TINY.into()]) } else { x };
            code.apply(Opcode::Log, &[x])
        };
        let power = |code: &mut Code, logarithm, exponent| {
            let scaled = code.apply(Opcode::Mul, &[logarithm, exponent]);
            code.apply(Opcode::Exp, &[scaled])
        };
        let (of_two, root) = (code.apply(Opcode::Log, &[2.0.into()]), code.apply(Opcode::Rsq, &[x]));
        match op {
            Op::Sqrt => code.apply(Opcode::Rcp, &[root]),
            Op::Rsqrt if may_be_zero => code.apply(Opcode::Min, &[root, MathFunction::HUGE.into()]),
            Op::Rsqrt => root,
            Op::Exp2 => power(code, of_two, x),
            Op::Log2 => {
                let (logarithm, scale) = (logarithm(code), code.apply(Opcode::Rcp, &[of_two]));
                code.apply(Opcode::Mul, &[logarithm, scale])
            }
            Op::Pow => {
                let logarithm = logarithm(code);
                let result = power(code, logarithm, y);
                if may_be_zero {
                    code.apply(Opcode::Min, &[result, MathFunction::MAX_POW_EXPONENT.exp2().into()])
                } else {
                    result
                }
            }
            Op::IsInfinite => code.apply(Opcode::Lt, &[f64::from(f32::MAX).into(), x]),
            _ => {
                let is_number = code.apply(Opcode::Ge, &[x, 0.0.into()]);
                code.apply(Opcode::Lt, &[is_number, 0.5.into()])
            }
        }
    }

    /// A preshader has no division that works. Where a fraction is cut off, a whole quotient must be whole,
    /// and 49 times the reciprocal of 49 is less than 1.
    fn divide(&mut self, [a, b]: [Operand; 2], divisor: Value, is_cut: bool) -> Operand {
        let code = &mut self.code;
        let reciprocal = code.apply(Opcode::Rcp, &[b]);
        let product = code.apply(Opcode::Mul, &[a, reciprocal]);
        let mut quotient = product;
        if is_cut && a != 1.0.into() {
            // Veltkamp's splitting rounds away the last bits, in which the reciprocal's error lies.
            let large = code.apply(Opcode::Mul, &[product, SPLITTER.into()]);
            let rest = code.subtract(large, product);
            quotient = code.subtract(large, rest);
        }
        if self.graph.bounds(divisor).excludes_zero() || self.graph[divisor.node()].op == Op::NonZero {
            return quotient;
        }
        let [is_nothing, is_infinite] = [a, b].map(|each| code.equal(each, 0.0.into()));
        let quotient = code.select(is_infinite, product, quotient);
        code.select(is_nothing, 0.0.into(), quotient)
    }

    /// The whole part of a quotient, or what that leaves. Either is 0 for a divisor of 0.
    fn divide_whole(&mut self, [a, b]: [Operand; 2], divisor: Value, is_remainder: bool) -> Operand {
        let quotient = self.divide([a, b], divisor, true);
        let code = &mut self.code;
        let whole = code.trunc(quotient);
        let taken = code.apply(Opcode::Mul, &[whole, b]);
        let result = if is_remainder { code.subtract(a, taken) } else { whole };
        let is_undefined = code.equal(b, 0.0.into());
        if self.graph.bounds(divisor).excludes_zero() {
            result
        } else {
            code.select(is_undefined, 0.0.into(), result)
        }
    }

    fn pick(&mut self, index: Operand, list: Value) -> Operand {
        let options = self.graph.operands(list.node());
        let first = self.value(options[0]);
        options.iter().enumerate().skip(1).fold(first, |chosen, (at, &option)| {
            let (option, past) = (self.value(option), self.code.subtract(index, (at as f64).into()));
            self.code.apply(Opcode::Cmp, &[past, option, chosen])
        })
    }
}

//! Spells out as a formula what a program for the CPU gives when it is run on unknown parameters.

use fx_parser::ir::symbolic::{Allowance, Graph, NodeId, Op, Options, Value};
use fx_parser::ir::{BinaryOp, MathFunction, Module, Program, Space};

use super::formula::Operation::{self, *};
use super::formula::{Numbers, Steps};

/// What all of an effect's formulas may take. After that, each gets only enough for a short one.
pub(super) fn allowance() -> Allowance {
    Allowance::new(1 << 21, 1 << 11..=1 << 20)
}

/// The steps of what a program returns, or `None` if no formula can give it. Parameters are known by
/// the names of their variables.
pub(super) fn trace(program: &Program, steps: &mut Steps, allowance: &Allowance) -> Option<Numbers> {
    let trace = allowance.run(program, Options::default()).ok()?;
    let (graph, uses) = (&trace.graph, trace.graph.uses(trace.roots()));
    let mut speller = Speller { module: &program.module, graph, steps, made: vec![0; uses.len()] };
    for node in graph
        .ids()
        .filter(|&node| uses[node.index()] > 0 && !matches!(graph[node].op, Op::List | Op::Number(_)))
    {
        speller.made[node.index()] = speller.node(node)?;
    }
    Some(trace.result.iter().map(|&value| speller.value(value)).collect())
}

struct Speller<'a> {
    module: &'a Module,
    graph: &'a Graph,
    steps: &'a mut Steps,
    /// The step of each node.
    made: Vec<usize>,
}

impl Speller<'_> {
    fn value(&mut self, value: Value) -> usize {
        match self.graph.number(value) {
            Some(number) => self.steps.number(number),
            None if value.is_negated() => self.steps.with(Multiply, self.made[value.node().index()], -1.0),
            None => self.made[value.node().index()],
        }
    }

    fn node(&mut self, node: NodeId) -> Option<usize> {
        let (op, mut operands) = (self.graph[node].op, self.graph.operands(node).to_vec());
        match (op, &operands[..]) {
            (Op::Variable { variable, at }, _) => {
                let held =
                    Some(&self.module.variables[variable]).filter(|it| it.space == Space::Parameter)?;
                return self.steps.parameter(&held.name, at as usize..at as usize + 1).pop();
            }
            (Op::Add, &[a, b]) if b.is_negated() => {
                let operands = [self.value(a), self.value(-b)];
                return Some(self.steps.apply(Subtract, &operands));
            }
            (Op::Pick, &[index, list]) => operands = [&[index], self.graph.operands(list.node())].concat(),
            _ => {}
        }
        let operands: Numbers = operands.into_iter().map(|value| self.value(value)).collect();
        spell(self.steps, op, &operands)
    }
}

/// Applies each operation in turn, with its constant as the second operand if it has one.
fn chain(steps: &mut Steps, first: usize, operations: &[(Operation, Option<f64>)]) -> usize {
    operations.iter().fold(first, |a, &(op, b)| match b {
        Some(b) => steps.with(op, a, b),
        None => steps.apply(op, &[a]),
    })
}

/// An operation of the graph, in the few that formulas have.
fn spell(steps: &mut Steps, op: Op, of: &[usize]) -> Option<usize> {
    let (&a, &b) = (of.first()?, of.last()?);
    let same = match op {
        Op::Add => Add,
        Op::Multiply | Op::And => Multiply,
        Op::Divide => Divide,
        Op::Remainder => Remainder,
        Op::Min => Min,
        Op::Max | Op::Or => Max,
        Op::Less => Less,
        Op::Equal => Equal,
        Op::Select => Select,
        Op::Pick => Pick,
        Op::Bits(BinaryOp::BitAnd) => And,
        Op::Bits(BinaryOp::BitOr) => Or,
        Op::Abs => Abs,
        Op::Floor => Floor,
        Op::Trunc => Trunc,
        Op::Sin => Sin,
        Op::Cos => Cos,
        Op::Atan2 => Atan2,
        Op::Not => return Some(steps.not(a)),
        Op::Saturate => return Some(chain(steps, a, &[(Max, Some(0.0)), (Min, Some(1.0))])),
        Op::Sqrt => return Some(chain(steps, a, &[(Abs, None), (Pow, Some(0.5))])),
        Op::Rsqrt => {
            return Some(chain(steps, a, &[(Abs, None), (Pow, Some(-0.5)), (Min, Some(MathFunction::HUGE))]));
        }
        Op::Log2 => return Some(chain(steps, a, &[(Abs, None), (Log2, None)])),
        _ => return compound(steps, op, of, [a, b]),
    };
    Some(steps.apply(same, of))
}

fn compound(steps: &mut Steps, op: Op, of: &[usize], [a, b]: [usize; 2]) -> Option<usize> {
    let (last, operands) = match op {
        Op::IntDivide => {
            let quotient = steps.apply(Divide, of);
            (Select, vec![b, steps.apply(Trunc, &[quotient]), steps.number(0.0)])
        }
        Op::Bits(BinaryOp::BitXor) => (Subtract, [Or, And].map(|op| steps.apply(op, of)).into()),
        Op::Bits(shift) => {
            let base = steps.number(if shift == BinaryOp::ShiftLeft { 2.0 } else { 0.5 });
            let factor = steps.apply(Pow, &[base, b]);
            (Floor, vec![steps.apply(Multiply, &[a, factor])])
        }
        Op::NonZero => (Select, vec![a, a, steps.number(MathFunction::HUGE.recip())]),
        Op::Frac => (Subtract, vec![a, steps.apply(Floor, &[a])]),
        Op::Pow => (Pow, vec![steps.apply(Abs, &[a]), b]),
        Op::Exp2 => (Pow, vec![steps.number(2.0), a]),
        Op::Asin | Op::Acos => {
            let rest = [
                (Pow, Some(2.0)),
                (Multiply, Some(-1.0)),
                (Add, Some(1.0)),
                (Max, Some(0.0)),
                (Pow, Some(0.5)),
            ];
            let other = chain(steps, a, &rest);
            (Atan2, if op == Op::Asin { vec![a, other] } else { vec![other, a] })
        }
        Op::Dot => {
            let (left, right) = of.split_at(of.len() / 2);
            let products: Numbers =
                left.iter().zip(right).map(|(&a, &b)| steps.apply(Multiply, &[a, b])).collect();
            return products.into_iter().reduce(|sum, product| steps.apply(Add, &[sum, product]));
        }
        _ => return None,
    };
    Some(steps.apply(last, &operands))
}

//! Turns a program for the CPU into a formula, by running it on unknown parameters.
//!
//! Both sides of a branch are run, and each store is made to depend on whether it is reached.

use std::f64::consts::{E, LN_2};

use fx_parser::ir::{
    BinaryOp, Direction, Expr, ExpressionKind, Function, Handle, Loop, MathFunction, Module, ScalarKind,
    Space, Statement, UnaryOp,
};

use super::formula::Operation::{self, *};
use super::formula::Steps;

/// The work that one formula may take, in statements, numbers moved and steps.
const MAX_WORK: usize = 1 << 20;
/// How deep expressions, blocks and calls may nest, together.
const MAX_DEPTH: usize = 128;

/// The step of each number in a value.
type Numbers = Vec<usize>;

/// The steps of what `entry` returns, or `None` if no formula can give it. Parameters are known by
/// the names of their variables.
pub(super) fn trace(module: &Module, entry: Handle<Function>, steps: &mut Steps) -> Option<Numbers> {
    let [never, reached] = [0.0, 1.0].map(|truth| steps.number(truth));
    let variables = vec![None; module.variables.len()];
    Tracer { module, steps, variables, never, reached, work: 0, depth: 0 }.call(entry, &[])
}

struct Tracer<'a> {
    module: &'a Module,
    steps: &'a mut Steps,
    variables: Vec<Option<Numbers>>,
    /// Zero.
    never: usize,
    /// Whether the present statement runs.
    reached: usize,
    work: usize,
    depth: usize,
}

/// How the code so far has left its loop or function.
struct Exits {
    broke: usize,
    continued: usize,
    result: Numbers,
}

impl Tracer<'_> {
    fn nested<T>(&mut self, work: usize, run: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        self.work = self.work.saturating_add(work).saturating_add(1);
        self.depth += 1;
        let fits = self.depth <= MAX_DEPTH && self.work.saturating_add(self.steps.len()) <= MAX_WORK;
        let outcome = if fits { run(self) } else { None };
        self.depth -= 1;
        outcome
    }

    fn call(&mut self, function: Handle<Function>, arguments: &[Expr]) -> Option<Numbers> {
        let function = &self.module.functions[function];
        let values = self.values(arguments)?;
        for (argument, value) in function.arguments.iter().zip(values) {
            self.variables[argument.variable.index()] =
                (argument.direction != Direction::Out).then_some(value);
        }
        let (reached, mut exits) =
            (self.reached, Exits { broke: self.never, continued: self.never, result: Vec::new() });
        self.block(&function.body, &mut exits)?;
        self.reached = reached;
        for (argument, &place) in function.arguments.iter().zip(arguments) {
            if argument.direction != Direction::In {
                let value = self.variable(argument.variable)?.clone();
                self.store(place, value)?;
            }
        }
        exits.result.resize(function.result.as_ref().map_or(0, |ty| ty.components()), self.never);
        Some(exits.result)
    }

    fn block(&mut self, block: &[Statement], exits: &mut Exits) -> Option<()> {
        block.iter().try_for_each(|statement| match self.steps.known(self.reached) {
            Some(0.0) => Some(()),
            _ => self.nested(0, |tracer| tracer.statement(statement, exits)),
        })
    }

    /// Goes on only where `condition` holds, and gives where it does not.
    fn require(&mut self, condition: Expr) -> Option<usize> {
        let holds = self.value(condition)?[0];
        let fails = self.steps.not(holds);
        let otherwise = self.steps.apply(Multiply, &[self.reached, fails]);
        self.reached = self.steps.apply(Multiply, &[self.reached, holds]);
        Some(otherwise)
    }

    /// Adds the present path to `paths`, and ends it.
    fn leave(&mut self, paths: usize) -> usize {
        let reached = std::mem::replace(&mut self.reached, self.never);
        self.steps.apply(Add, &[paths, reached])
    }

    fn statement(&mut self, statement: &Statement, exits: &mut Exits) -> Option<()> {
        match statement {
            Statement::Declare { variable, value: None } => self.variables[variable.index()] = None,
            &Statement::Declare { variable, value: Some(value) } => {
                self.variables[variable.index()] = Some(self.value(value)?)
            }
            &Statement::Store { place, value } => {
                self.value(value).and_then(|value| self.store(place, value))?
            }
            Statement::Call { function, arguments, result } => {
                let value = self.call(*function, arguments)?;
                if let Some(result) = result {
                    self.variables[result.index()] = Some(value);
                }
            }
            Statement::If { condition, accept, reject, .. } => {
                let otherwise = self.require(*condition)?;
                self.block(accept, exits)?;
                let accepted = std::mem::replace(&mut self.reached, otherwise);
                self.block(reject, exits)?;
                self.reached = self.leave(accepted);
            }
            Statement::Loop(repeat) => self.repeat(repeat, exits)?,
            Statement::Break => exits.broke = self.leave(exits.broke),
            Statement::Continue => exits.continued = self.leave(exits.continued),
            Statement::Return(value) => {
                let mut value = value.map_or(Some(Vec::new()), |value| self.value(value))?;
                for (new, &old) in value.iter_mut().zip(&exits.result) {
                    *new = self.steps.apply(Select, &[self.reached, *new, old]);
                }
                (exits.result, self.reached) = (value, self.never);
            }
            Statement::Discard => return None,
        }
        Some(())
    }

    fn repeat(&mut self, repeat: &Loop, exits: &mut Exits) -> Option<()> {
        let outer = (std::mem::replace(&mut exits.broke, self.never), exits.continued);
        while self.steps.known(self.reached) != Some(0.0) {
            self.nested(0, |_| Some(()))?;
            if let Some(condition) = repeat.condition {
                let ended = self.require(condition)?;
                exits.broke = self.steps.apply(Add, &[exits.broke, ended]);
            }
            exits.continued = self.never;
            self.block(&repeat.body, exits)?;
            self.reached = self.leave(exits.continued);
            self.block(&repeat.step, exits)?;
            if let Some(until) = repeat.until {
                let again = self.require(until)?;
                (exits.broke, self.reached) = (self.leave(exits.broke), again);
            }
        }
        self.reached = exits.broke;
        (exits.broke, exits.continued) = outer;
        Some(())
    }

    fn variable(&mut self, handle: Handle<fx_parser::ir::Variable>) -> Option<&mut Numbers> {
        let variable = &self.module.variables[handle];
        if self.variables[handle.index()].is_none() {
            let len = Some(variable.ty.components()).filter(|&len| len <= MAX_WORK)?;
            self.variables[handle.index()] = Some(match &variable.space {
                Space::Parameter => self.steps.parameter(&variable.name, 0..len),
                Space::Constant(constant) => {
                    (0..len).map(|index| self.steps.number(constant.get(index))).collect()
                }
                Space::Local | Space::Private => vec![self.never; len],
                _ => return None,
            });
        }
        self.variables[handle.index()].as_mut()
    }

    /// Which of its variable's numbers a place holds, if that is known.
    fn offsets(&mut self, place: Expr) -> Option<Vec<usize>> {
        let len = self.module.ty(place).components();
        let (base, first) = match *self.module.kind(place) {
            ExpressionKind::Member { base, index } => {
                (base, self.module.ty(base).member_offset(index as usize))
            }
            ExpressionKind::Index { base, index } => {
                let index = self.value(index)?[0];
                (base, (self.steps.known(index)? as usize).saturating_mul(len))
            }
            ExpressionKind::Swizzle { base, pattern } => {
                return Some(swizzled(&self.offsets(base)?, pattern));
            }
            _ => return Some((0..len).collect()),
        };
        Some(self.offsets(base)?.get(first..)?.get(..len)?.to_vec())
    }

    fn store(&mut self, place: Expr, value: Numbers) -> Option<()> {
        let root = self.module.root_variable(place)?;
        self.work += self.variable(root)?.len();
        for (offset, new) in self.offsets(place)?.into_iter().zip(value) {
            let old = self.variable(root)?[offset];
            self.variable(root)?[offset] = self.steps.apply(Select, &[self.reached, new, old]);
        }
        Some(())
    }

    fn values(&mut self, list: &[Expr]) -> Option<Vec<Numbers>> {
        list.iter().map(|&expr| self.value(expr)).collect()
    }

    fn value(&mut self, expr: Expr) -> Option<Numbers> {
        self.nested(self.module.ty(expr).components(), |tracer| tracer.compute(expr))
    }

    fn compute(&mut self, expr: Expr) -> Option<Numbers> {
        let module = self.module;
        let len = module.ty(expr).components();
        match module.kind(expr) {
            &ExpressionKind::Variable(variable) => self.variable(variable).cloned(),
            ExpressionKind::Call { function, arguments } => self.call(*function, arguments),
            ExpressionKind::Sample(_) => None,
            kind => {
                let mut operands = Vec::new();
                kind.for_each_operand(|operand| operands.push(operand));
                let values = self.values(&operands)?;
                if let ExpressionKind::Compose(_) = kind {
                    return Some(values.concat());
                }
                (0..len).map(|lane| self.lane(expr, &values, lane)).collect()
            }
        }
    }

    /// One number of an expression whose operands have these values.
    fn lane(&mut self, expr: Expr, values: &[Numbers], lane: usize) -> Option<usize> {
        let (module, steps) = (self.module, &mut *self.steps);
        let own: Vec<_> = values.iter().map(|value| value[lane.min(value.len() - 1)]).collect();
        Some(match *module.kind(expr) {
            ExpressionKind::Constant(ref constant) => steps.number(constant.get(lane)),
            ExpressionKind::Member { base, index } => {
                values[0][module.ty(base).member_offset(index as usize) + lane]
            }
            ExpressionKind::Index { .. } => {
                let elements = values[0].iter().skip(lane).step_by(module.ty(expr).components());
                self.work += values[0].len() / module.ty(expr).components();
                steps.apply(Pick, &values[1].iter().chain(elements).copied().collect::<Vec<_>>())
            }
            ExpressionKind::Swizzle { pattern, .. } => swizzled(&values[0], pattern)[lane],
            ExpressionKind::Splat(_) => own[0],
            ExpressionKind::Convert(value) => {
                let (from, to) = (module.numeric(value), module.numeric(expr));
                let [wide, narrow] = [from, to].map(|ty| usize::from(ty.shape.columns()));
                let number = values[0][lane / narrow * wide + lane % narrow];
                match to.kind() {
                    kind if kind >= from.kind() => number,
                    ScalarKind::Bool => steps.truth(number),
                    _ => steps.apply(Trunc, &[number]),
                }
            }
            ExpressionKind::Unary { op: UnaryOp::Not, .. } => steps.not(own[0]),
            ExpressionKind::Unary { .. } => steps.with(Multiply, own[0], -1.0),
            ExpressionKind::Binary { op, .. } => {
                binary(steps, op, module.numeric(expr).kind(), own[0], own[1])
            }
            ExpressionKind::Select { .. } => steps.apply(Select, &own),
            ExpressionKind::Math { function, ref arguments } => {
                let columns = usize::from(module.numeric(*arguments.last()?).shape.columns());
                let column = |matrix: &[usize], at| {
                    matrix.iter().skip(at).step_by(columns).copied().collect::<Vec<_>>()
                };
                match function {
                    MathFunction::MatrixProduct if module.numeric(arguments[1]).shape.is_matrix() => {
                        let right = column(&values[1], lane % columns);
                        dot(steps, &values[0][lane / columns * right.len()..], &right)
                    }
                    MathFunction::MatrixProduct => dot(steps, &values[0][lane * columns..], &values[1]),
                    MathFunction::Transpose => {
                        let rows = values[0].len() / columns;
                        column(&values[0], lane / rows)[lane % rows]
                    }
                    _ => math(steps, function, values, &own, lane)?,
                }
            }
            _ => return None,
        })
    }
}

fn swizzled(numbers: &[usize], pattern: fx_parser::ir::Swizzle) -> Numbers {
    pattern.components().iter().map(|&component| numbers[usize::from(component)]).collect()
}

fn dot(steps: &mut Steps, left: &[usize], right: &[usize]) -> usize {
    let products: Numbers = left.iter().zip(right).map(|(&a, &b)| steps.apply(Multiply, &[a, b])).collect();
    products[1..].iter().fold(products[0], |sum, &product| steps.apply(Add, &[sum, product]))
}

/// Applies each operation in turn, with its constant as the second operand if it has one.
fn chain(steps: &mut Steps, first: usize, operations: &[(Operation, Option<f64>)]) -> usize {
    operations.iter().fold(first, |a, &(op, b)| match b {
        Some(b) => steps.with(op, a, b),
        None => steps.apply(op, &[a]),
    })
}

fn binary(steps: &mut Steps, op: BinaryOp, kind: ScalarKind, a: usize, b: usize) -> usize {
    const NOT: &[(Operation, Option<f64>)] = &[(Equal, Some(0.0))];
    let (op, of, after): (_, _, &[_]) = match op {
        BinaryOp::Add => (Add, [a, b], &[]),
        BinaryOp::Subtract => (Subtract, [a, b], &[]),
        BinaryOp::Multiply | BinaryOp::And => (Multiply, [a, b], &[]),
        BinaryOp::Divide if kind == ScalarKind::Int => (Divide, [a, b], &[(Trunc, None)]),
        BinaryOp::Divide => (Divide, [a, b], &[]),
        BinaryOp::Remainder => (Remainder, [a, b], &[]),
        BinaryOp::Less => (Less, [a, b], &[]),
        BinaryOp::Greater => (Less, [b, a], &[]),
        BinaryOp::LessEqual => (Less, [b, a], NOT),
        BinaryOp::GreaterEqual => (Less, [a, b], NOT),
        BinaryOp::Equal => (Equal, [a, b], &[]),
        BinaryOp::NotEqual => (Equal, [a, b], NOT),
        BinaryOp::Or => (Max, [a, b], &[]),
        BinaryOp::BitAnd => (And, [a, b], &[]),
        BinaryOp::BitOr => (Or, [a, b], &[]),
        BinaryOp::BitXor => (Subtract, [Or, And].map(|op| steps.apply(op, &[a, b])), &[]),
        BinaryOp::ShiftLeft | BinaryOp::ShiftRight => {
            let base = steps.number(if op == BinaryOp::ShiftLeft { 2.0 } else { 0.5 });
            (Multiply, [a, steps.apply(Pow, &[base, b])], &[(Floor, None)])
        }
    };
    let first = steps.apply(op, &of);
    chain(steps, first, after)
}

/// One number of a function's result. `own` holds that same number of each argument.
fn math(
    steps: &mut Steps,
    function: MathFunction,
    values: &[Numbers],
    own: &[usize],
    lane: usize,
) -> Option<usize> {
    use MathFunction as F;
    let a = own[0];
    let (first, after): (_, &[_]) = match function {
        F::Abs => (a, &[(Abs, None)]),
        F::Floor => (a, &[(Floor, None)]),
        F::Trunc => (a, &[(Trunc, None)]),
        F::Sin => (a, &[(Sin, None)]),
        F::Cos => (a, &[(Cos, None)]),
        F::Atan => (a, &[(Atan2, Some(1.0))]),
        F::Ceil => (a, &[(Multiply, Some(-1.0)), (Floor, None), (Multiply, Some(-1.0))]),
        F::Round => (a, &[(Add, Some(0.5)), (Floor, None)]),
        F::Saturate => (a, &[(Max, Some(0.0)), (Min, Some(1.0))]),
        F::Sqrt => (a, &[(Abs, None), (Pow, Some(0.5))]),
        F::Rsqrt => (a, &[(Abs, None), (Pow, Some(-0.5))]),
        F::Log2 => (a, &[(Abs, None), (Log2, None)]),
        F::Log => (a, &[(Abs, None), (Log2, None), (Multiply, Some(LN_2))]),
        F::Degrees => (steps.with(Multiply, a, 1_f64.to_degrees()), &[]),
        F::Radians => (steps.with(Multiply, a, 1_f64.to_radians()), &[]),
        F::Min => (steps.apply(Min, own), &[]),
        F::Max => (steps.apply(Max, own), &[]),
        F::Atan2 => (steps.apply(Atan2, own), &[]),
        F::Step => (steps.apply(Less, &[own[1], a]), &[(Equal, Some(0.0))]),
        F::Dot => (dot(steps, &values[0], &values[1]), &[]),
        F::Length => (dot(steps, &values[0], &values[0]), &[(Pow, Some(0.5))]),
        F::Any => (dot(steps, &values[0], &values[0]), &[(Min, Some(1.0))]),
        F::All => (values[0].iter().fold(a, |all, &each| steps.apply(Min, &[all, each])), &[]),
        F::Distance => {
            let apart: Numbers =
                values[0].iter().zip(&values[1]).map(|(&a, &b)| steps.apply(Subtract, &[a, b])).collect();
            (dot(steps, &apart, &apart), &[(Pow, Some(0.5))])
        }
        _ => {
            let (op, of) = match function {
                F::Sign => (Divide, [a, steps.apply(Abs, &[a])]),
                F::Frac => (Subtract, [a, steps.apply(Floor, &[a])]),
                F::Clamp => (Min, [steps.apply(Max, &own[..2]), own[2]]),
                F::Pow => (Pow, [steps.apply(Abs, &[a]), own[1]]),
                F::Exp => (Pow, [steps.number(E), a]),
                F::Exp2 => (Pow, [steps.number(2.0), a]),
                F::Tan => (Divide, [Sin, Cos].map(|op| steps.apply(op, &[a]))),
                F::Normalize => (Divide, [a, math(steps, F::Length, values, own, lane)?]),
                F::Asin | F::Acos => {
                    let rest = [(Pow, Some(2.0)), (Multiply, Some(-1.0)), (Add, Some(1.0)), (Pow, Some(0.5))];
                    let other = chain(steps, a, &rest);
                    (Atan2, if function == F::Asin { [a, other] } else { [other, a] })
                }
                F::Lerp => {
                    let span = steps.apply(Subtract, &[own[1], a]);
                    (Add, [a, steps.apply(Multiply, &[span, own[2]])])
                }
                F::Cross => {
                    let term = |[i, j]: [usize; 2]| {
                        steps.apply(Multiply, &[values[0][(lane + i) % 3], values[1][(lane + j) % 3]])
                    };
                    (Subtract, [[1, 2], [2, 1]].map(term))
                }
                _ => return None,
            };
            (steps.apply(op, &of), &[])
        }
    };
    Some(chain(steps, first, after))
}

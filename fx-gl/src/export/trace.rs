//! Turns a program for the CPU into a formula, by running it on unknown parameters.
//!
//! Both sides of a branch are run, and where paths meet, each number is chosen by which was taken.

use std::cell::Cell;
use std::rc::Rc;

use fx_parser::ir::{
    Direction, Expr, ExpressionKind, Function, Handle, Loop, MathFunction, Module, ScalarKind, Space,
    Statement, UnaryOp, Variable,
};

use super::formula::Operation::*;
use super::formula::{Numbers, Steps};
use super::operations::{binary, dot, math};

/// The work that one formula may take, in statements, numbers moved and steps.
const MAX_WORK: usize = 1 << 18;
/// What all of an effect's formulas may take. After that, each gets only enough for a short one.
const MAX_EFFECT_WORK: usize = 1 << 19;
const MIN_WORK: usize = 512;
/// How deep expressions, blocks and calls may nest, together.
const MAX_DEPTH: usize = 128;

/// The steps of what `entry` returns, or `None` if no formula can give it. Parameters are known by
/// the names of their variables. `spent` is the work of the effect's formulas so far.
pub(super) fn trace(
    module: &Module,
    entry: Handle<Function>,
    steps: &mut Steps,
    spent: &Cell<usize>,
) -> Option<Numbers> {
    let [zero, reached] = [0.0, 1.0].map(|truth| steps.number(truth));
    let mut variables = Vec::new();
    let withheld = MAX_WORK - MAX_EFFECT_WORK.saturating_sub(spent.get()).clamp(MIN_WORK, MAX_WORK);
    let mut work = withheld;
    for variable in module.variables.as_slice() {
        let len = variable.ty.components();
        work = Some(work.saturating_add(len)).filter(|&work| work <= MAX_WORK)?;
        variables.push(Rc::new(match &variable.space {
            Space::Parameter => steps.parameter(&variable.name, 0..len),
            Space::Constant(constant) => (0..len).map(|index| steps.number(constant.get(index))).collect(),
            Space::Local | Space::Private => vec![zero; len],
            _ => return None,
        }));
    }
    let path = Path { reached, variables, result: Rc::default() };
    let mut tracer = Tracer { module, steps, path, zero, work, depth: 0 };
    let numbers = tracer.nested(0, |tracer| tracer.call(entry, &[]));
    spent.update(|spent| spent.saturating_add(tracer.work - withheld).saturating_add(tracer.steps.len()));
    numbers
}

struct Tracer<'a> {
    module: &'a Module,
    steps: &'a mut Steps,
    /// The one that leads to the present statement.
    path: Path,
    zero: usize,
    work: usize,
    depth: usize,
}

/// What holds after some way through the code.
#[derive(Clone)]
struct Path {
    /// Whether it is taken.
    reached: usize,
    variables: Vec<Rc<Numbers>>,
    /// What the last `return` gave.
    result: Rc<Numbers>,
}

/// The paths that have left the innermost loop or function.
#[derive(Default)]
struct Exits {
    broke: Vec<Path>,
    continued: Vec<Path>,
    returned: Vec<Path>,
}

impl Tracer<'_> {
    fn nested<T>(&mut self, work: usize, run: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        self.work = self.work.saturating_add(work).saturating_add(1);
        self.depth += 1;
        let fits = |it: &Self| it.depth <= MAX_DEPTH && it.work.saturating_add(it.steps.len()) <= MAX_WORK;
        let outcome = if fits(self) { run(self) } else { None };
        self.depth -= 1;
        outcome.filter(|_| fits(self))
    }

    fn call(&mut self, function: Handle<Function>, arguments: &[Expr]) -> Option<Numbers> {
        let function = &self.module.functions[function];
        let values = self.values(arguments)?;
        for (argument, value) in function.arguments.iter().zip(values) {
            self.declare(argument.variable, (argument.direction != Direction::Out).then_some(value));
        }
        let (reached, mut exits) = (self.path.reached, Exits::default());
        self.block(&function.body, &mut exits)?;
        self.meet(exits.returned);
        self.path.reached = reached;
        let mut result = self.path.result.to_vec();
        for (argument, &place) in function.arguments.iter().zip(arguments) {
            if argument.direction != Direction::In {
                self.store(place, self.path.variables[argument.variable.index()].to_vec())?;
            }
        }
        result.resize(function.result.as_ref().map_or(0, |ty| ty.components()), self.zero);
        Some(result)
    }

    fn is_ended(&self, path: &Path) -> bool {
        self.steps.known(path.reached) == Some(0.0)
    }

    fn block(&mut self, block: &[Statement], exits: &mut Exits) -> Option<()> {
        block.iter().try_for_each(|statement| match self.is_ended(&self.path) {
            true => Some(()),
            false => self.nested(0, |tracer| tracer.statement(statement, exits)),
        })
    }

    /// Ends the present path, and gives it.
    fn leave(&mut self) -> Path {
        self.work += self.path.variables.len();
        let path = self.path.clone();
        self.path.reached = self.zero;
        path
    }

    /// Goes on only where `condition` holds, and gives the path where it does not.
    fn require(&mut self, condition: Expr) -> Option<Path> {
        let holds = self.value(condition)?[0];
        let (path, fails) = (self.leave(), self.steps.not(holds));
        self.path.reached = self.steps.apply(Multiply, &[path.reached, holds]);
        Some(Path { reached: self.steps.apply(Multiply, &[path.reached, fails]), ..path })
    }

    /// Joins other paths to the present one.
    fn meet(&mut self, others: impl IntoIterator<Item = Path>) {
        for other in others {
            if self.is_ended(&self.path) {
                self.path = other;
            } else if !self.is_ended(&other) && self.work <= MAX_WORK {
                let own = self.path.variables.iter_mut().chain([&mut self.path.result]);
                for (own, theirs) in
                    own.zip(other.variables.iter().chain([&other.result])).filter(|(a, b)| !Rc::ptr_eq(a, b))
                {
                    self.work += own.len();
                    let choose = |(&a, &b)| self.steps.apply(Select, &[other.reached, b, a]);
                    *own = Rc::new(own.iter().zip(theirs.iter()).map(choose).collect());
                }
                self.path.reached = self.steps.apply(Add, &[self.path.reached, other.reached]);
            }
        }
    }

    fn statement(&mut self, statement: &Statement, exits: &mut Exits) -> Option<()> {
        match statement {
            &Statement::Declare { variable, value: None } => self.declare(variable, None),
            &Statement::Declare { variable, value: Some(value) } => {
                self.value(value).map(|value| self.declare(variable, Some(value)))?
            }
            &Statement::Store { place, value } => {
                self.value(value).and_then(|value| self.store(place, value))?
            }
            Statement::Call { function, arguments, result } => {
                let value = self.call(*function, arguments)?;
                if let &Some(result) = result {
                    self.declare(result, Some(value));
                }
            }
            Statement::If { condition, accept, reject, .. } => {
                let otherwise = self.require(*condition)?;
                self.block(accept, exits)?;
                let accepted = std::mem::replace(&mut self.path, otherwise);
                self.block(reject, exits)?;
                self.meet([accepted]);
            }
            Statement::Loop(repeat) => exits.returned.extend(self.repeat(repeat)?),
            Statement::Break => exits.broke.push(self.leave()),
            Statement::Continue => exits.continued.push(self.leave()),
            Statement::Return(value) => {
                self.path.result = Rc::new(value.map_or(Some(Vec::new()), |value| self.value(value))?);
                exits.returned.push(self.leave());
            }
            Statement::Discard => return None,
        }
        Some(())
    }

    /// Unrolls a loop, and gives the paths that return from within it.
    fn repeat(&mut self, repeat: &Loop) -> Option<Vec<Path>> {
        let mut exits = Exits::default();
        while !self.is_ended(&self.path) {
            self.nested(0, |_| Some(()))?;
            if let Some(condition) = repeat.condition {
                exits.broke.push(self.require(condition)?);
            }
            self.block(&repeat.body, &mut exits)?;
            self.meet(exits.continued.drain(..));
            self.block(&repeat.step, &mut exits)?;
            if let Some(until) = repeat.until {
                let again = self.require(until)?;
                exits.broke.push(std::mem::replace(&mut self.path, again));
            }
        }
        self.meet(exits.broke);
        Some(exits.returned)
    }

    fn declare(&mut self, variable: Handle<Variable>, value: Option<Numbers>) {
        let numbers = &mut self.path.variables[variable.index()];
        self.work += numbers.len();
        *numbers = Rc::new(value.unwrap_or_else(|| vec![self.zero; numbers.len()]));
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
        let (root, offsets) = (self.module.root_variable(place)?, self.offsets(place)?);
        let numbers = Rc::make_mut(&mut self.path.variables[root.index()]);
        self.work += numbers.len();
        offsets.into_iter().zip(value).for_each(|(offset, new)| numbers[offset] = new);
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
            &ExpressionKind::Variable(variable) => Some(self.path.variables[variable.index()].to_vec()),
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

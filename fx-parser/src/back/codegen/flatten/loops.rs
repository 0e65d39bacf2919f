//! Loops: unrolled for as long as their tests are known, and from there on left to the machine.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::statement::FrameKind;
use super::{Flattener, Values};
use crate::back::codegen::graph::{Op, Slot, Value};
use crate::back::codegen::{CodegenError, Result};
use crate::ir::{
    Direction, Expr, ExpressionKind, Function, Handle, Level, Loop, MathFunction, Module, Statement,
};

/// A loop that is known to go on longer is refused: the machine would stop it after 255 more rounds.
const MAX_UNROLLED: usize = 4096;

/// What a loop does, with all that it calls.
#[derive(Default)]
struct Survey {
    stored: BTreeSet<usize>,
    has_gradients: bool,
    seen: FxHashSet<Handle<Function>>,
}

impl Survey {
    fn of(module: &Module, repeat: &Loop) -> Self {
        let mut survey = Self::default();
        repeat.condition.into_iter().chain(repeat.until).for_each(|test| survey.expression(module, test));
        for statement in repeat.body.iter().chain(&repeat.step) {
            survey.statement(module, statement);
        }
        survey
    }

    fn statement(&mut self, module: &Module, statement: &Statement) {
        statement.walk(&mut |inner| {
            inner.for_each_expression(|expr| self.expression(module, expr));
            let mut store = |place| self.stored.extend(module.root_variable(place).map(Handle::index));
            match inner {
                Statement::Store { place, .. } => store(*place),
                Statement::Call { function, arguments, .. } => {
                    let pairs = module.functions[*function].arguments.iter().zip(arguments);
                    pairs
                        .filter(|(formal, _)| formal.direction != Direction::In)
                        .for_each(|(_, &place)| store(place));
                    self.function(module, *function);
                }
                _ => {}
            }
        });
    }

    fn function(&mut self, module: &Module, function: Handle<Function>) {
        if self.seen.insert(function) {
            module.functions[function].body.iter().for_each(|statement| self.statement(module, statement));
        }
    }

    fn expression(&mut self, module: &Module, expr: Expr) {
        use MathFunction::{Ddx, Ddy, Fwidth};
        match module.kind(expr) {
            ExpressionKind::Call { function, .. } => self.function(module, *function),
            ExpressionKind::Math { function: Ddx | Ddy | Fwidth, .. } => self.has_gradients = true,
            ExpressionKind::Sample(sample) => {
                self.has_gradients |= matches!(sample.level, Level::Automatic | Level::Bias(_))
            }
            _ => {}
        }
        module.kind(expr).for_each_operand(|operand| self.expression(module, operand));
    }
}

fn contains(repeat: &Loop, is_sought: fn(&Statement) -> bool) -> bool {
    let mut found = false;
    repeat.body.iter().for_each(|each| each.walk(&mut |inner| found |= is_sought(inner)));
    found
}

fn returns(repeat: &Loop) -> bool {
    contains(repeat, |statement| matches!(statement, Statement::Return(_)))
}

impl Flattener<'_> {
    pub(super) fn run_loop(&mut self, repeat: &Loop) -> Result<()> {
        let is_endless = repeat.until.is_none()
            && repeat.condition.is_none_or(|test| self.module.as_constant(test).is_some());
        let (frame, taken) = (self.frames.len(), self.path.as_ref().map(|path| path.taken));
        let returns = returns(repeat);
        let only_returns = returns && !contains(repeat, |statement| matches!(statement, Statement::Break));
        self.open(FrameKind::Unrolled);
        for round in 0..repeat.limit.map_or(usize::MAX, |it| it as usize) {
            let test = self.test(repeat)?;
            if self.path.is_none() || test == Value::ZERO {
                break;
            }
            let may_have_left = self.frames[frame].left.is_some()
                || only_returns && self.path.as_ref().map(|path| path.taken) != taken;
            if test != Value::ONE || is_endless && may_have_left {
                self.repeat(repeat)?;
                break;
            }
            if round == MAX_UNROLLED {
                return Err(CodegenError::LongLoop(MAX_UNROLLED));
            }
            if self.round(repeat)?.literal().is_none() {
                self.repeat(repeat)?;
                break;
            }
        }
        self.close();

        if let Some((path, taken)) = self.path.as_mut().zip(taken).filter(|_| !returns) {
            path.taken = taken;
        }
        Ok(())
    }

    fn test(&mut self, repeat: &Loop) -> Result<Value> {
        repeat.condition.map_or(Ok(Value::ONE), |condition| Ok(self.expression(condition)?[0]))
    }

    /// Runs the body and the step once, and gives the value of `until`.
    fn round(&mut self, repeat: &Loop) -> Result<Value> {
        self.spend(1)?;
        self.block(&repeat.body)?;
        let (continued, path) =
            (self.frames.last_mut().and_then(|frame| frame.continued.take()), self.path.take());
        self.path = self.join(continued, path, None);
        self.end_scope(&repeat.body);
        self.statements(&repeat.step)?;
        let until = repeat.until.map_or(Ok(Value::ZERO), |until| Ok(self.expression(until)?[0]))?;
        self.end_scope(&repeat.step);
        self.break_if(until)?;
        Ok(until)
    }

    fn break_if(&mut self, truth: Value) -> Result<()> {
        self.branch(
            truth,
            |this| {
                this.jump(|frame| &mut frame.left);
                Ok(())
            },
            |_| Ok(()),
        )
    }

    /// Leaves the remaining rounds to a `rep`.
    fn repeat(&mut self, repeat: &Loop) -> Result<()> {
        if !self.graph.target.has_loops() {
            return Err(CodegenError::Needs("a loop whose length is not known"));
        }
        let mut survey = Survey::of(self.module, repeat);
        let result = self.current_result();
        let returns = returns(repeat);
        if returns {
            let len = self.variable_type(result).map_or(0, |ty| ty.components());
            self.set(result, Some(vec![Value::ZERO; len].into()));
            self.set(result + 1, Some([Value::ZERO].into()));
            survey.stored.extend([result, result + 1]);
        }
        let reached = self.reached();
        self.enclosed(|this| this.machine_loop(repeat, &survey, reached))?;
        let returned =
            self.path.as_ref().and_then(|path| path.variables[result + 1].clone()).filter(|_| returns);
        let leave = |this: &mut Self| {
            this.leave_function();
            Ok(())
        };
        self.branch(returned.map_or(Value::ZERO, |flag| flag[0]), leave, |_| Ok(()))
    }

    fn machine_loop(&mut self, repeat: &Loop, survey: &Survey, reached: Value) -> Result<()> {
        let Some(mut path) = self.path.take() else { return Ok(()) };
        let first = self.graph.effect(Op::Repeat, Vec::new());
        let mut carried: Vec<(usize, Values)> = Vec::new();
        for &variable in &survey.stored {
            let Some(before) = &path.variables[variable] else { continue };
            let ty = self.variable_type(variable).cloned();
            let cells = self.by_rows(ty.as_ref(), before.len(), |graph, at| {
                Slot::first(graph.push(Op::Carried, vec![before[at]])).into()
            });
            carried.push((variable, path.variables[variable].insert(cells.into()).clone()));
        }
        let running = Slot::first(self.graph.push(Op::Carried, vec![reached])).into();
        self.path = Some(path.clone());
        self.open(FrameKind::Repeated);
        let test = self.test(repeat)?;
        // Neighbouring pixels must stay in step for gradients, so such a loop runs on, changing nothing.
        let goes_on = self.graph.and(if survey.has_gradients { running } else { reached }, test);
        let stops = self.graph.not(goes_on);
        if survey.has_gradients {
            self.break_if(stops)?;
        } else if stops != Value::ZERO {
            self.graph.effect(Op::Break, vec![stops]);
        }
        self.round(repeat)?;
        let broke =
            self.frames.last().and_then(|frame| frame.left.as_ref()).map_or(Value::ZERO, |left| left.taken);
        self.close();
        let after = self.path.replace(path);
        for (variable, cells) in carried {
            let next =
                after.as_ref().and_then(|after| after.variables[variable].clone()).unwrap_or(cells.clone());
            cells.iter().zip(&*next).for_each(|(&cell, &next)| self.carry(cell, next));
        }
        let still_running = self.graph.not(broke);
        self.carry(running, still_running);
        let leaves = if survey.has_gradients { Value::ZERO } else { self.detached(broke) };
        self.graph.effect(Op::EndRepeat, vec![leaves]);
        self.graph.forget_from(first);
        Ok(())
    }

    fn carry(&mut self, cell: Value, next: Value) {
        let next = if next == cell { next } else { self.detached(next) };
        if let Some(slot) = cell.slot() {
            self.graph.nodes[slot.node].operands.push(next);
        }
    }

    /// The value in a form that giving the loop's variables their next values cannot change.
    fn detached(&mut self, value: Value) -> Value {
        let is_carried = value.needs().is_some_and(|slot| self.graph.nodes[slot.node].op == Op::Carried);
        if is_carried { self.graph.copy(value).into() } else { value }
    }
}

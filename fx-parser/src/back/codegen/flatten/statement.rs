//! Statements. Both sides of a branch run, and where paths join their variables are selected.

use std::rc::Rc;

use super::{Flattener, Path, Sharing};
use crate::back::codegen::Result;
use crate::back::codegen::graph::{Op, Value};
use crate::ir::{Direction, Expr, Function, Handle, Statement};

/// An open call or loop, with the paths that have jumped to its ends, joined.
pub(super) struct Frame {
    pub kind: FrameKind,
    /// By `return` or `break`.
    pub left: Option<Path>,
    pub continued: Option<Path>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FrameKind {
    Call(Handle<Function>),
    Unrolled,
    /// A loop of the machine's, which nothing can jump past.
    Repeated,
}

impl Flattener<'_> {
    pub(super) fn open(&mut self, kind: FrameKind) {
        self.frames.push(Frame { kind, left: None, continued: None });
    }

    pub(super) fn block(&mut self, block: &[Statement]) -> Result<()> {
        self.statements(block)?;
        self.end_scope(block);
        Ok(())
    }

    pub(super) fn statements(&mut self, block: &[Statement]) -> Result<()> {
        block
            .iter()
            .try_for_each(|statement| if self.path.is_some() { self.statement(statement) } else { Ok(()) })
    }

    pub(super) fn end_scope(&mut self, block: &[Statement]) {
        for statement in block {
            if let Statement::Declare { variable, .. } | Statement::Call { result: Some(variable), .. } =
                statement
            {
                self.set(variable.index(), None);
            }
        }
    }

    fn statement(&mut self, statement: &Statement) -> Result<()> {
        match statement {
            &Statement::Declare { variable, value } => {
                let values = match value {
                    Some(value) => self.expression(value)?,
                    None => vec![Value::ZERO; self.module.variables[variable].ty.components()],
                };
                self.spend(values.len())?;
                self.set(variable.index(), Some(values.into()));
            }
            &Statement::Store { place, value } => {
                let values = self.expression(value)?;
                let place = self.access(place)?;
                self.store(&place, &values)?;
            }
            Statement::Call { function, arguments, result } => {
                let values = self.call(*function, arguments)?;
                result.iter().for_each(|variable| self.set(variable.index(), Some(values.as_slice().into())));
            }
            Statement::If { condition, accept, reject, .. } => {
                let truth = self.expression(*condition)?[0];
                self.branch(truth, |this| this.block(accept), |this| this.block(reject))?;
            }
            Statement::Loop(repeat) => self.run_loop(repeat)?,
            Statement::Break => self.jump(|frame| &mut frame.left),
            Statement::Continue => self.jump(|frame| &mut frame.continued),
            Statement::Return(value) => {
                let values = value.map(|value| self.expression(value)).transpose()?;
                let result = self.current_result();
                self.set(result, values.map(Rc::from));
                self.leave_function();
            }
            Statement::Discard => self.discard(),
        }
        Ok(())
    }

    /// Whether the present path is taken at all.
    pub(super) fn reached(&mut self) -> Value {
        let taken = self.path.as_ref().map_or(Value::ZERO, |path| path.taken);
        self.outer.iter().fold(taken, |inner, &outer| self.graph.and(outer, inner))
    }

    fn discard(&mut self) {
        let reached = self.reached();
        let test = match self.graph.made_by(reached, Op::Cmp) {
            Some(&[test, Value::ZERO, Value::ONE]) => test,
            _ => -reached,
        };
        self.graph.effect(Op::Kill, vec![test]);
    }

    pub(super) fn branch(
        &mut self,
        truth: Value,
        accept: impl FnOnce(&mut Self) -> Result<()>,
        reject: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        match truth {
            Value::ONE => return accept(self),
            Value::ZERO => return reject(self),
            _ => {}
        }
        let Some(before) = self.path.take() else { return Ok(()) };
        self.spend(before.variables.len() / 8)?;
        let (taken, opposite) = (before.taken, self.graph.not(truth));
        let sides = [truth, opposite].map(|side| self.graph.and(side, taken));
        self.path = Some(Path { taken: sides[0], ..before.clone() });
        accept(self)?;
        let accepted = self.path.replace(Path { taken: sides[1], ..before });
        reject(self)?;
        let rejected = self.path.take();
        let none_left =
            [&accepted, &rejected].map(|path| path.as_ref().map(|path| path.taken)) == sides.map(Some);
        self.path = self.join(accepted, rejected, Some(truth));
        if let Some(path) = self.path.as_mut().filter(|_| none_left) {
            path.taken = taken;
        }
        Ok(())
    }

    /// The path that is `first` where `truth` holds, which by default is where `first` is taken.
    pub(super) fn join(
        &mut self,
        first: Option<Path>,
        second: Option<Path>,
        truth: Option<Value>,
    ) -> Option<Path> {
        let (first, mut joined) = match (first, second) {
            (Some(first), Some(second)) => (first, second),
            (first, second) => return first.or(second),
        };
        let truth = truth.unwrap_or(first.taken);
        for (variable, (ours, theirs)) in joined.variables.iter_mut().zip(first.variables).enumerate() {
            match (&*ours, theirs) {
                (Some(reject), Some(accept)) if !Rc::ptr_eq(reject, &accept) => {
                    let ty = self.variable_type(variable).cloned();
                    *ours = Some(self.select(ty.as_ref(), truth, &accept, reject).into());
                }
                (None, theirs) => *ours = theirs,
                _ => {}
            }
        }
        joined.taken = self.graph.or(first.taken, joined.taken);
        Some(joined)
    }

    /// Sends the present path to one end of the innermost loop.
    pub(super) fn jump(&mut self, end: fn(&mut Frame) -> &mut Option<Path>) {
        self.jump_in(self.frames.len() - 1, end);
    }

    fn jump_in(&mut self, frame: usize, end: fn(&mut Frame) -> &mut Option<Path>) {
        let (earlier, path) = (end(&mut self.frames[frame]).take(), self.path.take());
        *end(&mut self.frames[frame]) = self.join(earlier, path, None);
    }

    pub(super) fn current_result(&self) -> usize {
        let function = self.frames.iter().rev().find_map(|frame| match frame.kind {
            FrameKind::Call(function) => Some(function.index()),
            _ => None,
        });
        self.result_variable(function.unwrap_or_default())
    }

    /// Inside a real loop, a `return` sets a flag and breaks, and the loop's end goes on from there.
    pub(super) fn leave_function(&mut self) {
        let frame =
            self.frames.iter().rposition(|frame| frame.kind != FrameKind::Unrolled).unwrap_or_default();
        if self.frames[frame].kind == FrameKind::Repeated {
            self.set(self.current_result() + 1, Some([Value::ONE].into()));
        }
        self.jump_in(frame, |frame| &mut frame.left);
    }

    /// Runs `inside` on a path that counts as always taken, which keeps its selects simple.
    pub(super) fn enclosed<T>(&mut self, inside: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let taken =
            self.path.as_mut().map_or(Value::ZERO, |path| std::mem::replace(&mut path.taken, Value::ONE));
        self.outer.push(taken);
        let outcome = inside(self)?;
        self.outer.pop();
        self.path.iter_mut().for_each(|path| path.taken = taken);
        Ok(outcome)
    }

    /// Closes the innermost frame, and goes on with all the paths that reach its end.
    pub(super) fn close(&mut self) {
        let (left, path) = (self.frames.pop().and_then(|frame| frame.left), self.path.take());
        self.path = self.join(left, path, None);
    }

    pub(super) fn call(&mut self, handle: Handle<Function>, arguments: &[Expr]) -> Result<Vec<Value>> {
        let function = &self.module.functions[handle];
        let (mut given, mut places) = (Vec::new(), Vec::new());
        for (formal, &actual) in function.arguments.iter().zip(arguments) {
            given.push(match formal.direction {
                Direction::Out => vec![Value::ZERO; self.module.ty(actual).components()],
                _ => self.expression(actual)?,
            });
            places.push((formal.direction != Direction::In).then(|| self.access(actual)).transpose()?);
        }
        for (formal, values) in function.arguments.iter().zip(given) {
            self.set(formal.variable.index(), Some(values.into()));
        }
        if self.sharing == Sharing::WithinCalls {
            self.graph.forget_from(0);
        }
        let result = self.result_variable(handle.index());
        self.enclosed(|this| {
            this.open(FrameKind::Call(handle));
            this.statements(&function.body).map(|()| this.close())
        })?;
        self.end_scope(&function.body);
        self.set(result + 1, None);
        for (formal, place) in function.arguments.iter().zip(places) {
            if let Some((values, place)) = self.take(formal.variable.index()).zip(place) {
                self.store(&place, &values)?;
            }
        }
        let zeros = || vec![Value::ZERO; function.result.as_ref().map_or(0, |ty| ty.components())];
        Ok(self.take(result).map_or_else(zeros, |values| values.to_vec()))
    }

    fn take(&mut self, variable: usize) -> Option<super::Values> {
        self.path.as_mut()?.variables[variable].take()
    }
}

//! Stores, calls and branches.

use std::mem::take;
use std::rc::Rc;

use super::number::{Influence, Knowledge, Number};
use super::{Fact, Follower, Numbers, Result, Slot};
use crate::ir::{Direction, Expr, ExpressionKind, Function, Handle, Statement};

/// Where a store goes.
struct Target {
    variable: Slot,
    /// Where the value may start: one place, unless an index is unknown.
    starts: Vec<usize>,
    /// What decides among them.
    choice: Influence,
}

impl Follower<'_> {
    pub(super) fn block(&mut self, block: &[Statement]) -> Result<()> {
        self.nested(|this| {
            for (at, statement) in block.iter().enumerate() {
                if this.state.is_none() {
                    break;
                }
                this.spend(1 + (this.conditions.len() + this.loops.len()) / 8)?;
                this.statement(statement, &block[..at])?;
            }
            Ok(())
        })
    }

    fn statement(&mut self, statement: &Statement, before: &[Statement]) -> Result<()> {
        match *statement {
            Statement::Declare { variable, value } => {
                let numbers = match value {
                    Some(value) => self.value(value)?,
                    None => self.unwritten(variable)?,
                };
                self.set(variable.index(), numbers);
            }
            Statement::Store { place, value } => {
                let numbers = self.value(value)?;
                self.store(place, &numbers)?;
            }
            Statement::Call { function, ref arguments, result } => {
                if let Some((numbers, result)) = self.call(function, arguments)?.zip(result) {
                    self.set(result.index(), numbers);
                }
            }
            Statement::If { condition, ref accept, ref reject, .. } => {
                self.branch(condition, accept, reject)?
            }
            Statement::Loop(ref repeat) => self.repeat(repeat, before)?,
            Statement::Break => self.break_loop()?,
            Statement::Continue => self.continue_loop()?,
            Statement::Return(value) => {
                if let Some(value) = value {
                    let numbers = self.value(value)?;
                    self.set(self.module.variables.len(), numbers);
                }
                self.leave_function()?;
            }
            Statement::Discard => {
                let earlier_jumps = self.calls.iter().map(|(end, _)| end.influence);
                let earlier_jumps = earlier_jumps.chain(self.loops.iter().map(|open| open.jumps()));
                self.live |= earlier_jumps.fold(self.conditions_since(0), |all, each| all | each).marks;
            }
        }
        Ok(())
    }

    fn branch(&mut self, condition: Expr, accept: &[Statement], reject: &[Statement]) -> Result<()> {
        let test = self.scalar(condition)?;
        if let Some(holds) = test.truth() {
            return self.block(if holds { accept } else { reject });
        }
        let other = self.fork()?;
        self.conditions.push(test.influence);
        self.block(accept)?;
        let mut state = std::mem::replace(&mut self.state, other);
        self.block(reject)?;
        self.conditions.pop();
        let other = self.state.take();
        self.merge(&mut state, other, test.influence)?;
        self.state = state;
        Ok(())
    }

    /// Gives the result, if there is one and the function can end.
    pub(super) fn call(&mut self, handle: Handle<Function>, arguments: &[Expr]) -> Result<Option<Numbers>> {
        let function = &self.module.functions[handle];
        let passed = || function.arguments.iter().zip(arguments);
        let values = passed().map(|(argument, &value)| match argument.direction {
            Direction::Out => self.unwritten(argument.variable),
            _ => self.value(value),
        });
        for (argument, numbers) in function.arguments.iter().zip(values.collect::<Result<Vec<_>>>()?) {
            self.set(argument.variable.index(), numbers);
        }
        self.calls.push((self.meeting(), self.loops.len()));
        self.block(&function.body)?;
        self.leave_function()?;
        self.state = self.calls.pop().and_then(|(end, _)| end.state);
        let result = self.state.as_mut().and_then(|state| state.last_mut()?.take());

        for (argument, &place) in passed().filter(|(argument, _)| argument.direction != Direction::In) {
            let Some(mut numbers) = self.get(argument.variable.index()) else { continue };
            // What the entry point leaves unwritten is a fault of the shader's outputs.
            if argument.direction == Direction::Out && self.calls.len() > 1 {
                numbers = self.handed_back(handle, argument.variable, place, &numbers)?;
            }
            self.store(place, &numbers)?;
        }
        Ok(result)
    }

    /// The numbers of an `out` argument. Any that is unwritten is the function's fault, and then no one else's.
    fn handed_back(
        &mut self,
        function: Handle<Function>,
        variable: Slot,
        at: Expr,
        numbers: &[Number],
    ) -> Result<Numbers> {
        if let Some(position) = numbers.iter().position(|number| number.is_unwritten())
            && let Knowledge::Unwritten { field, .. } = self.unwritten(variable)?[position].knowledge
        {
            self.note(Fact::ArgumentUnwritten { at, function, variable, field });
        }
        let written =
            |&number: &Number| if number.is_unwritten() { self.unknown(number.influence) } else { number };
        Ok(numbers.iter().map(written).collect())
    }

    fn leave_function(&mut self) -> Result<()> {
        let Some(path) = self.state.take() else { return Ok(()) };
        let Some((end, loops)) = self.calls.pop() else { return Ok(()) };
        self.return_from_loops(loops);
        let end = self.arrive(end, Some(path))?;
        self.calls.push((end, loops));
        Ok(())
    }

    fn store(&mut self, place: Expr, numbers: &[Number]) -> Result<()> {
        let (whole, pattern) = match *self.module.kind(place) {
            ExpressionKind::Swizzle { base, pattern } => (base, Some(pattern)),
            _ => (place, None),
        };
        let Some(Target { variable, starts, choice }) = self.target(whole)? else { return Ok(()) };
        let Some(mut all) = self.state.as_mut().and_then(|state| take(&mut state[variable.index()])) else {
            return Ok(());
        };
        let copied = if Rc::strong_count(&all) > 1 { all.len() } else { 0 };
        self.spend(copied.saturating_add(starts.len().saturating_mul(numbers.len())))?;
        let stored = Rc::make_mut(&mut all);
        for &start in &starts {
            for (at, &number) in numbers.iter().enumerate() {
                let old = &mut stored[start + pattern.map_or(at, |it| it.components()[at].into())];
                *old = if starts.len() == 1 {
                    number.marked(choice.marks)
                } else {
                    self.either(*old, number, choice)
                };
            }
        }
        self.set(variable.index(), all);
        Ok(())
    }

    fn target(&mut self, place: Expr) -> Result<Option<Target>> {
        let module = self.module;
        let (base, offsets, choice) = match *module.kind(place) {
            ExpressionKind::Variable(variable) => {
                return Ok(Some(Target { variable, starts: vec![0], choice: Influence::default() }));
            }
            ExpressionKind::Member { base, index } => {
                (base, vec![module.ty(base).member_offset(index as usize)], Influence::default())
            }
            ExpressionKind::Index { base, index } => {
                let (index, size) = (self.scalar(index)?, module.ty(place).components());
                let len = module.ty(base).indexed().map_or(1, |(_, len)| len as usize);
                let known = index.value().map(|at| at as usize).filter(|&at| at < len);
                let positions = known.map_or(0..len, |at| at..at + 1);
                (base, positions.map(|at| at * size).collect(), index.influence)
            }
            _ => return Ok(None),
        };
        let Some(outer) = self.target(base)? else { return Ok(None) };
        self.spend(outer.starts.len().saturating_mul(offsets.len()) + module.ty(base).field_count())?;
        let starts = outer.starts.iter().flat_map(|start| offsets.iter().map(move |offset| start + offset));
        Ok(Some(Target { variable: outer.variable, starts: starts.collect(), choice: outer.choice | choice }))
    }
}

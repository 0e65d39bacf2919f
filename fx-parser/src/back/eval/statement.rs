//! Control flow and calls.

use super::machine::{Machine, Outside, Stop};
use super::{EvalError, MAX_DEPTH};
use crate::ir::{Constant, Direction, Expr, ExpressionKind, Function, Handle, Loop, Statement};

const ZERO: Constant = Constant::All(0.0);

/// How a block ended.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Flow {
    Next,
    Break,
    Continue,
    /// The result, if any, is on the stack.
    Return,
}

impl Machine<'_> {
    /// Runs a function and leaves its result on the stack.
    pub fn call(&mut self, handle: Handle<Function>, arguments: &[Expr]) -> Result<(), Stop> {
        self.descend()?;
        let module = self.module;
        let function = &module.functions[handle];
        if function.body.is_empty() && matches!(self.outside, Outside::Compiler(_)) {
            return Err(EvalError::MissingBody(function.name.clone()).into());
        }
        if self.buffers.calls.contains(&handle) {
            return Err(EvalError::Recursion(function.name.clone()).into());
        }
        let pairs = function.arguments.iter().zip(arguments);
        let copied_back = pairs.clone().filter(|(argument, _)| argument.direction != Direction::In);

        let addresses = self.buffers.stack.len();
        for (_, &place) in copied_back.clone() {
            self.push_address(place)?;
        }
        let values = self.buffers.stack.len();
        // No argument is bound until all are computed, since one may call this same function.
        for (argument, &value) in pairs {
            match argument.direction {
                Direction::Out => self.push_constant(&ZERO, module.ty(value))?,
                _ => self.evaluate(value)?,
            }
        }
        for argument in function.arguments.iter().rev() {
            self.bind(argument.variable)?;
        }

        self.buffers.calls.push(handle);
        if self.block(&function.body)? != Flow::Return
            && let Some(result) = &function.result
        {
            self.push_constant(&ZERO, result)?;
        }
        self.buffers.calls.pop();

        for (position, (argument, &place)) in (addresses..).zip(copied_back) {
            let (source, count) = (self.variable_address(argument.variable)?, self.size(module.ty(place)));
            self.load(source, count)?;
            self.store(place, self.buffers.stack[position] as usize);
        }
        self.buffers.stack.drain(addresses..values);
        self.depth -= 1;
        Ok(())
    }

    fn descend(&mut self) -> Result<(), Stop> {
        self.depth += 1;
        if self.depth > MAX_DEPTH { Err(EvalError::TooDeep.into()) } else { Ok(()) }
    }

    /// Moves the value on top of the stack to a place, whose address is known.
    fn store(&mut self, place: Expr, address: usize) {
        match self.module.kind(place) {
            ExpressionKind::Swizzle { pattern, .. } => {
                for &component in pattern.components().iter().rev() {
                    self.pop_to(address + usize::from(component), 1);
                }
            }
            _ => {
                let count = self.size(self.module.ty(place));
                self.pop_to(address, count);
            }
        }
    }

    fn test(&mut self, condition: Expr) -> Result<bool, Stop> {
        self.evaluate(condition)?;
        Ok(self.pop() != 0.0)
    }

    fn block(&mut self, mut block: &[Statement]) -> Result<Flow, Stop> {
        self.descend()?;
        let mut flow = Flow::Next;
        while let (Flow::Next, [statement, rest @ ..]) = (flow, block) {
            self.spend(1)?;
            block = rest;
            match statement {
                Statement::If { condition, accept, reject, .. } => {
                    let chosen = if self.test(*condition)? { accept } else { reject };
                    // Going on in place keeps a long `else if` chain off the stack.
                    if rest.is_empty() { block = chosen } else { flow = self.block(chosen)? }
                }
                Statement::Loop(repeat) => flow = self.repeat(repeat)?,
                _ => flow = self.simple_statement(statement)?,
            }
        }
        self.depth -= 1;
        Ok(flow)
    }

    fn simple_statement(&mut self, statement: &Statement) -> Result<Flow, Stop> {
        match *statement {
            Statement::Declare { variable, value } => {
                match value {
                    Some(value) => self.evaluate(value)?,
                    None => self.push_constant(&ZERO, &self.module.variables[variable].ty)?,
                }
                self.bind(variable)?;
            }
            Statement::Store { place, value } => {
                self.evaluate(value)?;
                self.push_address(place)?;
                let address = self.pop() as usize;
                self.store(place, address);
            }
            Statement::Call { function, ref arguments, result } => {
                let height = self.buffers.stack.len();
                self.call(function, arguments)?;
                match result {
                    Some(result) => self.bind(result)?,
                    None => self.buffers.stack.truncate(height),
                }
            }
            Statement::Break => return Ok(Flow::Break),
            Statement::Continue => return Ok(Flow::Continue),
            Statement::Return(value) => {
                value.map_or(Ok(()), |value| self.evaluate(value))?;
                return Ok(Flow::Return);
            }
            Statement::Discard => {
                if let Outside::Device { host, .. } = &mut self.outside {
                    host.discard();
                }
                return Err(Stop::Discarded);
            }
            // `block` runs these.
            Statement::If { .. } | Statement::Loop(_) => {}
        }
        Ok(Flow::Next)
    }

    fn repeat(&mut self, repeat: &Loop) -> Result<Flow, Stop> {
        for _ in 0..repeat.limit.unwrap_or(u32::MAX) {
            if !repeat.condition.map_or(Ok(true), |condition| self.test(condition))? {
                break;
            }
            self.spend(1)?;
            match self.block(&repeat.body)? {
                Flow::Break => break,
                Flow::Return => return Ok(Flow::Return),
                Flow::Next | Flow::Continue => {}
            }
            self.block(&repeat.step)?;
            if repeat.until.map_or(Ok(false), |until| self.test(until))? {
                break;
            }
        }
        Ok(Flow::Next)
    }
}

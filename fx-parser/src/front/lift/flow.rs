//! Branches, loops and subroutines.

use std::collections::BTreeMap;
use std::ops::Range;

use super::arithmetic::comparison;
use super::names::name;
use super::values::{only, when};
use super::{Cause, LiftError, Lifter, Result};
use crate::bytecode::{Instruction, Opcode, Operation, Register, RegisterKind, Source};
use crate::ir::{
    Argument, BinaryOp, Block, Direction, Expr, Function, Handle, Hint, Loop, MathFunction, Numeric, Space,
    Statement, Variable,
};

/// Direct3D 9 nests at most 24 static branches, 24 dynamic ones and 4 loops.
const MAX_NESTING: usize = 52;
const MAX_CALL_DEPTH: u8 = 4;
const MAX_PASSES: f64 = 255.0;

#[derive(Default)]
pub(super) struct Flow {
    open: Vec<Open>,
    /// The subroutines lifted so far, each with how deep its own calls nest.
    routines: BTreeMap<u16, (Handle<Function>, u8)>,
    is_subroutine: bool,
    call_depth: u8,
    /// The argument by which this subroutine gets its caller's `aL`, once it needs that.
    counter: Option<Handle<Variable>>,
}

impl Flow {
    pub fn is_outermost(&self) -> bool {
        self.open.is_empty()
    }
}

/// A block that has begun, and the statements before it.
struct Open {
    opcode: Opcode,
    condition: Expr,
    outer: Block,
    /// The first branch, after `else`; or a loop's step.
    other: Block,
    /// `aL`, if this is a `loop`.
    counter: Option<Expr>,
}

/// The code of the entry, or from one label to the next.
struct Routine {
    label: Option<u16>,
    code: Range<usize>,
}

fn as_operation(instruction: &Instruction) -> Option<&Operation> {
    match instruction {
        Instruction::Operation(operation) => Some(operation),
        _ => None,
    }
}

fn label_of(source: &Source) -> Result<u16> {
    match source.register {
        Register { kind: RegisterKind::Label, index } => Ok(index),
        other => Err(Cause::Unreadable(other)),
    }
}

/// The entry, and the subroutines that it reaches. Calls only go forward.
fn reached_routines(instructions: &[Instruction]) -> Result<Vec<Routine>, LiftError> {
    #[derive(PartialEq)]
    enum Seen {
        Call,
        Label,
    }
    let mut routines = vec![Routine { label: None, code: 0..0 }];
    let (mut labels, mut is_reached) = (BTreeMap::new(), true);
    for (position, instruction) in instructions.iter().enumerate() {
        if let Some(Operation {
            opcode: opcode @ (Opcode::Call | Opcode::CallNz | Opcode::Label),
            sources,
            ..
        }) = as_operation(instruction)
        {
            let label = label_of(&sources[0]).map_err(|cause| cause.at(position))?;
            if *opcode == Opcode::Label {
                let seen = labels.insert(label, Seen::Label);
                if seen == Some(Seen::Label) {
                    return Err(Cause::RepeatedLabel(label).at(position));
                }
                is_reached = seen.is_some();
                routines
                    .extend(is_reached.then_some(Routine { label: Some(label), code: position..position }));
            } else if is_reached {
                labels.entry(label).or_insert(Seen::Call);
            }
        }
        if let Some(routine) = routines.last_mut().filter(|_| is_reached) {
            routine.code.end = position + 1;
        }
    }
    Ok(routines)
}

impl Lifter<'_> {
    /// Lifts all the code, last routine first so that each follows those it calls. Gives the entry.
    pub(super) fn routines(&mut self, instructions: &[Instruction]) -> Result<Handle<Function>, LiftError> {
        let routines = reached_routines(instructions)?;
        for routine in routines[1..].iter().rev() {
            self.routine(routine, instructions)?;
        }
        self.routine(&routines[0], instructions)
    }

    fn routine(
        &mut self,
        routine: &Routine,
        instructions: &[Instruction],
    ) -> Result<Handle<Function>, LiftError> {
        (self.flow.is_subroutine, self.flow.call_depth) = (routine.label.is_some(), 0);
        self.block.reserve(routine.code.len());
        let code = routine.code.clone().filter_map(|at| Some((at, as_operation(&instructions[at])?)));
        let mut code = code.peekable();
        while let Some((position, operation)) = code.next() {
            if operation.opcode == Opcode::Ret && self.flow.is_outermost() {
                break;
            }
            let partner =
                code.peek().map(|next| next.1).filter(|next| next.co_issue && next.destination.is_some());
            self.operation(operation, partner.filter(|_| self.is_ps_1()))
                .map_err(|cause| cause.at(position))?;
        }
        self.finish(routine.label).map_err(|cause| cause.at(routine.code.end.saturating_sub(1)))
    }

    fn finish(&mut self, label: Option<u16>) -> Result<Handle<Function>> {
        if let Some(open) = self.flow.open.last() {
            return Err(Cause::Unended(open.opcode));
        }
        if label.is_none() {
            self.send_outputs()?;
            self.block.splice(..0, std::mem::take(&mut self.prologue));
        }
        let counter = self.flow.counter.take();
        let function = self.module.functions.push(Function {
            name: label.map_or("main".into(), |label| name(Register::new(RegisterKind::Label, label)).into()),
            arguments: counter
                .map(|variable| Argument { variable, direction: Direction::In })
                .into_iter()
                .collect(),
            result: None,
            body: std::mem::take(&mut self.block),
        });
        self.flow.routines.extend(label.map(|label| (label, (function, self.flow.call_depth))));
        Ok(function)
    }

    /// An instruction with no destination.
    pub(super) fn control(&mut self, operation: &Operation) -> Result {
        let (opcode, sources) = (operation.opcode, &operation.sources[..]);
        if operation.predicate.is_some() {
            return Err(Cause::Operands(opcode));
        }
        let statement = match opcode {
            Opcode::If | Opcode::IfC => {
                let condition = self.condition(operation)?;
                return self.open(Opcode::If, condition, Block::new(), None);
            }
            Opcode::Else => {
                let open = self.flow.open.last_mut().filter(|open| open.opcode == Opcode::If);
                let open = open.ok_or(Cause::Unopened(opcode, Opcode::If))?;
                (open.opcode, open.other) = (opcode, std::mem::take(&mut self.block));
                return Ok(());
            }
            Opcode::Rep => return self.open_loop(opcode, sources[0].register),
            Opcode::Loop => return self.open_loop(opcode, sources[1].register),
            Opcode::EndIf => self.close(opcode, Opcode::If)?,
            Opcode::EndRep => self.close(opcode, Opcode::Rep)?,
            Opcode::EndLoop => self.close(opcode, Opcode::Loop)?,
            Opcode::Break | Opcode::BreakC | Opcode::BreakP
                if !self.flow.open.iter().any(|open| matches!(open.opcode, Opcode::Rep | Opcode::Loop)) =>
            {
                return Err(Cause::Unopened(opcode, Opcode::Loop));
            }
            Opcode::Break => Statement::Break,
            Opcode::BreakC | Opcode::BreakP => when(self.condition(operation)?, Statement::Break),
            Opcode::Call => self.call(&sources[0])?,
            Opcode::CallNz => when(self.read_bools(&sources[1], only(0))?, self.call(&sources[0])?),
            Opcode::Ret => {
                if !self.flow.is_subroutine {
                    self.send_outputs()?;
                }
                Statement::Return(None)
            }
            // `nop`, `label` and `phase`: running instructions in order keeps the phases apart.
            _ => return Ok(()),
        };
        self.block.push(statement);
        Ok(())
    }

    fn condition(&mut self, operation: &Operation) -> Result<Expr> {
        if !operation.opcode.compares() {
            return self.read_bools(&operation.sources[0], only(0));
        }
        let [left, right] = self.operands(&operation.sources, only(0))?;
        Ok(self.compare(comparison(operation)?, left, right))
    }

    fn open(&mut self, opcode: Opcode, condition: Expr, other: Block, counter: Option<Expr>) -> Result {
        if self.flow.open.len() == MAX_NESTING {
            return Err(Cause::TooDeep(MAX_NESTING));
        }
        self.flow.open.push(Open {
            opcode,
            condition,
            outer: std::mem::take(&mut self.block),
            other,
            counter,
        });
        Ok(())
    }

    fn close(&mut self, opcode: Opcode, opener: Opcode) -> Result<Statement> {
        let matches =
            |open: &Open| open.opcode == opener || (open.opcode, opener) == (Opcode::Else, Opcode::If);
        let open = self.flow.open.pop().filter(matches).ok_or(Cause::Unopened(opcode, opener))?;
        let (body, condition, hint) =
            (std::mem::replace(&mut self.block, open.outer), open.condition, Hint::None);
        Ok(match open.opcode {
            Opcode::If => Statement::If { condition, accept: body, reject: Block::new(), hint },
            Opcode::Else => Statement::If { condition, accept: open.other, reject: body, hint },
            _ => Statement::Loop(Box::new(Loop {
                condition: Some(condition),
                body,
                step: open.other,
                ..Loop::default()
            })),
        })
    }

    /// `register` holds the number of passes, then the first value and the step of `aL`.
    fn open_loop(&mut self, opcode: Opcode, register: Register) -> Result {
        let passes = self.int_constant(register, 0)?;
        let known_passes = self.known(passes).map(|passes| passes.clamp(0.0, MAX_PASSES));
        let (mut step, mut counter) = (Block::new(), None);
        if opcode == Opcode::Loop {
            let (start, stride) = (self.int_constant(register, 1)?, self.int_constant(register, 2)?);
            let loop_register = self.counting("aL", start, stride, &mut step);
            counter = Some(loop_register);
            // Where `aL` is known to rise, it can count the passes itself.
            if let (Some(passes), Some(start @ 0.0..=MAX_PASSES), Some(stride @ 1.0..=MAX_PASSES)) =
                (known_passes, self.known(start), self.known(stride))
            {
                let condition = self.with(loop_register, BinaryOp::Less, start + passes * stride);
                return self.open(opcode, condition, step, counter);
            }
        }
        let mut end = self.module.filled(known_passes.unwrap_or(MAX_PASSES), Numeric::INT);
        if known_passes.is_none() {
            end = self.module.math(MathFunction::Min, [passes, end]);
        }
        let [zero, one] = [0, 1].map(|value| self.module.int(value));
        let pass = self.counting("pass", zero, one, &mut step);
        let condition = self.module.binary(BinaryOp::Less, pass, end);
        self.open(opcode, condition, step, counter)
    }

    fn known(&self, value: Expr) -> Option<f64> {
        self.module.as_constant(value).map(|constant| constant.get(0))
    }

    /// Declares a local that a loop's step adds to.
    fn counting(&mut self, name: &str, start: Expr, stride: Expr, step: &mut Block) -> Expr {
        let place = self.keep(name, start);
        step.push(Statement::Store { place, value: self.module.binary(BinaryOp::Add, place, stride) });
        place
    }

    /// The `aL` of the innermost `loop`, which may be a caller's.
    pub(super) fn loop_counter(&mut self) -> Result<Expr> {
        if let Some(counter) = self.flow.open.iter().rev().find_map(|open| open.counter) {
            return Ok(counter);
        }
        if !self.flow.is_subroutine {
            return Err(Cause::NoCounter);
        }
        let argument = self
            .flow
            .counter
            .get_or_insert_with(|| self.module.add_variable("aL", Numeric::INT, Space::Local));
        Ok(self.module.load(*argument))
    }

    fn call(&mut self, label: &Source) -> Result<Statement> {
        let label = label_of(label)?;
        let &(function, depth) = self.flow.routines.get(&label).ok_or(Cause::NoLabel(label))?;
        if depth == MAX_CALL_DEPTH {
            return Err(Cause::CallsTooDeep(MAX_CALL_DEPTH));
        }
        self.flow.call_depth = self.flow.call_depth.max(depth + 1);
        let takes_counter = !self.module.functions[function].arguments.is_empty();
        let arguments = if takes_counter { vec![self.loop_counter()?] } else { Vec::new() };
        Ok(Statement::Call { function, arguments, result: None })
    }
}

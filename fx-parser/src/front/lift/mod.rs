//! Turns bytecode into the shader IR, in one pass and about one statement for each instruction.
//!
//! A temporary register becomes a variable just as wide as its writes. Only the lanes that an
//! instruction writes are computed, and a value that is the same in all of them stays a scalar until
//! it is stored.

mod arithmetic;
mod constants;
mod error;
mod flow;
mod interface;
mod loader;
mod names;
mod operand;
mod preshader;
mod temporaries;
#[cfg(test)]
mod tests;
mod texture;
mod values;

use error::Cause;
pub(crate) use error::LiftError;
use names::Names;

pub(crate) use self::loader::Loader;
use rustc_hash::FxHashSet;

use crate::bytecode::{Bytecode, Instruction, Opcode, Operation, Register};
use crate::ir::{Block, ConstantEntry, Expr, Module, Name, Profile, Program, Statement};
use crate::passes::{self, Origin};

/// What room is made for: expressions for each instruction, and variables in a long shader.
const USUAL_EXPRESSIONS: usize = 4;
const USUAL_VARIABLES: usize = 48;

type Result<T = (), E = Cause> = std::result::Result<T, E>;

/// The program that a shader computes. Its list of constants is empty.
pub(crate) fn lift(bytecode: &Bytecode) -> Result<Program, LiftError> {
    lift_with_names(bytecode, Vec::new(), &mut Names::default())
}

#[cfg(test)]
pub(crate) fn lift_with_constants(
    bytecode: &Bytecode,
    constants: Vec<ConstantEntry>,
) -> Result<Program, LiftError> {
    lift_with_names(bytecode, constants, &mut Names::default())
}

/// As [`lift`], for a shader whose constant table is known. The table becomes the program's, and
/// bounds what an indexed read of one of its arrays can reach.
fn lift_with_names(
    bytecode: &Bytecode,
    constants: Vec<ConstantEntry>,
    names: &mut Names,
) -> Result<Program, LiftError> {
    let mut lifter = Lifter::new(bytecode.version, &constants, names);
    lifter.module.expressions.reserve(bytecode.instructions.len() * USUAL_EXPRESSIONS);
    lifter.module.variables.reserve(bytecode.instructions.len().min(USUAL_VARIABLES) + 2);
    for (position, instruction) in bytecode.instructions.iter().enumerate() {
        lifter.survey(instruction).map_err(|cause| cause.at(position))?;
    }
    let entry = lifter.routines(&bytecode.instructions)?;
    let module = lifter.module;
    let mut program = Program { constants, ..Program::new(module, entry) };
    passes::run_within(
        &mut program,
        Some(bytecode.profile().stage()),
        Origin::Bytecode,
        &passes::allowance(),
    );
    Ok(program)
}

struct Lifter<'a> {
    profile: Profile,
    is_software: bool,
    table: &'a [ConstantEntry],
    names: &'a mut Names,
    module: Module,
    /// The innermost open block.
    block: Block,
    /// What the entry function does first.
    prologue: Block,
    temporaries: temporaries::Temporaries,
    constants: constants::Constants,
    interface: interface::Interface,
    samplers: texture::Samplers,
    flow: flow::Flow,
    /// The components that an `rsq` has written.
    roots: FxHashSet<(Register, u8)>,
}

impl<'a> Lifter<'a> {
    fn new(version: crate::bytecode::Version, table: &'a [ConstantEntry], names: &'a mut Names) -> Self {
        Self {
            profile: version.profile(),
            is_software: version.is_software(),
            table,
            names,
            module: Module::default(),
            block: Block::new(),
            prologue: Block::new(),
            temporaries: Default::default(),
            constants: Default::default(),
            interface: Default::default(),
            samplers: Default::default(),
            flow: Default::default(),
            roots: Default::default(),
        }
    }

    /// Notes what holds for the whole shader, wherever it stands, and checks an operation's form.
    fn survey(&mut self, instruction: &Instruction) -> Result {
        match *instruction {
            Instruction::Operation(ref operation) => {
                let opcode = operation.opcode;
                if !opcode.is_in(self.profile) {
                    return Err(Cause::NotInProfile(opcode, self.profile));
                }
                if operation.sources.len() != opcode.source_count(self.profile)
                    || operation.destination.is_some() != opcode.has_destination()
                {
                    return Err(Cause::Operands(opcode));
                }
                self.temporaries.shared |= opcode == Opcode::Call || opcode == Opcode::CallNz;
                if let Some(destination) = operation.destination {
                    self.interface.indexes_outputs |= destination.relative.is_some();
                    self.widen_temporary(&destination);
                }
                Ok(())
            }
            Instruction::Declare(declaration, ref destination) => self.declare(declaration, destination),
            Instruction::DefineFloat(index, values) => self.define_floats(index, values),
            Instruction::DefineInt(index, values) => self.define_ints(index, values),
            Instruction::DefineBool(index, value) => self.define_bool(index, value),
            Instruction::Comment(_) => Ok(()),
        }
    }

    /// `partner` is the operation that is co-issued with this one, and follows it.
    fn operation(&mut self, operation: &Operation, partner: Option<&Operation>) -> Result {
        let Some(mut destination) = operation.destination else { return self.control(operation) };
        destination.mask.0 &= arithmetic::computed_lanes(operation.opcode);
        if destination.mask.0 == 0 {
            return Err(Cause::EmptyMask);
        }
        let waiting = self.temporaries.waiting.take();
        let value = if operation.opcode.is_texture() {
            self.texture_operation(operation, &destination)?
        } else {
            Some(self.arithmetic(operation, &destination)?)
        };
        if let Some(value) = value {
            let value = self.result(operation, &destination, value)?;
            if partner.is_some_and(|partner| operand::reads(partner, &destination)) {
                self.temporaries.waiting = Some((destination, self.keep("co_issued", value)));
            } else {
                self.write(&destination, operation.predicate.as_ref(), value)?;
            }
        }
        waiting.map_or(Ok(()), |(destination, value)| self.write(&destination, None, value))
    }

    /// Computes a value here and now, into a local.
    fn keep(&mut self, name: impl Into<Name>, value: Expr) -> Expr {
        let (local, declaration) = self.local(name, value);
        self.block.push(declaration);
        local
    }

    fn local(&mut self, name: impl Into<Name>, value: Expr) -> (Expr, Statement) {
        let variable = self.module.add_variable(name, self.module.numeric(value), crate::ir::Space::Local);
        (self.module.load(variable), Statement::Declare { variable, value: Some(value) })
    }

    /// Whether `t#` hold what the texture stages give, as in ps_1_1 to ps_1_3.
    fn has_texture_registers(&self) -> bool {
        (Profile::Ps1_1..=Profile::Ps1_3).contains(&self.profile)
    }

    fn is_ps_1(&self) -> bool {
        (Profile::Ps1_1..=Profile::Ps1_4).contains(&self.profile)
    }
}

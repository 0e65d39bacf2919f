//! The rules that Direct3D 9 holds a shader to when it is created.

mod flow;
mod limits;
mod operands;
mod profile;
mod registers;
#[cfg(test)]
mod tests;

use super::{Bytecode, Instruction, Operation};
use limits::Limits;
pub(crate) use profile::Rigor;

/// A rule of its profile that a shader breaks. It quotes the instruction at fault, if one is.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct RuleError(String);

type Checked = Result<(), String>;

fn require(holds: bool, message: impl FnOnce() -> String) -> Checked {
    if holds { Ok(()) } else { Err(message()) }
}

impl Bytecode {
    /// Checks the documented rules of its profile: registers, swizzles, masks, read ports, declarations,
    /// nesting, dependent reads and instruction slots.
    ///
    /// A vs_2_x shader is held to vs_2_a, and a ps_2_x shader to either ps_2_a or ps_2_b. Of shader model 1
    /// and the software versions, only the instructions, registers, modifiers and length are checked.
    ///
    /// # Errors
    ///
    /// Gives the first rule that is broken.
    pub fn validate(&self) -> Result<(), RuleError> {
        let version = self.version;
        self.check_each(|instruction| {
            if let Instruction::Operation(operation) = instruction {
                operands::check_shape(operation, version.profile())?;
            }
            version.check(instruction, Rigor::Device).map_err(|violation| violation.message)
        })?;
        let mut outcomes = Limits::of(version).iter().map(|limits| self.validate_within(limits));
        if let Some(Err(error)) = outcomes.next()
            && !outcomes.any(|outcome| outcome.is_ok())
        {
            return Err(error);
        }
        let slots = self.slots() + limits::extra_texture_slots(self);
        limits::check_slots(slots, version.slot_limit(), "instruction", &version.to_string())
    }

    fn validate_within(&self, limits: &Limits) -> Result<(), RuleError> {
        self.check_operations(|operation| limits.check(operation))?;
        self.check_operations(|operation| operands::check(operation, self.version, limits))?;
        flow::check(self, limits)?;
        registers::check(self)?;
        limits.check_whole(self)
    }

    /// Blames the first instruction that `rule` refuses.
    fn check_each(&self, mut rule: impl FnMut(&Instruction) -> Checked) -> Result<(), RuleError> {
        self.instructions.iter().try_for_each(|instruction| {
            rule(instruction)
                .map_err(|message| RuleError(format!("{message}, in `{}`", instruction.text(self.profile()))))
        })
    }

    fn check_operations(&self, mut rule: impl FnMut(&Operation) -> Checked) -> Result<(), RuleError> {
        self.check_each(|instruction| match instruction {
            Instruction::Operation(operation) => rule(operation),
            _ => Ok(()),
        })
    }
}

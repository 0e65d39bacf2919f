//! What each profile has: its instructions, registers and modifiers.

use super::{Checked, require};
use crate::bytecode::spelling::register_name;
use crate::bytecode::{
    Control, Declaration, Destination, Instruction, Opcode, Operation, Register, RegisterKind as Kind,
    Relative, Source, SourceModifier as Modifier, Version,
};
use crate::ir::Profile::*;
use crate::ir::Stage;

/// How many registers of one kind an operand can name.
const NUMBERED_REGISTERS: u16 = 2048;

/// Something that a profile lacks.
#[derive(Debug)]
pub(crate) struct Violation {
    /// Counted in the order of writing, without the predicate. `None` for the instruction's name.
    pub operand: Option<usize>,
    pub message: String,
}

/// Whose idea of a profile an instruction is held to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rigor {
    /// That of Microsoft's assembler with no validation. It knows one set of modifiers for ps_1_x and one of
    /// labels, and minds neither an operand's kind nor the number of an indexed register.
    Assembler,
    Device,
}

fn at(operand: Option<usize>) -> impl Fn(String) -> Violation {
    move |message| Violation { operand, message }
}

impl Version {
    /// How many registers of `kind` it has, on the most capable device.
    pub(crate) fn register_count(self, kind: Kind) -> u16 {
        match (kind, self.profile()) {
            (Kind::Const, Vs2X | Vs3_0 | Ps2X | Ps3_0) if self.is_software() => 8192,
            (Kind::ConstInt | Kind::ConstBool | Kind::Label, _) if self.is_software() => 2048,
            (Kind::Temp, Ps1_1 | Ps1_2 | Ps1_3) => 2,
            (Kind::Temp | Kind::Texture, Ps1_4) => 6,
            (Kind::Temp, Vs1_1) => 12,
            (Kind::Temp, _) => 32,
            (Kind::Input, Vs1_1 | Vs2_0 | Vs2X | Vs3_0) => 16,
            (Kind::Input, Ps3_0) => 10,
            (Kind::Input, _) => 2,
            (Kind::Const, Ps1_1 | Ps1_2 | Ps1_3 | Ps1_4) => 8,
            (Kind::Const, Ps2_0 | Ps2X) => 32,
            (Kind::Const, Ps3_0) => 224,
            (Kind::Const, _) => 256,
            (Kind::Address, Vs1_1 | Vs2_0 | Vs2X | Vs3_0) => 1,
            (Kind::Texture, Ps1_1 | Ps1_2 | Ps1_3) => 4,
            (Kind::Texture, Ps2_0 | Ps2X) | (Kind::Output, Vs1_1 | Vs2_0 | Vs2X) => 8,
            (Kind::RastOut, Vs1_1 | Vs2_0 | Vs2X) => 3,
            (Kind::AttrOut, Vs1_1 | Vs2_0 | Vs2X) | (Kind::Misc, Ps3_0) => 2,
            (Kind::Output, Vs3_0) => 12,
            (Kind::ConstInt | Kind::ConstBool, Vs2_0 | Vs2X | Vs3_0 | Ps2X | Ps3_0) => 16,
            (Kind::ColorOut, Ps2_0 | Ps2X | Ps3_0) | (Kind::Sampler, Vs3_0) => 4,
            (Kind::Sampler, Ps2_0 | Ps2X | Ps3_0) | (Kind::Label, Vs2_0 | Vs2X | Ps2X) => 16,
            (Kind::Label, Vs3_0 | Ps3_0) => 2048,
            (Kind::DepthOut, Ps2_0 | Ps2X | Ps3_0)
            | (Kind::Loop, Vs2_0 | Vs2X | Vs3_0 | Ps3_0)
            | (Kind::Predicate, Vs2X | Vs3_0 | Ps2X | Ps3_0) => 1,
            _ => 0,
        }
    }

    /// The most instruction slots that any device gives it.
    pub(crate) fn slot_limit(self) -> u32 {
        match self.profile() {
            _ if self.is_software() => u32::MAX,
            Vs1_1 => 128,
            Vs2_0 | Vs2X => 256,
            Ps1_1 | Ps1_2 | Ps1_3 => 4 + 8,
            Ps1_4 => 2 * (6 + 8),
            Ps2_0 => 32 + 64,
            Ps2X => 512,
            Vs3_0 | Ps3_0 => 32768,
        }
    }

    /// Finds the first part of `instruction` that this version lacks.
    pub(crate) fn check(self, instruction: &Instruction, rigor: Rigor) -> Result<(), Violation> {
        let defined =
            |kind, index| self.check_register(Register::new(kind, index), None, rigor).map_err(at(Some(0)));
        match instruction {
            Instruction::Operation(operation) => self.check_operation(operation, rigor),
            Instruction::Declare(declaration, destination) => {
                self.has(!self.is_ps_1(), "`dcl`")
                    .and(self.check_result_modifiers(destination, rigor))
                    .map_err(at(None))?;
                self.check_declaration(*declaration, destination).map_err(at(Some(0)))
            }
            Instruction::DefineFloat(index, _) => defined(Kind::Const, *index),
            Instruction::DefineInt(index, _) => defined(Kind::ConstInt, *index),
            Instruction::DefineBool(index, _) => defined(Kind::ConstBool, *index),
            Instruction::Comment(_) => Ok(()),
        }
    }

    pub(super) fn is_pixel(self) -> bool {
        self.profile().stage() == Stage::Pixel
    }

    fn is_ps_1(self) -> bool {
        self.is_pixel() && self.major() == 1
    }

    pub(super) fn has(self, holds: bool, what: &str) -> Checked {
        require(holds, || format!("{self} has no {what}"))
    }

    pub(super) fn name(self, register: Register) -> String {
        register_name(register, self.profile())
    }

    fn check_operation(self, operation: &Operation, rigor: Rigor) -> Result<(), Violation> {
        let opcode = operation.opcode;
        self.check_name(operation, rigor).map_err(at(None))?;
        if let Some(destination) = &operation.destination {
            self.check_destination(opcode, destination, rigor).map_err(at(Some(0)))?;
        }
        operation.sources.iter().enumerate().try_for_each(|(index, source)| {
            let operand = index + usize::from(opcode.has_destination());
            self.check_source(source, source_kinds(opcode, index), rigor).map_err(at(Some(operand)))
        })
    }

    fn check_name(self, operation: &Operation, rigor: Rigor) -> Checked {
        let opcode = operation.opcode;
        require(opcode.is_in(self.profile()), || {
            format!(
                "{self} has no `{}`{}",
                opcode.name(),
                if opcode.compares() { " with a comparison" } else { "" }
            )
        })?;
        self.has(!self.is_ps_1() || operation.control == Control::None, "`texldp` or `texldb`")?;
        self.has(!operation.co_issue || self.is_ps_1(), "paired instructions (`+`)")?;
        if let Some(predicate) = &operation.predicate {
            self.check_source(predicate, Some((&[Kind::Predicate], "p0")), Rigor::Device)?;
        }
        operation
            .destination
            .iter()
            .try_for_each(|destination| self.check_result_modifiers(destination, rigor))
    }

    fn check_result_modifiers(self, destination: &Destination, rigor: Rigor) -> Checked {
        let shifts = match self.profile() {
            Ps1_1 | Ps1_2 | Ps1_3 if rigor == Rigor::Device => -1..=2,
            Ps1_1 | Ps1_2 | Ps1_3 | Ps1_4 => -3..=3,
            _ => 0..=0,
        };
        let is_later_pixel = self.is_pixel() && !self.is_ps_1();
        self.has(shifts.contains(&destination.shift), "such scale of a result")?;
        self.has(!destination.saturate || self.profile() >= Vs3_0, "`_sat`")?;
        self.has(!destination.partial_precision || is_later_pixel, "`_pp`")?;
        self.has(!destination.centroid || is_later_pixel, "`_centroid`")
    }

    fn check_declaration(self, declaration: Declaration, destination: &Destination) -> Checked {
        let register = destination.register;
        self.check_register(register, destination.relative, Rigor::Device)?;
        let (fits, form) = match (register.kind, self.profile()) {
            (Kind::Sampler, _) => {
                (matches!(declaration, Declaration::Sampler(_)), "`dcl_2d`, `dcl_cube` or `dcl_volume`")
            }
            (Kind::Misc, _) | (Kind::Input | Kind::Texture, Ps2_0 | Ps2X) => {
                (declaration == Declaration::Plain, "a plain `dcl`")
            }
            (Kind::Input, _) | (Kind::Output, Vs3_0) => {
                (matches!(declaration, Declaration::Semantic(..)), "a usage, such as `dcl_texcoord0`")
            }
            _ => return Err(format!("`{}` cannot be declared", self.name(register))),
        };
        require(fits, || format!("{self} declares `{}` with {form}", self.name(register)))
    }

    fn check_destination(self, opcode: Opcode, destination: &Destination, rigor: Rigor) -> Checked {
        let register = destination.register;
        self.check_register(register, destination.relative, rigor)?;
        let mover = if self.major() == 1 { Opcode::Mov } else { Opcode::MovA };
        let fits = match (opcode, register.kind) {
            (Opcode::TexKill, kind) => matches!(kind, Kind::Temp | Kind::Texture | Kind::Input),
            (_, Kind::Address) => opcode == mover,
            (_, Kind::Predicate) => opcode == Opcode::SetP,
            (Opcode::MovA | Opcode::SetP, _) => false,
            (_, Kind::Texture) => self.profile() <= Ps1_3,
            (_, Kind::Temp) => !(opcode.is_texture() && (Ps1_1..=Ps1_3).contains(&self.profile())),
            (_, kind) => {
                matches!(kind, Kind::RastOut | Kind::AttrOut | Kind::Output | Kind::ColorOut | Kind::DepthOut)
            }
        };
        require(fits || rigor == Rigor::Assembler, || {
            format!("`{}` cannot write `{}` in {self}", opcode.name(), self.name(register))
        })
    }

    fn check_source(self, source: &Source, kinds: Option<(&[Kind], &str)>, rigor: Rigor) -> Checked {
        let register = source.register;
        self.check_register(register, source.relative, rigor)?;
        let (kinds, wanted) = kinds.unwrap_or((
            &[Kind::Temp, Kind::Input, Kind::Const, Kind::Texture, Kind::Misc, Kind::Loop],
            "a register that can be read as numbers",
        ));
        require(kinds.contains(&register.kind) || rigor == Rigor::Assembler, || {
            format!("expected {wanted}, found `{}`", self.name(register))
        })?;
        let is_boolean = matches!(register.kind, Kind::ConstBool | Kind::Predicate);
        let fits = match source.modifier {
            Modifier::None => true,
            Modifier::Not => is_boolean,
            Modifier::Negate => !is_boolean,
            Modifier::Abs | Modifier::AbsNegate => self.major() == 3 && !is_boolean,
            Modifier::Double | Modifier::DoubleNegate | Modifier::DivideZ | Modifier::DivideW => {
                self.profile() == Ps1_4 || (self.is_ps_1() && rigor == Rigor::Assembler)
            }
            _ => self.is_ps_1(),
        };
        require(fits, || format!("{self} has no such modifier of `{}`", self.name(register)))
    }

    fn check_register(self, register: Register, relative: Option<Relative>, rigor: Rigor) -> Checked {
        let count = match (self.register_count(register.kind), rigor) {
            (count @ 1.., Rigor::Assembler) if register.kind == Kind::Label || relative.is_some() => {
                count.max(NUMBERED_REGISTERS)
            }
            (count, _) => count,
        };
        require(register.index < count, || {
            let last = count.checked_sub(1).map(|index| self.name(Register { index, ..register }));
            let hint = last.map(|last| format!(": the last is `{last}`")).unwrap_or_default();
            format!("{self} has no `{}`{hint}", self.name(register))
        })?;
        let Some(relative) = relative else { return Ok(()) };
        self.check_register(relative.register, None, rigor)?;
        let fits = match (register.kind, self.profile()) {
            (Kind::Const, Vs1_1) => relative == Relative::A0_X,
            (Kind::Const, Vs2_0 | Vs2X | Vs3_0)
            | (Kind::Input | Kind::Output, Vs3_0)
            | (Kind::Input, Ps3_0) => true,
            _ => false,
        };
        require(fits, || format!("{self} cannot index `{}` in this way", self.name(register)))
    }
}

/// The registers that a source must be, and their description, if it is not read as numbers.
fn source_kinds(opcode: Opcode, index: usize) -> Option<(&'static [Kind], &'static str)> {
    Some(match (opcode, index) {
        (Opcode::Call | Opcode::CallNz | Opcode::Label, 0) => (&[Kind::Label], "a label, such as l0"),
        (Opcode::If, 0) | (Opcode::CallNz, 1) => (&[Kind::ConstBool, Kind::Predicate], "a b register or p0"),
        (Opcode::BreakP, 0) => (&[Kind::Predicate], "p0"),
        (Opcode::Loop, 0) => (&[Kind::Loop], "aL"),
        (Opcode::Loop, 1) | (Opcode::Rep, 0) => (&[Kind::ConstInt], "an i register"),
        (Opcode::TexLd | Opcode::TexLdl | Opcode::TexLdd, 1) => (&[Kind::Sampler], "a sampler, such as s0"),
        _ => return None,
    })
}

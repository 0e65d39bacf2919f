//! The disassembler. It writes fxc's style, which the assembler reads back.

use std::fmt::{self, Display, Formatter, Write};

use super::model::SOFTWARE;
use super::spelling::{COMPARISONS, DIMENSIONS, MODIFIERS, SHIFTS, register_name, spelling};
use super::{
    Bytecode, Control, Declaration, Destination, Instruction, Mask, Opcode, Operation, Register,
    RegisterKind, Relative, Source, Swizzle, Version,
};
use crate::binary::listing::{EXACT_DIGITS, general};
use crate::ir::Profile;

const COMPONENTS: [char; 4] = ['x', 'y', 'z', 'w'];

impl Display for Version {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let name = self.profile().to_string();
        let family = name.rsplit_once('_').unwrap_or_default().0;
        match self.minor() {
            SOFTWARE => write!(f, "{family}_sw"),
            0 => write!(f, "{family}_0"),
            _ => f.write_str(&name),
        }
    }
}

/// The assembly listing, without the data in comments (D3DXDisassembleShader).
impl Display for Bytecode {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.list(f, float, self.slots())?;
        writeln!(f)
    }
}

impl Bytecode {
    /// The same with fxc's digits and its sums. Those are not a device's: it counts `lrp` and `texkill` as one
    /// arithmetic slot each, and of `texldd`'s slots all but the first as arithmetic.
    pub(crate) fn as_fxc_lists_it(&self) -> impl Display {
        let counted = || self.operations().filter(|each| !each.co_issue).map(|each| each.opcode);
        let slots = |opcode| match opcode {
            Opcode::Lrp | Opcode::TexKill => 1,
            _ => opcode.slots(self.profile()),
        };
        let total = counted().map(slots).sum();
        let reads = counted().filter(|&opcode| opcode.is_texture() && opcode != Opcode::TexKill);
        let texture: u32 = reads.map(|opcode| if opcode == Opcode::TexLdl { slots(opcode) } else { 1 }).sum();
        fmt::from_fn(move |f| {
            self.list(f, |value| general(value.into(), EXACT_DIGITS), total)?;
            match texture {
                0 => writeln!(f),
                _ => writeln!(f, " ({texture} texture, {} arithmetic)", total - texture),
            }
        })
    }

    /// Leaves the last line open.
    fn list(&self, f: &mut Formatter<'_>, float: fn(f32) -> String, slots: u32) -> fmt::Result {
        writeln!(f, "    {}", self.version)?;
        let mut listing = Listing { f, profile: self.profile(), depth: 0, float };
        self.instructions.iter().try_for_each(|instruction| listing.instruction(instruction))?;
        write!(f, "\n// approximately {slots} instruction slot{} used", if slots == 1 { "" } else { "s" })
    }
}

impl Instruction {
    /// Its line of a listing, without the indentation.
    pub(super) fn text(&self, profile: Profile) -> String {
        fmt::from_fn(|f| Listing { f, profile, depth: 0, float }.instruction(self))
            .to_string()
            .trim()
            .to_owned()
    }
}

/// Blocks deeper than this are not indented further.
const MAX_INDENT: usize = 32;

struct Listing<'a, 'f> {
    f: &'a mut Formatter<'f>,
    profile: Profile,
    depth: usize,
    float: fn(f32) -> String,
}

impl Listing<'_, '_> {
    fn instruction(&mut self, instruction: &Instruction) -> fmt::Result {
        match instruction {
            Instruction::Comment(_) => return Ok(()),
            Instruction::Operation(operation) => self.operation(operation),
            Instruction::Declare(declaration, destination) => self.declaration(*declaration, destination),
            Instruction::DefineFloat(index, values) => {
                write!(self.f, "    def c{index}, {}", values.map(self.float).join(", "))
            }
            Instruction::DefineInt(index, [x, y, z, w]) => {
                write!(self.f, "    defi i{index}, {x}, {y}, {z}, {w}")
            }
            Instruction::DefineBool(index, value) => write!(self.f, "    defb b{index}, {value}"),
        }?;
        writeln!(self.f)
    }

    fn declaration(&mut self, declaration: Declaration, destination: &Destination) -> fmt::Result {
        self.f.write_str("    dcl")?;
        match declaration {
            Declaration::Plain => {}
            Declaration::Sampler(dimension) => self.suffix(spelling(&DIMENSIONS, dimension))?,
            Declaration::Semantic(usage, index) => {
                self.suffix(Some(&usage.name().to_ascii_lowercase()))?;
                if index != 0 {
                    write!(self.f, "{index}")?;
                }
            }
        }
        self.destination(destination)
    }

    fn operation(&mut self, operation: &Operation) -> fmt::Result {
        let opcode = operation.opcode;
        self.depth = self.depth.saturating_sub(opcode.closes_block().into());
        let (margin, indent) = (if operation.co_issue { '+' } else { ' ' }, 2 * self.depth.min(MAX_INDENT));
        write!(self.f, "  {margin} {:indent$}", "")?;
        self.depth += usize::from(opcode.opens_block());
        if let Some(predicate) = &operation.predicate {
            self.f.write_char('(')?;
            self.source(predicate)?;
            self.f.write_str(") ")?;
        }
        self.f.write_str(opcode.name())?;
        match operation.control {
            Control::None => Ok(()),
            Control::Project => self.f.write_char('p'),
            Control::Bias => self.f.write_char('b'),
            Control::Compare(comparison) => self.suffix(spelling(&COMPARISONS, comparison)),
        }?;
        operation.destination.iter().try_for_each(|destination| self.destination(destination))?;
        for (index, source) in operation.sources.iter().enumerate() {
            self.f.write_str(if index == 0 && operation.destination.is_none() { " " } else { ", " })?;
            self.source(source)?;
        }
        Ok(())
    }

    fn suffix(&mut self, text: Option<&str>) -> fmt::Result {
        text.map_or(Ok(()), |text| write!(self.f, "_{text}"))
    }

    /// The modifiers that end the instruction's name, then the register.
    fn destination(&mut self, destination: &Destination) -> fmt::Result {
        self.suffix(spelling(&SHIFTS, destination.shift))?;
        self.suffix(destination.saturate.then_some("sat"))?;
        self.suffix(destination.partial_precision.then_some("pp"))?;
        self.suffix(destination.centroid.then_some("centroid"))?;
        self.f.write_char(' ')?;
        self.register(destination.register, "", destination.relative)?;
        if destination.mask == Mask::ALL { Ok(()) } else { self.components(destination.mask.components()) }
    }

    fn source(&mut self, source: &Source) -> fmt::Result {
        let (before, after) = spelling(&MODIFIERS, source.modifier).unwrap_or_default();
        self.f.write_str(before)?;
        self.register(source.register, after, source.relative)?;
        match source.swizzle {
            Swizzle::IDENTITY => Ok(()),
            Swizzle([x, rest @ ..]) if rest == [x; 3] => self.components([x]),
            Swizzle(lanes) => self.components(lanes),
        }
    }

    fn register(&mut self, register: Register, modifier: &str, relative: Option<Relative>) -> fmt::Result {
        write!(self.f, "{}{modifier}", register_name(register, self.profile))?;
        let Some(relative @ Relative { register, .. }) = relative else { return Ok(()) };
        write!(self.f, "[{}", register_name(register, self.profile))?;
        if register.kind != RegisterKind::Loop {
            self.components([relative.component()])?;
        }
        self.f.write_char(']')
    }

    fn components(&mut self, components: impl IntoIterator<Item = u8>) -> fmt::Result {
        self.f.write_char('.')?;
        components
            .into_iter()
            .try_for_each(|component| self.f.write_char(COMPONENTS[usize::from(component & 3)]))
    }
}

/// The shortest text that reads back as `value`.
fn float(value: f32) -> String {
    let sign = if value.is_sign_negative() { "-" } else { "" };
    match value {
        _ if value.is_nan() => format!("{sign}1.#QNAN"),
        _ if value.is_infinite() => format!("{sign}1.#INF"),
        _ => format!("{value:?}").trim_end_matches(".0").to_owned(),
    }
}

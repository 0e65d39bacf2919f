//! Preshaders: the code that an effect runs on the CPU, for a shader's constants or a state's value.

mod listing;

use nom::number::complete::{le_f64, le_u16};

use super::format::{PRESHADER_CODE, PRESHADER_LITERALS, PRESHADER_TAG, TEXTURE_SHADER_TAG};
use super::read::{Budget, Fault, Result, comment, list, next, word, words};
use super::table::{ConstantTable, Defaults};
use crate::ir::{ConstantEntry, RegisterSet};

/// How many temporary registers, or float outputs, a preshader may have.
pub(crate) const MAX_REGISTERS: u32 = 4096;
/// How many numbers one instruction may compute.
const MAX_WIDTH: u32 = 16;
/// A constant table gives a first register and a count in 16 bits each, so inputs end before this.
const MAX_INPUT_REGISTERS: u32 = 1 << 17;
/// What lifting one number that is read or returned counts as against the budget.
pub(crate) const NUMBER_BYTES: usize = 32;
/// The same for a number that is read through an index.
const INDEXED_NUMBER_BYTES: usize = 192;

/// In an instruction's first word: its first source is one number, used for every component.
pub(crate) const SCALAR_FLAG: u32 = 1 << 31;
pub(crate) const OPCODE_SHIFT: u32 = 20;
const WIDTH_MASK: u32 = 0xFFFF;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Opcode {
    Mov,
    Neg,
    Rcp,
    Frc,
    Exp,
    Log,
    Rsq,
    Sin,
    Cos,
    Asin,
    Acos,
    Atan,
    Min,
    Max,
    Lt,
    Ge,
    Add,
    Mul,
    Atan2,
    Div,
    Cmp,
    Movc,
    Dot,
    Noise,
    /// A dot product whose vectors are given number by number.
    DotSwizzle,
}

/// Each opcode's number, name and counts of sources.
pub(crate) const OPCODES: [(Opcode, u32, &str, &[u32]); 25] = [
    (Opcode::Mov, 0x100, "mov", &[1]),
    (Opcode::Neg, 0x101, "neg", &[1]),
    (Opcode::Rcp, 0x103, "rcp", &[1]),
    (Opcode::Frc, 0x104, "frc", &[1]),
    (Opcode::Exp, 0x105, "exp", &[1]),
    (Opcode::Log, 0x106, "log", &[1]),
    (Opcode::Rsq, 0x107, "rsq", &[1]),
    (Opcode::Sin, 0x108, "sin", &[1]),
    (Opcode::Cos, 0x109, "cos", &[1]),
    (Opcode::Asin, 0x10A, "asin", &[1]),
    (Opcode::Acos, 0x10B, "acos", &[1]),
    (Opcode::Atan, 0x10C, "atan", &[1]),
    (Opcode::Min, 0x200, "min", &[2]),
    (Opcode::Max, 0x201, "max", &[2]),
    (Opcode::Lt, 0x202, "lt", &[2]),
    (Opcode::Ge, 0x203, "ge", &[2]),
    (Opcode::Add, 0x204, "add", &[2]),
    (Opcode::Mul, 0x205, "mul", &[2]),
    (Opcode::Atan2, 0x206, "atan2", &[2]),
    (Opcode::Div, 0x208, "div", &[2]),
    (Opcode::Cmp, 0x300, "cmp", &[3]),
    (Opcode::Movc, 0x301, "movc", &[3]),
    (Opcode::Dot, 0x500, "dot", &[2]),
    (Opcode::Noise, 0x502, "noise", &[1, 2]),
    (Opcode::DotSwizzle, 0x70E, "d3ds_dotswiz", &[4, 6, 8]),
];

impl Opcode {
    /// Whether it makes one number of whole vectors.
    pub fn reduces(self) -> bool {
        matches!(self, Self::Dot | Self::Noise)
    }
}

/// A file of registers, four numbers to each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum File {
    Literal,
    /// Filled from parameters, as the constant table says.
    Input,
    /// Only a texture shader has it: [`TEXEL_POSITION`] and [`TEXEL_SIZE`].
    Texel,
    /// A bool register takes its first number.
    Output(RegisterSet),
    Temporary,
}

/// The register of [`File::Texel`] that holds `POSITION`.
pub(crate) const TEXEL_POSITION: u32 = 0;
/// The one that holds `PSIZE`.
pub(crate) const TEXEL_SIZE: u32 = 1;

/// What the code computes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// A shader's constants, or a state's value.
    Constants,
    /// The colour of a texel.
    Texture,
}

pub(crate) const FILES: [(File, u32); 7] = [
    (File::Literal, 1),
    (File::Input, 2),
    (File::Texel, 3),
    (File::Output(RegisterSet::Float), 4),
    (File::Output(RegisterSet::Bool), 5),
    (File::Output(RegisterSet::Int), 6),
    (File::Temporary, 7),
];

/// One number of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    pub file: File,
    /// Counted in numbers, not registers.
    pub offset: u32,
}

impl Place {
    pub fn advanced(self, numbers: u32) -> Self {
        Self { offset: self.offset + numbers, ..self }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Source {
    pub first: Place,
    /// Holds a count of registers to add.
    pub index: Option<Place>,
}

#[derive(Clone, Debug)]
pub(crate) struct Instruction {
    pub opcode: Opcode,
    /// How many numbers it takes of each source.
    pub width: u32,
    pub is_first_scalar: bool,
    pub sources: Vec<Source>,
    pub destination: Place,
}

impl Instruction {
    pub fn result_width(&self) -> u32 {
        if self.opcode.reduces() { 1 } else { self.width }
    }

    /// What lifting it counts as against the budget.
    fn cost(&self) -> usize {
        let each = |source: &Source| if source.index.is_some() { INDEXED_NUMBER_BYTES } else { NUMBER_BYTES };
        self.width as usize * self.sources.iter().map(each).sum::<usize>()
    }

    pub fn source_width(&self, position: usize) -> u32 {
        if position == 0 && self.is_first_scalar { 1 } else { self.width }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Preshader {
    pub inputs: Vec<ConstantEntry>,
    pub literals: Vec<f64>,
    pub instructions: Vec<Instruction>,
}

impl Preshader {
    pub(crate) fn read(code: &[u8], budget: &Budget) -> Result<Self> {
        Self::read_for(Purpose::Constants, code, budget)
    }

    pub(crate) fn read_for(purpose: Purpose, code: &[u8], budget: &Budget) -> Result<Self> {
        let (own_tag, what) = match purpose {
            Purpose::Constants => (PRESHADER_TAG, "a preshader"),
            Purpose::Texture => (TEXTURE_SHADER_TAG, "a texture shader"),
        };
        let (_version, tag) = next(&mut { code }, (le_u16, le_u16))?;
        let Some(mut input) = comment(code, PRESHADER_CODE)?.filter(|_| tag == own_tag) else {
            return Err(Fault::new(code, format!("expected {what}")));
        };
        let inputs = ConstantTable::read(code, budget, Defaults::Skip)?.constants;
        if inputs.iter().any(|entry| entry.registers.set != RegisterSet::Float) {
            return Err(Fault::new(code, "a preshader's inputs are not all in float registers"));
        }
        let mut literals = Vec::new();
        if let Some(mut input) = comment(code, PRESHADER_LITERALS)? {
            let len = next(&mut input, word)?;
            literals = next(&mut input, |input| list(input, len, le_f64))?;
        }
        let instructions = (0..next(&mut input, word)?).map(|_| instruction(&mut input));
        let instructions: Vec<_> = instructions.collect::<Result<_>>()?;
        let is_foreign = |source: &Source| match purpose {
            Purpose::Constants => source.index.iter().chain([&source.first]).any(|it| it.file == File::Texel),
            Purpose::Texture => source.first.file == File::Texel && source.index.is_some(),
        };
        if instructions.iter().flat_map(|each| &each.sources).any(is_foreign) {
            return Err(Fault::new(code, format!("{what} reads a texel's register in a way that it cannot")));
        }
        let reads: usize = instructions.iter().map(Instruction::cost).sum();
        let preshader = Self { inputs, literals, instructions };
        budget.spend(reads + size_of::<f32>() * preshader.end_of_writes(File::Temporary) as usize, code)?;
        Ok(preshader)
    }

    /// How many numbers there are from the first float output to the last that is written.
    pub(crate) fn float_outputs(&self) -> usize {
        self.end_of_writes(File::Output(RegisterSet::Float)) as usize
    }

    /// One past the last number of `file` that is written.
    pub fn end_of_writes(&self, file: File) -> u32 {
        let writes = self.instructions.iter().filter(|each| each.destination.file == file);
        writes.map(|each| each.destination.offset + each.result_width()).max().unwrap_or(0)
    }
}

fn instruction(input: &mut &[u8]) -> Result<Instruction> {
    let at = *input;
    let refuse = |cause: String| Err(Fault::new(at, cause));
    let [token, sources] = next(input, words)?;
    let (number, width) = ((token & !SCALAR_FLAG) >> OPCODE_SHIFT, token & WIDTH_MASK);
    let Some(&(opcode, _, name, counts)) = OPCODES.iter().find(|row| row.1 == number) else {
        return refuse(format!("{number:#x} is no known preshader opcode"));
    };
    if !counts.contains(&sources) || !(1..=if opcode.reduces() { 4 } else { MAX_WIDTH }).contains(&width) {
        return refuse(format!("a preshader's `{name}` cannot take {sources} sources of {width} numbers"));
    }
    let sources = (0..sources).map(|_| source(input)).collect::<Result<_>>()?;
    match source(input)? {
        Source {
            first: destination @ Place { file: File::Output(_) | File::Temporary, .. },
            index: None,
        } => {
            Ok(Instruction { opcode, width, is_first_scalar: token & SCALAR_FLAG != 0, sources, destination })
        }
        _ => refuse(format!("a preshader's `{name}` writes to neither a temporary nor an output")),
    }
}

fn source(input: &mut &[u8]) -> Result<Source> {
    let at = *input;
    let index = match next(input, word)? {
        0 => None,
        1 => Some(place(input)?),
        _ => return Err(Fault::new(at, "a preshader's operand has more than one index")),
    };
    match place(input)? {
        Place { file: File::Output(_), .. } if index.is_some() => {
            Err(Fault::new(at, "a preshader indexes its outputs"))
        }
        first => Ok(Source { first, index }),
    }
}

fn place(input: &mut &[u8]) -> Result<Place> {
    let at = *input;
    let [number, offset] = next(input, words)?;
    let Some(&(file, _)) = FILES.iter().find(|row| row.1 == number) else {
        return Err(Fault::new(at, format!("{number} is no known file of preshader registers")));
    };
    let limit = if matches!(file, File::Input | File::Literal) { MAX_INPUT_REGISTERS } else { MAX_REGISTERS };
    if offset / 4 >= limit {
        return Err(Fault::new(at, format!("a preshader uses register {} of {limit}", offset / 4)));
    }
    Ok(Place { file, offset })
}

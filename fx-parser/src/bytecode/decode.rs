//! Words to instructions.

use super::spelling::COMPARISONS;
use super::{
    Bytecode, Comment, Control, Declaration, Destination, Instruction, Mask, Opcode, Operation, Register,
    RegisterKind, Relative, Source, SourceModifier, Swizzle, Version, word,
};
use crate::ir::{Profile, SamplerDimension, Stage, Usage};

/// Why some words are not a shader.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("bad shader bytecode at word {offset}: {message}")]
pub struct DecodeError {
    offset: usize,
    message: String,
}

impl DecodeError {
    /// The index of the word that is wrong or missing.
    pub fn offset(&self) -> usize {
        self.offset
    }
}

/// The length of a common instruction.
const USUAL_WORDS: usize = 4;
/// The most instructions that room is made for before they are read.
const MAX_RESERVED: usize = 1024;

type Result<T> = std::result::Result<T, DecodeError>;

/// Reads a shader, up to its end word.
///
/// Each instruction has the operands of its opcode. Whether the profile allows it is for
/// [`Bytecode::validate`] to say.
///
/// # Errors
///
/// If the words end early, or hold a version, opcode or operand that Direct3D 9 does not have.
#[doc(alias = "D3DXDisassembleShader")]
pub fn decode(words: &[u32]) -> Result<Bytecode> {
    decode_reusing(words, &mut Vec::new())
}

/// As [`decode`], filling `spare` lists of sources before it allocates any.
pub(crate) fn decode_reusing(words: &[u32], spare: &mut Vec<Vec<Source>>) -> Result<Bytecode> {
    let version = words.first().copied().and_then(version).ok_or_else(|| DecodeError {
        offset: 0,
        message: "it does not start with the version of a Direct3D 9 vertex or pixel shader".into(),
    })?;
    let mut reader = Reader { words, next: 1, version, spare };
    let mut instructions = Vec::with_capacity((words.len() / USUAL_WORDS).min(MAX_RESERVED));
    loop {
        match reader.word()? {
            word::END => return Ok(Bytecode { version, instructions }),
            first => instructions.push(reader.instruction(first)?),
        }
    }
}

/// The profile of code that has an end word, without which a device would read past it.
pub(crate) fn profile_if_ended(words: &[u32]) -> Option<Profile> {
    let (&first, rest) = words.split_first()?;
    version(first).filter(|_| rest.iter().rev().any(|&each| each == word::END)).map(Version::profile)
}

fn version(first: u32) -> Option<Version> {
    let stage = match first >> 16 {
        word::VERTEX_SHADER => Stage::Vertex,
        word::PIXEL_SHADER => Stage::Pixel,
        _ => return None,
    };
    let [minor, major, ..] = first.to_le_bytes();
    Version::new(stage, major, minor)
}

struct Reader<'a> {
    words: &'a [u32],
    next: usize,
    version: Version,
    spare: &'a mut Vec<Vec<Source>>,
}

impl<'a> Reader<'a> {
    /// An error at the word last read.
    #[cold]
    fn error(&self, message: impl Into<String>) -> DecodeError {
        DecodeError { offset: self.next - 1, message: message.into() }
    }

    #[inline]
    fn take(&mut self, count: usize) -> Result<&'a [u32]> {
        let words = self.words.get(self.next..self.next + count);
        self.next += count;
        words.ok_or_else(|| DecodeError {
            offset: self.words.len(),
            message: "the shader is cut short".into(),
        })
    }

    #[inline]
    fn word(&mut self) -> Result<u32> {
        Ok(self.take(1)?[0])
    }

    fn vector(&mut self) -> Result<[u32; 4]> {
        Ok([self.word()?, self.word()?, self.word()?, self.word()?])
    }

    fn instruction(&mut self, first: u32) -> Result<Instruction> {
        let start = self.next;
        let instruction = match word::OPCODE.get(first) {
            word::COMMENT => {
                let words = self.take(word::COMMENT_LENGTH.get(first) as usize)?;
                return Ok(Instruction::Comment(Comment(words.to_vec())));
            }
            word::DCL => self.declaration()?,
            word::DEF => Instruction::DefineFloat(
                self.defined(RegisterKind::Const)?,
                self.vector()?.map(f32::from_bits),
            ),
            word::DEFI => Instruction::DefineInt(
                self.defined(RegisterKind::ConstInt)?,
                self.vector()?.map(|bits| bits as i32),
            ),
            word::DEFB => Instruction::DefineBool(self.defined(RegisterKind::ConstBool)?, self.word()? != 0),
            _ => Instruction::Operation(self.operation(first)?),
        };
        let (stated, read) = (word::LENGTH.get(first) as usize, self.next - start);
        if self.version.major() > 1 && stated != read {
            let message = format!("the instruction claims {stated} words of operands, but has {read}");
            return Err(DecodeError { offset: start - 1, message });
        }
        Ok(instruction)
    }

    fn defined(&mut self, kind: RegisterKind) -> Result<u16> {
        let (_, register) = self.register()?;
        if register.kind == kind {
            Ok(register.index)
        } else {
            Err(self.error("the wrong kind of register is defined"))
        }
    }

    fn declaration(&mut self) -> Result<Instruction> {
        let bits = self.word()?;
        let destination = self.destination()?;
        let profile = self.version.profile();
        let declaration = match destination.register.kind {
            RegisterKind::Sampler => Declaration::Sampler(match word::TEXTURE_TYPE.get(bits) {
                0 | 2 => SamplerDimension::D2,
                3 => SamplerDimension::Cube,
                4 => SamplerDimension::D3,
                other => return Err(self.error(format!("there is no texture type {other}"))),
            }),
            RegisterKind::Misc => Declaration::Plain,
            _ if profile.stage() == Stage::Pixel && profile != Profile::Ps3_0 => Declaration::Plain,
            _ => {
                let number = word::USAGE.get(bits);
                let usage = Usage::from_number(number)
                    .ok_or_else(|| self.error(format!("there is no usage {number}")))?;
                Declaration::Semantic(usage, word::USAGE_INDEX.get(bits) as u8)
            }
        };
        Ok(Instruction::Declare(declaration, destination))
    }

    fn operation(&mut self, first: u32) -> Result<Operation> {
        let (number, profile) = (word::OPCODE.get(first), self.version.profile());
        let opcode = Opcode::from_number(number, profile)
            .ok_or_else(|| self.error(format!("there is no opcode {number}")))?;
        let control = match (opcode, word::CONTROL.get(first)) {
            (Opcode::TexLd, 1) => Control::Project,
            (Opcode::TexLd, 2) => Control::Bias,
            (_, bits) if opcode.compares() => {
                let comparison = COMPARISONS
                    .into_iter()
                    .map(|entry| entry.0)
                    .find(|&comparison| comparison as u32 == bits);
                Control::Compare(
                    comparison.ok_or_else(|| self.error(format!("there is no comparison {bits}")))?,
                )
            }
            _ => Control::None,
        };
        let destination = opcode.has_destination().then(|| self.destination()).transpose()?;
        let predicate = word::PREDICATED.is_set(first).then(|| self.source()).transpose()?;
        let mut sources = self.spare.pop().unwrap_or_default();
        sources.clear();
        for _ in 0..opcode.source_count(profile) {
            sources.push(self.source()?);
        }
        Ok(Operation {
            opcode,
            control,
            co_issue: word::CO_ISSUE.is_set(first),
            predicate,
            destination,
            sources,
        })
    }

    // Operands are a few odd bytes, which are slow to return through memory.
    #[inline(always)]
    fn register(&mut self) -> Result<(u32, Register)> {
        let bits = self.word()?;
        if !word::OPERAND.is_set(bits) {
            return Err(self.error("an operand is missing"));
        }
        let kind = word::KIND_LOW.get(bits) | word::KIND_HIGH.get(bits) << 3;
        let register =
            Register::from_numbers(kind, word::INDEX.get(bits) as u16, self.version.profile().stage());
        Ok((bits, register.ok_or_else(|| self.error(format!("there is no register type {kind}")))?))
    }

    #[inline(always)]
    fn relative(&mut self, operand: u32) -> Result<Option<Relative>> {
        if !word::RELATIVE.is_set(operand) {
            return Ok(None);
        }
        if self.version.major() == 1 {
            return Ok(Some(Relative::A0_X));
        }
        let (bits, register) = self.register()?;
        match register.kind {
            RegisterKind::Address => Ok(Some(Relative { register, swizzle: swizzle(bits) })),
            RegisterKind::Loop => Ok(Some(Relative::new(register, 0))),
            _ => Err(self.error("only a0 and aL can index registers")),
        }
    }

    #[inline(always)]
    fn destination(&mut self) -> Result<Destination> {
        let (bits, register) = self.register()?;
        Ok(Destination {
            register,
            relative: self.relative(bits)?,
            mask: Mask(word::MASK.get(bits) as u8),
            // Four bits, signed.
            shift: (word::SHIFT.get(bits) as i8) << 4 >> 4,
            saturate: word::SATURATE.is_set(bits),
            partial_precision: word::PARTIAL_PRECISION.is_set(bits),
            centroid: word::CENTROID.is_set(bits),
        })
    }

    #[inline(always)]
    fn source(&mut self) -> Result<Source> {
        let (bits, register) = self.register()?;
        let number = word::MODIFIER.get(bits) as usize;
        let modifier = *SourceModifier::ALL
            .get(number)
            .ok_or_else(|| self.error(format!("there is no modifier {number}")))?;
        Ok(Source { register, relative: self.relative(bits)?, swizzle: swizzle(bits), modifier })
    }
}

#[inline]
fn swizzle(operand: u32) -> Swizzle {
    Swizzle([0, 2, 4, 6].map(|shift| (word::SWIZZLE.get(operand) >> shift & 3) as u8))
}

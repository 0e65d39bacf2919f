//! Instructions to words.

use super::{
    Bytecode, Comment, Control, Declaration, Destination, Instruction, Operation, Register, RegisterKind,
    Relative, Source, Swizzle, word,
};
use crate::ir::{SamplerDimension, Stage};

/// Writes a shader, with its comments and its end word. [`decode`](super::decode) reads it back.
pub fn encode(bytecode: &Bytecode) -> Vec<u32> {
    let version = bytecode.version;
    let stage = match version.profile().stage() {
        Stage::Vertex => word::VERTEX_SHADER,
        Stage::Pixel => word::PIXEL_SHADER,
    };
    let first = stage << 16 | u32::from(u16::from_be_bytes([version.major(), version.minor()]));
    let mut words = Vec::with_capacity(5 * bytecode.instructions.len() + 2);
    words.push(first);
    let mut writer = Writer { words, is_model_1: version.major() == 1 };
    bytecode.instructions.iter().for_each(|instruction| writer.instruction(instruction));
    writer.words.push(word::END);
    writer.words
}

struct Writer {
    words: Vec<u32>,
    /// Shader model 1 states no lengths, and has no word for an address register.
    is_model_1: bool,
}

impl Writer {
    fn instruction(&mut self, instruction: &Instruction) {
        let start = self.words.len();
        match instruction {
            Instruction::Operation(operation) => self.operation(operation),
            Instruction::Declare(declaration, destination) => {
                self.words.extend([word::DCL, word::OPERAND.put(true) | declaration_bits(*declaration)]);
                self.destination(destination);
            }
            Instruction::DefineFloat(index, values) => {
                self.define(word::DEF, Register::new(RegisterKind::Const, *index), &values.map(f32::to_bits));
            }
            Instruction::DefineInt(index, values) => {
                self.define(
                    word::DEFI,
                    Register::new(RegisterKind::ConstInt, *index),
                    &values.map(i32::cast_unsigned),
                );
            }
            Instruction::DefineBool(index, value) => {
                self.define(word::DEFB, Register::new(RegisterKind::ConstBool, *index), &[u32::from(*value)]);
            }
            Instruction::Comment(Comment(words)) => {
                let length = words.len().min(word::COMMENT_LENGTH.max() as usize);
                self.words.push(word::COMMENT | word::COMMENT_LENGTH.put(length as u32));
                return self.words.extend(&words[..length]);
            }
        }
        if !self.is_model_1 {
            self.words[start] |= word::LENGTH.put((self.words.len() - start - 1) as u32);
        }
    }

    fn define(&mut self, opcode: u32, register: Register, values: &[u32]) {
        self.words.push(opcode);
        self.destination(&register.into());
        self.words.extend(values);
    }

    fn operation(&mut self, operation: &Operation) {
        let control = match operation.control {
            Control::None => 0,
            Control::Project => 1,
            Control::Bias => 2,
            Control::Compare(comparison) => comparison as u32,
        };
        self.words.push(
            operation.opcode.number()
                | word::CONTROL.put(control)
                | word::PREDICATED.put(operation.predicate.is_some())
                | word::CO_ISSUE.put(operation.co_issue),
        );
        operation.destination.iter().for_each(|destination| self.destination(destination));
        operation.predicate.iter().chain(&operation.sources).for_each(|source| self.source(source));
    }

    fn destination(&mut self, destination: &Destination) {
        let bits = word::MASK.put(destination.mask.0)
            | word::SHIFT.put(destination.shift.cast_unsigned())
            | word::SATURATE.put(destination.saturate)
            | word::PARTIAL_PRECISION.put(destination.partial_precision)
            | word::CENTROID.put(destination.centroid);
        self.operand(destination.register, destination.relative, bits);
    }

    fn source(&mut self, source: &Source) {
        let bits = swizzle_bits(source.swizzle) | word::MODIFIER.put(source.modifier as u32);
        self.operand(source.register, source.relative, bits);
    }

    fn operand(&mut self, register: Register, relative: Option<Relative>, bits: u32) {
        self.words.push(register_bits(register) | word::RELATIVE.put(relative.is_some()) | bits);
        if let Some(Relative { register, swizzle }) = relative.filter(|_| !self.is_model_1) {
            self.words.push(register_bits(register) | swizzle_bits(swizzle));
        }
    }
}

fn declaration_bits(declaration: Declaration) -> u32 {
    match declaration {
        Declaration::Plain => 0,
        Declaration::Semantic(usage, index) => word::USAGE.put(usage as u32) | word::USAGE_INDEX.put(index),
        Declaration::Sampler(dimension) => word::TEXTURE_TYPE.put(match dimension {
            SamplerDimension::D1 | SamplerDimension::D2 => 2_u32,
            SamplerDimension::Cube => 3,
            SamplerDimension::D3 => 4,
        }),
    }
}

fn register_bits(register: Register) -> u32 {
    let (kind, index) = register.numbers();
    word::OPERAND.put(true)
        | word::KIND_LOW.put(kind)
        | word::KIND_HIGH.put(kind >> 3)
        | word::INDEX.put(index)
}

fn swizzle_bits(Swizzle(lanes): Swizzle) -> u32 {
    word::SWIZZLE.put(lanes.iter().rfold(0, |bits, &lane| bits << 2 | lane & 3))
}

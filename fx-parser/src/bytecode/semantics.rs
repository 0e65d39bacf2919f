//! What a shader takes and gives, in the order in which D3DX lists it.

use std::collections::BTreeSet;

use super::{Bytecode, Declaration, Instruction, Register, RegisterKind as Kind};
use crate::ir::{Semantic, Stage, Usage};

impl Bytecode {
    /// Those that are declared, or in ps_1_x those that are used. `vPos` and `vFace` have none.
    #[doc(hidden)]
    pub fn input_semantics(&self) -> Vec<Semantic> {
        match (self.profile().stage(), self.version.major()) {
            (Stage::Pixel, 1) => self.used(&[Kind::Texture, Kind::Input]),
            _ => self.declared(&[Kind::Texture, Kind::Input]),
        }
    }

    /// Those that are written, or in vs_3_0 those that are declared.
    #[doc(hidden)]
    pub fn output_semantics(&self) -> Vec<Semantic> {
        match (self.profile().stage(), self.version.major()) {
            (Stage::Vertex, 3) => self.declared(&[Kind::Output]),
            (Stage::Vertex, _) => self.used(&[Kind::Output, Kind::AttrOut, Kind::RastOut]),
            (Stage::Pixel, 1) => vec![Semantic::new(Usage::Color, 0)],
            (Stage::Pixel, _) => self.used(&[Kind::ColorOut, Kind::DepthOut]),
        }
    }

    fn declared(&self, kinds: &[Kind]) -> Vec<Semantic> {
        let semantics = self.instructions.iter().filter_map(|instruction| match *instruction {
            Instruction::Declare(declaration, place) if kinds.contains(&place.register.kind) => {
                match declaration {
                    Declaration::Semantic(usage, index) => Some(Semantic::new(usage, index)),
                    _ => implied(place.register),
                }
            }
            _ => None,
        });
        semantics.collect()
    }

    /// File by file, each in the order of its registers.
    fn used(&self, kinds: &[Kind]) -> Vec<Semantic> {
        let operands = self.operations().flat_map(|operation| {
            let written = operation.destination.map(|destination| destination.register);
            operation.sources.iter().map(|source| source.register).chain(written)
        });
        let registers: BTreeSet<_> = operands.collect();
        let of_kind = |&kind: &Kind| registers.iter().filter(move |register| register.kind == kind);
        kinds.iter().flat_map(of_kind).filter_map(|&register| implied(register)).collect()
    }
}

/// The meaning of a register that needs no declaration to have one.
fn implied(Register { kind, index }: Register) -> Option<Semantic> {
    let (usage, index) = match kind {
        Kind::Texture | Kind::Output => (Usage::TexCoord, index),
        Kind::Input | Kind::AttrOut | Kind::ColorOut => (Usage::Color, index),
        Kind::DepthOut => (Usage::Depth, index),
        Kind::RastOut => (*[Usage::Position, Usage::Fog, Usage::PointSize].get(usize::from(index))?, 0),
        _ => return None,
    };
    (index <= Semantic::MAX_INDEX.into()).then_some(Semantic::new(usage, index as u8))
}

//! A preshader's bytes.

use std::collections::BTreeSet;

use crate::back::binary::table::{Defaults, Table};
use crate::back::binary::{Bytes, Result};
use crate::binary::format::{
    PRESHADER_CODE, PRESHADER_LITERALS, PRESHADER_OUTPUTS, PRESHADER_TAG, TEXTURE_SHADER_TAG,
};
use crate::binary::preshader::{FILES, File, OPCODE_SHIFT, OPCODES, Place, Preshader, SCALAR_FLAG, Source};
use crate::ir::Parameter;

const VERSION: u32 = (PRESHADER_TAG as u32) << 16 | 0x0200;
const TEXTURE_SHADER_VERSION: u32 = (TEXTURE_SHADER_TAG as u32) << 16 | 0x0100;
/// What follows the last instruction.
const CODE_END: [u32; 2] = [0xF0F0_F0F0, 0x0F0F_0F0F];
const END: u32 = 0xFFFF;

impl Preshader {
    /// For a state. `parameters` give the defaults of its inputs.
    pub(crate) fn encode(&self, parameters: &[Parameter]) -> Result<Vec<u8>> {
        self.encode_with(VERSION, None, parameters, Defaults::All)
    }

    /// As a `tx_1_0` function. Its constants start as zero unless they have defaults.
    pub(crate) fn encode_for_texture(&self, parameters: &[Parameter]) -> Result<Vec<u8>> {
        self.encode_with(TEXTURE_SHADER_VERSION, None, parameters, Defaults::Initialized(&[]))
    }

    /// For a shader, which gets the registers that it lists.
    pub(crate) fn encode_for_shader(&self, parameters: &[Parameter]) -> Result<Vec<u8>> {
        let outputs = self.instructions.iter().filter(|it| matches!(it.destination.file, File::Output(_)));
        let written: BTreeSet<u32> = outputs.map(|it| it.destination.offset / 4).collect();
        let written = Vec::from_iter(written);
        let runs: Vec<_> =
            written.chunk_by(|a, b| a + 1 == *b).map(|run| [run[0], run.len() as u32]).collect();
        let (first, end) =
            written.first().zip(written.last()).map_or((0, 0), |(first, last)| (*first, last + 1));
        let mut list = Bytes::default();
        // The zeros are the starts and counts of its `b` and `i` registers, and how many runs of those there are.
        list.words([first, 0, 0, end - first, 0, 0, runs.len() as u32]);
        list.words(runs.into_iter().flatten().chain([0, 0]));
        self.encode_with(VERSION + 1, Some(&list), parameters, Defaults::All)
    }

    fn encode_with(
        &self,
        version: u32,
        outputs: Option<&Bytes>,
        parameters: &[Parameter],
        defaults: Defaults<'_>,
    ) -> Result<Vec<u8>> {
        let mut literals = Bytes::default();
        // They fill whole registers.
        let len = self.literals.len().next_multiple_of(4);
        literals.words([len as u32]);
        for literal in self.literals.iter().chain(&[0.0; 3]).take(len) {
            literals.padded(&literal.to_le_bytes());
        }

        let mut code = Bytes::default();
        code.words([self.instructions.len() as u32]);
        for instruction in &self.instructions {
            let number = OPCODES.iter().find(|row| row.0 == instruction.opcode).map_or(0, |row| row.1);
            let flag = if instruction.is_first_scalar { SCALAR_FLAG } else { 0 };
            code.words([flag | number << OPCODE_SHIFT | instruction.width, instruction.sources.len() as u32]);
            let destination = Source { first: instruction.destination, index: None };
            for Source { first, index } in instruction.sources.iter().chain([&destination]) {
                code.words([index.is_some().into()]);
                code.words(index.iter().chain([first]).flat_map(place));
            }
        }
        code.words(CODE_END);

        let mut whole = Bytes::default();
        whole.words([version]);
        Table { version, target: "tx", constants: &self.inputs, samplers: &[], parameters }
            .write(defaults, &mut whole)?;
        outputs.into_iter().try_for_each(|list| whole.comment(PRESHADER_OUTPUTS, list))?;
        whole.comment(PRESHADER_LITERALS, &literals)?;
        whole.comment(PRESHADER_CODE, &code)?;
        whole.words([END]);
        Ok(whole.0)
    }
}

fn place(place: &Place) -> [u32; 2] {
    [FILES.iter().find(|row| row.0 == place.file).map_or(0, |row| row.1), place.offset]
}

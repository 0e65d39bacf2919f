//! A preshader's bytes.

use crate::back::binary::table::{Defaults, Table};
use crate::back::binary::{Bytes, Result};
use crate::binary::format::{PRESHADER_CODE, PRESHADER_LITERALS, PRESHADER_TAG};
use crate::binary::preshader::{FILES, OPCODE_SHIFT, OPCODES, Place, Preshader, SCALAR_FLAG, Source};
use crate::ir::Parameter;

const VERSION: u32 = (PRESHADER_TAG as u32) << 16 | 0x0200;
/// What follows the last instruction.
const CODE_END: [u32; 2] = [0xF0F0_F0F0, 0x0F0F_0F0F];
const END: u32 = 0xFFFF;

impl Preshader {
    /// `parameters` give the defaults of its inputs.
    pub(crate) fn encode(&self, parameters: &[Parameter]) -> Result<Vec<u8>> {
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
        whole.words([VERSION]);
        Table { version: VERSION, target: "tx", constants: &self.inputs, samplers: &[], parameters }
            .write(Defaults::All, &mut whole)?;
        whole.comment(PRESHADER_LITERALS, &literals)?;
        whole.comment(PRESHADER_CODE, &code)?;
        whole.words([END]);
        Ok(whole.0)
    }
}

fn place(place: &Place) -> [u32; 2] {
    [FILES.iter().find(|row| row.0 == place.file).map_or(0, |row| row.1), place.offset]
}

//! `ID3DXTextureShader`.

use std::sync::atomic::{AtomicU32, Ordering};

use fx_parser::binary::read_texture_shader;
use fx_parser::ir::{self, RegisterSet};

use crate::boundary::guard;
use crate::buffer::Buffer;
use crate::com::argument::Out;
use crate::com::{Class, Guid, Object, Outcome, Slot, Status, Unknown, vtable};
use crate::compile::on_worker;
use crate::constant_table::code::{Code, Kind, table_of};
use crate::constant_table::constants::{Constants, Sink};
use crate::constant_table::methods::*;

const IID: Guid = Guid::new(0x3e3d67f8_aa7a_405d_a857_ba01d4758426);

pub(super) struct TextureShader {
    pub code: ir::TextureShader,
    constants: Constants,
    function: Shared,
    /// The registers themselves: what a program writes there, the next fill reads.
    registers: Shared,
}

/// A reference to one of our buffers.
struct Shared(Unknown);

// SAFETY: a `Buffer` is both, as every class is.
unsafe impl Send for Shared {}
// SAFETY: the same.
unsafe impl Sync for Shared {}

impl Shared {
    fn words(&self) -> &[AtomicU32] {
        Object::<Buffer>::of(&self.0).map_or(&[], |buffer| buffer.words())
    }
}

impl Sink for &Shared {
    fn write(&self, set: RegisterSet, start: u32, words: &[u32]) -> Outcome {
        let cells = self.words().iter().skip(start as usize * set.width());
        cells.zip(words).for_each(|(cell, &word)| cell.store(word, Ordering::Relaxed));
        Ok(())
    }
}

#[unsafe(no_mangle)]
extern "system" fn D3DXCreateTextureShader(code: Code, shader: Out<Unknown>) -> Status {
    guard("D3DXCreateTextureShader", || {
        shader.required()?;
        if code.kind()? != Kind::TextureShader {
            return Err(Status::INVALID_DATA.because("the code was not compiled for tx_1_0"));
        }
        let words = code.words()?;
        shader.write(Object::create(on_worker(|| TextureShader::new(&words))?))
    })
}

impl TextureShader {
    fn new(words: &[u32]) -> Outcome<Self> {
        let code =
            read_texture_shader(words).map_err(|cause| Status::INVALID_DATA.because(cause.to_string()))?;
        let constants = Constants::new(table_of(words)?, true)?;
        let end = code.code.constants.iter().map(|entry| entry.registers.end()).max().unwrap_or(0);
        let registers = Shared(Buffer::create(&vec![0; end as usize * size_of::<[f32; 4]>()]));
        constants.set_defaults(&&registers)?;
        Ok(Self { code, constants, function: Shared(Buffer::create(bytemuck::cast_slice(words))), registers })
    }

    /// As they are now.
    pub fn registers(&self) -> Vec<[f32; 4]> {
        let number = |cell: &AtomicU32| f32::from_bits(cell.load(Ordering::Relaxed));
        self.registers.words().as_chunks().0.iter().map(|register| register.each_ref().map(number)).collect()
    }

    fn get_function(&self, buffer: Out<Unknown>) -> Outcome {
        buffer.write(self.function.0.clone())
    }

    fn get_constant_buffer(&self, buffer: Out<Unknown>) -> Outcome {
        buffer.write(self.registers.0.clone())
    }

    fn sink(&self) -> Outcome<&Shared> {
        Ok(&self.registers)
    }
}

constant_methods!(TextureShader);

impl Class for TextureShader {
    fn vtable() -> &'static [Slot] {
        static SLOTS: [Slot; 26] = vtable![TextureShader:
            get_function, get_constant_buffer, get_desc, get_constant_desc,
            get_constant, get_constant_by_name, get_constant_element, set_defaults, set_value,
            set_bool, set_bool_array, set_int, set_int_array, set_float, set_float_array,
            set_vector, set_vector_array, set_matrix, set_matrix_array, set_matrix_pointer_array,
            set_matrix_transpose, set_matrix_transpose_array, set_matrix_transpose_pointer_array,
        ];
        &SLOTS
    }

    fn implements(interface: Guid) -> bool {
        interface == IID
    }
}

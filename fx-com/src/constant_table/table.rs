//! `ID3DXConstantTable`.

use fx_parser::ir::{RegisterSet, Stage};

use super::code::{Kind, table_of};
use super::constants::{Constants, Sink};
use super::handle::Handle;
use super::methods::*;
use crate::com::{Class, Failure, Guid, Lent, Object, Outcome, Slot, Unknown, vtable};
use crate::direct3d::Device;

/// Headers disagree on which versions have which, and those versions have one vtable.
const IIDS: [Guid; 2] =
    [Guid::new(0xab3c758f_093e_4356_b762_4db18f1b3a01), Guid::new(0x9dca3190_38b9_4fc3_92e3_39c6ddfb358b)];

pub(super) struct ConstantTable {
    constants: Constants,
    /// `None` if the code is for no device.
    stage: Option<Stage>,
}

/// The table of a compiled shader or texture shader. In a large address space, a handle cannot be a name.
pub fn create(words: &[u32], large_address_aware: bool) -> Outcome<Unknown> {
    ConstantTable::create(table_of(words)?, Kind::of(words[0]), large_address_aware)
}

impl ConstantTable {
    pub fn create(body: &[u32], kind: Option<Kind>, large_address_aware: bool) -> Outcome<Unknown> {
        let stage = if let Some(Kind::Shader(stage)) = kind { Some(stage) } else { None };
        Ok(Object::create(Self { constants: Constants::new(body, !large_address_aware)?, stage }))
    }

    fn get_buffer_pointer(&self) -> *const u8 {
        self.constants.body().as_ptr().cast()
    }

    fn get_buffer_size(&self) -> u32 {
        size_of_val(self.constants.body()) as u32
    }

    fn get_sampler_index(&self, sampler: Handle) -> u32 {
        self.constants.sampler_index(sampler).unwrap_or(u32::MAX)
    }

    #[inline]
    fn sink<'a>(&self, device: Option<Lent<'a, Device>>) -> Outcome<Registers<'a>> {
        let device = device.ok_or_else(|| Failure::invalid_call("the device is null"))?;
        let stage =
            self.stage.ok_or_else(|| Failure::invalid_call("the table is of no vertex or pixel shader"))?;
        Ok(Registers { device, stage })
    }
}

constant_methods!(ConstantTable, device: Option<Lent<Device>>);

impl Class for ConstantTable {
    fn vtable() -> &'static [Slot] {
        static SLOTS: [Slot; 27] = vtable![ConstantTable:
            get_buffer_pointer, get_buffer_size, get_desc, get_constant_desc, get_sampler_index,
            get_constant, get_constant_by_name, get_constant_element, set_defaults, set_value,
            set_bool, set_bool_array, set_int, set_int_array, set_float, set_float_array,
            set_vector, set_vector_array, set_matrix, set_matrix_array, set_matrix_pointer_array,
            set_matrix_transpose, set_matrix_transpose_array, set_matrix_transpose_pointer_array,
        ];
        &SLOTS
    }

    fn implements(interface: Guid) -> bool {
        IIDS.contains(&interface)
    }
}

/// The constant registers of one stage of a device.
struct Registers<'a> {
    device: Lent<'a, Device>,
    stage: Stage,
}

impl Sink for Registers<'_> {
    #[inline]
    fn write(&self, set: RegisterSet, start: u32, words: &[u32]) -> Outcome {
        let (device, data, count) = (&self.device, words.as_ptr(), (words.len() / set.width()) as u32);
        // SAFETY: the words fill so many registers.
        let status = unsafe {
            match (self.stage, set) {
                (Stage::Vertex, RegisterSet::Float) => {
                    device.set_vertex_shader_constant_f(start, data.cast(), count)
                }
                (Stage::Vertex, RegisterSet::Int) => {
                    device.set_vertex_shader_constant_i(start, data.cast(), count)
                }
                (Stage::Vertex, RegisterSet::Bool) => {
                    device.set_vertex_shader_constant_b(start, data.cast(), count)
                }
                (Stage::Pixel, RegisterSet::Float) => {
                    device.set_pixel_shader_constant_f(start, data.cast(), count)
                }
                (Stage::Pixel, RegisterSet::Int) => {
                    device.set_pixel_shader_constant_i(start, data.cast(), count)
                }
                (Stage::Pixel, RegisterSet::Bool) => {
                    device.set_pixel_shader_constant_b(start, data.cast(), count)
                }
            }
        };
        status.checked("the device refused a constant's registers")
    }
}

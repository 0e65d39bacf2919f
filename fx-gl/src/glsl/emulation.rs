//! What a shader does in place of the driver.

use fx_parser::ir::{Numeric, Semantic, Stage, Usage};
use fx_runtime::RENDER_TARGETS;
use fx_runtime::backend::FIRST_VERTEX_SLOT;

use super::helpers::Helper;
use super::writer::{Writer, put};

/// More than there are of `D3DDECLUSAGE`.
const USAGES: usize = 16;

/// Packed, since it is compared whenever the program may have changed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Emulation {
    /// This and the next two hold a [`Read`] for each pixel sampler, then each vertex sampler.
    compares: u32,
    from_srgb: u32,
    biases: [i8; FIRST_VERTEX_SLOT + Stage::Vertex.sampler_limit() as usize],
    /// The render targets whose colours the shader converts.
    pub to_srgb: [bool; RENDER_TARGETS],
    /// For each usage, a bit for each index whose attribute arrives as BGRA.
    swapped: [u16; USAGES],
}

/// How one sampler is read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Read {
    /// Whether the third coordinate is compared with the texture's depth.
    pub compares: bool,
    pub from_srgb: bool,
    /// The bias of the level, in steps. They are coarse, since each makes a program.
    pub bias: i8,
}

impl Read {
    /// The steps of bias in one level.
    pub const BIAS_STEPS: f32 = 8.0;
}

impl Emulation {
    pub fn swap(&mut self, semantic: Semantic) {
        self.swapped[semantic.usage as usize] |= 1_u16.unbounded_shl(semantic.index.into());
    }

    pub(super) fn is_swapped(&self, semantic: Semantic) -> bool {
        self.swapped[semantic.usage as usize].unbounded_shr(semantic.index.into()) & 1 != 0
    }

    /// Each unit is set once at most.
    pub fn set_read(&mut self, unit: usize, read: Read) {
        self.compares |= u32::from(read.compares) << unit;
        self.from_srgb |= u32::from(read.from_srgb) << unit;
        self.biases[unit] = read.bias;
    }

    pub(super) fn read(&self, stage: Stage, slot: u8) -> Read {
        let unit = usize::from(slot) + if stage == Stage::Vertex { FIRST_VERTEX_SLOT } else { 0 };
        let has = |bits: u32| bits >> unit & 1 != 0;
        Read { compares: has(self.compares), from_srgb: has(self.from_srgb), bias: self.biases[unit] }
    }
}

impl Writer<'_> {
    /// Converts the colours whose targets cannot do it themselves. `name` gives an output's variable.
    pub fn encode_outputs(&mut self, outputs: &[Semantic], name: impl Fn(Semantic) -> String) {
        let stage = self.stage;
        for &color in outputs.iter().filter(|it| stage == Stage::Pixel && it.usage == Usage::Color) {
            if self.variant.emulation.to_srgb.get(usize::from(color.index)) == Some(&true) {
                let (helper, color) = (self.helpers.require(Helper::ToSrgb, Numeric::floats(4)), name(color));
                put!(self.out, "    {color} = {helper}({color});\n");
            }
        }
    }
}

//! Decides what the shaders must do for the bound textures, targets and vertices.

use fx_parser::ir::{Shader, Space, Stage};
use fx_parser::states::{RenderState, SamplerState};
use fx_runtime::ElementType;
use fx_runtime::backend::{
    Changed, DeviceState, Dirty, FIRST_VERTEX_SLOT, RenderStateSet, ShaderId, set_bits,
};

use super::GlBackend;
use super::program::ProgramKey;
use super::sampler::UNITS;
use super::vertex::elements;
use crate::glsl::Read;

/// The samplers of the eight texture stages.
const STAGE_SLOTS: u32 = 0xFF;
const STATES: RenderStateSet = RenderStateSet::of(&[RenderState::SrgbWriteEnable]);

/// A bit for each texture unit that a shader reads.
pub(super) fn sampled_slots(shader: &Shader) -> u32 {
    let first = if shader.profile.stage() == Stage::Vertex { FIRST_VERTEX_SLOT as u32 } else { 0 };
    shader.program.module.variables.as_slice().iter().fold(0, |slots, variable| match variable.space {
        Space::Sampler { slot } => slots | 1_u32.unbounded_shl(first + u32::from(slot)),
        _ => slots,
    })
}

pub(super) fn changes_emulation(dirty: &Dirty) -> bool {
    dirty.textures | dirty.samplers != 0
        || dirty.changed.intersects(Changed::TARGETS | Changed::DECLARATION)
        || dirty.render.intersects(STATES)
}

/// The colour in the sRGB encoding. Alpha stays linear.
pub(super) fn to_srgb([red, green, blue, alpha]: [f32; 4]) -> [f32; 4] {
    let encode = |x: f32| if x <= 0.003_130_8 { x * 12.92 } else { 1.055 * x.powf(2.4_f32.recip()) - 0.055 };
    [encode(red), encode(green), encode(blue), alpha]
}

impl GlBackend {
    pub(super) fn program_key(&self, state: &DeviceState, points: bool) -> ProgramKey {
        let mut key = self.programs.key(state, points, &self.driver);
        self.emulate(state, &mut key);
        key
    }

    /// Completes a key with what depends on formats and on the driver.
    fn emulate(&self, state: &DeviceState, key: &mut ProgramKey) {
        let emulation = &mut key.variant.emulation;
        let slots = |shader: Option<&ShaderId>| self.sampled_slots.get(*shader?).copied();
        let slots =
            slots(key.vertex.as_ref()).unwrap_or(0) | slots(key.pixel.as_ref()).unwrap_or(STAGE_SLOTS);
        for unit in set_bits(slots).take_while(|&unit| unit < UNITS) {
            let Some(texture) = state.textures[unit].as_ref().and_then(|it| self.textures.get(it.id()))
            else {
                continue;
            };
            let states = &state.samplers[unit];
            let bias = || (states.float(SamplerState::MipMapLodBias) * Read::BIAS_STEPS).round() as i8;
            let read = Read {
                compares: texture.compares,
                from_srgb: states.enabled(SamplerState::SrgbTexture) && texture.emulates_srgb(),
                bias: if self.driver.embedded { bias() } else { 0 },
            };
            emulation.set_read(unit, read);
        }
        if state.render.enabled(RenderState::SrgbWriteEnable) {
            for (converts, target) in emulation.to_srgb.iter_mut().zip(&state.render_targets) {
                let texture = target.as_ref().and_then(|it| self.textures.get(it.texture().id()));
                *converts = texture.is_some_and(|texture| texture.emulates_srgb());
            }
        }
        if self.driver.embedded {
            for element in elements(state).iter().filter(|it| it.ty == ElementType::Color) {
                emulation.swap(element.semantic);
            }
        }
    }
}

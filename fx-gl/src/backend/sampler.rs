//! Sampler objects, and what each texture unit holds. A unit's number is its sampler's slot.

use fx_parser::states::{Address, Filter, SamplerState};
use fx_runtime::backend::{DeviceState, FIRST_VERTEX_SLOT, SamplerStates, Warnings};
use fx_runtime::{Error, Result};
use glow::HasContext;

use super::GlBackend;
use super::format::has_gamma;
use super::program::ProgramId;
use super::texture::Object;

/// The pixel samplers and the vertex samplers.
pub(super) const UNITS: usize = FIRST_VERTEX_SLOT + 4;
/// More sampler objects than this mean that a state is animated, and the cache starts afresh.
const MAX_SAMPLERS: usize = 1024;

// From EXT_texture_sRGB_decode.
pub(super) const TEXTURE_SRGB_DECODE: u32 = 0x8A48;
pub(super) const SKIP_DECODE: u32 = 0x8A4A;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct SamplerKey {
    states: SamplerStates,
    /// Address modes do not apply to a cube.
    cube: bool,
    /// This and the next are the texture's.
    compares: bool,
    filters: bool,
}

impl GlBackend {
    /// Binds what the program reads, in the slots that have a bit in `slots`.
    pub(super) fn apply_samplers(
        &mut self,
        state: &DeviceState,
        program: ProgramId,
        mut slots: u32,
        warnings: &mut Warnings,
    ) -> Result<()> {
        if self.samplers.len() > MAX_SAMPLERS {
            self.delete_samplers();
            slots = u32::MAX;
        }
        for index in 0..self.programs[program].samplers.len() {
            let (unit, target) = self.programs[program].samplers[index];
            if slots >> unit & 1 != 0 {
                self.apply_unit(state, unit, target, warnings)?;
            }
        }
        Ok(())
    }

    fn apply_unit(
        &mut self,
        state: &DeviceState,
        unit: usize,
        target: u32,
        warnings: &mut Warnings,
    ) -> Result<()> {
        let bound = state.textures[unit].as_ref().and_then(|texture| self.textures.get(texture.id()));
        let (texture, object) = match bound.map(|texture| (texture, texture.object)) {
            Some((texture, Object::Texture(object))) if texture.target() == target => (texture, object),
            other => {
                if other.is_some() {
                    warnings.warn("Texture", "it is not of the kind that the shader reads, and gives black");
                }
                // With no texture OpenGL reads opaque black, as Direct3D does.
                self.shadow.bind_texture(&self.gl, unit, target, None);
                return Ok(());
            }
        };
        let states = state.samplers[unit];
        let format = texture.desc.format;
        if states.enabled(SamplerState::SrgbTexture) && !has_gamma(format) {
            warnings.warn("SRGBTexture", "textures of this format are read unconverted");
        }
        self.shadow.bind_texture(&self.gl, unit, target, Some(object));
        let (compares, filters) = (texture.compares, texture.filters);
        let key = SamplerKey { states, cube: target == glow::TEXTURE_CUBE_MAP, compares, filters };
        if self.shadow.samplers[unit].is(&key) {
            return Ok(());
        }
        let sampler = match self.samplers.get(&key) {
            Some(&sampler) => sampler,
            None => self.create_sampler(key, warnings)?,
        };
        self.shadow.samplers[unit].change(key);
        // SAFETY: the context is current, and the sampler alive.
        unsafe { self.gl.bind_sampler(unit as u32, Some(sampler)) };
        Ok(())
    }

    fn create_sampler(&mut self, key: SamplerKey, warnings: &mut Warnings) -> Result<glow::Sampler> {
        use SamplerState::*;
        let (gl, states) = (&self.gl, &key.states);
        let [magnify, minify, mip] =
            [MagFilter, MinFilter, MipFilter].map(|state| match filter(states, state, warnings) {
                Filter::Linear | Filter::Anisotropic if !key.filters => {
                    warnings.warn(name(state), "the driver cannot filter this format, so POINT is used");
                    Filter::Point
                }
                filter => filter,
            });
        let smooth = |filter| !matches!(filter, Filter::None | Filter::Point);
        let minification = match mip {
            Filter::None => [glow::NEAREST, glow::LINEAR],
            Filter::Point => [glow::NEAREST_MIPMAP_NEAREST, glow::LINEAR_MIPMAP_NEAREST],
            _ => [glow::NEAREST_MIPMAP_LINEAR, glow::LINEAR_MIPMAP_LINEAR],
        };
        let [u, v, w] = [AddressU, AddressV, AddressW].map(|state| self.wrap(&key, state, warnings));
        let anisotropy = states[MaxAnisotropy].min(self.driver.capabilities.max_anisotropy);
        // SAFETY: the context is current, and the border colour has the four values that are read.
        let sampler = unsafe {
            let sampler = gl.create_sampler().map_err(Error::Driver)?;
            let set = |name, value: u32| gl.sampler_parameter_i32(sampler, name, value.cast_signed());
            set(glow::TEXTURE_MAG_FILTER, if smooth(magnify) { glow::LINEAR } else { glow::NEAREST });
            set(glow::TEXTURE_MIN_FILTER, minification[usize::from(smooth(minify))]);
            set(glow::TEXTURE_WRAP_S, u);
            set(glow::TEXTURE_WRAP_T, v);
            set(glow::TEXTURE_WRAP_R, w);
            if self.driver.border_clamp {
                gl.sampler_parameter_f32_slice(
                    sampler,
                    glow::TEXTURE_BORDER_COLOR,
                    &states.color(BorderColor),
                );
            }
            if !self.driver.embedded {
                gl.sampler_parameter_f32(sampler, glow::TEXTURE_LOD_BIAS, states.float(MipMapLodBias));
            }
            if key.compares {
                set(glow::TEXTURE_COMPARE_MODE, glow::COMPARE_REF_TO_TEXTURE);
                set(glow::TEXTURE_COMPARE_FUNC, glow::LEQUAL);
            }
            if mip != Filter::None && states[MaxMipLevel] > 0 {
                gl.sampler_parameter_f32(
                    sampler,
                    glow::TEXTURE_MIN_LOD,
                    states[MaxMipLevel].min(u32::BITS) as f32,
                );
            }
            if anisotropy > 1 && [magnify, minify].contains(&Filter::Anisotropic) {
                set(glow::TEXTURE_MAX_ANISOTROPY, anisotropy);
            }
            if self.driver.srgb_decode && !states.enabled(SrgbTexture) {
                set(TEXTURE_SRGB_DECODE, SKIP_DECODE);
            }
            sampler
        };
        self.samplers.insert(key, sampler);
        Ok(sampler)
    }

    fn wrap(&self, key: &SamplerKey, state: SamplerState, warnings: &mut Warnings) -> u32 {
        match Address::from_bits(key.states[state]) {
            _ if key.cube => glow::CLAMP_TO_EDGE,
            Some(Address::Wrap) => glow::REPEAT,
            Some(Address::Mirror) => glow::MIRRORED_REPEAT,
            Some(Address::Clamp) => glow::CLAMP_TO_EDGE,
            Some(Address::Border) if self.driver.border_clamp => glow::CLAMP_TO_BORDER,
            Some(Address::Border) => {
                warnings.warn(name(state), "the driver lacks BORDER, so CLAMP is used");
                glow::CLAMP_TO_EDGE
            }
            Some(Address::MirrorOnce) if self.driver.mirror_once => glow::MIRROR_CLAMP_TO_EDGE,
            Some(Address::MirrorOnce) => {
                warnings.warn(name(state), "the driver lacks MIRRORONCE, so MIRROR is used");
                glow::MIRRORED_REPEAT
            }
            None => {
                warnings.warn(name(state), "its value is no address mode, so WRAP is used");
                glow::REPEAT
            }
        }
    }

    pub(super) fn delete_samplers(&mut self) {
        self.shadow.samplers = Default::default();
        // SAFETY: the context is current, and the samplers leave the cache.
        self.samplers.drain().for_each(|(_, sampler)| unsafe { self.gl.delete_sampler(sampler) });
    }
}

fn name(state: SamplerState) -> &'static str {
    fx_parser::states::State::Sampler(state).name()
}

fn filter(states: &SamplerStates, state: SamplerState, warnings: &mut Warnings) -> Filter {
    match Filter::from_bits(states[state]) {
        Some(filter @ (Filter::None | Filter::Point | Filter::Linear | Filter::Anisotropic)) => filter,
        _ => {
            warnings.warn(name(state), "OpenGL has no such filter, so LINEAR is used");
            Filter::Linear
        }
    }
}

//! Generated textures, for effects whose own are not at hand.

use std::f32::consts::TAU;

use fx_parser::ir::{Effect, Handle, Object, ObjectValue, Parameter, SamplerDimension, StateValue, Type};
use fx_runtime::{CubeFace, Device, Format, Result, Texture, TextureDesc};
use glam::{Vec2, Vec3};

use super::binding::{simplify, text_annotation};

const FORMAT: Format = Format::A8R8G8B8;
const SIDE: u32 = 128;
const NOISE_SIDE: u32 = 32;
const SQUARES: f32 = 8.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum StandIn {
    Chequerboard,
    Bumps,
    Sky,
    Noise,
}

impl StandIn {
    /// What suits a parameter, if it is a texture.
    pub(super) fn of(effect: &Effect, handle: Handle<Parameter>) -> Option<Self> {
        let parameter = &effect.parameters[handle];
        let Type::Object(Object::Texture(declared)) = parameter.ty else { return None };
        let words = [
            Some(&*parameter.name),
            parameter.semantic.as_deref(),
            text_annotation(parameter, "ResourceName"),
        ];
        let mentions = |word| words.iter().flatten().any(|text| simplify(text).contains(word));
        Some(match sampled_dimension(effect, handle).or(declared) {
            Some(SamplerDimension::Cube) => Self::Sky,
            Some(SamplerDimension::D3) => Self::Noise,
            _ if mentions("normal") || mentions("bump") => Self::Bumps,
            _ => Self::Chequerboard,
        })
    }

    pub(super) fn create(self, device: &Device) -> Result<Texture> {
        let desc = match self {
            Self::Chequerboard | Self::Bumps => TextureDesc::flat(SIDE, SIDE, FORMAT),
            Self::Sky => TextureDesc::cube(SIDE / 2, FORMAT),
            Self::Noise => TextureDesc::volume(NOISE_SIDE, NOISE_SIDE, NOISE_SIDE, FORMAT),
        };
        let texture = device.create_texture(desc)?;
        let TextureDesc { width, height, depth, .. } = desc;
        for part in desc.subresources() {
            let texel = |index| {
                let uv = (Vec2::new((index % width) as f32, (index / width) as f32) + 0.5) / width as f32;
                self.texel(part.face, uv, index)
            };
            let texels: Vec<_> = (0..width * height * depth).map(texel).collect();
            texture.write(part, &FORMAT.encode(&texels)?)?;
        }
        Ok(texture)
    }

    fn texel(self, face: CubeFace, uv: Vec2, index: u32) -> [f32; 4] {
        let colour = match self {
            Self::Chequerboard if (uv * SQUARES).floor().element_sum() % 2.0 == 0.0 => {
                Vec3::new(0.95, 0.92, 0.85)
            }
            Self::Chequerboard => Vec3::new(0.45, 0.55, 0.7),
            Self::Bumps => ((uv * SQUARES * TAU).map(f32::sin) * 0.3).extend(1.0).normalize() * 0.5 + 0.5,
            Self::Sky => sky(face, uv),
            Self::Noise => return scramble(index).to_le_bytes().map(|byte| f32::from(byte) / 255.0),
        };
        colour.extend(1.0).to_array()
    }
}

/// How the shaders read a texture. Most effects declare plain `texture` and `sampler`.
fn sampled_dimension(effect: &Effect, texture: Handle<Parameter>) -> Option<SamplerDimension> {
    let reads_texture = |sampler: &Parameter| {
        let blocks = sampler.value.objects.iter().filter_map(|object| match object {
            ObjectValue::Sampler(block) => Some(block),
            _ => None,
        });
        blocks
            .flatten()
            .any(|state| matches!(&state.value, StateValue::Parameter(part) if part.parameter == texture))
    };
    let samplers: Vec<_> =
        effect.parameters.as_slice().iter().filter(|sampler| reads_texture(sampler)).collect();
    let entries = effect.shaders.as_slice().iter().flat_map(|shader| &shader.shader.samplers);
    entries
        .filter(|entry| match &entry.texture {
            Some(name) => *name == effect.parameters[texture].name,
            None => samplers.iter().any(|sampler| sampler.name == entry.name),
        })
        .find_map(|entry| entry.dimension)
}

/// Blue above a pale horizon, and brown below.
fn sky(face: CubeFace, uv: Vec2) -> Vec3 {
    let on_face = uv * 2.0 - 1.0;
    let up = match face {
        CubeFace::PositiveY => 1.0,
        CubeFace::NegativeY => -1.0,
        _ => -on_face.y,
    };
    let height = up / on_face.extend(1.0).length();
    let far = if height > 0.0 { Vec3::new(0.2, 0.4, 0.85) } else { Vec3::new(0.22, 0.17, 0.12) };
    Vec3::new(0.95, 0.93, 0.88).lerp(far, height.abs().sqrt())
}

/// Random-looking bits that are the same on every run.
fn scramble(seed: u32) -> u32 {
    (0..3).fold(seed + 1, |bits, _| (bits ^ (bits >> 15)).wrapping_mul(0x9E37_79B1))
}

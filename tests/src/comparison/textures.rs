//! Smooth patterns, chosen by name, for every texture and sampler.

use std::f32::consts::TAU;

use fx_parser::states::VERTEX_SAMPLERS;
use fx_runtime::ir::{Object, SamplerDimension, Shader, Space, Type};
use fx_runtime::{Device, Effect, Format, Pool, Result, Stage, Texture, TextureDesc};

use crate::Random;

const PATTERNS: usize = 7;

/// One pattern in each shape.
struct Pattern {
    flat: Texture,
    cube: Texture,
    volume: Texture,
}

pub(super) struct Textures(Vec<Pattern>);

impl Textures {
    pub fn new(device: &Device) -> Result<Self> {
        let pattern = |number| {
            Ok(Pattern {
                flat: waves(device, TextureDesc::flat(32, 32, Format::A8R8G8B8), number)?,
                cube: waves(device, TextureDesc::cube(8, Format::A8R8G8B8), number)?,
                volume: waves(device, TextureDesc::volume(8, 8, 4, Format::A8R8G8B8), number)?,
            })
        };
        (0..PATTERNS).map(pattern).collect::<Result<_>>().map(Self)
    }

    pub fn sampler_number(stage: Stage, slot: u8) -> u32 {
        u32::from(slot) + if stage == Stage::Vertex { VERTEX_SAMPLERS.start } else { 0 }
    }

    /// Texture parameters take the patterns in turn.
    pub fn give_to(&self, effect: &mut Effect) -> Result<()> {
        let (ir, mut patterns) = (effect.ir().clone(), self.0.iter().cycle());
        for (handle, parameter) in effect.parameters().zip(ir.parameters.as_slice()) {
            let &Type::Object(Object::Texture(dimension)) = parameter.ty.innermost() else { continue };
            for (index, pattern) in (0..parameter.ty.objects() as u32).zip(&mut patterns) {
                let element = effect.parameter_element(handle, index).unwrap_or(handle);
                effect.set_texture(element, Some(pattern.shaped(dimension)))?;
            }
        }
        Ok(())
    }

    /// Gives each sampler that the pass reads its pattern in the shape that it is read as, or else any pattern.
    pub fn fit_samplers(&self, device: &Device) -> Result<()> {
        if let Some(shader) = device.vertex_shader() {
            self.fit_shader(device, shader.ir())?;
        }
        match device.pixel_shader() {
            Some(shader) => self.fit_shader(device, shader.ir()),
            None if device.texture(0)?.is_none() => device.set_texture(0, Some(&self.0[0].flat)),
            None => Ok(()),
        }
    }

    fn fit_shader(&self, device: &Device, shader: &Shader) -> Result<()> {
        for variable in shader.program.module.variables.as_slice() {
            let (&Space::Sampler { slot }, &Type::Object(Object::Sampler(dimension))) =
                (&variable.space, &variable.ty)
            else {
                continue;
            };
            let number = Self::sampler_number(shader.profile.stage(), slot);
            let entry = shader.samplers.iter().find(|entry| entry.slot == slot);
            let bound = device.texture(number)?.map(|texture| texture.id());
            let is_bound =
                |it: &&Pattern| [&it.flat, &it.cube, &it.volume].iter().any(|it| Some(it.id()) == bound);
            let pattern = self.0.iter().find(is_bound).unwrap_or_else(|| {
                let first = entry
                    .map_or(slot.into(), |it| Random::named(&it.name).below(PATTERNS) + it.element as usize);
                &self.0[first % PATTERNS]
            });
            device
                .set_texture(number, Some(pattern.shaped(entry.and_then(|it| it.dimension).or(dimension))))?;
        }
        Ok(())
    }
}

impl Pattern {
    fn shaped(&self, dimension: Option<SamplerDimension>) -> &Texture {
        match dimension {
            Some(SamplerDimension::Cube) => &self.cube,
            Some(SamplerDimension::D3) => &self.volume,
            _ => &self.flat,
        }
    }
}

/// They wrap without a seam. Each level is shifted, so that reading the wrong one shows.
fn waves(device: &Device, desc: TextureDesc, number: usize) -> Result<Texture> {
    let texture = device.create_texture(desc.with_levels(0).with_pool(Pool::Managed))?;
    for part in texture.desc().subresources() {
        let [width, height, depth] = texture.desc().level_size(part.level);
        let phase = 0.37 * number as f32 + 0.11 * part.face as u32 as f32 + 0.07 * part.level as f32;
        let texel = |at: u32| {
            let centre = |index: u32, size: u32| ((index % size) as f32 + 0.5) / size as f32;
            let (u, v, w) =
                (centre(at, width), centre(at / width, height), centre(at / width / height, depth));
            let wave = |turns: f32, middle: f32| middle + (250.0 - middle) * (TAU * (turns + phase)).sin();
            [wave(u + v, 140.0), wave(v + w, 135.0), wave(u - w, 130.0), wave(u - v, 175.0)]
                .map(|it| it as u8)
        };
        texture.write(part, &(0..width * height * depth).flat_map(texel).collect::<Vec<_>>())?;
    }
    Ok(texture)
}

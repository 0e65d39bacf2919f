//! Whether the device can run a technique.

use std::collections::BTreeSet;

use fx_parser::ir::{Name, Shader, Space, Stage, Usage};
use fx_parser::states::{RenderState, SamplerState, StageState, TextureOp, VERTEX_SAMPLERS, VertexBlend};

use super::apply::Applier;
use super::plan::Step;
use super::seam::{EffectDevice, StateSink};
use super::values::{ShaderValue, Stamp};
use super::{EffectOn, HandleOrName, TechniqueHandle};
use crate::{Capabilities, Error, HResult, Light, Material, Matrix, Result, Transform};

impl<D: EffectDevice> EffectOn<D> {
    #[track_caller]
    pub fn validate_technique(&mut self, technique: impl HandleOrName<TechniqueHandle>) -> Result<()> {
        let _call = self.device.enter("Effect::validate_technique");
        let technique = self.resolve_technique(technique)?.index;
        self.device.check_operational()?;
        self.sync();
        let scratch = self.cache.fixed.clone();
        let (fixed, mut demand) = (std::mem::replace(&mut self.cache.fixed, scratch), Demand::new());
        let result = (0..self.plan.techniques[technique].len()).try_for_each(|pass| {
            self.validate_pass(technique, pass, &mut demand)
                .map_err(|error| self.in_pass(technique, pass, error))
        });
        self.cache.fixed = fixed;
        result
    }

    #[track_caller]
    pub fn find_next_valid_technique(
        &mut self,
        after: Option<TechniqueHandle>,
    ) -> Result<Option<TechniqueHandle>> {
        let _call = self.device.enter("Effect::find_next_valid_technique");
        let first = after.map_or(Ok(0), |after| self.resolve_technique(after).map(|it| it.index + 1))?;
        for technique in self.techniques().skip(first) {
            match self.validate_technique(technique) {
                Err(error) if error.hresult() == HResult::Fail => {}
                result => return result.map(|()| Some(technique)),
            }
        }
        Ok(None)
    }

    /// Names the pass in an error that it caused.
    pub(super) fn in_pass(&self, technique: usize, pass: usize, error: Error) -> Error {
        let title = |name: &Option<Name>, index: usize| {
            name.as_ref().map_or(index.to_string(), |name| format!("`{name}`"))
        };
        let own = &self.ir.techniques[technique];
        let (technique, pass) = (title(&own.name, technique), title(&own.passes[pass].name, pass));
        match error {
            Error::Link(log) => Error::Link(format!("technique {technique}, pass {pass}: {log}")),
            Error::Failed(cause) => {
                Error::Failed(format!("technique {technique}, pass {pass}: {cause}").into())
            }
            other => other,
        }
    }

    /// `demand` holds what the earlier passes have left set.
    fn validate_pass(&mut self, technique: usize, pass: usize, demand: &mut Demand<D>) -> Result<()> {
        let capabilities = self.device.limits();
        let Self { plan, values, cache, .. } = self;
        let pass = &plan.techniques[technique][pass];
        for selector in pass.selectors.clone() {
            cache.check_selector(plan, values, selector)?;
        }
        for stage in [Stage::Vertex, Stage::Pixel] {
            if let ShaderValue::Own(index) =
                cache.selected_shader(plan, values, Step::shader_source(&pass.steps, stage))?
                && cache.shaders[index].shader.is_none()
            {
                return Err(cannot_run(&plan.shaders[index].code.shader));
            }
        }
        Applier { plan, values, cache, manager: demand }.pass(pass, Stamp::NEVER)?;
        demand.check(&capabilities)?;
        self.device.link_pair(demand.vertex_shader.as_ref(), demand.pixel_shader.as_ref())
    }
}

fn cannot_run(shader: &Shader) -> Error {
    Error::Failed(format!("the device cannot run {}", shader.profile).into())
}

/// Takes the states of passes in place of a device, and keeps those that capabilities limit.
struct Demand<D: EffectDevice> {
    vertex_shader: Option<D::Shader>,
    pixel_shader: Option<D::Shader>,
    /// A bit for each stage that has a colour operation.
    stages: u32,
    /// The samplers that are given a texture, even an empty one.
    textured: BTreeSet<u32>,
    lights: BTreeSet<u32>,
    clip_planes: u32,
    blend_matrices: u32,
}

impl<D: EffectDevice> Demand<D> {
    fn new() -> Self {
        let (vertex_shader, pixel_shader, textured, lights) = Default::default();
        Self { vertex_shader, pixel_shader, stages: 0, textured, lights, clip_planes: 0, blend_matrices: 0 }
    }

    fn check(&self, capabilities: &Capabilities) -> Result<()> {
        let limit = |what: &str, needed: u32, most: u32| match needed <= most {
            true => Ok(()),
            false => {
                Err(Error::Failed(format!("it needs {needed} {what}, and the device has {most}").into()))
            }
        };
        let mut shaders = self.vertex_shader.iter().chain(&self.pixel_shader).map(D::shader_code);
        if let Some(shader) = shaders.find(|shader| !capabilities.can_run(shader.profile)) {
            return Err(cannot_run(shader));
        }
        if let Some(shader) = &self.pixel_shader {
            limit("render targets", render_targets(D::shader_code(shader)), capabilities.render_targets)?;
        } else {
            // The first stage is on by default, and the first that is off ends the cascade.
            let stages = (self.stages | 1).trailing_ones();
            limit("texture stages", stages, capabilities.texture_stages)?;
            limit(
                "textures",
                self.textured.range(..stages).count() as u32,
                capabilities.simultaneous_textures,
            )?;
        }
        if self.vertex_shader.is_some() {
            let needed = self.textured.range(VERTEX_SAMPLERS).count() as u32;
            limit("vertex textures", needed, capabilities.vertex_textures)?;
        } else {
            limit("lights", self.lights.len() as u32, capabilities.active_lights)?;
            limit("blend matrices", self.blend_matrices, capabilities.vertex_blend_matrices)?;
        }
        limit("clip planes", self.clip_planes, capabilities.clip_planes)
    }
}

fn render_targets(shader: &Shader) -> u32 {
    let counts = shader.program.module.variables.as_slice().iter().map(|variable| match variable.space {
        Space::Output(semantic) if semantic.usage == Usage::Color => u32::from(semantic.index) + 1,
        _ => 0,
    });
    counts.max().unwrap_or(0)
}

macro_rules! ignore {
    ($($method:ident($($ty:ty),*);)*) => {$(
        fn $method(&mut self, $(_: $ty),*) -> Result<()> {
            Ok(())
        }
    )*};
}

impl<D: EffectDevice> StateSink<D> for Demand<D> {
    fn set_render_state(&mut self, state: RenderState, value: u32) -> Result<()> {
        match state {
            RenderState::ClipPlaneEnable => self.clip_planes = u32::BITS - value.leading_zeros(),
            RenderState::VertexBlend => {
                let weights = VertexBlend::Weights1 as u32..=VertexBlend::Weights3 as u32;
                self.blend_matrices = if weights.contains(&value) { value + 1 } else { 0 };
            }
            _ => {}
        }
        Ok(())
    }

    fn set_texture_stage_state(&mut self, stage: u32, state: StageState, value: u32) -> Result<()> {
        if state == StageState::ColorOp {
            self.stages =
                self.stages & !(1 << stage) | u32::from(value != TextureOp::Disable as u32) << stage;
        }
        Ok(())
    }

    fn set_texture(&mut self, sampler: u32, _: Option<&D::Texture>) -> Result<()> {
        self.textured.insert(sampler);
        Ok(())
    }

    fn unset_texture(&mut self, sampler: u32) -> Result<()> {
        self.textured.remove(&sampler);
        Ok(())
    }

    fn set_shader(&mut self, stage: Stage, shader: Option<&D::Shader>) -> Result<()> {
        let shader = shader.filter(|it| D::shader_code(it).profile.stage() == stage).cloned();
        match stage {
            Stage::Vertex => self.vertex_shader = shader,
            Stage::Pixel => self.pixel_shader = shader,
        }
        Ok(())
    }

    fn light_enable(&mut self, index: u32, enabled: bool) -> Result<()> {
        match enabled {
            true => self.lights.insert(index),
            false => self.lights.remove(&index),
        };
        Ok(())
    }

    ignore! {
        set_sampler_state(u32, SamplerState, u32);
        set_constants_f(Stage, u32, &[[f32; 4]]);
        set_constants_i(Stage, u32, &[[i32; 4]]);
        set_constants_b(Stage, u32, &[bool]);
        set_transform(Transform, &Matrix);
        set_material(&Material);
        set_light(u32, &Light);
        set_n_patch_mode(f32);
        set_fvf(u32);
    }
}

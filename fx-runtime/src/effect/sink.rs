//! The one way in which an effect sets states.

use std::sync::Arc;

use fx_parser::ir::{Shader, Stage};
use fx_parser::states::{Fvf, RenderState, SamplerState, StageState};

use crate::backend::sampler_slot;
use crate::device::Inner;
use crate::{Device, Error, Light, Material, Matrix, PixelShader, Result, Texture, Transform, VertexShader};

/// A shader of either stage.
#[derive(Clone, PartialEq)]
pub(super) enum DeviceShader {
    Vertex(VertexShader),
    Pixel(PixelShader),
}

impl DeviceShader {
    #[track_caller]
    pub fn new(device: &Device, ir: &Arc<Shader>) -> Result<Self> {
        match ir.profile.stage() {
            Stage::Vertex => device.create_vertex_shader(ir.clone()).map(Self::Vertex),
            Stage::Pixel => device.create_pixel_shader(ir.clone()).map(Self::Pixel),
        }
    }

    /// The shader that runs for `written`, which is the same unless it has been given a preshader.
    #[track_caller]
    pub fn standing_in(device: &Device, running: &Arc<Shader>, written: &Arc<Shader>) -> Result<Self> {
        let shader = Self::new(device, running)?;
        if !Arc::ptr_eq(running, written) && written.program.fits(written.profile.stage()) {
            match &shader {
                Self::Vertex(shader) => shader.stand_in_for(written),
                Self::Pixel(shader) => shader.stand_in_for(written),
            }
        }
        Ok(shader)
    }

    pub fn as_written(&self, device: &Device) -> Self {
        match self {
            Self::Vertex(shader) => Self::Vertex(shader.as_written(device)),
            Self::Pixel(shader) => Self::Pixel(shader.as_written(device)),
        }
    }

    pub fn is_shown_as(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Vertex(shader), Self::Vertex(other)) => shader.is_shown_as(other),
            (Self::Pixel(shader), Self::Pixel(other)) => shader.is_shown_as(other),
            _ => false,
        }
    }

    pub fn ir(&self) -> &Arc<Shader> {
        match self {
            Self::Vertex(shader) => shader.ir(),
            Self::Pixel(shader) => shader.ir(),
        }
    }

    pub fn vertex(&self) -> Option<&VertexShader> {
        if let Self::Vertex(shader) = self { Some(shader) } else { None }
    }

    pub fn pixel(&self) -> Option<&PixelShader> {
        if let Self::Pixel(shader) = self { Some(shader) } else { None }
    }
}

/// Where the states of a pass go. Indices are in range, and resources are of the effect's device.
pub(super) trait StateSink {
    fn set_render_state(&mut self, state: RenderState, value: u32) -> Result<()>;
    fn set_sampler_state(&mut self, sampler: u32, state: SamplerState, value: u32) -> Result<()>;
    fn set_texture_stage_state(&mut self, stage: u32, state: StageState, value: u32) -> Result<()>;
    fn set_texture(&mut self, sampler: u32, texture: Option<&Texture>) -> Result<()>;
    fn set_shader(&mut self, stage: Stage, shader: Option<&DeviceShader>) -> Result<()>;
    fn set_constants_f(&mut self, stage: Stage, start: u32, values: &[[f32; 4]]) -> Result<()>;
    fn set_constants_i(&mut self, stage: Stage, start: u32, values: &[[i32; 4]]) -> Result<()>;
    fn set_constants_b(&mut self, stage: Stage, start: u32, values: &[bool]) -> Result<()>;
    fn set_transform(&mut self, transform: Transform, matrix: &Matrix) -> Result<()>;
    fn set_material(&mut self, material: &Material) -> Result<()>;
    fn set_light(&mut self, index: u32, light: &Light) -> Result<()>;
    fn light_enable(&mut self, index: u32, enabled: bool) -> Result<()>;
    fn set_n_patch_mode(&mut self, segments: f32) -> Result<()>;
    fn set_fvf(&mut self, fvf: u32) -> Result<()>;

    /// The pass assigns `NULL`, as opposed to a parameter that is empty for now.
    fn unset_texture(&mut self, sampler: u32) -> Result<()> {
        self.set_texture(sampler, None)
    }
}

#[inline]
fn slot(sampler: u32) -> Result<usize> {
    sampler_slot(sampler).ok_or_else(|| Error::invalid_call("there is no such sampler"))
}

/// Methods that pass their arguments on to a setter that cannot fail.
macro_rules! forward {
    ($($method:ident($($argument:ident: $ty:ty),*) => $setter:ident($($value:expr),*);)*) => {$(
        #[inline]
        fn $method(&mut self, $($argument: $ty),*) -> Result<()> {
            self.writable().$setter($($value),*);
            Ok(())
        }
    )*};
}

impl StateSink for Inner {
    forward! {
        set_render_state(state: RenderState, value: u32) => set_render_state(state, value);
        set_sampler_state(sampler: u32, state: SamplerState, value: u32)
            => set_sampler_state(slot(sampler)?, state, value);
        set_texture_stage_state(stage: u32, state: StageState, value: u32)
            => set_stage_state(stage as usize, state, value);
        set_texture(sampler: u32, texture: Option<&Texture>) => set_texture(slot(sampler)?, texture);
        set_constants_f(stage: Stage, start: u32, values: &[[f32; 4]]) => set_floats(stage, start, values);
        set_constants_i(stage: Stage, start: u32, values: &[[i32; 4]]) => set_ints(stage, start, values);
        set_constants_b(stage: Stage, start: u32, values: &[bool]) => set_bools(stage, start, values);
        set_transform(transform: Transform, matrix: &Matrix) => set_transform(transform, matrix);
        set_material(material: &Material) => set_material(material);
        set_light(index: u32, light: &Light) => set_light(index, Some(light));
        light_enable(index: u32, enabled: bool) => light_enable(index, enabled);
        set_n_patch_mode(segments: f32) => set_n_patch_segments(segments);
    }

    #[inline]
    fn set_shader(&mut self, stage: Stage, shader: Option<&DeviceShader>) -> Result<()> {
        match stage {
            Stage::Vertex => self.writable().set_vertex_shader(shader.and_then(DeviceShader::vertex)),
            Stage::Pixel => self.writable().set_pixel_shader(shader.and_then(DeviceShader::pixel)),
        }
        Ok(())
    }

    fn set_fvf(&mut self, fvf: u32) -> Result<()> {
        Inner::set_fvf(self, Fvf::from_bits_retain(fvf))
    }
}

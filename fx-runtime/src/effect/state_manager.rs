//! Letting the program stand between an effect and its device.

use fx_parser::ir::Stage;
use fx_parser::states::{Fvf, RenderState, SamplerState, StageState};

use super::EffectOn;
use super::own_device::DeviceShader;
use super::seam::{EffectDevice, StateSink};
use crate::{Device, Light, Material, Matrix, PixelShader, Result, Texture, Transform, VertexShader};

/// Methods that call their namesake on the device, followed by `?` if that can fail.
macro_rules! callbacks {
    ($($($alias:literal)+ $method:ident($($argument:ident: $ty:ty),*) [$($fails:tt)?];)*) => {$(
        #[doc = concat!("In place of [`Device::", stringify!($method), "`].")]
        #[doc(alias($($alias),+))]
        fn $method(&self, device: &Device, $($argument: $ty),*) -> Result<()> {
            device.$method($($argument),*)$($fails)?;
            Ok(())
        }
    )*};
}

/// Receives the states that passes set, in place of the device. A method that is not overridden passes
/// its state on, and an error fails the [`Effect::begin_pass`](crate::Effect::begin_pass) or [`Effect::commit_changes`](crate::Effect::commit_changes) that caused it.
///
/// [`Effect::end`](crate::Effect::end) restores states on the device itself, so a manager that remembers what the device
/// holds wants [`BeginFlags::DONOTSAVESTATE`](crate::BeginFlags::DONOTSAVESTATE).
///
/// ```
/// use fx_runtime::{BeginFlags, CompileOptions, Cull, Device, Effect, RenderState, Result, StateManager};
///
/// struct TwoSided;
///
/// impl StateManager for TwoSided {
///     fn set_render_state(&self, device: &Device, state: RenderState, value: u32) -> Result<()> {
///         device.set_render_state(state, if state == RenderState::CullMode { Cull::None as u32 } else { value });
///         Ok(())
///     }
/// }
///
/// let device = Device::null(64, 64)?;
/// let mut effect = Effect::from_memory(&device, "technique { pass { CullMode = CW; } }", &CompileOptions::new())?;
/// effect.set_state_manager(Some(std::rc::Rc::new(TwoSided)));
/// effect.begin(BeginFlags::empty())?;
/// effect.begin_pass(0)?;
/// assert_eq!(device.render_state(RenderState::CullMode), Cull::None as u32);
/// # Ok::<(), fx_runtime::Error>(())
/// ```
#[doc(alias = "ID3DXEffectStateManager")]
pub trait StateManager {
    callbacks! {
        "SetRenderState" set_render_state(state: RenderState, value: u32) [];
        "SetSamplerState" set_sampler_state(sampler: u32, state: SamplerState, value: u32) [?];
        "SetTextureStageState" set_texture_stage_state(stage: u32, state: StageState, value: u32) [?];
        "SetTexture" set_texture(sampler: u32, texture: Option<&Texture>) [?];
        "SetVertexShader" set_vertex_shader(shader: Option<&VertexShader>) [?];
        "SetPixelShader" set_pixel_shader(shader: Option<&PixelShader>) [?];
        "SetVertexShaderConstantF" "SetPixelShaderConstantF"
            set_shader_constant_f(stage: Stage, start: u32, values: &[[f32; 4]]) [?];
        "SetVertexShaderConstantI" "SetPixelShaderConstantI"
            set_shader_constant_i(stage: Stage, start: u32, values: &[[i32; 4]]) [?];
        "SetVertexShaderConstantB" "SetPixelShaderConstantB"
            set_shader_constant_b(stage: Stage, start: u32, values: &[bool]) [?];
        "SetTransform" set_transform(transform: Transform, matrix: &Matrix) [?];
        "SetMaterial" set_material(material: &Material) [];
        "SetLight" set_light(index: u32, light: &Light) [?];
        "LightEnable" light_enable(index: u32, enabled: bool) [?];
        "SetNPatchMode" set_n_patch_mode(segments: f32) [];
        "SetFVF" set_fvf(fvf: Fvf) [?];
    }
}

impl<D: EffectDevice> EffectOn<D> {
    pub fn set_state_manager(&mut self, manager: Option<D::Manager>) {
        self.manager = manager;
    }

    pub fn state_manager(&self) -> Option<&D::Manager> {
        self.manager.as_ref()
    }
}

pub(super) struct Managed<'a> {
    pub manager: &'a dyn StateManager,
    pub device: &'a Device,
}

macro_rules! relay {
    ($($method:ident($($argument:ident: $ty:ty),*) => $callback:ident;)*) => {$(
        fn $method(&mut self, $($argument: $ty),*) -> Result<()> {
            self.manager.$callback(self.device, $($argument),*)
        }
    )*};
}

impl StateSink<Device> for Managed<'_> {
    relay! {
        set_render_state(state: RenderState, value: u32) => set_render_state;
        set_sampler_state(sampler: u32, state: SamplerState, value: u32) => set_sampler_state;
        set_texture_stage_state(stage: u32, state: StageState, value: u32) => set_texture_stage_state;
        set_texture(sampler: u32, texture: Option<&Texture>) => set_texture;
        set_constants_f(stage: Stage, start: u32, values: &[[f32; 4]]) => set_shader_constant_f;
        set_constants_i(stage: Stage, start: u32, values: &[[i32; 4]]) => set_shader_constant_i;
        set_constants_b(stage: Stage, start: u32, values: &[bool]) => set_shader_constant_b;
        set_transform(transform: Transform, matrix: &Matrix) => set_transform;
        set_material(material: &Material) => set_material;
        set_light(index: u32, light: &Light) => set_light;
        light_enable(index: u32, enabled: bool) => light_enable;
        set_n_patch_mode(segments: f32) => set_n_patch_mode;
    }

    fn set_shader(&mut self, stage: Stage, shader: Option<&DeviceShader>) -> Result<()> {
        let shader = shader.map(|shader| self.device.shader_as_written(shader));
        let shader = shader.as_ref();
        match stage {
            Stage::Vertex => {
                self.manager.set_vertex_shader(self.device, shader.and_then(DeviceShader::vertex))
            }
            Stage::Pixel => self.manager.set_pixel_shader(self.device, shader.and_then(DeviceShader::pixel)),
        }
    }

    fn set_fvf(&mut self, fvf: u32) -> Result<()> {
        self.manager.set_fvf(self.device, Fvf::from_bits_retain(fvf))
    }
}

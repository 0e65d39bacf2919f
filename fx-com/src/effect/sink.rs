//! Sends states to a device or to a state manager, whose methods differ only in their slots.

use std::cell::Cell;

use fx_parser::ir::Stage;
use fx_parser::states::{FLOW_REGISTERS, RenderState, SamplerState, StageState};
use fx_runtime::seam::StateSink;
use fx_runtime::{Light, Material, Matrix, Result, Transform};

use super::host::{Host, Shader};
use super::manager::StateManager;
use crate::com::{Bool, Lent, Status};
use crate::direct3d::{self, BaseTexture, Device};

/// It never fails, but notes the first refusal.
pub struct Sink<'a, R> {
    pub receiver: Option<&'a R>,
    pub refusal: &'a Cell<Status>,
}

impl<R> Sink<'_, R> {
    #[inline]
    fn send(&self, call: impl FnOnce(&R) -> Status) -> Result<()> {
        let status = self.receiver.map_or(Status::INVALID_CALL, call);
        if status.is_failure() && !self.refusal.get().is_failure() {
            self.refusal.set(status);
        }
        Ok(())
    }
}

/// `D3DTRANSFORMSTATETYPE`
fn transform_number(transform: Transform) -> u32 {
    match transform {
        Transform::View => 2,
        Transform::Projection => 3,
        Transform::Texture(stage) => 16 + u32::from(stage),
        Transform::World(index) => 256 + u32::from(index),
    }
}

fn packed<const N: usize>(fields: &[&[f32]]) -> [f32; N] {
    let mut numbers = fields.iter().copied().flatten().copied();
    std::array::from_fn(|_| numbers.next().unwrap_or_default())
}

fn packed_light(light: &Light) -> direct3d::Light {
    let Light {
        kind,
        diffuse,
        specular,
        ambient,
        position,
        direction,
        range,
        falloff,
        attenuation,
        theta,
        phi,
    } = *light;
    let fields: [&[f32]; _] = [
        &diffuse,
        &specular,
        &ambient,
        &position,
        &direction,
        &[range, falloff],
        &attenuation,
        &[theta, phi],
    ];
    direct3d::Light { kind: kind as u32, numbers: packed(&fields) }
}

/// Calls a method of the receiver, or with a stage the one for that.
macro_rules! send {
    ($sink:ident.$method:ident$arguments:tt) => {
        // SAFETY: each pointer is to as much as its method reads.
        $sink.send(|receiver| unsafe { receiver.$method$arguments })
    };
    ($sink:ident, $stage:ident: $vertex:ident | $pixel:ident$arguments:tt) => {
        match $stage {
            Stage::Vertex => send!($sink.$vertex$arguments),
            Stage::Pixel => send!($sink.$pixel$arguments),
        }
    };
}

macro_rules! receivers {
    ($($receiver:ty),*) => {$(
        impl StateSink<Host> for Sink<'_, $receiver> {
            #[inline]
            fn set_render_state(&mut self, state: RenderState, value: u32) -> Result<()> {
                send!(self.set_render_state(state.number(), value))
            }

            #[inline]
            fn set_sampler_state(&mut self, sampler: u32, state: SamplerState, value: u32) -> Result<()> {
                send!(self.set_sampler_state(sampler, state.number(), value))
            }

            fn set_texture_stage_state(&mut self, stage: u32, state: StageState, value: u32) -> Result<()> {
                send!(self.set_texture_stage_state(stage, state.number(), value))
            }

            #[inline]
            fn set_texture(&mut self, sampler: u32, texture: Option<&BaseTexture>) -> Result<()> {
                send!(self.set_texture(sampler, texture.map(Lent::new)))
            }

            #[inline]
            fn set_shader(&mut self, stage: Stage, shader: Option<&Shader>) -> Result<()> {
                let shader = shader.filter(|it| it.stage() == stage).map(|it| Lent::new(it.object()));
                send!(self, stage: set_vertex_shader | set_pixel_shader(shader))
            }

            #[inline]
            fn set_constants_f(&mut self, stage: Stage, start: u32, values: &[[f32; 4]]) -> Result<()> {
                let (first, count) = (values.as_ptr(), values.len() as u32);
                send!(self, stage: set_vertex_shader_constant_f | set_pixel_shader_constant_f(start, first, count))
            }

            fn set_constants_i(&mut self, stage: Stage, start: u32, values: &[[i32; 4]]) -> Result<()> {
                let (first, count) = (values.as_ptr(), values.len() as u32);
                send!(self, stage: set_vertex_shader_constant_i | set_pixel_shader_constant_i(start, first, count))
            }

            fn set_constants_b(&mut self, stage: Stage, start: u32, values: &[bool]) -> Result<()> {
                let words: [Bool; FLOW_REGISTERS as usize] = std::array::from_fn(|at| (values.get(at) == Some(&true)).into());
                let (first, count) = (words.as_ptr(), values.len().min(words.len()) as u32);
                send!(self, stage: set_vertex_shader_constant_b | set_pixel_shader_constant_b(start, first, count))
            }

            fn set_transform(&mut self, transform: Transform, matrix: &Matrix) -> Result<()> {
                let state = transform_number(transform);
                send!(self.set_transform(state, matrix))
            }

            fn set_material(&mut self, material: &Material) -> Result<()> {
                let Material { diffuse, ambient, specular, emissive, power } = *material;
                let material = packed(&[&diffuse, &ambient, &specular, &emissive, &[power]]);
                send!(self.set_material(&material))
            }

            fn set_light(&mut self, index: u32, light: &Light) -> Result<()> {
                let light = packed_light(light);
                send!(self.set_light(index, &light))
            }

            fn light_enable(&mut self, index: u32, enabled: bool) -> Result<()> {
                send!(self.light_enable(index, enabled.into()))
            }

            fn set_n_patch_mode(&mut self, segments: f32) -> Result<()> {
                send!(self.set_n_patch_mode(segments))
            }

            fn set_fvf(&mut self, fvf: u32) -> Result<()> {
                send!(self.set_fvf(fvf))
            }
        }
    )*};
}

receivers!(Device, StateManager);

//! A program's uniforms. Each keeps what it was last sent, so that only changes are sent again.

use std::ops::Range;

use fx_parser::ir::{RegisterSet, Stage, StageValue};
use fx_parser::states::{RenderState, StageState, TextureTransformFlags};
use fx_runtime::backend::{ConstantChanges, Constants, DeviceState, Dirty};
use glow::{HasContext, UniformLocation};

use super::driver::Driver;
use crate::glsl::{self, StageSource, StageUniform, Translation};

/// A uniform array, whose elements start as zero. An element that the driver dropped has no location.
struct Array<T> {
    locations: Vec<UniformLocation>,
    sent: Vec<T>,
}

impl<T: Copy + Default + PartialEq> Array<T> {
    fn new(gl: &glow::Context, program: glow::Program, names: impl Iterator<Item = impl AsRef<str>>) -> Self {
        // SAFETY: the context is current, and the program linked.
        let locations: Vec<_> =
            names.map_while(|name| unsafe { gl.get_uniform_location(program, name.as_ref()) }).collect();
        Self { sent: vec![T::default(); locations.len()], locations }
    }

    /// Takes in the values within `range`. Returns the shortest run that holds every change, and its location.
    fn update(&mut self, values: &[T], range: Range<usize>) -> Option<(&UniformLocation, &[T])> {
        let range = range.start..range.end.min(self.sent.len()).min(values.len());
        let differs = |&index: &usize| self.sent[index] != values[index];
        let (first, last) = (range.clone().find(differs)?, range.rev().find(differs)?);
        self.sent[first..=last].copy_from_slice(&values[first..=last]);
        Some((&self.locations[first], &self.sent[first..=last]))
    }

    fn update_all(&mut self, values: &[T]) -> Option<(&UniformLocation, &[T])> {
        self.update(values, 0..values.len())
    }
}

struct Registers {
    /// As bits, so that a NaN equals itself.
    floats: Array<[u32; 4]>,
    ints: Array<[i32; 4]>,
    bools: Array<i32>,
}

impl Registers {
    fn new(gl: &glow::Context, program: glow::Program, stage: Stage, source: &StageSource) -> Self {
        let names = |set: RegisterSet| {
            (0..source.registers[set as usize])
                .map(move |index| format!("{}[{index}]", glsl::register_array(stage, set)))
        };
        Self {
            floats: Array::new(gl, program, names(RegisterSet::Float)),
            ints: Array::new(gl, program, names(RegisterSet::Int)),
            bools: Array::new(gl, program, names(RegisterSet::Bool)),
        }
    }

    /// With no `changes`, any register may differ.
    fn send(&mut self, gl: &glow::Context, constants: &Constants, changes: Option<&ConstantChanges>) {
        let floats = changes
            .map_or(0..usize::MAX, |changes| changes.floats.start as usize..changes.floats.end as usize);
        // SAFETY: the context is current and the program in use; glow passes the length of each slice.
        unsafe {
            if let Some((location, values)) =
                self.floats.update(bytemuck::cast_slice(&constants.floats), floats)
            {
                gl.uniform_4_f32_slice(Some(location), bytemuck::cast_slice(values));
            }
            if changes.is_none_or(|changes| changes.ints)
                && let Some((location, values)) = self.ints.update_all(&constants.ints)
            {
                gl.uniform_4_i32_slice(Some(location), values.as_flattened());
            }
            if changes.is_none_or(|changes| changes.bools)
                && let Some((location, values)) = self.bools.update_all(&constants.bools.map(i32::from))
            {
                gl.uniform_1_i32_slice(Some(location), values);
            }
        }
    }
}

pub(super) struct Uniforms {
    vertex: Registers,
    pixel: Registers,
    position_adjust: Array<[f32; 3]>,
    point_size: Array<[f32; 3]>,
    alpha_reference: Array<f32>,
    stages: Vec<(StageUniform, Array<[f32; 4]>)>,
}

impl Uniforms {
    pub fn new(gl: &glow::Context, program: glow::Program, translation: &Translation) -> Self {
        Self {
            vertex: Registers::new(gl, program, Stage::Vertex, &translation.vertex),
            pixel: Registers::new(gl, program, Stage::Pixel, &translation.pixel),
            position_adjust: Array::new(gl, program, [glsl::POSITION_ADJUST].iter()),
            point_size: Array::new(gl, program, [glsl::POINT_SIZE].iter()),
            alpha_reference: Array::new(gl, program, [glsl::ALPHA_REFERENCE].iter()),
            stages: (translation.stage_uniforms.iter())
                .map(|&uniform| (uniform, Array::new(gl, program, [uniform.to_string()].iter())))
                .collect(),
        }
    }

    /// `dirty` is what has changed since this same program drew, if that is known.
    pub fn send_registers(&mut self, gl: &glow::Context, state: &DeviceState, dirty: Option<&Dirty>) {
        self.vertex.send(gl, &state.vertex_constants, dirty.map(|dirty| &dirty.vertex_constants));
        self.pixel.send(gl, &state.pixel_constants, dirty.map(|dirty| &dirty.pixel_constants));
    }

    /// Sends what the pixel shader reads of the texture stages.
    pub fn send_stages(&mut self, gl: &glow::Context, state: &DeviceState) {
        for (uniform, array) in &mut self.stages {
            if let Some((location, values)) = array.update_all(&[stage_value(state, *uniform)]) {
                // SAFETY: the context is current and the program in use; the slice is one `vec4`.
                unsafe { gl.uniform_4_f32_slice(Some(location), values.as_flattened()) };
            }
        }
    }

    /// Sends the states that the shaders apply themselves. Lines and points take no depth bias.
    pub fn send_states(&mut self, gl: &glow::Context, driver: &Driver, state: &DeviceState, triangles: bool) {
        use RenderState::{AlphaRef, DepthBias, PointSize, PointSizeMax, PointSizeMin};
        let (render, viewport) = (&state.render, &state.viewport);
        // The bias is in units of depth. OpenGL's own counts in steps whose size each driver chooses.
        let depth_span = viewport.max_z - viewport.min_z;
        let bias = if triangles && depth_span != 0.0 { render.float(DepthBias) / depth_span } else { 0.0 };
        let shift = |pixels: u32| 2.0 * driver.center_offset / pixels.max(1) as f32;
        let adjust = [shift(viewport.width), shift(viewport.height), 2.0 * bias - 1.0];
        let sizes = [PointSize, PointSizeMin, PointSizeMax].map(|size| render.float(size));
        // SAFETY: the context is current and the program in use; each slice is one value of its uniform.
        unsafe {
            for (uniform, value) in [(&mut self.position_adjust, adjust), (&mut self.point_size, sizes)] {
                if let Some((location, values)) = uniform.update_all(&[value]) {
                    gl.uniform_3_f32_slice(Some(location), values.as_flattened());
                }
            }
            if let Some((location, values)) =
                self.alpha_reference.update_all(&[f32::from(render[AlphaRef] as u8)])
            {
                gl.uniform_1_f32_slice(Some(location), values);
            }
        }
    }
}

fn stage_value(state: &DeviceState, uniform: StageUniform) -> [f32; 4] {
    use StageState::{BumpEnvLOffset, BumpEnvLScale, BumpEnvMat00, BumpEnvMat01, BumpEnvMat10, BumpEnvMat11};
    let stage = &state.stages[usize::from(uniform.stage)];
    match uniform.value {
        StageValue::BumpMatrix => {
            [BumpEnvMat00, BumpEnvMat01, BumpEnvMat10, BumpEnvMat11].map(|it| stage.float(it))
        }
        StageValue::BumpLuminance => [stage.float(BumpEnvLScale), stage.float(BumpEnvLOffset), 0.0, 0.0],
        StageValue::Projection => {
            let flags = stage[StageState::TextureTransformFlags];
            match flags.checked_sub(TextureTransformFlags::PROJECTED.bits()) {
                None | Some(1) => [0.0, 0.0, 0.0, 1.0],
                Some(2) => [1.0, 0.0, 0.0, 0.0],
                Some(3) => [0.0, 1.0, 0.0, 0.0],
                Some(_) => [0.0, 0.0, 1.0, 0.0],
            }
        }
    }
}

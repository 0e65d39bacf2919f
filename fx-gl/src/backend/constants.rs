//! A program's uniforms. Each keeps what it was last sent, so that only changes are sent again.

use std::ops::Range;

use fx_parser::ir::{RegisterSet, Stage};
use fx_parser::states::RenderState;
use fx_runtime::backend::{ConstantChanges, Constants, DeviceState, Dirty};
use glow::{HasContext, UniformLocation};

use super::driver::Driver;
use crate::fixed::{Dependencies, Value, ValueType};
use crate::glsl::{self, StageSource, Translation};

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
    #[inline(always)]
    fn update(&mut self, values: &[T], range: Range<usize>) -> Option<(&UniformLocation, &[T])> {
        let range = range.start..range.end.min(self.sent.len()).min(values.len());
        let (sent, values) = (self.sent.get_mut(range.clone())?, &values[range.clone()]);
        let first = sent.iter().zip(values).position(|(sent, value)| sent != value)?;
        let mut last = first;
        for index in first..sent.len() {
            if sent[index] != values[index] {
                (sent[index], last) = (values[index], index);
            }
        }
        Some((&self.locations[range.start + first], &sent[first..=last]))
    }

    #[inline(always)]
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
    #[inline(always)]
    fn send(&mut self, gl: &glow::Context, constants: &Constants, changes: Option<&ConstantChanges>) {
        let floats = changes
            .map_or(0..usize::MAX, |changes| changes.floats.start as usize..changes.floats.end as usize);
        if !floats.is_empty()
            && let Some((location, values)) =
                self.floats.update(bytemuck::cast_slice(&constants.floats), floats)
        {
            // SAFETY: the context is current and the program in use; glow passes the length of the slice.
            unsafe { gl.uniform_4_f32_slice(Some(location), bytemuck::cast_slice(values)) };
        }
        if changes.is_none_or(|changes| changes.ints | changes.bools)
            && !(self.ints.sent.is_empty() && self.bools.sent.is_empty())
        {
            self.send_flow(gl, constants);
        }
    }

    #[inline(never)]
    fn send_flow(&mut self, gl: &glow::Context, constants: &Constants) {
        // SAFETY: the context is current and the program in use; glow passes the length of each slice.
        unsafe {
            if let Some((location, values)) = self.ints.update_all(&constants.ints) {
                gl.uniform_4_i32_slice(Some(location), values.as_flattened());
            }
            if let Some((location, values)) = self.bools.update_all(&constants.bools.map(i32::from)) {
                gl.uniform_1_i32_slice(Some(location), values);
            }
        }
    }
}

/// A uniform that is computed from device state.
struct Computed {
    value: Value,
    dependencies: Dependencies,
    location: UniformLocation,
    sent: Box<[[f32; 4]]>,
}

impl Computed {
    /// `None` if the driver dropped it.
    fn new(gl: &glow::Context, program: glow::Program, value: Value) -> Option<Self> {
        // SAFETY: the context is current, and the program linked.
        let location = unsafe { gl.get_uniform_location(program, &format!("fx_{value}")) }?;
        let sent = vec![[0.0; 4]; value.ty().vectors()].into();
        Some(Self { value, dependencies: value.dependencies(), location, sent })
    }

    fn send(&mut self, gl: &glow::Context, state: &DeviceState, scratch: &mut [[f32; 4]]) {
        let fresh = &mut scratch[..self.sent.len()];
        self.value.compute(state, fresh);
        let Some(last) = fresh.iter().zip(&self.sent).rposition(|(fresh, sent)| fresh != sent) else {
            return;
        };
        self.sent.copy_from_slice(fresh);
        // SAFETY: the context is current and the program in use; glow passes the length of each slice.
        unsafe {
            if self.value.ty() == ValueType::Matrix {
                gl.uniform_matrix_4_f32_slice(Some(&self.location), false, fresh.as_flattened());
            } else {
                gl.uniform_4_f32_slice(Some(&self.location), fresh[..=last].as_flattened());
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
    computed: Vec<Computed>,
    /// Room for the largest of `computed`.
    scratch: Box<[[f32; 4]]>,
}

impl Uniforms {
    pub fn new(gl: &glow::Context, program: glow::Program, translation: &Translation) -> Self {
        let values = translation.values.iter();
        let largest = values.clone().map(|value| value.ty().vectors()).max().unwrap_or(0);
        Self {
            vertex: Registers::new(gl, program, Stage::Vertex, &translation.vertex),
            pixel: Registers::new(gl, program, Stage::Pixel, &translation.pixel),
            position_adjust: Array::new(gl, program, [glsl::POSITION_ADJUST].iter()),
            point_size: Array::new(gl, program, [glsl::POINT_SIZE].iter()),
            alpha_reference: Array::new(gl, program, [glsl::ALPHA_REFERENCE].iter()),
            computed: values.filter_map(|&value| Computed::new(gl, program, value)).collect(),
            scratch: vec![[0.0; 4]; largest].into(),
        }
    }

    /// `dirty` is what has changed since this same program drew, if that is known.
    #[inline(always)]
    pub fn send_registers(&mut self, gl: &glow::Context, state: &DeviceState, dirty: Option<&Dirty>) {
        self.vertex.send(gl, &state.vertex_constants, dirty.map(|dirty| &dirty.vertex_constants));
        self.pixel.send(gl, &state.pixel_constants, dirty.map(|dirty| &dirty.pixel_constants));
    }

    /// Recomputes the device values that `dirty` touches, or all of them, and sends those that differ.
    pub fn send_values(&mut self, gl: &glow::Context, state: &DeviceState, dirty: Option<&Dirty>) {
        for computed in &mut self.computed {
            if dirty.is_none_or(|dirty| computed.dependencies.are_in(dirty)) {
                computed.send(gl, state, &mut self.scratch);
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

//! A device state that notes what changes in it.

use bytemuck::{cast_slice, cast_slice_mut};
use fx_parser::ir::{RegisterSet, Registers, Stage};
use fx_parser::states::{RenderState, SamplerState, StageState};

use crate::backend::{Changed, DeviceState, Dirty, LightSlot};
use crate::{
    IndexBuffer, Light, Material, Matrix, PixelShader, Rect, StreamFrequency, Texture, Transform,
    VertexBuffer, VertexDeclaration, VertexShader, Viewport,
};

/// One thing that a state block can hold. Samplers go by [slot](crate::backend::sampler_slot).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "each is the state of that name")]
pub enum StateKey {
    Render(RenderState),
    Sampler(usize, SamplerState),
    Stage(usize, StageState),
    Texture(usize),
    Shader(Stage),
    Constants { stage: Stage, set: RegisterSet, start: u32, count: u32 },
    Transform(Transform),
    Material,
    Light(u32),
    LightEnable(u32),
    ClipPlane(usize),
    NPatchSegments,
    Viewport,
    Scissor,
    StreamSource(usize),
    StreamFrequency(usize),
    Indices,
    Declaration,
}

/// The setters trust their callers: indices are in range, and handles are of this device.
pub(crate) struct Tracked {
    pub state: DeviceState,
    pub dirty: Dirty,
    /// What was set, if this is a recording.
    pub(super) log: Option<Vec<StateKey>>,
}

impl Default for Tracked {
    fn default() -> Self {
        Self { state: DeviceState::default(), dirty: Dirty::everything(), log: None }
    }
}

/// Stores `value` and tells whether it is new.
#[inline]
fn update<T: PartialEq + Clone>(place: &mut T, value: &T) -> bool {
    let differs = place != value;
    if differs {
        place.clone_from(value);
    }
    differs
}

#[inline]
fn rebind<T: PartialEq + Clone>(place: &mut Option<T>, handle: Option<&T>) -> bool {
    let differs = place.as_ref() != handle;
    if differs {
        *place = handle.cloned();
    }
    differs
}

/// Stores as many of `values` as fit from `start` on, and tells whether any is new. Runs are short, so
/// one loop beats a call to compare and another to copy.
#[inline]
fn update_registers<T: PartialEq + Copy>(registers: &mut [T], start: u32, values: &[T]) -> bool {
    let registers = registers.get_mut(start as usize..).unwrap_or_default().iter_mut();
    registers.zip(values).fold(false, |differs, (old, &new)| differs | (std::mem::replace(old, new) != new))
}

#[cold]
fn record(log: &mut Vec<StateKey>, key: StateKey) {
    log.push(key);
}

impl Tracked {
    #[inline]
    fn note(&mut self, key: StateKey) {
        if let Some(log) = &mut self.log {
            record(log, key);
        }
    }

    #[inline]
    fn note_constants(&mut self, stage: Stage, set: RegisterSet, start: u32, count: usize) {
        self.note(StateKey::Constants { stage, set, start, count: count as u32 });
    }

    #[inline]
    fn mark(&mut self, key: StateKey, part: Changed, differs: bool) {
        self.note(key);
        if differs {
            self.dirty.changed |= part;
        }
    }

    #[inline]
    pub fn set_render_state(&mut self, state: RenderState, value: u32) {
        self.note(StateKey::Render(state));
        if update(&mut self.state.render[state], &value) {
            self.dirty.render.insert(state);
        }
    }

    #[inline]
    pub fn set_sampler_state(&mut self, slot: usize, state: SamplerState, value: u32) {
        self.note(StateKey::Sampler(slot, state));
        self.dirty.samplers |= u32::from(update(&mut self.state.samplers[slot][state], &value)) << slot;
    }

    #[inline]
    pub fn set_stage_state(&mut self, stage: usize, state: StageState, value: u32) {
        self.note(StateKey::Stage(stage, state));
        self.dirty.stages |= u8::from(update(&mut self.state.stages[stage][state], &value)) << stage;
    }

    #[inline]
    pub fn set_texture(&mut self, slot: usize, texture: Option<&Texture>) {
        self.note(StateKey::Texture(slot));
        self.dirty.textures |= u32::from(rebind(&mut self.state.textures[slot], texture)) << slot;
    }

    #[inline]
    pub fn set_vertex_shader(&mut self, shader: Option<&VertexShader>) {
        let differs = rebind(&mut self.state.vertex_shader, shader);
        self.mark(StateKey::Shader(Stage::Vertex), Changed::VERTEX_SHADER, differs);
    }

    #[inline]
    pub fn set_pixel_shader(&mut self, shader: Option<&PixelShader>) {
        let differs = rebind(&mut self.state.pixel_shader, shader);
        self.mark(StateKey::Shader(Stage::Pixel), Changed::PIXEL_SHADER, differs);
    }

    /// Values beyond the last register are dropped, here and in the other two sets.
    #[inline(always)]
    pub fn set_floats(&mut self, stage: Stage, start: u32, values: &[[f32; 4]]) {
        self.note_constants(stage, RegisterSet::Float, start, values.len());
        let registers = &mut self.state.constants_mut(stage).floats;
        // As bits, because -0 is not 0 and a NaN is itself.
        if update_registers::<[u32; 4]>(cast_slice_mut(registers), start, cast_slice(values)) {
            let end = (start as usize + values.len()).min(registers.len()) as u32;
            self.dirty.constants_mut(stage).cover(start..end);
        }
    }

    /// Float registers to be overwritten, which count as changed whatever is written.
    #[inline(always)]
    pub fn floats_mut(&mut self, stage: Stage, registers: Registers) -> &mut [[f32; 4]] {
        let (start, end) = (registers.start, registers.end());
        self.note_constants(stage, RegisterSet::Float, start, registers.count as usize);
        self.dirty.constants_mut(stage).cover(start..end);
        &mut self.state.constants_mut(stage).floats[start as usize..end as usize]
    }

    pub fn set_ints(&mut self, stage: Stage, start: u32, values: &[[i32; 4]]) {
        self.note_constants(stage, RegisterSet::Int, start, values.len());
        let differs = update_registers(&mut self.state.constants_mut(stage).ints, start, values);
        self.dirty.constants_mut(stage).ints |= differs;
    }

    pub fn set_bools(&mut self, stage: Stage, start: u32, values: &[bool]) {
        self.note_constants(stage, RegisterSet::Bool, start, values.len());
        let differs = update_registers(&mut self.state.constants_mut(stage).bools, start, values);
        self.dirty.constants_mut(stage).bools |= differs;
    }

    pub fn set_transform(&mut self, transform: Transform, matrix: &Matrix) {
        let state = &mut self.state;
        let (place, part) = match transform {
            Transform::World(index) => (&mut state.world[usize::from(index)], Changed::WORLD),
            Transform::View => (&mut state.view, Changed::VIEW),
            Transform::Projection => (&mut state.projection, Changed::PROJECTION),
            Transform::Texture(stage) => {
                (&mut state.texture_transforms[usize::from(stage)], Changed::TEXTURE_TRANSFORMS)
            }
        };
        let differs = update(place, matrix);
        self.mark(StateKey::Transform(transform), part, differs);
    }

    pub fn set_material(&mut self, material: &Material) {
        let differs = update(&mut self.state.material, material);
        self.mark(StateKey::Material, Changed::MATERIAL, differs);
    }

    fn light_slot(&mut self, index: u32) -> &mut LightSlot {
        let lights = &mut self.state.lights;
        lights.resize(lights.len().max(index as usize + 1), LightSlot::default());
        &mut lights[index as usize]
    }

    /// `None` makes the light unset again.
    pub fn set_light(&mut self, index: u32, light: Option<&Light>) {
        let differs = rebind(&mut self.light_slot(index).light, light);
        self.mark(StateKey::Light(index), Changed::LIGHTS, differs);
    }

    /// Enabling an unset light makes it the default one.
    pub fn set_light_enabled(&mut self, index: u32, enabled: bool) {
        let slot = self.light_slot(index);
        let light = slot.light.or_else(|| enabled.then(Light::default));
        let differs = update(slot, &LightSlot { light, enabled });
        self.mark(StateKey::LightEnable(index), Changed::LIGHTS, differs);
    }

    /// As [`set_light_enabled`](Self::set_light_enabled), but turning an unset light off defines it too.
    pub fn light_enable(&mut self, index: u32, enabled: bool) {
        self.light_slot(index).light.get_or_insert_default();
        self.set_light_enabled(index, enabled);
    }

    pub fn set_clip_plane(&mut self, index: usize, plane: [f32; 4]) {
        let differs = update(&mut self.state.clip_planes[index], &plane);
        self.mark(StateKey::ClipPlane(index), Changed::CLIP_PLANES, differs);
    }

    pub fn set_n_patch_segments(&mut self, segments: f32) {
        let differs = update(&mut self.state.n_patch_segments, &segments);
        self.mark(StateKey::NPatchSegments, Changed::N_PATCH, differs);
    }

    pub fn set_viewport(&mut self, viewport: Viewport) {
        let differs = update(&mut self.state.viewport, &viewport);
        self.mark(StateKey::Viewport, Changed::VIEWPORT, differs);
    }

    pub fn set_scissor(&mut self, rect: Rect) {
        let differs = update(&mut self.state.scissor, &rect);
        self.mark(StateKey::Scissor, Changed::SCISSOR, differs);
    }

    pub fn set_stream_source(
        &mut self,
        index: usize,
        buffer: Option<&VertexBuffer>,
        offset: u32,
        stride: u32,
    ) {
        self.note(StateKey::StreamSource(index));
        let stream = &mut self.state.streams[index];
        let differs = rebind(&mut stream.buffer, buffer)
            | update(&mut stream.offset, &offset)
            | update(&mut stream.stride, &stride);
        self.dirty.streams |= u16::from(differs) << index;
    }

    pub fn set_stream_frequency(&mut self, index: usize, frequency: StreamFrequency) {
        self.note(StateKey::StreamFrequency(index));
        self.dirty.streams |=
            u16::from(update(&mut self.state.streams[index].frequency, &frequency)) << index;
    }

    pub fn set_indices(&mut self, buffer: Option<&IndexBuffer>) {
        let differs = rebind(&mut self.state.indices, buffer);
        self.mark(StateKey::Indices, Changed::INDICES, differs);
    }

    pub fn set_declaration(&mut self, declaration: Option<&VertexDeclaration>) {
        let differs = rebind(&mut self.state.declaration, declaration);
        self.mark(StateKey::Declaration, Changed::DECLARATION, differs);
    }
}

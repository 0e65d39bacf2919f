//! State blocks: chosen states, captured and applied with no allocation.

use std::cell::RefCell;
use std::rc::Rc;

use fx_parser::ir::{RegisterSet, Stage};
use fx_parser::states::{BlockClass, RenderState, SamplerState, StageState, TEXTURE_STAGES};
use rustc_hash::FxHashSet;

use super::{Device, Inner, StateKey, Tracked};
use crate::backend::{DeviceState, SAMPLER_SLOTS};
use crate::error::require;
use crate::resource::{Registration, handle};
use crate::{
    CLIP_PLANES, Error, IndexBuffer, Light, Material, Matrix, PixelShader, Rect, ResourceKind, Result,
    STREAMS, StreamFrequency, Texture, Transform, VertexBuffer, VertexDeclaration, VertexShader, Viewport,
};

/// Which states a new block holds.
#[doc(alias = "D3DSTATEBLOCKTYPE")]
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum StateBlockType {
    /// Every state but the render targets and the depth-stencil surface.
    All = 1,
    /// The pixel shader and its constants, and the pixel render, sampler and stage states.
    Pixel,
    /// The vertex shader and its constants, the declaration, the lights and the vertex states.
    Vertex,
}

/// Saved values of some of a device's states. It must be dropped before a reset.
///
/// ```
/// use fx_runtime::{Cull, Device, RenderState, StateBlockType};
///
/// let device = Device::null(64, 64)?;
/// let saved = device.create_state_block(StateBlockType::All)?;
/// device.set_render_state(RenderState::CullMode, Cull::None);
/// saved.apply()?;
/// assert_eq!(device.render_state(RenderState::CullMode), Cull::Ccw as u32);
/// # Ok::<(), fx_runtime::Error>(())
/// ```
#[doc(alias = "IDirect3DStateBlock9")]
#[derive(Clone)]
pub struct StateBlock(Rc<BlockData>);

handle!(StateBlock);

struct BlockData {
    registration: Registration,
    values: RefCell<Box<[Saved]>>,
    /// Direct3D 9 does not refresh the stream offsets of a block of type `ALL`.
    keeps_offsets: bool,
}

impl Device {
    /// Creates a block that holds the current values of a fixed set of states.
    #[doc(alias = "CreateStateBlock")]
    #[track_caller]
    pub fn create_state_block(&self, kind: StateBlockType) -> Result<StateBlock> {
        let _call = self.try_enter("create_state_block")?;
        let mut inner = self.access();
        inner.require_not_recording()?;
        let values = save(kind.keys(&inner.live.state), &inner.live.state);
        Ok(inner.register_block(values, kind == StateBlockType::All))
    }

    /// Creates a block that holds the current values of `keys`, which may repeat and overlap.
    #[track_caller]
    pub(crate) fn create_state_block_for(
        &self,
        keys: impl IntoIterator<Item = StateKey>,
    ) -> Result<StateBlock> {
        let mut inner = self.access();
        inner.require_not_recording()?;
        let values = save(keys, &inner.live.state);
        Ok(inner.register_block(values, false))
    }

    /// Starts recording: until [`end_state_block`](Self::end_state_block), what is set goes into a new
    /// block and not to the device.
    #[doc(alias = "BeginStateBlock")]
    #[track_caller]
    pub fn begin_state_block(&self) -> Result<()> {
        let _call = self.enter("begin_state_block");
        let mut inner = self.access();
        inner.require_not_recording()?;
        inner.recording = Some(Box::new(Tracked { log: Some(Vec::new()), ..Tracked::default() }));
        Ok(())
    }

    /// Ends recording, and gives the block.
    #[doc(alias = "EndStateBlock")]
    #[track_caller]
    pub fn end_state_block(&self) -> Result<StateBlock> {
        let _call = self.enter("end_state_block");
        let mut inner = self.access();
        let recording =
            inner.recording.take().ok_or_else(|| Error::invalid_call("no state block is being recorded"))?;
        Ok(inner.register_block(save(recording.log.unwrap_or_default(), &recording.state), false))
    }
}

impl Inner {
    #[inline]
    fn require_not_recording(&self) -> Result<()> {
        require!(self.recording.is_none(), "a state block is being recorded");
        Ok(())
    }

    #[track_caller]
    fn register_block(&mut self, values: Box<[Saved]>, keeps_offsets: bool) -> StateBlock {
        let registration = self.objects.register(ResourceKind::StateBlock, None);
        StateBlock(Rc::new(BlockData { registration, values: RefCell::new(values), keeps_offsets }))
    }
}

impl StateBlock {
    /// Saves the device's current values of the block's states.
    #[doc(alias = "Capture")]
    pub fn capture(&self) -> Result<()> {
        self.capture_from(&self.0.registration.device()?.access())
    }

    /// Sets the block's states to their saved values, and touches no others.
    #[doc(alias = "Apply")]
    pub fn apply(&self) -> Result<()> {
        self.apply_to(&mut self.0.registration.device()?.access())
    }

    /// [`capture`](Self::capture), for a caller that has borrowed the block's device.
    pub(crate) fn capture_from(&self, inner: &Inner) -> Result<()> {
        inner.require_not_recording()?;
        for value in self.0.values.borrow_mut().iter_mut() {
            value.capture(&inner.live.state, self.0.keeps_offsets);
        }
        Ok(())
    }

    /// [`apply`](Self::apply), for a caller that has borrowed the block's device.
    pub(crate) fn apply_to(&self, inner: &mut Inner) -> Result<()> {
        inner.require_not_recording()?;
        for value in self.0.values.borrow().iter() {
            value.apply(&mut inner.live);
        }
        Ok(())
    }
}

const REGISTER_SETS: [RegisterSet; 3] = [RegisterSet::Float, RegisterSet::Int, RegisterSet::Bool];

impl StateBlockType {
    fn holds(self, class: BlockClass) -> bool {
        matches!(
            (self, class),
            (Self::All, _)
                | (_, BlockClass::Both)
                | (Self::Pixel, BlockClass::Pixel)
                | (Self::Vertex, BlockClass::Vertex)
        )
    }

    fn keys(self, state: &DeviceState) -> Vec<StateKey> {
        let mut keys = Vec::new();
        keys.extend(
            RenderState::ALL.into_iter().filter(|it| self.holds(it.block_class())).map(StateKey::Render),
        );
        for held in SamplerState::ALL.into_iter().filter(|it| self.holds(it.block_class())) {
            keys.extend((0..SAMPLER_SLOTS).map(|slot| StateKey::Sampler(slot, held)));
        }
        for held in StageState::ALL.into_iter().filter(|it| self.holds(it.block_class())) {
            keys.extend((0..TEXTURE_STAGES as usize).map(|stage| StateKey::Stage(stage, held)));
        }
        for (stage, class) in [(Stage::Vertex, BlockClass::Vertex), (Stage::Pixel, BlockClass::Pixel)] {
            if self.holds(class) {
                keys.push(StateKey::Shader(stage));
                keys.extend(REGISTER_SETS.map(|set| StateKey::Constants {
                    stage,
                    set,
                    start: 0,
                    count: u32::MAX,
                }));
            }
        }
        if self.holds(BlockClass::Vertex) {
            keys.extend([StateKey::Declaration, StateKey::NPatchSegments]);
            keys.extend((0..STREAMS).map(StateKey::StreamFrequency));
            let lights = (0..).zip(&state.lights).filter(|(_, slot)| slot.light.is_some());
            keys.extend(lights.flat_map(|(index, _)| [StateKey::Light(index), StateKey::LightEnable(index)]));
        }
        if self == Self::All {
            keys.extend([StateKey::Material, StateKey::Viewport, StateKey::Scissor, StateKey::Indices]);
            keys.extend((0..SAMPLER_SLOTS).map(StateKey::Texture));
            keys.extend((0..STREAMS).map(StateKey::StreamSource));
            keys.extend((0..CLIP_PLANES).map(StateKey::ClipPlane));
            let indexed =
                (0..=u8::MAX).map(Transform::World).chain((0..TEXTURE_STAGES as u8).map(Transform::Texture));
            keys.extend(indexed.chain([Transform::View, Transform::Projection]).map(StateKey::Transform));
        }
        keys
    }
}

/// The values in `state` of `keys`, each once, with neighbouring registers joined into runs.
fn save(keys: impl IntoIterator<Item = StateKey>, state: &DeviceState) -> Box<[Saved]> {
    let mut seen = FxHashSet::default();
    let mut distinct = Vec::new();
    let mut registers = Vec::new();
    for key in keys.into_iter().filter(|&key| seen.insert(key)) {
        if let StateKey::Constants { stage, set, start, count } = key {
            let end = start.saturating_add(count).min(stage.register_limit(set));
            registers.extend((start..end).map(|register| (stage, set, register)));
        } else {
            distinct.push(key);
        }
    }
    registers.sort_unstable_by_key(|&(stage, set, register)| (stage, set as u8, register));
    registers.dedup();
    distinct.extend(
        registers.chunk_by(|&(stage, set, register), &next| next == (stage, set, register + 1)).map(|run| {
            let (stage, set, start) = run[0];
            StateKey::Constants { stage, set, start, count: run.len() as u32 }
        }),
    );
    let mut values: Box<[Saved]> = distinct.into_iter().map(Saved::blank).collect();
    values.iter_mut().for_each(|value| value.capture(state, false));
    values
}

/// A state and its value. The large values are boxed, to keep a block of small ones compact.
enum Saved {
    Render(RenderState, u32),
    Sampler(usize, SamplerState, u32),
    Stage(usize, StageState, u32),
    Texture(usize, Option<Texture>),
    VertexShader(Option<VertexShader>),
    PixelShader(Option<PixelShader>),
    Floats(Stage, u32, Box<[[f32; 4]]>),
    Ints(Stage, u32, Box<[[i32; 4]]>),
    Bools(Stage, u32, Box<[bool]>),
    Transform(Transform, Box<Matrix>),
    Material(Box<Material>),
    Light(u32, Box<Option<Light>>),
    LightEnable(u32, bool),
    ClipPlane(usize, [f32; 4]),
    NPatchSegments(f32),
    Viewport(Viewport),
    Scissor(Rect),
    StreamSource { index: usize, buffer: Option<VertexBuffer>, offset: u32, stride: u32 },
    StreamFrequency(usize, StreamFrequency),
    Indices(Option<IndexBuffer>),
    Declaration(Option<VertexDeclaration>),
}

fn read_registers<T: Copy>(values: &mut [T], registers: &[T], start: u32) {
    values.copy_from_slice(&registers[start as usize..][..values.len()]);
}

impl Saved {
    fn blank(key: StateKey) -> Self {
        match key {
            StateKey::Render(state) => Self::Render(state, 0),
            StateKey::Sampler(slot, state) => Self::Sampler(slot, state, 0),
            StateKey::Stage(stage, state) => Self::Stage(stage, state, 0),
            StateKey::Texture(slot) => Self::Texture(slot, None),
            StateKey::Shader(Stage::Vertex) => Self::VertexShader(None),
            StateKey::Shader(Stage::Pixel) => Self::PixelShader(None),
            StateKey::Constants { stage, set, start, count } => match set {
                RegisterSet::Float => Self::Floats(stage, start, vec![[0.0; 4]; count as usize].into()),
                RegisterSet::Int => Self::Ints(stage, start, vec![[0; 4]; count as usize].into()),
                RegisterSet::Bool => Self::Bools(stage, start, vec![false; count as usize].into()),
            },
            StateKey::Transform(transform) => Self::Transform(transform, Box::default()),
            StateKey::Material => Self::Material(Box::default()),
            StateKey::Light(index) => Self::Light(index, Box::default()),
            StateKey::LightEnable(index) => Self::LightEnable(index, false),
            StateKey::ClipPlane(index) => Self::ClipPlane(index, [0.0; 4]),
            StateKey::NPatchSegments => Self::NPatchSegments(0.0),
            StateKey::Viewport => Self::Viewport(Viewport::new(0, 0)),
            StateKey::Scissor => Self::Scissor(Rect::default()),
            StateKey::StreamSource(index) => Self::StreamSource { index, buffer: None, offset: 0, stride: 0 },
            StateKey::StreamFrequency(index) => Self::StreamFrequency(index, StreamFrequency::default()),
            StateKey::Indices => Self::Indices(None),
            StateKey::Declaration => Self::Declaration(None),
        }
    }

    #[inline]
    fn capture(&mut self, from: &DeviceState, keep_offset: bool) {
        match self {
            Self::Render(state, value) => *value = from.render[*state],
            Self::Sampler(slot, state, value) => *value = from.samplers[*slot][*state],
            Self::Stage(stage, state, value) => *value = from.stages[*stage][*state],
            Self::Texture(slot, texture) => texture.clone_from(&from.textures[*slot]),
            Self::VertexShader(shader) => shader.clone_from(&from.vertex_shader),
            Self::PixelShader(shader) => shader.clone_from(&from.pixel_shader),
            Self::Floats(stage, start, values) => {
                read_registers(values, &from.constants(*stage).floats, *start)
            }
            Self::Ints(stage, start, values) => read_registers(values, &from.constants(*stage).ints, *start),
            Self::Bools(stage, start, values) => {
                read_registers(values, &from.constants(*stage).bools, *start)
            }
            Self::Transform(transform, matrix) => **matrix = *from.transform(*transform),
            Self::Material(material) => **material = from.material,
            Self::Light(index, light) => **light = from.light(*index).light,
            Self::LightEnable(index, enabled) => *enabled = from.light(*index).enabled,
            Self::ClipPlane(index, plane) => *plane = from.clip_planes[*index],
            Self::NPatchSegments(segments) => *segments = from.n_patch_segments,
            Self::Viewport(viewport) => *viewport = from.viewport,
            Self::Scissor(rect) => *rect = from.scissor,
            Self::StreamSource { index, buffer, offset, stride } => {
                let stream = &from.streams[*index];
                buffer.clone_from(&stream.buffer);
                *stride = stream.stride;
                if !keep_offset {
                    *offset = stream.offset;
                }
            }
            Self::StreamFrequency(index, frequency) => *frequency = from.streams[*index].frequency,
            Self::Indices(buffer) => buffer.clone_from(&from.indices),
            Self::Declaration(declaration) => declaration.clone_from(&from.declaration),
        }
    }

    #[inline]
    fn apply(&self, to: &mut Tracked) {
        match self {
            Self::Render(state, value) => to.set_render_state(*state, *value),
            Self::Sampler(slot, state, value) => to.set_sampler_state(*slot, *state, *value),
            Self::Stage(stage, state, value) => to.set_stage_state(*stage, *state, *value),
            Self::Texture(slot, texture) => to.set_texture(*slot, texture.as_ref()),
            Self::VertexShader(shader) => to.set_vertex_shader(shader.as_ref()),
            Self::PixelShader(shader) => to.set_pixel_shader(shader.as_ref()),
            Self::Floats(stage, start, values) => to.set_floats(*stage, *start, values),
            Self::Ints(stage, start, values) => to.set_ints(*stage, *start, values),
            Self::Bools(stage, start, values) => to.set_bools(*stage, *start, values),
            Self::Transform(transform, matrix) => to.set_transform(*transform, matrix),
            Self::Material(material) => to.set_material(material),
            Self::Light(index, light) => to.set_light(*index, Option::as_ref(light)),
            Self::LightEnable(index, enabled) => to.set_light_enabled(*index, *enabled),
            Self::ClipPlane(index, plane) => to.set_clip_plane(*index, *plane),
            Self::NPatchSegments(segments) => to.set_n_patch_segments(*segments),
            Self::Viewport(viewport) => to.set_viewport(*viewport),
            Self::Scissor(rect) => to.set_scissor(*rect),
            Self::StreamSource { index, buffer, offset, stride } => {
                to.set_stream_source(*index, buffer.as_ref(), *offset, *stride)
            }
            Self::StreamFrequency(index, frequency) => to.set_stream_frequency(*index, *frequency),
            Self::Indices(buffer) => to.set_indices(buffer.as_ref()),
            // Direct3D 9 keeps the current declaration when the saved one is null.
            Self::Declaration(None) => {}
            Self::Declaration(declaration) => to.set_declaration(declaration.as_ref()),
        }
    }
}

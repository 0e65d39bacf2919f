//! All the state of a device, as plain data.

use std::ops::{Index, IndexMut};

use fx_parser::ir::Stage;
use fx_parser::states::{
    DISPLACEMENT_SAMPLER, FLOW_REGISTERS, PIXEL_FLOAT_REGISTERS, PIXEL_SAMPLERS, RenderState, SamplerState,
    StageState, TEXTURE_STAGES, VERTEX_FLOAT_REGISTERS, VERTEX_SAMPLERS, WORLD_MATRICES, unpack_color,
};

use crate::pipeline::IDENTITY;
use crate::{
    CLIP_PLANES, IndexBuffer, Light, Material, Matrix, PixelShader, RENDER_TARGETS, Rect, STREAMS, Stream,
    Surface, Texture, Transform, VertexDeclaration, VertexShader, Viewport,
};

/// The slot of vertex sampler 0. The pixel samplers come before it.
pub const FIRST_VERTEX_SLOT: usize = 16;
/// How many sampler slots there are: 16 pixel samplers, 4 vertex samplers and the displacement map's.
pub const SAMPLER_SLOTS: usize = 21;

/// The slot of the sampler that Direct3D 9 numbers `sampler`.
pub fn sampler_slot(sampler: u32) -> Option<usize> {
    if PIXEL_SAMPLERS.contains(&sampler) {
        Some(sampler as usize)
    } else if VERTEX_SAMPLERS.contains(&sampler) {
        Some(FIRST_VERTEX_SLOT + (sampler - VERTEX_SAMPLERS.start) as usize)
    } else {
        (sampler == DISPLACEMENT_SAMPLER).then_some(SAMPLER_SLOTS - 1)
    }
}

/// Undoes [`sampler_slot`].
#[doc(hidden)]
pub fn sampler_number(slot: usize) -> u32 {
    match slot.checked_sub(FIRST_VERTEX_SLOT) {
        None => slot as u32,
        Some(_) if slot == SAMPLER_SLOTS - 1 => DISPLACEMENT_SAMPLER,
        Some(index) => VERTEX_SAMPLERS.start + index as u32,
    }
}

macro_rules! state_arrays {
    ($($(#[$meta:meta])* $name:ident[$state:ident];)*) => {$(
        $(#[$meta])*
        ///
        /// Indexing gives the 32 bits that were set, which need not be a valid value.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        pub struct $name([u32; $state::COUNT]);

        impl $name {
            /// A state that is on or off.
            pub fn enabled(&self, state: $state) -> bool {
                self[state] != 0
            }

            /// A state that holds a float.
            pub fn float(&self, state: $state) -> f32 {
                f32::from_bits(self[state])
            }

            /// A state that holds a colour, as RGBA.
            pub fn color(&self, state: $state) -> [f32; 4] {
                unpack_color(self[state])
            }
        }

        impl Index<$state> for $name {
            type Output = u32;

            fn index(&self, state: $state) -> &u32 {
                &self.0[state.index()]
            }
        }

        impl IndexMut<$state> for $name {
            fn index_mut(&mut self, state: $state) -> &mut u32 {
                &mut self.0[state.index()]
            }
        }
    )*};
}

state_arrays! {
    /// The render states.
    RenderStates[RenderState];
    /// The states of one sampler.
    SamplerStates[SamplerState];
    /// The states of one texture stage.
    StageStates[StageState];
}

/// The constant registers of one stage.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Constants {
    /// `c0` and on: 256 for vertex shaders, 224 for pixel shaders.
    pub floats: Box<[[f32; 4]]>,
    /// `i0` to `i15`.
    pub ints: [[i32; 4]; FLOW_REGISTERS as usize],
    /// `b0` to `b15`.
    pub bools: [bool; FLOW_REGISTERS as usize],
}

impl Constants {
    fn zeroed(floats: u32) -> Self {
        Self {
            floats: vec![[0.0; 4]; floats as usize].into(),
            ints: Default::default(),
            bools: Default::default(),
        }
    }
}

/// One of the device's lights.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct LightSlot {
    /// The light, if it was ever set or enabled.
    pub light: Option<Light>,
    /// Whether it shines.
    pub enabled: bool,
}

/// Everything that decides what a draw does.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct DeviceState {
    /// The render states.
    pub render: RenderStates,
    /// The states of each [slot](sampler_slot).
    pub samplers: [SamplerStates; SAMPLER_SLOTS],
    /// The texture of each [slot](sampler_slot).
    pub textures: [Option<Texture>; SAMPLER_SLOTS],
    /// The states of each texture stage.
    pub stages: [StageStates; TEXTURE_STAGES as usize],
    /// The vertex shader; with none, vertices take the fixed-function path.
    pub vertex_shader: Option<VertexShader>,
    /// The pixel shader; with none, the texture stages give the colour.
    pub pixel_shader: Option<PixelShader>,
    /// The vertex shader's registers.
    pub vertex_constants: Constants,
    /// The pixel shader's registers.
    pub pixel_constants: Constants,
    /// The 256 world matrices.
    pub world: Box<[Matrix]>,
    /// The view matrix.
    pub view: Matrix,
    /// The projection matrix.
    pub projection: Matrix,
    /// The matrix of each texture stage.
    pub texture_transforms: [Matrix; TEXTURE_STAGES as usize],
    /// The material.
    pub material: Material,
    /// The lights, by index. See [`enabled_lights`](Self::enabled_lights).
    pub lights: Vec<LightSlot>,
    /// The user clip planes.
    pub clip_planes: [[f32; 4]; CLIP_PLANES],
    /// The number of N-patch segments; N-patches are off below 1.
    pub n_patch_segments: f32,
    /// The viewport.
    pub viewport: Viewport,
    /// The scissor rectangle.
    pub scissor: Rect,
    /// The render targets. A backend always finds the first one set.
    pub render_targets: [Option<Surface>; RENDER_TARGETS],
    /// The depth-stencil surface, which may be larger than the targets.
    pub depth_stencil: Option<Surface>,
    /// The vertex streams. One that the declaration names may have no buffer.
    pub streams: [Stream; STREAMS],
    /// The index buffer.
    pub indices: Option<IndexBuffer>,
    /// The vertex declaration. A draw always finds it set.
    pub declaration: Option<VertexDeclaration>,
}

/// Direct3D 9's defaults, with nothing bound.
impl Default for DeviceState {
    fn default() -> Self {
        let stage = |index| StageStates(StageState::ALL.map(|state| state.default_value(index as u32)));
        Self {
            render: RenderStates(RenderState::ALL.map(RenderState::default_value)),
            samplers: [SamplerStates(SamplerState::ALL.map(SamplerState::default_value)); SAMPLER_SLOTS],
            textures: Default::default(),
            stages: std::array::from_fn(stage),
            vertex_shader: None,
            pixel_shader: None,
            vertex_constants: Constants::zeroed(VERTEX_FLOAT_REGISTERS),
            pixel_constants: Constants::zeroed(PIXEL_FLOAT_REGISTERS),
            world: vec![IDENTITY; WORLD_MATRICES as usize].into(),
            view: IDENTITY,
            projection: IDENTITY,
            texture_transforms: [IDENTITY; TEXTURE_STAGES as usize],
            material: Material::default(),
            lights: Vec::new(),
            clip_planes: Default::default(),
            n_patch_segments: 0.0,
            viewport: Viewport::new(0, 0),
            scissor: Rect::default(),
            render_targets: Default::default(),
            depth_stencil: None,
            streams: Default::default(),
            indices: None,
            declaration: None,
        }
    }
}

impl DeviceState {
    /// The registers of `stage`.
    pub fn constants(&self, stage: Stage) -> &Constants {
        match stage {
            Stage::Vertex => &self.vertex_constants,
            Stage::Pixel => &self.pixel_constants,
        }
    }

    pub(crate) fn constants_mut(&mut self, stage: Stage) -> &mut Constants {
        match stage {
            Stage::Vertex => &mut self.vertex_constants,
            Stage::Pixel => &mut self.pixel_constants,
        }
    }

    /// The lights that shine, in the order of their indices.
    pub fn enabled_lights(&self) -> impl Iterator<Item = &Light> {
        self.lights.iter().filter(|slot| slot.enabled).filter_map(|slot| slot.light.as_ref())
    }

    pub(crate) fn light(&self, index: u32) -> LightSlot {
        self.lights.get(index as usize).copied().unwrap_or_default()
    }

    pub(crate) fn transform(&self, transform: Transform) -> &Matrix {
        match transform {
            Transform::World(index) => &self.world[usize::from(index)],
            Transform::View => &self.view,
            Transform::Projection => &self.projection,
            Transform::Texture(stage) => &self.texture_transforms[usize::from(stage)],
        }
    }
}

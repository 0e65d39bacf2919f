//! What has changed in a [`DeviceState`](super::DeviceState) since the last draw.

use std::ops::Range;

use fx_parser::ir::Stage;
use fx_parser::states::{PIXEL_FLOAT_REGISTERS, RenderState, VERTEX_FLOAT_REGISTERS};

use super::SAMPLER_SLOTS;

bitflags::bitflags! {
    /// The parts of the state that have one dirty bit each.
    #[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
    pub struct Changed: u32 {
        /// The vertex shader.
        const VERTEX_SHADER = 1;
        /// The pixel shader.
        const PIXEL_SHADER = 1 << 1;
        /// The vertex declaration.
        const DECLARATION = 1 << 2;
        /// The index buffer.
        const INDICES = 1 << 3;
        /// A render target or the depth-stencil surface.
        const TARGETS = 1 << 4;
        /// The viewport.
        const VIEWPORT = 1 << 5;
        /// The scissor rectangle.
        const SCISSOR = 1 << 6;
        /// A world matrix.
        const WORLD = 1 << 7;
        /// The view matrix.
        const VIEW = 1 << 8;
        /// The projection matrix.
        const PROJECTION = 1 << 9;
        /// A texture matrix.
        const TEXTURE_TRANSFORMS = 1 << 10;
        /// The material.
        const MATERIAL = 1 << 11;
        /// A light, or whether it shines.
        const LIGHTS = 1 << 12;
        /// A clip plane.
        const CLIP_PLANES = 1 << 13;
        /// The number of N-patch segments.
        const N_PATCH = 1 << 14;
    }
}

/// A set of render states.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct RenderStateSet(u128);

impl RenderStateSet {
    /// Every render state.
    pub const ALL: Self = Self::of(&RenderState::ALL);

    /// The set of `states`.
    pub const fn of(mut states: &[RenderState]) -> Self {
        let mut set = Self(0);
        while let [first, rest @ ..] = states {
            set.insert(*first);
            states = rest;
        }
        set
    }

    /// Adds `state`.
    pub const fn insert(&mut self, state: RenderState) {
        self.0 |= 1 << state.index();
    }

    /// Whether the set holds nothing.
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// Whether the set holds `state`.
    pub fn contains(self, state: RenderState) -> bool {
        self.0 >> state.index() & 1 != 0
    }

    /// Whether the sets share a state.
    pub fn intersects(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// The states in the set.
    pub fn iter(mut self) -> impl Iterator<Item = RenderState> {
        std::iter::from_fn(move || {
            let state = *RenderState::ALL.get(self.0.trailing_zeros() as usize)?;
            self.0 &= self.0 - 1;
            Some(state)
        })
    }
}

/// The positions of the bits that are set, lowest first: the slots of a mask in [`Dirty`].
#[inline]
pub fn set_bits(mut mask: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (mask != 0).then(|| mask.trailing_zeros() as usize)?;
        mask &= mask - 1;
        Some(lowest)
    })
}

/// The changed registers of one stage.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ConstantChanges {
    /// Covers every changed float register; empty if there is none.
    pub floats: Range<u32>,
    /// Whether an integer register changed.
    pub ints: bool,
    /// Whether a Boolean register changed.
    pub bools: bool,
}

impl ConstantChanges {
    #[inline]
    pub(crate) fn cover(&mut self, floats: Range<u32>) {
        let known = &mut self.floats;
        *known = if known.start == known.end {
            floats
        } else {
            known.start.min(floats.start)..known.end.max(floats.end)
        };
    }
}

/// What has changed since the last draw. Setting a state to the value that it has changes nothing,
/// though it may for a float register.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Dirty {
    /// The parts with one bit each.
    pub changed: Changed,
    /// Render states.
    pub render: RenderStateSet,
    /// A bit for each sampler slot whose states changed.
    pub samplers: u32,
    /// A bit for each sampler slot whose texture changed.
    pub textures: u32,
    /// A bit for each texture stage whose states changed.
    pub stages: u8,
    /// A bit for each stream whose buffer, offset, stride or frequency changed.
    pub streams: u16,
    /// The vertex shader's registers.
    pub vertex_constants: ConstantChanges,
    /// The pixel shader's registers.
    pub pixel_constants: ConstantChanges,
}

impl Dirty {
    /// Everything has changed, as on a new device.
    pub const fn everything() -> Self {
        let slots = (1 << SAMPLER_SLOTS) - 1;
        const fn constants(count: u32) -> ConstantChanges {
            ConstantChanges { floats: 0..count, ints: true, bools: true }
        }
        Self {
            changed: Changed::all(),
            render: RenderStateSet::ALL,
            samplers: slots,
            textures: slots,
            stages: u8::MAX,
            streams: u16::MAX,
            vertex_constants: constants(VERTEX_FLOAT_REGISTERS),
            pixel_constants: constants(PIXEL_FLOAT_REGISTERS),
        }
    }

    /// Whether all that changed, if anything, is shader constants.
    #[inline]
    pub fn is_only_constants(&self) -> bool {
        let slots = self.samplers | self.textures | u32::from(self.stages) | u32::from(self.streams);
        self.changed.is_empty() & self.render.is_empty() & (slots == 0)
    }

    /// The changed registers of `stage`.
    pub fn constants(&self, stage: Stage) -> &ConstantChanges {
        match stage {
            Stage::Vertex => &self.vertex_constants,
            Stage::Pixel => &self.pixel_constants,
        }
    }

    pub(crate) fn constants_mut(&mut self, stage: Stage) -> &mut ConstantChanges {
        match stage {
            Stage::Vertex => &mut self.vertex_constants,
            Stage::Pixel => &mut self.pixel_constants,
        }
    }
}

//! All that an effect asks of a device. Ours is one, and `fx-com` makes one of any `IDirect3DDevice9`.

use std::ops::DerefMut;
use std::sync::Arc;

use fx_parser::ir::{self, RegisterSet, Registers, Stage};
use fx_parser::states::{RenderState, SamplerState, StageState};

pub use super::EffectOn;
pub use super::pool::PoolOn;
pub use crate::device::StateKey;
use crate::{Capabilities, Light, Material, Matrix, Result, Transform};

/// A device that effects can act on. Handles are counted references, equal when they are of the same object.
pub trait EffectDevice: Clone + PartialEq + 'static {
    /// Of any kind.
    type Texture: Clone + PartialEq;
    /// Of either stage.
    type Shader: Clone + PartialEq;
    /// Saves some states.
    type StateBlock: Clone;
    /// Takes the states of passes in the device's place.
    type Manager;
    /// An effect in the device's books, which tell what is in the way of a reset.
    type Holder: Holder<Self>;

    /// Opens a public method of an effect, until the result is dropped.
    #[track_caller]
    fn enter(&self, method: &'static str) -> impl Sized + use<Self>;

    /// Readies the thread for the evaluator's arithmetic, until the result is dropped.
    fn computing() -> impl Sized {}

    /// Enters a new effect in the books.
    #[track_caller]
    fn register_effect(&self) -> Self::Holder;

    /// Fails while it is lost.
    fn check_operational(&self) -> Result<()>;

    /// Its limits.
    fn limits(&self) -> Capabilities;

    /// Fails unless a sampler of this device can take the texture.
    fn check_texture(&self, texture: &Self::Texture) -> Result<()>;

    /// Whether the texture is in the way of a reset.
    fn is_in_default_pool(texture: &Self::Texture) -> bool;

    /// The shader that runs for `written`, which is the same unless it has been given a preshader.
    #[track_caller]
    fn make_shader(&self, running: &Arc<ir::Shader>, written: &Arc<ir::Shader>) -> Result<Self::Shader>;

    /// The code that runs.
    fn shader_code(shader: &Self::Shader) -> &Arc<ir::Shader>;

    /// What the program is shown of a shader.
    #[track_caller]
    fn shader_as_written(&self, shader: &Self::Shader) -> Self::Shader;

    /// Has the driver build these together, and leaves the device's shaders as they were.
    #[track_caller]
    fn link_pair(&self, vertex: Option<&Self::Shader>, pixel: Option<&Self::Shader>) -> Result<()>;

    /// Sets states on the device itself. Until it is dropped, nothing else is asked of the device.
    fn sink(&self) -> impl DerefMut<Target: StateSink<Self> + Sized>;

    /// Sets states through a manager.
    fn managed_sink<'a>(&'a self, manager: &'a Self::Manager) -> impl StateSink<Self>;

    /// A block with the present values of these states, which a technique changes.
    #[track_caller]
    fn save_states(&self, keys: impl Iterator<Item = StateKey>, technique: &str) -> Result<Self::StateBlock>;

    /// Has a block take the present values again.
    fn capture(&self, block: &Self::StateBlock) -> Result<()>;

    /// Sets what a block holds.
    fn restore(&self, block: &Self::StateBlock) -> Result<()>;
}

/// What an effect keeps a reference to.
pub enum Held<'a, D: EffectDevice> {
    /// In a parameter or a parameter block.
    Texture(&'a D::Texture),
    /// For a technique.
    StateBlock(&'a D::StateBlock),
}

/// Notes what an effect holds. A device that keeps no books has `()` for it.
pub trait Holder<D: EffectDevice> {
    /// One reference more.
    fn hold(&self, _device: &D, _object: Held<'_, D>) {}

    /// One fewer.
    fn let_go(&self, _device: &D, _object: Held<'_, D>) {}

    /// None is left that a reset minds.
    fn let_all_go(&self, _device: &D) {}
}

impl<D: EffectDevice> Holder<D> for () {}

/// Where the states of a pass go. Indices are in range, and resources are of the effect's device.
#[expect(missing_docs, reason = "each is the device's method of that name")]
pub trait StateSink<D: EffectDevice> {
    fn set_render_state(&mut self, state: RenderState, value: u32) -> Result<()>;
    fn set_sampler_state(&mut self, sampler: u32, state: SamplerState, value: u32) -> Result<()>;
    fn set_texture_stage_state(&mut self, stage: u32, state: StageState, value: u32) -> Result<()>;
    fn set_texture(&mut self, sampler: u32, texture: Option<&D::Texture>) -> Result<()>;
    fn set_shader(&mut self, stage: Stage, shader: Option<&D::Shader>) -> Result<()>;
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

    /// Sets float registers to what `fill` writes to all of them, with no copy where that can be.
    #[inline]
    fn fill_constants_f(
        &mut self,
        stage: Stage,
        registers: Registers,
        fill: impl FnOnce(&mut [[f32; 4]]),
    ) -> Result<()> {
        const MOST: usize = Stage::Vertex.register_limit(RegisterSet::Float) as usize;
        let send = |room: &mut [[f32; 4]]| {
            let values = &mut room[..registers.count as usize];
            fill(values);
            self.set_constants_f(stage, registers.start, values)
        };
        if registers.count <= 4 { send(&mut Matrix::default()) } else { with_room::<MOST>(send) }
    }
}

/// Keeps a large array out of its caller's frame.
#[inline(never)]
fn with_room<const N: usize>(work: impl FnOnce(&mut [[f32; 4]]) -> Result<()>) -> Result<()> {
    work(&mut [[0.0; 4]; N])
}

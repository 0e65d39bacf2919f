//! `ID3DXEffect`: parameters, and passes that turn them into device state.
//!
//! Loading builds a [`Tree`] of names and types and a [`Plan`] of each pass, and neither changes again.
//! Setters write [`Values`] and stamp the parameter. A pass then runs its plan: the [`Cache`] recomputes
//! what has a newer input, and the result goes out through a [`StateManager`](manager::StateManager).

mod apply;
mod cache;
mod desc;
mod fixed;
mod handle;
mod link;
mod load;
mod lookup;
mod manager;
mod matrices;
mod numbers;
mod objects;
mod plan;
mod render;
mod saved;
mod tree;
mod values;

use std::fmt;
use std::sync::Arc;

use fx_parser::ir::{self, Stage};

use crate::resource::{Registration, Resource};
use crate::{Device, Error, Pool, ResourceKind, Result};
use cache::Cache;
pub use desc::{
    EffectDesc, ParameterClass, ParameterDesc, ParameterFlags, ParameterType, PassDesc, TechniqueDesc,
};
use handle::EffectId;
pub use handle::{Annotated, HandleOrName, ParameterHandle, PassHandle, TechniqueHandle};
use manager::DeviceShader;
use plan::Plan;
pub use render::BeginFlags;
use render::{Progress, StateBlocks};
use tree::Tree;
use values::Values;

/// An effect on a device: its parameters, and techniques to draw with.
///
/// A method that takes a handle also takes a name. A getter or setter that does not suit its parameter
/// fails with [`Error::InvalidCall`] and changes nothing.
#[doc(alias("ID3DXEffect", "ID3DXBaseEffect"))]
pub struct Effect {
    id: EffectId,
    device: Device,
    registration: Registration,
    ir: Arc<ir::Effect>,
    tree: Tree,
    plan: Plan,
    values: Values,
    cache: Cache,
    /// The index of the current technique.
    current: usize,
    progress: Progress,
    /// By technique.
    blocks: Vec<StateBlocks>,
}

impl Effect {
    /// Creates an effect from its IR, which any number of effects can share.
    ///
    /// A shader that the device cannot run is no error here: its passes bind no shader.
    #[track_caller]
    pub fn new(device: &Device, ir: impl Into<Arc<ir::Effect>>) -> Result<Self> {
        let ir: Arc<ir::Effect> = ir.into();
        let (tree, roots) = Tree::new(&ir)?;
        let values = Values::new(&roots);
        let plan = Plan::new(&ir, &roots, &tree, &values)?;
        let mut shaders = Vec::with_capacity(ir.shaders.len());
        for ir::EffectShader { shader, .. } in ir.shaders.as_slice() {
            let created = match shader.profile.stage() {
                Stage::Vertex => device.create_vertex_shader(shader.clone()).map(DeviceShader::Vertex),
                Stage::Pixel => device.create_pixel_shader(shader.clone()).map(DeviceShader::Pixel),
            };
            shaders.push(created.inspect_err(|error| log::warn!("a shader is left out: {error}")).ok());
        }
        let registration = device.access().objects.register(ResourceKind::Effect, None);
        Ok(Self {
            registration,
            id: EffectId::unique(),
            device: device.clone(),
            cache: Cache::new(&plan, shaders.into_iter()),
            blocks: vec![StateBlocks::default(); ir.techniques.len()],
            current: 0,
            progress: Progress::Idle,
            ir,
            tree,
            plan,
            values,
        })
    }

    /// Names it in errors, such as that of a reset which it blocks. An effect from a file starts with
    /// the path as its label.
    pub fn with_label(self, label: impl Into<String>) -> Self {
        self.registration.set_label(label.into());
        self
    }

    /// The device that it draws on.
    #[doc(alias = "GetDevice")]
    pub fn device(&self) -> &Device {
        &self.device
    }

    /// What it was made from. The values there are the first ones, not the present ones.
    pub fn ir(&self) -> &Arc<ir::Effect> {
        &self.ir
    }

    /// Lets go of all that would block [`Device::reset`]: the state blocks, and default-pool textures in
    /// parameters. A technique that was begun ends, with nothing restored.
    ///
    /// Until [`on_reset_device`](Self::on_reset_device) the effect cannot draw, but its parameters work.
    #[doc(alias = "OnLostDevice")]
    #[track_caller]
    pub fn on_lost_device(&mut self) -> Result<()> {
        let _call = self.device.enter("Effect::on_lost_device");
        self.progress = Progress::Released;
        self.drop_state_blocks();
        self.values.release_textures(|texture| texture.desc().pool == Pool::Default);
        self.device.access().objects.let_all_go(&self.registration);
        Ok(())
    }

    /// Lets the effect draw again after [`Device::reset`]. Default-pool textures must be set anew.
    #[doc(alias = "OnResetDevice")]
    #[track_caller]
    pub fn on_reset_device(&mut self) -> Result<()> {
        let _call = self.device.enter("Effect::on_reset_device");
        if let Progress::Released = self.progress {
            self.progress = Progress::Idle;
        }
        Ok(())
    }

    fn drop_state_blocks(&mut self) {
        let objects = &mut self.device.access().objects;
        for block in self.blocks.iter_mut().flatten().filter_map(Option::take) {
            objects.let_go(&self.registration, block.registration());
        }
    }
}

impl fmt::Debug for Effect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let EffectDesc { parameters, techniques } = self.desc();
        let mut fields = f.debug_struct("Effect");
        fields.field("parameters", &parameters).field("techniques", &techniques).finish_non_exhaustive()
    }
}

/// The error for IR that contradicts itself.
fn malformed(cause: String) -> Error {
    Error::InvalidData(format!("the effect is malformed: {cause}").into())
}

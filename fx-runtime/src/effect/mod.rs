//! `ID3DXEffect`: parameters, and passes that turn them into device state.
//!
//! Loading builds a [`Tree`] of names and types and a [`Plan`] of each pass.
//! Setters write [`Values`] and stamp the parameter. A pass then runs its plan: the [`Cache`] recomputes
//! what has a newer input, and the result goes out through a [`StateSink`](seam::StateSink).

mod apply;
mod block;
mod cache;
mod clone;
mod computer;
mod desc;
mod fixed;
mod handle;
mod link;
mod load;
mod lookup;
mod matrices;
mod numbers;
mod objects;
mod options;
mod own_device;
mod plan;
mod pool;
mod public;
mod render;
mod saved;
pub mod seam;
mod state_manager;
mod tree;
mod usage;
mod validate;
mod values;

use std::fmt;
use std::sync::Arc;

use fx_parser::ir;
use slotmap::SlotMap;

use crate::{Error, Result};
pub use block::ParameterBlockHandle;
use block::{Block, BlockKey};
use cache::Cache;
pub use desc::{
    EffectDesc, ParameterClass, ParameterDesc, ParameterFlags, ParameterType, PassDesc, TechniqueDesc,
};
use handle::EffectId;
pub use handle::{Annotated, HandleOrName, ParameterHandle, PassHandle, TechniqueHandle};
pub use options::EffectOptions;
use plan::Plan;
use pool::PoolOn;
pub use public::{Effect, EffectPool};
pub use render::BeginFlags;
use render::{Progress, StateBlocks};
use seam::{EffectDevice, Held, Holder};
pub use state_manager::StateManager;
use tree::Tree;
use values::Values;

/// The code of an [`Effect`], which documents its methods, on any device.
#[doc(hidden)]
pub struct EffectOn<D: EffectDevice> {
    id: EffectId,
    device: D,
    holder: D::Holder,
    ir: Arc<ir::Effect>,
    tree: Tree,
    plan: Plan,
    values: Values<D>,
    cache: Cache<D>,
    /// The index of the current technique.
    current: usize,
    progress: Progress<D>,
    /// By technique.
    blocks: Vec<StateBlocks<D>>,
    parameter_blocks: SlotMap<BlockKey, Block<D>>,
    manager: Option<D::Manager>,
    /// With no pool, which `values` knows.
    options: EffectOptions,
}

/// The shaders of an effect's IR, as they run and as the device has them.
type Shaders<D> = (Vec<ir::EffectShader>, Vec<Option<<D as EffectDevice>::Shader>>);

impl<D: EffectDevice> EffectOn<D> {
    /// In `pool`, and not in that of the options.
    #[track_caller]
    pub fn create_on(
        device: &D,
        ir: Arc<ir::Effect>,
        options: &EffectOptions,
        pool: Option<&PoolOn<D>>,
    ) -> Result<Self> {
        Self::create(device, ir, options, pool, None)
    }

    /// `made` are its shaders, if the device has them already.
    #[track_caller]
    fn create(
        device: &D,
        ir: Arc<ir::Effect>,
        options: &EffectOptions,
        pool: Option<&PoolOn<D>>,
        made: Option<Shaders<D>>,
    ) -> Result<Self> {
        let (tree, roots) = Tree::new(&ir)?;
        let values = Values::new(&roots);
        let (code, mut shaders) = made.unwrap_or_else(|| (options.shaders_to_run(&ir), Vec::new()));
        let plan = Plan::new(&ir, &code, &roots, &tree, &values, &options.skipped)?;
        for (running, written) in code.iter().zip(ir.shaders.as_slice()).skip(shaders.len()) {
            let created = device.make_shader(&running.shader, &written.shader);
            shaders.push(
                created
                    .inspect_err(|error| {
                        log::warn!("a shader is left out: {}", fx_parser::escape_controls(error))
                    })
                    .ok(),
            );
        }
        let mut effect = Self {
            holder: device.register_effect(),
            id: EffectId::unique(),
            device: device.clone(),
            cache: Cache::new(&plan, shaders.into_iter()),
            blocks: vec![StateBlocks::<D>::default(); ir.techniques.len()],
            current: 0,
            progress: Progress::Idle,
            ir,
            tree,
            plan,
            values,
            parameter_blocks: SlotMap::default(),
            manager: None,
            options: options.without_pool(),
        };
        effect.check_skipped()?;
        if let Some(pool) = pool {
            effect.join(pool)?;
        }
        Ok(effect)
    }

    pub fn device(&self) -> &D {
        &self.device
    }

    pub fn ir(&self) -> &Arc<ir::Effect> {
        &self.ir
    }

    #[track_caller]
    pub fn on_lost_device(&mut self) -> Result<()> {
        let _call = self.device.enter("Effect::on_lost_device");
        self.progress = Progress::Released;
        self.drop_state_blocks();
        self.values.release_video_memory();
        let recorded = self.parameter_blocks.values_mut().flat_map(|block| &mut block.objects);
        recorded.for_each(|(_, object)| object.release_video_memory());
        self.holder.let_all_go(&self.device);
        Ok(())
    }

    #[track_caller]
    pub fn on_reset_device(&mut self) -> Result<()> {
        let _call = self.device.enter("Effect::on_reset_device");
        if let Progress::Released = self.progress {
            self.progress = Progress::Idle;
        }
        Ok(())
    }

    fn drop_state_blocks(&mut self) {
        for block in self.blocks.iter_mut().flatten().filter_map(Option::take) {
            self.holder.let_go(&self.device, Held::StateBlock(&block));
        }
    }
}

impl<D: EffectDevice> fmt::Debug for EffectOn<D> {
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

//! Techniques and passes: Begin, BeginPass, CommitChanges, EndPass and End.

use super::apply::{Applier, BoundShaders, copy_constants};
use super::plan::Step;
use super::saved::saved_states;
use super::seam::{EffectDevice, Held, Holder};
use super::values::Stamp;
use super::{EffectOn, HandleOrName, PassHandle, TechniqueHandle};
use crate::error::require;
use crate::{Error, Result, Stage};

bitflags::bitflags! {
    /// What [`Effect::begin`](crate::Effect::begin) does not save. With none, it saves all that the technique can change.
    #[doc(alias = "D3DXFX")]
    #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
    pub struct BeginFlags: u32 {
        /// Nothing is saved or restored.
        const DONOTSAVESTATE = 1;
        /// Shaders and their constants are left out.
        const DONOTSAVESHADERSTATE = 2;
        /// Sampler states are left out. Textures are still saved.
        const DONOTSAVESAMPLERSTATE = 4;
    }
}

/// A technique's state blocks, one for each way of saving. Each is made when it is first needed.
pub(super) type StateBlocks<D> = [Option<<D as EffectDevice>::StateBlock>; 4];

/// How far drawing has come.
pub(super) enum Progress<D: EffectDevice> {
    Idle,
    Begun {
        /// What End applies.
        saved: Option<D::StateBlock>,
        pass: Option<OpenPass>,
    },
    /// Between OnLostDevice and OnResetDevice.
    Released,
}

#[derive(Clone, Copy)]
pub(super) struct OpenPass {
    technique: usize,
    index: usize,
    /// The device has every change up to this one.
    sent: Stamp,
    shaders: BoundShaders,
}

impl<D: EffectDevice> EffectOn<D> {
    pub fn current_technique(&self) -> Option<TechniqueHandle> {
        self.technique(self.current as u32)
    }

    #[track_caller]
    pub fn set_technique(&mut self, technique: impl HandleOrName<TechniqueHandle>) -> Result<()> {
        let _call = self.device.enter("Effect::set_technique");
        self.current = self.resolve_technique(technique)?.index;
        Ok(())
    }

    #[inline]
    #[track_caller]
    pub fn begin(&mut self, flags: BeginFlags) -> Result<u32> {
        let _call = self.device.enter("Effect::begin");
        require!(
            !matches!(self.progress, Progress::Released),
            "the effect cannot draw between on_lost_device and on_reset_device"
        );
        require!(self.current < self.plan.techniques.len(), "the effect has no technique");
        self.sync();
        let saved = if flags.contains(BeginFlags::DONOTSAVESTATE) { None } else { Some(self.save(flags)?) };
        self.progress = Progress::Begun { saved, pass: None };
        Ok(self.plan.techniques[self.current].len() as u32)
    }

    #[track_caller]
    pub fn begin_pass(&mut self, index: u32) -> Result<()> {
        let _call = self.device.enter("Effect::begin_pass");
        match self.progress {
            Progress::Begun { pass: None, .. } => {}
            Progress::Begun { .. } => return Err(Error::invalid_call("begin_pass was called inside a pass")),
            _ => return Err(Error::invalid_call("begin_pass was called without begin")),
        }
        let count = self.plan.techniques[self.current].len();
        require!((index as usize) < count, "there is no pass {index}: the technique has {count}");
        self.sync();
        if let Some((selector, stray)) = self.settle_selectors(self.current, index as usize)? {
            return Err(self.plan.selectors[selector].out_of_range(stray));
        }
        self.send(self.current, index as usize, Stamp::NEVER)
    }

    #[track_caller]
    pub fn commit_changes(&mut self) -> Result<()> {
        let _call = self.device.enter("Effect::commit_changes");
        self.sync();
        let Self { plan, values, cache, device, manager, progress, .. } = self;
        let Progress::Begun { pass: Some(open), .. } = progress else { return Ok(()) };
        if open.sent == values.now() {
            return Ok(());
        }
        if manager.is_some() || values.may_have_changed(plan.state_inputs, open.sent) {
            let OpenPass { technique, index, sent, .. } = *open;
            return self.send(technique, index, sent);
        }
        let (since, manager) = (open.sent, &mut *device.sink());
        for shader in open.shaders {
            if let Some(shader) = shader
                && !copy_constants(&plan.shaders[shader], values, since, manager)?
            {
                Applier { plan, values, cache, manager }.constants_alone(shader, since)?;
            }
        }
        open.sent = values.checkpoint();
        Ok(())
    }

    #[inline]
    #[track_caller]
    pub fn end_pass(&mut self) -> Result<()> {
        let _call = self.device.enter("Effect::end_pass");
        if let Progress::Begun { pass, .. } = &mut self.progress {
            *pass = None;
        }
        Ok(())
    }

    #[inline]
    #[track_caller]
    pub fn end(&mut self) -> Result<()> {
        let _call = self.device.enter("Effect::end");
        let Progress::Begun { saved, .. } = &mut self.progress else { return Ok(()) };
        let saved = saved.take();
        self.progress = Progress::Idle;
        saved.map_or(Ok(()), |block| self.device.restore(&block))
    }

    #[track_caller]
    fn save(&mut self, flags: BeginFlags) -> Result<D::StateBlock> {
        // Direct3D 9 learns what to save by running the passes, which uses up a selector's one failure.
        for pass in 0..self.plan.techniques[self.current].len() {
            self.settle_selectors(self.current, pass)?;
        }
        let slot = &mut self.blocks[self.current][(flags & BeginFlags::all()).bits() as usize / 2];
        if let Some(block) = slot {
            self.device.capture(block)?;
            return Ok(block.clone());
        }
        let keys = saved_states(&self.plan, &self.values, self.current, flags);
        let name = self.ir.techniques[self.current].name.as_deref().unwrap_or_default();
        let block = self.device.save_states(keys.into_iter(), name)?;
        self.holder.hold(&self.device, Held::StateBlock(&block));
        Ok(slot.insert(block).clone())
    }

    /// Evaluates the selectors of a pass, and gives the first that is newly out of range, with its index.
    #[inline(always)]
    fn settle_selectors(&mut self, technique: usize, pass: usize) -> Result<Option<(usize, i64)>> {
        let mut first = None;
        for selector in self.plan.techniques[technique][pass].selectors.clone() {
            let stray = self.cache.update_selector(&self.plan, &self.values, selector)?.stray.take();
            first = first.or(stray.map(|index| (selector, index)));
        }
        Ok(first)
    }

    /// The shader that a description of the pass gives.
    pub fn described_shader(&mut self, pass: PassHandle, stage: Stage) -> Result<Option<D::Shader>> {
        let pass = self.resolve_pass(pass)?;
        self.sync();
        let source =
            Step::shader_source(&self.plan.techniques[pass.technique.index][pass.index].steps, stage);
        let value = self.cache.selected_shader(&self.plan, &self.values, source)?;
        Ok((!self.options.not_cloneable).then(|| self.shader_for_program(&value)).flatten())
    }

    /// Brings the device up to date with a pass, which is then the open one.
    #[inline(never)]
    fn send(&mut self, technique: usize, index: usize, since: Stamp) -> Result<()> {
        let Self { plan, values, cache, device, manager, .. } = self;
        let pass = &plan.techniques[technique][index];
        let shaders = match manager {
            None => Applier { plan, values, cache, manager: &mut *device.sink() }.pass(pass, since)?,
            Some(manager) => Applier { plan, values, cache, manager: &mut device.managed_sink(manager) }
                .pass(pass, since)?,
        };
        if let Progress::Begun { pass, .. } = &mut self.progress {
            *pass = Some(OpenPass { technique, index, sent: values.checkpoint(), shaders });
        }
        Ok(())
    }
}

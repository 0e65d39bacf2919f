//! Loss and reset, the same on every backend.

use fx_parser::states::RenderState;

use super::{Buffers, Device, Inner, PresentParameters, Tracked, UserBuffers};
use crate::backend::{Backend, ContextStatus, Dirty};
use crate::error::require;
use crate::resource::Resource;
use crate::{Clear, Error, Pool, ResourceKind, Result};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Status {
    Operational,
    /// Taken away by [`Device::lose`], until [`Device::allow_reset`].
    Lost,
    NotReset,
}

impl Device {
    /// Takes the device away, windowed or not, as a power event does.
    /// Draws then succeed and do nothing, and new default-pool resources are dummies.
    pub fn lose(&self) {
        self.access().status = Status::Lost;
    }

    /// Takes the focus away, which loses a full-screen device and spares a windowed one.
    /// [`allow_reset`](Self::allow_reset) gives it back.
    pub fn lose_focus(&self) {
        if !self.access().is_windowed() {
            self.lose();
        }
    }

    /// Lets a lost device be reset, as the system does when focus returns.
    pub fn allow_reset(&self) {
        let mut inner = self.access();
        if inner.status == Status::Lost {
            inner.status = Status::NotReset;
        }
    }

    /// Succeeds if the device is operational; else gives [`Error::DeviceLost`] or, once it can be reset,
    /// [`Error::DeviceNotReset`].
    #[doc(alias = "TestCooperativeLevel")]
    #[track_caller]
    pub fn test_cooperative_level(&self) -> Result<()> {
        let _call = self.enter("test_cooperative_level");
        let mut inner = self.access();
        inner.check_resettable()?;
        if inner.is_operational() { Ok(()) } else { Err(Error::DeviceNotReset) }
    }

    /// Whether the device is operational.
    #[doc(alias = "CheckCooperativeLevel")]
    #[track_caller]
    pub fn check_cooperative_level(&self) -> bool {
        let _call = self.enter("check_cooperative_level");
        self.test_cooperative_level().is_ok()
    }

    /// Shows the back buffer. Gives [`Error::DeviceLost`] from a loss until the reset that ends it.
    #[doc(alias = "Present")]
    #[track_caller]
    pub fn present(&self) -> Result<()> {
        let _call = self.try_enter("present")?;
        let inner = &mut *self.access();
        inner.check_operational()?;
        let backend = &mut *inner.objects.backend;
        inner.swap_chains.iter().try_for_each(|buffers| buffers.flip(backend))?;
        // The other heads of a group have no screen.
        inner.swap_chains.first().map_or(Ok(()), |buffers| backend.present(&buffers.back))
    }

    /// The parameters of the last successful reset, or of the device's creation; in a group, the first head's.
    #[doc(alias = "GetPresentParameters")]
    pub fn present_parameters(&self) -> PresentParameters {
        self.access().heads[0].parameters
    }

    /// Ends a loss, or changes the back buffer. Every state returns to its default, and what
    /// `parameters` left to the system is written back.
    ///
    /// Default-pool resources, state blocks and swap chains must be dropped first, and effects given
    /// [`on_lost_device`](crate::Effect::on_lost_device), or [`Error::ResetBlocked`] lists them; what only
    /// the device holds does not count. After any failure `parameters` are unchanged, and the device is
    /// not operational until a reset succeeds.
    #[doc(alias = "Reset")]
    #[track_caller]
    pub fn reset(&self, parameters: &mut PresentParameters) -> Result<()> {
        let _call = self.try_enter("reset")?;
        self.reset_group(std::slice::from_mut(parameters))
    }

    /// [`reset`](Self::reset), with one set of parameters for each head. Several heads must all be
    /// full-screen, and with an automatic depth-stencil they must be alike in size and formats.
    #[track_caller]
    pub fn reset_group(&self, parameters: &mut [PresentParameters]) -> Result<()> {
        let _call = self.try_enter("reset_group")?;
        let context = self.access().check_resettable()?;
        self.stop()?;
        let mut inner = self.access();
        inner.objects.evict_where(|it| it.kind != ResourceKind::Shader || context != ContextStatus::Alive);
        inner.objects.backend.reset()?;
        // A backend on a host's context cannot replace it; the host must call `reset_onto`.
        if inner.objects.backend.context_status() != ContextStatus::Alive {
            return Err(Error::DeviceLost);
        }
        inner.start(parameters)
    }

    /// Resets the device onto another backend, such as one on a new context. Shaders and managed
    /// resources move there by themselves.
    #[track_caller]
    pub fn reset_onto(&self, backend: impl Backend, parameters: &mut PresentParameters) -> Result<()> {
        let _call = self.try_enter("reset_onto")?;
        if self.access().status == Status::Lost {
            return Err(Error::DeviceLost);
        }
        self.stop()?;
        let mut inner = self.access();
        inner.objects.evict_where(|_| true);
        inner.capabilities = backend.capabilities().within(inner.ceiling);
        inner.objects.backend = Box::new(backend);
        inner.start(std::slice::from_mut(parameters))
    }

    /// Takes managed resources out of video memory. They return when they are next drawn with.
    #[doc(alias = "EvictManagedResources")]
    #[track_caller]
    pub fn evict_managed_resources(&self) {
        let _call = self.enter("evict_managed_resources");
        let mut inner = self.access();
        inner.objects.evict_where(|it| it.pool == Some(Pool::Managed));
        inner.live.dirty = Dirty::everything();
    }

    /// Begins a scene. Draws work outside one too.
    #[doc(alias = "BeginScene")]
    #[track_caller]
    pub fn begin_scene(&self) -> Result<()> {
        let _call = self.enter("begin_scene");
        require!(!std::mem::replace(&mut self.access().in_scene, true), "a scene has already begun");
        Ok(())
    }

    /// Ends a scene.
    #[doc(alias = "EndScene")]
    #[track_caller]
    pub fn end_scene(&self) -> Result<()> {
        let _call = self.enter("end_scene");
        require!(std::mem::take(&mut self.access().in_scene), "no scene has begun");
        Ok(())
    }

    /// Drops the device's own references, and fails if others keep video memory alive.
    fn stop(&self) -> Result<()> {
        // What this releases leaves the books when the borrow ends.
        self.access().drop_references();
        let blockers = self.access().objects.reset_blockers();
        if blockers.is_empty() { Ok(()) } else { Err(Error::ResetBlocked(blockers)) }
    }
}

impl Inner {
    pub fn is_operational(&self) -> bool {
        self.status == Status::Operational
    }

    pub fn require_operational(&self) -> Result<()> {
        if self.is_operational() { Ok(()) } else { Err(Error::DeviceLost) }
    }

    /// Like [`require_operational`](Self::require_operational), but asks the backend first.
    pub fn check_operational(&mut self) -> Result<()> {
        self.check_resettable()?;
        self.require_operational()
    }

    pub(super) fn demand_reset(&mut self) {
        if self.is_operational() {
            self.status = Status::NotReset;
        }
    }

    /// Notices the loss of the context, and fails if the device is lost and cannot be reset yet.
    fn check_resettable(&mut self) -> Result<ContextStatus> {
        let context = self.objects.backend.context_status();
        if context != ContextStatus::Alive {
            self.demand_reset();
        }
        if self.status == Status::Lost || context == ContextStatus::Resetting {
            Err(Error::DeviceLost)
        } else {
            Ok(context)
        }
    }

    fn drop_references(&mut self) {
        self.status = Status::NotReset;
        self.live = Tracked::default();
        self.recording = None;
        self.swap_chains.clear();
        self.auto_depth_stencil = None;
        self.user_buffers = UserBuffers::default();
        self.in_scene = false;
    }

    /// Makes a stopped device operational.
    #[track_caller]
    pub(super) fn start(&mut self, parameters: &mut [PresentParameters]) -> Result<()> {
        let (heads, sets) = (self.heads.len(), parameters.len());
        require!(heads == sets, "each head needs one set of parameters: there are {sets} for {heads}");
        PresentParameters::check_group(parameters)?;
        let window_size = self.objects.backend.window_size();
        let (mut resolved, mut modes) = (Vec::new(), Vec::new());
        for (head, asked) in self.heads.iter().zip(&*parameters) {
            let set = asked.resolve(window_size, &head.adapter)?;
            modes.push(head.adapter.mode_for(&set)?);
            resolved.push(set);
        }
        self.status = Status::Operational;
        self.create_swap_chains(&resolved).inspect_err(|_| self.drop_references())?;
        parameters.copy_from_slice(&resolved);
        for ((head, set), mode) in self.heads.iter_mut().zip(resolved).zip(modes) {
            (head.parameters, head.mode) = (set, mode);
        }
        Ok(())
    }

    #[track_caller]
    fn create_swap_chains(&mut self, parameters: &[PresentParameters]) -> Result<()> {
        for set in parameters {
            let buffers = Buffers::new(self, set)?;
            self.swap_chains.push(buffers);
        }
        for head in 1..parameters.len() {
            self.bind_render_target(0, Some(&self.swap_chains[head].back.clone()))?;
            self.clear(Clear::color(0), None)?;
        }
        let PresentParameters { width, height, samples, depth_stencil: depth, .. } = parameters[0];
        if let Some(format) = depth {
            let surface = self.create_target(width, height, format, samples)?;
            self.objects.set_label(surface.registration(), "automatic depth-stencil".to_owned());
            self.auto_depth_stencil = Some(surface);
        }
        self.live.state.depth_stencil = self.auto_depth_stencil.clone();
        self.bind_render_target(0, Some(&self.swap_chains[0].back.clone()))?;
        self.live.set_render_state(RenderState::ZEnable, depth.is_some().into());
        self.live.set_render_state(RenderState::PointSizeMax, self.capabilities.max_point_size.to_bits());
        self.clear(if depth.is_some() { Clear::all(0, 1.0, 0) } else { Clear::color(0) }, None)
    }
}

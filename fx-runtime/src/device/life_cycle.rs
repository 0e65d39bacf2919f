//! Loss and reset, the same on every backend.

use fx_parser::states::RenderState;

use super::{Device, Inner, PresentParameters, Tracked, UserBuffers};
use crate::backend::{Backend, ContextStatus, Dirty};
use crate::error::require;
use crate::resource::Resource;
use crate::{Clear, Error, Format, Pool, ResourceKind, Result, Surface};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Status {
    Operational,
    /// Taken away by [`Device::lose`], until [`Device::allow_reset`].
    Lost,
    NotReset,
}

impl Device {
    /// Takes the device away, as the system does from a full-screen program that loses focus.
    /// Draws then succeed and do nothing, and new default-pool resources are dummies.
    pub fn lose(&self) {
        self.access().status = Status::Lost;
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
    #[doc(alias("TestCooperativeLevel", "CheckCooperativeLevel"))]
    pub fn test_cooperative_level(&self) -> Result<()> {
        let mut inner = self.access();
        inner.check_resettable()?;
        if inner.is_operational() { Ok(()) } else { Err(Error::DeviceNotReset) }
    }

    /// Shows the back buffer. Gives [`Error::DeviceLost`] from a loss until the reset that ends it.
    #[doc(alias = "Present")]
    pub fn present(&self) -> Result<()> {
        let inner = &mut *self.access();
        inner.check_resettable()?;
        inner.require_operational()?;
        inner.back_buffer.iter().try_for_each(|back_buffer| inner.objects.backend.present(back_buffer))
    }

    /// The parameters of the last successful reset, or of the device's creation.
    #[doc(alias = "GetPresentParameters")]
    pub fn present_parameters(&self) -> PresentParameters {
        self.access().parameters
    }

    /// Ends a loss, or changes the back buffer. Every state returns to its default, and what
    /// `parameters` left to the system is written back.
    ///
    /// Default-pool resources and state blocks must be dropped first, or [`Error::ResetBlocked`] lists
    /// them; those that only the device holds do not count. After any failure the device is not
    /// operational until a reset succeeds.
    #[doc(alias = "Reset")]
    pub fn reset(&self, parameters: &mut PresentParameters) -> Result<()> {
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
    pub fn reset_onto(&self, backend: impl Backend, parameters: &mut PresentParameters) -> Result<()> {
        if self.access().status == Status::Lost {
            return Err(Error::DeviceLost);
        }
        self.stop()?;
        let mut inner = self.access();
        inner.objects.evict_where(|_| true);
        inner.capabilities = backend.capabilities();
        inner.objects.backend = Box::new(backend);
        inner.start(parameters)
    }

    /// Takes managed resources out of video memory. They return when they are next drawn with.
    #[doc(alias = "EvictManagedResources")]
    pub fn evict_managed_resources(&self) {
        let mut inner = self.access();
        inner.objects.evict_where(|it| it.pool == Some(Pool::Managed));
        inner.live.dirty = Dirty::everything();
    }

    /// Begins a scene. Draws work outside one too.
    #[doc(alias = "BeginScene")]
    pub fn begin_scene(&self) -> Result<()> {
        require!(!std::mem::replace(&mut self.access().in_scene, true), "a scene has already begun");
        Ok(())
    }

    /// Ends a scene.
    #[doc(alias = "EndScene")]
    pub fn end_scene(&self) -> Result<()> {
        require!(std::mem::take(&mut self.access().in_scene), "no scene has begun");
        Ok(())
    }

    /// Drops the device's own references, and fails if others keep video memory alive.
    fn stop(&self) -> Result<()> {
        // What this releases leaves the books when the borrow ends.
        self.access().drop_references();
        let blockers: Vec<_> = self.access().objects.live().filter(|it| it.blocks_reset()).cloned().collect();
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

    /// Notices the loss of the context, and fails if the device is lost and cannot be reset yet.
    fn check_resettable(&mut self) -> Result<ContextStatus> {
        let context = self.objects.backend.context_status();
        if context != ContextStatus::Alive && self.is_operational() {
            self.status = Status::NotReset;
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
        self.back_buffer = None;
        self.auto_depth_stencil = None;
        self.user_buffers = UserBuffers::default();
        self.in_scene = false;
    }

    /// Makes a stopped device operational.
    pub(super) fn start(&mut self, parameters: &mut PresentParameters) -> Result<()> {
        let resolved = parameters.resolve(self.objects.backend.window_size())?;
        self.status = Status::Operational;
        self.create_swap_chain(&resolved).inspect_err(|_| self.drop_references())?;
        (self.parameters, *parameters) = (resolved, resolved);
        Ok(())
    }

    fn create_swap_chain(&mut self, parameters: &PresentParameters) -> Result<()> {
        let (color, depth) = (parameters.color_format(), parameters.depth_stencil);
        require!(!color.is_depth(), "{color} cannot be the format of a back buffer");
        require!(depth.is_none_or(Format::is_depth), "the automatic depth-stencil needs a depth format");
        let mut create = |format, label: &str| -> Result<Surface> {
            let surface =
                self.create_target(parameters.width, parameters.height, format, parameters.samples)?;
            self.objects.set_label(surface.registration(), label.to_owned());
            Ok(surface)
        };
        let back_buffer = create(color, "back buffer")?;
        self.auto_depth_stencil =
            depth.map(|format| create(format, "automatic depth-stencil")).transpose()?;
        self.live.state.depth_stencil = self.auto_depth_stencil.clone();
        self.bind_render_target(0, Some(&back_buffer))?;
        self.back_buffer = Some(back_buffer);
        self.live.set_render_state(RenderState::ZEnable, depth.is_some().into());
        self.live.set_render_state(RenderState::PointSizeMax, self.capabilities.max_point_size.to_bits());
        self.clear(if depth.is_some() { Clear::all(0, 1.0, 0) } else { Clear::color(0) }, None)
    }
}

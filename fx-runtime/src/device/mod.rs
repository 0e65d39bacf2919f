//! The device: Direct3D 9's state, resources and life cycle, over a [`Backend`].

mod adapter;
mod draw;
mod life_cycle;
mod parameters;
mod reach;
mod state_block;
mod states;
mod swap_chain;
mod targets;
#[cfg(test)]
mod tests;
mod tracked;

use std::any::Any;
use std::cell::{Cell, OnceCell, RefCell, RefMut};
use std::ops::{Deref, DerefMut};
use std::rc::Rc;

use fx_parser::states::Fvf;
use rustc_hash::FxHashMap;

use crate::backend::{Backend, NullBackend, Warning, Warnings};
use crate::error::require;
use crate::resource::{Objects, Resource, ResourceKey};
use crate::{Format, LiveResource, ResourceUsage, Result, Surface, VertexDeclaration};
use adapter::Head;
pub use adapter::{Adapter, DisplayMode};
use draw::UserBuffers;
use life_cycle::Status;
pub use parameters::{Capabilities, PresentParameters, SwapEffect};
use reach::Reach;
pub use state_block::{StateBlock, StateBlockType};
use swap_chain::Buffers;
pub use swap_chain::SwapChain;
pub use tracked::StateKey;
pub(crate) use tracked::Tracked;

/// A Direct3D 9 device. A clone is another handle to the same device, and none can leave its thread.
///
/// ```
/// use fx_runtime::{Cull, Device, PresentParameters, RenderState};
///
/// let device = Device::null(64, 64)?;
/// device.set_render_state(RenderState::CullMode, Cull::None);
/// device.reset(&mut PresentParameters::new(32, 32))?;
/// assert_eq!(device.render_state(RenderState::CullMode), Cull::Ccw as u32);
/// # Ok::<(), fx_runtime::Error>(())
/// ```
///
/// So a reset on another thread than the creating one does not compile:
///
/// ```compile_fail,E0277
/// let device = fx_runtime::Device::null(64, 64).unwrap();
/// std::thread::spawn(move || device.reset(&mut device.present_parameters()).is_ok());
/// ```
#[doc(alias = "IDirect3DDevice9")]
#[derive(Clone)]
pub struct Device(pub(crate) Rc<Shared>);

pub(crate) struct Shared {
    inner: RefCell<Inner>,
    /// Objects whose last handle was dropped while `inner` was borrowed.
    released: RefCell<Vec<ResourceKey>>,
    has_released: Cell<bool>,
    /// Empty unless a test injects faults.
    pub injector: OnceCell<Rc<crate::testing::Injector>>,
}

pub(crate) struct Inner {
    pub objects: Objects,
    pub capabilities: Capabilities,
    /// What the backend's capabilities are lowered to.
    ceiling: Option<Capabilities>,
    pub fvf_declarations: FxHashMap<Fvf, VertexDeclaration>,
    /// The state that draws use and getters report.
    pub live: Tracked,
    /// Takes the setters' values while a state block is recorded.
    recording: Option<Box<Tracked>>,
    status: Status,
    /// Never empty.
    heads: Vec<Head>,
    /// One for each head, or none after a failed reset.
    swap_chains: Vec<Buffers>,
    auto_depth_stencil: Option<Surface>,
    user_buffers: UserBuffers,
    /// Holds unless `live` has changed bindings.
    reach: Reach,
    in_scene: bool,
    warnings: Warnings,
}

impl Device {
    /// Creates a device in its default state, with its back buffer cleared to 0 and its depth to 1.
    #[doc(alias = "CreateDevice")]
    #[track_caller]
    pub fn new(backend: impl Backend, parameters: PresentParameters) -> Result<Self> {
        Self::on_adapters(backend, &[Adapter::default()], &mut [parameters])
    }

    /// Creates a device on an adapter of your own or, given several, on the heads of an adapter group.
    /// `parameters` are as for [`reset_group`](Self::reset_group).
    #[doc(alias = "D3DCREATE_ADAPTERGROUP_DEVICE")]
    #[track_caller]
    pub fn on_adapters(
        backend: impl Backend,
        adapters: &[Adapter],
        parameters: &mut [PresentParameters],
    ) -> Result<Self> {
        require!(!adapters.is_empty(), "a device needs an adapter");
        let heads = adapters.iter().map(|adapter| Head {
            adapter: adapter.clone(),
            parameters: PresentParameters::new(0, 0),
            mode: adapter.desktop_mode(),
        });
        let device = Self(Rc::new_cyclic(|this| {
            let inner = Inner {
                capabilities: backend.capabilities(),
                ceiling: None,
                objects: Objects::new(Box::new(backend), this.clone()),
                fvf_declarations: FxHashMap::default(),
                live: Tracked::default(),
                recording: None,
                status: Status::NotReset,
                heads: heads.collect(),
                swap_chains: Vec::new(),
                auto_depth_stencil: None,
                user_buffers: UserBuffers::default(),
                reach: Reach::default(),
                in_scene: false,
                warnings: Warnings::default(),
            };
            Shared {
                inner: RefCell::new(inner),
                released: RefCell::default(),
                has_released: Cell::new(false),
                injector: OnceCell::new(),
            }
        }));
        device.access().start(parameters)?;
        Ok(device)
    }

    /// Creates a device on the [`NullBackend`], which needs no driver and draws nothing.
    #[track_caller]
    pub fn null(width: u32, height: u32) -> Result<Self> {
        Self::new(NullBackend::new(), PresentParameters::new(width, height))
    }

    /// Gives the backend to `action`, if it is a `B`.
    ///
    /// # Panics
    /// If `action` calls the device or its resources. It may drop them.
    pub fn with_backend<B: Backend, R>(&self, action: impl FnOnce(&mut B) -> R) -> Option<R> {
        let mut inner = self.access();
        let backend: &mut dyn Any = &mut *inner.objects.backend;
        backend.downcast_mut().map(action)
    }

    /// The device's limits.
    #[doc(alias = "GetDeviceCaps")]
    pub fn capabilities(&self) -> Capabilities {
        self.access().capabilities
    }

    /// Has the device claim no more than `ceiling`, to try what a program does on a lesser card, or with
    /// `None` all that it can again. Shaders and resources that exist stay, and resets keep the limit.
    #[track_caller]
    pub fn limit_capabilities(&self, ceiling: Option<Capabilities>) {
        let _call = self.enter("limit_capabilities");
        let mut inner = self.access();
        inner.ceiling = ceiling;
        inner.capabilities = inner.objects.backend.capabilities().within(ceiling);
    }

    /// Whether textures of `format` can be created for `usage`.
    #[doc(alias = "CheckDeviceFormat")]
    pub fn supports_format(&self, format: Format, usage: ResourceUsage) -> bool {
        self.access().objects.backend.supports_format(format, usage)
    }

    /// All that the backend has been unable to honour so far, each once.
    pub fn warnings(&self) -> Vec<Warning> {
        self.access().warnings.0.clone()
    }

    /// Every object of the device that is alive, the device's own among them.
    pub fn live_resources(&self) -> Vec<LiveResource> {
        self.access().objects.live().cloned().collect()
    }

    /// Borrows the insides. Until that ends, the device's public methods and those of its resources
    /// would panic; handles may be cloned, compared and dropped.
    #[inline]
    pub(crate) fn access(&self) -> Access<'_> {
        Access { inner: self.0.inner.borrow_mut(), shared: &self.0 }
    }

    fn check_owns(&self, resource: Option<&impl Resource>) -> Result<()> {
        resource.map_or(Ok(()), |resource| resource.registration().check_owner(self))
    }
}

/// Handles are equal when they are of the same device.
impl PartialEq for Device {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Device {}

impl std::fmt::Debug for Device {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Device({:p})", self.0)
    }
}

impl Shared {
    pub fn release(&self, key: ResourceKey) {
        if let Ok(mut inner) = self.inner.try_borrow_mut() {
            inner.objects.release(key);
        } else {
            self.released.borrow_mut().push(key);
            self.has_released.set(true);
        }
    }

    #[cold]
    fn finish_releases(&self, inner: &mut Inner) {
        self.has_released.set(false);
        while let Some(key) = { self.released.borrow_mut().pop() } {
            inner.objects.release(key);
        }
    }
}

/// A borrow of the device's insides, which frees at its end what was released meanwhile.
pub(crate) struct Access<'a> {
    inner: RefMut<'a, Inner>,
    shared: &'a Shared,
}

impl Deref for Access<'_> {
    type Target = Inner;

    fn deref(&self) -> &Inner {
        &self.inner
    }
}

impl DerefMut for Access<'_> {
    fn deref_mut(&mut self) -> &mut Inner {
        &mut self.inner
    }
}

impl Drop for Access<'_> {
    #[inline]
    fn drop(&mut self) {
        if self.shared.has_released.get() {
            self.shared.finish_releases(&mut self.inner);
        }
    }
}

impl Inner {
    /// The state that setters change: the live one, unless a state block is being recorded.
    #[inline]
    pub fn writable(&mut self) -> &mut Tracked {
        self.recording.as_deref_mut().unwrap_or(&mut self.live)
    }
}

//! Swap chains: the device's own, one for each head, and additional ones.

use std::rc::Rc;

use fx_parser::states::Filter;

use super::{Device, Inner, PresentParameters};
use crate::error::require;
use crate::resource::{Registration, Resource, handle};
use crate::{Error, Pool, ResourceKind, ResourceUsage, Result, Surface};

/// The surfaces of a swap chain.
pub(super) struct Buffers {
    pub back: Surface,
    /// What was last presented, if that is to be readable.
    front: Option<Surface>,
}

impl Buffers {
    #[track_caller]
    pub fn new(inner: &mut Inner, parameters: &PresentParameters) -> Result<Self> {
        let (PresentParameters { width, height, samples, .. }, format) =
            (*parameters, parameters.color_format());
        let back = inner.create_target(width, height, format, samples)?;
        inner.objects.set_label(back.registration(), "back buffer".to_owned());
        let mut front = None;
        if parameters.readable_front_buffer {
            let surface = front.insert(inner.create_target(width, height, format, 1)?);
            inner.objects.set_label(surface.registration(), "front buffer".to_owned());
        }
        Ok(Self { back, front })
    }

    pub fn flip(&self, backend: &mut dyn crate::backend::Backend) -> Result<()> {
        self.front.iter().try_for_each(|front| {
            backend.blit((&self.back, front.rect()), (front, front.rect()), Filter::None)
        })
    }

    fn front(&self) -> Result<Surface> {
        let reason = "the front buffer is only kept with PresentParameters::readable_front_buffer";
        self.front.clone().ok_or(Error::NotAvailable(reason.into()))
    }
}

/// A further back buffer for a windowed device. It must be dropped before a reset.
#[doc(alias = "IDirect3DSwapChain9")]
#[derive(Clone)]
pub struct SwapChain(Rc<ChainData>);

handle!(SwapChain);

struct ChainData {
    registration: Registration,
    parameters: PresentParameters,
    buffers: Buffers,
}

impl SwapChain {
    /// The surface to draw on.
    #[doc(alias = "GetBackBuffer")]
    pub fn back_buffer(&self) -> Surface {
        self.0.buffers.back.clone()
    }

    /// Its parameters, as they were written back.
    #[doc(alias = "GetPresentParameters")]
    pub fn present_parameters(&self) -> PresentParameters {
        self.0.parameters
    }

    /// Shows its back buffer where the device shows its own. It fails as [`Device::present`] does.
    #[doc(alias = "Present")]
    pub fn present(&self) -> Result<()> {
        let device = self.0.registration.device()?;
        let mut inner = device.access();
        inner.check_operational()?;
        self.0.buffers.flip(&mut *inner.objects.backend)?;
        inner.objects.backend.present(&self.0.buffers.back)
    }

    /// What was last presented, as for [`Device::front_buffer_data`].
    #[doc(alias = "GetFrontBufferData")]
    pub fn front_buffer_data(&self) -> Result<Vec<[f32; 4]>> {
        self.0.registration.device()?.access().check_operational()?;
        self.0.buffers.front()?.read_rgba()
    }
}

impl Device {
    /// Creates a windowed swap chain, and writes back what `parameters` left to the system.
    /// It gets no depth-stencil surface.
    #[doc(alias = "CreateAdditionalSwapChain")]
    #[track_caller]
    pub fn create_additional_swap_chain(&self, parameters: &mut PresentParameters) -> Result<SwapChain> {
        let _call = self.try_enter("create_additional_swap_chain")?;
        let mut inner = self.access();
        inner.check_operational()?;
        require!(
            parameters.windowed && inner.is_windowed(),
            "an additional swap chain and its device must both be windowed"
        );
        let resolved = parameters.resolve(inner.objects.backend.window_size(), &inner.heads[0].adapter)?;
        let buffers = Buffers::new(&mut inner, &resolved)?;
        let registration = inner.objects.register(ResourceKind::SwapChain, None);
        for surface in buffers.front.iter().chain([&buffers.back]) {
            inner.objects.hold(&registration, surface.registration());
        }
        *parameters = resolved;
        Ok(SwapChain(Rc::new(ChainData { registration, parameters: resolved, buffers })))
    }

    /// The back buffer of the first head. The handle must be dropped before a reset.
    #[doc(alias = "GetBackBuffer")]
    #[track_caller]
    pub fn back_buffer(&self) -> Result<Surface> {
        let _call = self.enter("back_buffer");
        self.head_back_buffer(0)
    }

    /// The back buffer of one head of an adapter group.
    pub fn head_back_buffer(&self, head: u32) -> Result<Surface> {
        Ok(self.access().buffers(head)?.back.clone())
    }

    /// The pixels that a head last presented, as RGBA; undefined before the first present.
    /// It needs [`PresentParameters::readable_front_buffer`], and an operational device.
    #[doc(alias = "GetFrontBufferData")]
    pub fn front_buffer_data(&self, head: u32) -> Result<Vec<[f32; 4]>> {
        self.access().check_operational()?;
        let front = self.access().buffers(head)?.front()?;
        front.read_rgba()
    }

    /// Copies a render target that is not multisampled to a system-memory surface of its size and
    /// format. It needs an operational device.
    #[doc(alias = "GetRenderTargetData")]
    pub fn render_target_data(&self, target: &Surface, destination: &Surface) -> Result<()> {
        self.check_owns(Some(target))?;
        self.check_owns(Some(destination))?;
        require!(target.is_for(ResourceUsage::RENDER_TARGET), "the source is not a render target");
        require!(target.texture().desc().samples <= 1, "a multisampled target must first be resolved");
        require!(
            destination.texture().desc().pool == Pool::SystemMemory,
            "the destination is not in system memory"
        );
        require!(
            (target.rect(), target.format()) == (destination.rect(), destination.format()),
            "the surfaces differ in size or format"
        );
        self.access().check_operational()?;
        destination.texture().write(destination.subresource(), &target.read()?)
    }
}

impl Inner {
    fn buffers(&self, head: u32) -> Result<&Buffers> {
        let buffers = self.swap_chains.get(self.head_index(head)?);
        buffers.ok_or_else(|| Error::invalid_call("there is no back buffer after a failed reset"))
    }
}

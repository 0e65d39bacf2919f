//! A kit for testing a renderer, and above all the lifetime of its effects, with no GPU and no window.
//!
//! - [`TestDevice`] records what it is asked to draw, and counts its objects.
//! - [`Faults`] makes any device fail when you choose.
//! - [`RecoveryCheck`] reruns a frame with a loss at every call.

mod call;
mod draw;
mod failure;
mod faults;
mod recorder;
mod recovery;

use std::ops::Deref;

pub use call::{Call, Image, Object};
pub use draw::Draw;
pub use failure::{Cause, LossPoint, Phase, RecoveryFailure};
pub(crate) use faults::Injector;
pub use faults::{CallSite, Fault, Faults};
pub(crate) use recorder::Recorder;
pub use recovery::RecoveryCheck;

use crate::backend::{NullBackend, ObjectCounts};
use crate::{Device, PresentParameters, Result};

/// A [`Device`] that needs no driver, and records the [`Call`]s that would reach one.
///
/// ```
/// use fx_runtime::Clear;
/// use fx_runtime::testing::{Call, TestDevice};
///
/// let device = TestDevice::new(64, 64)?;
/// device.clear(Clear::color(0xFF00_0000))?;
/// device.present()?;
/// assert!(matches!(device.take_calls()[..], [Call::Clear { .. }, Call::Present(_)]));
/// # Ok::<(), fx_runtime::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct TestDevice(Device);

impl TestDevice {
    /// A windowed device with an empty log.
    pub fn new(width: u32, height: u32) -> Result<Self> {
        Self::from_parameters(PresentParameters::new(width, height))
    }

    /// A device with these parameters and an empty log.
    pub fn from_parameters(parameters: PresentParameters) -> Result<Self> {
        let device = Self(Device::new(NullBackend::recording(), parameters)?);
        device.take_calls();
        Ok(device)
    }

    /// Empties the log, and gives what was in it.
    pub fn take_calls(&self) -> Vec<Call> {
        self.ask(NullBackend::take_calls)
    }

    /// Empties the log, and gives the draws that were in it.
    pub fn take_draws(&self) -> Vec<Draw> {
        let draw = |call| if let Call::Draw(draw) = call { Some(*draw) } else { None };
        self.take_calls().into_iter().filter_map(draw).collect()
    }

    /// How many objects a driver would hold. [`Device::live_resources`] lists those that the program holds.
    pub fn live_objects(&self) -> ObjectCounts {
        self.ask(|backend| backend.live_objects())
    }

    /// The device's faults.
    pub fn faults(&self) -> Faults {
        Faults::of(self)
    }

    fn ask<R>(&self, question: impl FnOnce(&mut NullBackend) -> R) -> R {
        self.with_backend(question).expect("a test device must not be reset onto another kind of backend")
    }
}

impl Deref for TestDevice {
    type Target = Device;

    fn deref(&self) -> &Device {
        &self.0
    }
}

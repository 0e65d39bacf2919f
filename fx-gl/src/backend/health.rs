//! The loss of the context: noticing it, keeping away from the dead one, and replacing our own.

use std::ffi::{CStr, c_void};
use std::time::{Duration, Instant};

use fx_runtime::backend::ContextStatus;
use fx_runtime::{Error, Result};
use glow::HasContext;

use super::{GlBackend, shadow};

/// A driver should stop reporting a reset once it is over. One that never does is waited for this long.
const RESET_PATIENCE: Duration = Duration::from_secs(10);

pub(super) type ResetStatus = unsafe extern "system" fn() -> u32;

/// A context that the backend owns, and so must make current itself.
pub(crate) trait OwnContext {
    fn make_current(&self) -> Result<()>;

    /// Destroys the context, and all the objects in it.
    fn destroy(&mut self);

    /// A backend on a new context like this one.
    fn successor(&self) -> Result<GlBackend>;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Health {
    Alive,
    /// Its objects are gone, and it may only be asked whether the reset is over.
    Resetting {
        since: Instant,
    },
    /// It is never called again: another context may be current in its place.
    Gone,
}

/// Finds `glGetGraphicsResetStatus`. A loader may give an address for any name, so the context's
/// version and extensions decide which to ask for.
pub(super) fn load_reset_status(
    gl: &glow::Context,
    load: impl FnOnce(&CStr) -> *const c_void,
) -> Option<ResetStatus> {
    let has = |extension: &str| gl.supported_extensions().contains(extension);
    let version = gl.version();
    let name = if (version.major, version.minor) >= if version.is_embedded { (3, 2) } else { (4, 5) } {
        c"glGetGraphicsResetStatus"
    } else if has("GL_KHR_robustness") {
        if version.is_embedded { c"glGetGraphicsResetStatusKHR" } else { c"glGetGraphicsResetStatus" }
    } else if has("GL_ARB_robustness") {
        c"glGetGraphicsResetStatusARB"
    } else if has("GL_EXT_robustness") {
        c"glGetGraphicsResetStatusEXT"
    } else {
        return None;
    };
    // SAFETY: the address is null, which is `None`, or that of a function with this signature.
    unsafe { std::mem::transmute::<*const c_void, Option<ResetStatus>>(load(name)) }
}

impl GlBackend {
    /// Gives up the context and every object in it, which loses the device. The backend makes no
    /// OpenGL call on that context again, not even when it is dropped.
    ///
    /// A context of the backend's own is destroyed, and the next reset makes a new one. On your own
    /// context, call this when you destroy or leave it, and recover with
    /// [`Device::reset_onto`](fx_runtime::Device::reset_onto).
    pub fn lose_context(&mut self) {
        self.health = Health::Gone;
        if let Some(context) = &mut self.own_context {
            context.destroy();
        }
    }

    fn make_current(&self) -> Result<()> {
        self.own_context.as_ref().map_or(Ok(()), |context| context.make_current())
    }

    /// Runs `action` with the context current and in the state that never changes here. If the
    /// context turns out to be lost, that is the error.
    #[inline]
    pub(super) fn enter<T>(&mut self, action: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.health != Health::Alive {
            return Err(Error::DeviceLost);
        }
        match self.prepare().and_then(|()| action(self)) {
            Ok(value) => Ok(value),
            Err(error) => Err(self.explain(error)),
        }
    }

    #[inline]
    fn prepare(&mut self) -> Result<()> {
        self.make_current()?;
        if !self.shadow.baseline {
            shadow::set_baseline(&self.gl, &self.driver, self.vertex_array);
            self.shadow.baseline = true;
        }
        Ok(())
    }

    /// As [`enter`](Self::enter), for the calls that succeed and do nothing on a lost device.
    #[inline]
    pub(super) fn unless_lost(&mut self, action: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        match self.enter(action) {
            Ok(()) | Err(Error::DeviceLost) => Ok(()),
            Err(error) => Err(error),
        }
    }

    /// Deletes objects, unless they went with the context.
    pub(super) fn release(&mut self, delete: impl FnOnce(&mut Self)) {
        // What cannot be reached cannot be deleted, and a drop has nobody to tell.
        let _ = self.enter(|backend| {
            delete(backend);
            Ok(())
        });
    }

    /// After a reset anything can fail, and with any error.
    #[cold]
    fn explain(&mut self, error: Error) -> Error {
        if matches!(error, Error::DeviceLost) {
            self.health = Health::Resetting { since: Instant::now() };
        }
        if self.poll() == ContextStatus::Alive { error } else { Error::DeviceLost }
    }

    /// Asks the driver. It reports a reset at least once, and then for as long as it lasts.
    pub(super) fn poll(&mut self) -> ContextStatus {
        if self.health == Health::Alive && self.reports_reset() {
            self.health = Health::Resetting { since: Instant::now() };
        }
        if let Health::Resetting { since } = self.health
            && (since.elapsed() > RESET_PATIENCE || !self.reports_reset())
        {
            self.lose_context();
        }
        match self.health {
            Health::Alive => ContextStatus::Alive,
            Health::Resetting { .. } => ContextStatus::Resetting,
            Health::Gone => ContextStatus::Lost,
        }
    }

    fn reports_reset(&self) -> bool {
        match self.make_current() {
            // SAFETY: the context is current, and the function is its own.
            Ok(()) => self.driver.reset_status.is_some_and(|status| unsafe { status() } != glow::NO_ERROR),
            // EGL's own report is of a loss that is already over.
            Err(error) => matches!(error, Error::DeviceLost) && self.health == Health::Alive,
        }
    }

    /// Frees what the backend made for itself, or replaces a lost context of its own.
    pub(super) fn restart(&mut self) -> Result<()> {
        if let (Health::Gone, Some(context)) = (self.health, &self.own_context) {
            *self = context.successor()?;
        }
        self.release(|backend| {
            backend.delete_resolve_target();
            backend.delete_samplers();
            backend.delete_programs(|key| key.vertex.is_none() && key.pixel.is_none());
        });
        Ok(())
    }
}

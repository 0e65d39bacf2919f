//! A windowless OpenGL context of our own.
//!
//! Each platform's module has a `Context` with `new`, `make_current` and `function`. Dropping it
//! destroys it, and leaves it current nowhere.

#[cfg_attr(windows, path = "wgl.rs")]
#[cfg_attr(target_os = "macos", path = "cgl.rs")]
#[cfg_attr(not(any(windows, target_os = "macos")), path = "egl.rs")]
mod platform;
#[cfg(not(target_os = "macos"))]
mod request;

use std::sync::Arc;

use fx_runtime::{Device, Error, PresentParameters, Result};

use crate::GlBackend;
use crate::backend::OwnContext;

/// The kinds of windowless context.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Api {
    /// OpenGL 3.3 core, or later.
    #[default]
    OpenGl,
    /// OpenGL ES 3.0, or later.
    OpenGlEs,
}

impl Api {
    /// A device on a new windowless context of this kind. See [`GlBackend::headless`].
    pub fn headless_device(self, parameters: PresentParameters) -> Result<Device> {
        Device::new(GlBackend::headless_on(self)?, parameters)
    }
}

impl std::fmt::Display for Api {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::OpenGl => "OpenGL 3.3",
            Self::OpenGlEs => "OpenGL ES 3.0",
        })
    }
}

/// A device on a new windowless OpenGL context. See [`GlBackend::headless`].
pub fn headless_device(parameters: PresentParameters) -> Result<Device> {
    Api::OpenGl.headless_device(parameters)
}

impl GlBackend {
    /// A backend with a context of its own, which shows no window.
    ///
    /// On Linux it needs no display server, and runs on Mesa's software driver if there is no GPU.
    /// Windows and macOS use the system's driver. Any number can live on any threads: each makes
    /// its context current whenever it is used. If the driver resets the context, the device is
    /// lost, and its reset makes a new one.
    pub fn headless() -> Result<Self> {
        Self::headless_on(Api::OpenGl)
    }

    /// As [`headless`](Self::headless), with a choice between OpenGL and OpenGL ES.
    pub fn headless_on(api: Api) -> Result<Self> {
        let context = platform::Context::new(api)?;
        context.make_current()?;
        let load = |name: &std::ffi::CStr| context.function(name);
        // SAFETY: the context is current and the functions are its driver's. From here on the
        // backend owns it, and makes it current before each use.
        unsafe {
            let gl = Arc::new(glow::Context::from_loader_function_cstr(load));
            let backend = Self::new(gl)?.with_loader(load);
            Ok(backend.owning(Box::new(Headless { api, context: Some(context) })))
        }
    }
}

struct Headless {
    api: Api,
    /// Empty once it is destroyed.
    context: Option<platform::Context>,
}

impl OwnContext for Headless {
    fn make_current(&self) -> Result<()> {
        self.context.as_ref().ok_or(Error::DeviceLost)?.make_current()
    }

    fn destroy(&mut self) {
        self.context = None;
    }

    fn successor(&self) -> Result<GlBackend> {
        GlBackend::headless_on(self.api)
    }
}

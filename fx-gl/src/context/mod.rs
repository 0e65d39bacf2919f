//! A windowless OpenGL context of our own, through EGL.

use std::sync::{Arc, OnceLock};

use fx_runtime::{Device, Error, PresentParameters, Result};
use glutin::api::egl::{self, context::PossiblyCurrentContext};
use glutin::config::{self, ConfigSurfaceTypes, ConfigTemplateBuilder};
use glutin::context::{ContextApi, ContextAttributesBuilder, GlProfile, Robustness, Version};
use glutin::prelude::*;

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
    /// A backend with a context of its own, which needs no window and no display server.
    ///
    /// It runs on a GPU if there is one, and otherwise on Mesa's software driver. Any number can
    /// live on any threads: each makes its context current whenever it is used. If the
    /// driver resets the context, the device is lost, and its reset makes a new one.
    pub fn headless() -> Result<Self> {
        Self::headless_on(Api::OpenGl)
    }

    /// As [`headless`](Self::headless), with a choice between OpenGL and OpenGL ES.
    pub fn headless_on(api: Api) -> Result<Self> {
        static DRIVERS: [OnceLock<Result<Driver>>; 2] = [const { OnceLock::new() }; 2];
        let driver =
            DRIVERS[api as usize].get_or_init(|| Driver::find(api)).as_ref().map_err(Error::clone)?;
        let context = Context { api, egl: Some(driver.context().map_err(driver_error)?) };
        context.make_current()?;
        let load = |name: &std::ffi::CStr| driver.display.get_proc_address(name);
        // SAFETY: the context is current and the functions are its driver's. From here on the
        // backend owns it, and makes it current before each use.
        unsafe {
            let gl = Arc::new(glow::Context::from_loader_function_cstr(load));
            Ok(Self::new(gl)?.with_loader(load).owning(Box::new(context)))
        }
    }
}

/// A display that is known to give contexts of one API. It stays open, since opening one is slow.
struct Driver {
    api: Api,
    display: egl::display::Display,
    config: egl::config::Config,
}

impl Driver {
    fn find(api: Api) -> Result<Self> {
        let devices = egl::device::Device::query_devices();
        let mut devices: Vec<_> = devices.map_err(|error| no_driver(api, &error.to_string()))?.collect();
        devices.retain(is_accessible);
        devices.sort_by_key(|device| device.extensions().contains("EGL_MESA_device_software"));
        let mut failure = "EGL lists no device".to_owned();
        for device in &devices {
            match Self::open(api, device) {
                Ok(driver) => return Ok(driver),
                Err(error) => failure = error.to_string(),
            }
        }
        Err(no_driver(api, &failure))
    }

    fn open(api: Api, device: &egl::device::Device) -> glutin::error::Result<Self> {
        let renderable = match api {
            Api::OpenGl => config::Api::OPENGL,
            Api::OpenGlEs => config::Api::GLES3,
        };
        let template =
            ConfigTemplateBuilder::new().with_api(renderable).with_surface_type(ConfigSurfaceTypes::empty());
        // SAFETY: no native display or window is passed, so there is no handle that could dangle.
        let (config, display) = unsafe {
            let display = egl::display::Display::with_device(device, None)?;
            let config = display.find_configs(template.build())?.next();
            (config, display)
        };
        let driver = Self { api, display, config: config.ok_or(glutin::error::ErrorKind::BadConfig)? };
        driver.context()?;
        Ok(driver)
    }

    /// A context that reports resets, if the driver has such.
    fn context(&self) -> glutin::error::Result<PossiblyCurrentContext> {
        let create = |robustness| {
            let attributes = ContextAttributesBuilder::new().with_robustness(robustness);
            let attributes = match self.api {
                Api::OpenGl => attributes
                    .with_context_api(ContextApi::OpenGl(Some(Version::new(3, 3))))
                    .with_profile(GlProfile::Core),
                Api::OpenGlEs => attributes.with_context_api(ContextApi::Gles(Some(Version::new(3, 0)))),
            };
            // SAFETY: the configuration is this display's, and no window is passed.
            unsafe { self.display.create_context(&self.config, &attributes.build(None)) }
        };
        let context =
            create(Robustness::RobustLoseContextOnReset).or_else(|_| create(Robustness::NotRobust))?;
        Ok(context.treat_as_possibly_current())
    }
}

/// Mesa complains on stderr if it is asked for a GPU that the user may not open.
fn is_accessible(device: &egl::device::Device) -> bool {
    let node = device.drm_render_device_node_path();
    node.is_none_or(|path| std::fs::File::options().read(true).write(true).open(path).is_ok())
}

fn no_driver(api: Api, cause: &str) -> Error {
    let advice = "On Debian or Ubuntu, install Mesa's, which needs no GPU: \
        sudo apt-get install libegl1 libegl-mesa0 libgl1-mesa-dri";
    Error::NotAvailable(format!("there is no EGL driver for {api} ({cause}). {advice}").into())
}

fn driver_error(error: glutin::error::Error) -> Error {
    match error.error_kind() {
        glutin::error::ErrorKind::ContextLost => Error::DeviceLost,
        _ => Error::Driver(format!("EGL: {error}")),
    }
}

struct Context {
    api: Api,
    /// Empty once it is destroyed.
    egl: Option<PossiblyCurrentContext>,
}

impl OwnContext for Context {
    fn make_current(&self) -> Result<()> {
        let context = self.egl.as_ref().ok_or(Error::DeviceLost)?;
        if context.is_current() { Ok(()) } else { context.make_current_surfaceless().map_err(driver_error) }
    }

    fn destroy(&mut self) {
        // EGL keeps a context alive for as long as it is current.
        if let Some(context) = self.egl.take().filter(PossiblyCurrentContext::is_current) {
            let _ = context.make_not_current_in_place();
        }
    }

    fn successor(&self) -> Result<GlBackend> {
        GlBackend::headless_on(self.api)
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        self.destroy();
    }
}

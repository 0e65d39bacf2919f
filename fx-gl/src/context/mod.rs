//! A windowless OpenGL context of our own, through EGL.

use std::sync::{Arc, OnceLock};

use fx_runtime::{Device, Error, PresentParameters, Result};
use glutin::api::egl::{self, context::PossiblyCurrentContext};
use glutin::config::{Api, ConfigSurfaceTypes, ConfigTemplateBuilder};
use glutin::context::{ContextApi, ContextAttributesBuilder, GlProfile, Robustness, Version};
use glutin::prelude::*;

use crate::GlBackend;
use crate::backend::OwnContext;

/// A device on a new windowless context. See [`GlBackend::headless`].
pub fn headless_device(parameters: PresentParameters) -> Result<Device> {
    Device::new(GlBackend::headless()?, parameters)
}

impl GlBackend {
    /// A backend with a context of its own, which needs no window and no display server.
    ///
    /// It runs on a GPU if there is one, and otherwise on Mesa's software driver. Any number can
    /// live on any threads: each makes its context current whenever it is used. If the
    /// driver resets the context, the device is lost, and its reset makes a new one.
    pub fn headless() -> Result<Self> {
        static DRIVER: OnceLock<Result<Driver>> = OnceLock::new();
        let driver = DRIVER.get_or_init(Driver::find).as_ref().map_err(Error::clone)?;
        let context = Context(Some(driver.context().map_err(driver_error)?));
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

/// A display that is known to give OpenGL 3.3. It stays open, since opening one is slow.
struct Driver {
    display: egl::display::Display,
    config: egl::config::Config,
}

impl Driver {
    fn find() -> Result<Self> {
        let devices = egl::device::Device::query_devices();
        let mut devices: Vec<_> = devices.map_err(|error| no_driver(&error.to_string()))?.collect();
        devices.retain(is_accessible);
        devices.sort_by_key(|device| device.extensions().contains("EGL_MESA_device_software"));
        let mut failure = "EGL lists no device".to_owned();
        for device in &devices {
            match Self::open(device) {
                Ok(driver) => return Ok(driver),
                Err(error) => failure = error.to_string(),
            }
        }
        Err(no_driver(&failure))
    }

    fn open(device: &egl::device::Device) -> glutin::error::Result<Self> {
        let template =
            ConfigTemplateBuilder::new().with_api(Api::OPENGL).with_surface_type(ConfigSurfaceTypes::empty());
        // SAFETY: no native display or window is passed, so there is no handle that could dangle.
        let (config, display) = unsafe {
            let display = egl::display::Display::with_device(device, None)?;
            let config = display.find_configs(template.build())?.next();
            (config, display)
        };
        let driver = Self { display, config: config.ok_or(glutin::error::ErrorKind::BadConfig)? };
        driver.context()?;
        Ok(driver)
    }

    /// A context that reports resets, if the driver has such.
    fn context(&self) -> glutin::error::Result<PossiblyCurrentContext> {
        let create = |robustness| {
            let attributes = ContextAttributesBuilder::new()
                .with_context_api(ContextApi::OpenGl(Some(Version::new(3, 3))))
                .with_profile(GlProfile::Core)
                .with_robustness(robustness)
                .build(None);
            // SAFETY: the configuration is this display's, and no window is passed.
            unsafe { self.display.create_context(&self.config, &attributes) }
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

fn no_driver(cause: &str) -> Error {
    let advice = "On Debian or Ubuntu, install Mesa's, which needs no GPU: \
        sudo apt-get install libegl1 libegl-mesa0 libgl1-mesa-dri";
    Error::NotAvailable(format!("there is no EGL driver for OpenGL 3.3 ({cause}). {advice}").into())
}

fn driver_error(error: glutin::error::Error) -> Error {
    match error.error_kind() {
        glutin::error::ErrorKind::ContextLost => Error::DeviceLost,
        _ => Error::Driver(format!("EGL: {error}")),
    }
}

/// Empty once it is destroyed.
struct Context(Option<PossiblyCurrentContext>);

impl OwnContext for Context {
    fn make_current(&self) -> Result<()> {
        let context = self.0.as_ref().ok_or(Error::DeviceLost)?;
        if context.is_current() { Ok(()) } else { context.make_current_surfaceless().map_err(driver_error) }
    }

    fn destroy(&mut self) {
        // EGL keeps a context alive for as long as it is current.
        if let Some(context) = self.0.take().filter(PossiblyCurrentContext::is_current) {
            let _ = context.make_not_current_in_place();
        }
    }

    fn successor(&self) -> Result<GlBackend> {
        GlBackend::headless()
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        self.destroy();
    }
}

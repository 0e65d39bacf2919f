//! A windowless OpenGL context of our own, through EGL.

use std::sync::{Arc, OnceLock};

use fx_runtime::{Device, Error, PresentParameters, Result};
use glutin::api::egl;
use glutin::config::{Api, ConfigSurfaceTypes, ConfigTemplateBuilder};
use glutin::context::{ContextApi, ContextAttributesBuilder, GlProfile, Version};
use glutin::prelude::*;

use crate::GlBackend;
use crate::backend::ContextOwner;

/// A device on a new windowless context. See [`GlBackend::headless`].
pub fn headless_device(parameters: PresentParameters) -> Result<Device> {
    Device::new(GlBackend::headless()?, parameters)
}

impl GlBackend {
    /// A backend with a context of its own, which needs no window and no display server.
    ///
    /// It runs on a GPU if there is one, and otherwise on Mesa's software driver. Any number can
    /// live on any threads: each makes its context current whenever it is used.
    pub fn headless() -> Result<Self> {
        static DRIVER: OnceLock<Result<Driver>> = OnceLock::new();
        let driver = DRIVER.get_or_init(Driver::find).as_ref().map_err(Error::clone)?;
        let context = driver.context().map_err(driver_error)?;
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

    fn context(&self) -> glutin::error::Result<Context> {
        let attributes = ContextAttributesBuilder::new()
            .with_context_api(ContextApi::OpenGl(Some(Version::new(3, 3))))
            .with_profile(GlProfile::Core)
            .build(None);
        // SAFETY: the configuration is this display's, and no window is passed.
        let context = unsafe { self.display.create_context(&self.config, &attributes) }?;
        Ok(Context(context.treat_as_possibly_current()))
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
    Error::Driver(format!("EGL: {error}"))
}

struct Context(egl::context::PossiblyCurrentContext);

impl ContextOwner for Context {
    fn make_current(&self) -> Result<()> {
        if self.0.is_current() { Ok(()) } else { self.0.make_current_surfaceless().map_err(driver_error) }
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        // EGL keeps a context alive for as long as it is current.
        if self.0.is_current() {
            let _ = self.0.make_not_current_in_place();
        }
    }
}

//! A context on one of EGL's devices, which needs no display server.

use std::ffi::{CStr, c_void};
use std::sync::OnceLock;

use fx_runtime::{Error, Result};
use glutin::api::egl::{self, context::PossiblyCurrentContext};
use glutin::config::{self, ConfigSurfaceTypes, ConfigTemplateBuilder};
use glutin::prelude::*;

use super::{Api, request};

pub(super) struct Context {
    driver: &'static Driver,
    egl: PossiblyCurrentContext,
}

impl Context {
    pub(super) fn new(api: Api) -> Result<Self> {
        static DRIVERS: [OnceLock<Result<Driver>>; 2] = [const { OnceLock::new() }; 2];
        let driver =
            DRIVERS[api as usize].get_or_init(|| Driver::find(api)).as_ref().map_err(Error::clone)?;
        Ok(Self { driver, egl: driver.context().map_err(driver_error)? })
    }

    pub(super) fn make_current(&self) -> Result<()> {
        if self.egl.is_current() { Ok(()) } else { self.egl.make_current_surfaceless().map_err(driver_error) }
    }

    pub(super) fn function(&self, name: &CStr) -> *const c_void {
        self.driver.display.get_proc_address(name)
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        // EGL keeps a context alive for as long as it is current.
        if self.egl.is_current() {
            let _ = self.egl.make_not_current_in_place();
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

    fn context(&self) -> glutin::error::Result<PossiblyCurrentContext> {
        let context = request::context(self.api, |attributes| {
            // SAFETY: the configuration is this display's, and no window is passed.
            unsafe { self.display.create_context(&self.config, attributes) }
        });
        Ok(context?.treat_as_possibly_current())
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

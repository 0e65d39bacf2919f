//! An EGL context that the tests own, as an application would.

use std::ffi::{CStr, c_void};
use std::sync::{Arc, LazyLock};

use fx_gl::{GlBackend, glow};
use glutin::api::egl::{self, context::PossiblyCurrentContext, display::Display};
use glutin::config::{Api, ConfigSurfaceTypes, ConfigTemplateBuilder};
use glutin::context::{ContextApi, ContextAttributesBuilder, GlProfile, Version};
use glutin::prelude::*;

static DISPLAY: LazyLock<Display> = LazyLock::new(|| {
    let mut devices = egl::device::Device::query_devices().unwrap();
    let software = devices.find(|device| device.extensions().contains("EGL_MESA_device_software"));
    // SAFETY: no native display is passed.
    unsafe { Display::with_device(&software.expect("Mesa's software driver is needed"), None) }.unwrap()
});

/// EGL's addresses serve whichever context is current.
pub fn load(name: &CStr) -> *const c_void {
    DISPLAY.get_proc_address(name)
}

/// The functions of the current context.
pub fn functions() -> glow::Context {
    // SAFETY: the loader gives the functions that it is asked for; glow panics if no context is current.
    unsafe { glow::Context::from_loader_function_cstr(load) }
}

/// Current from its creation, and destroyed by its drop.
pub struct Host(PossiblyCurrentContext);

impl Host {
    pub fn new() -> Self {
        let template =
            ConfigTemplateBuilder::new().with_api(Api::OPENGL).with_surface_type(ConfigSurfaceTypes::empty());
        let attributes = ContextAttributesBuilder::new()
            .with_context_api(ContextApi::OpenGl(Some(Version::new(3, 3))))
            .with_profile(GlProfile::Core);
        // SAFETY: no window is passed, and the configuration is the display's.
        let context = unsafe {
            let config = DISPLAY.find_configs(template.build()).unwrap().next().unwrap();
            DISPLAY.create_context(&config, &attributes.build(None)).unwrap()
        };
        Self(context.make_current_surfaceless().unwrap())
    }

    pub fn backend(&self) -> GlBackend {
        assert!(self.0.is_current());
        // SAFETY: the context is current, and each test keeps it so until the backend loses it.
        unsafe { GlBackend::new(Arc::new(functions())).unwrap().with_loader(load) }
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        if self.0.is_current() {
            self.0.make_not_current_in_place().unwrap();
        }
    }
}

//! A context on a window that is never shown, since WGL gives none without a window.

use std::ffi::{CStr, c_void};
use std::num::{NonZeroIsize, NonZeroU32};
use std::sync::{Mutex, PoisonError};
use std::{io, ptr};

use fx_runtime::{Error, Result};
use glutin::api::wgl::{context::PossiblyCurrentContext, display::Display, surface::Surface};
use glutin::config::ConfigTemplateBuilder;
use glutin::display::{GetDisplayExtensions, GetGlDisplay};
use glutin::error::ErrorKind;
use glutin::prelude::*;
use glutin::surface::{SurfaceAttributesBuilder, WindowSurface};
use raw_window_handle::{Win32WindowHandle, WindowsDisplayHandle};
use windows_sys::Win32::System::LibraryLoader::GetModuleHandleW;
use windows_sys::Win32::UI::WindowsAndMessaging::{
    CS_OWNDC, CreateWindowExW, DefWindowProcW, DestroyWindow, RegisterClassW, WNDCLASSW, WS_CLIPCHILDREN,
    WS_CLIPSIBLINGS, WS_POPUP,
};

use super::{Api, request};

/// The fields are in the order in which they must be dropped.
pub(super) struct Context {
    wgl: PossiblyCurrentContext,
    surface: Surface<WindowSurface>,
    _window: HiddenWindow,
}

impl Context {
    pub(super) fn new(api: Api) -> Result<Self> {
        // Under Wine, threads that register a window class at the same time may then fail to find it.
        static OPENING: Mutex<()> = Mutex::new(());
        let _alone = OPENING.lock().unwrap_or_else(PoisonError::into_inner);
        Self::open(api).map_err(|cause| {
            let advice = "Install your graphics card's driver, or put Mesa's opengl32.dll beside the program";
            Error::NotAvailable(format!("there is no WGL driver for {api} ({cause}). {advice}").into())
        })
    }

    fn open(api: Api) -> glutin::error::Result<Self> {
        let window = HiddenWindow::new()?;
        let handle = window.0.into();
        let template = ConfigTemplateBuilder::new().compatible_with_native_window(handle).build();
        let one_pixel =
            SurfaceAttributesBuilder::<WindowSurface>::new().build(handle, NonZeroU32::MIN, NonZeroU32::MIN);
        // SAFETY: the window is this thread's, and outlives all that is made from its handle.
        let (wgl, surface) = unsafe {
            let display = Display::new(WindowsDisplayHandle::new().into(), Some(handle))?;
            // Without this, glutin makes an OpenGL 1.1 context whatever it is asked for.
            if !display.extensions().contains("WGL_ARB_create_context") {
                return Err(ErrorKind::NotSupported("the driver lacks WGL_ARB_create_context").into());
            }
            let config = display.find_configs(template)?.next().ok_or(ErrorKind::BadConfig)?;
            // The surface comes first: it gives the window the pixel format that a context needs.
            let surface = display.create_window_surface(&config, &one_pixel)?;
            (request::context(api, |attributes| display.create_context(&config, attributes))?, surface)
        };
        Ok(Self { wgl: wgl.treat_as_possibly_current(), surface, _window: window })
    }

    pub(super) fn make_current(&self) -> Result<()> {
        if self.wgl.is_current() {
            return Ok(());
        }
        self.wgl.make_current(&self.surface).map_err(|error| Error::Driver(format!("WGL: {error}")))
    }

    pub(super) fn function(&self, name: &CStr) -> *const c_void {
        self.wgl.display().get_proc_address(name)
    }
}

/// Windows lets only the thread that made it destroy it. The context beside it is not `Send`.
struct HiddenWindow(Win32WindowHandle);

impl HiddenWindow {
    fn new() -> io::Result<Self> {
        let name = windows_sys::w!("fxnine");
        let style = WS_POPUP | WS_CLIPSIBLINGS | WS_CLIPCHILDREN;
        // SAFETY: zero means "none" in every field of a class, and the name is static and ends in NUL.
        let (module, window) = unsafe {
            let module = GetModuleHandleW(ptr::null());
            let class = WNDCLASSW {
                style: CS_OWNDC,
                lpfnWndProc: Some(DefWindowProcW),
                hInstance: module,
                lpszClassName: name,
                ..std::mem::zeroed()
            };
            // This fails for every window but the first. Any other failure shows in the next call.
            RegisterClassW(&class);
            (module, CreateWindowExW(0, name, name, style, 0, 0, 1, 1, 0, 0, module, ptr::null()))
        };
        let window = NonZeroIsize::new(window).ok_or_else(io::Error::last_os_error)?;
        let mut handle = Win32WindowHandle::new(window);
        handle.hinstance = NonZeroIsize::new(module);
        Ok(Self(handle))
    }
}

impl Drop for HiddenWindow {
    fn drop(&mut self) {
        // SAFETY: the window is ours, and nothing uses it after this.
        unsafe { DestroyWindow(self.0.hwnd.get()) };
    }
}

//! A context from CGL, which needs no window.
//!
//! glutin's contexts are AppKit's: making one current waits for the main thread, which never
//! answers while it is itself waiting for a worker.

use std::ffi::{CStr, c_void};
use std::ptr;
use std::sync::OnceLock;

use cgl::{CGLContextObj, CGLError, CGLPixelFormatAttribute};
use fx_runtime::{Error, Result};
use libloading::Library;

use super::Api;

const FRAMEWORK: &str = "/System/Library/Frameworks/OpenGL.framework/OpenGL";
/// `kCGLOGLPVersion_3_2_Core`, which gives the latest core profile that the driver has.
const CORE_PROFILE: CGLPixelFormatAttribute = 0x3200;

pub(super) struct Context {
    cgl: CGLContextObj,
    framework: &'static Library,
}

impl Context {
    pub(super) fn new(api: Api) -> Result<Self> {
        let no_driver =
            |cause: &str| Error::NotAvailable(format!("there is no CGL driver for {api} ({cause})").into());
        if api == Api::OpenGlEs {
            return Err(no_driver("macOS has only desktop OpenGL"));
        }
        static LIBRARY: OnceLock<Result<Library, libloading::Error>> = OnceLock::new();
        // SAFETY: the program is linked to this framework, so opening it runs nothing new.
        let framework = LIBRARY.get_or_init(|| unsafe { Library::new(FRAMEWORK) });
        let framework = framework.as_ref().map_err(|error| no_driver(&error.to_string()))?;

        let attributes = [cgl::kCGLPFAOpenGLProfile, CORE_PROFILE, cgl::kCGLPFAAllowOfflineRenderers, 0];
        let (mut format, mut screens, mut context) = (ptr::null_mut(), 0, ptr::null_mut());
        // SAFETY: the list ends in 0, and the results have places to go.
        check(unsafe { cgl::CGLChoosePixelFormat(attributes.as_ptr(), &mut format, &mut screens) })?;
        if format.is_null() {
            return Err(no_driver("no renderer has a core profile"));
        }
        // SAFETY: the format is live, and the context keeps its own reference to it.
        check(unsafe {
            let status = cgl::CGLCreateContext(format, ptr::null_mut(), &mut context);
            cgl::CGLReleasePixelFormat(format);
            status
        })?;
        Ok(Self { cgl: context, framework })
    }

    fn is_current(&self) -> bool {
        // SAFETY: it only reads this thread's state.
        unsafe { cgl::CGLGetCurrentContext() == self.cgl }
    }

    pub(super) fn make_current(&self) -> Result<()> {
        // SAFETY: the context is live, and on no other thread, since `Self` is not `Send`.
        if self.is_current() { Ok(()) } else { check(unsafe { cgl::CGLSetCurrentContext(self.cgl) }) }
    }

    pub(super) fn function(&self, name: &CStr) -> *const c_void {
        // SAFETY: the symbol is taken as a bare address, and the library is never closed.
        let symbol = unsafe { self.framework.get::<*const c_void>(name.to_bytes_with_nul()) };
        symbol.map_or(ptr::null(), |address| *address)
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        // SAFETY: the context is live, and nothing uses it after this.
        unsafe {
            if self.is_current() {
                cgl::CGLSetCurrentContext(ptr::null_mut());
            }
            cgl::CGLDestroyContext(self.cgl);
        }
    }
}

fn check(status: CGLError) -> Result<()> {
    if status == cgl::kCGLNoError {
        return Ok(());
    }
    // SAFETY: CGL has a static string for every number.
    let cause = unsafe { CStr::from_ptr(cgl::CGLErrorString(status)) };
    Err(Error::Driver(format!("CGL: {}", cause.to_string_lossy())))
}

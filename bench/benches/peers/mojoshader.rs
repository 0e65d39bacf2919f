//! MojoShader, reached through C that is compiled when the benchmark runs, so that no build needs it.

use std::ffi::{c_uint, c_void};
use std::path::Path;
use std::process::Command;

use libloading::Library;

use crate::Result;

/// The system's MojoShader, linked with `shim.c`.
pub struct MojoShader {
    library: Library,
    load: unsafe extern "C" fn(*const u8, c_uint) -> *mut c_void,
    free: unsafe extern "C" fn(*mut c_void),
}

impl MojoShader {
    /// Compiles `shim.c` with `sources`, which are named from this folder.
    pub fn open(sources: &[&str]) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        let path = folder.path().join("shim.so");
        let output = Command::new("cc")
            .current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/peers"))
            .args(["-O2", "-shared", "-fPIC", "-I/usr/include/mojoshader", "shim.c"])
            .args(sources)
            .args(["-lmojoshader", "-lm", "-o"])
            .arg(&path)
            .output()
            .map_err(|error| format!("cannot run cc: {error}"))?;
        if !output.status.success() {
            let message = String::from_utf8_lossy(&output.stderr);
            return Err(format!("cannot build against libmojoshader-dev:\n{message}").into());
        }
        // SAFETY: the library was just built from `shim.c`, which gives the functions these types.
        unsafe {
            let library = Library::new(&path)?;
            Ok(Self { load: *library.get(b"shim_load")?, free: *library.get(b"shim_free")?, library })
        }
    }

    /// A function of the C sources or of MojoShader.
    ///
    /// # Safety
    /// `F` must be its type, and it must not be called once `self` is dropped.
    pub unsafe fn function<F: Copy>(&self, name: &str) -> Result<F> {
        // SAFETY: the caller's promise.
        Ok(*unsafe { self.library.get::<F>(name.as_bytes()) }?)
    }

    /// Parses a compiled effect and writes the GLSL of all its shaders.
    pub fn load(&self, bytes: &[u8]) -> Result<Effect<'_>> {
        // SAFETY: the pointer and the length are of one slice.
        let raw = unsafe { (self.load)(bytes.as_ptr(), bytes.len().try_into()?) };
        if raw.is_null() {
            Err("MojoShader refuses the effect".into())
        } else {
            Ok(Effect { owner: self, raw })
        }
    }
}

/// An effect that MojoShader has loaded.
pub struct Effect<'a> {
    owner: &'a MojoShader,
    raw: *mut c_void,
}

impl Effect<'_> {
    /// The `MOJOSHADER_effect *`.
    pub fn raw(&self) -> *mut c_void {
        self.raw
    }
}

impl Drop for Effect<'_> {
    fn drop(&mut self) {
        // SAFETY: `shim_load` gave the pointer, and nothing else frees it.
        unsafe { (self.owner.free)(self.raw) }
    }
}

//! The system's own library of this one's name: Microsoft's on Windows, and the built-in one under Wine.

use std::ffi::{CStr, c_void};
use std::ptr::NonNull;

use crate::com::{Outcome, Status};

/// The address of an export of the system's library, which the first call loads and nothing unloads.
pub fn system_export(name: &CStr) -> Outcome<NonNull<c_void>> {
    find(name)
        .map_err(|cause| Status::NOT_IMPLEMENTED.because(format!("fxnine passes this call on, but {cause}")))
}

#[cfg(not(windows))]
fn find(_: &CStr) -> Result<NonNull<c_void>, String> {
    Err(format!("this system has no {}", crate::library::Library::this()))
}

#[cfg(windows)]
use windows::find;

#[cfg(windows)]
mod windows {
    use std::ffi::{CStr, OsString, c_void};
    use std::os::windows::ffi::{OsStrExt, OsStringExt};
    use std::path::{Path, PathBuf};
    use std::ptr::NonNull;
    use std::sync::OnceLock;

    use windows_sys::Win32::Foundation::{FreeLibrary, HMODULE, MAX_PATH};
    use windows_sys::Win32::System::LibraryLoader::{GetProcAddress, LoadLibraryW};
    use windows_sys::Win32::System::SystemInformation::GetSystemDirectoryW;

    use crate::library::Library;

    /// Marks every copy of this library. A call that went on to one would come back for ever.
    #[unsafe(no_mangle)]
    static FXNINE: u8 = 0;

    pub fn find(name: &CStr) -> Result<NonNull<c_void>, String> {
        static SYSTEM: OnceLock<Result<Module, String>> = OnceLock::new();
        // Loading waits for the loader's lock, whose holder may be calling us from a `DllMain`. So it is done
        // outside the `OnceLock`, and at worst twice.
        let loaded = SYSTEM.get().cloned().unwrap_or_else(load);
        let module = SYSTEM.get_or_init(|| loaded).clone()?;
        module.export(name).ok_or_else(|| format!("the system's {} has no {name:?}", Library::this()))
    }

    fn load() -> Result<Module, String> {
        // The name alone would find this library.
        let path = system_folder().ok_or("the system folder is not known")?.join(Library::this().to_string());
        let shown = path.display();
        let module = Module::load(&path).map_err(|error| {
            format!(
                "{shown} cannot be loaded: {error}. On Windows, install the DirectX End-User Runtime. Under \
                 Wine, the override must be \"native, then builtin\" (n,b)."
            )
        })?;
        if module.export(c"FXNINE").is_some() {
            // SAFETY: this gives up only the reference that has just been taken.
            unsafe { FreeLibrary(module.0) };
            return Err(format!(
                "{shown} is fxnine too. Put the original back, and ours beside the program."
            ));
        }
        Ok(module)
    }

    fn system_folder() -> Option<PathBuf> {
        let mut folder = [0; MAX_PATH as usize];
        // SAFETY: the buffer has the length that is given.
        let len = unsafe { GetSystemDirectoryW(folder.as_mut_ptr(), MAX_PATH) } as usize;
        folder.get(..len).filter(|folder| !folder.is_empty()).map(|folder| OsString::from_wide(folder).into())
    }

    #[derive(Clone, Copy)]
    struct Module(HMODULE);

    impl Module {
        fn load(path: &Path) -> std::io::Result<Self> {
            let path: Vec<u16> = path.as_os_str().encode_wide().chain([0]).collect();
            // SAFETY: the path ends in a NUL.
            match unsafe { LoadLibraryW(path.as_ptr()) } {
                0 => Err(std::io::Error::last_os_error()),
                module => Ok(Self(module)),
            }
        }

        fn export(self, name: &CStr) -> Option<NonNull<c_void>> {
            // SAFETY: the module is loaded, and the name ends in a NUL.
            NonNull::new(unsafe { GetProcAddress(self.0, name.as_ptr().cast()) }? as *mut c_void)
        }
    }
}

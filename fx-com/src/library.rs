//! Which of Microsoft's libraries this copy stands in for. Its file's name says.

use std::fmt;
use std::path::PathBuf;
use std::sync::OnceLock;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Library {
    /// `d3dx9_NN.dll`
    D3dx(u8),
    /// `d3dcompiler_NN.dll`
    Compiler(u8),
}

impl Library {
    /// What a file of any other name serves as.
    const LAST_D3DX: Self = Self::D3dx(43);

    pub fn this() -> Self {
        static THIS: OnceLock<Library> = OnceLock::new();
        // Asking for the path may wait for the loader's lock, whose holder may be calling us from a `DllMain`.
        THIS.get().copied().unwrap_or_else(|| {
            let named = own_path().and_then(|path| Self::named(path.file_stem()?.to_str()?));
            *THIS.get_or_init(|| named.unwrap_or(Self::LAST_D3DX))
        })
    }

    fn named(stem: &str) -> Option<Self> {
        let (family, version) = stem.rsplit_once('_')?;
        match &*family.to_ascii_lowercase() {
            "d3dx9" | "d3dx9d" => version.parse().ok().map(Self::D3dx),
            "d3dcompiler" => version.parse().ok().map(Self::Compiler),
            _ => None,
        }
    }

    /// The version of D3DX that goes with it.
    pub fn d3dx_version(self) -> u8 {
        match self {
            Self::D3dx(version) => version,
            Self::Compiler(version) => version.min(43),
        }
    }
}

impl fmt::Display for Library {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::D3dx(version) => write!(f, "d3dx9_{version}.dll"),
            Self::Compiler(version) => write!(f, "d3dcompiler_{version}.dll"),
        }
    }
}

#[cfg(windows)]
fn own_path() -> Option<PathBuf> {
    use std::os::windows::ffi::OsStringExt;

    use windows_sys::Win32::System::LibraryLoader::{
        GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS, GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT,
        GetModuleFileNameW, GetModuleHandleExW,
    };

    const LONGEST_PATH: usize = 1 << 15;
    let (mut module, mut path) = (0, vec![0; LONGEST_PATH]);
    let flags = GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT;
    // SAFETY: the address is of our own code, and the buffer has the length that is given.
    let len = unsafe {
        (GetModuleHandleExW(flags, own_path as *const u16, &mut module) != 0).then_some(())?;
        GetModuleFileNameW(module, path.as_mut_ptr(), path.len() as u32)
    };
    Some(std::ffi::OsString::from_wide(&path[..len as usize]).into())
}

#[cfg(not(windows))]
fn own_path() -> Option<PathBuf> {
    None
}

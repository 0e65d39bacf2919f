//! The names of files and resources, as the A and the W form of an export take them.

use std::ffi::CString;
use std::marker::PhantomData;
use std::path::PathBuf;

use crate::com::argument::Text;
use crate::com::{Failure, Outcome};

/// `WCHAR`
#[cfg(windows)]
type Wide = u16;
#[cfg(not(windows))]
type Wide = u32;

/// A string of `WCHAR` that ends in a NUL.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct WideText<'a>(*const Wide, PhantomData<&'a [Wide]>);

impl WideText<'_> {
    pub fn address(self) -> *const Wide {
        self.0
    }

    fn units(self) -> Option<Vec<Wide>> {
        // SAFETY: what is not null is a string, which is read as far as its NUL.
        let unit = |index| unsafe { self.0.add(index).read_unaligned() };
        (!self.0.is_null()).then(|| (0..).map(unit).take_while(|&unit| unit != 0).collect())
    }
}

/// The argument of either form.
#[derive(Clone, Copy)]
pub enum Name<'a> {
    Ansi(Text<'a>),
    Wide(WideText<'a>),
}

impl<'a> From<Text<'a>> for Name<'a> {
    fn from(text: Text<'a>) -> Self {
        Self::Ansi(text)
    }
}

impl<'a> From<WideText<'a>> for Name<'a> {
    fn from(text: WideText<'a>) -> Self {
        Self::Wide(text)
    }
}

impl Name<'_> {
    pub fn address(self) -> usize {
        match self {
            Self::Ansi(text) => text.address().addr(),
            Self::Wide(text) => text.address().addr(),
        }
    }

    /// In the system's code page, as messages and `ID3DXInclude` have it.
    pub(super) fn to_ansi(self) -> Outcome<CString> {
        let bytes = match self {
            Self::Ansi(text) => text.bytes().map(<[u8]>::to_vec),
            Self::Wide(text) => text.units().map(|units| system::narrow(&units)),
        };
        bytes.and_then(|bytes| CString::new(bytes).ok()).ok_or_else(null)
    }

    pub(super) fn to_path(self) -> Outcome<PathBuf> {
        match self {
            Self::Ansi(text) => text.bytes().map(from_ansi),
            Self::Wide(text) => text.units().map(|units| system::string(&units)),
        }
        .map(PathBuf::from)
        .ok_or_else(null)
    }
}

fn null() -> Failure {
    Failure::invalid_call("a name is null")
}

pub(super) use system::from_ansi;

#[cfg(windows)]
mod system {
    use std::ptr::{null, null_mut};

    use windows_sys::Win32::Globalization::{CP_ACP, MultiByteToWideChar, WideCharToMultiByte};

    pub fn string(units: &[u16]) -> String {
        String::from_utf16_lossy(units)
    }

    pub fn from_ansi(bytes: &[u8]) -> String {
        let (mut units, len) = (vec![0; bytes.len()], bytes.len() as i32);
        // SAFETY: both have the length that is given.
        let len = unsafe { MultiByteToWideChar(CP_ACP, 0, bytes.as_ptr(), len, units.as_mut_ptr(), len) };
        string(&units[..len as usize])
    }

    pub fn narrow(units: &[u16]) -> Vec<u8> {
        let mut bytes = vec![0; units.len() * char::MAX_LEN_UTF8];
        let (len, room) = (units.len() as i32, bytes.len() as i32);
        // SAFETY: each has the length that is given.
        let len = unsafe {
            WideCharToMultiByte(CP_ACP, 0, units.as_ptr(), len, bytes.as_mut_ptr(), room, null(), null_mut())
        };
        bytes.truncate(len as usize);
        bytes
    }
}

/// The code page is UTF-8.
#[cfg(not(windows))]
mod system {
    pub fn string(units: &[u32]) -> String {
        units.iter().map(|&unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    }

    pub fn from_ansi(bytes: &[u8]) -> String {
        String::from_utf8_lossy(bytes).into_owned()
    }

    pub fn narrow(units: &[u32]) -> Vec<u8> {
        string(units).into_bytes()
    }
}

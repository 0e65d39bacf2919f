//! The `RT_RCDATA` resources of a program or library.

use super::Name;
use crate::com::Outcome;
use crate::text;

/// `HMODULE`. Null is the program.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Module(isize);

/// `MAKEINTRESOURCE` passes a number in place of a name.
pub(super) fn describe(name: Name<'_>) -> Outcome<String> {
    match u16::try_from(name.address()) {
        Ok(number) => Ok(format!("#{number}")),
        Err(_) => Ok(text::decode(name.to_ansi()?.as_bytes()).into_owned()),
    }
}

impl Module {
    #[cfg(windows)]
    pub(super) fn resource(self, name: Name<'_>) -> Option<&[u8]> {
        use windows_sys::Win32::System::LibraryLoader::{
            FindResourceA, FindResourceW, LoadResource, LockResource, SizeofResource,
        };

        const RT_RCDATA: usize = 10;
        // SAFETY: the program has promised a module, which stays loaded during its call, and a name or a number.
        unsafe {
            let found = match name {
                Name::Ansi(text) => FindResourceA(self.0, text.address().cast(), RT_RCDATA as _),
                Name::Wide(text) => FindResourceW(self.0, text.address(), RT_RCDATA as _),
            };
            (found != 0).then_some(())?;
            let data = std::ptr::NonNull::new(LockResource(LoadResource(self.0, found)))?;
            Some(std::slice::from_raw_parts(data.as_ptr().cast(), SizeofResource(self.0, found) as usize))
        }
    }

    /// Only Windows' modules have resources.
    #[cfg(not(windows))]
    pub(super) fn resource(self, _: Name<'_>) -> Option<&[u8]> {
        None
    }
}

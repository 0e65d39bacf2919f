//! `ID3DXInclude`, which is also `ID3DInclude`. It has no `IUnknown`.

use std::ffi::{CStr, c_char};
use std::marker::PhantomData;
use std::ptr::{NonNull, null};

use fx_parser::IncludeKind;

use crate::com::Status;

/// `D3D_COMPILE_STANDARD_FILE_INCLUDE`
const STANDARD_FILES: usize = 1;

type This = NonNull<*const Methods>;

#[repr(C)]
struct Methods {
    open: unsafe extern "system" fn(This, u32, *const c_char, *const u8, *mut *const u8, *mut u32) -> Status,
    close: unsafe extern "system" fn(This, *const u8) -> Status,
}

/// The argument: null, the program's object, or the number that asks for files on disk.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Include<'a>(Option<This>, PhantomData<&'a Methods>);

impl<'a> Include<'a> {
    pub(super) fn is_null(self) -> bool {
        self.0.is_none()
    }

    pub(super) fn handler(self) -> Option<Handler<'a>> {
        self.0.filter(|this| this.addr().get() != STANDARD_FILES).map(|this| Handler(this, PhantomData))
    }
}

/// The program's object. It is called only on the thread that passed it.
#[derive(Clone, Copy)]
pub(super) struct Handler<'a>(This, PhantomData<&'a Methods>);

impl<'a> Handler<'a> {
    pub fn open(
        self,
        kind: IncludeKind,
        name: &CStr,
        parent: Option<&Opened<'_>>,
    ) -> Result<Opened<'a>, Status> {
        let (mut data, mut len) = (null(), 0);
        let (kind, parent) =
            (u32::from(kind == IncludeKind::System), parent.map_or(null(), |parent| parent.data));
        // SAFETY: the object lives for the program's call, and the parent is still open.
        let status =
            unsafe { ((*self.0.read()).open)(self.0, kind, name.as_ptr(), parent, &mut data, &mut len) };
        if status.is_failure() { Err(status) } else { Ok(Opened { handler: self, data, len: len as usize }) }
    }
}

/// What `Open` gave. A drop is `Close`.
pub(super) struct Opened<'a> {
    handler: Handler<'a>,
    data: *const u8,
    len: usize,
}

impl Opened<'_> {
    pub fn bytes(&self) -> &[u8] {
        if self.data.is_null() {
            return &[];
        }
        // SAFETY: the program keeps so many bytes there until `Close`.
        unsafe { std::slice::from_raw_parts(self.data, self.len) }
    }
}

impl Drop for Opened<'_> {
    fn drop(&mut self) {
        let this = self.handler.0;
        // SAFETY: the object gave this pointer, and is given it back once.
        _ = unsafe { ((*this.read()).close)(this, self.data) };
    }
}

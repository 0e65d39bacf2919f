//! `D3DXHANDLE` for constants: a name, or an address in a run of zeros that no name can lie in. So a handle that has
//! outlived its table is an error, and even as a string it does no harm.

use std::cell::UnsafeCell;
use std::sync::atomic::{AtomicUsize, Ordering};

use fx_parser::binary::tree::ConstantTree;

use crate::com::argument::Text;

/// Tables take their handles in turn, and go round when all are taken. Two that share some still tell their own apart.
const HANDLES: usize = 4 * ConstantTree::MAX_CONSTANTS;

/// The cell keeps it out of the library's file.
struct Zeros(UnsafeCell<[u8; HANDLES]>);
// SAFETY: nothing writes to it.
unsafe impl Sync for Zeros {}
static ZEROS: Zeros = Zeros(UnsafeCell::new([0; HANDLES]));

/// As a program passes it.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Handle<'a>(Text<'a>);

impl Handle<'_> {
    pub fn is_null(self) -> bool {
        self.0.address().is_null()
    }
}

/// What a handle is to one table.
pub enum Meaning<'a> {
    /// The constant at this place.
    Own(usize),
    Name(&'a [u8]),
    /// Null, or of another table.
    Nothing,
}

/// The handles of one table.
pub struct Handles {
    first: usize,
    len: usize,
    takes_names: bool,
}

impl Handles {
    pub fn new(len: usize, takes_names: bool) -> Self {
        static TAKEN: AtomicUsize = AtomicUsize::new(0);
        Self { first: TAKEN.fetch_add(len, Ordering::Relaxed) % HANDLES, len, takes_names }
    }

    /// Null for `None`.
    pub fn issue(&self, place: Option<usize>) -> *const u8 {
        let zeros = ZEROS.0.get().cast::<u8>();
        place.map_or(std::ptr::null(), |place| zeros.wrapping_add((self.first + place) % HANDLES))
    }

    #[inline]
    pub fn meaning<'a>(&self, handle: Handle<'a>) -> Meaning<'a> {
        let number = handle.0.address().addr().wrapping_sub(ZEROS.0.get().addr());
        match number.wrapping_sub(self.first) % HANDLES {
            place if number < HANDLES && place < self.len => Meaning::Own(place),
            _ if number < HANDLES || !self.takes_names => Meaning::Nothing,
            _ => handle.0.bytes().map_or(Meaning::Nothing, Meaning::Name),
        }
    }
}

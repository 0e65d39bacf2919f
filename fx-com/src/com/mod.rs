//! The little of COM that Direct3D 9 uses.

pub mod argument;
mod foreign;
mod object;
mod status;

pub(crate) use foreign::foreign_interface;
pub use foreign::{Lent, Unknown};
pub(crate) use object::vtable;
pub use object::{Class, Object, Slot};
pub use status::{Failure, Outcome, Status};

/// An interface's identifier.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub struct Guid(u32, u16, u16, [u8; 8]);

impl Guid {
    pub const UNKNOWN: Self = Self::new(0x00000000_0000_0000_c000_000000000046);

    /// From its digits, in the order in which they are written.
    pub const fn new(digits: u128) -> Self {
        Self(
            (digits >> 96) as u32,
            (digits >> 80) as u16,
            (digits >> 64) as u16,
            (digits as u64).to_be_bytes(),
        )
    }
}

/// Windows' `BOOL`.
#[derive(Clone, Copy, Debug, Default)]
#[repr(transparent)]
pub struct Bool(pub i32);

impl From<bool> for Bool {
    fn from(truth: bool) -> Self {
        Self(truth.into())
    }
}

impl From<Bool> for bool {
    fn from(truth: Bool) -> Self {
        truth.0 != 0
    }
}

//! `HRESULT`, and a failure that can say why.

use std::borrow::Cow;
use std::fmt;

use fx_runtime::HResult;

/// An `HRESULT`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
#[must_use]
pub struct Status(pub u32);

impl Status {
    pub const OK: Self = Self(0);
    pub const FALSE: Self = Self(1);
    pub const NOT_IMPLEMENTED: Self = Self(0x8000_4001);
    pub const NO_INTERFACE: Self = Self(0x8000_4002);
    pub const POINTER: Self = Self(0x8000_4003);
    pub const OUT_OF_MEMORY: Self = Self::of(HResult::OutOfMemory);
    pub const FILE_NOT_FOUND: Self = Self(0x8007_0002);
    pub const INVALID_ARGUMENT: Self = Self(0x8007_0057);
    pub const FAIL: Self = Self::of(HResult::Fail);
    pub const INVALID_CALL: Self = Self::of(HResult::InvalidCall);
    pub const INVALID_DATA: Self = Self::of(HResult::InvalidData);

    pub const fn of(result: HResult) -> Self {
        Self(result as u32)
    }

    pub fn is_failure(self) -> bool {
        self.0.cast_signed() < 0
    }

    /// What another object has answered, as an outcome.
    #[inline]
    pub fn checked(self, cause: &'static str) -> Outcome {
        if self.is_failure() { Err(self.because(cause)) } else { Ok(()) }
    }

    /// A failure with this code.
    #[cold]
    pub fn because(self, cause: impl Into<Cow<'static, str>>) -> Failure {
        Failure(Box::new((self, cause.into())))
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:#010X}", self.0)
    }
}

/// The program gets the code, and the journal the cause.
#[derive(Debug)]
pub struct Failure(Box<(Status, Cow<'static, str>)>);

pub type Outcome<T = ()> = Result<T, Failure>;

impl Failure {
    #[cold]
    pub fn invalid_call(cause: impl Into<Cow<'static, str>>) -> Self {
        Status::INVALID_CALL.because(cause)
    }

    pub fn status(&self) -> Status {
        self.0.0
    }
}

impl From<fx_runtime::Error> for Failure {
    #[cold]
    fn from(error: fx_runtime::Error) -> Self {
        Status::of(error.hresult()).because(error.to_string())
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.0.0, self.0.1)
    }
}

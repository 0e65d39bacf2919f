//! The crate's one error type.

use std::borrow::Cow;
use std::fmt;

use crate::{LiveResource, ResourceKind};

/// The result of a call that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed. [`hresult`](Self::hresult) gives what Direct3D 9 would have returned.
#[derive(Debug, Clone, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An argument is wrong, or the call is not allowed now.
    #[error("{0}")]
    InvalidCall(Cow<'static, str>),
    /// The device is lost.
    #[error("the device is lost")]
    DeviceLost,
    /// The device is lost, and can be reset.
    #[error("the device is waiting to be reset")]
    DeviceNotReset,
    /// These are in the way of a reset. Give each effect `on_lost_device`, and drop the rest.
    #[error("the device cannot be reset while these are alive:{}", lines(.0))]
    ResetBlocked(Vec<LiveResource>),
    /// What was asked for does not exist.
    #[error("{0}")]
    NotFound(Cow<'static, str>),
    /// The device cannot do this.
    #[error("{0}")]
    NotAvailable(Cow<'static, str>),
    /// The driver has no room for a resource.
    #[error("out of video memory")]
    OutOfVideoMemory,
    /// A resource is larger than [`MAX_RESOURCE_BYTES`](crate::MAX_RESOURCE_BYTES).
    #[error("out of memory")]
    OutOfMemory,
    /// The driver failed.
    #[error("driver error: {0}")]
    Driver(String),
    /// The driver rejected a shader, or a pair of them. Holds its log.
    #[error("the driver rejected the shaders: {0}")]
    Link(String),
    /// A file or a block of data is malformed.
    #[error("{0}")]
    InvalidData(Cow<'static, str>),
    /// An effect does not compile.
    #[error(transparent)]
    Compile(#[from] fx_parser::Diagnostics),
    /// Any other failure.
    #[error("{0}")]
    Failed(Cow<'static, str>),
}

fn lines(resources: &[LiveResource]) -> String {
    let line = |resource: &LiveResource| match resource.kind {
        ResourceKind::Effect => format!("\n  {resource}: call its on_lost_device"),
        _ => format!("\n  {resource}"),
    };
    resources.iter().map(line).collect()
}

impl Error {
    /// An [`InvalidCall`](Self::InvalidCall) with this reason.
    #[cold]
    pub fn invalid_call(reason: impl Into<Cow<'static, str>>) -> Self {
        Self::InvalidCall(reason.into())
    }

    /// The code that Direct3D 9 gives for this failure.
    pub fn hresult(&self) -> HResult {
        match self {
            Self::InvalidCall(_) | Self::ResetBlocked(_) => HResult::InvalidCall,
            Self::DeviceLost => HResult::DeviceLost,
            Self::DeviceNotReset => HResult::DeviceNotReset,
            Self::NotFound(_) => HResult::NotFound,
            Self::NotAvailable(_) => HResult::NotAvailable,
            Self::OutOfVideoMemory => HResult::OutOfVideoMemory,
            Self::OutOfMemory => HResult::OutOfMemory,
            Self::Driver(_) => HResult::DriverInternalError,
            Self::InvalidData(_) => HResult::InvalidData,
            Self::Link(_) | Self::Compile(_) | Self::Failed(_) => HResult::Fail,
        }
    }
}

/// Returns [`Error::InvalidCall`] with a formatted reason unless the condition holds.
macro_rules! require {
    ($condition:expr, $($reason:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::Error::invalid_call(format!($($reason)+)));
        }
    };
}
pub(crate) use require;

macro_rules! hresults {
    ($($variant:ident $name:literal = $code:literal,)*) => {
        /// A Direct3D 9 failure code. It prints as its name.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        #[repr(u32)]
        pub enum HResult {
            $(#[doc = concat!("`", $name, "`")] $variant = $code,)*
        }

        impl HResult {
            /// The name, such as `D3DERR_INVALIDCALL`.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            /// The code with this name.
            pub fn from_name(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$variant),)*
                    _ => None,
                }
            }
        }
    };
}

hresults! {
    InvalidCall "D3DERR_INVALIDCALL" = 0x8876_086C,
    DeviceLost "D3DERR_DEVICELOST" = 0x8876_0868,
    DeviceNotReset "D3DERR_DEVICENOTRESET" = 0x8876_0869,
    NotFound "D3DERR_NOTFOUND" = 0x8876_0866,
    NotAvailable "D3DERR_NOTAVAILABLE" = 0x8876_086A,
    OutOfVideoMemory "D3DERR_OUTOFVIDEOMEMORY" = 0x8876_017C,
    DriverInternalError "D3DERR_DRIVERINTERNALERROR" = 0x8876_0827,
    InvalidData "D3DXERR_INVALIDDATA" = 0x8876_0B59,
    OutOfMemory "E_OUTOFMEMORY" = 0x8007_000E,
    Fail "E_FAIL" = 0x8000_4005,
}

impl HResult {
    /// The number.
    pub fn code(self) -> u32 {
        self as u32
    }
}

impl fmt::Display for HResult {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

// Programs put it in `Box<dyn Error + Send + Sync>`, so no variant may hold a handle.
const _: fn(Error) -> Box<dyn std::error::Error + Send + Sync> = Into::into;

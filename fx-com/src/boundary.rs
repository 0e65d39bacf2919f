//! What every call from a program goes through. No panic gets past it, and each failure is written down.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::com::{Bool, Failure, Outcome, Status};
use crate::journal;

/// What a method or an export can give.
pub trait Returned {
    /// As the program gets it.
    type Raw;
    /// What it gets after a panic.
    const BROKEN: Self::Raw;

    fn into_raw(self, call: &'static str) -> Self::Raw;
}

#[inline]
pub fn guard<R: Returned>(call: &'static str, work: impl FnOnce() -> R) -> R::Raw {
    catch_unwind(AssertUnwindSafe(|| work().into_raw(call))).unwrap_or_else(|panic| {
        let text =
            panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        failed(call, &Status::FAIL.because(format!("a fault in fxnine: {}", text.unwrap_or("a panic"))));
        R::BROKEN
    })
}

#[cold]
fn failed(call: &str, failure: &Failure) {
    journal::note_once(format_args!("{} failed with {failure}", call.trim_start_matches("fx_com::")));
}

impl Returned for Outcome<Status> {
    type Raw = Status;
    const BROKEN: Status = Status::FAIL;

    #[inline]
    fn into_raw(self, call: &'static str) -> Status {
        self.inspect_err(|failure| failed(call, failure)).unwrap_or_else(|failure| failure.status())
    }
}

impl Returned for Outcome {
    type Raw = Status;
    const BROKEN: Status = Status::FAIL;

    #[inline]
    fn into_raw(self, call: &'static str) -> Status {
        self.map(|()| Status::OK).into_raw(call)
    }
}

macro_rules! returned_as_they_are {
    ($($ty:ty = $broken:expr;)*) => {$(
        impl Returned for $ty {
            type Raw = Self;
            const BROKEN: Self = $broken;

            #[inline]
            fn into_raw(self, _: &'static str) -> Self {
                self
            }
        }
    )*};
}

returned_as_they_are! {
    () = ();
    u32 = 0;
    usize = 0;
    Bool = Bool(0);
    *const u8 = std::ptr::null();
    *mut u8 = std::ptr::null_mut();
}

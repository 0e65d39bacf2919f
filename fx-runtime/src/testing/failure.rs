//! What a [`RecoveryCheck`](super::RecoveryCheck) reports.

use std::fmt;

use super::CallSite;
use crate::{Error, LiveResource};

/// The first loss from which a program did not recover. `Debug` prints as `Display` does, so that `unwrap`
/// is readable.
#[derive(Clone)]
#[non_exhaustive]
pub struct RecoveryFailure {
    /// Where the loss fell; `None` if the check failed with no loss at all.
    pub loss: Option<LossPoint>,
    /// What went wrong.
    pub cause: Cause,
}

/// Where a loss fell.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct LossPoint {
    /// In which frame.
    pub phase: Phase,
    /// Before which of its calls, counted as [`Faults::lose_at_call`](super::Faults::lose_at_call) does.
    pub nth: u64,
    /// That call.
    pub call: CallSite,
    /// Whether the device could be reset at once, so that its status was never [`Error::DeviceLost`].
    pub brief: bool,
}

/// The frames in which losses are tried.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// The first, which may create things.
    First,
    /// The second.
    Steady,
    /// One that is recovering from an earlier loss.
    Recovering,
}

/// Why a program did not recover.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Cause {
    /// These were still alive at the reset.
    ResetBlocked(Vec<LiveResource>),
    /// The program left the device waiting for a reset.
    NeverReset,
    /// It returned this error.
    Error(String),
    /// It panicked with this message.
    Panic(String),
    /// More objects are alive than without the loss. These are from the places that created more.
    Leak(Vec<LiveResource>),
    /// Its last frame is not what it is without the loss, in this way.
    Differs(String),
    /// Two runs with no loss differ in this way, so there is nothing to compare with.
    Unrepeatable(String),
    /// Its last frame does not clear, draw or copy, so the check would prove nothing.
    NothingDrawn,
}

impl From<Error> for Cause {
    fn from(error: Error) -> Self {
        match error {
            Error::ResetBlocked(blockers) => Self::ResetBlocked(blockers),
            other => Self::Error(other.to_string()),
        }
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut list = |title, objects: &[LiveResource]| {
            f.write_str(title)?;
            objects.iter().try_for_each(|object| write!(f, "\n  {object}"))
        };
        match self {
            Self::ResetBlocked(blockers) => list("the reset is blocked by:", blockers),
            Self::Leak(objects) => {
                list("more objects are alive than without the loss, among these:", objects)
            }
            Self::NeverReset => f.write_str("the device is never reset"),
            Self::Error(error) => write!(f, "the program fails: {error}"),
            Self::Panic(message) => write!(f, "the program panics: {message}"),
            Self::Differs(how) => write!(f, "the frame after recovery differs: {how}"),
            Self::Unrepeatable(how) => write!(f, "two runs differ: {how}"),
            Self::NothingDrawn => f.write_str("the frame draws nothing"),
        }
    }
}

impl fmt::Display for RecoveryFailure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(LossPoint { phase, nth, call, brief }) = self.loss else {
            return write!(f, "with no loss, {}", self.cause);
        };
        let loss = if brief { "a loss that can be reset at once" } else { "a loss" };
        let frame = match phase {
            Phase::First => "the first frame",
            Phase::Steady => "a steady frame",
            Phase::Recovering => "a frame that recovers from an earlier loss",
        };
        write!(f, "after {loss} before call {nth} of {frame}, {call},\n{}", self.cause)
    }
}

impl fmt::Debug for RecoveryFailure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for RecoveryFailure {}

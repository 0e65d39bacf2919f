//! Why a model could not be read.

use std::fmt;
use std::path::{Path, PathBuf};

#[derive(Debug, thiserror::Error)]
#[error("{}{}: {}", file.display(), fault.place, fault.cause)]
pub(crate) struct MeshError {
    file: PathBuf,
    fault: Fault,
}

/// An error that does not know its file yet.
#[derive(Debug)]
pub(super) struct Fault {
    place: Place,
    cause: String,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Place {
    Anywhere,
    Line(usize),
    Byte(usize),
}

impl Fault {
    pub(super) fn new(cause: impl Into<String>) -> Self {
        Place::Anywhere.fault(cause)
    }

    /// Gives a place to a fault that has none.
    pub(super) fn or_at(self, place: Place) -> Self {
        if matches!(self.place, Place::Anywhere) { Self { place, ..self } } else { self }
    }

    /// Says which part of the model is at fault.
    pub(super) fn within(self, part: impl fmt::Display) -> Self {
        Self { cause: format!("{part}: {}", self.cause), ..self }
    }

    pub(super) fn of(self, file: &Path) -> MeshError {
        MeshError { file: file.into(), fault: self }
    }
}

impl Place {
    pub(super) fn fault(self, cause: impl Into<String>) -> Fault {
        Fault { place: self, cause: cause.into() }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Anywhere => Ok(()),
            Self::Line(line) => write!(f, ":{line}"),
            Self::Byte(offset) => write!(f, ": at byte {offset}"),
        }
    }
}

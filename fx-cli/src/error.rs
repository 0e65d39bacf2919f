//! Why a command could not do its work.

use std::io;
use std::path::{Path, PathBuf};

use fx_parser::Diagnostics;

#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error(transparent)]
    Compile(#[from] Diagnostics),
    #[error(transparent)]
    Runtime(#[from] fx_runtime::Error),
    #[error(transparent)]
    Mesh(#[from] crate::assets::mesh::MeshError),
    #[error("{}: {source}", file.display())]
    InEffect { file: PathBuf, source: Box<Error> },
    #[error("{}: {source}", file.display())]
    Export { file: PathBuf, source: fx_gl::export::Error },
    #[error("{0}; move it away, or give --force to replace it")]
    Edited(fx_gl::export::Error),
    /// Why no binary can be made, after the place at fault.
    #[error("{0}")]
    Binary(String),
    #[error("{} has warnings, and --deny-warnings makes them errors", .0.display())]
    WarningsDenied(PathBuf),
    #[error("cannot use {}: {source}", file.display())]
    Picture { file: PathBuf, source: fx_runtime::Error },
    #[error("there is no texture `{wanted}`; the effect has {known}")]
    UnknownTexture { wanted: String, known: String },
    #[cfg(feature = "preview")]
    #[error("{} is not a file", .0.display())]
    NotAFile(PathBuf),
    #[cfg(feature = "preview")]
    #[error(
        "cannot show a window: {0}\n`fxnine render EFFECT -o OUT.png` draws the same scene and needs no display"
    )]
    Window(String),
    #[error("cannot list {}: {source}", folder.display())]
    Folder { folder: PathBuf, source: io::Error },
    #[error("{} holds no .{extensions} files", folder.display())]
    EmptyFolder { folder: PathBuf, extensions: String },
    #[error("{} has no technique to draw with", .0.display())]
    NoTechniques(PathBuf),
    #[error("there is no technique `{wanted}`; the effect has {known}")]
    UnknownTechnique { wanted: String, known: String },
    #[error("the effect has no numeric parameter `{0}`; `--bindings` lists those that it has")]
    UnknownParameter(String),
    #[error("`{name}` takes up to {holds} numbers, and was given {given}")]
    ValueCount { name: String, holds: usize, given: usize },
    #[error("`{0}` is not a known semantic or bind address")]
    UnknownSource(String),
    #[error("`{name}` cannot be bound to {wanted}: only one of the two is a matrix")]
    UnfitSource { name: String, wanted: String },
    #[error(
        "the contact sheet would be {width}x{height} pixels, and the limit is {limit} in all; give a smaller --size"
    )]
    SheetTooLarge { width: u64, height: u64, limit: u64 },
    #[error("cannot write {}: {source}", file.display())]
    Write { file: PathBuf, source: io::Error },
    #[error("{} is an input, and will not be written over", .0.display())]
    OutputIsInput(PathBuf),
}

impl Error {
    /// Says which of several effects is at fault, unless the message does.
    pub(crate) fn in_effect(self, file: &Path) -> Self {
        match self {
            Self::Compile(_) | Self::NoTechniques(_) => self,
            _ => Self::InEffect { file: file.to_owned(), source: Box::new(self) },
        }
    }
}

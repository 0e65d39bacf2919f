//! The top file of a compilation: source, or a compiled effect.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use fx_parser::{IncludeKind, MAX_EFFECT_BYTES, read_file};

use super::include::Opened;
use super::{Include, Module, Name, resource};
use crate::com::argument::List;
use crate::com::{Outcome, Status};
use crate::text;

pub struct Source<'a> {
    name: Cow<'static, str>,
    bytes: Cow<'a, [u8]>,
    /// Includes on disk are sought beside it.
    path: PathBuf,
    /// It stays open, as the parent of the files that it includes.
    opened: Option<Opened<'a>>,
}

impl<'a> Source<'a> {
    /// Null is taken for no bytes only if `len` is zero.
    ///
    /// # Safety
    ///
    /// The program has promised `len` bytes.
    pub unsafe fn from_memory(data: &List<'a, u8>, len: usize) -> Outcome<Self> {
        // SAFETY: the caller's.
        Ok(Self::of("memory".into(), unsafe { data.take(len) }?))
    }

    /// As D3DX opens one: through the program's `ID3DXInclude`, if there is one.
    pub fn from_file(name: impl Into<Name<'a>>, include: Include<'a>) -> Outcome<Self> {
        let name = name.into();
        let Some(handler) = include.handler() else { return Self::from_disk(name, Status::INVALID_DATA) };
        let (ansi, source) = (name.to_ansi()?, Self::of("".into(), Cow::default()).named(name)?);
        let opened = handler.open(IncludeKind::Local, &ansi, None).map_err(|status| {
            Status::INVALID_DATA
                .because(format!("the program's ID3DXInclude gave {status} for {}", source.name))
        })?;
        // Some programs read each file into the same buffer.
        Ok(Self { bytes: opened.bytes().to_vec().into(), opened: Some(opened), ..source })
    }

    pub fn from_resource(module: Module, name: impl Into<Name<'a>>) -> Outcome<Self> {
        let name = name.into();
        let description = resource::describe(name)?;
        match module.resource(name) {
            Some(bytes) => Ok(Self::of(description.into(), bytes.into())),
            None => Err(Status::INVALID_DATA.because(format!("there is no resource {description}"))),
        }
    }

    /// Fails with `missing` if the file cannot be read.
    pub(super) fn from_disk(name: Name<'_>, missing: Status) -> Outcome<Self> {
        let source = Self::of("".into(), Cow::default()).named(name)?;
        let bytes = read_file(&source.path, MAX_EFFECT_BYTES)
            .map_err(|cause| missing.because(format!("cannot read {}: {cause}", source.path.display())))?;
        Ok(Self { bytes: bytes.into(), ..source })
    }

    fn of(name: Cow<'static, str>, bytes: Cow<'a, [u8]>) -> Self {
        Self { name, bytes, path: PathBuf::new(), opened: None }
    }

    /// The same bytes, as those of this file.
    pub(super) fn named(self, name: Name<'_>) -> Outcome<Self> {
        let shown = text::decode(name.to_ansi()?.as_bytes()).into_owned();
        Ok(Self { name: shown.into(), path: name.to_path()?, ..self })
    }

    /// What messages call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    pub(super) fn opened(&self) -> Option<&Opened<'a>> {
        self.opened.as_ref()
    }
}

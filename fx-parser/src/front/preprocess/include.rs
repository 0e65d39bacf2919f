//! Finds included files the way that content written on Windows expects.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{GaveUp, Preprocessor, Result};
use crate::files::path::{find_file, or_dot, portable};
use crate::front::foreign::Language;
use crate::front::options::{CompileOptions, IncludeKind};
use crate::front::source::{FileId, SourceMap, Span};

/// Headers that Microsoft's tools supplied, used when no such file is found.
const BUILT_IN: [(&str, &str); 2] = [("sas/sas.fxh", SAS_HEADER), ("sas.fxh", SAS_HEADER)];
const SAS_HEADER: &str = include_str!("sas.fxh");

/// What makes two includes the same file.
#[derive(PartialEq, Eq, Hash)]
enum Identity {
    Disk(PathBuf),
    /// A device and an inode, which take one system call where a canonical path takes one for each folder.
    #[cfg(unix)]
    Inode(u64, u64),
    /// Only a handler knows what its names mean, so the same file name and bytes count as the same file.
    Supplied(String, Vec<u8>),
}

impl Identity {
    fn of_file(path: &Path) -> Self {
        #[cfg(unix)]
        if let Ok(metadata) = fs::metadata(path) {
            use std::os::unix::fs::MetadataExt;
            return Self::Inode(metadata.dev(), metadata.ino());
        }
        Self::Disk(fs::canonicalize(path).unwrap_or_else(|_| path.to_owned()))
    }
}

pub(super) struct Includes<'a> {
    top_level: &'a Path,
    top_level_id: Option<FileId>,
    pub(super) options: &'a CompileOptions,
    loaded: FxHashMap<Identity, FileId>,
    /// Searches of the disk that have succeeded, by includer and name.
    found: FxHashMap<(Option<FileId>, String), FileId>,
    /// The files with `#pragma once`.
    pub(super) once: FxHashSet<FileId>,
    files_read: Vec<PathBuf>,
}

impl<'a> Includes<'a> {
    pub(super) fn new(top_level: &'a Path, options: &'a CompileOptions) -> Self {
        Self {
            top_level,
            top_level_id: None,
            options,
            loaded: FxHashMap::default(),
            found: FxHashMap::default(),
            once: FxHashSet::default(),
            files_read: Vec::new(),
        }
    }

    pub(super) fn set_top_level(&mut self, id: FileId) {
        self.top_level_id = Some(id);
    }

    pub(super) fn into_files_read(self) -> Vec<PathBuf> {
        self.files_read
    }

    /// Windows looks beside the top-level source before the includer, whatever the documentation says.
    fn folders(&self, includers: &[&Path]) -> Vec<PathBuf> {
        let near = std::iter::once(self.top_level).chain(includers.iter().copied()).map(folder_of);
        let near = near.filter(|_| self.options.include_handler.is_none());
        let mut folders: Vec<PathBuf> = Vec::new();
        for folder in near.chain(self.options.include_dirs.iter().map(PathBuf::as_path)) {
            if !folders.iter().any(|known| known == folder) {
                folders.push(folder.to_owned());
            }
        }
        folders
    }
}

impl Preprocessor<'_> {
    /// Loads the file that an `#include` names.
    pub(super) fn find_include(&mut self, kind: IncludeKind, name: &str, span: Span) -> Result<FileId> {
        if let Some(language) = Language::of_header(name) {
            language.report(span, &mut self.report);
            return Err(GaveUp);
        }
        match self.ask_handler(kind, name, span)? {
            Some(id) => Ok(id),
            None => self.search(name, span),
        }
    }

    fn ask_handler(&mut self, kind: IncludeKind, name: &str, span: Span) -> Result<Option<FileId>> {
        let (Some(handler), Some(includer)) = (&self.includes.options.include_handler, self.file.id) else {
            return Ok(None);
        };
        let includer = &self.sources.file(includer).path;
        match handler.open_at(self.includers.len(), kind, name, includer) {
            Ok(bytes) => self.supply(folder_of(includer).join(portable(name)), bytes, span).map(Some),
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            Err(error) => self.give_up(span, format!("cannot include `{name}`: {error}")),
        }
    }

    fn supply(&mut self, path: PathBuf, bytes: Vec<u8>, span: Span) -> Result<FileId> {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let identity = Identity::Supplied(name, bytes.clone());
        if let Some(&id) = self.includes.loaded.get(&identity) {
            return Ok(id);
        }
        let id = self.add_source(path, &bytes, Some(span))?;
        self.includes.loaded.insert(identity, id);
        Ok(id)
    }

    fn search(&mut self, name: &str, span: Span) -> Result<FileId> {
        let key = (self.file.id, name.to_owned());
        if let Some(&id) = self.includes.found.get(&key) {
            return Ok(id);
        }
        let open = std::iter::once(&self.file).chain(self.includers.iter().rev());
        let includers: Vec<_> = open.filter_map(|file| Some(&*self.sources.file(file.id?).path)).collect();
        let folders = self.includes.folders(&includers);
        let relative = portable(name);
        let mut refusal = None;
        // A place outside is refused whether or not a file is there, so that an effect learns nothing of it.
        let found = folders.iter().find_map(|folder| {
            let found = find_file(folder, name);
            let place = found.clone().unwrap_or_else(|| folder.join(&relative));
            self.includes.options.check_access(&place).map_err(|why| refusal = Some(why)).ok().and(found)
        });
        let id = if let Some(path) = found {
            self.read(path, span)?
        } else if let Some((name, text)) =
            BUILT_IN.iter().find(|(name, _)| relative.as_os_str().eq_ignore_ascii_case(name))
        {
            self.supply(Path::new("<built-in>").join(name), text.as_bytes().to_vec(), span)?
        } else if let Some(why) = refusal {
            return self.give_up(span, format!("cannot include `{name}`: {why}"));
        } else {
            let error = self.report.error(span, format!("cannot find include file `{name}`"));
            if !folders.is_empty() {
                let names: Vec<_> =
                    folders.iter().map(|path| format!("`{}`", or_dot(path).display())).collect();
                error.help(format!("looked in {}", names.join(", ")));
            }
            return Err(GaveUp);
        };
        self.includes.found.insert(key, id);
        Ok(id)
    }

    fn read(&mut self, path: PathBuf, span: Span) -> Result<FileId> {
        // The top-level source may be included back. Most effects include nothing, so it is noted only now.
        if let Some(id) = self.includes.top_level_id.take() {
            self.includes.loaded.insert(Identity::of_file(self.includes.top_level), id);
        }
        let identity = Identity::of_file(&path);
        if let Some(&id) = self.includes.loaded.get(&identity) {
            return Ok(id);
        }
        self.includes.files_read.push(path.clone());
        let bytes = match crate::read_file(&path, SourceMap::MAX_BYTES) {
            Ok(bytes) => bytes,
            Err(error) => return self.give_up(span, format!("cannot read `{}`: {error}", path.display())),
        };
        let id = self.add_source(path, &bytes, Some(span))?;
        self.includes.loaded.insert(identity, id);
        Ok(id)
    }
}

fn folder_of(file: &Path) -> &Path {
    file.parent().unwrap_or(Path::new(""))
}

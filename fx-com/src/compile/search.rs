//! Finds included files for the compiler, on the program's own thread.

use std::ffi::CString;
use std::io;
use std::path::{Path, PathBuf};

use fx_parser::{MAX_EFFECT_BYTES, find_file, raw_bytes, read_file};

use super::include::{Handler, Opened};
use super::name::from_ansi;
use super::worker::Request;
use super::{Include, Source};
use crate::library::Library;

/// From this version on, the top file's folder is tried before the includer's.
const FIRST_TO_PREFER_TOP: u8 = 42;

pub(super) struct Search<'a> {
    source: &'a Source<'a>,
    include: Include<'a>,
    /// One for each included file that is being read, outermost first. The last few may have ended.
    open: Vec<File<'a>>,
}

enum File<'a> {
    Program(Opened<'a>),
    Disk(PathBuf),
    /// The compiler may have a header of that name built in.
    Missing,
}

impl<'a> Search<'a> {
    pub fn new(source: &'a Source<'a>, include: Include<'a>) -> Self {
        Self { source, include, open: Vec::new() }
    }

    pub fn open(&mut self, request: &Request) -> io::Result<Vec<u8>> {
        self.close_to(request.depth);
        let found = match (self.include.handler(), Library::this()) {
            (Some(handler), _) => self.ask(handler, request),
            (None, Library::Compiler(_)) if self.include.is_null() => {
                Err(io::Error::other("the program gave no include handler"))
            }
            (None, _) => self.read(request),
        };
        let (file, bytes) =
            found.map_or_else(|cause| (File::Missing, Err(cause)), |(file, bytes)| (file, Ok(bytes)));
        self.open.push(file);
        bytes
    }

    /// The innermost first: programs keep a stack of folders.
    fn close_to(&mut self, depth: usize) {
        while self.open.len() > depth {
            self.open.pop();
        }
    }

    fn ask(&self, handler: Handler<'a>, request: &Request) -> io::Result<(File<'a>, Vec<u8>)> {
        let parent = match self.open.last() {
            Some(File::Program(opened)) => Some(opened),
            _ => self.source.opened(),
        };
        let name = CString::new(raw_bytes(&request.name))?;
        let opened = handler.open(request.kind, &name, parent).map_err(|_| io::ErrorKind::NotFound)?;
        if opened.bytes().len() > MAX_EFFECT_BYTES {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        let bytes = opened.bytes().to_vec();
        Ok((File::Program(opened), bytes))
    }

    fn read(&self, request: &Request) -> io::Result<(File<'a>, Vec<u8>)> {
        let includers = self.open.iter().rev().filter_map(|file| match file {
            File::Disk(path) => Some(path.as_path()),
            _ => None,
        });
        let top = self.source.path();
        let first = (Library::this().d3dx_version() >= FIRST_TO_PREFER_TOP).then_some(top);
        // The working folder comes last.
        let files = first.into_iter().chain(includers).chain([top, Path::new("")]);
        let name = from_ansi(&raw_bytes(&request.name));
        let path =
            files.map(|file| file.parent().unwrap_or(file)).find_map(|folder| find_file(folder, &name));
        let path = path.ok_or(io::ErrorKind::NotFound)?;
        read_file(&path, MAX_EFFECT_BYTES).map(|bytes| (File::Disk(path), bytes))
    }
}

impl Drop for Search<'_> {
    fn drop(&mut self) {
        self.close_to(0);
    }
}

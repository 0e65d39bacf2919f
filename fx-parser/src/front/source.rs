//! The text of every file of a compilation, and places in it.
//!
//! Files are laid end to end in one range of offsets, so a [`Span`] needs no file number.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

/// A stretch of source text. The default span is nowhere.
///
/// What a macro's body produced lies where the outermost macro was used, and also remembers where in a
/// `#define` it was written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Span {
    start: u32,
    end: u32,
    /// An offset in a macro's body, or zero.
    written_at: u32,
}

impl Span {
    pub(crate) fn new(start: u32, end: u32) -> Self {
        Self { start, end, written_at: 0 }
    }

    /// Its offset among all the files.
    pub(crate) fn start(self) -> u32 {
        self.start
    }

    /// From the start of `self` to the end of `last`.
    pub(crate) fn to(self, last: Self) -> Self {
        Self { end: self.end.max(last.end), ..self }
    }

    /// The empty span that follows this one.
    pub(crate) fn after(self) -> Self {
        Self { start: self.end, ..self }
    }

    /// Some bytes of it, unless it stands for the use of a macro.
    pub(crate) fn part(self, bytes: Range<usize>) -> Self {
        match self.written_at {
            0 => Self::new(self.start + bytes.start as u32, self.start + bytes.end as u32),
            _ => self,
        }
    }

    /// The span that this token of a macro's body has when the macro is used at `call`.
    pub(crate) fn expanded_at(self, call: Self) -> Self {
        Self { written_at: self.start, ..call }
    }

    /// Where in a macro's body the text was written, if a macro produced it.
    pub(crate) fn in_macro_body(self) -> Option<Self> {
        (self.written_at != 0).then(|| Self::new(self.written_at, self.written_at))
    }
}

/// A file of a [`SourceMap`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct FileId(u32);

impl FileId {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// One decoded file. Its lines end in `\n` alone.
#[derive(Debug)]
pub(crate) struct SourceFile {
    pub(crate) path: PathBuf,
    pub(crate) text: Arc<str>,
    /// The offset of the first byte.
    pub(crate) base: u32,
    /// The `#include` that first read this file.
    included_at: Option<Span>,
    /// Built on demand: a clean compilation seldom asks for a line number.
    line_starts: OnceLock<Vec<u32>>,
    /// Sorted by line.
    renumberings: Vec<Renumbering>,
}

/// The effect of a `#line`.
#[derive(Debug)]
struct Renumbering {
    /// The zero-based line in the file from which it holds.
    from: usize,
    number: u32,
    path: Option<PathBuf>,
}

impl SourceFile {
    fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            let breaks = memchr::memchr_iter(b'\n', self.text.as_bytes()).map(|at| at as u32 + 1);
            std::iter::once(0).chain(breaks).collect()
        })
    }

    fn line_index(&self, offset: u32) -> usize {
        self.line_starts().partition_point(|&start| start <= offset - self.base) - 1
    }

    fn renumbering(&self, line: usize) -> Option<&Renumbering> {
        self.renumberings[..self.renumberings.partition_point(|entry| entry.from <= line)].last()
    }
}

/// A [`Span`] as a reader sees it, after `#line`.
#[derive(Debug)]
pub(crate) struct Place<'a> {
    pub(crate) path: &'a Path,
    /// Counted from one.
    pub(crate) line: u32,
    /// The text of the span's first line.
    pub(crate) text: &'a str,
    /// The bytes of `text` that the span covers.
    pub(crate) range: Range<usize>,
    pub(crate) included_at: Option<Span>,
}

/// All the text that a compilation has read.
#[derive(Debug, Default)]
pub(crate) struct SourceMap {
    files: Vec<SourceFile>,
}

impl SourceMap {
    /// The most text that one compilation takes, in bytes.
    pub(crate) const MAX_BYTES: usize = crate::MAX_EFFECT_BYTES;

    /// Adds a file, unless that would exceed [`Self::MAX_BYTES`].
    pub(crate) fn add(&mut self, path: PathBuf, text: &str, included_at: Option<Span>) -> Option<FileId> {
        // The gap gives each file an offset for its end, and keeps zero for "nowhere".
        let base = self.files.last().map_or(0, |file| file.base + file.text.len() as u32) + 1;
        if base as usize + text.len() > Self::MAX_BYTES {
            return None;
        }
        self.files.push(SourceFile {
            path,
            text: text.into(),
            base,
            included_at,
            line_starts: OnceLock::new(),
            renumberings: Vec::new(),
        });
        Some(FileId(self.files.len() as u32 - 1))
    }

    pub(crate) fn file(&self, id: FileId) -> &SourceFile {
        &self.files[id.index()]
    }

    fn file_index(&self, span: Span) -> Option<usize> {
        self.files.partition_point(|file| file.base <= span.start).checked_sub(1)
    }

    /// Gives the line after `directive` this number, and perhaps another file name.
    pub(crate) fn renumber(&mut self, directive: Span, number: u32, path: Option<PathBuf>) {
        let Some(index) = self.file_index(directive) else { return };
        let file = &mut self.files[index];
        let from = file.line_index(directive.start) + 1;
        // A file that is included again repeats its directives.
        if file.renumberings.last().is_none_or(|last| last.from < from) {
            let path = path.or_else(|| file.renumberings.last()?.path.clone());
            file.renumberings.push(Renumbering { from, number, path });
        }
    }

    /// Finds the line on which `span` starts.
    pub(crate) fn locate(&self, span: Span) -> Option<Place<'_>> {
        let file = &self.files[self.file_index(span)?];
        let index = file.line_index(span.start);
        let starts = file.line_starts();
        let line_end = starts.get(index + 1).map_or(file.text.len(), |&next| next as usize - 1);
        let text = &file.text[starts[index] as usize..line_end];
        let column = |offset: u32| text.floor_char_boundary((offset - file.base - starts[index]) as usize);
        let renumbering = file.renumbering(index);
        Some(Place {
            path: renumbering.and_then(|entry| entry.path.as_deref()).unwrap_or(&file.path),
            line: renumbering
                .map_or(index as u32 + 1, |entry| entry.number.saturating_add((index - entry.from) as u32)),
            text,
            range: column(span.start)..column(span.end.max(span.start)),
            included_at: file.included_at,
        })
    }
}

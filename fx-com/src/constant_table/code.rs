//! Compiled code that a program points to. D3DX is told no length, and finds the end by reading.

use std::borrow::Cow;
use std::ops::Range;

use fx_parser::ir::Stage;

use crate::com::argument::List;
use crate::com::{Failure, Outcome, Status};

pub const CONSTANT_TABLE: u32 = u32::from_le_bytes(*b"CTAB");

const END: u32 = 0xFFFF;
const COMMENT: u32 = 0xFFFE;
const DEFB: u32 = 47;
const DEFI: u32 = 48;
const DEF: u32 = 81;
/// Set in every operand, and in no instruction.
const OPERAND: u32 = 1 << 31;

/// What the high half of the first word says that code is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Shader(Stage),
    TextureShader,
    Preshader,
    /// A part of a shader, for `ID3DXFragmentLinker`.
    Fragment,
}

impl Kind {
    pub fn of(version: u32) -> Option<Self> {
        match version >> 16 {
            0xFFFE => Some(Self::Shader(Stage::Vertex)),
            0xFFFF => Some(Self::Shader(Stage::Pixel)),
            0x5458 => Some(Self::TextureShader),
            0x4658 => Some(Self::Preshader),
            0x7FFE | 0x7FFF => Some(Self::Fragment),
            _ => None,
        }
    }
}

/// What follows a comment's name.
pub struct Comment<'a> {
    pub body: Cow<'a, [u32]>,
    /// Where that lies in the program's memory.
    pub address: *const u8,
}

/// Points to a version word. If that is of a known [`Kind`], the rest of the code follows.
#[repr(transparent)]
pub struct Code<'a>(List<'a, u32>);

impl<'a> Code<'a> {
    pub fn version(&self) -> Outcome<u32> {
        // SAFETY: what is not null has a first word.
        Ok(unsafe { self.0.take(1) }?[0])
    }

    pub fn kind(&self) -> Outcome<Kind> {
        Kind::of(self.version()?).ok_or_else(|| Status::INVALID_DATA.because("this is no compiled shader"))
    }

    /// All of it, with the end word.
    pub fn words(&self) -> Outcome<Cow<'a, [u32]>> {
        let last = pieces(self.reader()?).last().map_or(1, |piece| piece.end);
        // SAFETY: the walk has found the end word there.
        unsafe { self.0.take(last + 1) }
    }

    /// The first comment with this name.
    pub fn comment(&self, name: u32) -> Outcome<Option<Comment<'a>>> {
        let Some(body) = find_comment(self.reader()?, name) else { return Ok(None) };
        // SAFETY: it lies before the end word.
        let words = match unsafe { self.0.take(body.end) }? {
            Cow::Borrowed(words) => Cow::Borrowed(&words[body.start..]),
            Cow::Owned(words) => Cow::Owned(words[body.start..].to_vec()),
        };
        Ok(Some(Comment { body: words, address: self.0.address().wrapping_add(body.start).cast() }))
    }

    fn reader(&self) -> Outcome<impl Fn(usize) -> Option<u32> + Copy> {
        // SAFETY: code of a known kind goes on to its end word, and a walk stops there.
        self.kind().map(|_| |index| Some(unsafe { self.0.get(index) }))
    }
}

/// The body of the constant table of code whose length is known.
pub fn table_of(words: &[u32]) -> Outcome<&[u32]> {
    let body = find_comment(|index| words.get(index).copied(), CONSTANT_TABLE);
    body.and_then(|body| words.get(body)).ok_or_else(no_table)
}

pub fn no_table() -> Failure {
    Status::INVALID_DATA.because("the shader has no constant table")
}

fn find_comment(word: impl Fn(usize) -> Option<u32> + Copy, name: u32) -> Option<Range<usize>> {
    let is_named = |piece: &Range<usize>| {
        piece.len() > 1 && word(piece.start).is_some_and(is_comment) && word(piece.start + 1) == Some(name)
    };
    pieces(word).find(is_named).map(|piece| piece.start + 2..piece.end)
}

fn is_comment(word: u32) -> bool {
    word & (OPERAND | 0xFFFF) == COMMENT
}

/// What lies between the version and the end word, a word at a time. Comments and definitions are whole pieces,
/// since their data can look like anything. So the walk needs no lengths, which shader model 1 does not give.
fn pieces(word: impl Fn(usize) -> Option<u32>) -> impl Iterator<Item = Range<usize>> {
    let mut next = 1;
    std::iter::from_fn(move || {
        let first = word(next).filter(|&first| first != END)?;
        let rest = match first & (OPERAND | 0xFFFF) {
            COMMENT => first as usize >> 16,
            DEF | DEFI => 5,
            DEFB => 2,
            _ => 0,
        };
        let piece = next..next + 1 + rest;
        next = piece.end;
        Some(piece)
    })
}

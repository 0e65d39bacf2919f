//! What all the readers share: errors that know their place, limits and the smallest parsers.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::hash::BuildHasher;

use hashbrown::HashTable;
use nom::Parser;
use nom::bytes::complete::take;
use nom::error::{ErrorKind, ParseError};
use nom::multi::count;
use nom::number::complete::le_u16;
use rustc_hash::FxBuildHasher;

use crate::ir::Name;

use super::format::COMMENT_TOKEN;

/// How deep structs may nest.
pub(crate) const MAX_TYPE_DEPTH: usize = 64;
/// Offsets can name the same bytes again and again. This is how often, on average, each may be read.
const MAX_READS_PER_BYTE: usize = 16;
/// What even the smallest input may read, in bytes.
const MIN_BUDGET: usize = 1 << 20;
/// What even the largest may read.
const MAX_BUDGET: usize = 4 * crate::MAX_EFFECT_BYTES;

/// The code of all the shaders of a file. In memory it takes over thirty times as much.
pub(crate) const MAX_CODE_BYTES: usize = 6 << 20;

/// Why compiled data cannot be read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("at byte {offset:#x}: {cause}")]
pub struct ReadError {
    offset: usize,
    cause: String,
}

impl ReadError {
    /// Where the fault lies, in bytes from the start of the data.
    pub fn offset(&self) -> usize {
        self.offset
    }
}

/// A [`ReadError`] that does not yet know where its data start.
#[derive(Debug)]
pub(crate) struct Fault {
    address: usize,
    /// `None` if the data end too soon.
    cause: Option<String>,
}

impl Fault {
    #[cold]
    pub fn new(at: &[u8], cause: impl ToString) -> Self {
        Self { address: at.as_ptr().addr(), cause: Some(cause.to_string()) }
    }

    pub fn within(self, data: &[u8]) -> ReadError {
        ReadError {
            offset: self.address.saturating_sub(data.as_ptr().addr()),
            cause: self.cause.unwrap_or_else(|| "the data are cut short".to_owned()),
        }
    }
}

impl ParseError<&[u8]> for Fault {
    fn from_error_kind(input: &[u8], _: ErrorKind) -> Self {
        Self { address: input.as_ptr().addr(), cause: None }
    }

    fn append(_: &[u8], _: ErrorKind, inner: Self) -> Self {
        inner
    }
}

pub(crate) type Result<T> = std::result::Result<T, Fault>;
pub(crate) type Parsed<'a, T> = nom::IResult<&'a [u8], T, Fault>;

/// Runs a parser, and moves `input` past what it read.
#[inline]
pub(crate) fn next<'a, T>(
    input: &mut &'a [u8],
    mut parser: impl Parser<&'a [u8], Output = T, Error = Fault>,
) -> Result<T> {
    match parser.parse(input) {
        Ok((rest, value)) => {
            *input = rest;
            Ok(value)
        }
        Err(nom::Err::Error(fault) | nom::Err::Failure(fault)) => Err(fault),
        Err(nom::Err::Incomplete(_)) => Err(Fault::from_error_kind(input, ErrorKind::Eof)),
    }
}

#[inline]
pub(crate) fn word(input: &[u8]) -> Parsed<'_, u32> {
    words(input).map(|(rest, [word])| (rest, word))
}

#[inline]
pub(crate) fn halves<const N: usize>(input: &[u8]) -> Parsed<'_, [u16; N]> {
    let (rest, bytes) = split(input, 2 * N)?;
    let chunks = bytes.as_chunks().0;
    Ok((rest, std::array::from_fn(|index| u16::from_le_bytes(chunks[index]))))
}

/// As nom's `take`, in a form that folds away for a constant length.
#[inline]
fn split(input: &[u8], len: usize) -> Parsed<'_, &[u8]> {
    let cut_short = || nom::Err::Error(Fault::from_error_kind(input, ErrorKind::Eof));
    input.split_at_checked(len).map(|(bytes, rest)| (rest, bytes)).ok_or_else(cut_short)
}

#[inline]
pub(crate) fn words<const N: usize>(input: &[u8]) -> Parsed<'_, [u32; N]> {
    let (rest, bytes) = split(input, 4 * N)?;
    let chunks = bytes.as_chunks().0;
    Ok((rest, std::array::from_fn(|index| u32::from_le_bytes(chunks[index]))))
}

/// So many items. Each takes some input, which bounds the list.
pub(crate) fn list<'a, T>(
    input: &'a [u8],
    len: u32,
    item: impl FnMut(&'a [u8]) -> Parsed<'a, T>,
) -> Parsed<'a, Vec<T>> {
    count(item, len as usize).parse(input)
}

/// A length, so many bytes, and padding to a whole word.
pub(crate) fn blob(input: &[u8]) -> Parsed<'_, &[u8]> {
    let (input, len) = word(input)?;
    let (input, bytes) = take(len)(input)?;
    Ok((input.get(len.wrapping_neg() as usize % 4..).unwrap_or(&input[input.len()..]), bytes))
}

/// What lies from `offset` on. `origin` is the record that gave the offset.
#[inline]
pub(crate) fn seek<'a>(data: &'a [u8], offset: u32, origin: &[u8]) -> Result<&'a [u8]> {
    let past = || Fault::new(origin, format!("the offset {offset:#x} points past the end of the data"));
    data.get(offset as usize..).ok_or_else(past)
}

/// The item that a number stands for.
#[inline]
pub(crate) fn numbered<T: Copy>(items: &[T], number: u32, at: &[u8], what: &str) -> Result<T> {
    items.get(number as usize).copied().ok_or_else(|| Fault::new(at, format!("{number} is no known {what}")))
}

/// The body of the comment with this name, among those that follow the first word of some code.
pub(crate) fn comment(mut code: &[u8], name: [u8; 4]) -> Result<Option<&[u8]>> {
    next(&mut code, word)?;
    while code.starts_with(&COMMENT_TOKEN.to_le_bytes()) {
        let (_, len) = next(&mut code, (le_u16, le_u16))?;
        if let Some(body) = next(&mut code, take(4 * usize::from(len)))?.strip_prefix(&name) {
            return Ok(Some(body));
        }
    }
    Ok(None)
}

/// Runs a reader on code that a caller holds as words.
pub(crate) fn read_words<T>(
    words: &[u32],
    reader: impl FnOnce(&[u8], &Budget) -> Result<T>,
) -> std::result::Result<T, ReadError> {
    let code: Vec<u8> = words.iter().flat_map(|word| word.to_le_bytes()).collect();
    reader(&code, &Budget::new(&code)).map_err(|fault| fault.within(&code))
}

/// How much more may be read, so that time and memory stay in proportion to the input. What takes
/// far more memory than it does of the file counts for more than its bytes.
pub(crate) struct Budget {
    bytes: Cell<usize>,
    code_bytes: Cell<usize>,
    /// Whether text has a character for each byte.
    raw_text: bool,
    /// The names that have been read. Each shader's table repeats those of the effect.
    names: RefCell<HashTable<Name>>,
}

impl Budget {
    pub fn new(data: &[u8]) -> Self {
        let bytes = data.len().saturating_mul(MAX_READS_PER_BYTE).clamp(MIN_BUDGET, MAX_BUDGET);
        Self {
            bytes: bytes.into(),
            code_bytes: MAX_CODE_BYTES.into(),
            raw_text: false,
            names: RefCell::default(),
        }
    }

    pub fn with_raw_text(self, raw_text: bool) -> Self {
        Self { raw_text, ..self }
    }

    #[inline]
    pub fn spend(&self, bytes: usize, at: &[u8]) -> Result<()> {
        let exhausted = || Fault::new(at, "the data describe far more than their size can hold");
        self.bytes.set(self.bytes.get().checked_sub(bytes).ok_or_else(exhausted)?);
        Ok(())
    }

    pub fn spend_on_code(&self, code: &[u8]) -> Result<()> {
        let left = self.code_bytes.get().checked_sub(code.len());
        self.code_bytes.set(left.ok_or_else(|| Fault::new(code, too_much_code()))?);
        self.spend(code.len(), code)
    }

    /// The text before the first NUL.
    pub fn text<'a>(&self, bytes: &'a [u8]) -> Result<Cow<'a, str>> {
        self.before_nul(bytes).map(|text| self.decode(text))
    }

    /// The same, shared with any that is spelled alike.
    pub fn name(&self, bytes: &[u8]) -> Result<Name> {
        const USUAL_NAMES: usize = 48;
        let (text, names) = (self.before_nul(bytes)?, &mut *self.names.borrow_mut());
        if !text.is_ascii() {
            return Ok(self.decode(text).into());
        }
        let hash = |name: &Name| FxBuildHasher.hash_one(name.as_bytes());
        if names.is_empty() {
            names.reserve(USUAL_NAMES, hash);
        }
        let known = names.entry(FxBuildHasher.hash_one(text), |name| name.as_bytes() == text, hash);
        Ok(known.or_insert_with(|| self.decode(text).into()).get().clone())
    }

    #[inline]
    fn before_nul<'a>(&self, bytes: &'a [u8]) -> Result<&'a [u8]> {
        let text = &bytes[..memchr::memchr(0, bytes).unwrap_or(bytes.len())];
        self.spend(text.len(), bytes).map(|()| text)
    }

    fn decode<'a>(&self, text: &'a [u8]) -> Cow<'a, str> {
        if self.raw_text && !text.is_ascii() {
            return crate::files::text::raw::characters(text).into();
        }
        str::from_utf8(text).map_or_else(|_| crate::decode_text(text).into(), Into::into)
    }
}

pub(crate) fn too_much_code() -> String {
    format!("the shaders have over {} MiB of code", MAX_CODE_BYTES >> 20)
}

#[inline]
pub(crate) fn check_depth(depth: usize, at: &[u8]) -> Result<()> {
    if depth > MAX_TYPE_DEPTH {
        return Err(Fault::new(at, format!("structs nest more than {MAX_TYPE_DEPTH} deep, or in a loop")));
    }
    Ok(())
}

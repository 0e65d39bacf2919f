//! A growing file of little-endian words.

use super::{Result, WriteError};
use crate::binary::format::COMMENT_TOKEN;

/// A comment's length has 15 bits, and counts its name.
pub(super) const MAX_COMMENT_BYTES: usize = 4 * (0x7FFF - 1);

pub(crate) struct Bytes(pub Vec<u8>);

impl Default for Bytes {
    /// With room for most records, which would else grow several times.
    fn default() -> Self {
        Self(Vec::with_capacity(256))
    }
}

impl Bytes {
    /// Where the next byte goes. A file that outgrows 32 bits is refused when it is finished.
    pub fn offset(&self) -> u32 {
        self.0.len() as u32
    }

    /// Returns the offset of the first.
    pub fn words(&mut self, words: impl IntoIterator<Item = u32>) -> u32 {
        let offset = self.offset();
        let words = words.into_iter();
        self.0.reserve(4 * words.size_hint().0);
        words.for_each(|word| self.0.extend_from_slice(&word.to_le_bytes()));
        offset
    }

    pub fn append(&mut self, other: &Self) -> u32 {
        self.padded(&other.0)
    }

    pub fn padded(&mut self, bytes: &[u8]) -> u32 {
        let offset = self.offset();
        self.0.extend(bytes);
        self.0.resize(self.0.len().next_multiple_of(4), 0);
        offset
    }

    /// With a NUL, and padding to a whole word.
    pub fn text(&mut self, text: &str) -> u32 {
        let offset = self.offset();
        self.0.extend_from_slice(text.as_bytes());
        self.0.resize((self.0.len() + 1).next_multiple_of(4), 0);
        offset
    }

    /// A length, so many bytes, and padding to a whole word.
    pub fn blob(&mut self, bytes: &[u8]) -> u32 {
        let offset = self.words([bytes.len() as u32]);
        self.padded(bytes);
        offset
    }

    pub fn comment(&mut self, name: [u8; 4], body: &Self) -> Result<()> {
        if body.0.len() > MAX_COMMENT_BYTES {
            let name = name.escape_ascii();
            return Err(WriteError::new(format!("its {name} section takes over {MAX_COMMENT_BYTES} bytes")));
        }
        self.words([(body.offset() / 4 + 1) << 16 | u32::from(COMMENT_TOKEN), u32::from_le_bytes(name)]);
        self.append(body);
        Ok(())
    }
}

pub(super) fn terminated(text: &str) -> Vec<u8> {
    [text.as_bytes(), &[0]].concat()
}

/// The number that stands for an item of one of the format's lists.
pub(super) fn number_of<T: PartialEq>(items: &[T], item: T) -> u32 {
    items.iter().take_while(|&each| *each != item).count() as u32
}

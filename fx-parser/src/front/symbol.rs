//! Interned names, so that the compiler compares and hashes numbers instead of strings.

use std::cell::OnceCell;
use std::hash::BuildHasher;
use std::ops::{Index, Range};
use std::sync::Arc;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// A string held by an [`Interner`]. Symbols are numbered densely from zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Symbol(u32);

impl Symbol {
    /// The empty string.
    pub(crate) const EMPTY: Self = Self(0);

    /// The position of this symbol in a table that has one entry for each.
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// The strings of one compilation. `interner[symbol]` gives the text.
#[derive(Debug)]
pub(crate) struct Interner {
    /// All the strings, end to end.
    text: String,
    entries: Vec<Entry>,
    symbols: HashTable<Symbol>,
}

#[derive(Debug)]
struct Entry {
    place: Range<usize>,
    ends: Ends,
    /// Made when it is first asked for, since most strings never reach the IR.
    shared: OnceCell<Arc<str>>,
}

impl Default for Interner {
    fn default() -> Self {
        const TYPICAL_COUNT: usize = 512;
        const TYPICAL_LENGTH: usize = 12;
        let mut interner = Self {
            text: String::with_capacity(TYPICAL_COUNT * TYPICAL_LENGTH),
            entries: Vec::with_capacity(TYPICAL_COUNT),
            symbols: HashTable::with_capacity(TYPICAL_COUNT),
        };
        interner.intern("");
        interner
    }
}

impl Interner {
    #[inline]
    pub(crate) fn intern(&mut self, text: &str) -> Symbol {
        let ends = Ends::of(text.as_bytes());
        self.find(ends, text).unwrap_or_else(|| self.add(ends, text))
    }

    /// The symbol of `text`, if it has been interned.
    pub(crate) fn get(&self, text: &str) -> Option<Symbol> {
        self.find(Ends::of(text.as_bytes()), text)
    }

    #[inline(always)]
    fn find(&self, ends: Ends, text: &str) -> Option<Symbol> {
        let is_same = |symbol: &Symbol| {
            let entry = &self.entries[symbol.index()];
            entry.ends == ends
                && entry.place.end - entry.place.start == text.len()
                && (text.len() <= Ends::REACH || self[*symbol] == *text)
        };
        self.symbols.find(ends.hash(text.len(), || text), is_same).copied()
    }

    #[inline(never)]
    fn add(&mut self, ends: Ends, new_text: &str) -> Symbol {
        let Self { text, entries, symbols } = self;
        let (symbol, start) = (Symbol(entries.len() as u32), text.len());
        text.push_str(new_text);
        entries.push(Entry { place: start..text.len(), ends, shared: OnceCell::new() });
        let hash = |symbol: &Symbol| {
            let Entry { place, ends, .. } = &entries[symbol.index()];
            ends.hash(place.len(), || &text[place.clone()])
        };
        symbols.insert_unique(hash(&symbol), symbol, hash);
        symbol
    }

    /// The length of a symbol's text in bytes.
    #[inline]
    pub(crate) fn length(&self, symbol: Symbol) -> usize {
        self.entries[symbol.index()].place.len()
    }

    /// The text of a symbol, to keep.
    pub(crate) fn shared(&self, symbol: Symbol) -> Arc<str> {
        self.entries[symbol.index()].shared.get_or_init(|| self[symbol].into()).clone()
    }

    /// Every string, in the order of [`Symbol::index`].
    pub(crate) fn strings(&self) -> impl ExactSizeIterator<Item = &str> {
        self.entries.iter().map(|entry| &self.text[entry.place.clone()])
    }
}

/// The first and the last bytes of a string. With its length they tell most strings apart, without a loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Ends(u64, u64);

impl Ends {
    /// The longest string of which they hold every byte.
    const REACH: usize = 16;

    #[inline(always)]
    fn of(text: &[u8]) -> Self {
        if let Some((&first, &last)) = text.first_chunk().zip(text.last_chunk()) {
            Self(u64::from_le_bytes(first), u64::from_le_bytes(last))
        } else if let Some((&first, &last)) = text.first_chunk().zip(text.last_chunk()) {
            Self(u32::from_le_bytes(first).into(), u32::from_le_bytes(last).into())
        } else if let Some((&first, &last)) = text.first().zip(text.last()) {
            Self(u16::from_le_bytes([first, text[text.len() / 2]]).into(), last.into())
        } else {
            Self(0, 0)
        }
    }

    #[inline(always)]
    fn hash<'a>(self, length: usize, text: impl FnOnce() -> &'a str) -> u64 {
        if length > Self::REACH {
            return FxBuildHasher.hash_one(text());
        }
        // Both halves of the product, so that every byte reaches every bit.
        let product = u128::from(self.0 ^ 0x243f_6a88_85a3_08d3) * u128::from(self.1 ^ 0x1319_8a2e_0370_7344);
        FxBuildHasher.hash_one(product as u64 ^ (product >> 64) as u64 ^ length as u64)
    }
}

impl Index<Symbol> for Interner {
    type Output = str;

    #[inline]
    fn index(&self, symbol: Symbol) -> &str {
        &self.text[self.entries[symbol.index()].place.clone()]
    }
}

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
        let hash = hash(text.as_bytes());
        self.find(hash, text).unwrap_or_else(|| self.add(hash, text))
    }

    /// The symbol of `text`, if it has been interned.
    pub(crate) fn get(&self, text: &str) -> Option<Symbol> {
        self.find(hash(text.as_bytes()), text)
    }

    #[inline]
    fn find(&self, hash: u64, text: &str) -> Option<Symbol> {
        let bytes = |symbol: Symbol| &self.text.as_bytes()[self.entries[symbol.index()].place.clone()];
        self.symbols.find(hash, |&symbol| bytes(symbol) == text.as_bytes()).copied()
    }

    fn add(&mut self, new_hash: u64, new_text: &str) -> Symbol {
        let Self { text, entries, symbols } = self;
        let (symbol, start) = (Symbol(entries.len() as u32), text.len());
        text.push_str(new_text);
        entries.push(Entry { place: start..text.len(), shared: OnceCell::new() });
        symbols.insert_unique(new_hash, symbol, |old| {
            hash(&text.as_bytes()[entries[old.index()].place.clone()])
        });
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

#[inline]
fn hash(text: &[u8]) -> u64 {
    FxBuildHasher.hash_one(text)
}

impl Index<Symbol> for Interner {
    type Output = str;

    #[inline]
    fn index(&self, symbol: Symbol) -> &str {
        &self.text[self.entries[symbol.index()].place.clone()]
    }
}

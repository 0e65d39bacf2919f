//! Interned names, so that the compiler compares and hashes numbers instead of strings.

use std::ops::Index;
use std::sync::Arc;

use rustc_hash::FxHashMap;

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
    symbols: FxHashMap<Arc<str>, Symbol>,
    strings: Vec<Arc<str>>,
}

impl Default for Interner {
    fn default() -> Self {
        const TYPICAL_COUNT: usize = 512;
        let mut interner = Self {
            symbols: FxHashMap::with_capacity_and_hasher(TYPICAL_COUNT, Default::default()),
            strings: Vec::with_capacity(TYPICAL_COUNT),
        };
        interner.intern("");
        interner
    }
}

impl Interner {
    pub(crate) fn intern(&mut self, text: &str) -> Symbol {
        if let Some(symbol) = self.get(text) {
            return symbol;
        }
        let symbol = Symbol(self.strings.len() as u32);
        let text: Arc<str> = text.into();
        self.strings.push(text.clone());
        self.symbols.insert(text, symbol);
        symbol
    }

    /// The symbol of `text`, if it has been interned.
    pub(crate) fn get(&self, text: &str) -> Option<Symbol> {
        self.symbols.get(text).copied()
    }

    /// The text of a symbol, to keep.
    pub(crate) fn shared(&self, symbol: Symbol) -> Arc<str> {
        self.strings[symbol.index()].clone()
    }

    /// Every string, in the order of [`Symbol::index`].
    pub(crate) fn strings(&self) -> impl ExactSizeIterator<Item = &str> {
        self.strings.iter().map(|text| &**text)
    }
}

impl Index<Symbol> for Interner {
    type Output = str;

    fn index(&self, symbol: Symbol) -> &str {
        &self.strings[symbol.index()]
    }
}

//! Turns the author's names into safe and distinct GLSL identifiers.

use fx_parser::ir::Name;
use rustc_hash::{FxHashMap, FxHashSet};

use super::reserved::{has_reserved_prefix, is_reserved};
use super::text::append;

/// Longer names are cut; GLSL ES allows 1024 characters.
const MAX_LENGTH: usize = 128;

/// The names in scope. None is given twice, so nothing is ever shadowed.
#[derive(Clone, Default)]
pub(crate) struct Namer {
    taken: FxHashSet<Name>,
    locals: Vec<Name>,
    /// The last number put after each name, so that many namesakes take linear time.
    suffixes: FxHashMap<Name, u32>,
}

/// Where a block's locals begin.
#[derive(Clone, Copy)]
pub(crate) struct Scope(usize);

impl Namer {
    pub fn with_capacity(names: usize) -> Self {
        let taken = FxHashSet::with_capacity_and_hasher(names, Default::default());
        Self { taken, locals: Vec::with_capacity(names), suffixes: FxHashMap::default() }
    }

    /// A name that stays taken.
    pub fn global(&mut self, wanted: &Name) -> Name {
        let base = sanitize(wanted);
        if !is_reserved(&base) && self.taken.insert(base.clone()) {
            return base;
        }
        let suffix = self.suffixes.entry(base.clone()).or_default();
        // A stem such as `gl` must not grow into a reserved prefix.
        let mut text = String::with_capacity(base.len() + 8);
        append!(text, base.trim_end_matches('_'), "_");
        let stem = text.len() - usize::from(has_reserved_prefix(&text));
        loop {
            *suffix += 1;
            text.truncate(stem);
            append!(text, *suffix);
            let name = Name::from(text.as_str());
            if self.taken.insert(name.clone()) {
                return name;
            }
        }
    }

    /// Takes a name that is known to be safe, as it is.
    pub fn reserve(&mut self, name: &Name) {
        self.taken.insert(name.clone());
    }

    /// A name that is free again when its scope ends.
    pub fn local(&mut self, wanted: &Name) -> Name {
        let name = self.global(wanted);
        self.locals.push(name.clone());
        name
    }

    pub fn enter(&self) -> Scope {
        Scope(self.locals.len())
    }

    pub fn leave(&mut self, scope: Scope) {
        for name in self.locals.drain(scope.0..) {
            self.taken.remove(&name);
        }
    }

    /// Numbers the namesakes of the next function from 1 again.
    pub fn restart_numbering(&mut self) {
        self.suffixes.clear();
    }
}

/// ASCII letters, digits and single underscores, with no reserved beginning.
fn sanitize(name: &Name) -> Name {
    let begins_well =
        |name: &str| name.starts_with(|c: char| !c.is_ascii_digit()) && !has_reserved_prefix(name);
    let mut previous = 0;
    let is_plain = name.bytes().all(|byte| {
        let is_doubled = std::mem::replace(&mut previous, byte) == byte;
        byte.is_ascii_alphanumeric() || byte == b'_' && !is_doubled
    });
    if is_plain && name.len() <= MAX_LENGTH && begins_well(name) {
        return name.clone();
    }
    let mut safe = String::new();
    for character in name.chars().take(MAX_LENGTH) {
        if character.is_ascii_alphanumeric() {
            safe.push(character);
        } else if !safe.ends_with('_') {
            safe.push('_');
        }
    }
    if !begins_well(&safe) {
        safe.insert(0, '_');
    }
    safe.into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_safe_and_distinct() {
        let mut namer = Namer::default();
        for (wanted, given) in [
            ("colour", "colour"),
            ("colour", "colour_1"),
            ("colour_1", "colour_1_1"),
            ("input", "input_1"),
            ("mix", "mix_1"),
            ("dmat2x3", "dmat2x3_1"),
            ("sampler2DShadow", "sampler2DShadow_1"),
            ("gl_Position", "_gl_Position"),
            ("fx_vs_c", "_fx_vs_c"),
            ("gl", "gl"),
            ("gl", "gl1"),
            ("a__b_", "a_b_"),
            ("a_b_", "a_b_1"),
            ("x;\n#error", "x_error"),
            ("", "_"),
            ("色", "_1"),
            ("2d", "_2d"),
        ] {
            assert_eq!(&*namer.global(&wanted.into()), given);
        }
    }

    #[test]
    fn a_local_is_free_again_after_its_scope() {
        let mut namer = Namer::default();
        let scope = namer.enter();
        assert_eq!(&*namer.local(&"i".into()), "i");
        assert_eq!(&*namer.local(&"i".into()), "i_1");
        namer.leave(scope);
        assert_eq!(&*namer.local(&"i".into()), "i");
    }
}

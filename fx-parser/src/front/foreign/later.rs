//! Leaves out what only the Direct3D 10 techniques of an effect use, since it may need Direct3D 10.
//!
//! This works on tokens, because such functions need not even parse.

use rustc_hash::FxHashMap;

use super::{LATER_TECHNIQUES, first_word};
use crate::front::preprocess::Preprocessed;
use crate::front::token::{Token, TokenKind};
use crate::symbol::{Interner, Symbol};

/// Removes the functions and shader objects that a `technique10` reaches and nothing else does.
pub(crate) fn drop_later_functions(source: &mut Preprocessed) {
    if first_word(source, &LATER_TECHNIQUES).is_none() {
        return;
    }
    let interner = &source.interner;
    let items = split(&source.tokens);
    let mut definitions: FxHashMap<Symbol, Vec<usize>> = FxHashMap::default();
    for (index, item) in items.iter().enumerate() {
        if let Some(name) = defined_name(item, interner) {
            definitions.entry(name).or_default().push(index);
        }
    }
    let is_later = |index: usize| LATER_TECHNIQUES.contains(&items[index][0].spelling(interner));
    let by_later = reached(&items, definitions.clone(), is_later);
    let by_others = reached(&items, definitions, |index| !by_later[index]);
    // The techniques themselves stay, for the parser to remark on.
    let kept = (0..items.len()).filter(|&index| by_others[index] || is_later(index));
    source.tokens = kept.flat_map(|index| items[index]).copied().collect();
}

/// The top-level items. Each ends at a semicolon or a closing brace that is outside all braces.
fn split(tokens: &[Token]) -> Vec<&[Token]> {
    let mut depth = 0_usize;
    let ends_item = |token: &Token| {
        match token.kind {
            TokenKind::OpenBrace => depth += 1,
            TokenKind::CloseBrace => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth == 0 && matches!(token.kind, TokenKind::Semicolon | TokenKind::CloseBrace)
    };
    tokens.split_inclusive(ends_item).collect()
}

/// The name of a function or of a shader object.
fn defined_name(mut item: &[Token], interner: &Interner) -> Option<Symbol> {
    while item.first()?.kind == TokenKind::OpenBracket {
        item = &item[item.iter().position(|token| token.kind == TokenKind::CloseBracket)? + 1..];
    }
    let (words, rest) = item.split_at(item.iter().position(|token| token.kind != TokenKind::Word)?);
    let [.., _, name] = words else { return None };
    let is_shader = rest
        .get(1)
        .is_some_and(|value| matches!(value.spelling(interner), "CompileShader" | "ConstructGSWithSO"));
    (rest[0].kind == TokenKind::OpenParen || is_shader).then_some(name.text)
}

/// For each item, whether it is a root or is named by one, directly or not.
fn reached(
    items: &[&[Token]],
    mut definitions: FxHashMap<Symbol, Vec<usize>>,
    is_root: impl Fn(usize) -> bool,
) -> Vec<bool> {
    let mut reached = vec![false; items.len()];
    let mut waiting: Vec<_> = (0..items.len()).filter(|&index| is_root(index)).collect();
    while let Some(index) = waiting.pop() {
        if !std::mem::replace(&mut reached[index], true) {
            waiting.extend(items[index].iter().filter_map(|token| definitions.remove(&token.text)).flatten());
        }
    }
    reached
}

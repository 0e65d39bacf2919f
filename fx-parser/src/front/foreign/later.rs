//! Leaves out what only the Direct3D 10 techniques of an effect use, since it may need Direct3D 10.
//!
//! This works on tokens, because such functions need not even parse.

use rustc_hash::FxHashMap;

use super::{LATER_TECHNIQUES, first_word};
use crate::front::preprocess::Preprocessed;
use crate::front::symbol::{Interner, Symbol};
use crate::front::token::{Token, TokenKind};

/// Removes the functions and shader objects that a `technique10` reaches and nothing else does.
pub(crate) fn drop_later_functions(source: &mut Preprocessed) {
    if first_word(source, &LATER_TECHNIQUES).is_none() {
        return;
    }
    let interner = &source.interner;
    let items = split(&source.tokens, interner);
    let mut definitions: FxHashMap<Symbol, Vec<usize>> = FxHashMap::default();
    for (index, item) in items.iter().enumerate() {
        if let Some(name) = defined_name(item, interner) {
            definitions.entry(name).or_default().push(index);
        }
    }
    let is_later = |index: usize| is_later_technique(items[index], interner);
    let by_later = reached(&items, definitions.clone(), is_later);
    let by_others = reached(&items, definitions, |index| !by_later[index]);
    // The techniques themselves stay, for the parser to remark on.
    let kept = (0..items.len()).filter(|&index| by_others[index] || is_later(index));
    source.tokens = kept.flat_map(|index| items[index]).copied().collect();
}

/// The top-level items. Each ends at a semicolon or a closing brace that is outside all braces, and outside
/// the annotations of a Direct3D 10 technique.
fn split<'t>(mut tokens: &'t [Token], interner: &Interner) -> Vec<&'t [Token]> {
    let mut items = Vec::new();
    while !tokens.is_empty() {
        let header = if is_later_technique(tokens, interner) { annotations_end(tokens) } else { 0 };
        let mut depth = 0_usize;
        let ends_item = |token: &Token| {
            match token.kind {
                TokenKind::OpenBrace => depth += 1,
                TokenKind::CloseBrace => depth = depth.saturating_sub(1),
                _ => {}
            }
            depth == 0 && matches!(token.kind, TokenKind::Semicolon | TokenKind::CloseBrace)
        };
        let length = tokens[header..].iter().position(ends_item).map_or(tokens.len(), |end| header + end + 1);
        let item;
        (item, tokens) = tokens.split_at(length);
        items.push(item);
    }
    items
}

fn is_later_technique(item: &[Token], interner: &Interner) -> bool {
    LATER_TECHNIQUES.contains(&item[0].spelling(interner))
}

/// Where the `>` of a technique's annotations is, or zero if it has none.
fn annotations_end(technique: &[Token]) -> usize {
    const LONGEST_START: usize = ["technique10", "name", "<"].len();
    if !technique.iter().take(LONGEST_START).any(|token| token.kind == TokenKind::Less) {
        return 0;
    }
    let closes = |pair: &[Token]| (pair[0].kind, pair[1].kind) == (TokenKind::Greater, TokenKind::OpenBrace);
    technique.windows(2).position(closes).unwrap_or(technique.len())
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

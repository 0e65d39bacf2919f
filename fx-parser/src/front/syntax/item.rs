//! What stands at the top level of an effect.

use nom::Parser;
use nom::combinator::opt;
use rustc_hash::FxHashSet;

use super::ast::Item;
use super::declaration::{annotations, bindings, declarators, function};
use super::effect::technique;
use super::error::{Problem, braced, present, recovering};
use super::input::{Input, Parse, name, raw_block, word};
use super::scope::Declared;
use super::statement::attributes;
use super::types::ty;
use super::words::{Keyword, Word};
use crate::diagnostic::Code;
use crate::front::token::TokenKind;

/// Everything that can be read. Errors go to the report.
pub(super) fn effect(input: Input<'_>) -> Vec<Item> {
    recovering(input, |_| false, item).map_or_else(|_| Vec::new(), |(_, items)| present(items))
}

fn items(input: Input<'_>) -> Parse<'_, Vec<Item>> {
    let (rest, items) = input.nested(|input| braced(input, item))?;
    Ok((rest, present(items)))
}

/// `None` for what is passed over.
fn item(input: Input<'_>) -> Parse<'_, Option<Item>> {
    let rest = input.skip(1);
    let (rest, item) = match input.word(0) {
        _ if input.context.scopes.get(input.peek(0).text) == Declared::Type => function_or_declaration(input),
        Word::Keyword(Keyword::Technique) => technique.map(Item::Technique).parse(input),
        Word::Keyword(Keyword::Namespace) => {
            (name, items).map(|(name, items)| Item::Namespace { name, items }).parse(rest)
        }
        Word::Keyword(Keyword::Buffer) => buffer(rest),
        Word::Modifier(_) if rest.at_keyword(Keyword::Buffer) => buffer(rest.skip(1)),
        Word::Keyword(Keyword::LaterTechnique) => {
            return Ok(pass_over(input, (opt(word), annotations, raw_block).parse(rest)?.0));
        }
        _ if at_unused_object(input) => return unused_object(input),
        Word::Modifier(_) if at_unused_object(rest) => {
            return unused_object(rest);
        }
        _ if matches!(input.kind(0), TokenKind::Word | TokenKind::OpenBracket | TokenKind::ColonColon) => {
            function_or_declaration(input)
        }
        _ => Err(input.expected("a declaration, a function or a technique")),
    }?;
    Ok((rest, Some(item)))
}

fn buffer(input: Input<'_>) -> Parse<'_, Item> {
    (opt(name), bindings, annotations, items).map(|(.., items)| Item::Buffer(items)).parse(input)
}

/// The attributes of a function serve later shader models, and are not kept.
fn function_or_declaration(input: Input<'_>) -> Parse<'_, Item> {
    let (rest, (attributes, ty)) = (attributes, ty).parse(input)?;
    let mut seen = FxHashSet::default();
    for repeated in attributes.iter().filter(|attribute| !seen.insert(attribute.name.symbol)) {
        let mut report = input.context.report.borrow_mut();
        report.coded(Code::RepeatedAttribute, repeated.name.span, "this attribute comes twice");
    }
    if rest.kind(0) == TokenKind::Word && rest.kind(1) == TokenKind::OpenParen {
        return function(rest, ty).map(|(rest, function)| (rest, Item::Function(function)));
    }
    if !attributes.is_empty() {
        input.complain("a variable cannot have attributes");
    }
    declarators(rest, ty).map(|(rest, declaration)| (rest, Item::Declaration(declaration)))
}

fn at_unused_object(input: Input<'_>) -> bool {
    matches!(input.word(0), Word::Keyword(Keyword::LaterObject | Keyword::Fragment))
        && input.context.scopes.get(input.peek(0).text) != Declared::Type
}

/// Skips a declaration that no pass can use, such as `BlendState name { .. };`.
fn unused_object(start: Input<'_>) -> Parse<'_, Option<Item>> {
    let mut input = start;
    loop {
        input = match input.kind(0) {
            TokenKind::Semicolon => return Ok(pass_over(start, input.skip(1))),
            TokenKind::End => return Err(input.failure(Problem::Missing(TokenKind::Semicolon))),
            TokenKind::OpenBrace => raw_block(input)?.0,
            // Straight after the keyword, `<` starts the type of a texel.
            TokenKind::Less if input.offset() > start.offset() + 1 => annotations(input)?.0,
            _ => input.skip(1),
        };
    }
}

fn pass_over<'a>(start: Input<'a>, rest: Input<'a>) -> (Input<'a>, Option<Item>) {
    let user =
        if start.at_keyword(Keyword::Fragment) { "the fragment linker" } else { "Direct3D 10 or later" };
    let message = format!("this `{}` is for {user}, and is passed over", start.text());
    start.context.report.borrow_mut().note(start.span(), message);
    (rest, None)
}

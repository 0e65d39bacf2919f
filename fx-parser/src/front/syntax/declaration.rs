//! Variables, typedefs, annotations and functions.

use nom::Parser;
use nom::combinator::{cut, opt};

use super::ast::{
    Bindings, BuiltinType, Declaration, Declarator, Function, Ident, Modifiers, Parameter, Register, Type,
    TypeKind,
};
use super::effect::state_object;
use super::error::{Problem, recovering, semicolon};
use super::expression::{arguments, expression, initializer};
use super::input::{
    Input, Parse, after, bracketed, committed, name, parenthesised, parenthesised_list, word,
};
use super::names::check_declared_name;
use super::scope::Declared;
use super::statement::block;
use super::types::{dimensions, ty};
use super::words::{Keyword, Word};
use crate::front::symbol::Symbol;
use crate::front::token::TokenKind;

/// A declaration with its semicolon, whose names come into scope.
pub(super) fn declaration(input: Input<'_>) -> Parse<'_, Declaration> {
    let (rest, ty) = ty(input)?;
    declarators(rest, ty)
}

/// A field or an annotation, whose name hides nothing.
pub(super) fn member(input: Input<'_>) -> Parse<'_, Declaration> {
    let (rest, ty) = ty(input)?;
    input.context.scopes.within(|| declarators(rest, ty))
}

/// The rest of a declaration whose type has been read.
pub(super) fn declarators(input: Input<'_>, ty: Type) -> Parse<'_, Declaration> {
    if let TypeKind::Struct(definition) = &ty.kind
        && definition.name.is_some()
        && (input.kind(0) == TokenKind::Semicolon || (input.peek(0).starts_line() && input.is_name(1)))
    {
        return Ok((semicolon(input)?.0, Declaration { ty, declarators: Vec::new() }));
    }
    let declared =
        if ty.modifiers.contains(Modifiers::TYPEDEF) { Declared::Type } else { Declared::Variable };
    // Nearly always there is one, and a list that grew would have room for four.
    let (mut input, mut declarators) = (input, Vec::with_capacity(1));
    loop {
        let (rest, next) = declarator(input, declared).map_err(committed)?;
        declarators.push(next);
        if rest.kind(0) != TokenKind::Comma {
            return Ok((semicolon(rest)?.0, Declaration { ty, declarators }));
        }
        input = rest.skip(1);
    }
}

fn declarator(input: Input<'_>, declared: Declared) -> Parse<'_, Declarator> {
    if declared == Declared::Type && matches!(input.word(0), Word::Vector | Word::Matrix) {
        input.complain(format!("`{}` is a keyword, and cannot name a type", input.text()));
    } else {
        check_declared_name(input);
    }
    let (rest, name) = name(input)?;
    input.context.scopes.declare(name.symbol, declared);
    declarator_after(rest, name)
}

fn declarator_after(input: Input<'_>, name: Ident) -> Parse<'_, Declarator> {
    let (rest, dimensions) = dimensions(input)?;
    let (rest, bindings) = bindings(rest)?;
    let (rest, (annotations, took_equal)) = annotations_and_equal(rest)?;
    let (rest, initializer) = match rest.kind(0) {
        _ if took_equal => initializer.map(Some).parse(rest)?,
        TokenKind::OpenBrace => state_object.map(Some).parse(rest)?,
        TokenKind::Equal => cut(initializer).map(Some).parse(rest.skip(1))?,
        _ => (rest, None),
    };
    Ok((rest, Declarator { name, dimensions, bindings, annotations, initializer }))
}

#[inline]
pub(super) fn bindings(mut input: Input<'_>) -> Parse<'_, Bindings> {
    let mut bindings = Bindings::default();
    while input.kind(0) == TokenKind::Colon {
        let (rest, first) =
            word(input.skip(1)).map_err(|_| input.skip(1).expected("a semantic or `register`"))?;
        input = match (input.word(1), rest.kind(0)) {
            (Word::Keyword(Keyword::Register), TokenKind::OpenParen) => {
                let (rest, register) = parenthesised(register).parse(rest)?;
                bindings.registers.push(register);
                rest
            }
            (Word::Keyword(Keyword::PackOffset), TokenKind::OpenParen) => arguments(rest)?.0,
            _ => {
                bindings.semantic = Some(first);
                rest
            }
        };
    }
    Ok((input, bindings))
}

fn register(input: Input<'_>) -> Parse<'_, Register> {
    (word, after(TokenKind::Comma, word), opt(bracketed(expression)))
        .map(|(first, second, offset)| Register {
            profile: second.and(Some(first)),
            name: second.unwrap_or(first),
            offset,
        })
        .parse(input)
}

/// `< type name = value; .. >`, or nothing.
pub(super) fn annotations(input: Input<'_>) -> Parse<'_, Vec<Declaration>> {
    match annotations_and_equal(input)? {
        (_, (_, true)) => Err(input.failure(Problem::Expected("no `=` after these annotations"))),
        (rest, (annotations, false)) => Ok((rest, annotations)),
    }
}

/// Also says whether they end in `>=`, which is one token but also starts an initializer.
#[inline]
fn annotations_and_equal(input: Input<'_>) -> Parse<'_, (Vec<Declaration>, bool)> {
    if input.kind(0) == TokenKind::Less {
        written_annotations(input)
    } else {
        Ok((input, (Vec::new(), false)))
    }
}

fn written_annotations(input: Input<'_>) -> Parse<'_, (Vec<Declaration>, bool)> {
    let at_end = |next: Input<'_>| matches!(next.kind(0), TokenKind::Greater | TokenKind::GreaterEqual);
    let give_up =
        |next: Input<'_>| at_end(next) || matches!(next.kind(0), TokenKind::OpenBrace | TokenKind::Equal);
    let (rest, annotations) = input.skip(1).nested(|inside| recovering(inside, give_up, member))?;
    if !at_end(rest) {
        return Err(input.failure(Problem::Unclosed));
    }
    Ok((rest.skip(1), (annotations, rest.kind(0) == TokenKind::GreaterEqual)))
}

/// The rest of a function whose return type has been read.
pub(super) fn function(input: Input<'_>, return_type: Type) -> Parse<'_, Function> {
    let (rest, name) = name(input)?;
    check_declared_name(input);
    let scopes = &input.context.scopes;
    scopes.declare(name.symbol, Declared::Function);
    scopes.within(|| {
        let (rest, (parameters, bindings, _)) = (parameters, bindings, annotations).parse(rest)?;
        let (rest, body) = match rest.kind(0) {
            TokenKind::Semicolon => (rest.skip(1), None),
            _ => block.map(Some).parse(rest)?,
        };
        Ok((rest, Function { return_type, name, parameters, bindings, body }))
    })
}

fn parameters(input: Input<'_>) -> Parse<'_, Vec<Parameter>> {
    if input.word(1) == Word::Type(BuiltinType::Void) && input.kind(2) == TokenKind::CloseParen {
        return Ok((input.skip(3), Vec::new()));
    }
    parenthesised_list(input, parameter)
}

fn parameter(input: Input<'_>) -> Parse<'_, Parameter> {
    let (rest, ty) = ty(input)?;
    let (rest, declarator) = match rest.kind(0) {
        TokenKind::Comma | TokenKind::CloseParen => {
            declarator_after(rest, Ident { symbol: Symbol::EMPTY, span: ty.span })
        }
        _ => declarator(rest, Declared::Variable),
    }?;
    Ok((rest, Parameter { ty, declarator }))
}

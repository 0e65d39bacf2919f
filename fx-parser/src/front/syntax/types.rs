//! Types and their modifiers.

use nom::Parser;
use nom::combinator::{cut, opt};
use nom::multi::many0;
use nom::sequence::{delimited, preceded};

use super::ast::{BuiltinType, Expr, MAX_NESTING, Modifiers, ScalarType, Struct, Type, TypeKind};
use super::declaration::member;
use super::error::{Problem, braced};
use super::expression::{expression, template_argument};
use super::input::{Input, Parse, Rule, after, bracketed, name, path, token, unless};
use super::names::check_declared_name;
use super::scope::Declared;
use super::words::{Keyword, Reserved, Word};
use crate::diagnostic::Code;
use crate::front::token::{TokenFlags, TokenKind};

/// The most tokens in a type's name that [`type_name_length`] looks through.
const MAX_TYPE_NAME: usize = 64;

/// A modifier is one only before another word: `sample` and `linear` are also names.
fn at_modifier(input: Input<'_>) -> Option<Modifiers> {
    let Word::Modifier(modifier) = input.word(0) else { return None };
    let before_word = matches!(input.kind(1), TokenKind::Word | TokenKind::ColonColon);
    (before_word && input.context.scopes.get(input.peek(0).text) != Declared::Type).then_some(modifier)
}

fn at_unsigned(input: Input<'_>) -> bool {
    input.at_keyword(Keyword::Unsigned)
}

/// How many tokens the path that starts here takes, if one does.
fn path_length(input: Input<'_>) -> usize {
    let mut length = usize::from(input.kind(0) == TokenKind::ColonColon);
    while input.kind(length + 1) == TokenKind::ColonColon && length < MAX_TYPE_NAME {
        length += 2;
    }
    length + 1
}

/// How many tokens the type takes that is named here, if one is. A variable can hide a type's name,
/// except from a constructor's parentheses.
pub(super) fn type_name_length(input: Input<'_>) -> Option<usize> {
    let length = path_length(input);
    match input.context.scopes.get(input.peek(length - 1).text) {
        Declared::Type => return Some(length),
        Declared::Nothing => {}
        Declared::Variable if input.kind(length) == TokenKind::OpenParen => {}
        Declared::Variable | Declared::Function => return None,
    }
    match input.word(0) {
        Word::Vector | Word::Matrix | Word::Type(BuiltinType::Texture(Some(_)))
            if input.kind(1) == TokenKind::Less =>
        {
            (2..MAX_TYPE_NAME).find(|&ahead| input.kind(ahead) == TokenKind::Greater).map(|close| close + 1)
        }
        Word::Vector | Word::Matrix | Word::Type(_) => Some(1),
        _ => None,
    }
}

/// Whether a statement that starts here is a declaration. Two names in a row can be nothing else.
pub(super) fn at_declaration(input: Input<'_>) -> bool {
    if !input.is_name(0) && input.kind(0) != TokenKind::ColonColon {
        return input.at_reserved(Reserved::Struct);
    }
    let known = type_name_length(input);
    let length = known.unwrap_or_else(|| path_length(input));
    input.kind(length) == TokenKind::Word && !input.at_keyword(Keyword::Compile)
        || known.is_some() && input.kind(length) != TokenKind::OpenParen
}

/// Whether the `(` here starts a cast.
pub(super) fn at_cast(input: Input<'_>) -> bool {
    let inside = input.skip(1);
    if at_modifier(inside).is_some() || at_unsigned(inside) || inside.at_reserved(Reserved::Struct) {
        return true;
    }
    type_name_length(inside).is_some_and(|length| match inside.kind(length) {
        // `ColorArg1 = (Texture);` is no cast.
        TokenKind::CloseParen => inside.kind(length + 1) != TokenKind::Semicolon,
        kind => kind == TokenKind::OpenBracket,
    })
}

#[inline]
fn modifiers(mut input: Input<'_>, mut all: Modifiers) -> (Input<'_>, Modifiers) {
    while let Some(modifier) = at_modifier(input) {
        if all.contains(modifier) {
            input.complain(format!("`{}` is given twice", input.text()));
        }
        all |= modifier;
        input = input.skip(1);
    }
    (input, all)
}

pub(super) fn ty(input: Input<'_>) -> Parse<'_, Type> {
    let (start, before) = modifiers(input, Modifiers::empty());
    let (rest, kind) = type_kind(start)?;
    let span = start.span_to(rest);
    let (rest, modifiers) = modifiers(rest, before);
    let packing = start.peek(0).flags & (TokenFlags::PACK_ROWS | TokenFlags::PACK_COLUMNS);
    let pragma_row_major = (!packing.is_empty()).then_some(packing == TokenFlags::PACK_ROWS);
    Ok((rest, Type { modifiers, pragma_row_major, kind, span }))
}

fn type_kind(input: Input<'_>) -> Parse<'_, TypeKind> {
    let builtin = |builtin| Ok((input.skip(1), TypeKind::Builtin(builtin)));
    let has_arguments = input.kind(1) == TokenKind::Less;
    match input.word(0) {
        Word::Reserved(Reserved::Struct) => input.skip(1).nested(structure),
        _ if input.context.scopes.get(input.peek(0).text) == Declared::Type => {
            path.map(TypeKind::Named).parse(input)
        }
        Word::Vector if has_arguments => angled((element, size))
            .map(|(element, size)| TypeKind::Vector { element, size })
            .parse(input.skip(1)),
        Word::Matrix if has_arguments => angled((element, size, size))
            .map(|(element, rows, columns)| TypeKind::Matrix { element, rows, columns })
            .parse(input.skip(1)),
        Word::Type(BuiltinType::Texture(Some(dimension))) if has_arguments => {
            angled(element).map(|texel| TypeKind::Texture { dimension, texel }).parse(input.skip(1))
        }
        Word::Vector => builtin(BuiltinType::Vector(ScalarType::Float, 4)),
        Word::Matrix => builtin(BuiltinType::Matrix(ScalarType::Float, 4, 4)),
        Word::Type(ty) => {
            if input.text().starts_with("short") {
                let mut report = input.context.report.borrow_mut();
                report
                    .coded(Code::ReservedWord, input.span(), "`short` is a reserved word")
                    .help("write `int`");
            }
            builtin(ty)
        }
        Word::Keyword(Keyword::Unsigned) => unsigned(input.skip(1)),
        _ if input.is_name(0) || input.kind(0) == TokenKind::ColonColon => {
            path.map(TypeKind::Named).parse(input)
        }
        _ => Err(input.expected("a type")),
    }
}

fn angled<'a, T>(rule: impl Rule<'a, T>) -> impl Rule<'a, T> {
    cut(delimited(token(TokenKind::Less), rule, token(TokenKind::Greater)))
}

fn element(input: Input<'_>) -> Parse<'_, Box<Type>> {
    input.nested(|input| ty.map(Box::new).parse(input))
}

fn size(input: Input<'_>) -> Parse<'_, Box<Expr>> {
    preceded(token(TokenKind::Comma), template_argument).map(Box::new).parse(input)
}

/// What follows `unsigned`.
fn unsigned(input: Input<'_>) -> Parse<'_, TypeKind> {
    use ScalarType::{Int, Uint};
    let ty = match input.word(0) {
        Word::Type(BuiltinType::Scalar(Int)) => BuiltinType::Scalar(Uint),
        Word::Type(BuiltinType::Vector(Int, size)) => BuiltinType::Vector(Uint, size),
        Word::Type(BuiltinType::Matrix(Int, rows, columns)) => BuiltinType::Matrix(Uint, rows, columns),
        _ => return Err(input.expected("an `int` type after `unsigned`")),
    };
    Ok((input.skip(1), TypeKind::Builtin(ty)))
}

/// What follows `struct`.
fn structure(input: Input<'_>) -> Parse<'_, TypeKind> {
    if input.is_name(0) && !matches!(input.kind(1), TokenKind::OpenBrace | TokenKind::Colon) {
        return path.map(TypeKind::Named).parse(input);
    }
    let (rest, (name, base)) = (opt(name), after(TokenKind::Colon, path)).parse(input)?;
    let scopes = &input.context.scopes;
    if let Some(name) = name {
        check_declared_name(input);
        scopes.declare(name.symbol, Declared::Type);
    }
    let (rest, fields) = braced(rest, member)?;
    Ok((rest, TypeKind::Struct(Box::new(Struct { name, base, fields }))))
}

/// `[2][]`, or nothing.
#[inline]
pub(super) fn dimensions(input: Input<'_>) -> Parse<'_, Vec<Option<Expr>>> {
    // `many0` allocates even when it finds nothing.
    if input.kind(0) == TokenKind::OpenBracket { written_dimensions(input) } else { Ok((input, Vec::new())) }
}

fn written_dimensions(input: Input<'_>) -> Parse<'_, Vec<Option<Expr>>> {
    let (rest, dimensions) = many0(bracketed(unless(TokenKind::CloseBracket, expression))).parse(input)?;
    if dimensions.len() > MAX_NESTING as usize {
        return Err(input.failure(Problem::TooDeep));
    }
    Ok((rest, dimensions))
}

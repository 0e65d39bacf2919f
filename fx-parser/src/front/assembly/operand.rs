//! Registers with their modifiers, and numbers.

use super::cursor::{Cursor, Fault, Parsed};
use crate::bytecode::spelling::{MODIFIERS, NAMED_REGISTERS, meaning, prefixes};
use crate::bytecode::{Destination, Mask, Register, RegisterKind, Relative, Source, SourceModifier, Swizzle};
use crate::front::literal;
use crate::front::source::Span;
use crate::front::syntax::ast::Literal;
use crate::front::token::TokenKind;
use crate::ir::Profile;

/// An operand as it is written, whether it is read or written.
pub(super) struct Operand {
    pub span: Span,
    register: Register,
    relative: Option<Relative>,
    modifier: SourceModifier,
    /// None to four.
    components: Vec<u8>,
}

impl Operand {
    pub fn parse(cursor: &mut Cursor<'_>, profile: Profile) -> Parsed<Self> {
        let start = cursor.peek().span;
        let before = prefix(cursor)?;
        let (word, word_span) = cursor.expect(TokenKind::Word, "a register")?;
        let (name, mut after) = word.split_at(word.find('_').unwrap_or(word.len()));
        let is_indexed = cursor.eat(TokenKind::OpenBracket);
        let base = register(name, profile).or_else(|| {
            meaning(&prefixes(profile), name).filter(|_| is_indexed).map(|kind| Register::new(kind, 0))
        });
        let base =
            base.ok_or_else(|| Fault::new(word_span, format!("{profile} has no register `{name}`")))?;
        let (register, relative) = if is_indexed { index(cursor, base, profile)? } else { (base, None) };
        if after.is_empty() && cursor.peek_text().starts_with('_') {
            after = cursor.expect(TokenKind::Word, "a modifier")?.0;
        }
        let (components, last) = components(cursor)?;
        let (span, after) = (cursor.span_from(start), [after, last].concat().to_ascii_lowercase());
        let modifier = MODIFIERS.iter().find(|entry| entry.1 == (before, &after));
        let unknown = || Fault::new(span, format!("there is no modifier `{before}{name}{after}`"));
        Ok(Self { span, register, relative, modifier: modifier.ok_or_else(unknown)?.0, components })
    }

    pub fn source(&self) -> Source {
        let swizzle = swizzle(&self.components);
        Source { register: self.register, relative: self.relative, swizzle, modifier: self.modifier }
    }

    pub fn destination(&self) -> Parsed<Destination> {
        if self.modifier != SourceModifier::None {
            return Err(Fault::new(self.span, "a destination takes no modifier"));
        }
        if !self.components.is_sorted_by(|a, b| a < b) {
            return Err(Fault::new(self.span, "a write mask names each component once, in the order xyzw"));
        }
        let bits = self.components.iter().map(|component| 1 << component).reduce(|a, b| a | b);
        Ok(Destination {
            relative: self.relative,
            mask: bits.map_or(Mask::ALL, Mask),
            ..self.register.into()
        })
    }
}

/// A short one repeats its last component.
fn swizzle(components: &[u8]) -> Swizzle {
    let lanes = |last| Swizzle(std::array::from_fn(|lane| *components.get(lane).unwrap_or(last)));
    components.last().map_or(Swizzle::IDENTITY, lanes)
}

fn prefix(cursor: &mut Cursor<'_>) -> Parsed<&'static str> {
    if cursor.peek_text() == "1" && cursor.eat(TokenKind::Number) {
        return cursor.expect(TokenKind::Minus, "the `-` of `1-`").map(|_| "1-");
    }
    let signs = [(TokenKind::Minus, "-"), (TokenKind::Bang, "!")];
    Ok(signs.into_iter().find(|sign| cursor.eat(sign.0)).map_or("", |sign| sign.1))
}

/// Splits `oT3` into `oT` and `3`.
fn split_number(word: &str) -> (&str, &str) {
    word.split_at(word.trim_end_matches(|c: char| c.is_ascii_digit()).len())
}

fn register(name: &str, profile: Profile) -> Option<Register> {
    let (prefix, number) = split_number(name);
    meaning(&NAMED_REGISTERS, name)
        .or_else(|| Some(Register::new(meaning(&prefixes(profile), prefix)?, number.parse().ok()?)))
}

/// `.xyz` or `.rgb`, if it is here, and any modifier that is joined to it.
fn components<'a>(cursor: &mut Cursor<'a>) -> Parsed<(Vec<u8>, &'a str)> {
    if !cursor.eat(TokenKind::Dot) {
        return Ok((Vec::new(), ""));
    }
    let (word, span) = cursor.expect(TokenKind::Word, "components, such as `xyz`")?;
    let (letters, modifier) = word.split_at(word.find('_').unwrap_or(word.len()));
    let component = |letter: char| "xyzwrgba".find(letter.to_ascii_lowercase()).map(|at| at as u8 % 4);
    match letters.chars().map(component).collect::<Option<Vec<_>>>() {
        Some(components) if (1..=4).contains(&components.len()) => Ok((components, modifier)),
        _ => Err(Fault::new(span, format!("`{word}` is not one to four of xyzw or rgba"))),
    }
}

/// What follows a `[`: a sum of whole numbers, or of products of them, and at most one address register.
fn index(cursor: &mut Cursor<'_>, base: Register, profile: Profile) -> Parsed<(Register, Option<Relative>)> {
    let start = cursor.peek().span;
    let (mut sum, mut relative) = (i64::from(base.index), None);
    loop {
        if cursor.peek().kind == TokenKind::Word && relative.is_none() {
            relative = Some(address(cursor, profile)?);
        } else {
            if cursor.peek().kind == TokenKind::Minus {
                cursor.doubt(cursor.peek().span, "an index only adds");
            }
            sum = sum.saturating_add(product(cursor)?);
        }
        // A minus is left for the number that it negates.
        if !cursor.eat(TokenKind::Plus) && cursor.peek().kind != TokenKind::Minus {
            break;
        }
    }
    let index = sum
        .try_into()
        .map_err(|_| Fault::new(cursor.span_from(start), format!("there is no register {sum}")))?;
    cursor.expect(TokenKind::CloseBracket, "`]`")?;
    Ok((Register { index, ..base }, relative))
}

fn product(cursor: &mut Cursor<'_>) -> Parsed<i64> {
    let mut product = i64::from(integer(cursor)?);
    while cursor.eat(TokenKind::Star) {
        product = product.saturating_mul(integer(cursor)?.into());
    }
    Ok(product)
}

fn address(cursor: &mut Cursor<'_>, profile: Profile) -> Parsed<Relative> {
    let (name, start) = cursor.expect(TokenKind::Word, "a0 or aL")?;
    let (components, modifier) = components(cursor)?;
    match (register(name, profile), &components[..], modifier) {
        (Some(register @ Register { kind: RegisterKind::Address, .. }), _, "") => {
            Ok(Relative { register, swizzle: swizzle(&components) })
        }
        (Some(register @ Register { kind: RegisterKind::Loop, .. }), [] | [0], "") => {
            if !components.is_empty() {
                cursor.doubt(cursor.span_from(start), "aL has no components");
            }
            Ok(Relative::new(register, 0))
        }
        _ => {
            Err(Fault::new(cursor.span_from(start), "an index is a whole number, one component of a0, or aL"))
        }
    }
}

pub(super) fn number(cursor: &mut Cursor<'_>) -> Parsed<f64> {
    let is_negative = !cursor.eat(TokenKind::Plus) && cursor.eat(TokenKind::Minus);
    let (text, span) = cursor.expect(TokenKind::Number, "a number")?;
    // A leading zero does not mean octal here.
    let value = text.trim_end_matches(['f', 'F']).parse().ok().or_else(|| match literal::number(text)? {
        Literal::Float(value, _) => Some(value),
        Literal::Int(value) | Literal::Uint(value) => Some(value.into()),
        Literal::Bool(_) => None,
    });
    let value: f64 = value.ok_or_else(|| Fault::new(span, format!("`{text}` is not a number")))?;
    Ok(if is_negative { -value } else { value })
}

pub(super) fn integer(cursor: &mut Cursor<'_>) -> Parsed<i32> {
    let start = cursor.peek().span;
    let value = number(cursor)?;
    let is_whole = f64::from(value as i32) == value;
    is_whole
        .then_some(value as i32)
        .ok_or_else(|| Fault::new(cursor.span_from(start), "expected a 32-bit integer"))
}

pub(super) fn boolean(cursor: &mut Cursor<'_>) -> Parsed<bool> {
    let (word, span) = cursor.expect(TokenKind::Word, "`true` or `false`")?;
    word.to_ascii_lowercase()
        .parse()
        .map_err(|_| Fault::new(span, format!("expected `true` or `false`, found `{word}`")))
}

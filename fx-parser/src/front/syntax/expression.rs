//! Expressions, by precedence climbing.

use nom::Parser;
use nom::combinator::cut;
use nom::multi::separated_list1;
use nom::sequence::{preceded, separated_pair};

use super::ast::{BinaryOp, Expr, ExprKind, Ident, Literal, UnaryOp};
use super::effect;
use super::input::{Input, Parse, bracketed, parenthesised, parenthesised_list, path, token, word};
use super::types::{at_cast, dimensions, ty, type_name_length};
use super::words::{Reserved, Word};
use crate::front::literal;
use crate::front::operator::{self, Precedence};
use crate::front::token::{Token, TokenKind};

/// The expression made of the tokens from `start` up to `rest`.
#[inline(always)]
pub(super) fn node<'a>(start: Input<'a>, rest: Input<'a>, kind: ExprKind) -> Parse<'a, Expr> {
    start.grow_expression()?;
    Ok((rest, Expr { kind, span: start.span_to(rest) }))
}

/// An expression that may hold the comma operator.
pub(super) fn expression(input: Input<'_>) -> Parse<'_, Expr> {
    input.nested_expression(|input| {
        let (rest, first) = assignment(input)?;
        if rest.kind(0) == TokenKind::Comma {
            sequence(input, rest.skip(1), first)
        } else {
            Ok((rest, first))
        }
    })
}

fn sequence<'a>(start: Input<'a>, input: Input<'a>, first: Expr) -> Parse<'a, Expr> {
    let (rest, mut operands) = separated_list1(token(TokenKind::Comma), cut(assignment)).parse(input)?;
    operands.insert(0, first);
    node(start, rest, ExprKind::Sequence(operands))
}

/// An expression that ends at a comma.
pub(super) fn assignment(input: Input<'_>) -> Parse<'_, Expr> {
    use TokenKind::{CloseBracket, CloseParen, Comma, Semicolon};
    if matches!(input.kind(1), Comma | CloseParen | Semicolon | CloseBracket)
        && let Some(leaf) = leaf(input, 2)
    {
        return Ok((input.skip(1), leaf));
    }
    input.nested_expression(|input| {
        let (rest, left) = binary(input, operator::LOOSEST)?;
        match (rest.kind(0), operator::compound(rest.kind(0))) {
            (TokenKind::Question, _) => conditional(input, rest.skip(1), left),
            (TokenKind::Equal, op) | (_, op @ Some(_)) => {
                let (rest, value) = assignment(rest.skip(1))?;
                node(input, rest, ExprKind::Assign { op, target: Box::new(left), value: Box::new(value) })
            }
            _ => Ok((rest, left)),
        }
    })
}

/// The plain name or the number here, with no suffix. It is spared the `parsers` that would lead to it.
#[inline(always)]
fn leaf(input: Input<'_>, parsers: u32) -> Option<Expr> {
    if !input.has_room_for(parsers) {
        return None;
    }
    let &Token { kind, text: symbol, span, .. } = input.peek(0);
    let kind = match (kind, input.word(0)) {
        (TokenKind::Number, _) => ExprKind::Literal(number(input)),
        (TokenKind::Word, Word::Plain) => ExprKind::Name(Ident { symbol, span }.into()),
        _ => return None,
    };
    input.note_leaf();
    Some(Expr { kind, span })
}

fn conditional<'a>(start: Input<'a>, input: Input<'a>, condition: Expr) -> Parse<'a, Expr> {
    let (rest, (then, otherwise)) =
        separated_pair(expression.map(Box::new), token(TokenKind::Colon), assignment.map(Box::new))
            .parse(input)?;
    node(start, rest, ExprKind::Conditional { condition: Box::new(condition), then, otherwise })
}

/// An expression that ends at a `>`.
pub(super) fn template_argument(input: Input<'_>) -> Parse<'_, Expr> {
    input.nested_expression(|input| binary(input, operator::ADDITIVE))
}

fn binary_operator(input: Input<'_>, loosest: Precedence) -> Option<(BinaryOp, Precedence)> {
    let (op, precedence) = operator::binary(input.kind(0))?;
    // With no operand after it, a `>` closes a state's `<value>`.
    let closes = op == BinaryOp::Greater
        && matches!(input.kind(1), TokenKind::Semicolon | TokenKind::Comma | TokenKind::CloseBrace);
    (precedence >= loosest && !closes).then_some((op, precedence))
}

fn binary(start: Input<'_>, loosest: Precedence) -> Parse<'_, Expr> {
    let (mut input, first) = first_operand(start)?;
    let mut rest = Vec::new();
    while let Some((op, precedence)) = binary_operator(input, loosest) {
        let operand;
        (input, operand) = input.skip(1).nested_expression(|input| binary(input, precedence + 1))?;
        // Most chains have one link, and a list that grew would have room for four.
        if rest.is_empty() {
            rest.reserve_exact(1);
        }
        rest.push((op, operand));
    }
    if rest.is_empty() {
        return Ok((input, first));
    }
    node(start, input, ExprKind::Binary { first: Box::new(first), rest })
}

fn first_operand(input: Input<'_>) -> Parse<'_, Expr> {
    use TokenKind::{ColonColon, Dot, MinusMinus, OpenBracket, OpenParen, PlusPlus};
    let goes_on = matches!(input.kind(1), ColonColon | Dot | MinusMinus | OpenBracket | OpenParen | PlusPlus);
    if !goes_on && let Some(leaf) = leaf(input, 1) {
        return Ok((input.skip(1), leaf));
    }
    unary(input)
}

fn unary(input: Input<'_>) -> Parse<'_, Expr> {
    input.nested_expression(|input| {
        let op = match input.kind(0) {
            TokenKind::Plus => UnaryOp::Plus,
            TokenKind::Minus => UnaryOp::Negate,
            TokenKind::Bang => UnaryOp::Not,
            TokenKind::Tilde => UnaryOp::BitNot,
            TokenKind::PlusPlus => UnaryOp::PreIncrement,
            TokenKind::MinusMinus => UnaryOp::PreDecrement,
            TokenKind::OpenParen if at_cast(input) => return cast(input),
            _ => return postfix(input),
        };
        let (rest, operand) = unary(input.skip(1))?;
        node(input, rest, ExprKind::Unary(op, Box::new(operand)))
    })
}

fn cast(input: Input<'_>) -> Parse<'_, Expr> {
    let (rest, (ty, dimensions)) =
        input.nested(|input| parenthesised((ty.map(Box::new), dimensions)).parse(input))?;
    let (rest, value) = unary(rest)?;
    node(input, rest, ExprKind::Cast { ty, dimensions, value: Box::new(value) })
}

fn postfix(start: Input<'_>) -> Parse<'_, Expr> {
    let (mut input, mut operand) = primary(start)?;
    while let TokenKind::Dot | TokenKind::OpenBracket | TokenKind::PlusPlus | TokenKind::MinusMinus =
        input.kind(0)
    {
        let (rest, kind) = suffix(input, Box::new(operand))?;
        (input, operand) = node(start, rest, kind)?;
    }
    Ok((input, operand))
}

fn suffix(input: Input<'_>, object: Box<Expr>) -> Parse<'_, ExprKind> {
    match input.kind(0) {
        TokenKind::PlusPlus => Ok((input.skip(1), ExprKind::Unary(UnaryOp::PostIncrement, object))),
        TokenKind::MinusMinus => Ok((input.skip(1), ExprKind::Unary(UnaryOp::PostDecrement, object))),
        TokenKind::OpenBracket => {
            let (rest, index) = bracketed(expression).parse(input)?;
            Ok((rest, ExprKind::Index(object, Box::new(index))))
        }
        _ => match preceded(token(TokenKind::Dot), word).parse(input)? {
            (rest, method) if rest.kind(0) == TokenKind::OpenParen => {
                let (rest, arguments) = arguments(rest)?;
                Ok((rest, ExprKind::Method { object, method, arguments }))
            }
            (rest, member) => Ok((rest, ExprKind::Member(object, member))),
        },
    }
}

pub(super) fn arguments(input: Input<'_>) -> Parse<'_, Vec<Expr>> {
    parenthesised_list(input, assignment)
}

fn primary(input: Input<'_>) -> Parse<'_, Expr> {
    let constant = |literal| Ok((input.skip(1), ExprKind::Literal(literal)));
    let (rest, kind) = match (input.kind(0), input.word(0)) {
        (TokenKind::OpenParen, _) => return parenthesised(expression).parse(input),
        (TokenKind::Number, _) => constant(number(input)),
        (TokenKind::Character, _) => constant(Literal::Int(literal::character(input.text()))),
        (TokenKind::String, _) => Ok(strings(input)),
        (_, Word::Reserved(Reserved::True)) => constant(Literal::Bool(true)),
        (_, Word::Reserved(Reserved::False)) => constant(Literal::Bool(false)),
        (_, Word::Reserved(_)) => Err(input.expected("an expression")),
        (_, Word::Keyword(keyword)) => effect::object(input, keyword).unwrap_or_else(|| named(input)),
        (TokenKind::Word | TokenKind::ColonColon, _) => named(input),
        _ => Err(input.expected("an expression")),
    }?;
    node(input, rest, kind)
}

fn number(input: Input<'_>) -> Literal {
    literal::number(input.text()).unwrap_or_else(|| {
        input.complain(format!("`{}` is not a valid number", input.text()));
        Literal::Int(0)
    })
}

fn strings(mut input: Input<'_>) -> (Input<'_>, ExprKind) {
    let mut text = String::new();
    while input.kind(0) == TokenKind::String {
        literal::push_unquoted(&mut text, input.text());
        input = input.skip(1);
    }
    (input, ExprKind::String(text))
}

/// A variable, a call or a constructor.
fn named(input: Input<'_>) -> Parse<'_, ExprKind> {
    let may_construct =
        matches!(input.kind(1), TokenKind::OpenParen | TokenKind::Less | TokenKind::ColonColon)
            || input.kind(0) == TokenKind::ColonColon;
    if may_construct
        && type_name_length(input).is_some_and(|length| input.kind(length) == TokenKind::OpenParen)
    {
        let (rest, ty) = ty.map(Box::new).parse(input)?;
        let (rest, arguments) = arguments(rest)?;
        return Ok((rest, ExprKind::Construct { ty, arguments }));
    }
    match path(input)? {
        (rest, function) if rest.kind(0) == TokenKind::OpenParen => {
            let (rest, arguments) = arguments(rest)?;
            Ok((rest, ExprKind::Call { function, arguments }))
        }
        (rest, path) => Ok((rest, ExprKind::Name(path))),
    }
}

/// The value of a variable or a state: an expression, `<expression>` or `{ list }`.
pub(super) fn initializer(input: Input<'_>) -> Parse<'_, Expr> {
    match input.kind(0) {
        TokenKind::OpenBrace => list(input, initializer),
        TokenKind::Less => {
            let (rest, value) = assignment(input.skip(1))?;
            Ok((token(TokenKind::Greater).parse(rest)?.0, value))
        }
        _ => assignment(input),
    }
}

/// `{ element, element }`, perhaps with a comma after the last.
pub(super) fn list<'a>(start: Input<'a>, element: fn(Input<'a>) -> Parse<'a, Expr>) -> Parse<'a, Expr> {
    start.nested_expression(|_| {
        let (mut input, mut elements) = (start.skip(1), Vec::new());
        while input.kind(0) != TokenKind::CloseBrace {
            let (rest, value) = element(input)?;
            elements.push(value);
            input = match rest.kind(0) {
                TokenKind::Comma => rest.skip(1),
                TokenKind::CloseBrace => rest,
                _ => return Err(rest.expected("`,` or `}`")),
            };
        }
        node(start, input.skip(1), ExprKind::List(elements))
    })
}

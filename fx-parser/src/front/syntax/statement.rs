//! Statements.

use nom::Parser;
use nom::combinator::{cut, opt};
use nom::multi::many0;
use nom::sequence::terminated;

use super::ast::{Attribute, Block, Case, Expr, Stmt, StmtKind};
use super::declaration::declaration;
use super::error::{braced, recovering, semicolon};
use super::expression::{arguments, expression};
use super::input::{Input, Parse, bracketed, parenthesised, token, unless, word};
use super::types::at_declaration;
use super::words::{Reserved, Word};
use crate::front::token::TokenKind;

pub(super) fn attributes(input: Input<'_>) -> Parse<'_, Vec<Attribute>> {
    // `many0` allocates even when it finds nothing.
    if input.kind(0) != TokenKind::OpenBracket {
        return Ok((input, Vec::new()));
    }
    let attribute = (word, opt(arguments))
        .map(|(name, arguments)| Attribute { name, arguments: arguments.unwrap_or_default() });
    many0(bracketed(attribute)).parse(input)
}

pub(super) fn block(input: Input<'_>) -> Parse<'_, Block> {
    let (rest, statements) = input.context.scopes.within(|| braced(input, statement))?;
    Ok((rest, Block { statements, end: rest.previous_span() }))
}

fn statement(input: Input<'_>) -> Parse<'_, Stmt> {
    let (start, attributes) = attributes(input)?;
    let (rest, kind) = start.nested(statement_rule(start))?;
    Ok((rest, Stmt { attributes, kind, span: start.span() }))
}

/// Chooses by the first token. Calling the choice from outside keeps the stack frames of nesting small.
fn statement_rule(input: Input<'_>) -> fn(Input<'_>) -> Parse<'_, StmtKind> {
    match (input.kind(0), input.word(0)) {
        (TokenKind::OpenBrace, _) => |input| block.map(StmtKind::Block).parse(input),
        (_, Word::Reserved(Reserved::If)) => if_statement,
        (_, Word::Reserved(Reserved::For)) => for_statement,
        (_, Word::Reserved(Reserved::While)) => while_statement,
        (_, Word::Reserved(Reserved::Do)) => do_statement,
        (_, Word::Reserved(Reserved::Switch)) => switch_statement,
        (_, Word::Reserved(Reserved::Break)) => |input| jump(input, StmtKind::Break),
        (_, Word::Reserved(Reserved::Continue)) => |input| jump(input, StmtKind::Continue),
        (_, Word::Reserved(Reserved::Discard)) => |input| jump(input, StmtKind::Discard),
        (_, Word::Reserved(Reserved::Return)) => |input| {
            terminated(unless(TokenKind::Semicolon, expression), semicolon)
                .map(StmtKind::Return)
                .parse(input.skip(1))
        },
        _ => simple_statement,
    }
}

fn jump(input: Input<'_>, kind: StmtKind) -> Parse<'_, StmtKind> {
    Ok((semicolon(input.skip(1))?.0, kind))
}

/// A declaration, an expression or nothing, and its semicolon.
fn simple_statement(input: Input<'_>) -> Parse<'_, StmtKind> {
    if input.kind(0) == TokenKind::Semicolon {
        Ok((input.skip(1), StmtKind::Empty))
    } else if at_declaration(input) {
        declaration.map(StmtKind::Declaration).parse(input)
    } else {
        terminated(expression, semicolon).map(StmtKind::Expr).parse(input)
    }
}

/// The parenthesised expression after the keyword that is here.
fn header(input: Input<'_>) -> Parse<'_, Expr> {
    parenthesised(expression).parse(input.skip(1))
}

fn body(input: Input<'_>) -> Parse<'_, Box<Stmt>> {
    statement(input).map(|(rest, statement)| (rest, Box::new(statement)))
}

fn if_statement(mut input: Input<'_>) -> Parse<'_, StmtKind> {
    let mut branches = Vec::new();
    loop {
        let (rest, condition) = header(input)?;
        let (rest, then) = statement(rest)?;
        branches.push((condition, then));
        if !rest.at_reserved(Reserved::Else) {
            return Ok((rest, StmtKind::If { branches, otherwise: None }));
        }
        input = rest.skip(1);
        if !input.at_reserved(Reserved::If) {
            let (rest, otherwise) = body(input)?;
            return Ok((rest, StmtKind::If { branches, otherwise: Some(otherwise) }));
        }
    }
}

fn for_statement(input: Input<'_>) -> Parse<'_, StmtKind> {
    let span = input.skip(2).span();
    let init = simple_statement.map(|kind| Box::new(Stmt { attributes: Vec::new(), kind, span }));
    let clause = |close| unless(close, expression.map(Box::new));
    let condition = terminated(clause(TokenKind::Semicolon), token(TokenKind::Semicolon));
    let (rest, (init, condition, step)) =
        parenthesised((init, condition, clause(TokenKind::CloseParen))).parse(input.skip(1))?;
    let (rest, body) = body(rest)?;
    Ok((rest, StmtKind::For { init, condition, step, body }))
}

fn while_statement(input: Input<'_>) -> Parse<'_, StmtKind> {
    (header, body).map(|(condition, body)| StmtKind::While { condition, body }).parse(input)
}

fn do_statement(input: Input<'_>) -> Parse<'_, StmtKind> {
    let (rest, body) = body(input.skip(1))?;
    if !rest.at_reserved(Reserved::While) {
        return Err(rest.expected("`while`"));
    }
    let (rest, condition) = terminated(header, semicolon).parse(rest)?;
    Ok((rest, StmtKind::DoWhile { body, condition }))
}

fn switch_statement(input: Input<'_>) -> Parse<'_, StmtKind> {
    let (rest, selector) = header(input)?;
    let (rest, cases) = input.context.scopes.within(|| braced(rest, case))?;
    Ok((rest, StmtKind::Switch { selector, cases }))
}

fn case(input: Input<'_>) -> Parse<'_, Case> {
    let (rest, value) = match input.word(0) {
        Word::Reserved(Reserved::Case) => expression.map(Some).parse(input.skip(1))?,
        Word::Reserved(Reserved::Default) => (input.skip(1), None),
        _ => return Err(input.expected("`case` or `default`")),
    };
    let (rest, _) = cut(token(TokenKind::Colon)).parse(rest)?;
    let at_end = |next: Input<'_>| {
        next.kind(0) == TokenKind::CloseBrace
            || matches!(next.word(0), Word::Reserved(Reserved::Case | Reserved::Default))
    };
    let (rest, statements) = recovering(rest, at_end, statement)?;
    Ok((rest, Case { value, statements, span: input.span() }))
}

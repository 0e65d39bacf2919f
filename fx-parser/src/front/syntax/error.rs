//! Syntax errors, and going on after one.

use nom::Parser;
use nom::error::{ErrorKind, ParseError};

use super::input::{Input, Parse, Rule, token};
use super::words::Reserved;
use crate::front::token::TokenKind;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Problem {
    Missing(TokenKind),
    /// Something else should be here, such as "an expression".
    Expected(&'static str),
    /// This bracket is open at the end of the source.
    Unclosed,
    TooDeep,
    /// There are too many errors to go on.
    Exhausted,
}

/// nom's error type. It is small and cheap, since every `opt` that finds nothing makes one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fault {
    /// The index of the token at fault.
    offset: usize,
    problem: Problem,
}

impl ParseError<Input<'_>> for Fault {
    fn from_error_kind(input: Input<'_>, _: ErrorKind) -> Self {
        input.fault(Problem::Expected("something else"))
    }

    fn append(_: Input<'_>, _: ErrorKind, other: Self) -> Self {
        other
    }
}

impl Input<'_> {
    fn fault(self, problem: Problem) -> Fault {
        Fault { offset: self.offset(), problem }
    }

    /// An error after which another alternative may be tried.
    pub(super) fn mismatch(self, problem: Problem) -> nom::Err<Fault> {
        nom::Err::Error(self.fault(problem))
    }

    pub(super) fn expected(self, what: &'static str) -> nom::Err<Fault> {
        self.mismatch(Problem::Expected(what))
    }

    pub(super) fn failure(self, problem: Problem) -> nom::Err<Fault> {
        nom::Err::Failure(self.fault(problem))
    }

    /// Reports an error at this token that does not disturb the parse.
    pub(super) fn complain(self, message: impl Into<String>) {
        self.context.report.borrow_mut().error(self.span(), message);
    }

    fn report(self, problem: Problem) {
        let mut report = self.context.report.borrow_mut();
        let (next, text) = (self.peek(0), self.text());
        let found = match next.kind {
            TokenKind::End => "the end of the source".into(),
            TokenKind::String => "a string".into(),
            _ => format!("`{text}`"),
        };
        match (problem, next.kind) {
            (Problem::Exhausted, _) => return,
            (Problem::TooDeep, _) => report
                .error(next.span, "this is nested too deeply")
                .help("move a part of it into a variable or a function"),
            (Problem::Unclosed, _) => report.error(next.span, format!("this `{text}` is never closed")),
            (_, TokenKind::OpenString) => report.error(next.span, "this string is not closed on its line"),
            (_, TokenKind::Stray) => report.error(next.span, format!("`{text}` has no meaning in an effect")),
            (Problem::Expected(what), _) => {
                report.error(next.span, format!("expected {what}, found {found}"))
            }
            (Problem::Missing(kind), _) => {
                // What is missing belongs at the end of the line before, not at the start of this one.
                let span = if next.starts_line() { self.previous_span().after() } else { next.span };
                report.error(
                    span,
                    format!("expected `{}`, found {found}", kind.punctuation().unwrap_or_default()),
                )
            }
        };
    }
}

/// A `;`. One that is missing at the end of a line is reported and taken as read.
pub(super) fn semicolon(input: Input<'_>) -> Parse<'_, ()> {
    match input.kind(0) {
        TokenKind::Semicolon => return Ok((input.skip(1), ())),
        TokenKind::CloseBrace => {}
        TokenKind::Word if input.peek(0).starts_line() => {}
        _ => return Err(input.failure(Problem::Missing(TokenKind::Semicolon))),
    }
    input.report(Problem::Missing(TokenKind::Semicolon));
    Ok((input, ()))
}

/// Parses `rule` again and again up to where `at_end` holds, or to the end of the source.
/// What does not parse is reported and skipped, and so are needless semicolons, in silence.
pub(super) fn recovering<'a, T>(
    mut input: Input<'a>,
    at_end: impl Fn(Input<'a>) -> bool,
    mut rule: impl Rule<'a, T>,
) -> Parse<'a, Vec<T>> {
    let mut values = Vec::new();
    while !at_end(input) && input.kind(0) != TokenKind::End {
        if input.kind(0) == TokenKind::Semicolon {
            input = input.skip(1);
            continue;
        }
        input = match rule.parse(input) {
            Ok((rest, value)) => {
                values.push(value);
                rest
            }
            Err(error) => recover(input, error)?,
        };
    }
    Ok((input, values))
}

/// What was not passed over.
#[expect(clippy::filter_map_identity, reason = "unlike `flatten`, it collects in place")]
pub(super) fn present<T>(values: Vec<Option<T>>) -> Vec<T> {
    values.into_iter().filter_map(|value| value).collect()
}

/// `{ rule rule .. }`, recovering from errors.
pub(super) fn braced<'a, T>(input: Input<'a>, rule: impl Rule<'a, T>) -> Parse<'a, Vec<T>> {
    let (inside, _) = token(TokenKind::OpenBrace).parse(input)?;
    let (rest, values) = recovering(inside, |next| next.kind(0) == TokenKind::CloseBrace, rule)?;
    match rest.kind(0) {
        TokenKind::CloseBrace => Ok((rest.skip(1), values)),
        _ => Err(input.failure(Problem::Unclosed)),
    }
}

/// Reports the error of the construct that begins at `start`, and finds where the next one begins.
fn recover(start: Input<'_>, error: nom::Err<Fault>) -> Result<Input<'_>, nom::Err<Fault>> {
    let (nom::Err::Error(fault) | nom::Err::Failure(fault)) = error else { return Err(error) };
    start.skip(fault.offset - start.offset()).report(fault.problem);
    let hopeless = matches!(fault.problem, Problem::TooDeep | Problem::Unclosed | Problem::Exhausted);
    if hopeless || start.context.report.borrow().is_full() {
        return Err(start.failure(Problem::Exhausted));
    }

    let (mut braces, mut in_for_header) = (0usize, false);
    let mut input = start;
    loop {
        let ends = match input.kind(0) {
            TokenKind::End => return Err(start.failure(Problem::Exhausted)),
            TokenKind::CloseBrace if braces == 0 => {
                return Ok(if input.offset() == start.offset() { input.skip(1) } else { input });
            }
            TokenKind::CloseBrace => {
                braces -= 1;
                true
            }
            TokenKind::OpenBrace => {
                braces += 1;
                false
            }
            kind => kind == TokenKind::Semicolon,
        };
        in_for_header = input.at_reserved(Reserved::For)
            || (in_for_header && input.kind(0) != TokenKind::OpenBrace && !input.peek(1).starts_line());
        input = input.skip(1);
        let goes_on = input.at_reserved(Reserved::Else) || input.kind(0) == TokenKind::Comma;
        if ends && braces == 0 && !in_for_header && !goes_on && input.offset() > fault.offset {
            return Ok(input);
        }
    }
}

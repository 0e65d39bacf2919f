//! Reads the tokens of assembly. A line break only ends a `;` comment, so a macro may hold many instructions.

use super::Extent;
use crate::diagnostic::Report;
use crate::front::source::Span;
use crate::front::symbol::Interner;
use crate::front::token::{Token, TokenKind};

pub(super) struct Fault {
    span: Span,
    message: String,
}

impl Fault {
    pub fn new(span: Span, message: impl Into<String>) -> Self {
        Self { span, message: message.into() }
    }

    pub fn report(self, report: &mut Report) {
        report.error(self.span, self.message);
    }
}

pub(super) type Parsed<T> = Result<T, Fault>;

pub(super) struct Cursor<'a> {
    tokens: Vec<Token>,
    next: usize,
    end: Token,
    interner: &'a Interner,
    /// What has been understood, though Microsoft's assembler refuses it.
    pub doubts: Vec<(Span, &'static str)>,
}

impl<'a> Cursor<'a> {
    pub fn new(tokens: &[Token], whole: Span, interner: &'a Interner) -> Self {
        let mut extent = Extent::default();
        let mut tokens = tokens.to_vec();
        tokens.retain(|&token| {
            let is_code = !extent.is_comment(token);
            extent.ends_at(token, None);
            is_code
        });
        let end = Token::end(tokens.last().map_or(whole, |last| last.span.after()));
        Self { tokens, next: 0, end, interner, doubts: Vec::new() }
    }

    pub fn doubt(&mut self, span: Span, message: &'static str) {
        self.doubts.push((span, message));
    }

    pub fn position(&self) -> usize {
        self.next
    }

    pub fn is_at_end(&self) -> bool {
        self.next == self.tokens.len()
    }

    pub fn peek(&self) -> Token {
        self.tokens.get(self.next).copied().unwrap_or(self.end)
    }

    pub fn peek_text(&self) -> &'a str {
        self.peek().spelling(self.interner)
    }

    /// From `start` to the token last taken.
    pub fn span_from(&self, start: Span) -> Span {
        self.tokens[..self.next].last().map_or(start, |last| start.to(last.span))
    }

    pub fn eat(&mut self, kind: TokenKind) -> bool {
        // Not `next += usize::from(found)`: an optimised build of rustc 1.95 drops that sum where this is inlined.
        if self.peek().kind != kind {
            return false;
        }
        self.next += 1;
        true
    }

    /// Takes a token of `kind`, and gives its text. `what` describes it in the error.
    pub fn expect(&mut self, kind: TokenKind, what: &str) -> Parsed<(&'a str, Span)> {
        let (text, span) = (self.peek_text(), self.peek().span);
        if self.eat(kind) {
            return Ok((text, span));
        }
        let found = if self.is_at_end() { "the end of the shader".to_owned() } else { format!("`{text}`") };
        Err(Fault::new(span, format!("expected {what}, found {found}")))
    }

    /// Takes the tokens up to the next white space.
    pub fn unspaced_text(&mut self) -> (String, Span) {
        let (start, mut text) = (self.peek().span, String::new());
        while !self.is_at_end() && (text.is_empty() || !self.peek().is_spaced()) {
            text.push_str(self.peek_text());
            self.next += 1;
        }
        (text, self.span_from(start))
    }

    /// Moves to the next line, after an error in the instruction at `start`.
    pub fn recover(&mut self, start: usize) {
        self.next = self.next.max(start + 1);
        self.next += self.tokens[self.next..].iter().take_while(|token| !token.starts_line()).count();
    }
}

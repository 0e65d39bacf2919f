//! Cuts text into tokens, on demand, so that what a conditional leaves out is never tokenised.

use std::rc::Rc;
use std::sync::Arc;

use memchr::{memchr_iter, memchr2_iter, memchr3};

use super::rules::{Rule, Rules};
use crate::front::source::Span;
use crate::front::symbol::{Interner, Symbol};
use crate::front::token::{Token, TokenFlags, TokenKind};

/// No-break space, ideographic space, and the byte order mark of a file that was appended to another.
const WIDE_SPACES: [&str; 3] = ["\u{a0}", "\u{3000}", "\u{feff}"];

pub(super) struct Lexer {
    text: Arc<str>,
    /// The offset of `text` in the source map.
    base: u32,
    position: usize,
    /// The white space seen since the last token.
    spacing: TokenFlags,
    /// A `/*` that ran to the end of the text.
    pub(super) open_comment: Option<Span>,
    /// Whether the rest of the line is a `;` comment.
    pub(super) in_assembly_comment: bool,
    rules: Rc<Rules>,
}

impl Lexer {
    pub(super) fn new(text: Arc<str>, base: u32, rules: Rc<Rules>) -> Self {
        Self {
            text,
            base,
            position: 0,
            spacing: TokenFlags::STARTS_LINE,
            open_comment: None,
            in_assembly_comment: false,
            rules,
        }
    }

    fn rest(&self) -> &[u8] {
        &self.text.as_bytes()[self.position..]
    }

    /// Where it has got to.
    pub(super) fn here(&self) -> Span {
        self.span(0)
    }

    fn span(&self, length: usize) -> Span {
        let start = self.base + self.position as u32;
        Span::new(start, start + length as u32)
    }

    /// The next token, or `End` at the end of the text.
    #[inline(always)]
    pub(super) fn next(&mut self, interner: &mut Interner) -> Token {
        self.skip_space(true);
        self.token(interner)
    }

    /// Hands tokens and their lengths to `accept` until it refuses one, or one comes that takes more than a look at its own bytes.
    /// That one is left for [`Self::next`], which would give the same tokens more slowly.
    #[inline(always)]
    pub(super) fn take_plain(
        &mut self,
        interner: &mut Interner,
        mut accept: impl FnMut(Token, usize) -> bool,
    ) {
        let (text, mut position, mut flags) = (&*self.text, self.position, self.spacing);
        loop {
            let rest = &text.as_bytes()[position..];
            let (kind, length) = match rest {
                [b' ' | b'\t', after @ ..] => {
                    position += 1 + run(after, |byte| byte == b' ' || byte == b'\t');
                    flags |= TokenFlags::AFTER_SPACE;
                    continue;
                }
                [b'\n', ..] => {
                    position += 1;
                    flags |= TokenFlags::SPACING;
                    continue;
                }
                [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => (TokenKind::Word, run(rest, is_word_byte)),
                [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => (TokenKind::Number, number_length(rest)),
                [b'#', ..] | [b'/', b'/' | b'*', ..] | [b':', b':', ..] => break,
                _ => match TokenKind::punctuator(rest) {
                    Some(punctuator) => punctuator,
                    None => break,
                },
            };
            let spelled = match (kind, &rest[length..]) {
                (TokenKind::Word | TokenKind::Number, [b'\\', ..] | [b':', b':', ..]) => break,
                (TokenKind::Word | TokenKind::Number, _) => {
                    interner.intern(&text[position..position + length])
                }
                _ => Symbol::EMPTY,
            };
            let start = self.base + position as u32;
            if !accept(
                Token { kind, flags, text: spelled, span: Span::new(start, start + length as u32) },
                length,
            ) {
                break;
            }
            (position, flags) = (position + length, TokenFlags::empty());
        }
        (self.position, self.spacing) = (position, flags);
    }

    /// The next token, or `End` at the end of the line.
    pub(super) fn next_in_line(&mut self, interner: &mut Interner) -> Token {
        self.skip_space(false);
        self.token(interner)
    }

    /// The next token of the line, where a word ends at a backslash. Shipped headers rely on that for the name
    /// in a `#define`, with the body at the very start of the next line.
    pub(super) fn unspliced_in_line(&mut self, interner: &mut Interner) -> Token {
        self.skip_space(false);
        let length = run(self.rest(), is_word_byte);
        match self.rest() {
            [first, ..]
                if !first.is_ascii_digit() && length > 0 && self.rest()[length..].starts_with(b"\\\n") =>
            {
                let text = interner.intern(&self.text[self.position..self.position + length]);
                self.take(TokenKind::Word, text, length)
            }
            _ => self.token(interner),
        }
    }

    /// Takes `<name>` or `"name"` from the line. A backslash in it is no escape.
    pub(super) fn header_name(&mut self) -> Option<(&str, Span)> {
        self.skip_space(false);
        let close = match self.rest().first()? {
            b'<' => b'>',
            b'"' => b'"',
            _ => return None,
        };
        let length = 2 + self.rest()[1..].iter().take_while(|&&b| b != b'\n').position(|&b| b == close)?;
        let span = self.span(length);
        self.position += length;
        Some((&self.text[self.position - length..self.position], span))
    }

    /// Moves to the end of the line.
    pub(super) fn skip_line(&mut self) {
        loop {
            self.position += plain_length(self.rest());
            let before = self.position;
            self.skip_space(false);
            match self.rest() {
                [] | [b'\n', ..] => return,
                _ if self.position > before => {}
                rest @ [b'"', ..] => self.position += string(rest).1,
                _ => self.position += 1,
            }
        }
    }

    /// Leaves this line and moves past the `#` of the next directive, if there is one.
    pub(super) fn skip_to_directive(&mut self) -> bool {
        loop {
            self.skip_line();
            self.skip_space(true);
            match self.rest() {
                [] => return false,
                [b'#', ..] => {
                    self.position += 1;
                    return true;
                }
                _ => {}
            }
        }
    }

    #[inline(always)]
    fn skip_space(&mut self, across_lines: bool) {
        loop {
            let rest = self.rest();
            self.position += match rest {
                [b' ' | b'\t' | 0x0b | 0x0c | 0x1a, ..] => 1 + run(&rest[1..], |b| b == b' ' || b == b'\t'),
                [b'\n', ..] if across_lines => {
                    self.spacing |= TokenFlags::STARTS_LINE;
                    self.in_assembly_comment = false;
                    1
                }
                [b'/' | b'\\' | 0x80..=0xff, ..] => match self.unusual_space() {
                    Some(length) => length,
                    None => return,
                },
                _ => return,
            };
            self.spacing |= TokenFlags::AFTER_SPACE;
        }
    }

    /// The length of the comment, continued line or wide space that starts here.
    fn unusual_space(&mut self) -> Option<usize> {
        let rest = &self.text[self.position..];
        match rest.as_bytes() {
            [b'/', b'/', ..] => {
                let mut ends = memchr_iter(b'\n', rest.as_bytes());
                Some(ends.find(|&at| rest.as_bytes()[at - 1] != b'\\').unwrap_or(rest.len()))
            }
            [b'/', b'*', ..] => {
                let is_close = |at: usize| at > 2 && rest.as_bytes()[at - 1..=at] == *b"*/";
                if self.in_assembly_comment {
                    let stop = memchr2_iter(b'/', b'\n', rest.as_bytes())
                        .find(|&at| is_close(at) || rest.as_bytes()[at] != b'/');
                    if !stop.is_some_and(is_close) && self.rules.applies(Rule::AssemblyComments, self.span(2))
                    {
                        return Some(stop.unwrap_or(rest.len()));
                    }
                }
                let close = memchr_iter(b'/', rest.as_bytes()).find(|&at| is_close(at));
                if close.is_none() {
                    self.open_comment = Some(self.span(2));
                }
                Some(close.map_or(rest.len(), |at| at + 1))
            }
            [b'/', ..] => None,
            [b'\\', after @ ..] => {
                let blanks = run(after, |byte| byte == b' ' || byte == b'\t');
                let continues = after.get(blanks) == Some(&b'\n')
                    && (blanks == 0 || !self.rules.applies(Rule::BackslashEndsLine, self.span(1)));
                continues.then_some(blanks + 2)
            }
            _ => WIDE_SPACES.iter().find(|space| rest.starts_with(**space)).map(|space| space.len()),
        }
    }

    // A token that is returned through memory stalls its reader, here and in the callers.
    #[inline(always)]
    fn token(&mut self, interner: &mut Interner) -> Token {
        let rest = self.rest();
        let (kind, length) = match rest {
            [] | [b'\n', ..] => return Token::end(self.span(0)),
            [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => (TokenKind::Word, run(rest, is_word_byte)),
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => (TokenKind::Number, number_length(rest)),
            [b'"', ..] => string(rest),
            [b'\'', b'\\', b' '..=b'~', b'\'', ..] => (TokenKind::Character, 4),
            [b'\'', b' '..=b'[' | b']'..=b'~', b'\'', ..] => (TokenKind::Character, 3),
            [0x80..=0xff, ..] => (TokenKind::Stray, run(rest, |byte| !byte.is_ascii())),
            [b':', b':', b'a'..=b'z' | b'A'..=b'Z' | b'_', ..]
                if self.rules.applies(Rule::ScopedNames, self.span(2)) =>
            {
                (TokenKind::Word, 0)
            }
            _ => match TokenKind::punctuator(rest) {
                Some((kind, length)) => return self.take(kind, Symbol::EMPTY, length),
                None => (TokenKind::Stray, 1),
            },
        };
        if let [b'\\', b'\n', ..] | [b':', b':', ..] = rest[length..]
            && matches!(kind, TokenKind::Word | TokenKind::Number)
        {
            return self.token_in_pieces(kind, length, interner);
        }
        let text = interner.intern(&self.text[self.position..self.position + length]);
        self.take(kind, text, length)
    }

    /// A word or a number that may go on after `length`, on the next line or after `::`.
    #[cold]
    fn token_in_pieces(&mut self, kind: TokenKind, mut length: usize, interner: &mut Interner) -> Token {
        let rest = &self.text[self.position..];
        let mut text = rest[..length].to_owned();
        let belongs = |byte| is_word_byte(byte) || (byte == b'.' && kind == TokenKind::Number);
        loop {
            let (rule, joint, after) = match rest[length..].strip_prefix("::") {
                Some(after) if kind == TokenKind::Word => (Rule::ScopedNames, "::", after),
                _ => (Rule::SplicedWords, "", rest[length..].trim_start_matches("\\\n")),
            };
            let piece = &after[..run(after.as_bytes(), belongs)];
            let end = rest.len() - after.len() + piece.len();
            if piece.is_empty() || end == length + piece.len() || !self.rules.applies(rule, self.span(end)) {
                break;
            }
            text.extend([joint, piece]);
            length = end;
        }
        let mut token = self.take(kind, interner.intern(&text), length);
        token.flags.set(TokenFlags::SCOPED, text.contains("::"));
        token
    }

    #[inline]
    fn take(&mut self, kind: TokenKind, text: Symbol, length: usize) -> Token {
        let span = self.span(length);
        self.position += length;
        Token { kind, flags: std::mem::replace(&mut self.spacing, TokenFlags::empty()), text, span }
    }
}

/// How many of the first bytes pass `test`.
#[inline]
fn run(bytes: &[u8], test: impl Fn(u8) -> bool) -> usize {
    bytes.iter().position(|&byte| !test(byte)).unwrap_or(bytes.len())
}

/// How far a line goes with no comment, string or continuation.
fn plain_length(bytes: &[u8]) -> usize {
    let stop = memchr3(b'\n', b'/', b'"', bytes).unwrap_or(bytes.len());
    let last = bytes[..stop].iter().rposition(|&byte| byte != b' ' && byte != b'\t');
    last.filter(|&last| bytes[last] == b'\\').unwrap_or(stop)
}

fn is_word_byte(byte: u8) -> bool {
    static IS_WORD_BYTE: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], 0_u8);
        while byte.is_ascii() {
            table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_';
            byte += 1;
        }
        table
    };
    IS_WORD_BYTE[usize::from(byte)]
}

fn number_length(bytes: &[u8]) -> usize {
    let digits = |from: usize| from + run(&bytes[from..], |byte| byte.is_ascii_digit());
    let mut length = digits(0);
    match bytes[length..] {
        // `1.xxx` is a swizzle.
        [b'.', b'x' | b'r', ..] => return length,
        [b'.', b'#', b'I' | b'Q' | b'S', ..] => length += 2,
        [b'.', ..] => length = digits(length + 1),
        _ => {}
    }
    if let [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] = bytes[length..] {
        length += 2;
    }
    length + run(&bytes[length..], is_word_byte)
}

fn string(bytes: &[u8]) -> (TokenKind, usize) {
    let mut length = 1;
    loop {
        length += match bytes[length..] {
            [] | [b'\n', ..] => return (TokenKind::OpenString, length),
            [b'"', ..] => return (TokenKind::String, length + 1),
            [b'\\', _, ..] => 2,
            _ => 1,
        };
    }
}

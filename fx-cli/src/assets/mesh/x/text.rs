//! The tokens of a text file.

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_till1, take_while1};
use nom::combinator::recognize;
use nom::multi::many0_count;
use nom::sequence::delimited;
use nom::{IResult, Parser};

use super::super::error::{Fault, Place};
use super::object::{Lexer, Token};

pub(super) struct Tokens<'a> {
    rest: &'a [u8],
    line: usize,
}

impl<'a> Tokens<'a> {
    pub(super) fn new(text: &'a [u8]) -> Self {
        Self { rest: text, line: 1 }
    }

    fn advance(&mut self, rest: &'a [u8]) {
        self.line += self.rest[..self.rest.len() - rest.len()].iter().filter(|&&byte| byte == b'\n').count();
        self.rest = rest;
    }
}

impl<'a> Lexer<'a> for Tokens<'a> {
    fn next(&mut self) -> Result<Option<Token<'a>>, Fault> {
        Ok(self.next_of_name()?.map(|token| match token {
            Token::Word(word) => number(word).map_or(token, Token::Number),
            _ => token,
        }))
    }

    fn next_of_name(&mut self) -> Result<Option<Token<'a>>, Fault> {
        self.advance(gap(self.rest).map_or(self.rest, |(rest, _)| rest));
        if self.rest.is_empty() {
            return Ok(None);
        }
        let (rest, token) = token(self.rest).map_err(|_| self.place().fault("this string never ends"))?;
        self.advance(rest);
        Ok(Some(token))
    }

    fn place(&self) -> Place {
        Place::Line(self.line)
    }
}

fn is_separator(byte: u8) -> bool {
    byte <= b' ' || matches!(byte, b',' | b';')
}

/// Separators, comments and GUIDs.
fn gap(text: &[u8]) -> IResult<&[u8], usize, ()> {
    let comment = recognize((alt((tag("//"), tag("#"))), take_till(|byte| byte == b'\n')));
    let guid = delimited(tag("<"), take_till(|byte| b"<>\n".contains(&byte)), tag(">"));
    many0_count(alt((take_while1(is_separator), comment, guid))).parse(text)
}

fn token(text: &[u8]) -> IResult<&[u8], Token<'_>, ()> {
    alt((
        take_till1(|byte| is_separator(byte) || matches!(byte, b'{' | b'}' | b'"')).map(Token::Word),
        tag("{").map(|_| Token::Open),
        tag("}").map(|_| Token::Close),
        delimited(tag("\""), take_till(|byte| byte == b'"'), tag("\"")).map(Token::String),
    ))
    .parse(text)
}

fn number(word: &[u8]) -> Option<f64> {
    let word = str::from_utf8(word).ok()?;
    // Microsoft's C library prints what is not a number as `1.#QNAN0` or `-1.#IND00`.
    word.parse().ok().or_else(|| word.trim_start_matches('-').starts_with("1.#").then_some(0.0))
}

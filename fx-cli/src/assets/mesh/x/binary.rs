//! The tokens of a binary file.

use nom::Parser;
use nom::bytes::complete::take;
use nom::multi::length_data;
use nom::number::complete::{le_f32, le_f64, le_u16, le_u32};

use super::super::error::{Fault, Place};
use super::HEADER_SIZE;
use super::object::{Lexer, Token};

const NAME: u16 = 1;
const STRING: u16 = 2;
const INTEGER: u16 = 3;
const GUID: u16 = 5;
const INTEGER_LIST: u16 = 6;
const FLOAT_LIST: u16 = 7;
const OPEN_BRACE: u16 = 10;
const CLOSE_BRACE: u16 = 11;
const TEMPLATE: u16 = 31;

#[derive(Clone, Copy)]
pub(super) enum Floats {
    Single,
    Double,
}

pub(super) struct Tokens<'a> {
    rest: &'a [u8],
    file_size: usize,
    /// The offset of the last token.
    start: usize,
    floats: Floats,
    /// How many numbers of a list are still to come, and which floats they are, if not integers.
    list: (u32, Option<Floats>),
}

impl<'a> Tokens<'a> {
    pub(super) fn new(body: &'a [u8], floats: Floats) -> Self {
        Self { rest: body, file_size: HEADER_SIZE + body.len(), start: HEADER_SIZE, floats, list: (0, None) }
    }

    fn read<T>(&mut self, mut parser: impl Parser<&'a [u8], Output = T, Error = ()>) -> Result<T, Fault> {
        let cut_short = |_| self.place().fault("the file ends inside this token");
        let (rest, value) = parser.parse_complete(self.rest).map_err(cut_short)?;
        self.rest = rest;
        Ok(value)
    }
}

impl<'a> Lexer<'a> for Tokens<'a> {
    fn next(&mut self) -> Result<Option<Token<'a>>, Fault> {
        while self.list.0 == 0 {
            if self.rest.is_empty() {
                return Ok(None);
            }
            self.start = self.file_size - self.rest.len();
            match self.read(le_u16)? {
                NAME => return Ok(Some(Token::Word(self.read(length_data(le_u32))?))),
                STRING => return Ok(Some(Token::String(self.read(length_data(le_u32))?))),
                OPEN_BRACE => return Ok(Some(Token::Open)),
                CLOSE_BRACE => return Ok(Some(Token::Close)),
                TEMPLATE => return Ok(Some(Token::Word(b"template"))),
                INTEGER => self.list = (1, None),
                INTEGER_LIST => self.list = (self.read(le_u32)?, None),
                FLOAT_LIST => self.list = (self.read(le_u32)?, Some(self.floats)),
                GUID => _ = self.read(take(16_usize))?,
                // Padding, punctuation, and the types of a template's members.
                0 | 12..=20 | 40..=52 => {}
                unknown => return Err(self.place().fault(format!("{unknown} is not a token"))),
            }
        }
        self.list.0 -= 1;
        Ok(Some(Token::Number(match self.list.1 {
            None => self.read(le_u32)?.into(),
            Some(Floats::Single) => self.read(le_f32)?.into(),
            Some(Floats::Double) => self.read(le_f64)?,
        })))
    }

    fn numbers_ahead(&self) -> usize {
        self.list.0 as usize
    }

    fn place(&self) -> Place {
        Place::Byte(self.start)
    }
}

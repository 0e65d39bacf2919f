//! The tree of data objects, which is the same for text and binary files.

use glam::Mat4;

use super::super::error::{Fault, Place};
use super::super::limits::{MAX_DEPTH, within_limit};

const MAX_OBJECTS: usize = 1 << 17;
const MAX_TOKENS: usize = 1 << 23;

/// Separators and GUIDs say nothing that is needed, and are not tokens.
pub(super) enum Token<'a> {
    Word(&'a [u8]),
    String(&'a [u8]),
    /// A double holds every DWORD exactly.
    Number(f64),
    Open,
    Close,
}

pub(super) trait Lexer<'a> {
    fn next(&mut self) -> Result<Option<Token<'a>>, Fault>;

    /// The next token where a name may stand, which may look like a number.
    fn next_of_name(&mut self) -> Result<Option<Token<'a>>, Fault> {
        self.next()
    }

    /// How many numbers the file has announced that are still to come.
    fn numbers_ahead(&self) -> usize {
        0
    }

    /// Where the last token is.
    fn place(&self) -> Place;
}

/// Holds a lexer to [`MAX_TOKENS`].
struct Counted<L> {
    lexer: L,
    tokens: usize,
}

impl<'a, L: Lexer<'a>> Counted<L> {
    fn count(&mut self) -> Result<(), Fault> {
        self.tokens += 1;
        within_limit(self.tokens.saturating_add(self.lexer.numbers_ahead()), MAX_TOKENS, "tokens")
            .map_err(|fault| fault.or_at(self.place()))
    }
}

impl<'a, L: Lexer<'a>> Lexer<'a> for Counted<L> {
    fn next(&mut self) -> Result<Option<Token<'a>>, Fault> {
        self.count()?;
        self.lexer.next()
    }

    fn next_of_name(&mut self) -> Result<Option<Token<'a>>, Fault> {
        self.count()?;
        self.lexer.next_of_name()
    }

    fn place(&self) -> Place {
        self.lexer.place()
    }
}

pub(super) struct Object {
    /// Empty for a reference.
    template: String,
    pub(super) name: String,
    pub(super) place: Place,
    numbers: Vec<f64>,
    /// No standard object of use here has more than one.
    string: Vec<u8>,
    pub(super) children: Vec<Object>,
}

/// An object whose children are those of the file.
pub(super) fn parse<'a>(lexer: impl Lexer<'a>) -> Result<Object, Fault> {
    let mut lexer = Counted { lexer, tokens: 0 };
    let mut current = Object::new(String::new(), String::new(), Place::Anywhere);
    let (mut parents, mut objects) = (Vec::new(), 0);
    while let Some(token) = lexer.next()? {
        let place = lexer.place();
        let limit = |count, limit, what| within_limit(count, limit, what).map_err(|fault| fault.or_at(place));
        limit(objects, MAX_OBJECTS, "objects")?;
        match token {
            Token::Number(number) => current.numbers.push(number),
            Token::String(bytes) => bytes.clone_into(&mut current.string),
            Token::Word(word) if word.eq_ignore_ascii_case(b"template") => skip_template(&mut lexer)?,
            Token::Word(word) => {
                let (template, (name, end)) = (decode(word), name(&mut lexer)?);
                if !matches!(end, Some(Token::Open)) {
                    let shown: String = template.chars().take(40).collect();
                    return Err(
                        place.fault(format!("`{shown}` is neither a number nor the start of an object"))
                    );
                }
                objects += 1;
                limit(parents.len(), MAX_DEPTH, "levels of objects")?;
                parents.push(std::mem::replace(&mut current, Object::new(template, name, place)));
            }
            Token::Open => {
                let (name, Some(Token::Close)) = name(&mut lexer)? else {
                    return Err(place.fault("a reference must be a name between braces"));
                };
                objects += 1;
                current.children.push(Object::new(String::new(), name, place));
            }
            Token::Close => {
                let parent = parents.pop().ok_or_else(|| place.fault("this `}` closes nothing"))?;
                let child = std::mem::replace(&mut current, parent);
                current.children.push(child);
            }
        }
    }
    if parents.is_empty() { Ok(current) } else { Err(current.fault("is still open where the file ends")) }
}

/// A name, which some exporters write with spaces, and the token after it.
fn name<'a>(lexer: &mut impl Lexer<'a>) -> Result<(String, Option<Token<'a>>), Fault> {
    let mut name = Vec::new();
    loop {
        match lexer.next_of_name()? {
            Some(Token::Word(word)) => name.extend(word.iter().chain(b" ")),
            end => return Ok((decode(name.trim_ascii_end()), end)),
        }
    }
}

fn skip_template<'a>(lexer: &mut impl Lexer<'a>) -> Result<(), Fault> {
    let place = lexer.place();
    while let Some(token) = lexer.next()? {
        if matches!(token, Token::Close) {
            return Ok(());
        }
    }
    Err(place.fault("the template is still open where the file ends"))
}

/// Files do not say their encoding. What is not UTF-8 is mostly MikuMikuDance's Shift JIS, or else Western.
fn decode(bytes: &[u8]) -> String {
    let strict = [encoding_rs::UTF_8, encoding_rs::SHIFT_JIS]
        .into_iter()
        .find_map(|encoding| encoding.decode_without_bom_handling_and_without_replacement(bytes));
    strict.unwrap_or_else(|| encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0).into()
}

impl Object {
    fn new(template: String, name: String, place: Place) -> Self {
        Self { template, name, place, numbers: Vec::new(), string: Vec::new(), children: Vec::new() }
    }

    pub(super) fn is(&self, template: &str) -> bool {
        self.template.eq_ignore_ascii_case(template)
    }

    pub(super) fn is_reference(&self) -> bool {
        self.template.is_empty()
    }

    /// Its string, which is empty if it has none.
    pub(super) fn string(&self) -> String {
        decode(&self.string)
    }

    /// How many numbers and bytes of text it has, without those of its children.
    pub(super) fn size(&self) -> usize {
        self.numbers.len() + self.name.len() + self.string.len()
    }

    pub(super) fn values(&self) -> Values<'_> {
        Values { object: self, rest: &self.numbers }
    }

    pub(super) fn fault(&self, predicate: impl std::fmt::Display) -> Fault {
        self.place.fault(format!("{} {predicate}", self.template))
    }
}

/// Reads an object's numbers in order.
pub(super) struct Values<'a> {
    object: &'a Object,
    rest: &'a [f64],
}

impl Values<'_> {
    fn take<const N: usize>(&mut self) -> Result<[f64; N], Fault> {
        let (taken, rest) =
            self.rest.split_first_chunk().ok_or_else(|| self.object.fault("has too few values"))?;
        self.rest = rest;
        Ok(*taken)
    }

    pub(super) fn floats<const N: usize>(&mut self) -> Result<[f32; N], Fault> {
        Ok(self.take()?.map(|number| number as f32))
    }

    /// Rows for row vectors are columns for column vectors.
    pub(super) fn matrix(&mut self) -> Result<Mat4, Fault> {
        Ok(Mat4::from_cols_array(&self.floats()?))
    }

    pub(super) fn dword(&mut self) -> Result<u32, Fault> {
        let [number] = self.take()?;
        let whole = Some(number as u32).filter(|&whole| f64::from(whole) == number);
        whole.ok_or_else(|| self.object.fault(format_args!("has {number} where a count or an index belongs")))
    }

    /// The count of a list, whose items are of at least one number each.
    pub(super) fn count(&mut self, what: &str) -> Result<usize, Fault> {
        let (count, left) = (self.dword()? as usize, self.rest.len());
        if count > left {
            return Err(self
                .object
                .fault(format_args!("counts {count} {what}, but only {left} values follow")));
        }
        Ok(count)
    }

    pub(super) fn skip(&mut self, count: usize) -> Result<(), Fault> {
        self.rest.split_off(..count).map(drop).ok_or_else(|| self.object.fault("has too few values"))
    }

    /// A count, then that many items.
    pub(super) fn list<T>(
        &mut self,
        what: &str,
        mut item: impl FnMut(&mut Self) -> Result<T, Fault>,
    ) -> Result<Vec<T>, Fault> {
        (0..self.count(what)?).map(|_| item(self)).collect()
    }
}

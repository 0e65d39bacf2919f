//! The token slice that nom parses, and the parsers of single tokens.

use std::cell::{Cell, RefCell};
use std::iter::{Copied, Enumerate};
use std::slice::Iter;

use nom::combinator::{cut, opt};
use nom::sequence::preceded;
use nom::{IResult, Needed, Parser};

use super::ast::{Ident, MAX_EXPRESSION_DEPTH, MAX_NESTING, Path};
use super::error::{Fault, Problem};
use super::scope::Scopes;
use super::words::{self, Keyword, Reserved, Word};
use crate::diagnostic::Report;
use crate::front::assembly::Extent;
use crate::front::source::Span;
use crate::front::symbol::Interner;
use crate::front::token::{Token, TokenKind};

/// How many recursive parsers of any kind may be running at once, which bounds the stack. A pair of
/// parentheses takes three, a call or a statement two.
const MAX_RECURSION: u32 = 168;

/// What all parsers share. No parser backtracks over a change to it.
pub(super) struct Context<'a> {
    pub(super) tokens: &'a [Token],
    pub(super) interner: &'a Interner,
    pub(super) report: RefCell<Report>,
    pub(super) scopes: Scopes,
    /// By symbol.
    words: Vec<Word>,
    /// Stands for every token after the last.
    end: Token,
    nesting: Cell<u32>,
    recursion: Cell<u32>,
    /// The height of the highest expression built so far by the innermost expression parser.
    height: Cell<u32>,
}

impl<'a> Context<'a> {
    pub(super) fn new(tokens: &'a [Token], interner: &'a Interner, report: Report) -> Self {
        Self {
            tokens,
            interner,
            report: RefCell::new(report),
            scopes: Scopes::new(interner.strings().len()),
            words: interner.strings().map(words::classify).collect(),
            end: Token::end(tokens.last().map(|last| last.span.after()).unwrap_or_default()),
            nesting: Cell::new(0),
            recursion: Cell::new(0),
            height: Cell::new(0),
        }
    }

    pub(super) fn input(&'a self) -> Input<'a> {
        Input { context: self, tokens: self.tokens }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Input<'a> {
    pub(super) context: &'a Context<'a>,
    pub(super) tokens: &'a [Token],
}

pub(super) type Parse<'a, T> = IResult<Input<'a>, T, Fault>;

impl<'a> Input<'a> {
    /// The token `ahead` places on.
    #[inline]
    pub(super) fn peek(self, ahead: usize) -> &'a Token {
        self.tokens.get(ahead).unwrap_or(&self.context.end)
    }

    #[inline]
    pub(super) fn kind(self, ahead: usize) -> TokenKind {
        self.peek(ahead).kind
    }

    /// Tokens that are not words count as plain.
    #[inline]
    pub(super) fn word(self, ahead: usize) -> Word {
        self.context.words[self.peek(ahead).text.index()]
    }

    /// Whether the token `ahead` places on could be a name.
    pub(super) fn is_name(self, ahead: usize) -> bool {
        self.kind(ahead) == TokenKind::Word && !matches!(self.word(ahead), Word::Reserved(_))
    }

    pub(super) fn at_keyword(self, keyword: Keyword) -> bool {
        self.word(0) == Word::Keyword(keyword)
    }

    pub(super) fn at_reserved(self, word: Reserved) -> bool {
        self.word(0) == Word::Reserved(word)
    }

    pub(super) fn text(self) -> &'a str {
        self.peek(0).spelling(self.context.interner)
    }

    pub(super) fn span(self) -> Span {
        self.peek(0).span
    }

    #[inline]
    pub(super) fn skip(self, count: usize) -> Self {
        Self { tokens: self.tokens.get(count..).unwrap_or_default(), ..self }
    }

    /// Takes one punctuator.
    #[inline]
    fn expect(self, kind: TokenKind) -> Result<Self, nom::Err<Fault>> {
        if self.kind(0) == kind { Ok(self.skip(1)) } else { Err(self.mismatch(Problem::Missing(kind))) }
    }

    /// How many tokens of the effect come before this one.
    pub(super) fn offset(self) -> usize {
        self.context.tokens.len() - self.tokens.len()
    }

    /// The span of the last token that was taken.
    pub(super) fn previous_span(self) -> Span {
        self.offset().checked_sub(1).map_or(self.span(), |index| self.context.tokens[index].span)
    }

    /// The span of the tokens from here up to `rest`.
    pub(super) fn span_to(self, rest: Self) -> Span {
        self.span().to(rest.previous_span())
    }

    /// Runs the parser of something that can hold more of its kind, within [`MAX_NESTING`].
    pub(super) fn nested<T>(self, parse: impl FnOnce(Self) -> Parse<'a, T>) -> Parse<'a, T> {
        let Context { nesting, recursion, .. } = self.context;
        nesting.update(|depth| depth + 1);
        recursion.update(|depth| depth + 2);
        let result = self.check_depth().and_then(|()| parse(self));
        nesting.update(|depth| depth - 1);
        recursion.update(|depth| depth - 2);
        result
    }

    /// Runs a parser that builds expressions, each on top of those that it built or parsed before.
    pub(super) fn nested_expression<T>(self, parse: impl FnOnce(Self) -> Parse<'a, T>) -> Parse<'a, T> {
        let Context { height, recursion, .. } = self.context;
        let beside = height.replace(0);
        recursion.update(|depth| depth + 1);
        let result = self.check_depth().and_then(|()| parse(self));
        recursion.update(|depth| depth - 1);
        height.update(|height| height.max(beside));
        result
    }

    /// Whether a leaf of an expression can be built within so many more recursive parsers.
    pub(super) fn has_room_for(self, parsers: u32) -> bool {
        self.context.recursion.get() + parsers <= MAX_RECURSION && self.context.nesting.get() <= MAX_NESTING
    }

    /// Counts a leaf that stands beside the expressions built so far.
    pub(super) fn note_leaf(self) {
        self.context.height.update(|height| height.max(1));
    }

    /// Counts one more level of expression, within [`MAX_EXPRESSION_DEPTH`].
    pub(super) fn grow_expression(self) -> Result<(), nom::Err<Fault>> {
        self.context.height.update(|height| height + 1);
        self.check_depth()
    }

    fn check_depth(self) -> Result<(), nom::Err<Fault>> {
        let Context { nesting, recursion, height, .. } = self.context;
        if nesting.get() > MAX_NESTING
            || recursion.get() > MAX_RECURSION
            || height.get() > MAX_EXPRESSION_DEPTH
        {
            return Err(self.failure(Problem::TooDeep));
        }
        Ok(())
    }
}

impl<'a> nom::Input for Input<'a> {
    type Item = Token;
    type Iter = Copied<Iter<'a, Token>>;
    type IterIndices = Enumerate<Self::Iter>;

    fn input_len(&self) -> usize {
        self.tokens.len()
    }

    fn take(&self, index: usize) -> Self {
        Self { tokens: &self.tokens[..index], ..*self }
    }

    fn take_from(&self, index: usize) -> Self {
        self.skip(index)
    }

    fn take_split(&self, index: usize) -> (Self, Self) {
        (self.take_from(index), self.take(index))
    }

    fn position<P: Fn(Token) -> bool>(&self, predicate: P) -> Option<usize> {
        self.iter_elements().position(predicate)
    }

    fn iter_elements(&self) -> Self::Iter {
        self.tokens.iter().copied()
    }

    fn iter_indices(&self) -> Self::IterIndices {
        self.iter_elements().enumerate()
    }

    fn slice_index(&self, count: usize) -> Result<usize, Needed> {
        if count <= self.tokens.len() { Ok(count) } else { Err(Needed::new(count - self.tokens.len())) }
    }
}

/// A nom parser of tokens.
pub(super) trait Rule<'a, T>: Parser<Input<'a>, Output = T, Error = Fault> {}

impl<'a, T, P: Parser<Input<'a>, Output = T, Error = Fault>> Rule<'a, T> for P {}

/// One punctuator.
pub(super) fn token<'a>(kind: TokenKind) -> impl Rule<'a, Span> {
    move |input: Input<'a>| Ok((input.expect(kind)?, input.span()))
}

/// Any word, even a reserved one.
pub(super) fn word(input: Input<'_>) -> Parse<'_, Ident> {
    match input.peek(0) {
        &Token { kind: TokenKind::Word, text, span, .. } => Ok((input.skip(1), Ident { symbol: text, span })),
        _ => Err(input.expected("a name")),
    }
}

pub(super) fn name(input: Input<'_>) -> Parse<'_, Ident> {
    if input.is_name(0) { word(input) } else { Err(input.expected("a name")) }
}

#[inline]
pub(super) fn path(input: Input<'_>) -> Parse<'_, Path> {
    if input.kind(0) == TokenKind::ColonColon || input.kind(1) == TokenKind::ColonColon {
        return qualified_path(input);
    }
    name(input).map(|(rest, name)| (rest, name.into()))
}

#[cold]
fn qualified_path(input: Input<'_>) -> Parse<'_, Path> {
    let (mut input, (root, mut last)) = (opt(token(TokenKind::ColonColon)), name).parse(input)?;
    let mut qualifiers = Vec::new();
    while let (rest, Some(next)) = after(TokenKind::ColonColon, name).parse(input)? {
        qualifiers.push(std::mem::replace(&mut last, next));
        input = rest;
    }
    Ok((input, Path::new(root.is_some(), qualifiers, last)))
}

/// `rule`, if `kind` comes first to announce it.
pub(super) fn after<'a, T>(kind: TokenKind, rule: impl Rule<'a, T>) -> impl Rule<'a, Option<T>> {
    opt(preceded(token(kind), cut(rule)))
}

/// `cut`, for a result. Recursive rules use it because each combinator adds to an unoptimised build's stack.
pub(super) fn committed(error: nom::Err<Fault>) -> nom::Err<Fault> {
    match error {
        nom::Err::Error(fault) => nom::Err::Failure(fault),
        other => other,
    }
}

fn enclosed<'a, T>(open: TokenKind, mut rule: impl Rule<'a, T>, close: TokenKind) -> impl Rule<'a, T> {
    move |input: Input<'a>| {
        let (rest, value) = rule.parse(input.expect(open)?).map_err(committed)?;
        Ok((rest.expect(close).map_err(committed)?, value))
    }
}

pub(super) fn parenthesised<'a, T>(rule: impl Rule<'a, T>) -> impl Rule<'a, T> {
    enclosed(TokenKind::OpenParen, rule, TokenKind::CloseParen)
}

pub(super) fn bracketed<'a, T>(rule: impl Rule<'a, T>) -> impl Rule<'a, T> {
    enclosed(TokenKind::OpenBracket, rule, TokenKind::CloseBracket)
}

/// `rule`, unless `close` comes first. `close` is not taken.
pub(super) fn unless<'a, T>(close: TokenKind, mut rule: impl Rule<'a, T>) -> impl Rule<'a, Option<T>> {
    move |input: Input<'a>| match input.kind(0) == close {
        true => Ok((input, None)),
        false => rule.parse(input).map(|(rest, value)| (rest, Some(value))),
    }
}

/// `(a, b, c)` or `()`.
pub(super) fn parenthesised_list<'a, T>(
    input: Input<'a>,
    element: fn(Input<'a>) -> Parse<'a, T>,
) -> Parse<'a, Vec<T>> {
    const TYPICAL_COUNT: usize = 4;
    let mut input = input.expect(TokenKind::OpenParen)?;
    if input.kind(0) == TokenKind::CloseParen {
        return Ok((input.skip(1), Vec::new()));
    }
    let mut elements = Vec::with_capacity(TYPICAL_COUNT);
    loop {
        let (rest, value) = element(input).map_err(committed)?;
        elements.push(value);
        input = match rest.kind(0) {
            TokenKind::Comma => rest.skip(1),
            TokenKind::CloseParen => return Ok((rest.skip(1), elements)),
            _ => return Err(rest.failure(Problem::Expected("`,` or `)`"))),
        };
    }
}

/// `{ .. }`, giving the tokens between the braces unparsed.
pub(super) fn raw_block(input: Input<'_>) -> Parse<'_, &[Token]> {
    let mut depth = 1usize;
    block(input, |token, _| {
        depth += usize::from(token.kind == TokenKind::OpenBrace);
        depth -= usize::from(token.kind == TokenKind::CloseBrace);
        depth == 0
    })
}

/// The same, where `;` starts a comment.
pub(super) fn assembly_block(input: Input<'_>) -> Parse<'_, &[Token]> {
    let mut extent = Extent::default();
    block(input, |token, next| extent.ends_at(token, next))
}

/// `ends_at` is given each token in turn, with the one after it.
fn block(input: Input<'_>, mut ends_at: impl FnMut(Token, Option<Token>) -> bool) -> Parse<'_, &[Token]> {
    let (inside, _) = token(TokenKind::OpenBrace).parse(input)?;
    let tokens = inside.tokens;
    let close = (0..tokens.len()).find(|&at| ends_at(tokens[at], tokens.get(at + 1).copied()));
    match close {
        Some(close) => Ok((inside.skip(close + 1), &inside.tokens[..close])),
        None => Err(input.failure(Problem::Unclosed)),
    }
}

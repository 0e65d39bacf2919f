//! Defines and expands macros.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::lexer::Lexer;
use super::rules::{Reading, Rule, Rules};
use super::{Preprocessor, Result};
use crate::diagnostic::Code;
use crate::front::source::Span;
use crate::front::symbol::{Interner, Symbol};
use crate::front::token::{Token, TokenFlags, TokenKind, spell};

/// How deep uses of macros may lie in one another's arguments.
const MAX_ARGUMENT_DEPTH: u32 = 128;

enum Definition {
    Macro(Macro),
    Line,
    File,
}

struct Macro {
    name: Span,
    /// `None` if it is used without parentheses.
    parameter_count: Option<usize>,
    /// Whether the last parameter is `...`.
    variadic: bool,
    body: Vec<Piece>,
}

type Argument = Vec<Token>;

/// A token of a macro's body.
struct Piece {
    token: Token,
    role: Role,
    /// Whether `##` comes before it.
    pasted: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Plain,
    Parameter(usize),
    /// `#parameter`
    Quoted(usize),
    /// `#name`, where that is no parameter. The token is the name.
    QuotedName,
}

impl Macro {
    fn means_the_same_as(&self, other: &Self) -> bool {
        let meaning = |piece: &Piece| {
            (
                piece.role,
                piece.pasted,
                matches!(piece.role, Role::Plain | Role::QuotedName)
                    .then_some((piece.token.kind, piece.token.text)),
            )
        };
        self.parameter_count == other.parameter_count
            && self.body.iter().map(meaning).eq(other.body.iter().map(meaning))
    }
}

#[derive(Clone, Default)]
struct Slot {
    definition: Option<Rc<Definition>>,
    expanding: bool,
}

pub(super) struct Macros {
    /// By symbol.
    slots: Vec<Slot>,
    defined: Symbol,
    /// Whether `defined` is an operator just now.
    in_condition: bool,
    argument_depth: u32,
}

impl Macros {
    pub(super) fn new(interner: &mut Interner) -> Self {
        let defined = interner.intern("defined");
        let mut macros = Self { slots: Vec::new(), defined, in_condition: false, argument_depth: 0 };
        macros.insert(interner.intern("__LINE__"), Definition::Line);
        macros.insert(interner.intern("__FILE__"), Definition::File);
        macros
    }

    fn slot(&mut self, name: Symbol) -> &mut Slot {
        if self.slots.len() <= name.index() {
            self.slots.resize(name.index() + 1, Slot::default());
        }
        &mut self.slots[name.index()]
    }

    fn insert(&mut self, name: Symbol, definition: Definition) {
        self.slot(name).definition = Some(Rc::new(definition));
    }

    pub(super) fn remove(&mut self, name: Symbol) {
        self.slot(name).definition = None;
    }

    #[inline]
    pub(super) fn is_defined(&self, name: Symbol) -> bool {
        self.slots.get(name.index()).is_some_and(|slot| slot.definition.is_some())
    }

    /// Notes that the expansion of `name` has all been read.
    pub(super) fn leave(&mut self, name: Symbol) {
        self.slot(name).expanding = false;
    }

    /// What `token` would expand to. A macro's name within its own expansion is marked never to expand.
    #[inline]
    fn look_up(&self, token: &mut Token) -> Option<&Rc<Definition>> {
        let slot = self.slots.get(token.text.index())?;
        if slot.expanding {
            token.flags |= TokenFlags::INERT;
        }
        slot.definition.as_ref().filter(|_| !token.flags.contains(TokenFlags::INERT))
    }
}

impl Preprocessor<'_> {
    /// Reads the rest of a `#define`.
    pub(super) fn define(&mut self) {
        let name = self.file.lexer.unspliced_in_line(&mut self.interner);
        let Some(name) = self.require_macro_name(name) else { return };
        let line = self.rest_of_line();
        let Some(new) = self.read_macro(name.span, &line) else { return };
        if let Some(Definition::Macro(old)) = self.macros.slot(name.text).definition.as_deref()
            && !old.means_the_same_as(&new)
        {
            self.report
                .coded(
                    Code::MacroRedefined,
                    name.span,
                    format!("macro `{}` is redefined", &self.interner[name.text]),
                )
                .label(old.name, "the earlier definition");
        }
        self.macros.insert(name.text, Definition::Macro(new));
    }

    fn read_macro(&mut self, name: Span, mut line: &[Token]) -> Option<Macro> {
        let mut parameters = FxHashMap::default();
        let mut result = Macro { name, parameter_count: None, variadic: false, body: Vec::new() };
        if let [open, rest @ ..] = line
            && open.kind == TokenKind::OpenParen
            && !open.is_spaced()
        {
            let Some(close) = rest.iter().position(|token| token.kind == TokenKind::CloseParen) else {
                self.report.error(open.span, "this list of macro parameters is never closed");
                return None;
            };
            let mut count = 0;
            for item in rest[..close].split(|token| token.kind == TokenKind::Comma).filter(|_| close > 0) {
                let symbol = match item {
                    [word] if word.kind == TokenKind::Word && !result.variadic => word.text,
                    _ if spell(item, &self.interner) == "..." => {
                        result.variadic = true;
                        self.interner.intern("__VA_ARGS__")
                    }
                    _ => {
                        self.report.error(item.first().unwrap_or(open).span, "expected a macro parameter");
                        return None;
                    }
                };
                if *parameters.entry(symbol).or_insert(count) != count {
                    self.report.coded(
                        Code::RepeatedMacroParameter,
                        item[0].span,
                        "this macro parameter is named twice; the first counts",
                    );
                }
                count += 1;
            }
            result.parameter_count = Some(count);
            line = &rest[close + 1..];
        }

        let parameter = |token: &Token| parameters.get(&token.text).copied();
        let mut tokens = line.iter().peekable();
        let mut pasted = false;
        result.body.reserve_exact(line.len());
        let has_parentheses = result.parameter_count.is_some();
        while let Some(mut token) = tokens.next().copied() {
            let role = match token.kind {
                TokenKind::HashHash
                    if has_parentheses || !self.rules.applies(Rule::PasteNeedsParameters, token.span) =>
                {
                    pasted = true;
                    continue;
                }
                TokenKind::Hash
                    if has_parentheses
                        && let Some(name) = tokens.next_if(|next| next.kind == TokenKind::Word) =>
                {
                    token = Token { span: token.span, ..name.spaced_like(token) };
                    parameter(name).map_or(Role::QuotedName, Role::Quoted)
                }
                _ => parameter(&token).map_or(Role::Plain, Role::Parameter),
            };
            result.body.push(Piece { token, role, pasted: std::mem::take(&mut pasted) });
        }
        Some(result)
    }

    /// The next token that is not a macro.
    #[inline(always)]
    pub(super) fn next_expanded(&mut self) -> Result<Token> {
        // A macro that starts a line of `asm` may expand to nothing, and the line must start all the same.
        let mut spacing = TokenFlags::empty();
        loop {
            let mut token = self.next_unexpanded()?;
            token.flags |= spacing;
            if token.kind != TokenKind::Word {
                return Ok(token);
            }
            if self.macros.in_condition && token.text == self.macros.defined {
                return self.defined_operator(token);
            }
            let Some(definition) = self.macros.look_up(&mut token).cloned() else { return Ok(token) };
            match &*definition {
                Definition::Macro(definition) if self.expand(token, definition)? => {}
                Definition::Macro(_) => return Ok(token),
                Definition::Line | Definition::File => return self.position_macro(token, &definition),
            }
            spacing = token.flags & TokenFlags::SPACING;
        }
    }

    /// Expands `tokens` apart from whatever follows them.
    pub(super) fn expand_all(&mut self, tokens: &[Token], at: Span) -> Result<Vec<Token>> {
        if self.macros.argument_depth == MAX_ARGUMENT_DEPTH {
            return self.give_up(at, format!("macro arguments nest more than {MAX_ARGUMENT_DEPTH} deep"));
        }
        self.spend(tokens.len(), at)?;
        self.macros.argument_depth += 1;
        self.pending.push(Token::end(at));
        self.pending.extend(tokens.iter().rev());
        let mut expanded = Vec::with_capacity(tokens.len());
        loop {
            match self.next_expanded()? {
                Token { kind: TokenKind::End, .. } => break,
                token => expanded.push(token),
            }
        }
        self.macros.argument_depth -= 1;
        Ok(expanded)
    }

    /// Expands the line of an `#if`, with each `defined` replaced by 0 or 1.
    pub(super) fn expand_condition(&mut self, line: &[Token], end: Span) -> Result<Vec<Token>> {
        self.macros.in_condition = true;
        let tokens = self.expand_all(line, end);
        self.macros.in_condition = false;
        tokens
    }

    /// Takes the next token if it is of this kind.
    fn next_if(&mut self, kind: TokenKind) -> Result<Option<Token>> {
        let token = self.next_unexpanded()?;
        if token.kind != kind {
            self.pending.push(token);
        }
        Ok((token.kind == kind).then_some(token))
    }

    /// Takes the `(` after a macro's name, if it is there.
    fn opens_arguments(&mut self) -> Result<bool> {
        let Some(open) = self.next_if(TokenKind::OpenParen)? else { return Ok(false) };
        let is_late = open.starts_line() && self.rules.applies(Rule::ArgumentsOpenOnLine, open.span);
        self.pending.extend(is_late.then_some(open));
        Ok(!is_late)
    }

    fn defined_operator(&mut self, operator: Token) -> Result<Token> {
        let parenthesised = self.next_if(TokenKind::OpenParen)?.is_some();
        let name = self.next_if(TokenKind::Word)?;
        if name.is_none() || (parenthesised && self.next_if(TokenKind::CloseParen)?.is_none()) {
            self.report.error(operator.span, "expected `defined NAME` or `defined(NAME)`");
        }
        let value = if name.is_some_and(|name| self.macros.is_defined(name.text)) { "1" } else { "0" };
        Ok(Token { kind: TokenKind::Number, text: self.interner.intern(value), ..operator })
    }

    fn position_macro(&mut self, name: Token, definition: &Definition) -> Result<Token> {
        let Some(place) = self.sources.locate(name.span) else { return Ok(name) };
        let (kind, text) = match definition {
            Definition::File => (TokenKind::String, quote(&place.path.to_string_lossy())),
            _ => (TokenKind::Number, place.line.to_string()),
        };
        self.spend(text.len(), name.span)?;
        Ok(Token { kind, text: self.interner.intern(&text), ..name })
    }

    /// Puts the expansion before the rest of the input, unless the macro lacks the arguments that it needs.
    fn expand(&mut self, name: Token, definition: &Macro) -> Result<bool> {
        let (arguments, call) = match definition.parameter_count {
            None => (Vec::new(), name.span),
            Some(_) if !self.opens_arguments()? => return Ok(false),
            Some(count) => match self.arguments(name, definition, count)? {
                Some(found) => found,
                None => return Ok(false),
            },
        };
        let mut tokens = self.substitute(definition, &arguments, call)?;
        if let Some(first) = tokens.first_mut() {
            first.flags -= TokenFlags::SPACING;
        }
        self.macros.slot(name.text).expanding = true;
        self.pending.push(Token::new(TokenKind::EndOfMacro, name.text, call));
        self.pending.extend(tokens.iter().rev());
        Ok(true)
    }

    /// Reads `count` arguments and the closing parenthesis. Also returns the span of the whole use.
    /// Microsoft's preprocessor drops a list that does not fit, and leaves the macro's name.
    fn arguments(
        &mut self,
        name: Token,
        definition: &Macro,
        count: usize,
    ) -> Result<Option<(Vec<Argument>, Span)>> {
        let (mut arguments, mut current) = (Vec::with_capacity(count), Vec::new());
        let (mut depth, mut brackets) = (0usize, 0usize);
        let call = loop {
            let mut token = self.next_unexpanded()?;
            match token.kind {
                TokenKind::End => {
                    let message =
                        format!("the arguments of `{}` are never closed", &self.interner[name.text]);
                    self.report.warning(name.span, message);
                    self.pending.push(token);
                    return Ok(None);
                }
                TokenKind::CloseParen if depth == 0 => break name.span.to(token.span),
                TokenKind::Comma
                    if depth == 0
                        && !(definition.variadic && arguments.len() + 1 == count)
                        && (brackets == 0 || !self.rules.applies(Rule::BracketsGroup, token.span)) =>
                {
                    arguments.push(std::mem::take(&mut current));
                    continue;
                }
                TokenKind::OpenParen => depth += 1,
                TokenKind::CloseParen => depth -= 1,
                TokenKind::OpenBrace | TokenKind::OpenBracket if depth == 0 => brackets += 1,
                TokenKind::CloseBrace | TokenKind::CloseBracket if depth == 0 => {
                    brackets = brackets.saturating_sub(1)
                }
                _ => _ = self.macros.look_up(&mut token),
            }
            // A line break within arguments is only a space.
            token.flags -= TokenFlags::STARTS_LINE;
            current.push(token);
        };
        if count > 0 || !arguments.is_empty() || !current.is_empty() {
            arguments.push(current);
        }
        if definition.variadic && arguments.len() + 1 == count {
            arguments.push(Vec::new());
        }
        if arguments.len() != count {
            let (name, given) = (&self.interner[name.text], arguments.len());
            let plural = if count == 1 { "" } else { "s" };
            self.report
                .coded(
                    Code::MacroArguments,
                    call,
                    format!("macro `{name}` takes {count} argument{plural}, not {given}"),
                )
                .label(definition.name, "defined here");
            return Ok(None);
        }
        Ok(Some((arguments, call)))
    }

    fn substitute(&mut self, definition: &Macro, arguments: &[Argument], call: Span) -> Result<Vec<Token>> {
        let mut out: Vec<Token> = Vec::with_capacity(definition.body.len());
        let mut expanded: Vec<Option<Vec<Token>>> = vec![None; arguments.len()];
        // Where the left operand of a `##` starts. It may be an empty argument.
        let mut operand_start = 0;
        for (position, piece) in definition.body.iter().enumerate() {
            let token = Token { span: piece.token.span.expanded_at(call), ..piece.token };
            let start = out.len();
            match piece.role {
                Role::Plain => out.push(token),
                Role::Quoted(index) => out.push(self.quoted(&arguments[index], token, call)?),
                Role::QuotedName => out.push(self.quoted(&[token], token, call)?),
                Role::Parameter(index) => {
                    let written = &arguments[index];
                    let is_joined =
                        piece.pasted || definition.body.get(position + 1).is_some_and(|next| next.pasted);
                    let has_macro = || written.iter().any(|token| self.macros.is_defined(token.text));
                    if is_joined && !(has_macro() && self.rules.applies(Rule::PasteExpands, call)) {
                        out.extend(written);
                    } else if let Some(tokens) = &expanded[index] {
                        out.extend(tokens);
                    } else {
                        out.extend(&*expanded[index].insert(self.expand_argument(written, call)?));
                    }
                    if let Some(first) = out.get_mut(start) {
                        *first = first.spaced_like(token);
                    }
                }
            }
            self.spend((out.len() - start).max(1), call)?;
            if !piece.pasted {
                operand_start = start;
            } else if operand_start < start && start < out.len() {
                let joined = self.paste(out[start - 1], out[start], token.span)?;
                out.splice(start - 1..=start, joined);
            }
        }
        Ok(out)
    }

    /// A `##` in an argument joins as one in the body does.
    fn expand_argument(&mut self, written: &[Token], call: Span) -> Result<Argument> {
        let tokens = self.expand_all(written, call)?;
        if tokens.iter().all(|token| token.kind != TokenKind::HashHash) {
            return Ok(tokens);
        }
        let mut out = Argument::new();
        for mut operand in tokens.split(|token| token.kind == TokenKind::HashHash) {
            if let Some(&left) = out.last()
                && let Some(&right) = operand.split_off_first()
            {
                out.pop();
                out.extend(self.paste(left, right, left.span.expanded_at(call))?);
            }
            out.extend(operand);
        }
        Ok(out)
    }

    /// The string that spells `tokens`, to stand in the place of `hash`.
    fn quoted(&mut self, tokens: &[Token], hash: Token, call: Span) -> Result<Token> {
        self.spend_on_text(tokens, call)?;
        let text = self.interner.intern(&quote(&spell(tokens, &self.interner)));
        Ok(Token::new(TokenKind::String, text, hash.span).spaced_like(hash))
    }

    /// Making text costs by the byte, since each `#` or `##` can double its length.
    fn spend_on_text(&mut self, tokens: &[Token], at: Span) -> Result<()> {
        self.spend(tokens.iter().map(|token| token.spelling(&self.interner).len()).sum(), at)
    }

    /// Joins two tokens. Like Microsoft's preprocessor, this lets the result be several, as in `a.##b`.
    fn paste(&mut self, left: Token, right: Token, span: Span) -> Result<Vec<Token>> {
        self.spend_on_text(&[left, right], span)?;
        let text = [left.spelling(&self.interner), right.spelling(&self.interner)].concat();
        let mut lexer = Lexer::new(text.into(), 0, Rules::new(Reading::Fallback).into());
        let mut tokens: Vec<_> = std::iter::repeat_with(|| Token { span, ..lexer.next(&mut self.interner) })
            .take_while(|token| token.kind != TokenKind::End)
            .collect();
        match tokens.first_mut() {
            Some(first) => *first = first.spaced_like(left),
            // They would make a comment.
            None => tokens = vec![left, right],
        }
        Ok(tokens)
    }
}

fn quote(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', r"\\").replace('"', "\\\""))
}

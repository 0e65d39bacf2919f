//! What effects add to HLSL: techniques, passes, states and shader objects.

use nom::Parser;
use nom::combinator::{opt, verify};
use nom::sequence::{preceded, separated_pair, terminated};

use super::ast::{Asm, Compile, Expr, ExprKind, Ident, Pass, Path, StateAssignment, Technique};
use super::declaration::annotations;
use super::error::{braced, present, semicolon};
use super::expression::{arguments, expression, initializer, list, node};
use super::input::{
    Input, Parse, Rule, assembly_block, bracketed, parenthesised, path, raw_block, token, word,
};
use super::words::Keyword;
use crate::front::token::{Token, TokenKind};

/// The calls of a Direct3D 10 pass that Direct3D 9 has a state for. The states' names must be interned.
pub(super) const SHADER_SETTERS: [(&str, &str); 2] =
    [("SetVertexShader", "VertexShader"), ("SetPixelShader", "PixelShader")];

/// The calls of a Direct3D 10 pass that it has none for.
const LATER_SETTERS: [&str; 8] = [
    "SetBlendState",
    "SetComputeShader",
    "SetDepthStencilState",
    "SetDomainShader",
    "SetGeometryShader",
    "SetHullShader",
    "SetRasterizerState",
    "SetRenderTargets",
];

pub(super) fn technique(input: Input<'_>) -> Parse<'_, Technique> {
    let (rest, (name, annotations)) = (opt(word), annotations).parse(input.skip(1))?;
    let (rest, passes) = braced(rest, pass)?;
    Ok((rest, Technique { name, annotations, passes }))
}

fn pass(input: Input<'_>) -> Parse<'_, Pass> {
    if !input.at_keyword(Keyword::Pass) {
        return Err(input.expected("`pass` or `}`"));
    }
    let (rest, (name, annotations, states)) = (opt(word), annotations, states).parse(input.skip(1))?;
    Ok((rest, Pass { name, annotations, states }))
}

fn states(input: Input<'_>) -> Parse<'_, Vec<StateAssignment>> {
    let (rest, states) = input.nested(|input| braced(input, terminated(state, semicolon)))?;
    Ok((rest, present(states)))
}

fn state(input: Input<'_>) -> Parse<'_, Option<StateAssignment>> {
    let (rest, name) = word(input).map_err(|_| input.expected("the name of a state"))?;
    if rest.kind(0) == TokenKind::OpenParen {
        return setter(input);
    }
    let (start, index) = terminated(opt(bracketed(expression)), token(TokenKind::Equal)).parse(rest)?;
    let (rest, value) = state_value(start)?;
    let enclosed = matches!(start.kind(0), TokenKind::Less | TokenKind::OpenParen);
    Ok((rest, Some(StateAssignment { name, index, value, enclosed })))
}

fn state_value(input: Input<'_>) -> Parse<'_, Expr> {
    // Some keywords start with a digit, as in `VertexBlend = 2WEIGHTS`.
    let is_weights =
        || input.text().as_bytes().last_chunk::<7>().is_some_and(|end| end.eq_ignore_ascii_case(b"WEIGHTS"));
    if input.kind(0) == TokenKind::Number && is_weights() {
        let name = Ident { symbol: input.peek(0).text, span: input.span() };
        let kind = ExprKind::Name(Path::from(name));
        return Ok((input.skip(1), Expr { kind, span: name.span }));
    }
    initializer(input)
}

/// A call such as `SetPixelShader(..)`.
fn setter(input: Input<'_>) -> Parse<'_, Option<StateAssignment>> {
    let (call, span) = (input.text(), input.span());
    let state = SHADER_SETTERS.iter().find(|(setter, _)| *setter == call);
    if let Some(symbol) = state.and_then(|(_, state)| input.context.interner.get(state)) {
        let name = Ident { symbol, span };
        return parenthesised(expression)
            .map(|value| Some(StateAssignment { name, index: None, value, enclosed: false }))
            .parse(input.skip(1));
    }
    if !LATER_SETTERS.contains(&call) {
        return Err(input.skip(1).expected("`=`"));
    }
    let (rest, _) = arguments(input.skip(1))?;
    input.context.report.borrow_mut().warning(span, format!("`{call}` has no effect in Direct3D 9"));
    Ok((rest, None))
}

/// The `{ states }` of `SamplerState name { states }`, or for an array, a list of such.
pub(super) fn state_object(input: Input<'_>) -> Parse<'_, Expr> {
    if input.kind(0) == TokenKind::OpenBrace && input.kind(1) == TokenKind::OpenBrace {
        return list(input, state_object);
    }
    input.nested_expression(|input| {
        let (rest, states) = states(input)?;
        node(input, rest, ExprKind::SamplerState(states))
    })
}

/// The expression that `keyword` starts here, unless it is only a name.
pub(super) fn object(input: Input<'_>, keyword: Keyword) -> Option<Parse<'_, ExprKind>> {
    let rest = input.skip(1);
    let compile = |(profile, (function, arguments))| {
        ExprKind::Compile(Box::new(Compile { profile, function, arguments }))
    };
    Some(match (keyword, rest.kind(0)) {
        (Keyword::SamplerState, TokenKind::OpenBrace) => states.map(ExprKind::SamplerState).parse(rest),
        (Keyword::StateBlockState, TokenKind::OpenBrace) => states.map(ExprKind::StateBlock).parse(rest),
        (Keyword::Asm | Keyword::Decl, TokenKind::OpenBrace) => {
            (assembly(Keyword::Decl), assembly(Keyword::Asm))
                .map(|(declaration, code)| ExprKind::Asm(Box::new(Asm { declaration, code })))
                .parse(input)
        }
        (Keyword::Compile, TokenKind::Word) => (word, (path, arguments)).map(compile).parse(rest),
        (Keyword::CompileShader, TokenKind::OpenParen) => {
            parenthesised(separated_pair(word, token(TokenKind::Comma), (path, arguments)))
                .map(compile)
                .parse(rest)
        }
        _ => return None,
    })
}

/// The tokens of `keyword { .. }`, or none if that is not here.
fn assembly<'a>(keyword: Keyword) -> impl Rule<'a, Vec<Token>> {
    let start =
        verify(|input: Input<'a>| Ok((input.skip(1), input)), move |at: &Input<'a>| at.at_keyword(keyword));
    let block = if keyword == Keyword::Asm { assembly_block } else { raw_block };
    opt(preceded(start, block)).map(|tokens| tokens.unwrap_or_default().to_vec())
}

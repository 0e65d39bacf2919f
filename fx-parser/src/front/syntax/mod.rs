//! From preprocessed tokens to the syntax tree.
//!
//! The grammar is made of nom parsers over preprocessed tokens. Each chooses among its alternatives by
//! looking ahead and never parses anything twice, so parsing takes linear time.

pub(crate) mod ast;
mod declaration;
mod effect;
mod error;
mod expression;
mod input;
mod item;
mod names;
mod scope;
mod statement;
#[cfg(test)]
mod tests;
mod types;
mod words;

use std::path::PathBuf;

use self::input::Context;
use super::preprocess::Preprocessed;
use crate::diagnostic::Report;
use crate::front::source::SourceMap;
use crate::front::symbol::Interner;

/// A parsed effect. If `report` has errors, `items` lacks what could not be read.
#[derive(Debug)]
pub(crate) struct Parsed {
    pub(crate) items: Vec<ast::Item>,
    pub(crate) interner: Interner,
    pub(crate) sources: SourceMap,
    pub(crate) report: Report,
    /// The files that `#include` read from disk, in order of first use.
    pub(crate) includes: Vec<PathBuf>,
}

pub(crate) fn parse(source: Preprocessed) -> Parsed {
    let Preprocessed { tokens, mut interner, sources, report, includes, defined_registers } = source;
    for (_, state) in effect::SHADER_SETTERS {
        interner.intern(state);
    }
    let context = Context::new(&tokens, &interner, report);
    let mut items = item::effect(context.input());
    items.splice(..0, defined_registers.into_iter().map(ast::Item::DefinedRegister));
    let report = context.report.into_inner();
    Parsed { items, interner, sources, report, includes }
}

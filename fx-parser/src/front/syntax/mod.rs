//! From source bytes to the syntax tree.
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
mod scope;
mod statement;
#[cfg(test)]
mod tests;
mod types;
mod words;

use std::path::{Path, PathBuf};

use self::input::Context;
use super::preprocess::{Preprocessed, preprocess};
use crate::diagnostic::Report;
use crate::options::CompileOptions;
use crate::source::SourceMap;
use crate::symbol::Interner;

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

/// Decodes, preprocesses and parses `source`. `path` names it in messages and is where includes are sought.
pub(crate) fn parse(source: &[u8], path: &Path, options: &CompileOptions) -> Parsed {
    parse_preprocessed(preprocess(source, path, options))
}

pub(crate) fn parse_preprocessed(source: Preprocessed) -> Parsed {
    let Preprocessed { tokens, mut interner, sources, report, includes } = source;
    for (_, state) in effect::SHADER_SETTERS {
        interner.intern(state);
    }
    let context = Context::new(&tokens, &interner, report);
    let items = item::effect(context.input());
    let report = context.report.into_inner();
    Parsed { items, interner, sources, report, includes }
}

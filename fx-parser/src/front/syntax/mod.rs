//! From source bytes to the syntax tree.

pub(crate) mod ast;

use std::path::{Path, PathBuf};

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
    todo!("{source:?} {path:?} {options:?}")
}

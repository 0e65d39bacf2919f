//! The tokens that the preprocessor hands to the parser.

use crate::source::Span;
use crate::symbol::Symbol;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub(crate) text: Symbol,
    pub(crate) span: Span,
}

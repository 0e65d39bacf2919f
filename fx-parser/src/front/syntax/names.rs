//! Words that can be names here, as in old compilers, but not in the last fxc.

use super::ast::BuiltinType;
use super::input::Input;
use super::words::{Keyword, Word};
use crate::diagnostic::Code;

/// Reserved in just these spellings.
const RESERVED: [&str; 13] = [
    "fxgroup",
    "matrix",
    "pass",
    "PixelShader",
    "pixelshader",
    "sampler",
    "string",
    "technique10",
    "technique11",
    "texture",
    "vector",
    "VertexShader",
    "vertexshader",
];

/// Warns of the name that is being declared here, if need be.
pub(super) fn check_declared_name(input: Input<'_>) {
    let word = input.word(0);
    if word == Word::Plain {
        return;
    }
    let text = input.text();
    // These are typedefs of the outermost scope. Other spellings of them are only looked up after the author's.
    let is_predefined = match word {
        Word::Type(BuiltinType::Scalar(_) | BuiltinType::Vector(..) | BuiltinType::Matrix(..)) => {
            !text.contains(|letter: char| letter.is_ascii_uppercase())
        }
        _ => text == "String",
    };
    let mut report = input.context.report.borrow_mut();
    if word == Word::Keyword(Keyword::Technique) || RESERVED.contains(&text) {
        report.coded(Code::ReservedWord, input.span(), format!("`{text}` is a reserved word"));
    } else if is_predefined && input.context.scopes.is_outermost() {
        report.coded(Code::TypeRedefined, input.span(), format!("`{text}` is the name of a built-in type"));
    }
}

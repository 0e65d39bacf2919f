//! Listings of compiled code in the layout of Microsoft's disassembler, which programs parse.

mod effect;
mod number;
mod table;
#[cfg(test)]
mod tests;

pub use effect::effect;
pub(crate) use number::{EXACT_DIGITS, general};

use super::format::{CONSTANT_TABLE, PRESHADER, PRESHADER_TAG, TEXTURE_SHADER_TAG};
use super::preshader::{Preshader, Purpose};
use super::read::{Budget, Fault, ReadError, Result, comment, read_words};
use super::tree::ConstantTree;
use crate::bytecode::decode;

/// What a listing has besides the code.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options<'a> {
    /// Goes in as it is, after the compiler's name.
    pub comments: &'a str,
    /// Whether the values that constants start with are shown.
    pub defaults: bool,
}

/// A shader, texture shader or preshader under the tables of its parameters and registers. In a name, each byte
/// is the character of its own number.
pub fn shader(words: &[u32], options: Options<'_>) -> std::result::Result<String, ReadError> {
    read_words(words, |code, budget| {
        match words.first().map(|version| (version >> 16) as u16) {
            Some(TEXTURE_SHADER_TAG) => return expression(code, budget, Purpose::Texture, options),
            Some(PRESHADER_TAG) => return expression(code, budget, Purpose::Constants, options),
            _ => {}
        }
        let bytecode = decode(words).map_err(|cause| Fault::new(code, cause))?;
        let Some(preshader) = comment(code, PRESHADER)? else {
            return Ok(header(code, options)? + &bytecode.as_fxc_lists_it().to_string());
        };
        let preshader = expression(preshader, budget, Purpose::Constants, options)?;
        let header = header(code, Options { comments: "", ..options })?;
        Ok(format!("{preshader}{header}{}", bytecode.as_fxc_lists_it()))
    })
}

fn expression(code: &[u8], budget: &Budget, purpose: Purpose, options: Options<'_>) -> Result<String> {
    let preshader = Preshader::read_for(purpose, code, budget)?;
    let name = if purpose == Purpose::Texture { "tx_1_0" } else { "preshader" };
    let len = preshader.instructions.len();
    Ok(format!(
        "{}    {name}\n{}\n// approximately {len} instruction{} used\n",
        header(code, options)?,
        preshader.as_fxc_lists_it(),
        if len == 1 { "" } else { "s" }
    ))
}

fn header(code: &[u8], options: Options<'_>) -> Result<String> {
    let is_open = !options.comments.is_empty() && !options.comments.ends_with('\n');
    let comments = format!("{}{}", options.comments, if is_open { "\n" } else { "" });
    let Some(data) = comment(code, CONSTANT_TABLE)? else { return Ok(comments) };
    table::header(&ConstantTree::read(data)?, &comments, options.defaults)
        .ok_or_else(|| Fault::new(data, "the table describes far more than its size can hold"))
}

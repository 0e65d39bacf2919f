//! `ID3DXTextureShader`, and the exports that fill a texture with one.

mod fill;
mod shader;
mod texture;

use fx_parser::binary::{WriteError, write_texture_shader};
use fx_parser::ir;

/// What `D3DXCompileShader` gives for `tx_1_0`, from what `FunctionCompiler::compile_texture_shader` gives. It
/// recurses as the compiler does, so it belongs on a worker's stack.
///
/// The format has no branches or loops, so this fails for a loop whose rounds the compiler cannot count.
pub fn words(function: &ir::TextureShader) -> Result<Vec<u32>, WriteError> {
    write_texture_shader(function).map(|written| written.to_words())
}

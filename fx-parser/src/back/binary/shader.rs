//! A shader's bytes: its version, its constant table and its instructions.

use super::table::{Defaults, Table};
use super::{Bytes, Result, WriteError};
use crate::back::codegen::Generated;
use crate::binary::format::PRESHADER;
use crate::bytecode;
use crate::ir::{Parameter, Shader};

/// Without `generated` code, the shader's own is written as it is.
pub(super) fn code(
    shader: &Shader,
    generated: Option<Generated>,
    parameters: &[Parameter],
    defaults: Defaults<'_>,
) -> Result<Vec<u8>> {
    let mut code = Bytes::default();
    let Some(Generated { bytecode, constants, preshader }) = generated else {
        code.words(shader.bytecode.iter().flat_map(|words| words.iter().copied()));
        return Ok(code.0);
    };
    let (words, target) = (bytecode::encode(&bytecode), bytecode.profile().to_string());
    let version = words[0];
    code.0.reserve(4 * words.len() + 1024);
    code.words([version]);
    Table { version, target: &target, constants: &constants, samplers: &shader.samplers, parameters }
        .write(defaults, &mut code)
        .map_err(|cause| WriteError::about(shader, format_args!("cannot be written: {cause}")))?;
    if let Some(preshader) = preshader {
        code.comment(PRESHADER, &Bytes(preshader.encode_for_shader(parameters)?))?;
    }
    code.words(words.into_iter().skip(1));
    Ok(code.0)
}

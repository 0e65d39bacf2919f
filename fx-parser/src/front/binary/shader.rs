//! Compiled shaders: bytecode, with a constant table and perhaps a preshader in its comments.

use std::sync::Arc;

use crate::binary::format::PRESHADER;
use crate::binary::preshader::Preshader;
use crate::binary::read::{Budget, Fault, ReadError, Result, comment, read_words};
use crate::binary::table::{ConstantTable, Defaults};
use crate::bytecode;
use crate::front::lift::Loader;
use crate::ir::{EffectShader, Module, Profile, Program, SamplerEntry, Shader};

impl Shader {
    /// Reads a compiled vertex or pixel shader. Its constant table, if it has one, names its
    /// constants and samplers.
    ///
    /// ```
    /// use fx_parser::ir::{Profile, Shader};
    ///
    /// // ps_1_1, then `mov r0, v0`.
    /// let shader = Shader::from_bytecode(&[0xFFFF_0101, 1, 0x800F_0000, 0x90E4_0000, 0xFFFF])?;
    /// assert_eq!(shader.profile, Profile::Ps1_1);
    /// # Ok::<(), fx_parser::binary::ReadError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the code or its table is damaged, or the code cannot run, as when a block is never ended.
    pub fn from_bytecode(words: &[u32]) -> std::result::Result<Self, ReadError> {
        read_words(words, |code, budget| read_code(code, budget, &mut Loader::default()))
    }
}

/// The preshader of a compiled shader as text, an instruction to a line. `None` if it has none.
/// The text is for reading, and its form may change.
///
/// # Errors
///
/// If the shader's comments or the preshader in them are damaged.
pub fn preshader_listing(words: &[u32]) -> std::result::Result<Option<String>, ReadError> {
    Ok(read_words(words, read_preshader)?.map(|preshader| preshader.to_string()))
}

pub(super) fn read_shader(code: &[u8], budget: &Budget, loader: Option<&mut Loader>) -> Result<EffectShader> {
    let shader = Arc::new(match loader {
        Some(loader) => read_code(code, budget, loader)?,
        None => read_tables(code, budget)?,
    });
    let preshader = read_preshader(code, budget)?.map(Preshader::lift_registers);
    let preshader = preshader.filter(|(_, outputs)| !outputs.is_empty());
    Ok(EffectShader { shader, preshader: preshader.map(|(program, outputs)| (Arc::new(program), outputs)) })
}

fn read_preshader(code: &[u8], budget: &Budget) -> Result<Option<Preshader>> {
    comment(code, PRESHADER)?.map(|code| Preshader::read(code, budget)).transpose()
}

fn read_code(code: &[u8], budget: &Budget, loader: &mut Loader) -> Result<Shader> {
    let refuse = |error: &dyn std::fmt::Display| Fault::new(code, format!("in the shader here, {error}"));
    budget.spend_on_code(code)?;
    let words = words_of(code);
    let decoded = loader.decode(&words).map_err(|error| refuse(&error))?;
    let ConstantTable { constants, samplers, .. } = ConstantTable::read(code, budget, Defaults::Skip)?;
    let profile = decoded.profile();
    let program = loader.lift(decoded, constants).map_err(|error| refuse(&error))?;
    Ok(shader(profile, program, samplers, words))
}

/// A shader whose program has its constants and no code.
fn read_tables(code: &[u8], budget: &Budget) -> Result<Shader> {
    budget.spend(code.len(), code)?;
    let words = words_of(code);
    let profile = bytecode::profile_if_ended(&words)
        .ok_or_else(|| Fault::new(code, "the shader here lacks its version or its end"))?;
    let ConstantTable { constants, samplers, .. } = ConstantTable::read(code, budget, Defaults::Skip)?;
    let mut module = Module::default();
    let entry = module.add_function("main", [], |_, [], _| {});
    Ok(shader(profile, Program { constants, ..Program::new(module, entry) }, samplers, words))
}

fn words_of(code: &[u8]) -> Arc<[u32]> {
    code.as_chunks().0.iter().map(|&bytes| u32::from_le_bytes(bytes)).collect()
}

fn shader(profile: Profile, program: Program, mut samplers: Vec<SamplerEntry>, words: Arc<[u32]>) -> Shader {
    if profile.model() == 1 {
        samplers.iter_mut().for_each(|sampler| sampler.dimension = None);
    }
    Shader { name: None, profile, program, samplers, bytecode: Some(words), extension: None }
}

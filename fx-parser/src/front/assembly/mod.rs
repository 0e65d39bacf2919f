//! The assembler: preprocessed tokens to bytecode.

mod cursor;
mod extent;
mod instruction;
mod operand;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use self::cursor::{Cursor, Fault, Parsed};
pub(crate) use self::extent::Extent;
use super::preprocess::{Content, Preprocessed, first_success, readings};
use super::token::Token;
use crate::bytecode::{Bytecode, Declaration, Instruction, Register, RegisterKind, Rigor, SOFTWARE, Version};
use crate::diagnostic::{Code, Diagnostics, Report};
use crate::front::lift;
use crate::front::options::CompileOptions;
use crate::front::source::Span;
use crate::front::symbol::Interner;
use crate::ir::{Profile, Program, Usage};

/// A shader that assembled, with what was learned on the way.
#[derive(Clone, Debug)]
pub struct AssembledShader {
    bytecode: Bytecode,
    warnings: Diagnostics,
    files: Vec<PathBuf>,
}

impl AssembledShader {
    /// The shader.
    pub fn bytecode(&self) -> &Bytecode {
        &self.bytecode
    }

    /// The shader, without the rest.
    pub fn into_bytecode(self) -> Bytecode {
        self.bytecode
    }

    /// Warnings and notes.
    pub fn warnings(&self) -> &Diagnostics {
        &self.warnings
    }

    /// The source's own path, then those of the files that it included from disk.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }
}

/// Assembles a vertex or pixel shader. `path` names it in messages, and is where includes are sought.
///
/// ```
/// use fx_parser::{CompileOptions, assemble_shader, bytecode};
///
/// let shader = assemble_shader(b"ps.1.1 \n mov r0, v0", "flat.psh", &CompileOptions::new())?;
/// assert_eq!(bytecode::encode(shader.bytecode()), [0xFFFF_0101, 1, 0x800F_0000, 0x90E4_0000, 0xFFFF]);
/// # Ok::<(), fx_parser::Diagnostics>(())
/// ```
///
/// # Errors
///
/// The preprocessor's, and each instruction that is malformed or that the shader's version lacks.
#[doc(alias = "D3DXAssembleShader")]
pub fn assemble_shader(
    source: &[u8],
    path: impl AsRef<Path>,
    options: &CompileOptions,
) -> Result<AssembledShader, Diagnostics> {
    let path = path.as_ref();
    first_success(
        readings(source, path, options, Content::Assembly)
            .map(|reading| assemble_file(reading, path, options)),
    )
}

fn assemble_file(
    source: Preprocessed,
    path: &Path,
    options: &CompileOptions,
) -> Result<AssembledShader, Diagnostics> {
    let Preprocessed { tokens, interner, sources, mut report, includes, .. } = source;
    let rigor = if options.skips_validation { Rigor::Assembler } else { Rigor::Device };
    let is_sound = !report.has_errors();
    let mut assembled =
        is_sound.then(|| read(&tokens, Span::default(), &interner, rigor, &mut report)).flatten();
    if !options.lowering.is_drop_in {
        assembled.iter_mut().for_each(Assembled::declare_fixed_inputs);
    }
    let assembled = assembled.filter(|_| !report.has_errors());
    let messages = report.finish(&sources);
    match assembled {
        Some(Assembled { bytecode, .. }) => Ok(AssembledShader {
            bytecode,
            warnings: messages,
            files: std::iter::once(path.to_owned()).chain(includes).collect(),
        }),
        None => Err(messages),
    }
}

/// A shader, and where its parts were written.
pub(crate) struct Assembled {
    pub bytecode: Bytecode,
    pub version_span: Span,
    /// One for each instruction.
    spans: Vec<Span>,
}

/// Gives `None` after reporting errors. `whole` is blamed if there are no tokens.
pub(crate) fn assemble(
    tokens: &[Token],
    whole: Span,
    interner: &Interner,
    report: &mut Report,
) -> Option<Assembled> {
    let mut assembled = read(tokens, whole, interner, Rigor::Device, report)?;
    assembled.declare_fixed_inputs();
    Some(assembled)
}

fn read(
    tokens: &[Token],
    whole: Span,
    interner: &Interner,
    rigor: Rigor,
    report: &mut Report,
) -> Option<Assembled> {
    let mut cursor = Cursor::new(tokens, whole, interner);
    let (version, version_span) = version(&mut cursor).map_err(|fault| fault.report(report)).ok()?;
    let bytecode = Bytecode { version, instructions: Vec::new() };
    let mut assembled = Assembled { bytecode, version_span, spans: Vec::new() };
    let mut failed = false;
    while !cursor.is_at_end() && !report.is_full() {
        let start = cursor.position();
        match instruction::parse(&mut cursor, version, rigor) {
            Ok((instruction, span)) => {
                assembled.bytecode.instructions.push(instruction);
                assembled.spans.push(span);
            }
            Err(fault) => {
                fault.report(report);
                failed = true;
                cursor.recover(start);
            }
        }
    }
    if failed || !cursor.is_at_end() {
        return None;
    }
    for (span, message) in cursor.doubts {
        report.coded(Code::AssemblySyntax, span, message);
    }
    let (slots, limit) = (assembled.bytecode.slots(), version.slot_limit());
    if slots > limit {
        report.warning(
            version_span,
            format!("the shader takes {slots} instruction slots, and {version} has {limit}"),
        );
    }
    Some(assembled)
}

/// `vs_1_1`, `vs.1.1`, `ps_2_x`, `vs_3_sw` and so on.
fn version(cursor: &mut Cursor<'_>) -> Parsed<(Version, Span)> {
    let (written, span) = cursor.unspaced_text();
    let name = written.to_ascii_lowercase().replace('.', "_");
    let version = Profile::from_name(&name).and_then(|profile| {
        let (major, minor) = profile.version();
        let minor = match name.rsplit('_').next() {
            Some("sw") => SOFTWARE,
            Some("0") => 0,
            _ => minor,
        };
        Version::new(profile.stage(), major, minor)
    });
    let fault = || {
        Fault::new(span, "assembly must start with its version, from vs_1_1 to vs_3_0 or ps_1_1 to ps_3_0")
    };
    Ok((version.ok_or_else(fault)?, span))
}

impl Assembled {
    /// Gives `None` after reporting why the shader cannot run.
    pub fn lift(&self, report: &mut Report) -> Option<Program> {
        let blame = |error: lift::LiftError| {
            let span = self.spans.get(error.instruction());
            report.error(*span.unwrap_or(&self.version_span), error.to_string());
        };
        lift::lift(&self.bytecode).map_err(blame).ok()
    }

    /// Direct3D 8 had no `dcl`: a register's number gave its meaning.
    fn declare_fixed_inputs(&mut self) {
        let code = &mut self.bytecode;
        if code.profile() != Profile::Vs1_1
            || code.instructions.iter().any(|each| matches!(each, Instruction::Declare(..)))
        {
            return;
        }
        let read = code.operations().flat_map(|operation| &operation.sources).map(|source| source.register);
        let inputs: BTreeSet<_> = read.filter(|register| register.kind == RegisterKind::Input).collect();
        self.spans.splice(..0, inputs.iter().map(|_| self.version_span));
        code.instructions.splice(..0, inputs.into_iter().map(fixed_input));
    }
}

/// `D3DVSDE_POSITION` to `D3DVSDE_POSITION2`.
fn fixed_input(register: Register) -> Instruction {
    let (usage, index) = match register.index as u8 {
        0 => (Usage::Position, 0),
        1 => (Usage::BlendWeight, 0),
        2 => (Usage::BlendIndices, 0),
        3 => (Usage::Normal, 0),
        4 => (Usage::PointSize, 0),
        number @ 5..=6 => (Usage::Color, number - 5),
        number @ 7..=14 => (Usage::TexCoord, number - 7),
        _ => (Usage::Position, 1),
    };
    Instruction::Declare(Declaration::Semantic(usage, index), register.into())
}

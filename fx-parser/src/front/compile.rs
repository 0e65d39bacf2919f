//! The ways in: from bytes or a file to the effect IR.

use std::path::{Path, PathBuf};

use crate::diagnostic::{Diagnostic, Diagnostics, Report, Severity};
use crate::files::read::{MAX_EFFECT_BYTES, read_file};
use crate::front::binary;
use crate::front::checks::{Checks, PassChecker};
use crate::front::foreign::{Language, drop_later_functions};
use crate::front::lower::lower;
use crate::front::options::{CompileOptions, Lowering};
use crate::front::preprocess::{Content, Preprocessed, first_success, readings};
use crate::front::source::{SourceMap, Span};
use crate::front::syntax::{self, Parsed};
use crate::ir::{Effect, StateAssignment};

/// An effect that compiled, with what was learned on the way.
#[derive(Clone, Debug)]
pub struct Compiled {
    effect: Effect,
    warnings: Diagnostics,
    files: Vec<PathBuf>,
}

impl Compiled {
    /// The effect.
    pub fn effect(&self) -> &Effect {
        &self.effect
    }

    /// The effect, without the rest.
    pub fn into_effect(self) -> Effect {
        self.effect
    }

    /// Warnings and notes.
    pub fn warnings(&self) -> &Diagnostics {
        &self.warnings
    }

    /// The effect's own path, then those of the files that it included from disk.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }
}

/// Compiles an effect from memory. `path` names it in messages, and is where includes are sought.
///
/// The bytes may be source, an fx_2_0 binary or an XNA `.xnb`: their content tells which.
/// Of `options`, only the checks of passes matter to the last two.
///
/// ```
/// use fx_parser::{CompileOptions, compile};
///
/// let source = "
///     float4 Tint = {1, 0.5, 0, 1};
///     float4 Paint() : COLOR { return Tint; }
///     technique Flat { pass { PixelShader = compile ps_2_0 Paint(); } }";
/// let compiled = compile(source.as_bytes(), "flat.fx", &CompileOptions::new())?;
/// assert_eq!(compiled.effect().techniques[0].name.as_deref(), Some("Flat"));
/// # Ok::<(), fx_parser::Diagnostics>(())
/// ```
///
/// # Errors
///
/// Every error that was found, with the warnings among them. No input makes it panic or run without end.
#[doc(alias = "D3DXCreateEffectCompiler")]
pub fn compile(
    source: &[u8],
    path: impl AsRef<Path>,
    options: &CompileOptions,
) -> Result<Compiled, Diagnostics> {
    let path = path.as_ref();
    if let Some(effect) = binary::read_effect(source) {
        let effect = effect.map_err(|cause| failure(&format!("{}: {cause}", path.display())))?;
        let mut report = Report::default();
        if options.lowering.checks >= Checks::Passes {
            PassChecker::check_all(&effect, &path.display().to_string(), &mut report);
        }
        return Ok(Compiled {
            effect,
            warnings: report.finish(&SourceMap::default()),
            files: vec![path.to_owned()],
        });
    }
    let is_empty = source.trim_ascii().is_empty();
    let mut compiled = first_success(readings(source, path, options, Content::Hlsl).map(|mut reading| {
        if is_empty {
            reading.report.warning(Span::default(), format!("`{}` is empty", path.display()));
        }
        compile_tokens(reading, path, &options.lowering)
    }))?;
    if options.legacy_pixel_shaders {
        crate::passes::run_legacy_on_effect(&mut compiled.effect);
    }
    Ok(compiled)
}

fn compile_tokens(
    mut source: Preprocessed,
    path: &Path,
    lowering: &Lowering,
) -> Result<Compiled, Diagnostics> {
    if let Some(language) = Language::of_techniques(&source) {
        return Err(refusal(language, &source.sources));
    }
    drop_later_functions(&mut source);
    let suspect = Language::suspect(&source);
    let Parsed { items, interner, sources, mut report, includes } = syntax::parse(source);
    let effect = (!report.has_errors()).then(|| lower(&items, &interner, lowering, &mut report));
    match (effect.filter(|_| !report.has_errors()), report.finish(&sources)) {
        (Some(effect), warnings) => Ok(Compiled {
            effect,
            warnings,
            files: std::iter::once(path.to_owned()).chain(includes).collect(),
        }),
        (None, errors) => Err(suspect.map_or(errors, |language| refusal(language, &sources))),
    }
}

/// Compiles the effect in a file, as [`compile()`] does.
///
/// # Errors
///
/// Also if the file cannot be read, is not a regular file, is over 16 MiB, or is a link that leads outside
/// the folders of [`CompileOptions::confine_to`].
#[doc(alias = "D3DXCreateEffectCompilerFromFile")]
pub fn compile_file(path: impl AsRef<Path>, options: &CompileOptions) -> Result<Compiled, Diagnostics> {
    let path = path.as_ref();
    options.check_link(path).map_err(|cause| failure(&format!("cannot use {}: {cause}", path.display())))?;
    let source = read_file(path, MAX_EFFECT_BYTES)
        .map_err(|cause| failure(&format!("cannot read {}: {cause}", path.display())))?;
    compile(&source, path, options)
}

/// Reads one assignment of a constant, as a pass would write it: `AddressU[1] = Clamp`.
pub fn parse_state(text: &str) -> Result<StateAssignment, Diagnostics> {
    let source = format!("technique {{ pass {{\n{};\n}} }}", text.trim().trim_end_matches(';'));
    let effect = compile(source.as_bytes(), "state", &CompileOptions::new())?.into_effect();
    let mut states = effect.techniques.into_iter().flat_map(|each| each.passes).flat_map(|pass| pass.states);
    match (states.next(), states.next()) {
        (Some(only), None) => Ok(only),
        _ => Err(failure("expected one assignment, such as `CullMode = None`")),
    }
}

/// The one message for source in another language.
fn refusal((language, at): (Language, Span), sources: &SourceMap) -> Diagnostics {
    let mut report = Report::default();
    language.report(at, &mut report);
    report.finish(sources)
}

fn failure(message: &str) -> Diagnostics {
    Diagnostic::new(Severity::Error, message).into()
}

//! Compiling single functions of a source, by name.

use std::fmt;
use std::path::{Path, PathBuf};

use crate::diagnostic::{Diagnostic, Diagnostics, Location, Report, Severity};
use crate::front::foreign::{Language, drop_later_functions};
use crate::front::lower::{lower_shader, lower_texture_shader};
use crate::front::options::{CompileOptions, Lowering};
use crate::front::preprocess::{Content, first_success, readings};
use crate::front::source::Span;
use crate::front::symbol::Interner;
use crate::front::syntax::{self, Parsed, ast};
use crate::ir::{Profile, Program, Shader, Standalone};

/// A source that has been read once, and whose functions can each be compiled.
///
/// Its techniques are not compiled. If it has them for both Direct3D 9 and 10, the functions that only the
/// latter use are left out.
///
/// ```
/// use fx_parser::{CompileOptions, FunctionCompiler, ir::Profile};
///
/// let source = "float4 Paint(uniform float4 tint = 1) : COLOR { return tint; }";
/// let compiler = FunctionCompiler::new(source.as_bytes(), "paint.hlsl", &CompileOptions::new())?;
/// let compiled = compiler.compile_shader("Paint", Profile::Ps2_0)?;
/// assert_eq!(&*compiled.function().code.program.constants[0].name, "$tint");
/// # Ok::<(), fx_parser::Diagnostics>(())
/// ```
#[doc(alias = "ID3DXEffectCompiler")]
pub struct FunctionCompiler {
    path: PathBuf,
    /// The preprocessor's readings that parse, of which there is at least one. The warnings of each function
    /// start with theirs.
    readings: Vec<Parsed>,
    /// The functions that have bodies.
    names: Vec<(String, Span)>,
    lowering: Lowering,
    legacy_pixel_shaders: bool,
}

/// A function that compiled.
#[derive(Clone, Debug)]
pub struct CompiledFunction<Code> {
    function: Standalone<Code>,
    warnings: Diagnostics,
}

impl<Code> CompiledFunction<Code> {
    /// Its code, and the parameters that it reads.
    pub fn function(&self) -> &Standalone<Code> {
        &self.function
    }

    /// The function, without the rest.
    pub fn into_function(self) -> Standalone<Code> {
        self.function
    }

    /// Warnings and notes.
    pub fn warnings(&self) -> &Diagnostics {
        &self.warnings
    }
}

impl FunctionCompiler {
    /// Preprocesses and parses a source. `path` names it in messages, and is where includes are sought.
    ///
    /// # Errors
    ///
    /// The preprocessor's and the parser's. Names and types are checked when a function is compiled.
    pub fn new(source: &[u8], path: impl AsRef<Path>, options: &CompileOptions) -> Result<Self, Diagnostics> {
        let path = path.as_ref().to_owned();
        let parse = |mut source| {
            if Language::of_techniques(&source).is_none() {
                drop_later_functions(&mut source);
            }
            syntax::parse(source)
        };
        let (readings, faulty): (Vec<_>, Vec<_>) = readings(source, &path, options, Content::Hlsl)
            .map(parse)
            .partition(|it| !it.report.has_errors());
        let Some(first) = readings.first() else {
            return first_success(faulty.into_iter().map(|it| Err(it.report.finish(&it.sources))));
        };
        let names = function_names(first);
        Ok(Self {
            path,
            readings,
            names,
            lowering: options.lowering.clone(),
            legacy_pixel_shaders: options.legacy_pixel_shaders,
        })
    }

    /// The name of each function that has a body, in order. One in a namespace is `namespace::name`.
    #[doc(alias("GetFunction", "GetFunctionByName", "GetFunctionDesc"))]
    pub fn functions(&self) -> impl ExactSizeIterator<Item = &str> {
        self.names.iter().map(|(name, _)| name.as_str())
    }

    /// Where a function, or its last overload, is defined. Its namespace may be left out.
    pub fn locate(&self, name: &str) -> Option<Location> {
        let exact = self.names.iter().rfind(|(known, _)| known == name);
        let inner = || self.names.iter().rfind(|(known, _)| known.rsplit("::").next() == Some(name));
        let mut report = Report::default();
        report.note(exact.or_else(inner)?.1, name);
        report.finish(&self.readings[0].sources).first()?.location().cloned()
    }

    /// Compiles a function, or its last overload, as a vertex or pixel shader. A `uniform` argument becomes
    /// a parameter named `$name`.
    ///
    /// # Errors
    ///
    /// If there is no such function, if any function of the source has an error, or if this one does what
    /// the profile's stage cannot.
    #[doc(alias("CompileShader", "D3DXCompileShader"))]
    pub fn compile_shader(
        &self,
        name: &str,
        profile: Profile,
    ) -> Result<CompiledFunction<Shader>, Diagnostics> {
        self.compile(name, |source, report| {
            let mut shader =
                lower_shader(&source.items, &source.interner, &self.lowering, report, name, profile)?;
            if self.legacy_pixel_shaders {
                crate::passes::run_legacy_on_single(&mut shader.code);
            }
            Some(shader)
        })
    }

    /// Compiles a function, or its last overload, as a [`TextureShader`](crate::ir::TextureShader).
    ///
    /// # Errors
    ///
    /// As for [`compile_shader`](Self::compile_shader). It may read only `POSITION` and `PSIZE`, and must
    /// write `COLOR`.
    #[doc(alias = "tx_1_0")]
    pub fn compile_texture_shader(&self, name: &str) -> Result<CompiledFunction<Program>, Diagnostics> {
        self.compile(name, |source, report| {
            lower_texture_shader(&source.items, &source.interner, &self.lowering, report, name)
        })
    }

    fn compile<Code>(
        &self,
        name: &str,
        lower: impl Fn(&Parsed, &mut Report) -> Option<Standalone<Code>>,
    ) -> Result<CompiledFunction<Code>, Diagnostics> {
        first_success(self.readings.iter().map(|source| {
            if !function_names(source).iter().any(|(known, _)| known == name) {
                let message = format!("{} defines no function `{name}`", self.path.display());
                return Err(Diagnostic::new(Severity::Error, &message).into());
            }
            let mut report = source.report.clone();
            let function = lower(source, &mut report).filter(|_| !report.has_errors());
            match (function, report.finish(&source.sources)) {
                (Some(function), warnings) => Ok(CompiledFunction { function, warnings }),
                (None, errors) => Err(errors),
            }
        }))
    }
}

impl fmt::Debug for FunctionCompiler {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FunctionCompiler").field("path", &self.path).finish_non_exhaustive()
    }
}

fn function_names(source: &Parsed) -> Vec<(String, Span)> {
    let mut names = Vec::new();
    defined_functions(&source.items, &source.interner, "", &mut names);
    names
}

fn defined_functions(
    items: &[ast::Item],
    interner: &Interner,
    prefix: &str,
    names: &mut Vec<(String, Span)>,
) {
    for item in items {
        match item {
            ast::Item::Function(function) if function.body.is_some() => {
                names.push((format!("{prefix}{}", &interner[function.name.symbol]), function.name.span));
            }
            ast::Item::Buffer(items) => defined_functions(items, interner, prefix, names),
            ast::Item::Namespace { name, items } => {
                defined_functions(items, interner, &format!("{prefix}{}::", &interner[name.symbol]), names);
            }
            _ => {}
        }
    }
}

//! What `check` and `compile` have to say of an effect that compiles.

use std::cell::LazyCell;
use std::collections::HashSet;
use std::fmt::Display;
use std::path::{Path, PathBuf};

use fx_parser::binary::{WriteOptions, write_effect};
use fx_parser::{CompileOptions, Diagnostic, Diagnostics, FunctionCompiler, Severity, ir};

use crate::terminal::Terminal;

#[derive(Default)]
pub(super) struct Notes {
    compiler: Diagnostics,
    /// Each starts with its place.
    pub writer: Vec<String>,
    /// The files that it was read from.
    pub inputs: Vec<PathBuf>,
}

/// The warnings that a command has shown, so that one in a header comes once however many effects include it.
#[derive(Default)]
pub(super) struct Shown {
    compiler: HashSet<(PathBuf, u32, u32, String)>,
    writer: HashSet<String>,
}

impl Shown {
    fn is_new(&mut self, message: &Diagnostic) -> bool {
        message.location().is_none_or(|at| {
            let file = at.file().canonicalize().unwrap_or_else(|_| at.file().to_owned());
            self.compiler.insert((file, at.line(), at.column(), message.message().to_owned()))
        })
    }
}

impl Notes {
    pub fn compile(&mut self, file: &Path, options: &CompileOptions) -> Result<ir::Effect, Diagnostics> {
        let compiled = fx_parser::compile_file(file, options)?;
        (self.compiler, self.inputs) = (compiled.warnings().clone(), compiled.files().to_vec());
        Ok(compiled.into_effect())
    }

    /// The effect's binary, or the place and the reason why there can be none.
    pub fn write(
        &mut self,
        effect: &ir::Effect,
        file: &Path,
        source: &CompileOptions,
        options: &WriteOptions,
    ) -> Result<Vec<u8>, String> {
        // The IR keeps no places, so the source is parsed again if there is something to say.
        let functions =
            LazyCell::new(|| FunctionCompiler::new(&crate::input::read(file).ok()?, file, source).ok());
        let placed = |entry_point: Option<&str>, message: &dyn Display| match entry_point
            .and_then(|name| functions.as_ref()?.locate(name))
        {
            Some(at) => format!("{}:{}:{}: {message}", at.file().display(), at.line(), at.column()),
            None => format!("{}: {message}", file.display()),
        };
        let written = write_effect(effect, options).map_err(|error| placed(error.entry_point(), &error))?;
        self.writer =
            written.warnings().iter().map(|warning| placed(warning.entry_point(), warning)).collect();
        Ok(written.into_bytes())
    }

    pub fn has_warnings(&self) -> bool {
        !self.writer.is_empty() || self.compiler.iter().any(|message| message.severity() == Severity::Warning)
    }

    pub fn show(&self, shown: &mut Shown, terminal: &mut Terminal<'_>) {
        terminal.compiler_messages(self.compiler.iter().filter(|message| shown.is_new(message)));
        for warning in self.writer.iter().filter(|&warning| shown.writer.insert(warning.clone())) {
            terminal.warning(warning);
        }
    }
}

//! `fxnine test`

use std::path::{Path, PathBuf};

use fx_runtime::backend::NullBackend;
use fx_runtime::{Device, Script, ScriptError};

use crate::Status;
use crate::batch::{Tally, for_each_file};
use crate::error::Error;
use crate::input::{FileOptions, expand_folders};
use crate::terminal::Terminal;

#[derive(clap::Args)]
pub(crate) struct Test {
    /// Scripts, or folders to search for them
    #[arg(required = true, value_name = "FILE|DIR")]
    paths: Vec<PathBuf>,
    /// What to run them on
    #[arg(long, value_enum, default_value_t = Backend::Gl)]
    backend: Backend,
    #[command(flatten)]
    files: FileOptions,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Backend {
    /// OpenGL, with no window
    Gl,
    /// OpenGL ES, with no window
    Gles,
    /// No driver at all; scripts that read pixels are skipped
    Null,
}

enum Outcome {
    Passed,
    NeedsPixels { line: usize },
}

impl Backend {
    fn run(self, file: &Path, options: &FileOptions) -> Result<Outcome, ScriptError> {
        let script = Script::open_with(file, &options.compile_options())?;
        match (self, script.first_pixel_read()) {
            (Self::Gl, _) => script.run(fx_gl::headless_device)?,
            (Self::Gles, _) => script.run(|parameters| fx_gl::Api::OpenGlEs.headless_device(parameters))?,
            (Self::Null, None) => script.run(|parameters| Device::new(NullBackend::new(), parameters))?,
            (Self::Null, Some(line)) => return Ok(Outcome::NeedsPixels { line }),
        }
        Ok(Outcome::Passed)
    }
}

impl Test {
    pub(crate) fn run(&self, terminal: &mut Terminal<'_>) -> Result<Status, Error> {
        let mut tally = Tally::default();
        for_each_file(
            &expand_folders(&self.paths, &["fxtest"])?,
            |file| self.backend.run(file, &self.files),
            |file, outcome| match outcome {
                Ok(Outcome::Passed) => tally.pass(file, terminal),
                Ok(Outcome::NeedsPixels { line }) => {
                    let why = "it reads pixels, and the null backend draws none";
                    tally.skip(format_args!("{}:{line}: {why}", file.display()), terminal);
                }
                Err(error) => {
                    error.diagnostics().inspect(|&messages| terminal.compiler_messages(messages));
                    tally.fail(error, terminal);
                }
            },
        );
        Ok(tally.finish(terminal))
    }
}

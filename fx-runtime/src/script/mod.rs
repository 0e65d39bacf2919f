//! `.fxtest` scripts: one effect on one device, a command to a line.

mod command;
mod compare;
mod mesh;
mod runner;
mod states;
#[cfg(test)]
mod tests;
mod words;

use std::fmt;
use std::path::{Path, PathBuf};

use fx_parser::{CompileOptions, Diagnostics, Severity, escape_controls};

use crate::{Device, PresentParameters, Result, files};
use command::{Command, Origin, Step};
use runner::Runner;

/// The size of the largest script or mesh.
const MAX_TEXT_BYTES: usize = 64 << 20;
/// How many commands a script may have. One takes far more memory than its line does.
const MAX_COMMANDS: usize = 1 << 16;

/// A `.fxtest` script that has been read whole and found well formed.
///
/// ```
/// use fx_runtime::backend::NullBackend;
/// use fx_runtime::{Device, Script};
///
/// let script = Script::parse("lose-device\npresent => D3DERR_DEVICELOST", "loss.fxtest")?;
/// script.run(|parameters| Device::new(NullBackend::new(), parameters))?;
/// # Ok::<(), fx_runtime::ScriptError>(())
/// ```
#[derive(Debug)]
pub struct Script {
    path: PathBuf,
    steps: Vec<Step>,
}

impl Script {
    /// Reads a script from a file.
    ///
    /// # Errors
    ///
    /// The file cannot be read, or [`parse`](Self::parse) refuses it.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, ScriptError> {
        Self::open_with(path, &CompileOptions::new())
    }

    /// Reads a script whose effects are compiled with `options`. Their encoding holds for the script too,
    /// and their [confinement](CompileOptions::confine_to) for every file that it reads or saves.
    ///
    /// # Errors
    ///
    /// As for [`open`](Self::open), or a line names a file outside the allowed folders.
    pub fn open_with(path: impl AsRef<Path>, options: &CompileOptions) -> Result<Self, ScriptError> {
        let path = path.as_ref();
        let bytes = options.check_link(path).and_then(|()| files::read(path, MAX_TEXT_BYTES));
        let bytes = bytes.map_err(|why| ScriptError::new(path, 1, format!("cannot read it: {why}")))?;
        Self::parse_with(&bytes, path, options)
    }

    /// Reads a script from its bytes, in any encoding that effect source may have. The files that it names
    /// are looked for beside `path`.
    ///
    /// # Errors
    ///
    /// The first line that is malformed. A script with no commands is an error too: it would test nothing.
    pub fn parse(source: impl AsRef<[u8]>, path: impl AsRef<Path>) -> Result<Self, ScriptError> {
        Self::parse_with(source.as_ref(), path.as_ref(), &CompileOptions::new())
    }

    fn parse_with(source: &[u8], path: &Path, options: &CompileOptions) -> Result<Self, ScriptError> {
        let origin = &Origin { folder: path.parent().unwrap_or(Path::new("")), options };
        let text = options.decode_text(source);
        if let Some((line, _)) = words::lines(&text).nth(MAX_COMMANDS) {
            return Err(ScriptError::new(
                path,
                line,
                format!("a script has at most {MAX_COMMANDS} commands"),
            ));
        }
        let steps = words::lines(&text)
            .map(|(line, text)| {
                Step::parse(line, text, origin).map_err(|why| ScriptError::new(path, line, why))
            })
            .collect::<Result<Vec<_>, _>>()?;
        if steps.is_empty() {
            return Err(ScriptError::new(path, 1, "the script has no commands".into()));
        }
        Ok(Self { path: path.to_owned(), steps })
    }

    /// Reads a `.mesh` file and drops it. This is for fuzzing, and is no part of the API.
    #[doc(hidden)]
    pub fn check_mesh(source: &[u8]) -> Result<(), (usize, String)> {
        mesh::Mesh::parse(&fx_parser::decode_text(source)).map(drop)
    }

    /// The line of the first command that needs drawn pixels, which a null backend cannot give. A read that
    /// is expected to fail needs none.
    pub fn first_pixel_read(&self) -> Option<usize> {
        let reads = |step: &&Step| {
            step.failure.is_none()
                && matches!(
                    step.command,
                    Command::ExpectPixel { .. } | Command::ExpectImage(_) | Command::Save(_)
                )
        };
        self.steps.iter().find(reads).map(|step| step.line)
    }

    /// Runs the script. `new_device` is called for each `target` line, or at the first command that needs a
    /// device if there has been none.
    ///
    /// # Errors
    ///
    /// The first command that does not do what the script expects, or that needs pixels from a null device.
    /// [`first_pixel_read`](Self::first_pixel_read) foretells the latter.
    pub fn run(
        &self,
        mut new_device: impl FnMut(PresentParameters) -> Result<Device>,
    ) -> Result<(), ScriptError> {
        let mut runner = Runner::new(&mut new_device);
        self.steps.iter().try_for_each(|step| {
            runner.step(step).map_err(|(message, diagnostics)| ScriptError {
                diagnostics,
                ..ScriptError::new(&self.path, step.line, message)
            })
        })
    }
}

/// Why a script is malformed, or why it failed. It displays as `path:line: why`.
#[derive(Debug, Clone)]
pub struct ScriptError {
    path: PathBuf,
    line: usize,
    message: String,
    diagnostics: Option<Diagnostics>,
}

impl ScriptError {
    fn new(path: &Path, line: usize, message: String) -> Self {
        Self { path: path.to_owned(), line, message: escape_controls(message), diagnostics: None }
    }

    /// The script.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The line of the script, counted from one.
    pub fn line(&self) -> usize {
        self.line
    }

    /// What went wrong, in one line with no control codes.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// All that the compiler said, if an effect did not compile.
    pub fn diagnostics(&self) -> Option<&Diagnostics> {
        self.diagnostics.as_ref()
    }
}

impl fmt::Display for ScriptError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}: {}", escape_controls(self.path.display()), self.line, self.message)
    }
}

impl std::error::Error for ScriptError {}

fn first_error(messages: &Diagnostics, with_place: bool) -> String {
    let Some(error) = messages.iter().find(|message| message.severity() == Severity::Error) else {
        return "it does not compile".into();
    };
    match error.location().filter(|_| with_place) {
        Some(place) => format!("{}:{}: {}", place.file().display(), place.line(), error.message()),
        None => error.message().into(),
    }
}

//! Errors, warnings and notes about source text.

mod code;
mod render;
mod report;
mod switches;

use std::ops::{Deref, Range};
use std::path::{Path, PathBuf};

pub use code::Code;
pub(crate) use report::Report;
pub(crate) use switches::{Switch, SwitchMap, Switches};

/// How much a [`Diagnostic`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// The effect cannot be used.
    Error,
    /// The effect can be used, but may not do what its author meant.
    Warning,
    /// Something was passed over that has no meaning in Direct3D 9.
    Note,
}

/// A place in source text, as `#line` directives number it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    file: PathBuf,
    line: u32,
    column: u32,
    source_line: String,
    /// The bytes of `source_line` to underline.
    range: Range<usize>,
}

impl Location {
    /// The path of the file.
    pub fn file(&self) -> &Path {
        &self.file
    }

    /// The line, counted from one.
    pub fn line(&self) -> u32 {
        self.line
    }

    /// The column in characters, counted from one.
    pub fn column(&self) -> u32 {
        self.column
    }

    /// The text of the line, fit to print: control characters are escaped and a very long line is cut.
    pub fn source_line(&self) -> &str {
        &self.source_line
    }
}

/// One message of the compiler. It displays with its source line, in the style of rustc.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    severity: Severity,
    code: Option<Code>,
    message: String,
    location: Option<Location>,
    labels: Vec<(Location, String)>,
    included_from: Vec<Location>,
    help: Option<String>,
}

impl Diagnostic {
    /// A message about no line in particular.
    pub(crate) fn new(severity: Severity, message: &str) -> Self {
        Self {
            severity,
            code: None,
            message: render::printable_message(message),
            location: None,
            labels: Vec::new(),
            included_from: Vec::new(),
            help: None,
        }
    }

    /// Whether this is an error, a warning or a note.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// The number that Microsoft's compiler gives this warning, even if a pragma has made it an error. A warning
    /// with none is fxnine's own. Other errors have none.
    pub fn code(&self) -> Option<Code> {
        self.code
    }

    /// What is wrong, in one line.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Where it is wrong, unless the message is about the input as a whole.
    pub fn location(&self) -> Option<&Location> {
        self.location.as_ref()
    }

    /// Other places that bear on it, each with what it has to do with the message.
    pub fn labels(&self) -> impl Iterator<Item = (&Location, &str)> {
        self.labels.iter().map(|(location, text)| (location, text.as_str()))
    }

    /// The `#include`s through which its file was first read, innermost first.
    pub fn included_from(&self) -> &[Location] {
        &self.included_from
    }

    /// What would put it right.
    pub fn help(&self) -> Option<&str> {
        self.help.as_deref()
    }
}

/// The messages of one compilation. It dereferences to a slice of them.
///
/// The alternate format, `{:#}`, adds a terminal's colours.
///
/// ```
/// use fx_parser::{CompileOptions, Severity, compile};
///
/// let messages = compile(b"float Gain;\nstatic float Twice = 2 * Gian;", "a.fx", &CompileOptions::new()).unwrap_err();
/// let first = &messages[0];
/// assert_eq!(first.severity(), Severity::Error);
/// assert_eq!(first.location().unwrap().to_string(), "a.fx:2:26");
/// eprintln!("{messages}");
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Diagnostics(Vec<Diagnostic>);

impl Diagnostics {
    /// Whether any message is an error.
    pub fn has_errors(&self) -> bool {
        self.iter().any(|diagnostic| diagnostic.severity == Severity::Error)
    }
}

impl From<Diagnostic> for Diagnostics {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(vec![diagnostic])
    }
}

impl Deref for Diagnostics {
    type Target = [Diagnostic];

    fn deref(&self) -> &[Diagnostic] {
        &self.0
    }
}

impl IntoIterator for Diagnostics {
    type Item = Diagnostic;
    type IntoIter = std::vec::IntoIter<Diagnostic>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<'a> IntoIterator for &'a Diagnostics {
    type Item = &'a Diagnostic;
    type IntoIter = std::slice::Iter<'a, Diagnostic>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.iter()
    }
}

impl std::error::Error for Diagnostic {}

impl std::error::Error for Diagnostics {}

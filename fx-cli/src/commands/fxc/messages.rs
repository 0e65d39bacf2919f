//! Messages in the form that editors and MSBuild parse: `file(line,col): error X3000: text`.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use fx_parser::{Code, Diagnostics, Location, Severity, decode_text};

use crate::terminal::one_line;

/// The step that a message comes from. Its number, in fxc's range for that step, serves a message with no [`Code`].
#[derive(Clone, Copy)]
pub(super) enum Step {
    CommandLine = 1000,
    Files = 1507,
    Preprocessor = 1500,
    Assembler = 2000,
    Compiler = 3000,
    Generator = 4500,
}

/// The reason has been added to the messages.
pub(super) struct Failed;

pub(super) struct Messages {
    /// Blamed when no line is.
    input: PathBuf,
    pub lines: Vec<String>,
    pub has_warnings: bool,
}

impl Messages {
    pub fn new(input: &Path) -> Self {
        Self { input: input.to_owned(), lines: Vec::new(), has_warnings: false }
    }

    pub fn add(&mut self, severity: Severity, step: Step, location: Option<&Location>, text: impl Display) {
        self.add_numbered(severity, step as u16, location, text);
    }

    fn add_numbered(
        &mut self,
        severity: Severity,
        number: u16,
        location: Option<&Location>,
        text: impl Display,
    ) {
        let place = match location {
            Some(at) => format!("{}({},{})", at.file().display(), at.line(), at.column()),
            None => self.input.display().to_string(),
        };
        let kind = match severity {
            Severity::Error => format!("error X{number}"),
            Severity::Warning => format!("warning X{number}"),
            _ => "note".to_owned(),
        };
        self.has_warnings |= severity == Severity::Warning;
        self.lines.push(one_line(format_args!("{place}: {kind}: {text}")));
    }

    pub fn add_all(&mut self, step: Step, diagnostics: &Diagnostics) {
        for each in diagnostics {
            let help = each.help().map(|help| format!("; {help}")).unwrap_or_default();
            let number = each.code().map_or(step as u16, Code::number);
            self.add_numbered(
                each.severity(),
                number,
                each.location(),
                format_args!("{}{help}", each.message()),
            );
            for (location, text) in each.labels() {
                self.add(Severity::Note, step, Some(location), text);
            }
        }
    }

    pub fn fail(&mut self, step: Step, location: Option<&Location>, text: impl Display) -> Failed {
        self.add(Severity::Error, step, location, text);
        Failed
    }

    /// The value of a step that worked. The errors of one that did not are added.
    pub fn check<T>(&mut self, step: Step, outcome: Result<T, Diagnostics>) -> Result<T, Failed> {
        outcome.map_err(|errors| {
            self.add_all(step, &errors);
            Failed
        })
    }
}

/// Whether a file holds the messages of an earlier run, or nothing.
pub(super) fn is_log(bytes: &[u8]) -> bool {
    let is_message =
        |line: &str| [": error X", ": warning X", ": note: "].iter().any(|kind| line.contains(kind));
    decode_text(bytes).lines().next().is_none_or(is_message)
}

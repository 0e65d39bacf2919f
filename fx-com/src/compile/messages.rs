//! The error buffer. It holds only what Microsoft's compiler would also say, since some programs take any text
//! in it for a failure. The rest goes to the journal.

use std::fmt::Display;

use fx_parser::{Diagnostic, Location, Severity, raw_bytes};

use crate::buffer::Buffer;
use crate::com::Unknown;
use crate::com::argument::Out;

/// The number of a message that has none of its own: one of Microsoft's for that step.
#[derive(Clone, Copy)]
pub(super) enum Step {
    Preprocessor = 1500,
    Assembler = 2000,
    Compiler = 3000,
    EntryPoint = 3501,
    Target = 3506,
    Generator = 4500,
}

/// A message in the form `file(line,col): error X3000: text`.
pub(super) struct Line(String);

impl Line {
    /// `file` is blamed if there is no location.
    pub fn new(
        severity: Severity,
        number: u16,
        location: Option<&Location>,
        file: &str,
        text: impl Display,
    ) -> Self {
        let place = match location {
            Some(at) => format!("{}({},{})", at.file().display(), at.line(), at.column()),
            None => file.to_owned(),
        };
        let kind = if severity == Severity::Error { "error" } else { "warning" };
        Self(format!("{place}: {kind} X{number}: {text}\n"))
    }

    pub fn of(diagnostic: &Diagnostic, severity: Severity, step: Step, file: &str) -> Self {
        let help = diagnostic.help().map(|help| format!("; {help}")).unwrap_or_default();
        let number = diagnostic.code().map_or(step as u16, |code| code.number());
        Self::new(
            severity,
            number,
            diagnostic.location(),
            file,
            format_args!("{}{help}", diagnostic.message()),
        )
    }

    pub fn text(&self) -> &str {
        &self.0
    }
}

#[derive(Default)]
pub struct Messages(String);

impl Messages {
    /// Gives what `work` gives, and leaves its messages in `out`.
    pub fn collect<T>(out: &Out<'_, Option<Unknown>>, work: impl FnOnce(&mut Self) -> T) -> T {
        let mut messages = Self::default();
        out.offer(None);
        let result = work(&mut messages);
        messages.deliver(out);
        result
    }

    /// Writes null if there are none.
    pub fn deliver(&self, out: &Out<'_, Option<Unknown>>) {
        out.offer((!self.0.is_empty()).then(|| text_buffer(&self.0)));
    }

    pub(super) fn add(&mut self, line: &Line) {
        self.0 += line.text();
    }

    pub(super) fn text(&self) -> &str {
        &self.0
    }
}

/// The compiler's text as the bytes that it was read from, with a NUL.
pub(super) fn text_buffer(text: &str) -> Unknown {
    Buffer::create(&[raw_bytes(text), vec![0]].concat())
}

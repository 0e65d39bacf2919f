//! The two output streams. All text passes through here, so that none can carry control codes.

use std::fmt::Display;
use std::io::{self, Write};

use fx_parser::Diagnostic;
pub(crate) use fx_parser::escape_controls as one_line;

use crate::Status;
use crate::error::Error;

/// Where a command writes its results and its diagnostics.
pub struct Terminal<'a> {
    results: &'a mut dyn Write,
    diagnostics: &'a mut dyn Write,
    colour: bool,
    /// Why results can no longer be written.
    fault: Option<io::Error>,
}

impl<'a> Terminal<'a> {
    /// A terminal with no colours.
    pub fn new(results: &'a mut dyn Write, diagnostics: &'a mut dyn Write) -> Self {
        Self { results, diagnostics, colour: false, fault: None }
    }

    /// Whether the compiler's messages are coloured.
    #[must_use]
    pub fn with_colour(self, colour: bool) -> Self {
        Self { colour, ..self }
    }

    /// Writes whole lines of results.
    pub(crate) fn result(&mut self, text: impl Display) {
        if self.fault.is_none() {
            self.fault = self.results.write_all(printable_lines(text).as_bytes()).err();
        }
    }

    /// Writes whole lines of diagnostics. If that fails there is nowhere left to say so.
    pub(crate) fn remark(&mut self, text: impl Display) {
        let _ = self.diagnostics.write_all(printable_lines(text).as_bytes());
    }

    pub(crate) fn warning(&mut self, text: impl Display) {
        self.remark(format_args!("warning: {}", one_line(text)));
    }

    pub(crate) fn compiler_messages<'m>(&mut self, messages: impl IntoIterator<Item = &'m Diagnostic>) {
        for message in messages {
            // The compiler has escaped what came from the effect; the remaining codes are its colours.
            let text = if self.colour { format!("{message:#}") } else { message.to_string() };
            let _ = self.diagnostics.write_all(format!("{}\n\n", text.trim_end()).as_bytes());
        }
    }

    pub(crate) fn error(&mut self, error: &Error) {
        match error {
            Error::Compile(messages) => self.compiler_messages(messages),
            other => self.remark(message("error", other)),
        }
    }

    /// Fails a command whose results were lost, unless their reader chose to stop reading.
    pub(crate) fn finish(mut self, status: Status) -> Status {
        match self.fault.take().or_else(|| self.results.flush().err()) {
            Some(fault) if fault.kind() != io::ErrorKind::BrokenPipe => {
                self.remark(format_args!("error: cannot write the results: {fault}"));
                Status::Failure
            }
            _ => status,
        }
    }
}

/// Further lines are indented, so that a name with a line end in it cannot pass for a message.
fn message(level: &str, text: impl Display) -> String {
    format!("{level}: {text}").replace('\n', "\n  ")
}

fn printable_lines(text: impl Display) -> String {
    text.to_string().split('\n').map(|line| one_line(line) + "\n").collect()
}

/// Sends the libraries' warnings to the standard error stream.
pub fn log_to_stderr() {
    if log::set_logger(&StderrLogger).is_ok() {
        log::set_max_level(log::LevelFilter::Warn);
    }
}

struct StderrLogger;

impl log::Log for StderrLogger {
    fn enabled(&self, metadata: &log::Metadata<'_>) -> bool {
        metadata.level() <= log::Level::Warn
    }

    fn log(&self, record: &log::Record<'_>) {
        let level = if record.level() == log::Level::Error { "error" } else { "warning" };
        let text = printable_lines(message(level, record.args()));
        let _ = io::stderr().write_all(text.as_bytes());
    }

    fn flush(&self) {}
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Failing(io::ErrorKind);

    impl Write for Failing {
        fn write(&mut self, _: &[u8]) -> io::Result<usize> {
            Err(self.0.into())
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    #[test]
    fn control_codes_become_escapes() {
        assert_eq!(printable_lines("é\x1b[2J\r\n\u{9b}\u{202e}"), "é\\u{1b}[2J\\r\n\\u{9b}\\u{202e}\n");
        assert_eq!(one_line("a\nb"), "a\\nb");
    }

    #[test]
    fn a_full_disk_is_a_failure_and_a_closed_pipe_is_not() {
        use io::ErrorKind::{BrokenPipe, StorageFull};
        for (kind, expected) in [(BrokenPipe, Status::Success), (StorageFull, Status::Failure)] {
            let (mut results, mut diagnostics) = (Failing(kind), Vec::new());
            let mut terminal = Terminal::new(&mut results, &mut diagnostics);
            terminal.result("text");
            assert_eq!(terminal.finish(Status::Success), expected);
            assert_eq!(diagnostics.is_empty(), expected == Status::Success);
        }
    }
}

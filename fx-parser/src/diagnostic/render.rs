//! Prints diagnostics.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};

use super::{Diagnostic, Diagnostics, Location, Severity};
use crate::files::text::escape_controls;

/// How many bytes of a line are kept on each side of a span's start.
const LINE_REACH: usize = 160;
/// The longest message in bytes. Messages quote the source, which can hold anything.
const MAX_MESSAGE: usize = 600;

/// Appends `text` with its control characters escaped, so that a source file cannot drive the terminal.
fn push_printable(out: &mut String, text: &str) {
    *out += &text.split('\t').map(escape_controls).collect::<Vec<_>>().join("\t");
}

pub(super) fn printable_message(text: &str) -> String {
    let mut out = String::new();
    push_printable(&mut out, &text[..text.floor_char_boundary(MAX_MESSAGE)]);
    if text.len() > MAX_MESSAGE {
        out.push_str("...");
    }
    out
}

/// The part of `line` around `range`, and where `range` lies in that part.
pub(super) fn printable_line(line: &str, range: Range<usize>) -> (String, Range<usize>) {
    let from = line.floor_char_boundary(range.start.saturating_sub(LINE_REACH));
    let to = line.floor_char_boundary(range.start + LINE_REACH);
    let mut out = String::from(if from > 0 { "..." } else { "" });
    push_printable(&mut out, &line[from..range.start]);
    let start = out.len();
    push_printable(&mut out, &line[range.start..range.end.min(to)]);
    let end = out.len();
    push_printable(&mut out, &line[range.end.min(to)..to]);
    if to < line.len() {
        out.push_str("...");
    }
    (out, start..end)
}

impl Location {
    fn printable_path(&self) -> String {
        printable_message(&self.file.to_string_lossy())
    }

    fn snippet(&self) -> Snippet<'_, Annotation<'_>> {
        Snippet::source(&self.source_line).line_start(self.line as usize)
    }

    fn shares_line_with(&self, other: &Self) -> bool {
        (&self.file, self.line, &self.source_line) == (&other.file, other.line, &other.source_line)
    }
}

/// Displays as `file:line:column`.
impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.printable_path(), self.line, self.column)
    }
}

impl Diagnostic {
    fn group(&self) -> Group<'_> {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Note => Level::NOTE,
        };
        let title = self.code.map_or(self.message.clone(), |code| format!("{} [{code}]", self.message));
        let mut group = Group::with_title(level.primary_title(title));
        let (beside, elsewhere): (Vec<_>, Vec<_>) = self
            .labels
            .iter()
            .map(|(at, text)| (at, AnnotationKind::Context.span(at.range.clone()).label(text)))
            .partition(|(at, _)| self.location.as_ref().is_some_and(|main| main.shares_line_with(at)));
        if let Some(main) = &self.location {
            let snippet = main
                .snippet()
                .annotation(AnnotationKind::Primary.span(main.range.clone()))
                .annotations(beside.into_iter().map(|(_, label)| label));
            group = group.element(snippet.path(main.printable_path()));
        }
        for (at, label) in elsewhere {
            group = group.element(at.snippet().path(at.printable_path()).annotation(label));
        }
        let includes = self.included_from.iter().map(|at| Level::NOTE.message(format!("included from {at}")));
        let refused = self.code.filter(|code| code.severity_in_fxc() == Severity::Error);
        let notes = includes.chain(refused.map(|_| Level::NOTE.message("the last fxc refuses this")));
        group.elements(notes).elements(self.help.iter().map(|help| Level::HELP.message(help)))
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let renderer = if f.alternate() { Renderer::styled() } else { Renderer::plain() };
        let text = renderer.render(&[self.group()]);
        let Some(at) = &self.location else { return f.write_str(&text) };
        // The renderer counts the column in the line that it is given, which may have been cut.
        let counted =
            Location { column: at.source_line[..at.range.start].chars().count() as u32 + 1, ..at.clone() };
        f.write_str(&text.replacen(&counted.to_string(), &at.to_string(), 1))
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, diagnostic) in self.iter().enumerate() {
            if index > 0 {
                f.write_str("\n\n")?;
            }
            diagnostic.fmt(f)?;
        }
        Ok(())
    }
}

//! Collects messages while compiling. Spans become lines and columns only at the end.

use super::render::{printable_line, printable_message};
use super::{Code, Diagnostic, Diagnostics, Location, Severity, Switch, SwitchMap};
use crate::front::source::{SourceMap, Span};

/// The most errors that are kept, and the most other messages.
const MAX_MESSAGES: usize = 50;

/// A message that can still be given labels and help.
#[derive(Clone, Debug)]
pub(crate) struct Draft {
    severity: Severity,
    code: Option<Code>,
    span: Span,
    message: String,
    labels: Vec<(Span, String)>,
    help: Option<String>,
}

impl Draft {
    fn new(severity: Severity, code: Option<Code>, span: Span, message: String) -> Self {
        Self { severity, code, span, message, labels: Vec::new(), help: None }
    }

    /// Points at another place that bears on the message.
    pub(crate) fn label(&mut self, span: Span, text: impl Into<String>) -> &mut Self {
        self.labels.push((span, text.into()));
        self
    }

    /// Says what would put it right.
    pub(crate) fn help(&mut self, text: impl Into<String>) -> &mut Self {
        self.help = Some(text.into());
        self
    }

    fn resolve(mut self, sources: &SourceMap) -> Diagnostic {
        if let Some(body) = self.span.in_macro_body() {
            self.label(body, "expanded from this macro");
        }
        let includer = |span: &Span| sources.locate(*span)?.included_at;
        let includes = std::iter::successors(includer(&self.span), includer);
        let label = |(span, text): &(Span, String)| Some((locate(sources, *span)?, printable_message(text)));
        Diagnostic {
            code: self.code,
            location: locate(sources, self.span),
            labels: self.labels.iter().filter_map(label).collect(),
            included_from: includes.filter_map(|span| locate(sources, span)).collect(),
            help: self.help.as_deref().map(printable_message),
            ..Diagnostic::new(self.severity, &self.message)
        }
    }
}

fn locate(sources: &SourceMap, span: Span) -> Option<Location> {
    let place = sources.locate(span)?;
    let column = place.text[..place.range.start].chars().count() as u32 + 1;
    let (source_line, range) = printable_line(place.text, place.range);
    Some(Location { file: place.path.to_owned(), line: place.line, column, source_line, range })
}

/// Where every stage of the compiler sends its messages. Repeats, and all beyond a limit, are dropped.
#[derive(Clone, Debug, Default)]
pub(crate) struct Report {
    pub(crate) switches: SwitchMap,
    drafts: Vec<Draft>,
    /// The latest dropped message, which its sender may still be adding to.
    dropped: Option<Draft>,
    errors: usize,
    kept_errors: usize,
    overflowed: bool,
}

impl Report {
    pub(crate) fn error(&mut self, span: Span, message: impl Into<String>) -> &mut Draft {
        self.errors += 1;
        self.add(Severity::Error, None, span, message.into())
    }

    /// A warning of our own.
    pub(crate) fn warning(&mut self, span: Span, message: impl Into<String>) -> &mut Draft {
        self.add(Severity::Warning, None, span, message.into())
    }

    /// A warning of what Microsoft's compiler objects to as well, as `#pragma warning` would have it.
    pub(crate) fn coded(&mut self, code: Code, span: Span, message: impl Into<String>) -> &mut Draft {
        let (switch, code, message) = (self.switches.at(span).get(code), Some(code), message.into());
        let is_told =
            || self.drafts.iter().any(|draft| draft.code.map(Code::number) == code.map(Code::number));
        if switch == Switch::Disable || switch == Switch::Once && is_told() {
            return self.dropped.insert(Draft::new(Severity::Warning, code, span, message));
        }
        self.errors += usize::from(switch == Switch::Error);
        self.add(
            if switch == Switch::Error { Severity::Error } else { Severity::Warning },
            code,
            span,
            message,
        )
    }

    pub(crate) fn note(&mut self, span: Span, message: impl Into<String>) -> &mut Draft {
        self.add(Severity::Note, None, span, message.into())
    }

    /// Takes in the messages of work that the compilation can do without.
    pub(crate) fn add_as_warnings(&mut self, other: Self) {
        for Draft { code, span, message, labels, help, .. } in other.drafts {
            let draft = match code {
                Some(code) => self.coded(code, span, message),
                None => self.warning(span, message),
            };
            (draft.labels, draft.help) = (labels, help);
        }
    }

    pub(crate) fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// Whether there are so many errors that looking for more is wasted work.
    pub(crate) fn is_full(&self) -> bool {
        self.errors > MAX_MESSAGES
    }

    fn add(&mut self, severity: Severity, code: Option<Code>, span: Span, message: String) -> &mut Draft {
        let is_error = severity == Severity::Error;
        let kept = if is_error { self.kept_errors } else { self.drafts.len() - self.kept_errors };
        // One line of a macro gives its warning once, however often the macro is used.
        let place = |span: Span| span.in_macro_body().filter(|_| !is_error).unwrap_or(span);
        let is_same = |draft: &Draft| {
            (place(draft.span), draft.severity) == (place(span), severity) && draft.message == message
        };
        let repeat = self.drafts.iter().any(is_same);
        let draft = Draft::new(severity, code, span, message);
        if repeat || kept == MAX_MESSAGES {
            self.overflowed |= !repeat;
            return self.dropped.insert(draft);
        }
        self.kept_errors += usize::from(is_error);
        self.drafts.push_mut(draft)
    }

    /// The messages in the order in which they were sent.
    pub(crate) fn finish(self, sources: &SourceMap) -> Diagnostics {
        let mut list: Vec<_> = self.drafts.into_iter().map(|draft| draft.resolve(sources)).collect();
        if self.overflowed {
            list.push(Diagnostic::new(Severity::Note, "further messages are not shown"));
        }
        Diagnostics(list)
    }
}

//! The rules of Microsoft's preprocessor that can break a source which was written for another.
//!
//! A source is read by them first. If it does not compile and one of them bore on it, it is read again
//! without them.

use std::cell::RefCell;

use crate::diagnostic::Report;
use crate::front::source::Span;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Rule {
    PasteExpands,
    PasteNeedsParameters,
    ArgumentsOpenOnLine,
    BracketsGroup,
    UnsignedConditions,
    ScopedNames,
    SplicedWords,
    BackslashEndsLine,
    AssemblyComments,
}

impl Rule {
    fn statement(self) -> &'static str {
        match self {
            Self::PasteExpands => "an argument is expanded before `##` joins it",
            Self::PasteNeedsParameters => "`##` works only in a macro that has parentheses",
            Self::ArgumentsOpenOnLine => "the `(` of a macro's arguments is on the line of its name",
            Self::BracketsGroup => "a comma after an open `{` or `[` does not end an argument",
            Self::UnsignedConditions => "a condition is worked out in unsigned 32-bit numbers",
            Self::ScopedNames => "`a::b` is one name, in which no macro is expanded",
            Self::SplicedWords => "a word goes on after a backslash that ends its line",
            Self::BackslashEndsLine => "a backslash with blanks after it does not continue a line",
            Self::AssemblyComments => "`/*` means nothing in a `;` comment",
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reading {
    Microsoft,
    Fallback,
}

pub(super) struct Rules {
    reading: Reading,
    /// Where each rule first made a difference.
    met: RefCell<Vec<(Rule, Span)>>,
}

impl Rules {
    pub(super) fn new(reading: Reading) -> Self {
        Self { reading, met: RefCell::default() }
    }

    /// Whether a rule is in force. Ask only where it makes a difference.
    pub(super) fn applies(&self, rule: Rule, at: Span) -> bool {
        let mut met = self.met.borrow_mut();
        if met.iter().all(|&(known, _)| known != rule) {
            met.push((rule, at));
        }
        self.reading == Reading::Microsoft
    }

    pub(super) fn made_a_difference(&self) -> bool {
        !self.met.borrow().is_empty()
    }

    pub(super) fn warn_if_set_aside(&self, report: &mut Report) {
        for &(rule, at) in self.met.borrow().iter().filter(|_| self.reading == Reading::Fallback) {
            report
                .warning(
                    at,
                    "the source compiles only without the preprocessor's usual rules, which differ here",
                )
                .help(format!("by the usual rules, {}", rule.statement()));
        }
    }
}

//! Lines that start with `#`.

use std::path::PathBuf;

use super::{GaveUp, Preprocessor, Result};
use crate::front::options::IncludeKind;
use crate::front::source::Span;
use crate::front::token::{Token, TokenFlags, TokenKind, spell};

/// How deep files may include one another.
const MAX_INCLUDE_DEPTH: usize = 64;
/// How many times `#include` may be obeyed.
const MAX_INCLUDES: usize = 4096;
/// What an included file costs of the limit on tokens, even if it yields none.
const BYTES_PER_TOKEN: usize = 64;

/// An `#if` whose `#endif` is still to come.
pub(super) struct Conditional {
    pub(super) span: Span,
    /// Whether one of its branches has been chosen.
    taken: bool,
    seen_else: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Directive {
    If,
    IfDef,
    IfNotDef,
    ElseIf,
    Else,
    EndIf,
    Define,
    Undefine,
    Include,
    Line,
    Error,
    Warning,
    Pragma,
    Empty,
    Unknown,
}

impl Preprocessor<'_> {
    fn directive_name(&mut self) -> (Directive, Token) {
        let name = self.next_in_line();
        let directive = match name.spelling(&self.interner) {
            "if" => Directive::If,
            "ifdef" => Directive::IfDef,
            "ifndef" => Directive::IfNotDef,
            "elif" => Directive::ElseIf,
            "else" => Directive::Else,
            "endif" => Directive::EndIf,
            "define" => Directive::Define,
            "undef" => Directive::Undefine,
            "include" => Directive::Include,
            "line" => Directive::Line,
            "error" => Directive::Error,
            "warning" => Directive::Warning,
            "pragma" => Directive::Pragma,
            "" => Directive::Empty,
            _ => Directive::Unknown,
        };
        (directive, name)
    }

    /// Obeys the directive whose `#` has just been read.
    pub(super) fn directive(&mut self) -> Result<()> {
        let (directive, name) = self.directive_name();
        let span = name.span;
        match directive {
            Directive::If | Directive::IfDef | Directive::IfNotDef => {
                let taken = self.holds(directive, span)?;
                self.file.conditionals.push(Conditional { span, taken, seen_else: false });
                if !taken {
                    self.skip_branches()?;
                }
            }
            Directive::ElseIf | Directive::Else | Directive::EndIf => {
                if self.next_branch(directive, name)? == Some(false) {
                    self.skip_branches()?;
                }
            }
            Directive::Define => self.define(),
            Directive::Undefine => {
                if let Some(name) = self.macro_name() {
                    self.macros.remove(name.text);
                }
            }
            Directive::Include => return self.include(span),
            Directive::Line => self.line(span, None)?,
            // `# 12 "file"`, as another preprocessor leaves it.
            Directive::Unknown if name.kind == TokenKind::Number => self.line(span, Some(name))?,
            Directive::Error | Directive::Warning => {
                let line = self.rest_of_line();
                let message = format!("#{} {}", &self.interner[name.text], spell(&line, &self.interner));
                match directive {
                    Directive::Error => self.report.error(span, message),
                    _ => self.report.warning(span, message),
                };
            }
            Directive::Pragma => self.pragma(span),
            Directive::Empty => {}
            // As in `#define::name`, where the directive's own name runs on.
            Directive::Unknown if name.flags.contains(TokenFlags::SCOPED) => {
                self.report.warning(span, format!("unknown directive `#{}`", name.spelling(&self.interner)));
            }
            Directive::Unknown => {
                self.report.error(span, format!("unknown directive `#{}`", name.spelling(&self.interner)));
            }
        }
        self.file.lexer.skip_line();
        if self.report.is_full() { Err(GaveUp) } else { Ok(()) }
    }

    pub(super) fn macro_name(&mut self) -> Option<Token> {
        let name = self.next_in_line();
        self.require_macro_name(name)
    }

    pub(super) fn require_macro_name(&mut self, name: Token) -> Option<Token> {
        if name.kind != TokenKind::Word {
            self.report.error(name.span, "expected the name of a macro");
            return None;
        }
        Some(name)
    }

    /// Reads and tests the condition of a directive.
    fn holds(&mut self, directive: Directive, span: Span) -> Result<bool> {
        if let Directive::IfDef | Directive::IfNotDef = directive {
            let defined = self.macro_name().is_some_and(|name| self.macros.is_defined(name.text));
            return Ok(defined == (directive == Directive::IfDef));
        }
        let line = self.rest_of_line();
        let end = line.last().map_or(span, |last| last.span).after();
        let tokens = self.expand_condition(&line, end)?;
        Ok(self.evaluate(&tokens, span, end))
    }

    /// Handles `#elif`, `#else` or `#endif`, and returns whether the lines after it count, unless it is out of
    /// place and so changes nothing.
    fn next_branch(&mut self, directive: Directive, name: Token) -> Result<Option<bool>> {
        let word = &self.interner[name.text];
        let Some(mut conditional) = self.file.conditionals.pop() else {
            self.report.warning(name.span, format!("`#{word}` without `#if`"));
            return Ok(None);
        };
        if directive == Directive::EndIf {
            return Ok(Some(true));
        }
        if conditional.seen_else {
            self.report
                .warning(name.span, format!("`#{word}` after `#else`"))
                .label(conditional.span, "the conditional starts here");
            self.file.conditionals.push(conditional);
            return Ok(None);
        }
        conditional.seen_else |= directive == Directive::Else;
        let chosen = !conditional.taken && (conditional.seen_else || self.holds(directive, name.span)?);
        conditional.taken |= chosen;
        self.file.conditionals.push(conditional);
        Ok(Some(chosen))
    }

    /// Skips to the branch that is chosen, or else to the `#endif`.
    fn skip_branches(&mut self) -> Result<()> {
        let mut depth = 0usize;
        while self.file.lexer.skip_to_directive() {
            let (directive, name) = self.directive_name();
            match directive {
                Directive::If | Directive::IfDef | Directive::IfNotDef => depth += 1,
                Directive::EndIf if depth > 0 => depth -= 1,
                Directive::ElseIf | Directive::Else | Directive::EndIf
                    if depth == 0 && self.next_branch(directive, name)? == Some(true) =>
                {
                    break;
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn include(&mut self, directive: Span) -> Result<()> {
        let (quoted, span) = match self.file.lexer.header_name() {
            Some((quoted, span)) => (quoted.to_owned(), span),
            None => {
                let line = self.rest_of_line();
                let tokens = self.expand_all(&line, directive)?;
                (spell(&tokens, &self.interner), line.first().map_or(directive, |first| first.span))
            }
        };
        self.file.lexer.skip_line();
        let kind = match quoted.as_bytes() {
            [b'"', _, .., b'"'] => IncludeKind::Local,
            [b'<', _, .., b'>'] => IncludeKind::System,
            _ => return self.give_up(span, "expected \"file\" or <file> after `#include`".into()),
        };
        let name = &quoted[1..quoted.len() - 1];
        self.include_count += 1;
        if self.include_count > MAX_INCLUDES {
            return self.give_up(span, format!("files are included more than {MAX_INCLUDES} times"));
        }
        let id = self.find_include(kind, name, span)?;
        self.spend(self.sources.file(id).text.len() / BYTES_PER_TOKEN, span)?;
        if self.includes.once.contains(&id) {
            return Ok(());
        }
        if self.includers.len() == MAX_INCLUDE_DEPTH {
            self.report
                .error(span, format!("includes nest more than {MAX_INCLUDE_DEPTH} deep at `{name}`"))
                .help("if files include each other, guard them with `#pragma once`");
            return Err(GaveUp);
        }
        let includer = self.open(id);
        self.includers.push(includer);
        Ok(())
    }

    fn line(&mut self, directive: Span, number: Option<Token>) -> Result<()> {
        let line: Vec<_> = number.into_iter().chain(self.rest_of_line()).collect();
        let tokens = self.expand_all(&line, directive)?;
        let Some(number) = tokens.first().and_then(|token| self.interner[token.text].parse().ok()) else {
            self.report.error(directive, "expected a line number after `#line`");
            return Ok(());
        };
        let path = tokens.get(1).filter(|name| name.kind == TokenKind::String).map(|name| {
            // Tools write Windows paths here with their backslashes doubled or not.
            PathBuf::from(self.interner[name.text].trim_matches('"').replace(r"\\", r"\"))
        });
        self.sources.renumber(directive, number, path);
        Ok(())
    }
}

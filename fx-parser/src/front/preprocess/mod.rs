//! The preprocessor: from the bytes of an effect and its includes to one list of tokens.

mod condition;
mod directive;
mod expand;
mod include;
mod lexer;
mod pragma;
mod rules;
#[cfg(test)]
mod tests;
pub(crate) mod text;

use std::path::{Path, PathBuf};
use std::rc::Rc;

use self::directive::Conditional;
use self::expand::Macros;
use self::include::Includes;
use self::lexer::Lexer;
use self::rules::{Reading, Rules};
use super::assembly::Extent;
use super::foreign::not_source;
use super::link::DefinedRegister;
use super::token::{Token, TokenFlags, TokenKind};
use crate::diagnostic::{Code, Diagnostics, Report, Switches};
use crate::files::text::raw::{decode_raw, raw_bytes};
use crate::files::text::{decode, is_wide};
use crate::front::options::CompileOptions;
use crate::front::source::{FileId, SourceMap, Span};
use crate::front::symbol::{Interner, Symbol};

/// The most tokens that files and macros may yield in all. A few lines of macros can ask for billions.
const MAX_TOKENS: usize = 1 << 20;
/// A long token counts as several, since a macro can repeat it and each use is copied or read again.
const BYTES_PER_LONG_TOKEN: usize = 16;

pub(crate) struct Preprocessed {
    /// Empty if the preprocessor had to give up.
    pub(crate) tokens: Vec<Token>,
    pub(crate) interner: Interner,
    pub(crate) sources: SourceMap,
    pub(crate) report: Report,
    /// The files that `#include` read from disk.
    pub(crate) includes: Vec<PathBuf>,
    pub(crate) defined_registers: Vec<DefinedRegister>,
}

/// What a file is written in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Content {
    Hlsl,
    Assembly,
}

/// The source by Microsoft's rules and then, if any of them made a difference, without them.
pub(crate) fn readings(
    source: &[u8],
    path: &Path,
    options: &CompileOptions,
    content: Content,
) -> impl Iterator<Item = Preprocessed> {
    let mut next = Some(Reading::Microsoft);
    std::iter::from_fn(move || {
        let reading = next.take()?;
        let rules = Rc::new(Rules::new(reading));
        let preprocessed = read(source, path, options, content, Rc::clone(&rules));
        next = (reading == Reading::Microsoft && rules.made_a_difference()).then_some(Reading::Fallback);
        Some(preprocessed)
    })
}

/// Given what came of each of the [`readings`], the first success, or else the first errors.
pub(crate) fn first_success<T>(
    outcomes: impl Iterator<Item = std::result::Result<T, Diagnostics>>,
) -> std::result::Result<T, Diagnostics> {
    let mut first_errors = None;
    for outcome in outcomes {
        match outcome {
            Ok(success) => return Ok(success),
            Err(errors) => _ = first_errors.get_or_insert(errors),
        }
    }
    Err(first_errors.unwrap_or_default())
}

#[cfg(test)]
pub(crate) fn preprocess(source: &[u8], path: &Path, options: &CompileOptions) -> Preprocessed {
    read(source, path, options, Content::Hlsl, Rc::new(Rules::new(Reading::Microsoft)))
}

fn read(
    source: &[u8],
    path: &Path,
    options: &CompileOptions,
    content: Content,
    rules: Rc<Rules>,
) -> Preprocessed {
    let mut interner = Interner::default();
    let default_packing = if options.row_major { TokenFlags::PACK_ROWS } else { TokenFlags::empty() };
    let mut preprocessor = Preprocessor {
        macros: Macros::new(&mut interner),
        includes: Includes::new(path, options),
        interner,
        sources: SourceMap::default(),
        report: Report::default(),
        file: OpenFile {
            id: None,
            lexer: Lexer::new("".into(), 0, Rc::clone(&rules)),
            conditionals: Vec::new(),
        },
        includers: Vec::new(),
        pending: Vec::new(),
        packing: default_packing,
        default_packing,
        tokens_left: MAX_TOKENS,
        include_count: 0,
        defined_registers: Vec::new(),
        switches: Switches::default(),
        pushed_switches: Vec::new(),
        assembly: (content == Content::Assembly).then(Extent::default),
        stops_at_nul: content == Content::Assembly && options.lowering.is_drop_in,
        last_file: None,
        rules,
    };
    let tokens = preprocessor.run(source, path, options).unwrap_or_default();
    let Preprocessor { interner, sources, mut report, includes, defined_registers, rules, .. } = preprocessor;
    rules.warn_if_set_aside(&mut report);
    Preprocessed {
        tokens,
        interner,
        sources,
        report,
        includes: includes.into_files_read(),
        defined_registers,
    }
}

/// An error has been reported after which more would only be noise.
struct GaveUp;

type Result<T> = std::result::Result<T, GaveUp>;

struct OpenFile {
    /// `None` until the first is opened.
    id: Option<FileId>,
    lexer: Lexer,
    /// The groups that await their `#endif`.
    conditionals: Vec<Conditional>,
}

struct Preprocessor<'a> {
    interner: Interner,
    sources: SourceMap,
    report: Report,
    macros: Macros,
    includes: Includes<'a>,
    file: OpenFile,
    includers: Vec<OpenFile>,
    /// Tokens that come before the rest of the file, last first.
    pending: Vec<Token>,
    /// What `#pragma pack_matrix` last said.
    packing: TokenFlags,
    /// What the options say, to which `#pragma pack_matrix()` returns.
    default_packing: TokenFlags,
    tokens_left: usize,
    include_count: usize,
    defined_registers: Vec<DefinedRegister>,
    /// What `#pragma warning` has set, and what its `push` has kept.
    switches: Switches,
    pushed_switches: Vec<Switches>,
    /// Of the assembly that is being read, up to the token before the last.
    assembly: Option<Extent>,
    /// Whether a NUL in an included file ends the whole source.
    stops_at_nul: bool,
    /// The included file at whose end it does.
    last_file: Option<FileId>,
    rules: Rc<Rules>,
}

impl Preprocessor<'_> {
    fn run(&mut self, source: &[u8], path: &Path, options: &CompileOptions) -> Result<Vec<Token>> {
        for (name, value) in &options.defines {
            let line = format!("{name} {value}").replace(['\r', '\n'], " ");
            let line = if options.raw_text { raw_bytes(&line) } else { line.into_bytes() };
            let id = self.add_source("<define>".into(), &line, None)?;
            self.open(id);
            self.define();
        }
        let id = self.add_source(path.to_owned(), source, None)?;
        self.includes.set_top_level(id);
        self.open(id);

        const TYPICAL_TOKEN_BYTES: usize = 5;
        let mut tokens = Vec::with_capacity((source.len() / TYPICAL_TOKEN_BYTES).min(MAX_TOKENS));
        loop {
            if self.pending.is_empty() && self.assembly.is_none() {
                self.push_plain(&mut tokens);
            }
            let mut token = self.next_expanded()?;
            if token.kind == TokenKind::End {
                return Ok(tokens);
            }
            self.spend(self.interner.length(token.text) / BYTES_PER_LONG_TOKEN, token.span)?;
            token.flags |= self.packing;
            if self.assembly.is_some() || token.kind == TokenKind::OpenBrace {
                self.follow_assembly(&tokens, token);
            }
            if token.flags.contains(TokenFlags::SCOPED) {
                self.push_parts(token, &mut tokens)?;
            } else {
                tokens.push(token);
            }
        }
    }

    /// Takes tokens straight from the file, for as long as they need nothing of the preprocessor.
    #[inline(never)]
    fn push_plain(&mut self, tokens: &mut Vec<Token>) {
        let (macros, packing, mut left) = (&self.macros, self.packing, self.tokens_left);
        self.file.lexer.take_plain(&mut self.interner, |token, length| {
            let cost = 1 + length / BYTES_PER_LONG_TOKEN;
            // A brace may open assembly.
            let is_plain =
                cost <= left && token.kind != TokenKind::OpenBrace && !macros.is_defined(token.text);
            if is_plain {
                left -= cost;
                tokens.push(Token { flags: token.flags | packing, ..token });
            }
            is_plain
        });
        self.tokens_left = left;
    }

    /// Tells the lexer when it is in a `;` comment.
    fn follow_assembly(&mut self, earlier: &[Token], token: Token) {
        let is_keyword = |word: &Token| word.spelling(&self.interner).eq_ignore_ascii_case("asm");
        match (&mut self.assembly, earlier) {
            (None, [.., word]) if is_keyword(word) => self.assembly = Some(Extent::default()),
            (Some(_), [.., word, open]) if open.kind == TokenKind::OpenBrace && is_keyword(word) => {}
            (_, &[.., last]) => _ = self.assembly.take_if(|extent| extent.ends_at(last, Some(token))),
            _ => {}
        }
        self.file.lexer.in_assembly_comment = self.assembly.as_ref().is_some_and(|it| it.is_comment(token));
    }

    /// `a::b` is one name to macros, and three tokens to the parser.
    #[cold]
    fn push_parts(&mut self, name: Token, tokens: &mut Vec<Token>) -> Result<()> {
        let text = self.interner[name.text].to_owned();
        let (mut flags, mut offset) = (name.flags - TokenFlags::SCOPED, 0);
        for part in text.split("::").flat_map(|word| ["::", word]).skip(1).filter(|part| !part.is_empty()) {
            let span = name.span.part(offset..offset + part.len());
            let (kind, text) = match part {
                "::" => (TokenKind::ColonColon, Symbol::EMPTY),
                word => (TokenKind::Word, self.interner.intern(word)),
            };
            self.spend(1, span)?;
            tokens.push(Token { kind, flags, text, span });
            flags -= TokenFlags::SPACING;
            offset += part.len();
        }
        Ok(())
    }

    fn add_source(&mut self, path: PathBuf, bytes: &[u8], included_at: Option<Span>) -> Result<FileId> {
        let at = included_at.unwrap_or_default();
        let fits = bytes.len() <= SourceMap::MAX_BYTES;
        let options = self.includes.options;
        let decoded =
            fits.then(|| if options.raw_text { decode_raw(bytes) } else { decode(bytes, options.encoding) });
        if let Some(what) = decoded.as_ref().and_then(|decoded| not_source(bytes, &decoded.text)) {
            return self.give_up(at, format!("`{}` is {what}, not effect source", path.display()));
        }
        let Some(id) = decoded.as_ref().and_then(|it| self.sources.add(path.clone(), &it.text, included_at))
        else {
            let limit = SourceMap::MAX_BYTES >> 20;
            return self.give_up(at, format!("`{}` takes the source over {limit} MiB", path.display()));
        };
        if self.stops_at_nul && included_at.is_some() && bytes.contains(&0) && !is_wide(bytes) {
            self.last_file = Some(id);
        }
        if let Some((encoding, offset)) = decoded.and_then(|decoded| decoded.doubt()) {
            let start = self.sources.file(id).base + offset as u32;
            self.report
                .warning(
                    Span::new(start, start),
                    format!("the file's encoding is unclear, and matters here; it is read as {encoding}"),
                )
                .help("name it with `--encoding` or `CompileOptions::encoding`, or save the file as UTF-8");
        }
        Ok(id)
    }

    /// Starts on a file, and returns the one that was being read.
    fn open(&mut self, id: FileId) -> OpenFile {
        let source = self.sources.file(id);
        self.report.switches.start(Span::new(source.base, source.base), self.switches);
        let lexer = Lexer::new(source.text.clone(), source.base, Rc::clone(&self.rules));
        std::mem::replace(&mut self.file, OpenFile { id: Some(id), lexer, conditionals: Vec::new() })
    }

    fn give_up<T>(&mut self, span: Span, message: String) -> Result<T> {
        self.report.error(span, message);
        Err(GaveUp)
    }

    /// Counts `count` tokens against [`MAX_TOKENS`].
    #[inline]
    fn spend(&mut self, count: usize, span: Span) -> Result<()> {
        match self.tokens_left.checked_sub(count) {
            Some(left) => self.tokens_left = left,
            None => return self.give_up(span, format!("the source expands to over {MAX_TOKENS} tokens")),
        }
        Ok(())
    }

    /// The next token, with directives obeyed but macros left alone.
    #[inline(always)]
    fn next_unexpanded(&mut self) -> Result<Token> {
        while let Some(token) = self.pending.pop() {
            if token.kind != TokenKind::EndOfMacro {
                return Ok(token);
            }
            self.macros.leave(token.text);
        }
        loop {
            let token = self.file.lexer.next(&mut self.interner);
            self.spend(1, token.span)?;
            match token.kind {
                TokenKind::Hash if token.starts_line() => self.directive()?,
                TokenKind::End if self.close_file() => {}
                _ => return Ok(token),
            }
        }
    }

    /// Returns whether there is an includer to go on with.
    fn close_file(&mut self) -> bool {
        if let Some(span) = self.file.lexer.open_comment.take() {
            self.report.coded(Code::OpenComment, span, "this comment is never closed");
        }
        for conditional in self.file.conditionals.drain(..) {
            self.report.coded(Code::OpenConditional, conditional.span, "this conditional has no `#endif`");
        }
        if self.file.id == self.last_file {
            self.includers.clear();
        }
        let Some(includer) = self.includers.pop() else { return false };
        self.file = includer;
        self.report.switches.start(self.file.lexer.here(), self.switches);
        true
    }

    fn next_in_line(&mut self) -> Token {
        self.file.lexer.next_in_line(&mut self.interner)
    }

    /// The remaining tokens of a directive.
    fn rest_of_line(&mut self) -> Vec<Token> {
        const TYPICAL_TOKENS: usize = 16;
        // One more than can be spent, so that a longer line is refused where it is used.
        let most = self.tokens_left + 1;
        let tokens = std::iter::repeat_with(|| self.next_in_line());
        let mut line = Vec::with_capacity(TYPICAL_TOKENS);
        line.extend(tokens.take_while(|token| token.kind != TokenKind::End).take(most));
        self.tokens_left = self.tokens_left.saturating_sub(line.len());
        line
    }
}

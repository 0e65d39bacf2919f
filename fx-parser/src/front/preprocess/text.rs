//! The preprocessor's tokens as text again.

use std::path::{Path, PathBuf};

use super::pragma::{spell_definition, spell_switches};
use super::{Content, Preprocessed, first_success, readings};
use crate::diagnostic::{Diagnostics, Switches};
use crate::front::options::CompileOptions;
use crate::front::source::Place;
use crate::front::symbol::Interner;
use crate::front::token::{Token, TokenFlags, TokenKind};

/// A longer gap than this is crossed with `#line`.
const MAX_BLANK_LINES: u32 = 8;
/// The most white space that is kept at the start of a line.
const MAX_INDENT: usize = 128;

/// A source with its directives obeyed, its macros expanded and its comments removed.
#[derive(Clone, Debug)]
pub struct PreprocessedText {
    text: String,
    warnings: Diagnostics,
    files: Vec<PathBuf>,
}

impl PreprocessedText {
    /// It compiles as the source does, and its `#line` directives lead messages back to the source.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Warnings and notes.
    pub fn warnings(&self) -> &Diagnostics {
        &self.warnings
    }

    /// The source's own path, then those of the files that it included from disk.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }
}

/// Runs the preprocessor alone. `path` names the source in messages, and is where includes are sought.
///
/// ```
/// let options = fx_parser::CompileOptions::new().define("LIGHTS", "4");
/// let output = fx_parser::preprocess_text(b"float3 Lights[LIGHTS]; // all", "lit.fx", &options)?;
/// assert_eq!(output.text(), "#line 1 \"lit.fx\"\nfloat3 Lights[4];\n");
/// # Ok::<(), fx_parser::Diagnostics>(())
/// ```
///
/// # Errors
///
/// A bad directive, an `#error`, or an include that cannot be read.
#[doc(alias = "D3DXPreprocessShader")]
pub fn preprocess_text(
    source: &[u8],
    path: impl AsRef<Path>,
    options: &CompileOptions,
) -> Result<PreprocessedText, Diagnostics> {
    let path = path.as_ref();
    first_success(readings(source, path, options, Content::Hlsl).map(|reading| print(reading, path)))
}

fn print(source: Preprocessed, path: &Path) -> Result<PreprocessedText, Diagnostics> {
    let Preprocessed { tokens, interner, sources, report, includes, defined_registers } = source;
    if report.has_errors() {
        return Err(report.finish(&sources));
    }
    let text = defined_registers.iter().map(spell_definition).collect();
    let mut printer =
        Printer { text, next_line: None, packing: TokenFlags::empty(), switches: Switches::default() };
    for line in tokens.chunk_by(|before, token| !token.starts_line() && packing(*before) == packing(*token)) {
        printer.set_packing(packing(line[0]));
        printer.set_switches(report.switches.at(line[0].span));
        sources.locate(line[0].span).into_iter().for_each(|place| printer.go_to(&place));
        printer.line(line, &interner);
    }
    let files = std::iter::once(path.to_owned()).chain(includes).collect();
    Ok(PreprocessedText { text: printer.text, warnings: report.finish(&sources), files })
}

fn packing(token: Token) -> TokenFlags {
    token.flags & (TokenFlags::PACK_ROWS | TokenFlags::PACK_COLUMNS)
}

struct Printer<'a> {
    text: String,
    /// Where a reader of the text takes the next line to be.
    next_line: Option<(&'a Path, u32)>,
    packing: TokenFlags,
    switches: Switches,
}

impl<'a> Printer<'a> {
    fn set_packing(&mut self, packing: TokenFlags) {
        if std::mem::replace(&mut self.packing, packing) != packing {
            self.text += match packing {
                TokenFlags::PACK_ROWS => "#pragma pack_matrix(row_major)\n",
                TokenFlags::PACK_COLUMNS => "#pragma pack_matrix(column_major)\n",
                _ => "#pragma pack_matrix()\n",
            };
            self.next_line = None;
        }
    }

    fn set_switches(&mut self, switches: Switches) {
        if self.switches != switches {
            self.text += &spell_switches(std::mem::replace(&mut self.switches, switches), switches);
            self.next_line = None;
        }
    }

    fn go_to(&mut self, place: &Place<'a>) {
        let in_same_file = self.next_line.filter(|(path, _)| *path == place.path);
        match in_same_file.and_then(|(_, line)| place.line.checked_sub(line)) {
            Some(gap @ ..=MAX_BLANK_LINES) => self.text.extend((0..gap).map(|_| '\n')),
            _ => {
                let name = place.path.to_string_lossy().replace('\\', r"\\").replace(['"', '\n', '\r'], "?");
                self.text += &format!("#line {} \"{name}\"\n", place.line);
            }
        }
        self.next_line = Some((place.path, place.line.saturating_add(1)));
        self.text.extend(place.text.chars().take_while(|c| matches!(c, ' ' | '\t')).take(MAX_INDENT));
    }

    fn line(&mut self, tokens: &[Token], interner: &Interner) {
        self.text += tokens[0].spelling(interner);
        for (&before, &token) in tokens.iter().zip(&tokens[1..]) {
            if token.is_spaced() || would_join(before, token, interner) {
                self.text.push(' ');
            }
            self.text += token.spelling(interner);
        }
        self.text.push('\n');
    }
}

/// Whether two tokens that macros brought together would be read as one, or as a comment.
fn would_join(first: Token, second: Token, interner: &Interner) -> bool {
    use TokenKind::{Dot, Number, Word};
    let (left, right) = (first.spelling(interner), second.spelling(interner));
    match (first.kind, second.kind) {
        (Word | Number, Word | Number) => !right.starts_with('.'),
        (Number, Dot) | (Dot, Number) => true,
        (kind, _) if kind.punctuation().is_some() => {
            let joined = format!("{left}{right}");
            let longest = TokenKind::punctuator(joined.as_bytes()).map_or(0, |(_, length)| length);
            longest > left.len() || joined.starts_with("//") || joined.starts_with("/*")
        }
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text(source: &str) -> String {
        preprocess_text(source.as_bytes(), "a.fx", &CompileOptions::new()).unwrap().text
    }

    #[test]
    fn tokens_that_macros_bring_together_stay_apart() {
        let source = "#define N -1\n#define I(x) x\n  a=-N+I(b)I(c)/I(*)I(2).x;";
        assert_eq!(text(source), "#line 3 \"a.fx\"\n  a=- -1+b c/ *2 .x;\n");
    }

    #[test]
    fn defined_registers_are_kept() {
        let expected = "#pragma def(ps_2_0, c7, 1.0, -0.5, 1e-10, -1.#INF)\n#line 2 \"a.fx\"\na::b\n";
        assert_eq!(text("#pragma def (PS_2_0, c7, 1, -.5f, 1e-10, -1e99)\na::b"), expected);
        assert_eq!(text(expected), expected);
    }

    #[test]
    fn lines_keep_their_numbers_and_matrices_their_packing() {
        let source = "a\n\nb\n#pragma pack_matrix(row_major)\nc\n#line 90 \"x\\\\y.fx\"\nd";
        let expected = "#line 1 \"a.fx\"\na\n\nb\n#pragma pack_matrix(row_major)\n#line 5 \"a.fx\"\nc\n\
            #line 90 \"x\\\\y.fx\"\nd\n";
        assert_eq!(text(source), expected);
        assert_eq!(text(expected), expected);
    }
}

//! The lines and words of scripts and meshes.

use std::str::FromStr;

/// The lines that hold something, numbered from 1 and without their comments.
pub(super) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let every_line = text.split('\n').flat_map(|line| line.strip_suffix('\r').unwrap_or(line).split('\r'));
    let code = every_line.map(|line| split_unquoted(line, "#").0.trim());
    (1..).zip(code).filter(|(_, line)| !line.is_empty())
}

/// Splits a line at the first `mark` that is outside double quotes.
pub(super) fn split_unquoted<'a>(line: &'a str, mark: &str) -> (&'a str, Option<&'a str>) {
    let mut quoted = false;
    for (at, c) in line.char_indices() {
        quoted ^= c == '"';
        if let (false, Some(after)) = (quoted, line[at..].strip_prefix(mark)) {
            return (&line[..at], Some(after));
        }
    }
    (line, None)
}

/// The part of a line that is still to be read. Errors say what was expected.
pub(super) struct Words<'a>(&'a str);

impl<'a> Words<'a> {
    pub(super) fn new(line: &'a str) -> Self {
        Self(line.trim())
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn take_rest(&mut self) -> &'a str {
        std::mem::take(&mut self.0)
    }

    /// The next word, or the next text in double quotes.
    pub(super) fn word(&mut self, what: &str) -> Result<&'a str, String> {
        let (word, rest) = match self.0.strip_prefix('"') {
            Some(quoted) => quoted.split_once('"').ok_or("a double quote is not closed")?,
            None if self.is_empty() => return Err(format!("expected {what}")),
            None => self.0.split_once(char::is_whitespace).unwrap_or((self.0, "")),
        };
        self.0 = rest.trim_start();
        Ok(word)
    }

    pub(super) fn read<T>(
        &mut self,
        what: &str,
        parse: impl FnOnce(&'a str) -> Option<T>,
    ) -> Result<T, String> {
        let word = self.word(what)?;
        parse(word).ok_or_else(|| format!("expected {what}, found {}", quote(word)))
    }

    pub(super) fn number<T: FromStr>(&mut self, what: &str) -> Result<T, String> {
        self.read(what, |word| word.parse().ok())
    }

    /// A whole number, in decimal or after `0x` in hexadecimal.
    pub(super) fn bits(&mut self, what: &str) -> Result<u32, String> {
        self.read(what, |word| match word.strip_prefix("0x").or(word.strip_prefix("0X")) {
            Some(digits) => u32::from_str_radix(digits, 16).ok(),
            None => word.parse().ok(),
        })
    }

    pub(super) fn optional<T>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<T, String>,
    ) -> Result<Option<T>, String> {
        (!self.is_empty()).then(|| read(self)).transpose()
    }

    /// Reads items to the end of the line.
    pub(super) fn all<T>(&mut self, read: impl Fn(&mut Self) -> Result<T, String>) -> Result<Vec<T>, String> {
        std::iter::from_fn(|| self.optional(&read).transpose()).collect()
    }

    /// One float or more, to the end of the line.
    pub(super) fn floats(&mut self) -> Result<Vec<f32>, String> {
        if self.is_empty() {
            Err("expected a number".into())
        } else {
            self.all(|words| words.number("a number"))
        }
    }

    pub(super) fn finish(self) -> Result<(), String> {
        if self.is_empty() {
            Ok(())
        } else {
            Err(format!("expected the end of the line, found {}", quote(self.0)))
        }
    }
}

/// Text from a file, fit for a message: short, and with no control codes.
pub(super) fn quote(text: &str) -> String {
    const MOST_CHARACTERS: usize = 60;
    let cut = text.floor_char_boundary(MOST_CHARACTERS);
    format!("`{}{}`", text[..cut].escape_debug(), if cut < text.len() { "..." } else { "" })
}

//! Keeps text from an effect from acting on whatever shows it.

use std::fmt::Display;

/// Whether a terminal would act on a character, or reorder the text around it.
fn is_control(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Writes line ends, terminal codes and bidirectional controls as escapes.
///
/// The names and strings of an effect can hold any character. Pass them through this before printing them.
///
/// ```
/// assert_eq!(fx_parser::escape_controls("é\x1b[2J\n"), r"é\u{1b}[2J\n");
/// ```
pub fn escape_controls(text: impl Display) -> String {
    let mut line = String::new();
    for c in text.to_string().chars() {
        if is_control(c) { line.extend(c.escape_default()) } else { line.push(c) }
    }
    line
}

/// Escapes the controls that JSON allows in its strings. What the JSON means stays the same.
pub fn escape_json_controls(json: &str) -> String {
    let mut text = String::with_capacity(json.len());
    for c in json.chars() {
        if is_control(c) && c != '\n' { text += &format!("\\u{:04x}", u32::from(c)) } else { text.push(c) }
    }
    text
}

//! Listings of shaders and effects.

use fx_parser::binary::listing;
use fx_parser::ir::Effect;

use crate::boundary::guard;
use crate::buffer::Buffer;
use crate::com::argument::{Out, Text};
use crate::com::{Bool, Outcome, Status, Unknown};
use crate::constant_table::code::Code;

/// What `D3DXDisassembleEffect` gives for an effect whose shaders have bytecode.
pub fn effect(effect: &Effect, colour: bool) -> String {
    finished(listing::effect(effect, true), colour)
}

#[unsafe(no_mangle)]
extern "system" fn D3DXDisassembleShader(
    code: Code,
    colour: Bool,
    comments: Text,
    out: Out<Option<Unknown>>,
) -> Status {
    guard("D3DXDisassembleShader", || -> Outcome {
        out.write(None)?;
        let (words, comments) = (code.words()?, comments.get().unwrap_or_default());
        let text = listing::shader(&words, listing::Options { comments: &comments, defaults: true })
            .map_err(|cause| Status::INVALID_DATA.because(cause.to_string()))?;
        out.write(Some(Buffer::of_text(&finished(text, colour.into()))))
    })
}

fn finished(text: String, colour: bool) -> String {
    if colour { html(&text) } else { text }
}

/// A page on which comments, instructions, numbers and the rest each have a colour.
fn html(text: &str) -> String {
    const COMMENT: &str = "#a0a0a0";
    const INSTRUCTION: &str = "#ffff40";
    const NUMBER: &str = "#00ffff";
    const OTHER: &str = "#e0e0e0";

    let mut page = String::from("<html><body bgcolor=\"#000000\"><pre>\n");
    let mut add = |piece: &str, colour: &str| {
        let (body, after) = piece.split_at(piece.trim_end().len());
        if !body.is_empty() {
            let body = body.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
            page.extend(["<font color=\"", colour, "\">", &body, "</font>"]);
        }
        page += after;
    };
    for line in text.split_inclusive('\n') {
        let (code, comment) = line.split_at(line.find("//").unwrap_or(line.len()));
        let mut is_named = false;
        for word in code.split_inclusive(' ') {
            let is_name = !is_named && word.starts_with(|first: char| first.is_ascii_alphabetic());
            let is_number =
                word.trim_start_matches(['(', '-']).starts_with(|first: char| first.is_ascii_digit());
            is_named |= is_name;
            add(
                word,
                if is_name {
                    INSTRUCTION
                } else if is_number {
                    NUMBER
                } else {
                    OTHER
                },
            );
        }
        add(comment, COMMENT);
    }
    page + "</pre></body></html>\n"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn colour_adds_only_markup() {
        let text = "// a <b> & c\n    def c0, -1, 0.5, 0, 0\n  + mov r0.w, c0\n\n";
        let page = html(text);
        let bare: String = page.split('<').filter_map(|piece| Some(piece.split_once('>')?.1)).collect();
        assert_eq!(bare, format!("\n{}\n", text.replace("<b> &", "&lt;b&gt; &amp;")));
        assert!(page.contains("<font color=\"#ffff40\">mov</font> "), "{page}");
    }
}

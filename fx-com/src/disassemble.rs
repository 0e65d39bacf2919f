//! Listings of shaders and effects.

use std::ffi::c_void;
use std::ptr::NonNull;

use fx_parser::binary::listing;
use fx_parser::ir::Effect;

use crate::boundary::guard;
use crate::buffer::Buffer;
use crate::com::argument::{List, Out, Text};
use crate::com::{Bool, Outcome, Status, Unknown};
use crate::compile::on_worker;
use crate::constant_table::code::{Code, Kind};
use crate::forward::system_export;
use crate::library::Library;

/// The first word of an fx_2_0 effect.
const EFFECT_TAG: u32 = 0xFEFF_0901;
/// From this version of D3DCompiler on, no code is a bad argument rather than a failure.
const FIRST_STRICT_COMPILER: u8 = 46;

bitflags::bitflags! {
    /// Those of `D3D_DISASM_*` that change a listing here.
    #[derive(Clone, Copy)]
    #[repr(transparent)]
    struct Flags: u32 {
        const COLOUR = 0x1;
        const DEFAULTS = 0x2;
    }
}

type Made<'a> = Out<'a, Option<Unknown>>;

/// What `D3DXDisassembleEffect` gives for an effect whose shaders have bytecode.
pub fn effect(effect: &Effect, colour: bool) -> String {
    let list = || listing::effect(effect, true);
    // If there is no room for a thread, this one's stack is likely to be enough.
    finished(on_worker(|| Ok(list())).unwrap_or_else(|_| list()), colour)
}

#[unsafe(no_mangle)]
extern "system" fn D3DXDisassembleShader(code: Code, colour: Bool, comments: Text, out: Made) -> Status {
    guard("D3DXDisassembleShader", || -> Outcome {
        out.write(None)?;
        let (words, comments) = (code.words()?, comments.get().unwrap_or_default());
        let text = on_worker(|| {
            listing::shader(&words, listing::Options { comments: &comments, defaults: true })
                .map_err(|cause| Status::INVALID_DATA.because(cause.to_string()))
        })?;
        out.write(Some(Buffer::of_text(&finished(text, colour.into()))))
    })
}

/// Code that is not for Direct3D 9 goes on to the system's library.
#[unsafe(no_mangle)]
extern "system" fn D3DDisassemble(
    data: List<u8>,
    len: usize,
    flags: Flags,
    comments: Text,
    out: Made,
) -> Status {
    type Export = extern "system" fn(List<u8>, usize, Flags, Text, Made) -> Status;

    guard("D3DDisassemble", || -> Outcome<Status> {
        out.offer(None);
        if data.is_null() || len == 0 || out.is_null() {
            let is_strict = matches!(Library::this(), Library::Compiler(FIRST_STRICT_COMPILER..));
            let status = if is_strict { Status::INVALID_ARGUMENT } else { Status::FAIL };
            return Err(status.because("there is no code, or no place for its listing"));
        }
        // SAFETY: the program has given the length.
        let bytes = unsafe { data.take(len) }?;
        let version = bytes.first_chunk().map_or(0, |&word| u32::from_le_bytes(word));
        if version != EFFECT_TAG && Kind::of(version).is_none() {
            let export = system_export(c"D3DDisassemble")?;
            // SAFETY: the system's export of this name has the same arguments.
            let export = unsafe { std::mem::transmute::<NonNull<c_void>, Export>(export) };
            return Ok(export(data, len, flags, comments, out));
        }
        let comments = comments.get().unwrap_or_default();
        let options = listing::Options { comments: &comments, defaults: flags.contains(Flags::DEFAULTS) };
        let text = on_worker(|| of_file(&bytes, options).map_err(|cause| Status::FAIL.because(cause)))?;
        out.offer(Some(Buffer::of_text(&finished(text, flags.contains(Flags::COLOUR)))));
        Ok(Status::OK)
    })
}

fn of_file(bytes: &[u8], options: listing::Options<'_>) -> Result<String, String> {
    match bytes.starts_with(&EFFECT_TAG.to_le_bytes()).then(|| fx_parser::read_for_device(bytes)).flatten() {
        Some(effect) => Ok(options.comments.to_owned() + &listing::effect(&effect?, options.defaults)),
        None => {
            listing::shader(&bytemuck::pod_collect_to_vec(bytes), options).map_err(|cause| cause.to_string())
        }
    }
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

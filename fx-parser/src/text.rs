//! Turns a file, as some editor saved it, into text.

use std::borrow::Cow;

use encoding_rs::{Encoding, GBK, SHIFT_JIS, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Decodes a text file as the compiler decodes source: from UTF-8, UTF-16, Windows-1252, Shift-JIS or GBK.
///
/// Every line of the result ends in `\n` alone, and a trailing Ctrl-Z or NUL is dropped.
pub fn decode_text(bytes: &[u8]) -> String {
    let text = match (Encoding::for_bom(bytes), bytes) {
        (Some((encoding, length)), _) => decode_as(encoding, &bytes[length..]),
        (None, [1..=127, 0, 1..=255, 0, ..]) => decode_as(UTF_16LE, bytes),
        (None, [0, 1..=127, 0, 1..=255, ..]) => decode_as(UTF_16BE, bytes),
        (None, _) => str::from_utf8(bytes).map_or_else(|_| decode_code_page(bytes), Cow::Borrowed),
    };
    let mut rest = text.trim_end_matches(['\0', '\x1a']);
    let mut out = String::with_capacity(rest.len());
    while let Some((line, after)) = rest.split_once('\r') {
        out.push_str(line);
        // A file that was converted twice ends its lines in "\r\r\n".
        if !after.starts_with('\n') && !after.starts_with("\r\n") {
            out.push('\n');
        }
        rest = after;
    }
    out + rest
}

fn decode_as<'a>(encoding: &'static Encoding, bytes: &'a [u8]) -> Cow<'a, str> {
    encoding.decode_without_bom_handling(bytes).0
}

/// Guesses the Windows code page. It matters even to comments: the second byte of a Japanese or Chinese
/// character can be a backslash, which would join the next line to the comment.
fn decode_code_page(bytes: &[u8]) -> Cow<'_, str> {
    if !looks_double_byte(bytes) {
        return decode_as(WINDOWS_1252, bytes);
    }
    let (japanese, chinese) = (decode_as(SHIFT_JIS, bytes), decode_as(GBK, bytes));
    let faults = |text: &str| text.matches(char::REPLACEMENT_CHARACTER).count();
    // Chinese read as Shift-JIS comes out mostly as half-width katakana.
    let half_width = japanese.matches(|c| ('\u{ff61}'..='\u{ff9f}').contains(&c)).count();
    let foreign = japanese.matches(|c: char| !c.is_ascii()).count();
    if half_width * 2 < foreign && faults(&japanese) <= faults(&chinese) { japanese } else { chinese }
}

/// In Western text a byte above 127 mostly stands alone, as an accented letter or a quotation mark.
fn looks_double_byte(bytes: &[u8]) -> bool {
    let (mut pairs, mut singles) = (0, 0);
    let mut rest = bytes;
    while let Some(at) = rest.iter().position(|byte| !byte.is_ascii()) {
        rest = match &rest[at..] {
            [_, b'\\', b'\r' | b'\n', ..] => return true,
            [_, 0x80..=0xff, after @ ..] | [0x81..=0x83 | 0x88..=0x90, 0x40..=0x7e, after @ ..] => {
                pairs += 1;
                after
            }
            single => {
                singles += 1;
                &single[1..]
            }
        };
    }
    pairs > singles
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unicode_with_and_without_a_mark() {
        assert_eq!(decode_text("\u{feff}aé".as_bytes()), "aé");
        assert_eq!(decode_text(b"\xff\xfea\0\xe9\0"), "aé");
        assert_eq!(decode_text(b"\xfe\xff\0a\0\xe9"), "aé");
        assert_eq!(decode_text(b"a\0b\0"), "ab");
    }

    #[test]
    fn code_pages() {
        for (encoding, text) in [
            (WINDOWS_1252, "// © Société “générale”\n"),
            (SHIFT_JIS, "// 表\nx"),
            (SHIFT_JIS, "// テクスチャの色\nx"),
            (GBK, "// 纹理颜色\nx"),
            (GBK, "// 纹理颜色昞\nx"),
        ] {
            assert_eq!(decode_text(&encoding.encode(text).0), text);
        }
    }

    #[test]
    fn line_ends_and_padding() {
        assert_eq!(decode_text(b"a\r\nb\rc\r\r\nd\n\x1a\0"), "a\nb\nc\nd\n");
    }
}

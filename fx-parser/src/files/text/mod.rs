//! Turns a file, as some editor saved it, into text.

mod escape;
mod guess;
pub(crate) mod raw;

use std::borrow::Cow;
use std::fmt;

use encoding_rs::{UTF_16BE, UTF_16LE};
pub use escape::{escape_controls, escape_json_controls};

/// The code page of files that are not Unicode. See [`CompileOptions::encoding`](crate::CompileOptions::encoding).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Encoding(&'static encoding_rs::Encoding);

impl Encoding {
    /// Western European, code page 1252.
    pub const WINDOWS_1252: Self = Self(encoding_rs::WINDOWS_1252);
    /// Japanese, code page 932.
    pub const SHIFT_JIS: Self = Self(encoding_rs::SHIFT_JIS);
    /// Simplified Chinese, code page 936.
    pub const GBK: Self = Self(encoding_rs::GBK);
    const UTF_8: Self = Self(encoding_rs::UTF_8);

    /// The encoding with a name that the web knows, such as `shift-jis`, `big5` or `windows-1251`, or with
    /// the number of a Windows code page, such as `949` or `cp949`.
    ///
    /// ```
    /// use fx_parser::Encoding;
    ///
    /// assert_eq!(Encoding::from_name("sjis"), Some(Encoding::SHIFT_JIS));
    /// assert_eq!(Encoding::from_name("cp936"), Some(Encoding::GBK));
    /// ```
    pub fn from_name(name: &str) -> Option<Self> {
        let labelled = |label: &str| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
        let numbered = || match name.to_ascii_lowercase().trim_start_matches("cp") {
            "932" => Some(encoding_rs::SHIFT_JIS),
            "936" => Some(encoding_rs::GBK),
            "950" => Some(encoding_rs::BIG5),
            "65001" => Some(encoding_rs::UTF_8),
            number => labelled(&format!("windows-{number}")),
        };
        labelled(name).or_else(numbered).map(Self)
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.name())
    }
}

/// Decodes a text file as the compiler decodes source: from UTF-8, UTF-16, Windows-1252, Shift-JIS or GBK.
///
/// Every line of the result ends in `\n` alone, and a trailing Ctrl-Z or NUL is dropped.
pub fn decode_text(bytes: &[u8]) -> String {
    decode(bytes, None).text
}

pub(crate) struct Decoded {
    pub(crate) text: String,
    /// The encoding, if it is a guess that may well be wrong.
    doubtful: Option<Encoding>,
}

/// `stated` is the encoding of bytes that are not Unicode.
pub(crate) fn decode(bytes: &[u8], stated: Option<Encoding>) -> Decoded {
    let mut doubtful = None;
    let text = match evident_encoding(bytes) {
        Some(encoding) => decode_as(encoding, bytes),
        None => str::from_utf8(bytes).map(Cow::Borrowed).unwrap_or_else(|_| {
            let encoding = stated.unwrap_or_else(|| {
                let guess = guess::guess(bytes);
                doubtful = (!guess.is_sure).then_some(guess.encoding);
                guess.encoding
            });
            decode_as(encoding.0, bytes)
        }),
    };
    Decoded { text: with_plain_line_ends(without_padding(&text)), doubtful }
}

/// What a byte order mark says, or the zeros of UTF-16.
fn evident_encoding(bytes: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    match bytes {
        [1..=127, 0, 1..=255, ..] | [1..=127, 0, 0, 1..=255, ..] => Some(UTF_16LE),
        [0, 1..=127, 1..=255, ..] | [0, 1..=127, 0, 1..=255, ..] => Some(UTF_16BE),
        _ => encoding_rs::Encoding::for_bom(bytes).map(|(encoding, _)| encoding),
    }
}

pub(crate) fn is_wide(bytes: &[u8]) -> bool {
    evident_encoding(bytes).is_some_and(|encoding| encoding != encoding_rs::UTF_8)
}

fn decode_as<'a>(encoding: &'static encoding_rs::Encoding, bytes: &'a [u8]) -> Cow<'a, str> {
    let is_wide = encoding == UTF_16LE || encoding == UTF_16BE;
    // A tool that knows no UTF-16 adds its Ctrl-Z or NUL as one byte.
    let length = if is_wide { bytes.len() & !1 } else { bytes.len() };
    encoding.decode_without_bom_handling(&bytes[..length]).0
}

fn without_padding(text: &str) -> &str {
    const END_MARKS: [char; 2] = ['\0', '\x1a'];
    let body = text.trim_end_matches(|c: char| END_MARKS.contains(&c) || c.is_ascii_whitespace()).len();
    let end = text[body..].find(END_MARKS).map_or(text.len(), |at| body + at);
    text[..end].trim_start_matches('\u{feff}')
}

fn with_plain_line_ends(text: &str) -> String {
    let (mut out, mut start) = (String::with_capacity(text.len()), 0);
    for end in memchr::memchr_iter(b'\r', text.as_bytes()) {
        out.push_str(&text[start..end]);
        start = end + 1;
        // A file that was converted twice ends its lines in "\r\r\n".
        if !matches!(text.as_bytes()[start..], [b'\n', ..] | [b'\r', b'\n', ..]) {
            out.push('\n');
        }
    }
    out + &text[start..]
}

impl Decoded {
    /// A doubtful guess, and the first offset in source text at which another would change the effect:
    /// outside comments, or at the end of a line that may or may not be continued.
    pub(crate) fn doubt(&self) -> Option<(Encoding, usize)> {
        let encoding = self.doubtful?;
        let (mut rest, mut in_string) = (&*self.text, false);
        while !rest.is_empty() {
            let at = self.text.len() - rest.len();
            let length = match rest.as_bytes() {
                [0x80..=0xff, ..] => return Some((encoding, at)),
                [b'\\', b'"' | b'\\', ..] => 2,
                [b'/', b'*', ..] if !in_string => rest[2..].find("*/")? + 4,
                [b'/', b'/', ..] if !in_string => {
                    let line = &rest[..rest.find('\n')?];
                    let (last, _) = line.trim_end_matches('\\').char_indices().next_back()?;
                    if matches!(*encoding.0.encode(&line[last..]).0, [.., 0x80..=0xff, b'\\']) {
                        return Some((encoding, at + last));
                    }
                    line.len()
                }
                [byte, ..] => {
                    in_string = (in_string ^ (*byte == b'"')) && *byte != b'\n';
                    1
                }
                [] => break,
            };
            rest = &rest[length..];
        }
        None
    }
}

/// What the name of a file may say. An archive that was made on Windows leaves names in its code page.
pub(crate) fn readings_of_name(name: &[u8]) -> impl Iterator<Item = Cow<'_, str>> {
    use encoding_rs::{BIG5, EUC_KR, GBK, SHIFT_JIS, UTF_8, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};
    let encodings = [UTF_8, WINDOWS_1252, SHIFT_JIS, GBK, BIG5, EUC_KR, WINDOWS_1250, WINDOWS_1251];
    let tried = if str::from_utf8(name).is_ok() { 1 } else { encodings.len() };
    let read = |encoding: &'static encoding_rs::Encoding| {
        encoding.decode_without_bom_handling_and_without_replacement(name)
    };
    encodings.into_iter().take(tried).filter_map(read)
}

#[cfg(test)]
mod tests {
    use encoding_rs::{GBK, SHIFT_JIS, WINDOWS_1252};

    use super::*;

    #[test]
    fn unicode_with_and_without_a_mark() {
        assert_eq!(decode_text("\u{feff}\u{feff}aé".as_bytes()), "aé");
        assert_eq!(decode_text(b"\xff\xfea\0\xe9\0\x1a"), "aé");
        assert_eq!(decode_text(b"\xfe\xff\0a\0\xe9"), "aé");
        assert_eq!(decode_text(b"a\0b\0"), "ab");
        assert_eq!(decode_text(b"#\0\0\x4e"), "#一");
        assert_eq!(decode_text(&["テクスチャの色".as_bytes(), b"\xa9"].concat()), "テクスチャの色\u{fffd}");
    }

    #[test]
    fn code_pages() {
        for (encoding, text) in [
            (WINDOWS_1252, "// © Société “générale”\n"),
            (WINDOWS_1252, "// don’t\n"),
            (WINDOWS_1252, "\"Größe\""),
            (WINDOWS_1252, "\"Fuß\\a.fxh\" // à 90°"),
            (SHIFT_JIS, "// 表\nx"),
            (SHIFT_JIS, "\"ソ.png\""),
            (SHIFT_JIS, "// テクスチャの色\nx"),
            (GBK, "// 纹理颜色\nx"),
            (GBK, "// 纹理颜色昞\nx"),
            (GBK, "\"運.png\""),
        ] {
            assert_eq!(decode_text(&encoding.encode(text).0), text);
        }
    }

    #[test]
    fn code_pages_are_known_by_number() {
        for (number, name) in
            [("932", "sjis"), ("CP949", "euc-kr"), ("cp950", "big5"), ("1251", "windows-1251")]
        {
            assert_eq!(Encoding::from_name(number).unwrap(), Encoding::from_name(name).unwrap());
        }
        assert_eq!(Encoding::from_name("cp1"), None);
    }

    #[test]
    fn a_guess_is_doubted_only_where_it_is_weak_and_matters() {
        let doubt = |text| decode(&SHIFT_JIS.encode(text).0, None).doubt().map(|(_, at)| at);
        assert_eq!(doubt("/* 表 */ x // 色\ny"), None);
        assert_eq!(doubt("x // 表\ny"), Some(5));
        assert_eq!(doubt("\"//色\"\n"), Some(3));
        assert_eq!(doubt("\"テクスチャの色を表\" // 表\n"), None);
    }

    #[test]
    fn line_ends_and_padding() {
        assert_eq!(decode_text(b"a\r\nb\rc\r\r\nd\n\x1a\0"), "a\nb\nc\nd\n");
        assert_eq!(decode_text(b"a\0\0\0"), "a");
        assert_eq!(decode_text(b"end\x1a\r\n"), "end");
    }
}

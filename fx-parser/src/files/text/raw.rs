//! Text with a character for each byte, for callers that know no encodings and want their bytes back.

use super::{Decoded, Encoding, decode, guess, is_wide, with_plain_line_ends, without_padding};

/// The second byte of a Shift-JIS or GBK character, where it would else be taken for a backslash. Its low byte is one.
const TRAILING_BACKSLASH: char = '\u{15c}';

pub(crate) fn characters(bytes: &[u8]) -> String {
    bytes.iter().copied().map(char::from).collect()
}

/// The bytes that text was read from under [`CompileOptions::raw_text`](crate::CompileOptions::raw_text).
pub fn raw_bytes(text: &str) -> Vec<u8> {
    text.chars().map(|character| character as u8).collect()
}

/// Source in UTF-16 counts as the same in UTF-8. Other source ends at a NUL: programs give the size of a buffer.
pub(crate) fn decode_raw(bytes: &[u8]) -> Decoded {
    if is_wide(bytes) {
        return Decoded { text: characters(decode(bytes, None).text.as_bytes()), doubtful: None };
    }
    let bytes = &bytes[..memchr::memchr(0, bytes).unwrap_or(bytes.len())];
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let text = match str::from_utf8(bytes) {
        Ok(text) if text.is_ascii() => text.into(),
        Err(_) if bytes.windows(2).any(|pair| matches!(pair, [0x81..=0xff, b'\\'])) => {
            std::borrow::Cow::Owned(with_pairs_kept(bytes, guess::guess(bytes).encoding))
        }
        _ => characters(bytes).into(),
    };
    Decoded { text: with_plain_line_ends(without_padding(&text)), doubtful: None }
}

fn with_pairs_kept(bytes: &[u8], encoding: Encoding) -> String {
    let leads = |byte| match byte {
        0x81..=0x9f | 0xe0..=0xfc if encoding == Encoding::SHIFT_JIS => true,
        0x81..=0xfe => encoding == Encoding::GBK,
        _ => false,
    };
    let mut is_second = false;
    let character = |(at, &byte): (usize, &u8)| {
        // An author whose compiler saw a backslash there has doubled it.
        let is_kept = is_second && bytes[at..].iter().take_while(|&&each| each == b'\\').count() % 2 == 1;
        is_second = !is_second && leads(byte);
        if is_kept { TRAILING_BACKSLASH } else { char::from(byte) }
    };
    bytes.iter().enumerate().map(character).collect()
}

#[cfg(test)]
mod tests {
    use encoding_rs::SHIFT_JIS;

    use super::*;
    use crate::binary::{WriteOptions, write_effect};
    use crate::ir::ObjectValue;
    use crate::{CompileOptions, compile, read_for_device};

    fn round_trip(source: &[u8]) -> Vec<u8> {
        let effect = compile(source, "a.fx", &CompileOptions::new().raw_text()).unwrap().into_effect();
        let file = write_effect(&effect, &WriteOptions::new().raw_text()).unwrap();
        let effect = read_for_device(file.bytes()).unwrap().unwrap();
        let [ObjectValue::String(text)] = &effect.parameters.as_slice()[0].value.objects[..] else {
            panic!()
        };
        raw_bytes(text)
    }

    #[test]
    fn strings_keep_their_bytes() {
        for text in ["Größe".as_bytes(), b"Gr\xf6\xdfe", &SHIFT_JIS.encode("テクスチャのソース表").0]
        {
            assert_eq!(round_trip(&[b"string s = \"", text, b"\";"].concat()), text);
        }
        assert_eq!(round_trip("\u{feff}string s = \"é\";".as_bytes()), "é".as_bytes());
    }

    #[test]
    fn what_follows_a_nul_is_not_read() {
        assert_eq!(round_trip(b"string s = \"a\";\0\x01} left over"), b"a");
    }

    #[test]
    fn half_of_a_character_is_no_backslash() {
        let source = SHIFT_JIS.encode("// テクスチャの色の表\nstring s = \"ソ\\.png\";").0;
        assert_eq!(round_trip(&source), *SHIFT_JIS.encode("ソ.png").0);
    }
}

//! D3DX knows no encodings: a program gets back the bytes that it gave. So here each byte is the character of
//! its own number.

use std::borrow::Cow;
use std::ffi::CString;

pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match str::from_utf8(bytes) {
        Ok(text) if text.is_ascii() => text.into(),
        _ => bytes.iter().copied().map(char::from).collect::<String>().into(),
    }
}

/// A character that no byte gave becomes `?`.
pub fn encode(text: &str) -> Vec<u8> {
    text.chars().map(|character| u8::try_from(character).unwrap_or(b'?')).collect()
}

/// As far as its first NUL.
pub fn terminated(text: &str) -> CString {
    CString::new(encode(text.split('\0').next().unwrap_or_default())).unwrap_or_default()
}

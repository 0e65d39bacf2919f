//! Guesses the Windows code page of a file that is not Unicode.
//!
//! It matters even to comments: the second byte of a Japanese or Chinese character can be a backslash,
//! which would join the next line to the comment.

use super::Encoding;

/// How much is looked at, from the first byte above 127.
const SAMPLE_BYTES: usize = 1 << 20;
/// How many bytes above 127 settle a guess that another code page could also read.
const AMPLE_EVIDENCE: i64 = 8;

pub(super) struct Guess {
    pub(super) encoding: Encoding,
    pub(super) is_sure: bool,
}

/// How a character would look in real text. The number is what each of its bytes above 127 scores.
#[derive(Clone, Copy, PartialEq)]
enum Look {
    Common = 4,
    Rare = 0,
    Odd = -1,
    Invalid = -8,
}

/// The look and the length of the character at an offset.
type Reader = fn(&[u8], usize) -> (Look, usize);

struct Reading {
    encoding: Encoding,
    score: i64,
    is_valid: bool,
}

pub(super) fn guess(bytes: &[u8]) -> Guess {
    let start = bytes.iter().position(|byte| !byte.is_ascii()).unwrap_or(0).saturating_sub(1);
    let bytes = &bytes[start..bytes.len().min(start + SAMPLE_BYTES)];
    if is_damaged_utf8(bytes) {
        return Guess { encoding: Encoding::UTF_8, is_sure: false };
    }
    let readers: [(_, Reader); 3] =
        [(Encoding::WINDOWS_1252, western), (Encoding::SHIFT_JIS, japanese), (Encoding::GBK, chinese)];
    let mut readings = readers.map(|(encoding, reader)| read(bytes, encoding, reader));
    readings.sort_by_key(|reading| -reading.score);
    let [best, second, third] = readings;
    let evidence = count_high(bytes);
    let is_clear = best.score >= evidence * (Look::Common as i64 - 1) && second.score * 2 <= best.score;
    let has_rival = second.is_valid || third.is_valid;
    Guess { encoding: best.encoding, is_sure: is_clear && (evidence >= AMPLE_EVIDENCE || !has_rival) }
}

/// UTF-8 into which a few bytes of something else were pasted.
fn is_damaged_utf8(bytes: &[u8]) -> bool {
    let faults: usize = bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    count_high(bytes) > 16 * faults as i64
}

fn count_high(bytes: &[u8]) -> i64 {
    bytes.iter().filter(|byte| !byte.is_ascii()).count() as i64
}

fn read(bytes: &[u8], encoding: Encoding, reader: Reader) -> Reading {
    let mut reading = Reading { encoding, score: 0, is_valid: true };
    let mut at = 0;
    while let Some(plain) = bytes[at..].iter().position(|byte| !byte.is_ascii()) {
        at += plain;
        let (look, length) = reader(bytes, at);
        reading.score += look as i64 * count_high(&bytes[at..at + length]);
        reading.is_valid &= look != Look::Invalid;
        at += length;
    }
    reading
}

/// Western text has one or two accented letters in a word, and signs that stand alone.
fn western(bytes: &[u8], at: usize) -> (Look, usize) {
    let length = bytes[at..].iter().take_while(|byte| !byte.is_ascii()).count();
    let (before, after) = (bytes[..at].last(), &bytes[at + length..]);
    let in_word = before.into_iter().chain(after.first()).any(u8::is_ascii_alphabetic);
    let ends_word = after.first().is_none_or(|&byte| byte < b'@');
    let look = match bytes[at..at + length] {
        ref run if run.iter().any(|byte| matches!(byte, 0x81 | 0x8d | 0x8f | 0x90 | 0x9d)) => Look::Invalid,
        _ if matches!(after, [b'\\', b'\r' | b'\n', ..]) => Look::Odd,
        [0x80 | 0x85 | 0x91..=0x97 | 0x99 | 0x9c | 0xa0..=0xff] if in_word || ends_word => Look::Common,
        [0xc0..=0xff, 0xc0..=0xff | 0x92..=0x94] | [0x91 | 0x93, 0xc0..=0xff] if in_word => Look::Common,
        _ => Look::Odd,
    };
    (look, length)
}

fn japanese(bytes: &[u8], at: usize) -> (Look, usize) {
    match bytes[at..] {
        // Punctuation, kana and the first level of kanji.
        [0x81..=0x83 | 0x88..=0x98, 0x40..=0x7e | 0x80..=0xfc, ..] => (Look::Common, 2),
        [0x84..=0x9f | 0xe0..=0xfc, 0x40..=0x7e | 0x80..=0xfc, ..] => (Look::Rare, 2),
        // Half-width katakana, which is what Chinese mostly comes out as.
        [0xa1..=0xdf, ..] => (Look::Odd, 1),
        _ => (Look::Invalid, 1),
    }
}

fn chinese(bytes: &[u8], at: usize) -> (Look, usize) {
    match bytes[at..] {
        // Punctuation and the first level of GB 2312.
        [0xa1..=0xa3 | 0xb0..=0xd7, 0xa1..=0xfe, ..] => (Look::Common, 2),
        [0x81..=0xfe, 0x40..=0x7e | 0x80..=0xfe, ..] => (Look::Rare, 2),
        _ => (Look::Invalid, 1),
    }
}

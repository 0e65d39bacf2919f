//! The values of number, character and string tokens.

use super::syntax::ast::{Literal, ScalarType};

/// An integer in decimal, octal or hexadecimal, wrapped to 64 bits, and whether its suffix is unsigned.
pub(crate) fn integer(text: &str) -> Option<(u64, bool)> {
    let digits = text.trim_end_matches(['u', 'U', 'l', 'L']);
    let unsigned = text[digits.len()..].contains(['u', 'U']);
    let (digits, radix) = match digits.as_bytes() {
        [] | [b'0', b'x' | b'X'] => return None,
        [b'0', b'x' | b'X', ..] => (&digits[2..], 16),
        [b'0', ..] => (digits, 8),
        _ => (digits, 10),
    };
    let value = digits.chars().try_fold(0u64, |value, digit| {
        Some(value.wrapping_mul(radix.into()).wrapping_add(digit.to_digit(radix)?.into()))
    })?;
    Some((value, unsigned))
}

pub(crate) fn number(text: &str) -> Option<Literal> {
    if let Some((value, unsigned)) = integer(text) {
        return Some(if unsigned { Literal::Uint(value as u32) } else { Literal::Int(value as u32) });
    }
    if let Some((_, name)) = text.split_once('#') {
        return match name.trim_end_matches(['f', '0']) {
            "INF" => Some(Literal::Float(f64::INFINITY, None)),
            "IND" | "QNAN" | "SNAN" => Some(Literal::Float(f64::NAN, None)),
            _ => None,
        };
    }
    let digits = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let suffix = match &text[digits.len()..] {
        // Such as `09`, which is bad octal.
        "" if !digits.contains(['.', 'e', 'E']) => return None,
        "" => None,
        "f" | "F" => Some(ScalarType::Float),
        "h" | "H" => Some(ScalarType::Half),
        "l" | "L" | "lf" | "LF" => Some(ScalarType::Double),
        _ => return None,
    };
    Some(Literal::Float(digits.parse().ok()?, suffix))
}

/// The code of a character literal.
pub(crate) fn character(quoted: &str) -> u32 {
    let mut text = String::new();
    push_unquoted(&mut text, quoted);
    text.chars().next().map_or(0, u32::from)
}

/// Appends what a string or character literal stands for. An unknown escape stands for its letter.
pub(crate) fn push_unquoted(out: &mut String, quoted: &str) {
    let mut rest = &quoted[1..quoted.len() - 1];
    while let Some((plain, escape)) = rest.split_once('\\') {
        out.push_str(plain);
        let Some(letter) = escape.chars().next() else { return };
        rest = &escape[letter.len_utf8()..];
        let (digits, radix, most) = if letter == 'x' { (rest, 16, 2) } else { (escape, 8, 3) };
        let length = digits.chars().take(most).take_while(|digit| digit.is_digit(radix)).count();
        if let Ok(code) = u32::from_str_radix(&digits[..length], radix) {
            out.push(char::from(code as u8));
            rest = &digits[length..];
            continue;
        }
        out.push(match letter {
            '\n' => continue,
            'a' => '\x07',
            'b' => '\x08',
            'f' => '\x0c',
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            'v' => '\x0b',
            other => other,
        });
    }
    out.push_str(rest);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers() {
        assert_eq!(number("010"), Some(Literal::Int(8)));
        assert_eq!(number("0xffFFffFF"), Some(Literal::Int(u32::MAX)));
        assert_eq!(number("0x1f"), Some(Literal::Int(31)));
        assert_eq!(number("7uL"), Some(Literal::Uint(7)));
        assert_eq!(number("09.5"), Some(Literal::Float(9.5, None)));
        assert_eq!(number("1.h"), Some(Literal::Float(1.0, Some(ScalarType::Half))));
        assert_eq!(number(".5e+1f"), Some(Literal::Float(5.0, Some(ScalarType::Float))));
        assert_eq!(number("1.#INF"), Some(Literal::Float(f64::INFINITY, None)));
        for bad in ["09", "0x", "1e", "1.0q", "2D", "1.#X"] {
            assert_eq!(number(bad), None, "{bad}");
        }
    }

    #[test]
    fn escapes() {
        let mut text = String::new();
        push_unquoted(&mut text, "\"a\\n\\\\\\\"\\101\\x42\\q\\\nz\"");
        assert_eq!(text, "a\n\\\"ABqz");
        assert_eq!(character("'\\t'"), 9);
    }
}

//! Appending to GLSL text, without `std::fmt`, whose cost would be most of the writer's.

use fx_parser::ir::Semantic;

/// What can be written as it is.
pub(super) trait Piece {
    fn append_to(self, out: &mut String);
}

/// Appends each [`Piece`] to a `String`.
macro_rules! append {
    ($out:expr, $($piece:expr),+) => {{
        $($crate::glsl::text::Piece::append_to($piece, &mut $out);)+
    }};
}
pub(super) use append;

impl Piece for &str {
    #[inline]
    fn append_to(self, out: &mut String) {
        out.push_str(self);
    }
}

impl Piece for u32 {
    fn append_to(self, out: &mut String) {
        if self >= 10 {
            (self / 10).append_to(out);
        }
        out.push(char::from(b'0' + (self % 10) as u8));
    }
}

impl Piece for Semantic {
    fn append_to(self, out: &mut String) {
        append!(*out, self.usage.name(), u32::from(self.index));
    }
}

/// The shortest text that reads back the same, with a point or an exponent.
impl Piece for f32 {
    fn append_to(self, out: &mut String) {
        let whole = u32::from(self.abs() as u16);
        if whole as f32 == self.abs() {
            append!(*out, if self.is_sign_negative() { "-" } else { "" }, whole, ".0");
        } else {
            super::writer::put!(*out, "{self:?}");
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn numbers_are_written_as_std_writes_them() {
        for number in [0.0_f32, -0.0, 1.0, -10.0, 0.5, 65535.0, 65536.0, -1e20, 1e-40] {
            let mut text = String::new();
            append!(text, number, " ", number.to_bits());
            assert_eq!(text, format!("{number:?} {}", number.to_bits()));
        }
    }
}

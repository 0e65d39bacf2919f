//! Numbers as Microsoft's C library prints them.

/// So many digits tell every float from the next.
pub(crate) const EXACT_DIGITS: usize = 9;
/// More than any rounding here looks at.
const ALL_DIGITS: usize = 17;

/// `%.*g`, with halves rounded up and three digits of exponent.
pub(crate) fn general(value: f64, precision: usize) -> String {
    let sign = if value.is_sign_negative() { "-" } else { "" };
    if !value.is_finite() {
        return format!("{sign}1.#{}", if value.is_nan() { "QNAN" } else { "INF" });
    }
    let text = format!("{:.*e}", ALL_DIGITS - 1, value.abs()).replace('.', "");
    let (digits, exponent) = text.split_once('e').unwrap_or_default();
    let rounded = ((digits[..=precision].parse::<u64>().unwrap_or(0) + 5) / 10).to_string();
    let exponent = exponent.parse::<i32>().unwrap_or(0) + i32::from(rounded.len() > precision);
    let with_point = |whole: &str, fraction: &str| match fraction.trim_end_matches('0') {
        "" => format!("{sign}{whole}"),
        fraction => format!("{sign}{whole}.{fraction}"),
    };
    match exponent {
        -4..0 => with_point("0", &("0".repeat((-1 - exponent) as usize) + &rounded)),
        0.. if exponent < precision as i32 => {
            let (whole, fraction) = rounded.split_at(exponent as usize + 1);
            with_point(whole, fraction)
        }
        _ => format!("{}e{exponent:+04}", with_point(&rounded[..1], &rounded[1..])),
    }
}

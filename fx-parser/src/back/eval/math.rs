//! The built-in functions.

use super::noise::noise;
use super::operation::{divide, fill, truth};
use crate::ir::{MathFunction, Shape};

/// Computes a function whose first argument has `shape`, from the numbers of all its arguments.
pub(super) fn apply(function: MathFunction, shape: Shape, operands: &[f64], result: &mut [f64]) {
    use MathFunction::*;
    let (a, rest) = operands.split_at(shape.components().into());
    let (b, c) = rest.split_at(a.len().min(rest.len()));
    let (rows, columns) = (usize::from(shape.rows()), usize::from(shape.columns()));
    let mut each = |operation: fn(f64) -> f64| fill(result, |i| operation(a[i]));
    match function {
        Abs => each(f64::abs),
        Sign => each(|x| truth(x > 0.0) - truth(x < 0.0)),
        Saturate => each(saturate),
        Floor => each(f64::floor),
        Ceil => each(f64::ceil),
        Round => each(|x| (x + 0.5).floor()),
        Trunc => each(f64::trunc),
        Frac => each(|x| x - x.floor()),
        Sqrt => each(|x| x.abs().sqrt()),
        NonZero => each(|x| if x == 0.0 { MathFunction::HUGE.recip() } else { x }),
        Rsqrt => each(|x| x.abs().sqrt().recip().min(MathFunction::HUGE)),
        Exp => each(f64::exp),
        Exp2 => each(f64::exp2),
        Log => each(|x| x.abs().ln().max(-MathFunction::HUGE)),
        Log2 => each(|x| x.abs().log2().max(-MathFunction::HUGE)),
        Sin => each(f64::sin),
        Cos => each(f64::cos),
        Tan => each(f64::tan),
        Asin => each(|x| x.clamp(-1.0, 1.0).asin()),
        Acos => each(|x| x.clamp(-1.0, 1.0).acos()),
        Atan => each(f64::atan),
        Sinh => each(f64::sinh),
        Cosh => each(f64::cosh),
        Tanh => each(f64::tanh),
        Degrees => each(f64::to_degrees),
        Radians => each(f64::to_radians),
        IsNan => each(|x| truth(x.is_nan())),
        IsInfinite => each(|x| truth(x.is_infinite())),
        Ddx | Ddy | Fwidth => result.fill(0.0),
        Min => fill(result, |i| a[i].min(b[i])),
        Max => fill(result, |i| a[i].max(b[i])),
        Clamp => fill(result, |i| a[i].max(b[i]).min(c[i])),
        Lerp => fill(result, |i| a[i] + c[i] * (b[i] - a[i])),
        Step => fill(result, |i| truth(b[i] >= a[i])),
        SmoothStep => fill(result, |i| {
            let t = saturate(divide(c[i] - a[i], b[i] - a[i]));
            t * t * (3.0 - 2.0 * t)
        }),
        Pow => fill(result, |i| {
            if a[i] == 0.0 && b[i] < 0.0 {
                MathFunction::MAX_POW_EXPONENT.exp2()
            } else {
                a[i].abs().powf(b[i])
            }
        }),
        Atan2 => fill(result, |i| a[i].atan2(b[i])),
        Dot => result.fill(dot(a, b)),
        Length => result.fill(dot(a, a).sqrt()),
        Distance => result.fill(a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum::<f64>().sqrt()),
        Cross => fill(result, |i| a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3]),
        Normalize => {
            let length = dot(a, a).sqrt();
            fill(result, |i| divide(a[i], length));
        }
        Reflect => fill(result, |i| a[i] - 2.0 * dot(a, b) * b[i]),
        Refract => {
            let (cosine, ratio) = (dot(a, b), c[0]);
            let k = 1.0 - ratio * ratio * (1.0 - cosine * cosine);
            fill(result, |i| if k < 0.0 { 0.0 } else { ratio * a[i] - (ratio * cosine + k.sqrt()) * b[i] });
        }
        FaceForward => fill(result, |i| if dot(b, c) < 0.0 { a[i] } else { -a[i] }),
        Lit => {
            let exponent = c[0].clamp(-MathFunction::MAX_LIT_EXPONENT, MathFunction::MAX_LIT_EXPONENT);
            let specular = if a[0] > 0.0 && b[0] > 0.0 { b[0].powf(exponent) } else { 0.0 };
            result.copy_from_slice(&[1.0, a[0].max(0.0), specular, 1.0]);
        }
        Any => result.fill(truth(a.iter().any(|&x| x != 0.0))),
        All => result.fill(truth(a.iter().all(|&x| x != 0.0))),
        MatrixProduct => {
            let width = rest.len() / columns;
            fill(result, |i| {
                (0..columns).map(|k| a[i / width * columns + k] * rest[k * width + i % width]).sum()
            });
        }
        Transpose => fill(result, |i| a[i % rows * columns + i / rows]),
        Determinant => result.fill(minor(a, columns, (1 << columns) - 1)),
        Noise => result.fill(noise(a)),
    }
}

/// NaN gives 0.
fn saturate(x: f64) -> f64 {
    if x > 0.0 { x.min(1.0) } else { 0.0 }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The determinant of the columns in the mask, over rows of `width` numbers.
fn minor(rows: &[f64], width: usize, columns: u8) -> f64 {
    let Some((row, below)) = rows.split_at_checked(width) else { return 1.0 };
    let kept = (0..width).filter(|column| columns & 1 << column != 0);
    let signs = [1.0, -1.0].into_iter().cycle();
    kept.zip(signs)
        .map(|(column, sign)| sign * row[column] * minor(below, width, columns & !(1 << column)))
        .sum()
}

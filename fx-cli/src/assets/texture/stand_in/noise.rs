//! Smooth noise that repeats.

use glam::{Vec3, Vec4};

use super::ease;

/// Four unrelated channels around 0.5, with `cells` features along each unit.
pub(super) fn smooth(at: Vec3, cells: u32) -> Vec4 {
    (octave(at, cells) * 0.95 + octave(at + 0.37, 2 * cells) * 0.35) - 0.15
}

fn octave(at: Vec3, cells: u32) -> Vec4 {
    let [x, y, z] = at.to_array().map(|along| {
        let along = along * cells as f32;
        let (cell, weight) = (along as u32, ease(0.0, 1.0, along.fract()));
        [(cell % cells, 1.0 - weight), ((cell + 1) % cells, weight)]
    });
    let mut sum = Vec4::ZERO;
    for corner in 0..8 {
        let (x, y, z) = (x[corner & 1], y[corner >> 1 & 1], z[corner >> 2]);
        let [r, g, b, a] = scramble(((cells + z.0) * cells + y.0) * cells + x.0).to_le_bytes();
        sum += Vec4::new(r.into(), g.into(), b.into(), a.into()) * (x.1 * y.1 * z.1 / 255.0);
    }
    sum
}

fn scramble(seed: u32) -> u32 {
    let round = |bits: u32| (bits ^ (bits >> 15)).wrapping_mul(0x9E37_79B1);
    let bits = round(round(round(seed)));
    bits ^ (bits >> 16)
}

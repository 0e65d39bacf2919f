//! Perlin's gradient noise, in one to four dimensions.

/// The numbers 0 to 255, shuffled by a linear congruential generator.
const PERMUTATION: [u8; 256] = {
    let mut table = [0; 256];
    let mut state = 1u32;
    let mut next = 0;
    while next < table.len() {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        let other = (state >> 16) as usize % (next + 1);
        table[next] = table[other];
        table[other] = next as u8;
        next += 1;
    }
    table
};

fn scramble(value: u8) -> u8 {
    PERMUTATION[usize::from(value)]
}

/// Smooth, from -1 to 1, and zero at whole coordinates. It repeats every 256 units.
pub(super) fn noise(point: &[f64]) -> f64 {
    let total: f64 = (0..1 << point.len()).map(|corner| contribution(point, corner)).sum();
    // With unit gradients, the extreme is half the diagonal of a cell.
    total * 2.0 / (point.len() as f64).sqrt()
}

/// What one corner of the point's cell adds. Each bit of `corner` picks the far side on one axis.
fn contribution(point: &[f64], corner: u8) -> f64 {
    let mut offsets = [0.0; 4];
    let (mut hash, mut weight) = (0u8, 1.0);
    for (axis, (&coordinate, offset)) in point.iter().zip(&mut offsets).enumerate() {
        let lattice = coordinate.floor() + f64::from(corner >> axis & 1);
        hash = scramble(hash.wrapping_add(lattice.rem_euclid(256.0) as u8));
        *offset = coordinate - lattice;
        let t = 1.0 - offset.abs();
        weight *= t * t * t * (t * (t * 6.0 - 15.0) + 10.0);
    }
    let (mut slope, mut length_squared) = (0.0, 0.0);
    for (axis, offset) in (0u8..).zip(&offsets[..point.len()]) {
        // Never zero, so the gradient always has a direction.
        let component = f64::from(scramble(hash.wrapping_add(axis * 61))) / 127.5 - 1.0;
        slope += component * offset;
        length_squared += component * component;
    }
    // On a line a unit gradient could only be 1 or -1, which would make few different waves.
    weight * if point.len() == 1 { slope } else { slope / length_squared.sqrt() }
}

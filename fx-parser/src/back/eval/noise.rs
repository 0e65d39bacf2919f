//! Perlin's gradient noise, in one to four dimensions.

use std::sync::LazyLock;

/// The numbers 0 to 255, shuffled by a linear congruential generator.
pub static PERMUTATION: [u8; 256] = {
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

/// For one to four dimensions, the gradient of each hash.
static GRADIENTS: LazyLock<[Vec<[f64; 4]>; 4]> = LazyLock::new(|| {
    [1, 2, 3, 4].map(|dimensions| (0..=u8::MAX).map(|hash| gradient(hash, dimensions)).collect())
});

fn gradient(hash: u8, dimensions: u8) -> [f64; 4] {
    // No component in use is zero, so the gradient always has a direction.
    let component = |axis: u8| f64::from(scramble(hash.wrapping_add(axis * 61))) / 127.5 - 1.0;
    let vector = [0, 1, 2, 3].map(|axis| if axis < dimensions { component(axis) } else { 0.0 });
    // On a line a unit gradient could only be 1 or -1, which would make few different waves.
    let length = if dimensions == 1 { 1.0 } else { vector.iter().map(|it| it * it).sum::<f64>().sqrt() };
    vector.map(|it| it / length)
}

/// Smooth, from -1 to 1, and zero at whole coordinates. It repeats every 256 units.
pub(super) fn noise(point: &[f64]) -> f64 {
    let mut cell =
        Cell { gradients: &GRADIENTS[point.len() - 1], axes: point.len(), lattice: [0; 4], inside: [0.0; 4] };
    for (axis, &coordinate) in point.iter().enumerate() {
        let floor = coordinate.floor();
        (cell.lattice[axis], cell.inside[axis]) = ((floor as i64 & 0xFF) as usize, coordinate - floor);
    }
    // With unit gradients, the extreme is half the diagonal of a cell.
    cell.blend(0, 0, cell.inside) * 2.0 / (point.len() as f64).sqrt()
}

/// The cell of the lattice that holds a point.
struct Cell<'a> {
    gradients: &'a [[f64; 4]],
    axes: usize,
    /// Its lowest corner.
    lattice: [usize; 4],
    /// The point, from that corner.
    inside: [f64; 4],
}

impl Cell<'_> {
    /// Blends the corners whose sides are already chosen on the axes before `axis`.
    ///
    /// A noise volume calls this millions of times, so it uses nothing that is a call in a debug build.
    fn blend(&self, axis: usize, hash: usize, mut offset: [f64; 4]) -> f64 {
        if axis == self.axes {
            let [x, y, z, w] = self.gradients[hash];
            return x * offset[0] + y * offset[1] + z * offset[2] + w * offset[3];
        }
        let (at, t) = (hash + self.lattice[axis], self.inside[axis]);
        let near = self.blend(axis + 1, PERMUTATION[at & 0xFF] as usize, offset);
        offset[axis] -= 1.0;
        let far = self.blend(axis + 1, PERMUTATION[(at + 1) & 0xFF] as usize, offset);
        near + (far - near) * t * t * t * (t * (t * 6.0 - 15.0) + 10.0)
    }
}

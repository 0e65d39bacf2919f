//! Glazed tiles, as maps that match each other.
//!
//! The hue goes round with u and pales towards v = 0. Every other tile has a flag that stands upright and
//! flies towards +u, so that a turned or mirrored mapping shows.

use glam::{Vec2, Vec3, Vec4};

use super::{ease, hue};

const TILES: usize = 8;
const TILE_SIDE: usize = 64;
pub(super) const SIDE: u32 = (TILES * TILE_SIDE) as u32;
/// The height of the relief, in texels.
const DEPTH: f32 = 4.0;

/// One texel of a tile.
#[derive(Clone, Copy)]
struct Relief {
    /// 0 in the joints, and 1 on the tile.
    glaze: f32,
    /// 1 on the ornament.
    ornament: f32,
    height: f32,
    normal: Vec3,
}

pub(super) struct Tiles {
    /// A tile with a flag, and then one with a stud.
    relief: Vec<Relief>,
    colours: [Vec3; TILES * TILES],
}

impl Tiles {
    pub(super) fn new() -> Self {
        let relief = (0..2 * TILE_SIDE * TILE_SIDE).map(|index| {
            let step = 1.0 / TILE_SIDE as f32;
            let [x, y] = [index, index / TILE_SIDE].map(|it| ((it % TILE_SIDE) as f32 + 0.5) * step - 0.5);
            let shape = |x, y| shape(x, y, index < TILE_SIDE * TILE_SIDE);
            let (glaze, ornament, height) = shape(x, y);
            let fall = |dx, dy| (shape(x - dx, y - dy).2 - shape(x + dx, y + dy).2) * DEPTH / 2.0;
            let normal = Vec3::new(fall(step, 0.0), fall(0.0, step), 1.0).normalize();
            Relief { glaze, ornament, height, normal }
        });
        let colours = std::array::from_fn(|tile| {
            let (column, row) = (tile % TILES, tile / TILES);
            let colour = hue(column as f32 / TILES as f32) * (1.05 - 0.03 * row as f32);
            colour.lerp(Vec3::new(0.97, 0.95, 0.9), if (column + row) % 2 == 0 { 0.0 } else { 0.7 })
        });
        Self { relief: relief.collect(), colours }
    }

    fn at(&self, at: Vec3) -> (Relief, Vec3) {
        let (x, y) = ((at.x * SIDE as f32) as usize, (at.y * SIDE as f32) as usize);
        let (column, row) = (x / TILE_SIDE, y / TILE_SIDE);
        let texel = ((column + row) % 2 * TILE_SIDE + y % TILE_SIDE) * TILE_SIDE + x % TILE_SIDE;
        (self.relief[texel], self.colours[row * TILES + column])
    }

    pub(super) fn colour(&self, at: Vec3) -> Vec4 {
        let (relief, colour) = self.at(at);
        let tile = colour.lerp(Vec3::new(1.0, 0.98, 0.93), relief.ornament);
        Vec3::new(0.3, 0.28, 0.28).lerp(tile, relief.glaze).extend(1.0)
    }

    /// Red grows with u and green with v. Alpha is the height.
    pub(super) fn normal(&self, at: Vec3) -> Vec4 {
        let (relief, _) = self.at(at);
        (relief.normal * 0.5 + 0.5).extend(relief.height)
    }

    pub(super) fn height(&self, at: Vec3) -> f32 {
        self.at(at).0.height
    }

    pub(super) fn gloss(&self, at: Vec3) -> f32 {
        let (relief, _) = self.at(at);
        0.1 + 0.6 * relief.glaze + 0.3 * relief.ornament
    }
}

/// The glaze, ornament and height at a point, measured in tiles from the middle of one.
fn shape(x: f32, y: f32, has_flag: bool) -> (f32, f32, f32) {
    let inside = 0.12 - Vec2::new((x.abs() - 0.38).max(0.0), (y.abs() - 0.38).max(0.0)).length();
    let outside_ornament = if has_flag {
        let pole = ((x + 0.15).abs() - 0.035).max(y.abs() - 0.27);
        let pennant = (-0.15 - x).max(0.93 * (y + 0.11).abs() + 0.37 * (x - 0.25));
        pole.min(pennant)
    } else {
        x.hypot(y) - 0.1
    };
    let height = 0.7 * ease(0.0, 0.11, inside) + 0.3 * ease(0.03, -0.04, outside_ornament);
    (ease(0.012, 0.036, inside), ease(0.012, -0.012, outside_ornament), height)
}

//! The built-in shapes. Each fits in the unit sphere and carries every input that effects commonly read.

use std::f32::consts::{PI, TAU};

use fx_runtime::{ElementType, Usage};
use glam::{Mat4, Vec2, Vec3};

const COLUMNS: u16 = 96;
const ROWS: u16 = 48;
const TUBE_RADIUS: f32 = 0.32;

/// The elements of a vertex.
pub(crate) const LAYOUT: [(ElementType, Usage, u8); 7] = [
    (ElementType::Float3, Usage::Position, 0),
    (ElementType::Float3, Usage::Normal, 0),
    (ElementType::Float3, Usage::Tangent, 0),
    (ElementType::Float3, Usage::Binormal, 0),
    (ElementType::Float4, Usage::Color, 0),
    (ElementType::Float2, Usage::TexCoord, 0),
    (ElementType::Float2, Usage::TexCoord, 1),
];

#[derive(Clone, Copy, Debug, Default, clap::ValueEnum)]
pub(crate) enum Shape {
    Sphere,
    #[default]
    Torus,
}

/// A point of a surface. The tangent and the binormal point the way that `u` and `v` grow.
struct Point {
    position: Vec3,
    normal: Vec3,
    tangent: Vec3,
}

impl Shape {
    /// The world matrix that shows the shape best.
    pub(crate) fn pose(self) -> Mat4 {
        match self {
            Self::Sphere => Mat4::IDENTITY,
            Self::Torus => Mat4::from_rotation_z(0.35) * Mat4::from_rotation_x(-0.55),
        }
    }

    /// Vertices in the order of [`LAYOUT`], for [`indices`].
    pub(crate) fn vertices(self) -> Vec<f32> {
        let mut floats = Vec::new();
        for place in grid() {
            let Point { position, normal, tangent } = self.point(place);
            let uv = (place * self.texture_repeats()).to_array();
            floats.extend([position, normal, tangent, normal.cross(tangent)].iter().flat_map(Vec3::to_array));
            floats.extend([1.0; 4].into_iter().chain(uv).chain(uv));
        }
        floats
    }

    /// Enough to keep texels about square.
    fn texture_repeats(self) -> Vec2 {
        match self {
            Self::Sphere => Vec2::ONE,
            Self::Torus => Vec2::new(2.0, 1.0),
        }
    }

    /// Both shapes are a curve turned about the y axis. The seam is at the back.
    fn point(self, place: Vec2) -> Point {
        let (sin, cos) = (place.x * TAU).sin_cos();
        let (outward, tangent) = (Vec3::new(-sin, 0.0, cos), Vec3::new(-cos, 0.0, -sin));
        let (centre, radius, from_top) = match self {
            Self::Sphere => (Vec3::ZERO, 1.0, place.y * PI),
            Self::Torus => (outward * (1.0 - TUBE_RADIUS), TUBE_RADIUS, place.y * TAU - PI / 2.0),
        };
        let normal = outward * from_top.sin() + Vec3::Y * from_top.cos();
        Point { position: centre + normal * radius, normal, tangent }
    }
}

fn grid() -> impl Iterator<Item = Vec2> {
    let size = Vec2::new(COLUMNS.into(), ROWS.into());
    (0..=ROWS)
        .flat_map(move |row| (0..=COLUMNS).map(move |column| Vec2::new(column.into(), row.into()) / size))
}

/// The triangle list of any shape, clockwise from outside as Direct3D's default cull mode wants it.
pub(crate) fn indices() -> Vec<u16> {
    const BELOW: u16 = COLUMNS + 1;
    let corners = (0..ROWS).flat_map(|row| (0..COLUMNS).map(move |column| row * BELOW + column));
    corners.flat_map(|corner| [0, 1, BELOW, BELOW, 1, BELOW + 1].map(|step| corner + step)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn triangles_face_outward_and_frames_follow_the_texture() {
        for shape in [Shape::Sphere, Shape::Torus] {
            let floats = shape.vertices();
            let vertices: Vec<&[f32]> =
                floats.chunks(LAYOUT.iter().map(|(ty, ..)| ty.components() as usize).sum()).collect();
            let element = |index: u16, at: usize| Vec3::from_slice(&vertices[usize::from(index)][at * 3..]);
            // The first triangle of a quad runs along u, then along v. Those at the pole have no area.
            for quad in indices().chunks(6).skip(COLUMNS.into()) {
                let [along_u, along_v] =
                    [1, 2].map(|i| (element(quad[i], 0) - element(quad[0], 0)).normalize());
                assert!(along_u.cross(along_v).dot(element(quad[0], 1)) > 0.99, "{shape:?} winding");
                assert!(along_u.dot(element(quad[0], 2)) > 0.99, "{shape:?} tangent");
                assert!(along_v.dot(element(quad[0], 3)) > 0.99, "{shape:?} binormal");
                assert!(element(quad[0], 0).length() < 1.001);
            }
        }
    }
}

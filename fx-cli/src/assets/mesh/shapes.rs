//! The built-in shapes.

use std::f32::consts::{FRAC_1_SQRT_2, PI, SQRT_2, TAU};

use glam::{Mat4, Vec2, Vec3};

use super::{Mesh, Subset, Vertex};

const TUBE_RADIUS: f32 = 0.32;
/// Columns and rows of a round shape.
const ROUND: [u32; 2] = [96, 48];
/// Flat faces are divided too, for effects that light or move each vertex.
const CUBE_FACE: [u32; 2] = [16, 16];
const PLANE: [u32; 2] = [64, 64];

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Shape {
    Sphere,
    Cube,
    Torus,
    /// Level, and finely divided.
    Plane,
    /// Two triangles that face the camera, from -1 to 1 in x and y.
    Quad,
}

impl Shape {
    pub(crate) fn mesh(self) -> Mesh {
        let mut surface = Surface::default();
        match self {
            Self::Sphere => surface.add(ROUND, |place| turned(place, 0.0, 1.0, place.y * PI)),
            Self::Torus => surface.add(ROUND, |place| Vertex {
                // Twice around keeps texels about square.
                coordinates: place * Vec2::new(2.0, 1.0),
                ..turned(place, 1.0 - TUBE_RADIUS, TUBE_RADIUS, place.y * TAU - PI / 2.0)
            }),
            Self::Cube => {
                let half = 3_f32.sqrt().recip();
                let sides = [Vec3::NEG_Z, Vec3::X, Vec3::Z, Vec3::NEG_X].map(|normal| (normal, Vec3::NEG_Y));
                for (normal, down) in
                    sides.into_iter().chain([(Vec3::Y, Vec3::NEG_Z), (Vec3::NEG_Y, Vec3::Z)])
                {
                    surface.add(CUBE_FACE, |place| flat(place, normal, down, half, half));
                }
            }
            Self::Plane => surface.add(PLANE, |place| flat(place, Vec3::Y, Vec3::NEG_Z, FRAC_1_SQRT_2, 0.0)),
            Self::Quad => surface.add([1, 1], |place| flat(place, Vec3::NEG_Z, Vec3::NEG_Y, 1.0, 0.0)),
        }
        let Surface { vertices, triangles } = surface;
        Mesh {
            subsets: vec![Subset { triangles: 0..triangles.len() as u32, material: None }],
            centre: Vec3::ZERO,
            radius: if self == Self::Quad { SQRT_2 } else { 1.0 },
            pose: self.pose(),
            vertices,
            triangles,
            files: Vec::new(),
            warnings: Vec::new(),
        }
    }

    fn pose(self) -> Mat4 {
        match self {
            Self::Sphere | Self::Quad => Mat4::IDENTITY,
            Self::Cube => Mat4::from_rotation_x(-0.15) * Mat4::from_rotation_y(0.6),
            Self::Torus => Mat4::from_rotation_z(0.35) * Mat4::from_rotation_x(-0.55),
            Self::Plane => Mat4::from_rotation_x(-0.45),
        }
    }
}

#[derive(Default)]
struct Surface {
    vertices: Vec<Vertex>,
    triangles: Vec<[u32; 3]>,
}

impl Surface {
    /// Adds a grid, whose places run from 0 to 1 both ways.
    fn add(&mut self, [columns, rows]: [u32; 2], vertex: impl Fn(Vec2) -> Vertex) {
        for (row, column) in (0..=rows).flat_map(|row| (0..=columns).map(move |column| (row, column))) {
            let (here, below) = (self.vertices.len() as u32, self.vertices.len() as u32 + columns + 1);
            if row < rows && column < columns {
                self.triangles.extend([[here, here + 1, below], [below, here + 1, below + 1]]);
            }
            self.vertices.push(vertex(Vec2::new(column as f32 / columns as f32, row as f32 / rows as f32)));
        }
    }
}

/// A point of a circle that is turned about the y axis, at `distance` from it. The seam is at the back.
fn turned(place: Vec2, distance: f32, radius: f32, from_top: f32) -> Vertex {
    let (sin, cos) = (place.x * TAU).sin_cos();
    let (outward, tangent) = (Vec3::new(-sin, 0.0, cos), Vec3::new(-cos, 0.0, -sin));
    let normal = outward * from_top.sin() + Vec3::Y * from_top.cos();
    let (position, binormal) = (outward * distance + normal * radius, normal.cross(tangent));
    Vertex { position, normal, tangent, binormal, coordinates: place, ..Vertex::default() }
}

/// A point of a square that lies at `distance` along its normal.
fn flat(place: Vec2, normal: Vec3, binormal: Vec3, half_side: f32, distance: f32) -> Vertex {
    let (tangent, offset) = (binormal.cross(normal), (place * 2.0 - 1.0) * half_side);
    let position = normal * distance + tangent * offset.x + binormal * offset.y;
    Vertex { position, normal, tangent, binormal, coordinates: place, ..Vertex::default() }
}

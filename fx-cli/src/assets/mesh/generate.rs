//! Makes up the parts of a vertex that a model does not give.

use std::collections::HashMap;
use std::f32::consts::PI;

use glam::{Vec2, Vec3};

use super::Vertex;

/// The cosine of the angle between two faces beyond which their edge stays sharp.
const CREASE: f32 = 0.55;
/// Where more faces than this meet, no edge stays sharp, since finding them takes quadratic time.
const MAX_CREASED_FACES: usize = 64;

/// Gives each vertex with no normal that of the faces around its position, and splits it at sharp edges.
pub(super) fn normals(vertices: &mut Vec<Vertex>, triangles: &mut [[u32; 3]]) {
    struct Corner {
        position: [u32; 3],
        triangle: usize,
        slot: usize,
        normal: Vec3,
        angle: f32,
    }
    // Adding zero makes -0 and 0 alike.
    let bits = |vector: Vec3| (vector + Vec3::ZERO).to_array().map(f32::to_bits);
    let mut corners = Vec::new();
    for (triangle, indices) in triangles.iter().enumerate() {
        for slot in (0..3).filter(|&slot| vertices[indices[slot] as usize].normal == Vec3::ZERO) {
            let [a, b, c] = [0, 1, 2].map(|step| vertices[indices[(slot + step) % 3] as usize].position);
            let cross = (b - a).cross(c - a);
            let angle = cross.length().atan2((b - a).dot(c - a));
            corners.push(Corner {
                position: bits(a),
                triangle,
                slot,
                normal: cross.normalize_or_zero(),
                angle,
            });
        }
    }
    corners.sort_by_key(|corner| corner.position);
    let mut copies = HashMap::new();
    for meeting in corners.chunk_by(|a, b| a.position == b.position) {
        let weighted = |corner: &Corner| corner.normal * corner.angle;
        let smooth = meeting.iter().map(weighted).sum::<Vec3>().normalize_or(Vec3::Y);
        copies.clear();
        for corner in meeting {
            let near = meeting.iter().filter(|other| other.normal.dot(corner.normal) > CREASE);
            let normal = match meeting.len() {
                ..=MAX_CREASED_FACES => near.map(weighted).sum::<Vec3>().normalize_or(smooth),
                _ => smooth,
            };
            let index = &mut triangles[corner.triangle][corner.slot];
            *index = *copies.entry((*index, bits(normal))).or_insert_with(|| {
                let vertex = &mut vertices[*index as usize];
                if vertex.normal == Vec3::ZERO {
                    vertex.normal = normal;
                    return *index;
                }
                let copy = Vertex { normal, ..*vertex };
                vertices.push(copy);
                vertices.len() as u32 - 1
            });
        }
    }
}

/// Wraps a texture around a model that has no coordinates. The back mirrors the front, so there is no seam.
pub(super) fn coordinates(vertices: &mut [Vertex], centre: Vec3) {
    if vertices.iter().all(|vertex| vertex.coordinates == Vec2::ZERO) {
        for vertex in vertices {
            let Vec3 { x, y, z } = vertex.position - centre;
            vertex.coordinates = Vec2::new(z.abs().atan2(-x), x.hypot(z).atan2(y)) / PI;
        }
    }
}

/// Completes each vertex's frame, so that it is orthonormal and follows the texture, mirrored or not.
pub(super) fn tangents(vertices: &mut [Vertex], triangles: &[[u32; 3]]) {
    let mut sums = vec![(Vec3::ZERO, Vec3::ZERO); vertices.len()];
    for triangle in triangles {
        let [a, b, c] = triangle.map(|index| &vertices[index as usize]);
        let (ab, ac) = (b.position - a.position, c.position - a.position);
        let (s, t) = (b.coordinates - a.coordinates, c.coordinates - a.coordinates);
        let weight = ab.cross(ac).length() * s.perp_dot(t).signum();
        let (along_u, along_v) = (ab * t.y - ac * s.y, ac * s.x - ab * t.x);
        for &index in triangle {
            sums[index as usize].0 += along_u.normalize_or_zero() * weight;
            sums[index as usize].1 += along_v.normalize_or_zero() * weight;
        }
    }
    for (vertex, (along_u, along_v)) in vertices.iter_mut().zip(sums) {
        let normal = vertex.normal;
        let across = |direction: Vec3| {
            let direction = direction.try_normalize()?;
            let flat = direction - normal * normal.dot(direction);
            (flat.length_squared() > 1e-6).then(|| flat.normalize())
        };
        let tangent = across(vertex.tangent).or_else(|| across(along_u));
        vertex.tangent = tangent.unwrap_or_else(|| normal.any_orthonormal_vector());
        let binormal = normal.cross(vertex.tangent);
        let is_mirrored = binormal.dot(vertex.binormal.normalize_or(along_v)) < 0.0;
        vertex.binormal = if is_mirrored { -binormal } else { binormal };
    }
}

//! Cuts polygons into triangles.

use glam::Vec3;

use super::Vertex;
use super::builder::{MaterialId, Triangle};

/// Polygons with more corners are taken to be convex, since cutting ears off takes cubic time.
const MAX_CONCAVE_CORNERS: usize = 64;

/// The triangles of a face, with its own winding. Its corners are indices of `vertices`. Points and lines give none.
pub(super) fn triangles<'a>(
    face: &'a [u32],
    vertices: &[Vertex],
    material: Option<MaterialId>,
) -> impl Iterator<Item = Triangle> + use<'a> {
    let corners: Vec<_> = face.iter().map(|&index| vertices[index as usize].position).collect();
    triangulate(&corners)
        .into_iter()
        .map(move |corners| Triangle { corners: corners.map(|it| face[it]), material })
}

/// Triangles as indices of the polygon's corners.
fn triangulate(corners: &[Vec3]) -> Vec<[usize; 3]> {
    let mut left: Vec<usize> = (0..corners.len()).collect();
    let mut triangles = Vec::new();
    if (4..=MAX_CONCAVE_CORNERS).contains(&corners.len()) {
        let normal: Vec3 = corners.windows(2).map(|it| (it[0] - corners[0]).cross(it[1] - corners[0])).sum();
        let turn = |a: usize, b: usize, c: usize| {
            (corners[b] - corners[a]).cross(corners[c] - corners[a]).dot(normal)
        };
        while left.len() > 3 {
            let around = |at: usize| [0, 1, 2].map(|step| left[(at + step) % left.len()]);
            let is_ear = |[a, b, c]: [usize; 3]| {
                let is_inside = |&p: &usize| {
                    [a, b, c].iter().all(|&corner| corners[corner] != corners[p])
                        && [(a, b), (b, c), (c, a)].iter().all(|&(from, to)| turn(from, to, p) >= 0.0)
                };
                turn(a, b, c) > 0.0 && !left.iter().any(is_inside)
            };
            let Some(at) = (0..left.len()).find(|&at| is_ear(around(at))) else { break };
            triangles.push(around(at));
            left.remove((at + 1) % left.len());
        }
    }
    triangles.extend((2..left.len()).map(|at| [left[0], left[at - 1], left[at]]));
    triangles
}

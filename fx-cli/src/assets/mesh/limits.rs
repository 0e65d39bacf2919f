//! The limits on a model.
//!
//! Building a model costs far more than counting it, so each reader counts all of it first.

use super::error::Fault;

/// The most bytes of a glTF model with its buffers, and of the pictures that it holds.
pub(super) const MAX_BYTES: usize = 128 << 20;
/// The most bytes of what is read token by token: an OBJ file, an expanded .x file, or glTF's JSON.
pub(super) const MAX_TEXT_BYTES: usize = 64 << 20;
/// How deep frames and nodes may lie within each other.
pub(super) const MAX_DEPTH: usize = 200;
/// The most buffers or material libraries that a model names.
pub(super) const MAX_FILES: usize = 1024;
pub(super) const MAX_MATERIALS: usize = 1 << 14;
/// As the file counts them. Splitting them at seams and sharp edges gives at most three to a triangle.
const MAX_VERTICES: usize = 1 << 20;
const MAX_TRIANGLES: usize = 1 << 21;

/// What a model holds, with each part counted as often as it is placed.
#[derive(Default)]
pub(super) struct Census {
    vertices: usize,
    triangles: usize,
}

impl Census {
    pub(super) fn add_vertices(&mut self, count: usize) -> Result<(), Fault> {
        self.vertices = self.vertices.saturating_add(count);
        within_limit(self.vertices, MAX_VERTICES, "vertices")
    }

    pub(super) fn add_triangles(&mut self, count: usize) -> Result<(), Fault> {
        self.triangles = self.triangles.saturating_add(count);
        within_limit(self.triangles, MAX_TRIANGLES, "triangles")
    }

    /// A point or a line draws nothing, but takes as much reading as a triangle.
    pub(super) fn add_face(&mut self, corners: usize) -> Result<(), Fault> {
        self.add_triangles(if corners > 2 { corners - 2 } else { 1 })
    }
}

pub(super) fn within_limit(count: usize, limit: usize, what: &str) -> Result<(), Fault> {
    if count <= limit { Ok(()) } else { Err(Fault::new(format!("the model has more than {limit} {what}"))) }
}

pub(super) fn within_size(bytes: usize, limit: usize, what: &str) -> Result<(), Fault> {
    if bytes <= limit { Ok(()) } else { Err(too_large(limit, what)) }
}

pub(super) fn too_large(limit: usize, what: &str) -> Fault {
    Fault::new(format!("the model has more than {} MiB of {what}", limit >> 20))
}

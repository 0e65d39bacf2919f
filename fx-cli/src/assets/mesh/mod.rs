//! What an effect is drawn on: a built-in shape, or a model from a DirectX .x, OBJ or glTF file.
//!
//! Every mesh is in Direct3D's convention: space is left-handed, triangles are clockwise from outside, `v`
//! grows down the texture, and the tangent and the binormal point the way that `u` and `v` grow.

mod builder;
mod device;
mod error;
mod generate;
mod gltf;
mod limits;
mod obj;
mod polygon;
mod pose;
mod shapes;
#[cfg(test)]
mod tests;
mod x;

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use fx_parser::CompileOptions;
use glam::{Mat4, Vec2, Vec3, Vec4};

pub(crate) use device::DeviceMesh;
use error::Fault;
pub(crate) use error::MeshError;
pub(crate) use shapes::Shape;

/// Triangles in their file's own units, which effects written for a model count on.
#[derive(Clone, Debug)]
pub(crate) struct Mesh {
    vertices: Vec<Vertex>,
    triangles: Vec<[u32; 3]>,
    pub(crate) subsets: Vec<Subset>,
    /// With `radius`, a sphere that holds the mesh.
    pub(crate) centre: Vec3,
    pub(crate) radius: f32,
    /// The rotation about the centre that shows the mesh best to a camera on the negative z axis.
    pub(crate) pose: Mat4,
    /// The model's file, then those that it needs, found or not. Textures are not among them.
    pub(crate) files: Vec<PathBuf>,
    pub(crate) warnings: Vec<String>,
}

/// While a mesh is being built, a zero normal or tangent stands for one that is still to be generated.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Vertex {
    position: Vec3,
    normal: Vec3,
    tangent: Vec3,
    binormal: Vec3,
    colour: Option<Vec4>,
    coordinates: Vec2,
    second_coordinates: Option<Vec2>,
}

/// The triangles that share a material.
#[derive(Clone, Debug)]
pub(crate) struct Subset {
    triangles: Range<u32>,
    pub(crate) material: Option<Material>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Material {
    pub(crate) diffuse: Vec4,
    pub(crate) specular: Vec3,
    pub(crate) emissive: Vec3,
    pub(crate) power: f32,
    pub(crate) texture: Option<Picture>,
    pub(crate) normal_map: Option<Picture>,
}

/// A texture of a material.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Picture {
    /// A path as the model spells it, relative to the model's folder.
    Named(Arc<str>),
    /// The bytes of an image file.
    Embedded(Arc<[u8]>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Bounds {
    min: Vec3,
    max: Vec3,
}

impl Bounds {
    fn of(vertices: &[Vertex]) -> Self {
        let positions = || vertices.iter().map(|vertex| vertex.position);
        Self { min: positions().fold(Vec3::MAX, Vec3::min), max: positions().fold(Vec3::MIN, Vec3::max) }
    }
}

impl Mesh {
    /// Makes the faces that were culled the ones that are drawn.
    pub(crate) fn turn_inside_out(&mut self) {
        self.triangles.iter_mut().for_each(|corners| corners.reverse());
    }

    pub(crate) fn load(file: &Path, options: &CompileOptions) -> Result<Self, MeshError> {
        let bytes = fx_parser::read_file(file, limits::MAX_BYTES)
            .map_err(|error| Fault::new(format!("cannot be read: {error}")).of(file))?;
        Self::from_bytes(&bytes, file, options)
    }

    /// Reads a model of any format. `file` names it in errors and says where the files that it needs are;
    /// a .x model needs none.
    pub(crate) fn from_bytes(bytes: &[u8], file: &Path, options: &CompileOptions) -> Result<Self, MeshError> {
        let bytes = bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes);
        let mut builder = builder::Builder::new(file, options);
        let outcome = if bytes.starts_with(x::MAGIC) {
            x::read(bytes, &mut builder)
        } else if bytes.starts_with(gltf::MAGIC) || bytes.trim_ascii_start().starts_with(b"{") {
            gltf::read(bytes, &mut builder)
        } else if obj::is_obj(bytes) {
            obj::read(bytes, &mut builder)
        } else {
            Err(Fault::new("this is not a DirectX .x, OBJ or glTF model"))
        };
        outcome.and_then(|()| builder.finish()).map_err(|fault| fault.of(file))
    }
}

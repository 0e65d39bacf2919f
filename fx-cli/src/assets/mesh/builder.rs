//! Joins the parts that a reader finds into one [`Mesh`].

use std::io;
use std::path::{Path, PathBuf};

use fx_parser::{CompileOptions, find_file, read_file};
use glam::{Mat3, Mat4, Vec3, Vec4};

use super::limits::{MAX_MATERIALS, within_limit};
use super::{Bounds, Fault, Material, Mesh, Subset, Vertex, generate, pose};

/// Takes right-handed space, where a model faces +z, to left-handed space, where it faces the camera.
pub(super) const MIRROR: Mat4 = Mat4::from_diagonal(Vec4::new(1.0, 1.0, -1.0, 1.0));

/// A material that the builder has been given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct MaterialId(usize);

#[derive(Clone, Copy, Debug)]
pub(super) struct Triangle {
    pub(super) corners: [u32; 3],
    pub(super) material: Option<MaterialId>,
}

impl Triangle {
    /// The same triangle, facing the other way.
    pub(super) fn reversed(self) -> Self {
        let [a, b, c] = self.corners;
        Self { corners: [a, c, b], ..self }
    }
}

#[derive(Default)]
pub(super) struct Builder {
    vertices: Vec<Vertex>,
    triangles: Vec<Triangle>,
    materials: Vec<Material>,
    files: Vec<PathBuf>,
    pub(super) options: CompileOptions,
    pub(super) skeleton: pose::Skeleton,
    pub(super) warnings: Vec<String>,
}

impl Builder {
    pub(super) fn new(file: &Path, options: &CompileOptions) -> Self {
        Self { files: vec![file.into()], options: options.clone(), ..Self::default() }
    }

    /// Reads a file that the model names, of at most `limit` bytes.
    pub(super) fn read_beside(&mut self, name: &str, limit: usize) -> io::Result<Vec<u8>> {
        let folder = self.files[0].with_file_name("");
        let file = find_file(&folder, name).unwrap_or_else(|| folder.join(name));
        self.options.check_access(&file)?;
        read_file(self.files.push_mut(file), limit)
    }

    pub(super) fn add_material(&mut self, material: Material) -> Result<MaterialId, Fault> {
        within_limit(self.materials.len() + 1, MAX_MATERIALS, "materials")?;
        self.materials.push(material);
        Ok(MaterialId(self.materials.len() - 1))
    }

    /// Adds a part, whose triangles count its own vertices from 0. The transform leaves their winding alone.
    pub(super) fn add(
        &mut self,
        vertices: &[Vertex],
        triangles: &[Triangle],
        transform: Mat4,
    ) -> Result<(), Fault> {
        let first = self.vertices.len() as u32;
        for triangle in triangles {
            for corner in triangle.corners {
                element(vertices, corner, "vertex")?;
            }
            self.triangles.push(Triangle { corners: triangle.corners.map(|it| first + it), ..*triangle });
        }
        let linear = Mat3::from_mat4(transform);
        let Mat3 { x_axis: x, y_axis: y, z_axis: z } = linear;
        // The inverse transpose but for its scale, which a flattening transform has too.
        let for_normals = Mat3::from_cols(y.cross(z), z.cross(x), x.cross(y)) * linear.determinant().signum();
        for (index, vertex) in vertices.iter().enumerate() {
            let position = linear * vertex.position + transform.w_axis.truncate();
            if !position.is_finite() {
                return Err(Fault::new(format!("the position of vertex {index} is not finite")));
            }
            self.vertices.push(Vertex {
                position,
                normal: (for_normals * vertex.normal).normalize_or_zero(),
                tangent: (linear * vertex.tangent).normalize_or_zero(),
                binormal: (linear * vertex.binormal).normalize_or_zero(),
                ..*vertex
            });
        }
        Ok(())
    }

    pub(super) fn finish(mut self) -> Result<Mesh, Fault> {
        if self.triangles.is_empty() {
            return Err(Fault::new("the model has no triangles"));
        }
        self.triangles.sort_by_key(|triangle| triangle.material);
        let mut subsets: Vec<Subset> = Vec::new();
        for run in self.triangles.chunk_by(|a, b| a.material == b.material) {
            let start = subsets.last().map_or(0, |last| last.triangles.end);
            let material = run[0].material.map(|MaterialId(index)| self.materials[index].clone());
            subsets.push(Subset { triangles: start..start + run.len() as u32, material });
        }
        let (mut vertices, mut triangles) = self.used_geometry();
        let bounds = Bounds::of(&vertices);
        let centre = bounds.min.midpoint(bounds.max);
        let radius = radius(&vertices, centre)?;
        generate::normals(&mut vertices, &mut triangles);
        generate::coordinates(&mut vertices, centre);
        generate::tangents(&mut vertices, &triangles);
        let pose = pose::first_view(bounds, &self.skeleton);
        Ok(Mesh {
            vertices,
            triangles,
            subsets,
            centre,
            radius,
            pose,
            files: self.files,
            warnings: self.warnings,
        })
    }

    /// Leaves out the vertices of no triangle, which would spoil the bounds.
    fn used_geometry(&self) -> (Vec<Vertex>, Vec<[u32; 3]>) {
        let (mut vertices, mut moved) = (Vec::new(), vec![None; self.vertices.len()]);
        let mut keep = |index: u32| {
            *moved[index as usize].get_or_insert_with(|| {
                vertices.push(self.vertices[index as usize]);
                vertices.len() as u32 - 1
            })
        };
        let triangles = self.triangles.iter().map(|triangle| triangle.corners.map(&mut keep)).collect();
        (vertices, triangles)
    }
}

fn radius(vertices: &[Vertex], centre: Vec3) -> Result<f32, Fault> {
    match vertices.iter().map(|vertex| vertex.position.distance(centre)).fold(0.0, f32::max) {
        0.0 => Err(Fault::new("all the model's vertices are at one point")),
        f32::INFINITY => Err(Fault::new("the model is too large to measure")),
        radius => Ok(radius),
    }
}

/// Follows an index that a file gives.
pub(super) fn element<'a, T>(items: &'a [T], index: u32, what: &str) -> Result<&'a T, Fault> {
    let missing = || Fault::new(format!("{what} {index} is used, but there are only {}", items.len()));
    items.get(index as usize).ok_or_else(missing)
}

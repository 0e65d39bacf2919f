//! A `Mesh` object and its children.

use std::collections::HashMap;

use glam::{Mat4, Vec3};

use super::super::builder::{Builder, MaterialId, element};
use super::super::error::Fault;
use super::super::{Material, Picture, Vertex, polygon};
use super::object::{Object, Values};
use super::{Reader, vertex_data};

type Face = Vec<u32>;

/// A mesh where a frame puts it.
pub(super) struct Part<'a> {
    mesh: &'a Object,
    children: Vec<&'a Object>,
    /// That of each face. The last entry of a short list stands for the remaining faces.
    materials: Vec<MaterialId>,
    transform: Mat4,
}

impl<'a> Reader<'a> {
    pub(super) fn mesh(&mut self, mesh: &'a Object, transform: Mat4) -> Result<(), Fault> {
        let mut values = mesh.values();
        let vertices = values.count("vertices")?;
        self.census.add_vertices(vertices)?;
        values.skip(3 * vertices)?;
        for _ in 0..values.count("faces")? {
            let corners = values.count("corners")?;
            self.census.add_face(corners)?;
            values.skip(corners)?;
        }
        let children = self.children(mesh)?;
        let materials = match children.iter().rfind(|child| child.is("MeshMaterialList")) {
            Some(list) => self.material_list(list).map_err(|fault| fault.or_at(list.place))?,
            None => Vec::new(),
        };
        self.parts.push(Part { mesh, children, materials, transform });
        Ok(())
    }

    /// The material of each face.
    fn material_list(&mut self, list: &'a Object) -> Result<Vec<MaterialId>, Fault> {
        let mut materials = Vec::new();
        for child in self.children(list)?.into_iter().filter(|child| child.is("Material")) {
            let material = self.material(child)?;
            materials.push(self.builder.add_material(material)?);
        }
        if materials.is_empty() {
            return Ok(materials);
        }
        let mut values = list.values();
        let _material_count = values.dword()?;
        values.list("faces", |values| element(&materials, values.dword()?, "material").copied())
    }

    fn material(&mut self, material: &'a Object) -> Result<Material, Fault> {
        let children = self.children(material)?;
        let picture = |template| {
            let mut names = children.iter().filter(|child| child.is(template)).map(|child| child.string());
            Some(Picture::Named(names.find(|name| !name.is_empty())?.replace("\\\\", "\\").into()))
        };
        let mut values = material.values();
        Ok(Material {
            diffuse: values.floats::<4>()?.into(),
            power: values.floats::<1>()?[0],
            specular: values.floats::<3>()?.into(),
            emissive: values.floats::<3>()?.into(),
            texture: picture("TextureFilename"),
            normal_map: picture("NormalmapFilename"),
        })
    }
}

impl Part<'_> {
    pub(super) fn build(&self, builder: &mut Builder) -> Result<(), Fault> {
        self.add_to(builder).map_err(|fault| fault.or_at(self.mesh.place))
    }

    fn add_to(&self, builder: &mut Builder) -> Result<(), Fault> {
        let mut values = self.mesh.values();
        let at = |position: [f32; 3]| Vertex { position: position.into(), ..Vertex::default() };
        let mut vertices = values.list("vertices", |values| values.floats().map(at))?;
        let mut faces = faces(&mut values)?;
        for &index in faces.iter().flatten() {
            element(&vertices, index, "vertex")?;
        }
        for child in &self.children {
            let outcome = if child.is("SkinWeights") {
                self.bone(child, builder)
            } else {
                vertex_data::read(child, &mut vertices)
            };
            outcome.map_err(|fault| fault.or_at(child.place))?;
        }
        // This comes last, since it renumbers the vertices.
        if let Some(normals) = self.children.iter().rfind(|child| child.is("MeshNormals")) {
            vertices = with_normals(normals, &vertices, &mut faces).map_err(|it| it.or_at(normals.place))?;
        }
        let mut triangles = Vec::new();
        for (index, face) in faces.iter().enumerate() {
            let material = self.materials.get(index).or(self.materials.last()).copied();
            triangles.extend(polygon::triangles(face, &vertices, material));
        }
        // Direct3D culls after transforming, so files with mirroring frames are already wound for them.
        builder.add(&vertices, &triangles, self.transform)
    }

    /// Vertices are stored in their bind pose, so a bone only helps to tell which way up the figure is.
    fn bone(&self, weights: &Object, builder: &mut Builder) -> Result<(), Fault> {
        let mut values = weights.values();
        // A vertex's index, and then its weight.
        let count = values.count("weights")?;
        values.skip(2 * count)?;
        if let Some(bone_to_mesh) = values.matrix()?.try_inverse() {
            builder.skeleton.add_bone(&weights.string(), (self.transform * bone_to_mesh).w_axis.truncate());
        }
        Ok(())
    }
}

fn faces(values: &mut Values) -> Result<Vec<Face>, Fault> {
    values.list("faces", |values| values.list("corners", Values::dword))
}

/// Normals have faces of their own, so there is a vertex for each pair of a position and a normal.
fn with_normals(object: &Object, vertices: &[Vertex], mesh_faces: &mut [Face]) -> Result<Vec<Vertex>, Fault> {
    let mut values = object.values();
    let normals = values.list("normals", Values::floats::<3>)?;
    let normal_faces = faces(&mut values)?;
    if !normal_faces.iter().map(Vec::len).eq(mesh_faces.iter().map(Vec::len)) {
        return Err(object.fault("has faces that do not match those of its mesh"));
    }
    let (mut paired, mut known) = (Vec::new(), HashMap::new());
    for (corner, &index) in mesh_faces.iter_mut().flatten().zip(normal_faces.iter().flatten()) {
        let normal = Vec3::from(*element(&normals, index, "normal")?);
        *corner = *known.entry((*corner, index)).or_insert_with(|| {
            paired.push(Vertex { normal, ..vertices[*corner as usize] });
            paired.len() as u32 - 1
        });
    }
    Ok(paired)
}

//! A `Mesh` object and its children.

use std::collections::HashMap;

use glam::{Mat4, Vec3};

use super::super::builder::{MAX_VERTICES, MaterialId, Triangle, element, within_limit};
use super::super::error::Fault;
use super::super::{Material, Picture, Vertex, polygon};
use super::object::{Object, Values};
use super::{Reader, vertex_data};

type Face = Vec<u32>;

impl<'a> Reader<'a> {
    pub(super) fn mesh(&mut self, mesh: &'a Object, transform: Mat4) -> Result<(), Fault> {
        let mut values = mesh.values();
        let positions = values.list("vertices", Values::floats)?;
        within_limit(positions.len(), MAX_VERTICES, "vertices")?;
        let at = |position: [f32; 3]| Vertex { position: position.into(), ..Vertex::default() };
        let mut vertices: Vec<_> = positions.into_iter().map(at).collect();
        let mut faces = faces(&mut values)?;
        for &index in faces.iter().flatten() {
            element(&vertices, index, "vertex")?;
        }
        let (mut normals, mut materials) = (None, Vec::new());
        for child in self.children(mesh)? {
            let outcome = if child.is("MeshNormals") {
                normals = Some(child);
                Ok(())
            } else if child.is("MeshMaterialList") {
                self.material_list(child).map(|list| materials = list)
            } else if child.is("SkinWeights") {
                self.bone(child, transform)
            } else {
                vertex_data::read(child, &mut vertices)
            };
            outcome.map_err(|fault| fault.or_at(child.place))?;
        }
        // This comes last, since it renumbers the vertices.
        if let Some(normals) = normals {
            vertices = with_normals(normals, &vertices, &mut faces).map_err(|it| it.or_at(normals.place))?;
        }
        let mut triangles = Vec::new();
        for (index, face) in faces.iter().enumerate() {
            // The last entry of a short list stands for the remaining faces.
            let material = materials.get(index).or(materials.last()).copied();
            let corners: Vec<_> = face.iter().map(|&index| vertices[index as usize].position).collect();
            for corners in polygon::triangulate(&corners) {
                triangles.push(Triangle { corners: corners.map(|corner| face[corner]), material });
            }
        }
        // Direct3D culls after transforming, so files with mirroring frames are already wound for them.
        self.builder.add(&vertices, &triangles, transform)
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
            let named = children.iter().find(|child| child.is(template) && !child.string.is_empty())?;
            Some(Picture::Named(named.string.replace("\\\\", "\\")))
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

    /// Vertices are stored in their bind pose, so a bone only helps to tell which way up the figure is.
    fn bone(&mut self, weights: &Object, transform: Mat4) -> Result<(), Fault> {
        let mut values = weights.values();
        for _vertex in values.list("weights", Values::dword)? {
            values.floats::<1>()?;
        }
        if let Some(bone_to_mesh) = values.matrix()?.try_inverse() {
            self.builder.skeleton.add_bone(&weights.string, (transform * bone_to_mesh).w_axis.truncate());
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
        within_limit(paired.len(), MAX_VERTICES, "vertices")?;
        *corner = *known.entry((*corner, index)).or_insert_with(|| {
            paired.push(Vertex { normal, ..vertices[*corner as usize] });
            paired.len() as u32 - 1
        });
    }
    Ok(paired)
}

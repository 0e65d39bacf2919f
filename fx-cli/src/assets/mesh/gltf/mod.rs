//! glTF 2.0, as JSON or as GLB.
//!
//! The `gltf` crate gives the document's types. Its readers trust the counts and indices in a file, so
//! those are followed here, with checks.

mod data;

use std::collections::HashMap;

use glam::{Mat4, Quat, Vec3, Vec4, Vec4Swizzles};
use gltf::json::mesh::{Mode, Primitive, Semantic};
use gltf::json::validation::Checked::Valid;
use gltf::json::{self, Index, Node, Root};

use super::builder::{Builder, MIRROR, MaterialId, Triangle, element};
use super::error::Fault;
use super::limits::{Census, MAX_BYTES, MAX_DEPTH, MAX_TEXT_BYTES, within_limit, within_size};
use super::{Material, Picture, Vertex};
use data::Buffers;

pub(super) const MAGIC: &[u8] = b"glTF";
/// Nodes and primitives, each counted as often as it is used.
const MAX_INSTANCES: usize = 1 << 17;
/// A value of a few bytes of JSON can take hundreds in memory.
const MAX_VALUES: usize = 1 << 20;
/// Without these extensions a model's geometry cannot be read.
const COMPRESSIONS: [&str; 3] =
    ["KHR_draco_mesh_compression", "EXT_meshopt_compression", "KHR_meshopt_compression"];

pub(super) fn read(bytes: &[u8], builder: &mut Builder) -> Result<(), Fault> {
    let (text, binary) = if bytes.starts_with(MAGIC) { data::chunks(bytes)? } else { (bytes, None) };
    within_size(text.len(), MAX_TEXT_BYTES, "JSON")?;
    within_limit(count_values(text), MAX_VALUES, "values in its JSON")?;
    let root =
        Root::from_slice(text).map_err(|error| Fault::new(format!("this is not glTF 2.0: {error}")))?;
    if let Some(name) = root.extensions_required.iter().find(|name| COMPRESSIONS.contains(&name.as_str())) {
        return Err(Fault::new(format!("{name} is not supported; export the model without compression")));
    }
    let buffers = Buffers::load(&root, binary, MAX_BYTES.saturating_sub(bytes.len()), builder)?;
    let mut reader = Reader {
        root: &root,
        buffers,
        builder,
        materials: HashMap::new(),
        pictures: HashMap::new(),
        picture_bytes: 0,
        instances: 0,
        census: Census::default(),
        parts: Vec::new(),
    };
    let scene = root.scene.map(|scene| get(&root.scenes, scene, "scene")).transpose()?;
    match scene.or(root.scenes.first()) {
        Some(scene) => scene.nodes.iter().try_for_each(|&node| reader.node(node, MIRROR, 0)),
        None => (0..root.meshes.len()).try_for_each(|mesh| reader.mesh(Index::new(mesh as u32), MIRROR)),
    }?;
    for part in std::mem::take(&mut reader.parts) {
        reader.build(&part).map_err(|fault| fault.within(format_args!("mesh {}", part.mesh)))?;
    }
    Ok(())
}

/// Near enough: one for each comma and each object. It stops counting just past the limit.
fn count_values(json: &[u8]) -> usize {
    json.iter().filter(|byte| matches!(byte, b',' | b'{')).take(MAX_VALUES + 1).count()
}

fn get<'a, T>(items: &'a [T], index: Index<T>, what: &str) -> Result<&'a T, Fault> {
    element(items, index.value() as u32, what)
}

/// A primitive where a node puts it.
struct Part<'a> {
    mesh: Index<json::Mesh>,
    primitive: &'a Primitive,
    mode: Mode,
    triangles: usize,
    material: Option<MaterialId>,
    transform: Mat4,
}

/// Follows nodes to their primitives and counts them, and then builds those.
struct Reader<'a> {
    root: &'a Root,
    buffers: Buffers<'a>,
    builder: &'a mut Builder,
    materials: HashMap<usize, MaterialId>,
    pictures: HashMap<usize, Picture>,
    picture_bytes: usize,
    instances: usize,
    census: Census,
    parts: Vec<Part<'a>>,
}

impl<'a> Reader<'a> {
    fn count_instance(&mut self) -> Result<(), Fault> {
        self.instances += 1;
        within_limit(self.instances, MAX_INSTANCES, "nodes and primitives")
    }

    fn node(&mut self, index: Index<Node>, parent: Mat4, depth: usize) -> Result<(), Fault> {
        within_limit(depth, MAX_DEPTH, "levels of nodes")?;
        self.count_instance()?;
        let node = get(&self.root.nodes, index, "node")?;
        let transform = parent * local_transform(node);
        if let Some(mesh) = node.mesh {
            // A skinned mesh is placed by its joints alone.
            self.mesh(mesh, if node.skin.is_some() { MIRROR } else { transform })?;
        }
        node.children.iter().flatten().try_for_each(|&child| self.node(child, transform, depth + 1))
    }

    fn mesh(&mut self, index: Index<json::Mesh>, transform: Mat4) -> Result<(), Fault> {
        get(&self.root.meshes, index, "mesh")?.primitives.iter().try_for_each(|primitive| {
            self.primitive(index, primitive, transform)
                .map_err(|fault| fault.within(format_args!("mesh {index}")))
        })
    }

    fn primitive(
        &mut self,
        mesh: Index<json::Mesh>,
        primitive: &'a Primitive,
        transform: Mat4,
    ) -> Result<(), Fault> {
        self.count_instance()?;
        let Valid(mode @ (Mode::Triangles | Mode::TriangleStrip | Mode::TriangleFan)) = primitive.mode else {
            return Ok(());
        };
        let vertices = self.count(primitive, Semantic::Positions)?.unwrap_or(0);
        let corners = primitive.indices.map_or(Ok(vertices), |accessor| self.buffers.count(accessor))?;
        let triangles = if mode == Mode::Triangles { corners / 3 } else { corners.saturating_sub(2) };
        self.census.add_vertices(vertices)?;
        self.census.add_triangles(triangles)?;
        let material = primitive.material.map(|index| self.material(index)).transpose()?;
        self.parts.push(Part { mesh, primitive, mode, triangles, material, transform });
        Ok(())
    }

    /// How many elements an attribute has, if the primitive has it.
    fn count(&self, primitive: &Primitive, semantic: Semantic) -> Result<Option<usize>, Fault> {
        primitive.attributes.get(&Valid(semantic)).map(|&accessor| self.buffers.count(accessor)).transpose()
    }

    fn build(&mut self, part: &Part<'_>) -> Result<(), Fault> {
        let &Part { primitive, mode, triangles, material, transform, .. } = part;
        let vertices = self.vertices(primitive)?;
        let indices: Vec<u32> = match primitive.indices {
            Some(accessor) => self.buffers.elements(accessor)?.iter().map(|it| it.x as u32).collect(),
            None => (0..vertices.len() as u32).collect(),
        };
        let is_mirrored = transform.determinant() < 0.0;
        let triangle = |n: usize| {
            let places = match mode {
                Mode::TriangleStrip => [n, n + 1 + n % 2, n + 2 - n % 2],
                Mode::TriangleFan => [0, n + 1, n + 2],
                _ => [3 * n, 3 * n + 1, 3 * n + 2],
            };
            let triangle = Triangle { corners: places.map(|place| indices[place]), material };
            if is_mirrored { triangle.reversed() } else { triangle }
        };
        self.builder.add(&vertices, &(0..triangles).map(triangle).collect::<Vec<_>>(), transform)
    }

    fn vertices(&self, primitive: &Primitive) -> Result<Vec<Vertex>, Fault> {
        let attribute = |semantic| match primitive.attributes.get(&Valid(semantic)) {
            Some(&accessor) => self.buffers.elements(accessor),
            None => Ok(Vec::new()),
        };
        let at = |position: Vec4| Vertex { position: position.xyz(), ..Vertex::default() };
        let mut vertices: Vec<_> = attribute(Semantic::Positions)?.into_iter().map(at).collect();
        let mut fill = |semantic: Semantic, set: fn(&mut Vertex, Vec4)| {
            let (given, needed) = (self.count(primitive, semantic.clone())?.unwrap_or(0), vertices.len());
            if given != 0 && given != needed {
                let name = semantic.to_string();
                return Err(Fault::new(format!("{name} has {given} elements for {needed} positions")));
            }
            vertices.iter_mut().zip(attribute(semantic)?).for_each(|(vertex, value)| set(vertex, value));
            Ok(())
        };
        fill(Semantic::Normals, |vertex, value| vertex.normal = value.xyz())?;
        // glTF's `v` grows down the texture as Direct3D's does, but its bitangent points up.
        fill(Semantic::Tangents, |vertex, value| {
            (vertex.tangent, vertex.binormal) = (value.xyz(), value.xyz().cross(vertex.normal) * value.w);
        })?;
        fill(Semantic::TexCoords(0), |vertex, value| vertex.coordinates = value.xy())?;
        fill(Semantic::TexCoords(1), |vertex, value| vertex.second_coordinates = Some(value.xy()))?;
        fill(Semantic::Colors(0), |vertex, value| vertex.colour = Some(displayed(value)))?;
        Ok(vertices)
    }

    fn material(&mut self, index: Index<json::Material>) -> Result<MaterialId, Fault> {
        if let Some(&known) = self.materials.get(&index.value()) {
            return Ok(known);
        }
        let source = get(&self.root.materials, index, "material")?;
        let surface = &source.pbr_metallic_roughness;
        let smoothness = 1.0 - surface.roughness_factor.0.clamp(0.0, 1.0);
        let material = Material {
            diffuse: displayed(surface.base_color_factor.0.into()),
            specular: Vec3::splat(smoothness),
            emissive: match source.emissive_texture {
                // The factor scales a map that no effect is given.
                Some(_) => Vec3::ZERO,
                None => displayed(Vec3::from(source.emissive_factor.0).extend(1.0)).xyz(),
            },
            // From 2 for the roughest surface to 256 for the smoothest.
            power: (1.0 + 7.0 * smoothness).exp2(),
            texture: surface
                .base_color_texture
                .as_ref()
                .map(|it| self.picture(it.index))
                .transpose()?
                .flatten(),
            normal_map: source
                .normal_texture
                .as_ref()
                .map(|it| self.picture(it.index))
                .transpose()?
                .flatten(),
        };
        let id = self.builder.add_material(material)?;
        self.materials.insert(index.value(), id);
        Ok(id)
    }

    /// `None` for a texture whose image only an extension gives.
    fn picture(&mut self, texture: Index<json::Texture>) -> Result<Option<Picture>, Fault> {
        let index = get(&self.root.textures, texture, "texture")?.source.value();
        let Some(image) = self.root.images.get(index) else { return Ok(None) };
        if let Some(known) = self.pictures.get(&index) {
            return Ok(Some(known.clone()));
        }
        let picture = match (image.buffer_view, &image.uri) {
            (Some(view), _) => {
                // Any number of images can share a view, and each is a copy.
                let (bytes, _) = self.buffers.view(view)?;
                self.picture_bytes += bytes.len();
                within_size(self.picture_bytes, MAX_BYTES, "pictures")?;
                Picture::Embedded(bytes.into())
            }
            (None, Some(uri)) => match data::embedded(uri)? {
                Some(bytes) => Picture::Embedded(bytes.into()),
                None => Picture::Named(data::file_name(uri).into()),
            },
            (None, None) => return Ok(None),
        };
        self.pictures.insert(index, picture.clone());
        Ok(Some(picture))
    }
}

fn local_transform(node: &Node) -> Mat4 {
    let rotation = node.rotation.and_then(|it| Vec4::from(it.0).try_normalize());
    node.matrix.as_ref().map(Mat4::from_cols_array).unwrap_or_else(|| {
        Mat4::from_scale_rotation_translation(
            node.scale.map_or(Vec3::ONE, Vec3::from),
            rotation.map_or(Quat::IDENTITY, Quat::from_vec4),
            node.translation.unwrap_or_default().into(),
        )
    })
}

/// glTF's colours are linear, and Direct3D 9's effects work on colours as they are displayed.
fn displayed(colour: Vec4) -> Vec4 {
    colour.xyz().max(Vec3::ZERO).powf(1.0 / 2.2).extend(colour.w)
}

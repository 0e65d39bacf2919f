//! A mesh on a device, which offers each vertex shader the inputs that it asks for.

use std::cell::RefCell;
use std::ops::Range;
use std::sync::Arc;

use fx_parser::ir::{Semantic, Shader, Space};
use fx_runtime::{
    Device, ElementType, IndexBuffer, PrimitiveType, Result, Usage, VertexBuffer, VertexDeclaration,
    VertexElement,
};
use glam::Vec4;

use super::{Mesh, Vertex};

/// How many sets of texture coordinates the fixed-function pipeline reads.
const FIXED_SETS: u8 = 8;

/// What a vertex in the buffer holds, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Attribute {
    Position,
    Normal,
    Tangent,
    Binormal,
    Colour,
    Coordinates,
    SecondCoordinates,
    BlendWeights,
    BlendIndices,
}

const LAYOUT: [(Attribute, ElementType); 9] = [
    (Attribute::Position, ElementType::Float3),
    (Attribute::Normal, ElementType::Float3),
    (Attribute::Tangent, ElementType::Float3),
    (Attribute::Binormal, ElementType::Float3),
    (Attribute::Colour, ElementType::Float4),
    (Attribute::Coordinates, ElementType::Float2),
    (Attribute::SecondCoordinates, ElementType::Float2),
    (Attribute::BlendWeights, ElementType::Float4),
    (Attribute::BlendIndices, ElementType::Float4),
];

impl Attribute {
    /// What to give a shader's input. Old effects pass their frames in any spare register, so there the name
    /// decides.
    fn for_input(Semantic { usage, index }: Semantic, name: &str) -> Option<Self> {
        match usage {
            Usage::Position => Some(Self::Position),
            Usage::Normal => Some(Self::Normal),
            Usage::Tangent => Some(Self::Tangent),
            Usage::Binormal => Some(Self::Binormal),
            Usage::BlendWeight => Some(Self::BlendWeights),
            Usage::BlendIndices => Some(Self::BlendIndices),
            Usage::Color if index == 0 => Some(Self::Colour),
            Usage::TexCoord if index == 0 => Some(Self::Coordinates),
            Usage::Color => Self::named(name).or(Some(Self::Colour)),
            Usage::TexCoord if index == 1 => Self::named(name).or(Some(Self::SecondCoordinates)),
            Usage::TexCoord => Self::named(name).or(Some(Self::Coordinates)),
            _ => None,
        }
    }

    fn named(name: &str) -> Option<Self> {
        let lower = name.to_ascii_lowercase();
        let has = |words: &[&str]| words.iter().any(|word| lower.contains(word));
        match name {
            // A small `t` is more often a coordinate.
            "T" => Some(Self::Tangent),
            "B" => Some(Self::Binormal),
            "N" => Some(Self::Normal),
            _ if has(&["coord", "uv", "map"]) => None,
            _ if has(&["binorm", "bitan"]) => Some(Self::Binormal),
            _ if has(&["tang"]) || lower.ends_with("tan") => Some(Self::Tangent),
            _ if has(&["norm"]) => Some(Self::Normal),
            _ if has(&["weight"]) => Some(Self::BlendWeights),
            _ if has(&["index", "indices"]) => Some(Self::BlendIndices),
            _ if has(&["pos"]) => Some(Self::Position),
            _ => None,
        }
    }

    fn of(self, vertex: &Vertex) -> Vec4 {
        match self {
            Self::Position => vertex.position.extend(0.0),
            Self::Normal => vertex.normal.extend(0.0),
            Self::Tangent => vertex.tangent.extend(0.0),
            Self::Binormal => vertex.binormal.extend(0.0),
            Self::Colour => vertex.colour.unwrap_or(Vec4::ONE),
            Self::Coordinates => (vertex.coordinates, 0.0, 0.0).into(),
            Self::SecondCoordinates => {
                (vertex.second_coordinates.unwrap_or(vertex.coordinates), 0.0, 0.0).into()
            }
            // All of the first bone: a skinning shader whose first matrix is the world's draws the bind pose.
            Self::BlendWeights => Vec4::X,
            Self::BlendIndices => Vec4::ZERO,
        }
    }

    fn element(self, semantic: Semantic) -> VertexElement {
        let offset = LAYOUT[..self as usize].iter().map(|(_, ty)| ty.size()).sum();
        VertexElement { stream: 0, offset, ty: LAYOUT[self as usize].1, semantic }
    }
}

/// Its buffers are managed, so it outlives a reset.
pub(crate) struct DeviceMesh {
    vertices: VertexBuffer,
    indices: IndexBuffer,
    subsets: Vec<Range<u32>>,
    fixed_function: VertexDeclaration,
    by_shader: RefCell<Vec<(Arc<Shader>, VertexDeclaration)>>,
}

impl Mesh {
    pub(crate) fn upload(&self, device: &Device) -> Result<DeviceMesh> {
        let mut floats = Vec::with_capacity(self.vertices.len() * stride() as usize / size_of::<f32>());
        for vertex in &self.vertices {
            for (attribute, ty) in LAYOUT {
                floats.extend_from_slice(&attribute.of(vertex).to_array()[..ty.components() as usize]);
            }
        }
        // Fixed-function lighting prefers a vertex's colour to the material's, so it gets no made-up one.
        let colour = self.vertices.iter().any(|vertex| vertex.colour.is_some()).then_some(Usage::Color);
        let fixed_function: Vec<_> = ([Usage::Position, Usage::Normal].into_iter().chain(colour))
            .map(|usage| Semantic::new(usage, 0))
            .chain((0..FIXED_SETS).map(|set| Semantic::new(Usage::TexCoord, set)))
            .filter_map(|semantic| element(semantic, ""))
            .collect();
        Ok(DeviceMesh {
            vertices: device.create_vertex_buffer_from(&floats)?,
            indices: device.create_index_buffer_from(self.triangles.as_flattened())?,
            subsets: self.subsets.iter().map(|subset| subset.triangles.clone()).collect(),
            fixed_function: device.create_vertex_declaration(&fixed_function)?,
            by_shader: RefCell::default(),
        })
    }
}

impl DeviceMesh {
    /// Draws every subset with the device's current shaders.
    pub(crate) fn draw(&self, device: &Device) -> Result<()> {
        self.draw_triangles(device, &(0..self.subsets.last().map_or(0, |last| last.end)))
    }

    /// Draws the subset at that place in [`Mesh::subsets`].
    pub(crate) fn draw_subset(&self, device: &Device, subset: usize) -> Result<()> {
        self.draw_triangles(device, &self.subsets[subset])
    }

    fn draw_triangles(&self, device: &Device, triangles: &Range<u32>) -> Result<()> {
        device.set_vertex_declaration(Some(&self.declaration(device)?))?;
        device.set_stream_source(0, Some(&self.vertices), 0, stride())?;
        device.set_indices(Some(&self.indices))?;
        device.draw_indexed_primitive(
            PrimitiveType::TriangleList,
            0,
            triangles.start * 3,
            triangles.len() as u32,
        )
    }

    fn declaration(&self, device: &Device) -> Result<VertexDeclaration> {
        let Some(shader) = device.vertex_shader() else { return Ok(self.fixed_function.clone()) };
        let mut known = self.by_shader.borrow_mut();
        if let Some((_, declaration)) = known.iter().find(|(known, _)| Arc::ptr_eq(known, shader.ir())) {
            return Ok(declaration.clone());
        }
        let variables = shader.ir().program.module.variables.as_slice();
        let inputs = variables.iter().filter_map(|variable| match variable.space {
            Space::Input { semantic, .. } => element(semantic, &variable.name),
            _ => None,
        });
        let mut elements: Vec<_> = inputs.collect();
        if elements.is_empty() {
            elements.extend(element(Semantic::new(Usage::Position, 0), ""));
        }
        let declaration = device.create_vertex_declaration(&elements)?;
        // Forget the shaders of effects that have been reloaded since.
        known.retain(|(shader, _)| Arc::strong_count(shader) > 1);
        known.push((shader.ir().clone(), declaration.clone()));
        Ok(declaration)
    }
}

fn element(semantic: Semantic, name: &str) -> Option<VertexElement> {
    Attribute::for_input(semantic, name).map(|attribute| attribute.element(semantic))
}

fn stride() -> u32 {
    LAYOUT.iter().map(|(_, ty)| ty.size()).sum()
}

//! The plain values that a device's setters take.

use fx_parser::states::{LightType, TransformKind, unpack_color};

use crate::VertexBuffer;

/// How many render targets can be bound.
pub const RENDER_TARGETS: usize = 4;
/// How many vertex streams there are.
pub const STREAMS: usize = 16;
/// How many user clip planes there are.
pub const CLIP_PLANES: usize = 6;

/// A matrix, row by row. Vectors are rows, so the translation is in the last one.
#[doc(alias = "D3DMATRIX")]
pub type Matrix = [[f32; 4]; 4];

pub(crate) const IDENTITY: Matrix =
    [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0], [0.0, 0.0, 0.0, 1.0]];

/// One of the fixed-function matrices.
#[doc(alias = "D3DTRANSFORMSTATETYPE")]
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Transform {
    /// A world matrix; only vertex blending uses more than the first.
    World(u8),
    /// The view matrix.
    View,
    /// The projection matrix.
    Projection,
    /// The matrix of a texture stage.
    Texture(u8),
}

impl Transform {
    /// The matrix that an effect calls `kind[index]`, if there is one.
    #[doc(hidden)]
    pub fn from_state(kind: TransformKind, index: u32) -> Option<Self> {
        let valid = fx_parser::states::State::Transform(kind).accepts_index(index);
        valid.then_some(match kind {
            TransformKind::World => Self::World(index as u8),
            TransformKind::View => Self::View,
            TransformKind::Projection => Self::Projection,
            TransformKind::Texture => Self::Texture(index as u8),
        })
    }
}

/// How a surface answers fixed-function light.
#[doc(alias = "D3DMATERIAL9")]
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Material {
    /// The diffuse colour.
    pub diffuse: [f32; 4],
    /// The ambient colour.
    pub ambient: [f32; 4],
    /// The specular colour.
    pub specular: [f32; 4],
    /// The colour that it gives off.
    pub emissive: [f32; 4],
    /// The specular exponent.
    pub power: f32,
}

/// A fixed-function light.
#[doc(alias = "D3DLIGHT9")]
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Light {
    /// Point, spot or directional.
    pub kind: LightType,
    /// The diffuse colour.
    pub diffuse: [f32; 4],
    /// The specular colour.
    pub specular: [f32; 4],
    /// The ambient colour.
    pub ambient: [f32; 4],
    /// Where it is, in world space.
    pub position: [f32; 3],
    /// Where it points, in world space.
    pub direction: [f32; 3],
    /// How far it reaches.
    pub range: f32,
    /// The exponent of the fade between a spot's cones.
    pub falloff: f32,
    /// The constant, linear and quadratic attenuation.
    pub attenuation: [f32; 3],
    /// The angle of a spot's inner cone, in radians.
    pub theta: f32,
    /// The angle of a spot's outer cone, in radians.
    pub phi: f32,
}

/// The light that Direct3D 9 makes when an unset one is enabled: white, along +z.
impl Default for Light {
    fn default() -> Self {
        Self {
            kind: LightType::Directional,
            diffuse: [1.0, 1.0, 1.0, 0.0],
            specular: [0.0; 4],
            ambient: [0.0; 4],
            position: [0.0; 3],
            direction: [0.0, 0.0, 1.0],
            range: 0.0,
            falloff: 0.0,
            attenuation: [0.0; 3],
            theta: 0.0,
            phi: 0.0,
        }
    }
}

/// The part of the target, and of the depth range, that clip space maps to.
#[doc(alias = "D3DVIEWPORT9")]
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Viewport {
    /// The left edge.
    pub x: u32,
    /// The top edge.
    pub y: u32,
    /// The width in pixels.
    pub width: u32,
    /// The height in pixels.
    pub height: u32,
    /// The depth of the near plane.
    pub min_z: f32,
    /// The depth of the far plane.
    pub max_z: f32,
}

impl Viewport {
    /// All of a target of this size, with depths from 0 to 1.
    pub fn new(width: u32, height: u32) -> Self {
        Self { x: 0, y: 0, width, height, min_z: 0.0, max_z: 1.0 }
    }

    pub(crate) fn rect(&self) -> Rect {
        Rect::new(saturate(self.x), saturate(self.y), self.width, self.height)
    }
}

fn saturate(value: u32) -> i32 {
    value.try_into().unwrap_or(i32::MAX)
}

/// A rectangle of pixels, counted from the top left. The right and bottom edges are outside it.
#[doc(alias = "RECT")]
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Rect {
    /// The first column.
    pub left: i32,
    /// The first row.
    pub top: i32,
    /// The column after the last.
    pub right: i32,
    /// The row after the last.
    pub bottom: i32,
}

impl Rect {
    /// The rectangle with this corner and size.
    pub fn new(left: i32, top: i32, width: u32, height: u32) -> Self {
        Self {
            left,
            top,
            right: left.saturating_add_unsigned(width),
            bottom: top.saturating_add_unsigned(height),
        }
    }

    /// The width; 0 if the edges are crossed.
    pub fn width(self) -> u32 {
        self.right.max(self.left).abs_diff(self.left)
    }

    /// The height; 0 if the edges are crossed.
    pub fn height(self) -> u32 {
        self.bottom.max(self.top).abs_diff(self.top)
    }

    /// The pixels in both rectangles, if there are any.
    pub fn intersection(self, other: Self) -> Option<Self> {
        let shared = Self {
            left: self.left.max(other.left),
            top: self.top.max(other.top),
            right: self.right.min(other.right),
            bottom: self.bottom.min(other.bottom),
        };
        (shared.width() > 0 && shared.height() > 0).then_some(shared)
    }
}

/// What a clear writes. What is `None` is left alone.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Clear {
    /// The RGBA colour of every render target.
    pub color: Option<[f32; 4]>,
    /// The depth.
    pub depth: Option<f32>,
    /// The stencil value.
    pub stencil: Option<u32>,
}

impl Clear {
    /// Only the colour, as `0xAARRGGBB`.
    pub fn color(color: u32) -> Self {
        Self { color: Some(unpack_color(color)), ..Self::default() }
    }

    /// The colour, as `0xAARRGGBB`, the depth and the stencil value.
    pub fn all(color: u32, depth: f32, stencil: u32) -> Self {
        Self { depth: Some(depth), stencil: Some(stencil), ..Self::color(color) }
    }
}

/// What a run of vertices makes.
#[doc(alias = "D3DPRIMITIVETYPE")]
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum PrimitiveType {
    /// A point each.
    PointList = 1,
    /// A line for each two.
    LineList,
    /// A line from each to the next.
    LineStrip,
    /// A triangle for each three.
    TriangleList,
    /// A triangle from each and the two before it.
    TriangleStrip,
    /// A triangle from each, the one before it and the first.
    TriangleFan,
}

impl PrimitiveType {
    /// How many vertices make `primitives` of them, if that fits in 32 bits.
    pub(crate) fn vertex_count(self, primitives: u32) -> Option<u32> {
        match self {
            _ if primitives == 0 => Some(0),
            Self::PointList => Some(primitives),
            Self::LineList => primitives.checked_mul(2),
            Self::LineStrip => primitives.checked_add(1),
            Self::TriangleList => primitives.checked_mul(3),
            Self::TriangleStrip | Self::TriangleFan => primitives.checked_add(2),
        }
    }
}

/// Where one stream's vertices come from.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Stream {
    /// The buffer.
    pub buffer: Option<VertexBuffer>,
    /// The byte at which vertex 0 starts.
    pub offset: u32,
    /// The bytes from one vertex to the next. With 0, every vertex reads the first.
    pub stride: u32,
    /// When it moves on to its next vertex.
    pub frequency: StreamFrequency,
}

/// When a stream moves on to its next vertex.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum StreamFrequency {
    /// At each vertex.
    #[default]
    PerVertex,
    /// At each vertex; on stream 0 it also makes indexed draws repeat this many times.
    #[doc(alias = "D3DSTREAMSOURCE_INDEXEDDATA")]
    Instances(u32),
    /// After this many instances; never 0.
    #[doc(alias = "D3DSTREAMSOURCE_INSTANCEDATA")]
    PerInstance(u32),
}

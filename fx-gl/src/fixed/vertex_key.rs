//! The state that decides the code of the vertex stage.

use fx_parser::ir::{Semantic, Usage};
use fx_parser::states::RenderState::{self, *};
use fx_parser::states::{
    FogMode, LightType, MaterialSource, StageState, TEXTURE_STAGES, TexGen, TextureTransformFlags,
    VertexBlend as BlendMode, WORLD_MATRICES,
};
use fx_runtime::backend::{Changed, DeviceState};
use fx_runtime::{ElementType, VertexElement};

use super::Dependencies;

/// How many lights shine at once.
const MAX_LIGHTS: usize = 8;
/// An upper bound on the uniform vectors of a vertex stage, its palette aside.
const OTHER_VECTORS: u32 = 128;

/// How many world matrices blend indices reach, where a vertex shader may have so many uniform vectors.
fn palette_size(uniform_vectors: u32) -> u16 {
    (uniform_vectors.saturating_sub(OTHER_VECTORS) / 3).clamp(4, WORLD_MATRICES) as u16
}

fn elements(state: &DeviceState) -> Option<&[VertexElement]> {
    state.declaration.as_ref().map(|declaration| declaration.elements())
}

/// Whether the vertices are already in pixels, and so pass by any vertex shader.
pub(crate) fn is_pretransformed(state: &DeviceState) -> bool {
    elements(state).into_iter().flatten().any(|element| element.semantic.usage == Usage::PositionT)
}

/// The type of a vertex element. With no declaration, a vertex is taken to have all that is asked of it.
fn element(state: &DeviceState, usage: Usage, index: u8) -> Option<ElementType> {
    let Some(elements) = elements(state) else { return Some(ElementType::Float2) };
    elements.iter().find(|it| it.semantic == Semantic::new(usage, index)).map(|it| it.ty)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct VertexKey {
    pub(super) placement: Placement,
    pub(super) has_normal: bool,
    pub(super) normalize: bool,
    pub(super) local_viewer: bool,
    /// Whether the vertex has a diffuse and a specular colour.
    pub(super) has_colors: [bool; 2],
    pub(super) lighting: Option<Lighting>,
    /// `None` takes the factor from the specular alpha.
    pub(super) fog: Option<VertexFog>,
    /// Of the stages whose coordinates are read.
    pub(super) coordinates: [Option<Coordinates>; TEXTURE_STAGES as usize],
    pub(super) points: Option<Points>,
    /// Whether clip planes need the position in view space.
    pub(super) clipped: bool,
}

/// How a vertex finds its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Placement {
    Pretransformed { clamp_depth: bool },
    Rigid,
    Tweened { second_normal: bool },
    Blended { weights: u8, indices: Option<Indices> },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Indices {
    pub palette: u16,
    /// Whether they are the bytes of a `D3DCOLOR`.
    pub packed_as_color: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Lighting {
    pub lights: [Option<LightKind>; MAX_LIGHTS],
    pub highlights: bool,
    /// For diffuse, ambient, specular and emissive: the vertex colour that replaces the material's.
    pub sources: [Option<u8>; 4],
}

/// [`LightType`] in a byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum LightKind {
    Directional,
    Point,
    Spot,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct VertexFog {
    pub mode: FogMode,
    pub by_range: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Coordinates {
    pub source: Source,
    /// How many components the source has.
    pub given: u8,
    /// How many the stage's matrix makes, if it is used.
    pub transformed: Option<u8>,
    /// The component that the others are divided by, which a pixel shader also finds in w.
    pub divisor: Option<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Source {
    Vertex(u8),
    Normal,
    Position,
    Reflection,
    SphereMap,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Points {
    pub has_size: bool,
    pub scaled: bool,
}

impl VertexKey {
    pub const DEPENDENCIES: Dependencies = Dependencies::new(
        Changed::LIGHTS.union(Changed::TARGETS),
        &[
            Lighting,
            SpecularEnable,
            ColorVertex,
            DiffuseMaterialSource,
            AmbientMaterialSource,
            SpecularMaterialSource,
            EmissiveMaterialSource,
            NormalizeNormals,
            LocalViewer,
            VertexBlend,
            IndexedVertexBlendEnable,
            FogVertexMode,
            RangeFogEnable,
            PointScaleEnable,
            ZEnable,
        ],
        u8::MAX,
    );

    /// `stages` has a bit for each set of coordinates that the pixel stage reads.
    pub fn new(state: &DeviceState, stages: u8, points: bool, clipped: bool, uniform_vectors: u32) -> Self {
        let render = &state.render;
        let has = |usage, index| element(state, usage, index).is_some();
        let transforms = !is_pretransformed(state);
        let has_colors = [0, 1].map(|index| has(Usage::Color, index));
        let fogs = transforms && render.enabled(FogEnable) && !render.enabled(FogTableMode);
        Self {
            placement: Placement::new(state, transforms, palette_size(uniform_vectors)),
            has_normal: has(Usage::Normal, 0),
            normalize: render.enabled(NormalizeNormals),
            local_viewer: render.enabled(LocalViewer),
            has_colors,
            lighting: (transforms && render.enabled(RenderState::Lighting))
                .then(|| Lighting::new(state, has_colors)),
            fog: FogMode::from_bits(render[FogVertexMode])
                .filter(|&mode| fogs && mode != FogMode::None)
                .map(|mode| VertexFog { mode, by_range: render.enabled(RangeFogEnable) }),
            coordinates: std::array::from_fn(|stage| {
                (stages >> stage & 1 != 0).then(|| Coordinates::new(state, stage, transforms))
            }),
            points: points.then(|| Points {
                has_size: state.declaration.is_some() && has(Usage::PointSize, 0),
                scaled: transforms && render.enabled(PointScaleEnable),
            }),
            clipped,
        }
    }

    /// What the state asks for and the key leaves out: the name of a state, and what happens instead.
    pub fn shortfall(&self, state: &DeviceState) -> Option<(&'static str, &'static str)> {
        match self.placement {
            _ if self.lighting.is_some() && state.enabled_lights().nth(MAX_LIGHTS).is_some() => {
                Some(("LightEnable", "only the first eight lights shine"))
            }
            Placement::Blended { indices: Some(it), .. } if u32::from(it.palette) < WORLD_MATRICES => {
                Some(("IndexedVertexBlendEnable", "the driver has no room for all 256 world matrices"))
            }
            _ => None,
        }
    }
}

impl Placement {
    fn new(state: &DeviceState, transforms: bool, palette: u16) -> Self {
        let render = &state.render;
        if !transforms {
            let tests_depth = render.enabled(ZEnable) && state.depth_stencil.is_some();
            return Self::Pretransformed { clamp_depth: !(tests_depth && render.enabled(Clipping)) };
        }
        let has = |usage, index| element(state, usage, index).is_some();
        let indices = element(state, Usage::BlendIndices, 0)
            .filter(|_| render.enabled(IndexedVertexBlendEnable))
            .map(|ty| Indices { palette, packed_as_color: ty == ElementType::Color });
        match BlendMode::from_bits(render[VertexBlend]) {
            Some(BlendMode::Tweening) if has(Usage::Position, 1) => {
                Self::Tweened { second_normal: has(Usage::Normal, 1) }
            }
            Some(BlendMode::Weights0) if indices.is_some() => Self::Blended { weights: 0, indices },
            Some(mode @ (BlendMode::Weights1 | BlendMode::Weights2 | BlendMode::Weights3))
                if has(Usage::BlendWeight, 0) =>
            {
                Self::Blended { weights: mode as u8, indices }
            }
            _ => Self::Rigid,
        }
    }
}

impl Lighting {
    fn new(state: &DeviceState, has_colors: [bool; 2]) -> Self {
        let render = &state.render;
        let mut kinds = state.enabled_lights().map(|light| match light.kind {
            LightType::Directional => LightKind::Directional,
            LightType::Point => LightKind::Point,
            LightType::Spot => LightKind::Spot,
        });
        let source = |source: RenderState| match MaterialSource::from_bits(render[source]) {
            _ if !render.enabled(ColorVertex) => None,
            Some(MaterialSource::Color1) if has_colors[0] => Some(0),
            Some(MaterialSource::Color2) if has_colors[1] => Some(1),
            _ => None,
        };
        Self {
            lights: std::array::from_fn(|_| kinds.next()),
            highlights: render.enabled(SpecularEnable),
            sources: [
                DiffuseMaterialSource,
                AmbientMaterialSource,
                SpecularMaterialSource,
                EmissiveMaterialSource,
            ]
            .map(source),
        }
    }
}

impl Coordinates {
    fn new(state: &DeviceState, stage: usize, transforms: bool) -> Self {
        let states = &state.stages[stage];
        let index = states[StageState::TexCoordIndex];
        let set = (index & 0xFFFF).min(Semantic::MAX_INDEX.into()) as u8;
        let (source, given) = match TexGen::from_bits_retain(if transforms { index & !0xFFFF } else { 0 }) {
            TexGen::CAMERASPACENORMAL => (Source::Normal, 3),
            TexGen::CAMERASPACEPOSITION => (Source::Position, 3),
            TexGen::CAMERASPACEREFLECTIONVECTOR => (Source::Reflection, 3),
            TexGen::SPHEREMAP => (Source::SphereMap, 2),
            _ => {
                let given = element(state, Usage::TexCoord, set).map_or(4, ElementType::components);
                (Source::Vertex(set), given as u8)
            }
        };
        let (flags, projected) =
            (states[StageState::TextureTransformFlags], TextureTransformFlags::PROJECTED.bits());
        let count = Some(flags & !projected).filter(|count| (2..=4).contains(count)).map(|count| count as u8);
        Self {
            source,
            given,
            transformed: count.filter(|_| transforms),
            divisor: (flags & projected != 0).then(|| count.unwrap_or(given) - 1),
        }
    }
}

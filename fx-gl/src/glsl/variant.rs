//! The device state that changes a program's code.

use fx_parser::ir::{ExpressionKind, SamplerDimension, Semantic, Shader, Space, Usage};
use fx_parser::states::RenderState::*;
use fx_parser::states::{ClipPlanes, Compare, FogMode, Shade, TEXTURE_STAGES};
use fx_runtime::backend::{Changed, DeviceState, set_bits};
use fx_runtime::{ElementType, TextureKind};

use super::interface::input_semantics;
use crate::fixed::{Dependencies, PixelKey, VertexKey, is_pretransformed};

/// With the two shaders, this decides a program. State that a uniform can carry stays out of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Variant {
    pub emulation: super::emulation::Emulation,
    /// The test that a pixel's alpha must pass, unless all do.
    pub alpha_test: Option<Compare>,
    /// Whether colours come from one vertex of each primitive.
    pub flat_shading: bool,
    /// Whether points are drawn, which need a size.
    pub points: bool,
    /// A bit for each attribute whose format has a fourth component in OpenGL alone.
    pub xyz_attributes: u16,
    /// What is bound to each pixel sampler whose shader does not say what it reads.
    pub samplers: SamplerKinds,
    /// Whether texture coordinates run across each point.
    pub sprites: bool,
    /// A bit for each plane that clips.
    pub clip_planes: u8,
    pub fog: Option<Fog>,
    /// The fixed-function stage that stands in place of a vertex shader.
    pub vertex: Option<VertexKey>,
    /// The same for a pixel shader.
    pub pixel: Option<PixelKey>,
}

/// Where a pixel's share of fog comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Fog {
    /// The vertex stage.
    Factor,
    /// The pixel's w, or else its depth.
    Table { mode: FogMode, by_w: bool },
}

/// What a variant needs to know of a shader.
pub(crate) struct ShaderFacts {
    model: u8,
    inputs: Vec<Semantic>,
    /// A bit for each texture stage whose coordinates it reads.
    coordinates: u8,
    /// A bit for each sampler that reads whatever kind of texture is bound.
    untyped_samplers: u16,
}

impl ShaderFacts {
    pub fn new(shader: &Shader) -> Self {
        let module = &shader.program.module;
        let untyped = module.expressions.as_slice().iter().filter_map(|expression| match &expression.kind {
            ExpressionKind::Sample(sample) if sample.dimension.is_none() => {
                match module.variables[module.root_variable(sample.sampler)?].space {
                    Space::Sampler { slot } => Some(1_u16.unbounded_shl(slot.into())),
                    _ => None,
                }
            }
            _ => None,
        });
        let inputs = input_semantics(shader);
        let sets =
            inputs.iter().filter(|it| it.usage == Usage::TexCoord && u32::from(it.index) < TEXTURE_STAGES);
        Self {
            model: shader.profile.model(),
            coordinates: sets.fold(0, |bits, set| bits | 1 << set.index),
            untyped_samplers: untyped.fold(0, |bits, bit| bits | bit),
            inputs,
        }
    }

    /// The facts by which a vertex stage serves either of two pixel shaders.
    pub fn either(self, other: Self) -> Self {
        Self { model: self.model.min(other.model), coordinates: self.coordinates | other.coordinates, ..self }
    }
}

impl Variant {
    /// `uniform_vectors` is how many the driver gives a vertex shader.
    pub fn new(
        state: &DeviceState,
        shaders: [Option<&ShaderFacts>; 2],
        points: bool,
        uniform_vectors: u32,
    ) -> Self {
        let texture = |slot: usize| {
            state.textures[slot].as_ref().map(|texture| match texture.desc().kind {
                TextureKind::Cube => SamplerKind::Cube,
                TextureKind::Volume => SamplerKind::Volume,
                _ => SamplerKind::Flat,
            })
        };
        Self::with_textures(state, texture, shaders, points, uniform_vectors)
    }

    /// As [`new`](Self::new), where `texture` says what each pixel sampler holds.
    pub fn with_textures(
        state: &DeviceState,
        texture: impl Fn(usize) -> Option<SamplerKind>,
        [vertex, pixel]: [Option<&ShaderFacts>; 2],
        points: bool,
        uniform_vectors: u32,
    ) -> Self {
        let render = &state.render;
        let stages = pixel.is_none().then(|| PixelKey::new(state, |slot| texture(slot).is_some()));
        let sampled = stages.as_ref().map_or(0, PixelKey::sampled);
        let (coordinates, untyped) =
            pixel.map_or((sampled, sampled.into()), |it| (it.coordinates, it.untyped_samplers));
        let planes = (render[ClipPlaneEnable] & ClipPlanes::all().bits()) as u8;
        let clip_planes =
            if planes != 0 && render.enabled(Clipping) && !is_pretransformed(state) { planes } else { 0 };
        Self {
            alpha_test: Compare::from_bits(render[AlphaFunc])
                .filter(|&test| render.enabled(AlphaTestEnable) && test != Compare::Always),
            flat_shading: render[ShadeMode] == Shade::Flat as u32,
            points,
            xyz_attributes: vertex.map_or(0, |vertex| xyz_attributes(state, &vertex.inputs)),
            samplers: set_bits(untyped.into()).filter_map(|slot| Some((slot, texture(slot)?))).collect(),
            sprites: points && render.enabled(PointSpriteEnable),
            clip_planes,
            // From shader model 3 on, fog is the pixel shader's business.
            fog: (render.enabled(FogEnable) && pixel.is_none_or(|it| it.model < 3)).then(|| Fog::new(state)),
            vertex: (vertex.is_none())
                .then(|| VertexKey::new(state, coordinates, points, clip_planes != 0, uniform_vectors)),
            pixel: stages,
            emulation: Default::default(),
        }
    }

    /// What must change before another variant is needed, apart from textures and the kind of primitive.
    pub fn dependencies(&self) -> Dependencies {
        const ALWAYS: Dependencies = Dependencies::new(
            Changed::VERTEX_SHADER.union(Changed::PIXEL_SHADER).union(Changed::DECLARATION),
            &[
                AlphaTestEnable,
                AlphaFunc,
                ShadeMode,
                FillMode,
                FogEnable,
                FogTableMode,
                PointSpriteEnable,
                Clipping,
                ClipPlaneEnable,
            ],
            0,
        );
        let mut all = ALWAYS;
        all.changed.set(Changed::PROJECTION, matches!(self.fog, Some(Fog::Table { .. })));
        if self.vertex.is_some() {
            all.include(VertexKey::DEPENDENCIES);
        }
        if self.pixel.is_some() {
            all.include(PixelKey::DEPENDENCIES);
        }
        all
    }
}

fn xyz_attributes(state: &DeviceState, inputs: &[Semantic]) -> u16 {
    let elements = state.declaration.iter().flat_map(|declaration| declaration.elements());
    elements
        .filter(|element| matches!(element.ty, ElementType::UDec3 | ElementType::Dec3N))
        .filter_map(|element| inputs.binary_search(&element.semantic).ok())
        .fold(0, |bits, location| bits | 1_u16.unbounded_shl(location as u32))
}

impl Fog {
    fn new(state: &DeviceState) -> Self {
        match FogMode::from_bits(state.render[FogTableMode]) {
            None | Some(FogMode::None) => Self::Factor,
            // Direct3D looks at the projection matrix even when nothing else uses it.
            Some(mode) => {
                Self::Table { mode, by_w: state.projection.map(|row| row[3]) != [0.0, 0.0, 0.0, 1.0] }
            }
        }
    }
}

/// The GLSL type of a sampler.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum SamplerKind {
    #[default]
    Flat,
    Cube,
    Volume,
}

/// The kind of each pixel sampler: a bit for each that is a cube, and for each that is a volume.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct SamplerKinds {
    cubes: u16,
    volumes: u16,
}

impl SamplerKinds {
    pub fn get(self, slot: u8) -> SamplerKind {
        match [self.cubes, self.volumes].map(|bits| bits.unbounded_shr(slot.into()) & 1 != 0) {
            [true, _] => SamplerKind::Cube,
            [_, true] => SamplerKind::Volume,
            _ => SamplerKind::Flat,
        }
    }
}

impl FromIterator<(usize, SamplerKind)> for SamplerKinds {
    fn from_iter<T: IntoIterator<Item = (usize, SamplerKind)>>(kinds: T) -> Self {
        kinds.into_iter().fold(Self::default(), |Self { cubes, volumes }, (slot, kind)| Self {
            cubes: cubes | u16::from(kind == SamplerKind::Cube) << slot,
            volumes: volumes | u16::from(kind == SamplerKind::Volume) << slot,
        })
    }
}

impl From<SamplerDimension> for SamplerKind {
    fn from(dimension: SamplerDimension) -> Self {
        match dimension {
            SamplerDimension::D1 | SamplerDimension::D2 => Self::Flat,
            SamplerDimension::D3 => Self::Volume,
            SamplerDimension::Cube => Self::Cube,
        }
    }
}

impl SamplerKind {
    pub fn type_name(self) -> &'static str {
        match self {
            Self::Flat => "sampler2D",
            Self::Cube => "samplerCube",
            Self::Volume => "sampler3D",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_default_state_gives_two_shaders_the_default_variant() {
        let facts = ShaderFacts { model: 1, inputs: Vec::new(), coordinates: !0, untyped_samplers: !0 };
        assert_eq!(Variant::new(&DeviceState::default(), [Some(&facts); 2], false, 256), Variant::default());
    }
}

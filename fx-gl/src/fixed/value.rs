//! Device state as shaders read it: what each uniform is called, what it holds and when it changes.

use std::fmt;

use fx_parser::ir::StageValue;
use fx_parser::states::{RenderState, StageState};
use fx_runtime::backend::{Changed, DeviceState, Dirty, RenderStateSet};
use fx_runtime::{Light, Matrix};
use glam::{Mat3, Mat4, Vec3, Vec4};

use super::pixel_key::transform_flags;

/// Stands for 1 / 0 where fog starts and ends at one depth.
const STEEP: f32 = 1e18;

/// A uniform that is computed from device state. Its GLSL name is `fx_` and what it displays as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Value {
    WorldView,
    /// Takes a normal to view space.
    NormalMatrix,
    Projection,
    /// The first three columns of world times view, for so many world matrices.
    Palette(u16),
    /// From the pixels of a pretransformed vertex to clip space.
    ScreenToClip,
    /// In x.
    TweenFactor,
    TextureMatrix(u8),
    Ambient,
    MaterialDiffuse,
    MaterialAmbient,
    MaterialSpecular,
    MaterialEmissive,
    /// In x.
    MaterialPower,
    /// Lights are counted among those that shine.
    Light(u8, LightPart),
    /// The three coefficients, and the viewport's height.
    PointScale,
    /// The size of a point whose vertex has none, in x.
    DefaultPointSize,
    /// The end, 1 / (end - start) for vertex fog, the same for table fog, and the density.
    FogRange,
    FogColor,
    /// As it was set, which for a vertex shader is in clip space.
    ClipPlane(u8),
    /// Taken from world space to view space.
    ViewClipPlane(u8),
    TextureFactor,
    StageConstant(u8),
    /// What shader IR can read of a texture stage.
    Stage(u8, StageValue),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LightPart {
    Diffuse,
    Specular,
    Ambient,
    /// In view space.
    Position,
    /// A unit vector in view space, against the way that the light travels.
    Direction,
    /// The three coefficients, and the range.
    Attenuation,
    /// The cosines of half the inner and half the outer angle, and the falloff.
    Cone,
}

/// `float4`, `float4x4` or an array of `float4`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ValueType {
    Vector,
    Matrix,
    Array(u16),
}

impl ValueType {
    pub fn vectors(self) -> usize {
        match self {
            Self::Vector => 1,
            Self::Matrix => 4,
            Self::Array(len) => len.into(),
        }
    }
}

/// The parts of the device's state that something is made from.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Dependencies {
    pub changed: Changed,
    pub render: RenderStateSet,
    /// A bit for each texture stage.
    pub stages: u8,
}

impl Dependencies {
    pub const fn new(changed: Changed, render: &[RenderState], stages: u8) -> Self {
        Self { changed, render: RenderStateSet::of(render), stages }
    }

    pub fn include(&mut self, other: Self) {
        self.changed |= other.changed;
        other.render.iter().for_each(|state| self.render.insert(state));
        self.stages |= other.stages;
    }

    pub fn are_in(&self, dirty: &Dirty) -> bool {
        dirty.changed.intersects(self.changed)
            || dirty.render.intersects(self.render)
            || dirty.stages & self.stages != 0
    }
}

impl Value {
    pub fn ty(self) -> ValueType {
        use Value::*;
        match self {
            WorldView | NormalMatrix | Projection | ScreenToClip | TextureMatrix(_) => ValueType::Matrix,
            Palette(matrices) => ValueType::Array(3 * matrices),
            _ => ValueType::Vector,
        }
    }

    pub fn dependencies(self) -> Dependencies {
        use {RenderState as R, Value::*};
        let parts = |changed| Dependencies::new(changed, &[], 0);
        let states = |render: &[R]| Dependencies::new(Changed::empty(), render, 0);
        match self {
            WorldView | NormalMatrix | Palette(_) => parts(Changed::WORLD | Changed::VIEW),
            Projection => parts(Changed::PROJECTION),
            ScreenToClip => parts(Changed::VIEWPORT),
            TweenFactor => states(&[R::TweenFactor]),
            TextureMatrix(_) => parts(Changed::TEXTURE_TRANSFORMS),
            Ambient => states(&[R::Ambient]),
            MaterialDiffuse | MaterialAmbient | MaterialSpecular | MaterialEmissive | MaterialPower => {
                parts(Changed::MATERIAL)
            }
            Light(_, LightPart::Position | LightPart::Direction) => parts(Changed::LIGHTS | Changed::VIEW),
            Light(..) => parts(Changed::LIGHTS),
            PointScale => {
                Dependencies::new(Changed::VIEWPORT, &[R::PointScaleA, R::PointScaleB, R::PointScaleC], 0)
            }
            DefaultPointSize => states(&[R::PointSize]),
            FogRange => states(&[R::FogStart, R::FogEnd, R::FogDensity]),
            FogColor => states(&[R::FogColor]),
            ClipPlane(_) => parts(Changed::CLIP_PLANES),
            ViewClipPlane(_) => parts(Changed::CLIP_PLANES | Changed::VIEW),
            TextureFactor => states(&[R::TextureFactor]),
            StageConstant(stage) | Stage(stage, _) => Dependencies::new(Changed::empty(), &[], 1 << stage),
        }
    }

    /// Fills `out`, which has as many vectors as the value's type. A matrix is given row by row.
    pub fn compute(self, state: &DeviceState, out: &mut [[f32; 4]]) {
        let world_view = |world| matrix(&state.view) * matrix(world);
        let rows = match self {
            Self::WorldView => world_view(&state.world[0]),
            Self::NormalMatrix => {
                let linear = Mat4::from_mat3(Mat3::from_mat4(world_view(&state.world[0])));
                inverse_transpose(linear)
            }
            Self::Projection => matrix(&state.projection),
            Self::ScreenToClip => screen_to_clip(state),
            Self::TextureMatrix(stage) => matrix(&state.texture_transforms[usize::from(stage)]),
            Self::Palette(_) => {
                for (columns, world) in out.chunks_exact_mut(3).zip(&state.world) {
                    columns.copy_from_slice(&world_view(world).transpose().to_cols_array_2d()[..3]);
                }
                return;
            }
            _ => return out.fill(self.vector(state)),
        };
        out.copy_from_slice(&rows.to_cols_array_2d());
    }

    fn vector(self, state: &DeviceState) -> [f32; 4] {
        use {RenderState as R, StageState as S, Value::*};
        let (render, material) = (&state.render, &state.material);
        let stage = |index: u8| &state.stages[usize::from(index)];
        let scalar = |x| [x, 0.0, 0.0, 0.0];
        match self {
            TweenFactor => scalar(render.float(R::TweenFactor)),
            Ambient => render.color(R::Ambient),
            MaterialDiffuse => material.diffuse,
            MaterialAmbient => material.ambient,
            MaterialSpecular => material.specular,
            MaterialEmissive => material.emissive,
            MaterialPower => scalar(material.power),
            Light(index, part) => {
                state.enabled_lights().nth(index.into()).map_or([0.0; 4], |light| part.of(light, &state.view))
            }
            PointScale => {
                let [a, b, c] = [R::PointScaleA, R::PointScaleB, R::PointScaleC].map(|it| render.float(it));
                [a, b, c, state.viewport.height as f32]
            }
            DefaultPointSize => scalar(render.float(R::PointSize)),
            FogRange => {
                let [start, end, density] =
                    [R::FogStart, R::FogEnd, R::FogDensity].map(|it| render.float(it));
                // With no span, vertex fog hides everything, and table fog what lies beyond.
                let [vertex, table] = if start == end { [0.0, STEEP] } else { [(end - start).recip(); 2] };
                [end, vertex, table, density]
            }
            FogColor => render.color(R::FogColor),
            ClipPlane(index) => state.clip_planes[usize::from(index)],
            ViewClipPlane(index) => {
                let plane = Vec4::from(state.clip_planes[usize::from(index)]);
                (inverse_transpose(matrix(&state.view)) * plane).into()
            }
            TextureFactor => render.color(R::TextureFactor),
            StageConstant(index) => stage(index).color(S::Constant),
            Stage(index, StageValue::BumpMatrix) => {
                [S::BumpEnvMat00, S::BumpEnvMat01, S::BumpEnvMat10, S::BumpEnvMat11]
                    .map(|it| stage(index).float(it))
            }
            Stage(index, StageValue::BumpLuminance) => {
                [stage(index).float(S::BumpEnvLScale), stage(index).float(S::BumpEnvLOffset), 0.0, 0.0]
            }
            Stage(index, StageValue::Projection) => transform_flags(stage(index)).projection(),
            WorldView | NormalMatrix | Projection | Palette(_) | ScreenToClip | TextureMatrix(_) => [0.0; 4],
        }
    }
}

/// The values without repeats, in their order.
pub(crate) fn distinct_values(values: impl IntoIterator<Item = Value>) -> Vec<Value> {
    let mut distinct = Vec::new();
    for value in values {
        if !distinct.contains(&value) {
            distinct.push(value);
        }
    }
    distinct
}

impl LightPart {
    fn of(self, light: &Light, view: &Matrix) -> [f32; 4] {
        match self {
            Self::Diffuse => light.diffuse,
            Self::Specular => light.specular,
            Self::Ambient => light.ambient,
            Self::Position => (matrix(view) * Vec3::from(light.position).extend(1.0)).into(),
            Self::Direction => {
                let travel = matrix(view) * Vec3::from(light.direction).extend(0.0);
                (-travel.truncate().normalize_or_zero()).extend(0.0).into()
            }
            Self::Attenuation => Vec3::from(light.attenuation).extend(light.range).into(),
            Self::Cone => [(light.theta / 2.0).cos(), (light.phi / 2.0).cos(), light.falloff, 0.0],
        }
    }
}

/// Direct3D's rows are glam's columns, so products read from right to left.
fn matrix(rows: &Matrix) -> Mat4 {
    Mat4::from_cols_array_2d(rows)
}

/// A matrix with no inverse is used as it is.
fn inverse_transpose(matrix: Mat4) -> Mat4 {
    matrix.try_inverse().map_or(matrix, |inverse| inverse.transpose())
}

/// Undoes the viewport, its depth range included.
fn screen_to_clip(state: &DeviceState) -> Mat4 {
    let viewport = &state.viewport;
    let depth_span = viewport.max_z - viewport.min_z;
    let depth_scale = if depth_span == 0.0 { 0.0 } else { depth_span.recip() };
    let scale =
        Vec3::new(2.0 / viewport.width.max(1) as f32, -2.0 / viewport.height.max(1) as f32, depth_scale);
    let corner = Vec3::new(viewport.x as f32, viewport.y as f32, viewport.min_z);
    Mat4::from_translation(Vec3::new(-1.0, 1.0, 0.0) - corner * scale) * Mat4::from_scale(scale)
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        use Value::*;
        f.write_str(match self {
            WorldView => "world_view",
            NormalMatrix => "normal_matrix",
            Projection => "projection",
            Palette(_) => "palette",
            ScreenToClip => "screen_to_clip",
            TweenFactor => "tween_factor",
            Ambient => "ambient",
            MaterialDiffuse => "material_diffuse",
            MaterialAmbient => "material_ambient",
            MaterialSpecular => "material_specular",
            MaterialEmissive => "material_emissive",
            MaterialPower => "material_power",
            PointScale => "point_scale",
            DefaultPointSize => "default_point_size",
            FogRange => "fog_range",
            FogColor => "fog_color",
            TextureFactor => "texture_factor",
            Light(index, part) => return write!(f, "light{index}_{}", format!("{part:?}").to_lowercase()),
            ClipPlane(index) => return write!(f, "clip_plane{index}"),
            ViewClipPlane(index) => return write!(f, "view_clip_plane{index}"),
            TextureMatrix(stage) => return write!(f, "stage{stage}_transform"),
            StageConstant(stage) => return write!(f, "stage{stage}_constant"),
            Stage(stage, StageValue::BumpMatrix) => return write!(f, "stage{stage}_bump_matrix"),
            Stage(stage, StageValue::BumpLuminance) => return write!(f, "stage{stage}_bump_luminance"),
            Stage(stage, StageValue::Projection) => return write!(f, "stage{stage}_projection"),
        })
    }
}

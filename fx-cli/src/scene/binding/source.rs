//! The values that a parameter can be bound to.

use std::fmt;

use glam::{Vec2, Vec3, Vec4};

use super::transform::{Space, Transform};
use crate::scene::camera::CLIPPING;
use crate::scene::environment::{AMBIENT, Environment, LAMPS, Lamp, PLAIN};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Source {
    Matrix(Transform),
    Camera(CameraPart, Space),
    /// In an array, each element takes the next light.
    Light(usize, LightPart, Space),
    Material(MaterialPart),
    Global(Global),
    /// A fair value for a parameter that its program would have set.
    Constant(Vec4),
    /// The places of a blur's samples, on a line through the pixel.
    BlurOffsets,
    BlurWeights,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum CameraPart {
    Position,
    Direction,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum LightPart {
    Position,
    /// The way that the light travels.
    Direction,
    /// The way to the light.
    Vector,
    Color,
    Ambient,
    Range,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum MaterialPart {
    Diffuse,
    Ambient,
    /// The ambient colour with the ambient light already on it.
    LitAmbient,
    Specular,
    Emissive,
    Power,
    Opacity,
}

/// What has one value for the whole frame. Each prints as the semantic that asks for it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Global {
    Time,
    LastTime,
    ElapsedTime,
    FrameNumber,
    ViewportPixelSize,
    ViewportWidth,
    ViewportHeight,
    InverseViewportPixelSize,
    NearFarClipping,
    NearClipPlane,
    FarClipPlane,
    MousePosition,
    LeftMouseDown,
    MiddleMouseDown,
    RightMouseDown,
}

/// What a value depends on besides the scene.
#[derive(Clone, Copy)]
pub(super) struct Recipient {
    pub(super) element: usize,
    pub(super) elements: usize,
    /// MikuMikuEffect's mouse goes from -1 to 1 with y up; FX Composer's from 0 to 1 with y down.
    pub(super) centred_mouse: bool,
}

impl Source {
    pub(super) fn number(value: f32) -> Self {
        Self::Constant(Vec4::splat(value))
    }

    pub(super) fn colour(red: f32, green: f32, blue: f32) -> Self {
        Self::Constant(Vec4::new(red, green, blue, 1.0))
    }

    /// Whether it changes as time passes or the camera moves, so that no slider can hold it.
    pub(super) fn is_live(self) -> bool {
        !matches!(self, Self::Constant(_) | Self::Material(_))
            && !matches!(self, Self::Light(_, LightPart::Color | LightPart::Ambient, _))
    }

    /// The value as rows. A parameter takes as many rows and columns as it has.
    pub(super) fn value(self, scene: &Environment, to: Recipient) -> [[f32; 4]; 4] {
        let into = |space, vector: Vec4| Space::World.to(space).matrix(scene) * vector;
        let eye = scene.camera.position(scene.radius);
        let from_middle = |element: usize| element as f32 - (to.elements - 1) as f32 / 2.0;
        let vector = match self {
            // glam multiplies column vectors and Direct3D row vectors, so glam's columns are its rows.
            Self::Matrix(transform) => return transform.matrix(scene).to_cols_array_2d(),
            Self::Camera(CameraPart::Position, space) => into(space, eye.extend(1.0)),
            Self::Camera(CameraPart::Direction, space) => into(space, -eye.normalize().extend(0.0)),
            Self::Light(first, part, space) => {
                let index = first.saturating_add(to.element);
                let lamp = LAMPS.get(index).copied().unwrap_or(Lamp { colour: Vec3::ZERO, ..LAMPS[0] });
                match part {
                    LightPart::Position => into(space, scene.lamp_position(lamp).extend(1.0)),
                    LightPart::Direction => into(space, (-lamp.position).normalize().extend(0.0)),
                    LightPart::Vector => into(space, lamp.position.normalize().extend(0.0)),
                    LightPart::Color => (lamp.colour * scene.lamp_strength).extend(1.0),
                    LightPart::Ambient => (AMBIENT * f32::from(index == 0)).extend(1.0),
                    LightPart::Range => Vec4::splat(crate::scene::environment::LIGHT_RANGE * scene.radius),
                }
            }
            Self::Material(part) => part.value(scene),
            Self::Global(global) => global.value(scene, to.centred_mouse),
            Self::Constant(value) => value,
            Self::BlurOffsets => Vec4::X * from_middle(to.element) / scene.viewport.x,
            Self::BlurWeights => {
                // A tent, whose weights add up to 1.
                let half = to.elements as f32 / 2.0;
                let total = (to.elements.pow(2) as f32 / 2.0).ceil() / 2.0;
                Vec4::splat((half - from_middle(to.element).abs()) / total)
            }
        };
        [vector.to_array(); 4]
    }
}

impl MaterialPart {
    fn value(self, scene: &Environment) -> Vec4 {
        let material = scene.material.unwrap_or(PLAIN);
        match self {
            Self::Diffuse => material.diffuse.into(),
            Self::Ambient => material.ambient.into(),
            Self::LitAmbient => Vec4::from(material.ambient) * AMBIENT.extend(1.0),
            Self::Specular => material.specular.into(),
            Self::Emissive => material.emissive.into(),
            Self::Power => Vec4::splat(material.power),
            Self::Opacity => Vec4::splat(material.diffuse[3]),
        }
    }
}

impl Global {
    fn value(self, scene: &Environment, centred_mouse: bool) -> Vec4 {
        let pair = |pair: Vec2| Vec4::new(pair.x, pair.y, 0.0, 0.0);
        let mouse = |at: Vec4| {
            if centred_mouse { Vec4::new(at.x * 2.0 - 1.0, 1.0 - at.y * 2.0, at.z, at.w) } else { at }
        };
        let (frame, clipping) = (&scene.frame, CLIPPING * scene.radius);
        match self {
            Self::Time => Vec4::splat(frame.time),
            Self::LastTime => Vec4::splat(frame.time - scene.elapsed),
            Self::ElapsedTime => Vec4::splat(scene.elapsed),
            Self::FrameNumber => Vec4::splat(scene.frames_drawn as f32),
            Self::ViewportPixelSize => pair(scene.viewport),
            Self::ViewportWidth => Vec4::splat(scene.viewport.x),
            Self::ViewportHeight => Vec4::splat(scene.viewport.y),
            Self::InverseViewportPixelSize => pair(scene.viewport.recip()),
            Self::NearFarClipping => pair(clipping),
            Self::NearClipPlane => Vec4::splat(clipping.x),
            Self::FarClipPlane => Vec4::splat(clipping.y),
            Self::MousePosition => mouse(Vec4::new(frame.mouse[0], frame.mouse[1], frame.time, 0.0)),
            Self::LeftMouseDown => mouse(scene.clicks[0]),
            Self::MiddleMouseDown => mouse(scene.clicks[1]),
            Self::RightMouseDown => mouse(scene.clicks[2]),
        }
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let prefix = |space| if space == Space::World { String::new() } else { format!("{space:?}Space") };
        match *self {
            Self::Matrix(transform) => transform.fmt(f),
            Self::Camera(part, space) => write!(f, "{}Camera{part:?}", prefix(space)),
            Self::Light(0, part, space) => write!(f, "{}Light{part:?}", prefix(space)),
            Self::Light(index, part, space) => write!(f, "{}Light{part:?}{index}", prefix(space)),
            Self::Material(part) => write!(f, "Material{part:?}"),
            Self::Global(global) => write!(f, "{global:?}"),
            Self::Constant(_) => f.write_str("a fair value"),
            Self::BlurOffsets | Self::BlurWeights => write!(f, "{self:?}"),
        }
    }
}

/// The sources to offer in a menu. [`Scene::bind`](crate::scene::Scene::bind) takes these and more.
pub(crate) fn source_names() -> Vec<String> {
    let products = ["World", "View", "Projection", "WorldView", "ViewProjection", "WorldViewProjection"];
    let matrices = products.into_iter().flat_map(|product| {
        ["", "Inverse", "Transpose", "InverseTranspose"].map(|form| format!("{product}{form}"))
    });
    let others = "Identity LightViewProjection LightWorldViewProjection CameraPosition CameraDirection \
        LightPosition LightDirection LightVector LightColor LightAmbient ViewSpaceLightPosition \
        ViewSpaceLightDirection ObjectSpaceLightPosition ObjectSpaceCameraPosition MaterialDiffuse \
        MaterialAmbient MaterialSpecular MaterialEmissive MaterialPower MaterialOpacity Time LastTime \
        ElapsedTime FrameNumber ViewportPixelSize InverseViewportPixelSize NearFarClipping MousePosition \
        LeftMouseDown MiddleMouseDown RightMouseDown";
    matrices.chain(others.split_whitespace().map(String::from)).collect()
}

//! The default scene: a few objects on a slab, with nothing behind them so that alpha shows their outline.

use fx_runtime::{
    BeginFlags, CompileOptions, Device, Effect, Error, ParameterHandle, Result, TechniqueHandle, Texture,
};
use glam::{EulerRot, Mat4, Quat, Vec3, Vec4};

use super::quad::Quad;
use crate::assets::mesh::{DeviceMesh, Shape};

/// Scales the whole scene to fill the view of a camera that frames the unit sphere.
const SIZE: f32 = 1.15;
/// The height of the top of the slab, before that.
const GROUND: f32 = -0.5;
/// Half the side of [`Shape::Cube`], which fits the unit sphere.
const HALF_SIDE: f32 = 0.577_350_26;

/// What is drawn of the scene.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Layer {
    Color,
    Normal,
    Position,
}

impl Layer {
    /// What a texture of this name expects.
    pub(super) fn named(name: &str) -> Self {
        match name.to_ascii_lowercase() {
            name if name.contains("normal") => Self::Normal,
            name if name.contains("position") => Self::Position,
            _ => Self::Color,
        }
    }
}

pub(super) struct Prop {
    pub(super) mesh: DeviceMesh,
    pub(super) world: Mat4,
    look: Look,
}

#[derive(Clone, Copy)]
struct Look {
    paints: [[f32; 3]; 2],
    squares: [f32; 2],
    gloss: f32,
    glow: [f32; 3],
}

impl Look {
    fn plain(paint: [f32; 3]) -> Self {
        Self::chequered(paint, paint, [1.0; 2])
    }

    fn chequered(first: [f32; 3], second: [f32; 3], squares: [f32; 2]) -> Self {
        Self { paints: [first, second], squares, gloss: 1.0, glow: [0.0; 3] }
    }
}

fn props(device: &Device) -> Result<Vec<Prop>> {
    let floor = Look::chequered([0.62, 0.6, 0.56], [0.3, 0.32, 0.36], [8.0; 2]);
    let ball = Look::chequered([0.78, 0.1, 0.08], [0.76, 0.72, 0.66], [10.0, 1.0]);
    let block = Look::chequered([0.1, 0.3, 0.9], [0.3, 0.6, 0.85], [3.0; 2]);
    let lamp = Look { glow: [3.0, 2.6, 1.8], ..Look::plain([1.0; 3]) };
    let (upright, even) = ([0.0; 3], Vec3::splat);
    let slab = Vec3::new(1.05, 0.03, 0.8) / HALF_SIDE;
    // The shape, its scale, its turns about y, x and z, its place over the ground, and its look.
    let list = [
        (Shape::Cube, slab, upright, [0.0, -0.03, 0.1], Look { gloss: 0.0, ..floor }),
        (Shape::Sphere, even(0.36), [0.0, 0.3, 0.4], [-0.52, 0.36, -0.15], ball),
        (Shape::Cube, even(0.22 / HALF_SIDE), [0.6, 0.0, 0.0], [0.62, 0.22, -0.1], block),
        (Shape::Torus, even(0.55), [0.35, -1.25, 0.0], [0.1, 0.72, 0.45], Look::plain([0.78, 0.52, 0.1])),
        (Shape::Sphere, even(0.17), upright, [0.08, 0.17, -0.45], Look::plain([0.12, 0.75, 0.25])),
        (Shape::Sphere, even(0.07), upright, [-0.65, 1.1, 0.1], lamp),
        (Shape::Sphere, even(0.03), upright, [0.85, 1.05, 0.2], lamp),
        (Shape::Sphere, even(0.018), upright, [1.0, 0.8, 0.1], lamp),
    ];
    let prop = |(shape, scale, [y, x, z], place, look): (Shape, Vec3, [f32; 3], [f32; 3], Look)| {
        let (turn, place) = (Quat::from_euler(EulerRot::YXZ, y, x, z), Vec3::from(place) + Vec3::Y * GROUND);
        let world = Mat4::from_scale_rotation_translation(scale * SIZE, turn, place * SIZE);
        Ok(Prop { mesh: shape.mesh().upload(device)?, world, look })
    };
    list.into_iter().map(prop).collect()
}

pub(super) struct Backdrop {
    /// The slab comes first.
    pub(super) props: Vec<Prop>,
    effect: Effect,
    parameters: [ParameterHandle; 9],
    /// One for each [`Layer`], and then the copy.
    techniques: Vec<TechniqueHandle>,
}

impl Backdrop {
    pub(super) fn new(device: &Device) -> Result<Self> {
        let effect = Effect::from_memory(device, include_str!("backdrop.fx"), &CompileOptions::default())?;
        let parameters: Vec<_> = effect.parameters().collect();
        let parameters = *parameters.first_chunk().ok_or(Error::NotFound("the scene's parameters".into()))?;
        Ok(Self { props: props(device)?, techniques: effect.techniques().collect(), effect, parameters })
    }

    /// Where the slab goes to lie under a mesh that fits the unit sphere.
    pub(super) fn floor_under_mesh(&self) -> Mat4 {
        let lowered = Mat4::from_translation(Vec3::Y * (-1.0 - 2.0 * GROUND));
        lowered * Mat4::from_scale(Vec3::splat(2.0 / SIZE)) * self.props[0].world
    }

    pub(super) fn draw(&mut self, layer: Layer, view_projection: Mat4) -> Result<()> {
        let [world, camera, eye, paint, second_paint, squares, gloss, glow, _] = self.parameters;
        // The eye is the one point that a perspective projection sends to x = y = w = 0.
        let position = view_projection.inverse() * Vec4::Z;
        self.effect.set_matrix(camera, &view_projection.to_cols_array_2d())?;
        self.effect.set_float_array(eye, &(position.truncate() / position.w).to_array())?;
        in_pass(&mut self.effect, self.techniques[layer as usize], |effect| {
            self.props.iter().try_for_each(|Prop { mesh, world: place, look }| {
                effect.set_matrix(world, &place.to_cols_array_2d())?;
                effect.set_float_array(paint, &look.paints[0])?;
                effect.set_float_array(second_paint, &look.paints[1])?;
                effect.set_float_array(squares, &look.squares)?;
                effect.set_float(gloss, look.gloss)?;
                effect.set_float_array(glow, &look.glow)?;
                effect.commit_changes()?;
                mesh.draw(effect.device())
            })
        })
    }

    /// Stretches a picture over the viewport, alpha and all.
    pub(super) fn copy(&mut self, quad: &Quad, picture: &Texture) -> Result<()> {
        let [.., parameter] = self.parameters;
        self.effect.set_texture(parameter, Some(picture))?;
        let copy = self.techniques[self.techniques.len() - 1];
        let drawn = in_pass(&mut self.effect, copy, |effect| quad.draw(effect.device()));
        drawn.and(self.effect.set_texture(parameter, None))
    }

    pub(super) fn effect(&mut self) -> &mut Effect {
        &mut self.effect
    }
}

fn in_pass(
    effect: &mut Effect,
    technique: TechniqueHandle,
    draw: impl FnOnce(&mut Effect) -> Result<()>,
) -> Result<()> {
    effect.set_technique(technique)?;
    effect.begin(BeginFlags::empty())?;
    let drawn = effect.begin_pass(0).and_then(|()| draw(effect).and(effect.end_pass()));
    drawn.and(effect.end())
}

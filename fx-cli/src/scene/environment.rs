//! All that the scene can tell an effect: where things are, the lights, the material and the clock.

use fx_runtime::{Device, Light, LightType, Material, RenderState, Transform};
use glam::camera::lh;
use glam::{Mat4, Vec2, Vec3, Vec4};

use super::camera::Camera;

pub(super) const AMBIENT: Vec3 = Vec3::splat(0.2);
/// The full angles of a spot light's inner and outer cones.
pub(super) const CONE: (f32, f32) = (0.7, 1.0);
/// How far a light reaches, in radii of the object.
pub(super) const LIGHT_RANGE: f32 = 100.0;
/// The near and far planes of the key light's view, in radii of the object.
const LIGHT_CLIPPING: (f32, f32) = (1.0, 20.0);

/// A light that shines on the origin from a position given in radii of the object.
#[derive(Clone, Copy)]
pub(super) struct Lamp {
    pub(super) position: Vec3,
    pub(super) colour: Vec3,
}

/// A key light above the camera's left shoulder, a cool fill, and a warm light from behind.
pub(super) const LAMPS: [Lamp; 3] = [
    Lamp { position: Vec3::new(-2.6, 3.4, -4.2), colour: Vec3::ONE },
    Lamp { position: Vec3::new(5.0, 0.5, -3.0), colour: Vec3::new(0.25, 0.3, 0.4) },
    Lamp { position: Vec3::new(1.5, 3.0, 5.0), colour: Vec3::new(0.4, 0.35, 0.25) },
];

/// For a mesh that has no material.
pub(super) const PLAIN: Material = Material {
    diffuse: [0.8, 0.8, 0.8, 1.0],
    ambient: [0.8, 0.8, 0.8, 1.0],
    specular: [0.6, 0.6, 0.6, 1.0],
    emissive: [0.0, 0.0, 0.0, 1.0],
    power: 32.0,
};

/// The moment to draw.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Frame {
    /// In seconds.
    pub(crate) time: f32,
    /// From (0, 0) at the picture's top left to (1, 1).
    pub(crate) mouse: [f32; 2],
    pub(crate) buttons: Buttons,
}

/// Which of the mouse's buttons are down.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Buttons {
    pub(crate) left: bool,
    pub(crate) middle: bool,
    pub(crate) right: bool,
}

impl Default for Frame {
    fn default() -> Self {
        Self { time: super::DEFAULT_TIME, mouse: [0.5; 2], buttons: Buttons::default() }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Environment {
    pub(super) world: Mat4,
    /// Of the object, in its own units. The camera and the lights keep their distance in proportion.
    pub(super) radius: f32,
    pub(super) camera: Camera,
    /// What the lamps' distances are multiplied by.
    pub(super) lamp_distance: f32,
    /// What the lamps' colours are multiplied by.
    pub(super) lamp_strength: f32,
    /// What a grey diffuse colour is multiplied by, where the mesh has no material.
    pub(super) shade: f32,
    pub(super) viewport: Vec2,
    /// That of the subset being drawn.
    pub(super) material: Option<Material>,
    pub(super) frame: Frame,
    pub(super) elapsed: f32,
    pub(super) frames_drawn: u32,
    /// For the left, middle and right buttons: where each was last pressed, whether it is down, and when it was pressed.
    pub(super) clicks: [Vec4; 3],
}

impl Default for Environment {
    fn default() -> Self {
        Self {
            world: Mat4::IDENTITY,
            radius: 1.0,
            camera: Camera::default(),
            lamp_distance: 1.0,
            lamp_strength: 1.0,
            shade: 1.0,
            viewport: Vec2::ONE,
            material: None,
            frame: Frame::default(),
            elapsed: super::FRAME_TIME,
            frames_drawn: 0,
            clicks: [Vec4::ZERO; 3],
        }
    }
}

impl Environment {
    pub(super) fn advance(&mut self, frame: &Frame) {
        if self.frames_drawn > 0 {
            self.elapsed = (frame.time - self.frame.time).max(0.0);
        }
        let Buttons { left, middle, right } = frame.buttons;
        for (click, down) in self.clicks.iter_mut().zip([left, middle, right]) {
            if down && click.z == 0.0 {
                *click = Vec4::new(frame.mouse[0], frame.mouse[1], 1.0, frame.time);
            }
            click.z = f32::from(down);
        }
        self.frame = *frame;
    }

    pub(super) fn view(&self) -> Mat4 {
        self.camera.view(self.radius)
    }

    pub(super) fn projection(&self) -> Mat4 {
        Camera::projection(self.viewport.x / self.viewport.y, self.radius)
    }

    pub(super) fn lamp_position(&self, lamp: Lamp) -> Vec3 {
        lamp.position * self.radius * self.lamp_distance
    }

    pub(super) fn light_view(&self) -> Mat4 {
        lh::view::look_at_mat4(LAMPS[0].position * self.radius, Vec3::ZERO, Vec3::Y)
    }

    pub(super) fn light_projection(&self) -> Mat4 {
        let (near, far) = LIGHT_CLIPPING;
        lh::proj::directx::perspective(CONE.1, 1.0, near * self.radius, far * self.radius)
    }

    /// Sets what a program would have set for a pass with no vertex shader. The pass may set its own.
    pub(super) fn set_fixed_function(&self, device: &Device) -> fx_runtime::Result<()> {
        device.set_transform(Transform::World(0), &self.world.to_cols_array_2d())?;
        device.set_transform(Transform::View, &self.view().to_cols_array_2d())?;
        device.set_transform(Transform::Projection, &self.projection().to_cols_array_2d())?;
        device.set_material(&self.material.unwrap_or(PLAIN));
        let key = Light {
            kind: LightType::Directional,
            diffuse: LAMPS[0].colour.extend(1.0).into(),
            specular: LAMPS[0].colour.extend(1.0).into(),
            ambient: AMBIENT.extend(1.0).into(),
            direction: (-LAMPS[0].position).normalize().into(),
            ..Light::default()
        };
        device.set_light(0, &key)?;
        // The white that a mesh with no colours is given must not take the material's place.
        device.set_render_state(RenderState::ColorVertex, false);
        device.light_enable(0, true)
    }
}

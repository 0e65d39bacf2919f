//! Where the scene is seen from. Space is left-handed, as in Direct3D's own samples.

use glam::camera::lh;
use glam::{Mat4, Quat, Vec2, Vec3};

const FIELD_OF_VIEW: f32 = 35_f32.to_radians();
/// The near and far planes, in radii of the object.
pub(super) const CLIPPING: Vec2 = Vec2::new(0.1, 100.0);
/// The radius of what is kept in view at first: the object's 1, and a margin.
const FRAMED_RADIUS: f32 = 1.15;
/// Just short of the pole, where "up" has no meaning.
const MAX_PITCH: f32 = 89_f32.to_radians();
const DISTANCES: (f32, f32) = (0.3, 50.0);

/// A camera that circles the origin. Distances are in radii of the object.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Camera {
    yaw: f32,
    pitch: f32,
    distance: f32,
    /// The pitch and the distance that it goes back to.
    home: (f32, f32),
}

impl Default for Camera {
    /// Sees the whole object from the front and a little above.
    fn default() -> Self {
        Self::at_home((0.3, FRAMED_RADIUS / (FIELD_OF_VIEW / 2.0).sin()))
    }
}

impl Camera {
    fn at_home(home: (f32, f32)) -> Self {
        Self { yaw: 0.0, pitch: home.0, distance: home.1, home }
    }

    /// As at first, but this many times as far away.
    pub(super) fn stood_back(factor: f32) -> Self {
        let (pitch, distance) = Self::default().home;
        Self::at_home((pitch, distance * factor))
    }

    /// Looks a little above the horizon.
    pub(super) fn skyward() -> Self {
        Self::at_home((-0.12, Self::default().distance))
    }

    /// Turns the object as a drag to the right and down would, by angles in radians.
    pub(crate) fn orbit(&mut self, right: f32, down: f32) {
        self.yaw = (self.yaw + right) % std::f32::consts::TAU;
        self.pitch = (self.pitch + down).clamp(-MAX_PITCH, MAX_PITCH);
    }

    /// Multiplies the distance to the object.
    pub(crate) fn zoom(&mut self, factor: f32) {
        self.distance = (self.distance * factor).clamp(DISTANCES.0, DISTANCES.1);
    }

    pub(crate) fn reset(&mut self) {
        *self = Self::at_home(self.home);
    }

    pub(super) fn position(&self, radius: f32) -> Vec3 {
        let turn = Quat::from_rotation_y(self.yaw) * Quat::from_rotation_x(self.pitch);
        turn * Vec3::NEG_Z * self.distance * radius
    }

    pub(super) fn view(&self, radius: f32) -> Mat4 {
        lh::view::look_at_mat4(self.position(radius), Vec3::ZERO, Vec3::Y)
    }

    pub(super) fn projection(aspect_ratio: f32, radius: f32) -> Mat4 {
        // The field of view spans the picture's shorter side.
        let vertical = 2.0 * ((FIELD_OF_VIEW / 2.0).tan() / aspect_ratio.min(1.0)).atan();
        lh::proj::directx::perspective(vertical, aspect_ratio, CLIPPING.x * radius, CLIPPING.y * radius)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_object_is_in_view_whatever_its_size_and_the_proportions() {
        for (aspect_ratio, radius) in [(0.25, 1.0), (1.0, 300.0), (3.0, 0.01)] {
            let to_screen = Camera::projection(aspect_ratio, radius) * Camera::default().view(radius);
            for point in Vec3::AXES.into_iter().flat_map(|axis| [axis * radius, -axis * radius]) {
                let seen = to_screen.project_point3(point);
                assert!(seen.abs().max_element() < 1.0 && seen.z > 0.0, "{point} is at {seen}");
            }
        }
    }

    #[test]
    fn no_drag_or_zoom_breaks_the_view() {
        let mut camera = Camera::default();
        camera.orbit(1e9, 1e9);
        camera.zoom(0.0);
        assert!(camera.view(1.0).is_finite());
        camera.reset();
        assert_eq!(camera, Camera::default());
    }
}

//! Where the scene is seen from. Space is left-handed, as in Direct3D's own samples.

use glam::camera::lh;
use glam::{Mat4, Vec3};

const FIELD_OF_VIEW: f32 = 35_f32.to_radians();
const NEAR: f32 = 0.1;
const FAR: f32 = 100.0;
/// The radius of what is kept in view: the shapes' 1, and a margin.
const FRAMED_RADIUS: f32 = 1.15;

/// A camera that looks at the origin.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Camera {
    pub(crate) position: Vec3,
    aspect_ratio: f32,
}

impl Camera {
    /// Sees the whole unit sphere from the front and a little above, in a picture of any proportions.
    pub(crate) fn framing(aspect_ratio: f32) -> Self {
        let distance = FRAMED_RADIUS / (FIELD_OF_VIEW / 2.0).sin();
        Self { position: Vec3::new(0.0, 0.35, -1.0).normalize() * distance, aspect_ratio }
    }

    pub(crate) fn direction(&self) -> Vec3 {
        -self.position.normalize()
    }

    pub(crate) fn view(&self) -> Mat4 {
        lh::view::look_at_mat4(self.position, Vec3::ZERO, Vec3::Y)
    }

    pub(crate) fn projection(&self) -> Mat4 {
        // The field of view spans the picture's shorter side.
        let vertical = 2.0 * ((FIELD_OF_VIEW / 2.0).tan() / self.aspect_ratio.min(1.0)).atan();
        lh::proj::directx::perspective(vertical, self.aspect_ratio, NEAR, FAR)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_unit_sphere_is_in_view_whatever_the_proportions() {
        for aspect_ratio in [0.25, 1.0, 3.0] {
            let camera = Camera::framing(aspect_ratio);
            for point in Vec3::AXES.into_iter().flat_map(|axis| [axis, -axis]) {
                let seen = (camera.projection() * camera.view()).project_point3(point);
                assert!(seen.abs().max_element() < 1.0 && seen.z > 0.0, "{point} is at {seen}");
            }
        }
    }
}

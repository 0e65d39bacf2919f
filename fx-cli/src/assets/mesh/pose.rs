//! Chooses how a model is first seen. No format says which way is up, so this goes by what the model shows.

use glam::{Mat3, Mat4, Vec3};

use super::Bounds;

/// A model that is this much deeper than it is wide, as a car or an animal is, hides its shape from the front.
const LONG: f32 = 1.5;
const THREE_QUARTER_TURN: f32 = 55_f32.to_radians();

/// The joints of a figure's legs, known by the names of its bones.
#[derive(Default)]
pub(super) struct Skeleton {
    hips: Vec<Vec3>,
    feet: Vec<Vec3>,
    toes: Vec<Vec3>,
}

impl Skeleton {
    pub(super) fn add_bone(&mut self, name: &str, position: Vec3) {
        let name = name.to_ascii_lowercase();
        if name.contains("toe") {
            self.toes.push(position);
        } else if name.contains("foot") || name.contains("ankle") {
            self.feet.push(position);
        } else if ["pelvis", "hip", "thigh"].iter().any(|word| name.contains(word)) {
            self.hips.push(position);
        }
    }

    /// The rotation that puts the hips over the feet, and points the toes at the camera.
    fn upright(&self) -> Option<Mat3> {
        let mean = |joints: &[Vec3]| joints.iter().sum::<Vec3>() / joints.len() as f32;
        let up = nearest_axis(mean(&self.hips) - mean(&self.feet))?;
        let forward = mean(&self.toes) - mean(&self.feet);
        let back = nearest_axis(up * forward.dot(up) - forward);
        let back = back.unwrap_or(if up.z == 0.0 { Vec3::Z } else { Vec3::Y });
        Some(Mat3::from_cols(up.cross(back), up, back).transpose())
    }
}

fn nearest_axis(direction: Vec3) -> Option<Vec3> {
    let direction = direction.try_normalize()?;
    Some(Vec3::AXES[direction.abs().max_position()] * direction.signum())
}

pub(super) fn first_view(bounds: Bounds, skeleton: &Skeleton) -> Mat4 {
    let upright = skeleton.upright().unwrap_or(Mat3::IDENTITY);
    let size = (upright * (bounds.max - bounds.min)).abs();
    let turn = if size.z > LONG * size.x { THREE_QUARTER_TURN } else { 0.0 };
    Mat4::from_rotation_y(turn) * Mat4::from_mat3(upright)
}

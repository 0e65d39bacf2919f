//! An outdoor set, with enough sharp and bright things in it for reflections and filters to show.

use std::f32::consts::TAU;

use glam::Vec3;

use super::{ease, hue};

const SUN: Vec3 = Vec3::new(-0.48, 0.6, -0.64);
const HAZE: Vec3 = Vec3::new(0.98, 0.88, 0.74);
/// The bearing, half the width and the colour of each softbox.
const SOFTBOXES: [(f32, f32, Vec3); 3] = [
    (2.2, 0.3, Vec3::new(1.0, 1.0, 1.0)),
    (-1.3, 0.16, Vec3::new(1.0, 0.9, 0.75)),
    (0.9, 0.12, Vec3::new(0.9, 0.97, 1.0)),
];
/// The centre, radius and hue of each ball in the photograph. The ground is at -1.
const BALLS: [(Vec3, f32, f32); 3] = [
    (Vec3::new(0.1, -0.6, 3.0), 0.4, 0.17),
    (Vec3::new(-0.95, -0.3, 4.2), 0.7, 0.97),
    (Vec3::new(1.1, -0.1, 5.2), 0.9, 0.55),
];

/// The colour in a direction.
pub(super) fn surroundings(towards: Vec3) -> Vec3 {
    let (bearing, up) = (towards.x.atan2(towards.z), towards.y);
    if up < 0.0 {
        // Paving, which fades into the haze before its squares get smaller than a texel.
        let wave = |along: f32| (along / up * TAU / 2.0).sin();
        let square = (wave(towards.x) * wave(towards.z) * up * up * 60.0).clamp(-1.0, 1.0);
        let ground = Vec3::new(0.36, 0.31, 0.27) * (1.0 + 0.25 * square * ease(-0.04, -0.25, up));
        return ground.lerp(Vec3::new(0.6, 0.53, 0.46), ease(-0.3, 0.0, up));
    }
    let mut colour = HAZE.lerp(Vec3::new(0.5, 0.7, 0.93), ease(-0.05, 0.35, up));
    colour = colour.lerp(Vec3::new(0.14, 0.32, 0.72), ease(0.15, 1.0, up));
    colour += Vec3::new(1.0, 0.85, 0.55) * {
        let near = towards.dot(SUN).max(0.0);
        0.45 * near.powi(30) + ease(0.993, 0.996, near)
    };
    for (centre, half_width, light) in SOFTBOXES {
        let outside = ((bearing - centre).abs() - half_width).max((up - 0.55).abs() - 0.13);
        if outside < 0.015 {
            colour = colour.lerp(light, ease(0.015, -0.015, outside));
        }
    }
    if up < 0.2 {
        let far = 0.1 + 0.04 * (bearing * 5.0 + 1.0).sin() + 0.015 * (bearing * 17.0).sin();
        let near = 0.045 + 0.03 * (bearing * 7.0 + 4.0).sin() + 0.008 * (bearing * 23.0).sin();
        for (ridge, hills) in [(far, Vec3::new(0.5, 0.56, 0.68)), (near, Vec3::new(0.22, 0.36, 0.3))] {
            colour = colour.lerp(hills, ease(0.005, -0.005, up - ridge));
        }
    }
    colour
}

/// Three glossy balls in those surroundings, at a point of the picture.
pub(super) fn photograph(at: Vec3) -> Vec3 {
    let ray = Vec3::new(at.x - 0.5, 0.42 - at.y, 1.0).normalize();
    let mut colour = surroundings(ray);
    for (centre, radius, turn) in BALLS.into_iter().rev() {
        if ray.y < 0.0 {
            let from_foot = (ray / -ray.y - centre.with_y(-1.0)).length() / radius;
            colour *= 0.35 + 0.65 * ease(0.1, 1.3, from_foot);
        }
        let along = ray.dot(centre);
        let miss = (centre - ray * along).length();
        if miss < radius {
            let normal = (ray * (along - (radius * radius - miss * miss).sqrt()) - centre) / radius;
            let (mirrored, grazing) = (ray.reflect(normal), 1.0 + ray.dot(normal));
            let paint = hue(turn).powf(2.0) * (0.3 + 0.9 * normal.dot(SUN).max(0.0));
            let ball = paint.lerp(surroundings(mirrored), 0.12 + 0.7 * grazing.powi(3));
            let glint = mirrored.dot(SUN).max(0.0).powi(80);
            colour = colour.lerp(ball + glint, ease(0.0, 0.003 * along, radius - miss));
        }
    }
    colour
}

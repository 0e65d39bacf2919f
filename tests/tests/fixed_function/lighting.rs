//! Lights and materials.

use fx_parser::ir::Usage::*;
use fx_parser::states::LightType;
use fx_runtime::{Light, Material, Transform};

use super::{Element, Scene, assert_near, gray, translation};

const FACING: Element<'_> = (Normal, 0, &[0.0, 0.0, -1.0]);

fn lit_by(light: Light) -> Scene {
    let scene = Scene::new("Lighting = TRUE;");
    let material = Material { diffuse: [1.0; 4], specular: [1.0; 4], power: 2.0, ..Material::default() };
    scene.device.set_material(&material);
    scene.device.set_light(0, &light).unwrap();
    scene.device.light_enable(0, true).unwrap();
    scene
}

/// From a vertex at z = 4 it lies 5 away, at a cosine of 0.8 to the normal.
fn point_light() -> Light {
    let (position, attenuation) = ([3.0, 0.0, 0.0], [1.0, 0.0, 0.0]);
    Light { kind: LightType::Point, position, attenuation, range: 100.0, ..Light::default() }
}

#[test]
fn a_point_light_fades_and_ends() {
    let fading = Light { attenuation: [1.0, 0.1, 0.02], range: 5.1, ..point_light() };
    assert_near(lit_by(fading).shade(4.0, &[FACING]), gray(0.8 / 2.0));
    assert_near(lit_by(Light { range: 4.9, ..fading }).shade(4.0, &[FACING]), gray(0.0));
}

#[test]
fn a_spot_falls_off_between_its_cones() {
    let shade = |inner: f32, outer: f32| {
        let (theta, phi) = (2.0 * inner.acos(), 2.0 * outer.acos());
        lit_by(Light { kind: LightType::Spot, theta, phi, falloff: 2.0, ..point_light() })
            .shade(4.0, &[FACING])
    };
    assert_near(shade(0.7, 0.5), gray(0.8));
    assert_near(shade(0.9, 0.5), gray(0.8 * 0.75 * 0.75));
    assert_near(shade(0.95, 0.9), gray(0.0));
    assert_near(shade(0.7, 0.7), gray(0.8));
}

#[test]
fn lights_follow_the_view() {
    let scene = lit_by(point_light());
    assert_near(scene.shade(4.0, &[FACING]), gray(0.8));
    scene.device.set_transform(Transform::View, &translation(0.0, 0.0, 3.0)).unwrap();
    assert_near(scene.shade(4.0, &[FACING]), gray(0.8));
}

#[test]
fn highlights_use_the_halfway_vector() {
    let scene = lit_by(Light { diffuse: [0.0; 4], specular: [1.0; 4], ..point_light() });
    assert_near(scene.shade(4.0, &[FACING]), gray(0.0));
    // The square of the cosine of half the angle is (1 + 0.8) / 2.
    assert_near(scene.set("SpecularEnable = TRUE;").shade(4.0, &[FACING]), gray(0.9));
}

#[test]
fn a_missing_vertex_colour_leaves_the_material() {
    let scene = lit_by(Light::default());
    let colored = [FACING, (Color, 0, &[0.2, 0.4, 0.6, 0.8])];
    assert_near(scene.shade(1.0, &colored), [0.2, 0.4, 0.6, 0.8]);
    assert_near(scene.shade(1.0, &[FACING]), gray(1.0));
    assert_near(scene.set("ColorVertex = FALSE;").shade(1.0, &colored), gray(1.0));
}

#[test]
fn eight_lights_shine_whatever_their_numbers() {
    let dim = Light { diffuse: [0.1; 4], ..Light::default() };
    let scene = lit_by(dim);
    for index in 20..28 {
        scene.device.set_light(index, &dim).unwrap();
        scene.device.light_enable(index, true).unwrap();
    }
    assert_near(scene.shade(1.0, &[FACING]), gray(0.8));
    assert!(scene.device.warnings().iter().any(|warning| warning.to_string().contains("eight lights")));
}

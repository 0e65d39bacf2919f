//! Fog. It is black here, so a white surface shows the factor.

use fx_parser::ir::Usage::*;

use super::{Scene, assert_near, gray};

fn foggy(states: &str) -> Scene {
    Scene::new(&format!("FogEnable = TRUE; FogStart = 0.0; FogEnd = 10.0; FogDensity = 0.5; {states}"))
}

#[test]
fn range_fog_measures_from_the_eye() {
    let scene = foggy("FogVertexMode = LINEAR;");
    let read = |states| scene.set(states).draw(&[[3.0, 0.0, 4.0]], &[]).at(3, 0);
    assert_near(read("RangeFogEnable = FALSE;"), gray(0.6));
    assert_near(read("RangeFogEnable = TRUE;"), gray(0.5));
    assert_near(read("FogVertexMode = EXP;"), gray((-2.5_f32).exp()));
    assert_near(read("FogVertexMode = EXP2; FogDensity = 0.1;"), gray((-0.25_f32).exp()));
}

#[test]
fn table_fog_takes_w_under_a_perspective_projection() {
    let scene = foggy("FogTableMode = LINEAR;");
    let read = || scene.draw(&[[0.0, 0.0, 0.5, 0.25]], &[]).at(0, 0);
    assert_near(read(), gray(0.95));
    scene.set("ProjectionTransform = float4x4(1,0,0,0, 0,1,0,0, 0,0,1,1, 0,0,-1,0);");
    assert_near(read(), gray(0.6));
}

#[test]
fn with_no_mode_the_factor_is_the_specular_alpha() {
    assert_near(foggy("").shade(1.0, &[(Color, 1, &[0.0, 0.0, 0.0, 0.3])]), gray(0.3));
}

#[test]
fn fog_follows_shaders_before_model_3() {
    let source = "void vs(inout float4 position : POSITION, out float fog : FOG) { fog = 0.25; }
        float4 ps() : COLOR { return 1; }";
    let scene = foggy("FogVertexMode = LINEAR;");
    for (model, factor) in [(2, 0.25), (3, 1.0)] {
        let pass =
            format!("VertexShader = compile vs_{model}_0 vs(); PixelShader = compile ps_{model}_0 ps();");
        assert_near(scene.set_with(source, &pass).cover(0.5, &[]).at(1, 1), gray(factor));
    }
}

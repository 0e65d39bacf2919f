//! From vertices to merged pixels.

use fx_runtime::{Rect, Viewport};

use super::*;

const NONE: &str = ".... .... .... ....";
const ALL: &str = "#### #### #### ####";

#[test]
fn centres_are_whole_and_the_top_left_edges_own_them() {
    let device = device();
    apply_color(&device, WHITE, "");
    rectangle(&device, [1.0, 0.0], [3.0, 2.0], 0.5);
    assert_eq!(coverage(&device), ".##. .##. .... ....");
    clear(&device);
    rectangle(&device, [1.05, 0.05], [3.05, 2.05], 0.5);
    assert_eq!(coverage(&device), ".... ..## ..## ....");
}

#[test]
fn the_half_pixel_and_the_depth_range_follow_the_viewport() {
    let device = device();
    device.set_viewport(Viewport { x: 2, y: 0, width: 2, height: 2, min_z: 0.0, max_z: 0.25 });
    apply(&device, 3, "float4 ps(float2 uv : TEXCOORD0) : COLOR { return float4(1, uv, 1); }", "");
    fill(&device, 0.9);
    assert_pixel(&device, [2, 0], [1.0, 0.0, 0.0, 1.0]);
    assert_pixel(&device, [3, 1], [1.0, 0.5, 0.5, 1.0]);
    device.set_viewport(Viewport::new(SIDE, SIDE));
    apply_color(&device, [0.0; 4], "");
    fill(&device, 0.3);
    assert_eq!(coverage(&device), "..## ..## .... ....");
}

#[test]
fn depth_is_clipped_below_zero_and_biased_in_its_own_units() {
    let device = device();
    apply_color(&device, WHITE, "");
    fill(&device, -0.1);
    assert_eq!(coverage(&device), NONE);
    device.clear(Clear::all(0, 0.5, 0)).unwrap();
    apply_color(&device, WHITE, "DepthBias = -0.1;");
    fill(&device, 0.61);
    assert_eq!(coverage(&device), NONE);
    fill(&device, 0.59);
    assert_eq!(coverage(&device), ALL);
}

#[test]
fn culling_goes_by_the_winding_on_screen() {
    let device = device();
    for (states, expected) in [("", NONE), ("CullMode = CW;", ALL), ("CullMode = CCW;", NONE)] {
        clear(&device);
        apply_color(&device, WHITE, states);
        fill_backwards(&device);
        assert_eq!(coverage(&device), expected, "{states}");
    }
}

#[test]
fn position_face_and_derivatives_count_from_the_top_left() {
    let device = device();
    let source = "float4 ps(float2 at : VPOS, float face : VFACE, float2 uv : TEXCOORD0) : COLOR {
        return float4(at, sign(face), ddy(uv.y)); }";
    apply(&device, 3, source, "CullMode = NONE;");
    fill(&device, 0.5);
    assert_pixel(&device, [3, 1], [3.0, 1.0, 1.0, 0.25]);
    fill_backwards(&device);
    assert_pixel(&device, [0, 2], [0.0, 2.0, -1.0, 0.25]);
}

#[test]
fn a_clear_obeys_the_scissor_but_not_the_write_masks() {
    let device = device();
    device.set_scissor_rect(Rect::new(1, 0, 2, 1));
    apply_color(&device, WHITE, "ScissorTestEnable = true; ColorWriteEnable = GREEN;");
    fill(&device, 0.5);
    assert_pixel(&device, [1, 0], [0.0, 1.0, 0.0, 0.0]);
    device.clear(Clear::color(0xFFFF_0000)).unwrap();
    assert_eq!(coverage(&device), ".##. .... .... ....");
    fill(&device, 0.5);
    assert_pixel(&device, [1, 0], [1.0, 1.0, 0.0, 1.0]);
}

#[test]
fn the_alpha_test_compares_eight_bits() {
    let device = device();
    let source = "float4 ps(float2 uv : TEXCOORD0) : COLOR { return float4(1, 1, 1, uv.x); }";
    for (test, row) in [("Equal", ".#.."), ("Greater", "..##"), ("LessEqual", "##.."), ("Never", "....")] {
        clear(&device);
        apply(&device, 3, source, &format!("AlphaTestEnable = true; AlphaFunc = {test}; AlphaRef = 64;"));
        fill(&device, 0.5);
        assert_eq!(coverage(&device), [row; 4].join(" "), "{test}");
    }
}

#[test]
fn counter_clockwise_triangles_take_the_second_stencil_side() {
    let device = device();
    let states = "CullMode = NONE; StencilEnable = true; TwoSidedStencilMode = true; StencilRef = 0x105;";
    apply_color(&device, [0.0; 4], &format!("{states} CCW_StencilPass = REPLACE;"));
    rectangle(&device, [0.0, 0.0], [4.0, 2.0], 0.5);
    rectangle(&device, [4.0, 2.0], [0.0, 4.0], 0.5);
    apply_color(&device, WHITE, "StencilFunc = EQUAL; StencilRef = 5;");
    fill(&device, 0.5);
    assert_eq!(coverage(&device), ".... .... #### ####");
}

#[test]
fn colour_and_alpha_blend_apart() {
    let device = device();
    device.clear(Clear::color(0xFF00_FF00)).unwrap();
    let states = "AlphaBlendEnable = true; SrcBlend = BOTHSRCALPHA; SeparateAlphaBlendEnable = true;
        DestBlendAlpha = ONE; BlendOpAlpha = REVSUBTRACT;";
    apply_color(&device, [1.0, 0.0, 0.0, 0.25], states);
    fill(&device, 0.5);
    assert_pixel(&device, [0, 0], [0.25, 0.75, 0.0, 0.75]);
}

#[test]
fn colours_are_clamped_and_default_to_white_before_model_3() {
    let device = device();
    let source =
        "void vs(inout float4 position : POSITION, out float4 c : COLOR1) { c = float4(2, -1, 0, 0); }
        float4 ps(float4 b : COLOR1, float4 a : COLOR0) : COLOR { return float4(b.xy, a.xy); }";
    for (model, expected) in [(2, [1.0, 0.0, 1.0, 1.0]), (3, [2.0, -1.0, 0.0, 0.0])] {
        apply(&device, model, source, "");
        fill(&device, 0.5);
        assert_pixel(&device, [1, 1], expected);
    }
}

#[test]
fn flat_shading_takes_the_first_vertex() {
    let device = device();
    let source = "void vs(inout float4 position : POSITION, out float4 c : COLOR0) { c = position; }
        float4 ps(float4 c : COLOR0) : COLOR { return c; }";
    apply(&device, 3, source, "ShadeMode = FLAT;");
    fill(&device, 0.5);
    assert_pixel(&device, [1, 1], [-1.0, 1.0, 0.5, 1.0]);
}

#[test]
fn a_point_takes_its_size_from_the_state() {
    let device = device();
    apply_color(&device, WHITE, "PointSize = 3.0;");
    device.draw_primitive_up(PrimitiveType::PointList, 1, &[[-0.5_f32, 0.5, 0.5]], 12).unwrap();
    assert_eq!(coverage(&device), "###. ###. ###. ....");
}

#[test]
fn what_is_not_drawn_is_named() {
    let device = device();
    apply_color(&device, WHITE, "");
    fill(&device, 0.5);
    assert_eq!(device.warnings(), []);
    apply_color(&device, WHITE, "Wrap3 = U;");
    device.set_pixel_shader(None).unwrap();
    fill(&device, 0.5);
    let subjects: Vec<_> = device.warnings().iter().map(|warning| warning.subject).collect();
    assert_eq!(subjects, ["Wrap3"]);
}

#[test]
fn an_unwritten_coordinate_is_zero_in_w_too() {
    let device = device();
    apply(&device, 2, "float4 ps(float4 unwritten : TEXCOORD5) : COLOR { return unwritten + 1; }", "");
    fill(&device, 0.5);
    assert_pixel(&device, [1, 1], WHITE);
}

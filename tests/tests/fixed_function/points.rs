//! Point sizes and sprites.

use fx_parser::ir::Usage::*;

use super::{Scene, assert_near, gray};

/// Between the four middle pixels, and 3 from the eye.
const MIDDLE: &[[f32; 3]] = &[[1.5, 1.5, 2.121_320_3]];
const TWO_WIDE: &str = ".... .##. .##. ....";
const FOUR_WIDE: &str = "#### #### #### ####";

#[test]
fn a_vertex_size_overrides_the_state_within_the_limits() {
    let scene = Scene::new("PointSize = 2.0;");
    assert_eq!(scene.draw(MIDDLE, &[]).coverage(), TWO_WIDE);
    assert_eq!(scene.draw(MIDDLE, &[(PointSize, 0, &[4.0])]).coverage(), FOUR_WIDE);
    assert_eq!(
        scene.set("PointSize_Max = 2.0;").draw(MIDDLE, &[(PointSize, 0, &[4.0])]).coverage(),
        TWO_WIDE
    );
}

#[test]
fn a_scaled_size_is_a_share_of_the_viewport_that_shrinks_with_distance() {
    let scene = Scene::new("PointScaleEnable = TRUE;");
    assert_eq!(scene.draw(MIDDLE, &[]).coverage(), FOUR_WIDE);
    // 4 * 2 / sqrt(1 + 2 * 3 + 9)
    scene.set("PointSize = 2.0; PointScale_B = 2.0; PointScale_C = 1.0;");
    assert_eq!(scene.draw(MIDDLE, &[]).coverage(), TWO_WIDE);
}

#[test]
fn a_sprite_shows_its_texture_upright() {
    for scene in Scene::on_each_api("PointSize = 4.0;") {
        scene.bind(0, &[0.1, 0.2, 0.3, 0.4].map(gray));
        let corners = |states| {
            let picture = scene.set(states).draw(MIDDLE, &[(TexCoord, 0, &[0.75, 0.25])]);
            [(0, 0), (3, 0), (0, 3), (3, 3)].map(|(x, y)| picture.at(x, y)[0])
        };
        assert_near(corners("PointSpriteEnable = FALSE;"), [0.2; 4]);
        assert_near(corners("PointSpriteEnable = TRUE;"), [0.1, 0.2, 0.3, 0.4]);
    }
}

#[test]
fn a_pixel_shader_reads_sprite_coordinates() {
    let scene = Scene::new("PointSize = 4.0; PointSpriteEnable = TRUE;");
    scene.set_with(
        "float4 ps(float2 uv : TEXCOORD3) : COLOR { return uv.xyxy; }",
        "PixelShader = compile ps_2_0 ps();",
    );
    assert_near(scene.draw(MIDDLE, &[]).at(3, 1), [0.875, 0.375, 0.875, 0.375]);
}

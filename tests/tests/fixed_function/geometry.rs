//! Where vertices go, and how triangles are filled.

use fx_parser::ir::Usage::*;
use fx_runtime::{ElementType, PrimitiveType, Transform, Viewport};

use super::{Scene, assert_near, gray, translation};

const ORIGIN: &[[f32; 3]] = &[[0.0, 0.0, 1.0]];

#[test]
fn the_last_matrix_takes_the_weight_that_is_left() {
    let scene = Scene::new("");
    for (index, x, y) in [(0, 4.0, 0.0), (1, 0.0, 4.0), (2, 2.0, 2.0), (3, -4.0, 0.0)] {
        scene.device.set_transform(Transform::World(index), &translation(x, y, 0.0)).unwrap();
    }
    let place = |mode: &str| {
        scene.set(&format!("VertexBlend = {mode};")).draw(ORIGIN, &[(BlendWeight, 0, &[0.25; 3])]).coverage()
    };
    assert_eq!(place("1"), ".... .... .... .#..");
    assert_eq!(place("2"), ".... .... ..#. ....");
    scene.device.set_transform(Transform::World(2), &translation(4.0, 0.0, 0.0)).unwrap();
    assert_eq!(place("3"), ".... .#.. .... ....");
}

#[test]
fn indices_choose_the_matrices() {
    for scene in Scene::on_each_api("VertexBlend = 1; IndexedVertexBlendEnable = TRUE;") {
        scene.device.set_transform(Transform::World(7), &translation(4.0, 0.0, 0.0)).unwrap();
        scene.device.set_transform(Transform::World(30), &translation(0.0, 4.0, 0.0)).unwrap();
        let vertex = [vec![0.0, 0.0, 1.0, 0.75, f32::from_le_bytes([7, 30, 0, 0])]];
        for ty in [ElementType::UByte4, ElementType::Color] {
            scene.declare([
                (ElementType::Float3, Position, 0),
                (ElementType::Float1, BlendWeight, 0),
                (ty, BlendIndices, 0),
            ]);
            assert_eq!(
                scene.submit(PrimitiveType::PointList, &vertex).coverage(),
                ".... ...# .... ....",
                "{ty:?}"
            );
        }
        let alone =
            scene.set("VertexBlend = 256; WorldTransform[7] = float4x4(1,0,0,0, 0,1,0,0, 0,0,1,0, 2,0,0,1);");
        assert_eq!(alone.submit(PrimitiveType::PointList, &vertex).coverage(), "..#. .... .... ....");
    }
}

const LIT_FROM_THE_FRONT: &str =
    "Lighting = TRUE; LightEnable[0] = TRUE; MaterialDiffuse = float4(1, 1, 1, 1);";

#[test]
fn blended_normals_take_each_inverse_transpose() {
    let scene = Scene::new(LIT_FROM_THE_FRONT);
    scene.set("VertexBlend = 1; WorldTransform[1] = float4x4(1,0,0,0, 0,1,0,0, 0,0,4,0, 0,0,0,1);");
    let color = scene.shade(1.0, &[(BlendWeight, 0, &[0.2]), (Normal, 0, &[0.0, 0.0, -1.0])]);
    assert_near(color, gray(0.2 + 0.8 / 4.0));
}

#[test]
fn tweening_mixes_positions_and_normals() {
    let scene = Scene::new(LIT_FROM_THE_FRONT);
    scene.set("VertexBlend = TWEENING; TweenFactor = 0.25;");
    let picture = scene.draw(
        ORIGIN,
        &[(Position, 1, &[8.0, 4.0, 1.0]), (Normal, 0, &[0.0, 0.0, -1.0]), (Normal, 1, &[1.0, 0.0, 0.0])],
    );
    assert_eq!(picture.coverage(), ".... ..#. .... ....");
    assert_near(picture.at(2, 1), gray(0.75));
}

#[test]
fn pretransformed_vertices_are_in_pixels_of_the_target() {
    let scene = Scene::new("Lighting = TRUE;");
    scene.device.set_viewport(Viewport { x: 1, y: 1, width: 3, height: 3, min_z: 0.0, max_z: 1.0 });
    for rhw in [1.0, 0.25, 0.0] {
        let picture = scene.draw(&[[2.0, 1.0, 0.5, rhw]], &[]);
        assert_eq!(picture.coverage(), ".... ..#. .... ....");
        assert_near(picture.at(2, 1), gray(1.0));
    }
}

#[test]
fn pretransformed_depth_clips_only_while_it_is_tested() {
    let (scene, beyond) = (Scene::new(""), [[0.0, 0.0, 1.5, 1.0]]);
    assert_eq!(scene.draw(&beyond, &[]).coverage(), ".... .... .... ....");
    assert_eq!(scene.set("ZEnable = FALSE;").draw(&beyond, &[]).coverage(), "#... .... .... ....");
}

#[test]
fn ps_3_0_reads_any_element_of_a_pretransformed_vertex() {
    let scene = Scene::new("");
    let source = "float4 ps(float4 a : TANGENT, float2 b : TEXCOORD1) : COLOR { return float4(a.xy, b); }";
    scene.set_with(source, "PixelShader = compile ps_3_0 ps();");
    let picture =
        scene.draw(&[[0.0, 0.0, 0.0, 1.0]], &[(Tangent, 0, &[0.1, 0.2]), (TexCoord, 1, &[0.3, 0.4])]);
    assert_near(picture.at(0, 0), [0.1, 0.2, 0.3, 0.4]);
}

#[test]
fn fill_modes_draw_corners_or_edges() {
    let triangle = [[0.0, 0.0, 1.0], [3.0, 0.0, 1.0], [0.0, 3.0, 1.0]];
    let scene = Scene::new("FillMode = POINT;");
    assert_eq!(scene.draw(&triangle, &[]).coverage(), "#..# .... .... #...");
    // Its corners lie outside the target, since drivers differ on where a line ends.
    let large = [[-2.0, 0.0, 1.0], [5.0, 0.0, 1.0], [-2.0, 7.0, 1.0]];
    assert_eq!(scene.set("FillMode = WIREFRAME;").draw(&large, &[]).coverage(), "#### .... ...# ..#.");
}

#[test]
fn flat_shading_takes_the_first_vertex() {
    let scene = Scene::new("ShadeMode = FLAT;");
    scene.declare([(ElementType::Float3, Position, 0), (ElementType::Float1, Color, 0)]);
    let vertices = [vec![0.0, 0.0, 1.0, 0.25], vec![8.0, 0.0, 1.0, 0.5], vec![0.0, 8.0, 1.0, 1.0]];
    assert_near(scene.submit(PrimitiveType::TriangleList, &vertices).at(3, 3), [0.25, 0.0, 0.0, 1.0]);
}

#[test]
fn the_third_row_of_a_texture_matrix_moves_flat_coordinates() {
    let scene = Scene::new("TextureTransform[0] = float4x4(2,0,0,0, 0,1,0,0, 0.1,0.2,0.5,0, 9,9,9,9);");
    scene.set_with(
        "float4 ps(float4 uv : TEXCOORD0) : COLOR { return uv; }",
        "PixelShader = compile ps_2_0 ps();",
    );
    let read = |states| scene.set(states).shade(1.0, &[(TexCoord, 0, &[0.25, 0.5]), (TexCoord, 1, &[0.1])]);
    assert_near(read("TextureTransformFlags[0] = COUNT2;"), [0.6, 0.7, 0.0, 0.0]);
    assert_near(read("TextureTransformFlags[0] = COUNT3;"), [0.6, 0.7, 0.5, 0.0]);
    assert_near(read("TextureTransformFlags[0] = COUNT3 | PROJECTED;"), [0.6, 0.7, 0.5, 0.5]);
    assert_near(read("TextureTransformFlags[0] = COUNT3; TexCoordIndex[0] = 1;"), [0.2, 1.0, 0.0, 0.0]);
}

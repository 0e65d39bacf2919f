//! User clip planes.

use fx_runtime::Transform;

use super::{PASS_POSITION, Scene, translation};

const ALL: &str = "#### #### #### ####";

#[test]
fn planes_are_in_world_space_with_no_vertex_shader() {
    for scene in Scene::on_each_api("ClipPlaneEnable = CLIPPLANE0 | CLIPPLANE5;") {
        scene.device.set_clip_plane(0, [1.0, 0.0, 0.0, -0.5]).unwrap();
        scene.device.set_clip_plane(5, [0.0, -1.0, 0.0, 2.5]).unwrap();
        scene.device.set_transform(Transform::World(0), &translation(-2.0, 0.0, 0.0)).unwrap();
        assert_eq!(scene.cover(1.0, &[]).coverage(), ".### .### .### ....");
        scene.device.set_transform(Transform::View, &translation(1.0, 0.0, 0.0)).unwrap();
        assert_eq!(scene.cover(1.0, &[]).coverage(), "..## ..## ..## ....");
        assert_eq!(
            scene.set("ClipPlaneEnable = CLIPPLANE5;").cover(1.0, &[]).coverage(),
            "#### #### #### ...."
        );
        assert_eq!(scene.set("Clipping = FALSE;").cover(1.0, &[]).coverage(), ALL);
    }
}

#[test]
fn planes_are_in_clip_space_with_a_vertex_shader() {
    for scene in Scene::on_each_api("ClipPlaneEnable = CLIPPLANE1;") {
        scene.set_with(PASS_POSITION, "VertexShader = compile vs_2_0 vs();");
        scene.device.set_clip_plane(1, [0.0, 1.0, 0.0, -0.25]).unwrap();
        assert_eq!(scene.cover(0.5, &[]).coverage(), "#### #### .... ....");
    }
}

#[test]
fn pretransformed_vertices_pass_every_plane() {
    let scene = Scene::new("ClipPlaneEnable = CLIPPLANE0;");
    scene.device.set_clip_plane(0, [0.0, 0.0, 0.0, -1.0]).unwrap();
    let triangle = [[0.0, 0.0, 0.0, 1.0], [9.0, 0.0, 0.0, 1.0], [0.0, 9.0, 0.0, 1.0]];
    assert_eq!(scene.draw(&triangle, &[]).coverage(), ALL);
}

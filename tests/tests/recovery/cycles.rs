//! Loss and reset on one context, which would keep anything that leaked.

use fx_runtime::Device;

use crate::census::{self, Census};
use crate::host::Host;
use crate::scene::Scene;
use crate::{parameters, reset};

#[test]
fn a_thousand_cycles_leave_the_same_picture_and_the_same_objects() {
    let mut scene = Scene::new(fx_gl::headless_device(parameters()).unwrap());
    let (picture, objects) = (scene.picture(), census::all());
    assert_eq!(objects.len(), 7, "all but shaders, which go once they are linked: {objects:?}");
    for cycle in 0..1000 {
        scene.device.lose();
        scene.draw().unwrap();
        scene.device.allow_reset();
        scene.recover();
        assert_eq!(scene.picture(), picture, "cycle {cycle}");
    }
    assert_eq!(census::all(), objects);
    assert_eq!(census::error(), 0);
}

#[test]
fn only_programs_and_the_vertex_array_outlive_a_reset() {
    let mut scene = Scene::new(fx_gl::headless_device(parameters()).unwrap());
    scene.picture();
    let before = census::mark();
    assert_eq!(census::marked(), before);
    scene.device.lose();
    scene.on_lost();
    scene.device.allow_reset();
    reset(&scene.device).unwrap();
    assert_eq!(census::marked(), Census::from([("glIsProgram", 1), ("glIsVertexArray", 1)]));
}

#[test]
fn a_dropped_device_leaves_nothing_in_the_host_s_context() {
    let host = Host::new();
    let mut scene = Scene::new(Device::new(host.backend(), parameters()).unwrap());
    scene.picture();
    drop(scene);
    assert_eq!(census::all(), Census::new());
    assert_eq!(census::error(), 0);
}

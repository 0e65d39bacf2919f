//! Contexts that the driver resets, or that are destroyed.

use std::cell::Cell;
use std::ffi::{CStr, c_void};
use std::sync::Arc;

use fx_gl::GlBackend;
use fx_gl::glow::{self, HasContext};
use fx_runtime::{Device, Error};

use crate::census::{self, Census};
use crate::host::{Host, functions, load};
use crate::scene::Scene;
use crate::{parameters, reset};

thread_local! {
    /// How many more times a reset is reported. A software driver never has one of its own.
    static REPORTS: Cell<u32> = const { Cell::new(0) };
    static IS_LOST: Cell<bool> = const { Cell::new(false) };
}

extern "system" fn reset_status() -> u32 {
    match REPORTS.replace(REPORTS.get().saturating_sub(1)) {
        0 => glow::NO_ERROR,
        _ => glow::INNOCENT_CONTEXT_RESET,
    }
}

extern "system" fn get_error() -> u32 {
    if IS_LOST.get() { glow::CONTEXT_LOST } else { census::error() }
}

fn load_stand_ins(name: &CStr) -> *const c_void {
    match name.to_bytes() {
        b"glGetError" => get_error as *const c_void,
        name if name.starts_with(b"glGetGraphicsResetStatus") => reset_status as *const c_void,
        _ => load(name),
    }
}

fn resettable(backend: GlBackend) -> Scene {
    // SAFETY: the stand-ins have the signatures of what they replace.
    Scene::new(Device::new(unsafe { backend.with_loader(load_stand_ins) }, parameters()).unwrap())
}

#[test]
fn our_own_context_asks_to_be_told_of_resets() {
    let _backend = GlBackend::headless().unwrap();
    // SAFETY: the new context is current, and the name has one value.
    let strategy = unsafe { functions().get_parameter_i32(glow::RESET_NOTIFICATION_STRATEGY) };
    assert_eq!(strategy.cast_unsigned(), glow::LOSE_CONTEXT_ON_RESET);
}

#[test]
fn a_reported_reset_is_a_lost_device_until_the_driver_has_finished() {
    let mut scene = resettable(GlBackend::headless().unwrap());
    let picture = scene.picture();
    census::mark();
    REPORTS.set(u32::MAX);
    assert!(matches!(scene.device.present(), Err(Error::DeviceLost)));
    assert!(matches!(scene.device.test_cooperative_level(), Err(Error::DeviceLost)));
    assert!(matches!(reset(&scene.device), Err(Error::DeviceLost)));
    scene.draw().unwrap();
    REPORTS.set(0);
    assert!(matches!(scene.device.test_cooperative_level(), Err(Error::DeviceNotReset)));
    scene.recover();
    assert_eq!(scene.picture(), picture);
    assert_eq!(census::marked(), Census::new(), "the context is a new one");
}

#[test]
fn a_reset_that_is_reported_once_to_a_read_back_is_remembered() {
    let mut scene = resettable(GlBackend::headless().unwrap());
    let picture = scene.picture();
    REPORTS.set(1);
    assert!(matches!(scene.device.back_buffer().unwrap().read(), Err(Error::DeviceLost)));
    assert!(matches!(scene.device.test_cooperative_level(), Err(Error::DeviceNotReset)));
    scene.recover();
    assert_eq!(scene.picture(), picture);
}

#[test]
fn calls_that_meet_a_lost_context_succeed_and_lose_the_device() {
    let _host = Host::new();
    // SAFETY: the context is current throughout, and the stand-ins have the right signatures.
    let backend =
        unsafe { GlBackend::new(Arc::new(glow::Context::from_loader_function_cstr(load_stand_ins))) };
    let mut scene = Scene::new(Device::new(backend.unwrap(), parameters()).unwrap());
    IS_LOST.set(true);
    scene.draw().unwrap();
    assert!(matches!(scene.device.present(), Err(Error::DeviceLost)));
}

#[test]
fn a_destroyed_context_of_our_own_is_replaced_and_its_neighbour_is_untouched() {
    let [mut scene, mut neighbour] =
        [(); 2].map(|()| Scene::new(fx_gl::headless_device(parameters()).unwrap()));
    let (picture, objects) = (scene.picture(), census::all());
    for _ in 0..3 {
        scene.device.with_backend(GlBackend::lose_context).unwrap();
        // Its objects have the same names, and its context is now the current one.
        neighbour.picture();
        let marked = census::mark();
        scene.draw().unwrap();
        scene.recover();
        assert_eq!(scene.picture(), picture);
        assert_eq!((census::all(), census::marked()), (objects.clone(), Census::new()));
        assert_eq!(neighbour.picture(), picture);
        assert_eq!(census::marked(), marked);
    }
}

/// Destroys the host's context after `lose`, and moves to one where the same names are in use.
fn move_to_a_new_host(lose: impl FnOnce(&Device)) {
    let old = Host::new();
    let mut scene = resettable(old.backend());
    let picture = scene.picture();
    lose(&scene.device);
    drop(old);

    let new = Host::new();
    let mut bystander = Scene::new(Device::new(new.backend(), parameters()).unwrap());
    bystander.picture();
    let marked = census::mark();
    scene.draw().unwrap();
    scene.on_lost();
    assert!(matches!(reset(&scene.device), Err(Error::DeviceLost)), "only the host can make a context");
    scene.device.reset_onto(new.backend(), &mut parameters()).unwrap();
    scene.on_reset().unwrap();
    assert_eq!(scene.picture(), picture);
    drop(scene);
    assert_eq!((census::all(), census::marked()), (marked.clone(), marked));
    assert_eq!(census::error(), 0);
}

#[test]
fn a_host_that_destroys_its_context_resets_onto_a_new_one() {
    move_to_a_new_host(|device| device.with_backend(GlBackend::lose_context).unwrap());
}

#[test]
fn a_host_whose_driver_resets_resets_onto_a_new_context() {
    move_to_a_new_host(|device| {
        REPORTS.set(1);
        assert!(matches!(device.test_cooperative_level(), Err(Error::DeviceNotReset)));
    });
}

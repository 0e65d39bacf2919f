use fx_runtime::{BeginFlags, CompileOptions, Device, Effect, HResult, Pool, RenderState, Result};

use crate::{assert_invalid, load, open, texture};

const SOURCE: &str = "int level = 3; texture a; texture b; technique Main { pass { AlphaRef = <level>; } }";

fn reset(device: &Device) -> Result<()> {
    device.reset(&mut device.present_parameters())
}

#[test]
fn saved_state_blocks_a_reset_until_it_is_released() {
    let (device, mut effect) = open(SOURCE);
    effect.end().unwrap();
    let message = reset(&device).unwrap_err().to_string();
    assert!(message.contains("on_lost_device") && message.contains("main.rs"), "{message}");
    effect.on_lost_device().unwrap();
    reset(&device).unwrap();
}

#[test]
fn a_released_effect_takes_values_but_does_not_draw() {
    let (device, mut effect) = open(SOURCE);
    effect.on_lost_device().unwrap();
    effect.on_lost_device().unwrap();
    effect.end().unwrap();
    effect.set_int("level", 4).unwrap();
    reset(&device).unwrap();
    assert_invalid(effect.begin(BeginFlags::empty()));
    effect.on_reset_device().unwrap();
    effect.begin(BeginFlags::empty()).unwrap();
    effect.begin_pass(0).unwrap();
    assert_eq!(device.render_state(RenderState::AlphaRef), 4);
}

#[test]
fn only_default_pool_textures_are_released() {
    let (device, mut effect) = load(SOURCE);
    effect.set_texture("a", Some(&texture(&device, Pool::Default))).unwrap();
    effect.set_texture("b", Some(&texture(&device, Pool::Managed))).unwrap();
    assert_invalid(reset(&device));
    effect.on_lost_device().unwrap();
    reset(&device).unwrap();
    assert_eq!(["a", "b"].map(|name| effect.texture(name).unwrap().is_some()), [false, true]);
}

#[test]
fn dropping_a_begun_effect_restores_nothing_and_frees_its_block() {
    let (device, effect) = open(SOURCE);
    drop(effect);
    assert_eq!(device.render_state(RenderState::AlphaRef), 3);
    reset(&device).unwrap();
}

#[test]
fn a_file_that_does_not_compile_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("broken.fx");
    std::fs::write(&path, "\nfloat x = ;").unwrap();
    let error =
        Effect::from_file(&Device::null(1, 1).unwrap(), &path, &CompileOptions::default()).unwrap_err();
    assert_eq!(error.hresult(), HResult::Fail);
    assert!(error.to_string().contains("broken.fx:2"), "{error}");
}

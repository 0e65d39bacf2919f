//! Effects across a loss, and what they save.

use super::*;

#[test]
fn an_effect_in_the_way_is_named_with_advice() {
    on_both_backends(|device| {
        let (line, water) = (line!(), effect(&device));
        let mut water = water.labelled("water");
        reset(&device).unwrap();
        draw(&mut water, BeginFlags::empty());
        let message = reset(&device).unwrap_err().to_string();
        let expected = format!("  effect \"water\", created at {}:{line}: call its on_lost_device", file!());
        assert_eq!(message.lines().skip(1).collect::<Vec<_>>(), [expected]);
        water.on_lost_device().unwrap();
        reset(&device).unwrap();
    });
}

#[test]
fn an_effect_is_in_the_way_while_it_holds_a_default_pool_texture() {
    on_both_backends(|device| {
        let (mut effect, picture) = (effect(&device), texture(&device, Pool::Default));
        for name in ["a", "b"] {
            effect.set_texture(name, Some(&picture)).unwrap();
        }
        drop(picture);
        for name in ["a", "b"] {
            let Err(Error::ResetBlocked(blockers)) = reset(&device) else { panic!("{name} does not block") };
            assert!(blockers.iter().any(|it| it.kind == ResourceKind::Effect));
            effect.set_texture(name, None).unwrap();
        }
        reset(&device).unwrap();
    });
}

#[test]
fn on_lost_device_releases_only_default_pool_parameters() {
    on_both_backends(|device| {
        let mut effect = effect(&device);
        for (name, pool) in [("a", Pool::Default), ("b", Pool::Managed), ("c", Pool::SystemMemory)] {
            effect.set_texture(name, Some(&texture(&device, pool))).unwrap();
        }
        device.set_texture(0, effect.texture("a").unwrap().as_ref()).unwrap();
        effect.on_lost_device().unwrap();
        assert_eq!(["a", "b", "c"].map(|name| effect.texture(name).unwrap().is_some()), [false, true, true]);
        assert!(device.texture(0).unwrap().is_some());
        effect.set_texture("a", device.texture(0).unwrap().as_ref()).unwrap();
        effect.on_lost_device().unwrap();
        reset(&device).unwrap();
    });
}

#[test]
fn an_effect_draws_again_with_its_shaders_and_managed_textures() {
    on_both_backends(|device| {
        let (mut effect, white) = (effect(&device), texture(&device, Pool::Managed));
        white.write(0, &[255; 16]).unwrap();
        effect.set_texture("a", Some(&white)).unwrap();
        for _ in 0..2 {
            draw(&mut effect, BeginFlags::empty());
            if draws_pixels(&device) {
                assert_eq!(device.back_buffer().unwrap().read_rgba().unwrap(), [[1.0; 4]; 64 * 32]);
            }
            effect.begin(BeginFlags::empty()).unwrap();
            effect.begin_pass(0).unwrap();
            device.lose();
            effect.on_lost_device().unwrap();
            device.allow_reset();
            reset(&device).unwrap();
            assert_eq!(failure(effect.begin(BeginFlags::empty())), INVALID_CALL);
            effect.on_reset_device().unwrap();
        }
    });
}

#[test]
fn each_flag_leaves_its_states_unrestored() {
    on_both_backends(|device| {
        let mut effect = effect(&device);
        effect.set_texture("a", Some(&texture(&device, Pool::Managed))).unwrap();
        let defaults = device.create_state_block(StateBlockType::All).unwrap();
        for (flags, expected) in [
            (BeginFlags::empty(), [true; 4]),
            (BeginFlags::DONOTSAVESTATE, [false; 4]),
            (BeginFlags::DONOTSAVESHADERSTATE, [true, false, true, true]),
            (BeginFlags::DONOTSAVESAMPLERSTATE, [true, true, false, true]),
        ] {
            defaults.apply().unwrap();
            draw(&mut effect, flags);
            let restored = [
                device.render_state(RenderState::AlphaRef) == 0,
                device.pixel_shader().is_none(),
                device.sampler_state(0, SamplerState::AddressU).unwrap() == Address::Wrap as u32,
                device.texture(0).unwrap().is_none(),
            ];
            assert_eq!(restored, expected, "{flags:?}");
        }
    });
}

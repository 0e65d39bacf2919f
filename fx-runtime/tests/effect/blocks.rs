//! Parameter blocks.

use fx_runtime::{Effect, ParameterBlockHandle, Pool, PresentParameters, RenderState, ResourceKind, Result};

use crate::{assert_invalid, load, open, texture};

const SOURCE: &str = "int level < int note = 1; > = 1; float4 v[2]; texture map; string title = \"old\";
    technique { pass { AlphaRef = <level>; } }";

fn record(effect: &mut Effect, calls: impl FnOnce(&mut Effect) -> Result<()>) -> ParameterBlockHandle {
    effect.begin_parameter_block().unwrap();
    calls(effect).unwrap();
    effect.end_parameter_block().unwrap()
}

#[test]
fn blocks_do_not_nest_and_an_empty_one_cannot_be_applied() {
    let (_, mut effect) = load(SOURCE);
    assert_eq!(effect.end_parameter_block(), None);
    effect.begin_parameter_block().unwrap();
    assert_invalid(effect.begin_parameter_block());
    let empty = effect.end_parameter_block().unwrap();
    assert_invalid(effect.apply_parameter_block(empty));
    effect.delete_parameter_block(empty).unwrap();
    assert_invalid(effect.delete_parameter_block(empty));
}

#[test]
fn setters_check_and_record_even_the_present_value() {
    let (_, mut effect) = load(SOURCE);
    let block = record(&mut effect, |effect| {
        assert_invalid(effect.set_int("map", 1));
        effect.set_int("level", 1)?;
        effect.set_int("level@note", 2)?;
        effect.set_string("title", "new")
    });
    assert_eq!((effect.int("level@note").unwrap(), &*effect.string("title").unwrap()), (1, "old"));
    effect.set_int("level", 9).unwrap();
    effect.apply_parameter_block(block).unwrap();
    assert_eq!((effect.int("level@note").unwrap(), &*effect.string("title").unwrap()), (2, "new"));
    assert_eq!(effect.int("level").unwrap(), 1);
}

#[test]
fn only_recorded_components_are_written_and_a_block_goes_into_an_open_one() {
    let (_, mut effect) = load(SOURCE);
    let inner = record(&mut effect, |effect| {
        effect.set_float_array("v[1]", &[1.0, 2.0])?;
        effect.set_raw_value("v", &3.0_f32.to_ne_bytes(), 4)
    });
    effect.set_float_array("v", &[9.0; 8]).unwrap();
    let outer = record(&mut effect, |effect| effect.apply_parameter_block(inner));
    effect.delete_parameter_block(inner).unwrap();
    assert_eq!(effect.vector("v[1]").unwrap(), [9.0; 4]);
    effect.apply_parameter_block(outer).unwrap();
    assert_eq!(["v[0]", "v[1]"].map(|it| effect.vector(it).unwrap()), [[9., 3., 9., 9.], [1., 2., 9., 9.]]);
}

#[test]
fn a_block_holds_its_textures_and_serves_only_its_effect() {
    let (device, mut effect) = load(SOURCE);
    let count = |kind| device.live_resources().iter().filter(|it| it.kind == kind).count();
    let before = count(ResourceKind::Texture);
    let block =
        record(&mut effect, |effect| effect.set_texture("map", Some(&texture(&device, Pool::Managed))));
    assert_eq!((count(ResourceKind::Texture), effect.texture("map").unwrap()), (before + 1, None));
    assert_invalid(load(SOURCE).1.delete_parameter_block(block));
    effect.delete_parameter_block(block).unwrap();
    assert_eq!(count(ResourceKind::Texture), before);
    assert_invalid(effect.apply_parameter_block(block));
    let _block = record(&mut effect, |effect| effect.set_int("level", 2));
    drop(effect);
    assert_eq!(count(ResourceKind::Effect), 0);
}

#[test]
fn a_begun_effect_records_and_a_commit_sends_what_is_applied() {
    let (device, mut effect) = open(SOURCE);
    let block = record(&mut effect, |effect| effect.set_int("level", 7));
    effect.commit_changes().unwrap();
    assert_eq!(device.render_state(RenderState::AlphaRef), 1);
    effect.apply_parameter_block(block).unwrap();
    effect.commit_changes().unwrap();
    assert_eq!(device.render_state(RenderState::AlphaRef), 7);
}

#[test]
fn a_recorded_default_pool_texture_blocks_a_reset_until_on_lost_device() {
    let (device, mut effect) = load(SOURCE);
    let block =
        record(&mut effect, |effect| effect.set_texture("map", Some(&texture(&device, Pool::Default))));
    let reset = || device.reset(&mut PresentParameters::new(8, 8));
    assert!(reset().unwrap_err().to_string().contains("call its on_lost_device"));
    effect.on_lost_device().unwrap();
    reset().unwrap();
    effect.apply_parameter_block(block).unwrap();
    assert_eq!(effect.texture("map").unwrap(), None);
}

use fx_runtime::{BeginFlags, Device, Effect, Filter, HResult, Pool, SamplerState, Stage};

use crate::{UNTOUCHED, load, open, registers, scribble, texture};

const SOURCE: &str = "
    int choice; float4 a : register(c0) = 1; float4 b : register(c1) = 2; float4 c : register(c9) = 3;
    float4 A() : COLOR { return a; }
    float4 B() : COLOR { return b; }
    float4 C() : COLOR { return c; }
    PixelShader shaders[2] = { compile ps_2_0 A(), compile ps_2_0 B() };
    PixelShader spare = compile ps_2_0 C();
    technique { pass P { PixelShader = (shaders[choice]); } }";

fn bound(device: &Device, effect: &Effect) -> Option<usize> {
    (0..2).find(|index| effect.pixel_shader(&format!("shaders[{index}]")).unwrap() == device.pixel_shader())
}

fn commit(effect: &mut Effect, choices: &[i32]) {
    choices.iter().for_each(|&choice| effect.set_int("choice", choice).unwrap());
    effect.commit_changes().unwrap();
}

#[test]
fn a_new_index_sends_the_shader_with_its_constants() {
    let (device, mut effect) = open(SOURCE);
    assert_eq!(bound(&device, &effect), Some(0));
    scribble(&device);
    commit(&mut effect, &[1]);
    assert_eq!(bound(&device, &effect), Some(1));
    assert_eq!(registers(&device, Stage::Pixel, 0), [UNTOUCHED, [2.0; 4]]);
    commit(&mut effect, &[-1]);
    assert_eq!(bound(&device, &effect), Some(0));
    effect.end().unwrap();
    assert_eq!(registers(&device, Stage::Pixel, 0), [UNTOUCHED; 2]);
}

#[test]
fn a_commit_binds_nothing_for_the_same_index_or_one_out_of_range() {
    let (device, mut effect) = open(SOURCE);
    device.set_pixel_shader(None).unwrap();
    for choices in [&[1, 0][..], &[2], &[-2]] {
        commit(&mut effect, choices);
        assert_eq!(device.pixel_shader(), None);
    }
}

#[test]
fn an_index_out_of_range_fails_one_pass_and_then_the_last_good_one_serves() {
    let (device, mut effect) = open(SOURCE);
    commit(&mut effect, &[1]);
    effect.end_pass().unwrap();
    device.set_pixel_shader(None).unwrap();
    effect.set_int("choice", 2).unwrap();
    let error = effect.begin_pass(0).unwrap_err();
    assert_eq!(error.hresult(), HResult::Fail);
    assert_eq!(error.to_string(), "the pass selects element 2 of `shaders`, which has 2");
    assert_eq!(device.pixel_shader(), None);
    effect.begin_pass(0).unwrap();
    assert_eq!(bound(&device, &effect), Some(1));
    effect.end().unwrap();
    crate::start(&mut effect);
    assert_eq!(bound(&device, &effect), Some(1));
}

#[test]
fn describing_a_pass_evaluates_its_selector() {
    let (_, mut effect) = load(SOURCE);
    let second = effect.pixel_shader("shaders[1]").unwrap();
    effect.set_int("choice", 1).unwrap();
    assert_eq!(effect.pass_desc("P").unwrap().pixel_shader, second);
    effect.set_int("choice", 5).unwrap();
    for _ in 0..2 {
        assert_eq!(effect.pass_desc("P").unwrap_err().hresult(), HResult::Fail);
    }
    effect.begin(BeginFlags::empty()).unwrap();
    effect.begin_pass(0).unwrap();
    assert_eq!(effect.pass_desc("P").unwrap().pixel_shader, second);
}

#[test]
fn a_shader_moved_into_the_array_brings_its_constants() {
    let (device, mut effect) = open(SOURCE);
    effect.end().unwrap();
    let spare = effect.pixel_shader("spare").unwrap();
    effect.set_pixel_shader("shaders[0]", spare.as_ref()).unwrap();
    effect.begin(BeginFlags::empty()).unwrap();
    effect.begin_pass(0).unwrap();
    assert_eq!((device.pixel_shader(), registers(&device, Stage::Pixel, 9)), (spare, [[3.0; 4]]));
    effect.end().unwrap();
    assert_eq!(registers(&device, Stage::Pixel, 9), [UNTOUCHED]);
}

#[test]
fn selectors_choose_among_textures_and_samplers() {
    let (device, mut effect) = open(
        "int choice; texture maps[2];
        sampler kinds[2] = { sampler_state { MinFilter = LINEAR; }, sampler_state { MinFilter = ANISOTROPIC; } };
        sampler inner = sampler_state { Texture = (maps[1 - choice]); };
        technique { pass { Texture[0] = (maps[choice]); Sampler[1] = (kinds[choice]); Sampler[2] = <inner>; } }",
    );
    let maps = [(); 2].map(|()| Some(texture(&device, Pool::Managed)));
    effect.set_texture("maps[0]", maps[0].as_ref()).unwrap();
    effect.set_texture("maps[1]", maps[1].as_ref()).unwrap();
    let filter = || device.sampler_state(1, SamplerState::MinFilter).unwrap();
    for (choice, expected) in [(0, Filter::Linear), (1, Filter::Anisotropic), (0, Filter::Linear)] {
        commit(&mut effect, &[choice as i32]);
        assert_eq!(device.texture(0).unwrap(), maps[choice]);
        assert_eq!(device.texture(2).unwrap(), maps[1 - choice]);
        assert_eq!(filter(), expected as u32);
    }
    effect.end().unwrap();
    assert_eq!((device.texture(0).unwrap(), filter()), (None, Filter::Point as u32));
}

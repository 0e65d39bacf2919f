use fx_runtime::{BeginFlags, Device, Effect, HResult, Stage};

use crate::{UNTOUCHED, load, open, registers, scribble};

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

// C12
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

// C12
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
    // T13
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

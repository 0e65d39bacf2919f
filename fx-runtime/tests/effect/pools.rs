//! Pools and clones.

use std::rc::Rc;

use fx_runtime::{
    BeginFlags, CompileOptions, Device, Effect, EffectOptions, EffectPool, Pool, PresentParameters, Stage,
};

use crate::manager::Log;
use crate::{
    COUNTING, UNTOUCHED, assert_fails, assert_invalid, create, load, registers, scribble, start, texture,
};

const TINT: &str = "shared float4 tint : register(c0) = 1; float4 Main() : COLOR { return tint; }
    technique T { pass { PixelShader = compile ps_2_0 Main(); } }";

fn pooled<const N: usize>(sources: [&str; N]) -> (Device, [Effect; N]) {
    let (device, options) = (Device::null(8, 8).unwrap(), EffectOptions::new().pool(&EffectPool::new()));
    let effects = sources.map(|source| create(&device, source, &options));
    (device, effects)
}

#[test]
fn sharing_needs_the_keyword_and_the_same_type_and_semantic() {
    let shares = |first: &str, second: &str, path: &str| {
        let (_, [mut a, b]) =
            pooled([&format!("{first}; technique {{}}"), &format!("{second}; technique {{}}")]);
        a.set_float(path, 7.0).unwrap();
        b.float(path).unwrap() == 7.0
    };
    assert!(shares("shared float x : A", "float pad; shared float x : A", "x"));
    assert!(!shares("shared float x", "float x", "x"));
    assert!(!shares("shared float x", "shared int x", "x"));
    assert!(!shares("shared float x : A", "shared float x : B", "x"));
    assert!(shares("shared float x[2]", "float pad; shared float x[2]", "x[1]"));
    assert!(!shares("shared float x[2]", "shared float x[3]", "x[1]"));
    let structure = "struct S { float a, b; }; shared S x";
    assert!(shares(structure, "struct Other { float a, b; }; shared Other x", "x.b"));
    assert!(!shares(structure, "struct S { float c, b; }; shared S x", "x.b"));

    let ((_, [mut a]), (_, [b])) = (pooled([TINT]), pooled([TINT]));
    a.set_vector("tint", [2.0; 4]).unwrap();
    assert_eq!(b.vector("tint").unwrap(), [1.0; 4]);
}

#[test]
fn the_first_effect_gives_the_value_and_it_dies_with_the_last() {
    let other = TINT.replace("= 1", "= 5");
    let (device, [a, b]) = pooled([TINT, &other]);
    let options = EffectOptions::new().pool(a.pool().unwrap());
    assert_invalid(b.vector(a.parameter(None, 0).unwrap()));
    assert_invalid(b.is_parameter_used(a.parameter(None, 0).unwrap(), "T"));
    drop(a);
    assert_eq!(b.vector("tint").unwrap(), [1.0; 4]);
    assert_eq!(create(&device, &other, &options).vector("tint").unwrap(), [1.0; 4]);
    drop(b);
    assert_eq!(create(&device, &other, &options).vector("tint").unwrap(), [5.0; 4]);
}

#[test]
fn each_effect_commits_a_shared_write_once() {
    let (device, mut effects) = pooled([TINT, TINT]);
    effects.iter_mut().for_each(start);
    effects[0].set_vector("tint", [3.0; 4]).unwrap();
    for effect in &mut effects {
        for expected in [[3.0; 4], UNTOUCHED] {
            scribble(&device);
            effect.commit_changes().unwrap();
            assert_eq!(registers(&device, Stage::Pixel, 0), [expected]);
        }
    }
}

#[test]
fn a_shared_shader_is_one_object_and_gets_its_constants_or_an_error() {
    let source = |name: &str, value: u32| {
        format!(
            "float4 {name} : register(c0) = {value}; float4 Main() : COLOR {{ return {name}; }}
            shared PixelShader shaders[1] = {{ compile ps_2_0 Main() }};
            technique {{ pass {{ PixelShader = <shaders[0]>; }} }}"
        )
    };
    let (device, [a, mut b, mut c]) = pooled([&source("x", 1), &source("x", 2), &source("y", 3)]);
    let shader = a.pixel_shader("shaders[0]").unwrap();
    drop(a);
    assert_eq!(c.pixel_shader("shaders[0]").unwrap(), shader);
    start(&mut b);
    assert_eq!((device.pixel_shader(), registers(&device, Stage::Pixel, 0)), (shader, [[2.0; 4]]));
    c.begin(BeginFlags::empty()).unwrap();
    assert_fails(c.begin_pass(0), "a parameter that this effect lacks");
    c.set_pixel_shader("shaders[0]", None).unwrap();
    b.commit_changes().unwrap();
    assert_eq!(device.pixel_shader(), None);
}

#[test]
fn an_effect_keeps_its_pool() {
    let (_, [a, b]) = pooled([TINT, TINT]);
    assert!(a.pool().is_some() && a.pool() == b.pool());
    assert_eq!(load(TINT).1.pool(), None);
}

#[test]
fn shared_strings_and_textures_are_held_once() {
    let source = "shared string title; shared texture map; technique { pass { Texture[1] = <map>; } }";
    let (device, [mut a, mut b]) = pooled([source, source]);
    start(&mut b);
    let map = texture(&device, Pool::Default);
    a.set_string("title", "sea").unwrap();
    a.set_texture("map", Some(&map)).unwrap();
    b.commit_changes().unwrap();
    assert_eq!(b.string("title").unwrap(), "sea");
    assert_eq!(device.texture(1).unwrap(), Some(map));
    b.on_lost_device().unwrap();
    assert_eq!(a.texture("map").unwrap(), None);
    device.reset(&mut PresentParameters::new(8, 8)).unwrap();
}

#[test]
fn only_numbers_are_shared_between_devices() {
    let (other, source) = (Device::null(8, 8).unwrap(), "shared texture map; technique {}");
    let (_, [mut numbers, objects]) = pooled([TINT, source]);
    assert_invalid(objects.clone_effect(&other));
    let options = EffectOptions::new().pool(objects.pool().unwrap());
    assert_invalid(options.create_from_memory(&other, source, &CompileOptions::default()));
    let clone = numbers.clone_effect(&other).unwrap();
    numbers.set_vector("tint", [4.0; 4]).unwrap();
    assert_eq!((clone.pool(), clone.vector("tint").unwrap()), (numbers.pool(), [4.0; 4]));

    let (device, mut alone) = load(TINT);
    let clone = alone.clone_effect(&device).unwrap();
    alone.set_vector("tint", [4.0; 4]).unwrap();
    assert_eq!(clone.vector("tint").unwrap(), [1.0; 4]);
}

#[test]
fn an_effect_that_is_not_cloneable_describes_no_shaders() {
    let device = Device::null(8, 8).unwrap();
    let mut effect = create(&device, TINT, &EffectOptions::new().not_cloneable());
    assert_fails(effect.clone_effect(&device), "not cloneable");
    assert_eq!(effect.pass_desc(effect.pass("T", 0).unwrap()).unwrap().pixel_shader, None);
    start(&mut effect);
    assert!(device.pixel_shader().is_some());
}

#[test]
fn a_clone_has_the_values_and_none_of_the_progress() {
    let (device, mut effect) = load(
        "float4x4 m < int note = 1; >; string title; texture map; float4 Main() : COLOR { return m[0] * 2; }
        PixelShader shader = compile ps_2_0 Main(); technique A {} technique B { pass { PixelShader = <shader>; } }",
    );
    let map = texture(&device, Pool::Default);
    effect.set_matrix("m", &COUNTING).unwrap();
    effect.set_int("m@note", 2).unwrap();
    effect.set_string("title", "sea").unwrap();
    effect.set_texture("map", Some(&map)).unwrap();
    effect.set_technique("B").unwrap();
    effect.set_state_manager(Some(Rc::new(Log::default())));
    effect.begin(BeginFlags::empty()).unwrap();
    effect.begin_parameter_block().unwrap();
    for target in [device.clone(), Device::null(8, 8).unwrap()] {
        let mut clone = effect.clone_effect(&target).unwrap();
        assert_invalid(clone.matrix(effect.parameter(None, 0).unwrap()));
        assert_eq!((clone.matrix("m").unwrap(), clone.int("m@note").unwrap()), (COUNTING, 2));
        assert_eq!(clone.string("title").unwrap(), "sea");
        assert!(clone.state_manager().is_none() && clone.end_parameter_block().is_none());
        assert_invalid(clone.begin_pass(0));
        assert_eq!(clone.texture("map").unwrap().as_ref(), (target == device).then_some(&map));
        start(&mut clone);
        assert!(target.pixel_shader().unwrap().belongs_to(&target));
        assert_eq!(target.pixel_shader() == effect.pixel_shader("shader").unwrap(), target == device);
        assert_eq!(registers::<1>(&target, Stage::Pixel, 0)[0][0], 1.0);
    }
}

#[test]
fn a_begun_clone_commits_shared_writes_without_beginning_again() {
    let (device, [mut effect]) = pooled([TINT]);
    let mut clone = effect.clone_effect(&device).unwrap();
    start(&mut clone);
    effect.set_vector("tint", [6.0; 4]).unwrap();
    clone.commit_changes().unwrap();
    assert_eq!(registers(&device, Stage::Pixel, 0), [[6.0; 4]]);
}

#[test]
fn a_block_records_only_its_own_effects_writes() {
    let (_, [mut a, mut b]) = pooled([TINT, TINT]);
    a.begin_parameter_block().unwrap();
    a.set_vector("tint", [2.0; 4]).unwrap();
    b.set_vector("tint", [3.0; 4]).unwrap();
    assert_eq!(a.vector("tint").unwrap(), [3.0; 4]);
    let block = a.end_parameter_block().unwrap();
    a.apply_parameter_block(block).unwrap();
    assert_eq!(b.vector("tint").unwrap(), [2.0; 4]);
}

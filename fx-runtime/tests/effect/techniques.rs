//! Validating techniques, and what they use.

use fx_runtime::backend::NullBackend;
use fx_runtime::{
    BeginFlags, Capabilities, CompileOptions, Device, Effect, EffectOptions, HResult, PresentParameters,
    RenderState, Stage,
};

use crate::{UNTOUCHED, assert_fails, assert_invalid, create, load, open, registers, scribble, start};

const FALLBACKS: &str = "int choice; float4 Main() : COLOR { return 1; }
    PixelShader shaders[3] = { compile ps_3_0 Main(), compile ps_2_0 Main(), NULL };
    technique Best { pass { PixelShader = compile ps_3_0 Main(); } }
    technique Chosen { pass P { PixelShader = (shaders[choice]); } }
    technique Plain { pass { PixelShader = NULL; AlphaRef = 5; } }";

fn lower(device: &Device, change: impl FnOnce(&mut Capabilities)) {
    let mut ceiling = device.capabilities();
    change(&mut ceiling);
    device.limit_capabilities(Some(ceiling));
}

fn on_shader_model_2() -> (Device, Effect) {
    let device = Device::null(8, 8).unwrap();
    lower(&device, |it| it.pixel_shader_version = (2, 0));
    let effect = create(&device, FALLBACKS, &EffectOptions::new());
    (device, effect)
}

#[test]
fn the_first_technique_is_current_and_another_serves_from_the_next_pass() {
    let (device, mut effect) = open(FALLBACKS);
    assert_eq!(effect.current_technique(), effect.technique(0));
    effect.set_technique("Plain").unwrap();
    effect.commit_changes().unwrap();
    assert_eq!(device.render_state(RenderState::AlphaRef), 0);
    start(&mut effect);
    assert_eq!(device.render_state(RenderState::AlphaRef), 5);
}

#[test]
fn neither_ending_a_pass_nor_dropping_the_effect_restores() {
    let (device, mut effect) = open("technique { pass { AlphaRef = 5; } }");
    effect.end_pass().unwrap();
    drop(effect);
    assert_eq!(device.render_state(RenderState::AlphaRef), 5);
}

#[test]
fn a_rejected_shader_or_a_stray_selector_fails_validation_while_selected() {
    let (device, mut effect) = on_shader_model_2();
    assert_invalid(effect.validate_technique("Unknown"));
    assert_fails(
        effect.validate_technique("Chosen"),
        "technique `Chosen`, pass `P`: the device cannot run ps_3_0",
    );
    for choice in [1, 2] {
        effect.set_int("choice", choice).unwrap();
        effect.validate_technique("Chosen").unwrap();
    }
    effect.set_int("choice", 3).unwrap();
    assert_fails(effect.validate_technique("Chosen"), "selects element 3");
    effect.validate_technique("Plain").unwrap();
    assert_eq!((device.pixel_shader(), device.render_state(RenderState::AlphaRef)), (None, 0));

    effect.set_technique("Chosen").unwrap();
    effect.set_int("choice", 1).unwrap();
    start(&mut effect);
    assert!(device.pixel_shader().is_some());
    effect.set_int("choice", 0).unwrap();
    effect.commit_changes().unwrap();
    assert_eq!(device.pixel_shader(), None);
    start(&mut effect);
}

#[test]
fn the_search_goes_on_after_a_technique_under_the_present_values() {
    let (_, mut effect) = on_shader_model_2();
    let [chosen, plain] = [1, 2].map(|index| effect.technique(index));
    assert_eq!(effect.find_next_valid_technique(None).unwrap(), plain);
    effect.set_int("choice", 1).unwrap();
    for (after, found) in [(None, chosen), (chosen, plain), (plain, None)] {
        assert_eq!(effect.find_next_valid_technique(after).unwrap(), found);
    }
    assert_invalid(effect.find_next_valid_technique(load(FALLBACKS).1.technique(0)));
}

#[test]
fn a_lost_device_validates_nothing() {
    let (device, mut effect) = load(FALLBACKS);
    device.lose();
    assert_eq!(effect.validate_technique("Plain").unwrap_err().hresult(), HResult::DeviceLost);
    assert_eq!(effect.find_next_valid_technique(None).unwrap_err().hresult(), HResult::DeviceLost);
}

#[test]
fn each_capability_decides_the_passes_that_need_it() {
    type Field = fn(&mut Capabilities) -> &mut u32;
    let cases: [(&str, Field, u32); 7] = [
        (
            "ColorOp[1] = ADD; ColorOp[2] = ADD; ColorOp[3] = DISABLE; ColorOp[4] = ADD;",
            |it| &mut it.texture_stages,
            3,
        ),
        (
            "Texture[0] = <map>; Texture[1] = <map>; Texture[2] = NULL; ColorOp[1] = ADD; ColorOp[2] = ADD;",
            |it| &mut it.simultaneous_textures,
            2,
        ),
        (
            "LightEnable[0] = TRUE; LightEnable[1] = FALSE; } pass { LightEnable[5] = TRUE;",
            |it| &mut it.active_lights,
            2,
        ),
        ("VertexBlend = 2;", |it| &mut it.vertex_blend_matrices, 3),
        ("ClipPlaneEnable = 5;", |it| &mut it.clip_planes, 3),
        ("PixelShader = compile ps_2_0 Two();", |it| &mut it.render_targets, 2),
        ("VertexShader = compile vs_3_0 Fetch();", |it| &mut it.vertex_textures, 1),
    ];
    for (states, field, needed) in cases {
        let (device, mut effect) = load(&format!(
            "texture map; sampler heights = sampler_state {{ Texture = <map>; }};
            void Two(out float4 a : COLOR0, out float4 b : COLOR1) {{ a = 0; b = 1; }}
            float4 Fetch(float4 p : POSITION) : POSITION {{ return tex2Dlod(heights, p); }}
            technique T {{ pass {{ {states} }} }}"
        ));
        lower(&device, |it| *field(it) = needed);
        effect.validate_technique("T").unwrap();
        lower(&device, |it| *field(it) = needed - 1);
        assert_fails(effect.validate_technique("T"), &format!("it needs {needed} "));
    }
}

#[test]
fn a_limit_only_lowers_and_outlasts_a_new_backend() {
    let (device, mut effect) = load(FALLBACKS);
    lower(&device, |it| (it.pixel_shader_version, it.active_lights) = ((1, 4), 100));
    device.reset_onto(NullBackend::new(), &mut PresentParameters::new(8, 8)).unwrap();
    assert_eq!(
        (device.capabilities().pixel_shader_version, device.capabilities().active_lights),
        ((1, 4), 8)
    );
    assert_fails(effect.validate_technique("Best"), "ps_3_0");
    device.limit_capabilities(None);
    effect.validate_technique("Best").unwrap();
}

#[test]
fn top_level_parameters_that_a_technique_reaches_are_used() {
    let (_, effect) = load(
        "int choice, level, filter, idle; float far; float4 tints[2]; texture map; struct { float x; } part;
        sampler linked = sampler_state { Texture = <map>; MinFilter = <filter>; };
        float4 A() : COLOR { return tints[1] * part.x; } float4 B() : COLOR { return tex2D(linked, 0.5); }
        PixelShader shaders[2] = { compile ps_2_0 A(), compile ps_2_0 B() };
        technique T { pass { PixelShader = (shaders[choice]); AlphaRef = <level>; } pass { FogEnd = (far * 2); } }
        technique Empty {}",
    );
    for name in ["choice", "level", "filter", "far", "tints", "map", "part", "linked", "shaders"] {
        assert!(effect.is_parameter_used(name, "T").unwrap(), "{name}");
        assert!(!effect.is_parameter_used(name, "Empty").unwrap(), "{name}");
    }
    for name in ["idle", "tints[0]", "tints[1]", "part.x"] {
        assert!(!effect.is_parameter_used(name, "T").unwrap(), "{name}");
    }
}

const CONSTANTS: &str =
    "float4 a : register(c0) = 1; float4 b[3] : register(c1); float4 c : register(c4) = 3;
    float4 loose, idle; float far : register(c9);
    float4 Main() : COLOR { return a + b[0] + b[1] + b[2] + c + loose; }
    technique T { pass { PixelShader = compile ps_2_0 Main(); FogEnd = <far>; } }";

#[test]
fn skipped_constants_are_left_to_the_program() {
    for names in ["a;b", " a\tb ", "b[1]#a,unknown;idle"] {
        let device = Device::null(8, 8).unwrap();
        let original = create(&device, CONSTANTS, &EffectOptions::new().skip_constants(names));
        for mut effect in [original.clone_effect(&device).unwrap(), original] {
            effect.set_vector("a", [2.0; 4]).unwrap();
            assert!(!effect.is_parameter_used("a", "T").unwrap());
            scribble(&device);
            start(&mut effect);
            assert_eq!(
                registers(&device, Stage::Pixel, 0),
                [UNTOUCHED, UNTOUCHED, UNTOUCHED, UNTOUCHED, [3.0; 4]]
            );
            device.set_shader_constant_f(Stage::Pixel, 0, &[[7.0; 4]]).unwrap();
            effect.end().unwrap();
            assert_eq!(registers(&device, Stage::Pixel, 0), [[7.0; 4]]);
        }
    }
}

#[test]
fn a_constant_that_the_effect_needs_cannot_be_skipped() {
    for name in ["loose", "far"] {
        let options = EffectOptions::new().skip_constants(name);
        assert_invalid(options.create_from_memory(
            &Device::null(8, 8).unwrap(),
            CONSTANTS,
            &CompileOptions::default(),
        ));
    }
}

#[test]
fn only_the_range_of_an_array_is_sent() {
    let (device, mut effect) = load(CONSTANTS);
    assert_invalid(effect.set_array_range("a", 0..1));
    assert_invalid(effect.set_array_range("b", 1..4));
    effect.set_array_range("b", 1..2).unwrap();
    effect.begin(BeginFlags::empty()).unwrap();
    effect.begin_pass(0).unwrap();
    assert_eq!(registers(&device, Stage::Pixel, 0), [[1.0; 4], UNTOUCHED, [0.0; 4], UNTOUCHED, [3.0; 4]]);
    effect.set_array_range("b", 0..3).unwrap();
    effect.commit_changes().unwrap();
    assert_eq!(registers(&device, Stage::Pixel, 1), [[0.0; 4]; 3]);
    effect.end().unwrap();
    assert_eq!(registers(&device, Stage::Pixel, 1), [UNTOUCHED; 3]);
}

use fx_runtime::{
    BeginFlags, Cull, Filter, Light, LightType, RenderState, SamplerState, Stage, StageState, Transform,
};

use crate::{COUNTING, UNTOUCHED, assert_invalid, load, open, registers};

const SOURCE: &str = "
    float4 tint : register(c0) = 1; float far = 10;
    float4 Main() : COLOR { return tint; }
    technique {
        pass { CullMode = NONE; FogEnd = (far * 2); MinFilter[2] = LINEAR; PixelShader = compile ps_2_0 Main(); }
        pass { AlphaRef = 9; }
    }";

#[test]
fn calls_out_of_order_are_refused_or_harmless() {
    let (_, mut effect) = load(SOURCE);
    effect.end().unwrap();
    effect.end_pass().unwrap();
    effect.commit_changes().unwrap();
    assert_invalid(effect.begin_pass(0));
    assert_eq!(effect.begin(BeginFlags::empty()).unwrap(), 2);
    assert_invalid(effect.begin_pass(2));
    effect.begin_pass(0).unwrap();
    assert_invalid(effect.begin_pass(1));
    effect.end().unwrap();
    assert_invalid(effect.begin_pass(1));
}

#[test]
fn end_restores_what_any_pass_assigns_and_nothing_else() {
    let (device, mut effect) = load(SOURCE);
    for host_value in [1_u32, 2] {
        device.set_render_state(RenderState::AlphaRef, host_value);
        effect.begin(BeginFlags::empty()).unwrap();
        assert_eq!(device.render_state(RenderState::CullMode), Cull::Ccw as u32);
        device.set_render_state(RenderState::AlphaRef, 50_u32);
        device.set_render_state(RenderState::StencilRef, host_value);
        effect.end().unwrap();
        assert_eq!(device.render_state(RenderState::AlphaRef), host_value);
        assert_eq!(device.render_state(RenderState::StencilRef), host_value);
    }
}

#[test]
fn each_flag_leaves_its_states_unrestored() {
    let cases = [
        (BeginFlags::empty(), [false; 4]),
        (BeginFlags::DONOTSAVESTATE, [true; 4]),
        (BeginFlags::DONOTSAVESHADERSTATE, [false, true, true, false]),
        (BeginFlags::DONOTSAVESAMPLERSTATE, [false, false, false, true]),
    ];
    for (flags, expected) in cases {
        let (device, mut effect) = load(SOURCE);
        effect.begin(flags).unwrap();
        effect.begin_pass(0).unwrap();
        effect.end_pass().unwrap();
        effect.end().unwrap();
        let left = [
            device.render_state(RenderState::CullMode) == Cull::None as u32,
            device.pixel_shader().is_some(),
            registers(&device, Stage::Pixel, 0) != [UNTOUCHED],
            device.sampler_state(2, SamplerState::MinFilter).unwrap() == Filter::Linear as u32,
        ];
        assert_eq!(left, expected, "{flags:?}");
    }
}

#[test]
fn a_new_pass_sets_unchanged_states_again_but_a_commit_does_not() {
    let (device, mut effect) = open(SOURCE);
    device.set_render_state(RenderState::CullMode, Cull::Cw);
    effect.set_float("far", 4.0).unwrap();
    effect.commit_changes().unwrap();
    assert_eq!(device.render_state(RenderState::FogEnd), 8.0_f32.to_bits());
    assert_eq!(device.render_state(RenderState::CullMode), Cull::Cw as u32);
    effect.end_pass().unwrap();
    effect.begin_pass(0).unwrap();
    assert_eq!(device.render_state(RenderState::CullMode), Cull::None as u32);
}

#[test]
fn fixed_function_states_are_set_and_restored() {
    let (device, mut effect) = open(
        "struct { float3 at; float range; } lamp = {1, 2, 3, 4}; float4x4 world; float4 red = {1, 0, 0, 1};
        technique { pass {
            LightEnable[2] = TRUE; LightType[2] = POINT; LightPosition[2] = <lamp.at>; LightRange[2] = (lamp.range);
            MaterialDiffuse = <red>; MaterialPower = 8; TextureFactor = <red>;
            WorldTransform[1] = <world>; TexCoordIndex[3] = 1;
        } }",
    );
    // One field sends the whole light.
    device.set_light(2, &Light::default()).unwrap();
    effect.set_float("lamp.range", 5.0).unwrap();
    effect.set_matrix("world", &COUNTING).unwrap();
    effect.commit_changes().unwrap();
    let light = device.light(2).unwrap();
    assert_eq!((light.kind, light.position, light.range), (LightType::Point, [1., 2., 3.], 5.0));
    assert!(device.is_light_enabled(2).unwrap());
    assert_eq!((device.material().diffuse, device.material().power), ([1., 0., 0., 1.], 8.0));
    assert_eq!(device.render_state(RenderState::TextureFactor), 0xFFFF_0000);
    assert_eq!(device.transform(Transform::World(1)).unwrap(), COUNTING);
    assert_eq!(device.texture_stage_state(3, StageState::TexCoordIndex).unwrap(), 1);

    effect.end().unwrap();
    assert_invalid(device.light(2));
    assert_eq!(device.material().power, 0.0);
    assert_eq!(device.transform(Transform::World(1)).unwrap()[3], [0., 0., 0., 1.]);
    assert_eq!(device.texture_stage_state(3, StageState::TexCoordIndex).unwrap(), 3);
}

#[test]
fn linking_leaves_the_shaders_of_the_device_alone() {
    let (device, effect) = load(SOURCE);
    effect.link().unwrap();
    let held = device.with_backend(|backend: &mut fx_runtime::backend::NullBackend| backend.live_objects());
    assert_eq!(held.unwrap().shaders, 1);
    assert_eq!(device.pixel_shader(), None);
}

#[test]
fn the_vertex_format_and_n_patches_are_set_and_restored() {
    let (device, mut effect) = load(
        "int format = 0x42; float detail = 2; technique { pass { FVF = <format>; PatchSegments = (detail * 2); } }",
    );
    // Restoring no declaration would keep the pass's.
    device.set_fvf(fx_runtime::Fvf::from_bits_retain(2)).unwrap();
    crate::start(&mut effect);
    let held = || (device.fvf().map(|fvf| fvf.bits()), device.n_patch_mode());
    assert_eq!(held(), (Some(0x42), 4.0));
    effect.set_int("format", 0x112).unwrap();
    effect.set_float("detail", 1.25).unwrap();
    effect.commit_changes().unwrap();
    assert_eq!(held(), (Some(0x112), 2.5));
    effect.end().unwrap();
    assert_eq!(held(), (Some(2), 0.0));
}

//! The hidden options that serve the libraries which stand in for Microsoft's.

use fx_parser::binary::{WriteOptions, write_effect};
use fx_parser::ir::{Effect, Profile, StateValue};
use fx_parser::{CompileOptions, FunctionCompiler, Preset, compile, read_for_device};

const TINTED: &str = "
    float4 Tint = 1; float Gain = 2; int Cull = 1; sampler Map;
    float4 Paint(float2 at : TEXCOORD) : COLOR { return tex2D(Map, at) * (Tint * Gain); }
    technique { pass { CullMode = (Cull + 1); PixelShader = compile ps_2_0 Paint(); } }";

fn effect(source: &[u8], options: &CompileOptions) -> Effect {
    compile(source, "a.fx", options).unwrap().into_effect()
}

#[test]
fn a_device_gets_all_of_a_shader_but_its_program() {
    let file =
        write_effect(&effect(TINTED.as_bytes(), &CompileOptions::new()), &WriteOptions::new()).unwrap();
    let (whole, bare) =
        (effect(file.bytes(), &CompileOptions::new()), read_for_device(file.bytes()).unwrap().unwrap());
    assert_eq!((&whole.parameters, &whole.techniques), (&bare.parameters, &bare.techniques));
    let [whole, bare] = [&whole, &bare].map(|effect| &effect.shaders.as_slice()[0]);
    assert!(whole.preshader.is_some() && whole.preshader == bare.preshader);
    let (whole, bare) = (&whole.shader, &bare.shader);
    assert_eq!((&whole.bytecode, &whole.samplers), (&bare.bytecode, &bare.samplers));
    assert_eq!(whole.program.constants, bare.program.constants);
    assert!(read_for_device(TINTED.as_bytes()).is_none());
}

#[test]
fn a_preset_is_the_default_and_a_literal_is_folded() {
    let preset = |name: &str, word, is_literal| Preset { name: name.into(), words: vec![word], is_literal };
    let presets = [preset("Gain", 5f32.to_bits(), true), preset("Cull", 2, true), preset("Tint", 0, true)];
    let effect = effect(TINTED.as_bytes(), &CompileOptions::new().presets(presets));
    assert_eq!(effect.parameters.as_slice()[1].value.numbers, [5f32.to_bits()]);
    assert_eq!(effect.techniques[0].passes[0].states[0].value, StateValue::Constant(vec![3]));
    let constants = &effect.shaders.as_slice()[0].shader.program.constants;
    assert_eq!(constants.iter().map(|each| &*each.name).collect::<Vec<_>>(), ["Tint"]);
}

#[test]
fn pairs_take_the_first_registers_and_a_bare_argument_keeps_its_name() {
    let source = b"sampler Plain; SamplerState Wrap : register(s2); Texture2D Wood;
        float4 main(float2 at : TEXCOORD, sampler given) : COLOR {
            return tex2D(given, at) + tex2D(Plain, at) + Wood.Sample(Wrap, at);
        }";
    let slots = |options| {
        let compiled =
            FunctionCompiler::new(source, "a.hlsl", &options).unwrap().compile_shader("main", Profile::Ps2_0);
        let samplers = compiled.unwrap().into_function().code.samplers;
        samplers.iter().map(|each| format!("{} s{}", each.name, each.slot)).collect::<Vec<_>>()
    };
    assert_eq!(slots(CompileOptions::new()), ["Plain s0", "given s1", "Wrap s2"]);
    assert_eq!(slots(CompileOptions::new().drop_in()), ["Wrap s0", "Plain s1", "given s3"]);
}

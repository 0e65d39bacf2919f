use super::*;
use crate::back::eval::{Constants, Evaluator};
use crate::binary::ConstantTable;
use crate::ir::{Profile, StateValue};
use crate::{CompileOptions, FunctionCompiler, compile};

fn load(bytes: &[u8]) -> Effect {
    compile(bytes, "case.fx", &CompileOptions::new())
        .unwrap_or_else(|errors| panic!("{errors}"))
        .into_effect()
}

fn rewritten(effect: &Effect) -> (Effect, Vec<String>) {
    let written = write_effect(effect, &WriteOptions::new()).unwrap();
    (load(written.bytes()), written.warnings().iter().map(ToString::to_string).collect())
}

fn profiles(effect: &Effect) -> Vec<Profile> {
    effect.shaders.as_slice().iter().map(|each| each.shader.profile).collect()
}

#[test]
fn parameters_and_states_load_back_as_they_were() {
    let effect = load(
        br#"
        shared float2x3 Grid : WORLD < string Label = "grid"; int2 Range = {1, 9}; > = {1, 2, 3, 4, 5, 6};
        struct { float3 colour : COLOR; int mask[2]; } Lights[2] = {1, 2, 3, 4, 5, 6, 7, 8, 9, -1};
        string Names[2] = {"", "four"};
        textureCUBE Sky[2];
        sampler Samplers[2] = {
            sampler_state { Texture = <Sky[1]>; MipMapLodBias = 0.5; }, sampler_state { AddressU = Clamp; } };
        vertexshader Assembled = asm { vs_1_1 dcl_position v0 mov oPos, v0 };
        technique T < float Rank = 2; > {
            pass { VertexShader = <Assembled>; PixelShader = NULL; Texture[1] = NULL; Sampler[2] = <Samplers[1]>; }
            pass P < bool Last = true; > {
                FogColor = 0x80FF0001; StencilMask = <Lights[1].mask[1]>; LightPosition[3] = {1, 2, 3};
                ViewTransform = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16};
                PixelShaderConstantB[1] = {true, false}; VertexShaderConstantI[2] = {1, 2, 3, 4};
                VertexShaderConstant[4] = {1, 2, 3, 4, 5, 6, 7, 8};
            }
        }"#,
    );
    assert_eq!(rewritten(&effect), (effect, Vec::new()));
}

/// The numbers that the first state is given when the first input register holds `input`.
fn computed(declaration: &str, state: &str, input: &[[f32; 4]]) -> Vec<f64> {
    let (effect, _) =
        rewritten(&load(format!("{declaration} technique {{ pass {{ {state} }} }}").as_bytes()));
    let StateValue::Expression(program) = &effect.techniques[0].passes[0].states[0].value else { panic!() };
    let constants = Constants { floats: input, ints: &[], bools: &[] };
    Evaluator::default().run(program, &constants, &mut ()).unwrap().to_vec()
}

#[test]
fn a_preshader_gives_what_the_device_takes() {
    let half = [[0.5, 0.0, 0.0, 0.0]];
    assert_eq!(computed("float x;", "FogEnable = <x>;", &half), [1.0]);
    assert_eq!(computed("float x;", "MaterialDiffuse = (x * 3);", &half), [1.5; 4]);
    assert_eq!(
        computed("float2x2 m;", "ViewTransform = <m>;", &[[1.0, 3.0, 0.0, 0.0], [2.0, 4.0, 0.0, 0.0]]),
        [1., 2., 0., 0., 3., 4., 0., 0., 0., 0., 1., 0., 0., 0., 0., 1.]
    );
}

#[test]
fn a_preshader_divides_as_the_source_does() {
    let of = |expression, x, y| {
        computed("float2 v;", &format!("FogStart = ({expression});"), &[[x, y, 0.0, 0.0]])[0]
    };
    for divisor in [49.0, 98.0, 103.0, 107.0, 0.75] {
        assert_eq!(of("v.x / v.y", -3.0 * divisor, divisor), -3.0);
        assert_eq!(of("v.x % v.y", divisor, divisor), 0.0);
    }
    assert_eq!(of("v.x / 49", 49.0, 0.0), 1.0);
    assert_eq!(of("v.x / v.y", 1.0, 0.0), f64::INFINITY);
    for expression in ["v.x / v.y", "v.x % v.y", "atan2(v.x, v.y)", "normalize(v).x"] {
        assert_eq!(of(expression, 0.0, 0.0), 0.0, "{expression}");
    }
}

#[test]
fn a_pair_is_a_sampler_that_only_other_loaders_see() {
    let effect = load(
        b"Texture2D A, B; sampler S = sampler_state { AddressU = Clamp; };
        float4 main(float2 uv : TEXCOORD) : COLOR { return A.Sample(S, uv) + B.Sample(S, uv); }
        technique { pass { PixelShader = compile ps_2_0 main(); } }",
    );
    let added: Vec<_> = pairs::parameters(&effect).into_iter().map(|pair| pair.name.to_string()).collect();
    assert_eq!(added, ["S+A", "S+B"]);
    let (loaded, _) = rewritten(&effect);
    assert_eq!(loaded.parameters, effect.parameters);
    assert_eq!(loaded.shaders.as_slice()[0].shader.samplers, effect.shaders.as_slice()[0].shader.samplers);
}

const SHADERS: &str = "
    float4 place(float4 p : POSITION) : POSITION { return p; }
    float4 plain() : COLOR { return 1; }
    float4 slope(float4 t : TEXCOORD) : COLOR { return ddx(t); }
    sampler S;
    float4 level(float4 t : TEXCOORD) : COLOR { return tex2Dlod(S, t); }";

fn with_pass(declarations: &str, states: &str) -> Effect {
    load(format!("{SHADERS} {declarations} technique {{ pass {{ {states} }} }}").as_bytes())
}

#[test]
fn vs_1_1_stays_and_ps_1_x_starts_at_model_2_even_when_strict() {
    let effect =
        with_pass("", "VertexShader = compile vs_1_1 place(); PixelShader = compile ps_1_1 plain();");
    let written = write_effect(&effect, &WriteOptions::new().strict(true)).unwrap();
    assert_eq!(profiles(&load(written.bytes())), [Profile::Vs1_1, Profile::Ps2_0]);
    assert_eq!(written.warnings(), []);
}

#[test]
fn what_does_not_fit_is_raised_or_refused() {
    let effect = with_pass("", "PixelShader = compile ps_2_0 slope();");
    let (loaded, warnings) = rewritten(&effect);
    assert_eq!(profiles(&loaded), [Profile::Ps2X]);
    assert!(
        warnings[0].starts_with("`slope` is raised to ps_2_x, as it does not fit ps_2_0: "),
        "{warnings:?}"
    );
    let error = write_effect(&effect, &WriteOptions::new().strict(true)).unwrap_err();
    assert_eq!(error.entry_point(), Some("slope"));
}

#[test]
fn partners_follow_to_model_3() {
    let effect = with_pass(
        "int i; PixelShader All[2] = {compile ps_2_0 plain(), compile ps_2_0 level()};",
        "VertexShader = compile vs_2_0 place(); PixelShader = (All[i]);",
    );
    let (loaded, warnings) = rewritten(&effect);
    assert_eq!(profiles(&loaded), [Profile::Ps3_0, Profile::Ps3_0, Profile::Vs3_0]);
    assert_eq!(warnings.len(), 3);
}

#[test]
fn a_table_lookup_is_one_instruction() {
    let effect = with_pass(
        "int Table[3] = {1, 0, 1}; int i; PixelShader All[2] = {compile ps_2_0 plain(), compile ps_2_0 plain()};",
        "PixelShader = (All[Table[i]]);",
    );
    let StateValue::Element { selector, .. } = &effect.techniques[0].passes[0].states[0].value else {
        panic!()
    };
    let listing = selector::lookup(selector).unwrap().to_string();
    assert_eq!(listing.lines().last(), Some("mov oc0.x, c0[c3.x].x"));
}

#[test]
fn a_table_is_sorted_and_holds_defaults_as_registers_do() {
    let source = "float2x2 z = {1, 2, 3, 4}; float2 a; float4 main() : COLOR { return mul(a, z).xyxy; }";
    let compiler = FunctionCompiler::new(source.as_bytes(), "case.hlsl", &CompileOptions::new()).unwrap();
    let shader = compiler.compile_shader("main", Profile::Ps2_0).unwrap().into_function();
    let written = write_shader(&shader, &WriteOptions::new()).unwrap();
    let table = ConstantTable::from_bytecode(&written.to_words()).unwrap();
    assert_eq!(table.constants().iter().map(|entry| &*entry.name).collect::<Vec<_>>(), ["a", "z"]);
    let defaults: Vec<_> = table.defaults().map(|(_, words)| words).collect();
    assert_eq!(defaults, [[1., 3., 0., 0., 2., 4., 0., 0.].map(f32::to_bits)]);
}

fn single(source: &str) -> Vec<u32> {
    let compiler = FunctionCompiler::new(source.as_bytes(), "case.hlsl", &CompileOptions::new()).unwrap();
    let shader = compiler.compile_shader("main", Profile::Ps2_0).unwrap().into_function();
    write_shader(&shader, &WriteOptions::new()).unwrap().to_words()
}

#[test]
fn an_initialiser_of_zero_is_a_default_too() {
    let words = single(
        "float a, b = 0; float4 main(uniform float c, uniform float d = 0) : COLOR { return a + b + c + d; }",
    );
    let table = ConstantTable::from_bytecode(&words).unwrap();
    let has_default =
        |entry: &&crate::ir::ConstantEntry| table.defaults().any(|(at, _)| at == entry.registers);
    assert_eq!(
        table.constants().iter().filter(has_default).map(|entry| &*entry.name).collect::<Vec<_>>(),
        ["$d", "b"]
    );
}

#[test]
fn a_sampler_has_the_type_that_it_is_read_as() {
    let words = single(
        "sampler a : register(s2); sampler1D b; sampler c, s; Texture2D t;
        float4 main(float2 uv : TEXCOORD) : COLOR {
            return tex1D(a, uv.x) + tex1D(b, uv.x) + tex1D(c, uv.x) + tex2D(c, uv) + t.Sample(s, uv);
        }",
    );
    // The table follows the version, the comment's first word and its tag.
    let table = &words[3..];
    let halves = |word: u32| [word & 0xFFFF, word >> 16];
    let rows = table[7..].as_chunks::<5>().0[..table[3] as usize].iter().map(|&[_, _, length, ty, _]| {
        let ([_, base], [_, columns]) = (halves(table[ty as usize / 4]), halves(table[ty as usize / 4 + 1]));
        [base, columns, halves(length)[1]]
    });
    // Each `D3DXPARAMETER_TYPE`, its columns, and the mark of a reserved register.
    assert_eq!(rows.collect::<Vec<_>>(), [[11, 1, 10], [11, 1, 0], [12, 1, 0], [7, 4, 0]]);
}

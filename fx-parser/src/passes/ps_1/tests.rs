use crate::back::eval::{Constants, Evaluator, Host, TextureRead};
use crate::binary::{WriteOptions, write_effect, write_shader};
use crate::ir::{Profile, Semantic, Shader, StageValue};
use crate::{CompileOptions, FunctionCompiler, compile};

/// Every input is (0.5, 3, -2, 4). A texel is its coordinates and its stage, and stage 2 is projected by w.
struct Pixel([f32; 4]);

impl Host for Pixel {
    fn input(&mut self, _: Semantic) -> [f32; 4] {
        [0.5, 3.0, -2.0, 4.0]
    }

    fn texture_stage(&mut self, stage: u8, _: StageValue) -> [f32; 4] {
        if stage == 2 { [0.0, 0.0, 1.0, 0.0] } else { [0.0, 0.0, 0.0, 1.0] }
    }

    fn sample(&mut self, read: &TextureRead) -> [f32; 4] {
        [read.coordinates[0], read.coordinates[1], read.slot.into(), 1.0]
    }

    fn output(&mut self, _: Semantic, value: [f32; 4]) {
        self.0 = value;
    }
}

fn source(body: &str) -> String {
    format!(
        "float4 gain; float2x2 m; sampler a, b, placed : register(s3); float4 tint(float4 c, float4 by) {{ return c * (by / 8); }}
        float4 main(float4 t0 : TEXCOORD0, float4 t1 : TEXCOORD1, float4 t2 : TEXCOORD2) : COLOR {{ {body} }}"
    )
}

fn legacy() -> CompileOptions {
    CompileOptions::new().legacy_pixel_shaders(true)
}

fn effect(profile: &str, body: &str, options: &CompileOptions) -> crate::ir::Effect {
    let text = format!("{} technique {{ pass {{ PixelShader = compile {profile} main(); }} }}", source(body));
    compile(text.as_bytes(), "case.fx", options).unwrap_or_else(|errors| panic!("{errors}")).into_effect()
}

/// Every constant register holds (4, -4, 0.5, 2).
fn colour(shader: &Shader) -> [f32; 4] {
    let (mut pixel, floats) = (Pixel([f32::NAN; 4]), [[4.0, -4.0, 0.5, 2.0]; 8]);
    Evaluator::default()
        .run(&shader.program, &Constants { floats: &floats, ..Constants::default() }, &mut pixel)
        .unwrap();
    pixel.0
}

fn drawn(profile: &str, body: &str) -> [f32; 4] {
    colour(&effect(profile, body, &legacy()).shaders.as_slice()[0].shader)
}

#[test]
fn what_a_preshader_gives_is_clamped() {
    for (body, expected) in [
        ("return gain * t0.x;", [0.5, -0.5, 0.25, 0.5]),
        ("return gain;", [1.0, -1.0, 0.5, 1.0]),
        ("float4 c = gain; c *= t0.x; return c;", [0.5, -0.5, 0.25, 0.5]),
        ("float4 c = gain / 8; return c * t0.x;", [0.25, -0.25, 0.03125, 0.125]),
        ("return tint(t0.x, gain);", [0.25, -0.25, 0.03125, 0.125]),
        ("return t0.x / gain;", [0.125, -0.125, 0.5, 0.25]),
        ("return mul(t0.xx * float2(1, 0), m).xyxy;", [0.5; 4]),
        ("return t0.x * 4;", [2.0; 4]),
    ] {
        assert_eq!([drawn("ps_1_1", body), drawn("ps_1_4", body)], [expected; 2], "{body}");
    }
}

#[test]
fn a_single_shader_has_no_preshader() {
    let compiler = FunctionCompiler::new(
        source("return tint(tex2D(a, t2.xy).w, gain);").as_bytes(),
        "a.hlsl",
        &legacy(),
    );
    let shader = compiler.unwrap().compile_shader("main", Profile::Ps1_1).unwrap().into_function();
    let binary =
        Shader::from_bytecode(&write_shader(&shader, &WriteOptions::new()).unwrap().to_words()).unwrap();
    assert_eq!([colour(&shader.code), colour(&binary)], [[0.125, -0.125, 0.0625, 0.125]; 2]);
}

#[test]
fn a_coordinate_is_clamped_as_a_colour_but_not_as_an_address() {
    assert_eq!(drawn("ps_1_3", "return t1.xyzx;"), [0.5, 1.0, 0.0, 0.5]);
    assert_eq!(drawn("ps_1_3", "return tex2D(a, t0.xy) + t1.y;"), [1.5, 4.0, 1.0, 2.0]);
    assert_eq!(drawn("ps_1_4", "return t1.xyzx;"), [0.5, 3.0, -2.0, 0.5]);
}

#[test]
fn the_coordinate_names_the_stage() {
    for (body, stage) in [
        ("return tex2D(a, t1.xy);", 1.0),
        ("return tex2D(a, t1.xy) - tex2D(b, t0.xy);", 1.0),
        ("return tex2D(placed, t1.xy);", 3.0),
        ("return tex2D(a, tex2D(b, t1.xy).wx);", 2.0),
        ("float3 n = tex2D(b, t0.xy).xyz; return tex2D(a, float2(dot(t1.xyz, n), dot(t2.xyz, n)));", 2.0),
    ] {
        assert_eq!(drawn("ps_1_1", body)[2], stage, "{body}");
    }
    assert_eq!(drawn("ps_1_4", "return tex2D(a, t1.xy);")[2], 0.0);
}

#[test]
fn a_binary_projects_as_its_passes_say() {
    for (passes, expected) in [
        ("pass { TextureTransformFlags[2] = Projected; PixelShader = <Shader>; }", [0.125, 0.75]),
        ("pass { TextureTransformFlags[2] = Projected | Count3; PixelShader = <Shader>; }", [-0.25, -1.5]),
        ("pass { TextureTransformFlags[1] = Projected; PixelShader = <Shader>; }", [0.5, 3.0]),
        (
            "pass { TextureTransformFlags[2] = Projected; PixelShader = <Shader>; } pass { PixelShader = <Shader>; }",
            [0.5, 3.0],
        ),
    ] {
        let code = source("return tex2D(a, t2.xy);");
        let text = format!("{code} pixelshader Shader = compile ps_1_1 main(); technique {{ {passes} }}");
        let effect = compile(text.as_bytes(), "case.fx", &legacy()).unwrap().into_effect();
        let written = write_effect(&effect, &WriteOptions::new()).unwrap();
        let binary = compile(written.bytes(), "case.fxb", &legacy()).unwrap().into_effect();
        assert_eq!(colour(&binary.shaders.as_slice()[0].shader)[..2], expected, "{passes}");
    }
}

#[test]
fn the_programs_own_flags_project_in_all_but_a_binary() {
    let effect = effect("ps_1_1", "return tex2D(a, t2.xy);", &legacy());
    assert_eq!(colour(&effect.shaders.as_slice()[0].shader), [0.125, 0.75, 2.0, 1.0]);
    let written = write_effect(&effect, &WriteOptions::new()).unwrap();
    let binary = compile(written.bytes(), "case.fxb", &legacy()).unwrap().into_effect();
    assert_eq!(colour(&binary.shaders.as_slice()[0].shader), [0.5, 3.0, 2.0, 1.0]);
    assert_eq!(drawn("ps_1_1", "return tex2Dproj(a, t2);"), [0.125, 0.75, 2.0, 1.0]);
}

#[test]
fn nothing_else_changes() {
    let body = "return gain * tex2D(a, t1.xy) + t0;";
    assert_eq!(effect("ps_2_0", body, &legacy()), effect("ps_2_0", body, &CompileOptions::new()));
    let usual = effect("ps_1_1", body, &CompileOptions::new());
    assert_eq!(colour(&usual.shaders.as_slice()[0].shader), [2.5, -9.0, -2.0, 6.0]);
}

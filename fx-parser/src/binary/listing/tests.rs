use super::*;
use crate::binary::{WriteOptions, write_effect, write_shader};
use crate::ir::Profile;
use crate::{CompileOptions, FunctionCompiler, assemble_shader, compile};

#[test]
fn numbers_are_printed_as_microsofts_c_library_does() {
    for (value, text) in [
        (0.0, "0"),
        (-0.0, "-0"),
        (100.0, "100"),
        (0.26, "0.25999999"),
        (0.000_260_416_68, "0.00026041668"),
        (1e-5, "9.99999975e-006"),
        (-1e20, "-1.00000002e+020"),
        (1e9, "1e+009"),
        (0.500_976_56, "0.500976563"),
        (f32::INFINITY, "1.#INF"),
    ] {
        assert_eq!(general(f64::from(value), EXACT_DIGITS), text);
    }
    assert_eq!(general(0.999_999_9, 6), "1");
}

#[test]
fn a_shader_is_listed_under_its_parameters_and_assembles_again() {
    let source = b"
        struct Lamp { float4 colour; row_major float2x4 turn; };
        Lamp Lamps[2] : register(c2); float4 Tint : register(c0) = {1, 0.5, 0, 1}; sampler2D ALongNameForOne;
        float4 main(float2 at : TEXCOORD) : COLOR { return tex2D(ALongNameForOne, at) * Tint + Lamps[1].colour; }";
    let compiler = FunctionCompiler::new(source, "a.hlsl", &CompileOptions::new()).unwrap();
    let function = compiler.compile_shader("main", Profile::Ps2_0).unwrap().into_function();
    let words = write_shader(&function, &WriteOptions::new()).unwrap().to_words();
    let text = shader(&words, Options { comments: "// mine", defaults: true }).unwrap();
    let lines: Vec<_> = text.lines().skip(2).map(str::trim_end).collect();
    let expected = "\
// mine
//
// Parameters:
//
//   sampler2D ALongNameForOne;
//
//   struct
//   {
//       float4 colour;
//       row_major float2x4 turn;
//
//   } Lamps[2];
//
//   float4 Tint;
//
//
// Registers:
//
//   Name            Reg   Size
//   --------------- ----- ----
//   Tint            c0       1
//   Lamps           c2       4
//   ALongNameForOne s0       1
//
//
// Default values:
//
//   Tint
//     c0   = { 1, 0.5, 0, 1 };
//

    ps_2_0
";
    assert!(lines.join("\n").starts_with(expected), "{text}");
    assert!(text.contains(" instruction slots used (1 texture, "), "{text}");
    assemble_shader(text.as_bytes(), "a.asm", &CompileOptions::new()).unwrap();
}

#[test]
fn a_pass_shows_the_shader_that_the_defaults_choose() {
    let source = b"
        int Choice = 1; float Gain;
        float4 Paint(uniform float shade) : COLOR { return shade; }
        float4 Place(float4 at : POSITION) : POSITION { return at * sin(Gain); }
        PixelShader Painters[2] = { compile ps_2_0 Paint(0.25), compile ps_2_0 Paint(0.75) };
        technique Both { pass First { PixelShader = (Painters[Choice]); } pass { VertexShader = compile vs_2_0 Place(); } }";
    let options = CompileOptions::new();
    let written = write_effect(compile(source, "a.fx", &options).unwrap().effect(), &WriteOptions::new());
    let text = effect(compile(written.unwrap().bytes(), "a.fxb", &options).unwrap().effect(), false);
    let (parameters, passes) = text.split_once("technique Both\n{\n    pass First\n    {\n").unwrap();
    assert!(parameters.starts_with("pixelshader Painters[2] = \n{\n//listing for: Painters[0]\nasm {\n"));
    assert!(
        passes
            .starts_with("        //No embedded vertex shader\n        pixelshader = \n            asm {\n")
    );
    assert!(passes.contains("0.75") && !passes.contains("0.25"), "{text}");
    assert!(passes.contains("                preshader\n                sin "), "{text}");
}

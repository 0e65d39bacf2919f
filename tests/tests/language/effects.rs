//! What surrounds the code: annotations, semantics and the techniques of later versions.

use fx_parser::ir::{ObjectValue, Profile, Space, StateValue};
use fx_parser::{CompileOptions, FunctionCompiler};

use crate::{check_with, compile, with_main};

const LATER: &str = r#"
    float4 bits() : SV_Target { return asuint(1.0); }
    technique10 Later <string Script = "Pass=p0;"; float2 Size = {1, 2};> {
        pass p0 { SetPixelShader(CompileShader(ps_4_0, bits())); }
    }"#;

#[test]
fn what_only_an_annotated_technique10_uses_is_left_out() {
    check_with(LATER, "return one;", [1.0; 4]);
}

#[test]
fn one_function_compiles_beside_those_for_direct3d_10() {
    let source = with_main(LATER, "return 1;") + "technique {}";
    let compiler = FunctionCompiler::new(source.as_bytes(), "case.fx", &CompileOptions::new()).unwrap();
    assert_eq!(compiler.functions().collect::<Vec<_>>(), ["main"]);
    compiler.compile_shader("main", Profile::Ps2_0).unwrap();
}

#[test]
fn a_shader_in_an_annotation_is_compiled() {
    let source = with_main("", "return 1;") + "float x <PixelShader shader = compile ps_2_0 main();>;";
    let effect = compile(&source).unwrap();
    let annotation = &effect.parameters.as_slice()[1].annotations[0];
    assert!(matches!(annotation.value.objects[..], [ObjectValue::Shader(Some(_))]));
}

#[test]
fn a_field_can_be_centroid() {
    let source = "struct In { centroid float4 uv : TEXCOORD1; }; float4 main(In i) : COLOR { return i.uv; }";
    let effect = compile(source).unwrap();
    let variables = effect.shaders.as_slice()[1].shader.program.module.variables.as_slice();
    assert!(variables.iter().any(|each| matches!(each.space, Space::Input { centroid: true, .. })));
}

#[test]
fn an_unknown_semantic_matters_only_on_an_input_that_is_read() {
    let source = |read| {
        format!(
            "struct In {{ float4 a : TEXCOORD; float4 b : WIND; }}; float4 main(In i, float c : SIZE) : COLOR {{ return {read}; }}"
        )
    };
    let effect = compile(&source("i.a")).unwrap();
    let variables = effect.shaders.as_slice()[1].shader.program.module.variables.as_slice();
    assert_eq!(variables.iter().filter(|each| matches!(each.space, Space::Input { .. })).count(), 1);
    assert!(compile(&source("i.b")).unwrap_err().to_string().contains("WIND0 cannot be an input"));
    assert!(compile(&source("c")).unwrap_err().to_string().contains("SIZE0 cannot be an input"));
}

#[test]
fn a_state_keyword_can_start_with_a_digit() {
    let effect = compile(&with_main("technique { pass { VertexBlend = 2Weights; } }", "return 0;")).unwrap();
    assert!(
        matches!(&effect.techniques[0].passes[0].states[0].value, StateValue::Constant(words) if words[..] == [2])
    );
}

#[test]
fn fragments_are_passed_over() {
    let fragments = "void part(out float4 c : r_Color) { c = 2; }
        pixelfragment Part = compile_fragment ps_2_0 part(); vertexfragment Other = asm_fragment { vs_1_1 };";
    check_with(fragments, "return one;", [1.0; 4]);
}

#[test]
fn letters_after_the_number_of_a_register_are_passed_over() {
    let effect = compile(&with_main("float4 tint : register(c7f);", "return tint;")).unwrap();
    assert_eq!(effect.shaders.as_slice()[1].shader.program.constants[0].registers.start, 7);
}

//! Passes whose shaders are `asm` blocks.

use super::*;

#[test]
fn a_matrix_parameter_gives_each_register_a_column() {
    let (device, _effect) = open(
        "float2x2 m = {1, 2, 3, 4};
        technique { pass { VertexShaderConstant[0] = <m>; VertexShader = asm { vs.1.1 m4x4 oPos, v0, c0 }; } }",
    );
    assert_eq!(registers(&device, Stage::Vertex, 0), [[1., 3., 0., 0.], [2., 4., 0., 0.], UNTOUCHED]);
}

#[test]
fn a_software_shader_may_define_constants_past_those_of_the_device() {
    let (_device, mut effect) = load(
        "technique T { pass { VertexShader = asm { vs_3_sw def c256, 1, 1, 1, 1 dcl_position o0 mov o0, c256 }; } }",
    );
    effect.validate_technique("T").unwrap();
}

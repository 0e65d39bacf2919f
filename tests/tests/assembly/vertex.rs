//! Vertex shaders' arithmetic and addressing.

use super::Pass;

const NUMBERS: &str = "def c0, 3, 0, -4, 2.5 | def c1, 1, 2, 3, 4 | def c2, 0, 1, 0, 0 | def c3, 0, 0, 1, 0 | def c4, 1, 1, 1, 1";

#[track_caller]
fn computes(profile: &str, code: &str, expected: [f32; 4]) {
    Pass::vertex(profile, NUMBERS, &format!("mov r0, c4 | mov r1, c0 | {code} | mov oT0, r0"))
        .gives(expected);
}

#[test]
fn scalar_instructions_ignore_the_sign() {
    computes(
        "vs_2_0",
        "rsq r0.x, c0.z | log r0.y, c0.z | pow r0.z, r1.z, c1.y | rcp r0.w, c0.z",
        [0.5, 2.0, 16.0, -0.25],
    );
    // In HLSL, an odd exponent would keep it.
    computes("vs_2_0", "pow r0, c0.z, c1.z", [64.0; 4]);
}

#[test]
fn expp_splits_its_operand_only_in_model_1() {
    computes("vs_1_1", "expp r0, c0.w", [4.0, 0.5, 5.657, 1.0]);
    computes("vs_2_0", "expp r0, c0.w", [5.657; 4]);
}

#[test]
fn geometry_instructions() {
    computes("vs_2_0", "nrm r0, c0", [0.6, 0.0, -0.8, 0.5]);
    computes("vs_2_0", "mul r1, r1, c2 | nrm r0.xyz, r1", [0.0, 0.0, 0.0, 1.0]);
    computes("vs_2_0", "crs r0.xyz, r1, c1", [8.0, -13.0, 6.0, 1.0]);
    computes("vs_2_0", "sgn r0, c0, r2, r3", [1.0, 0.0, -1.0, 1.0]);
    computes("vs_1_1", "dst r0, r1.wwzz, c1", [1.0, 5.0, -4.0, 4.0]);
    computes("vs_1_1", "lit r0, c1.xyzz", [1.0, 1.0, 8.0, 1.0]);
    computes("vs_1_1", "lit r0, c0.zxxx", [1.0, 0.0, 0.0, 1.0]);
    computes("vs_1_1", "m4x4 r0, r1, c1", [1.0, 0.0, -4.0, 1.5]);
    computes("vs_1_1", "m3x2 r0.xy, r1, c1", [-9.0, 0.0, 1.0, 1.0]);
    Pass::vertex("vs_3_0", NUMBERS, "mov r0, c4 | sincos r0.xy, c1.x | mov r0.z, c4 | mov o1, r0")
        .gives([0.5403, 0.8415, 1.0, 1.0]);
}

#[test]
fn an_address_is_rounded_down_in_model_1_and_to_nearest_later() {
    let head = "def c0, 1.6, 0, 0, 0 | def c5, 5, 5, 5, 5 | def c6, 6, 6, 6, 6";
    Pass::vertex("vs_1_1", head, "mov a0.x, c0.x | mov oT0, c[a0.x + 4]").gives([5.0; 4]);
    Pass::vertex("vs_2_0", head, "mova a0.y, c0.x | mov oT0, c[a0.y + 4]").gives([6.0; 4]);
    Pass::vertex("vs_2_0", head, "mova a0.x, -c0.x | mov oT0, c[a0.x + 7]").gives([5.0; 4]);
}

#[test]
fn an_indexed_constant_is_the_shaders_then_the_devices_then_zero() {
    for (index, expected) in [(3, 30.0), (4, 4.0), (255, 9.0), (256, 0.0), (-1, 0.0)] {
        Pass::vertex(
            "vs_2_0",
            &format!("def c0, {index}, 0, 0, 0 | def c3, 30, 30, 30, 30"),
            "mova a0.x, c0.x | mov oT0, c[a0.x]",
        )
        .with("VertexShaderConstant1[3] = float4(3, 3, 3, 3); VertexShaderConstant1[4] = float4(4, 4, 4, 4);")
        .with("VertexShaderConstant1[255] = float4(9, 9, 9, 9);")
        .gives([expected; 4]);
    }
}

#[test]
fn outputs_can_be_indexed() {
    let vertex = format!(
        "vs_3_0 | {NUMBERS} | defi i0, 2, 1, 1, 0 | dcl_position v0 | dcl_position o0 | dcl_texcoord0 o1 | dcl_texcoord1 o2
        mov o0, v0 | loop aL, i0 | mov o[aL], c[aL] | endloop"
    );
    Pass::new(&vertex, "ps_3_0 | dcl_texcoord0 v0 | dcl_texcoord1 v1 | mov r0, v0 | sub oC0, r0, v1")
        .gives([1.0, 1.0, 3.0, 4.0]);
}

#[test]
fn the_square_root_of_zero_is_zero() {
    computes("vs_2_0", "rsq r0.x, c0.y | rcp r0.x, r0.x | slt r0, -r0.x, r0.x", [0.0; 4]);
}

#[test]
fn zero_times_a_negative_power_of_zero_is_zero() {
    computes("vs_2_0", "log r0.x, c0.y | exp r0.x, -r0.x | mad r0, r0.x, c0.y, c0.x", [3.0; 4]);
}

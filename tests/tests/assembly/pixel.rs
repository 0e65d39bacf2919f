//! Pixel shaders' arithmetic, registers and texture reads.

use super::{Pass, texel};

#[test]
fn ps_1_constants_are_clamped_and_later_ones_are_not() {
    let constant = "PixelShaderConstant1[1] = float4(3, -3, 0.5, 0);";
    Pass::pixel("ps_1_1 | def c0, -2, 2, 0, 2 | sub_d2 r0, c1, c0", &[])
        .with("PixelShaderConstant1[1] = float4(0.5, 3, 0.5, 3);")
        .gives([0.75, 0.0, 0.25, 0.0]);
    Pass::pixel("ps_2_0 | mov oC0, c1", &[]).with(constant).gives([3.0, -3.0, 0.5, 0.0]);
}

#[test]
fn co_issued_instructions_both_read_before_either_writes() {
    let code = "ps_1_1 | def c0, 0.1, 0.2, 0.3, 0.9 | mov r0, c0 | mov r0.rgb, r0.a | +mov r0.a, r0.b";
    Pass::pixel(code, &[]).gives([0.9, 0.9, 0.9, 0.3]);
}

#[test]
fn cnd_wants_more_than_a_half_and_cmp_at_least_zero() {
    let head = "ps_1_4 | def c0, -0.5, 0.5, 0, 0.6 | def c1, 0.25, 0.25, 0.25, 0.25 | def c2, 1, 1, 1, 1 | mov r1, c0";
    Pass::pixel(&format!("{head} | cnd r0, r1, c1, c2"), &[]).gives([1.0, 1.0, 1.0, 0.25]);
    Pass::pixel(&format!("{head} | cmp r0, r1, c1, c2"), &[]).gives([1.0, 0.25, 0.25, 0.25]);
}

#[test]
fn texkill_looks_at_w_from_model_2_on() {
    let old = "ps_1_1 | def c0, 1, 1, 1, 1 | texkill t0 | mov r0, c0";
    let new = "ps_2_0 | def c0, 1, 1, 1, 1 | dcl t0 | texkill t0 | mov oC0, c0";
    Pass::pixel(old, &[[0.0, 1.0, 1.0, -1.0]]).gives([1.0; 4]);
    Pass::pixel(old, &[[1.0, 1.0, -0.1, 1.0]]).gives([0.0; 4]);
    Pass::pixel(new, &[[0.0, 1.0, 1.0, -1.0]]).gives([0.0; 4]);
    Pass::pixel(new, &[[0.0, 1.0, 1.0, 1.0]]).gives([1.0; 4]);
}

#[test]
fn each_kind_of_read_finds_its_texel() {
    let pass = |read| {
        let head = "ps_3_0 | def c0, 0, 0, 0, 0 | dcl_texcoord0 v0 | dcl_2d s2 | mov r1, c0";
        Pass::pixel(&format!("{head} | {read} | mov oC0, r0"), &[[0.52, 0.92, 0.0, 2.0]])
            .with("Texture[2] = <Ramp>;")
    };
    for read in ["texld r0, v0, s2", "texldb r0, v0, s2", "texldl r0, v0, s2", "texldd r0, v0, s2, r1, r1"] {
        pass(read).gives(texel(5, 9));
    }
    pass("texldp r0, v0, s2").gives(texel(2, 4));
    let [r, g, b, a] = texel(9, 5);
    pass("texld r0, v0.yxzw, s2.wzyx").gives([a, b, g, r]);
}

#[test]
fn position_facing_and_derivatives_count_from_the_top_left() {
    let head = "ps_3_0 | def c0, 0, 1, -1, 3 | dcl vPos.xy | dcl vFace";
    let code =
        "mov r0.xy, vPos | mul r1.xy, r0, c0.w | dsy r0.z, r1.y | cmp r0.w, vFace, c0.y, c0.z | mov oC0, r0";
    Pass::pixel(&format!("{head} | {code}"), &[]).gives([2.0, 1.0, 3.0, 1.0]);
}

#[test]
fn depth_can_be_written() {
    Pass::pixel("ps_2_0 | def c0, 1, 0.7, 0, 0 | mov r0, c0.x | mov oC0, r0 | mov oDepth, c0.y", &[])
        .gives_depth(0.7);
}

#[test]
fn semantics_share_a_register_and_meet_by_name() {
    let vertex = "vs_3_0 | def c0, 1, 2, 3, 4 | dcl_position v0 | dcl_position o0
        dcl_texcoord3 o1.xy | dcl_normal o1.zw | mov o0, v0 | mov o1, c0";
    Pass::new(vertex, "ps_3_0 | dcl_normal v0.zw | dcl_texcoord3_centroid v5.xy | mov r0.xy, v0.wzww | mov r0.zw, v5.xxxy | mov oC0, r0")
        .gives([4.0, 3.0, 1.0, 2.0]);
    Pass::new(vertex, "ps_3_0 | dcl_texcoord3 v2.xy | dcl_normal v2.zw | mov oC0, v2.wxzy")
        .gives([4.0, 1.0, 3.0, 2.0]);
}

#[test]
fn inputs_can_be_indexed() {
    let code = "ps_3_0 | defi i0, 2, 0, 1, 0 | def c0, 0, 0, 0, 0 | dcl_texcoord0 v0 | dcl_texcoord1 v1 | dcl_texcoord2 v2
        mov r0, c0 | loop aL, i0 | add r0, r0, v1[aL] | endloop | mov oC0, r0";
    Pass::pixel(code, &[[100.0; 4], [1.0, 2.0, 3.0, 4.0], [10.0; 4]]).gives([11.0, 12.0, 13.0, 14.0]);
}

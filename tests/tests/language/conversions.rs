//! What converts in an assignment converts in arguments, conditions and targets too.

use crate::{check, check_with};

#[test]
fn lit_cuts_down_a_pair_of_vectors() {
    check(
        "return lit(float4(0.25, 9, 9, 9) * one, float3(0.5, 9, 9), float2(2, 9));",
        [1.0, 0.25, 0.25, 1.0],
    );
}

#[test]
fn a_scalar_output_spreads_over_its_argument() {
    check_with("void f(out float x) { x = one / 4; }", "float4 v; f(v); return v;", [0.25; 4]);
    check_with(
        "void f(inout int x) { x += one; }",
        "float4 v = {1.5, 5, 6, 7}; f(v.xyz); return v;",
        [2.0, 2.0, 2.0, 7.0],
    );
    check_with("void f(out float x) { x = one; }", "float2x2 m; f(m); return float4(m);", [1.0; 4]);
}

#[test]
fn an_overload_that_fills_its_argument_beats_one_that_spreads() {
    let overloads = "void f(out float x) { x = 1; } void f(out int4 x) { x = int4(1, 2, 3, 4); }";
    check_with(overloads, "float4 v; f(v); return v;", [1.0, 2.0, 3.0, 4.0]);
    check_with(
        "float modf(float x, out float whole) { whole = 9; return 9; }",
        "float2 whole; float2 rest = modf(float2(1.5, 2.25) * one, whole); return float4(whole, rest);",
        [1.0, 2.0, 0.5, 0.25],
    );
}

#[test]
fn a_wide_condition_is_cut_down() {
    check("return float4(float4(one, 0, 1, 0) ? float3(1, 2, 3) : -1, 9);", [1.0, -1.0, 3.0, 9.0]);
    check(
        "float3x3 test = {one, 0, 0, 0, 1, 0, 0, 0, 0}; float2x2 m = {1, 2, 3, 4}; return float4(test ? m : -m);",
        [1.0, -2.0, -3.0, 4.0],
    );
}

#[test]
fn a_part_of_a_cast_can_be_assigned_to() {
    check("float4 v = one; ((float3)v).z = 5; ((float2)v)[1] += 2; return v;", [1.0, 3.0, 5.0, 1.0]);
    check("float4 v = one / 2; ((int4)v).yw = 2.75; (float1)(float3)v = 7; return v;", [7.0, 2.0, 0.5, 2.0]);
    check(
        "float4x4 m = one; for (int i = 0; i < 2; i++) ((float3x3)m)[i] = 2; ((float2x2)m)._21_12 = 3; \
         return m[1] + m[0] * 10;",
        [23.0, 32.0, 22.0, 11.0],
    );
    check_with(
        "void f(out float x) { x = 4; }",
        "float4 v = one; f(((float2)v).y); return v;",
        [1.0, 4.0, 1.0, 1.0],
    );
}

#[test]
fn a_cast_struct_or_array_is_its_leading_part() {
    check_with(
        "struct Short { float a, b; }; struct Long { float a, b; float2 c; };",
        "Long v = (Long)one; Short s = {2, 3}; (Short)v = s; ((Short)v).b *= 2; return float4(v.a, v.b, v.c);",
        [2.0, 6.0, 1.0, 1.0],
    );
    check(
        "float2 a[2] = {one, 1, 1, 1}; (float3)a = float3(2, 3, 4); ((float2[1])a)[0].y = 5; return float4(a[0], a[1]);",
        [2.0, 5.0, 4.0, 1.0],
    );
}

#[test]
fn a_part_of_a_matrix_swizzle_can_be_assigned_to() {
    check("float2x2 m = one; m._11_22.y = 2; m._12_21[0] = 3; return float4(m);", [1.0, 3.0, 1.0, 2.0]);
}

#[test]
fn a_short_is_an_int() {
    check(
        "short2 v = float2(2.5, -3.5) * one; float short = 4; return float4(v, short, 0);",
        [2.0, -3.0, 4.0, 0.0],
    );
}

use crate::{check, check_with};

#[test]
fn mul_takes_every_pair_of_shapes() {
    let values = "static float2x3 m = {1, 2, 3, 4, 5, 6}; static int2x3 n = m; static float1x2 r = {1, 2}; static float3x1 c = {1, 2, 3};";
    check_with(
        values,
        "return float4(mul(float2(1, 2) * one, m), mul(c._11_21 * one, r[0]));",
        [9.0, 12.0, 15.0, 5.0],
    );
    check_with(
        values,
        "return float4(mul(m, float4(1, 2, 3, 99) * one), mul(n, c * one));",
        [14.0, 32.0, 14.0, 32.0],
    );
    check_with(values, "return float4(mul(r * one, m), mul(r, float2(3, 4)));", [9.0, 12.0, 15.0, 11.0]);
    check_with(values, "return float4(mul(m * one, transpose(m)));", [14.0, 32.0, 32.0, 77.0]);
}

#[test]
fn results_come_through_out_arguments() {
    check(
        "float x = -2.75 * one; int whole; float e; float f = modf(x, whole); float m = frexp(12 * one, e); return float4(f, whole, m, e);",
        [-0.75, -2.0, 0.75, 4.0],
    );
    check(
        "float4 v = radians(30 * one); sincos(v.x, v.x, v.y); return float4(v.xy, 0, 0);",
        [0.5, 0.866_025_4, 0.0, 0.0],
    );
}

#[test]
fn formulas_match_their_documentation() {
    check(
        "return float4(log10(1000 * one), ldexp(3, 2 * one), rcp(4 * one), mad(2, 3, one));",
        [3.0, 12.0, 0.25, 7.0],
    );
    check("return dst(float4(9, 2, 3, 9) * one, float4(9, 4, 9, 5));", [1.0, 8.0, 3.0, 5.0]);
    check("return D3DCOLORtoUBYTE4(float4(1, 2, 3, 255) / 255 * one);", [3.0, 2.0, 1.0, 255.0]);
    check(
        "return float4(fmod(-7.5 * one, 2), sign(-one), isfinite(one), determinant(float2x3(1, 2, 9, 3, 4, 9) * one));",
        [-1.5, -1.0, 1.0, -2.0],
    );
}

#[test]
fn arithmetic_is_direct3ds_and_not_ieees() {
    check(
        "float zero = one - 1; return float4(pow(-2 * one, 2), sqrt(-4 * one), zero / zero, log2(-8 * one));",
        [4.0, 2.0, 0.0, 3.0],
    );
    check("return float4(normalize((one - 1).xx), round(float2(-0.5, 2.5) * one));", [0.0, 0.0, 0.0, 3.0]);
}

#[test]
fn any_and_all_reach_every_component() {
    check(
        "float2x2 m = {0, 0, 0, one}; return float4(any(m), all(m), all(m + 1), any(m[0]));",
        [1.0, 0.0, 1.0, 0.0],
    );
}

#[test]
fn the_sas_header_inverts_matrices() {
    let declarations =
        "#include <sas\\sas.fxh>\nfloat4x4 m = {2, 1, 0, 3, 0, 1, 4, 1, 5, 0, 1, 2, 1, 2, 3, 7};";
    check_with(declarations, "return mul(mul(float4(1, 2, 3, 4), m), inverse(m));", [1.0, 2.0, 3.0, 4.0]);
}

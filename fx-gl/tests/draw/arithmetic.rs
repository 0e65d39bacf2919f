//! Arithmetic where GLSL differs. Operands come from registers, so that no compiler folds them.

use super::*;

/// It must not matter whether the shader computes it, or a preshader.
#[track_caller]
fn assert_value(globals: &str, expression: &str, expected: Color) {
    let (device, source) = (device(), format!("{globals} float4 ps() : COLOR {{ return {expression}; }}"));
    for options in [EffectOptions::new().no_preshaders(), EffectOptions::new()] {
        clear(&device);
        leave_pass(&mut effect(&device, &options, 3, &source, ""));
        fill(&device, 0.5);
        assert_pixel(&device, [0, 0], expected);
    }
}

#[test]
fn zero_times_a_would_be_infinity_is_zero() {
    let zero = "float z; float3 v;";
    assert_value(zero, "float4(z / z, z * rsqrt(z), z * log(z), normalize(v).x) + 1", WHITE);
    assert_value(
        zero,
        "float4(pow(z, z), z * pow(z, z - 1), pow(z, z + 2), fmod(z, z))",
        [1.0, 0.0, 0.0, 0.0],
    );
}

#[test]
fn roots_powers_and_logarithms_ignore_the_sign() {
    assert_value("float x = -4;", "float4(sqrt(x), rsqrt(x), pow(x, 1.5), log2(x))", [2.0, 0.5, 8.0, 2.0]);
}

#[test]
fn division_truncates_and_remainders_follow_the_dividend() {
    assert_value("int a = -7, b = 2;", "float4(a / b, a % b, -a % -b, a / (b - 2))", [-3.0, -1.0, 1.0, 0.0]);
    assert_value("float2 a = { -7.5, 7.5 };", "float4(a % 2, a % -2)", [-1.5, 1.5, -1.5, 1.5]);
}

#[test]
fn bounds_may_cross() {
    let expression = "float4(clamp(x, 2 * x, 0), smoothstep(4 * x, 0, x), 0, 0)";
    assert_value("float x = 0.25;", expression, [0.0, 0.84375, 0.0, 0.0]);
}

#[test]
fn both_majorities_multiply_alike() {
    for majority in ["row_major", "column_major"] {
        let globals = format!("{majority} float2x3 m = {{ 1, 2, 3, 4, 5, 6 }}; float3 v = {{ 1, 10, 100 }};");
        assert_value(&globals, "float4(mul(v.xy, m), m[1].z)", [41.0, 52.0, 63.0, 6.0]);
        assert_value(&globals, "float4(mul(m, v), mul(v.xy, (float2x2)m))", [321.0, 654.0, 41.0, 52.0]);
    }
}

#[test]
fn an_index_outside_an_array_reads_zero() {
    let globals = "float before = 9; float2x2 m[2] = { 1, 2, 3, 4, 5, 6, 7, 8 }; float after = 9; int i = 1;";
    assert_value(
        globals,
        "float4(m[i][1], m[i + 1][0].x, m[-i][1].y) + before - after",
        [7.0, 8.0, 0.0, 0.0],
    );
    let globals = "struct Lamp { float range; float2 at; } lamps[2] = { 1, 2, 3, 4, 5, 6 }; int i = 1;";
    assert_value(
        globals,
        "float4(lamps[i].at, lamps[i + 1].range, lamps[-i].at.y) + 1",
        [6.0, 7.0, 1.0, 1.0],
    );
}

#[test]
fn inverse_sines_are_precise_and_take_what_is_just_past_one() {
    let device = device();
    let code = "float x; float4 ps() : COLOR { return float4(asin(x), acos(x), asin(float2(-x, 0))); }";
    apply(&device, 3, code, "");
    for x in (-18..=18).map(|step| step as f32 / 18.0).chain([1.0001, -1.0001]) {
        device.set_shader_constant_f(fx_runtime::Stage::Pixel, 0, &[[x; 4]]).unwrap();
        fill(&device, 0.5);
        let (found, x) = (device.back_buffer().unwrap().read_rgba().unwrap()[0], x.clamp(-1.0, 1.0));
        let errors = found.iter().zip([x.asin(), x.acos(), -x.asin(), 0.0]).map(|(a, b)| (a - b).abs());
        assert!(errors.clone().all(|error| error < 2e-5), "at {x}: {:?}", errors.collect::<Vec<_>>());
    }
}

#[test]
fn the_angle_of_no_direction_is_zero() {
    let expression = "float4(atan2(z, z), atan2(float2(1, -1), z), atan2(z, z - 1)) / radians(180)";
    assert_value("float z;", expression, [0.0, 0.5, -0.5, 1.0]);
}

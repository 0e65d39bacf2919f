use crate::{check, check_with};

#[test]
fn ints_truncate_toward_zero() {
    check(
        "int a = -7 * one, b = 2 * one; return float4(a / b, a % b, (int)(-2.9 * one), 7 % -b);",
        [-3.0, -1.0, -2.0, 1.0],
    );
}

#[test]
fn unsigned_constants_wrap_at_32_bits() {
    check(
        "return float4(4294967295u + 3u, 1u - 2u, 65536u * 65537u, 7u / 2u);",
        [2.0, 4294967296.0, 65536.0, 3.0],
    );
}

#[test]
fn bools_count_as_ints() {
    check("bool t = one; return float4(t + t, -t, !t, t * 0.5);", [2.0, -1.0, 0.0, 0.5]);
}

#[test]
fn the_longer_operand_is_cut_down() {
    check(
        "return float4(float3(1, 2, 3) * one + float2(10, 20), float1(one) + float2(1, 2));",
        [11.0, 22.0, 2.0, 3.0],
    );
    check("float2x2 m = {1, 2, 3, 4}; return float4(10, 20, 30, 40) * one + m;", [11.0, 22.0, 33.0, 44.0]);
}

#[test]
fn logic_evaluates_every_operand() {
    check(
        "float a = 0, b = 0; bool c = (a = 0) && (b = 5); float d = one ? (a += 2) : (a += 3); return float4(a, b, c, d);",
        [5.0, 5.0, 0.0, 2.0],
    );
}

#[test]
fn operands_keep_the_value_that_they_had() {
    check(
        "float a = one; float b = a + (a = 10); float2 c = float2(a++, a++); return float4(a, b, c);",
        [12.0, 11.0, 10.0, 11.0],
    );
    check_with(
        "static float n; float next() { return ++n; } float now() { return n; }",
        "return float4(now(), next(), now(), next());",
        [0.0, 1.0, 1.0, 2.0],
    );
}

#[test]
fn matrices_of_every_kind_work_by_component() {
    check("int2x2 m = {1, 2, 3, 4}; m = m * m - one; return float4(m);", [0.0, 3.0, 8.0, 15.0]);
    check(
        "float2x2 m = {1, -2, 3, -4}; m *= one; return float4(m > 0 ? m / 2 : abs(m));",
        [0.5, 2.0, 1.5, 4.0],
    );
    check("float4x1 m = {1, 2, 3, 4}; return -transpose(m * one);", [-1.0, -2.0, -3.0, -4.0]);
}

#[test]
fn matrix_swizzles_read_and_write() {
    check(
        "float2x2 m = {1, 2, 3, 4}; m._12_21 = m._m10_m01 * one; m._22 += 1; return float4(m);",
        [1.0, 3.0, 2.0, 5.0],
    );
}

#[test]
fn casts_and_constructors_can_be_assigned_to() {
    check(
        "float2 a; float b, c; float4(a, b, c) = float4(1, 2, 3, 4) * one; return float4(c, b, a);",
        [4.0, 3.0, 1.0, 2.0],
    );
    check("float4 v = 9; (float2)v = float2(1, 2) * one; return v;", [1.0, 2.0, 9.0, 9.0]);
}

#[test]
fn a_cast_to_a_smaller_type_writes_only_that_part() {
    check(
        "float3x3 m = 9; (float2x2)m = float2x2(1, 2, 3, 4) * one; return float4(m[1], m._33);",
        [3.0, 4.0, 9.0, 9.0],
    );
    check(
        "float a[3] = {7, 8, 9}; float b[2] = {one, 2}; (float[2])a = b; return float4(a, a.Length);",
        [1.0, 2.0, 9.0, 3.0],
    );
}

#[test]
fn an_index_past_the_end_may_stand_in_a_dead_branch() {
    check_with(
        "static const int N = 2;",
        "float a[N] = {1, 2}; if (N > 2) return a[2]; return a[1];",
        [2.0; 4],
    );
}

#[test]
fn lists_flatten() {
    let types = "struct Inner { int2 a; float b; }; struct Outer { float x; Inner inner[2]; };";
    check_with(
        types,
        "float3 v = 2.5 * one; Outer o = {1, v, {4, 5}, 6}; return float4(o.inner[0].a.y, o.inner[0].b, o.inner[1].a.x, o.inner[1].b);",
        [2.0, 2.5, 4.0, 6.0],
    );
    check_with(types, "Outer o = (Outer)(1.5 * one); return (float4)o;", [1.5, 1.0, 1.0, 1.5]);
}

#[test]
fn parameters_are_read_through_their_registers() {
    let parameters = "
        struct Light { float3 color; row_major float2x3 turn; bool on; };
        Light lights[2] = {{1, 2, 3, 0, 0, 0, 0, 0, 0, false}, {4, 5, 6, 7, 8, 9, 10, 11, 12, true}};
        float3x2 columns = {1, 2, 3, 4, 5, 6};";
    check_with(
        parameters,
        "Light l = lights[one]; return float4(l.color.y, l.turn[1].x, l.on, columns[one + 1].y);",
        [5.0, 10.0, 1.0, 6.0],
    );
}

#[test]
fn overloads_prefer_spreading_to_converting_to_cutting() {
    let overloads = "
        float f(float3 x) { return 1; } float f(int x) { return 2; }
        float g(float2 x) { return 1; } float g(int4 x) { return 2; }
        float h(half x) { return 1; } float h(float x) { return 2; }";
    check_with(
        overloads,
        "half small = 1; return float4(f(one), g(one.xxxx), h(small * 2.0), h(1));",
        [1.0, 2.0, 1.0, 2.0],
    );
}

#[test]
fn arguments_have_defaults_and_convert_on_the_way_out() {
    let functions =
        "void split(out float low, inout float2 both, float by = 0.75) { low = 2.9; both += by; }";
    check_with(
        functions,
        "int4 v = 1; split(v.x, v.zy); float2 w = one; split(v.w, w, 2); return v + float4(0, w, 0);",
        [2.0, 4.0, 4.0, 2.0],
    );
}

#[test]
fn namespaces_keep_names_apart() {
    let spaces =
        "static float x = 1; namespace a { float x = 2; namespace b { float f() { return x + ::x; } } }";
    check_with(spaces, "return float4(x, a::x, a::b::f(), 0);", [1.0, 2.0, 3.0, 0.0]);
}

#[test]
fn a_long_chain_of_operators_compiles() {
    check(&format!("return 0{};", " + one".repeat(2000)), [2000.0; 4]);
}

#[test]
fn an_int_divided_by_zero_is_zero() {
    check(
        "int zero = one - 1, n = -7 * one; return float4(n / zero, n % zero, n / 2, n % 2);",
        [0.0, 0.0, -3.0, -1.0],
    );
    check("int zero = 0, n = 7; return float4(n / zero, n % zero, n / 2, n % 2);", [0.0, 0.0, 3.0, 1.0]);
}

#[test]
fn the_last_of_two_out_arguments_in_one_place_wins() {
    check_with(
        "void set(inout float a, out float2 b) { a += one; b = float2(5, 6); }",
        "float2 v = 1, w[2] = {1, 2, 3, 4}; set(v.x, v); set(w[one].y, w[1]); return float4(v, w[1]);",
        [5.0, 6.0, 5.0, 6.0],
    );
}

#[test]
fn a_loop_writes_the_components_of_a_swizzle() {
    check(
        "float4 v = 9; for (int i = 0; i < 3; i++) v.rgb[i] = i * one; for (i = 0; i < 2; i++) v.wx[i] += 10 * (i + 1); return v;",
        [20.0, 1.0, 2.0, 19.0],
    );
}

#[test]
fn an_index_may_be_a_vector_of_one() {
    check("float a[3] = {4, 5, 6}; float1 at = one; return a[at];", [5.0; 4]);
}

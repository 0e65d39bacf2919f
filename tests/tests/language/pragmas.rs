use crate::{check_with, compile, with_main};

#[test]
fn a_defined_register_overrides_the_parameter_in_it() {
    let declarations = "float4 f : register(c3) = 9; int2 i : register(c3);
        #pragma def(ps, c3, 0, 0, 0, 0)
        #pragma def(ps_3_0, c3, 4, -3.5, 2, 1)
        #pragma def(vs, c3, 7, 7, 7, 7)
        #pragma def(ps_2_0, c3, 8, 8, 8, 8)";
    check_with(declarations, "return f;", [4.0, -3.5, 2.0, 1.0]);
    check_with(declarations, "f.x += one; return f;", [5.0, -3.5, 2.0, 1.0]);
    check_with(declarations, "return i.xyxy;", [4.0, -3.0, 4.0, -3.0]);
}

#[test]
fn the_rest_of_the_parameter_keeps_its_value() {
    let check = |declaration, body, expected| {
        check_with(&format!("#pragma def(ps, c5, 1, 2, 3, 4)\n{declaration}"), body, expected);
    };
    check("float2x2 m : register(c4) = {5, 6, 7, 8};", "return float4(m[0], m[1]);", [5.0, 1.0, 7.0, 2.0]);
    check("float2 a[2] : register(c4) = {5, 6, 7, 8};", "return float4(a[0], a[one]);", [5.0, 6.0, 1.0, 2.0]);
    check(
        "struct S { float a; float2 b; float c; }; S s : register(c4) = {5, 6, 7, 8};",
        "return float4(s.a, s.b, s.c);",
        [5.0, 1.0, 2.0, 8.0],
    );
}

#[test]
fn no_other_parameter_is_put_in_a_defined_register() {
    let effect = compile(&with_main("#pragma def(ps, c0, 2, 2, 2, 2)", "return one;")).unwrap();
    assert_eq!(effect.shaders.as_slice().last().unwrap().shader.program.constants[0].registers.start, 1);
}

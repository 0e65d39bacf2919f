use fx_parser::Severity;

use crate::{compile, with_main};

/// The line, counted from the case's first, and message of each error.
fn errors(source: &str) -> Vec<(u32, String)> {
    let diagnostics = compile(source).err().unwrap_or_else(|| panic!("this compiled: {source}"));
    let errors = diagnostics.iter().filter(|each| each.severity() == Severity::Error);
    errors.map(|each| (each.location().unwrap().line() - 1, each.message().to_owned())).collect()
}

#[test]
fn each_mistake_is_named() {
    let cases = [
        ("", "return two;", "unknown variable `two`"),
        ("", "float3 v = 0; return v;", "cannot convert `float3` to `float4`"),
        ("", "return float4(1, 2, 3);", "takes 4 components, but there are 3"),
        ("", "float2 v = 0; return v.z;", "`float2` has no `.z`"),
        ("", "float a[2] = {1, 2}; return a[2];", "has no index 2"),
        ("", "float2 v; v.xx = 1; return 0;", "names a component twice"),
        ("", "const float c = 1; c++; return c;", "`c` is `const`"),
        ("", "if (one.xx) return 1; return 0;", "a condition must be one value"),
        ("", "[loop] [loop] while (one) {} return 0;", "`[loop]` comes twice"),
        ("float f(float a = 1, float b) { return a; }", "return 0;", "needs a default too"),
        ("float f(float a) { float a; return a; }", "return 0;", "`a` is defined twice"),
        ("void f(out float2 x) { x = 1; }", "float4 v; f(v); return v;", "cannot be called with (float4)"),
        ("", "return lit(one.xx, one, one);", "`lit` takes scalars, not `float2`"),
        ("", "return one.xx ? one.xxxx : 0;", "a `float2` condition cannot choose"),
        ("", "float4 v; ((float2)v).z = 1; return v;", "`float2` has no `.z`"),
        ("", "float4 v; ((float2)v)[2] = 1; return v;", "`float2` has no index 2"),
        ("", "float2x2 m; m._11_22.xx = 1; return 0;", "names a component twice"),
        ("", "switch (1) { case 0: float a; float a; } return 0;", "`a` is defined twice"),
        ("struct S { sampler s; float k; }; S p;", "return p.k;", "a struct with objects in it"),
        (
            "struct S { sampler s; float k; }; sampler a;",
            "S s = { 1, a }; return 0;",
            "cannot convert `int` to `sampler`",
        ),
        ("struct S { sampler s; float k; };", "S s; return tex2D(s.s, 0);", "has been given no parameter"),
        ("", "break;", "must be inside a loop"),
        ("", "switch (1) { case 0: one; case 1: break; } return 0;", "runs on into the next"),
        (
            "",
            "static float s = 0; float a = one; static float b = a; return b;",
            "cannot use local variables",
        ),
        ("", "return lerp(1, 2);", "`lerp` takes 3 arguments, not 2"),
        ("", "", "`main` must return a value"),
        ("void f(out float x) { x = 1; }", "f(one + 1); return 0;", "must be a variable"),
        ("float f(float2 x) { return 1; } float f(float3 x) { return 2; }", "return f(1);", "equally well"),
        ("samplerCUBE s;", "return tex2D(s, 0);", "cannot convert `samplerCUBE` to `sampler2D`"),
        ("float a[one];", "return 0;", "must be constant"),
        ("float a[65536][65536];", "return 0;", "holds more than"),
        ("float f(); float g() { return f(); } float f() { return g(); }", "return f();", "recurs"),
        ("technique { pass { CullMode = Sideways; } }", "return 0;", "`Sideways` is no value of CullMode"),
        ("static float s = 1; technique { pass { AlphaRef = (s++); } }", "return 0;", "cannot change `s`"),
        ("technique { pass { Texture[99] = NULL; } }", "return 0;", "there is no Texture[99]"),
        ("technique { pass { PixelShader = compile vs_2_0 main(); } }", "return 0;", "the other stage"),
        ("technique { pass { PixelShader = compile ps_2_0 main(1); } }", "return 0;", "uniform arguments ()"),
        ("technique { pass { VertexShader = compile vs_2_0 main(); } }", "return 0;", "no POSITION output"),
    ];
    for (declarations, body, expected) in cases {
        let found = errors(&with_main(declarations, body));
        assert!(found[0].1.contains(expected), "`{declarations} {body}` gave {found:?}");
    }
}

#[test]
fn one_run_reports_every_mistake_once() {
    let source = "float4 main() : COLOR {
        float3 broken = missing;
        float fine = 1; fine += broken.x;
        fine.y = 1;
        return tex2d(0, 0);
    }";
    let lines: Vec<_> = errors(source).into_iter().map(|(line, _)| line).collect();
    assert_eq!(lines, [2, 4, 5]);
}

#[test]
fn a_slip_of_the_keys_gets_a_suggestion() {
    let diagnostics = compile(&with_main("float4 Diffuse;", "return Difuse;")).unwrap_err();
    assert_eq!(diagnostics.iter().next().unwrap().help(), Some("did you mean `Diffuse`?"));
}

#[test]
fn a_type_that_doubles_at_each_level_is_refused() {
    let levels: String =
        (1..64).map(|level| format!("struct S{level} {{ S{0} a, b; }};", level - 1)).collect();
    assert!(
        errors(&with_main(&format!("struct S0 {{}}; {levels}"), "return 0;"))[0]
            .1
            .contains("holds more than")
    );
}

#[test]
fn a_return_with_an_error_is_not_also_missing() {
    let diagnostics = compile(&with_main("", "return two;")).unwrap_err();
    assert_eq!(diagnostics.len(), 1, "{diagnostics}");
}

#[test]
fn an_error_is_shown_though_a_texture_shader_warned_of_the_same() {
    let found = errors(r#"texture t <string function = "main";>; float4 main() { return 0; }"#);
    assert!(matches!(&found[..], [(_, message)] if message.contains("needs a semantic")), "{found:?}");
}

#[test]
fn passes_do_not_lose_their_shaders_to_a_texture_shader_that_is_too_large() {
    // Each function is specialised twice as often as the one that calls it.
    let call = |level: u32| format!("f{}(2 * a, x) + f{0}(2 * a + 1, x)", level - 1);
    let levels: String = (1..=22)
        .map(|at| format!("float f{at}(uniform int a, float x) {{ return {}; }}", call(at)))
        .collect();
    let declarations = format!(
        r#"float f0(uniform int a, float x) {{ return a * x; }} {levels}
        float4 fill(float2 at : POSITION) : COLOR {{ return f22(0, at.x); }}
        texture t <string function = "fill";>;"#
    );
    let found = errors(&with_main(&declarations, "return 0;"));
    assert!(found[0].1.contains("operations"), "{found:?}");
}

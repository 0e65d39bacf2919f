//! What is warned of, under which number, and what is not.

use fx_parser::binary::{WriteOptions, write_effect};
use fx_parser::ir::Profile;
use fx_parser::{Checks, Code, CompileOptions, Diagnostics, FunctionCompiler, Severity, preprocess_text};

/// Stands for a warning of our own.
const OURS: u16 = 0;

fn options() -> CompileOptions {
    CompileOptions::new().checks(Checks::Passes)
}

fn shader_warnings(source: &str, profile: Profile) -> Diagnostics {
    let compiler = FunctionCompiler::new(source.as_bytes(), "case.fx", &options());
    let compiled = compiler.and_then(|compiler| compiler.compile_shader("main", profile));
    compiled.unwrap_or_else(|errors| panic!("{errors}")).warnings().clone()
}

fn effect_warnings(source: &str) -> Diagnostics {
    let compiled = fx_parser::compile(source.as_bytes(), "case.fx", &options());
    compiled.unwrap_or_else(|errors| panic!("{errors}")).warnings().clone()
}

fn numbers(warnings: &Diagnostics) -> Vec<u16> {
    warnings.iter().map(|warning| warning.code().map_or(OURS, Code::number)).collect()
}

#[track_caller]
fn check_shader(profile: Profile, source: &str, expected: &[u16]) {
    let warnings = shader_warnings(source, profile);
    assert_eq!(numbers(&warnings), expected, "for: {source}\n{warnings}");
}

fn pixel_shader(declarations: &str, body: &str) -> String {
    format!(
        "sampler s; float u; int n; {declarations}\nfloat4 main(float4 t : TEXCOORD) : COLOR {{ {body} }}"
    )
}

#[track_caller]
fn check_with(declarations: &str, body: &str, expected: &[u16]) {
    check_shader(Profile::Ps3_0, &pixel_shader(declarations, body), expected);
}

#[track_caller]
fn check(body: &str, expected: &[u16]) {
    check_with("", body, expected);
}

#[test]
fn a_read_before_a_write_is_found_by_component_field_and_path() {
    for body in [
        "float4 v; v += t; return v;",
        "float4 v; v.xyz = t.xyz; return v * 2;",
        "float2 v; v.x = 1; return tex2D(s, v);",
        "float4 v; v.xy = t.xy; return tex2Dlod(s, v);",
        "float x; if (t.x > 0) x = 1; else return x + t; return x;",
        "float x; if (x > 0) return 1; return t;",
        "float x; clip(x); return t;",
        "float x; for (int i = 0; i < n; i++) x += t.x; return x;",
        "float a[3]; for (int i = 0; i < 2; i++) a[i] = u; return a[2] * t;",
        "float2x2 m; m[0] = t.xy; return mul(t.xy, m).x;",
        "float x; for (int i = 0; i < 4; i++) { if (i == 2) break; if (i == 3) x = 1; } return x * t;",
    ] {
        check(body, &[4000]);
    }
    check_with("float twice(float x) { return 2 * x; }", "float x; return twice(x);", &[4000]);

    let fields = "struct A { float p; float q[2]; }; struct B { float r; A a[2]; };";
    let source = pixel_shader(fields, "B b; b.r = b.a[1].p = u;\nreturn b.r + b.a[1].p + b.a[1].q[1];");
    let warnings = shader_warnings(&source, Profile::Ps2_0);
    assert_eq!(warnings.len(), 1);
    assert_eq!(warnings[0].message(), "`b.a.q` is read before it is written");
    assert_eq!(warnings[0].location().unwrap().to_string(), "case.fx:3:25");
}

#[test]
fn fxc_refuses_an_unwritten_sum_only_where_it_must_unroll_the_loop() {
    let source = pixel_shader("", "float4 sum; for (int i = 0; i < 9; i++) sum += t; return sum;");
    for (profile, in_fxc) in [(Profile::Ps2_0, Severity::Error), (Profile::Ps3_0, Severity::Warning)] {
        let code = shader_warnings(&source, profile)[0].code().unwrap();
        assert_eq!((code.number(), code.severity_in_fxc()), (4000, in_fxc));
        check_shader(profile, &format!("#pragma warning(disable : 4000)\n{source}"), &[]);
    }
}

#[test]
fn what_is_written_on_some_path_or_never_needed_is_let_be() {
    for body in [
        "float4 v; v.xy = t.xy; return (v * 2).xyxy;",
        "float4 v; v.xy = t.xy; v.w = 0; return tex2Dlod(s, v);",
        "float3 v; v.yz = t.xy; return cross(v, t.xyz).x;",
        "float2x2 m; m[0] = t.xy; return mul(m, t.xy).x + transpose(m)[1].x;",
        "float x; float y = x + 1; return t;",
        "float x; return t + x * 0;",
        "float x; return lerp(t.x, x, 0);",
        "float x; if (t.x > 0) x = 1; return x * 2;",
        "float x; bool never = false; return never ? x + 1 : 2;",
        "float x; if (t.x > 0) return 0; else x = 1; return x * t;",
        "float last, sum = 0; for (int i = 0; i < n; i++) { if (i > 0) sum += last; last = t.x; } return sum;",
        "float a[300]; for (int i = 0; i < 300; i++) a[i] = u; return a[299] * t;",
        "float a[4]; a[n] = u; return a[2] * t;",
        "float x, y; sincos(u, x, y); return x * y;",
        "static float x; return x + t;",
    ] {
        check(body, &[]);
    }
    let choose = "float pick(bool first, float a, float b) { if (first) return 2 * a; return 2 * b; }";
    check_with(choose, "float x; return pick(true, u, x);", &[]);
}

#[test]
fn unwritten_outputs_are_named() {
    let vertex = |body: &str| {
        let out = "struct Out { float4 at : POSITION; float3 uv : TEXCOORD1; };";
        format!("{out} Out main(float4 p : POSITION) {{ Out o; {body} return o; }}")
    };
    let warnings = shader_warnings(&vertex("o.at = p; o.uv.y = 1;"), Profile::Vs2_0);
    assert_eq!(numbers(&warnings), [3578]);
    assert_eq!(warnings[0].message(), "`.xz` of the output `uv` (TEXCOORD1) is never written");
    check_shader(Profile::Vs2_0, &vertex("o.at.xyz = p.xyz; o.uv = 1;"), &[3578, 4541]);
    check_shader(Profile::Vs2_0, &vertex("o = (Out)0;"), &[]);
    check_shader(
        Profile::Ps2_0,
        "void main(out float4 a : COLOR0, out float4 b : COLOR1) { a = 1; }",
        &[3578],
    );
    check("float4 c; c.rgb = t.xyz; return c;", &[3578, 4530]);
    check_with("void half_of(out float4 c) { c.xy = 1; }", "float4 c; half_of(c); return c;", &[3508]);
    check_with("void half_of(inout float4 c) { c.xy = 1; }", "half_of(t); return t;", &[]);
}

#[test]
fn outputs_have_the_sizes_that_direct3d_needs() {
    use Profile::{Ps2_0, Vs2_0, Vs3_0};
    let fog =
        "void main(inout float4 p : POSITION, out float2 f : FOG, out float3 c : COLOR) { f = 1; c = 1; }";
    for (profile, source, expected) in [
        (Ps2_0, "float3 main() : COLOR { return 1; }", &[4529][..]),
        (Ps2_0, "float4 main() : COLOR1 { return 1; }", &[4530]),
        (Ps2_0, "float4 main(out float4 c : COLOR2) : COLOR { c = 1; return 1; }", &[4538]),
        (Ps2_0, "float4 main(out float2 d : DEPTH) : COLOR { d = 1; return 1; }", &[4528]),
        (Vs2_0, "float3 main() : POSITION { return 1; }", &[4541]),
        (Vs2_0, fog, &[4540]),
        (Vs3_0, fog, &[]),
    ] {
        check_shader(profile, source, expected);
    }
}

#[test]
fn a_pixel_shader_may_declare_the_position_but_not_read_it() {
    let source = |semantic: &str, field: &str| {
        format!(
            "struct In {{ float4 p : {semantic}; float4 c : COLOR; }}; float4 main(In i) : COLOR {{ return i.{field}; }}"
        )
    };
    check_shader(Profile::Ps3_0, &source("POSITION", "p"), &[4502]);
    check_shader(Profile::Ps3_0, &source("POSITION", "c"), &[]);
    check_shader(Profile::Ps3_0, &source("VPOS", "p"), &[]);
    check_shader(Profile::Ps3_0, &source("SV_Position", "p"), &[]);
    check_shader(Profile::Ps2_0, &source("SV_Position", "p"), &[4502]);
}

#[test]
fn a_gradient_is_a_fault_only_in_a_loop_that_varies() {
    let check_loop = |head: &str, tail: &str, expected: &[u16]| {
        check(&format!("float4 c = 0; {head} {{ c += tex2D(s, t.xy + c.xy); {tail} }} return c;"), expected);
    };
    check_loop("[loop] while (c.x < t.x)", "", &[3526]);
    check_loop("for (int i = 0; i < 8; i++)", "if (c.w > 1) break;", &[3570]);
    check_loop("[loop] for (int i = 0; i < 8; i++)", "if (c.w > 1) return c;", &[3526]);
    check_loop("[unroll] for (int i = 0; i < 8; i++)", "if (c.w > 1) break;", &[]);
    check_loop("[loop] for (int i = 0; i < n; i++)", "", &[]);
    check_loop("[loop] for (int i = 0; i < 8; i++)", "if (c.w > 1) continue; c *= 2;", &[]);
    check("float4 c = 0; [loop] while (c.x < t.x) c += ddx(c * t) + 1; return c;", &[3526]);
    check("float4 c = 0; [loop] while (c.x < t.x) c += tex2Dlod(s, c) + 1; return c;", &[]);
    check("float4 c = 0, d; [loop] while (c.x < t.x) { c += 1; d = tex2D(s, c.xy); } return c;", &[]);
    check("switch (t.x) { case 1: if (t.y > 0) break; t = tex2D(s, t.xy * 2); break; } return t;", &[]);
}

#[test]
fn division_by_a_constant_zero_is_found_where_it_can_run() {
    check("return t / 0;", &[4008]);
    check("return t + 1.0 / 0.0;", &[4008]);
    check("float2 d = {1, 0}; return (t.xy / d).y;", &[4008]);
    check("int zero = 0; return n % zero;", &[4009]);
    check("uint zero = 0; return 1u / zero;", &[4010]);
    check("[unroll] for (int i = 0; i < 3; i++) t += u / i; return t;", &[4008]);
    check_with("static const float Far = 1.0 / 0;", "return min(t, Far);", &[4008]);
    check("float2 d = {1, 0}; return (t.xy / d).x;", &[]);
    check("for (int i = 0; i < 3; i++) t += u / i; return t;", &[]);
    check_with("static const float N = 0;", "if (N > 0) t /= N; return N > 0 ? t / N : t;", &[]);
}

#[test]
fn a_missing_element_or_result_counts_only_where_it_can_be_reached() {
    let element = "float a[1]; float at(bool second) { if (second) return a[1]; return a[0]; }";
    check_with(element, "return at(u > 0);", &[3504]);
    check_with(element, "return at(false);", &[]);
    let result = "float of(int kind) { if (kind == 0) return 1; else if (kind == 1) return 2; }";
    check_with(result, "return of(n);", &[3507]);
    check_with(result, "return of(1);", &[]);
}

#[test]
fn a_loop_that_is_cut_short_is_warned_of() {
    let check_loop =
        |head: &str, expected: &[u16]| check(&format!("int i = 0; {head} t *= u; return t;"), expected);
    check_loop("[loop] for (; i < 255; i++)", &[]);
    check_loop("[loop] for (; i < 256; i++)", &[OURS]);
    check_loop("[loop] while (i++ < 255)", &[]);
    check_loop("[loop] while (i++ < 256)", &[OURS]);
    check_loop("for (; i < 4096; i++)", &[]);
    check_loop("for (; i < 4097; i++)", &[OURS]);
    check_loop("while (i++ < 5000)", &[OURS]);
    check_loop("[loop] for (; i < n; i++)", &[]);
    check_loop("[unroll(8)] for (; i < 5000; i++)", &[]);
    check_loop("[unroll] for (; i < 1023; i++)", &[]);
    check_loop("[unroll] for (; i < 1024; i++)", &[3511]);
}

#[test]
fn what_the_last_fxc_refuses_is_taken_with_its_number() {
    let overloads = "float f(int x) { return 1; } float f(uint x) { return 2; }";
    for (declarations, body, expected) in [
        ("typedef float2 dword;", "return t;", &[3003][..]),
        ("typedef float2 Dword; texture Texture;", "float half = 1; return half;", &[]),
        ("float PixelShader() { return 1; }", "return t;", &[3000]),
        ("", "short x = 1; return x;", &[3000]),
        ("[fast] [fast] void f() {}", "return t;", &[3524]),
        (overloads, "return f(3);", &[3067]),
        (overloads, "return f(3u) + f(n);", &[]),
        ("", "u = 2; return u;", &[3025]),
        ("", "float a, b; float2(a, b) = t.xy; return a + b;", &[3025]),
        ("", "return (t > 0 ? t.xy : t.zw).x;", &[3020]),
        ("", "int1 i = 2; return t[i];", &[3120]),
        ("typedef float2x2 Pair[2]; row_major Pair p;", "return t;", &[3077]),
        ("", "switch (n) { case 0: return 1; default: t = 2; } return t;", &[3533]),
        (
            "",
            "for (int i = 0; i < 2; i++) switch (n) { case 0: continue; case 1: t++; break; } return t;",
            &[3708],
        ),
        ("", "[quickly] if (u) t = 1; return t;", &[3554]),
        ("", "float3 v = t; return v.x;", &[3206]),
    ] {
        check_with(declarations, body, expected);
    }
    check_shader(Profile::Ps2_0, "float4 main(float4 tint) : COLOR { return tint; }", &[3502]);
}

fn warned_lines(source: &str, options: &CompileOptions) -> Vec<u32> {
    let compiled = fx_parser::compile(source.as_bytes(), "case.fx", options).unwrap();
    compiled.warnings().iter().map(|warning| warning.location().unwrap().line()).collect()
}

#[test]
fn pragmas_switch_warnings_from_their_line_on() {
    let source = "float a = float2(1, 2);
        #pragma warning(push)
        #pragma warning(disable : 3571 X3206; error : 4000)
        float b = float2(1, 2);
        #pragma warning(pop)
        float c = float2(1, 2);
        #pragma warning(once : 3206)
        float d = float2(1, 2);
        #pragma warning(default : 3206)
        float e = float2(1, 2);";
    assert_eq!(warned_lines(source, &options()), [1, 6, 10]);
    let preprocessed = preprocess_text(source.as_bytes(), "case.fx", &options()).unwrap();
    assert_eq!(warned_lines(preprocessed.text(), &options()), [1, 6, 10]);

    let unwritten = |pragma: &str| {
        let shader = pixel_shader("", "float x; return x * t;");
        format!(
            "#pragma warning({pragma})\n{shader} technique {{ pass {{ PixelShader = compile ps_2_0 main(); }} }}"
        )
    };
    assert!(effect_warnings(&unwritten("disable : 4000")).is_empty());
    assert_eq!(numbers(&effect_warnings(&unwritten("hide 4000"))), [OURS, 4000]);
    let errors = fx_parser::compile(unwritten("error : 4000").as_bytes(), "case.fx", &options()).unwrap_err();
    assert_eq!((errors[0].severity(), errors[0].code()), (Severity::Error, Some(Code::ReadBeforeWrite)));
}

#[test]
fn a_pragma_reaches_into_and_out_of_a_header() {
    let header = |_, name: &str, _: &std::path::Path| {
        Ok(match name {
            "loud" => b"float a = float2(1, 2);".to_vec(),
            _ => b"\n\n\n\n\n\nfloat b = float2(1, 2);\n#pragma warning(disable : 3206)".to_vec(),
        })
    };
    let options = options().include_handler(header);
    assert_eq!(warned_lines("#include \"quiet\"\n#include \"loud\"\nfloat c = float2(1, 2);", &options), [7]);
}

#[test]
fn one_line_gives_one_warning() {
    let source = "#define CUT(name) float name = float2(1, 2);
        CUT(a) CUT(b)
        float4 main(uniform float k) : COLOR { float x; return x * k; }
        technique { pass { PixelShader = compile ps_2_0 main(1); } pass { PixelShader = compile ps_3_0 main(2); } }";
    assert_eq!(numbers(&effect_warnings(source)), [3206, 4000]);
}

#[test]
fn the_shaders_of_a_pass_must_suit_each_other() {
    let source = |vertex: &str, body: &str| {
        format!(
            "struct In {{ float4 a : TEXCOORD0; float4 b : TEXCOORD1; }}; int which;
            void few(inout float4 p : POSITION, inout float4 a : TEXCOORD0) {{}}
            void both(inout float4 p : POSITION, inout In i) {{}}
            VertexShader either[2] = {{ compile vs_2_0 few(), compile vs_2_0 both() }};
            float4 paint(In i) : COLOR {{ return {body}; }}
            technique {{ pass {{ VertexShader = {vertex}; PixelShader = compile ps_2_0 paint(); }} }}"
        )
    };
    let messages =
        |warnings: &Diagnostics| warnings.iter().map(|it| it.message().to_owned()).collect::<Vec<_>>();
    let warned = |vertex, body| messages(&effect_warnings(&source(vertex, body)));
    assert_eq!(warned("compile vs_2_0 few()", "i.b"), ["`paint` reads TEXCOORD1, which `few` never writes"]);
    assert_eq!(warned("compile vs_3_0 both()", "i.b"), ["`paint` is ps_2_0, but `both` is vs_3_0"]);
    for (vertex, body) in [("compile vs_2_0 few()", "i.a"), ("NULL", "i.b"), ("(either[which])", "i.b")] {
        assert!(warned(vertex, body).is_empty(), "{vertex}");
    }

    let faulty = source("compile vs_2_0 few()", "i.b");
    let plain = fx_parser::compile(faulty.as_bytes(), "case.fx", &CompileOptions::new()).unwrap();
    assert!(plain.warnings().is_empty());
    let binary = write_effect(plain.effect(), &WriteOptions::new()).unwrap();
    let loaded = fx_parser::compile(binary.bytes(), "case.fxb", &options()).unwrap();
    assert!(
        messages(loaded.warnings())[0]
            .starts_with("case.fxb: technique 0, pass 0: the pixel shader reads TEXCOORD1")
    );
}

#[test]
fn loops_that_are_too_long_to_unroll_hide_nothing_after_them() {
    let nest = "for (int i = 0; i < 250; i++) for (int j = 0; j < 250; j++) for (int k = 0; k < 250; k++)";
    check(&format!("float x; {nest} t *= u; return t * x;"), &[4000]);
}

#[test]
fn a_shader_that_is_too_large_to_follow_still_compiles() {
    let doubling = (1..40).map(|n| format!("float f{n}(float x) {{ return f{0}(x) * f{0}(x + 1); }}", n - 1));
    let functions = format!("float f0(float x) {{ return x; }} {}", doubling.collect::<String>());
    let messages = shader_warnings(&pixel_shader(&functions, "float x; return f39(x);"), Profile::Ps3_0);
    assert_eq!(messages.iter().map(|message| message.severity()).collect::<Vec<_>>(), [Severity::Note]);
}

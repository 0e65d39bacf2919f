//! Short files that ask for much work.

use super::*;

/// Copying these takes many steps and little time.
const ARRAYS: &str = "float4 a[64] = (float4[64])x.x, b[64];";
const ENDLESS: &str = "float endless(float x) { while (x > 0) x = sin(x) + 2; return x; }\n";

/// Passes that compile one function of `statements`, each with its own `argument`.
fn many_shaders(passes: usize, statements: &str, argument: impl Fn(usize) -> usize) -> String {
    let passes = lines(passes, |n| format!("pass {{ PixelShader = compile ps_3_0 ps({}); }}", argument(n)));
    format!(
        "float4 ps(float4 x : TEXCOORD0, uniform float k) : COLOR {{ {statements} return x; }}
        technique {{ {passes} }}"
    )
}

#[test]
fn recursion_is_an_error() {
    let functions = "float g(float x); float f(float x) { return g(x); } float g(float x) { return f(x); }";
    Folder::with_effect(shader(functions, "x = f(x.x);")).refuses(CHECK, "recursive");
    Folder::with_effect(format!("{functions} float a = f(1);")).refuses(CHECK, "recursive");
}

#[test]
fn initialisers_share_one_allowance() {
    let many = |line: fn(usize) -> String| {
        Folder::with_effect(shader(&(ENDLESS.to_owned() + &lines(3000, line)), ""))
    };
    many(|n| format!("float a{n} = endless(1);")).refuses(CHECK, "too many steps");
    many(|n| format!("float a{n}[endless(1)];")).refuses(CHECK, "too many steps");
    // These are left for a shader to compute, and none does.
    many(|n| format!("static float a{n} = endless(1);")).accepts(CHECK);
    many(|n| format!("static const float a{n} = endless(1);")).accepts(CHECK);
    Folder::with_effect(doubling_calls(40) + "float a = f40(1);").refuses(CHECK, "too many steps");
}

#[test]
fn shaders_share_one_allowance() {
    let big = "x = x * k + x.yzwx;".repeat(2000);
    Folder::with_effect(many_shaders(5000, &big, |_| 1)).refuses(TRANSLATE, "of GLSL").accepts(INSPECT);
    let copies = format!("{ARRAYS} [unroll] for (int i = 0; i < 100; i++) {{ b = a; a = b; }} x = a[1];");
    Folder::with_effect(many_shaders(2000, &copies, |n| n)).refuses(COMPILE, "to unroll");
    let long = "x = x * k + x.yzwx;".repeat(400);
    Folder::with_effect(many_shaders(9000, &long, |_| 1)).refuses(COMPILE, "over 6 MiB of code");
}

#[test]
fn a_written_file_is_bounded() {
    let strings = lines(13, |n| format!("string s{n} = LONG;"));
    Folder::with_effect(format!("#define LONG \"{}\"\n{strings} float4x4 m[65536];", "a".repeat(1 << 20)))
        .refuses(COMPILE, "would take over 16 MiB");
}

#[test]
fn unrolling_is_bounded() {
    let loops = lines(4, |n| format!("[unroll] for (int i{n} = 0; i{n} < 1000; i{n}++)"));
    for source in [
        shader("", &format!("{loops} x = sin(x);")),
        shader("", &format!("{ARRAYS} {loops} {{ b = a; a = b; }} x = a[1];")),
        shader(&doubling_calls(40), "x = f40(x.x);"),
    ] {
        Folder::with_effect(source).refuses(COMPILE, "to unroll").accepts(TRANSLATE).accepts(INSPECT);
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "an unoptimised build comes too near the cap on time")]
fn the_slowest_steps_use_up_their_allowance_in_time() {
    let big = "x = x * k + x.yzwx;".repeat(2000);
    Folder::with_effect(many_shaders(5000, &big, |n| n)).refuses(CHECK, "grow too large");
    let idle = "[unroll] for (int i = 0; i < 100; i++) [unroll] for (int j = 0; j < 100; j++) x.x = k;";
    Folder::with_effect(many_shaders(2000, idle, |n| n)).refuses(COMPILE, "to unroll");
    let loops = lines(4, |n| format!("[unroll] for (int i{n} = 0; i{n} < 1000; i{n}++)"));
    Folder::with_effect(shader("", &format!("{loops} x.x = 1;"))).refuses(COMPILE, "to unroll");
}

#[test]
fn large_variables_are_bounded() {
    let statics = lines(2000, |n| format!("static float4x4 a{n}[65536];"));
    let uses = lines(2000, |n| format!("a{n}[x.x][0] = x; x += a{n}[x.y][0];"));
    Folder::with_effect(shader(&statics, &uses)).accepts(INSPECT).refuses(COMPILE, "to unroll");
    let locals = lines(2000, |n| format!("const float4x4 a{n}[65536] = (float4x4[65536])1;"));
    Folder::with_effect(shader("", &locals)).refuses(CHECK, "values hold more");
    let copies = lines(2000, |n| format!("float b{n}[] = {{a}};"));
    Folder::with_effect(shader("", &format!("float4 a[16384]; {copies}")))
        .refuses(CHECK, "the code has more");
}

#[test]
fn a_run_is_bounded_in_memory_and_depth() {
    let holder = |n| {
        format!("float g{n}(float x) {{ float4x4 a[65536]; a[x][0][0] = x; return g{}(a[0][0][0]); }}", n - 1)
    };
    Folder::with_effect(format!("float g0(float x) {{ return x; }} {} float a = g50(0);", lines(50, holder)))
        .refuses(CHECK, "more than 4194304 numbers");
    let caller = |n| format!("float g{n}(float x) {{ return g{}(x) + 1; }}", n - 1);
    Folder::with_effect(format!(
        "float g0(float x) {{ return x; }} {} float a = g5000(0);",
        lines(5000, caller)
    ))
    .refuses(CHECK, "nest more than 200 deep");
}

#[test]
fn overloads_and_errors_are_bounded() {
    let overloads = lines(20_000, |n| format!("void f(float a[{n}]) {{}}"));
    Folder::with_effect(overloads).refuses(CHECK, "at most 1024 overloads");
    let (status, output) = Folder::with_effect(lines(50_000, |n| format!("float a{n} = b{n};"))).run(CHECK);
    assert_eq!((status, output.lines().filter(|line| line.starts_with("error")).count()), (1, 50));
}

#[test]
fn state_expressions_are_bounded() {
    let states = lines(300, |n| format!("pass {{ PointSize = f30(Size + {n}); }}"));
    let folder = Folder::with_effect(format!("{} float Size; technique {{ {states} }}", doubling_calls(30)));
    folder.refuses(COMPILE, "to unroll").accepts(INSPECT).accepts(TRANSLATE);
    let source = format!("{ENDLESS} float Size = 1; technique {{ pass {{ PointSize = endless(Size); }} }}");
    let folder = Folder::with_effect(source).and("a.fxtest", "effect a.fx\nbegin\nbegin-pass 0");
    folder.refuses("test a.fxtest", "too many steps");
}

#[test]
fn an_effects_state_expressions_share_one_allowance() {
    const SCRIPT: &str = "test --backend null a.fxtest";
    let counter =
        "int Rounds = 10000; int count(int rounds) { int i = 0; while (i < rounds) i++; return i; }";
    let passes = lines(3000, |n| format!("pass {{ AlphaRef = count(Rounds) + {n}; }}"));
    Folder::with_effect(format!("{counter} technique {{ {passes} }}"))
        .and("a.mesh", "POSITION0:2\n0 0\n0 1\n1 0")
        .and("a.fxtest", "effect a.fx\nmesh a.mesh\nrender")
        .refuses(SCRIPT, "too many steps");
    let table = "struct S { float a; int b; }; S Table[65536]; int k;";
    let states = lines(3000, |n| format!("PointSize = Table[k].a + {n};"));
    Folder::with_effect(format!("{table} technique {{ pass {{ {states} }} }}"))
        .and("a.fxtest", "effect a.fx")
        .refuses(SCRIPT, "read too many numbers");
}

#[test]
fn texture_shaders_are_bounded() {
    let filled = |count: usize, side: usize, body: &str| {
        let textures = lines(count, |n| {
            let width = side + 1 - n;
            format!("texture T{n} < string function = \"Fill\"; int2 Dimensions = {{{width}, {side}}}; >;")
        });
        let passes = lines(count, |n| format!("pass {{ Texture[0] = <T{n}>; }}"));
        Folder::with_effect(format!(
            "float4 Fill(float2 at : POSITION) : COLOR {{ {body} return at.xyxy; }}
            {textures} technique {{ pass {{}} }} technique {{ {passes} }}"
        ))
    };
    let render = format!("{RENDER} --technique 0");
    filled(1, 16_384, "").warns(&render, "over the limit");
    let costly = "for (int i = 0; i < 10000; i++) at = sin(at);";
    filled(1, 2048, costly).warns(&render, "a texel may take at most");
    filled(1000, 2048, costly).warns(&render, "not run, since 2 others failed");
    let one_costly_texel = "bool chosen = all(floor(at * 2048) == float2(1234, 2040));
        for (int i = 0; i < 20; i++) at = cos(at);
        if (chosen) while (at.x > 0) at.x += 1;";
    filled(1, 2048, one_costly_texel).warns(&render, "a texel may take at most");
}

#[test]
fn a_test_script_has_only_so_many_commands() {
    Folder::with_effect("")
        .and("a.fxtest", "end\n".repeat(16_000_000))
        .refuses("test a.fxtest", "65536 commands");
}

#[test]
fn script_loops_are_bounded() {
    let looping = |depth: usize| {
        let script = "LoopByCount=Count;".repeat(depth) + &"LoopEnd=;".repeat(depth);
        let technique = format!("technique T < string Script = \"Pass=P;{script}\"; > {{ pass P {{}} }}");
        Folder::with_effect(format!("int Count = 2000000000; {technique}"))
    };
    looping(16).warns(RENDER, "stopped after 4096 steps");
    looping(1000).warns(RENDER, "16");
}

#[test]
fn long_scripts_are_cut_short() {
    let scripted = |technique: &str, pass: &str| {
        let script = |text| format!("< string Script = \"{text}\"; >");
        Folder::with_effect(format!("technique T {} {{ pass P {} {{}} }}", script(technique), script(pass)))
    };
    let unknown: String = (0..200_000).map(|n| format!("a{n};")).collect();
    scripted(&unknown, "").warns(RENDER, "only its first 4096 commands");
    scripted(&"Pass=P;".repeat(50_000), &"RenderColorTarget=;".repeat(50_000))
        .warns(RENDER, "after 4096 steps");
}

#[test]
fn passes_cannot_multiply_what_they_share() {
    let block = format!("stateblock B = stateblock_state {{ {} }};", "ZEnable = 1;".repeat(20_000));
    let source = format!("{block} technique {{ {} }}", "pass { StateBlock = B; }".repeat(20_000));
    Folder::with_effect(source).refuses(CHECK, "values hold more");
    Folder::with_effect(format!("technique {{ {} }}", "pass {}".repeat(200_000)))
        .refuses(INSPECT, "values hold more");
    let reserving = lines(20_000, |n| format!("float a{n} : register(vs, c{});", n % 200));
    Folder::with_effect(reserving + &many_shaders(5000, "", |n| n)).refuses(CHECK, "grow too large");
    let states = lines(5000, |n| format!("pass {{ PointSize = Table[{n}][0][0] + 1; }}"));
    Folder::with_effect(format!("float4x4 Table[65536]; technique {{ {states} }}"))
        .refuses(TRANSLATE, "of GLSL");
}

//! Each kind of nesting is refused when it is too deep, and the deepest that is accepted fits the stack.

use fx_parser::{CompileOptions, ir};

use super::*;

const FAR_TOO_DEEP: usize = 5000;

fn wrapped(open: &str, core: &str, close: &str, depth: usize) -> String {
    format!("{}{core}{}", open.repeat(depth), close.repeat(depth))
}

/// An effect that runs `f` in a shader, in an initialiser and in a state.
fn running(globals: &str, body: &str) -> String {
    format!(
        "{globals}\nfloat f(float x) {{ {body}\nreturn x; }}
        float Size = f(0.5);
        float4 ps(float4 x : TEXCOORD0) : COLOR {{ return f(x.x); }}
        technique {{ pass {{ PointSize = f(Size); PixelShader = compile ps_3_0 ps(); }} }}"
    )
}

fn expression(open: &str, close: &str, depth: usize) -> String {
    running("static const float a[2] = {1, 0};", &format!("x = {};", wrapped(open, "x", close, depth)))
}

fn statement(open: &str, close: &str, depth: usize) -> String {
    running("", &wrapped(open, "x += 1;", close, depth))
}

fn calls(depth: usize, around: impl Fn(String) -> String) -> String {
    let caller = |n| format!("float g{n}(float x) {{ {} return x; }}", around(format!("g{}(x)", n - 1)));
    running(
        &format!("float g0(float x) {{ return x; }} {}", lines(depth, caller)),
        &format!("x = g{depth}(x);"),
    )
}

#[track_caller]
fn check(source: impl Fn(usize) -> String + Sync) {
    let (status, output) = Folder::with_effect(source(FAR_TOO_DEEP)).run(CHECK);
    assert!(status == 1 && ["deep", "nest"].iter().any(|word| output.contains(word)), "{output:.600}");

    // A thread has the default stack, of 2 MB.
    let deepest = std::thread::scope(|scope| scope.spawn(|| deepest_accepted(&source)).join().unwrap());
    let folder = Folder::with_effect(source(deepest));
    folder.accepts(INSPECT).accepts("inspect a.fx").accepts(TRANSLATE);
    // Direct3D 9 may have no room for it.
    let (status, output) = folder.run(COMPILE);
    assert!(status == 0 || (status == 1 && output.contains("error")), "{output:.600}");
}

/// Also takes that effect through serde and drops it.
fn deepest_accepted(source: &impl Fn(usize) -> String) -> usize {
    let compile = |depth| fx_parser::compile(source(depth).as_bytes(), "a.fx", &CompileOptions::new());
    let deepest = Vec::from_iter(1..512).partition_point(|&depth| compile(depth).is_ok());
    assert!((2..511).contains(&deepest), "{deepest}: {:?}", compile(deepest + 1).err());
    let effect = compile(deepest).unwrap().into_effect();
    // Unlike its text reader, serde_json's values have no limit on depth.
    let restored: ir::Effect = serde_json::from_value(serde_json::to_value(&effect).unwrap()).unwrap();
    assert!(restored == effect);
    deepest
}

#[test]
fn expressions() {
    for (open, close) in [
        ("(", ")"),
        ("- ", ""),
        ("sin(", ")"),
        ("(float)", ""),
        ("a[", "]"),
        ("x > 0 ? 1 : ", ""),
        ("x += ", ""),
    ] {
        check(|depth| expression(open, close, depth));
    }
    check(|depth| running("", &format!("float y = {};", wrapped("{", "x", "}", depth))));
}

#[test]
fn statements() {
    for (open, close) in [("{", "}"), ("if (x > 0) ", ""), ("do { ", "} while (x < 0);")] {
        check(|depth| statement(open, close, depth));
    }
}

#[test]
fn calls_with_blocks_and_expressions_around_them() {
    check(|depth| calls(depth, |call| format!("x = {call};")));
    check(|depth| calls(depth, |call| format!("if (x > 0) x = {call};")));
    check(|depth| calls(depth, |call| format!("x = {};", wrapped("-(", &call, ")", 8))));
}

#[test]
fn types_and_scopes() {
    check(|depth| {
        let structs = lines(depth, |n| format!("struct S{n} {{ S{} a; }};", n - 1));
        running(&format!("struct S0 {{ float a; }}; {structs} S{depth} s;"), "")
    });
    check(|depth| running(&format!("float a{};", "[1]".repeat(depth)), ""));
    check(|depth| running(&wrapped("namespace N {", "float a;", "}", depth), ""));
    let annotations = wrapped("float a < ", "", ">;", FAR_TOO_DEEP);
    Folder::with_effect(annotations).refuses(CHECK, "deep");
}

#[test]
fn the_preprocessor() {
    check(|depth| running("#define M(a) a", &format!("x = {};", wrapped("M(", "x", ")", depth.min(300)))));
    check(|depth| running(&format!("#if {}\n#endif", wrapped("(", "1", ")", depth)), ""));
}

#[test]
fn long_chains_are_not_deep() {
    let links = 3000;
    for source in [
        expression("", " + x", links),
        running(&wrapped("#if 1\n", "", "#endif\n", links), ""),
        running(&lines(links, |n| format!("#define M{n} M{}", n + 1)), "float M1 = x;"),
    ] {
        Folder::with_effect(source).accepts(CHECK).accepts(TRANSLATE);
    }
}

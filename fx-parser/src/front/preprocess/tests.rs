use std::{fs, io};

use super::*;
use crate::front::options::IncludeKind;

/// The tokens with a space between each two, or else the first error.
fn outcome(result: Preprocessed) -> String {
    if result.report.has_errors() {
        let diagnostics = result.report.finish(&result.sources);
        let first = diagnostics.iter().find(|entry| entry.severity() == crate::Severity::Error).unwrap();
        return format!("{}: {}", first.location().unwrap(), first.message());
    }
    result.tokens.iter().map(|token| token.spelling(&result.interner)).collect::<Vec<_>>().join(" ")
}

fn run_with(source: &str, options: &CompileOptions) -> String {
    outcome(preprocess(source.as_bytes(), Path::new("a.fx"), options))
}

fn run(source: &str) -> String {
    run_with(source, &CompileOptions::new())
}

#[test]
fn tokens() {
    assert_eq!(run("a<<=b/**/c/*/ */d // e \\\n f\n1.xx 1.e-3f 1.#INF"), "a <<= b c d 1 . xx 1.e-3f 1.#INF");
    assert_eq!(run("\"a\\\"//\" 'x' don't\u{3000}"), "\"a\\\"//\" 'x' don ' t");
}

#[test]
fn macros_expand_as_in_c() {
    assert_eq!(run("#define A A B\n#define B A\nA"), "A A");
    assert_eq!(run("#define f(a) a*g\n#define g(a) f(a)\nf(2)(9)"), "2 * 9 * g");
    assert_eq!(run("#define f(a, b) b a\nf((1, 2), f(3,\n4)) f"), "4 3 ( 1 , 2 ) f");
    assert_eq!(run("#define f (a)\n#define g() 1\nf g()"), "( a ) 1");
    assert_eq!(run("#define f(a, ...) a(__VA_ARGS__)\nf(x, 1, 2) f(y)"), "x ( 1 , 2 ) y ( )");
    assert_eq!(run("#define f(a) a\nf(\n#if 0\n1\n#else\n2\n#endif\n)"), "2");
    assert_eq!(run("#define A 1 \\\n + 2\nA\n#undef A\nA"), "1 + 2 A");
}

#[test]
fn quoting_and_pasting() {
    assert_eq!(
        run("#define N 4\n#define s(a) #a\n#define x(a) s(a)\ns(N  +\"q\") x(N)"),
        r#""N +\"q\"" "4""#
    );
    assert_eq!(
        run("#define p(a, b, c) [a##b##c]\np(x,1,y) p(,,z) p(x,,z) p(,,)"),
        "[ x1y ] [ z ] [ xz ] [ ]"
    );
    assert_eq!(run("#define N 4\n#define p(a) c##a a##x v.##a N##a\np(N)"), "c4 4x v .4 N4");
    assert_eq!(run("#define xy 7\n#define E\n#define p(a, b) a##b\np(x, y) p(E, z)"), "7 z");
    assert_eq!(run("#define f(a) a\nf(x ## y##1 z) f\n(2)"), "xy1 z f ( 2 )");
    assert_eq!(run("#define J x ## y\nJ"), "x ## y");
    assert_eq!(run("#define N 4\n#define s(a) #N # a #1\n#define o #N\ns(b) o"), r#""N" "b" # 1 # 4"#);
}

#[test]
fn brackets_of_every_kind_keep_commas_in_an_argument() {
    let second = |arguments| run(&format!("#define f(a, b) b\nf({arguments})"));
    assert_eq!(second("{1, {2, 3}}, [4, 5]"), "[ 4 , 5 ]");
    assert_eq!(second("}, {"), "{");
    assert_eq!(second("({), x"), "x");
}

#[test]
fn a_scoped_name_is_one_name() {
    assert_eq!(run("#define a::b(x) x\n#define b 2\na::b(1) c::b ::b a :: b"), "1 c :: b :: b a :: 2");
}

#[test]
fn a_backslash_joins_the_halves_of_a_word() {
    assert_eq!(run("#def\\\nine LONG 1\\\n.5\nflo\\\nat\\\n x = LO\\\n\\\nNG\\\n;"), "float x = 1.5 ;");
    assert_eq!(run("#define A \\ \nb"), "b");
}

#[test]
fn the_name_in_a_definition_ends_at_a_backslash() {
    assert_eq!(run("#define GLOW\\\nfloat glow;\nGLOW"), "float glow ;");
}

#[test]
fn conditionals() {
    let holds =
        |condition| run(&format!("#define A 2\n#define D defined(A)\n#if {condition}\n1\n#endif")) == "1";
    for condition in
        ["A * 3 == 6", "defined A && !defined(B)", "D", "-1 > 0u", "1 || 1 / 0", "B ? 0 : 010 == 8"]
    {
        assert!(holds(condition), "{condition}");
    }
    for condition in ["-1 > 0", "~0 == 0xffffffff", "0x100000002 == A", "-6 / 2 == 0x7ffffffd", "!(1 << 32)"]
    {
        assert!(holds(condition), "{condition}");
    }
    for condition in ["B", "1 - 1 - 0", "A - 3 < 0", "A << 1 != 4", "0xffffffff + 1"] {
        assert!(!holds(condition), "{condition}");
    }
    assert_eq!(run("#if 0\n#if 1\na\n#else\nb\n#endif\n#elif 1\nc\n#elif 1/0\nd\n#else\ne\n#endif"), "c");
    assert_eq!(run("#ifdef A\n/*\n#endif\n*/ \"/*\" it's\n#bogus\n#else\nb\n#endif A"), "b");
}

#[test]
fn line_numbers() {
    assert_eq!(run("\n__LINE__\n#line 40 \"b.fx\"\n\n__LINE__ __FILE__"), "2 41 \"b.fx\"");
    assert_eq!(run("#line 7 \"b.fx\"\n#line 20\n#error no  way"), "b.fx:20:2: #error no way");
}

#[test]
fn a_macro_keeps_the_start_of_its_line() {
    let result = preprocess(b"#define E\n#define M b c\na\nE M\nd", Path::new(""), &CompileOptions::new());
    let starts: Vec<_> = result.tokens.iter().map(|token| token.starts_line()).collect();
    assert_eq!(starts, [true, true, false, true]);
}

#[test]
fn defines_of_the_caller() {
    let options = CompileOptions::new().define("N", "1 + 2").define("F(x)", "x x").define("E", "");
    assert_eq!(run_with("N F(a) E", &options), "1 + 2 a a");
}

#[test]
fn slips_are_warnings() {
    for (source, tokens, warning) in [
        ("#if 1\na", "a", "a.fx:1:2: this conditional has no `#endif`"),
        ("a\n#if 0\nb", "a", "a.fx:2:2: this conditional has no `#endif`"),
        ("#endif\na", "a", "a.fx:1:2: `#endif` without `#if`"),
        ("#if 0\n#else\na\n#else\nb\n#endif", "a b", "a.fx:4:2: `#else` after `#else`"),
        ("#if 1\na\n#else\n#elif 1\nb\n#endif", "a", "a.fx:4:2: `#elif` after `#else`"),
        ("a /* b", "a", "a.fx:1:3: this comment is never closed"),
        ("#define f(a) a\nf(1", "f", "a.fx:2:1: the arguments of `f` are never closed"),
        ("#define f(a) a\n#define g f(\nf(g) b", "f b", "a.fx:3:3: the arguments of `f` are never closed"),
        ("#define f(a) a\nf(1, 2) b", "f b", "a.fx:2:1: macro `f` takes 1 argument, not 2"),
        (
            "#define f(a, a) a\nf(1, 2)",
            "1",
            "a.fx:1:14: this macro parameter is named twice; the first counts",
        ),
        ("#pragma def(vs, r0, 1, 2, 3, 4)", "", "a.fx:1:9: this `#pragma def` has no effect"),
    ] {
        let result = preprocess(source.as_bytes(), Path::new("a.fx"), &CompileOptions::new());
        let warnings = result.report.clone().finish(&result.sources);
        assert_eq!(format!("{}: {}", warnings[0].location().unwrap(), warnings[0].message()), warning);
        assert_eq!(outcome(result), tokens);
    }
}

#[test]
fn what_compiles_only_without_microsofts_rules_is_taken_with_a_warning() {
    for (source, rule) in [
        ("#define A 1\n#define p(a) float a##B = 5;\np(A)", "expanded before"),
        ("#define D float A##B = 5;\nD", "has parentheses"),
        ("#define f(a, b) a b\nf(float AB[1] = {, 5};)", "does not end an argument"),
        ("#define f(a) float AB = a;\nf\n(5)", "on the line of its name"),
        ("#if -1 < 0\nfloat AB = 5;\n#else\n#error no\n#endif", "unsigned"),
        ("#define N n\nnamespace n { static const float C = 5; }\nfloat AB = N::C;", "one name"),
        ("float\\\nAB = 5;", "goes on"),
        ("#define D float \\ \nAB = 5;\nD", "blanks"),
    ] {
        let source = format!("{source}\nfloat4 main() : COLOR {{ return (float)AB; }}");
        let options = CompileOptions::new();
        let compiled = crate::compile(source.as_bytes(), "a.fx", &options).unwrap();
        assert_eq!(
            compiled.effect().parameters.as_slice()[0].value.numbers[..],
            [5f32.to_bits()],
            "{source}"
        );
        assert!(compiled.warnings().to_string().contains(rule), "{source}");
        let functions = crate::FunctionCompiler::new(source.as_bytes(), "a.fx", &options).unwrap();
        let shader = functions.compile_shader("main", crate::ir::Profile::Ps2_0).unwrap();
        assert_eq!(&*shader.function().code.program.constants[0].name, "AB");
    }
}

#[test]
fn a_source_that_fails_both_ways_gets_the_errors_of_microsofts_rules() {
    let source = b"#define A B\n#define p(a) a##x\nfloat f = p(A);";
    let errors = crate::compile(source, "a.fx", &CompileOptions::new()).unwrap_err();
    assert!(errors.len() == 1 && errors[0].message().contains("Bx"), "{errors}");
}

#[test]
fn errors() {
    for (source, error) in [
        ("#if 1 / 0\n#endif", "a.fx:1:7: division by zero in a condition"),
        ("#if\n#endif", "a.fx:1:4: expected a value in this condition"),
        ("#inclde <a>", "a.fx:1:2: unknown directive `#inclde`"),
        ("#include \"none.fxh\"", "a.fx:1:10: cannot find include file `none.fxh`"),
    ] {
        assert_eq!(run(source), error);
    }
}

#[test]
fn runaway_input_is_refused() {
    let doubling =
        |body| format!("#define p(a) {body}\n#define f(a) p(a)\n{}x{}", "f(".repeat(60), ")".repeat(60));
    for body in ["a a", "a##a", "#a"] {
        assert!(run(&doubling(body)).contains("expands to over"), "{body}");
    }
    assert!(
        run(&format!("#define f(a) a\n{}{}", "f(".repeat(500), ")".repeat(500))).contains("nest more than")
    );
    assert!(run(&format!("#if {}\n#endif", "1||1&&1|1^1&1==1<1<<1+1*(".repeat(500))).contains("too deeply"));
}

/// Preprocesses the first of `files`. Also returns the paths of the includes.
fn run_files(files: &[(&str, &str)]) -> (String, Vec<PathBuf>) {
    let root = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = root.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    let options = CompileOptions::new().include_dir(root.path().join("extra"));
    let result = preprocess(files[0].1.as_bytes(), &root.path().join(files[0].0), &options);
    let read =
        result.includes.iter().map(|path| path.strip_prefix(root.path()).unwrap().to_owned()).collect();
    (outcome(result), read)
}

#[test]
fn includes_are_found_as_on_windows() {
    let (text, read) = run_files(&[
        ("main.fx", "#include <.\\LIB\\new.FXH>\n#define NAME \"d.fxh\"\n#include NAME"),
        ("Lib/New.fxh", "#include \"b.fxh\"\n#include \"no/such/../../c.fxh\""),
        ("b.fxh", "top"),
        ("Lib/b.fxh", "beside"),
        ("Lib/c.fxh", "c"),
        ("extra/d.fxh", "d"),
    ]);
    assert_eq!(text, "top c d");
    assert_eq!(read, ["Lib/New.fxh", "b.fxh", "Lib/c.fxh", "extra/d.fxh"].map(PathBuf::from));
}

#[test]
fn once_and_cycles() {
    let main = "#pragma once\n#include \"x/a.h\"\n#include \"x/../X/A.H\"\nmain";
    assert_eq!(run_files(&[("m.fx", main), ("x/a.h", "#pragma once\n#include \"m.fx\"\na")]).0, "a main");
    assert!(run_files(&[("m.fx", "#include \"m.fx\"")]).0.contains("includes nest more than"));
}

#[test]
fn a_real_sas_header_wins_over_the_built_in_one() {
    let main = ("m.fx", "#include <sas\\sas.fxh>");
    assert!(run_files(&[main]).0.contains("struct SasPointLight"));
    assert_eq!(run_files(&[main, ("SAS/sas.fxh", "own")]).0, "own");
}

#[test]
fn include_handler() {
    let options = CompileOptions::new().include_handler(|kind, name: &str, includer: &Path| {
        match (kind, name, includer.to_str().unwrap()) {
            (IncludeKind::Local, "x\\a.h", "a.fx") => Ok(b"#pragma once\n#include <b.h>\na".to_vec()),
            (IncludeKind::System, "b.h", "x/a.h") => Ok(b"b".to_vec()),
            _ => Err(io::Error::other("locked")),
        }
    });
    assert_eq!(run_with("#include \"x\\a.h\"\n#include \"x\\a.h\"", &options), "b a");
    assert_eq!(run_with("#include <c.h>", &options), "a.fx:1:10: cannot include `c.h`: locked");
}

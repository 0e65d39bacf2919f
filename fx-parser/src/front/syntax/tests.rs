use std::io;
use std::path::Path;

use proptest::prelude::*;

use super::ast::*;
use super::*;
use crate::front::preprocess::preprocess;
use crate::{CompileOptions, Diagnostics, Severity};

fn parse_text(source: &str) -> Parsed {
    let handler =
        |_, _: &str, _: &Path| io::Result::Ok(b"#define HALF(x) (x / )\nfloat broken = ;\n".to_vec());
    parse(preprocess(source.as_bytes(), Path::new("a.fx"), &CompileOptions::new().include_handler(handler)))
}

fn diagnostics(source: &str) -> Diagnostics {
    let parsed = parse_text(source);
    parsed.report.finish(&parsed.sources)
}

fn accepted(source: &str) -> Parsed {
    let parsed = parse_text(source);
    assert!(!parsed.report.has_errors(), "{}", diagnostics(source));
    parsed
}

/// The expression in prefix form.
fn show(expr: &Expr, names: &Interner) -> String {
    let form = |head: &str, operands: Vec<&Expr>| {
        format!("({head}{})", operands.iter().map(|e| format!(" {}", show(e, names))).collect::<String>())
    };
    match &expr.kind {
        ExprKind::Literal(Literal::Int(value)) => value.to_string(),
        ExprKind::String(text) => format!("{text:?}"),
        ExprKind::Name(path) => names[path.name.symbol].to_owned(),
        ExprKind::Unary(op, operand) => form(&format!("{op:?}"), vec![operand]),
        ExprKind::Binary { first, rest } => rest
            .iter()
            .fold(show(first, names), |left, (op, right)| form(&format!("{op:?} {left}"), vec![right])),
        ExprKind::Assign { target, value, .. } => form("=", vec![target, value]),
        ExprKind::Conditional { condition, then, otherwise } => form("?", vec![condition, then, otherwise]),
        ExprKind::Sequence(all) => form(",", all.iter().collect()),
        ExprKind::List(all) => form("list", all.iter().collect()),
        ExprKind::Member(object, member) => form(&format!(".{}", &names[member.symbol]), vec![object]),
        ExprKind::Index(array, index) => form("[]", vec![array, index]),
        ExprKind::Call { arguments, .. } => form("call", arguments.iter().collect()),
        ExprKind::Construct { arguments, .. } => form("new", arguments.iter().collect()),
        ExprKind::Cast { value, .. } => form("cast", vec![value]),
        ExprKind::Compile(compile) => {
            form(&names[compile.profile.symbol], compile.arguments.iter().collect())
        }
        ExprKind::Asm(asm) => format!("(asm {} {})", asm.declaration.len(), asm.code.len()),
        other => panic!("{other:?}"),
    }
}

/// The last of `statements`, which is an expression. `T` and `n::U` are types.
fn last_expression(statements: &str) -> String {
    let parsed =
        accepted(&format!("typedef int T; namespace n {{ struct U {{}}; }} void f() {{ {statements}; }}"));
    let Some(Item::Function(Function { body: Some(body), .. })) = parsed.items.last() else { panic!() };
    let Some(Stmt { kind: StmtKind::Expr(expr), .. }) = body.statements.last() else { panic!("{body:?}") };
    show(expr, &parsed.interner)
}

#[test]
fn precedence_and_association() {
    for (source, tree) in [
        ("a - b - c * d < e", "(Less (Subtract (Subtract a b) (Multiply c d)) e)"),
        ("a || b && c | d", "(Or a (And b (BitOr c d)))"),
        ("a = b += c ? d, e : f ? g : h", "(= a (= b (? c (, d e) (? f g h))))"),
        ("-a.x[1]++", "(Negate (PostIncrement ([] (.x a) 1)))"),
        ("1.xx, \"a\" \"b\"", "(, (.xx 1) \"ab\")"),
    ] {
        assert_eq!(last_expression(source), tree);
    }
}

#[test]
fn casts_depend_on_what_names_are_in_scope() {
    for (source, tree) in [
        ("(T) - a", "(cast (Negate a))"),
        ("(n::U) - a", "(cast (Negate a))"),
        ("int T; (T) - a", "(Subtract T a)"),
        ("{ int T; } (T) - a", "(cast (Negate a))"),
        ("struct S { int T; }; (T) - a", "(cast (Negate a))"),
        ("(const float[2][3]) a", "(cast a)"),
        ("(vector<int, 1 + 1>) a", "(cast a)"),
        ("(vector<int, 2>(a, b)).x", "(.x (new a b))"),
        ("float2(a, b).x", "(.x (new a b))"),
        ("float3 half, sample; half h; half = (half) * sample", "(= half (Multiply half sample))"),
    ] {
        assert_eq!(last_expression(source), tree);
    }
}

#[test]
fn old_and_new_spellings() {
    let parsed = accepted(
        "Texture Texture; SAMPLER s : register(ps, s1) : register(s0) = sampler_state { texture = <Texture>; };
         MATRIX m : WORLD <STRING a = \"x\"; int b[2] = {1, 2,};>= 0; DWORD pass, line, point, linear;
         Texture2D<float4> t; SamplerState u[2] { { Filter = A; }, { Filter = B; } }; unsigned int2 v;
         cbuffer C : register(b0) { float4 w : packoffset(c0.x); };
         float4 PixelShader(in float2 uv : TEXCOORD, uniform bool b = true) : COLOR;
         void g(void) { [unroll(2)] for (;;) do switch (1) { case 1: default: break; } while (0); discard; }
         PixelShader p = compile ps_2_0 PixelShader(false);",
    );
    assert_eq!(parsed.items.len(), 11);
}

#[test]
fn state_values() {
    let parsed = accepted(
        "TECHNIQUE { Pass { A = linear; B[1] = <a > b>; C = (Texture); D = {1, <x>}; E = RED | GREEN;
         F = decl { a } asm { vs.1.1 ; it's\n }; SetPixelShader(CompileShader(ps_2_0, f(1))); SetBlendState(b); } }",
    );
    let [Item::Technique(technique)] = &parsed.items[..] else { panic!() };
    let names = &parsed.interner;
    let states = technique.passes[0].states.iter();
    let shown = states.map(|s| format!("{} {} {}", &names[s.name.symbol], s.enclosed, show(&s.value, names)));
    assert_eq!(
        shown.collect::<Vec<_>>(),
        [
            "A false linear",
            "B true (Greater a b)",
            "C true Texture",
            "D false (list 1 x)",
            "E false (BitOr RED GREEN)",
            "F false (asm 1 7)",
            "PixelShader false (ps_2_0 1)"
        ]
    );
}

#[test]
fn later_versions_are_passed_over_with_a_note() {
    let source = "BlendState b <int a = 1;> { X[0] = 1; }; shared Buffer<int> c; technique10 T { pass { Set(1); } } float x;";
    assert_eq!(accepted(source).items.len(), 1);
    assert_eq!(
        diagnostics(source).iter().map(|entry| entry.severity()).collect::<Vec<_>>(),
        [Severity::Note; 3]
    );
}

#[test]
fn pack_matrix_is_recorded_where_it_stands() {
    let parsed = accepted(
        "matrix a;\n#pragma pack_matrix(row_major)\nmatrix b;\n#pragma pack_matrix(column_major)\nmatrix c;",
    );
    let packing = parsed.items.iter().map(|item| match item {
        Item::Declaration(declaration) => declaration.ty.pragma_row_major,
        other => panic!("{other:?}"),
    });
    assert_eq!(packing.collect::<Vec<_>>(), [None, Some(true), Some(false)]);
}

#[test]
fn nesting_is_bounded() {
    for (before, repeated) in [
        ("int x = ", "("),
        ("int x = ", "{"),
        ("int x = ", "f("),
        ("int x = ", "float(1 + "),
        ("int x = ", "a["),
        ("int x = ", "a.f("),
        ("int x = ", "- "),
        ("int x = ", "(int)"),
        ("int x = ", "(int["),
        ("int x = ", "(const vector<int, "),
        ("int x = ", "a = "),
        ("int x = ", "a ? b : "),
        ("int x = ", "compile a b("),
        ("int x = ", "sampler_state { a = "),
        ("int x = a", ".x"),
        ("int x", "[1]"),
        ("int x ", "{"),
        ("", "int x <"),
        ("", "int x = sampler_state { a = (const struct { "),
        ("", "int x : register(c[(const struct { "),
        ("", "vector<"),
        ("", "struct {"),
        ("", "namespace n {"),
        ("void f() ", "{"),
        ("void f() {", "if (a) "),
        ("void f() {", "for (;;) "),
        ("void f() {", "switch (a) { case 1: "),
    ] {
        let found = diagnostics(&format!("{before}{}", repeated.repeat(2000)));
        assert_eq!(found[0].message(), "this is nested too deeply", "{repeated}");
    }
    let deepest = format!("void f() {{ {}{}", "switch (a) { case 1: ".repeat(60), "a.f(".repeat(2000));
    assert_eq!(diagnostics(&deepest)[0].message(), "this is nested too deeply");
}

#[test]
fn long_chains_are_not_nesting() {
    accepted(&format!("void f() {{ {} a{}; }}", "if (a) b; else ".repeat(2000), " + a * -b".repeat(2000)));
    accepted(&format!("int x = {}1{};", "(1 + ".repeat(40), ")".repeat(40)));
}

#[test]
fn errors_are_limited_in_number() {
    let found = diagnostics(&"int = 1;".repeat(1000));
    assert_eq!(found.len(), 51);
    assert_eq!(found[50].message(), "further messages are not shown");
}

#[test]
fn several_errors_in_one_run() {
    insta::assert_snapshot!(diagnostics(
        "float4 tint < string name = ; > = 1
float4 main(float2 uv : TEXCOORD) : COLOR
{
    float a = (uv.x + ;
    for (int i = 0; i < ; i++) { a += 1; }
    if (a b) { a = 0; } else { a = 1; }
    return a * 09;
}
string s = \"open;
float x;
technique T { pass { ZEnable true; Lighting = $; } }
void f() {"
    ));
}

#[test]
fn errors_through_includes_and_macros() {
    insta::assert_snapshot!(diagnostics("#include \"lib.fxh\"\n#line 100\n\tfloat é; float x = HALF(3);"));
}

#[test]
fn long_lines_are_cut_and_control_characters_escaped() {
    let found = diagnostics(&format!("{0}\x1b{0}", "int a; ".repeat(1000)));
    assert_eq!(found[0].location().unwrap().column(), 7001);
    insta::assert_snapshot!(found);
}

proptest! {
    #[test]
    fn any_soup_of_tokens_gives_a_tree_or_a_located_error(
        words in prop::collection::vec(prop::sample::select(SOUP.split(' ').collect::<Vec<_>>()), 0..40)
    ) {
        let found = diagnostics(&words.join(" "));
        prop_assert!(found.iter().all(|entry| entry.location().is_some()));
        prop_assert_eq!(found.to_string().is_empty(), found.is_empty());
    }
}

const SOUP: &str = "\n \n#define \n#define\tM(a) \n#if \n#else \n#endif \n#line\t0 \n#include ## # defined M M( a \
    f( ( ) { } [ ] < > >= ; ; , : :: = ? . - 1 1.x \" \"s\" ' \\ /* */ // é 表 float vector struct typedef const \
    void\tf(){ if else for switch case return technique pass asm compile sampler_state namespace BlendState";

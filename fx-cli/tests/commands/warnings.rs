//! Warnings, as `check` and `fxc` show them and fail on them.

use super::*;

const UNWRITTEN: &str =
    "float4 Paint(float4 t : TEXCOORD) : COLOR {\nfloat4 sum;\nsum += t;\nreturn sum; }\n";
const TECHNIQUE: &str = "technique { pass { PixelShader = compile ps_2_0 Paint(); } }";

#[test]
fn a_warning_has_its_number_and_fails_only_on_request() {
    let folder = Folder::with(&[("a.fx", &format!("{UNWRITTEN}{TECHNIQUE}")), ("flat.fx", FLAT)]);
    let shown = folder.run("check a.fx", 0).stderr;
    assert!(
        shown.starts_with("warning: `sum` is read before it is written [X4000]\n --> a.fx:3:1"),
        "{shown}"
    );
    assert!(folder.run("compile --strict a.fx -o a.fxb", 0).stderr.contains("[X4000]"));
    assert_eq!(
        folder.run("check --deny-warnings a.fx flat.fx", 1).stdout,
        "FAIL a.fx\nPASS flat.fx\n1 passed, 1 failed\n"
    );
    for target in ["/T fx_2_0", "/T ps_2_0 /E Paint"] {
        let shown = folder.run(&format!("fxc {target} /Fo NUL a.fx"), 0).stderr;
        assert!(shown.starts_with("a.fx(3,1): warning X4000: `sum`"), "{shown}");
        folder.run(&format!("fxc /WX {target} /Fo NUL a.fx"), 1);
    }
}

#[test]
fn a_header_warns_once_and_fails_every_effect() {
    let effect = |path: &str| format!("#include \"{path}\"\n{TECHNIQUE}");
    let folder =
        Folder::with(&[("h.fxh", UNWRITTEN), ("a.fx", &effect("h.fxh")), ("sub/b.fx", &effect("../h.fxh"))]);
    let outcome = folder.run("check --deny-warnings .", 1);
    assert_eq!(outcome.stderr.matches("X4000").count(), 1, "{outcome:?}");
    assert!(outcome.stdout.ends_with("0 passed, 2 failed\n"));
}

#[test]
fn check_goes_beyond_fxc() {
    let slope = format!("float4 Paint(float4 t : TEXCOORD) : COLOR {{ return ddx(t); }}\n{TECHNIQUE}");
    let folder = Folder::with(&[
        ("pair.fx", &FLAT.replacen("vs_2_0", "vs_3_0", 1)),
        ("raised.fx", &slope),
        ("refused.fx", "int i; technique { pass { StencilRef = (i & 5); } }"),
    ]);
    for (file, warning) in [
        ("pair.fx", "`Paint` is ps_2_0, but `Place` is vs_3_0"),
        ("raised.fx", "raised.fx:1:8: `Paint` is raised to ps_2_x"),
        ("refused.fx", "`fxnine compile` refuses this"),
    ] {
        let shown = folder.run(&format!("check {file}"), 0).stderr;
        assert!(shown.starts_with("warning: ") && shown.contains(warning), "{shown}");
        folder.run(&format!("check --deny-warnings {file}"), 1);
    }
    folder.run("fxc /WX /T fx_2_0 /Fo NUL pair.fx", 0);
}

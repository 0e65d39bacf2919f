//! `fxnine compile`

use super::*;

#[test]
fn compile_writes_whole_files_and_spares_its_inputs() {
    let folder =
        Folder::with(&[("in/a.fx", "#include \"b.fxb\""), ("in/b.fxb", FLAT), ("in/deep/c.fx", BROKEN)]);
    for input in ["in/a.fx", "in/b.fxb"] {
        assert!(folder.run(&format!("compile in/a.fx -o {input}"), 1).stderr.contains("is an input"));
    }
    assert_eq!(fs::read_to_string(folder.0.path().join("in/b.fxb")).unwrap(), FLAT);
    assert!(folder.run("compile in -o out", 1).stdout.ends_with("1 passed, 1 failed\n"));
    assert!(!folder.0.path().join("out/deep").exists());
    assert!(folder.run("inspect out/a.fxb", 0).stdout.contains("Tinted"));
}

#[test]
fn compile_names_the_line_of_a_shader_that_does_not_fit() {
    let source = "\nfloat4 Slope(float4 t : TEXCOORD) : COLOR { return ddx(t); }
        technique { pass { PixelShader = compile ps_2_0 Slope(); } }";
    let folder = Folder::with(&[("a.fx", source)]);
    let refused = folder.run("compile a.fx -o a.fxb --strict", 1).stderr;
    assert!(refused.contains("error: a.fx:2:8: `Slope` does not fit ps_2_0"), "{refused}");
    assert!(!folder.0.path().join("a.fxb").exists());
    let raised = folder.run("compile a.fx -o a.fxb", 0).stderr;
    assert!(raised.contains("warning: a.fx:2:8: `Slope` is raised to ps_2_x"), "{raised}");
}

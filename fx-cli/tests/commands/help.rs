//! The examples in `--help`, and shell completions.

use super::*;

const WATER: &str = "
    float4x4 Transform : WorldViewProjection;
    float3 Tint = { 0, 0.5, 1 };
    texture Waves;
    sampler2D Surface = sampler_state { Texture = <Waves>; };
    void Place(inout float4 at : POSITION, inout float2 uv : TEXCOORD0) { at = mul(at, Transform); }
    float4 Shade(float2 uv : TEXCOORD0) : COLOR { return tex2D(Surface, uv) * float4(Tint, 1); }
    technique { pass { VertexShader = compile vs_2_0 Place(); PixelShader = compile ps_2_0 Shade(); } }";

/// A folder with every file that the examples name.
fn project() -> Folder {
    let folder = Folder::with(&[
        ("water.fx", WATER),
        ("shaders/water.fx", WATER),
        ("include/empty.fxh", ""),
        ("pond.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"),
        ("tests/reset.fxtest", "effect ../water.fx\n"),
    ]);
    RgbaImage::from_pixel(2, 2, [255; 4].into()).save(folder.0.path().join("waves.png")).unwrap();
    folder.run("compile water.fx -o water.fxb", 0);
    folder
}

/// The commands that `--help` lists.
fn commands(folder: &Folder) -> Vec<String> {
    let help = folder.run("--help", 0).stdout;
    let rows = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let names = rows.map_while(|row| row.split_whitespace().next());
    let names: Vec<_> = names.filter(|name| *name != "help").map(String::from).collect();
    assert!(names.iter().any(|name| name == "render"), "{help}");
    names
}

#[test]
fn every_command_has_examples_that_work() {
    let folder = project();
    for command in commands(&folder).iter().map(String::as_str).chain([""]) {
        let help = folder.run(&format!("{command} --help"), 0).stdout;
        let examples: Vec<_> = help.lines().filter_map(|line| line.strip_prefix("  fxnine ")).collect();
        assert!(examples.len() >= 2, "{help}");
        for example in examples {
            assert!(example.starts_with(command), "{example}");
            let line = example.split(" > ").next().unwrap();
            match line.strip_prefix("preview ") {
                // A window would stay open. A missing file is status 1, and a wrong option 2.
                Some(_) => assert_holds(&Folder::with(&[]).run(line, 1).stderr, &["water.fx"]),
                None => drop(folder.run(line, 0)),
            }
        }
    }
}

#[test]
fn completions_know_every_command() {
    let folder = Folder::with(&[]);
    let commands = commands(&folder);
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        let script = folder.run(&format!("completions {shell}"), 0).stdout;
        commands.iter().for_each(|command| assert_holds(&script, &[command]));
    }
    assert_holds(&folder.run("completions cmd", 2).stderr, &["bash", "powershell"]);
}

#[cfg(target_os = "linux")]
#[test]
fn bash_completes_the_values_of_an_option() {
    let script = Folder::with(&[]).run("completions bash", 0).stdout;
    let typing = "COMP_WORDS=(fxnine render --shape to); COMP_CWORD=3; _fxnine fxnine to --shape";
    let outcome =
        finish(Command::new("bash").args(["-c", &format!("{script}{typing}; echo ${{COMPREPLY[*]}}")]));
    assert_eq!(outcome.stdout, "torus\n", "{outcome:#?}");
}

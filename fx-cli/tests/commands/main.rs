//! The `fxnine` program, run as a user runs it.

mod compile;
mod confinement;
mod folders;
mod foreign;
mod fxc;
mod help;
mod hostile_names;
mod saved_files;
mod warnings;

use std::fs;
use std::process::{Command, Stdio};

use image::RgbaImage;
use serde_json::{Value, json};
use tempfile::TempDir;

const SAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../samples/effects");

const FLAT: &str = r#"
float4x4 Transform : WorldViewProjection;
float3 Tint : Diffuse < string UIName = "Tint"; > = { 1, 0.1, 0 };
float4 Place(float4 position : POSITION) : POSITION { return mul(position, Transform); }
float4 Paint(uniform float3 colour) : COLOR { return float4(colour, 0); }
technique Tinted { pass P {
    CullMode = NONE; VertexShader = compile vs_2_0 Place(); PixelShader = compile ps_2_0 Paint(Tint);
} }
technique Blue { pass P {
    VertexShader = compile vs_2_0 Place(); PixelShader = compile ps_2_0 Paint(float3(0, 0, 1));
} }
"#;
const BROKEN: &str = "float4 Paint() : COLOR {\n    return missing;\n}\n";

/// An effect that shows the picture of that name.
fn textured(name: &str) -> String {
    format!(
        r#"
texture Picture < string ResourceName = "{name}"; >;
sampler Reader = sampler_state {{ Texture = <Picture>; }};
float4x4 Transform : WorldViewProjection;
float4 Place(float4 position : POSITION) : POSITION {{ return mul(position, Transform); }}
float4 Paint() : COLOR {{ return tex2D(Reader, 0.5); }}
technique Show {{ pass {{ VertexShader = compile vs_2_0 Place(); PixelShader = compile ps_2_0 Paint(); }} }}
"#
    )
}

struct Folder(TempDir);

#[derive(Debug)]
struct Outcome {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = TempDir::new().unwrap();
        for (name, text) in files {
            let path = folder.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        Self(folder)
    }

    fn write(&self, name: impl AsRef<std::path::Path>, bytes: impl AsRef<[u8]>) {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_fxnine"));
        command.current_dir(&self.0).args(line.split_whitespace());
        command
    }

    /// Runs a command line that must end with `status`.
    #[track_caller]
    fn run(&self, line: &str, status: i32) -> Outcome {
        let outcome = finish(&mut self.command(line));
        assert_eq!(outcome.status, status, "{line}: {outcome:#?}");
        outcome
    }

    /// Writes a red PNG.
    fn write_picture(&self, name: impl AsRef<std::path::Path>) {
        let mut bytes = std::io::Cursor::new(Vec::new());
        RgbaImage::from_pixel(2, 2, [255, 0, 0, 255].into())
            .write_to(&mut bytes, image::ImageFormat::Png)
            .unwrap();
        self.write(name, bytes.into_inner());
    }

    fn picture(&self, name: &str) -> RgbaImage {
        image::open(self.0.path().join(name)).unwrap().into_rgba8()
    }
}

fn finish(command: &mut Command) -> Outcome {
    let output = command.output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Outcome { status: output.status.code().unwrap(), stdout, stderr }
}

#[track_caller]
fn assert_holds(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "`{part}` is not in:\n{text}");
    }
}

#[test]
fn wrong_usage_is_status_2_on_stderr() {
    let folder = Folder::with(&[]);
    for line in ["", "check", "frobnicate", "render a.fx", "render a.fx -o a.png --size 0", "check -D=1 a.fx"]
    {
        let outcome = folder.run(line, 2);
        assert!(outcome.stdout.is_empty() && !outcome.stderr.is_empty(), "{line}");
    }
    assert_holds(&folder.run("--help", 0).stdout, &["check", "inspect", "render", "test"]);
}

#[test]
fn check_goes_through_a_folder_in_order_and_past_a_failure() {
    let folder =
        Folder::with(&[("d/z.FX", FLAT), ("d/a/b.fx", BROKEN), ("d/c.fx", FLAT), ("d/notes.txt", "")]);
    let outcome = folder.run("check --link d", 1);
    assert_eq!(
        outcome.stdout.replace('\\', "/"),
        "FAIL d/a/b.fx\nPASS d/c.fx\nPASS d/z.FX\n2 passed, 1 failed\n"
    );
    assert_holds(&outcome.stderr, &["b.fx:2:12", "return missing;"]);
}

#[test]
fn nothing_to_work_on_is_a_failure() {
    let folder = Folder::with(&[("d/notes.txt", "")]);
    assert_holds(&folder.run("test d", 1).stderr, &[".fxtest"]);
    assert_holds(&folder.run("check absent.fx", 1).stderr, &["absent.fx"]);
}

#[test]
fn defines_and_include_folders_are_taken_attached_or_not() {
    let source = "#include <flat.fxh>\n#if A + B != 3\n#error wrong sum\n#endif\n";
    let folder = Folder::with(&[("a.fx", source), ("inc/flat.fxh", FLAT)]);
    folder.run("check -DA -D B=2 -Iinc a.fx", 0);
    assert_holds(&folder.run("check -DA -I inc a.fx", 1).stderr, &["wrong sum"]);
}

#[test]
fn inspect_describes_an_effect_as_text_and_as_json() {
    let folder = Folder::with(&[("a.fx", FLAT)]);
    let text = folder.run("inspect a.fx", 0).stdout;
    assert_holds(&text, &["float3 Tint : Diffuse = { 1, 0.1, 0 }", "<string UIName = \"Tint\">"]);
    assert_holds(&text, &["technique 1: Blue", "CullMode = NONE", "PixelShader = compile ps_2_0 Paint"]);

    let effect: Value = serde_json::from_str(&folder.run("inspect --json a.fx", 0).stdout).unwrap();
    assert_eq!(effect["parameters"][0]["class"], "matrix_rows");
    assert_eq!(effect["parameters"][1]["value"], json!([1.0, 0.1, 0.0]));
    let state = &effect["techniques"][0]["passes"][0]["states"][0];
    assert_eq!(*state, json!({ "state": "CullMode", "index": 0, "value": "NONE" }));
}

#[test]
fn control_codes_never_reach_the_terminal() {
    let codes = "\x1b[2J\u{9b}\x7f";
    let source = format!("string Note = \"{codes}\";{FLAT}");
    let files =
        [("a.fx", &*source), ("b.fx", &format!("#error {codes}")), ("c.fxtest", &format!("mesh {codes}"))];
    let folder = Folder::with(&files);
    for (line, status) in [("inspect a.fx", 0), ("inspect --json a.fx", 0), ("check b.fx", 1), ("test .", 1)]
    {
        let Outcome { stdout, stderr, .. } = folder.run(line, status);
        let all = stdout + &stderr;
        assert!(
            all.contains("[2J") && !all.contains(|c: char| c.is_control() && c != '\n'),
            "{line}: {all:?}"
        );
    }
}

#[test]
fn a_closed_pipe_is_passed_over_in_silence() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let folder = Folder::with(&[("a.fx", FLAT)]);
    let outcome = finish(folder.command("inspect a.fx").stdout(Stdio::from(writer)));
    assert_eq!((outcome.status, outcome.stderr.as_str()), (0, ""));
}

#[test]
fn test_says_where_and_why_each_script_fails() {
    let folder = Folder::with(&[
        ("a.fxtest", "target 4 4\nclear 0xFF00FF00\nsave green.png\nexpect-image green.png"),
        ("b.fxtest", "clear 0xFFFF0000\n\nexpect-pixel 1 2 0 1 0 1"),
        ("c.fxtest", "effect broken.fx"),
        ("d.fxtest", "target 4 4\nclear 0xFF00FF00\nsave d.png\nclear 0xFF00F000\nexpect-image d.png"),
        ("broken.fx", BROKEN),
    ]);
    let outcome = folder.run("test a.fxtest b.fxtest c.fxtest d.fxtest", 1);
    let lines: Vec<_> = outcome.stdout.lines().collect();
    assert_eq!(lines[0], "PASS a.fxtest");
    assert_eq!(lines[1], "FAIL b.fxtest:3: pixel (1, 2) is 1 0 0 1, expected 0 1 0 1 within 0.01");
    assert_holds(lines[2], &["FAIL c.fxtest:1:", "broken.fx:2:"]);
    assert_holds(lines[3], &["FAIL d.fxtest:5: 0.0% of pixels", "is 0 240 0 255, expected 0 255 0 255"]);
    assert_eq!(lines[4..], ["1 passed, 3 failed"]);
    assert_holds(&outcome.stderr, &["return missing;"]);
}

#[test]
fn render_draws_the_chosen_technique_at_the_chosen_size() {
    let folder = Folder::with(&[("a.fx", FLAT)]);
    folder.run("render a.fx -o a.png --size 48x32 --shape sphere --technique Blue", 0);
    let picture = folder.picture("a.png");
    assert_eq!(picture.dimensions(), (48, 32));
    assert_eq!(picture[(24, 16)].0, [0, 0, 255, 255]);
    assert_ne!(picture[(2, 16)], picture[(24, 16)]);
}

#[test]
fn a_contact_sheet_goes_on_past_a_failure_and_is_the_same_each_time() {
    let folder = Folder::with(&[("fx/a.fx", BROKEN), ("fx/b.fx", FLAT)]);
    let outcome = folder.run("render fx -o a.png --size 32 --technique Blue", 1);
    assert_holds(&outcome.stdout, &["FAIL fx/a.fx", "PASS fx/b.fx", "1 passed, 1 failed"]);
    assert_eq!(folder.picture("a.png")[(60, 22)].0, [0, 0, 255, 255]);
    folder.run("render fx -o b.png --size 32 --technique Blue", 1);
    assert_eq!(folder.picture("a.png"), folder.picture("b.png"));
    assert_holds(&folder.run("render fx -o fx/a.fx --size 32", 1).stderr, &["will not be written over"]);
}

#[test]
fn an_error_on_a_contact_sheet_names_its_effect() {
    let folder = Folder::with(&[("fx/a.fx", FLAT), ("fx/b.fx", "")]);
    let errors = folder.run("render fx -o a.png --size 8 --technique Green", 1).stderr;
    assert_holds(&errors, &["a.fx: there is no technique `Green`", "b.fx has no technique"]);
}

#[test]
fn a_mesh_may_be_named_as_a_shape() {
    let folder = Folder::with(&[("a.fx", FLAT)]);
    for option in ["shape", "mesh"] {
        folder.run(&format!("render a.fx -o {option}.png --size 32 --{option} torus"), 0);
    }
    assert!(folder.picture("shape.png") == folder.picture("mesh.png"));
}

#[test]
fn render_finds_a_technique_that_draws_and_the_sign_of_a_light() {
    let source = "
        float4x4 gWVP; float3 g_LightDir; float3 Tint = 1;
        void Place(inout float4 p : POSITION, float3 n : NORMAL, out float4 c : COLOR) {
            p = mul(p, gWVP);
            c = float4(Tint * dot(n, SIGN g_LightDir), 1);
        }
        technique Hidden { pass P { VertexShader = compile vs_2_0 Place(); ColorWriteEnable = 0; } }
        technique Lit { pass P { VertexShader = compile vs_2_0 Place(); } }";
    let folder = Folder::with(&[("a.fx", source)]);
    for (sign, bound) in [("+", "LightVector"), ("-", "LightDirection")] {
        let line = format!("render a.fx -o a.png --size 32 --bindings --set Tint=1,0,0 -DSIGN={sign}");
        assert_holds(&folder.run(&line, 0).stdout, &["technique Lit", bound, "name guess", "user"]);
        let [red, green, ..] = folder.picture("a.png")[(16, 16)].0;
        assert!(red > 150 && green == 0, "{red} {green}");
    }
    assert_holds(&folder.run("render a.fx -o a.png --set Tin=1 -DSIGN=+", 1).stderr, &["`Tin`"]);
}

#[test]
fn a_sky_that_shows_nothing_on_the_sphere_gets_the_quad() {
    let source = "
        void Place(inout float4 p : POSITION, out float4 c : COLOR) { c = float4(0, 1, 0, 1); }
        technique T { pass P { VertexShader = compile vs_2_0 Place(); } }";
    let folder = Folder::with(&[("a.fx", source)]);
    folder.run("render a.fx -o a.png --size 32", 0);
    assert_eq!(folder.picture("a.png")[(2, 2)].0, [0, 255, 0, 255]);
}

#[test]
fn a_render_that_fails_leaves_every_file_alone() {
    let folder = Folder::with(&[("a.fx", FLAT), ("broken.fx", BROKEN), ("old.png", "old")]);
    folder.run("render broken.fx -o old.png", 1);
    assert_holds(&folder.run("render a.fx -o old.png --technique Red", 1).stderr, &["Red", "Tinted, Blue"]);
    assert_holds(&folder.run("render a.fx -o absent/a.png", 1).stderr, &["absent/a.png"]);
    folder.run("render a.fx -o ./a.fx", 1);
    let read = |name| fs::read_to_string(folder.0.path().join(name)).unwrap();
    assert_eq!([read("old.png"), read("a.fx")], ["old", FLAT]);
    assert_eq!(fs::read_dir(&folder.0).unwrap().count(), 3);
}

#[test]
fn a_texture_gets_a_stand_in_of_the_kind_that_is_sampled() {
    let source = "
        float4x4 Transform : WorldViewProjection;
        texture Around;
        sampler Reader = sampler_state { Texture = <Around>; };
        void Place(inout float4 p : POSITION, float3 n : NORMAL, out float3 d : TEXCOORD0) {
            p = mul(p, Transform);
            d = n;
        }
        float4 Paint(float3 d : TEXCOORD0) : COLOR { return texCUBE(Reader, d); }
        technique T { pass P { VertexShader = compile vs_2_0 Place(); PixelShader = compile ps_2_0 Paint(); } }";
    let folder = Folder::with(&[("a.fx", source)]);
    folder.run("render a.fx -o a.png --size 64 --shape sphere", 0);
    let picture = folder.picture("a.png");
    let [sky, ground] = [10, 55].map(|y| picture[(32, y)].0);
    assert!(sky[2] > sky[0] && ground[0] > ground[2], "{sky:?} over {ground:?}");
}

#[test]
fn the_samples_pass_their_scripts_and_render_shaded() {
    let folder = Folder::with(&[]);
    let outcome = finish(folder.command("test").arg(SAMPLES));
    assert_eq!(outcome.status, 0, "{outcome:#?}");

    let outcome = finish(folder.command("render -o a.png --size 64").arg(format!("{SAMPLES}/lacquer.fx")));
    assert_eq!(outcome.status, 0, "{outcome:#?}");
    let picture = folder.picture("a.png");
    let reds = picture.pixels().filter(|pixel| pixel[0] / 2 > pixel[1]).map(|pixel| pixel[0]);
    assert!(reds.collect::<std::collections::HashSet<_>>().len() > 30);
}

#[test]
fn the_null_backend_skips_scripts_that_read_pixels() {
    let folder = Folder::with(&[
        ("loss.fxtest", "lose-device\nexpect-pixel 0 0 0 0 0 0 => D3DERR_DEVICELOST"),
        ("pixels.fxtest", "present\nexpect-pixel 0 0 0 0 0 0"),
    ]);
    let both = folder.run("test --backend null loss.fxtest pixels.fxtest", 0);
    assert_holds(
        &both.stdout,
        &["PASS loss.fxtest", "SKIP pixels.fxtest:2: ", "1 passed, 0 failed, 1 skipped"],
    );
    folder.run("test --backend null pixels.fxtest", 1);
    folder.run("test --backend gl pixels.fxtest", 0);
}

#[test]
fn inspect_lists_assembly_under_the_pass_that_uses_it() {
    let source = "technique T { pass { PixelShader = asm { ps.1.1 MOV r0.rgb, 1 - v0.a }; } }";
    let outcome = Folder::with(&[("a.fx", source)]).run("inspect --disassemble a.fx", 0);
    assert_holds(&outcome.stdout, &["// technique T, pass 0\n    ps_1_1\n    mov r0.xyz, 1-v0.w\n"]);
}

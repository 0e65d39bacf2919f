//! No name or string of an effect escapes from the text that it is put in.

use super::*;

/// It tries to leave a string, a comment, a line and a folder, and to drive a terminal.
const HOSTILE: &str = "/../../x\"*/\n#error ESCAPED\r\x1b[2J\u{9b}\u{202e}\u{2066}\u{200f}\x7f\\";

/// An effect in which `name` is part of every name, and `text` of every string.
fn effect(name: &str, text: &str) -> String {
    format!(
        r#"
string Note = "{text}";
struct Light {{ float4 m{name}; }};
Light l{name};
float4 v{name} : s{name} < string a{name} = "{text}"; string SasBindAddress = "{text}"; > = 1;
texture t{name} < string ResourceName = "{text}"; >;
sampler r{name} = sampler_state {{ Texture = <t{name}>; }};
float4 Place(float4 position : POSITION) : POSITION {{ return position * v{name}; }}
float4 Paint() : COLOR {{ return tex2D(r{name}, 0.5) + l{name}.m{name}; }}
technique q{name} < string Script = "{text}"; > {{ pass p{name} {{
    PointSize = (v{name}.x * 2); VertexShader = compile vs_2_0 Place(); PixelShader = compile ps_2_0 Paint();
}} }}
"#
    )
}

#[track_caller]
fn assert_inert(place: &str, text: &str) {
    let acts = |c: char| (c.is_control() && c != '\n') || "\u{202e}\u{2066}\u{200f}".contains(c);
    assert!(!text.contains(acts) && !text.contains("\n#error"), "{place}: {text:?}");
}

fn run_every_command(folder: &Folder, file: &str, fxc: &str) {
    for (command, status) in [
        ("check --link", 0),
        ("inspect", 0),
        ("inspect --disassemble", 0),
        ("compile -o out/again.fxb", 0),
        ("render --bindings --size 8 -o out/a.png", 0),
        ("render --technique none -o out/a.png", 1),
        ("render --texture none=a.png -o out/a.png", 1),
        ("translate -o out/glsl", 0),
        (&format!("fxc {fxc} /Fh out/a.h /Fc out/a.txt"), 0),
    ] {
        let outcome = folder.run(&format!("{command} {file}"), status);
        assert_inert(command, &(outcome.stdout + &outcome.stderr));
    }
    let json = folder.run(&format!("inspect --json {file}"), 0).stdout;
    assert_inert("JSON", &json);
    assert_eq!(serde_json::from_str::<Value>(&json).unwrap()["parameters"][0]["value"], HOSTILE);

    let read = |name: &str| fs::read_to_string(folder.0.path().join("out").join(name)).unwrap();
    for name in ["a.h", "a.txt"] {
        assert_inert(name, &read(name));
        assert!(!read(name).contains("\\\n"), "{}", read(name));
    }
    let exported = fs::read_dir(folder.0.path().join("out/glsl")).unwrap();
    let names: Vec<_> = exported.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    assert_eq!(names.len(), 3, "{names:?}");
    for name in names {
        assert!(name.chars().all(|c| c.is_ascii_alphanumeric() || "._-".contains(c)), "{name:?}");
        let text = read(&format!("glsl/{name}"));
        assert_inert(&name, &text);
        if name.ends_with(".json") {
            assert_eq!(serde_json::from_str::<Value>(&text).unwrap()["parameters"][0]["name"], "Note");
        } else {
            assert!(!text.contains(['"', '\\']) && !text.contains("*/"), "{text}");
        }
    }
}

#[test]
fn in_source() {
    let quoted = HOSTILE.replace('\\', r"\\").replace('"', "\\\"").replace('\n', r"\n").replace('\r', r"\r");
    let folder = Folder::with(&[
        ("a.fx", &effect("x", &quoted)),
        ("b.fx", &format!("#line 1 \"{quoted}\"\n#error \"{quoted}\"")),
        ("out/.keep", ""),
    ]);
    run_every_command(&folder, "a.fx", "/T fx_2_0");
    for command in ["check", "fxc"] {
        assert_inert(command, &folder.run(&format!("{command} b.fx"), 1).stderr);
    }
}

#[test]
fn in_a_binary() {
    let blank = "Z".repeat(HOSTILE.len());
    let folder = Folder::with(&[("a.fx", &effect(&blank, &blank)), ("out/.keep", "")]);
    folder.run("compile a.fx -o a.fxb", 0);
    let mut bytes = fs::read(folder.0.path().join("a.fxb")).unwrap();
    while let Some(at) = bytes.windows(blank.len()).position(|part| part == blank.as_bytes()) {
        // In the name of a parameter, a dot or a bracket would select a part.
        let is_parameter = b"lmrtv".contains(&bytes[at - 1]);
        let name = if is_parameter { HOSTILE.replace(['.', '['], "_") } else { HOSTILE.into() };
        bytes[at..][..blank.len()].copy_from_slice(name.as_bytes());
    }
    folder.write("a.fxb", bytes);
    run_every_command(&folder, "a.fxb", "/dumpbin");
}

//! `fxnine fxc`, run as build scripts run fxc.

use std::fs;

use super::{Folder, assert_holds, finish};
use fx_parser::ir::{Profile, Shader};
use fx_parser::{CompileOptions, compile};

const SPRITE: &str = r#"#include "Macros.fxh"
float4x3 Bones;
float4 Tint = TINT;
sampler Picture;
float4 Place(float4 position : POSITION) : POSITION { return float4(mul(position, Bones), 1); }
float4 main(float2 uv : TEXCOORD) : COLOR { return tex2D(Picture, uv) * Tint; }
technique Sprite { pass { VertexShader = compile vs_2_0 Place(); PixelShader = compile ps_2_0 main(); } }
"#;
const MACROS: &str = "#ifndef TINT\n#define TINT 0.5\n#endif\n";

fn project() -> Folder {
    Folder::with(&[
        ("Sprite.fx", SPRITE),
        ("Macros.fxh", MACROS),
        ("Content/Effects/Glow.fx", "#include <Common.fxh>\ntechnique Glow { pass { ZEnable = DEPTH; } }"),
        ("Shared Code/common.fxh", "#define DEPTH false"),
        ("flat.psh", "; one colour\nps.1.1\nmov r0, v0\n"),
        ("broken.fx", "float4 main() : COLOR {\n    return missing;\n}\n"),
        ("stopped.fx", "#include \"Macros.fxh\"\n#error stop"),
        ("slope.fx", "float4 main(float4 uv : TEXCOORD) : COLOR { return ddx(uv); }"),
        ("warned.fx", "#pragma def(ps, c0)\ntechnique T { pass {} }"),
    ])
}

fn bytes(folder: &Folder, name: &str) -> Vec<u8> {
    fs::read(folder.0.path().join(name)).unwrap()
}

fn text(folder: &Folder, name: &str) -> String {
    String::from_utf8(bytes(folder, name)).unwrap()
}

fn shader(folder: &Folder, name: &str) -> Shader {
    let words: Vec<_> = bytes(folder, name).as_chunks().0.iter().copied().map(u32::from_le_bytes).collect();
    Shader::from_bytecode(&words).unwrap()
}

#[test]
fn every_spelling_writes_the_same_effect() {
    let folder = project();
    folder.run("compile Sprite.fx -o expected.fxb", 0);
    let root = folder.0.path().display();
    for line in [
        "/T fx_2_0 Sprite.fx /Fo out.fxb",
        "/nologo /T fx_2_0 /O3 /Fo out.fxb Sprite.fx",
        "/nologo /Tfx_2_0 /Zi /Od /Gec /LD /Foout.fxb Sprite.fx",
        r"/T:fx_2_0 /Fo:.\out.fxb .\SPRITE.FX",
        "-T fx_2_0 -Qstrip_debug -Fo out.fxb Sprite.fx",
        "Sprite.fx /t FX_2_0 /NOLOGO /fo out.fxb",
        &format!("/T fx_2_0 /I{root} /Fo{root}/out.fxb {root}/Sprite.fx"),
    ] {
        folder.run(&format!("fxc {line}"), 0);
        assert_eq!(bytes(&folder, "out.fxb"), bytes(&folder, "expected.fxb"), "{line}");
        fs::remove_file(folder.0.path().join("out.fxb")).unwrap();
    }
}

#[test]
fn response_files_and_windows_paths() {
    let folder = project();
    fs::write(folder.0.path().join("args"), "/T fx_2_0\r\n/I\"shared code\"\r\n").unwrap();
    folder.run(r"fxc @args content\effects\glow.fx /Fo CONTENT\Glow.fxb", 0);
    let effect =
        compile(&bytes(&folder, "Content/Glow.fxb"), "", &CompileOptions::new()).unwrap().into_effect();
    assert_eq!(effect.techniques[0].name.as_deref(), Some("Glow"));
    fs::write(folder.0.path().join("args"), "@args").unwrap();
    assert_holds(&folder.run("fxc @args", 1).stderr, &["name itself"]);
}

#[test]
fn single_shaders_with_listings_and_headers() {
    let folder = project();
    folder.run("fxc /T ps_2_0 /Fo main.pso /Fc main.asm /Fh main.h Sprite.fx", 0);
    assert_eq!(shader(&folder, "main.pso").profile, Profile::Ps2_0);
    let listing = text(&folder, "main.asm");
    assert_holds(&listing, &["Tint", "Picture", "ps_2_0", "texld"]);
    assert_holds(
        &text(&folder, "main.h"),
        &[&listing, "const BYTE g_ps20_main[] =\n{\n      0,   2, 255, 255,"],
    );
    assert_eq!(folder.run("fxc /T ps_2_0 Sprite.fx", 0).stdout, listing);
    assert_eq!(folder.run("fxc /dumpbin main.pso", 0).stdout, listing);
    folder.run("fxc /Fo again.pso main.asm", 0);
    assert_eq!(shader(&folder, "again.pso").profile, Profile::Ps2_0);
    for (packing, registers) in [("/Zpc", 3), ("/Zpr", 4)] {
        folder
            .run(&format!("fxc /Tvs_3_0 /EPlace {packing} /Fo place.vso /Fh place.h /Vn code Sprite.fx"), 0);
        assert_eq!(shader(&folder, "place.vso").program.constants[0].registers.count, registers);
    }
    assert_holds(&text(&folder, "place.h"), &["const BYTE code[]"]);
    assert_holds(&folder.run("fxc /T fx_2_0 Sprite.fx", 0).stdout, &["technique Sprite", "vs_2_0", "ps_2_0"]);
}

#[test]
fn an_array_is_named_for_the_profile_that_was_asked() {
    let folder = project();
    for (line, name) in [
        ("/T vs_1_1 /E Place Sprite.fx", "g_vs11_Place[]"),
        ("/T ps_2_0 slope.fx", "g_ps20_main[]"),
        ("/T fx_2_0 Sprite.fx", "g_fx20_main[]"),
        ("flat.psh", "g_ps11_main[]"),
    ] {
        folder.run(&format!("fxc /Fh out.h {line}"), 0);
        assert_holds(&text(&folder, "out.h"), &[name]);
    }
}

#[test]
fn assembly_stays_as_written() {
    let folder = project();
    folder.run("fxc /Fo flat.pso flat.psh", 0);
    assert_eq!(shader(&folder, "flat.pso").profile, Profile::Ps1_1);
    fs::write(folder.0.path().join("odd.psh"), "ps_2_0\nadd r0, c0, c1\nmov oC0, r0").unwrap();
    let outcome = folder.run("fxc /T ps_2_0 odd.psh", 0);
    assert_holds(&outcome.stderr, &["odd.psh: warning X2000: ", "add r0, c0, c1"]);
    assert_holds(&outcome.stdout, &["add r0, c0, c1"]);
}

#[test]
fn preprocessed_text_compiles_to_the_same_effect() {
    let folder = project();
    folder.run("fxc /D TINT=0.25 /P out.i Sprite.fx", 0);
    assert_holds(&text(&folder, "out.i"), &["#line 2 \"Sprite.fx\"", "float4 Tint = 0.25;"]);
    folder.run("fxc /T fx_2_0 /Fo first.fxb out.i", 0);
    folder.run("fxc /T fx_2_0 /DTINT=0.25 /Fo second.fxb Sprite.fx", 0);
    assert_eq!(bytes(&folder, "first.fxb"), bytes(&folder, "second.fxb"));
}

#[test]
fn messages_have_the_form_that_editors_parse() {
    let folder = project();
    fs::write(folder.0.path().join("old.pso"), "old").unwrap();
    let outcome = folder.run("fxc /T ps_2_0 /Fo old.pso /Fe log broken.fx", 1);
    assert!(outcome.stderr.starts_with("broken.fx(2,12): error X3000: "), "{outcome:?}");
    assert_eq!(text(&folder, "log").lines().next(), outcome.stderr.lines().next());
    assert_holds(&folder.run("fxc /T fx_2_0 warned.fx", 0).stderr, &["warned.fx(1,9): warning X"]);
    folder.run("fxc /T fx_2_0 /WX /Fo old.pso warned.fx", 1);
    assert_eq!(text(&folder, "old.pso"), "old");
    assert_holds(
        &folder.run("fxc /T ps_2_0 slope.fx", 0).stderr,
        &["slope.fx(1,8): warning X4500: ", "raised to ps_2_x"],
    );
}

#[test]
fn what_cannot_be_done_is_refused_by_name() {
    let folder = project();
    for (line, reason) in [
        ("/T ps_4_0_level_9_1 Sprite.fx", "`ps_4_0_level_9_1` is for Direct3D 10"),
        ("/decompress Sprite.fx", "`/decompress` is for Direct3D 10"),
        ("/Wall Sprite.fx", "unknown option `/Wall`"),
        ("Sprite.fx /T", "`/T` needs a value"),
        ("/T fx_2_0", "no file"),
        ("/T fx_2_0 Sprite.fx broken.fx", "one file"),
        ("/T fx_2_0 /there/is/none.fx", "/there/is/none.fx: error X1507: "),
        ("/T ps_2_0 /E Absent Sprite.fx", "`Absent`"),
        ("/dumpbin Sprite.fx", "not a compiled"),
        ("/T fx_2_0 /Fo ./Sprite.fx Sprite.fx", "is an input"),
        ("/T fx_2_0 /Fo new.fxb /Fc Macros.fxh Sprite.fx", "is an input"),
        ("/T ps_2_0 /E Absent /Fe Macros.fxh Sprite.fx", "is an input"),
        ("/T fx_2_0 /Fe Macros.fxh stopped.fx", "is an input"),
        ("/T fx_2_0 /Fo new.fxb /Fc new.fxb Sprite.fx", "two outputs"),
        ("/T fx_2_0 /Fo new.fxb /Fc ./Content/../new.fxb Sprite.fx", "two outputs"),
    ] {
        assert_holds(&folder.run(&format!("fxc {line}"), 1).stderr, &[reason]);
    }
    assert_eq!([text(&folder, "Sprite.fx"), text(&folder, "Macros.fxh")], [SPRITE, MACROS]);
    assert!(!folder.0.path().join("new.fxb").exists());
    for help in ["/?", "-help", "--help"] {
        assert_holds(&folder.run(&format!("fxc {help}"), 0).stdout, &["/Fo FILE", "/Gec"]);
    }
}

#[cfg(unix)]
#[test]
fn a_link_named_fxc_acts_as_fxc() {
    let folder = project();
    for name in ["fxc", "FXC.exe"] {
        let link = folder.0.path().join(name);
        std::os::unix::fs::symlink(env!("CARGO_BIN_EXE_fxnine"), &link).unwrap();
        let outcome =
            finish(std::process::Command::new(link).current_dir(&folder.0).args(["-nologo", "flat.psh"]));
        assert_holds(&outcome.stdout, &["ps_1_1", "mov r0, v0"]);
    }
}

#[test]
fn the_source_overrules_the_order_of_packing() {
    let folder = project();
    for (before, registers) in [
        ("column_major", 3),
        ("#pragma pack_matrix(column_major)\n", 3),
        ("#pragma pack_matrix(column_major)\n#pragma pack_matrix()\n", 4),
    ] {
        let main = "float4 main(float4 p : POSITION) : POSITION { return mul(p, M).xyzz; }";
        fs::write(folder.0.path().join("m.hlsl"), format!("{before} float4x3 M; {main}")).unwrap();
        folder.run("fxc /Zpr /Fo m.vso m.hlsl", 0);
        assert_eq!(shader(&folder, "m.vso").program.constants[0].registers.count, registers, "{before}");
    }
}

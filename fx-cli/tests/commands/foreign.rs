//! Other things that are named `.fx`.

use super::*;

const LATER: &str = "
Texture2DArray Layers;
struct Corner { float4 position : SV_Position; };
float4 Fetch(int4 at) { return Layers.Load(at) + (asuint(1.0) >> 3); }
[maxvertexcount(3)]
void Grow(triangle Corner corners[3], inout TriangleStream<Corner> stream) { stream.Append(corners[0]); }
float4 Shade() : SV_Target { return Fetch(0) * Paint(1); }
PixelShader Shared = CompileShader(ps_4_0, Shade());
technique10 Later { pass { SetGeometryShader(CompileShader(gs_4_0, Grow())); SetPixelShader(Shared); } }
";

#[test]
fn each_gets_one_message_that_says_what_it_is() {
    let cases: [(&[u8], &str); 15] = [
        (b"#include \"ReShade.fxh\"\ntechnique T {}", "a ReShade shader"),
        (b"texture A { Width = BUFFER_WIDTH; };\ntexture B { Format = R8; };", "a ReShade shader"),
        (
            b"technique T { pass { VertexProgram = compile arbvp1 V(); DepthTestEnable = true; } }",
            "a CgFX effect",
        ),
        (LATER.as_bytes(), "Direct3D 10 or 11 only"),
        (b"technique11 T { pass {} }", "Direct3D 10 or 11 only"),
        (b"[numthreads(1, 1, 1)] void C() { Out[0] = asuint(1); }", "Direct3D 10 or later"),
        (b"\n\n<!DOCTYPE html>\n<html><body>float4 x;</body></html>", "a saved web page"),
        (b"<!-- saved from url=(0014)about:internet -->\n<HTML lang=en>", "a saved web page"),
        (b"<?xml version='1.0'?>\n<html xmlns='x'></html>", "a saved web page"),
        (b"<?xml version='1.0'?>\n<!-- <html> -->\n<effect><body/></effect>", "an XML document"),
        (b"<!-- sparks -->\n<particles>\n<header/>", "an XML document"),
        (b"<effect name='fire'>\n</effect>", "an XML document"),
        (b"version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 1\n", "a Git LFS pointer"),
        (b"PK\x03\x04\x14\0\0\0\x08\0", "an archive"),
        (b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0\x03\0>", "binary data"),
    ];
    let folder = Folder::with(&[("including.fx", "#include \"a.fx\"")]);
    for (bytes, what) in cases {
        folder.write("a.fx", bytes);
        for file in ["a.fx", "including.fx"] {
            let stderr = folder.run(&format!("check {file}"), 1).stderr;
            assert!(stderr.contains(what) && stderr.matches("error").count() == 1, "{what}: {stderr}");
        }
    }
}

#[test]
fn an_empty_file_is_remarked_on() {
    assert!(Folder::with(&[("a.fx", "\r\n")]).run("check a.fx", 0).stderr.contains("`a.fx` is empty"));
}

#[test]
fn a_function_may_be_shared_for_direct3d_10s_sake() {
    Folder::with(&[("a.fx", &FLAT.replace("float4 Paint", "shared float4 Paint"))]).run("check a.fx", 0);
}

#[test]
fn a_direct3d_9_effect_keeps_its_own_errors() {
    let source = format!("// From ReShade\nfloat BUFFER_WIDTH = missing;{FLAT}{LATER}");
    let stderr = Folder::with(&[("a.fx", &source)]).run("check a.fx", 1).stderr;
    assert!(stderr.contains("`missing`") && stderr.matches("error").count() == 1, "{stderr}");
}

#[test]
fn what_only_technique10_uses_may_need_direct3d_10() {
    let used = "technique Old { pass { PixelShader = compile ps_3_0 Shade(); } }";
    let folder =
        Folder::with(&[("a.fx", &format!("{FLAT}{LATER}")), ("b.fx", &format!("{FLAT}{LATER}{used}"))]);
    let outcome = folder.run("inspect a.fx", 0);
    assert!(
        outcome.stdout.contains("technique 1: Blue") && !outcome.stdout.contains("Later"),
        "{outcome:#?}"
    );
    assert!(folder.run("check b.fx", 1).stderr.contains("Layers"));
}

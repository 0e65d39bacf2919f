//! Sizes: of files, of what they include, and of what they expand to.

use std::fs::{self, File};
use std::process::Command;

use super::*;

const SCRIPT: &str = "test a.fxtest";

/// Beside a plain effect are a pipe, a folder and a sparse file of 8 GiB.
fn odd_files() -> Folder {
    let folder = Folder::with_effect(shader("texture Picture;", ""));
    assert!(Command::new("mkfifo").arg(folder.path("pipe")).status().unwrap().success());
    fs::create_dir(folder.path("folder")).unwrap();
    File::create(folder.path("huge")).unwrap().set_len(8 << 30).unwrap();
    folder
}

#[test]
fn only_files_of_a_bounded_size_are_read() {
    let folder = odd_files();
    for (name, cause) in [("/dev/zero", "not a file"), ("pipe", "not a file"), ("huge", "MiB")] {
        for command in ["check", "inspect", "compile -o b.fxb", "translate -o glsl", "test"] {
            folder.refuses(&format!("{command} {name}"), cause);
        }
        folder.refuses(&format!("fxc -T fx_2_0 -Fo b.fxb {name}"), cause);
        folder.refuses(&format!("fxc @{name}"), cause);
        folder.refuses(&format!("{RENDER} --texture Picture={name}"), cause);
        folder.refuses(&format!("{RENDER} --mesh {name}"), cause);
        for command in ["effect", "mesh", "device Texture[0] ="] {
            fs::write(folder.path("a.fxtest"), format!("{command} {name}")).unwrap();
            folder.refuses(SCRIPT, cause);
        }
    }
    folder.refuses("inspect folder", "not a file");
}

#[test]
fn response_files_are_bounded() {
    Folder::with_effect("")
        .and("options", "@options @options")
        .refuses("fxc @options", "over 64 response files");
}

#[test]
fn a_vertex_has_only_so_many_elements() {
    let usages = ["TEXCOORD", "COLOR", "NORMAL", "TANGENT", "BINORMAL"];
    let header: String =
        usages.iter().flat_map(|usage| (0..16).map(move |n| format!("{usage}{n}:1 "))).collect();
    let mesh = format!("{header}\n{}", lines(3, |_| "0 ".repeat(80)));
    Folder::with_effect("").and("a.mesh", mesh).and("a.fxtest", "mesh a.mesh").refuses(SCRIPT, "at most 64");
}

#[test]
fn only_files_of_a_bounded_size_are_included() {
    for name in ["/dev/zero", "pipe", "folder"] {
        odd_files().and("a.fx", format!("#include \"{name}\"")).refuses(CHECK, "cannot find include");
    }
    odd_files().and("a.fx", "#include \"huge\"").refuses(CHECK, "over 16 MiB");
    let half = format!("//{}", "x".repeat(9 << 20));
    let folder = Folder::with_effect("#include \"b\"\n#include \"c\"").and("b", &half).and("c", &half);
    folder.refuses(CHECK, "over 16 MiB");
}

#[test]
fn includes_are_bounded_in_depth_and_number() {
    Folder::with_effect("#include \"a.fx\"").refuses(CHECK, "includes nest more than 64");
    Folder::with_effect("#include \"b\"").and("b", "#include \"a.fx\"").refuses(CHECK, "includes nest");
    let doubling = (0..40).fold(Folder::with_effect("#include \"0\"").and("40", ""), |folder, at| {
        folder.and(&at.to_string(), format!("#include \"{}\"\n", at + 1).repeat(2))
    });
    doubling.refuses(CHECK, "included more than 4096 times");
    let comment = format!("/*{}*/", " ".repeat(4 << 20));
    Folder::with_effect("#include \"b\"\n".repeat(4000)).and("b", comment).refuses(CHECK, "expands to over");
}

#[test]
fn macros_cannot_expand_without_bound() {
    let doubling = lines(60, |n| format!("#define M{n} M{0} M{0}", n - 1));
    let nested = format!("{}x{}", "D(".repeat(60), ")".repeat(60));
    for source in [
        format!("{doubling} M60"),
        format!("#define M0\n{doubling} M60"),
        format!("{doubling}#if M60\n#endif"),
        format!("#define D(a) a a\n{nested}"),
        format!("#define P(a) a##a\n#define D(a) P(a)\n{nested}"),
        format!("#define Q(a) #a\n#define D(a) Q(a)\n{nested}"),
        ";".repeat(8 << 20),
        format!("#define S \"{}\"\nstring s = {};", "a".repeat(1 << 20), "S ".repeat(5000)),
    ] {
        Folder::with_effect(source).refuses(CHECK, "expands to over");
    }
}

#[test]
fn arrays_and_structs_are_bounded() {
    let doubling = lines(30, |n| format!("struct S{n} {{ S{0} a, b; }};", n - 1));
    let nine = lines(8, |n| format!("struct S{n} {{ S{0} a, b; }};", n - 1));
    for (source, cause) in [
        ("float a[2000000000];".into(), "an array has 1 to 65536"),
        ("float4x4 a[65536][65536];".into(), "holds more than"),
        (format!("struct S0 {{ float a; }}; {doubling}"), "1024 fields"),
        (
            format!("struct S0 {{ float a; }}; {nine} {}", lines(9000, |n| format!("S8 s{n};"))),
            "values hold more",
        ),
        (lines(5000, |n| format!("float4x4 a{n}[65536];")), "values hold more"),
        (lines(5000, |n| format!("texture a{n}[65536];")), "values hold more"),
        (lines(5000, |n| format!("static float4 a{n}[65536] = (float4[65536])1;")), "values hold more"),
    ] {
        Folder::with_effect(source).refuses(INSPECT, cause);
    }
}

#[test]
fn targets_are_bounded() {
    let folder = Folder::with_effect(shader("", ""));
    folder.refuses("render a.fx -o a.png --size 4000000000", "up to 8192");
    folder.refuses("render a.fx -o a.png --size 16384", "up to 8192");
    folder.and("a.fxtest", "target 100000 100000").refuses(SCRIPT, "each side");
    Folder::with_effect("").and("a.fxtest", "target 16384 16384 A32B32G32R32F").refuses(SCRIPT, "memory");
    let target = |n| format!("texture T{n} : RENDERCOLORTARGET < float2 Dimensions = {{8192, 8192}}; >;");
    Folder::with_effect(shader(&lines(100, target), "")).refuses(RENDER, "the limit is 2048 MiB");
    let wide = "texture Wide : RENDERCOLORTARGET < float2 Dimensions = {1e9, 1}; >;";
    Folder::with_effect(shader(wide, "")).warns(RENDER, "from 1 to 8192");
    let sheet = (0..4).fold(Folder::with_effect(""), |folder, n| folder.and(&format!("{n}.fx"), ""));
    sheet.refuses("render . -o a.png --size 8192", "the limit is 268435456");
}

#[test]
fn compressed_files_cannot_expand_without_bound() {
    let xnb = [&b"XNBw\x05\x80"[..], &18_u32.to_le_bytes(), &u32::MAX.to_le_bytes(), &[0; 4]].concat();
    Folder::with_effect(xnb).refuses(CHECK, "pass the limit");

    for (side, cause) in [(16_384, "256 MiB"), (1 << 20, "16384")] {
        let folder = Folder::with_effect(shader("texture Picture;", "")).and("a.png", png_of_side(side));
        folder.refuses(&format!("{RENDER} --texture Picture=a.png"), cause);
    }
}

#[test]
fn only_so_many_texels_are_unpacked() {
    Folder::with_effect(shader("textureCUBE Picture;", ""))
        .and("a.dds", dds_header(8192))
        .padded("a.dds", 33)
        .refuses(&format!("{RENDER} --texture Picture=a.dds"), "over the limit of 16777216 texels");
}

#[test]
fn a_large_picture_is_judged_before_it_is_read() {
    for (start, cause) in [(dds_header(20_000), "16384"), (png_of_side(1), "256 MiB")] {
        let folder = Folder::with_effect(shader("texture Picture;", "")).and("a", start).padded("a", 900);
        folder.refuses(&format!("{RENDER} --texture Picture=a"), cause);
    }
}

/// That of a square DXT1 picture.
fn dds_header(side: u32) -> Vec<u8> {
    let mut header = [0; 32];
    header[..5].copy_from_slice(&[u32::from_le_bytes(*b"DDS "), 124, 0, side, side]);
    header[19..22].copy_from_slice(&[32, 4, u32::from_le_bytes(*b"DXT1")]);
    header.map(u32::to_le_bytes).concat()
}

/// A PNG of one pixel whose header claims more.
fn png_of_side(side: u32) -> Vec<u8> {
    let mut png = std::io::Cursor::new(Vec::new());
    image::RgbaImage::new(1, 1).write_to(&mut png, image::ImageFormat::Png).unwrap();
    let mut png = png.into_inner();
    png[16..24].copy_from_slice([side.to_be_bytes(); 2].as_flattened());
    let step = |crc: u32, _| (crc >> 1) ^ (0xEDB8_8320 * (crc & 1));
    let crc = !png[12..29].iter().fold(u32::MAX, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), step));
    png[29..33].copy_from_slice(&crc.to_be_bytes());
    png
}

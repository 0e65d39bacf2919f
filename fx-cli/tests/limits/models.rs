//! Models are counted before they are built.

use serde_json::{Value, json};

use super::*;

const MODEL: &str = "render a.fx -o a.png --size 8 --mesh model";
const X_TRIANGLE: &str = "3; 0;1;0; 1;0;0; 0;0;0; 1; 3;0,1,2;";

fn model(bytes: impl AsRef<[u8]>) -> Folder {
    Folder::with_effect(shader("", "")).and("model", bytes)
}

fn x_model(body: &str) -> Folder {
    model(format!("xof 0303txt 0032 {body}"))
}

/// Frames that place the object `f0` two to the power of `depth` times.
fn doubling_frames(depth: usize) -> String {
    lines(depth, |n| format!("Frame f{n} {{ {{f{0}}} {{f{0}}} }}", n - 1))
}

/// A glTF document with these members.
fn gltf(mut members: Value) -> Folder {
    members["asset"] = json!({"version": "2.0"});
    model(members.to_string())
}

/// A mesh with these counts, placed two to the power of `depth` times. It has no data to read.
fn placed_gltf(vertices: u64, indices: u64, depth: usize) -> Folder {
    let accessor = |count, ty| json!({"componentType": 5126, "count": count, "type": ty});
    let parents = (0..depth).map(|child| json!({"children": [child, child]}));
    gltf(json!({
        "scenes": [{"nodes": [depth]}],
        "nodes": Value::from_iter([json!({"mesh": 0})].into_iter().chain(parents)),
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "indices": 1}]}],
        "accessors": [accessor(vertices, "VEC3"), accessor(indices, "SCALAR")],
    }))
}

#[test]
fn files_are_bounded() {
    for start in ["xof 0303txt 0032", "v 0 0 0\n", "{"] {
        model(start).padded("model", 65).refuses(MODEL, "more than 64 MiB");
    }
    model("glTF").padded("model", 129).refuses(MODEL, "over 128 MiB");
    model(b"xof 0303bzip0032\xFF\xFF\xFF\xFF").refuses(MODEL, "expands to more than 64 MiB");
}

#[test]
fn the_files_that_a_model_names_are_bounded_together() {
    let buffers = |count| gltf(json!({"buffers": vec![json!({"byteLength": 1, "uri": "data"}); count]}));
    buffers(100).padded("data", 50).refuses(MODEL, "more than 128 MiB of data");
    buffers(1025).refuses(MODEL, "more than 1024 buffers");
    let libraries = |count| model(lines(count, |n| format!("mtllib {n}.mtl")) + "v 0 0 0");
    libraries(1).padded("1.mtl", 5).refuses(MODEL, "more than 4 MiB of material libraries");
    libraries(1025).refuses(MODEL, "more than 1024 material libraries");
}

#[test]
fn pictures_cannot_multiply_the_bytes_that_they_share() {
    let each = |item: fn(usize) -> Value| Value::from_iter((0..1000).map(item));
    let folder = gltf(json!({
        "meshes": each(|n| json!({"primitives": [{"attributes": {}, "material": n}]})),
        "materials": each(|n| json!({"normalTexture": {"index": n}})),
        "textures": each(|n| json!({"source": n})),
        "images": each(|_| json!({"bufferView": 0})),
        "bufferViews": [{"buffer": 0, "byteLength": 8 << 20}],
        "buffers": [{"byteLength": 8 << 20, "uri": "data"}],
    }));
    folder.padded("data", 8).refuses(MODEL, "more than 128 MiB of pictures");
}

#[test]
fn vertices_are_bounded() {
    const CAUSE: &str = "more than 1048576 vertices";
    model("v 0 0 0\n".repeat(1_100_000)).refuses(MODEL, CAUSE);
    let mesh = format!("Mesh f0 {{ 1000; {} 1; 3;0,1,2; }}", "0;0;0;".repeat(1000));
    x_model(&(mesh + &doubling_frames(12))).refuses(MODEL, CAUSE);
    placed_gltf(u64::MAX, 3, 0).refuses(MODEL, CAUSE);
    placed_gltf(1000, 3, 12).refuses(MODEL, CAUSE);
}

#[test]
fn triangles_are_bounded() {
    const CAUSE: &str = "more than 2097152 triangles";
    let corners = " 1".repeat(1000);
    model(format!("v 0 0 0\n{}", format!("f{corners}\n").repeat(2200))).refuses(MODEL, CAUSE);
    let mesh = format!("Mesh f0 {{ 2; 0;0;0; 1;1;1; 1; 1000; {corners} }}");
    x_model(&(mesh + &doubling_frames(12))).refuses(MODEL, CAUSE);
    placed_gltf(3, u64::MAX, 0).refuses(MODEL, CAUSE);
    placed_gltf(3, 3000, 12).refuses(MODEL, CAUSE);
}

#[test]
fn materials_are_bounded() {
    const CAUSE: &str = "more than 16384 materials";
    model("mtllib a.mtl\nv 0 0 0").and("a.mtl", "newmtl a\n".repeat(100_000)).refuses(MODEL, CAUSE);
    let list = "MeshMaterialList { 1; 1; 0; Material { 1;1;1;1; 0; 0;0;0; 0;0;0; } }";
    x_model(&format!("Mesh f0 {{ {X_TRIANGLE} {list} }} {}", doubling_frames(15))).refuses(MODEL, CAUSE);
    let primitives = (0..17_000).map(|n| json!({"attributes": {}, "material": n}));
    gltf(json!({"meshes": [{"primitives": Value::from_iter(primitives)}], "materials": vec![json!({}); 17_000]}))
        .refuses(MODEL, CAUSE);
}

#[test]
fn frames_and_nodes_are_bounded_in_depth_and_number() {
    x_model(&"Frame {".repeat(100_000)).refuses(MODEL, "more than 200 levels");
    x_model("Frame { {a} } Frame a { {a} }").refuses(MODEL, "more than 200 levels");
    gltf(json!({"scenes": [{"nodes": [0]}], "nodes": [{"children": [0]}]}))
        .refuses(MODEL, "more than 200 levels");
    x_model(&"{}".repeat(1 << 20)).refuses(MODEL, "more than 131072 objects");
    x_model(&format!("Frame f0 {{}} {}", doubling_frames(40)))
        .refuses(MODEL, "once its references are followed");
    placed_gltf(0, 0, 40).refuses(MODEL, "more than 131072 nodes and primitives");
}

#[test]
fn values_are_bounded() {
    let list = [&b"xof 0303bin 0032\x07\0"[..], &(17_u32 << 20).to_le_bytes(), &[0; 4]].concat();
    model(list).refuses(MODEL, "more than 8388608 tokens");
    model(format!("{{\"nodes\": [{}", "{},".repeat(10 << 20))).refuses(MODEL, "more than 1048576 values");
}

#[test]
#[cfg_attr(debug_assertions, ignore = "an unoptimised build reads text too slowly")]
fn the_longest_text_is_counted_in_time() {
    x_model(&format!("Mesh {{ {}", "0;".repeat(30 << 20))).refuses(MODEL, "more than 8388608 tokens");
    x_model(&"\"\"".repeat(30 << 20)).refuses(MODEL, "more than 8388608 tokens");
    model("v 0.123456 0.123456 0.123456\r\nvt 0.123456 0.123456\r\n".repeat(1_200_000))
        .refuses(MODEL, "more than 1048576 vertices");
}

#[test]
#[cfg_attr(debug_assertions, ignore = "an unoptimised build reads text too slowly")]
fn the_longest_text_is_decoded_in_time() {
    let vertices = "v 0 0 0\r".repeat(1_100_000);
    let shift_jis =
        [b"v 0 0 0\n#", &b"\x95\x5C\x82\xA0".repeat(12 << 20)[..], b"\n", vertices.as_bytes()].concat();
    model(shift_jis).refuses(MODEL, "more than 1048576 vertices");
}

#[test]
fn empty_compressed_blocks_are_counted() {
    // Four blocks with fixed codes and no data, and then a last one.
    let deflated = [&b"\x02\x08\x20\x80\x00".repeat(10_000)[..], b"\x03\x00"].concat();
    let block = [&[0, 0], &(2 + deflated.len() as u16).to_le_bytes(), b"CK", &deflated[..]].concat();
    model([&b"xof 0303bzip0032\x00\x10\x00\x00"[..], &block.repeat(1000)].concat())
        .refuses(MODEL, "more than 16384 compressed blocks");
}

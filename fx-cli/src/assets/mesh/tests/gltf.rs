use serde_json::{Value, json};

use super::*;

/// A square that faces +z, as a strip; each vertex is a position and its coordinates.
const VERTICES: [[f32; 5]; 4] =
    [[0., 0., 0., 0., 1.], [1., 0., 0., 1., 1.], [0., 1., 0., 0., 0.], [1., 1., 0., 1., 0.]];
const VERTICES_URI: &str = "data:application/octet-stream;base64,\
    AAAAAAAAAAAAAAAAAAAAAAAAgD8AAIA/AAAAAAAAAAAAAIA/AACAPwAAAAAAAIA/AAAAAAAAAAAAAAAAAACAPwAAgD8AAAAAAACAPwAAAAA=";

fn document() -> Value {
    let accessor = |offset: u32, ty: &str| json!({"bufferView": 0, "byteOffset": offset, "componentType": 5126, "count": 4, "type": ty});
    json!({
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0]}],
        "nodes": [{"translation": [0, 0, 5], "children": [1]}, {"scale": [2, 2, 2], "mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0, "TEXCOORD_0": 1}, "mode": 5, "material": 0}]}],
        "materials": [{"pbrMetallicRoughness": {"baseColorFactor": [1, 0, 0, 0.5], "baseColorTexture": {"index": 0}}}],
        "textures": [{"source": 0}],
        "images": [{"uri": "data:image/png;base64,UE5HIQ=="}],
        "accessors": [accessor(0, "VEC3"), accessor(12, "VEC2")],
        "bufferViews": [{"buffer": 0, "byteLength": 80, "byteStride": 20}],
        "buffers": [{"byteLength": 80, "uri": VERTICES_URI}],
    })
}

fn with(pointer: &str, value: Value) -> String {
    let mut document = document();
    *document.pointer_mut(pointer).unwrap() = value;
    document.to_string()
}

pub(super) fn text() -> String {
    document().to_string()
}

pub(super) fn glb() -> Vec<u8> {
    let text = with("/buffers/0", json!({"byteLength": 80}));
    let size = |size: usize| (size as u32).to_le_bytes();
    let header = [*b"glTF", size(2), size(text.len() + 108), size(text.len()), *b"JSON"];
    [header.as_flattened(), text.as_bytes(), &size(80), b"BIN\0", bytemuck::bytes_of(&VERTICES)].concat()
}

#[test]
fn nodes_place_a_left_handed_mesh_with_its_material() {
    for mesh in [load(text()), load(glb())] {
        assert_conventional(&mesh);
        assert_eq!((mesh.centre, mesh.triangles.len()), (Vec3::new(1.0, 1.0, -5.0), 2));
        assert_eq!((mesh.vertices[0].normal, mesh.vertices[0].coordinates), (Vec3::NEG_Z, Vec2::Y));
        let material = mesh.subsets[0].material.as_ref().unwrap();
        assert_eq!(material.diffuse, Vec4::new(1.0, 0.0, 0.0, 0.5));
        assert_eq!(material.texture, Some(Picture::Embedded(b"PNG!"[..].into())));
    }
}

#[test]
fn a_mirroring_node_keeps_its_front() {
    let mesh = load(with("/nodes/1/scale", json!([-1, 1, 1])));
    assert_conventional(&mesh);
    assert_eq!((mesh.vertices[0].normal, mesh.vertices[0].tangent), (Vec3::NEG_Z, Vec3::NEG_X));
}

#[test]
fn a_buffer_may_be_a_file() {
    let folder = tempfile::tempdir().unwrap();
    let files = ["model.gltf", "the data.bin"].map(|name| folder.path().join(name));
    fs::write(&files[0], with("/buffers/0/uri", json!("the%20data.bin"))).unwrap();
    fs::write(&files[1], bytemuck::bytes_of(&VERTICES)).unwrap();
    let mesh = Mesh::load(&files[0], &Default::default()).unwrap();
    assert_eq!((mesh.vertices, mesh.files), (load(text()).vertices, files.into()));
}

#[test]
fn errors_name_the_part_at_fault() {
    for (pointer, value, message) in [
        ("/accessors/0/count", json!(5), "mesh 0: accessor 0: 5 elements do not fit in buffer view 0"),
        ("/accessors/1/count", json!(3), "mesh 0: TEXCOORD_0 has 3 elements for 4 positions"),
        ("/nodes/0/children/0", json!(0), "the model has more than 200 levels of nodes"),
        ("/nodes/1/mesh", json!(3), "mesh 3 is used, but there are only 1"),
        ("/buffers/0/uri", json!("data:;base64,?"), "a data URI is not valid base64"),
    ] {
        assert_eq!(error(with(pointer, value)), format!("model: {message}"));
    }
}

use miniz_oxide::deflate::core::{CompressorOxide, TDEFLFlush, compress, create_comp_flags_from_zip_params};

use super::*;

/// Its tokens are apart, so that [`binary`] can translate it.
const MODEL: &str = r#"
template Extra { DWORD n ; }
Material Red { 1.0 0.0 0.0 1.0 ; 8.0 ; 0.5 0.5 0.5 ; 0.0 0.0 0.0 ; TextureFilename { "maps\\red.bmp" ; } }
Mesh Square { 4 ; 0.0 1.0 0.0 , 1.0 1.0 0.0 , 1.0 0.0 0.0 , 0.0 0.0 0.0 ; 1 ; 4 ; 0 1 2 3 ;
  MeshNormals { 1 ; 0.0 0.0 -2.0 ; 1 ; 4 ; 0 0 0 0 ; }
  MeshTextureCoords { 4 ; 0.0 0.0 , 1.0 0.0 , 1.0 1.0 , 0.0 1.0 ; }
  MeshVertexColors { 1 ; 0 ; 0.0 1.0 0.0 1.0 ; }
  MeshMaterialList { 1 ; 1 ; 0 ; { Red } }
  Extra { 7 ; }
}
Frame { FrameTransformMatrix { 1.0 0.0 0.0 0.0 0.0 1.0 0.0 0.0 0.0 0.0 1.0 0.0 10.0 0.0 0.0 1.0 ; }
  Frame Inner { FrameTransformMatrix { 2.0 0.0 0.0 0.0 0.0 2.0 0.0 0.0 0.0 0.0 2.0 0.0 0.0 0.0 0.0 1.0 ; }
    { Square }
  }
}
"#;

fn text(body: &str) -> String {
    format!("xof 0303txt 0032{body}")
}

/// A triangle with these children.
fn triangle(children: &str) -> String {
    text(&format!("\nMesh {{ 3; 0;1;0;, 1;0;0;, 0;0;0;; 1; 3;0,1,2;;\n{children} }}"))
}

fn binary(float: fn(f32) -> Vec<u8>) -> Vec<u8> {
    let counted =
        |kind: u8, count: usize, data: &[u8]| [&[kind, 0], &(count as u32).to_le_bytes()[..], data].concat();
    let token = |word: &str| match (word, word.parse::<u32>(), word.parse()) {
        (_, Ok(integer), _) => counted(6, 1, &integer.to_le_bytes()),
        (_, _, Ok(number)) => counted(7, 1, &float(number)),
        ("{", ..) => vec![10, 0],
        ("}", ..) => vec![11, 0],
        ("," | ";", ..) => vec![20, 0],
        ("template", ..) => vec![31, 0],
        ("DWORD", ..) => vec![41, 0],
        _ if word.starts_with('"') => counted(2, word.len() - 2, word.trim_matches('"').as_bytes()),
        _ => counted(1, word.len(), word.as_bytes()),
    };
    MODEL.split_whitespace().flat_map(token).collect()
}

/// One stream that is flushed after each block, so that blocks refer back as those of real files do.
fn mszip(body: &[u8]) -> Vec<u8> {
    const LAST_EMPTY_BLOCK: [u8; 2] = [3, 0];
    let mut file = (body.len() as u32 + 16).to_le_bytes().to_vec();
    let mut deflater = CompressorOxide::new(create_comp_flags_from_zip_params(9, -15, 0));
    for block in body.chunks(300) {
        let mut deflated = [0; 1024];
        let (_, _, size) = compress(&mut deflater, block, &mut deflated, TDEFLFlush::Sync);
        file.extend([block.len(), size + 4].into_iter().flat_map(|size| (size as u16).to_le_bytes()));
        file.extend([b"CK", &deflated[..size], &LAST_EMPTY_BLOCK].concat());
    }
    file
}

pub(super) fn forms() -> [Vec<u8>; 5] {
    let (singles, doubles) =
        (binary(|it| it.to_le_bytes().into()), binary(|it| f64::from(it).to_le_bytes().into()));
    [
        ("txt 0032", MODEL.into()),
        ("tzip0032", mszip(MODEL.as_bytes())),
        ("bzip0032", mszip(&singles)),
        ("bin 0032", singles),
        ("bin 0064", doubles),
    ]
    .map(|(form, body)| [b"xof 0303", form.as_bytes(), &body].concat())
}

#[test]
fn every_form_gives_the_same_placed_model() {
    for form in forms() {
        let mesh = load(form);
        assert_conventional(&mesh);
        assert_eq!((mesh.triangles.len(), mesh.centre), (2, Vec3::new(11.0, 1.0, 0.0)));
        assert_eq!(corners(&mesh, 0).map(|it| it.colour), [Some(Vec4::new(0.0, 1.0, 0.0, 1.0)), None, None]);
        let material = mesh.subsets[0].material.as_ref().unwrap();
        assert_eq!((material.diffuse.x, material.power, material.specular.y), (1.0, 8.0, 0.5));
        assert_eq!(material.texture, Some(Picture::Named(r"maps\red.bmp".into())));
    }
}

#[test]
fn exporters_habits_are_accepted() {
    let mesh = load(triangle(
        "// comment {\n # another }\n MeshNormals 01 left-arm { <3D82AB44-62DA-11cf-AB39-0020AF71E433>
        1; -1.#IND00;1.#QNAN0;0;; 1; 3;0,0,0;; }",
    ));
    assert_eq!(mesh.vertices[0].normal, Vec3::NEG_Z);
}

#[test]
fn faces_are_grouped_by_material_and_a_short_list_repeats_its_last() {
    let mesh = load(text(
        "Mesh { 3; 0;1;0; 1;0;0; 0;0;0; 4; 3;0,1,2; 3;0,1,2; 3;0,1,2; 3;0,1,2;
        MeshMaterialList { 2; 3; 1,0,1; Material { 1;1;1;1; 0; 0;0;0; 0;0;0; } Material { 0;0;0;1; 0; 0;0;0; 0;0;0; } } }",
    ));
    assert_eq!(mesh.subsets.iter().map(|it| it.triangles.clone()).collect::<Vec<_>>(), [0..1, 1..4]);
}

#[test]
fn declared_and_fvf_data_reach_the_vertices() {
    let one = 1_f32.to_bits();
    let words = format!("0,{one},0,{},", 0xFFFF_0000_u32).repeat(3);
    let vertex = load(triangle(&format!("DeclData {{ 2; 2;0;6;0;, 4;0;10;0;; 12; {words} }}"))).vertices[0];
    assert_eq!((vertex.tangent, vertex.colour), (Vec3::Y, Some(Vec4::new(1.0, 0.0, 0.0, 1.0))));
    // A position and two sets of coordinates, of which the data holds only the second.
    let vertex =
        load(triangle(&format!("FVFData {{ 514; 6; {} }}", format!("{one},0,").repeat(3)))).vertices[0];
    assert_eq!(vertex.second_coordinates, Some(Vec2::X));
}

#[test]
fn a_figure_is_stood_up_by_its_bones() {
    let bone = |name: &str, at: Vec3| {
        format!(
            "SkinWeights {{ \"{name}\"; 1; 0; 1.0; 1,0,0,0, 0,1,0,0, 0,0,1,0, {},{},{},1; }}",
            -at.x, -at.y, -at.z
        )
    };
    let bones = bone("Pelvis", Vec3::Z) + &bone("L_Foot", Vec3::ZERO) + &bone("L_Toe0", Vec3::X);
    let pose = load(triangle(&bones)).pose;
    assert_eq!([Vec3::Z, Vec3::X].map(|it| pose.transform_vector3(it)), [Vec3::Y, Vec3::NEG_Z]);
}

#[test]
fn errors_give_their_place_and_cause() {
    let doubling: String = (0..40).map(|n| format!("Frame f{n} {{ {{f{0}}} {{f{0}}} }}", n + 1)).collect();
    for (file, message) in [
        (text("\nMesh { 4000000000; 1; }"), ":2: Mesh counts 4000000000 vertices, but only 1 values follow"),
        (text("\nMesh { 1; 0;0;0; 1; 3;0,0,5; }"), ":2: vertex 5 is used, but there are only 1"),
        (text("\n\nMesh { 1; 0;0x;0; }"), ":3: `0x` is neither a number nor the start of an object"),
        (text("\nFrame {"), ":2: Frame is still open where the file ends"),
        (triangle("MeshMaterialList { 1;1;0; {Gold} }"), ":3: nothing is named `Gold`"),
        (triangle("MeshNormals { 0; 0; }"), ":3: MeshNormals has faces that do not match those of its mesh"),
        (text(&"Frame {".repeat(100_000)), ":1: the model has more than 200 levels of objects"),
        (text("Frame { {a} } Frame a { {a} }"), ":1: the model has more than 200 levels of frames"),
        (
            text(&(doubling + "Frame f40 {}")),
            ": the model has more than 33554432 values once its references are followed",
        ),
        ("xof 0303bin 0032\x06\0\x7F\x7F\x7F\x7F".into(), ": at byte 16: the file ends inside this token"),
        ("xof 0303bzip0032\x7F\x7F\x7F\x7F".into(), ": at byte 16: the file expands to more than 64 MiB"),
    ] {
        assert_eq!(error(file), format!("model{message}"));
    }
}

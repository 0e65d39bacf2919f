mod gltf;
mod obj;
mod x;

use std::fs;

use clap::ValueEnum;
use fx_parser::CompileOptions;
use fx_runtime::{BeginFlags, Clear, Effect, PresentParameters};

use super::*;

fn load(bytes: impl AsRef<[u8]>) -> Mesh {
    Mesh::from_bytes(bytes.as_ref(), Path::new("model"), &Default::default()).unwrap()
}

fn error(bytes: impl AsRef<[u8]>) -> String {
    Mesh::from_bytes(bytes.as_ref(), Path::new("model"), &Default::default()).unwrap_err().to_string()
}

fn corners(mesh: &Mesh, triangle: usize) -> [Vertex; 3] {
    mesh.triangles[triangle].map(|index| mesh.vertices[index as usize])
}

/// Points out of the side that Direct3D draws, and is twice as long as the area.
fn facing([a, b, c]: [Vertex; 3]) -> Vec3 {
    (b.position - a.position).cross(c.position - a.position)
}

/// Triangles face the way of their normals, and frames follow the texture.
#[track_caller]
fn assert_conventional(mesh: &Mesh) {
    for corners @ [a, b, c] in (0..mesh.triangles.len()).map(|triangle| corners(mesh, triangle)) {
        // Triangles at a pole have no area.
        if facing(corners).length() > 1e-6 {
            assert!(facing(corners).normalize().dot(a.normal) > 0.99, "winding of {corners:?}");
            for other in [b, c] {
                let (step, across) = (other.position - a.position, other.coordinates - a.coordinates);
                let along = Vec2::new(step.dot(a.tangent), step.dot(a.binormal));
                assert!((along * across).min_element() >= -1e-6, "frame of {corners:?}");
            }
            assert!(a.tangent.cross(a.binormal).dot(a.normal).abs() > 0.999);
        }
    }
}

#[test]
fn shapes_are_conventional_and_fill_their_spheres() {
    for shape in Shape::value_variants() {
        let mesh = shape.mesh();
        assert_conventional(&mesh);
        let farthest = mesh.vertices.iter().map(|it| it.position.length()).fold(0.0, f32::max);
        assert!((farthest - mesh.radius).abs() < 1e-4, "{shape:?}");
    }
}

#[test]
fn a_missing_file_and_an_unknown_format_are_named() {
    let missing = Mesh::load(Path::new("none.x"), &Default::default()).unwrap_err();
    assert!(missing.to_string().starts_with("none.x: cannot be read"));
    assert_eq!(error("hello"), "model: this is not a DirectX .x, OBJ or glTF model");
}

#[test]
fn generated_normals_keep_sharp_edges_and_smooth_gentle_ones() {
    let roof =
        |height: f32| load(format!("v 0 {height} 0\nv 0 {height} 1\nv 1 0 0\nv -1 0 0\nf 1 2 3\nf 2 1 4"));
    assert_eq!(roof(1.0).vertices.len(), 6);
    assert_eq!(roof(0.2).vertices.len(), 4);
    assert!(roof(0.2).vertices[0].normal.abs_diff_eq(Vec3::Y, 1e-6));
}

#[test]
fn a_concave_polygon_is_covered_once() {
    let mesh = load("v 2 1 0\nv 1 1 0\nv 1 2 0\nv 0 2 0\nv 0 0 0\nv 2 0 0\nf 1 2 3 4 5 6");
    let areas: Vec<f32> = (0..4).map(|triangle| -facing(corners(&mesh, triangle)).z / 2.0).collect();
    assert!(areas.iter().all(|&area| area > 0.0), "{areas:?}");
    assert_eq!(areas.iter().sum::<f32>(), 3.0);
}

#[test]
fn a_shader_gets_the_inputs_that_it_names() {
    let device = fx_gl::headless_device(PresentParameters::new(1, 1)).unwrap();
    let quad = Shape::Quad.mesh().upload(&device).unwrap();
    for (input, expected) in [
        ("Tangent : TEXCOORD1", "1, 0, 0, 1"),
        ("vBinormal : TEXCOORD2", "0, -1, 0, 1"),
        ("N : TEXCOORD3", "0, 0, -1, 1"),
        ("normalMapCoord : TEXCOORD1", "0.5, 0.5, 0, 1"),
        ("detail : TEXCOORD5", "0.5, 0.5, 0, 1"),
        ("T : TEXCOORD0", "0.5, 0.5, 0, 1"),
        ("t : TEXCOORD1", "0.5, 0.5, 0, 1"),
        ("any : TANGENT", "1, 0, 0, 1"),
        ("any : COLOR", "1, 1, 1, 1"),
        ("any : BLENDWEIGHT", "1, 0, 0, 0"),
    ] {
        let name = input.split(' ').next().unwrap();
        let source = format!(
            "void V(inout float4 p : POSITION, float4 {input}, out float4 o : TEXCOORD) {{ o = {name}; }}
            float4 P(float4 o : TEXCOORD) : COLOR {{ return distance(o, float4({expected})) < 0.01; }}
            technique {{ pass {{ VertexShader = compile vs_2_0 V(); PixelShader = compile ps_2_0 P(); }} }}"
        );
        let compiled = fx_parser::compile(source.as_bytes(), "test.fx", &CompileOptions::default()).unwrap();
        let mut effect = Effect::new(&device, compiled.into_effect()).unwrap();
        let target = device.create_target(2, 2, fx_runtime::Format::A8R8G8B8, 1).unwrap();
        device.set_render_target(0, Some(&target)).unwrap();
        device.set_depth_stencil_surface(None).unwrap();
        device.clear(Clear::color(0)).unwrap();
        effect.begin(BeginFlags::empty()).unwrap();
        effect.begin_pass(0).unwrap();
        quad.draw(&device).unwrap();
        effect.end_pass().unwrap();
        effect.end().unwrap();
        // Direct3D puts the centre of this pixel at the centre of the target.
        assert_eq!(target.read_rgba().unwrap()[3], [1.0; 4], "{input}");
    }
}

#[test]
fn damaged_files_give_errors_or_sound_meshes() {
    let mut state = 0x9E37_79B9_7F4A_7C15_u64;
    let mut random = |below: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as usize % below
    };
    let splices: [&[u8]; 9] =
        [b"-", b"0", b"4294967295", b"1e38", b"-9", b"{", b"}", b"nan", b"\xFF\xFF\xFF\x7F"];
    let (mut loaded, mut refused) = (0, 0);
    for original in x::forms().into_iter().chain([obj::SQUARE.into(), gltf::glb(), gltf::text().into()]) {
        for _ in 0..1500 {
            let mut bytes = original.clone();
            for _ in 0..=random(2) {
                let at = random(bytes.len());
                match random(8) {
                    0 => bytes.truncate(at + 1),
                    1 | 2 => bytes[at] = random(256) as u8,
                    3 | 4 => bytes[at] = b'0' + random(10) as u8,
                    _ => _ = bytes.splice(at..at + random(2), splices[random(splices.len())].iter().copied()),
                }
            }
            let Ok(mesh) = Mesh::from_bytes(&bytes, Path::new("model"), &Default::default()) else {
                refused += 1;
                continue;
            };
            loaded += 1;
            assert!(mesh.triangles.as_flattened().iter().all(|&it| (it as usize) < mesh.vertices.len()));
            assert!(mesh.vertices.iter().all(|it| it.normal.is_normalized() && it.tangent.is_normalized()));
            assert!(mesh.radius.is_finite() && mesh.centre.is_finite() && mesh.pose.is_finite());
        }
    }
    assert!(loaded > 500 && refused > 500, "{loaded} loaded, {refused} refused");
}

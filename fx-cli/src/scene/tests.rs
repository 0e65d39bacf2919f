use clap::Parser;
use fx_runtime::{Filter, Format, PresentParameters};

use super::*;

const SIDE: u32 = 64;
const MIDDLE: usize = (SIDE * SIDE / 2 + SIDE / 2) as usize;

#[derive(Parser)]
struct Line {
    #[command(flatten)]
    options: SceneOptions,
}

impl Scene {
    pub(crate) fn value_named(&self, name: &str) -> Vec<f32> {
        self.value(self.bindings().iter().find(|binding| binding.name == name).unwrap())
    }
}

/// The scene with no options, and its picture.
fn shown(name: &str, source: &str) -> (Scene, Vec<[f32; 4]>) {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join(name);
    std::fs::write(&file, source).unwrap();
    let device = fx_gl::headless_device(PresentParameters::new(SIDE, SIDE)).unwrap();
    let mut scene = Scene::load(&device, &file, &Line::parse_from(["test"]).options).unwrap();
    scene.draw_still(&Frame::default()).unwrap();
    let copy = device.create_target(SIDE, SIDE, Format::X8R8G8B8, 1).unwrap();
    device.stretch_rect(&device.back_buffer().unwrap(), None, &copy, None, Filter::None).unwrap();
    (scene, copy.read_rgba().unwrap())
}

/// An effect that scales the mesh, and colours each point `p` of it.
fn material(parameters: &str, scale: f32, colour: &str) -> String {
    format!(
        "float4x4 Wvp : WorldViewProjection; {parameters}
        float4 V(float3 p : POSITION, out float3 place : TEXCOORD0) : POSITION {{
            place = p; return mul(float4(p * {scale:?}, 1), Wvp);
        }}
        float4 P(float3 p : TEXCOORD0) : COLOR {{ return float4((float3)({colour}), 1); }}
        technique T {{ pass {{ VertexShader = compile vs_2_0 V(); PixelShader = compile ps_2_0 P(); }} }}"
    )
}

fn post_process(parameters: &str, colour: &str) -> String {
    format!(
        "sampler s0; {parameters}
        float4 P(float2 uv : TEXCOORD0) : COLOR {{ return {colour}; }}
        technique T {{ pass {{ PixelShader = compile ps_2_0 P(); }} }}"
    )
}

#[test]
fn a_mesh_that_outgrows_the_picture_is_framed_and_the_camera_returns_there() {
    let (mut scene, picture) = shown("a.fx", &material("", 2.0, "1"));
    assert!(picture[MIDDLE][0] == 1.0 && picture[SIDE as usize / 2][0] < 0.5);
    let framed = *scene.camera_mut();
    scene.camera_mut().zoom(2.0);
    scene.camera_mut().reset();
    assert_eq!(*scene.camera_mut(), framed);
    assert_eq!(*shown("a.fx", &material("", 1.0, "1")).0.camera_mut(), Camera::default());
}

#[test]
fn a_technique_that_culls_clockwise_faces_shows_the_near_side() {
    let near_side = |states| {
        let source = material("", 1.0, "p.z < 0").replace("pass {", &format!("pass {{ {states}"));
        shown("a.fx", &source).1[MIDDLE][0]
    };
    assert_eq!([near_side(""), near_side("CullMode = CW;")], [1.0, 1.0]);
}

#[test]
fn a_sky_surrounds_the_camera() {
    let (_, picture) = shown("SkyBox.fx", &material("", 1.0, "p.y > 0 ? float3(0, 0, 1) : float3(0, 1, 0)"));
    assert_eq!((picture[0][2], picture[picture.len() - 1][1]), (1.0, 1.0));
}

#[test]
fn a_lamp_comes_closer_only_if_its_light_falls_off() {
    let lamp = "float3 Lamp : LightPosition;";
    let distance = |colour| shown("a.fx", &material(lamp, 1.0, colour)).0.subject.environment.lamp_distance;
    assert!(distance("1 / dot(Lamp - p, Lamp - p)") < 0.5);
    assert_eq!(distance("0.1 * dot(normalize(Lamp - p), p)"), 1.0);
}

#[test]
fn white_is_darkened_only_where_it_hides_the_shading() {
    let paint =
        |colour| shown("a.fx", &material("float3 Paint : Diffuse = 1;", 1.0, colour)).0.value_named("Paint");
    assert_eq!(paint("Paint * (1 + p.x)"), [0.6; 3]);
    assert_eq!(paint("Paint"), [1.0; 3]);
}

#[test]
fn a_lamp_is_dimmed_if_it_glares() {
    let lamp =
        |colour| shown("a.fx", &material("float3 Lamp : LightColor;", 1.0, colour)).0.value_named("Lamp");
    assert_eq!([lamp("Lamp * (1 + p.x)"), lamp("Lamp * p.x")], [[0.6; 3], [1.0; 3]]);
}

#[test]
fn an_unlit_picture_is_put_on_a_card() {
    let shape = |more: &str| {
        let source = format!(
            "float4x4 Wvp; sampler s0;
            float4 V(float4 p : POSITION, float3 n : NORMAL, inout float2 uv : TEXCOORD0) : POSITION {{
                uv += {more}; return mul(p, Wvp);
            }}
            float4 P(float2 uv : TEXCOORD0) : COLOR {{ return tex2D(s0, uv); }}
            technique T {{ pass {{ VertexShader = compile vs_2_0 V(); PixelShader = compile ps_2_0 P(); }} }}"
        );
        shown("a.fx", &source).0.shape()
    };
    assert_eq!([shape("0"), shape("n.xy")], [Some(Shape::Quad), Some(Shape::Sphere)]);
}

#[test]
fn a_commented_value_is_taken_unless_it_leaves_nothing_to_see() {
    let value = |line| shown("a.fx", &post_process(line, "tex2D(s0, uv) - loss")).0.value_named("loss");
    assert_eq!(value("float loss; // 0.25"), [0.25]);
    assert_eq!(value("float loss; // 800"), [0.0]);
}

#[test]
fn a_sampler_for_an_earlier_stage_gets_the_scene() {
    let (_, picture) =
        shown("a.fx", &post_process("sampler Bloom;", "abs(tex2D(s0, uv) - tex2D(Bloom, uv))"));
    assert!(picture.iter().all(|pixel| pixel[..3] == [0.0; 3]));
}

#[test]
fn the_textured_object_technique_of_miku_miku_effect_comes_first() {
    let techniques = [
        r#"string MMDPass = "edge";"#,
        r#"string MMDPass = "object_ss";"#,
        r#"string MMDPass = "object"; bool UseTexture = false;"#,
        r#"string MMDPass = "object"; bool UseTexture = true; bool UseToon = true;"#,
        r#"string MMDPass = "object"; bool UseTexture = true; bool UseToon = false;"#,
    ];
    let source: String =
        techniques.iter().map(|notes| format!("technique < {notes} > {{ pass {{}} }}")).collect();
    let (scene, _) = shown("a.fx", &source);
    assert_eq!((scene.ranked_techniques(), scene.technique()), (vec![4, 3, 2, 1, 0], 4));
}

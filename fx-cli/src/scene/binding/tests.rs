use fx_runtime::Device;
use glam::{Mat4, Vec2, Vec3};

use super::*;
use crate::scene::Frame;
use crate::scene::environment::{LAMPS, PLAIN};

struct Bound {
    effect: Effect,
    bindings: Bindings,
    scene: Environment,
}

impl Bound {
    fn new(declarations: &str) -> Self {
        let source = format!("{declarations}; technique T {{ pass P {{}} }}");
        let compiled = fx_parser::compile(source.as_bytes(), "test.fx", &Default::default()).unwrap();
        let effect = Effect::new(&Device::null(4, 4).unwrap(), compiled.into_effect()).unwrap();
        let bindings = Bindings::new(&effect, &mut Vec::new()).unwrap();
        let world = Mat4::from_translation(Vec3::X) * Mat4::from_rotation_y(0.4);
        Self {
            effect,
            bindings,
            scene: Environment { world, viewport: Vec2::new(3.0, 2.0), ..Default::default() },
        }
    }

    fn value(&mut self, name: &str) -> Vec<f32> {
        self.bindings.send(&mut self.effect, &self.scene, Scope::All).unwrap();
        self.bindings.named(name).unwrap().value(&self.effect)
    }
}

#[track_caller]
fn assert_sources(reason: Reason, cases: &[(&str, &str)]) {
    for (declaration, source) in cases {
        let binding = Bound::new(declaration).bindings.list.pop().unwrap();
        assert_eq!((binding.source().as_str(), binding.reason()), (*source, reason), "{declaration}");
    }
}

#[test]
fn matrices_are_bound_in_every_product_inverse_and_transpose() {
    let scene = Bound::new("float x").scene;
    let (world, view, projection) = (scene.world, scene.view(), scene.projection());
    for (product, matrix) in [
        ("World", world),
        ("View", view),
        ("Projection", projection),
        ("WorldView", view * world),
        ("VIEW_PROJ", projection * view),
        ("WorldViewProjection", projection * view * world),
        ("LightView", scene.light_view()),
    ] {
        let (inverse, transpose) = (matrix.inverse(), matrix.transpose());
        let forms =
            [("", matrix), ("Inverse", inverse), ("Transpose", transpose), ("IT", inverse.transpose())];
        for (form, expected) in forms {
            let found =
                Mat4::from_cols_slice(&Bound::new(&format!("float4x4 m : {product}{form}")).value("m"));
            assert!(found.abs_diff_eq(expected, 1e-4), "{product}{form}");
        }
    }
    assert_eq!(Bound::new("float4x3 m : World").value("m")[9..], [1.0, 0.0, 0.0]);
}

#[test]
fn semantics_go_by_their_object_and_space() {
    assert_sources(
        Reason::Semantic,
        &[
            (
                r#"float3 LightPos0; float3 p : POSITION < string Object = "PointLight1"; string Space = "View"; >"#,
                "ViewSpaceLightPosition1",
            ),
            (r#"float3 p : DIRECTION < string Object = "Camera"; >"#, "CameraDirection"),
            (r#"float4x4 m : ViewProjection < string Object = "SpotLight0"; >"#, "LightViewProjection"),
            (r#"float3 c : AMBIENT < string Object = "Geometry"; >"#, "MaterialAmbient"),
            ("float3 eye : Position", "CameraPosition"),
            ("float4 c : Diffuse", "MaterialDiffuse"),
        ],
    );
}

#[test]
fn authors_keep_their_choices() {
    let kept = [
        "float4 c : Diffuse = { 1, 0, 0, 1 }",
        "float4 ClearColor : Diffuse",
        "float3 centre : Position",
        "float3 LightDir = { 0, 1, 0 }",
        "float4x4 World = { 2,0,0,0, 0,2,0,0, 0,0,2,0, 0,0,0,1 }",
        r#"float Exposure < string UIWidget = "slider"; > = 0"#,
        "float Lifetime",
    ];
    assert_sources(Reason::Default, &kept.map(|declaration| (declaration, "its own value")));
}

#[test]
fn names_are_guessed() {
    assert_sources(
        Reason::Name,
        &[
            ("float4x4 g_mWorldViewProjection", "WorldViewProjection"),
            ("float4x4 gWVP", "WorldViewProjection"),
            ("float4x4 u_MVP", "WorldViewProjection"),
            ("float4x4 matWorld", "World"),
            ("float4x4 gWorldITXf", "WorldInverseTranspose"),
            ("float4x4 g_mInvWorldViewProjection", "WorldViewProjectionInverse"),
            ("float4x4 _objectToWorld", "World"),
            ("float4x4 g_mViewToLightProj", "ViewToLightClip"),
            ("float4x4 MatrixTransform", "WorldViewProjection"),
            ("float4x3 Bones[4]", "World"),
            ("float3 g_vLightDir", "LightVector"),
            ("float3 DirLight0Direction, DirLight1Direction", "LightDirection1"),
            ("float3 DirLight2SpecularColor", "LightColor2"),
            ("float4 g_avLightPositionView[2]", "ViewSpaceLightPosition"),
            ("float4 g_MaterialDiffuseColor", "MaterialDiffuse"),
            ("float4 g_LightAmbient; float4 g_MaterialAmbientColor", "MaterialAmbient"),
            ("float4 g_vEye", "CameraPosition"),
            ("float g_fTime", "Time"),
        ],
    );
}

#[test]
fn addresses_reach_into_structs_and_arrays() {
    let mut bound = Bound::new(
        r#"struct L { float3 Color; float3 Position; };
        L lights[2] < string SasBindAddress = "Sas.PointLight[*]"; >;
        float3 colours[4] < string SasBindAddress = "Sas.DirectionalLight[*].Color"; >;
        int count < string SasBindAddress = "Sas.NumPointLights"; >"#,
    );
    assert_eq!(bound.value("lights[1].Position"), LAMPS[1].position.to_array());
    assert_eq!(bound.value("colours")[6..], [LAMPS[2].colour.to_array(), [0.0; 3]].concat());
    assert_eq!(bound.value("count"), [2.0]);
}

#[test]
fn the_camera_has_an_address_for_view_and_projection_together() {
    let mut bound = Bound::new(
        r#"float4x4 both : ViewProjection;
        float4x4 eye < string SasBindAddress = "Sas.Camera.WorldToProjection"; >"#,
    );
    assert_eq!(bound.value("eye"), bound.value("both"));
}

#[test]
fn mikumikueffect_has_its_own_mouse_and_controls() {
    let mut bound = Bound::new(
        r#"float2 mouse : MOUSEPOSITION; bool use_texture;
        float alpha : CONTROLOBJECT < string name = "(self)"; string item = "Tr"; >;
        float scale : CONTROLOBJECT < string name = "rig.pmx"; string item = "Blink"; >"#,
    );
    bound.scene.advance(&Frame { mouse: [1.0, 0.25], ..Frame::default() });
    assert_eq!(bound.value("mouse"), [1.0, 0.5]);
    assert_eq!(["use_texture", "alpha", "scale"].map(|name| bound.value(name)[0]), [1.0, 1.0, 0.0]);
}

#[test]
fn a_grey_default_gives_way_only_to_a_material() {
    let mut bound = Bound::new("float3 c : Diffuse = 0.5");
    assert_eq!(bound.value("c"), [0.5; 3]);
    bound.scene.material = Some(fx_runtime::Material { diffuse: [1.0, 0.0, 0.0, 1.0], ..PLAIN });
    assert_eq!(bound.value("c"), [1.0, 0.0, 0.0]);
}

#[test]
fn blur_weights_add_up_to_one() {
    for length in [1, 4, 15] {
        let weights = Bound::new(&format!("float SampleWeights[{length}]")).value("SampleWeights");
        assert!((weights.iter().sum::<f32>() - 1.0).abs() < 1e-5, "{weights:?}");
    }
}

#[test]
fn every_offered_source_can_be_bound_and_prints_as_its_name() {
    for name in source_names() {
        assert_eq!(semantic::named(&simplify(&name)).map(|source| source.to_string()), Some(name));
    }
}

#[test]
fn the_users_choices_overrule_and_outlive_a_reload() {
    let mut old = Bound::new("float t : Time; float2 size; float2 pairs[2]; float3 resized");
    let Bound { effect, bindings, .. } = &mut old;
    bindings.set_value(effect, "t", &[7.0]).unwrap();
    bindings.set_value(effect, "pairs[1]", &[1.0, 2.0]).unwrap();
    bindings.set_value(effect, "resized", &[1.0]).unwrap();
    bindings.bind(effect, "size", "InverseViewportPixelSize").unwrap();
    assert!(matches!(bindings.set_value(effect, "t", &[1.0, 2.0]), Err(Error::ValueCount { .. })));
    assert!(matches!(bindings.bind(effect, "t", "World"), Err(Error::UnfitSource { .. })));

    let mut new = Bound::new("float2 resized; float2 pairs[2]; float2 size; float t : Time");
    new.bindings.inherit(&mut new.effect, &old.bindings).unwrap();
    assert_eq!(new.value("t"), [7.0]);
    assert_eq!(new.value("pairs"), [0.0, 0.0, 1.0, 2.0]);
    assert_eq!(new.value("size")[1], 0.5);
    assert_eq!(new.value("resized"), [0.0, 0.0]);
    new.bindings.bind(&mut new.effect, "t", "auto").unwrap();
    assert_eq!(new.value("t"), [0.0]);
}

#[test]
fn lights_that_count_from_one_start_at_the_key() {
    let cases = [
        ("float3 LightPos2; float3 LightPos1", "LightPosition"),
        ("float3 LightPos0; float3 LightPos1", "LightPosition1"),
    ];
    assert_sources(Reason::Name, &cases);
}

#[test]
fn a_stock_effect_of_xna_uses_its_fullest_shaders() {
    assert_eq!(Bound::new("int VSIndices[8]; int ShaderIndex = 0").value("ShaderIndex"), [7.0]);
}

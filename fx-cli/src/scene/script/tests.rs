use fx_gl::Api;
use fx_runtime::{CompileOptions, PresentParameters, TextureDesc};
use glam::Vec3;

use super::plan::Cast;
use super::*;
use crate::assets::mesh::{DeviceMesh, Shape};

const SIDE: u32 = 32;

const PRELUDE: &str = r#"
    float4 Red = {1, 0, 0, 1}; float4 Green = {0, 1, 0, 1}; int Count = 3; int Index;
    texture A : RENDERCOLORTARGET; sampler SA = sampler_state { Texture = <A>; };
    texture B : RENDERCOLORTARGET; sampler SB = sampler_state { Texture = <B>; };
    texture Z : RENDERDEPTHSTENCILTARGET;
    float4 Show(float2 uv : TEXCOORD0, uniform sampler s, uniform float more) : COLOR { return tex2D(s, uv) + more; }
    float4 Fill(uniform float4 color) : COLOR { return color; }
    #define PASS(name, script, shader) pass name < string Script = script; > { PixelShader = compile ps_2_0 shader; }
    #define ADD AlphaBlendEnable = true; SrcBlend = One; DestBlend = One;
"#;

struct Camera(DeviceMesh);

impl Host for Camera {
    fn place(&mut self, _: &mut Effect, _: Option<Mat4>) -> Result<()> {
        Ok(())
    }

    fn draw_mesh(&mut self, effect: &mut Effect) -> Result<()> {
        self.0.draw(effect.device())
    }

    fn view_projection(&self) -> Mat4 {
        // From three units in front of the origin, with z from 1 to infinity.
        let projection =
            [[2.0, 0.0, 0.0, 0.0], [0.0, 2.0, 0.0, 0.0], [0.0, 0.0, 1.0, 1.0], [0.0, 0.0, -1.0, 0.0]];
        Mat4::from_cols_array_2d(&projection) * Mat4::from_translation(Vec3::Z * 3.0)
    }
}

struct Rig {
    director: Director,
    effect: Effect,
    camera: Camera,
    device: Device,
}

impl Rig {
    fn on(device: Device, source: &str) -> Self {
        let mut effect =
            Effect::from_memory(&device, format!("{PRELUDE}\n{source}"), &CompileOptions::default()).unwrap();
        let director = Director::new(&device, &effect).unwrap();
        effect.set_technique(director.default_technique().or(effect.technique(0)).unwrap()).unwrap();
        Self { director, effect, camera: Camera(Shape::Quad.mesh().upload(&device).unwrap()), device }
    }

    fn null(source: &str) -> Self {
        Self::on(Device::null(SIDE, SIDE).unwrap(), source)
    }

    fn new(source: &str) -> Self {
        Self::on(Api::OpenGl.headless_device(PresentParameters::new(SIDE, SIDE)).unwrap(), source)
    }

    fn draw(&mut self) -> Vec<[u8; 4]> {
        self.director.draw(&mut self.effect, &mut self.camera).unwrap();
        let pixels = self.device.back_buffer().unwrap().read_rgba().unwrap();
        pixels.into_iter().map(|pixel| pixel.map(|channel| (channel * 255.0).round() as u8)).collect()
    }

    fn color(&mut self) -> [u8; 3] {
        let [red, green, blue, _] = self.draw()[(SIDE * SIDE / 2 + SIDE / 2) as usize];
        [red, green, blue]
    }
}

#[test]
fn each_wrong_command_is_named_with_its_cause() {
    for (script, cause) in [
        ("Paint=Red", "`Paint=Red`: there is no such command"),
        ("Pass=Q", "no such pass"),
        ("RenderColorTarget4=A", "numbered 0 to 3"),
        ("RenderColorTarget=Z", "not a RENDERCOLORTARGET"),
        ("RenderDepthStencilTarget=A", "not a RENDERDEPTHSTENCILTARGET"),
        ("ClearSetColor=A", "not a number"),
        ("LoopByCount=Nothing; LoopEnd=;", "no such parameter"),
        ("Clear=All", "only Color, Depth and Stencil"),
        ("Draw=Buffer", "script of a pass"),
        ("Technique=T", "script of STANDARDSGLOBAL"),
        ("LoopEnd=", "no loop is open"),
        ("LoopByCount=Count; Pass=P", "no `LoopEnd`"),
    ] {
        let source = format!(r#"technique T < string Script = "{script}"; > {{ pass P {{}} }}"#);
        let warnings = Rig::null(&source).director.take_warnings();
        let [warning] = &warnings[..] else { panic!("{script}: {warnings:?}") };
        assert!(warning.starts_with("the script of technique T: ") && warning.contains(cause), "{warning}");
    }
}

#[test]
fn the_first_choice_that_exists_is_the_default() {
    let mut rig = Rig::null(
        r#"float S : STANDARDSGLOBAL < string Script = " technique = Quality ? Missing : fine : Rough ;; "; >;
        technique Rough { pass {} } technique Fine { pass {} }"#,
    );
    assert_eq!(rig.director.default_technique(), rig.effect.technique(1));
    assert_eq!(rig.director.take_warnings(), [""; 0]);
}

#[test]
fn targets_follow_their_annotations() {
    let mut rig = Rig::new(
        r#"texture Half : RenderColorTarget < float2 ViewPortRatio = {0.5, 0.25}; string format = "D3DFMT_R32F"; >;
        texture Fixed : OFFSCREENRENDERTARGET < int Width = 8; int Height = 4; int MipLevels = 0; >;
        texture Map : RENDERDEPTHSTENCILTARGET < int2 Dimensions = {64, 48}; string Format = "D24X8_SHADOWMAP"; >;
        texture Odd : RENDERCOLORTARGET < float2 Dimensions = {-1, 1e9}; string Format = "DXT1"; >;
        technique { pass {} }"#,
    );
    rig.draw();
    let describe = |(name, texture): (_, &Texture)| {
        let desc = texture.desc();
        (name, desc.width, desc.height, desc.levels, desc.format)
    };
    assert_eq!(
        rig.director.targets().skip(3).map(describe).collect::<Vec<_>>(),
        [
            ("Half", 16, 8, 1, Format::R32F),
            ("Fixed", 8, 4, 4, Format::A8R8G8B8),
            ("Map", 64, 48, 1, Format::D24X8),
            ("Odd", 1, 8192, 1, Format::A8R8G8B8),
        ]
    );
    assert_eq!(rig.director.take_warnings().len(), 2);
}

#[test]
fn a_pass_reads_what_a_script_cleared_and_its_smaller_levels() {
    let mut rig = Rig::new(
        r#"texture M : RENDERCOLORTARGET < int2 Dimensions = {128, 128}; int MipLevels = 0; >;
        sampler SM = sampler_state { Texture = <M>; MipFilter = Point; };
        technique < string Script = "RenderColorTarget0=A; RenderColorTarget1=B; ClearSetColor=Red; Clear=Color;"
            "RenderColorTarget1=; RenderColorTarget=M; Pass=Copy; RenderColorTarget=; Pass=Shrink"; > {
            PASS(Shrink, "Draw=Buffer", Show(SM, 0)) PASS(Copy, "Draw=Buffer", Show(SB, 0.2)) }"#,
    );
    assert_eq!(rig.color(), [255, 51, 51]);
}

#[test]
fn loops_count_and_stop_at_the_limit() {
    let mut rig = Rig::new(
        r#"float Idle; technique < string Script = "ClearSetColor=Green; Clear=Color;"
            "LoopByCount=Count; LoopGetIndex=Index; Pass=P; LoopEnd=; LoopByCount=Idle; LoopEnd=;"; > {
            pass P { ADD PixelShader = compile ps_2_0 Fill(float4(Index * 0.2, 0, 0.2, 0)); } }"#,
    );
    assert_eq!(rig.color(), [153, 255, 153]);
    rig.effect.set_float("Idle", 1e30).unwrap();
    assert_eq!([rig.color(), rig.color()], [[153, 255, 153]; 2]);
    assert_eq!(rig.director.take_warnings().len(), 1);
}

#[test]
fn targets_last_between_frames_and_start_again_after_a_reset() {
    let mut rig = Rig::new(
        r#"technique < string Script = "RenderColorTarget=B; Pass=Grow; RenderColorTarget=A; Pass=Copy;"
            "RenderColorTarget=; Pass=Copy"; > { PASS(Grow, "", Show(SA, 0.2)) PASS(Copy, "", Show(SB, 0)) }"#,
    );
    assert_eq!([rig.color(), rig.color()], [[51; 3], [102; 3]]);
    rig.device.lose();
    rig.device.allow_reset();
    rig.director.on_lost_device(&mut rig.effect).unwrap();
    rig.effect.on_lost_device().unwrap();
    rig.device.reset(&mut PresentParameters::new(SIDE, SIDE)).unwrap();
    rig.effect.on_reset_device().unwrap();
    assert_eq!(rig.color(), [51; 3]);
    rig.director.warm_up(&mut rig.effect, &mut rig.camera).unwrap();
    assert_eq!(rig.color(), [255; 3]);
}

#[test]
fn the_scene_is_opaque_where_it_has_objects() {
    let mut rig = Rig::new(
        r#"float4 None = 0; float4 Alpha(float2 uv : TEXCOORD0) : COLOR { return tex2D(SA, uv).a; }
        technique < string Script = "RenderColorTarget=A; RenderDepthStencilTarget=Z; ClearSetColor=None;"
            "Clear=Color; Clear=Depth; ScriptExternal=Color; RenderColorTarget=; Pass=P"; > {
            PASS(P, "Draw=Buffer", Alpha()) }"#,
    );
    let pixels = rig.draw();
    assert_eq!((pixels[0][0], pixels[(SIDE * 20 + 10) as usize][0]), (0, 255));
}

#[test]
fn an_unscripted_filter_gets_the_picture_texel_for_pixel() {
    for sampler in [
        "sampler s;",
        "sampler s : register(s3);",
        "texture t; sampler s = sampler_state { Texture = <t>; MagFilter = Linear; };",
        "texture t : RENDERCOLORTARGET; sampler s = sampler_state { Texture = <t>; };",
    ] {
        let mut rig = Rig::new(&format!(
            "{sampler} float4 Invert(float2 uv : TEXCOORD0) : COLOR {{ return 1 - tex2D(s, uv); }}
            technique {{ pass {{ PixelShader = compile ps_3_0 Invert(); }} }}"
        ));
        let greys = || (0..SIDE * SIDE).map(|index| (index * 37 % 251) as u8);
        let picture = rig.device.create_texture(TextureDesc::flat(SIDE, SIDE, Format::L8)).unwrap();
        picture.write(0, &greys().collect::<Vec<_>>()).unwrap();
        rig.director.set_picture(Some(picture));
        assert!(rig.draw().iter().map(|pixel| 255 - pixel[0]).eq(greys()), "{sampler}");
    }
}

#[test]
fn bytecode_is_a_filter_only_if_it_reads_a_texture() {
    for (code, is_filter) in [("tex t0 mov r0, t0", true), ("mov r0, c0", false)] {
        let rig = Rig::null(&format!("technique {{ pass {{ PixelShader = asm {{ ps.1.1 {code} }}; }} }}"));
        assert_eq!(rig.director.takes_picture(&rig.effect), is_filter, "{code}");
    }
}

#[test]
fn paint_stays_and_the_reset_pulse_comes_once() {
    let mut rig = Rig::new(
        r#"float S : STANDARDSGLOBAL < string ScriptClass = "scene"; >; bool Reset : FXCOMPOSER_RESETPULSE;
        technique < string Script = "LoopByCount=Reset; ClearSetColor=Red; Clear=Color; LoopEnd=; Pass=P"; > {
            pass P { ADD PixelShader = compile ps_2_0 Fill(0.2); } }"#,
    );
    assert_eq!([rig.color(), rig.color()], [[255, 51, 51], [255, 102, 102]]);
}

#[test]
fn an_effect_that_draws_its_mesh_to_a_map_gets_a_floor() {
    let rig = Rig::null(
        r#"float4x4 M; float4 Move(float4 p : POSITION) : POSITION { return mul(p, M); }
        #define DRAW(script) pass < string Script = script; > { VertexShader = compile vs_2_0 Move(); }
        technique { DRAW("RenderColorTarget=A") DRAW("RenderColorTarget=") } technique { DRAW("") }"#,
    );
    let casts: Vec<_> = rig.director.plans.iter().map(|(_, plan)| plan.cast).collect();
    assert_eq!(casts, [Cast::MeshOnFloor, Cast::Mesh]);
}

#[test]
fn a_chosen_pass_has_the_screen_to_itself_and_its_inputs_filled() {
    let mut rig = Rig::new(
        r#"technique { PASS(Map, "RenderColorTarget=A", Fill(Red)) PASS(Use, "RenderColorTarget=", Show(SA, 0))
            PASS(Cover, "", Fill(Green)) }"#,
    );
    rig.director.set_pass(Some(1));
    assert_eq!(rig.color(), [255, 0, 0]);
    rig.director.set_pass(None);
    assert_eq!(rig.color(), [0, 255, 0]);
}

#[test]
fn the_rectangle_covers_every_sample_of_a_multisampled_screen() {
    let mut rig = Rig::new(
        r#"float4 Keep(float4 p : POSITION) : POSITION { return p; }
        technique { pass < string Script = "Draw=Buffer"; > {
            VertexShader = compile vs_2_0 Keep(); PixelShader = compile ps_2_0 Fill(Red); } }"#,
    );
    let (screen, resolved) =
        (rig.device.create_target(SIDE, SIDE, Format::A8R8G8B8, 4), rig.device.back_buffer());
    let (screen, resolved) = (screen.unwrap(), resolved.unwrap());
    rig.device.set_render_target(0, Some(&screen)).unwrap();
    rig.draw();
    rig.device.stretch_rect(&screen, None, &resolved, None, fx_runtime::Filter::Point).unwrap();
    assert!(resolved.read_rgba().unwrap().iter().all(|pixel| pixel[..3] == [1.0, 0.0, 0.0]));
}

#[test]
fn targets_too_large_together_are_refused_before_any_is_made() {
    let target =
        |index| format!("texture T{index} : RENDERCOLORTARGET < int2 Dimensions = {{8192, 8192}}; >;");
    let mut rig = Rig::null(&format!("{} technique {{ pass {{}} }}", String::from_iter((0..9).map(target))));
    let error = rig.director.draw(&mut rig.effect, &mut rig.camera).unwrap_err();
    assert!(error.to_string().contains("2304 MiB"), "{error}");
    assert_eq!(rig.director.targets().count(), 0);
}

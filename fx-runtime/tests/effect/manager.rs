//! State managers.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use fx_runtime::{
    BeginFlags, Device, Effect, Error, Fvf, Light, Material, Matrix, PixelShader, RenderState, Result,
    SamplerState, Stage, StageState, StateManager, Texture, Transform, VertexShader,
};

use crate::{assert_fails, assert_invalid, load, start};

/// Notes each callback, and passes on only lights.
#[derive(Default)]
pub struct Log {
    calls: RefCell<Vec<String>>,
    failing: Cell<bool>,
}

impl Log {
    fn note(&self, call: String) -> Result<()> {
        self.calls.borrow_mut().push(call);
        if self.failing.get() { Err(Error::Failed("refused".into())) } else { Ok(()) }
    }
}

macro_rules! noted {
    ($($method:ident($($argument:tt: $ty:ty),*) => $($text:expr),+;)*) => {$(
        fn $method(&self, _: &Device, $($argument: $ty),*) -> Result<()> {
            self.note(format!($($text),+))
        }
    )*};
}

impl StateManager for Log {
    noted! {
        set_render_state(state: RenderState, value: u32) => "{:?} {}", state, value;
        set_sampler_state(sampler: u32, state: SamplerState, _: u32) => "{:?} {}", state, sampler;
        set_texture_stage_state(stage: u32, state: StageState, _: u32) => "{:?} {}", state, stage;
        set_texture(sampler: u32, _: Option<&Texture>) => "texture {}", sampler;
        set_vertex_shader(_: Option<&VertexShader>) => "vertex shader";
        set_pixel_shader(_: Option<&PixelShader>) => "pixel shader";
        set_shader_constant_f(stage: Stage, at: u32, all: &[[f32; 4]]) => "{:?} c{}+{}", stage, at, all.len();
        set_shader_constant_i(stage: Stage, at: u32, _: &[[i32; 4]]) => "{:?} i{}", stage, at;
        set_shader_constant_b(stage: Stage, at: u32, _: &[bool]) => "{:?} b{}", stage, at;
        set_transform(transform: Transform, _: &Matrix) => "{:?}", transform;
        set_material(_: &Material) => "material";
        light_enable(index: u32, _: bool) => "enable {}", index;
        set_n_patch_mode(segments: f32) => "segments {}", segments;
        set_fvf(fvf: Fvf) => "fvf {}", fvf.bits();
    }

    fn set_light(&self, device: &Device, index: u32, light: &Light) -> Result<()> {
        self.note(format!("light {index}"))?;
        device.set_light(index, light)
    }
}

fn managed() -> (Device, Effect, Rc<Log>) {
    let (device, mut effect) = load(
        "float4x4 m : register(c0); float4 v : register(c4); int level = 3; int4 i; bool b; texture map;
        sampler with : register(s0) = sampler_state { Texture = <map>; };
        sampler without : register(s1) = sampler_state { MinFilter = LINEAR; };
        float4 V(float4 p : POSITION) : POSITION { return mul(p, m) + v; }
        float4 P(float2 t : TEXCOORD) : COLOR { return tex2D(with, t) + tex2D(without, t); }
        technique { pass {
            VertexShader = compile vs_2_0 V(); PixelShader = compile ps_2_0 P();
            VertexShaderConstantI[1] = <i>; PixelShaderConstantB[2] = <b>;
            AlphaRef = <level>; ColorOp[1] = ADD; ViewTransform = <m>; FVF = 2; PatchSegments = 3;
            MaterialPower = 2; MaterialDiffuse = <v>; LightEnable[1] = TRUE; LightRange[1] = 5; LightType[1] = POINT;
        } }",
    );
    let log = Rc::new(Log::default());
    assert!(effect.state_manager().is_none());
    effect.set_state_manager(Some(log.clone()));
    (device, effect, log)
}

#[test]
fn an_effect_holds_its_manager_until_it_is_removed() {
    let (device, mut effect, log) = managed();
    assert!(effect.state_manager().is_some() && Rc::strong_count(&log) == 2);
    effect.set_state_manager(None);
    start(&mut effect);
    assert_eq!((Rc::strong_count(&log), device.render_state(RenderState::AlphaRef)), (1, 3));
}

#[test]
fn a_failing_callback_fails_the_pass_or_the_commit() {
    let (_, mut effect, log) = managed();
    effect.begin(BeginFlags::empty()).unwrap();
    log.failing.set(true);
    assert_fails(effect.begin_pass(0), "refused");
    log.failing.set(false);
    effect.begin_pass(0).unwrap();
    effect.set_int("level", 4).unwrap();
    log.failing.set(true);
    assert_fails(effect.commit_changes(), "refused");
    log.failing.set(false);
    log.calls.take();
    effect.commit_changes().unwrap();
    assert_eq!(log.calls.take(), ["AlphaRef 4"]);
}

#[test]
fn each_state_arrives_once_and_end_restores_without_callbacks() {
    let (device, mut effect, log) = managed();
    start(&mut effect);
    assert_eq!((device.render_state(RenderState::AlphaRef), device.light(1).unwrap().range), (0, 5.0));
    effect.end().unwrap();
    assert_invalid(device.light(1));
    assert_eq!(
        log.calls.take().join(", "),
        "vertex shader, Vertex c0+5, pixel shader, texture 0, MinFilter 1, Vertex i1, Pixel b2, AlphaRef 3, \
         ColorOp 1, View, fvf 2, segments 3, enable 1, light 1, material"
    );
}

#[test]
fn a_callback_that_is_not_overridden_reaches_the_device() {
    struct Plain;
    impl StateManager for Plain {}
    let (device, mut effect, _) = managed();
    effect.set_state_manager(Some(Rc::new(Plain)));
    start(&mut effect);
    assert_eq!((device.render_state(RenderState::AlphaRef), device.material().power), (3, 2.0));
    assert!(device.vertex_shader().is_some());
}

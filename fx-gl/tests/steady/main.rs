//! A steady frame on OpenGL allocates nothing, and makes no call that it could do without.

// The spy takes its functions from libEGL.
#![cfg(all(feature = "headless", target_os = "linux"))]

#[path = "../../../fx-runtime/tests/counting/mod.rs"]
mod counting;
mod model;
mod spy;

use std::sync::Arc;

use fx_gl::GlBackend;
use fx_runtime::*;

const SOURCE: &str = "
    float4x4 place; float4 tint; texture picture;
    sampler2D sharp = sampler_state { Texture = <picture>; };
    sampler2D smooth = sampler_state { Texture = <picture>; MagFilter = LINEAR; };
    void Place(inout float4 position : POSITION, inout float2 uv : TEXCOORD0) { position = mul(position, place); }
    float4 Bare(float4 position : POSITION) : POSITION { return mul(position, place); }
    float4 Read(float2 uv : TEXCOORD0, uniform sampler2D source) : COLOR { return tex2D(source, uv) * tint; }
    float4 Tint() : COLOR { return tint; }
    technique {
        pass { VertexShader = compile vs_2_0 Place(); PixelShader = compile ps_2_0 Read(sharp); }
        pass {
            AlphaBlendEnable = TRUE; SrcBlend = SRCALPHA; ZWriteEnable = FALSE; AlphaTestEnable = TRUE;
            AlphaFunc = GREATER; AlphaRef = (tint.a * 100); ColorWriteEnable = RED | GREEN;
            VertexShader = compile vs_2_0 Place(); PixelShader = compile ps_2_0 Read(smooth);
        }
        pass {
            StencilEnable = TRUE; StencilPass = INCR; CullMode = NONE; ClipPlaneEnable = 1;
            VertexShader = compile vs_2_0 Bare(); PixelShader = compile ps_2_0 Tint();
        }
        pass { VertexShader = NULL; PixelShader = NULL; WorldTransform[0] = <place>; Texture[0] = <picture>; }
    }";
const TRIANGLE: [[f32; 5]; 3] =
    [[-1.0, 1.0, 0.5, 0.0, 0.0], [1.0, 1.0, 0.5, 1.0, 0.0], [-1.0, -1.0, 0.5, 0.0, 1.0]];

struct Scene {
    effect: Effect,
    device: Device,
    textures: [Texture; 2],
    vertices: VertexBuffer,
    /// Keeps a context current, until the rest is dropped.
    _context: GlBackend,
}

impl Scene {
    fn new() -> Result<Self> {
        let _context = GlBackend::headless()?;
        // SAFETY: the context is current, and stays so since the thread has no other.
        let backend = unsafe { GlBackend::new(Arc::new(glow::Context::from_loader_function(spy::load))) }?;
        let device = Device::new(backend, PresentParameters::new(8, 8))?;
        let texture = || device.create_texture(TextureDesc::flat(1, 1, Format::A8R8G8B8));
        let (textures, vertices) = ([texture()?, texture()?], device.create_vertex_buffer_from(&TRIANGLE)?);
        device.set_fvf(Fvf::XYZ | Fvf::TEX1)?;
        device.set_indices(Some(&device.create_index_buffer_from(&[0_u16, 1, 2])?))?;
        device.set_stream_source(0, Some(&vertices), 0, 20)?;
        let effect = Effect::from_memory(&device, SOURCE, &CompileOptions::default())?;
        Ok(Self { effect, device, textures, vertices, _context })
    }

    fn draw(&self) -> Result<()> {
        self.device.draw_indexed_primitive(PrimitiveType::TriangleList, 0, 0, 1)
    }

    /// Every pass, with changes inside it, and with state saved and restored.
    fn frame(&mut self) -> Result<()> {
        self.device.clear(Clear::all(0, 1.0, 0))?;
        for pass in 0..self.effect.begin(BeginFlags::empty())? {
            self.effect.begin_pass(pass)?;
            for (texture, scale) in [(0, 1.0), (1, 1.0), (1, 0.5), (1, 0.5)] {
                self.effect.set_texture("picture", Some(&self.textures[texture]))?;
                self.effect.set_matrix("place", &scaling(scale))?;
                self.effect.set_vector("tint", [scale; 4])?;
                self.effect.commit_changes()?;
                self.draw()?;
            }
            self.device.draw_primitive_up(PrimitiveType::TriangleList, 1, &TRIANGLE, 20)?;
            self.device.set_stream_source(0, Some(&self.vertices), 0, 20)?;
            self.effect.end_pass()?;
        }
        self.effect.end()?;
        self.device.present()
    }

    /// The names of the calls that a change and the draw after it make.
    fn calls_after(&mut self, change: impl FnOnce(&mut Effect) -> Result<()>) -> Vec<&'static str> {
        let calls = spy::calls(|| {
            change(&mut self.effect).unwrap();
            self.effect.commit_changes().unwrap();
            self.draw().unwrap();
        });
        calls.iter().map(|call| call.name).collect()
    }
}

fn scaling(scale: f32) -> Matrix {
    [[scale, 0.0, 0.0, 0.0], [0.0, scale, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0], [0.0, 0.0, 0.0, 1.0]]
}

#[test]
fn a_steady_frame_allocates_nothing() -> Result<()> {
    let mut scene = Scene::new()?;
    assert!(counting::allocations(|| scene.frame())? > 0, "the first frame shows that the count works");
    // The second begins in the state that the first has left, and so may need other programs.
    scene.frame()?;
    assert_eq!(counting::allocations(|| scene.frame())?, 0);
    Ok(())
}

#[test]
fn a_draw_sends_only_what_has_changed() -> Result<()> {
    const DRAW: &str = "glDrawElements";
    let mut scene = Scene::new()?;
    let [first, second] = scene.textures.clone();
    scene.effect.set_texture("picture", Some(&first))?;
    scene.effect.begin(BeginFlags::empty())?;
    scene.effect.begin_pass(0)?;
    scene.draw()?;
    assert_eq!(scene.calls_after(|_| Ok(())), [DRAW]);
    assert_eq!(scene.calls_after(|it| it.set_matrix("place", &scaling(2.0))), ["glUniform4fv", DRAW]);
    assert_eq!(scene.calls_after(|it| it.set_matrix("place", &scaling(2.0))), [DRAW]);
    // The first use of a texture sends its texels.
    scene.calls_after(|it| it.set_texture("picture", Some(&second)));
    assert_eq!(scene.calls_after(|it| it.set_texture("picture", Some(&first))), ["glBindTexture", DRAW]);
    let restore_and_apply_again = |effect: &mut Effect| {
        effect.end_pass()?;
        effect.end()?;
        effect.begin(BeginFlags::empty())?;
        effect.begin_pass(0)
    };
    assert_eq!(scene.calls_after(restore_and_apply_again), [DRAW]);
    Ok(())
}

#[test]
fn no_call_sets_what_is_already_set() -> Result<()> {
    let (mut scene, mut model) = (Scene::new()?, model::Model::default());
    scene.frame()?;
    scene.frame()?;
    for _ in 0..2 {
        let calls = spy::calls(|| scene.frame().unwrap());
        let repeated = calls.iter().rfind(|call| call.name == "glUseProgram").unwrap().clone();
        let redundant = model.redundant(calls);
        assert!(redundant.is_empty(), "{redundant:?}");
        assert_eq!(model.redundant(vec![repeated]).len(), 1, "the model notices a call that is repeated");
    }
    Ok(())
}

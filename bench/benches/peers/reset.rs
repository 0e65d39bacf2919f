//! The first frame after a reset, beside the first frame of an effect that is loaded afresh.

use std::array::from_fn;
use std::path::Path;

use fx_runtime::{
    BeginFlags, Clear, CompileOptions, Device, Effect, Format, Fvf, Matrix, PresentParameters, PrimitiveType,
    Texture, TextureDesc, VertexBuffer,
};

use crate::Result;
use crate::measure::{Table, race};

const SIDE: u32 = 64;
/// BasicEffect's shaders for a texture, with no light and no fog.
const TEXTURED: i32 = 5;
/// Position and texture coordinates of a triangle that covers the target.
const TRIANGLE: [[f32; 5]; 3] =
    [[-2.0, 2.0, 0.5, 0.0, 0.0], [6.0, 2.0, 0.5, 1.0, 0.0], [-2.0, -6.0, 0.5, 0.0, 1.0]];
const TEXEL: [u8; 4] = [51, 102, 153, 255];

pub fn run(shared: &Path, table: &mut Table) -> Result {
    let bytes = std::fs::read(shared.join("corpus/fna/BasicEffect.fxb"))?;
    let (kept, fresh) = (Scene::new()?, Scene::new()?);
    let mut effect = kept.load(&bytes)?;
    let times = race(
        || kept.reset(&mut effect).and_then(|()| kept.draw(&mut effect)).expect("it draws after a reset"),
        || fresh.load(&bytes).and_then(|mut effect| fresh.draw(&mut effect)).expect("it loads and draws"),
    );
    // The cache shortens the peer's side alone, since a reset builds no shader.
    let disabled = std::env::var("MESA_SHADER_CACHE_DISABLE").is_ok_and(|it| it == "true" || it == "1");
    let peer = format!("loading it and drawing, Mesa's shader cache {}", if disabled { "off" } else { "on" });
    table.times("Lose, reset and draw with BasicEffect.fxb", &peer, times, Some(0.1));
    Ok(())
}

struct Scene {
    device: Device,
    vertices: VertexBuffer,
    texture: Texture,
}

impl Scene {
    fn new() -> Result<Self> {
        let device =
            fx_gl::headless_device(PresentParameters::new(SIDE, SIDE).with_format(Format::A8R8G8B8))?;
        let texture = device.create_texture(TextureDesc::flat(1, 1, Format::A8R8G8B8))?;
        texture.write(0, &TEXEL)?;
        Ok(Self { vertices: device.create_vertex_buffer_from(&TRIANGLE)?, texture, device })
    }

    fn load(&self, bytes: &[u8]) -> Result<Effect> {
        let mut effect = Effect::from_memory(&self.device, bytes, &CompileOptions::default())?;
        effect.set_int("ShaderIndex", TEXTURED)?;
        let identity: Matrix = from_fn(|row| from_fn(|column| f32::from(row == column)));
        effect.set_matrix("WorldViewProj", &identity)?;
        effect.set_vector("DiffuseColor", [1.0; 4])?;
        effect.set_texture("Texture", Some(&self.texture))?;
        Ok(effect)
    }

    fn reset(&self, effect: &mut Effect) -> Result {
        self.device.lose();
        effect.on_lost_device()?;
        self.device.allow_reset();
        self.device.reset(&mut self.device.present_parameters())?;
        Ok(effect.on_reset_device()?)
    }

    /// Reads the picture back, which both waits for it and checks it.
    fn draw(&self, effect: &mut Effect) -> Result {
        let device = &self.device;
        device.clear(Clear::all(0, 1.0, 0))?;
        device.set_fvf(Fvf::XYZ | Fvf::TEX1)?;
        device.set_stream_source(0, Some(&self.vertices), 0, size_of_val(&TRIANGLE[0]) as u32)?;
        effect.begin(BeginFlags::empty())?;
        effect.begin_pass(0)?;
        device.draw_primitive(PrimitiveType::TriangleList, 0, 1)?;
        effect.end_pass()?;
        effect.end()?;
        let picture = device.back_buffer()?.read()?;
        let right = picture.as_chunks().0.iter().all(|pixel| *pixel == TEXEL);
        if right { Ok(()) } else { Err("the picture is wrong".into()) }
    }
}

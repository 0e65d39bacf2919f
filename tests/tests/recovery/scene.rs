//! A frame that uses every kind of object: a managed texture is drawn into a multisampled surface,
//! which is resolved into a render-target texture, which is drawn to the back buffer.

use std::sync::{Arc, LazyLock};

use fx_parser::ir;
use fx_runtime::{
    BeginFlags, CompileOptions, Device, Effect, Filter, Format, Fvf, IndexBuffer, Pool, PrimitiveType,
    ResourceUsage, Result, Surface, Texture, TextureDesc, VertexBuffer,
};

pub static EFFECT: LazyLock<Arc<ir::Effect>> = LazyLock::new(|| {
    let compiled = fx_parser::compile(include_bytes!("scene.fx"), "scene.fx", &CompileOptions::new());
    compiled.unwrap().into_effect().into()
});
/// A strip that covers the target with room to spare.
pub const QUAD: [[f32; 3]; 4] = [[-2.0, 2.0, 0.0], [2.0, 2.0, 0.0], [-2.0, -2.0, 0.0], [2.0, -2.0, 0.0]];
pub const INDICES: [u16; 6] = [0, 1, 2, 2, 1, 3];
/// Blue, green, red and white, as A8R8G8B8.
const TEXELS: [u8; 16] = [255, 0, 0, 255, 0, 255, 0, 255, 0, 0, 255, 255, 255, 255, 255, 255];

pub struct Scene {
    pub device: Device,
    effect: Effect,
    image: Texture,
    vertices: VertexBuffer,
    indices: IndexBuffer,
    volatile: Option<Volatile>,
}

/// What is in the default pool.
struct Volatile {
    multisampled: Surface,
    target: Texture,
    vertices: VertexBuffer,
}

impl Scene {
    pub fn new(device: Device) -> Self {
        let image = device.create_texture(TextureDesc::flat(2, 2, Format::A8R8G8B8)).unwrap();
        image.write(0, &TEXELS).unwrap();
        let mut scene = Self {
            effect: Effect::new(&device, EFFECT.clone()).unwrap(),
            vertices: device.create_vertex_buffer_from(&QUAD).unwrap(),
            indices: device.create_index_buffer_from(&INDICES).unwrap(),
            volatile: None,
            image,
            device,
        };
        scene.effect.set_vector("tint", [1.0, 1.0, 1.0, 0.0]).unwrap();
        scene.on_reset().unwrap();
        scene
    }

    pub fn on_lost(&mut self) {
        self.effect.on_lost_device().unwrap();
        self.volatile = None;
    }

    pub fn on_reset(&mut self) -> Result<()> {
        let device = &self.device;
        let target = TextureDesc::flat(8, 8, Format::A8R8G8B8).as_target();
        let vertices = device.create_vertex_buffer(48, ResourceUsage::DYNAMIC, Pool::Default)?;
        vertices.write(0, &QUAD)?;
        let multisampled = device.create_target(8, 8, Format::A8R8G8B8, 4)?;
        self.volatile = Some(Volatile { multisampled, target: device.create_texture(target)?, vertices });
        self.effect.on_reset_device()
    }

    pub fn recover(&mut self) {
        self.on_lost();
        crate::reset(&self.device).unwrap();
        self.on_reset().unwrap();
    }

    pub fn draw(&mut self) -> Result<()> {
        let (device, volatile) = (&self.device, self.volatile.as_ref().unwrap());
        let mut pass = |target: &Surface, image: &Texture, vertices: &VertexBuffer| {
            device.set_render_target(0, Some(target))?;
            device.set_stream_source(0, Some(vertices), 0, 12)?;
            self.effect.set_texture("image", Some(image))?;
            self.effect.begin(BeginFlags::empty())?;
            self.effect.begin_pass(0)?;
            device.draw_indexed_primitive(PrimitiveType::TriangleList, 0, 0, 2)?;
            self.effect.end_pass()?;
            self.effect.end()
        };
        device.set_fvf(Fvf::XYZ)?;
        device.set_indices(Some(&self.indices))?;
        pass(&volatile.multisampled, &self.image, &self.vertices)?;
        device.stretch_rect(
            &volatile.multisampled,
            None,
            &volatile.target.surface(0)?,
            None,
            Filter::Point,
        )?;
        pass(&device.back_buffer()?, &volatile.target, &volatile.vertices)
    }

    /// Draws, and checks that each quarter of the picture is its texel.
    #[track_caller]
    pub fn picture(&mut self) -> Vec<u8> {
        self.draw().unwrap();
        let pixels = self.device.back_buffer().unwrap().read().unwrap();
        self.device.present().unwrap();
        for ((x, y), texel) in [(2, 2), (6, 2), (2, 6), (6, 6)].into_iter().zip(TEXELS.chunks(4)) {
            assert_eq!(pixels[(y * 8 + x) * 4..][..3], texel[..3], "at {x}, {y}");
        }
        pixels
    }
}

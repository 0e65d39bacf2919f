//! Draws with the files of `fxnine translate`, using plain glow and nothing of fxnine.
//!
//! ```sh
//! cargo run -- translate samples/examples/exported/card.fx -o card
//! cargo run -p fx-samples --example exported -- card/card.json     # writes out.png
//! ```

mod host;
#[cfg(test)]
mod tests;

use std::error::Error;
use std::path::Path;

use glow::HasContext;
use glutin::api::egl::{context::PossiblyCurrentContext, device::Device, display::Display};
use glutin::config::{ConfigSurfaceTypes, ConfigTemplateBuilder};
use glutin::context::{ContextApi, ContextAttributesBuilder, Version};
use glutin::prelude::*;

use host::{Effect, Target};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const SIDE: i32 = 64;
/// A position and texture coordinates each.
const VERTICES: [[f32; 5]; 9] = [
    // Clockwise, and cut by the near plane.
    [-0.9, 0.83, -0.3, 0.0, 0.0],
    [0.71, 0.6, 0.6, 2.0, 0.0],
    [-0.6, -0.87, 0.9, 0.0, 2.0],
    // Clockwise, and running through the first.
    [-0.7, -0.1, 0.95, 0.0, 1.0],
    [0.3, 0.9, 0.1, 0.5, 0.0],
    [0.8, -0.43, 0.3, 1.0, 1.0],
    // Counter-clockwise.
    [0.1, -0.93, 0.2, 0.0, 1.0],
    [0.9, -0.9, 0.2, 1.0, 1.0],
    [0.6, -0.2, 0.2, 0.5, 0.0],
];
/// Two rows of two RGBA texels, from the top.
const TEXELS: [u8; 16] = [255, 60, 40, 255, 40, 220, 90, 255, 50, 90, 255, 255, 250, 240, 200, 60];

fn main() -> Result<()> {
    let manifest = std::env::args().nth(1).ok_or("usage: exported MANIFEST.json")?;
    let pixels = draw(&Effect::open(Path::new(&manifest))?, false)?;
    Ok(image::save_buffer("out.png", &pixels, SIDE as u32, SIDE as u32, image::ColorType::Rgba8)?)
}

/// An OpenGL 3.3 context with no window. It runs both dialects where the driver is Mesa.
fn context() -> Result<(glow::Context, PossiblyCurrentContext)> {
    let open = |device: Device| {
        // SAFETY: no window is involved, and the context is current before its functions are loaded.
        unsafe {
            let display = Display::with_device(&device, None).ok()?;
            let template = ConfigTemplateBuilder::new().with_surface_type(ConfigSurfaceTypes::empty());
            let config = display.find_configs(template.build()).ok()?.next()?;
            let attributes = ContextAttributesBuilder::new()
                .with_context_api(ContextApi::OpenGl(Some(Version::new(3, 3))));
            let context = display.create_context(&config, &attributes.build(None)).ok()?;
            let context = context.make_current_surfaceless().ok()?;
            Some((glow::Context::from_loader_function_cstr(|name| display.get_proc_address(name)), context))
        }
    };
    Ok(Device::query_devices()?.find_map(open).ok_or("there is no OpenGL 3.3 driver")?)
}

/// Draws each pass of the first technique, and gives RGBA rows from the top. `flip_y` is how a texture
/// is drawn to; without it, the picture lies as a window wants it.
fn draw(effect: &Effect, flip_y: bool) -> Result<Vec<u8>> {
    let (gl, _context) = context()?;
    let mut pixels = vec![0; 4 * (SIDE * SIDE) as usize];
    // SAFETY: the context is current, and each slice is as long as its call says.
    unsafe {
        gl.bind_framebuffer(glow::FRAMEBUFFER, Some(gl.create_framebuffer()?));
        for (attachment, format) in
            [(glow::COLOR_ATTACHMENT0, glow::RGBA8), (glow::DEPTH_ATTACHMENT, glow::DEPTH_COMPONENT24)]
        {
            let buffer = Some(gl.create_renderbuffer()?);
            gl.bind_renderbuffer(glow::RENDERBUFFER, buffer);
            gl.renderbuffer_storage(glow::RENDERBUFFER, format, SIDE, SIDE);
            gl.framebuffer_renderbuffer(glow::FRAMEBUFFER, attachment, glow::RENDERBUFFER, buffer);
        }
        gl.viewport(0, 0, SIDE, SIDE);
        gl.clear_color(0.0, 0.0, 0.0, 1.0);
        gl.clear(glow::COLOR_BUFFER_BIT | glow::DEPTH_BUFFER_BIT);

        let texture = gl.create_texture()?;
        gl.bind_texture(glow::TEXTURE_2D, Some(texture));
        let texels = glow::PixelUnpackData::Slice(Some(&TEXELS));
        gl.tex_image_2d(
            glow::TEXTURE_2D,
            0,
            glow::RGBA8 as i32,
            2,
            2,
            0,
            glow::RGBA,
            glow::UNSIGNED_BYTE,
            texels,
        );
        gl.bind_buffer(glow::ARRAY_BUFFER, Some(gl.create_buffer()?));
        gl.buffer_data_u8_slice(glow::ARRAY_BUFFER, bytemuck::cast_slice(&VERTICES), glow::STATIC_DRAW);

        for pass in effect.passes(0) {
            gl.bind_vertex_array(Some(gl.create_vertex_array()?));
            for (semantic, location) in
                effect.apply(&gl, pass, Target { width: SIDE, height: SIDE, flip_y }, texture)?
            {
                let (len, offset) = match semantic {
                    "POSITION0" => (3, 0),
                    "TEXCOORD0" => (2, 12),
                    _ => continue,
                };
                gl.enable_vertex_attrib_array(location);
                gl.vertex_attrib_pointer_f32(
                    location,
                    len,
                    glow::FLOAT,
                    false,
                    size_of_val(&VERTICES[0]) as i32,
                    offset,
                );
            }
            gl.draw_arrays(glow::TRIANGLES, 0, VERTICES.len() as i32);
        }
        gl.read_pixels(
            0,
            0,
            SIDE,
            SIDE,
            glow::RGBA,
            glow::UNSIGNED_BYTE,
            glow::PixelPackData::Slice(Some(&mut pixels)),
        );
    }
    Ok(if flip_y { pixels } else { pixels.rchunks(4 * SIDE as usize).flatten().copied().collect() })
}

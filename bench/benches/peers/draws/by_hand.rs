//! The frame in OpenGL alone: all is set up once, and a draw sets only what differs from the last.

use fx_runtime::Matrix;
use glow::{HasContext, PixelPackData, PixelUnpackData};

use super::{CELL, CORNERS, Changes, Context, INDICES, SIDE, TEXTURES, matrices, texels};
use crate::Result;

const VERTEX_SHADER: &str = "#version 330 core
    uniform mat4 place;
    layout(location = 0) in vec4 position;
    out vec2 uv;
    void main() { uv = position.xy; gl_Position = place * position; }";
const COLORS: [&str; 2] = ["texture(texels, uv)", "1.0 - texture(texels, uv)"];

pub struct ByHand {
    passes: [(glow::Program, glow::UniformLocation); 2],
    textures: Vec<glow::Texture>,
    matrices: Vec<Matrix>,
    context: Context,
}

impl ByHand {
    pub fn new(context: Context) -> Result<Self> {
        let gl = &*context.gl;
        let target = texture(gl, SIDE, None)?;
        // SAFETY: the context is current, and the attribute points into a buffer.
        unsafe {
            gl.bind_framebuffer(glow::FRAMEBUFFER, Some(gl.create_framebuffer()?));
            gl.framebuffer_texture(glow::FRAMEBUFFER, glow::COLOR_ATTACHMENT0, Some(target), 0);
            gl.viewport(0, 0, SIDE as i32, SIDE as i32);
            gl.disable(glow::DITHER);
            gl.blend_func(glow::SRC_ALPHA, glow::ONE_MINUS_SRC_ALPHA);
            gl.bind_vertex_array(Some(gl.create_vertex_array()?));
            for (kind, bytes) in [
                (glow::ARRAY_BUFFER, bytemuck::bytes_of(&CORNERS)),
                (glow::ELEMENT_ARRAY_BUFFER, bytemuck::bytes_of(&INDICES)),
            ] {
                gl.bind_buffer(kind, Some(gl.create_buffer()?));
                gl.buffer_data_u8_slice(kind, bytes, glow::STATIC_DRAW);
            }
            gl.vertex_attrib_pointer_f32(0, 2, glow::FLOAT, false, 8, 0);
            gl.enable_vertex_attrib_array(0);
        }
        let textures = (0..TEXTURES).map(|index| texture(gl, CELL, Some(&texels(index))));
        Ok(Self {
            passes: [program(gl, COLORS[0])?, program(gl, COLORS[1])?],
            textures: textures.collect::<Result<_>>()?,
            matrices: matrices(0.0, 1.0),
            context,
        })
    }

    pub fn frame(&mut self, changes: Changes) {
        self.context.make_current();
        let gl = &*self.context.gl;
        // SAFETY: the context is current, every object is alive, and the indices lie in a buffer.
        unsafe {
            gl.clear(glow::COLOR_BUFFER_BIT);
            let mut place = None;
            for (index, matrix) in self.matrices.iter().enumerate() {
                if index == 0 || matches!(changes, Changes::Everything) {
                    let (program, location) = &self.passes[index % 2];
                    place = Some(location);
                    gl.use_program(Some(*program));
                    if index % 2 == 0 {
                        gl.disable(glow::BLEND)
                    } else {
                        gl.enable(glow::BLEND)
                    }
                    gl.bind_texture(glow::TEXTURE_2D, Some(self.textures[index % TEXTURES]));
                }
                gl.uniform_matrix_4_f32_slice(place, false, matrix.as_flattened());
                gl.draw_elements(glow::TRIANGLES, INDICES.len() as i32, glow::UNSIGNED_SHORT, 0);
            }
            gl.finish();
        }
    }

    pub fn picture(&mut self) -> Vec<u8> {
        self.context.make_current();
        let (mut bytes, side) = (vec![0; (4 * SIDE * SIDE) as usize], SIDE as i32);
        let room = PixelPackData::Slice(Some(&mut bytes));
        // SAFETY: the context is current, and there is room for every pixel.
        unsafe { self.context.gl.read_pixels(0, 0, side, side, glow::BGRA, glow::UNSIGNED_BYTE, room) };
        bytes
    }
}

fn texture(gl: &glow::Context, side: u32, bytes: Option<&[u8]>) -> Result<glow::Texture> {
    let (kind, side, bytes) = (glow::TEXTURE_2D, side as i32, PixelUnpackData::Slice(bytes));
    // SAFETY: the context is current, and the bytes, if any, fill the texture.
    unsafe {
        let texture = gl.create_texture()?;
        gl.bind_texture(kind, Some(texture));
        gl.tex_image_2d(kind, 0, glow::RGBA8 as i32, side, side, 0, glow::BGRA, glow::UNSIGNED_BYTE, bytes);
        gl.tex_parameter_i32(kind, glow::TEXTURE_MIN_FILTER, glow::NEAREST as i32);
        gl.tex_parameter_i32(kind, glow::TEXTURE_MAG_FILTER, glow::NEAREST as i32);
        Ok(texture)
    }
}

/// A program that gives pixels this colour, and where its matrix goes.
fn program(gl: &glow::Context, color: &str) -> Result<(glow::Program, glow::UniformLocation)> {
    let pixel_shader = format!(
        "#version 330 core
        uniform sampler2D texels; in vec2 uv; out vec4 color;
        void main() {{ color = {color}; }}"
    );
    // SAFETY: the context is current, and every object is made here.
    unsafe {
        let program = gl.create_program()?;
        for (stage, text) in [(glow::VERTEX_SHADER, VERTEX_SHADER), (glow::FRAGMENT_SHADER, &pixel_shader)] {
            let shader = gl.create_shader(stage)?;
            gl.shader_source(shader, text);
            gl.compile_shader(shader);
            gl.attach_shader(program, shader);
        }
        gl.link_program(program);
        let place = gl.get_uniform_location(program, "place");
        Ok((program, place.ok_or_else(|| gl.get_program_info_log(program))?))
    }
}

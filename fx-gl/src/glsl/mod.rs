//! Writes the shader IR as GLSL.
//!
//! The output keeps the author's names, functions and control flow. A row of an HLSL matrix is a
//! column in GLSL, so `float4x3` is `mat4x3` and the operands of a product change places. Every
//! name that the writer adds begins with `fx_`.

mod emulation;
mod expression;
mod helpers;
mod interface;
mod limits;
mod loops;
mod math;
mod namer;
mod registers;
mod reserved;
mod sample;
mod stage_values;
mod stand_in;
mod statement;
mod types;
mod variant;
mod writer;

use fx_parser::ir::{Semantic, Shader, Stage};

pub(crate) use emulation::Read;
pub(crate) use interface::{ALPHA_REFERENCE, POINT_SIZE, POSITION_ADJUST, input_semantics};
pub(crate) use registers::register_array;
pub(crate) use sample::sampler_prefix;
pub(crate) use stage_values::StageUniform;
pub(crate) use variant::{SamplerKind, Variant};
pub(crate) use writer::StageSource;
use writer::Writer;

/// A version of GLSL.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// `#version 330 core`, for OpenGL 3.3.
    Glsl330,
    /// `#version 300 es`, for OpenGL ES 3.0.
    Essl300,
}

/// Why a shader has no GLSL.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// It passes a limit of the writer, which is named.
    #[error("the shader is too large: it has more than {limit} {what}")]
    TooLarge {
        /// What there is too much of.
        what: &'static str,
        /// How much is allowed.
        limit: usize,
    },
    /// It uses something that runs only on the CPU.
    #[error("{0} cannot be used in a vertex or pixel shader")]
    Unsupported(&'static str),
    /// It was given for the other stage.
    #[error("a vertex shader was given as the pixel shader, or the reverse")]
    WrongStage,
}

/// The GLSL of a vertex and a pixel shader that link with each other.
#[derive(Clone, Debug)]
pub struct Translation {
    pub(crate) vertex: StageSource,
    pub(crate) pixel: StageSource,
    /// What the attribute at each location takes.
    pub(crate) attributes: Vec<Semantic>,
    /// A bit for each render target that is written.
    pub(crate) targets: u16,
    /// What the pixel shader reads of the texture stages.
    pub(crate) stage_uniforms: Vec<StageUniform>,
}

impl Translation {
    /// The vertex shader.
    pub fn vertex(&self) -> &str {
        &self.vertex.text
    }

    /// The fragment shader.
    pub fn fragment(&self) -> &str {
        &self.pixel.text
    }
}

/// Translates the shaders of a pass, for a device in its default state. A stage that is missing
/// passes its inputs on.
pub fn translate(
    vertex: Option<&Shader>,
    pixel: Option<&Shader>,
    dialect: Dialect,
) -> Result<Translation, Error> {
    translate_variant(vertex, pixel, &Variant::default(), dialect)
}

pub(crate) fn translate_variant(
    vertex: Option<&Shader>,
    pixel: Option<&Shader>,
    variant: &Variant,
    dialect: Dialect,
) -> Result<Translation, Error> {
    let (generated_vertex, generated_pixel);
    let pixel = match pixel {
        Some(shader) => shader,
        None => {
            generated_pixel = stand_in::pixel_shader();
            &generated_pixel
        }
    };
    let vertex = match vertex {
        Some(shader) => shader,
        None => {
            generated_vertex = stand_in::vertex_shader(pixel);
            &generated_vertex
        }
    };
    if vertex.profile.stage() != Stage::Vertex || pixel.profile.stage() != Stage::Pixel {
        return Err(Error::WrongStage);
    }
    let link = interface::Link::new(vertex, pixel)?;
    Ok(Translation {
        vertex: Writer::new(vertex, &link, variant, dialect).write()?,
        pixel: Writer::new(pixel, &link, variant, dialect).write()?,
        attributes: link.attributes,
        targets: interface::written_targets(pixel),
        stage_uniforms: stage_values::stage_uniforms(&pixel.program.module),
    })
}

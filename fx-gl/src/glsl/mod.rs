//! Writes the shader IR as GLSL.
//!
//! The output keeps the author's names, functions and control flow. A row of an HLSL matrix is a
//! column in GLSL, so `float4x3` is `mat4x3` and the operands of a product change places. Every
//! name that the writer adds begins with `fx_`.

mod emulation;
mod expression;
mod filling;
mod helpers;
mod interface;
mod limits;
mod loops;
mod math;
mod named;
mod namer;
mod rasterizer;
mod registers;
mod reserved;
mod sample;
mod statement;
mod text;
mod types;
mod variant;
mod writer;

use fx_parser::ir::{Semantic, Shader, Stage};
use fx_runtime::backend::DeviceState;

pub(crate) use emulation::Read;
pub(crate) use interface::{
    ALPHA_REFERENCE, COLOR, DEPTH, POINT_SIZE, POSITION, POSITION_ADJUST, SIZE, varyings,
};
pub(crate) use limits::check as check_limits;
pub(crate) use loops::mentions;
pub(crate) use named::{NamedSource, write_named};
pub(crate) use namer::Namer;
pub(crate) use rasterizer::FOG;
pub(crate) use registers::register_array;
pub(crate) use sample::sampler_prefix;
pub(crate) use types::{ITEMS, field_names, is_array, numeric_name};
pub(crate) use variant::{SamplerKind, ShaderFacts, Variant};
pub(crate) use writer::StageSource;
use writer::Writer;

use crate::fixed::{self, Value};

/// The uniform vectors that every driver gives a vertex shader.
pub(crate) const UNIFORM_VECTORS: u32 = 256;

/// A version of GLSL.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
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
    #[non_exhaustive]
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
    /// The device state that either stage reads, each value once.
    pub(crate) values: Vec<Value>,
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
/// is that of the fixed-function pipeline.
pub fn translate(
    vertex: Option<&Shader>,
    pixel: Option<&Shader>,
    dialect: Dialect,
) -> Result<Translation, Error> {
    if vertex.is_some() && pixel.is_some() {
        // The default state asks nothing of two shaders, and takes longer to build than they to write.
        return translate_variant(vertex, pixel, &Variant::default(), dialect);
    }
    translate_for_state(vertex, pixel, &DeviceState::default(), dialect)
}

/// As [`translate`], for triangles that are drawn in `state`, on any driver. The state's own shaders
/// are ignored. If it has no vertex declaration, vertices are taken to hold all that is read.
pub(crate) fn translate_for_state(
    vertex: Option<&Shader>,
    pixel: Option<&Shader>,
    state: &DeviceState,
    dialect: Dialect,
) -> Result<Translation, Error> {
    let vertex = vertex.filter(|_| !fixed::is_pretransformed(state));
    let facts = [vertex, pixel].map(|shader| shader.map(ShaderFacts::new));
    let variant = Variant::new(state, facts.each_ref().map(Option::as_ref), false, UNIFORM_VECTORS);
    translate_variant(vertex, pixel, &variant, dialect)
}

pub(crate) fn translate_variant(
    vertex: Option<&Shader>,
    pixel: Option<&Shader>,
    variant: &Variant,
    dialect: Dialect,
) -> Result<Translation, Error> {
    let generated_pixel = variant.pixel.map(|key| key.generate());
    let pixel = generated_pixel.as_ref().map(|it| &it.shader).or(pixel).ok_or(Error::WrongStage)?;
    let generated_vertex = variant.vertex.map(|key| key.generate(&interface::varyings(pixel, variant)));
    let vertex = generated_vertex.as_ref().map(|it| &it.shader).or(vertex).ok_or(Error::WrongStage)?;
    if vertex.profile.stage() != Stage::Vertex || pixel.profile.stage() != Stage::Pixel {
        return Err(Error::WrongStage);
    }
    let values = [&generated_vertex, &generated_pixel].map(|it| it.as_ref().map_or(&[][..], |it| &it.values));
    let link = interface::Link::new(vertex, pixel, values, variant)?;
    Ok(Translation {
        vertex: Writer::new(vertex, &link, variant, dialect).write()?,
        pixel: Writer::new(pixel, &link, variant, dialect).write()?,
        attributes: link.attributes,
        targets: interface::written_targets(pixel),
        values: fixed::distinct_values(link.values.into_iter().flatten()),
    })
}

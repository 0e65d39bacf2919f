//! The fixed-function pipeline, as generated shaders.
//!
//! A key holds the state that decides a stage's code, and nothing that the stage ignores, so that
//! few programs are made. All other state reaches the code as [`Value`]s.

mod builder;
mod coordinates;
mod geometry;
mod lighting;
mod pixel;
mod pixel_key;
mod value;
mod vertex;
mod vertex_key;

use fx_parser::ir::Shader;

pub(crate) use pixel_key::PixelKey;
pub(crate) use value::{Dependencies, Value, ValueType, distinct_values};
pub(crate) use vertex::VIEW_POSITION;
pub(crate) use vertex_key::{VertexKey, is_pretransformed};

/// A generated stage.
pub(crate) struct Generated {
    pub shader: Shader,
    /// What its external variables stand for, with repeats.
    pub values: Vec<Value>,
}

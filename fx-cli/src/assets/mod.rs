//! What an effect is shown with.

pub(crate) mod files;
pub(crate) mod mesh;
mod texture;

pub(crate) use files::Search;
pub(crate) use texture::{TextureBindings, TextureRequest, Textures};

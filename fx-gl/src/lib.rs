//! The OpenGL backend and GLSL writer of fxnine.
//!
//! [`headless_device`] gives a Direct3D 9 device that needs no window. To draw on a context of your
//! own, make a [`GlBackend`] and hand it to [`Device::new`](fx_runtime::Device::new).
//! [`glsl`] translates shaders without any driver, and [`export`] writes a whole effect as files that
//! need nothing of fxnine.

mod backend;
#[cfg(feature = "headless")]
mod context;
pub mod export;
mod fixed;
pub mod glsl;

pub use backend::GlBackend;
#[cfg(feature = "headless")]
pub use context::{Api, headless_device};
pub use {fx_parser, fx_runtime, glow};

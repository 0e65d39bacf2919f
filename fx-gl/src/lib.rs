//! The OpenGL backend and GLSL writer of fxnine.
pub mod glsl;

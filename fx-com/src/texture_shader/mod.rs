//! `ID3DXTextureShader`, and the exports that fill a texture with one.

mod fill;
mod shader;
mod texture;

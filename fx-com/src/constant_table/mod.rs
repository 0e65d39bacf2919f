//! `ID3DXConstantTable`, and the exports that read a shader.

pub mod code;
pub mod constants;
mod exports;
mod handle;
pub mod methods;
mod profile;
mod table;
#[cfg(test)]
mod tests;
mod values;

pub use table::create;

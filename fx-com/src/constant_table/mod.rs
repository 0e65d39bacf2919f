//! `ID3DXConstantTable`, and the exports that read a shader.

pub mod code;
pub mod constants;
mod exports;
pub mod handle;
pub mod methods;
mod profile;
mod table;
#[cfg(test)]
mod tests;
pub mod values;

pub use table::create;

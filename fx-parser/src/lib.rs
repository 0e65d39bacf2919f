//! Compiles Direct3D 9 effects into a typed IR.

#![forbid(unsafe_code)]

pub mod ir;
pub mod states;

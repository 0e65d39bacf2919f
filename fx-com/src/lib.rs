//! Microsoft's binary interfaces over fxnine: one library that serves as any `d3dx9_NN.dll` or `d3dcompiler_NN.dll`.
//!
//! It converts and forwards, and decides nothing. There is a file for each interface, whose methods check their
//! arguments and hand on. Those methods are safe code: a pointer that a program passes arrives as one of the types
//! of [`com::argument`], which stand for what Microsoft's headers promise of it.

mod boundary;
mod buffer;
mod com;
mod compile;
mod constant_table;
mod direct3d;
mod disassemble;
mod effect;
mod float_mode;
mod forward;
mod guarded;
mod journal;
mod library;
mod text;
mod texture_shader;

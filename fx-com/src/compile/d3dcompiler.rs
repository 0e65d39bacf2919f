//! D3DCompiler.

//! `ID3DXEffect`, its pool and its compiler.

//! `ID3DXEffectCompiler`.

//! `ID3DXConstantTable`, and the exports that read a shader.

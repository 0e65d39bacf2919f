//! Source to bytecode: the compiler, assembler and preprocessor of D3DX and of D3DCompiler.

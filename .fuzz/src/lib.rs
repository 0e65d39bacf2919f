//! What each fuzz target does with its bytes. None reads or writes a file.
//!
//! Each function gives the message with which the bytes were refused, and panics only on a fault of
//! fxnine's. The `damage` tests call them too.

use std::io;
use std::path::Path;
use std::sync::Arc;

use fx_gl::export::{Export, Manifest};
use fx_gl::glsl::{Dialect, translate};
use fx_parser::binary::{WriteOptions, write_effect};
use fx_parser::ir::{self, Shader, Stage};
use fx_parser::{CompileOptions, IncludeKind, assemble_shader, bytecode, compile};
use fx_runtime::{BeginFlags, Device, Effect, Script};

type Outcome = Result<(), String>;

/// Compiles source, then writes its GLSL and its binary, which must load again.
pub fn source(bytes: &[u8]) -> Outcome {
    let effect = load(bytes)?;
    if let Ok(written) = write_effect(&effect, &WriteOptions::new()) {
        load(written.bytes()).expect("what was written loads");
    }
    run(effect)
}

/// Assembles one shader, whose words must decode again, and writes its GLSL.
pub fn assembly(bytes: &[u8]) -> Outcome {
    let code = assemble_shader(bytes, "input", &without_includes()).map_err(message)?.into_bytecode();
    let words = bytecode::encode(&code);
    let decoded = bytecode::decode(&words).expect("what was assembled decodes");
    assert_eq!(decoded.to_string(), code.to_string());
    _ = code.validate();
    write_glsl(&Shader::from_bytecode(&words).map_err(message)?);
    Ok(())
}

/// Loads a compiled effect, writes its GLSL and runs its passes.
pub fn binary(bytes: &[u8]) -> Outcome {
    if !matches!(bytes, [0x01, 0x09, 0xFF, 0xFE, ..] | [0xCF, 0x0B, 0xF0, 0xBC, ..]) {
        return Err("this is not an fx_2_0 effect".into());
    }
    run(load(bytes)?)
}

/// Unpacks an .xnb. Its header is given the file's true size, which mutation would seldom keep.
pub fn xnb(bytes: &[u8]) -> Outcome {
    let [b'X', b'N', b'B', _, _, _, _, _, _, _, body @ ..] = bytes else {
        return Err("this is not an .xnb".into());
    };
    _ = load(bytes);
    load(&[&bytes[..6], &(bytes.len() as u32).to_le_bytes(), body].concat()).map(drop)
}

/// Reads a DirectX .x model.
pub fn x(bytes: &[u8]) -> Outcome {
    fx_cli::check_x_model(bytes)
}

/// Parses the bytes as a .fxtest and as a .mesh, and runs nothing.
pub fn scripts(bytes: &[u8]) -> Outcome {
    let script = Script::parse(bytes, "input").map(drop).map_err(message);
    if Script::check_mesh(bytes).is_ok() { Ok(()) } else { script }
}

fn message(error: impl ToString) -> String {
    error.to_string()
}

fn without_includes() -> CompileOptions {
    CompileOptions::new()
        .include_handler(|_: IncludeKind, _: &str, _: &Path| Err(io::ErrorKind::PermissionDenied.into()))
}

fn load(bytes: &[u8]) -> Result<ir::Effect, String> {
    let compiled = compile(bytes, "input", &without_includes()).map_err(message)?;
    _ = compiled.warnings().to_string();
    Ok(compiled.into_effect())
}

fn write_glsl(shader: &Shader) {
    shader.program.validate().expect("a shader that loads is valid");
    _ = match shader.profile.stage() {
        Stage::Vertex => translate(Some(shader), None, Dialect::Glsl330),
        Stage::Pixel => translate(None, Some(shader), Dialect::Essl300),
    };
}

fn run(effect: ir::Effect) -> Outcome {
    effect.shaders.as_slice().iter().for_each(|each| write_glsl(&each.shader));
    if let Ok(export) = Export::new(&effect, "input", Dialect::Glsl330) {
        Manifest::from_json(&export.manifest().to_json()).expect("what was written is read");
    }
    if let Ok(json) = effect.to_json() {
        ir::Effect::from_json(&json).expect("what was stored opens");
    }
    let device = Device::null(1, 1).expect("a null device needs nothing");
    let mut effect = Effect::new(&device, Arc::new(effect)).map_err(message)?;
    for technique in effect.techniques() {
        _ = effect.validate_technique(technique);
        effect.set_technique(technique).map_err(message)?;
        for pass in 0..effect.begin(BeginFlags::empty()).map_err(message)? {
            effect.begin_pass(pass).and_then(|()| effect.end_pass()).map_err(message)?;
        }
        effect.end().map_err(message)?;
    }
    Ok(())
}

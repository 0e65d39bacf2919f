//! From a compiled effect's bytes to a usable effect and the GLSL of all its shaders, which are then freed.

use std::ffi::{c_uint, c_void};
use std::hint::black_box;
use std::path::Path;
use std::sync::Arc;

use fx_gl::glsl::{Dialect, translate};
use fx_parser::ir::{Shader, Stage};
use fx_runtime::{CompileOptions, Device, Effect};

use crate::Result;
use crate::measure::{Table, race};
use crate::mojoshader::MojoShader;

pub fn run(shared: &Path, table: &mut Table) -> Result {
    let (mojoshader, device) = (MojoShader::open(&[])?, Device::null(1, 1)?);
    // SAFETY: this is its type in `shim.c`.
    let shader_count: unsafe extern "C" fn(*mut c_void) -> c_uint =
        unsafe { mojoshader.function("shim_shader_count") }?;
    for name in ["BasicEffect.fxb", "SkinnedEffect.fxb"] {
        let bytes = std::fs::read(shared.join("corpus/fna").join(name))?;
        let (ours, effect) = (load(&device, &bytes)?, mojoshader.load(&bytes)?);
        // SAFETY: the effect is alive.
        let theirs = unsafe { shader_count(effect.raw()) } as usize;
        if ours != theirs {
            return Err(format!("{name}: fxnine wrote {ours} shaders, and MojoShader {theirs}").into());
        }
        let times = race(|| drop(load(&device, &bytes)), || drop(mojoshader.load(&bytes)));
        table.times(&format!("Load {name}, GLSL for its {ours} shaders"), "MojoShader", times, Some(0.5));
    }
    Ok(())
}

/// Gives the number of shaders. GLSL is written for pairs, so where one stage has more shaders than the
/// other, the other's shortest is written again for each.
fn load(device: &Device, bytes: &[u8]) -> Result<usize> {
    let ir = Arc::new(fx_parser::compile(bytes, "effect", &CompileOptions::default())?.into_effect());
    let effect = Effect::new(device, ir.clone())?;
    let (vertex, pixel): (Vec<&Shader>, Vec<&Shader>) = ir
        .shaders
        .as_slice()
        .iter()
        .map(|it| &*it.shader)
        .partition(|it| it.profile.stage() == Stage::Vertex);
    let pairs = (0..vertex.len().max(pixel.len())).map(|index| {
        translate(nth_or_shortest(&vertex, index), nth_or_shortest(&pixel, index), Dialect::Glsl330)
    });
    black_box((effect, pairs.collect::<std::result::Result<Vec<_>, _>>()?));
    Ok(vertex.len() + pixel.len())
}

fn nth_or_shortest<'a>(shaders: &[&'a Shader], index: usize) -> Option<&'a Shader> {
    shaders
        .get(index)
        .or_else(|| shaders.iter().min_by_key(|it| it.program.module.expressions.len()))
        .copied()
}

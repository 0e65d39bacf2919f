//! Tells by its first bytes what a file is.

use super::effect::{self, Runner};
use super::xnb;
use crate::binary::format::{EFFECT_TAG, XNA_TAG};
use crate::binary::read::{Fault, Result, comment, next, seek, word, words};
use crate::ir::Effect;

/// The effect in a compiled file, or what is wrong with it. `None` if the file may be source.
pub(crate) fn read_effect(file: &[u8]) -> Option<std::result::Result<Effect, String>> {
    read_for(Runner::Any, file)
}

/// Reads a compiled effect whose shaders a Direct3D 9 device will run. `None` if the file may be source.
///
/// A shader has its bytecode, constants, samplers and preshader, but its instructions are not looked at and its
/// program does nothing. Text has a character for each byte.
pub fn read_for_device(file: &[u8]) -> Option<std::result::Result<Effect, String>> {
    read_for(Runner::Device, file)
}

fn read_for(runner: Runner, file: &[u8]) -> Option<std::result::Result<Effect, String>> {
    if xnb::is_xnb(file) {
        return Some(read_xnb(file, runner));
    }
    Some(read_bare(file, runner)?.map_err(|fault| fault.within(file).to_string()))
}

fn read_xnb(file: &[u8], runner: Runner) -> std::result::Result<Effect, String> {
    let content = xnb::content(file).map_err(|fault| fault.within(file).to_string())?;
    let effect = xnb::effect(&content).and_then(|code| {
        read_bare(code, runner).unwrap_or_else(|| Err(Fault::new(code, "the asset holds no fx_2_0 effect")))
    });
    effect.map_err(|fault| format!("in the .xnb's content, {}", fault.within(&content)))
}

fn read_bare(file: &[u8], runner: Runner) -> Option<Result<Effect>> {
    match u32::from_le_bytes(*file.first_chunk()?) {
        EFFECT_TAG => Some(effect::read(file, runner)),
        XNA_TAG => Some(unwrap_xna(file).and_then(|file| effect::read(file, runner))),
        _ => foreign_format(file).map(|name| {
            Err(Fault::new(file, format!("this is {name}; of compiled effects, only fx_2_0 can be read")))
        }),
    }
}

fn unwrap_xna(file: &[u8]) -> Result<&[u8]> {
    let [_, offset] = next(&mut { file }, words)?;
    let effect = seek(file, offset, file)?;
    match next(&mut { effect }, word)? {
        EFFECT_TAG => Ok(effect),
        _ => Err(Fault::new(effect, "no fx_2_0 effect follows the XNA 4 header")),
    }
}

/// Each test takes a byte that no source has there.
fn foreign_format(file: &[u8]) -> Option<&'static str> {
    let tag = u32::from_le_bytes(*file.first_chunk()?);
    Some(match file {
        [b'M', b'G', b'F', b'X', 0..=31, 0..=8, ..] => "a MonoGame effect (MGFX)",
        [b'K', b'N', b'I', b'F', 0..=31, 0, ..] => "a KNI effect (KNIFX)",
        [b'D', b'X', b'B', b'C', ..] if file.get(20..24) == Some(&[1, 0, 0, 0]) => dxbc_content(file),
        [0x01, 0x20, 0xFF, 0xFE, ..] => "a Direct3D 11 effect (fx_5_0)",
        _ if [EFFECT_TAG, XNA_TAG].contains(&tag.swap_bytes()) => "an Xbox 360 effect",
        [0x10, 0x2A, 0x11, 0 | 1, ..] => "an Xbox 360 shader",
        [_, 0..=9, 0xFF, 0xFE, ..] => "an effect from an early release of D3DX",
        [_, 1..=3, 0xFE, 0xFF, ..] => "a single vertex shader, not an effect",
        [_, 1..=3, 0xFF, 0xFF, ..] => "a single pixel shader, not an effect",
        [0, 1, b'X', b'T', ..] if comment(file, *b"CTAB").is_ok() => {
            "a texture shader (tx_1_0), not an effect"
        }
        _ => return None,
    })
}

fn dxbc_content(file: &[u8]) -> &'static str {
    // A chunk is a name, a length and data, which for an effect start with its version.
    match file.windows(12).find(|chunk| chunk.starts_with(b"FX10")) {
        Some([.., 0x11, 0x10, 0xFF, 0xFE]) => "a Direct3D 10.1 effect (fx_4_1)",
        Some(_) => "a Direct3D 10 effect (fx_4_0)",
        None => "a shader for Direct3D 10 or later (DXBC)",
    }
}

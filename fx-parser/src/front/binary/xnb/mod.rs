//! XNA's content files.

mod lzx;

use std::borrow::Cow;

use nom::bytes::complete::take;
use nom::multi::length_data;
use nom::number::complete::u8;

use crate::binary::read::{Fault, Result, next, word};

/// The format versions of XNA 3.0, 3.1 and 4.0. Those of XNA 1 and 2 have the same layout.
const LAST_VERSION: u8 = 5;
const LZX_FLAG: u8 = 0x80;
const LZ4_FLAG: u8 = 0x40;
/// The tag, platform, version, flags and file size.
const HEADER_BYTES: u32 = 10;
/// How large compressed content may become.
const MAX_CONTENT_BYTES: u32 = crate::MAX_EFFECT_BYTES as u32;
const EFFECT_READER: &str = "Microsoft.Xna.Framework.Content.EffectReader";

pub(super) fn is_xnb(file: &[u8]) -> bool {
    matches!(file, [b'X', b'N', b'B', _, 1..=8, ..])
}

/// What follows the header, decompressed.
pub(super) fn content(file: &[u8]) -> Result<Cow<'_, [u8]>> {
    let mut input = file;
    let (_, platform, version, flags, len) = next(&mut input, (take(3_usize), u8, u8, u8, word))?;
    let refuse = |cause: &str| Err(Fault::new(file, cause));
    if platform == b'x' {
        return refuse("this is an .xnb for the Xbox 360, whose shaders are not Direct3D 9's");
    }
    if version > LAST_VERSION {
        return refuse(&format!("this is an .xnb of version {version}, newer than XNA 4.0's"));
    }
    if flags & (LZX_FLAG | LZ4_FLAG) == LZ4_FLAG {
        return refuse("this is a MonoGame .xnb, compressed with LZ4; only XNA's LZX can be read");
    }
    let mut body = next(&mut input, take(len.saturating_sub(HEADER_BYTES)))?;
    if flags & LZX_FLAG == 0 {
        return Ok(body.into());
    }
    match next(&mut body, word)? {
        len @ ..=MAX_CONTENT_BYTES => Ok(lzx::decompress(body, len as usize)?.into()),
        len => refuse(&format!("the content's {len} bytes pass the limit of {MAX_CONTENT_BYTES}")),
    }
}

/// The compiled effect that is the content's asset.
pub(super) fn effect(mut content: &[u8]) -> Result<&[u8]> {
    let mut readers = Vec::new();
    for _ in 0..varint(&mut content)? {
        let len = varint(&mut content)?;
        let (name, _version) = next(&mut content, (take(len), word))?;
        readers.push(name);
    }
    let _shared_resources = varint(&mut content)?;
    let at = content;
    let reader = readers.get(varint(&mut content)?.wrapping_sub(1) as usize);
    let reader = String::from_utf8_lossy(reader.ok_or_else(|| Fault::new(at, "there is no asset"))?);
    // An assembly's name, or the arguments of a generic type, may follow.
    match reader.split([',', '`']).next().unwrap_or_default() {
        EFFECT_READER => next(&mut content, length_data(word)),
        other => {
            let name = other.rsplit('.').next().unwrap_or(other);
            let name: String = name.trim_end_matches("Reader").escape_debug().take(80).collect();
            Err(Fault::new(at, format!("the asset is a {name}, not an Effect")))
        }
    }
}

/// Seven bits to a byte, lowest first.
fn varint(input: &mut &[u8]) -> Result<u32> {
    let mut value = 0;
    for shift in (0..32).step_by(7) {
        let byte = next(input, u8)?;
        value |= u32::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            return Ok(value);
        }
    }
    Err(Fault::new(input, "a number has more than five bytes"))
}

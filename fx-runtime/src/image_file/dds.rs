//! DirectDraw surfaces, as Direct3D 9's tools wrote them.

use std::ops::Range;

use super::{ImageFile, MAX_DECODED_BYTES, check_size, invalid};
use crate::{Format, Result, TextureDesc};

pub(super) const MAGIC: &[u8] = b"DDS ";
pub(super) const HEADER_BYTES: usize = 128;
const PALETTE_BYTES: usize = 256 * 4;

// The flags of `DDS_PIXELFORMAT`.
const ALPHA_PIXELS: u32 = 0x1;
const ALPHA_ONLY: u32 = 0x2;
const FOUR_CC: u32 = 0x4;
const PALETTE: u32 = 0x20;
const RGB: u32 = 0x40;
const LUMINANCE: u32 = 0x2_0000;
const BUMP_LUMINANCE: u32 = 0x4_0000;
const BUMP: u32 = 0x8_0000;

// The flags of `dwCaps2`.
const CUBE: u32 = 0x200;
const ALL_FACES: u32 = 0xFC00;
const VOLUME: u32 = 0x20_0000;

/// The formats that are told by the kind of their channels and by their red, green, blue and alpha masks.
const MASKED: &[(u32, [u32; 4], Format)] = &[
    (RGB, [0xFF_0000, 0xFF00, 0xFF, 0], Format::R8G8B8),
    (RGB, [0xFF_0000, 0xFF00, 0xFF, 0], Format::X8R8G8B8),
    (RGB, [0xFF_0000, 0xFF00, 0xFF, 0xFF00_0000], Format::A8R8G8B8),
    (RGB, [0xFF, 0xFF00, 0xFF_0000, 0], Format::X8B8G8R8),
    (RGB, [0xFF, 0xFF00, 0xFF_0000, 0xFF00_0000], Format::A8B8G8R8),
    (RGB, [0xF800, 0x7E0, 0x1F, 0], Format::R5G6B5),
    (RGB, [0x7C00, 0x3E0, 0x1F, 0], Format::X1R5G5B5),
    (RGB, [0x7C00, 0x3E0, 0x1F, 0x8000], Format::A1R5G5B5),
    (RGB, [0xF00, 0xF0, 0xF, 0], Format::X4R4G4B4),
    (RGB, [0xF00, 0xF0, 0xF, 0xF000], Format::A4R4G4B4),
    (RGB, [0xE0, 0x1C, 0x3, 0], Format::R3G3B2),
    (RGB, [0xE0, 0x1C, 0x3, 0xFF00], Format::A8R3G3B2),
    (RGB, [0xFFFF, 0xFFFF_0000, 0, 0], Format::G16R16),
    // D3DX has the red and blue masks of these two the wrong way round, and content follows it.
    (RGB, [0x3FF0_0000, 0xF_FC00, 0x3FF, 0xC000_0000], Format::A2B10G10R10),
    (RGB, [0x3FF, 0xF_FC00, 0x3FF0_0000, 0xC000_0000], Format::A2R10G10B10),
    (ALPHA_ONLY, [0, 0, 0, 0xFF], Format::A8),
    // Some exporters mark grey images as RGB.
    (LUMINANCE | RGB, [0xFF, 0, 0, 0], Format::L8),
    (LUMINANCE | RGB, [0xFFFF, 0, 0, 0], Format::L16),
    (LUMINANCE | RGB, [0xFF, 0, 0, 0xFF00], Format::A8L8),
    (LUMINANCE, [0xF, 0, 0, 0xF0], Format::A4L4),
    (BUMP, [0xFF, 0xFF00, 0, 0], Format::V8U8),
    (BUMP, [0xFFFF, 0xFFFF_0000, 0, 0], Format::V16U16),
    (BUMP, [0xFF, 0xFF00, 0xFF_0000, 0xFF00_0000], Format::Q8W8V8U8),
    (BUMP, [0x3FF0_0000, 0xF_FC00, 0x3FF, 0xC000_0000], Format::A2W10V10U10),
    (BUMP, [0x3FF, 0xF_FC00, 0x3FF0_0000, 0xC000_0000], Format::A2W10V10U10),
    (BUMP_LUMINANCE, [0x1F, 0x3E0, 0xFC00, 0], Format::L6V5U5),
    (BUMP_LUMINANCE, [0xFF, 0xFF00, 0xFF_0000, 0], Format::X8L8V8U8),
];

/// The fields that can be trusted. Writers often get the pitch and the header's own flags wrong.
struct Header {
    height: u32,
    width: u32,
    depth: u32,
    levels: u32,
    pixel_flags: u32,
    four_cc: u32,
    pixel_bits: u32,
    masks: [u32; 4],
    caps2: u32,
}

/// What a file holds, by its header.
pub(super) struct Contents {
    desc: TextureDesc,
    is_paletted: bool,
    /// Where in the file they lie.
    texels: Range<usize>,
}

/// All the checks of a file of `size` bytes that starts with `start`.
pub(super) fn inspect(start: &[u8], size: u64) -> Result<Contents> {
    let header = Header::read(start.first_chunk().ok_or_else(|| invalid("the DDS header is cut short"))?);
    let is_paletted = header.pixel_flags & PALETTE != 0;
    if is_paletted && header.pixel_bits > 8 {
        return Err(invalid(format_args!("a palette's index has 8 bits, not {}", header.pixel_bits)));
    }
    let desc = header.desc(if is_paletted { Format::L8 } else { header.format()? })?;

    let bytes = desc.subresources().map(|part| desc.level_bytes(part.level)).fold(0, usize::saturating_add);
    if is_paletted && bytes > MAX_DECODED_BYTES / 4 {
        return Err(invalid(format_args!("its texels take over {} MiB", MAX_DECODED_BYTES >> 20)));
    }
    let palette = if is_paletted { PALETTE_BYTES } else { 0 };
    let (promised, held) = (bytes.saturating_add(palette), size.saturating_sub(HEADER_BYTES as u64));
    if promised as u64 > held {
        return Err(invalid(format_args!(
            "the DDS header promises {promised} bytes of texels, and there are {held}"
        )));
    }
    Ok(Contents { desc, is_paletted, texels: HEADER_BYTES + palette..promised.saturating_add(HEADER_BYTES) })
}

pub(super) fn decode(bytes: &[u8]) -> Result<ImageFile> {
    let Contents { desc, is_paletted, texels } = inspect(bytes, bytes.len() as u64)?;
    if !is_paletted {
        return Ok(ImageFile { desc, data: bytes[texels].to_vec() });
    }
    let (palette, _) = bytes[HEADER_BYTES..texels.start].as_chunks::<4>();
    let data = bytes[texels].iter().flat_map(|&index| palette[usize::from(index)]).collect();
    Ok(ImageFile { desc: TextureDesc { format: Format::A8B8G8R8, ..desc }, data })
}

impl Header {
    fn read(bytes: &[u8; HEADER_BYTES]) -> Self {
        let word = |index: usize| u32::from_le_bytes(bytes.as_chunks().0[index]);
        Self {
            height: word(3),
            width: word(4),
            depth: word(6),
            levels: word(7),
            pixel_flags: word(20),
            four_cc: word(21),
            pixel_bits: word(22),
            masks: [23, 24, 25, 26].map(word),
            caps2: word(28),
        }
    }

    fn format(&self) -> Result<Format> {
        let Self { pixel_flags: flags, pixel_bits: bits, mut masks, .. } = *self;
        if flags & FOUR_CC != 0 {
            let known = Format::from_number(self.four_cc).filter(|format| !format.is_depth());
            return known.ok_or_else(|| match &self.four_cc.to_le_bytes() {
                b"DX10" => invalid("it is a DDS file for Direct3D 10 or later"),
                code => invalid(format_args!("the DDS format `{}` is not supported", code.escape_ascii())),
            });
        }
        if flags & (ALPHA_PIXELS | ALPHA_ONLY | BUMP) == 0 {
            masks[3] = 0;
        }
        if flags & LUMINANCE != 0 {
            masks[1..3].fill(0);
        }
        let fits = |&&(kind, known, format): &&(u32, [u32; 4], Format)| {
            flags & kind != 0 && known == masks && format.block_bytes() * 8 == bits as usize
        };
        MASKED.iter().find(fits).map(|&(.., format)| format).ok_or_else(|| {
            invalid(format_args!("no Direct3D 9 format has {bits} bits with the masks {masks:X?}"))
        })
    }

    fn desc(&self, format: Format) -> Result<TextureDesc> {
        let Self { width, height, caps2, .. } = *self;
        let desc = if caps2 & CUBE != 0 {
            if caps2 & ALL_FACES != ALL_FACES || width != height {
                return Err(invalid("a cube texture needs all six faces, and square ones"));
            }
            TextureDesc::cube(width, format)
        } else if caps2 & VOLUME != 0 {
            TextureDesc::volume(width, height, self.depth.max(1), format)
        } else {
            TextureDesc::flat(width, height, format)
        };
        check_size([width, height, desc.depth])?;
        let most_levels = width.max(height).max(desc.depth).ilog2() + 1;
        if self.levels > most_levels {
            return Err(invalid(format_args!("{width}x{height} texels cannot have {} levels", self.levels)));
        }
        Ok(desc.with_levels(self.levels.max(1)))
    }
}

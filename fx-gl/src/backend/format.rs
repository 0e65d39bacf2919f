//! How each Direct3D format is held in OpenGL.

use fx_runtime::{Format, ResourceUsage, TextureDesc, TextureKind};
use glow::{ALPHA, BLUE, GREEN, ONE, RED, ZERO};

use super::driver::Driver;

/// How texels get to OpenGL and back.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Transfer {
    /// As they are, with this layout and type.
    Direct(u32, u32),
    /// As they are, in blocks.
    Compressed,
    /// As RGBA bytes, with red and blue swapped on the CPU.
    Swapped,
    /// Converted on the CPU to this format, whose channels are in the order RGBA.
    Converted(Format),
}

#[derive(Clone, Copy)]
pub(super) struct Storage {
    pub internal: u32,
    pub transfer: Transfer,
    /// Makes missing channels read as 1, where OpenGL gives 0.
    pub swizzle: [u32; 4],
}

const FLOATS: Transfer = Transfer::Converted(Format::A32B32G32R32F);
const BYTES: Transfer = Transfer::Converted(Format::A8B8G8R8);

impl Transfer {
    /// The layout and type of the texels that are sent and read.
    pub fn pixels(self) -> (u32, u32) {
        match self {
            Self::Direct(layout, ty) => (layout, ty),
            Self::Swapped | BYTES => (glow::RGBA, glow::UNSIGNED_BYTE),
            Self::Converted(Format::A2B10G10R10) => (glow::RGBA, glow::UNSIGNED_INT_2_10_10_10_REV),
            Self::Converted(Format::A16B16G16R16) => (glow::RGBA, glow::UNSIGNED_SHORT),
            Self::Compressed | Self::Converted(_) => (glow::RGBA, glow::FLOAT),
        }
    }
}

pub(super) fn is_supported(format: Format, usage: ResourceUsage, driver: &Driver) -> bool {
    if !usage.intersects(ResourceUsage::RENDER_TARGET | ResourceUsage::AUTO_MIPMAP) {
        return true;
    }
    let storage = Storage::new(&TextureDesc::flat(1, 1, format), driver);
    let drawable = match storage.internal {
        glow::R16F | glow::RG16F | glow::RGBA16F => driver.half_targets,
        _ if storage.is_float32() => {
            driver.float_targets && (driver.float_filtering || !usage.contains(ResourceUsage::AUTO_MIPMAP))
        }
        _ => true,
    };
    drawable && !(format.is_compressed() || format.is_signed() || format.is_depth())
}

/// Whether `SRGBTexture` and `SRGBWriteEnable` apply: they do to colours of 8 bits and fewer.
pub(super) fn has_gamma(format: Format) -> bool {
    use Format::*;
    let deep = matches!(format, A2B10G10R10 | A2R10G10B10 | G16R16 | A16B16G16R16 | L16);
    !(deep || format.is_float() || format.is_signed() || format.is_depth())
}

/// Whether reading it compares, as it did on cards with hardware shadow maps.
pub(super) fn is_shadow_map(format: Format) -> bool {
    format.is_depth() && !matches!(format, Format::Intz | Format::Df16 | Format::Df24)
}

impl Storage {
    pub fn new(desc: &TextureDesc, driver: &Driver) -> Self {
        let format = desc.format;
        // OpenGL compresses no volumes, and a stand-alone surface must be fit to blit.
        let compresses =
            driver.s3tc && driver.s3tc_srgb && matches!(desc.kind, TextureKind::Flat | TextureKind::Cube);
        let target = desc.usage.contains(ResourceUsage::RENDER_TARGET);
        let (internal, transfer) = match format {
            _ if format.is_compressed() && !compresses => (glow::RGBA8, BYTES),
            // A swizzle does not apply to drawing, so alpha must be stored as alpha.
            Format::A8 | Format::A8L8 if target => (glow::RGBA8, BYTES),
            _ if driver.embedded => embedded_layout(format, driver),
            _ => layout(format),
        };
        let swizzle = match (format, transfer) {
            (Format::A8, BYTES) => [ZERO, ZERO, ZERO, ALPHA],
            (Format::A8L8, BYTES) => [RED, RED, RED, ALPHA],
            (Format::A8, _) => [ZERO, ZERO, ZERO, RED],
            (Format::A8L8, _) => [RED, RED, RED, GREEN],
            (Format::L8 | Format::L16, _) => [RED, RED, RED, ONE],
            (Format::Null, _) => [ZERO, ZERO, ZERO, ONE],
            (Format::G16R16 | Format::V16U16, _) => [RED, GREEN, ONE, ONE],
            (Format::Df16 | Format::Df24, _) => [RED, ZERO, ZERO, ONE],
            _ if format.is_depth() => [RED; 4],
            (_, Transfer::Direct(RED, _)) => [RED, ONE, ONE, ONE],
            (_, Transfer::Direct(glow::RG, _)) => [RED, GREEN, ONE, ONE],
            _ => [RED, GREEN, BLUE, if format.has_alpha() { ALPHA } else { ONE }],
        };
        // A copy between an sRGB and a plain image converts, unless that can be switched off.
        let srgb = driver.srgb_decode && driver.srgb_write_control;
        Self { internal: if srgb { srgb_twin(internal) } else { internal }, transfer, swizzle }
    }

    pub fn is_float32(&self) -> bool {
        matches!(self.internal, glow::R32F | glow::RG32F | glow::RGBA32F)
    }

    /// Whether OpenGL can convert it from and to sRGB.
    pub fn is_srgb(&self) -> bool {
        SRGB_TWINS.iter().any(|&(_, twin)| twin == self.internal)
    }
}

/// The same bits serve both readings: a sampler, or the framebuffer switch, says which is meant.
const SRGB_TWINS: [(u32, u32); 4] = [
    (glow::RGBA8, glow::SRGB8_ALPHA8),
    (glow::COMPRESSED_RGBA_S3TC_DXT1_EXT, glow::COMPRESSED_SRGB_ALPHA_S3TC_DXT1_EXT),
    (glow::COMPRESSED_RGBA_S3TC_DXT3_EXT, glow::COMPRESSED_SRGB_ALPHA_S3TC_DXT3_EXT),
    (glow::COMPRESSED_RGBA_S3TC_DXT5_EXT, glow::COMPRESSED_SRGB_ALPHA_S3TC_DXT5_EXT),
];

fn srgb_twin(internal: u32) -> u32 {
    SRGB_TWINS.iter().find(|&&(linear, _)| linear == internal).map_or(internal, |&(_, twin)| twin)
}

fn layout(format: Format) -> (u32, Transfer) {
    use Format::*;
    use Transfer::{Compressed, Direct};
    use glow::{BGR, BGRA, BYTE, FLOAT, HALF_FLOAT, RG, RGB, RGBA, SHORT, UNSIGNED_BYTE, UNSIGNED_SHORT};
    match format {
        R8G8B8 => (glow::RGBA8, Direct(BGR, UNSIGNED_BYTE)),
        A8R8G8B8 | X8R8G8B8 => (glow::RGBA8, Direct(BGRA, UNSIGNED_BYTE)),
        A8B8G8R8 | X8B8G8R8 => (glow::RGBA8, Direct(RGBA, UNSIGNED_BYTE)),
        R5G6B5 => (glow::RGBA8, Direct(RGB, glow::UNSIGNED_SHORT_5_6_5)),
        A1R5G5B5 | X1R5G5B5 => (glow::RGB5_A1, Direct(BGRA, glow::UNSIGNED_SHORT_1_5_5_5_REV)),
        A4R4G4B4 | X4R4G4B4 => (glow::RGBA4, Direct(BGRA, glow::UNSIGNED_SHORT_4_4_4_4_REV)),
        A2B10G10R10 => (glow::RGB10_A2, Direct(RGBA, glow::UNSIGNED_INT_2_10_10_10_REV)),
        A2R10G10B10 => (glow::RGB10_A2, Direct(BGRA, glow::UNSIGNED_INT_2_10_10_10_REV)),
        A8 | L8 | Null => (glow::R8, Direct(RED, UNSIGNED_BYTE)),
        A8L8 => (glow::RG8, Direct(RG, UNSIGNED_BYTE)),
        L16 => (glow::R16, Direct(RED, UNSIGNED_SHORT)),
        G16R16 => (glow::RG16, Direct(RG, UNSIGNED_SHORT)),
        A16B16G16R16 => (glow::RGBA16, Direct(RGBA, UNSIGNED_SHORT)),
        V8U8 => (glow::RG8_SNORM, Direct(RG, BYTE)),
        Q8W8V8U8 => (glow::RGBA8_SNORM, Direct(RGBA, BYTE)),
        V16U16 => (glow::RG16_SNORM, Direct(RG, SHORT)),
        Q16W16V16U16 => (glow::RGBA16_SNORM, Direct(RGBA, SHORT)),
        R16F => (glow::R16F, Direct(RED, HALF_FLOAT)),
        G16R16F => (glow::RG16F, Direct(RG, HALF_FLOAT)),
        A16B16G16R16F => (glow::RGBA16F, Direct(RGBA, HALF_FLOAT)),
        R32F => (glow::R32F, Direct(RED, FLOAT)),
        G32R32F => (glow::RG32F, Direct(RG, FLOAT)),
        A32B32G32R32F => (glow::RGBA32F, Direct(RGBA, FLOAT)),
        Dxt1 => (glow::COMPRESSED_RGBA_S3TC_DXT1_EXT, Compressed),
        Dxt2 | Dxt3 => (glow::COMPRESSED_RGBA_S3TC_DXT3_EXT, Compressed),
        Dxt4 | Dxt5 => (glow::COMPRESSED_RGBA_S3TC_DXT5_EXT, Compressed),
        D16 | D16Lockable | Df16 => (glow::DEPTH_COMPONENT16, Direct(glow::DEPTH_COMPONENT, UNSIGNED_SHORT)),
        D32FLockable => (glow::DEPTH_COMPONENT32F, Direct(glow::DEPTH_COMPONENT, FLOAT)),
        _ if format.has_stencil() => {
            (glow::DEPTH24_STENCIL8, Direct(glow::DEPTH_STENCIL, glow::UNSIGNED_INT_24_8))
        }
        _ if format.is_depth() => {
            (glow::DEPTH_COMPONENT24, Direct(glow::DEPTH_COMPONENT, glow::UNSIGNED_INT))
        }
        _ if format.is_signed() => (glow::RGBA16_SNORM, FLOATS),
        _ => (glow::RGBA8, BYTES),
    }
}

/// OpenGL ES converts next to nothing, and has no BGRA.
fn embedded_layout(format: Format, driver: &Driver) -> (u32, Transfer) {
    use Format::*;
    let (internal, transfer) = layout(format);
    let wide =
        matches!(internal, glow::R16 | glow::RG16 | glow::RGBA16 | glow::RG16_SNORM | glow::RGBA16_SNORM);
    match format {
        A8R8G8B8 | X8R8G8B8 => (internal, Transfer::Swapped),
        R8G8B8 | R5G6B5 | A1R5G5B5 | X1R5G5B5 | A4R4G4B4 | X4R4G4B4 => (internal, BYTES),
        A2R10G10B10 => (internal, Transfer::Converted(A2B10G10R10)),
        _ if wide && (!driver.norm16 || transfer == FLOATS) => {
            (if driver.float_filtering { glow::RGBA32F } else { glow::RGBA16F }, FLOATS)
        }
        _ => (internal, transfer),
    }
}

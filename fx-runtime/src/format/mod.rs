//! Texel formats.

mod channels;
mod dxt;
#[cfg(test)]
mod tests;

use crate::Result;
use crate::error::require;
use channels::Channel::{self, Float, Signed, Unsigned};

/// How the bytes of a format are to be read.
#[derive(Clone, Copy)]
enum Layout {
    /// Red, green, blue and alpha as `(first bit, bits)` of a little-endian number.
    Channels([Channel; 4]),
    Dxt,
    Depth {
        stencil: bool,
    },
}

const ONE: Channel = Channel::One;
const ZERO: Channel = Channel::Zero;

macro_rules! layout {
    ([$($channel:expr),*]) => { Layout::Channels([$($channel),*]) };
    (dxt) => { Layout::Dxt };
    (depth) => { Layout::Depth { stencil: false } };
    (depth_stencil) => { Layout::Depth { stencil: true } };
}

macro_rules! formats {
    ($($variant:ident $name:literal = $number:literal, $bytes:literal, $layout:tt;)*) => {
        /// A texel format. Names list the channels from the highest bits to the lowest.
        #[doc(alias = "D3DFORMAT")]
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        #[repr(u32)]
        pub enum Format {
            $(#[doc = concat!("`D3DFMT_", $name, "`")] $variant = $number,)*
        }

        impl Format {
            /// Every format.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name without its `D3DFMT_` prefix.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            /// The size in bytes of a block: of one texel, unless the format is compressed.
            pub fn block_bytes(self) -> usize {
                match self {
                    $(Self::$variant => $bytes,)*
                }
            }

            fn layout(self) -> Layout {
                match self {
                    $(Self::$variant => layout!($layout),)*
                }
            }
        }
    };
}

formats! {
    R8G8B8 "R8G8B8" = 20, 3, [Unsigned(16, 8), Unsigned(8, 8), Unsigned(0, 8), ONE];
    A8R8G8B8 "A8R8G8B8" = 21, 4, [Unsigned(16, 8), Unsigned(8, 8), Unsigned(0, 8), Unsigned(24, 8)];
    X8R8G8B8 "X8R8G8B8" = 22, 4, [Unsigned(16, 8), Unsigned(8, 8), Unsigned(0, 8), ONE];
    R5G6B5 "R5G6B5" = 23, 2, [Unsigned(11, 5), Unsigned(5, 6), Unsigned(0, 5), ONE];
    X1R5G5B5 "X1R5G5B5" = 24, 2, [Unsigned(10, 5), Unsigned(5, 5), Unsigned(0, 5), ONE];
    A1R5G5B5 "A1R5G5B5" = 25, 2, [Unsigned(10, 5), Unsigned(5, 5), Unsigned(0, 5), Unsigned(15, 1)];
    A4R4G4B4 "A4R4G4B4" = 26, 2, [Unsigned(8, 4), Unsigned(4, 4), Unsigned(0, 4), Unsigned(12, 4)];
    R3G3B2 "R3G3B2" = 27, 1, [Unsigned(5, 3), Unsigned(2, 3), Unsigned(0, 2), ONE];
    A8 "A8" = 28, 1, [ZERO, ZERO, ZERO, Unsigned(0, 8)];
    A8R3G3B2 "A8R3G3B2" = 29, 2, [Unsigned(5, 3), Unsigned(2, 3), Unsigned(0, 2), Unsigned(8, 8)];
    X4R4G4B4 "X4R4G4B4" = 30, 2, [Unsigned(8, 4), Unsigned(4, 4), Unsigned(0, 4), ONE];
    A2B10G10R10 "A2B10G10R10" = 31, 4, [Unsigned(0, 10), Unsigned(10, 10), Unsigned(20, 10), Unsigned(30, 2)];
    A8B8G8R8 "A8B8G8R8" = 32, 4, [Unsigned(0, 8), Unsigned(8, 8), Unsigned(16, 8), Unsigned(24, 8)];
    X8B8G8R8 "X8B8G8R8" = 33, 4, [Unsigned(0, 8), Unsigned(8, 8), Unsigned(16, 8), ONE];
    G16R16 "G16R16" = 34, 4, [Unsigned(0, 16), Unsigned(16, 16), ONE, ONE];
    A2R10G10B10 "A2R10G10B10" = 35, 4, [Unsigned(20, 10), Unsigned(10, 10), Unsigned(0, 10), Unsigned(30, 2)];
    A16B16G16R16 "A16B16G16R16" = 36, 8, [Unsigned(0, 16), Unsigned(16, 16), Unsigned(32, 16), Unsigned(48, 16)];
    L8 "L8" = 50, 1, [Unsigned(0, 8), Unsigned(0, 8), Unsigned(0, 8), ONE];
    A8L8 "A8L8" = 51, 2, [Unsigned(0, 8), Unsigned(0, 8), Unsigned(0, 8), Unsigned(8, 8)];
    A4L4 "A4L4" = 52, 1, [Unsigned(0, 4), Unsigned(0, 4), Unsigned(0, 4), Unsigned(4, 4)];
    L16 "L16" = 81, 2, [Unsigned(0, 16), Unsigned(0, 16), Unsigned(0, 16), ONE];
    V8U8 "V8U8" = 60, 2, [Signed(0, 8), Signed(8, 8), ONE, ONE];
    L6V5U5 "L6V5U5" = 61, 2, [Signed(0, 5), Signed(5, 5), Unsigned(10, 6), ONE];
    X8L8V8U8 "X8L8V8U8" = 62, 4, [Signed(0, 8), Signed(8, 8), Unsigned(16, 8), ONE];
    Q8W8V8U8 "Q8W8V8U8" = 63, 4, [Signed(0, 8), Signed(8, 8), Signed(16, 8), Signed(24, 8)];
    V16U16 "V16U16" = 64, 4, [Signed(0, 16), Signed(16, 16), ONE, ONE];
    A2W10V10U10 "A2W10V10U10" = 67, 4, [Signed(0, 10), Signed(10, 10), Signed(20, 10), Unsigned(30, 2)];
    Q16W16V16U16 "Q16W16V16U16" = 110, 8, [Signed(0, 16), Signed(16, 16), Signed(32, 16), Signed(48, 16)];
    R16F "R16F" = 111, 2, [Float(0, 16), ONE, ONE, ONE];
    G16R16F "G16R16F" = 112, 4, [Float(0, 16), Float(16, 16), ONE, ONE];
    A16B16G16R16F "A16B16G16R16F" = 113, 8, [Float(0, 16), Float(16, 16), Float(32, 16), Float(48, 16)];
    R32F "R32F" = 114, 4, [Float(0, 32), ONE, ONE, ONE];
    G32R32F "G32R32F" = 115, 8, [Float(0, 32), Float(32, 32), ONE, ONE];
    A32B32G32R32F "A32B32G32R32F" = 116, 16, [Float(0, 32), Float(32, 32), Float(64, 32), Float(96, 32)];
    Dxt1 "DXT1" = 0x3154_5844, 8, dxt;
    Dxt2 "DXT2" = 0x3254_5844, 16, dxt;
    Dxt3 "DXT3" = 0x3354_5844, 16, dxt;
    Dxt4 "DXT4" = 0x3454_5844, 16, dxt;
    Dxt5 "DXT5" = 0x3554_5844, 16, dxt;
    D16Lockable "D16_LOCKABLE" = 70, 2, depth;
    D32 "D32" = 71, 4, depth;
    D15S1 "D15S1" = 73, 2, depth_stencil;
    D24S8 "D24S8" = 75, 4, depth_stencil;
    D24X8 "D24X8" = 77, 4, depth;
    D24X4S4 "D24X4S4" = 79, 4, depth_stencil;
    D16 "D16" = 80, 2, depth;
    D32FLockable "D32F_LOCKABLE" = 82, 4, depth;
    D24FS8 "D24FS8" = 83, 4, depth_stencil;
    // Cards added these: depth that a shader reads as it is, and a target that keeps nothing.
    Intz "INTZ" = 0x5A54_4E49, 4, depth_stencil;
    Df16 "DF16" = 0x3631_4644, 2, depth;
    Df24 "DF24" = 0x3432_4644, 4, depth;
    Null "NULL" = 0x4C4C_554E, 1, [ZERO, ZERO, ZERO, ONE];
}

impl Format {
    /// The format with this name, in any letter case and with or without `D3DFMT_`.
    pub fn from_name(name: &str) -> Option<Self> {
        let name = name.to_ascii_uppercase();
        let name = name.strip_prefix("D3DFMT_").unwrap_or(&name);
        Self::ALL.iter().copied().find(|format| format.name() == name)
    }

    /// The format with this `D3DFORMAT` number or four-character code.
    pub fn from_number(number: u32) -> Option<Self> {
        Self::ALL.iter().copied().find(|&format| format as u32 == number)
    }

    /// Whether texels are stored in blocks of 4 by 4.
    pub fn is_compressed(self) -> bool {
        matches!(self.layout(), Layout::Dxt)
    }

    /// Whether it holds depth.
    pub fn is_depth(self) -> bool {
        matches!(self.layout(), Layout::Depth { .. })
    }

    /// Whether it holds stencil values.
    pub fn has_stencil(self) -> bool {
        matches!(self.layout(), Layout::Depth { stencil: true })
    }

    /// Whether its colours are floats.
    pub fn is_float(self) -> bool {
        matches!(self.layout(), Layout::Channels([Float(..), ..]))
    }

    /// Whether it is a bump format, whose channels run from -1 to 1.
    pub fn is_signed(self) -> bool {
        matches!(self.layout(), Layout::Channels([Signed(..), ..]))
    }

    /// Whether it stores a fourth channel.
    pub fn has_alpha(self) -> bool {
        !matches!(self.layout(), Layout::Channels([.., ONE]) | Layout::Depth { .. })
    }

    /// The width and height of a block, in texels.
    pub fn block_side(self) -> u32 {
        if self.is_compressed() { dxt::SIDE as u32 } else { 1 }
    }

    /// The size in bytes of a row of blocks that is `width` texels wide.
    pub fn row_bytes(self, width: u32) -> usize {
        (width.div_ceil(self.block_side()) as usize).saturating_mul(self.block_bytes())
    }

    /// The size in bytes of a tightly packed image, or `usize::MAX` if that is less.
    pub fn image_bytes(self, width: u32, height: u32, depth: u32) -> usize {
        let rows = height.div_ceil(self.block_side()) as usize;
        self.row_bytes(width).saturating_mul(rows).saturating_mul(depth as usize)
    }

    /// The RGBA texels of an image, as a shader would read them: missing channels are 1, but for the
    /// colour of `A8`. `data` may hold several slices of a volume. Depth formats have no such reading.
    pub fn decode(self, data: &[u8], width: u32, height: u32) -> Result<Vec<[f32; 4]>> {
        let slice_bytes = self.image_bytes(width, height, 1);
        require!(
            slice_bytes > 0 && data.len().is_multiple_of(slice_bytes),
            "{} bytes are not a {width}x{height} image of format {self}",
            data.len()
        );
        if self.is_compressed() {
            let slices = data.chunks_exact(slice_bytes);
            return Ok(slices
                .flat_map(|slice| dxt::decode(self, slice, width as usize, height as usize))
                .collect());
        }
        let layout = self.channels()?;
        Ok(data.chunks_exact(self.block_bytes()).map(|texel| channels::decode(&layout, texel)).collect())
    }

    /// The bytes of RGBA texels, rounded to nearest and clamped to what the format holds. Luminance is
    /// taken from red. Compressed and depth formats cannot be written so.
    pub fn encode(self, texels: &[[f32; 4]]) -> Result<Vec<u8>> {
        let (layout, size) = (self.channels()?, self.block_bytes());
        Ok(texels.iter().flat_map(|&texel| channels::encode(&layout, texel).into_iter().take(size)).collect())
    }

    fn channels(self) -> Result<[Channel; 4]> {
        match self.layout() {
            Layout::Channels(channels) => Ok(channels),
            _ => Err(crate::Error::invalid_call(format!("texels of format {self} cannot be converted"))),
        }
    }
}

impl std::fmt::Display for Format {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name())
    }
}

//! The values that states take, as Rust types and as the words that effects write.

/// A value that Direct3D 9 stores in the 32 bits of a state.
///
/// ```
/// use fx_parser::states::{Blend, ColorWrite, StateBits};
///
/// assert_eq!(Blend::from_bits(Blend::SrcAlpha.into_bits()), Some(Blend::SrcAlpha));
/// assert_eq!((ColorWrite::RED | ColorWrite::ALPHA).into_bits(), 9);
/// assert_eq!(1.0_f32.into_bits(), 0x3F80_0000);
/// ```
pub trait StateBits {
    /// The 32 bits: an enum's number, 0 or 1, or the bits of a float.
    fn into_bits(self) -> u32;
}

impl StateBits for u32 {
    fn into_bits(self) -> u32 {
        self
    }
}

impl StateBits for i32 {
    fn into_bits(self) -> u32 {
        self.cast_unsigned()
    }
}

impl StateBits for bool {
    fn into_bits(self) -> u32 {
        self.into()
    }
}

impl StateBits for f32 {
    fn into_bits(self) -> u32 {
        self.to_bits()
    }
}

/// The words that name the values of a state.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[doc(hidden)]
pub struct ValueNames {
    prefixes: &'static [&'static str],
    words: &'static [(&'static str, u32)],
}

impl ValueNames {
    /// Each word, without its `D3D` prefix, and its value.
    pub fn words(&self) -> &'static [(&'static str, u32)] {
        self.words
    }

    pub(super) fn value(&self, word: &str) -> Option<u32> {
        let bare = self.prefixes.iter().find_map(|prefix| strip_prefix(word, prefix)).unwrap_or(word);
        self.words.iter().find(|(name, _)| name.eq_ignore_ascii_case(bare)).map(|&(_, value)| value)
    }

    pub(super) fn word(&self, value: u32) -> Option<&'static str> {
        self.words.iter().find(|entry| entry.1 == value).map(|entry| entry.0)
    }

    /// Spells `value` as words joined by `|`, taking the widest words first.
    pub(super) fn combination(&self, value: u32) -> Option<String> {
        let mut rest = value;
        let mut parts = Vec::new();
        while rest != 0 {
            let fitting = self.words.iter().rev().filter(|(_, bits)| *bits != 0 && rest & bits == *bits);
            let (word, bits) = fitting.max_by_key(|(_, bits)| *bits)?;
            parts.insert(0, *word);
            rest &= !bits;
        }
        (!parts.is_empty()).then(|| parts.join(" | "))
    }
}

/// `word` without `prefix`, in any letter case.
fn strip_prefix<'a>(word: &'a str, prefix: &str) -> Option<&'a str> {
    let (head, tail) = word.split_at_checked(prefix.len())?;
    head.eq_ignore_ascii_case(prefix).then_some(tail)
}

macro_rules! value_enums {
    ($($(#[$meta:meta])* $name:ident [$($prefix:literal),*] { $($variant:ident $word:literal = $value:literal,)* })*) => {$(
        $(#[$meta])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[repr(u32)]
        pub enum $name {
            $(#[doc = concat!("`", $word, "`")] $variant = $value,)*
        }

        impl $name {
            pub(super) const NAMES: ValueNames =
                ValueNames { prefixes: &[$($prefix),*], words: &[$(($word, $value)),*] };

            /// The value with this Direct3D 9 number.
            pub const fn from_bits(bits: u32) -> Option<Self> {
                match bits {
                    $($value => Some(Self::$variant),)*
                    _ => None,
                }
            }
        }

        impl StateBits for $name {
            fn into_bits(self) -> u32 {
                self as u32
            }
        }
    )*};
}

macro_rules! value_flags {
    ($($(#[$meta:meta])* $name:ident [$($prefix:literal),*] { $($flag:ident = $value:literal,)* })*) => {$(
        bitflags::bitflags! {
            $(#[$meta])*
            #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
            pub struct $name: u32 {
                $(#[doc = concat!("`", stringify!($flag), "`")] const $flag = $value;)*
            }
        }

        impl $name {
            pub(super) const NAMES: ValueNames =
                ValueNames { prefixes: &[$($prefix),*], words: &[$((stringify!($flag), $value)),*] };
        }

        impl StateBits for $name {
            fn into_bits(self) -> u32 {
                self.bits()
            }
        }
    )*};
}

value_enums! {
    /// Whether depth is tested: `D3DZBUFFERTYPE`.
    #[doc(alias = "D3DZBUFFERTYPE")]
    ZBuffer ["D3DZB_"] {
        False "FALSE" = 0,
        True "TRUE" = 1,
        UseW "USEW" = 2,
    }
    /// How triangles are filled: `D3DFILLMODE`.
    #[doc(alias = "D3DFILLMODE")]
    Fill ["D3DFILL_"] {
        Point "POINT" = 1,
        Wireframe "WIREFRAME" = 2,
        Solid "SOLID" = 3,
    }
    /// How colours are interpolated: `D3DSHADEMODE`.
    #[doc(alias = "D3DSHADEMODE")]
    Shade ["D3DSHADE_"] {
        Flat "FLAT" = 1,
        Gouraud "GOURAUD" = 2,
        Phong "PHONG" = 3,
    }
    /// A blend factor: `D3DBLEND`.
    #[doc(alias = "D3DBLEND")]
    Blend ["D3DBLEND_"] {
        Zero "ZERO" = 1,
        One "ONE" = 2,
        SrcColor "SRCCOLOR" = 3,
        InvSrcColor "INVSRCCOLOR" = 4,
        SrcAlpha "SRCALPHA" = 5,
        InvSrcAlpha "INVSRCALPHA" = 6,
        DestAlpha "DESTALPHA" = 7,
        InvDestAlpha "INVDESTALPHA" = 8,
        DestColor "DESTCOLOR" = 9,
        InvDestColor "INVDESTCOLOR" = 10,
        SrcAlphaSat "SRCALPHASAT" = 11,
        BothSrcAlpha "BOTHSRCALPHA" = 12,
        BothInvSrcAlpha "BOTHINVSRCALPHA" = 13,
        BlendFactor "BLENDFACTOR" = 14,
        InvBlendFactor "INVBLENDFACTOR" = 15,
        SrcColor2 "SRCCOLOR2" = 16,
        InvSrcColor2 "INVSRCCOLOR2" = 17,
    }
    /// How the weighted colours are combined: `D3DBLENDOP`.
    #[doc(alias = "D3DBLENDOP")]
    BlendOp ["D3DBLENDOP_"] {
        Add "ADD" = 1,
        Subtract "SUBTRACT" = 2,
        RevSubtract "REVSUBTRACT" = 3,
        Min "MIN" = 4,
        Max "MAX" = 5,
    }
    /// The winding that is not drawn: `D3DCULL`.
    #[doc(alias = "D3DCULL")]
    Cull ["D3DCULL_"] {
        None "NONE" = 1,
        Cw "CW" = 2,
        Ccw "CCW" = 3,
    }
    /// A comparison: `D3DCMPFUNC`.
    #[doc(alias = "D3DCMPFUNC")]
    Compare ["D3DCMP_"] {
        Never "NEVER" = 1,
        Less "LESS" = 2,
        Equal "EQUAL" = 3,
        LessEqual "LESSEQUAL" = 4,
        Greater "GREATER" = 5,
        NotEqual "NOTEQUAL" = 6,
        GreaterEqual "GREATEREQUAL" = 7,
        Always "ALWAYS" = 8,
    }
    /// The fog formula: `D3DFOGMODE`.
    #[doc(alias = "D3DFOGMODE")]
    FogMode ["D3DFOG_"] {
        None "NONE" = 0,
        Exp "EXP" = 1,
        Exp2 "EXP2" = 2,
        Linear "LINEAR" = 3,
    }
    /// What happens to a stencil value: `D3DSTENCILOP`.
    #[doc(alias = "D3DSTENCILOP")]
    StencilOp ["D3DSTENCILOP_", "D3DSTENCILCAPS_"] {
        Keep "KEEP" = 1,
        Zero "ZERO" = 2,
        Replace "REPLACE" = 3,
        IncrSat "INCRSAT" = 4,
        DecrSat "DECRSAT" = 5,
        Invert "INVERT" = 6,
        Incr "INCR" = 7,
        Decr "DECR" = 8,
    }
    /// Where lighting takes a colour from: `D3DMATERIALCOLORSOURCE`.
    #[doc(alias = "D3DMATERIALCOLORSOURCE")]
    MaterialSource ["D3DMCS_"] {
        Material "MATERIAL" = 0,
        Color1 "COLOR1" = 1,
        Color2 "COLOR2" = 2,
    }
    /// How many matrices are blended: `D3DVERTEXBLENDFLAGS`.
    #[doc(alias = "D3DVERTEXBLENDFLAGS")]
    VertexBlend ["D3DVBF_"] {
        Disable "DISABLE" = 0,
        Weights1 "1WEIGHTS" = 1,
        Weights2 "2WEIGHTS" = 2,
        Weights3 "3WEIGHTS" = 3,
        Tweening "TWEENING" = 255,
        Weights0 "0WEIGHTS" = 256,
    }
    /// How patch edges are tessellated: `D3DPATCHEDGESTYLE`.
    #[doc(alias = "D3DPATCHEDGESTYLE")]
    PatchEdge ["D3DPATCHEDGE_"] {
        Discrete "DISCRETE" = 0,
        Continuous "CONTINUOUS" = 1,
    }
    /// The debug monitor's switch: `D3DDEBUGMONITORTOKENS`.
    #[doc(alias = "D3DDEBUGMONITORTOKENS")]
    DebugMonitor ["D3DDMT_"] {
        Enable "ENABLE" = 0,
        Disable "DISABLE" = 1,
    }
    /// The degree of N-patch interpolation: `D3DDEGREETYPE`.
    #[doc(alias = "D3DDEGREETYPE")]
    Degree ["D3DDEGREE_"] {
        Linear "LINEAR" = 1,
        Quadratic "QUADRATIC" = 2,
        Cubic "CUBIC" = 3,
        Quintic "QUINTIC" = 5,
    }
    /// A texture stage's operation: `D3DTEXTUREOP`.
    #[doc(alias = "D3DTEXTUREOP")]
    TextureOp ["D3DTOP_"] {
        Disable "DISABLE" = 1,
        SelectArg1 "SELECTARG1" = 2,
        SelectArg2 "SELECTARG2" = 3,
        Modulate "MODULATE" = 4,
        Modulate2x "MODULATE2X" = 5,
        Modulate4x "MODULATE4X" = 6,
        Add "ADD" = 7,
        AddSigned "ADDSIGNED" = 8,
        AddSigned2x "ADDSIGNED2X" = 9,
        Subtract "SUBTRACT" = 10,
        AddSmooth "ADDSMOOTH" = 11,
        BlendDiffuseAlpha "BLENDDIFFUSEALPHA" = 12,
        BlendTextureAlpha "BLENDTEXTUREALPHA" = 13,
        BlendFactorAlpha "BLENDFACTORALPHA" = 14,
        BlendTextureAlphaPm "BLENDTEXTUREALPHAPM" = 15,
        BlendCurrentAlpha "BLENDCURRENTALPHA" = 16,
        Premodulate "PREMODULATE" = 17,
        ModulateAlphaAddColor "MODULATEALPHA_ADDCOLOR" = 18,
        ModulateColorAddAlpha "MODULATECOLOR_ADDALPHA" = 19,
        ModulateInvAlphaAddColor "MODULATEINVALPHA_ADDCOLOR" = 20,
        ModulateInvColorAddAlpha "MODULATEINVCOLOR_ADDALPHA" = 21,
        BumpEnvMap "BUMPENVMAP" = 22,
        BumpEnvMapLuminance "BUMPENVMAPLUMINANCE" = 23,
        DotProduct3 "DOTPRODUCT3" = 24,
        MultiplyAdd "MULTIPLYADD" = 25,
        Lerp "LERP" = 26,
    }
    /// What a sampler reads outside 0 to 1: `D3DTEXTUREADDRESS`.
    #[doc(alias = "D3DTEXTUREADDRESS")]
    Address ["D3DTADDRESS_"] {
        Wrap "WRAP" = 1,
        Mirror "MIRROR" = 2,
        Clamp "CLAMP" = 3,
        Border "BORDER" = 4,
        MirrorOnce "MIRRORONCE" = 5,
    }
    /// A texture filter: `D3DTEXTUREFILTERTYPE`.
    #[doc(alias = "D3DTEXTUREFILTERTYPE")]
    Filter ["D3DTEXF_"] {
        None "NONE" = 0,
        Point "POINT" = 1,
        Linear "LINEAR" = 2,
        Anisotropic "ANISOTROPIC" = 3,
        FlatCubic "FLATCUBIC" = 4,
        GaussianCubic "GAUSSIANCUBIC" = 5,
        PyramidalQuad "PYRAMIDALQUAD" = 6,
        GaussianQuad "GAUSSIANQUAD" = 7,
        ConvolutionMono "CONVOLUTIONMONO" = 8,
    }
    /// The kind of a light: `D3DLIGHTTYPE`.
    #[doc(alias = "D3DLIGHTTYPE")]
    LightType ["D3DLIGHT_"] {
        Point "POINT" = 1,
        Spot "SPOT" = 2,
        Directional "DIRECTIONAL" = 3,
    }
}

value_flags! {
    /// The channels that are written: `D3DCOLORWRITEENABLE`.
    #[doc(alias = "D3DCOLORWRITEENABLE")]
    ColorWrite ["D3DCOLORWRITEENABLE_"] {
        RED = 1,
        GREEN = 2,
        BLUE = 4,
        ALPHA = 8,
    }
    /// The coordinates that wrap cylindrically: `D3DWRAP`.
    #[doc(alias = "D3DWRAP")]
    Wrap ["D3DWRAP_", "D3DWRAP"] {
        U = 1,
        V = 2,
        W = 4,
        COORD0 = 1,
        COORD1 = 2,
        COORD2 = 4,
        COORD3 = 8,
        COORD_0 = 1,
        COORD_1 = 2,
        COORD_2 = 4,
        COORD_3 = 8,
    }
    /// The user clip planes that are on: `D3DCLIPPLANEn`.
    #[doc(alias = "D3DCLIPPLANE")]
    ClipPlanes ["D3D"] {
        CLIPPLANE0 = 1,
        CLIPPLANE1 = 2,
        CLIPPLANE2 = 4,
        CLIPPLANE3 = 8,
        CLIPPLANE4 = 16,
        CLIPPLANE5 = 32,
    }
    /// A texture stage's argument, `D3DTA`: a source in the low four bits, and modifiers.
    ///
    /// The sources are numbers and not single bits, so `contains` serves only for the modifiers.
    #[doc(alias = "D3DTA")]
    TextureArg ["D3DTA_"] {
        DIFFUSE = 0,
        CURRENT = 1,
        TEXTURE = 2,
        TFACTOR = 3,
        SPECULAR = 4,
        TEMP = 5,
        CONSTANT = 6,
        COMPLEMENT = 0x10,
        ALPHAREPLICATE = 0x20,
    }
    /// How texture coordinates are generated, `D3DTSS_TCI`: the high half of `TexCoordIndex`.
    ///
    /// These are numbers and not single bits, so compare them with `==` and not with `contains`.
    #[doc(alias = "D3DTSS_TCI")]
    TexGen ["D3DTSS_TCI_", "TCI_"] {
        PASSTHRU = 0,
        CAMERASPACENORMAL = 0x1_0000,
        CAMERASPACEPOSITION = 0x2_0000,
        CAMERASPACEREFLECTIONVECTOR = 0x3_0000,
        SPHEREMAP = 0x4_0000,
    }
    /// How texture coordinates are transformed: `D3DTEXTURETRANSFORMFLAGS`.
    ///
    /// The counts are numbers and not single bits, so `contains` serves only for `PROJECTED`.
    #[doc(alias = "D3DTEXTURETRANSFORMFLAGS")]
    TextureTransformFlags ["D3DTTFF_"] {
        DISABLE = 0,
        COUNT1 = 1,
        COUNT2 = 2,
        COUNT3 = 3,
        COUNT4 = 4,
        PROJECTED = 0x100,
    }
    /// A flexible vertex format, `D3DFVF`. The high half holds the size of each texture coordinate.
    ///
    /// The positions and the `TEX` counts are numbers and not single bits, so `contains` does not tell them apart.
    #[doc(alias = "D3DFVF")]
    Fvf ["D3DFVF_"] {
        XYZ = 0x2,
        XYZRHW = 0x4,
        XYZB1 = 0x6,
        XYZB2 = 0x8,
        XYZB3 = 0xa,
        XYZB4 = 0xc,
        XYZB5 = 0xe,
        XYZW = 0x4002,
        NORMAL = 0x10,
        PSIZE = 0x20,
        DIFFUSE = 0x40,
        SPECULAR = 0x80,
        TEX0 = 0,
        TEX1 = 0x100,
        TEX2 = 0x200,
        TEX3 = 0x300,
        TEX4 = 0x400,
        TEX5 = 0x500,
        TEX6 = 0x600,
        TEX7 = 0x700,
        TEX8 = 0x800,
        LASTBETA_UBYTE4 = 0x1000,
        LASTBETA_D3DCOLOR = 0x8000,
    }
}

impl TextureTransformFlags {
    /// The component of a stage's coordinates that the others are divided by: y, z or w.
    #[doc(hidden)]
    pub fn divisor(self) -> Option<u8> {
        let count = self.bits().checked_sub(Self::PROJECTED.bits())?;
        Some(if (2..=4).contains(&count) { count as u8 - 1 } else { 3 })
    }

    /// What a shader reads as [`StageValue::Projection`](crate::ir::StageValue::Projection).
    #[doc(hidden)]
    pub fn projection(self) -> [f32; 4] {
        let one = self.divisor().map_or(3, |component| usize::from(component) - 1);
        std::array::from_fn(|lane| (lane == one).into())
    }
}

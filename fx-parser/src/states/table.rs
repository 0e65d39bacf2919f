//! The table of states. Rows are in the order in which fx_2_0 binaries number them.

use serde::{Deserialize, Serialize};

use super::values::*;
use super::{BlockClass, ValueType};

/// What is known of one state.
#[derive(Clone, Copy)]
pub(super) struct Row {
    pub name: &'static str,
    pub value_type: ValueType,
}

macro_rules! value_type {
    ($kind:ident) => {
        ValueType::$kind
    };
    ($kind:ident $values:ident) => {
        ValueType::$kind(&$values::NAMES)
    };
}

/// An enum of states with their names and types. A variant's discriminant is its row.
macro_rules! named_states {
    ($(#[$meta:meta])* $name:ident { $($variant:ident $word:literal: $kind:ident $(($values:ident))?;)* }) => {
        $(#[$meta])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub enum $name {
            $(#[doc = concat!("`", $word, "`")] $variant,)*
        }

        impl $name {
            /// How many there are.
            #[doc(hidden)]
            pub const COUNT: usize = [$($word),*].len();
            /// All of them, in the order in which fx_2_0 binaries number them.
            pub const ALL: [Self; Self::COUNT] = [$(Self::$variant),*];

            /// A dense index below [`COUNT`](Self::COUNT), for arrays and bit sets.
            #[doc(hidden)]
            pub const fn index(self) -> usize {
                self as usize
            }

            pub(super) fn row(self) -> Row {
                static ROWS: [Row; $name::COUNT] =
                    [$(Row { name: $word, value_type: value_type!($kind $($values)?) }),*];
                ROWS[self.index()]
            }
        }
    };
}

/// States that hold 32 bits: `variant name = number: type, default, state-block class`.
macro_rules! numbered_states {
    ($(#[$meta:meta])* $name:ident {
        $($variant:ident $word:literal = $number:literal: $kind:ident $(($values:ident))?, $default:expr, $class:ident;)*
    }) => {
        named_states! { $(#[$meta])* $name { $($variant $word: $kind $(($values))?;)* } }

        impl $name {
            /// The number that Direct3D 9 gives this state.
            pub const fn number(self) -> u32 {
                match self {
                    $(Self::$variant => $number,)*
                }
            }

            /// The state with this Direct3D 9 number.
            pub const fn from_number(number: u32) -> Option<Self> {
                match number {
                    $($number => Some(Self::$variant),)*
                    _ => None,
                }
            }

            /// The partial state blocks that hold this state.
            #[doc(hidden)]
            pub const fn block_class(self) -> BlockClass {
                match self {
                    $(Self::$variant => BlockClass::$class,)*
                }
            }

            fn listed_default(self) -> u32 {
                match self {
                    $(Self::$variant => $default.into_bits(),)*
                }
            }
        }
    };
}

numbered_states! {
    /// A render state: `D3DRENDERSTATETYPE`.
    #[doc(alias = "D3DRENDERSTATETYPE")]
    RenderState {
        ZEnable "ZEnable" = 7: Enum(ZBuffer), ZBuffer::True, Pixel;
        FillMode "FillMode" = 8: Enum(Fill), Fill::Solid, Pixel;
        ShadeMode "ShadeMode" = 9: Enum(Shade), Shade::Gouraud, Both;
        ZWriteEnable "ZWriteEnable" = 14: Bool, true, Pixel;
        AlphaTestEnable "AlphaTestEnable" = 15: Bool, false, Pixel;
        LastPixel "LastPixel" = 16: Bool, true, Pixel;
        SrcBlend "SrcBlend" = 19: Enum(Blend), Blend::One, Pixel;
        DestBlend "DestBlend" = 20: Enum(Blend), Blend::Zero, Pixel;
        CullMode "CullMode" = 22: Enum(Cull), Cull::Ccw, Vertex;
        ZFunc "ZFunc" = 23: Enum(Compare), Compare::LessEqual, Pixel;
        AlphaRef "AlphaRef" = 24: Int, 0, Pixel;
        AlphaFunc "AlphaFunc" = 25: Enum(Compare), Compare::Always, Pixel;
        DitherEnable "DitherEnable" = 26: Bool, false, Pixel;
        AlphaBlendEnable "AlphaBlendEnable" = 27: Bool, false, Pixel;
        FogEnable "FogEnable" = 28: Bool, false, Vertex;
        SpecularEnable "SpecularEnable" = 29: Bool, false, Vertex;
        FogColor "FogColor" = 34: Color, 0, Vertex;
        FogTableMode "FogTableMode" = 35: Enum(FogMode), FogMode::None, Vertex;
        FogStart "FogStart" = 36: Float, 0_f32, Both;
        FogEnd "FogEnd" = 37: Float, 1_f32, Both;
        FogDensity "FogDensity" = 38: Float, 1_f32, Both;
        RangeFogEnable "RangeFogEnable" = 48: Bool, false, Vertex;
        StencilEnable "StencilEnable" = 52: Bool, false, Pixel;
        StencilFail "StencilFail" = 53: Enum(StencilOp), StencilOp::Keep, Pixel;
        StencilZFail "StencilZFail" = 54: Enum(StencilOp), StencilOp::Keep, Pixel;
        StencilPass "StencilPass" = 55: Enum(StencilOp), StencilOp::Keep, Pixel;
        StencilFunc "StencilFunc" = 56: Enum(Compare), Compare::Always, Pixel;
        StencilRef "StencilRef" = 57: Int, 0, Pixel;
        StencilMask "StencilMask" = 58: Int, u32::MAX, Pixel;
        StencilWriteMask "StencilWriteMask" = 59: Int, u32::MAX, Pixel;
        TextureFactor "TextureFactor" = 60: Color, u32::MAX, Pixel;
        Wrap0 "Wrap0" = 128: Flags(Wrap), 0, Pixel;
        Wrap1 "Wrap1" = 129: Flags(Wrap), 0, Pixel;
        Wrap2 "Wrap2" = 130: Flags(Wrap), 0, Pixel;
        Wrap3 "Wrap3" = 131: Flags(Wrap), 0, Pixel;
        Wrap4 "Wrap4" = 132: Flags(Wrap), 0, Pixel;
        Wrap5 "Wrap5" = 133: Flags(Wrap), 0, Pixel;
        Wrap6 "Wrap6" = 134: Flags(Wrap), 0, Pixel;
        Wrap7 "Wrap7" = 135: Flags(Wrap), 0, Pixel;
        Wrap8 "Wrap8" = 198: Flags(Wrap), 0, Pixel;
        Wrap9 "Wrap9" = 199: Flags(Wrap), 0, Pixel;
        Wrap10 "Wrap10" = 200: Flags(Wrap), 0, Pixel;
        Wrap11 "Wrap11" = 201: Flags(Wrap), 0, Pixel;
        Wrap12 "Wrap12" = 202: Flags(Wrap), 0, Pixel;
        Wrap13 "Wrap13" = 203: Flags(Wrap), 0, Pixel;
        Wrap14 "Wrap14" = 204: Flags(Wrap), 0, Pixel;
        Wrap15 "Wrap15" = 205: Flags(Wrap), 0, Pixel;
        Clipping "Clipping" = 136: Bool, true, Vertex;
        Lighting "Lighting" = 137: Bool, true, Vertex;
        Ambient "Ambient" = 139: Color, 0, Vertex;
        FogVertexMode "FogVertexMode" = 140: Enum(FogMode), FogMode::None, Vertex;
        ColorVertex "ColorVertex" = 141: Bool, true, Vertex;
        LocalViewer "LocalViewer" = 142: Bool, true, Vertex;
        NormalizeNormals "NormalizeNormals" = 143: Bool, false, Vertex;
        DiffuseMaterialSource "DiffuseMaterialSource" = 145: Enum(MaterialSource), MaterialSource::Color1, Vertex;
        SpecularMaterialSource "SpecularMaterialSource" = 146: Enum(MaterialSource), MaterialSource::Color2, Vertex;
        AmbientMaterialSource "AmbientMaterialSource" = 147: Enum(MaterialSource), MaterialSource::Material, Vertex;
        EmissiveMaterialSource "EmissiveMaterialSource" = 148: Enum(MaterialSource), MaterialSource::Material, Vertex;
        VertexBlend "VertexBlend" = 151: Enum(VertexBlend), VertexBlend::Disable, Vertex;
        ClipPlaneEnable "ClipPlaneEnable" = 152: Flags(ClipPlanes), 0, Vertex;
        PointSize "PointSize" = 154: Float, 1_f32, Vertex;
        PointSizeMin "PointSize_Min" = 155: Float, 1_f32, Vertex;
        PointSizeMax "PointSize_Max" = 166: Float, 64_f32, Vertex;
        PointSpriteEnable "PointSpriteEnable" = 156: Bool, false, Vertex;
        PointScaleEnable "PointScaleEnable" = 157: Bool, false, Vertex;
        PointScaleA "PointScale_A" = 158: Float, 1_f32, Vertex;
        PointScaleB "PointScale_B" = 159: Float, 0_f32, Vertex;
        PointScaleC "PointScale_C" = 160: Float, 0_f32, Vertex;
        MultiSampleAntialias "MultiSampleAntialias" = 161: Bool, true, Vertex;
        MultiSampleMask "MultiSampleMask" = 162: Int, u32::MAX, Vertex;
        PatchEdgeStyle "PatchEdgeStyle" = 163: Enum(PatchEdge), PatchEdge::Discrete, Vertex;
        DebugMonitorToken "DebugMonitorToken" = 165: Enum(DebugMonitor), DebugMonitor::Enable, Neither;
        IndexedVertexBlendEnable "IndexedVertexBlendEnable" = 167: Bool, false, Vertex;
        ColorWriteEnable "ColorWriteEnable" = 168: Flags(ColorWrite), ColorWrite::all(), Pixel;
        TweenFactor "TweenFactor" = 170: Float, 0_f32, Vertex;
        BlendOp "BlendOp" = 171: Enum(BlendOp), BlendOp::Add, Pixel;
        PositionDegree "PositionDegree" = 172: Enum(Degree), Degree::Cubic, Vertex;
        NormalDegree "NormalDegree" = 173: Enum(Degree), Degree::Linear, Vertex;
        ScissorTestEnable "ScissorTestEnable" = 174: Bool, false, Pixel;
        SlopeScaleDepthBias "SlopeScaleDepthBias" = 175: Float, 0_f32, Pixel;
        AntialiasedLineEnable "AntialiasedLineEnable" = 176: Bool, false, Pixel;
        MinTessellationLevel "MinTessellationLevel" = 178: Float, 1_f32, Vertex;
        MaxTessellationLevel "MaxTessellationLevel" = 179: Float, 1_f32, Vertex;
        AdaptiveTessX "AdaptiveTess_X" = 180: Float, 0_f32, Vertex;
        AdaptiveTessY "AdaptiveTess_Y" = 181: Float, 0_f32, Vertex;
        AdaptiveTessZ "AdaptiveTess_Z" = 182: Float, 1_f32, Vertex;
        AdaptiveTessW "AdaptiveTess_W" = 183: Float, 0_f32, Vertex;
        EnableAdaptiveTessellation "EnableAdaptiveTessellation" = 184: Bool, false, Vertex;
        TwoSidedStencilMode "TwoSidedStencilMode" = 185: Bool, false, Pixel;
        CcwStencilFail "CCW_StencilFail" = 186: Enum(StencilOp), StencilOp::Keep, Pixel;
        CcwStencilZFail "CCW_StencilZFail" = 187: Enum(StencilOp), StencilOp::Keep, Pixel;
        CcwStencilPass "CCW_StencilPass" = 188: Enum(StencilOp), StencilOp::Keep, Pixel;
        CcwStencilFunc "CCW_StencilFunc" = 189: Enum(Compare), Compare::Always, Pixel;
        ColorWriteEnable1 "ColorWriteEnable1" = 190: Flags(ColorWrite), ColorWrite::all(), Pixel;
        ColorWriteEnable2 "ColorWriteEnable2" = 191: Flags(ColorWrite), ColorWrite::all(), Pixel;
        ColorWriteEnable3 "ColorWriteEnable3" = 192: Flags(ColorWrite), ColorWrite::all(), Pixel;
        BlendFactor "BlendFactor" = 193: Color, u32::MAX, Pixel;
        SrgbWriteEnable "SRGBWriteEnable" = 194: Bool, false, Pixel;
        DepthBias "DepthBias" = 195: Float, 0_f32, Pixel;
        SeparateAlphaBlendEnable "SeparateAlphaBlendEnable" = 206: Bool, false, Pixel;
        SrcBlendAlpha "SrcBlendAlpha" = 207: Enum(Blend), Blend::One, Pixel;
        DestBlendAlpha "DestBlendAlpha" = 208: Enum(Blend), Blend::Zero, Pixel;
        BlendOpAlpha "BlendOpAlpha" = 209: Enum(BlendOp), BlendOp::Add, Pixel;
    }
}

numbered_states! {
    /// A texture stage state: `D3DTEXTURESTAGESTATETYPE`.
    #[doc(alias = "D3DTEXTURESTAGESTATETYPE")]
    StageState {
        ColorOp "ColorOp" = 1: Enum(TextureOp), TextureOp::Disable, Pixel;
        ColorArg0 "ColorArg0" = 26: Flags(TextureArg), TextureArg::CURRENT, Pixel;
        ColorArg1 "ColorArg1" = 2: Flags(TextureArg), TextureArg::TEXTURE, Pixel;
        ColorArg2 "ColorArg2" = 3: Flags(TextureArg), TextureArg::CURRENT, Pixel;
        AlphaOp "AlphaOp" = 4: Enum(TextureOp), TextureOp::Disable, Pixel;
        AlphaArg0 "AlphaArg0" = 27: Flags(TextureArg), TextureArg::CURRENT, Pixel;
        AlphaArg1 "AlphaArg1" = 5: Flags(TextureArg), TextureArg::TEXTURE, Pixel;
        AlphaArg2 "AlphaArg2" = 6: Flags(TextureArg), TextureArg::CURRENT, Pixel;
        ResultArg "ResultArg" = 28: Flags(TextureArg), TextureArg::CURRENT, Pixel;
        BumpEnvMat00 "BumpEnvMat00" = 7: Float, 0_f32, Pixel;
        BumpEnvMat01 "BumpEnvMat01" = 8: Float, 0_f32, Pixel;
        BumpEnvMat10 "BumpEnvMat10" = 9: Float, 0_f32, Pixel;
        BumpEnvMat11 "BumpEnvMat11" = 10: Float, 0_f32, Pixel;
        TexCoordIndex "TexCoordIndex" = 11: Flags(TexGen), 0, Both;
        BumpEnvLScale "BumpEnvLScale" = 22: Float, 0_f32, Pixel;
        BumpEnvLOffset "BumpEnvLOffset" = 23: Float, 0_f32, Pixel;
        TextureTransformFlags "TextureTransformFlags" = 24: Flags(TextureTransformFlags), TextureTransformFlags::DISABLE, Both;
        Constant "Constant" = 32: Color, 0, Pixel;
    }
}

numbered_states! {
    /// A sampler state: `D3DSAMPLERSTATETYPE`.
    #[doc(alias = "D3DSAMPLERSTATETYPE")]
    SamplerState {
        AddressU "AddressU" = 1: Enum(Address), Address::Wrap, Pixel;
        AddressV "AddressV" = 2: Enum(Address), Address::Wrap, Pixel;
        AddressW "AddressW" = 3: Enum(Address), Address::Wrap, Pixel;
        BorderColor "BorderColor" = 4: Color, 0, Pixel;
        MagFilter "MagFilter" = 5: Enum(Filter), Filter::Point, Pixel;
        MinFilter "MinFilter" = 6: Enum(Filter), Filter::Point, Pixel;
        MipFilter "MipFilter" = 7: Enum(Filter), Filter::None, Pixel;
        MipMapLodBias "MipMapLodBias" = 8: Float, 0_f32, Pixel;
        MaxMipLevel "MaxMipLevel" = 9: Int, 0, Pixel;
        MaxAnisotropy "MaxAnisotropy" = 10: Int, 1, Pixel;
        SrgbTexture "SRGBTexture" = 11: Bool, false, Pixel;
        ElementIndex "ElementIndex" = 12: Int, 0, Pixel;
        DmapOffset "DMAPOffset" = 13: Int, 0, Vertex;
    }
}

named_states! {
    /// A family of fixed-function matrices.
    TransformKind {
        Projection "ProjectionTransform": Matrix;
        View "ViewTransform": Matrix;
        World "WorldTransform": Matrix;
        Texture "TextureTransform": Matrix;
    }
}

named_states! {
    /// A member of `D3DMATERIAL9`.
    MaterialField {
        Diffuse "MaterialDiffuse": Float4;
        Ambient "MaterialAmbient": Float4;
        Specular "MaterialSpecular": Float4;
        Emissive "MaterialEmissive": Float4;
        Power "MaterialPower": Float;
    }
}

named_states! {
    /// A member of `D3DLIGHT9`.
    LightField {
        Type "LightType": Enum(LightType);
        Diffuse "LightDiffuse": Float4;
        Specular "LightSpecular": Float4;
        Ambient "LightAmbient": Float4;
        Position "LightPosition": Float3;
        Direction "LightDirection": Float3;
        Range "LightRange": Float;
        Falloff "LightFalloff": Float;
        Attenuation0 "LightAttenuation0": Float;
        Attenuation1 "LightAttenuation1": Float;
        Attenuation2 "LightAttenuation2": Float;
        Theta "LightTheta": Float;
        Phi "LightPhi": Float;
    }
}

impl RenderState {
    /// The value on a new device. `ZEnable` is off instead where there is no automatic depth buffer.
    pub fn default_value(self) -> u32 {
        self.listed_default()
    }
}

impl SamplerState {
    /// The value on a new device.
    pub fn default_value(self) -> u32 {
        self.listed_default()
    }
}

impl StageState {
    /// The value of texture stage `stage` on a new device.
    pub fn default_value(self, stage: u32) -> u32 {
        match (self, stage) {
            (Self::ColorOp, 0) => TextureOp::Modulate.into_bits(),
            (Self::AlphaOp, 0) => TextureOp::SelectArg1.into_bits(),
            (Self::TexCoordIndex, _) => stage,
            _ => self.listed_default(),
        }
    }
}

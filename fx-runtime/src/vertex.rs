//! The layout of vertices.

use fx_parser::ir::{Semantic, Usage};
use fx_parser::states::Fvf;

use crate::Result;
use crate::error::require;

macro_rules! element_types {
    ($($(#[$meta:meta])* $variant:ident: $components:literal, $bytes:literal;)*) => {
        /// How a vertex element is stored. Missing components read as 0, and a missing w as 1.
        #[doc(alias = "D3DDECLTYPE")]
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        pub enum ElementType {
            $($(#[$meta])* $variant,)*
        }

        impl ElementType {
            /// How many components it stores.
            pub fn components(self) -> u32 {
                match self {
                    $(Self::$variant => $components,)*
                }
            }

            /// Its size in bytes.
            pub fn size(self) -> u32 {
                match self {
                    $(Self::$variant => $bytes,)*
                }
            }
        }
    };
}

element_types! {
    /// One float.
    Float1: 1, 4;
    /// Two floats.
    Float2: 2, 8;
    /// Three floats.
    Float3: 3, 12;
    /// Four floats.
    Float4: 4, 16;
    /// `0xAARRGGBB`, read as RGBA from 0 to 1.
    Color: 4, 4;
    /// Four bytes, read as 0 to 255.
    UByte4: 4, 4;
    /// Two signed shorts.
    Short2: 2, 4;
    /// Four signed shorts.
    Short4: 4, 8;
    /// Four bytes, read as 0 to 1.
    UByte4N: 4, 4;
    /// Two signed shorts, read as -1 to 1.
    Short2N: 2, 4;
    /// Four signed shorts, read as -1 to 1.
    Short4N: 4, 8;
    /// Two unsigned shorts, read as 0 to 1.
    UShort2N: 2, 4;
    /// Four unsigned shorts, read as 0 to 1.
    UShort4N: 4, 8;
    /// Three unsigned numbers of 10 bits.
    UDec3: 3, 4;
    /// Three signed numbers of 10 bits, read as -1 to 1.
    Dec3N: 3, 4;
    /// Two half floats.
    Half2: 2, 4;
    /// Four half floats.
    Half4: 4, 8;
}

impl ElementType {
    /// The type that holds `count` floats, from 1 to 4.
    pub fn floats(count: u32) -> Option<Self> {
        [Self::Float1, Self::Float2, Self::Float3, Self::Float4]
            .into_iter()
            .find(|ty| ty.components() == count)
    }
}

/// One input of the vertex stage.
#[doc(alias = "D3DVERTEXELEMENT9")]
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct VertexElement {
    /// The stream that it comes from.
    pub stream: u32,
    /// Its first byte within a vertex.
    pub offset: u32,
    /// How it is stored.
    pub ty: ElementType,
    /// What it means.
    pub semantic: Semantic,
}

impl VertexElement {
    /// The elements of a vertex in stream 0 that holds these, in order and with no gaps.
    pub fn packed(parts: impl IntoIterator<Item = (ElementType, Usage, u8)>) -> Vec<Self> {
        let mut end = 0;
        let place = |(ty, usage, index): (ElementType, Usage, u8)| {
            let offset = end;
            end += ty.size();
            Self { stream: 0, offset, ty, semantic: Semantic::new(usage, index) }
        };
        parts.into_iter().map(place).collect()
    }

    /// The elements of a flexible vertex format.
    #[doc(alias = "D3DXDeclaratorFromFVF")]
    pub fn from_fvf(fvf: Fvf) -> Result<Vec<Self>> {
        use ElementType::{Color, Float1, Float2, Float3, Float4};

        let mut parts = position_parts(fvf)?;
        let optional = [
            (Fvf::NORMAL, (Float3, Usage::Normal, 0)),
            (Fvf::PSIZE, (Float1, Usage::PointSize, 0)),
            (Fvf::DIFFUSE, (Color, Usage::Color, 0)),
            (Fvf::SPECULAR, (Color, Usage::Color, 1)),
        ];
        parts.extend(optional.into_iter().filter(|(flag, _)| fvf.contains(*flag)).map(|(_, part)| part));
        let coordinates = (fvf.bits() >> 8 & 0xF) as u8;
        require!(coordinates <= 8, "an FVF has at most 8 texture coordinates, not {coordinates}");
        for index in 0..coordinates {
            let size = fvf.bits() >> (16 + 2 * index) & 3;
            parts.push(([Float2, Float3, Float4, Float1][size as usize], Usage::TexCoord, index));
        }
        Ok(Self::packed(parts))
    }
}

/// The position of a flexible vertex format, with its blend weights and indices.
fn position_parts(fvf: Fvf) -> Result<Vec<(ElementType, Usage, u8)>> {
    let position = fvf & (Fvf::XYZB5 | Fvf::XYZW);
    let betas = match position {
        _ if position.is_empty() => return Ok(Vec::new()),
        Fvf::XYZRHW => return Ok(vec![(ElementType::Float4, Usage::PositionT, 0)]),
        Fvf::XYZW => return Ok(vec![(ElementType::Float4, Usage::Position, 0)]),
        Fvf::XYZ => return Ok(vec![(ElementType::Float3, Usage::Position, 0)]),
        _ => (position.bits() - Fvf::XYZRHW.bits()) / 2,
    };
    require!(betas <= 5, "the FVF {:#x} has no valid position", fvf.bits());
    let indices = if fvf.contains(Fvf::LASTBETA_UBYTE4) {
        Some(ElementType::UByte4)
    } else if fvf.contains(Fvf::LASTBETA_D3DCOLOR) {
        Some(ElementType::Color)
    } else {
        // An element holds four weights at most, so a fifth beta can only be indices.
        (betas == 5).then_some(ElementType::Float1)
    };
    let weights = ElementType::floats(betas - u32::from(indices.is_some()));
    let mut parts = vec![(ElementType::Float3, Usage::Position, 0)];
    parts.extend(weights.map(|ty| (ty, Usage::BlendWeight, 0)));
    parts.extend(indices.map(|ty| (ty, Usage::BlendIndices, 0)));
    Ok(parts)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_fvf_lays_its_parts_out_in_order() {
        let three_floats_in_second_coordinate = Fvf::from_bits_retain(1 << 18);
        let fvf =
            Fvf::XYZB3 | Fvf::LASTBETA_UBYTE4 | Fvf::SPECULAR | Fvf::TEX2 | three_floats_in_second_coordinate;
        let elements = VertexElement::from_fvf(fvf).unwrap();
        let found: Vec<_> =
            elements.iter().map(|e| (e.offset, e.ty, e.semantic.usage, e.semantic.index)).collect();
        let expected = [
            (0, ElementType::Float3, Usage::Position, 0),
            (12, ElementType::Float2, Usage::BlendWeight, 0),
            (20, ElementType::UByte4, Usage::BlendIndices, 0),
            (24, ElementType::Color, Usage::Color, 1),
            (28, ElementType::Float2, Usage::TexCoord, 0),
            (36, ElementType::Float3, Usage::TexCoord, 1),
        ];
        assert_eq!(found, expected);
    }

    #[test]
    fn a_malformed_fvf_is_refused() {
        for bits in [0x4000, 0x4004, 0x0902] {
            assert!(VertexElement::from_fvf(Fvf::from_bits_retain(bits)).is_err(), "{bits:#x}");
        }
    }
}

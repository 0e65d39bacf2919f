use std::fmt;

use serde::{Deserialize, Serialize};

/// What a vertex element or a value between stages is for. The numbers are `D3DDECLUSAGE`'s.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[doc(alias = "D3DDECLUSAGE")]
pub enum Usage {
    /// `POSITION`.
    Position,
    /// `BLENDWEIGHT`: the share of each blended matrix.
    BlendWeight,
    /// `BLENDINDICES`: which matrices are blended.
    BlendIndices,
    /// `NORMAL`.
    Normal,
    /// `PSIZE`.
    PointSize,
    /// `TEXCOORD`.
    TexCoord,
    /// `TANGENT`.
    Tangent,
    /// `BINORMAL`.
    Binormal,
    /// `TESSFACTOR`: the rate of tessellation.
    TessFactor,
    /// `POSITIONT`: a position already in pixels.
    PositionT,
    /// `COLOR`. In a vertex, index 0 is diffuse and 1 specular.
    Color,
    /// `FOG`.
    Fog,
    /// `DEPTH`.
    Depth,
    /// `SAMPLE`: where a displacement map is read.
    Sample,
}

const USAGES: [(Usage, &str); 14] = [
    (Usage::Position, "POSITION"),
    (Usage::BlendWeight, "BLENDWEIGHT"),
    (Usage::BlendIndices, "BLENDINDICES"),
    (Usage::Normal, "NORMAL"),
    (Usage::PointSize, "PSIZE"),
    (Usage::TexCoord, "TEXCOORD"),
    (Usage::Tangent, "TANGENT"),
    (Usage::Binormal, "BINORMAL"),
    (Usage::TessFactor, "TESSFACTOR"),
    (Usage::PositionT, "POSITIONT"),
    (Usage::Color, "COLOR"),
    (Usage::Fog, "FOG"),
    (Usage::Depth, "DEPTH"),
    (Usage::Sample, "SAMPLE"),
];

impl Usage {
    /// The usage with a `D3DDECLUSAGE` number. `usage as u32` is the way back.
    pub fn from_number(number: u32) -> Option<Self> {
        USAGES.get(number as usize).map(|&(usage, _)| usage)
    }

    /// The usage with a name, in any letter case.
    pub fn from_name(name: &str) -> Option<Self> {
        USAGES.iter().find(|(_, known)| known.eq_ignore_ascii_case(name)).map(|&(usage, _)| usage)
    }

    /// Its name as a semantic.
    pub fn name(self) -> &'static str {
        USAGES[self as usize].1
    }
}

/// A usage and its index, such as `TEXCOORD1`. Stages are joined by these, never by position.
///
/// ```
/// use fx_parser::ir::{Semantic, Usage};
///
/// assert_eq!(Semantic::from_name("TexCoord1"), Some(Semantic::new(Usage::TexCoord, 1)));
/// assert_eq!(Semantic::new(Usage::PointSize, 0).to_string(), "PSIZE0");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Semantic {
    /// What the value is for.
    pub usage: Usage,
    /// 0 to [`Semantic::MAX_INDEX`].
    pub index: u8,
}

impl Semantic {
    /// The highest index that Direct3D 9 can encode.
    pub const MAX_INDEX: u8 = 15;

    /// A usage and its index.
    pub const fn new(usage: Usage, index: u8) -> Self {
        Self { usage, index }
    }

    /// Reads `TEXCOORD1`, or `normal` as index 0.
    pub fn from_name(text: &str) -> Option<Self> {
        let name = text.trim_end_matches(|c: char| c.is_ascii_digit());
        let index = if name.len() == text.len() { 0 } else { text[name.len()..].parse().ok()? };
        (index <= Self::MAX_INDEX).then_some(Self::new(Usage::from_name(name)?, index))
    }
}

impl fmt::Display for Semantic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.usage.name(), self.index)
    }
}

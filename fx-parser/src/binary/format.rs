//! The numbers of the fx_2_0 format. Everything in it is little-endian and made of 32-bit words.

use crate::ir::{Object, RegisterSet, SamplerDimension, Scalar, Shape};

/// The first word of an effect. The second is the directory's offset, and offsets count from the third.
pub(crate) const EFFECT_TAG: u32 = 0xFEFF_0901;
/// XNA 4 puts this before an effect, with the effect's offset and data of its own.
pub(crate) const XNA_TAG: u32 = 0xBCF0_0BCF;
/// Stands for the technique of a sampler's state, and for the element of what is no array.
pub(crate) const NO_INDEX: u32 = u32::MAX;
/// `D3DX_PARAMETER_SHARED`.
pub(crate) const SHARED_FLAG: u32 = 1;

/// The index of every state in a `sampler_state` block.
pub(crate) const SAMPLER_STATE_INDEX: u32 = 256;
/// The compiler names the pair in `texture.Sample(sampler, ..)` "sampler+texture".
pub(crate) const PAIR_SEPARATOR: char = '+';

/// The low half of a comment's first word. The high half counts the words that follow.
pub(crate) const COMMENT_TOKEN: u16 = 0xFFFE;
/// The high half of a preshader's first word: "FX".
pub(crate) const PRESHADER_TAG: u16 = 0x4658;
/// The same of a texture shader: "TX".
pub(crate) const TEXTURE_SHADER_TAG: u16 = 0x5458;
/// The comment that holds a constant table.
pub(crate) const CONSTANT_TABLE: [u8; 4] = *b"CTAB";
/// The comment of a shader that holds its preshader.
pub(crate) const PRESHADER: [u8; 4] = *b"PRES";
/// The comment of a preshader that holds its literals.
pub(crate) const PRESHADER_LITERALS: [u8; 4] = *b"CLIT";
/// The comment of a preshader that holds its instructions.
pub(crate) const PRESHADER_CODE: [u8; 4] = *b"FXLC";
/// Which of its shader's registers a preshader writes.
pub(crate) const PRESHADER_OUTPUTS: [u8; 4] = *b"PRSI";

/// `D3DXREGISTER_SET`, by number. Samplers come next.
pub(crate) const REGISTER_SETS: [RegisterSet; 3] = [RegisterSet::Bool, RegisterSet::Int, RegisterSet::Float];
pub(crate) const SAMPLER_SET: u16 = 3;

/// `D3DXPARAMETER_CLASS`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    Scalar,
    Vector,
    MatrixRows,
    MatrixColumns,
    Object,
    Struct,
}

impl Class {
    /// By number.
    pub const ALL: [Self; 6] =
        [Self::Scalar, Self::Vector, Self::MatrixRows, Self::MatrixColumns, Self::Object, Self::Struct];

    /// The shape of a number of this class, if the sizes make one.
    pub fn shape(self, rows: u32, columns: u32) -> Option<Shape> {
        let size = |size| (1..=4).contains(&size).then_some(size as u8);
        match (self, size(rows)?, size(columns)?) {
            (Self::Scalar, 1, 1) => Some(Shape::Scalar),
            (Self::Vector, 1, len) => Some(Shape::Vector(len)),
            (Self::MatrixRows | Self::MatrixColumns, rows, columns) => Some(Shape::Matrix { rows, columns }),
            _ => None,
        }
    }
}

/// A `D3DXPARAMETER_TYPE`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BaseType {
    Void,
    Number(Scalar),
    Object(Object),
}

impl BaseType {
    /// By number.
    pub const ALL: [Self; 17] = {
        use SamplerDimension::*;
        [
            Self::Void,
            Self::Number(Scalar::Bool),
            Self::Number(Scalar::Int),
            Self::Number(Scalar::Float),
            Self::Object(Object::String),
            Self::Object(Object::Texture(None)),
            Self::Object(Object::Texture(Some(D1))),
            Self::Object(Object::Texture(Some(D2))),
            Self::Object(Object::Texture(Some(D3))),
            Self::Object(Object::Texture(Some(Cube))),
            Self::Object(Object::Sampler(None)),
            Self::Object(Object::Sampler(Some(D1))),
            Self::Object(Object::Sampler(Some(D2))),
            Self::Object(Object::Sampler(Some(D3))),
            Self::Object(Object::Sampler(Some(Cube))),
            Self::Object(Object::PixelShader),
            Self::Object(Object::VertexShader),
        ]
    };
}

/// What the data of a state's resource are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ResourceKind {
    /// A shader for a shader state; for any other, a preshader that computes the value.
    Code,
    /// The name of a parameter, or of a part of one.
    Reference,
    /// The name of an array, and a preshader that computes an index.
    Selector,
}

impl ResourceKind {
    /// By number.
    pub const ALL: [Self; 3] = [Self::Code, Self::Reference, Self::Selector];
}

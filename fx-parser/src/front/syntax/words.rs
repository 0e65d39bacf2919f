//! What words mean to the grammar.
//!
//! Few words are reserved. Old content uses `texture`, `half`, `sample` and `pass` as names, so most
//! keywords count only where the tokens around them allow nothing else.

use super::ast::{BuiltinType, Dimension, Modifiers, ScalarType};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Word {
    Plain,
    Reserved(Reserved),
    Keyword(Keyword),
    Modifier(Modifiers),
    Type(BuiltinType),
    /// `vector`, which may take arguments.
    Vector,
    /// `matrix`, which may take arguments.
    Matrix,
}

/// Words that can never be names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reserved {
    Break,
    Case,
    Continue,
    Default,
    Discard,
    Do,
    Else,
    False,
    For,
    If,
    Return,
    Struct,
    Switch,
    True,
    While,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Keyword {
    Asm,
    Buffer,
    Compile,
    CompileShader,
    Decl,
    /// `vertexfragment` or `pixelfragment`, which only the fragment linker reads.
    Fragment,
    /// A type that Direct3D 9 has no use for, such as `BlendState`.
    LaterObject,
    /// `technique10`, `technique11` and `fxgroup`.
    LaterTechnique,
    Namespace,
    PackOffset,
    Pass,
    Register,
    SamplerState,
    StateBlockState,
    Technique,
    Unsigned,
}

pub(super) fn classify(text: &str) -> Word {
    const LONGEST: usize = "SamplerComparisonState".len();
    if text.len() > LONGEST || !text.starts_with(|first: char| first.is_ascii_alphabetic()) {
        return Word::Plain;
    }
    let exact = reserved(text).map(Word::Reserved).or_else(|| modifier(text).map(Word::Modifier));
    exact.or_else(|| exact_case(text)).unwrap_or_else(|| {
        let lower = &mut [0; LONGEST][..text.len()];
        lower.iter_mut().zip(text.bytes()).for_each(|(lower, byte)| *lower = byte.to_ascii_lowercase());
        any_case(lower)
    })
}

fn reserved(text: &str) -> Option<Reserved> {
    Some(match text {
        "break" => Reserved::Break,
        "case" => Reserved::Case,
        "continue" => Reserved::Continue,
        "default" => Reserved::Default,
        "discard" => Reserved::Discard,
        "do" => Reserved::Do,
        "else" => Reserved::Else,
        "false" => Reserved::False,
        "for" => Reserved::For,
        "if" => Reserved::If,
        "return" => Reserved::Return,
        "struct" => Reserved::Struct,
        "switch" => Reserved::Switch,
        "true" => Reserved::True,
        "while" => Reserved::While,
        _ => return None,
    })
}

fn modifier(text: &str) -> Option<Modifiers> {
    Some(match text {
        "centroid" => Modifiers::CENTROID,
        "column_major" => Modifiers::COLUMN_MAJOR,
        "const" => Modifiers::CONST,
        "export" => Modifiers::EXPORT,
        "extern" => Modifiers::EXTERN,
        "groupshared" => Modifiers::GROUPSHARED,
        "in" => Modifiers::IN,
        "inline" => Modifiers::INLINE,
        "inout" => Modifiers::IN | Modifiers::OUT,
        "linear" => Modifiers::LINEAR,
        "nointerpolation" => Modifiers::NOINTERPOLATION,
        "noperspective" => Modifiers::NOPERSPECTIVE,
        "out" => Modifiers::OUT,
        "precise" => Modifiers::PRECISE,
        "row_major" => Modifiers::ROW_MAJOR,
        "sample" => Modifiers::SAMPLE,
        "shared" => Modifiers::SHARED,
        "snorm" => Modifiers::SNORM,
        "static" => Modifiers::STATIC,
        "typedef" => Modifiers::TYPEDEF,
        "uniform" => Modifiers::UNIFORM,
        "unorm" => Modifiers::UNORM,
        "volatile" => Modifiers::VOLATILE,
        _ => return None,
    })
}

fn exact_case(text: &str) -> Option<Word> {
    Some(match text {
        "vector" => Word::Vector,
        "matrix" => Word::Matrix,
        "void" => Word::Type(BuiltinType::Void),
        "SamplerState" | "SamplerComparisonState" => Word::Type(BuiltinType::Sampler(None)),
        "cbuffer" | "tbuffer" => Word::Keyword(Keyword::Buffer),
        "CompileShader" => Word::Keyword(Keyword::CompileShader),
        "namespace" => Word::Keyword(Keyword::Namespace),
        "unsigned" => Word::Keyword(Keyword::Unsigned),
        "BlendState" | "DepthStencilState" | "RasterizerState" | "DepthStencilView" | "RenderTargetView"
        | "GeometryShader" | "HullShader" | "DomainShader" | "ComputeShader" | "Buffer"
        | "Texture1DArray" | "Texture2DArray" | "Texture2DMS" | "Texture2DMSArray" | "TextureCubeArray" => {
            Word::Keyword(Keyword::LaterObject)
        }
        _ => return numeric(text).map(Word::Type),
    })
}

fn any_case(lower: &[u8]) -> Word {
    let dimension = |suffix: &[u8]| match suffix {
        b"" => Some(None),
        b"1d" => Some(Some(Dimension::D1)),
        b"2d" => Some(Some(Dimension::D2)),
        b"3d" => Some(Some(Dimension::D3)),
        b"cube" => Some(Some(Dimension::Cube)),
        _ => None,
    };
    match lower {
        b"asm" => Word::Keyword(Keyword::Asm),
        b"compile" => Word::Keyword(Keyword::Compile),
        b"decl" => Word::Keyword(Keyword::Decl),
        b"packoffset" => Word::Keyword(Keyword::PackOffset),
        b"pass" => Word::Keyword(Keyword::Pass),
        b"register" => Word::Keyword(Keyword::Register),
        b"sampler_state" => Word::Keyword(Keyword::SamplerState),
        b"stateblock_state" => Word::Keyword(Keyword::StateBlockState),
        b"technique" => Word::Keyword(Keyword::Technique),
        b"technique10" | b"technique11" | b"fxgroup" => Word::Keyword(Keyword::LaterTechnique),
        b"dword" => Word::Type(BuiltinType::Scalar(ScalarType::Uint)),
        b"float" => Word::Type(BuiltinType::Scalar(ScalarType::Float)),
        b"vector" => Word::Type(BuiltinType::Vector(ScalarType::Float, 4)),
        b"matrix" => Word::Type(BuiltinType::Matrix(ScalarType::Float, 4, 4)),
        b"string" => Word::Type(BuiltinType::String),
        b"vertexshader" => Word::Type(BuiltinType::VertexShader),
        b"pixelshader" => Word::Type(BuiltinType::PixelShader),
        b"vertexfragment" | b"pixelfragment" => Word::Keyword(Keyword::Fragment),
        b"stateblock" => Word::Type(BuiltinType::StateBlock),
        _ => {
            let texture = lower.strip_prefix(b"texture").and_then(dimension).map(BuiltinType::Texture);
            let sampler = || lower.strip_prefix(b"sampler").and_then(dimension).map(BuiltinType::Sampler);
            texture.or_else(sampler).map_or(Word::Plain, Word::Type)
        }
    }
}

/// `float`, `int3`, `half4x2` and so on.
fn numeric(text: &str) -> Option<BuiltinType> {
    let scalar = |name: &[u8]| match name {
        b"bool" => Some(ScalarType::Bool),
        b"int" | b"short" | b"min16int" | b"min12int" => Some(ScalarType::Int),
        b"uint" | b"dword" | b"min16uint" => Some(ScalarType::Uint),
        b"half" => Some(ScalarType::Half),
        b"float" | b"min16float" | b"min10float" => Some(ScalarType::Float),
        b"double" => Some(ScalarType::Double),
        _ => None,
    };
    Some(match text.as_bytes() {
        [name @ .., rows @ b'1'..=b'4', b'x', columns @ b'1'..=b'4'] => {
            BuiltinType::Matrix(scalar(name)?, rows - b'0', columns - b'0')
        }
        [name @ .., size @ b'1'..=b'4'] => BuiltinType::Vector(scalar(name)?, size - b'0'),
        name => BuiltinType::Scalar(scalar(name)?),
    })
}

//! HLSL's built-in functions. Those that the IR lacks are spelled out in those that it has.

mod arithmetic;
mod geometry;
mod texture;

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::emit::Operand;
use super::expression::Place;
use super::{Lowered, Lowerer};
use crate::front::source::Span;
use crate::ir::{Expr, MathFunction, SamplerDimension};
use arithmetic::{Derived, Split};
use texture::Lookup;

#[derive(Clone, Copy, Debug)]
pub(super) enum Intrinsic {
    /// On each component of this many float arguments.
    Float(MathFunction, usize),
    /// The same, but ints stay ints.
    Number(MathFunction, usize),
    /// On this many float vectors.
    Vector(MathFunction, usize),
    Derived(Derived),
    Split(Split),
    /// `any` or `all`.
    Reduce(MathFunction),
    Clip,
    ColorToBytes,
    Cross,
    Determinant,
    Dst,
    Lit,
    Mul,
    Refract,
    Transpose,
    Texture(SamplerDimension, Lookup),
}

const TABLE: &[(&str, Intrinsic)] = {
    use Intrinsic::{Float, Number, Reduce, Texture, Vector};
    use MathFunction as M;
    use SamplerDimension::{Cube, D1, D2, D3};
    &[
        ("abs", Number(M::Abs, 1)),
        ("acos", Float(M::Acos, 1)),
        ("all", Reduce(M::All)),
        ("any", Reduce(M::Any)),
        ("asin", Float(M::Asin, 1)),
        ("atan", Float(M::Atan, 1)),
        ("atan2", Float(M::Atan2, 2)),
        ("ceil", Float(M::Ceil, 1)),
        ("clamp", Number(M::Clamp, 3)),
        ("clip", Intrinsic::Clip),
        ("cos", Float(M::Cos, 1)),
        ("cosh", Float(M::Cosh, 1)),
        ("cross", Intrinsic::Cross),
        ("D3DCOLORtoUBYTE4", Intrinsic::ColorToBytes),
        ("ddx", Float(M::Ddx, 1)),
        ("ddy", Float(M::Ddy, 1)),
        ("degrees", Float(M::Degrees, 1)),
        ("determinant", Intrinsic::Determinant),
        ("distance", Vector(M::Distance, 2)),
        ("dot", Vector(M::Dot, 2)),
        ("dst", Intrinsic::Dst),
        ("exp", Float(M::Exp, 1)),
        ("exp2", Float(M::Exp2, 1)),
        ("faceforward", Vector(M::FaceForward, 3)),
        ("floor", Float(M::Floor, 1)),
        ("fmod", Intrinsic::Derived(Derived::Fmod)),
        ("frac", Float(M::Frac, 1)),
        ("frexp", Intrinsic::Split(Split::Frexp)),
        ("fwidth", Float(M::Fwidth, 1)),
        ("isfinite", Intrinsic::Derived(Derived::IsFinite)),
        ("isinf", Float(M::IsInfinite, 1)),
        ("isnan", Float(M::IsNan, 1)),
        ("ldexp", Intrinsic::Derived(Derived::Ldexp)),
        ("length", Vector(M::Length, 1)),
        ("lerp", Float(M::Lerp, 3)),
        ("lit", Intrinsic::Lit),
        ("log", Float(M::Log, 1)),
        ("log10", Intrinsic::Derived(Derived::Log10)),
        ("log2", Float(M::Log2, 1)),
        ("mad", Intrinsic::Derived(Derived::Mad)),
        ("max", Number(M::Max, 2)),
        ("min", Number(M::Min, 2)),
        ("modf", Intrinsic::Split(Split::Modf)),
        ("mul", Intrinsic::Mul),
        ("noise", Vector(M::Noise, 1)),
        ("normalize", Vector(M::Normalize, 1)),
        ("pow", Float(M::Pow, 2)),
        ("radians", Float(M::Radians, 1)),
        ("rcp", Intrinsic::Derived(Derived::Rcp)),
        ("reflect", Vector(M::Reflect, 2)),
        ("refract", Intrinsic::Refract),
        ("round", Float(M::Round, 1)),
        ("rsqrt", Float(M::Rsqrt, 1)),
        ("saturate", Float(M::Saturate, 1)),
        ("sign", Intrinsic::Derived(Derived::Sign)),
        ("sin", Float(M::Sin, 1)),
        ("sincos", Intrinsic::Split(Split::SinCos)),
        ("sinh", Float(M::Sinh, 1)),
        ("smoothstep", Float(M::SmoothStep, 3)),
        ("sqrt", Float(M::Sqrt, 1)),
        ("step", Float(M::Step, 2)),
        ("tan", Float(M::Tan, 1)),
        ("tanh", Float(M::Tanh, 1)),
        ("tex1D", Texture(D1, Lookup::Plain)),
        ("tex1Dbias", Texture(D1, Lookup::Bias)),
        ("tex1Dgrad", Texture(D1, Lookup::Gradient)),
        ("tex1Dlod", Texture(D1, Lookup::Level)),
        ("tex1Dproj", Texture(D1, Lookup::Projected)),
        ("tex2D", Texture(D2, Lookup::Plain)),
        ("tex2Dbias", Texture(D2, Lookup::Bias)),
        ("tex2Dgrad", Texture(D2, Lookup::Gradient)),
        ("tex2Dlod", Texture(D2, Lookup::Level)),
        ("tex2Dproj", Texture(D2, Lookup::Projected)),
        ("tex3D", Texture(D3, Lookup::Plain)),
        ("tex3Dbias", Texture(D3, Lookup::Bias)),
        ("tex3Dgrad", Texture(D3, Lookup::Gradient)),
        ("tex3Dlod", Texture(D3, Lookup::Level)),
        ("tex3Dproj", Texture(D3, Lookup::Projected)),
        ("texCUBE", Texture(Cube, Lookup::Plain)),
        ("texCUBEbias", Texture(Cube, Lookup::Bias)),
        ("texCUBEgrad", Texture(Cube, Lookup::Gradient)),
        ("texCUBElod", Texture(Cube, Lookup::Level)),
        ("texCUBEproj", Texture(Cube, Lookup::Projected)),
        ("transpose", Intrinsic::Transpose),
        ("trunc", Float(M::Trunc, 1)),
    ]
};

pub(super) fn find(name: &str) -> Option<Intrinsic> {
    static BY_NAME: LazyLock<FxHashMap<&str, Intrinsic>> = LazyLock::new(|| TABLE.iter().copied().collect());
    BY_NAME.get(name).copied()
}

pub(super) fn names() -> impl Iterator<Item = &'static str> {
    TABLE.iter().map(|&(name, _)| name)
}

impl Intrinsic {
    /// Whether an argument is `out`.
    pub fn writes(self, index: usize) -> bool {
        matches!(self, Self::Split(_)) && index > 0
    }

    fn arity(self, given: usize) -> usize {
        match self {
            Self::Float(_, arity) | Self::Number(_, arity) | Self::Vector(_, arity) => arity,
            Self::Derived(derived) => derived.arity(),
            Self::Reduce(_) | Self::Clip | Self::ColorToBytes | Self::Determinant | Self::Transpose => 1,
            Self::Lit | Self::Refract | Self::Split(Split::SinCos) => 3,
            Self::Texture(_, Lookup::Gradient) => 4,
            Self::Texture(_, Lookup::Plain) if given == 4 => 4,
            Self::Cross | Self::Dst | Self::Mul | Self::Split(_) | Self::Texture(..) => 2,
        }
    }
}

impl Lowerer<'_> {
    pub(super) fn intrinsic(
        &mut self,
        intrinsic: Intrinsic,
        name: &str,
        operands: &[Operand],
        places: &[Option<Place>],
        span: Span,
    ) -> Lowered<Option<Expr>> {
        let arity = intrinsic.arity(operands.len());
        if operands.len() != arity {
            let plural = if arity == 1 { "" } else { "s" };
            return Err(
                self.error(span, format!("`{name}` takes {arity} argument{plural}, not {}", operands.len()))
            );
        }
        let value = match intrinsic {
            Intrinsic::Clip => return self.clip(operands[0]).map(|()| None),
            Intrinsic::Split(split) => return self.split(split, operands, places),
            Intrinsic::Float(function, _) => self.on_components(function, operands, arithmetic::as_float),
            Intrinsic::Number(function, _) => self.on_components(function, operands, arithmetic::as_number),
            Intrinsic::Vector(function, _) => self.on_vectors(function, operands),
            Intrinsic::Derived(derived) => self.derived(derived, operands),
            Intrinsic::Reduce(function) => self.reduce(function, operands[0]),
            Intrinsic::ColorToBytes => self.color_to_bytes(operands[0]),
            Intrinsic::Cross => self.on_floats(MathFunction::Cross, operands, 3),
            Intrinsic::Determinant => self.determinant(operands[0]),
            Intrinsic::Dst => self.distance_vector(operands[0], operands[1]),
            Intrinsic::Lit => self.lit(operands),
            Intrinsic::Mul => self.product(operands[0], operands[1]),
            Intrinsic::Refract => self.refract(operands),
            Intrinsic::Transpose => self.transpose(operands[0]),
            Intrinsic::Texture(dimension, lookup) => self.texture_function(dimension, lookup, operands),
        };
        value.map(Some)
    }
}

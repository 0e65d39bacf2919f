use serde::{Deserialize, Serialize};

use super::{Function, Handle, SamplerDimension, Type, Variable};

/// An expression of a [`Module`](super::Module).
pub type Expr = Handle<Expression>;

/// A pure computation and the type of its result.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Expression {
    pub kind: ExpressionKind,
    pub ty: Type,
}

/// What an expression computes. Its operands always come before it in the arena.
///
/// A *place*, which a statement can store to, is a `Variable` under any number of `Member`s and
/// `Index`es, and at most one `Swizzle`, outermost, that repeats no component.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub enum ExpressionKind {
    /// A known value, of any type that holds only numbers.
    Constant(Constant),
    /// The present value of a variable.
    Variable(Handle<Variable>),
    /// A field of a struct.
    Member {
        base: Expr,
        index: u32,
    },
    /// An array element, matrix row or vector component. `index` is an int scalar.
    /// Out of range, the result is some value, never a fault.
    Index {
        base: Expr,
        index: Expr,
    },
    /// Components of a vector, or copies of a scalar.
    Swizzle {
        base: Expr,
        pattern: Swizzle,
    },
    /// A vector from scalars and vectors of its own kind, a matrix from its rows, an array from
    /// its elements, or a struct from its fields.
    Compose(Vec<Expr>),
    /// A scalar in every component of a vector or full matrix.
    Splat(Expr),
    /// The same components as another type: a scalar or vector of the same length, converted by
    /// [`ScalarKind::convert`](super::ScalarKind::convert); or a full matrix cut down to a
    /// smaller or equal one.
    Convert(Expr),
    Unary {
        op: UnaryOp,
        operand: Expr,
    },
    /// Component by component, on operands of one type.
    Binary {
        op: BinaryOp,
        left: Expr,
        right: Expr,
    },
    /// `condition` is a bool scalar, and the others have any type; or all are vectors of one length.
    Select {
        condition: Expr,
        accept: Expr,
        reject: Expr,
    },
    Math {
        function: MathFunction,
        arguments: Vec<Expr>,
    },
    /// A texture read; always a `float4`.
    Sample(Box<Sample>),
    /// The result of a function that has no effect but its result.
    Call {
        function: Handle<Function>,
        arguments: Vec<Expr>,
    },
}

impl ExpressionKind {
    /// Calls `visit` with each direct operand, from left to right.
    #[inline]
    pub fn for_each_operand(&self, mut visit: impl FnMut(Expr)) {
        match self {
            Self::Constant(_) | Self::Variable(_) => {}
            Self::Member { base: only, .. }
            | Self::Swizzle { base: only, .. }
            | Self::Splat(only)
            | Self::Convert(only)
            | Self::Unary { operand: only, .. } => visit(*only),
            Self::Index { base: left, index: right } | Self::Binary { left, right, .. } => {
                [*left, *right].into_iter().for_each(visit);
            }
            Self::Select { condition, accept, reject } => {
                [*condition, *accept, *reject].into_iter().for_each(visit)
            }
            Self::Compose(list) | Self::Math { arguments: list, .. } | Self::Call { arguments: list, .. } => {
                list.iter().copied().for_each(visit);
            }
            Self::Sample(sample) => {
                visit(sample.sampler);
                sample.texture.into_iter().for_each(&mut visit);
                visit(sample.coordinates);
                match sample.level {
                    Level::Automatic => {}
                    Level::Bias(level) | Level::Exact(level) => visit(level),
                    Level::Gradient { x, y } => [x, y].into_iter().for_each(visit),
                }
            }
        }
    }

    /// Calls `visit` with each direct operand, from left to right, to replace it.
    #[inline]
    pub fn for_each_operand_mut(&mut self, mut visit: impl FnMut(&mut Expr)) {
        match self {
            Self::Constant(_) | Self::Variable(_) => {}
            Self::Member { base: only, .. }
            | Self::Swizzle { base: only, .. }
            | Self::Splat(only)
            | Self::Convert(only)
            | Self::Unary { operand: only, .. } => visit(only),
            Self::Index { base: left, index: right } | Self::Binary { left, right, .. } => {
                [left, right].into_iter().for_each(visit);
            }
            Self::Select { condition, accept, reject } => {
                [condition, accept, reject].into_iter().for_each(visit)
            }
            Self::Compose(list) | Self::Math { arguments: list, .. } | Self::Call { arguments: list, .. } => {
                list.iter_mut().for_each(visit);
            }
            Self::Sample(sample) => {
                visit(&mut sample.sampler);
                sample.texture.iter_mut().for_each(&mut visit);
                visit(&mut sample.coordinates);
                match &mut sample.level {
                    Level::Automatic => {}
                    Level::Bias(level) | Level::Exact(level) => visit(level),
                    Level::Gradient { x, y } => [x, y].into_iter().for_each(visit),
                }
            }
        }
    }
}

/// The numbers of a known value, in storage order. Bools are 0 or 1, and ints are whole.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "Vec<u64>", into = "Vec<u64>")]
pub enum Constant {
    /// The same in every component.
    All(f64),
    /// One for each component.
    Each(Box<[f64]>),
}

impl Constant {
    /// The shortest form of a list of numbers.
    pub fn from_slice(values: &[f64]) -> Self {
        match values {
            [] => Self::All(0.0),
            [first, rest @ ..] if rest.iter().all(|other| other.to_bits() == first.to_bits()) => {
                Self::All(*first)
            }
            _ => Self::Each(values.into()),
        }
    }

    /// One component.
    #[inline]
    pub fn get(&self, index: usize) -> f64 {
        match self {
            Self::All(value) => *value,
            Self::Each(values) => values[index],
        }
    }
}

// Stored as bits, since JSON has no infinity or NaN.
impl From<Constant> for Vec<u64> {
    fn from(constant: Constant) -> Self {
        match constant {
            Constant::All(value) => vec![value.to_bits()],
            Constant::Each(values) => values.iter().map(|value| value.to_bits()).collect(),
        }
    }
}

impl From<Vec<u64>> for Constant {
    fn from(bits: Vec<u64>) -> Self {
        Self::from_slice(&bits.into_iter().map(f64::from_bits).collect::<Vec<_>>())
    }
}

/// One to four component numbers, each from 0 (x) to 3 (w).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Swizzle {
    components: [u8; 4],
    len: u8,
}

impl Swizzle {
    /// The first four of the given components.
    #[inline]
    pub fn new(components: impl IntoIterator<Item = u8>) -> Self {
        // Gathered in a word, since reading one back from separately stored bytes stalls the processor.
        let (mut word, mut len) = (0, 0);
        for component in components.into_iter().take(4) {
            word |= u32::from(component & 3) << (8 * len);
            len += 1;
        }
        Self { components: word.to_le_bytes(), len }
    }

    /// Whether it leaves a vector of `len` components as it is.
    #[inline]
    pub(crate) fn is_identity(self, len: u8) -> bool {
        self.len == len
            && self.components
                == [[0; 4], [0; 4], [0, 1, 0, 0], [0, 1, 2, 0], [0, 1, 2, 3]][usize::from(len.min(4))]
    }

    /// The component numbers.
    #[inline]
    pub fn components(&self) -> &[u8] {
        &self.components[..self.len.into()]
    }

    /// Whether it picks one to four components, all from the first `len`.
    pub(super) fn fits(&self, len: u8) -> bool {
        (1..=4).contains(&self.len) && self.components().iter().all(|&component| component < len)
    }

    /// Whether no component comes twice, so that it can be stored to.
    pub fn is_mask(&self) -> bool {
        let seen = self.components().iter().fold(0u8, |seen, component| seen | 1 << component);
        seen.count_ones() == u32::from(self.len)
    }
}

/// An operation on each component of one operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum UnaryOp {
    /// Of an int or float scalar or vector, or a full matrix.
    Negate,
    /// Of a bool scalar or vector.
    Not,
}

/// An operation on each pair of components of two scalars or vectors. `Add`, `Subtract` and
/// `Multiply` take full matrices too. Arithmetic and ordering take ints or floats, never bools.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[allow(missing_docs)]
pub enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    /// Ints truncate toward zero, and give 0 for a divisor of 0. Of floats, 0 / 0 is 0; in a shader the passes
    /// see that the divisor is never 0.
    Divide,
    /// Has the sign of the left operand, and is 0 for a divisor of 0. In a shader the passes leave only that of ints.
    Remainder,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    Equal,
    NotEqual,
    /// Of bools.
    And,
    /// Of bools.
    Or,
    /// Of ints, like the four that follow. They run only on the CPU.
    BitAnd,
    BitOr,
    BitXor,
    ShiftLeft,
    ShiftRight,
}

impl BinaryOp {
    /// Whether the result is bool whatever the operands are.
    pub fn is_comparison(self) -> bool {
        use BinaryOp::*;
        matches!(self, Less | LessEqual | Greater | GreaterEqual | Equal | NotEqual)
    }

    /// Whether it works on the bits of ints.
    pub fn is_bitwise(self) -> bool {
        use BinaryOp::*;
        matches!(self, BitAnd | BitOr | BitXor | ShiftLeft | ShiftRight)
    }
}

/// A built-in function, with HLSL's arguments in HLSL's order.
///
/// Unless it says otherwise, all arguments are float scalars or vectors of one type, and so is the
/// result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[allow(missing_docs)]
pub enum MathFunction {
    /// Also of ints, like `Sign`, `Min`, `Max` and `Clamp`.
    Abs,
    Sign,
    Min,
    Max,
    /// `min(max(x, low), high)`, even where `low > high`.
    Clamp,
    Saturate,
    Floor,
    Ceil,
    /// `floor(x + 0.5)`.
    Round,
    Trunc,
    /// `x - floor(x)`.
    Frac,
    Lerp,
    Step,
    /// Also where the first edge lies above the second.
    SmoothStep,
    /// Its argument, but the reciprocal of [`HUGE`](Self::HUGE) for 0. A card's `rcp` needs nothing of the kind.
    NonZero,
    /// Ignores the sign, like `Rsqrt`.
    Sqrt,
    /// At 0 it is `HUGE`.
    Rsqrt,
    /// Ignores the sign of the base. 0 to the power 0 is 1, and to a lower one 2 to the power 126.
    Pow,
    Exp,
    Exp2,
    /// Ignores the sign, like `Log2`. At 0 it is minus `HUGE`.
    Log,
    Log2,
    Sin,
    Cos,
    Tan,
    /// Holds its argument within -1 and 1, like `Acos`.
    Asin,
    Acos,
    Atan,
    Atan2,
    Sinh,
    Cosh,
    Tanh,
    Degrees,
    Radians,
    /// Gives a scalar, like `Length` and `Distance`.
    Dot,
    Length,
    Distance,
    /// Of two `float3`s.
    Cross,
    /// A zero vector stays zero.
    Normalize,
    Reflect,
    /// The third argument is a scalar.
    Refract,
    FaceForward,
    /// A `float4` from three scalars. Specular is 0 unless both dot products are positive, and the
    /// exponent is held within 128 either way.
    Lit,
    /// A bool scalar from a bool vector, like `All`.
    Any,
    All,
    /// Bools from floats, like `IsInfinite`.
    IsNan,
    IsInfinite,
    /// The product of a row vector or full matrix with a full matrix, or of a full matrix with a
    /// column vector. The inner sizes are equal.
    MatrixProduct,
    /// Of a full matrix.
    Transpose,
    /// Of a square full matrix.
    Determinant,
    /// Only in pixel shaders, like `Ddy` and `Fwidth`.
    Ddx,
    /// Positive for a value that grows down the screen.
    Ddy,
    Fwidth,
    /// Perlin noise from -1 to 1, a scalar. In a shader, its argument is the same for the whole draw.
    Noise,
}

impl MathFunction {
    /// Stands for infinity, which on Direct3D 9's cards gives 0 when it is multiplied by 0. Its square is finite.
    pub const HUGE: f64 = 1e18;
    /// `Pow` gives at most 2 to this power, so that 0 times it is 0.
    #[doc(hidden)]
    pub const MAX_POW_EXPONENT: f64 = 126.0;
    /// `Lit` holds its exponent within this, either way.
    pub const MAX_LIT_EXPONENT: f64 = 128.0;
}

/// A texture read.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Sample {
    /// In a [`Program`](super::Program), always a variable in [`Space::Sampler`](super::Space).
    pub sampler: Expr,
    /// The texture of `texture.Sample(sampler, ..)`. Never in a `Program`, where the sampler's
    /// entry names it.
    pub texture: Option<Expr>,
    /// What the coordinates address. `None` in ps_1_x, which reads whatever kind of texture is bound.
    pub dimension: Option<SamplerDimension>,
    /// Floats: at least as many as the dimension takes, and four if projected or of no dimension.
    /// A depth texture compares with the third, or with 0 if there are two.
    pub coordinates: Expr,
    /// Whether the coordinates are first divided by the fourth.
    pub projected: bool,
    /// How the mip level is chosen.
    pub level: Level,
}

/// How a texture read chooses its mip level.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub enum Level {
    /// From the screen-space derivatives of the coordinates.
    Automatic,
    /// As `Automatic`, plus a float scalar.
    Bias(Expr),
    /// A float scalar.
    Exact(Expr),
    /// From these derivatives, each as long as the dimension takes.
    Gradient { x: Expr, y: Expr },
}

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Name;

/// How a number behaves. Shader models 1 to 3 have only these three.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum ScalarKind {
    /// 0 or 1.
    Bool,
    /// A signed whole number.
    Int,
    /// Floating point.
    Float,
}

/// The type of one component, as it was declared, in order of promotion.
///
/// The differences within a [`ScalarKind`] only choose among overloads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Scalar {
    /// `bool`.
    Bool,
    /// `int`.
    Int,
    /// `uint`.
    Uint,
    /// `half`.
    Half,
    /// `float`.
    Float,
    /// `double`.
    Double,
}

impl Scalar {
    /// How it behaves.
    #[inline]
    pub const fn kind(self) -> ScalarKind {
        match self {
            Self::Bool => ScalarKind::Bool,
            Self::Int | Self::Uint => ScalarKind::Int,
            Self::Half | Self::Float | Self::Double => ScalarKind::Float,
        }
    }
}

impl ScalarKind {
    /// The value that a cast to this kind gives: ints truncate toward zero.
    #[doc(hidden)]
    pub fn convert(self, value: f64) -> f64 {
        match self {
            Self::Bool => f64::from(u8::from(value != 0.0)),
            // Adding zero turns the -0 of a small negative value into 0.
            Self::Int => value.trunc() + 0.0,
            Self::Float => value,
        }
    }

    /// The 32 bits in which a parameter of this kind stores a value.
    pub fn to_bits(self, value: f64) -> u32 {
        match self {
            Self::Bool => u32::from(value != 0.0),
            // Through i64, so that both -1 and 0xFFFFFFFF give all ones.
            Self::Int => value as i64 as u32,
            Self::Float => (value as f32).to_bits(),
        }
    }

    /// The value of 32 bits that a parameter of this kind stores.
    pub fn from_bits(self, bits: u32) -> f64 {
        match self {
            Self::Bool => f64::from(u8::from(bits != 0)),
            Self::Int => f64::from(bits as i32),
            Self::Float => f64::from(f32::from_bits(bits)),
        }
    }
}

/// How the components of a number are arranged. Every size is from 1 to 4.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Shape {
    /// One component.
    Scalar,
    /// A row of components. A vector of one computes as a scalar does.
    Vector(u8),
    /// Rows of equal length.
    Matrix {
        /// The 4 of `float4x3`.
        rows: u8,
        /// The 3 of `float4x3`.
        columns: u8,
    },
}

impl Shape {
    /// A scalar for 1, otherwise a vector.
    #[inline]
    pub(crate) const fn row(len: u8) -> Self {
        if len == 1 { Self::Scalar } else { Self::Vector(len) }
    }

    /// 1 unless it is a matrix.
    #[inline]
    pub const fn rows(self) -> u8 {
        match self {
            Self::Matrix { rows, .. } => rows,
            _ => 1,
        }
    }

    /// The length of a row.
    #[inline]
    pub const fn columns(self) -> u8 {
        match self {
            Self::Scalar => 1,
            Self::Vector(columns) | Self::Matrix { columns, .. } => columns,
        }
    }

    /// Rows times columns.
    pub const fn components(self) -> u8 {
        self.rows() * self.columns()
    }

    /// Whether it is a matrix, of any size.
    #[inline]
    pub const fn is_matrix(self) -> bool {
        matches!(self, Self::Matrix { .. })
    }
}

/// A scalar, vector or matrix type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Numeric {
    /// The type of each component.
    pub scalar: Scalar,
    /// Their arrangement.
    pub shape: Shape,
}

impl Numeric {
    /// `bool`.
    #[doc(hidden)]
    pub const BOOL: Self = Self::row(Scalar::Bool, 1);
    /// `int`.
    #[doc(hidden)]
    pub const INT: Self = Self::row(Scalar::Int, 1);
    /// `float`.
    #[doc(hidden)]
    pub const FLOAT: Self = Self::row(Scalar::Float, 1);
    /// `float4`.
    #[doc(hidden)]
    pub const FLOAT4: Self = Self::row(Scalar::Float, 4);

    /// A scalar for a length of 1, otherwise a vector.
    #[inline]
    #[doc(hidden)]
    pub const fn row(scalar: Scalar, len: u8) -> Self {
        Self { scalar, shape: Shape::row(len) }
    }

    /// `float`, `float2`, `float3` or `float4`.
    #[inline]
    #[doc(hidden)]
    pub const fn floats(len: u8) -> Self {
        Self::row(Scalar::Float, len)
    }

    /// The same shape of another scalar.
    #[inline]
    pub(crate) const fn with_scalar(self, scalar: Scalar) -> Self {
        Self { scalar, ..self }
    }

    /// Another shape of the same scalar.
    #[inline]
    #[doc(hidden)]
    pub const fn with_shape(self, shape: Shape) -> Self {
        Self { shape, ..self }
    }

    /// How its components behave.
    #[inline]
    pub const fn kind(self) -> ScalarKind {
        self.scalar.kind()
    }

    /// Whether it is a float matrix of at least 2 by 2: the only kind that arithmetic takes whole.
    /// Any other matrix is only stored, composed from rows and indexed.
    #[inline]
    #[doc(hidden)]
    pub fn is_full_matrix(self) -> bool {
        self.kind() == ScalarKind::Float && self.shape.rows() > 1 && self.shape.columns() > 1
    }
}

/// Whether a register holds a column or a row of a matrix.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Majority {
    /// `column_major`.
    #[default]
    Column,
    /// `row_major`.
    Row,
}

/// The kind of texture that a sampler reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum SamplerDimension {
    /// Only in declarations and constant tables: Direct3D 9 reads a 1D texture as a 2D one.
    D1,
    /// A flat texture.
    D2,
    /// A volume.
    D3,
    /// Six faces.
    Cube,
}

impl SamplerDimension {
    /// Direct3D 9 has no 1D textures: they are 2D ones, one row high.
    pub(crate) fn as_stored(self) -> Self {
        if self == Self::D1 { Self::D2 } else { self }
    }
}

/// A type that holds no numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Object {
    /// `string`.
    String,
    /// `texture2D` and its kin; `None` for plain `texture`.
    Texture(Option<SamplerDimension>),
    /// `sampler2D` and its kin; `None` for plain `sampler`.
    Sampler(Option<SamplerDimension>),
    /// `vertexshader`.
    VertexShader,
    /// `pixelshader`.
    PixelShader,
}

/// A list of values of one type.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ArrayType {
    /// The type of each; an array itself where there are several dimensions.
    pub element: Type,
    /// At least 1.
    pub len: u32,
}

/// A field of a struct.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Member {
    /// Its name.
    pub name: Name,
    /// Its type.
    pub ty: Type,
    /// What follows the colon, as it was written.
    pub semantic: Option<Name>,
    /// Of the matrices that `ty` holds directly or as array elements.
    pub majority: Majority,
}

/// Named fields.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StructType {
    /// `None` for an anonymous struct, or one read from a compiled effect.
    pub name: Option<Name>,
    /// In declaration order.
    pub members: Vec<Member>,
}

/// The type of a value. Cloning one is cheap.
///
/// ```
/// use fx_parser::ir::{Majority, RegisterSet, Shape};
/// # use fx_parser::{CompileOptions, compile};
///
/// let effect = compile(b"float4x3 Bones[20];", "skin.fx", &CompileOptions::new())?.into_effect();
/// let ty = &effect.parameters.as_slice()[0].ty;
/// assert_eq!(ty.to_string(), "float4x3[20]");
/// assert_eq!(ty.innermost().numeric().unwrap().shape, Shape::Matrix { rows: 4, columns: 3 });
/// assert_eq!((ty.components(), ty.register_count(Majority::Column, RegisterSet::Float)), (240, 60));
/// # Ok::<(), fx_parser::Diagnostics>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Type {
    /// A scalar, vector or matrix.
    Numeric(Numeric),
    /// An array.
    Array(Arc<ArrayType>),
    /// A struct.
    Struct(Arc<StructType>),
    /// A string, texture, sampler or shader.
    Object(Object),
}

impl Type {
    /// An array type.
    #[doc(hidden)]
    pub fn array(element: impl Into<Type>, len: u32) -> Self {
        Self::Array(Arc::new(ArrayType { element: element.into(), len }))
    }

    /// A struct type.
    #[doc(hidden)]
    pub fn structure(name: Option<Name>, members: Vec<Member>) -> Self {
        Self::Struct(Arc::new(StructType { name, members }))
    }

    /// The type, if it is a scalar, vector or matrix.
    #[inline]
    pub fn numeric(&self) -> Option<Numeric> {
        match self {
            Self::Numeric(numeric) => Some(*numeric),
            _ => None,
        }
    }

    /// The type within all array dimensions.
    pub fn innermost(&self) -> &Type {
        match self {
            Self::Array(array) => array.element.innermost(),
            other => other,
        }
    }

    /// How many numbers it holds.
    #[inline]
    pub fn components(&self) -> usize {
        let of_leaf = |leaf: &Self| leaf.numeric().map_or(0, |numeric| numeric.shape.components().into());
        if let Self::Numeric(_) = self { of_leaf(self) } else { self.sum(&of_leaf) }
    }

    /// How many fields and array dimensions one looks through to find its size.
    pub(crate) fn field_count(&self) -> usize {
        match self {
            Self::Array(array) => 1 + array.element.field_count(),
            _ => self.members().iter().map(|member| 1 + member.ty.field_count()).sum(),
        }
    }

    /// How many strings, textures, samplers and shaders it holds.
    #[inline]
    pub fn objects(&self) -> usize {
        self.sum(&|leaf| usize::from(matches!(leaf, Self::Object(_))))
    }

    #[inline]
    fn sum(&self, measure: &impl Fn(&Type) -> usize) -> usize {
        if matches!(self, Self::Array(_) | Self::Struct(_)) {
            self.sum_of_parts(measure)
        } else {
            measure(self)
        }
    }

    #[inline(never)]
    fn sum_of_parts(&self, measure: &impl Fn(&Type) -> usize) -> usize {
        match self {
            Self::Array(array) => array.element.sum(measure).saturating_mul(array.len as usize),
            _ => self.members().iter().fold(0, |total, member| total.saturating_add(member.ty.sum(measure))),
        }
    }

    /// Calls `visit` with each scalar, vector, matrix and object inside, in storage order.
    pub(crate) fn for_each_leaf(&self, visit: &mut impl FnMut(&Type)) {
        match self {
            Self::Array(array) => (0..array.len).for_each(|_| array.element.for_each_leaf(visit)),
            Self::Struct(fields) => fields.members.iter().for_each(|member| member.ty.for_each_leaf(visit)),
            leaf => visit(leaf),
        }
    }

    /// The kind of each number inside, in storage order.
    pub fn component_kinds(&self) -> Vec<ScalarKind> {
        let mut kinds = Vec::with_capacity(self.components());
        self.for_each_leaf(&mut |leaf| {
            if let Self::Numeric(numeric) = leaf {
                kinds.extend(std::iter::repeat_n(numeric.kind(), numeric.shape.components().into()));
            }
        });
        kinds
    }

    /// What indexing gives (an element, a row or a component), and how many of those there are.
    #[doc(hidden)]
    pub fn indexed(&self) -> Option<(Type, u32)> {
        match self {
            Self::Array(array) => Some((array.element.clone(), array.len)),
            &Self::Numeric(Numeric { scalar, shape }) => match shape {
                Shape::Scalar => None,
                Shape::Vector(len) => Some((Numeric::row(scalar, 1).into(), len.into())),
                Shape::Matrix { rows, columns } => {
                    Some((Numeric { scalar, shape: Shape::Vector(columns) }.into(), rows.into()))
                }
            },
            _ => None,
        }
    }

    /// The fields, or none if it is no struct.
    pub fn members(&self) -> &[Member] {
        match self {
            Self::Struct(fields) => &fields.members,
            _ => &[],
        }
    }

    /// How many numbers lie before a field.
    #[doc(hidden)]
    pub fn member_offset(&self, index: usize) -> usize {
        self.members()[..index].iter().map(|member| member.ty.components()).sum()
    }
}

impl From<Numeric> for Type {
    #[inline]
    fn from(numeric: Numeric) -> Self {
        Self::Numeric(numeric)
    }
}

impl From<Object> for Type {
    #[inline]
    fn from(object: Object) -> Self {
        Self::Object(object)
    }
}

impl fmt::Display for Numeric {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.scalar {
            Scalar::Bool => "bool",
            Scalar::Int => "int",
            Scalar::Uint => "uint",
            Scalar::Half => "half",
            Scalar::Float => "float",
            Scalar::Double => "double",
        })?;
        match self.shape {
            Shape::Scalar => Ok(()),
            Shape::Vector(len) => write!(f, "{len}"),
            Shape::Matrix { rows, columns } => write!(f, "{rows}x{columns}"),
        }
    }
}

impl fmt::Display for Object {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, dimension) = match *self {
            Self::String => ("string", None),
            Self::Texture(dimension) => ("texture", dimension),
            Self::Sampler(dimension) => ("sampler", dimension),
            Self::VertexShader => ("vertexshader", None),
            Self::PixelShader => ("pixelshader", None),
        };
        let suffix = match dimension {
            None => "",
            Some(SamplerDimension::D1) => "1D",
            Some(SamplerDimension::D2) => "2D",
            Some(SamplerDimension::D3) => "3D",
            Some(SamplerDimension::Cube) => "CUBE",
        };
        write!(f, "{name}{suffix}")
    }
}

/// As HLSL spells it.
impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Numeric(numeric) => numeric.fmt(f),
            Self::Object(object) => object.fmt(f),
            Self::Struct(fields) => f.write_str(fields.name.as_deref().unwrap_or("struct")),
            Self::Array(_) => {
                self.innermost().fmt(f)?;
                let mut ty = self;
                while let Self::Array(array) = ty {
                    write!(f, "[{}]", array.len)?;
                    ty = &array.element;
                }
                Ok(())
            }
        }
    }
}

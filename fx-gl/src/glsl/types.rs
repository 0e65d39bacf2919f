//! Types, and constants of them.

use std::hash::BuildHasher;

use fx_parser::ir::{Constant, Name, Numeric, ScalarKind, Type};
use rustc_hash::FxBuildHasher;

use super::namer::Namer;
use super::text::append;
use super::writer::{Writer, put};

/// The only field of the struct around an inner array; GLSL 3.30 has no arrays of arrays.
pub(crate) const ITEMS: &str = "items";

/// The length of a line of a struct's definition.
const USUAL_LINE: usize = 32;

/// A GLSL struct: the author's, or one around an inner array.
pub(super) struct Aggregate {
    ty: Type,
    name: Name,
    fields: Vec<Name>,
}

/// A hash of a type that is quick however large the type is, and so is the same for some that differ.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Outline(u64);

impl Outline {
    fn of(ty: &Type) -> Self {
        let name = if let Type::Struct(fields) = ty.innermost() { fields.name.as_ref() } else { None };
        let (len, members) = (ty.indexed().map(|(_, len)| len), ty.innermost().members());
        Self(FxBuildHasher.hash_one((name, len, members.last().map(|last| &last.name))))
    }
}

/// The type of a scalar or vector.
#[inline]
pub(super) fn row_name(kind: ScalarKind, len: u8) -> &'static str {
    let names = match kind {
        ScalarKind::Bool => ["bool", "bvec2", "bvec3", "bvec4"],
        ScalarKind::Int => ["int", "ivec2", "ivec3", "ivec4"],
        ScalarKind::Float => ["float", "vec2", "vec3", "vec4"],
    };
    names[usize::from(len) - 1]
}

pub(super) fn matrix_name(columns: u8, rows: u8) -> &'static str {
    let names = [["mat2", "mat2x3", "mat2x4"], ["mat3x2", "mat3", "mat3x4"], ["mat4x2", "mat4x3", "mat4"]];
    names[usize::from(columns) - 2][usize::from(rows) - 2]
}

/// Whether GLSL holds it in an array, as it does the rows of a matrix that is not full.
#[inline]
pub(crate) fn is_array(ty: &Type) -> bool {
    match ty {
        Type::Array(_) => true,
        Type::Numeric(numeric) => numeric.shape.is_matrix() && !numeric.is_full_matrix(),
        _ => false,
    }
}

/// Whether GLSL holds it in a scalar.
#[inline]
pub(super) fn is_scalar(ty: &Type) -> bool {
    ty.numeric().is_some_and(|numeric| !numeric.shape.is_matrix() && numeric.shape.columns() == 1)
}

/// The type of a scalar, a vector or a full matrix, or of a row of any other matrix.
#[inline]
pub(crate) fn numeric_name(numeric: Numeric) -> &'static str {
    match numeric.is_full_matrix() {
        true => matrix_name(numeric.shape.rows(), numeric.shape.columns()),
        false => row_name(numeric.kind(), numeric.shape.columns()),
    }
}

/// What GLSL calls the fields of a struct.
pub(crate) fn field_names(ty: &Type) -> Vec<Name> {
    let mut namer = Namer::with_capacity(ty.members().len());
    ty.members().iter().map(|member| namer.global(&member.name)).collect()
}

impl Writer<'_> {
    pub fn type_name(&mut self, ty: &Type) {
        self.element_name(ty);
        self.dimension(ty);
    }

    pub fn declaration(&mut self, ty: &Type, name: &str) {
        self.element_name(ty);
        self.push(" ");
        self.push(name);
        self.dimension(ty);
    }

    #[inline]
    fn dimension(&mut self, ty: &Type) {
        if is_array(ty)
            && let Some((_, len)) = ty.indexed()
        {
            append!(self.out, "[", len, "]");
        }
    }

    /// The type without its outermost dimension.
    fn element_name(&mut self, ty: &Type) {
        match ty {
            &Type::Numeric(numeric) => self.push(numeric_name(numeric)),
            Type::Array(array) if is_array(&array.element) => self.aggregate_name(&array.element),
            Type::Array(array) => self.element_name(&array.element),
            Type::Struct(_) => self.aggregate_name(ty),
            // An object in a struct only keeps its place: samplers are read through their registers.
            Type::Object(_) => self.push("bool"),
        }
    }

    fn aggregate_name(&mut self, ty: &Type) {
        let index = self.aggregate(ty);
        self.out.push_str(&self.aggregates[index].name);
    }

    pub fn field_name(&mut self, ty: &Type, field: usize) {
        let index = self.aggregate(ty);
        self.out.push_str(&self.aggregates[index].fields[field]);
    }

    /// Finds the struct for a type, defining it at first use.
    fn aggregate(&mut self, ty: &Type) -> usize {
        let outline = Outline::of(ty);
        let mut alike = self.outlines.get(&outline).into_iter().flatten();
        if let Some(&index) = alike.find(|&&index| self.aggregates[index].ty == *ty) {
            return index;
        }
        let wanted = match ty {
            Type::Struct(fields) => fields.name.clone().unwrap_or_else(|| "Struct".into()),
            _ => "Array".into(),
        };
        let name = self.namer.global(&wanted);
        let fields = field_names(ty);

        let room = String::with_capacity(USUAL_LINE * (1 + fields.len()));
        let interrupted = std::mem::replace(&mut self.out, room);
        append!(self.out, "\nstruct ", &*name, " {\n");
        match ty {
            Type::Struct(_) if fields.is_empty() => self.field(&Numeric::BOOL.into(), "unused"),
            Type::Struct(_) => {
                ty.members().iter().zip(&fields).for_each(|(member, name)| self.field(&member.ty, name))
            }
            _ => self.field(ty, ITEMS),
        }
        self.push("};\n");
        self.definitions += &std::mem::replace(&mut self.out, interrupted);
        self.outlines.entry(outline).or_default().push(self.aggregates.len());
        self.aggregates.push(Aggregate { ty: ty.clone(), name, fields });
        self.aggregates.len() - 1
    }

    fn field(&mut self, ty: &Type, name: &str) {
        self.push("    ");
        self.declaration(ty, name);
        self.push(";\n");
    }

    /// Builds an array, matrix or struct. `part` writes the element, row or field at a position.
    pub fn construct(&mut self, ty: &Type, mut part: impl FnMut(&mut Self, u32, &Type)) {
        self.type_name(ty);
        self.push("(");
        match ty.indexed() {
            Some((element, len)) if is_array(&element) => self.list(0..len, |writer, position| {
                writer.aggregate_name(&element);
                writer.push("(");
                part(writer, position, &element);
                writer.push(")");
            }),
            Some((element, len)) => self.list(0..len, |writer, position| part(writer, position, &element)),
            None if ty.members().is_empty() => self.push("false"),
            None => self.list((0..).zip(ty.members()), |writer, (position, member)| {
                part(writer, position, &member.ty)
            }),
        }
        self.push(")");
    }

    pub fn zero(&mut self, ty: &Type) {
        self.constant(ty, &Constant::All(0.0));
    }

    pub fn constant(&mut self, ty: &Type, constant: &Constant) {
        self.constant_from(ty, constant, &mut 0);
    }

    fn constant_from(&mut self, ty: &Type, constant: &Constant, next: &mut usize) {
        match ty {
            Type::Numeric(numeric) if !numeric.shape.is_matrix() => {
                let (kind, len) = (numeric.kind(), numeric.shape.columns());
                let values = (*next..*next + usize::from(len)).map(|index| constant.get(index));
                let first = constant.get(*next);
                *next += usize::from(len);
                if len == 1 {
                    return self.literal(kind, first);
                }
                let written = if values.clone().all(|value| value == first) { 1 } else { len.into() };
                self.push(row_name(kind, len));
                self.push("(");
                self.list(values.take(written), |writer, value| writer.literal(kind, value));
                self.push(")");
            }
            Type::Numeric(numeric) if numeric.is_full_matrix() && *constant == Constant::All(0.0) => {
                self.type_name(ty);
                self.push("(0.0)");
            }
            _ => self.construct(ty, |writer, _, part| writer.constant_from(part, constant, next)),
        }
    }

    pub fn literal(&mut self, kind: ScalarKind, value: f64) {
        match kind {
            ScalarKind::Bool => self.push(if value == 0.0 { "false" } else { "true" }),
            ScalarKind::Int => match kind.to_bits(value).cast_signed() {
                i32::MIN => self.push("(-2147483647 - 1)"),
                value => put!(self.out, "{value}"),
            },
            ScalarKind::Float if value.is_nan() => self.push("uintBitsToFloat(0x7FC00000u)"),
            ScalarKind::Float => append!(self.out, (value as f32).clamp(f32::MIN, f32::MAX)),
        }
    }
}

//! Values, which split into numbers for the program and objects for the linker.

use super::Result;
use super::object::Resource;
use crate::front::link::LinkErrorCause;
use crate::ir::{Expr, Member, Type};

/// What an expression of the unit becomes. Only structs, and arrays of them, can have both halves.
#[derive(Clone)]
pub(super) struct Value {
    pub numbers: Option<Expr>,
    pub objects: Option<Resource>,
}

impl From<Expr> for Value {
    fn from(numbers: Expr) -> Self {
        Self { numbers: Some(numbers), objects: None }
    }
}

impl Value {
    pub fn number(&self, at: Expr) -> Result<Expr> {
        self.numbers.ok_or_else(|| LinkErrorCause::ObjectAmongNumbers.at(at))
    }

    pub fn object(&self) -> Resource {
        self.objects.clone().unwrap_or(Resource::Unset)
    }
}

#[inline]
pub(super) fn has_objects(ty: &Type) -> bool {
    !matches!(ty, Type::Numeric(_)) && ty.objects() > 0
}

/// Whether anything of it reaches the program. An empty struct does.
#[inline]
pub(super) fn has_numbers(ty: &Type) -> bool {
    matches!(ty, Type::Numeric(_)) || holds_numbers(ty)
}

fn holds_numbers(ty: &Type) -> bool {
    match ty.innermost() {
        Type::Object(_) => false,
        Type::Struct(fields) => {
            fields.members.is_empty() || fields.members.iter().any(|member| has_numbers(&member.ty))
        }
        _ => true,
    }
}

/// The type without its objects.
#[inline]
pub(super) fn numbers_of(ty: &Type) -> Type {
    if has_objects(ty) { without_objects(ty) } else { ty.clone() }
}

fn without_objects(ty: &Type) -> Type {
    match ty {
        Type::Array(array) => Type::array(numbers_of(&array.element), array.len),
        Type::Struct(fields) => {
            let kept = fields.members.iter().filter(|member| has_numbers(&member.ty));
            let kept = kept.map(|member| Member { ty: numbers_of(&member.ty), ..member.clone() });
            Type::structure(fields.name.clone(), kept.collect())
        }
        _ => ty.clone(),
    }
}

/// Where a field lies in [`numbers_of`] its struct.
pub(super) fn field_among_numbers(ty: &Type, index: u32) -> u32 {
    ty.members()[..index as usize].iter().filter(|member| has_numbers(&member.ty)).count() as u32
}

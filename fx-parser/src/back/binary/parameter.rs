//! The types and first values of parameters and annotations.

use super::Result;
use super::bytes::{Bytes, number_of, terminated};
use super::effect::Writer;
use crate::binary::directory::Owner;
use crate::binary::format::{BaseType, Class};
use crate::files::text::raw::raw_bytes;
use crate::ir::{Majority, Name, ObjectValue, Parameter, Scalar, ScalarKind, Shape, Type};

/// The numbers of the type and the class of what lies within all array dimensions.
pub(super) fn type_and_class(ty: &Type, majority: Majority) -> [u32; 2] {
    let (base, class) = match *ty.innermost() {
        Type::Numeric(numeric) => (
            number_type(numeric.kind()),
            match (numeric.shape, majority) {
                (Shape::Scalar, _) => Class::Scalar,
                (Shape::Vector(_), _) => Class::Vector,
                (Shape::Matrix { .. }, Majority::Row) => Class::MatrixRows,
                (Shape::Matrix { .. }, Majority::Column) => Class::MatrixColumns,
            },
        ),
        Type::Object(object) => (BaseType::Object(object), Class::Object),
        _ => (BaseType::Void, Class::Struct),
    };
    [number_of(&BaseType::ALL, base), number_of(&Class::ALL, class)]
}

pub(super) fn number_type(kind: ScalarKind) -> BaseType {
    BaseType::Number(match kind {
        ScalarKind::Bool => Scalar::Bool,
        ScalarKind::Int => Scalar::Int,
        ScalarKind::Float => Scalar::Float,
    })
}

/// The product of an array's dimensions, which is all that a binary keeps of them.
pub(super) fn elements(ty: &Type) -> Option<u32> {
    let Type::Array(array) = ty else { return None };
    Some(array.len.saturating_mul(elements(&array.element).unwrap_or(1)))
}

impl Writer<'_> {
    /// The offsets of its type and its value. `index` is `None` for an annotation.
    pub fn declare(&mut self, parameter: &Parameter, index: Option<u32>) -> Result<[u32; 2]> {
        let (mut ty, mut value) = (Bytes::default(), Bytes::default());
        self.member(&parameter.name, parameter.semantic.as_ref(), &parameter.ty, &mut ty);

        let mut numbers = parameter.value.numbers.iter().copied();
        let mut objects = (0..).zip(&parameter.value.objects);
        let mut outcome = Ok(());
        parameter.ty.for_each_leaf(&mut |leaf| {
            if outcome.is_ok()
                && let Type::Object(_) = leaf
                && let Some((element, object)) = objects.next()
            {
                let owner = index.map(|parameter| Owner::Sampler { parameter, element });
                outcome = self.object(object, owner, &mut value);
            }
            value.words(numbers.by_ref().take(leaf.components()));
        });
        outcome?;
        let offsets = [self.data.append(&ty), self.data.append(&value)];
        self.check_size().map(|()| offsets)
    }

    fn member(&mut self, name: &Name, semantic: Option<&Name>, ty: &Type, record: &mut Bytes) {
        // Only constant tables say how a matrix lies.
        record.words(type_and_class(ty, Majority::Row));
        record.words([self.name(Some(name)), self.name(semantic), elements(ty).unwrap_or(0)]);
        match ty.innermost() {
            Type::Numeric(numeric) => {
                let sizes = match numeric.shape {
                    Shape::Matrix { rows, columns } => [rows, columns],
                    row => [row.columns(), 1],
                };
                record.words(sizes.map(u32::from));
            }
            Type::Struct(fields) => {
                record.words([fields.members.len() as u32]);
                for member in &fields.members {
                    self.member(&member.name, member.semantic.as_ref(), &member.ty, record);
                }
            }
            _ => {}
        }
    }

    fn object(&mut self, object: &ObjectValue, owner: Option<Owner>, value: &mut Bytes) -> Result<()> {
        let number = match object {
            ObjectValue::String(text) if self.raw_text => {
                self.add_object(&[raw_bytes(text), vec![0]].concat())?
            }
            ObjectValue::String(text) => self.add_object(&terminated(text))?,
            ObjectValue::Texture => self.add_object(&[])?,
            ObjectValue::Shader(shader) => {
                self.blocks += 1;
                let code = shader.map(|shader| self.code(shader)).transpose()?;
                self.add_object(code.unwrap_or_default())?
            }
            ObjectValue::Sampler(states) => {
                self.blocks += 1;
                value.words([states.len() as u32]);
                return self.states(owner, states, value);
            }
        };
        value.words([number]);
        Ok(())
    }
}

//! The types and first values of parameters and annotations.

use std::sync::Arc;

use nom::bytes::complete::take;

use super::effect::Reader;
use crate::binary::directory::{Declaration, Owner, state};
use crate::binary::format::{BaseType, Class};
use crate::binary::read::{Fault, Result, check_depth, list, next, numbered, seek, word, words};
use crate::ir::{
    Handle, Majority, Member, Numeric, Object, ObjectValue, Parameter, ScalarKind, StructType, Type, Value,
};

/// What a type, or a field of one, counts as against the budget.
const TYPE_BYTES: usize = 64;
/// The same for a string, texture, sampler or shader.
const OBJECT_BYTES: usize = 32;

impl<'a> Reader<'a> {
    /// A parameter with no value yet.
    pub fn declare(&self, record: Declaration<'a>) -> Result<Parameter> {
        let Member { name, ty, semantic, majority } =
            self.member(&mut seek(self.data, record.ty, record.at)?, 0)?;
        let (value, annotations) = (Value::default(), Vec::new());
        Ok(Parameter { name, semantic, ty, majority, shared: false, value, annotations })
    }

    fn member(&self, input: &mut &'a [u8], depth: usize) -> Result<Member> {
        let at = *input;
        check_depth(depth, at)?;
        self.budget.spend(TYPE_BYTES, at)?;
        let [base, class, name, semantic, elements] = next(input, words)?;
        let class = numbered(&Class::ALL, class, at, "parameter class")?;
        let ty = match (class, numbered(&BaseType::ALL, base, at, "parameter type")?) {
            (Class::Struct, _) => {
                let members = (0..next(input, word)?).map(|_| self.member(input, depth + 1));
                Type::Struct(Arc::new(StructType { name: None, members: members.collect::<Result<_>>()? }))
            }
            (Class::Object, BaseType::Object(object)) => object.into(),
            (_, BaseType::Number(scalar)) => {
                let [rows, columns] = match next(input, words)? {
                    [columns, rows] if class == Class::Vector => [rows, columns],
                    sizes => sizes,
                };
                let misshapen = || Fault::new(at, format!("no such type has {rows} by {columns} numbers"));
                Numeric { scalar, shape: class.shape(rows, columns).ok_or_else(misshapen)? }.into()
            }
            _ => return Err(Fault::new(at, "a parameter's type does not suit its class")),
        };
        Ok(Member {
            name: self.name(name, at)?.unwrap_or_default(),
            ty: if elements == 0 { ty } else { Type::array(ty, elements) },
            semantic: self.name(semantic, at)?,
            // The class is always that of rows. Only constant tables say how a matrix lies.
            majority: Majority::default(),
        })
    }

    /// `parameter` is `None` for an annotation.
    pub fn value(
        &mut self,
        record: Declaration<'a>,
        ty: &Type,
        parameter: Option<Handle<Parameter>>,
    ) -> Result<Value> {
        let mut value = Value::default();
        self.part(&mut seek(self.data, record.value, record.at)?, ty, parameter, &mut value)?;
        Ok(value)
    }

    fn part(
        &mut self,
        input: &mut &'a [u8],
        ty: &Type,
        parameter: Option<Handle<Parameter>>,
        value: &mut Value,
    ) -> Result<()> {
        self.budget.spend(4, input)?;
        match (ty.innermost(), ty) {
            (Type::Numeric(numeric), _) => {
                let bytes = next(input, take(ty.components().saturating_mul(4)))?;
                self.budget.spend(bytes.len(), bytes)?;
                let numbers = bytes.as_chunks().0.iter().map(|&bytes| u32::from_le_bytes(bytes));
                match numeric.kind() {
                    ScalarKind::Bool => value.numbers.extend(numbers.map(|bits| u32::from(bits != 0))),
                    _ => value.numbers.extend(numbers),
                }
            }
            (_, Type::Array(array)) => {
                (0..array.len).try_for_each(|_| self.part(input, &array.element, parameter, value))?;
            }
            (_, &Type::Object(object)) => {
                let element = value.objects.len() as u32;
                let owner =
                    parameter.map(|handle| Owner::Sampler { parameter: handle.index() as u32, element });
                value.objects.push(self.object(input, object, owner)?);
            }
            _ => ty.members().iter().try_for_each(|member| self.part(input, &member.ty, parameter, value))?,
        }
        Ok(())
    }

    /// A sampler is a list of states. Any other object is the number of its data.
    pub fn object(&mut self, input: &mut &'a [u8], ty: Object, owner: Option<Owner>) -> Result<ObjectValue> {
        self.budget.spend(OBJECT_BYTES, input)?;
        let number = next(input, word)?;
        let data = self.objects.get(&number).copied().unwrap_or_default();
        Ok(match ty {
            Object::String => ObjectValue::String(self.budget.text(data)?.into_owned()),
            Object::Texture(_) => ObjectValue::Texture,
            Object::VertexShader | Object::PixelShader => {
                let shader = match self.shader_objects.get(&number) {
                    Some(&known) => known,
                    None => self.shader(data)?,
                };
                self.shader_objects.insert(number, shader);
                ObjectValue::Shader(shader)
            }
            Object::Sampler(_) => {
                let records = next(input, |input| list(input, number, state))?;
                ObjectValue::Sampler(self.sampler_states(owner, &records)?)
            }
        })
    }
}

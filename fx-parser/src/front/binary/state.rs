//! The assignments of passes and samplers.

use std::sync::Arc;

use nom::bytes::complete::take;

use super::effect::Reader;
use crate::binary::directory::{Owner, Resource, StateRecord};
use crate::binary::format::{BaseType, ResourceKind};
use crate::binary::preshader::{NUMBER_BYTES, Preshader};
use crate::binary::read::{Fault, Result, blob, next, numbered, seek, words};
use crate::ir::{
    Handle, Majority, Numeric, ObjectValue, Parameter, ParameterRef, Program, Scalar, StateAssignment,
    StateValue, Type,
};
use crate::states::{State, ValueType};

/// What a state's record and type take in the file.
const STATE_BYTES: usize = 44;

impl<'a> Reader<'a> {
    pub fn sampler_states(
        &mut self,
        owner: Option<Owner>,
        records: &[StateRecord<'a>],
    ) -> Result<Vec<StateAssignment>> {
        for record in records {
            let state = numbered(State::all(), record.number, record.at, "state")?;
            if !matches!(state, State::Sampler(_) | State::Texture) {
                return Err(Fault::new(record.at, format!("`{}` is no state of a sampler", state.name())));
            }
        }
        let mut states = self.states(owner, records)?;
        states.iter_mut().for_each(|assignment| assignment.index = 0);
        Ok(states)
    }

    /// Without an `owner`, all the states are constants.
    pub fn states(
        &mut self,
        owner: Option<Owner>,
        records: &[StateRecord<'a>],
    ) -> Result<Vec<StateAssignment>> {
        let mut states = Vec::with_capacity(records.len());
        for (position, record) in (0..).zip(records) {
            self.budget.spend(STATE_BYTES, record.at)?;
            let (state, index) = (numbered(State::all(), record.number, record.at, "state")?, record.index);
            let value = match owner.and_then(|owner| self.resources.remove(&(owner, position))) {
                Some(resource) => self.resource(state, record, resource)?,
                None => match (state.value_type(), self.declared_type(record)?) {
                    (ValueType::Texture, _) => StateValue::Null,
                    (ValueType::Shader(_) | ValueType::Sampler, BaseType::Object(object)) => {
                        let mut value = seek(self.data, record.declaration.value, record.at)?;
                        match self.object(&mut value, object, None)? {
                            ObjectValue::Shader(Some(shader)) => StateValue::Shader(shader),
                            // `Sampler[n] = sampler_state { .. }` is its states.
                            ObjectValue::Sampler(inner) => {
                                states
                                    .extend(inner.into_iter().map(|each| StateAssignment { index, ..each }));
                                continue;
                            }
                            _ => StateValue::Null,
                        }
                    }
                    (ValueType::Shader(_) | ValueType::Sampler, _) => StateValue::Null,
                    (_, BaseType::Number(scalar)) => {
                        StateValue::Constant(self.constant(state, record, scalar)?)
                    }
                    _ => {
                        return Err(Fault::new(record.at, format!("`{}` is given no numbers", state.name())));
                    }
                },
            };
            states.push(StateAssignment { state, index, value });
        }
        Ok(states)
    }

    fn declared_type(&self, record: &StateRecord<'a>) -> Result<BaseType> {
        let at = seek(self.data, record.declaration.ty, record.at)?;
        let [base] = next(&mut { at }, words)?;
        numbered(&BaseType::ALL, base, at, "parameter type")
    }

    /// The bytes of a state's numbers. Its type is a plain list, which can be longer than any matrix.
    fn numbers(&self, record: &StateRecord<'a>) -> Result<&'a [[u8; 4]]> {
        let [_, _, _, _, elements, rows, columns] =
            next(&mut seek(self.data, record.declaration.ty, record.at)?, words)?;
        let len = [elements.max(1), rows, columns].into_iter().fold(4, u32::saturating_mul);
        let bytes = next(&mut seek(self.data, record.declaration.value, record.at)?, take(len))?;
        self.budget.spend(bytes.len(), bytes)?;
        Ok(bytes.as_chunks().0)
    }

    fn constant(&self, state: State, record: &StateRecord<'a>, scalar: Scalar) -> Result<Vec<u32>> {
        use ValueType::{Bool, Color, Enum, Flags, Float, Int};
        let numbers = self.numbers(record)?;
        if let (Bool | Int | Float | Color | Enum(_) | Flags(_), &[only]) = (state.value_type(), numbers) {
            return Ok(vec![u32::from_le_bytes(only)]);
        }
        let values: Vec<_> =
            numbers.iter().map(|&bytes| scalar.kind().from_bits(u32::from_le_bytes(bytes))).collect();
        let (ty, mut encoded) = (Type::array(Numeric::row(scalar, 1), values.len() as u32), Vec::new());
        state
            .encode(&ty, Majority::Row, &values, &mut encoded)
            .map_err(|error| Fault::new(record.at, error))?;
        Ok(encoded)
    }

    fn resource(
        &mut self,
        state: State,
        record: &StateRecord<'a>,
        resource: Resource<'a>,
    ) -> Result<StateValue> {
        let Resource { at, kind, mut data } = resource;
        Ok(match (numbered(&ResourceKind::ALL, kind, at, "kind of state value")?, state.value_type()) {
            (ResourceKind::Code, ValueType::Shader(_)) => {
                self.shader(data)?.map_or(StateValue::Null, StateValue::Shader)
            }
            (ResourceKind::Code, ValueType::Texture | ValueType::Sampler) if data.is_empty() => {
                StateValue::Null
            }
            (ResourceKind::Code, ValueType::Texture | ValueType::Sampler) => {
                return Err(Fault::new(at, format!("`{}` is given numbers", state.name())));
            }
            (ResourceKind::Code, _) => {
                StateValue::Expression(self.expression(data, self.numbers(record)?.len())?)
            }
            (ResourceKind::Reference, _) => StateValue::Parameter(self.reference(data)?),
            (ResourceKind::Selector, _) => {
                let array = self.reference(next(&mut data, blob)?)?;
                if array.ty != self.effect.parameters[array.parameter].ty {
                    return Err(Fault::new(
                        at,
                        "a state selects from an array that is not a whole parameter",
                    ));
                }
                StateValue::Element { array: array.parameter, selector: self.expression(data, 1)? }
            }
        })
    }

    /// A preshader as a program that gives at least `len` numbers.
    fn expression(&self, code: &[u8], len: usize) -> Result<Arc<Program>> {
        let preshader = Preshader::read(code, &self.budget)?;
        let len = len.max(preshader.float_outputs());
        self.budget.spend(len.saturating_mul(NUMBER_BYTES), code)?;
        Ok(Arc::new(preshader.lift_expression(len)))
    }

    fn reference(&self, name: &[u8]) -> Result<ParameterRef> {
        let path = self.budget.text(name)?;
        let missing =
            || Fault::new(name, format!("a state names `{}`, which is no parameter", path.escape_debug()));
        let mut steps = path.split(['.', '[']);
        let parameter = *steps.next().and_then(|first| self.by_name.get(first)).ok_or_else(missing)?;
        // Each step may pass over all the fields.
        let fields = count_fields(&self.effect.parameters[parameter].ty);
        self.budget.spend(fields.saturating_mul(steps.clone().count() + 1), name)?;
        self.find(parameter, steps).ok_or_else(missing)
    }

    /// Follows the rest of a path such as `lights[2].color`.
    fn find<'s>(
        &self,
        parameter: Handle<Parameter>,
        steps: impl Iterator<Item = &'s str>,
    ) -> Option<ParameterRef> {
        let (mut ty, mut numbers, mut objects) = (&self.effect.parameters[parameter].ty, 0_usize, 0_usize);
        let mut skip = |ty: &Type, count: u32| {
            numbers = numbers.saturating_add(ty.components().saturating_mul(count as usize));
            objects = objects.saturating_add(ty.objects().saturating_mul(count as usize));
        };
        for step in steps {
            ty = match (step.strip_suffix(']'), ty) {
                (Some(index), Type::Array(array)) => {
                    skip(&array.element, index.parse().ok().filter(|&index| index < array.len)?);
                    &array.element
                }
                _ => {
                    let position = ty.members().iter().position(|member| *member.name == *step)?;
                    ty.members()[..position].iter().for_each(|member| skip(&member.ty, 1));
                    &ty.members()[position].ty
                }
            };
        }
        let (first_number, first_object) = (numbers.try_into().ok()?, objects.try_into().ok()?);
        Some(ParameterRef { parameter, ty: ty.clone(), first_number, first_object })
    }
}

/// The fields of a type, with those of the structs in it.
fn count_fields(ty: &Type) -> usize {
    ty.innermost().members().iter().map(|member| 1 + count_fields(&member.ty)).sum()
}

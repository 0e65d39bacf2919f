//! The assignments of passes and samplers.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::bytes::{Bytes, number_of, terminated};
use super::effect::Writer;
use super::parameter::{elements, number_type, type_and_class};
use super::{Result, WriteError, expression, selector};
use crate::back::codegen::generate_expression;
use crate::binary::directory::Owner;
use crate::binary::format::{BaseType, Class, ResourceKind, SAMPLER_STATE_INDEX};
use crate::binary::preshader::Preshader;
use crate::ir::{
    Majority, Object, Parameter, ParameterRef, Program, ScalarKind, Stage, StateAssignment, StateValue, Type,
};
use crate::states::{State, ValueType};

/// The offsets of a state's type and value, and what takes the value's place when the pass is applied.
type Declared = ([u32; 2], Option<(ResourceKind, Vec<u8>)>);

impl Writer<'_> {
    /// Without an `owner`, all the states must be constants.
    pub fn states(
        &mut self,
        owner: Option<Owner>,
        states: &[StateAssignment],
        records: &mut Bytes,
    ) -> Result<()> {
        for (position, &StateAssignment { state, index, ref value }) in (0..).zip(states) {
            let refuse = |cause: &dyn std::fmt::Display| {
                WriteError::new(format!("the value of `{}` cannot be written: {cause}", state.name()))
            };
            let (offsets, resource) = self.state_value(state, value).map_err(|cause| refuse(&cause))?;
            let index = if matches!(owner, Some(Owner::Pass { .. })) { index } else { SAMPLER_STATE_INDEX };
            records.words([state_number(state), index]);
            records.words(offsets);
            if let Some((kind, data)) = resource {
                let owner = owner.ok_or_else(|| refuse(&"an annotation holds only constants"))?;
                self.add_resource((owner, position), kind, &data)?;
            }
        }
        Ok(())
    }

    fn state_value(&mut self, state: State, value: &StateValue) -> Result<Declared> {
        let object = match state.value_type() {
            ValueType::Texture => Some(Object::Texture(None)),
            ValueType::Sampler => Some(Object::Sampler(None)),
            ValueType::Shader(Stage::Vertex) => Some(Object::VertexShader),
            ValueType::Shader(Stage::Pixel) => Some(Object::PixelShader),
            _ => None,
        };
        let parameters = &self.effect.parameters;
        Ok(match (value, object) {
            (StateValue::Constant(words), _) => (self.numbers(state, stored_kind(state), words), None),
            (StateValue::Null, Some(texture @ Object::Texture(_))) => (self.placeholder(texture), None),
            (StateValue::Null, _) => (self.numbers(state, ScalarKind::Int, &[0]), None),
            (StateValue::Shader(shader), Some(object)) => {
                (self.placeholder(object), Some((ResourceKind::Code, self.code(*shader)?.to_vec())))
            }
            (StateValue::Parameter(part), Some(object)) => {
                let object = if let Type::Object(own) = part.ty { own } else { object };
                (self.placeholder(object), Some(self.object_reference(part)?))
            }
            // A preshader's floats cannot hold all 32 bits of a colour or a mask.
            (StateValue::Parameter(part), None)
                if part.ty.component_kinds() == [ScalarKind::Int]
                    && matches!(state.value_type(), ValueType::Color | ValueType::Int) =>
            {
                (self.numbers(state, ScalarKind::Int, &[0]), Some(self.reference(part)))
            }
            (StateValue::Parameter(part), None) => {
                self.computed(state, expression::of_parameter(state, &parameters[part.parameter], part)?)?
            }
            (StateValue::Expression(program), None) => {
                self.computed(state, expression::of_program(state, program)?)?
            }
            (StateValue::Element { array, selector }, Some(object)) => {
                let preshader = match selector::lookup(selector) {
                    Some(lookup) => lookup,
                    None => self.preshader(selector)?,
                };
                let resource = self.selection(&parameters[*array], preshader)?;
                (self.placeholder(object), Some(resource))
            }
            _ => return Err(WriteError::new("it is of the wrong kind")),
        })
    }

    fn computed(&mut self, state: State, (program, len): (Program, usize)) -> Result<Declared> {
        let is_colour_vector = state.value_type() == ValueType::Color && len > 1;
        let kind = if is_colour_vector { ScalarKind::Float } else { stored_kind(state) };
        let code = self.preshader(&program)?.encode(self.effect.parameters.as_slice())?;
        Ok((self.numbers(state, kind, &vec![0; len]), Some((ResourceKind::Code, code))))
    }

    fn preshader(&self, program: &Program) -> Result<Preshader> {
        generate_expression(program, &self.allowance).map_err(WriteError::new)
    }

    fn selection(&self, array: &Parameter, mut preshader: Preshader) -> Result<(ResourceKind, Vec<u8>)> {
        if is_shader_array(&array.ty) && preshader.inputs.is_empty() {
            preshader.inputs.extend(selector::idle_input(self.effect, &array.value));
        } else if is_shader_array(&array.ty) {
            preshader = selector::for_both_loaders(&preshader).unwrap_or(preshader);
        }
        let (mut data, mut name) = (Bytes::default(), Bytes::default());
        name.padded(&terminated(&array.name));
        data.blob(&name.0);
        data.padded(&preshader.encode(self.effect.parameters.as_slice())?);
        Ok((ResourceKind::Selector, data.0))
    }

    /// MojoShader takes a shader's name for its code, so an element of an array is selected instead.
    fn object_reference(&self, part: &ParameterRef) -> Result<(ResourceKind, Vec<u8>)> {
        let whole = &self.effect.parameters[part.parameter];
        if is_shader_array(&whole.ty) && selector::idle_input(self.effect, &whole.value).is_some() {
            return self.selection(whole, selector::constant(part.first_object));
        }
        Ok(self.reference(part))
    }

    /// MojoShader overruns its memory on a row of more than four numbers, so none is longer.
    fn numbers(&mut self, state: State, kind: ScalarKind, words: &[u32]) -> [u32; 2] {
        let class = match state {
            State::ShaderConstant { .. } => Class::MatrixColumns,
            _ => Class::MatrixRows,
        };
        let (base, class) = (number_of(&BaseType::ALL, number_type(kind)), number_of(&Class::ALL, class));
        let [elements, columns, rows] = match words.len() as u32 {
            len @ ..=4 => [0, len, 1],
            16 if state.value_type() == ValueType::Matrix => [0, 4, 4],
            len if len.is_multiple_of(4) => [len / 4, 4, 1],
            len => [len, 1, 1],
        };
        [
            self.data.words([base, class, 0, 0, elements, columns, rows]),
            self.data.words(words.iter().copied()),
        ]
    }

    /// A sampler with no states, or another object with no data.
    fn placeholder(&mut self, object: Object) -> [u32; 2] {
        self.blocks += u32::from(!matches!(object, Object::Texture(_)));
        let value = if matches!(object, Object::Sampler(_)) { 0 } else { self.new_object() };
        let [base, class] = type_and_class(&object.into(), Majority::Row);
        [self.data.words([base, class, 0, 0, 0]), self.data.words([value])]
    }

    /// Names one object or one number by a path such as `lights[2].color`.
    fn reference(&self, part: &ParameterRef) -> (ResourceKind, Vec<u8>) {
        let parameter = &self.effect.parameters[part.parameter];
        let (size, mut before): (fn(&Type) -> usize, _) = match part.ty.objects() {
            0 => (Type::components, part.first_number as usize),
            _ => (Type::objects, part.first_object as usize),
        };
        let (mut path, mut ty) = (parameter.name.to_string(), &parameter.ty);
        while *ty != part.ty {
            if elements(ty).is_some() {
                ty = ty.innermost();
                let stride = size(ty).max(1);
                path += &format!("[{}]", before / stride);
                before %= stride;
                continue;
            }
            let mut members = ty.members().iter();
            let holder = members
                .find(|member| before.checked_sub(size(&member.ty)).inspect(|&rest| before = rest).is_none());
            let Some(member) = holder else { break };
            path += &format!(".{}", member.name);
            ty = &member.ty;
        }
        (ResourceKind::Reference, terminated(&path))
    }
}

fn state_number(state: State) -> u32 {
    static NUMBERS: LazyLock<FxHashMap<State, u32>> =
        LazyLock::new(|| State::all().iter().copied().zip(0..).collect());
    NUMBERS[&state]
}

fn is_shader_array(ty: &Type) -> bool {
    elements(ty).is_some()
        && matches!(ty.innermost(), Type::Object(Object::VertexShader | Object::PixelShader))
}

/// The kind of the words that the device takes for a state.
pub(super) fn stored_kind(state: State) -> ScalarKind {
    match state.value_type() {
        ValueType::Float | ValueType::Float3 | ValueType::Float4 | ValueType::Matrix => ScalarKind::Float,
        ValueType::Constants(form) => form.register_set().kind(),
        _ => ScalarKind::Int,
    }
}

//! `texture.Sample(sampler, ..)`, for which D3DX and MojoShader have no binding of their own.
//!
//! Both look a constant table's names up among the parameters. So each pair becomes one more
//! sampler, after the effect's own parameters, under the name that the table gives it.

use std::collections::BTreeMap;

use crate::binary::format::PAIR_SEPARATOR;
use crate::ir::{
    Effect, Majority, Object, ObjectValue, Parameter, ParameterRef, SamplerEntry, StateAssignment,
    StateValue, Value,
};
use crate::states::State;

/// `sampler+texture` or `sampler[1]+texture`, if it is a pair.
pub(super) fn name(entry: &SamplerEntry) -> Option<String> {
    let (sampler, texture) = (&entry.name, entry.texture.as_ref()?);
    Some(match entry.element {
        0 => format!("{sampler}{PAIR_SEPARATOR}{texture}"),
        element => format!("{sampler}[{element}]{PAIR_SEPARATOR}{texture}"),
    })
}

pub(super) fn parameters(effect: &Effect) -> Vec<Parameter> {
    let entries = effect.shaders.as_slice().iter().flat_map(|each| &each.shader.samplers);
    let pairs: BTreeMap<_, _> = entries.filter_map(|entry| Some((name(entry)?, entry))).collect();
    pairs.into_iter().filter_map(|(name, entry)| parameter(effect, &name, entry)).collect()
}

fn parameter(effect: &Effect, name: &str, entry: &SamplerEntry) -> Option<Parameter> {
    let find = |name: &str| effect.parameters.iter().find(|(_, parameter)| *parameter.name == *name);
    let ((_, sampler), (parameter, texture)) = (find(&entry.name)?, find(entry.texture.as_ref()?)?);
    let ObjectValue::Sampler(states) = sampler.value.objects.get(entry.element as usize)? else {
        return None;
    };
    let part =
        ParameterRef { parameter, ty: texture.ty.innermost().clone(), first_number: 0, first_object: 0 };
    let mut all =
        vec![StateAssignment { state: State::Texture, index: 0, value: StateValue::Parameter(part) }];
    all.extend(states.iter().filter(|each| each.state != State::Texture).cloned());
    Some(Parameter {
        name: name.into(),
        semantic: None,
        ty: Object::Sampler(entry.dimension).into(),
        majority: Majority::default(),
        shared: false,
        value: Value { numbers: Vec::new(), objects: vec![ObjectValue::Sampler(all)] },
        annotations: Vec::new(),
    })
}

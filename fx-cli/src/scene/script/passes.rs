//! What a pass reads, and whether it is meant for the screen or for a mesh.

use fx_parser::ir::{self, ObjectValue, SamplerDimension, StateValue};
use fx_parser::states::State;

use super::parse::Parameter;

/// A flat texture that a pixel shader samples.
#[derive(Clone, Copy)]
pub(super) struct Input {
    pub(super) slot: u32,
    /// `None` where the program is to put one on the device, as for `sampler s0;`.
    pub(super) texture: Option<Parameter>,
    /// Whether the sampler is named like an earlier stage's copy of the scene.
    pub(super) is_copy: bool,
}

const COPY_WORDS: [&str; 7] = ["bloom", "blur", "glow", "last", "prev", "luminance", "scene"];

fn state(states: &[ir::StateAssignment], wanted: State, index: Option<u32>) -> Option<&StateValue> {
    let matches =
        |it: &&ir::StateAssignment| it.state == wanted && index.is_none_or(|index| index == it.index);
    states.iter().rfind(matches).map(|it| &it.value)
}

fn parameter(value: &StateValue) -> Option<Parameter> {
    match value {
        StateValue::Parameter(part) => Some(part.parameter),
        StateValue::Element { array, .. } => Some(*array),
        _ => None,
    }
}

/// The shader that a pass sets; the first, if it chooses among several.
fn shader<'a>(effect: &'a ir::Effect, pass: &ir::Pass, stage: State) -> Option<&'a ir::EffectShader> {
    let handle = match state(&pass.states, stage, None)? {
        StateValue::Shader(handle) => *handle,
        value => {
            effect.parameters[parameter(value)?].value.objects.iter().find_map(|object| match object {
                ObjectValue::Shader(handle) => *handle,
                _ => None,
            })?
        }
    };
    Some(&effect.shaders[handle])
}

/// The inputs of a pass, lowest slot first.
pub(super) fn inputs(effect: &ir::Effect, pass: &ir::Pass) -> Vec<Input> {
    let Some(ir::EffectShader { shader, .. }) = shader(effect, pass, State::PixelShader) else {
        return Vec::new();
    };
    let named = |name: &str| effect.parameters.iter().find(|(_, it)| &*it.name == name).map(|(it, _)| it);
    let in_sampler = |sampler: Parameter, element: u32| match effect.parameters[sampler]
        .value
        .objects
        .get(element as usize)?
    {
        ObjectValue::Sampler(states) => parameter(state(states, State::Texture, None)?),
        _ => None,
    };
    let in_pass = |slot| match state(&pass.states, State::Texture, Some(slot)) {
        Some(texture) => parameter(texture),
        None => in_sampler(parameter(state(&pass.states, State::SamplerObject, Some(slot))?)?, 0),
    };
    // Assembly names no sampler, and neither does a compiled shader that reads none.
    let is_sampler = |it: &ir::Variable| matches!(it.space, ir::Space::Sampler { .. });
    if shader.samplers.is_empty() && shader.program.module.variables.as_slice().iter().any(is_sampler) {
        return vec![Input { slot: 0, texture: in_pass(0), is_copy: false }];
    }
    let flat = shader.samplers.iter().filter(|it| matches!(it.dimension, None | Some(SamplerDimension::D2)));
    let input = |entry: &ir::SamplerEntry| {
        let own = match &entry.texture {
            Some(name) => named(name),
            None => named(&entry.name).and_then(|sampler| in_sampler(sampler, entry.element)),
        };
        let is_copy = COPY_WORDS.iter().any(|word| entry.name.to_ascii_lowercase().contains(word));
        Input { slot: entry.slot.into(), texture: own.or_else(|| in_pass(entry.slot.into())), is_copy }
    };
    let mut inputs: Vec<_> = flat.map(input).collect();
    inputs.sort_by_key(|input| input.slot);
    inputs
}

/// Whether a pass lays a picture on a surface with no regard to the way that it faces.
pub(super) fn is_for_card(effect: &ir::Effect, pass: &ir::Pass) -> bool {
    let Some(vertex) = shader(effect, pass, State::VertexShader) else { return false };
    let variables = vertex.shader.program.module.variables.as_slice();
    let reads = |usage| {
        variables
            .iter()
            .any(|it| matches!(it.space, ir::Space::Input { semantic, .. } if semantic.usage == usage))
    };
    // With a choice of shaders, the first says nothing of the others.
    let is_fixed = matches!(state(&pass.states, State::VertexShader, None), Some(StateValue::Shader(_)));
    let facing = [ir::Usage::Normal, ir::Usage::Tangent, ir::Usage::Binormal];
    is_fixed
        && reads(ir::Usage::TexCoord)
        && !facing.into_iter().any(reads)
        && shader(effect, pass, State::PixelShader).is_some_and(|pixel| !pixel.shader.samplers.is_empty())
}

/// Whether a pass shades pixels and has no way to place a mesh in front of a camera.
pub(super) fn is_flat(effect: &ir::Effect, pass: &ir::Pass) -> bool {
    let is_spatial = |it: &ir::StateAssignment| {
        matches!(it.state, State::Transform(_) | State::Light(_) | State::Material(_))
    };
    if shader(effect, pass, State::PixelShader).is_none() || pass.states.iter().any(is_spatial) {
        return false;
    }
    let Some(vertex) = shader(effect, pass, State::VertexShader) else { return true };
    let program = &vertex.shader.program;
    let reads_unnamed_registers = program.constants.is_empty()
        && program.module.variables.as_slice().iter().any(|it| matches!(it.space, ir::Space::Uniform { .. }));
    let computed = vertex.preshader.iter().flat_map(|(preshader, _)| &preshader.constants);
    let may_transform = program.constants.iter().chain(computed).any(|entry| entry.ty.components() > 4);
    !reads_unnamed_registers && !may_transform && !inputs(effect, pass).is_empty()
}

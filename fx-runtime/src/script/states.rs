//! Sets and reads any state of a device, as the words of a constant assignment.

use fx_parser::ir::{RegisterSet, StateAssignment, StateValue};
use fx_parser::states::{State, StateBits as _, ValueType};

use super::compare::spaced;
use crate::{Device, Error, Fvf, LightType, Matrix, Result, Transform};

pub(super) fn set(device: &Device, assignment: &StateAssignment) -> Result<()> {
    let (index, words) = (assignment.index, words(assignment));
    let word = words.first().copied().unwrap_or(0);
    let fill =
        |floats: &mut [f32]| floats.iter_mut().zip(words).for_each(|(to, &from)| *to = f32::from_bits(from));
    match assignment.state {
        State::Render(state) => device.set_render_state(state, word),
        State::Sampler(state) => device.set_sampler_state(index, state, word)?,
        State::Stage(state) => device.set_texture_stage_state(index, state, word)?,
        State::LightEnable => device.light_enable(index, word != 0)?,
        State::Fvf => device.set_fvf(Fvf::from_bits_retain(word))?,
        State::NPatchSegments => device.set_n_patch_mode(f32::from_bits(word)),
        State::Texture => device.set_texture(index, None)?,
        State::VertexShader => device.set_vertex_shader(None)?,
        State::PixelShader => device.set_pixel_shader(None)?,
        State::Transform(kind) => {
            let mut matrix = Matrix::default();
            fill(matrix.as_flattened_mut());
            device.set_transform(Transform::from_state(kind, index).ok_or_else(no_such_state)?, &matrix)?;
        }
        State::Material(field) => {
            let mut material = device.material();
            fill(material.field_mut(field));
            device.set_material(&material);
        }
        State::Light(field) => {
            let mut light = device.light(index).unwrap_or_default();
            match light.field_mut(field) {
                Some(floats) => fill(floats),
                None => {
                    light.kind =
                        LightType::from_bits(word).ok_or(Error::invalid_call("no such light type"))?
                }
            }
            device.set_light(index, &light)?;
        }
        State::ShaderConstant { stage, form } => match form.register_set() {
            RegisterSet::Float => device.set_shader_constant_f(stage, index, bytemuck::cast_slice(words))?,
            RegisterSet::Int => device.set_shader_constant_i(stage, index, bytemuck::cast_slice(words))?,
            RegisterSet::Bool => {
                let bools: Vec<bool> = words.iter().map(|&word| word != 0).collect();
                device.set_shader_constant_b(stage, index, &bools)?;
            }
        },
        State::SamplerObject => return Err(no_such_state()),
    }
    Ok(())
}

/// What the device holds, spelled for a message, if it differs from the assignment.
pub(super) fn difference(device: &Device, assignment: &StateAssignment) -> Result<Option<String>> {
    let (state, expected) = (assignment.state, words(assignment));
    let found = get(device, state, assignment.index, expected.len())?;
    let spell = |words: &[u32]| match (state.value_type(), words) {
        (_, []) => "NULL".to_owned(),
        (ValueType::Texture | ValueType::Shader(_), _) => "set".to_owned(),
        (ValueType::Constants(form), _) if form.register_set() != RegisterSet::Float => {
            spaced(bytemuck::cast_slice::<_, i32>(words))
        }
        (_, &[word]) => state.format_value(word),
        _ => spaced(bytemuck::cast_slice::<_, f32>(words)),
    };
    let index = if state.is_indexed() { format!("[{}]", assignment.index) } else { String::new() };
    Ok((found != expected)
        .then(|| format!("{}{index} is {}, expected {}", state.name(), spell(&found), spell(expected))))
}

/// `NULL` is no words, and a bound object is one. Of constant registers, `len` words are read.
fn get(device: &Device, state: State, index: u32, len: usize) -> Result<Vec<u32>> {
    let bits = |floats: &[f32]| bytemuck::cast_slice(floats).to_vec();
    let presence = |is_bound: bool| vec![1; is_bound.into()];
    Ok(match state {
        State::Render(state) => vec![device.render_state(state)],
        State::Sampler(state) => vec![device.sampler_state(index, state)?],
        State::Stage(state) => vec![device.texture_stage_state(index, state)?],
        State::LightEnable => vec![device.is_light_enabled(index)?.into()],
        State::Fvf => vec![device.fvf().map_or(0, |fvf| fvf.bits())],
        State::NPatchSegments => bits(&[device.n_patch_mode()]),
        State::Texture => presence(device.texture(index)?.is_some()),
        State::VertexShader => presence(device.vertex_shader().is_some()),
        State::PixelShader => presence(device.pixel_shader().is_some()),
        State::Transform(kind) => bits(
            device.transform(Transform::from_state(kind, index).ok_or_else(no_such_state)?)?.as_flattened(),
        ),
        State::Material(field) => bits(device.material().field_mut(field)),
        State::Light(field) => {
            let mut light = device.light(index)?;
            let kind = light.kind.into_bits();
            light.field_mut(field).map_or(vec![kind], |floats| bits(floats))
        }
        State::ShaderConstant { stage, form } => {
            let (mut words, mut bools) = (vec![0; len], vec![false; len]);
            match form.register_set() {
                RegisterSet::Float => {
                    device.shader_constant_f(stage, index, bytemuck::cast_slice_mut(&mut words))?
                }
                RegisterSet::Int => {
                    device.shader_constant_i(stage, index, bytemuck::cast_slice_mut(&mut words))?
                }
                RegisterSet::Bool => {
                    device.shader_constant_b(stage, index, &mut bools)?;
                    words = bools.into_iter().map(u32::from).collect();
                }
            }
            words
        }
        State::SamplerObject => return Err(no_such_state()),
    })
}

fn words(assignment: &StateAssignment) -> &[u32] {
    match &assignment.value {
        StateValue::Constant(words) => words,
        _ => &[],
    }
}

fn no_such_state() -> Error {
    Error::invalid_call("a device has no such state")
}

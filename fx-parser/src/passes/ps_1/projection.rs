//! `ps_2_0` code cannot read a stage's flags, so what is written as that must know them beforehand.

use std::borrow::Cow;
use std::sync::Arc;

use super::is_concerned;
use crate::ir::{Constant, Effect, Pass, Shader, Space, StageValue, StateValue, Variable};
use crate::states::{StageState, State, TextureTransformFlags as Flags};

fn projected_stage(variable: &Variable) -> Option<u8> {
    match variable.space {
        Space::TextureStage { stage, value: StageValue::Projection } => Some(stage),
        _ => None,
    }
}

/// The shader for stages with these flags, if it reads any.
fn with_flags(shader: &Shader, flags: impl Fn(u8) -> Flags) -> Option<Shader> {
    let reads_flags = is_concerned(shader)
        && shader.program.module.variables.as_slice().iter().any(|it| projected_stage(it).is_some());
    let mut shader = reads_flags.then(|| shader.clone())?;
    for variable in shader.program.module.variables.as_mut_slice() {
        if let Some(stage) = projected_stage(variable) {
            variable.space = Space::Constant(Constant::from_slice(&flags(stage).projection().map(f64::from)));
        }
    }
    Some(shader)
}

/// The shader for stages that are not projected, if that differs.
pub(crate) fn unprojected(shader: &Shader) -> Option<Shader> {
    with_flags(shader, |_| Flags::DISABLE)
}

/// Each shader takes the flags that all its passes give a stage as a constant. Other stages are not projected.
pub(crate) fn with_stated_projections(effect: &Effect) -> Cow<'_, Effect> {
    let mut result = Cow::Borrowed(effect);
    for (handle, code) in effect.shaders.iter() {
        let agreed = |stage| {
            let passes = effect.techniques.iter().flat_map(|technique| &technique.passes);
            let mut all = passes
                .filter(|pass| effect.shaders_of(pass).contains(&handle))
                .map(|pass| stated(pass, stage));
            all.next().filter(|&first| all.all(|other| other == first)).unwrap_or(Flags::DISABLE)
        };
        if let Some(shader) = with_flags(&code.shader, agreed) {
            result.to_mut().shaders[handle].shader = Arc::new(shader);
        }
    }
    result
}

fn stated(pass: &Pass, stage: u8) -> Flags {
    let key = (State::Stage(StageState::TextureTransformFlags), u32::from(stage));
    match pass.states.iter().rfind(|each| (each.state, each.index) == key).map(|each| &each.value) {
        Some(StateValue::Constant(words)) => {
            words.first().copied().map_or(Flags::DISABLE, Flags::from_bits_retain)
        }
        _ => Flags::DISABLE,
    }
}

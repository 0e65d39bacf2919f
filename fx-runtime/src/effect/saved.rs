//! Which states a technique can change, and so which its state block holds.

use fx_parser::ir::{Registers, Stage};
use fx_parser::states::State;
use rustc_hash::FxHashSet;

use super::BeginFlags;
use super::apply::assigned_registers;
use super::plan::{NumberSource, ObjectSource, Plan, Step};
use super::seam::EffectDevice;
use super::values::{Object, ShaderValue, Values};
use crate::Transform;
use crate::backend::sampler_slot;
use crate::device::StateKey;

/// All that any pass of a technique may set, whatever its selectors choose, less what `flags` leave out.
pub(super) fn saved_states(
    plan: &Plan,
    values: &Values<impl EffectDevice>,
    technique: usize,
    flags: BeginFlags,
) -> FxHashSet<StateKey> {
    let mut survey = Survey { plan, values, keys: Default::default(), shaders: Default::default() };
    for step in plan.techniques[technique].iter().flat_map(|pass| &pass.steps) {
        survey.step(step);
    }
    survey.keys.retain(|key| match key {
        StateKey::Shader(_) | StateKey::Constants { .. } => !flags.contains(BeginFlags::DONOTSAVESHADERSTATE),
        StateKey::Sampler(..) => !flags.contains(BeginFlags::DONOTSAVESAMPLERSTATE),
        _ => true,
    });
    survey.keys
}

struct Survey<'a, D: EffectDevice> {
    plan: &'a Plan,
    values: &'a Values<D>,
    keys: FxHashSet<StateKey>,
    /// Those already surveyed.
    shaders: FxHashSet<usize>,
}

impl<D: EffectDevice> Survey<'_, D> {
    fn step(&mut self, step: &Step) {
        match *step {
            Step::Numbers { state, index, ref source } => self.numbers(state, index, source),
            Step::Texture { sampler, .. } => self.texture(sampler),
            Step::Sampler { sampler, source, .. } => self.sampler(sampler, source),
            Step::Shader { stage, source } => {
                self.keys.insert(StateKey::Shader(stage));
                for value in self.plan.shader_candidates(self.values, source) {
                    if let ShaderValue::Own(shader) = value {
                        self.shader(shader);
                    }
                }
            }
        }
    }

    fn shader(&mut self, index: usize) {
        if self.shaders.insert(index) {
            let shader = &self.plan.shaders[index];
            self.keys.extend(shader.uploads.iter().map(|upload| constants(shader.stage, upload.registers)));
            shader.samplers.iter().for_each(|step| self.step(step));
        }
    }

    fn texture(&mut self, sampler: u32) {
        self.keys.extend(sampler_slot(sampler).map(StateKey::Texture));
    }

    fn sampler(&mut self, sampler: u32, source: ObjectSource) {
        for object in self.plan.candidates(source) {
            let &Object::Sampler(index) = self.values.object(object) else { continue };
            for step in &self.plan.samplers[index] {
                match step {
                    Step::Numbers { state, source, .. } => self.numbers(*state, sampler, source),
                    _ => self.texture(sampler),
                }
            }
        }
    }

    fn numbers(&mut self, state: State, index: u32, source: &NumberSource) {
        self.keys.extend(match state {
            State::Render(state) => Some(StateKey::Render(state)),
            State::Sampler(state) => sampler_slot(index).map(|slot| StateKey::Sampler(slot, state)),
            State::Stage(state) => Some(StateKey::Stage(index as usize, state)),
            State::Transform(kind) => Transform::from_state(kind, index).map(StateKey::Transform),
            State::Material(_) => Some(StateKey::Material),
            State::Light(_) => Some(StateKey::Light(index)),
            State::LightEnable => Some(StateKey::LightEnable(index)),
            State::Fvf => Some(StateKey::Declaration),
            State::NPatchSegments => Some(StateKey::NPatchSegments),
            State::ShaderConstant { stage, form } => {
                let words = match source {
                    NumberSource::Constant(words) => words.len(),
                    NumberSource::Formula(formula) => self.plan.formulas[*formula].words,
                };
                Some(constants(stage, assigned_registers(stage, form.register_set(), index, words)))
            }
            State::Texture | State::SamplerObject | State::VertexShader | State::PixelShader => None,
        });
    }
}

fn constants(stage: Stage, Registers { set, start, count }: Registers) -> StateKey {
    StateKey::Constants { stage, set, start, count }
}

//! Sends the states of a pass: all of them, or those that have changed.

use fx_parser::ir::{RegisterSet, Registers, Stage};
use fx_parser::states::{FLOW_REGISTERS, State};

use super::cache::Cache;
use super::fixed::{FixedFunction, floats};
use super::plan::{
    NumberSource, ObjectSource, PassPlan, Plan, RegisterFile, ShaderPlan, ShaderSource, Step, UploadSource,
};
use super::seam::{EffectDevice, StateSink};
use super::values::{Object, ShaderValue, Stamp, Values};
use crate::{Error, Result, Transform};

/// For each stage, the effect's own shader that a pass has bound, whose constants it keeps up to date.
pub(super) type BoundShaders = [Option<usize>; 2];

/// Each method sends what has changed after `since`, which is everything if that is [`Stamp::NEVER`].
pub(super) struct Applier<'a, D: EffectDevice, M> {
    pub plan: &'a Plan,
    pub values: &'a Values<D>,
    pub cache: &'a mut Cache<D>,
    pub manager: &'a mut M,
}

impl<D: EffectDevice, M: StateSink<D>> Applier<'_, D, M> {
    pub fn pass(&mut self, pass: &PassPlan, since: Stamp) -> Result<BoundShaders> {
        let mut bound = BoundShaders::default();
        for step in &pass.steps {
            match *step {
                Step::Numbers { state, index, ref source } => self.numbers(state, index, source, since)?,
                Step::Shader { stage, source } => {
                    bound[stage as usize] = self.shader(stage, source, since)?
                }
                _ => self.binding(step, since)?,
            }
        }
        self.cache.fixed.send(self.manager)?;
        Ok(bound)
    }

    /// All that [`pass`](Self::pass) would send for a shader, if none of the plan's state inputs has changed.
    #[inline(never)]
    pub fn constants_alone(&mut self, shader: usize, since: Stamp) -> Result<()> {
        self.constants(shader, since)
    }

    #[inline(always)]
    fn numbers(&mut self, state: State, index: u32, source: &NumberSource, since: Stamp) -> Result<()> {
        // Nearly all that passes set is a constant of one of these kinds.
        match (state, source) {
            (_, NumberSource::Constant(_)) if since >= Stamp::LOAD => Ok(()),
            (State::Render(state), NumberSource::Constant(words)) if let [word] = **words => {
                self.manager.set_render_state(state, word)
            }
            (State::Sampler(state), NumberSource::Constant(words)) if let [word] = **words => {
                self.manager.set_sampler_state(index, state, word)
            }
            _ => self.any_numbers(state, index, source, since),
        }
    }

    #[inline(never)]
    fn any_numbers(&mut self, state: State, index: u32, source: &NumberSource, since: Stamp) -> Result<()> {
        let (words, changed) = match *source {
            NumberSource::Constant(ref words) => (&**words, Stamp::LOAD),
            NumberSource::Formula(formula) => {
                self.cache.update_formula(self.plan, self.values, formula)?;
                (&*self.cache.formulas[formula].words, self.cache.formulas[formula].changed)
            }
        };
        if changed > since {
            send_words(self.manager, &mut self.cache.fixed, state, index, words)
        } else {
            Ok(())
        }
    }

    /// A step that sets a texture or a whole sampler.
    fn binding(&mut self, step: &Step, since: Stamp) -> Result<()> {
        match *step {
            Step::Texture { sampler, source } => self.texture(sampler, source, since),
            Step::Sampler { sampler, source, with_texture } => {
                self.sampler(sampler, source, with_texture, since)
            }
            _ => Ok(()),
        }
    }

    fn texture(&mut self, sampler: u32, source: ObjectSource, since: Stamp) -> Result<()> {
        match self.cache.object(self.plan, self.values, source)? {
            (_, changed) if changed <= since => Ok(()),
            (Some(Object::Texture(texture)), _) => self.manager.set_texture(sampler, texture.as_ref()),
            (Some(Object::PooledTexture(entry, index)), _) => {
                // A state manager may write to the pool, so it must not stay borrowed.
                let texture = entry.objects.borrow()[*index].texture().cloned();
                self.manager.set_texture(sampler, texture.as_ref())
            }
            _ => self.manager.unset_texture(sampler),
        }
    }

    fn sampler(
        &mut self,
        sampler: u32,
        source: ObjectSource,
        with_texture: bool,
        since: Stamp,
    ) -> Result<()> {
        let (Some(&Object::Sampler(index)), changed) = self.cache.object(self.plan, self.values, source)?
        else {
            return Ok(());
        };
        let since = if changed > since { Stamp::NEVER } else { since };
        for step in &self.plan.samplers[index] {
            match *step {
                Step::Numbers { state, ref source, .. } => self.numbers(state, sampler, source, since)?,
                Step::Texture { source, .. } if with_texture => self.texture(sampler, source, since)?,
                _ => {}
            }
        }
        Ok(())
    }

    fn shader(&mut self, stage: Stage, source: ShaderSource, mut since: Stamp) -> Result<Option<usize>> {
        let (value, changed) = match source {
            ShaderSource::Own(index) => (&ShaderValue::Own(index), Stamp::LOAD),
            ShaderSource::Parameter(source) => match self.cache.object(self.plan, self.values, source)? {
                (Some(Object::Shader(value)), changed) => (value, changed),
                (_, changed) => (&ShaderValue::Null, changed),
            },
        };
        if changed > since {
            if let ShaderValue::Pooled(_) = value {
                return Err(unfit_shader());
            }
            self.manager.set_shader(stage, self.cache.device_shader(value))?;
            since = Stamp::NEVER;
        }
        if let ShaderValue::Own(index) = *value
            && self.plan.shaders[index].stage == stage
        {
            self.constants(index, since)?;
            for step in &self.plan.shaders[index].samplers {
                self.binding(step, since)?;
            }
            return Ok(Some(index));
        }
        Ok(None)
    }

    #[inline(always)]
    fn constants(&mut self, shader: usize, since: Stamp) -> Result<()> {
        self.cache.update_shader(self.plan, self.values, shader)?;
        let (plan, cache) = (&self.plan.shaders[shader], &self.cache.shaders[shader]);
        if since == Stamp::NEVER {
            for &span in &plan.spans {
                send_registers(self.manager, plan.stage, &cache.registers, span)?;
            }
            return Ok(());
        }
        if !self.values.may_have_changed(plan.inputs, since) {
            return Ok(());
        }
        let mut unsent = Registers { set: RegisterSet::Float, start: 0, count: 0 };
        for upload in &plan.uploads {
            let changed = match upload.source {
                UploadSource::Parameter { root, .. } => self.values.changed(root),
                UploadSource::Preshader { .. } => cache.preshader_changed,
            };
            if changed <= since {
                continue;
            }
            if upload.follows(unsent) {
                unsent.count += upload.sent.count;
            } else {
                send_registers(self.manager, plan.stage, &cache.registers, unsent)?;
                unsent = upload.sent;
            }
        }
        send_registers(self.manager, plan.stage, &cache.registers, unsent)
    }
}

/// Sends a shader's constants if all that have changed are plain copies, and tells whether they were.
/// This passes the shader's own registers by, which catch up when they are next needed.
#[inline(always)]
pub(super) fn copy_constants<D: EffectDevice, M: StateSink<D>>(
    shader: &ShaderPlan,
    values: &Values<D>,
    since: Stamp,
    device: &mut M,
) -> Result<bool> {
    if !values.may_have_changed(shader.inputs, since) {
        return Ok(true);
    }
    if values.may_have_changed(shader.indirect_inputs, since) {
        return Ok(false);
    }
    for run in &shader.float_runs {
        if values.changed(run.root) > since {
            device.fill_constants_f(shader.stage, run.registers, |target| run.copy_floats(values, target))?;
        }
    }
    Ok(true)
}

#[cold]
fn unfit_shader() -> Error {
    Error::Failed("a shared shader reads a parameter that this effect lacks or declares otherwise".into())
}

#[inline(always)]
fn send_registers<D: EffectDevice>(
    manager: &mut impl StateSink<D>,
    stage: Stage,
    file: &RegisterFile,
    registers: Registers,
) -> Result<()> {
    let (start, range) = (registers.start, registers.start as usize..registers.end() as usize);
    match registers.set {
        _ if range.is_empty() => Ok(()),
        RegisterSet::Float => manager.set_constants_f(stage, start, &file.floats[range]),
        RegisterSet::Int => manager.set_constants_i(stage, start, &file.ints[range]),
        RegisterSet::Bool => manager.set_constants_b(stage, start, &file.bools[range]),
    }
}

/// The registers that a shader-constant state of so many words fills. Those past the last are left out.
pub(super) fn assigned_registers(stage: Stage, set: RegisterSet, start: u32, words: usize) -> Registers {
    let room = stage.register_limit(set).saturating_sub(start);
    Registers { set, start, count: (words / set.width()).min(room as usize) as u32 }
}

#[inline]
fn send_words<D: EffectDevice>(
    manager: &mut impl StateSink<D>,
    fixed: &mut FixedFunction,
    state: State,
    index: u32,
    words: &[u32],
) -> Result<()> {
    let word = words.first().copied().unwrap_or(0);
    match state {
        State::Render(state) => manager.set_render_state(state, word)?,
        State::Sampler(state) => manager.set_sampler_state(index, state, word)?,
        State::Stage(state) => manager.set_texture_stage_state(index, state, word)?,
        State::LightEnable => manager.light_enable(index, word != 0)?,
        State::Fvf => manager.set_fvf(word)?,
        State::NPatchSegments => manager.set_n_patch_mode(f32::from_bits(word))?,
        State::Light(field) => fixed.assign_light(index, field, words),
        State::Material(field) => fixed.assign_material(field, words),
        State::Transform(kind) => {
            if let Some(transform) = Transform::from_state(kind, index) {
                manager.set_transform(transform, &bytemuck::cast(floats::<16>(words)))?;
            }
        }
        State::ShaderConstant { stage, form } => {
            let Registers { set, count, .. } =
                assigned_registers(stage, form.register_set(), index, words.len());
            let words = &words[..count as usize * set.width()];
            match set {
                RegisterSet::Float => manager.set_constants_f(stage, index, bytemuck::cast_slice(words))?,
                RegisterSet::Int => manager.set_constants_i(stage, index, bytemuck::cast_slice(words))?,
                RegisterSet::Bool => {
                    let bools = floats::<{ FLOW_REGISTERS as usize }>(words).map(|word| word.to_bits() != 0);
                    manager.set_constants_b(stage, index, &bools[..words.len()])?;
                }
            }
        }
        // These hold objects, and have steps of their own.
        State::Texture | State::SamplerObject | State::VertexShader | State::PixelShader => {}
    }
    Ok(())
}

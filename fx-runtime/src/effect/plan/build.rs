//! Makes the plan, and checks on the way all that applying it takes for granted.

use std::ops::Range;
use std::sync::Arc;

use fx_parser::ir::{
    self, ConstantEntry, EffectShader, Handle, Majority, ObjectValue, Program, RegisterSet, Registers,
    SamplerEntry, Stage, StateAssignment, StateValue, Type,
};
use fx_parser::states::{State, VERTEX_SAMPLERS};

use super::{
    Computation, Formula, FormulaInput, NumberSource, ObjectSource, PassPlan, Plan, Run, Selector,
    ShaderPlan, ShaderSource, Step, Upload, UploadSource,
};
use crate::effect::malformed;
use crate::effect::seam::EffectDevice;
use crate::effect::tree::{Place, Tree};
use crate::effect::values::{Object, Values};
use crate::{Error, Result};

/// How many registers of a set a program for the CPU may read.
const MAX_COMPUTATION_REGISTERS: u32 = 1 << 22;
/// How many numbers the states and expressions of an effect may read, with their operations and the pieces
/// of shaders' constants. Each costs memory and time again for every state or shader that has it.
const MAX_PLAN_SIZE: usize = 1 << 21;

impl Plan {
    /// `shaders` are the effect's, as they run. `roots` are the declarations of the tree's roots, and `values` their first values.
    pub fn new(
        effect: &ir::Effect,
        shaders: &[EffectShader],
        roots: &[&ir::Parameter],
        tree: &Tree,
        values: &Values<impl EffectDevice>,
        skipped: &[String],
    ) -> Result<Self> {
        let skipped = skipped.iter().filter_map(|name| Some(tree.find(name)?.root)).collect();
        let mut plan = Plan { skipped, ..Plan::default() };
        let mut builder = Builder { effect, tree, values, plan: &mut plan, size: 0 };
        for object in roots.iter().flat_map(|root| &root.value.objects) {
            match object {
                ObjectValue::Sampler(states) => builder.add_sampler(states)?,
                &ObjectValue::Shader(Some(shader)) => drop(builder.shader_index(shader)?),
                _ => {}
            }
        }
        for shader in shaders {
            builder.add_shader(shader)?;
        }
        for technique in &effect.techniques {
            let passes = technique.passes.iter().map(|pass| builder.pass(pass)).collect::<Result<_>>()?;
            builder.plan.techniques.push(passes);
        }
        let objects = (0..).zip(roots).filter(|(_, it)| !it.value.objects.is_empty()).map(|(root, _)| root);
        let formulas = plan.formulas.iter().flat_map(|formula| match &formula.input {
            FormulaInput::Parameter { root, .. } => std::slice::from_ref(root),
            FormulaInput::Computed(computation) => &computation.roots,
        });
        let selectors = plan.selectors.iter().flat_map(|selector| &selector.index.roots);
        plan.state_inputs = formulas.chain(selectors).copied().chain(objects).collect();
        Ok(plan)
    }

    /// Adds a shader of another effect, unless it reads a parameter that this one lacks or declares otherwise.
    pub fn adopt(
        &mut self,
        code: &EffectShader,
        effect: &ir::Effect,
        tree: &Tree,
        values: &Values<impl EffectDevice>,
    ) -> Option<&ShaderPlan> {
        let programs = code.preshader.iter().map(|(program, _)| &**program).chain([&code.shader.program]);
        let fits = |entry: &ConstantEntry| {
            tree.find(&entry.name)
                .is_some_and(|place| tree.node(place).numbers as usize == entry.ty.components())
        };
        programs.flat_map(|program| &program.constants).all(fits).then_some(())?;
        Builder { effect, tree, values, plan: self, size: 0 }.add_shader(code).ok()?;
        let shader = self.shaders.last_mut()?;
        for (&root, elements) in &self.array_ranges {
            shader.narrow(root, elements);
        }
        Some(shader)
    }
}

struct Builder<'a, D: EffectDevice> {
    effect: &'a ir::Effect,
    tree: &'a Tree,
    values: &'a Values<D>,
    plan: &'a mut Plan,
    size: usize,
}

impl<D: EffectDevice> Builder<'_, D> {
    fn grow(&mut self, size: usize) -> Result<()> {
        self.size = self.size.saturating_add(size);
        if self.size > MAX_PLAN_SIZE {
            let cause =
                format!("the effect's states and shaders read too many numbers, over {MAX_PLAN_SIZE} in all");
            return Err(Error::Failed(cause.into()));
        }
        Ok(())
    }

    fn pass(&mut self, pass: &ir::Pass) -> Result<PassPlan> {
        let first = self.plan.selectors.len();
        let steps = pass.states.iter().map(|assignment| {
            let StateAssignment { state, index, .. } = *assignment;
            if !state.accepts_index(index) {
                return Err(malformed(format!("there is no state `{}[{index}]`", state.name())));
            }
            self.step(assignment)
        });
        let steps = steps.collect::<Result<_>>()?;
        Ok(PassPlan { steps, selectors: first..self.plan.selectors.len() })
    }

    fn add_sampler(&mut self, states: &[StateAssignment]) -> Result<()> {
        let steps = states.iter().map(|assignment| match assignment.state {
            State::Sampler(_) | State::Texture => self.step(assignment),
            other => Err(malformed(format!("`{}` is no state of a sampler", other.name()))),
        });
        let steps = steps.collect::<Result<_>>()?;
        self.plan.samplers.push(steps);
        Ok(())
    }

    fn step(&mut self, assignment: &StateAssignment) -> Result<Step> {
        let &StateAssignment { state, index, ref value, .. } = assignment;
        Ok(match state {
            State::Texture => Step::Texture { sampler: index, source: self.object(state, value)? },
            State::SamplerObject => {
                Step::Sampler { sampler: index, source: self.object(state, value)?, with_texture: true }
            }
            State::VertexShader | State::PixelShader => {
                let stage = if state == State::VertexShader { Stage::Vertex } else { Stage::Pixel };
                let source = match *value {
                    StateValue::Shader(shader) => ShaderSource::Own(self.shader_index(shader)?),
                    _ => ShaderSource::Parameter(self.object(state, value)?),
                };
                Step::Shader { stage, source }
            }
            _ => {
                if let State::Light(_) = state {
                    self.plan.lights = self.plan.lights.max(index + 1);
                }
                Step::Numbers { state, index, source: self.numbers(state, value)? }
            }
        })
    }

    fn numbers(&mut self, state: State, value: &StateValue) -> Result<NumberSource> {
        let (ty, majority, input) = match value {
            StateValue::Constant(words) => return Ok(NumberSource::Constant(words.as_slice().into())),
            StateValue::Parameter(part) => {
                let place = self.parameter(part.parameter)?;
                let node = self.tree.node(place);
                let room = node.numbers.checked_sub(part.first_number);
                if room.is_none_or(|room| part.ty.components() > room as usize) {
                    return Err(unfit(state));
                }
                self.grow(part.ty.components())?;
                let (first_number, kinds) = (place.number + part.first_number, part.ty.component_kinds());
                (&part.ty, node.majority, FormulaInput::Parameter { root: place.root, first_number, kinds })
            }
            StateValue::Expression(program) => {
                let ty = result_type(program).ok_or_else(|| unfit(state))?;
                self.grow(ty.components())?;
                (ty, Majority::Column, FormulaInput::Computed(self.computation(program)?))
            }
            _ => return Err(unfit(state)),
        };
        let mut words = Vec::new();
        let zeros = vec![0.0; ty.components()];
        state.encode(ty, majority, &zeros, &mut words).map_err(|error| malformed(error.to_string()))?;
        self.plan.formulas.push(Formula { state, ty: ty.clone(), majority, input, words: words.len() });
        Ok(NumberSource::Formula(self.plan.formulas.len() - 1))
    }

    fn object(&mut self, state: State, value: &StateValue) -> Result<ObjectSource> {
        match value {
            StateValue::Null => Ok(ObjectSource::Null),
            StateValue::Parameter(part) => {
                self.object_of(self.parameter(part.parameter)?, part.first_object, state)
            }
            StateValue::Element { array, selector } => {
                let place = self.parameter(*array)?;
                self.object_of(place, 0, state)?;
                let node = self.tree.node(place);
                let (name, objects) = (node.name.clone(), place.object..place.object + node.objects);
                let index = self.computation(selector)?;
                self.plan.selectors.push(Selector { index, root: place.root, objects, name });
                Ok(ObjectSource::Selected(self.plan.selectors.len() - 1))
            }
            _ => Err(unfit(state)),
        }
    }

    /// One of the objects in a parameter, if `state` can take it.
    fn object_of(&self, place: Place, offset: u32, state: State) -> Result<ObjectSource> {
        let node = self.tree.node(place);
        match (state, (offset < node.objects).then(|| self.values.object(place.object + offset))) {
            (State::Texture, Some(Object::Texture(_) | Object::PooledTexture(..)))
            | (State::SamplerObject, Some(Object::Sampler(_)))
            | (State::VertexShader | State::PixelShader, Some(Object::Shader(_))) => {
                Ok(ObjectSource::Object { root: place.root, index: place.object + offset })
            }
            _ => Err(malformed(format!("`{}` cannot take `{}`", state.name(), node.declaration()))),
        }
    }

    fn add_shader(&mut self, code: &EffectShader) -> Result<()> {
        let EffectShader { shader, preshader, .. } = code;
        let stage = shader.profile.stage();
        let check = |registers: Registers| check_registers(registers, stage.register_limit(registers.set));
        let mut uploads = Vec::with_capacity(shader.program.constants.len());
        let mut float_runs = Vec::with_capacity(shader.program.constants.len());
        for entry in &shader.program.constants {
            let registers = check(entry.registers)?;
            let (root, runs) = self.add_runs(entry)?;
            self.grow(runs.len())?;
            if !(entry.explicit && self.plan.skipped.contains(&root)) {
                let stride = entry.ty.innermost().register_count(entry.majority, registers.set);
                float_runs
                    .extend(self.plan.runs(&runs).iter().filter(|_| registers.set == RegisterSet::Float));
                uploads.push(Upload::new(registers, UploadSource::Parameter { root, runs, stride }));
            }
        }
        let mut first = 0;
        for &registers in preshader.iter().flat_map(|(_, outputs)| outputs) {
            uploads.push(Upload::new(check(registers)?, UploadSource::Preshader { first }));
            first += registers.count as usize * registers.set.width();
        }
        uploads.sort_by_key(|upload| (upload.registers.set, upload.registers.start));
        let preshader = preshader.as_ref().map(|(program, _)| self.computation(program)).transpose()?;
        let mut samplers = Vec::with_capacity(shader.samplers.len());
        for entry in &shader.samplers {
            self.bind_sampler(stage, entry, &mut samplers)?;
        }
        self.plan.shaders.push(ShaderPlan::new(code.clone(), uploads, float_runs, preshader, samplers));
        Ok(())
    }

    fn bind_sampler(&self, stage: Stage, entry: &SamplerEntry, steps: &mut Vec<Step>) -> Result<()> {
        if entry.slot >= stage.sampler_limit() {
            return Err(malformed(format!(
                "`{}` is bound to s{}, which does not exist",
                entry.name, entry.slot
            )));
        }
        let sampler = u32::from(entry.slot) + if stage == Stage::Vertex { VERTEX_SAMPLERS.start } else { 0 };
        let source = self.object_of(self.named(&entry.name)?, entry.element, State::SamplerObject)?;
        steps.push(Step::Sampler { sampler, source, with_texture: entry.texture.is_none() });
        if let Some(texture) = &entry.texture {
            steps.push(Step::Texture {
                sampler,
                source: self.object_of(self.named(texture)?, 0, State::Texture)?,
            });
        }
        Ok(())
    }

    fn computation(&mut self, program: &Arc<Program>) -> Result<Computation> {
        self.grow(program.module.expressions.len() + program.module.variables.len())?;
        program.validate().map_err(|error| malformed(error.to_string()))?;
        let first = self.plan.runs.len();
        let roots = program.constants.iter().map(|entry| {
            check_registers(entry.registers, MAX_COMPUTATION_REGISTERS)?;
            self.grow(self.tree.node(self.named(&entry.name)?).numbers as usize)?;
            Ok(self.add_runs(entry)?.0)
        });
        let roots = roots.collect::<Result<_>>()?;
        let index = self.plan.computations;
        self.plan.computations += 1;
        Ok(Computation { index, program: program.clone(), roots, runs: first..self.plan.runs.len() })
    }

    /// The root that an entry reads, and the runs that copy it.
    fn add_runs(&mut self, entry: &ConstantEntry) -> Result<(u32, Range<usize>)> {
        let (place, first) = (self.named(&entry.name)?, self.plan.runs.len());
        Run::plan(self.tree, place, entry, &mut self.plan.runs);
        Ok((place.root, first..self.plan.runs.len()))
    }

    fn named(&self, name: &str) -> Result<Place> {
        self.tree
            .find(name)
            .ok_or_else(|| malformed(format!("a shader reads `{name}`, which is no parameter")))
    }

    fn parameter(&self, parameter: Handle<ir::Parameter>) -> Result<Place> {
        let root = parameter.index() as u32;
        let place = self.tree.parameters.contains(&root).then(|| self.tree.root(root).place);
        place.ok_or_else(|| malformed(format!("there is no parameter {root}")))
    }

    fn shader_index(&self, shader: Handle<EffectShader>) -> Result<usize> {
        let index = shader.index();
        (index < self.effect.shaders.len())
            .then_some(index)
            .ok_or_else(|| malformed(format!("there is no shader {index}")))
    }
}

fn result_type(program: &Program) -> Option<&Type> {
    program.module.functions.as_slice().get(program.entry.index())?.result.as_ref()
}

fn check_registers(registers: Registers, limit: u32) -> Result<Registers> {
    let Registers { start, count, .. } = registers;
    if start.saturating_add(count) > limit {
        return Err(malformed(format!("{count} registers from number {start} on pass the limit of {limit}")));
    }
    Ok(registers)
}

fn unfit(state: State) -> Error {
    malformed(format!("`{}` is given a value that it cannot take", state.name()))
}

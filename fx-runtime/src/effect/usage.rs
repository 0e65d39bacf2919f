//! Which parameters a technique reads, and which parts of them it sends.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::plan::{
    Computation, FormulaInput, NumberSource, ObjectSource, Plan, ShaderSource, Step, UploadSource,
};
use super::seam::EffectDevice;
use super::values::{Object, ShaderValue, Values};
use super::{EffectOn, HandleOrName, ParameterHandle, TechniqueHandle};
use crate::Result;
use crate::error::require;

impl<D: EffectDevice> EffectOn<D> {
    pub fn is_parameter_used(
        &self,
        parameter: impl HandleOrName<ParameterHandle>,
        technique: impl HandleOrName<TechniqueHandle>,
    ) -> Result<bool> {
        let (place, technique) = (self.place(parameter)?, self.resolve_technique(technique)?.index);
        Ok(self.tree.root(place.root).place == place && self.used_roots(technique).contains(&place.root))
    }

    pub fn set_array_range(
        &mut self,
        array: impl HandleOrName<ParameterHandle>,
        elements: Range<u32>,
    ) -> Result<()> {
        let place = self.place(array)?;
        let node = self.tree.node(place);
        if self.tree.root(place.root).place != place || node.elements == 0 || node.numbers == 0 {
            return Err(self.mismatch(place, "a top-level array that holds numbers"));
        }
        require!(
            elements.start <= elements.end && elements.end <= node.elements,
            "`{}` has no elements {elements:?}",
            node.declaration()
        );
        self.plan.set_array_range(place.root, elements);
        self.values.touch(place);
        Ok(())
    }

    /// Fails if a pass needs the value of a skipped constant.
    pub(super) fn check_skipped(&self) -> Result<()> {
        if self.plan.skipped.is_empty() {
            return Ok(());
        }
        for technique in 0..self.plan.techniques.len() {
            if let Some(&root) = self.used_roots(technique).intersection(&self.plan.skipped).min() {
                let name = &self.tree.node(self.tree.root(root).place).name;
                let cause = "a state or an expression reads it, or a shader does without `register(..)`";
                return Err(crate::Error::invalid_call(format!("`{name}` cannot be skipped: {cause}")));
            }
        }
        Ok(())
    }

    fn used_roots(&self, technique: usize) -> FxHashSet<u32> {
        let (plan, values) = (&self.plan, &self.values);
        let mut usage = Usage { plan, values, roots: FxHashSet::default(), shaders: FxHashSet::default() };
        plan.techniques[technique].iter().for_each(|pass| usage.steps(&pass.steps));
        usage.roots
    }
}

struct Usage<'a, D: EffectDevice> {
    plan: &'a Plan,
    values: &'a Values<D>,
    roots: FxHashSet<u32>,
    /// Those already visited.
    shaders: FxHashSet<usize>,
}

impl<D: EffectDevice> Usage<'_, D> {
    fn steps(&mut self, steps: &[Step]) {
        for step in steps {
            match *step {
                Step::Numbers { source: NumberSource::Constant(_), .. } => {}
                Step::Numbers { source: NumberSource::Formula(index), .. } => {
                    match &self.plan.formulas[index].input {
                        FormulaInput::Parameter { root, .. } => self.roots.extend([*root]),
                        FormulaInput::Computed(computation) => self.computation(computation),
                    }
                }
                Step::Texture { source, .. }
                | Step::Sampler { source, .. }
                | Step::Shader { source: ShaderSource::Parameter(source), .. } => self.objects(source),
                Step::Shader { source: ShaderSource::Own(index), .. } => self.shader(index),
            }
        }
    }

    fn objects(&mut self, source: ObjectSource) {
        match source {
            ObjectSource::Null => {}
            ObjectSource::Object { root, .. } => self.roots.extend([root]),
            ObjectSource::Selected(index) => {
                self.roots.insert(self.plan.selectors[index].root);
                self.computation(&self.plan.selectors[index].index);
            }
        }
        for object in self.plan.candidates(source) {
            match *self.values.object(object) {
                Object::Sampler(index) => self.steps(&self.plan.samplers[index]),
                Object::Shader(ShaderValue::Own(index)) => self.shader(index),
                _ => {}
            }
        }
    }

    fn shader(&mut self, index: usize) {
        if self.shaders.insert(index) {
            let shader = &self.plan.shaders[index];
            self.roots.extend(shader.uploads.iter().filter_map(|upload| match upload.source {
                UploadSource::Parameter { root, .. } => Some(root),
                UploadSource::Preshader { .. } => None,
            }));
            shader.preshader.iter().for_each(|preshader| self.computation(preshader));
            self.steps(&shader.samplers);
        }
    }

    fn computation(&mut self, computation: &Computation) {
        self.roots.extend(&computation.roots);
    }
}

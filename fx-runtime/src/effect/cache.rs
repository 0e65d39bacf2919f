//! What has been derived from the parameters, kept until they change.

use super::computer::{Computer, failed};
use super::fixed::FixedFunction;
use super::plan::{
    Computation, FormulaInput, ObjectSource, Plan, RegisterFile, ShaderPlan, ShaderSource, UploadSource,
};
use super::seam::EffectDevice;
use super::values::{Object, ShaderValue, Stamp, Values};
use crate::Result;

/// Each list runs beside the plan's list of the same name.
pub(super) struct Cache<D: EffectDevice> {
    pub shaders: Vec<ShaderCache<D>>,
    pub formulas: Vec<FormulaCache>,
    pub selectors: Vec<Selection>,
    pub fixed: FixedFunction,
    computer: Computer,
    numbers: Vec<f64>,
}

pub(super) struct ShaderCache<D: EffectDevice> {
    /// `None` if the device rejected it.
    pub shader: Option<D::Shader>,
    /// What its registers take, as of `filled`.
    pub registers: RegisterFile,
    filled: Stamp,
    /// When an input of its preshader last changed.
    pub preshader_changed: Stamp,
}

impl<D: EffectDevice> ShaderCache<D> {
    pub fn new(plan: &ShaderPlan, shader: Option<D::Shader>) -> Self {
        let mut registers = RegisterFile::default();
        plan.uploads.iter().rev().for_each(|upload| registers.cover(upload.registers));
        Self { shader, registers, filled: Stamp::NEVER, preshader_changed: Stamp::NEVER }
    }
}

pub(super) struct FormulaCache {
    pub words: Vec<u32>,
    pub changed: Stamp,
}

#[derive(Clone, Copy)]
pub(super) struct Selection {
    /// The last element that was in range.
    element: u32,
    /// When `element` became another.
    moved: Stamp,
    evaluated: Stamp,
    /// The index, if it is out of range and that has not been dealt with.
    pub stray: Option<i64>,
}

impl<D: EffectDevice> Cache<D> {
    /// Takes all the memory that applying the plan needs, but for the evaluator's.
    pub fn new(plan: &Plan, shaders: impl Iterator<Item = Option<D::Shader>>) -> Self {
        let shaders = plan.shaders.iter().zip(shaders).map(|(plan, shader)| ShaderCache::new(plan, shader));
        let formulas = plan.formulas.iter().map(|formula| Vec::with_capacity(formula.words));
        let selection = Selection { element: 0, moved: Stamp::LOAD, evaluated: Stamp::NEVER, stray: None };
        Self {
            shaders: shaders.collect(),
            formulas: formulas.map(|words| FormulaCache { words, changed: Stamp::NEVER }).collect(),
            selectors: vec![selection; plan.selectors.len()],
            fixed: FixedFunction::new(plan.lights),
            computer: Computer::new(plan),
            numbers: Vec::new(),
        }
    }

    pub fn update_formula(&mut self, plan: &Plan, values: &Values<D>, index: usize) -> Result<()> {
        let (formula, cache) = (&plan.formulas[index], &mut self.formulas[index]);
        let changed = match &formula.input {
            FormulaInput::Parameter { root, .. } => values.changed(*root),
            FormulaInput::Computed(computation) => computation.changed(values),
        };
        if changed == cache.changed {
            return Ok(());
        }
        let numbers = match &formula.input {
            FormulaInput::Computed(computation) => self.computer.run(computation, plan, values)?,
            FormulaInput::Parameter { first_number, kinds, .. } => {
                let words = values.local_numbers(*first_number, kinds.len() as u32);
                self.numbers.clear();
                self.numbers.extend(kinds.iter().zip(words).map(|(kind, &word)| kind.from_bits(word)));
                &self.numbers
            }
        };
        cache.words.clear();
        formula.state.encode(&formula.ty, formula.majority, numbers, &mut cache.words).map_err(failed)?;
        cache.changed = changed;
        Ok(())
    }

    #[inline(always)]
    pub fn update_selector(
        &mut self,
        plan: &Plan,
        values: &Values<D>,
        index: usize,
    ) -> Result<&mut Selection> {
        let (selector, selection) = (&plan.selectors[index], &mut self.selectors[index]);
        let changed = selector.index.changed(values);
        if changed > selection.evaluated {
            let result = self.computer.run(&selector.index, plan, values)?;
            selection.select(
                result.first().map_or(0, |&index| index as i64),
                selector.objects.len(),
                values.now(),
            );
            selection.evaluated = changed;
        }
        Ok(selection)
    }

    /// Brings a shader's registers up to date.
    #[inline(always)]
    pub fn update_shader(&mut self, plan: &Plan, values: &Values<D>, index: usize) -> Result<()> {
        if values.may_have_changed(plan.shaders[index].inputs, self.shaders[index].filled) {
            self.fill_registers(plan, values, index)?;
        }
        self.shaders[index].filled = values.now();
        Ok(())
    }

    #[inline(never)]
    fn fill_registers(&mut self, plan: &Plan, values: &Values<D>, index: usize) -> Result<()> {
        let (shader, cache) = (&plan.shaders[index], &mut self.shaders[index]);
        let mut computed = None;
        if let Some(preshader) = &shader.preshader {
            cache.preshader_changed = preshader.changed(values);
            if cache.preshader_changed > cache.filled {
                computed = Some(self.computer.run(preshader, plan, values)?);
            }
        }
        for upload in &shader.uploads {
            match (&upload.source, computed) {
                (UploadSource::Parameter { root, runs, .. }, _) if values.changed(*root) > cache.filled => {
                    plan.runs(runs).iter().for_each(|run| run.copy(values, &mut cache.registers));
                }
                (&UploadSource::Preshader { first }, Some(computed)) => {
                    cache
                        .registers
                        .write_computed(upload.registers, computed.get(first..).unwrap_or_default());
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// The object that a source gives now, and when that became another.
    #[inline(always)]
    pub fn object<'a>(
        &mut self,
        plan: &Plan,
        values: &'a Values<D>,
        source: ObjectSource,
    ) -> Result<(Option<&'a Object<D>>, Stamp)> {
        Ok(match source {
            ObjectSource::Null => (None, Stamp::LOAD),
            ObjectSource::Object { root, index } => (Some(values.object(index)), values.changed(root)),
            ObjectSource::Selected(index) => {
                let (selector, selection) =
                    (&plan.selectors[index], self.update_selector(plan, values, index)?);
                let object = values.object(selector.objects.start + selection.element);
                (Some(object), selection.moved.max(values.changed(selector.root)))
            }
        })
    }

    pub fn device_shader<'a>(&'a self, value: &'a ShaderValue<D>) -> Option<&'a D::Shader> {
        match value {
            ShaderValue::Null => None,
            ShaderValue::Own(index) => self.shaders[*index].shader.as_ref(),
            ShaderValue::Foreign(shader) => Some(shader),
            ShaderValue::Pooled(pooled) => pooled.shader.as_ref(),
        }
    }

    /// Fails if a selector is out of range and that has not been dealt with.
    pub fn check_selector(&mut self, plan: &Plan, values: &Values<D>, index: usize) -> Result<()> {
        let stray = self.update_selector(plan, values, index)?.stray;
        stray.map_or(Ok(()), |stray| Err(plan.selectors[index].out_of_range(stray)))
    }

    /// The shader that a source would bind now.
    pub fn selected_shader(
        &mut self,
        plan: &Plan,
        values: &Values<D>,
        source: Option<ShaderSource>,
    ) -> Result<ShaderValue<D>> {
        let source = match source {
            None => return Ok(ShaderValue::Null),
            Some(ShaderSource::Own(index)) => return Ok(ShaderValue::Own(index)),
            Some(ShaderSource::Parameter(source)) => source,
        };
        if let ObjectSource::Selected(index) = source {
            self.check_selector(plan, values, index)?;
        }
        Ok(match self.object(plan, values, source)? {
            (Some(Object::Shader(value)), _) => value.clone(),
            _ => ShaderValue::Null,
        })
    }
}

impl Selection {
    fn select(&mut self, index: i64, len: usize, now: Stamp) {
        // Direct3D 9 takes -1 for the first element.
        let element = u32::try_from(if index == -1 { 0 } else { index }).ok();
        let element = element.filter(|&element| (element as usize) < len);
        self.stray = element.is_none().then_some(index);
        if let Some(element) = element.filter(|&element| element != self.element) {
            (self.element, self.moved) = (element, now);
        }
    }
}

impl Computation {
    /// When one of its inputs last changed.
    #[inline]
    fn changed(&self, values: &Values<impl EffectDevice>) -> Stamp {
        self.roots.iter().fold(Stamp::LOAD, |latest, &root| latest.max(values.changed(root)))
    }
}

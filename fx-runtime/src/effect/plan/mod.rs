//! What each pass does, with every name resolved. A plan knows no device.

mod build;
mod registers;

use std::ops::Range;
use std::sync::Arc;

use fx_parser::ir::{EffectShader, Majority, Name, Program, RegisterSet, Registers, ScalarKind, Stage, Type};
use fx_parser::states::State;
use rustc_hash::{FxHashMap, FxHashSet};

use super::seam::EffectDevice;
use super::values::{Object, RootFilter, ShaderValue, Values};
use crate::Error;
pub(super) use registers::{RegisterFile, Run};

#[derive(Default)]
pub(super) struct Plan {
    /// The passes of each technique.
    pub techniques: Vec<Vec<PassPlan>>,
    /// The IR's shaders in order, then those adopted from a pool.
    pub shaders: Vec<ShaderPlan>,
    /// The steps of each sampler, in the order of the effect's objects. Their indices mean nothing.
    pub samplers: Vec<Vec<Step>>,
    pub formulas: Vec<Formula>,
    pub selectors: Vec<Selector>,
    /// How many computations the formulas, selectors and shaders have.
    pub computations: usize,
    /// The top-level parameters that can change anything but shaders' constants.
    pub state_inputs: RootFilter,
    /// One more than the highest index of a light that is assigned to.
    pub lights: u32,
    /// The top-level parameters whose registers are left to the program.
    pub skipped: FxHashSet<u32>,
    /// The elements that are sent, of the top-level arrays that are not sent whole.
    pub array_ranges: FxHashMap<u32, Range<u32>>,
    runs: Vec<Run>,
}

impl Plan {
    pub fn set_array_range(&mut self, root: u32, elements: Range<u32>) {
        self.shaders.iter_mut().for_each(|shader| shader.narrow(root, &elements));
        self.array_ranges.insert(root, elements);
    }

    #[inline]
    pub fn runs(&self, range: &Range<usize>) -> &[Run] {
        &self.runs[range.clone()]
    }

    /// All the shaders that a source can give.
    pub fn shader_candidates<D: EffectDevice>(
        &self,
        values: &Values<D>,
        source: ShaderSource,
    ) -> Vec<ShaderValue<D>> {
        let shader = |index| match values.object(index) {
            Object::Shader(value) => Some(value.clone()),
            _ => None,
        };
        match source {
            ShaderSource::Own(index) => vec![ShaderValue::Own(index)],
            ShaderSource::Parameter(source) => self.candidates(source).filter_map(shader).collect(),
        }
    }

    /// The indices of all the objects that a source can give.
    pub fn candidates(&self, source: ObjectSource) -> Range<u32> {
        match source {
            ObjectSource::Null => 0..0,
            ObjectSource::Object { index, .. } => index..index + 1,
            ObjectSource::Selected(selector) => self.selectors[selector].objects.clone(),
        }
    }
}

pub(super) struct PassPlan {
    pub steps: Vec<Step>,
    /// The selectors that its steps use directly.
    pub selectors: Range<usize>,
}

/// One assignment.
pub(super) enum Step {
    Numbers { state: State, index: u32, source: NumberSource },
    Texture { sampler: u32, source: ObjectSource },
    Sampler { sampler: u32, source: ObjectSource, with_texture: bool },
    Shader { stage: Stage, source: ShaderSource },
}

impl Step {
    /// What the last of these steps that sets the shader of `stage` sets it to.
    pub fn shader_source(steps: &[Self], stage: Stage) -> Option<ShaderSource> {
        steps.iter().rev().find_map(|step| match *step {
            Self::Shader { stage: own, source } if own == stage => Some(source),
            _ => None,
        })
    }
}

pub(super) enum NumberSource {
    /// The words that the device takes.
    Constant(Box<[u32]>),
    /// An index into [`Plan::formulas`].
    Formula(usize),
}

#[derive(Clone, Copy)]
pub(super) enum ObjectSource {
    Null,
    /// One of the effect's objects, and the top-level parameter that holds it.
    Object {
        root: u32,
        index: u32,
    },
    /// An index into [`Plan::selectors`].
    Selected(usize),
}

#[derive(Clone, Copy)]
pub(super) enum ShaderSource {
    /// An index into [`Plan::shaders`].
    Own(usize),
    Parameter(ObjectSource),
}

/// A state's value that depends on parameters.
pub(super) struct Formula {
    pub state: State,
    pub ty: Type,
    pub majority: Majority,
    pub input: FormulaInput,
    /// How many words it gives.
    pub words: usize,
}

pub(super) enum FormulaInput {
    Parameter { root: u32, first_number: u32, kinds: Vec<ScalarKind> },
    Computed(Computation),
}

/// Chooses an element of an array of objects.
pub(super) struct Selector {
    pub index: Computation,
    pub root: u32,
    pub objects: Range<u32>,
    /// Of the array.
    pub name: Name,
}

impl Selector {
    #[cold]
    pub fn out_of_range(&self, index: i64) -> Error {
        let (name, len) = (&self.name, self.objects.len());
        Error::Failed(format!("the pass selects element {index} of `{name}`, which has {len}").into())
    }
}

/// A program for the CPU, and how it gets its inputs.
pub(super) struct Computation {
    /// Below [`Plan::computations`].
    pub index: usize,
    pub program: Arc<Program>,
    /// The top-level parameters that it reads.
    pub roots: Vec<u32>,
    pub runs: Range<usize>,
}

pub(super) struct ShaderPlan {
    pub code: EffectShader,
    pub stage: Stage,
    /// In the order of their registers, so that neighbours can go in one call.
    pub uploads: Vec<Upload>,
    /// All that the uploads send, with neighbours joined.
    pub spans: Vec<Registers>,
    /// The top-level parameters that the uploads depend on.
    pub inputs: RootFilter,
    /// Those of them that reach the device otherwise than as a whole copy into float registers.
    pub indirect_inputs: RootFilter,
    /// The runs of the uploads to float registers.
    pub float_runs: Vec<Run>,
    pub preshader: Option<Computation>,
    /// Steps that set its samplers and their textures.
    pub samplers: Vec<Step>,
}

impl ShaderPlan {
    fn new(
        code: EffectShader,
        uploads: Vec<Upload>,
        float_runs: Vec<Run>,
        preshader: Option<Computation>,
        samplers: Vec<Step>,
    ) -> Self {
        let (stage, inputs) = (code.shader.profile.stage(), inputs(uploads.iter(), preshader.as_ref()));
        let (spans, indirect_inputs) = Default::default();
        let mut plan =
            Self { code, stage, uploads, spans, inputs, indirect_inputs, float_runs, preshader, samplers };
        plan.summarize_sent();
        plan
    }

    fn narrow(&mut self, array: u32, elements: &Range<u32>) {
        self.uploads.iter_mut().for_each(|upload| upload.narrow(array, elements));
        self.summarize_sent();
    }

    fn summarize_sent(&mut self) {
        self.spans = spans(&self.uploads);
        // A struct is best sent in one call.
        let is_struct =
            |it: &Upload| matches!(&it.source, UploadSource::Parameter { runs, .. } if runs.len() > 1);
        let is_indirect =
            |it: &&Upload| it.sent != it.registers || it.sent.set != RegisterSet::Float || is_struct(it);
        self.indirect_inputs = inputs(self.uploads.iter().filter(is_indirect), self.preshader.as_ref());
    }
}

fn inputs<'a>(uploads: impl Iterator<Item = &'a Upload>, preshader: Option<&Computation>) -> RootFilter {
    let copied = uploads.filter_map(|upload| match upload.source {
        UploadSource::Parameter { root, .. } => Some(root),
        UploadSource::Preshader { .. } => None,
    });
    copied.chain(preshader.iter().flat_map(|it| &it.roots).copied()).collect()
}

fn spans(uploads: &[Upload]) -> Vec<Registers> {
    let joined =
        |run: &[Upload]| Registers { count: run.iter().map(|it| it.sent.count).sum(), ..run[0].sent };
    uploads.chunk_by(|upload, next| next.follows(upload.sent)).map(joined).collect()
}

/// Registers that change together.
pub(super) struct Upload {
    pub registers: Registers,
    /// Those of them that go to the device: all, unless an array has a range.
    pub sent: Registers,
    pub source: UploadSource,
}

impl Upload {
    fn new(registers: Registers, source: UploadSource) -> Self {
        Self { registers, sent: registers, source }
    }

    /// Whether it can go in one call with these registers before it.
    #[inline]
    pub fn follows(&self, registers: Registers) -> bool {
        (self.sent.set, self.sent.start) == (registers.set, registers.end())
    }

    /// Sends only these elements, if it is of this array.
    fn narrow(&mut self, array: u32, elements: &Range<u32>) {
        if let UploadSource::Parameter { root, stride, .. } = self.source
            && root == array
        {
            let [start, end] = [elements.start, elements.end]
                .map(|index| index.saturating_mul(stride).min(self.registers.count));
            self.sent =
                Registers { start: self.registers.start + start, count: end - start, ..self.registers };
        }
    }
}

pub(super) enum UploadSource {
    Parameter {
        root: u32,
        runs: Range<usize>,
        /// How many registers an element takes.
        stride: u32,
    },
    /// The preshader's result, from this number on.
    Preshader { first: usize },
}

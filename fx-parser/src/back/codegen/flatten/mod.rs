//! Runs a program on symbols, so that all that is left of it is a graph of scalar operations.

mod access;
mod expression;
mod loops;
mod math;
mod statement;
mod tables;

use std::cell::Cell;
use std::rc::Rc;

use super::graph::{External, Graph, Origin, Value};
use super::target::Target;
use super::{CodegenError, Result};
use crate::ir::{ConstantEntry, Lane, Module, Program, RegisterSet, Semantic, Space, Type, Usage};
use statement::Frame;
use tables::Tables;

/// Far more than the longest shader that Direct3D 9 can run needs.
const MAX_OPERATIONS: usize = 1 << 17;
/// The work of all the programs of a file, in expressions run and numbers moved.
const MAX_WORK: usize = 6 << 20;
/// What the later stages spend on each operation of the graph.
const WORK_PER_OPERATION: usize = 16;

/// The work that a file has taken so far.
#[derive(Debug, Default)]
pub(crate) struct Effort(Cell<usize>);

/// How far a value that has been computed is kept for use again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sharing {
    Everywhere,
    WithinCalls,
}

/// What a shader reads from the stage before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Input {
    Varying { semantic: Semantic, centroid: bool },
    PixelPosition,
    Facing,
}

/// A program with no variables, calls or branches.
#[derive(Debug)]
pub(super) struct Flat {
    pub graph: Graph,
    pub inputs: Vec<Input>,
    /// `None` for a component that is never written.
    pub outputs: Vec<(Semantic, [Option<Value>; 4])>,
    /// Constant arrays that a vertex shader indexes at run time, as registers.
    pub tables: Vec<Vec<[f32; 4]>>,
    /// What the entry function returns.
    pub result: Vec<Value>,
}

impl Flat {
    /// Whether an output is one number, which is written with no mask.
    pub fn is_scalar_output(&self, output: usize) -> bool {
        let (target, (semantic, [_, rest @ ..])) = (self.graph.target, self.outputs[output]);
        // Between shaders of model 3, `DEPTH` and `FOG` pass vectors as any other usage does.
        match (semantic.usage, semantic.index) {
            (Usage::PointSize, 0) => true,
            (Usage::Depth, 0) => target.is_pixel(),
            (Usage::Fog, 0) => !target.is_model_3() || rest == [None; 3],
            _ => false,
        }
    }

    /// Does what the device does for a vertex shader before model 3.
    pub fn clamp_colors(&mut self) {
        for (_, values) in self.outputs.iter_mut().filter(|(semantic, _)| semantic.usage == Usage::Color) {
            let clamped =
                self.graph.lanes(4, |graph, lane| graph.saturate(values[lane].unwrap_or(Value::ZERO)));
            *values = std::array::from_fn(|lane| values[lane].and(Some(clamped[lane])));
        }
    }
}

/// The components of a value, in storage order.
type Values = Rc<[Value]>;

/// The variables on one path through the code.
#[derive(Clone)]
struct Path {
    /// Each variable that can change, then for each function its result and whether it has returned.
    variables: Vec<Option<Values>>,
    /// Whether this path is taken, given that the innermost call or real loop is reached.
    taken: Value,
}

struct Flattener<'a> {
    module: &'a Module,
    graph: Graph,
    /// The values of constants, uniforms and inputs.
    fixed: Vec<Option<Values>>,
    /// `None` after a jump, until paths join again.
    path: Option<Path>,
    /// Whether each of the open calls and real loops is reached.
    outer: Vec<Value>,
    frames: Vec<Frame>,
    /// For each output variable, a bit for each component that is stored to.
    written: Vec<u8>,
    work: usize,
    tables: Tables,
    sharing: Sharing,
}

pub(super) fn flatten(program: &Program, target: Target, sharing: Sharing, effort: &Effort) -> Result<Flat> {
    let module = &program.module;
    let count = module.variables.len();
    let sizes = module.variables.as_slice().iter().map(|variable| variable.ty.components());
    let work = sizes.fold(effort.0.get(), usize::saturating_add);
    if work > MAX_WORK {
        return Err(CodegenError::TooMuchWork(MAX_WORK));
    }
    let mut path = Path { variables: vec![None; count + 2 * module.functions.len()], taken: Value::ONE };
    let (mut graph, mut inputs) = (Graph::new(target), Vec::new());
    let mut fixed = vec![None; count];
    for (handle, variable) in module.variables.iter() {
        let len = variable.ty.components();
        let mut read = |input| {
            inputs.push(input);
            (0..4)
                .map(|lane| Origin::External(External::Input(inputs.len() - 1), lane).into())
                .collect::<Values>()
        };
        let (changing, unchanging) = (&mut path.variables[handle.index()], &mut fixed[handle.index()]);
        match variable.space {
            Space::Local | Space::Sampler { .. } => {}
            Space::Private => *changing = Some(vec![Value::ZERO; len].into()),
            Space::Output(_) => *changing = Some([Value::ZERO, Value::ZERO, Value::ZERO, Value::ONE].into()),
            Space::Constant(ref constant) => {
                *unchanging = Some((0..len).map(|at| constant.get(at).into()).collect())
            }
            Space::Input { semantic, centroid } => {
                *unchanging = Some(read(Input::Varying { semantic, centroid }))
            }
            Space::PixelPosition => {
                *unchanging = Some([&read(Input::PixelPosition)[..2], &[Value::ZERO; 2]].concat().into())
            }
            Space::Facing => *unchanging = Some([graph.with_sign(Value::ONE, read(Input::Facing)[0])].into()),
            Space::Uniform { registers, .. } => {
                let entry = program.constants.iter().position(|entry| entry.registers == registers);
                let entry = entry.ok_or(CodegenError::Needs("registers that no parameter fills"))?;
                *unchanging = Some(uniform(program, entry, &variable.ty));
            }
            _ => return Err(CodegenError::Needs("state that only the fixed-function pipeline has")),
        }
    }
    let (outer, frames, written) = (Vec::new(), Vec::new(), vec![0; count]);
    let mut flattener = Flattener {
        module,
        graph,
        fixed,
        path: Some(path),
        outer,
        frames,
        written,
        work,
        tables: Tables::after(program.constants.len()),
        sharing,
    };
    let result = flattener.call(program.entry, &[]);
    effort.0.set(flattener.work + WORK_PER_OPERATION * flattener.graph.nodes.len());
    let result = result?;
    let outputs = module.variables.iter().filter_map(|(handle, variable)| {
        let Space::Output(semantic) = variable.space else { return None };
        let values = flattener.path.as_ref()?.variables[handle.index()].as_ref()?;
        // A render target takes all four components, and so does the rasteriser.
        let is_whole = target.is_pixel() || semantic == Semantic::new(Usage::Position, 0);
        let is_written = |lane: usize| is_whole || flattener.written[handle.index()] >> lane & 1 != 0;
        Some((semantic, std::array::from_fn(|lane| is_written(lane).then_some(values[lane]))))
    });
    Ok(Flat {
        outputs: outputs.collect(),
        graph: flattener.graph,
        tables: flattener.tables.registers,
        inputs,
        result,
    })
}

/// Every uniform is read from float registers, since only those can be computed with.
fn uniform(program: &Program, entry: usize, ty: &Type) -> Values {
    let ConstantEntry { majority, registers, .. } = program.constants[entry];
    let placed = ty.lanes(majority, registers.set).into_iter().zip(ty.lanes(majority, RegisterSet::Float));
    let value = |(given, lane): (Lane, Lane)| match given.register < registers.count {
        true => Origin::External(
            External::Uniform { entry, register: lane.register, offset: None },
            lane.component,
        )
        .into(),
        false => Value::ZERO,
    };
    placed.map(value).collect()
}

impl Flattener<'_> {
    /// Counts work against the limit.
    fn spend(&mut self, amount: usize) -> Result<()> {
        self.work += amount;
        if self.graph.nodes.len() > MAX_OPERATIONS {
            return Err(CodegenError::TooLong(MAX_OPERATIONS));
        }
        if self.work > MAX_WORK {
            return Err(CodegenError::TooMuchWork(MAX_WORK));
        }
        Ok(())
    }

    /// Where a path keeps a function's result. Whether it has returned comes next.
    fn result_variable(&self, function: usize) -> usize {
        self.module.variables.len() + 2 * function
    }

    fn variable_type(&self, variable: usize) -> Option<&Type> {
        match variable.checked_sub(self.module.variables.len()) {
            None => Some(&self.module.variables.as_slice()[variable].ty),
            Some(past) => {
                self.module.functions.as_slice()[past / 2].result.as_ref().filter(|_| past % 2 == 0)
            }
        }
    }

    fn set(&mut self, variable: usize, values: Option<Values>) {
        if let Some(path) = &mut self.path {
            path.variables[variable] = values;
        }
    }

    /// Computes each of the `len` components of a value, a row at a time.
    fn by_rows(
        &mut self,
        ty: Option<&Type>,
        len: usize,
        mut formula: impl FnMut(&mut Graph, usize) -> Value,
    ) -> Vec<Value> {
        let mut values = Vec::with_capacity(len);
        let mut row = |width: usize| {
            let start = values.len();
            values.extend(self.graph.lanes(width, |graph, lane| formula(graph, start + lane)));
        };
        match ty {
            None => row(len),
            Some(ty) => ty.for_each_leaf(&mut |leaf| {
                let shape = leaf.numeric().map(|numeric| numeric.shape);
                shape
                    .into_iter()
                    .for_each(|shape| (0..shape.rows()).for_each(|_| row(shape.columns().into())));
            }),
        }
        values
    }

    fn select(&mut self, ty: Option<&Type>, truth: Value, accept: &[Value], reject: &[Value]) -> Vec<Value> {
        self.work += accept.len();
        self.by_rows(ty, accept.len(), |graph, at| graph.select(truth, accept[at], reject[at]))
    }
}

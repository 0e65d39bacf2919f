//! Turns a program that has been run on symbols into the machine's operations, in order.

mod arithmetic;
mod arrays;
mod counter;
mod flow;
mod sums;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::formula::Truth;
use super::graph::{Graph, Op};
use super::regions::{Layout, Needed, RegionId};
use super::value::{Holder, Offset, Origin, Slot, Source, Value};
use super::{CodegenError, Hoisting, MAX_OPERATIONS, Result, Style, Target, Used, preshader, unrolling};
use crate::ir::symbolic::{self, Lookup, LoopId, NodeId, Trace};
use crate::ir::{Handle, Program, RegisterSet, Semantic, Space, Usage, Variable};

/// What a shader reads from the stage before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Input {
    Varying { semantic: Semantic, centroid: bool },
    PixelPosition,
    Facing,
}

/// A program with no calls, and no variables but cells.
#[derive(Debug)]
pub(super) struct Flat {
    pub graph: Graph,
    pub inputs: Vec<Input>,
    /// `None` for a component that is never written.
    pub outputs: Vec<(Semantic, [Option<Value>; 4])>,
    /// Constant arrays that a vertex shader indexes at run time, as registers.
    pub tables: Vec<Vec<[f32; 4]>>,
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
            self.graph.now.batch += 1;
            *values = values.map(|value| Some(self.graph.saturate(value?)));
        }
    }
}

/// What has been made of a node.
#[derive(Clone, Copy)]
struct Made {
    value: Value,
    truth: Option<Truth>,
    line: Option<sums::Line>,
}

impl From<Value> for Made {
    fn from(value: Value) -> Self {
        Self { value, truth: None, line: None }
    }
}

struct Selector<'a> {
    program: &'a Program,
    style: Style,
    used: &'a mut Used,
    graph: Graph,
    uses: Vec<u32>,
    is_constant: Vec<bool>,
    made: Vec<Option<Made>>,
    /// For each variable, what [`entry_of`] gives.
    entries: Vec<Option<usize>>,
    /// The variables that are inputs, in order.
    inputs: Vec<Handle<Variable>>,
    tables: arrays::Tables,
    /// The parameter that counts each loop that one does.
    counts: FxHashMap<LoopId, symbolic::Value>,
    /// From the outermost.
    loops: Vec<counter::OpenLoop>,
    /// How many nodes of each batch do each operation.
    widths: FxHashMap<(u32, symbolic::Op), u32>,
}

pub(super) fn select(
    trace: Trace,
    program: &Program,
    target: Target,
    style: Style,
    used: &mut Used,
) -> Result<Flat> {
    let Trace { mut graph, outputs, discards, .. } = trace;
    let counts = take_counts(&mut graph, program);
    let kills = if discards == symbolic::Value::ZERO { Vec::new() } else { graph.alternatives(discards) };
    let roots: Vec<_> =
        outputs.iter().flat_map(|(_, lanes)| lanes.iter().flatten()).chain(&kills).copied().collect();
    let entries: Vec<_> =
        program.module.variables.iter().map(|(variable, _)| entry_of(program, variable)).collect();
    let is_constant = constants(&graph, program, &entries, target, style.hoisting);
    let uses = graph.uses_until(roots.iter().copied(), |node| is_constant[node.index()]);
    let layout = Layout::new(
        &Needed { graph: &graph, roots: &roots, uses: &uses, is_constant: &is_constant },
        program,
        target,
        style,
    );
    used.branches = !layout.branches.is_empty();

    let mut widths = FxHashMap::default();
    for node in graph.ids().filter(|node| uses[node.index()] > 0 && !is_constant[node.index()]) {
        if matches!(graph[node].op, symbolic::Op::Pow | symbolic::Op::Add | symbolic::Op::Dot) {
            *widths.entry((graph[node].batch, graph[node].op)).or_default() += 1;
        }
    }
    let input = |variable: &Variable| match variable.space {
        Space::Input { semantic, centroid } => Some(Input::Varying { semantic, centroid }),
        Space::PixelPosition => Some(Input::PixelPosition),
        Space::Facing => Some(Input::Facing),
        _ => None,
    };
    let (handles, inputs) =
        program.module.variables.iter().filter_map(|(handle, it)| Some((handle, input(it)?))).unzip();
    let mut selector = Selector {
        program,
        style,
        used,
        graph: Graph::new(target, style.hoisting, graph),
        made: vec![None; uses.len()],
        uses,
        is_constant,
        entries,
        inputs: handles,
        tables: arrays::Tables::default(),
        counts,
        loops: Vec::new(),
        widths,
    };
    selector.read_bool_registers(&layout)?;
    selector.region(&layout, RegionId::ROOT)?;
    selector.kill(&kills)?;
    let mut written = Vec::new();
    for (variable, lanes) in outputs {
        let Space::Output(semantic) = program.module.variables[variable].space else { continue };
        // A render target takes all four components, and so does the rasteriser.
        let is_whole = target.is_pixel() || semantic == Semantic::new(Usage::Position, 0);
        let mut values =
            [Value::ZERO, Value::ZERO, Value::ZERO, Value::ONE].map(|blank| is_whole.then_some(blank));
        for (value, lane) in values.iter_mut().zip(lanes) {
            *value = lane.map(|lane| selector.value(lane)).transpose()?.or(*value);
        }
        written.push((semantic, values));
    }
    selector.graph.now.batch = selector.graph.symbols.batch;
    Ok(Flat { graph: selector.graph, inputs, outputs: written, tables: selector.tables.registers })
}

/// Takes out of each loop the exit that an `i` register can stand for.
fn take_counts(graph: &mut symbolic::Graph, program: &Program) -> FxHashMap<LoopId, symbolic::Value> {
    let count = |kept: &symbolic::Loop| Some((kept.id, unrolling::counting_parameter(program, graph, kept)?));
    let counts: FxHashMap<_, _> = graph.loops.iter().filter_map(count).collect();
    counts.keys().for_each(|id| _ = graph.loops[id.index()].exits.remove(0));
    counts
}

/// Whether each node is a number, or may be left to a preshader.
fn constants(
    graph: &symbolic::Graph,
    program: &Program,
    entries: &[Option<usize>],
    target: Target,
    hoisting: Hoisting,
) -> Vec<bool> {
    /// A vertex shader indexes a longer array of parameters more quickly than a preshader searches it.
    const MAX_SEARCHED: usize = 8;
    let mut found: Vec<bool> = Vec::with_capacity(graph.ids().len());
    // The program may fill the registers that the author has named.
    let is_free = |variable: Handle<Variable>| {
        entries[variable.index()].is_some_and(|at| !program.constants[at].explicit)
    };
    for node in graph.ids() {
        let operands = graph.operands(node);
        found.push(match graph[node].op {
            symbolic::Op::Number(_) => true,
            _ if hoisting == Hoisting::Nothing => false,
            symbolic::Op::Variable { variable, .. } => is_free(variable),
            symbolic::Op::Pick
                if target.is_vertex() && graph.operands(operands[1].node()).len() > MAX_SEARCHED =>
            {
                false
            }
            op => preshader::can_compute(op) && operands.iter().all(|operand| found[operand.node().index()]),
        });
    }
    found
}

/// The place in the program's table of a variable that is a parameter.
pub(super) fn entry_of(program: &Program, variable: Handle<Variable>) -> Option<usize> {
    let Space::Uniform { registers, .. } = program.module.variables[variable].space else { return None };
    program.constants.iter().position(|entry| entry.registers == registers)
}

impl Selector<'_> {
    fn symbols(&self) -> &symbolic::Graph {
        &self.graph.symbols
    }

    fn target(&self) -> Target {
        self.graph.target
    }

    /// What has been added to the graph since it was run is all the preshader's.
    fn is_constant(&self, value: symbolic::Value) -> bool {
        self.is_constant.get(value.node().index()).is_none_or(|&it| it)
    }

    fn is_used_once(&self, value: symbolic::Value) -> bool {
        self.uses.get(value.node().index()) == Some(&1)
    }

    /// How many components the vector operation had that made a node.
    fn width(&self, node: NodeId) -> u32 {
        let node = &self.symbols()[node];
        self.widths.get(&(node.batch, node.op)).copied().unwrap_or(1)
    }

    fn made(&self, node: NodeId) -> Option<Made> {
        self.made.get(node.index()).copied().flatten()
    }

    fn value(&mut self, value: symbolic::Value) -> Result<Value> {
        let bare = match (self.made(value.node()), self.symbols()[value.node()].op) {
            (Some(made), _) => made.value,
            (None, symbolic::Op::Variable { variable, at }) => {
                let read = self.variable(variable, at)?;
                if self.is_constant(value) {
                    self.graph.movable.insert(read, value.node().into());
                }
                self.made[value.node().index()] = Some(read.into());
                read
            }
            (None, _) => return Ok(self.graph.constant(value)),
        };
        Ok(bare.negated_if(value.is_negated()))
    }

    fn values<const N: usize>(&mut self, values: [symbolic::Value; N]) -> Result<[Value; N]> {
        let mut made = [Value::ZERO; N];
        for (made, value) in made.iter_mut().zip(values) {
            *made = self.value(value)?;
        }
        Ok(made)
    }

    fn list(&mut self, values: &[symbolic::Value]) -> Result<SmallVec<[Value; 9]>> {
        let mut made = SmallVec::with_capacity(values.len());
        values.iter().try_for_each(|&value| self.value(value).map(|value| made.push(value)))?;
        Ok(made)
    }

    fn truth(&mut self, value: symbolic::Value) -> Result<Truth> {
        if let Some(truth) = self.made(value.node()).and_then(|made| made.truth) {
            return Ok(truth);
        }
        let flag = self.value(value)?;
        Ok(self.graph.truth(flag))
    }

    /// A parameter is read from float registers, since only those can be computed with.
    fn variable(&self, variable: Handle<Variable>, at: u32) -> Result<Value> {
        if let Some(input) = self.inputs.iter().position(|&input| input == variable) {
            let is_there = at < 2 || self.program.module.variables[variable].space != Space::PixelPosition;
            return Ok(if is_there {
                Origin::Register(Source::Input(input as u8), at as u8).into()
            } else {
                Value::ZERO
            });
        }
        let index = self.entries[variable.index()]
            .ok_or(CodegenError::Needs("state that only the fixed-function pipeline has"))?;
        let entry = &self.program.constants[index];
        let lane = entry.ty.float_lane(at as usize, entry.majority);
        if entry.registers.set == RegisterSet::Float && lane.register >= entry.registers.count {
            return Ok(Value::ZERO);
        }
        let register = lane.register.try_into().unwrap_or(u16::MAX);
        let source =
            Source::Constant { holder: Holder::Parameter(index as u16), register, offset: Offset::None };
        Ok(Origin::Register(source, lane.component).into())
    }

    fn node(&mut self, node: NodeId) -> Result<()> {
        if self.graph.nodes.len() > MAX_OPERATIONS {
            return Err(CodegenError::TooLong);
        }
        let op = self.symbols()[node].op;
        if self.made[node.index()].is_some()
            || matches!(op, symbolic::Op::Variable { .. } | symbolic::Op::List)
        {
            return Ok(());
        }
        self.graph.now.batch = self.symbols()[node].batch;
        let operands = arrayvec::ArrayVec::<_, 9>::from_iter(self.symbols().operands(node).iter().copied());
        self.made[node.index()] = Some(match op {
            symbolic::Op::Sample { slot, dimension, lookup } => {
                let dimension = dimension.ok_or(CodegenError::Needs("a sampler of a known kind"))?;
                match lookup {
                    Lookup::Level if !self.target().is_model_3() => {
                        return Err(CodegenError::Needs("`texldl`"));
                    }
                    Lookup::Gradient if !self.target().has_derivatives() => {
                        return Err(CodegenError::Needs("`texldd`"));
                    }
                    _ => {}
                }
                let operands = self.list(&operands)?;
                Value::from(Slot::first(self.graph.shared(
                    Op::Sample { sampler: slot, dimension, lookup },
                    &operands,
                    false,
                )))
                .into()
            }
            symbolic::Op::Channel(channel) => {
                let texel = self.value(operands[0])?.slot().map_or(0, Slot::node);
                Value::from(Slot::new(texel, channel)).into()
            }
            symbolic::Op::Pick => self.pick(operands[0], operands[1])?.into(),
            symbolic::Op::Add => self.sum(node, [operands[0], operands[1]])?,
            symbolic::Op::Multiply => self.product(node, [operands[0], operands[1]])?,
            _ => self.operation(node, &operands)?,
        });
        Ok(())
    }

    /// One `texkill` makes four tests.
    fn kill(&mut self, truths: &[symbolic::Value]) -> Result<()> {
        let mut tests = Vec::new();
        for &truth in truths {
            self.graph.now.batch = self.symbols()[truth.node()].batch;
            tests.push(match self.truth(truth)? {
                Truth::Sign(value, true) => value,
                other => self.graph.select(other, -Value::ONE, Value::ZERO),
            });
        }
        for tests in tests.chunks(4) {
            let operands: [_; 4] = std::array::from_fn(|lane| tests[lane.min(tests.len() - 1)]);
            self.graph.push(Op::Kill, &operands);
        }
        Ok(())
    }
}

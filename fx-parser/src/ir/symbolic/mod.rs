//! Runs a program on symbols, so that all that is left of it is a [`Graph`] of scalar operations.
//!
//! Calls are inlined and what is known is folded. Both sides of a branch are run, and where paths meet
//! each number is selected by which was taken. A loop is unrolled, unless the caller keeps it as a [`Loop`].
//! Bytecode, preshaders, a manifest's formulas, the bounds of loops and the cost of a texture shader
//! are all read from such a run.

mod access;
mod bounds;
mod expression;
mod graph;
mod loops;
mod math;
mod op;
mod rounds;
mod simplify;
mod statement;

use std::ops::RangeInclusive;
use std::rc::Rc;

use smallvec::SmallVec;

pub use bounds::Bounds;
pub use graph::{Graph, Node, NodeId, Value};
pub use loops::{Cell, Loop, LoopExit, LoopId};
pub use op::{Lookup, Op};
pub use rounds::{MAX_KNOWN_ROUNDS, Rounds};

use super::{Handle, Module, Program, Space, Variable};

/// How deep expressions, blocks and calls may nest, together.
const MAX_DEPTH: usize = 400;

/// What a value can differ with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Dependence {
    /// Nothing: the compiler can work it out.
    Known,
    /// Parameters and the device's state, so it is the same for a whole draw.
    Uniform,
    /// The vertex or the pixel.
    Varying,
}

impl Space {
    /// That of what a variable holds before any code has stored to it.
    pub(crate) fn dependence(&self) -> Dependence {
        match self {
            Self::Local | Self::Private | Self::Constant(_) | Self::Output(_) => Dependence::Known,
            Self::Input { .. } | Self::PixelPosition | Self::Facing => Dependence::Varying,
            _ => Dependence::Uniform,
        }
    }
}

/// Gives the numbers of a variable that the program only reads, if they are known.
pub type Known<'a> = &'a dyn Fn(&Variable) -> Option<Vec<f64>>;
/// Judges whether a loop stays one.
pub type Keeps<'a> = &'a dyn Fn(&Graph, &Loop) -> bool;

/// How to run a program.
#[derive(Clone, Copy)]
pub struct Options<'a> {
    /// What is known of the variables.
    pub known: Known<'a>,
    /// With `None`, all loops are unrolled.
    pub keeps: Option<Keeps<'a>>,
}

impl Default for Options<'_> {
    fn default() -> Self {
        Self { known: &|_| None, keeps: None }
    }
}

/// The work that some runs may take together, in expressions, statements, numbers moved and operations made.
#[derive(Debug)]
pub struct Allowance {
    left: std::cell::Cell<usize>,
    /// What one run gets however little is left, and however much.
    each: RangeInclusive<usize>,
}

/// Why a run gave up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GaveUp {
    /// Its [`Allowance`] is spent.
    TooMuchWork,
    /// The code nests too deeply.
    TooDeep,
}

type Result<T> = std::result::Result<T, GaveUp>;

/// All that a program does.
#[derive(Debug)]
pub struct Trace {
    /// The operations, with many that nothing needs.
    pub graph: Graph,
    /// What the entry returns, in storage order.
    pub result: Vec<Value>,
    /// The last value of each output variable; `None` for a component that is never stored to.
    pub outputs: Vec<(Handle<Variable>, [Option<Value>; 4])>,
    /// Whether the pixel is dropped.
    pub discards: Value,
    /// With every loop unrolled, no less than the steps of any run on the evaluator.
    pub steps: usize,
    /// The deepest that blocks and calls nest.
    pub nesting: usize,
    /// How long each loop can run, each time that it is reached, if loops may be kept. A loop of the
    /// program is known by its address.
    pub(crate) rounds: Vec<(*const super::Loop, Rounds)>,
}

/// The numbers of a value, in storage order. Most are of a vector or less.
type Numbers = SmallVec<[Value; 4]>;
/// Those of a variable, which the paths through the code share.
type Values = Rc<[Value]>;

/// On one path through the code: each variable that can change, then whether the pixel is dropped, and
/// then each function's result.
type State = Vec<Option<Values>>;

struct Runner<'a> {
    module: &'a Module,
    options: Options<'a>,
    max_work: usize,
    graph: Graph,
    /// The variables that are only read, each made when it first is.
    fixed: Vec<Option<Values>>,
    /// `None` after a jump, until paths meet again.
    state: Option<State>,
    /// Where in the state the present function's result goes.
    result: usize,
    /// For each output variable, a bit for each component that is stored to.
    written: Vec<u8>,
    rounds: Vec<(*const super::Loop, Rounds)>,
    /// The innermost loop whose round is being run on cells.
    within: Option<LoopId>,
    steps: usize,
    /// Besides `steps` and the graph's own.
    work: usize,
    depth: usize,
    nesting: (usize, usize),
}

impl Allowance {
    /// So much in all, and for each run an amount in a range.
    pub fn new(total: usize, each: RangeInclusive<usize>) -> Self {
        Self { left: total.into(), each }
    }

    /// Takes off work that was done elsewhere.
    pub fn spend(&self, work: usize) {
        self.left.update(|left| left.saturating_sub(work));
    }

    /// What has not been spent.
    pub(crate) fn left(&self) -> usize {
        self.left.get()
    }

    /// Runs a valid program.
    pub fn run(&self, program: &Program, options: Options<'_>) -> Result<Trace> {
        let module = &program.module;
        let count = module.variables.len();
        let mut runner = Runner {
            module,
            options,
            max_work: self.left.get().clamp(*self.each.start(), *self.each.end()),
            graph: Graph::with_capacity(3 * module.expressions.len()),
            fixed: vec![None; count],
            state: Some(vec![None; count + 1 + module.functions.len()]),
            result: 0,
            written: vec![0; count],
            rounds: Vec::new(),
            within: None,
            steps: 0,
            work: 0,
            depth: 0,
            nesting: (0, 0),
        };
        let result = runner.start().and_then(|()| runner.call(program.entry, &[]));
        self.spend(runner.total_work());
        result.map(|result| runner.finish(result))
    }
}

impl Trace {
    /// All the values that matter.
    pub fn roots(&self) -> impl Iterator<Item = Value> {
        let outputs = self.outputs.iter().flat_map(|(_, lanes)| lanes.iter().flatten());
        outputs.chain(&self.result).copied().chain([self.discards])
    }
}

fn zeros<T: FromIterator<Value>>(len: usize) -> T {
    std::iter::repeat_n(Value::ZERO, len).collect()
}

impl Runner<'_> {
    fn start(&mut self) -> Result<()> {
        for (handle, variable) in self.module.variables.iter() {
            // The evaluator gives each variable its room once.
            self.count(1 + variable.ty.components().saturating_add(variable.ty.field_count()))?;
            let first: Values = match variable.space {
                Space::Private => zeros(variable.ty.components()),
                Space::Output(_) => [Value::ZERO, Value::ZERO, Value::ZERO, Value::ONE].into(),
                _ => continue,
            };
            self.set(handle.index(), Some(first));
        }
        self.set(self.discards(), Some([Value::ZERO].into()));
        Ok(())
    }

    fn finish(self, result: Numbers) -> Trace {
        let last = |slot: usize| self.state.as_ref().and_then(|state| state[slot].as_ref());
        let outputs = self.module.variables.iter().filter(|(_, it)| matches!(it.space, Space::Output(_)));
        let outputs = outputs.map(|(handle, _)| {
            let is_written = |lane: usize| self.written[handle.index()] >> lane & 1 != 0;
            let lane = |lane| last(handle.index()).filter(|_| is_written(lane)).map(|values| values[lane]);
            (handle, std::array::from_fn(lane))
        });
        Trace {
            outputs: outputs.collect(),
            discards: last(self.discards()).map_or(Value::ZERO, |flag| flag[0]),
            graph: self.graph,
            result: result.into_vec(),
            steps: self.steps,
            nesting: self.nesting.1,
            rounds: self.rounds,
        }
    }

    /// Where the state says whether the pixel is dropped.
    fn discards(&self) -> usize {
        self.module.variables.len()
    }

    fn set(&mut self, slot: usize, values: Option<Values>) {
        if let Some(state) = &mut self.state {
            state[slot] = values;
        }
    }

    fn total_work(&self) -> usize {
        self.steps.saturating_add(self.work).saturating_add(self.graph.size())
    }

    /// Counts what the evaluator would do too.
    fn count(&mut self, steps: usize) -> Result<()> {
        self.steps = self.steps.saturating_add(steps);
        self.spend(0)
    }

    fn spend(&mut self, work: usize) -> Result<()> {
        self.work = self.work.saturating_add(work);
        if self.total_work() > self.max_work { Err(GaveUp::TooMuchWork) } else { Ok(()) }
    }

    fn descend(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth > MAX_DEPTH { Err(GaveUp::TooDeep) } else { Ok(()) }
    }

    /// Runs a block or a call.
    fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.descend()?;
        self.nesting = (self.nesting.0 + 1, self.nesting.1.max(self.nesting.0 + 1));
        let outcome = inner(self)?;
        (self.depth, self.nesting.0) = (self.depth - 1, self.nesting.0 - 1);
        Ok(outcome)
    }
}

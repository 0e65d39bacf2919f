//! Generates bytecode and preshaders from the IR.
//!
//! 1. The program is [run on symbols](crate::ir::symbolic), and `unrolling` says which of its loops stay.
//! 2. `regions` finds the choices that are worth a branch, and what only one side of each needs.
//! 3. `select` turns each operation into the machine's, on scalars, and `combine` fuses `mad` and `_sat`. What a
//!    preshader can compute stays a constant.
//! 4. `pack` joins scalar operations into vector steps, `schedule` orders those, and `coalesce` drops moves.
//! 5. `gather` decides which values must share a register, and `place` gives each a register and a component.
//! 6. `split` makes instructions of the steps, `merge` joins those that can be one, and `emit` encodes them.

mod coalesce;
mod combine;
mod constants;
mod emit;
mod formula;
mod gather;
mod graph;
mod interface;
mod merge;
mod pack;
mod place;
mod ports;
mod preshader;
mod regions;
mod schedule;
mod select;
mod split;
mod step;
mod target;
#[cfg(test)]
mod tests;
mod unrolling;
mod value;

pub(crate) use preshader::{generate_expression, generate_texture_shader};
pub(crate) use target::Target;

use crate::binary::preshader::Preshader;
use crate::bytecode::Bytecode;
use crate::ir::symbolic::{self, Allowance, GaveUp, Options};
use crate::ir::{ConstantEntry, Program, Semantic, Shader, Statement};
use schedule::Order;
use select::Flat;
use step::Step;

/// Far more than the longest shader that Direct3D 9 can run needs.
const MAX_OPERATIONS: usize = 1 << 17;
/// The work of running all the programs of a file on symbols, and of any one.
const MAX_WORK: usize = 1 << 24;
const MAX_SHADER_WORK: usize = 1 << 22;
/// What the later stages spend on each operation, in the same measure.
const WORK_PER_OPERATION: usize = 48;

/// What the code of one file may take to generate.
pub(crate) fn allowance() -> Allowance {
    Allowance::new(MAX_WORK, 0..=MAX_SHADER_WORK)
}

/// Whether branches and loops are kept where the author has not said.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum FlowControl {
    /// Where they are likely to be quicker, or much shorter.
    #[default]
    ByCost,
    /// Only where nothing else will do, as with fxc's `/Gfa`.
    Avoid,
    /// Wherever the profile has them, as with fxc's `/Gfp`.
    Prefer,
}

/// How much a preshader takes off its shader.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Hoisting {
    Nothing,
    /// Operations on parameters.
    Work,
    /// Those, and bringing into one register the constants that an instruction reads.
    Moves,
}

/// What the caller asks of the code.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Wishes {
    pub flow: FlowControl,
    pub has_preshader: bool,
}

/// One way to write a shader. The first gives the best code, and the others may be what fits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Style {
    flow: FlowControl,
    hoisting: Hoisting,
    /// Whether any choice may become a branch.
    branches: bool,
    /// Whether instructions may be joined at the cost of more literals.
    pads: bool,
    /// Whether to take fewer slots at some cost in time.
    is_compact: bool,
}

/// A shader's code, with no comments, and where that expects its parameters.
#[derive(Clone, Debug)]
pub(crate) struct Generated {
    pub bytecode: Bytecode,
    pub constants: Vec<ConstantEntry>,
    pub preshader: Option<Preshader>,
}

/// Why a program has no code in a profile.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum CodegenError {
    #[error("it needs {0}")]
    Needs(&'static str),
    #[error("it needs a register for {0}")]
    NoRegister(Semantic),
    #[error("it needs {needed} {what} registers, and there are {limit}")]
    Registers { what: RegisterKind, needed: u32, limit: u32 },
    /// The code breaks this rule of its profile.
    #[error("{0}")]
    Breaks(String),
    #[error("it takes more than {MAX_OPERATIONS} operations to unroll")]
    TooLong,
    #[error(
        "it takes more than {MAX_SHADER_WORK} steps to unroll, or the file's shaders more than {MAX_WORK}"
    )]
    TooMuchWork,
    #[error("its expressions, blocks and calls nest too deeply")]
    TooDeep,
}

/// What there can be too few of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum RegisterKind {
    #[error("temporary")]
    Temporary,
    #[error("constant")]
    Constant,
    #[error("int")]
    Int,
    #[error("bool")]
    Bool,
    #[error("preshader")]
    Preshader,
}

impl CodegenError {
    /// Whether no profile would do better.
    pub(crate) fn is_final(&self) -> bool {
        matches!(self, Self::TooLong | Self::TooMuchWork | Self::TooDeep)
    }
}

impl From<GaveUp> for CodegenError {
    fn from(cause: GaveUp) -> Self {
        match cause {
            GaveUp::TooMuchWork => Self::TooMuchWork,
            GaveUp::TooDeep => Self::TooDeep,
        }
    }
}

type Result<T> = std::result::Result<T, CodegenError>;

/// Generates valid code for exactly this target.
pub(crate) fn generate(
    shader: &Shader,
    target: Target,
    wishes: Wishes,
    allowance: &Allowance,
) -> Result<Generated> {
    let hoisting = if wishes.has_preshader { Hoisting::Moves } else { Hoisting::Nothing };
    let mut style = Style { flow: wishes.flow, hoisting, branches: true, pads: true, is_compact: false };
    let mut first_error = None;
    loop {
        let mut used = Used::default();
        let error = match attempt(shader, target, style, allowance, &mut used) {
            Ok(generated) => return Ok(generated),
            Err(error) => error,
        };
        match style.after(&error, used, target) {
            Some(next) => style = next,
            None => return Err(first_error.filter(|_| !error.is_final()).unwrap_or(error)),
        }
        first_error.get_or_insert(error);
    }
}

/// What an attempt has made use of, so that doing without could help.
#[derive(Clone, Copy, Default)]
struct Used {
    branches: bool,
    sines: bool,
    loops: bool,
}

impl Style {
    /// The next to try, if any might not give this error.
    fn after(self, error: &CodegenError, used: Used, target: Target) -> Option<Self> {
        use RegisterKind::{Constant, Preshader};
        Some(match error {
            CodegenError::Registers { what: Constant | Preshader, .. } => match self.hoisting {
                Hoisting::Moves => Self { hoisting: Hoisting::Work, pads: false, ..self },
                Hoisting::Work => Self { hoisting: Hoisting::Nothing, ..self },
                Hoisting::Nothing => self.pads.then_some(Self { pads: false, ..self })?,
            },
            CodegenError::Needs(_) | CodegenError::NoRegister(_) | CodegenError::TooDeep => return None,
            _ if !self.is_compact
                && (target == Target::Vs1_1
                    || used.sines && !target.is_model_3()
                    || used.loops && target.loop_depth() > 0) =>
            {
                Self { is_compact: true, ..self }
            }
            _ if used.branches && !error.is_final() => Self { branches: false, ..self },
            _ => return None,
        })
    }
}

fn attempt(
    shader: &Shader,
    target: Target,
    style: Style,
    allowance: &Allowance,
    used: &mut Used,
) -> Result<Generated> {
    let program = &shader.program;
    program.module.for_each_statement(|statement| used.loops |= matches!(statement, Statement::Loop(_)));
    let policy = unrolling::Policy::new(target, style);
    let keeps = |graph: &symbolic::Graph, kept: &symbolic::Loop| policy.keeps(graph, kept);
    let trace = allowance.run(program, Options { keeps: Some(&keeps), ..Options::default() })?;
    let mut flat = select::select(trace, program, target, style, used)?;
    allowance.spend(WORK_PER_OPERATION * flat.graph.nodes.len());
    if target.is_vertex() && shader.profile.model() < 3 && target.is_model_3() {
        flat.clamp_colors();
    }
    combine::combine(&mut flat);
    let packed = pack::pack(&flat);
    let mut first_error = None;
    for order in Order::ALL {
        match allocate(schedule::schedule(&packed, order), &mut flat, program, style) {
            Err(error @ CodegenError::Registers { what: RegisterKind::Temporary, .. }) => {
                first_error.get_or_insert(error)
            }
            Err(error @ CodegenError::Breaks(_)) if target.limits_dependent_reads() => {
                first_error.get_or_insert(error)
            }
            outcome => return outcome,
        };
    }
    Err(first_error.unwrap_or(CodegenError::TooLong))
}

fn allocate(mut steps: Vec<Step>, flat: &mut Flat, program: &Program, style: Style) -> Result<Generated> {
    coalesce::coalesce(&mut steps, flat);
    let bundles = gather::gather(&mut steps, flat);
    let target = flat.graph.target;
    let mut finish = |placement: place::Placement| {
        let mut code = split::split(&steps, &placement, flat)?;
        merge::merge(&mut code, flat, style.pads);
        emit::emit(&code, flat, program)
    };
    match finish(bundles.allocate(&[], 0)) {
        // A texture read into a register that has been used counts as dependent, so reads take turns.
        Err(error @ CodegenError::Breaks(_)) if target.limits_dependent_reads() => {
            let reads = steps.iter().filter(|step| matches!(step.op, graph::Op::Sample { .. }));
            let reads: Vec<_> = reads.flat_map(Step::slots).collect();
            finish(bundles.allocate(&reads, target.temporaries() as usize)).map_err(|_| error)
        }
        outcome => outcome,
    }
}

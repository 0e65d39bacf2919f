//! Generates shader model 2 and 3 bytecode, and preshaders, from the IR.
//!
//! 1. `flatten` runs the program on symbols. That inlines calls, unrolls loops, folds constants and
//!    turns branches into selects, and leaves a `graph` of scalar operations. Only a loop whose
//!    length is not known stays a loop.
//! 2. `combine` drops what nothing reads, and fuses `mad` and `_sat`.
//! 3. `pack` joins scalar operations into vector steps again, and `schedule` orders those.
//! 4. `gather` decides which values must share a register, adding copies where they cannot.
//! 5. `place` gives each value a register and a component, and `emit` writes the instructions.

mod combine;
mod constants;
mod emit;
mod flatten;
mod formula;
mod gather;
mod graph;
mod interface;
mod pack;
mod place;
mod preshader;
mod schedule;
mod target;
#[cfg(test)]
mod tests;

pub(crate) use flatten::Effort;
pub(crate) use preshader::generate_expression;

use crate::bytecode::Bytecode;
use crate::ir::{ConstantEntry, Profile, Semantic, Shader};
use flatten::{Flat, Sharing};
use graph::{Op, Slot};
use pack::Step;
use schedule::Order;
use target::Target;

/// A shader's code, with no comments, and where that expects its parameters.
#[derive(Debug)]
pub(crate) struct Generated {
    pub bytecode: Bytecode,
    pub constants: Vec<ConstantEntry>,
}

/// Why a program has no code in a profile.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum CodegenError {
    #[error("it needs {0}")]
    Needs(&'static str),
    #[error("it needs a register for {0}")]
    NoRegister(Semantic),
    #[error("it needs {needed} {what} registers, and there are {limit}")]
    Registers { what: &'static str, needed: u32, limit: u32 },
    #[error("it has a loop of more than {0} rounds")]
    LongLoop(usize),
    #[error("it takes more than {0} operations to unroll")]
    TooLong(usize),
    #[error("the file's shaders take more than {0} steps to unroll")]
    TooMuchWork(usize),
}

type Result<T> = std::result::Result<T, CodegenError>;

/// Generates code for exactly this profile. Limits on instructions are for the caller to check.
pub(crate) fn generate(shader: &Shader, profile: Profile, effort: &Effort) -> Result<Generated> {
    let target = Target::shader(profile)?;
    let is_crowded = |outcome: &Result<Generated>| {
        matches!(outcome, Err(CodegenError::Registers { what: place::TEMPORARY, .. }))
    };
    let attempt = |sharing| {
        let mut flat = flatten::flatten(&shader.program, target, sharing, effort)?;
        if target.is_vertex() && shader.profile.model() < 3 && profile.model() == 3 {
            flat.clamp_colors();
        }
        combine::combine(&mut flat);
        let packed = pack::pack(&flat);
        let in_order = |order| allocate(schedule::schedule(&packed, order), &flat, &shader.program.constants);
        Some(in_order(Order::AsWritten))
            .filter(|outcome| !is_crowded(outcome))
            .unwrap_or_else(|| in_order(Order::OnDemand))
    };
    // Each later way gives longer code, or usually more temporaries, but may be the one that fits.
    Some(attempt(Sharing::Everywhere))
        .filter(|outcome| !is_crowded(outcome))
        .unwrap_or_else(|| attempt(Sharing::WithinCalls))
}

fn allocate(mut steps: Vec<Step>, flat: &Flat, table: &[ConstantEntry]) -> Result<Generated> {
    let bundles = gather::gather(&mut steps, flat);
    let target = flat.graph.target;
    let compact = emit::emit(&steps, &bundles.allocate(&[], 0), flat, table)?;
    if !target.limits_dependent_reads() || compact.bytecode.validate().is_ok() {
        return Ok(compact);
    }
    // A texture read into a register that has been used counts as dependent, so reads take turns.
    let reads: Vec<Slot> =
        steps.iter().filter(|step| matches!(step.op, Op::Sample { .. })).flat_map(Step::slots).collect();
    Ok(emit::emit(&steps, &bundles.allocate(&reads, target.temporaries() as usize), flat, table)
        .unwrap_or(compact))
}

//! What Direct3D 9 and its compiler make of a program, decided once, from IR to IR.
//!
//! Every program goes through [`run`] as it is made, so what an [`Effect`](crate::ir::Effect) holds has one
//! meaning for all that reads it. A pass changes only the code that needs it. [`with_preshader`] is applied when a
//! shader is given to a device: it moves work and changes no result, and exported code keeps that work where the
//! author wrote it.

mod analysis;
mod dead_code;
mod defer_discards;
mod division;
mod flatten_branches;
mod hoist_gradients;
mod loop_limits;
mod preshader;
mod ps_1;
#[cfg(test)]
mod tests;
mod trim_constants;
mod whole_inputs;
mod whole_powers;

pub(crate) use dead_code::prune;
pub(crate) use loop_limits::{counted_rounds, most_rounds_kept};
pub use preshader::with_preshader;
pub(crate) use ps_1::{run_legacy_on_effect, run_legacy_on_single, unprojected, with_stated_projections};
pub(crate) use trim_constants::trim_constants;

use crate::ir::symbolic::Allowance;
use crate::ir::{Program, Stage};

/// What the passes are told beside the program.
struct Context<'a> {
    /// `None` for the CPU.
    stage: Option<Stage>,
    allowance: &'a Allowance,
    /// Shared by the passes from `hoist_gradients` to `flatten_branches`.
    facts: analysis::Facts,
}

type Pass = (&'static str, fn(&mut Program, &mut Context<'_>));

/// What a program was made from. Bytecode has been through a compiler, whose rules must not be applied again.
#[derive(Clone, Copy)]
pub(crate) enum Origin {
    Hlsl,
    Bytecode,
}

/// The passes for a stage, or with `None` for the CPU, in order.
fn order(stage: Option<Stage>, origin: Origin) -> &'static [Pass] {
    macro_rules! passes {
        ($($name:ident),*) => { &[$((stringify!($name), $name::run)),*] };
    }
    match (stage, origin) {
        (None, _) => passes![whole_powers],
        (Some(Stage::Vertex), Origin::Hlsl) => passes![whole_inputs, loop_limits, whole_powers, division],
        (Some(Stage::Vertex), Origin::Bytecode) => passes![loop_limits, division],
        // A loop can be flattened only once it has a limit, and a branch only once it has no discard.
        (Some(Stage::Pixel), Origin::Hlsl) => {
            passes![loop_limits, hoist_gradients, defer_discards, flatten_branches, whole_powers, division]
        }
        (Some(Stage::Pixel), Origin::Bytecode) => {
            passes![loop_limits, hoist_gradients, defer_discards, flatten_branches, division]
        }
    }
}

/// What the passes over all the programs of one file may spend on running them on symbols.
pub(crate) fn allowance() -> Allowance {
    Allowance::new(1 << 22, 1 << 12..=1 << 20)
}

/// Gives a valid program of a stage, or with `None` of the CPU, its meaning.
pub fn run(program: &mut Program, stage: Option<Stage>) {
    run_within(program, stage, Origin::Hlsl, &allowance());
}

/// As [`run`], for one of the many programs of a file.
pub(crate) fn run_within(program: &mut Program, stage: Option<Stage>, origin: Origin, allowance: &Allowance) {
    debug_assert_eq!(program.validate(), Ok(()));
    let mut context = Context { stage, allowance, facts: analysis::Facts::default() };
    for (name, pass) in order(stage, origin) {
        pass(program, &mut context);
        debug_assert_eq!(program.validate(), Ok(()), "after {name}");
    }
}

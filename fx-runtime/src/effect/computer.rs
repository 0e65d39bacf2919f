//! Runs an effect's state expressions, selectors and preshaders, within one allowance for them all.

use fx_parser::eval::{Constants, Evaluator};

use super::plan::{Computation, Plan, RegisterFile};
use super::seam::EffectDevice;
use super::values::{Stamp, Values};
use crate::{Error, Result};

/// The steps that all of an effect's computations may take together, each as it last ran. One runs again
/// only when a parameter has been set, so this bounds any number of calls in between.
const MAX_STEPS: usize = 1 << 22;

pub(super) struct Computer {
    evaluator: Evaluator,
    registers: RegisterFile,
    result: Vec<f64>,
    /// By computation, the steps of its latest run that gave a value.
    steps: Vec<usize>,
    /// The sum of `steps`; never over the limit.
    total: usize,
    /// The steps of the runs that have failed, and under which values. Such runs leave nothing to reuse.
    wasted: (usize, Stamp),
}

impl Computer {
    pub fn new(plan: &Plan) -> Self {
        Self {
            evaluator: Evaluator::default(),
            registers: RegisterFile::default(),
            result: Vec::new(),
            steps: vec![0; plan.computations],
            total: 0,
            wasted: (0, Stamp::NEVER),
        }
    }

    #[inline(never)]
    pub fn run<D: EffectDevice>(
        &mut self,
        computation: &Computation,
        plan: &Plan,
        values: &Values<D>,
    ) -> Result<&[f64]> {
        let wasted = if self.wasted.1 == values.now() { self.wasted.0 } else { 0 };
        if wasted > MAX_STEPS {
            return Err(too_many_steps());
        }
        let _mode = D::computing();
        // A shader from a pool brings its preshader along.
        self.steps.resize(plan.computations, 0);
        computation.program.constants.iter().for_each(|entry| self.registers.cover(entry.registers));
        plan.runs(&computation.runs).iter().for_each(|run| run.copy(values, &mut self.registers));
        let RegisterFile { floats, ints, bools } = &self.registers;
        let outcome = self.evaluator.run(&computation.program, &Constants { floats, ints, bools }, &mut ());
        let outcome = outcome.map_err(failed).map(|numbers| {
            self.result.clear();
            self.result.extend_from_slice(numbers);
        });

        let steps = self.evaluator.steps();
        let total = self.total - self.steps[computation.index] + steps;
        if outcome.is_err() || total > MAX_STEPS {
            self.wasted = (wasted + steps, values.now());
            return Err(outcome.err().unwrap_or_else(too_many_steps));
        }
        (self.steps[computation.index], self.total) = (steps, total);
        Ok(&self.result)
    }
}

#[cold]
fn too_many_steps() -> Error {
    Error::Failed(format!("the effect's expressions take too many steps, over {MAX_STEPS} together").into())
}

#[cold]
pub(super) fn failed(cause: impl std::fmt::Display) -> Error {
    Error::Failed(format!("an expression of the effect has no value: {cause}").into())
}

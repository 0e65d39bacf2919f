//! Runs the shader IR on the CPU, in double precision.

mod host;
mod machine;
mod math;
mod noise;
mod operation;
mod statement;
#[cfg(test)]
mod tests;

pub use host::{Constants, Host, TextureLevel, TextureRead};

use std::cell::Cell;

use crate::ir::{Constant, Expr, Function, Handle, Module, Name, Program, Variable};
use machine::{Buffers, Machine, Outside, Stop};

/// How much work one run may do, counted in operations and in numbers moved.
const MAX_STEPS: usize = 1 << 26;
/// Folding is only an attempt, and is made often, so it gives up sooner.
const MAX_FOLD_STEPS: usize = 1 << 20;
/// How many numbers a run's variables may hold, and likewise its intermediate values.
const MAX_NUMBERS: usize = 1 << 22;
/// How deep blocks and calls may nest, together.
const MAX_DEPTH: usize = 200;

/// Why a run gave no value.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum EvalError {
    /// The code did too much work.
    #[error("the computation takes too many steps; a loop may never end")]
    TooManySteps,
    /// The code's values are too large.
    #[error("the computation needs more than {MAX_NUMBERS} numbers of memory")]
    TooMuchMemory,
    /// Blocks and calls nest too deeply.
    #[error("blocks and calls nest more than {MAX_DEPTH} deep")]
    TooDeep,
    /// The named function calls itself.
    #[error("function '{0}' is recursive")]
    Recursion(Name),
    /// The named function has only a prototype.
    #[error("function '{0}' has no body")]
    MissingBody(Name),
    /// The named variable has no value here.
    #[error("the value of '{0}' is not known here")]
    UnknownValue(Name),
    /// A texture read or a discard, outside a shader.
    #[error("only a shader can read a texture or discard a pixel")]
    OutsideShader,
}

/// Runs [`Program`]s. It keeps its buffers, so that repeated runs do not allocate.
#[derive(Debug, Default)]
pub struct Evaluator {
    buffers: Buffers,
}

impl Evaluator {
    /// Runs a program and gives what its entry returns, in storage order.
    ///
    /// At the end, `host` receives each output of a shader, unless the pixel was discarded.
    /// Derivatives are 0. A program that this crate did not make must first pass [`Program::validate`].
    pub fn run(
        &mut self,
        program: &Program,
        constants: &Constants<'_>,
        host: &mut impl Host,
    ) -> Result<&[f64], EvalError> {
        let outside = Outside::Device { constants, host };
        let mut machine = Machine::new(&program.module, &mut self.buffers, outside, MAX_STEPS);
        match machine.call(program.entry, &[]) {
            Ok(()) => machine.send_outputs(),
            Err(Stop::Discarded) => self.buffers.stack.clear(),
            Err(Stop::Failed(error)) => return Err(error),
        }
        Ok(&self.buffers.stack)
    }
}

/// Gives the numbers of variables that the code itself does not set.
pub(crate) type Lookup<'a> = &'a dyn Fn(Handle<Variable>) -> Option<Vec<f64>>;

/// The value of an expression that reads only constants.
pub(crate) fn fold(module: &Module, expr: Expr) -> Option<Constant> {
    fold_with(module, expr, &|_| None, &Cell::new(MAX_FOLD_STEPS))
}

/// The value of an expression that reads only constants and variables whose values are `known`.
/// The steps taken come out of `budget`, which bounds many attempts together.
pub(crate) fn fold_with(
    module: &Module,
    expr: Expr,
    known: Lookup<'_>,
    budget: &Cell<usize>,
) -> Option<Constant> {
    if let Some(constant) = module.as_constant(expr) {
        return Some(constant.clone());
    }
    if module.ty(expr).objects() > 0 {
        return None;
    }
    let mut buffers = Buffers::default();
    let allowed = budget.get().min(MAX_FOLD_STEPS);
    let mut machine = Machine::new(module, &mut buffers, Outside::Compiler(known), allowed);
    let is_known = machine.evaluate(expr).is_ok();
    budget.set(budget.get() - (allowed - machine.steps_left));
    is_known.then(|| Constant::from_slice(&buffers.stack))
}

/// Runs a function of an unlinked module that takes no arguments.
pub(crate) fn run_function(
    module: &Module,
    function: Handle<Function>,
    globals: Lookup<'_>,
) -> Result<Vec<f64>, EvalError> {
    let mut buffers = Buffers::default();
    match Machine::new(module, &mut buffers, Outside::Compiler(globals), MAX_STEPS).call(function, &[]) {
        Ok(()) => Ok(buffers.stack),
        Err(Stop::Discarded) => Err(EvalError::OutsideShader),
        Err(Stop::Failed(error)) => Err(error),
    }
}

//! Runs the shader IR on the CPU, in double precision.

mod host;
mod machine;
mod math;
mod noise;
mod operation;
pub(crate) mod scalar;
mod statement;
#[cfg(test)]
mod tests;

pub use host::{Constants, Host, TextureLevel, TextureRead};
pub use noise::PERMUTATION as NOISE_PERMUTATION;

use std::cell::{Cell, RefCell};

use crate::ir::{Constant, Expr, Function, Handle, Module, Name, Program, Variable};
use machine::{Buffers, Machine, Outside, Stop};

/// How much work one run may do, counted in operations and in numbers moved.
const MAX_STEPS: usize = 1 << 24;
/// Folding is only an attempt, and is made often, so it gives up sooner.
const MAX_FOLD_STEPS: usize = 1 << 20;
/// What all of a file's attempts at folding may take. After that, the code is left to run.
const MAX_FILE_FOLD_STEPS: usize = 1 << 23;
/// What an attempt gets even then, so that `2 * 3` is always a constant.
const MIN_FOLD_STEPS: usize = 64;
/// How many fields and array dimensions of a type are looked through in one step.
const FIELDS_PER_STEP: usize = 4;
/// How many numbers a run's variables may hold, and likewise its intermediate values.
const MAX_NUMBERS: usize = 1 << 22;
/// How deep blocks and calls may nest, together.
const MAX_DEPTH: usize = 200;

/// Why a run gave no value.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum EvalError {
    /// The code did too much work.
    #[error("the computation takes too many steps, over {MAX_STEPS}; a loop may never end")]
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
    steps: usize,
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
        let outcome = machine.call(program.entry, &[]);
        self.steps = MAX_STEPS - machine.steps_left;
        match outcome {
            Ok(()) => machine.send_outputs(),
            Err(Stop::Discarded) => self.buffers.stack.clear(),
            Err(Stop::Failed(error)) => return Err(error),
        }
        Ok(&self.buffers.stack)
    }

    /// The work of the last run, in operations and numbers moved. With it a caller can bound many runs.
    pub fn steps(&self) -> usize {
        self.steps
    }
}

/// Gives the numbers of variables that the code itself does not set.
pub(crate) type Lookup<'a> = &'a dyn Fn(Handle<Variable>) -> Option<Vec<f64>>;

/// Evaluates while compiling. It bounds the steps of a whole file, however many its expressions are.
#[derive(Debug, Default)]
pub(crate) struct Folder {
    fold_steps: Cell<usize>,
    run_steps: Cell<usize>,
    /// Kept between folds, which are many and small.
    buffers: RefCell<Buffers>,
}

impl Folder {
    /// The value of an expression that reads only constants.
    pub(crate) fn fold(&self, module: &Module, expr: Expr) -> Option<Constant> {
        self.fold_with(module, expr, &|_| None)
    }

    /// The value of an expression that reads only constants and variables whose values are `known`.
    pub(crate) fn fold_with(&self, module: &Module, expr: Expr, known: Lookup<'_>) -> Option<Constant> {
        if let Some(constant) = module.as_constant(expr) {
            return Some(constant.clone());
        }
        if module.ty(expr).objects() > 0 {
            return None;
        }
        let mut buffers = self.buffers.take();
        let left = MAX_FILE_FOLD_STEPS.saturating_sub(self.fold_steps.get());
        let allowed = left.clamp(MIN_FOLD_STEPS, MAX_FOLD_STEPS);
        let mut machine = Machine::new(module, &mut buffers, Outside::Compiler(known), allowed);
        let is_known = machine.evaluate(expr).is_ok();
        self.fold_steps.update(|steps| steps + allowed - machine.steps_left);
        let value = is_known.then(|| Constant::from_slice(&buffers.stack));
        self.buffers.replace(buffers);
        value
    }

    /// Runs a function of an unlinked module that takes no arguments.
    pub(crate) fn run_function(
        &self,
        module: &Module,
        function: Handle<Function>,
        globals: Lookup<'_>,
    ) -> Result<Vec<f64>, EvalError> {
        let mut buffers = Buffers::default();
        let allowed = MAX_STEPS.saturating_sub(self.run_steps.get()).max(MIN_FOLD_STEPS);
        let mut machine = Machine::new(module, &mut buffers, Outside::Compiler(globals), allowed);
        let outcome = machine.call(function, &[]);
        self.run_steps.update(|steps| steps + allowed - machine.steps_left);
        match outcome {
            Ok(()) => Ok(buffers.stack),
            Err(Stop::Discarded) => Err(EvalError::OutsideShader),
            Err(Stop::Failed(error)) => Err(error),
        }
    }
}

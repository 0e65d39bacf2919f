//! Cuts one self-contained program out of a source file's code.
//!
//! `specialize` copies what an entry reaches, resolving samplers and constant conditions.
//! `liveness` finds what the copy's results depend on, and `prune` keeps only that. Last,
//! `registers` and `samplers` place the parameters that are left.

mod defined;
mod error;
mod free;
mod liveness;
mod prune;
mod registers;
mod samplers;
mod specialize;
#[cfg(test)]
mod tests;
mod unit;

pub(crate) use defined::DefinedRegister;
pub(crate) use error::{LinkError, LinkErrorCause};
pub(crate) use unit::{RegisterFile, Reservation, ReservationScope, Unit, UnitParameter};

use crate::ir::{
    Expr, ExpressionKind, Function, Handle, Level, MathFunction, Module, Name, Profile, Program, Shader,
    Space, Stage, Statement, Variable,
};

/// A program whose parameters have no registers yet.
struct Draft {
    /// Each function comes after those that it calls.
    module: Module,
    entry: Handle<Function>,
    /// For each expression, the one of the unit that it was made for.
    origins: Vec<Option<Expr>>,
    /// The variables in `Space::Parameter` and `Space::Sampler`.
    bindings: Vec<(Handle<Variable>, Binding)>,
}

/// What a variable of a draft stands for, in the unit's variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Binding {
    parameter: Handle<Variable>,
    /// Of an array of samplers.
    element: u32,
    /// The texture that is read in place of a sampler's own.
    texture: Option<Handle<Variable>>,
}

impl Draft {
    fn new(unit: &Unit, entry: Handle<Function>, stage: Option<Stage>) -> Result<Self, LinkError> {
        let draft = prune::prune(specialize::specialize(unit, entry)?);
        draft.check_operations(stage)?;
        Ok(draft)
    }

    /// Refuses what a stage, or with `None` the CPU, cannot do.
    fn check_operations(&self, stage: Option<Stage>) -> Result<(), LinkError> {
        use LinkErrorCause::{NotOnCpu, NotOnGpu, OnlyInPixelShader};
        use MathFunction::{Ddx, Ddy, Fwidth, Noise};
        for (expr, expression) in self.module.expressions.iter() {
            let cause = match (&expression.kind, stage) {
                (&ExpressionKind::Variable(input), _)
                    if self.module.variables[input].space == Space::External =>
                {
                    LinkErrorCause::UnknownInput(self.module.variables[input].name.clone())
                }
                (ExpressionKind::Sample(_), None) => NotOnCpu("reading a texture"),
                (ExpressionKind::Sample(sample), Some(Stage::Vertex))
                    if !matches!(sample.level, Level::Exact(_)) =>
                {
                    LinkErrorCause::VertexSampleNeedsLevel
                }
                (ExpressionKind::Math { function: Ddx | Ddy | Fwidth, .. }, Some(Stage::Vertex)) => {
                    OnlyInPixelShader("a derivative")
                }
                (ExpressionKind::Math { function: Noise, .. }, Some(_)) => NotOnGpu("noise()"),
                (ExpressionKind::Binary { op, .. }, Some(_)) if op.is_bitwise() => {
                    NotOnGpu("a bitwise operator")
                }
                _ => continue,
            };
            return Err(cause.at(self.origins[expr.index()]));
        }

        let (mut discards, mut condition) = (false, None);
        self.for_each_statement(|statement| match statement {
            Statement::Discard => discards = true,
            // A statement has no place in the source, but the test of a `clip` has.
            Statement::If { condition: test, accept, .. } if accept[..] == [Statement::Discard] => {
                condition = condition.or(self.origins[test.index()]);
            }
            _ => {}
        });
        if discards && stage != Some(Stage::Pixel) {
            return Err(OnlyInPixelShader("discarding").at(condition));
        }
        Ok(())
    }

    fn for_each_statement<'a>(&'a self, mut visit: impl FnMut(&'a Statement)) {
        let bodies = self.module.functions.as_slice().iter().flat_map(|function| &function.body);
        bodies.for_each(|statement| statement.walk(&mut visit));
    }

    /// The first place in the unit that reads a variable of the draft.
    fn first_use(&self, variable: Handle<Variable>) -> Option<Expr> {
        let read = ExpressionKind::Variable(variable);
        let (expr, _) = self.module.expressions.iter().find(|(_, expression)| expression.kind == read)?;
        self.origins[expr.index()]
    }

    fn into_program(mut self, unit: &Unit, profile: Option<Profile>) -> Result<Program, LinkError> {
        let constants = registers::allocate(unit, &mut self, profile)?;
        let program = Program { module: self.module, entry: self.entry, constants };
        debug_assert_eq!(program.validate(), Ok(()));
        Ok(program)
    }
}

/// Makes a shader of an entry that reads input variables and stores output variables.
pub(crate) fn link_shader(
    unit: &Unit,
    entry: Handle<Function>,
    profile: Profile,
    name: Name,
) -> Result<Shader, LinkError> {
    let mut draft = Draft::new(unit, entry, Some(profile.stage()))?;
    defined::fill(unit, &mut draft, profile);
    let samplers = samplers::allocate(unit, &mut draft, profile)?;
    Ok(Shader {
        name: Some(name),
        profile,
        program: draft.into_program(unit, Some(profile))?,
        samplers,
        bytecode: None,
    })
}

/// Makes a program for the CPU. Its parameters are packed from `c0` on, whatever they reserve.
pub(crate) fn link_expression(unit: &Unit, entry: Handle<Function>) -> Result<Program, LinkError> {
    Draft::new(unit, entry, None)?.into_program(unit, None)
}

//! Cuts one self-contained program out of a source file's code.
//!
//! `specialize` copies what an entry reaches, resolving samplers and constant conditions.
//! What the copy's results do not depend on is pruned, `registers` and `samplers` place the parameters
//! that are left, and the passes give the program its meaning.

mod defined;
mod error;
mod registers;
mod samplers;
mod specialize;
#[cfg(test)]
mod tests;
mod unit;

pub(crate) use defined::DefinedRegister;
pub(crate) use error::{LinkError, LinkErrorCause};
pub(crate) use unit::{RegisterFile, Reservation, ReservationScope, Unit, UnitParameter};

use crate::ir::symbolic::{self, Dependence, Graph, Op, Options};
use crate::ir::{
    Expr, ExpressionKind, Function, Handle, Level, Loop, MathFunction, Module, Name, Profile, Program,
    Shader, Space, Stage, Statement, Variable,
};
use crate::passes;

/// A program whose parameters have no registers yet.
pub(crate) struct Draft {
    /// Each function comes after those that it calls.
    pub module: Module,
    pub entry: Handle<Function>,
    /// For each expression, the one of the unit that it was made for.
    pub origins: Vec<Option<Expr>>,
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
    fn new(
        unit: &Unit,
        entry: Handle<Function>,
        stage: Option<Stage>,
        inspect: impl FnOnce(&Self),
    ) -> Result<Self, LinkError> {
        let whole = specialize::specialize(unit, entry)?;
        inspect(&whole);
        let draft = whole.pruned();
        draft.check_operations(stage)?;
        Ok(draft)
    }

    fn pruned(self) -> Self {
        let (module, entry, renamed) = passes::prune(self.module, self.entry);
        let mut origins = vec![None; module.expressions.len()];
        for (new, origin) in renamed.expressions().iter().zip(self.origins) {
            new.iter().for_each(|new| origins[new.index()] = origin);
        }
        let bindings = self.bindings.into_iter();
        let bindings =
            bindings.filter_map(|(variable, binding)| Some((renamed.variable(variable)?, binding)));
        Self { module, entry, origins, bindings: bindings.collect() }
    }

    /// Refuses what a stage, or with `None` the CPU, cannot do.
    fn check_operations(&self, stage: Option<Stage>) -> Result<(), LinkError> {
        use LinkErrorCause::{NotOnCpu, NotOnGpu, OnlyInPixelShader};
        use MathFunction::{Ddx, Ddy, Fwidth};
        for (expr, expression) in self.module.expressions.iter() {
            let cause = match (&expression.kind, stage) {
                (&ExpressionKind::Variable(input), _)
                    if matches!(self.module.variables[input].space, Space::External) =>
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
                (ExpressionKind::Binary { op, .. }, Some(_)) if op.is_bitwise() => {
                    NotOnGpu("a bitwise operator")
                }
                _ => continue,
            };
            return Err(cause.at(self.origins[expr.index()]));
        }

        let (mut discards, mut condition) = (false, None);
        self.module.for_each_statement(|statement| match statement {
            Statement::Discard => discards = true,
            // A statement has no place in the source, but the test of a `clip` has.
            Statement::If { condition: test, accept, .. } if matches!(accept[..], [Statement::Discard]) => {
                condition = condition.or(self.origins[test.index()]);
            }
            _ => {}
        });
        if discards && stage != Some(Stage::Pixel) {
            return Err(OnlyInPixelShader("discarding").at(condition));
        }
        Ok(())
    }

    /// The first place in the unit that reads a variable of the draft.
    fn first_use(&self, variable: Handle<Variable>) -> Option<Expr> {
        let read = ExpressionKind::Variable(variable);
        let (expr, _) = self.module.expressions.iter().find(|(_, expression)| expression.kind == read)?;
        self.origins[expr.index()]
    }

    /// Also gives, for each of the program's constants, a place in the unit that reads it.
    fn into_program(
        mut self,
        unit: &Unit,
        profile: Option<Profile>,
    ) -> Result<(Program, Vec<Option<Expr>>), LinkError> {
        let registers::Allocation { constants, reserved, first_uses } =
            registers::allocate(unit, &mut self, profile)?;
        let is_noise = |kind: &ExpressionKind| {
            matches!(kind, ExpressionKind::Math { function: MathFunction::Noise, .. })
        };
        let noise = self.module.expressions.iter().find(|(_, it)| is_noise(&it.kind) && profile.is_some());
        let noise = noise.map(|(expr, _)| self.origins[expr.index()]);
        let mut program = Program { module: self.module, entry: self.entry, constants, reserved };
        passes::run_within(&mut program, profile.map(Profile::stage), passes::Origin::Hlsl, unit.allowance());
        match noise {
            Some(at) if has_varying_noise(&program, unit) => Err(LinkErrorCause::VaryingNoise.at(at)),
            _ => Ok((program, first_uses)),
        }
    }
}

/// Only a preshader has `noise`.
fn has_varying_noise(program: &Program, unit: &Unit) -> bool {
    let keeps = |_: &Graph, kept: &symbolic::Loop| {
        kept.rounds.most().is_none_or(|rounds| rounds >= Loop::MAX_REPEATS)
    };
    let Ok(trace) = unit.allowance().run(program, Options { keeps: Some(&keeps), ..Options::default() })
    else {
        return true;
    };
    let (graph, uses) = (&trace.graph, trace.graph.uses(trace.roots()));
    graph.ids().any(|id| {
        uses[id.index()] > 0 && (graph[id].op, graph[id].dependence) == (Op::Noise, Dependence::Varying)
    })
}

/// Makes a shader of an entry that reads input variables and stores output variables. `inspect` is shown
/// its code before any is pruned.
pub(crate) fn link_shader(
    unit: &Unit,
    entry: Handle<Function>,
    profile: Profile,
    name: Name,
    inspect: impl FnOnce(&Draft),
) -> Result<Shader, LinkError> {
    let mut draft = Draft::new(unit, entry, Some(profile.stage()), inspect)?;
    defined::fill(unit, &mut draft, profile);
    let samplers = samplers::allocate(unit, &mut draft, profile)?;
    let (program, first_uses) = draft.into_program(unit, Some(profile))?;
    registers::fit(
        Shader { name: Some(name), profile, program, samplers, bytecode: None, extension: None },
        unit,
        &first_uses,
    )
}

/// Makes a program for the CPU. Its parameters are packed from `c0` on, whatever they reserve.
pub(crate) fn link_expression(unit: &Unit, entry: Handle<Function>) -> Result<Program, LinkError> {
    Ok(Draft::new(unit, entry, None, |_| {})?.into_program(unit, None)?.0)
}

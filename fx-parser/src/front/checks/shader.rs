//! Says what following a shader's numbers has found.

use rustc_hash::{FxHashMap, FxHashSet};

use super::flow::{self, Budget, Fact};
use super::{Edges, warn_of_zero_divisor, zero_division};
use crate::diagnostic::{Code, Report};
use crate::front::link::{Draft, Unit};
use crate::front::source::Span;
use crate::ir::{
    Expr, ExpressionKind, Hint, Loop, Module, Profile, Semantic, Space, Stage, Type, Usage, Variable,
};

/// Constants that take the place of something missing, each with what to say if a shader depends on it.
pub(crate) type StandIns = FxHashMap<Expr, (Code, Span, String)>;

/// A shader as its author wrote it: before dead code is taken out, and before unwritten numbers become zeros.
pub(crate) struct ShaderFacts<'a> {
    pub unit: &'a Unit,
    /// Where an expression of the unit was written.
    pub span_of: &'a dyn Fn(Expr) -> Span,
    pub edges: &'a Edges,
    pub stand_ins: &'a StandIns,
    pub profile: Profile,
}

impl ShaderFacts<'_> {
    pub(crate) fn report(&self, draft: &Draft, budget: &Budget, report: &mut Report) {
        let module = &draft.module;
        let origin = |expr: Expr| draft.origins[expr.index()];
        let span = |expr: Expr| origin(expr).map_or(self.edges.span, self.span_of);
        let position = |expr| {
            let input = self.edges.positions.get(&origin(expr)?)?;
            (!input.is_system_value || self.profile.model() < 3).then_some(input)
        };
        // Linking has folded what was plainly constant.
        let division = |expr| zero_division(self.unit, origin(expr)?);
        let stand_in = |expr| self.stand_ins.get(&origin(expr)?);
        let watch = |expr| match module.kind(expr) {
            ExpressionKind::Constant(_) if stand_in(expr).is_some() => Some(Fact::Read(expr)),
            ExpressionKind::Constant(_) => division(expr).map(|_| Fact::DivisionByZero(expr)),
            _ => position(expr).map(|_| Fact::Read(expr)),
        };
        let Some(facts) = flow::facts(module, draft.entry, &watch, budget) else {
            report
                .note(self.edges.span, "there is too much code to follow, so this shader may lack warnings");
            return;
        };
        let mut named = FxHashSet::default();
        for fact in facts {
            match fact {
                Fact::ReadBeforeWrite { at, in_loop, variable, field } if named.insert((variable, field)) => {
                    let is_sure = !in_loop || self.profile.model() < 3;
                    let code = if is_sure { Code::ReadBeforeWrite } else { Code::ReadBeforeWriteInLoop };
                    let name = field_name(&module.variables[variable], field);
                    report
                        .coded(code, span(at), format!("`{name}` is read before it is written"))
                        .help("give all of it a value first; here what is unwritten reads as zero");
                }
                Fact::ReadBeforeWrite { .. } | Fact::Input(_) => {}
                Fact::ArgumentUnwritten { at, function, variable, field } => {
                    let (function, name) =
                        (&module.functions[function].name, field_name(&module.variables[variable], field));
                    let message = format!("`{function}` does not write all of its `out` argument `{name}`");
                    report
                        .coded(Code::ArgumentUnwritten, span(at), message)
                        .help("to keep what the caller gives, make it `inout`");
                }
                Fact::OutputUnwritten { output, lanes } => {
                    self.unwritten_output(module, output, lanes, report)
                }
                Fact::DivisionByZero(at) => {
                    let written = match module.kind(at) {
                        ExpressionKind::Constant(_) => division(at),
                        _ => origin(at),
                    };
                    if let Some(written) = written {
                        let scalar = self.unit.module.numeric(written).scalar;
                        warn_of_zero_divisor(report, (self.span_of)(written), scalar);
                    }
                }
                Fact::Read(at) => {
                    if let Some((code, span, message)) = stand_in(at) {
                        report.coded(*code, *span, message);
                    }
                    if let Some(input) = position(at) {
                        let message =
                            format!("`{}` is the POSITION, which a pixel shader cannot read", input.name);
                        report
                            .coded(Code::InvalidInput, input.span, message)
                            .help("pass a copy of it as a TEXCOORD, or in ps_3_0 read VPOS");
                    }
                }
                Fact::Gradient { at, hint } => self.gradient(span(at), hint, report),
                Fact::LoopCut(test) => {
                    let message = format!("this loop is cut to {} rounds", Loop::MAX_REPEATS);
                    report
                        .warning(test.map_or(self.edges.span, span), message)
                        .help("Direct3D 9 counts no further; put one shorter loop inside another");
                }
                Fact::LongUnroll(test) => {
                    let message =
                        format!("`[unroll]` needs a count for {} rounds or more", flow::MAX_UNROLLED);
                    report
                        .coded(Code::TooLongToUnroll, test.map_or(self.edges.span, span), message)
                        .help("write the most that there can be: `[unroll(n)]`");
                }
            }
        }
    }

    fn unwritten_output(&self, module: &Module, output: flow::Slot, lanes: u8, report: &mut Report) {
        let Space::Output(semantic) = module.variables[output].space else { return };
        let Some(output) = self.edges.output(semantic) else { return };
        let letters: String =
            "xyzw".chars().zip(0..).filter(|(_, at)| lanes >> at & 1 != 0).map(|it| it.0).collect();
        let part = if letters.len() == usize::from(output.components) {
            String::new()
        } else {
            format!("`.{letters}` of ")
        };
        let message = format!("{part}the output `{}` ({semantic}) is never written", output.name);
        report.coded(Code::OutputUnwritten, output.span, message);
        let (code, required) = match self.profile.stage() {
            Stage::Vertex => (Code::PositionUnwritten, Usage::Position),
            Stage::Pixel => (Code::ColorUnwritten, Usage::Color),
        };
        if semantic == Semantic::new(required, 0) {
            report.coded(code, output.span, format!("all four components of {semantic} must be written"));
        }
    }

    fn gradient(&self, span: Span, hint: Hint, report: &mut Report) {
        let (code, consequence) = match hint {
            Hint::Branch => (Code::GradientInForcedLoop, "so it cannot stay a `[loop]`"),
            // Earlier models have no loops, so that unrolling one is no news.
            Hint::None if self.profile.model() == 3 => {
                (Code::GradientInLoop, "so every pixel runs every round")
            }
            _ => return,
        };
        report
            .coded(
                code,
                span,
                format!("this takes a gradient in a loop whose length varies by pixel, {consequence}"),
            )
            .help("`tex2Dlod` and `tex2Dgrad` take none");
    }
}

/// The variable's name, with those of the fields in which a number lies.
fn field_name(variable: &Variable, offset: u32) -> String {
    let fields = flow::fields_at(&variable.ty, offset as usize);
    fields.fold(variable.name.to_string(), |name, (ty, index): (&Type, usize)| {
        format!("{name}.{}", ty.members()[index].name)
    })
}

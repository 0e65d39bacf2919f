//! Linking a shader, with the warnings about it and about the passes that use it.

use super::entry::Entry;
use crate::front::checks::{Checks, ShaderFacts};
use crate::front::link::{self, Draft};
use crate::front::lower::{Lowered, Lowerer};
use crate::front::source::Span;
use crate::front::syntax::ast;
use crate::ir::{Expr, Name, Pass, Profile, Shader};

impl Lowerer<'_> {
    pub(super) fn checked_shader(
        &mut self,
        entry: &Entry,
        profile: Profile,
        name: Name,
        user: Span,
    ) -> Lowered<Shader> {
        entry.edges.check(profile, self.report);
        let span_of = |expr: Expr| self.origins[expr.index()].span;
        let facts = ShaderFacts {
            unit: &self.unit,
            span_of: &span_of,
            edges: &entry.edges,
            stand_ins: &self.stand_ins,
            profile,
        };
        let inspect = |draft: &Draft| {
            if self.checks >= Checks::Shaders {
                facts.report(draft, &self.budget, self.report);
            }
        };
        link::link_shader(&self.unit, entry.function, profile, name, inspect)
            .map_err(|error| self.link_error(&error, user))
    }

    pub(super) fn check_pass(&mut self, pass: &Pass, syntax: &ast::Pass) {
        if self.checks < Checks::Passes {
            return;
        }
        let sets_pixel_shader =
            |state: &&ast::StateAssignment| self.text(state.name.symbol).eq_ignore_ascii_case("PixelShader");
        let state = syntax.states.iter().rfind(sets_pixel_shader).or(syntax.states.last());
        let span = state.map(|state| state.name.span).unwrap_or_default();
        self.pass_checker.check(&self.effect, pass, span, "", self.report);
    }
}

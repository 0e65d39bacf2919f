//! Whether the two shaders of a pass suit each other. Direct3D 9 finds out only when it draws.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::flow::{self, Budget, Fact};
use crate::diagnostic::Report;
use crate::front::source::Span;
use crate::ir::{
    Effect, EffectShader, Expr, ExpressionKind, Handle, Pass, Semantic, Shader, Space, Stage, Usage,
};

#[derive(Debug, Default)]
pub(crate) struct PassChecker {
    budget: Budget,
    /// What each vertex shader writes, and what each pixel shader reads.
    semantics: FxHashMap<Handle<EffectShader>, BTreeSet<Semantic>>,
}

impl PassChecker {
    /// Where a pass chooses among shaders, a pixel shader is at fault only if no vertex shader suits it.
    /// `place` starts each message.
    pub(crate) fn check(
        &mut self,
        effect: &Effect,
        pass: &Pass,
        span: Span,
        place: &str,
        report: &mut Report,
    ) {
        if self.budget.is_spent() {
            return;
        }
        let shader = |handle: Handle<EffectShader>| &*effect.shaders[handle].shader;
        let all = effect.shaders_of(pass);
        self.budget.spend(all.len() * usize::from(Semantic::MAX_INDEX));
        let (vertex, pixel): (Vec<_>, Vec<_>) =
            all.into_iter().partition(|&each| shader(each).profile.stage() == Stage::Vertex);
        let Some(&first) = vertex.first().filter(|_| !pixel.is_empty()) else { return };
        let mut written = BTreeSet::<Semantic>::new();
        vertex.iter().for_each(|&each| written.extend(self.semantics(each, shader(each))));
        let models: BTreeSet<_> = vertex.iter().map(|&each| shader(each).profile.model() == 3).collect();
        // The device makes the coordinates of point sprites.
        let draws_points = written.contains(&Semantic::new(Usage::PointSize, 0))
            || pass.states.iter().any(|each| each.state.name().eq_ignore_ascii_case("PointSpriteEnable"));
        let partner = if vertex.len() == 1 { named(shader(first)) } else { "the vertex shader".to_owned() };

        for handle in pixel {
            let (name, profile) = (named(shader(handle)), shader(handle).profile);
            if !models.contains(&(profile.model() == 3)) {
                let other = shader(first).profile;
                report
                    .warning(span, format!("{place}{name} is {profile}, but {partner} is {other}"))
                    .help("Direct3D 9 pairs shader model 3 only with model 3");
            }
            let read = self.semantics(handle, shader(handle));
            let missing =
                read.difference(&written).filter(|it| !(draws_points && it.usage == Usage::TexCoord));
            let missing: Vec<_> = missing.map(Semantic::to_string).collect();
            if !missing.is_empty() {
                let missing = missing.join(", ");
                report.warning(span, format!("{place}{name} reads {missing}, which {partner} never writes"));
            }
        }
    }

    /// Checks every pass of an effect that has no source.
    pub(crate) fn check_all(effect: &Effect, file: &str, report: &mut Report) {
        let mut checker = Self::default();
        for (position, technique) in effect.techniques.iter().enumerate() {
            let name = technique.name.as_ref().map_or(position.to_string(), |name| format!("`{name}`"));
            for (position, pass) in technique.passes.iter().enumerate() {
                let place = format!("{file}: technique {name}, pass {position}: ");
                checker.check(effect, pass, Span::default(), &place, report);
            }
        }
    }

    fn semantics(&mut self, handle: Handle<EffectShader>, shader: &Shader) -> &BTreeSet<Semantic> {
        self.semantics.entry(handle).or_insert_with(|| match shader.profile.stage() {
            Stage::Vertex => outputs(shader),
            Stage::Pixel => inputs_read(shader, &self.budget),
        })
    }
}

fn named(shader: &Shader) -> String {
    match (&shader.name, shader.profile.stage()) {
        (Some(name), _) => format!("`{name}`"),
        (None, Stage::Vertex) => "the vertex shader".to_owned(),
        (None, Stage::Pixel) => "the pixel shader".to_owned(),
    }
}

fn outputs(shader: &Shader) -> BTreeSet<Semantic> {
    let variables = shader.program.module.variables.as_slice().iter();
    variables
        .filter_map(|it| if let Space::Output(semantic) = it.space { Some(semantic) } else { None })
        .collect()
}

/// Those that a result depends on. A struct often declares many more.
fn inputs_read(shader: &Shader, budget: &Budget) -> BTreeSet<Semantic> {
    let module = &shader.program.module;
    let watch = |expr: Expr| match *module.kind(expr) {
        ExpressionKind::Variable(variable) => match module.variables[variable].space {
            Space::Input { semantic, .. } => Some(Fact::Input(semantic)),
            _ => None,
        },
        _ => None,
    };
    let facts = flow::facts(module, shader.program.entry, &watch, budget).unwrap_or_default();
    facts
        .into_iter()
        .filter_map(|it| if let Fact::Input(semantic) = it { Some(semantic) } else { None })
        .collect()
}

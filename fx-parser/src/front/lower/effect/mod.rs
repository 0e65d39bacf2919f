//! What makes a file an effect: parameters, annotations, techniques, states and `compile`.

mod checked;
mod entry;
mod parameter;
mod shader;
mod standalone;
mod state;

pub(super) use parameter::object_types;
pub(super) use shader::ShaderCache;
pub(crate) use standalone::{lower_shader, lower_texture_shader};
pub(super) use state::{StateContext, is_state_block};

use super::Lowerer;
use super::scope::Namespace;
use crate::front::source::Span;
use crate::front::syntax::ast;
use crate::ir::{Handle, Parameter, Pass, Technique};

/// Work that waits for the end of the file, when every function has its body.
pub(super) struct Deferred<'a> {
    namespace: Namespace,
    work: Work<'a>,
}

enum Work<'a> {
    /// The first values of a parameter's samplers or shaders.
    Objects(Handle<Parameter>, Vec<&'a ast::Expr>),
    Technique(&'a ast::Technique),
    /// The function that a texture's annotations name.
    TextureShader(Handle<Parameter>, Span),
}

impl<'a> Lowerer<'a> {
    fn defer(&mut self, work: Work<'a>) {
        self.deferred.push(Deferred { namespace: self.scopes.namespace, work });
    }

    pub(super) fn defer_technique(&mut self, technique: &'a ast::Technique) {
        self.defer(Work::Technique(technique));
    }

    pub(super) fn finish_effect(&mut self) {
        self.shaders.can_link = !self.report.has_errors();
        for Deferred { namespace, work } in std::mem::take(&mut self.deferred) {
            if self.report.is_full() {
                return;
            }
            self.scopes.namespace = namespace;
            match work {
                Work::Objects(parameter, values) => self.initialize_objects(parameter, &values),
                Work::TextureShader(texture, span) => self.annotated_texture_shader(texture, span),
                Work::Technique(technique) => self.technique(technique),
            }
        }
    }

    fn technique(&mut self, syntax: &'a ast::Technique) {
        let span = syntax.name.map(|name| name.span).unwrap_or_default();
        if self.reserve_numbers(super::constant::NUMBERS_PER_ITEM * (1 + syntax.passes.len()), span).is_err()
        {
            return;
        }
        let technique = Technique {
            name: syntax.name.map(|name| self.name(name.symbol)),
            annotations: self.annotations(&syntax.annotations),
            passes: syntax.passes.iter().map(|pass| self.pass(pass)).collect(),
        };
        self.effect.techniques.push(technique);
    }

    fn pass(&mut self, syntax: &'a ast::Pass) -> Pass {
        let pass = Pass {
            name: syntax.name.map(|name| self.name(name.symbol)),
            annotations: self.annotations(&syntax.annotations),
            states: self.pass_states_and_blocks(&syntax.states),
        };
        self.check_pass(&pass, syntax);
        pass
    }
}

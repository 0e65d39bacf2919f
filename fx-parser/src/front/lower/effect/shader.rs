//! `compile` and `asm`: the two ways in which an effect gives a shader.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::entry::is_uniform;
use crate::bytecode;
use crate::front::assembly;
use crate::front::link::LinkError;
use crate::front::lower::convert::converts;
use crate::front::lower::emit::Operand;
use crate::front::lower::{Failed, Lowered, Lowerer};
use crate::front::source::Span;
use crate::front::syntax::ast;
use crate::ir::{Block, EffectShader, Expr, Extension, Function, Handle, Profile, Shader, Stage, StateValue};

type Target = (Profile, Option<Extension>);

/// Shaders already made, so that passes which compile the same thing share it.
#[derive(Debug, Default)]
pub(in crate::front::lower) struct ShaderCache {
    /// Code with errors in it is checked, but not linked.
    pub can_link: bool,
    /// By entry point, profile and the bits of constant arguments.
    made: FxHashMap<(Handle<Function>, Target, Vec<u64>), Handle<EffectShader>>,
}

impl<'a> Lowerer<'a> {
    pub(super) fn compile(
        &mut self,
        compile: &'a ast::Compile,
        stage: Stage,
        span: Span,
    ) -> Lowered<Handle<EffectShader>> {
        let target =
            (self.profile(compile.profile, stage)?, Extension::from_name(self.text(compile.profile.symbol)));
        let (setup, chosen) = self.in_block(|this| {
            let operands = this.operands(&compile.arguments)?;
            let function = this.entry_point(&compile.function, &operands)?;
            Ok((function, this.uniform_arguments(function, &operands)?))
        });
        let (function, uniforms) = chosen?;
        let key =
            self.constant_bits(&uniforms).filter(|_| setup.is_empty()).map(|bits| (function, target, bits));
        if let Some(&shader) = key.as_ref().and_then(|key| self.shaders.made.get(key)) {
            return Ok(shader);
        }
        let shader = self.link(function, target, setup, uniforms, span)?;
        self.shaders.made.extend(key.map(|key| (key, shader)));
        Ok(shader)
    }

    fn link(
        &mut self,
        function: Handle<Function>,
        (profile, extension): Target,
        setup: Block,
        uniforms: Vec<Expr>,
        span: Span,
    ) -> Lowered<Handle<EffectShader>> {
        // A texture shader may have spent it, and that gave only a warning.
        if self.unit.is_spent.get() && self.report.has_errors() {
            return Err(Failed);
        }
        let entry = self.entry_function(function, profile.stage(), setup, uniforms);
        self.record_origins(span);
        let entry = entry?;
        if !self.shaders.can_link {
            return Err(Failed);
        }
        let name = self.unit.module.functions[function].name.clone();
        let shader = Shader { extension, ..self.checked_shader(&entry, profile, name, span)? };
        Ok(self.effect.shaders.push(EffectShader { shader: Arc::new(shader), preshader: None }))
    }

    pub(super) fn assemble_shader(
        &mut self,
        asm: &ast::Asm,
        stage: Stage,
        span: Span,
    ) -> Lowered<StateValue> {
        if let Some(first) = asm.declaration.first() {
            self.report
                .warning(first.span, "a `decl` block is ignored: the device's vertex declaration is used");
            // Alone, it asks for fixed-function vertex processing.
            if asm.code.is_empty() {
                return Ok(StateValue::Null);
            }
        }
        let assembled = assembly::assemble(&asm.code, span, self.interner, self.report).ok_or(Failed)?;
        let profile = assembled.bytecode.profile();
        if profile.stage() != stage {
            return Err(
                self.error(assembled.version_span, format!("`{profile}` is a profile of the other stage"))
            );
        }
        let program = assembled.lift(self.report).ok_or(Failed)?;
        let bytecode = Some(bytecode::encode(&assembled.bytecode).into());
        let shader = Arc::new(Shader {
            name: None,
            profile,
            program,
            samplers: Vec::new(),
            bytecode,
            extension: None,
        });
        Ok(StateValue::Shader(self.effect.shaders.push(EffectShader { shader, preshader: None })))
    }

    fn profile(&mut self, written: ast::Ident, stage: Stage) -> Lowered<Profile> {
        let name = self.text(written.symbol);
        // MonoGame's names for the same hardware.
        let profile = match name.split_once("_4_0_level_9_") {
            Some((prefix, _)) => Profile::from_name(&format!("{prefix}_2_x")),
            None => Profile::from_name(name),
        };
        match profile {
            Some(profile) if profile.stage() == stage => Ok(profile),
            Some(_) => Err(self.error(written.span, format!("`{name}` is a profile of the other stage"))),
            None => {
                let help = "Direct3D 9 has vs_1_1 to vs_3_0 and ps_1_1 to ps_3_0";
                Err(self.error_with_help(written.span, format!("unknown profile `{name}`"), help))
            }
        }
    }

    /// The last overload whose `uniform` arguments the operands fit.
    fn entry_point(&mut self, path: &ast::Path, operands: &[Operand]) -> Lowered<Handle<Function>> {
        let Some(overloads) = self.scopes.overloads(path) else { return Err(self.unknown_function(path)) };
        let fits = |function: &&Handle<Function>| {
            let mut uniforms =
                self.signatures[function.index()].parameters.iter().filter(|each| is_uniform(each));
            let all_convert = operands.iter().all(|operand| {
                uniforms.next().is_some_and(|uniform| converts(self.ty(operand.value), &uniform.declared.ty))
            });
            all_convert && uniforms.all(|omitted| omitted.default.is_some())
        };
        if let Some(&function) = overloads.functions.iter().rfind(fits) {
            return Ok(function);
        }
        let (Some(last), false) = (overloads.functions.last(), overloads.poisoned) else {
            return Err(Failed);
        };
        let uniforms = self.signatures[last.index()].parameters.iter().filter(|each| is_uniform(each));
        let wanted: Vec<_> = uniforms.map(|uniform| uniform.declared.ty.to_string()).collect();
        let given: Vec<_> = operands.iter().map(|operand| self.ty(operand.value).to_string()).collect();
        let name = self.text(path.name.symbol);
        let message = format!(
            "`{name}` has the uniform arguments ({}), but is given ({})",
            wanted.join(", "),
            given.join(", ")
        );
        Err(self.error(path.name.span, message))
    }

    fn uniform_arguments(&mut self, function: Handle<Function>, operands: &[Operand]) -> Lowered<Vec<Expr>> {
        let parameters = self.signatures[function.index()].parameters.clone();
        let uniforms = parameters.iter().filter(|each| is_uniform(each)).enumerate();
        let values = uniforms.map(|(index, uniform)| match operands.get(index) {
            Some(&operand) => self.implicit(operand, &uniform.declared.ty),
            None => uniform.default.ok_or(Failed),
        });
        values.collect()
    }

    fn constant_bits(&self, values: &[Expr]) -> Option<Vec<u64>> {
        values.iter().try_fold(Vec::new(), |mut bits, &value| {
            let constant = self.unit.folder.fold(&self.unit.module, value)?;
            bits.extend((0..self.ty(value).components()).map(|index| constant.get(index).to_bits()));
            Some(bits)
        })
    }

    pub(super) fn link_error(&mut self, error: &LinkError, user: Span) -> Failed {
        let culprit = error.at.map_or(user, |expr| self.origins[expr.index()].span);
        let draft = self.report.error(culprit, error.cause.to_string());
        if culprit != user {
            draft.label(user, "needed here");
        }
        Failed
    }
}

//! Functions that are compiled by name, outside any pass: single shaders and texture shaders.

use std::sync::Arc;

use super::entry::{Entry, is_uniform};
use super::parameter::{object_types, unset};
use crate::diagnostic::Report;
use crate::front::link::{self, UnitParameter};
use crate::front::lower::function::FormalParameter;
use crate::front::lower::{Failed, Lowered, Lowerer};
use crate::front::options::Lowering;
use crate::front::source::Span;
use crate::front::symbol::Interner;
use crate::front::syntax::ast;
use crate::ir::{
    Block, Expr, Function, Handle, Name, Object, ObjectValue, Parameter, Profile, Program, Semantic, Shader,
    Space, Stage, Standalone, TextureShader, Type, Usage, Value,
};

/// Makes a vertex or pixel shader of the named function. Techniques are not looked at.
pub(crate) fn lower_shader(
    items: &[ast::Item],
    interner: &Interner,
    lowering: &Lowering,
    report: &mut Report,
    name: &str,
    profile: Profile,
) -> Option<Standalone<Shader>> {
    Lowerer::with_code(items, interner, lowering, report)?.single_shader(name, profile).ok()
}

/// Makes a texture shader of the named function. Techniques are not looked at.
pub(crate) fn lower_texture_shader(
    items: &[ast::Item],
    interner: &Interner,
    lowering: &Lowering,
    report: &mut Report,
    name: &str,
) -> Option<TextureShader> {
    Lowerer::with_code(items, interner, lowering, report)?.texture_shader(name, Span::default()).ok()
}

/// The function that a texture's annotations say should fill it.
pub(super) fn filling_function(texture: &Parameter) -> Option<&str> {
    let text = |name| {
        let annotation = texture.annotations.iter().find(|each| each.name.eq_ignore_ascii_case(name))?;
        match annotation.value.objects.first()? {
            ObjectValue::String(text) => Some(text.as_str()),
            _ => None,
        }
    };
    let is_texture = matches!(texture.ty, Type::Object(Object::Texture(_)));
    text("function")
        .filter(|name| is_texture && !name.is_empty())
        .filter(|_| text("target").is_none_or(|target| target.eq_ignore_ascii_case("tx_1_0")))
}

/// A function behind its entry, ready to link.
struct NamedEntry {
    name: Name,
    span: Span,
    code: Entry,
    /// What its `uniform` arguments became.
    arguments: Vec<Parameter>,
}

impl<'a> Lowerer<'a> {
    fn with_code(
        items: &'a [ast::Item],
        interner: &'a Interner,
        lowering: &'a Lowering,
        report: &'a mut Report,
    ) -> Option<Self> {
        let mut lowerer = Self::new(interner, lowering, report);
        lowerer.items(items);
        lowerer.name_unwritten_statics();
        (!lowerer.report.has_errors()).then_some(lowerer)
    }

    /// Direct3D loads an effect whatever its annotations say, so a fault here is only a warning.
    pub(super) fn annotated_texture_shader(&mut self, texture: Handle<Parameter>, span: Span) {
        let name = filling_function(&self.effect.parameters[texture]).filter(|_| self.shaders.can_link);
        let Some(name) = name.map(str::to_owned) else { return };
        let made = self.effect.texture_shaders.iter().find(|(_, shader)| *shader.name == name);
        let shader = made.map(|(_, shader)| shader.clone()).or_else(|| {
            let outer = std::mem::take(self.report);
            let shader = self.texture_shader(&name, span);
            let own = std::mem::replace(self.report, outer);
            self.report.add_as_warnings(own);
            shader.ok().map(Arc::new)
        });
        self.effect.texture_shaders.extend(shader.map(|shader| (texture, shader)));
    }

    fn single_shader(&mut self, name: &str, profile: Profile) -> Lowered<Standalone<Shader>> {
        let entry = self.named_entry(name, profile.stage(), Span::default())?;
        let shader = self.checked_shader(&entry.code, profile, entry.name.clone(), entry.span)?;
        let objects =
            shader.samplers.iter().flat_map(|each| std::iter::once(&each.name).chain(&each.texture));
        let parameters = self.parameters_read(entry.arguments, &shader.program, objects);
        let names = parameters.iter().map(|parameter| parameter.name.clone());
        let initialized = names.filter(|name| self.initialized.contains(name)).collect();
        Ok(Standalone { name: entry.name, code: shader, parameters, initialized })
    }

    fn texture_shader(&mut self, name: &str, user: Span) -> Lowered<TextureShader> {
        let entry = self.named_entry(name, Stage::Pixel, user)?;
        let program = link::link_expression(&self.unit, entry.code.function)
            .map_err(|error| self.link_error(&error, entry.span))?;
        let spaces = || program.module.variables.as_slice().iter().map(|variable| &variable.space);
        let is_foreign = |space: &Space| match space {
            Space::Input { semantic, .. } => *semantic != Semantic::new(Usage::PointSize, 0),
            other => *other == Space::Facing,
        };
        if spaces().any(is_foreign)
            || !spaces().any(|it| *it == Space::Output(Semantic::new(Usage::Color, 0)))
        {
            let message =
                format!("the texture shader `{name}` must read only POSITION and PSIZE, and write COLOR");
            return Err(self.error(entry.span, message));
        }
        let parameters = self.parameters_read(entry.arguments, &program, std::iter::empty());
        Ok(Standalone { name: entry.name, code: program, parameters, initialized: Vec::new() })
    }

    fn named_entry(&mut self, name: &str, stage: Stage, user: Span) -> Lowered<NamedEntry> {
        let Some(function) = self.function_named(name) else {
            let known: Vec<_> = self.scopes.function_names().map(|name| self.text(name)).collect();
            return Err(self.unknown(user, "function", name, known.into_iter()));
        };
        let signature = self.signatures[function.index()].clone();
        let span = signature.syntax.ok_or(Failed)?.name.span;
        let uniforms = signature.parameters.iter().filter(|each| is_uniform(each));
        let uniforms = uniforms.map(|argument| self.argument_as_parameter(argument)).collect::<Lowered<_>>();
        let entry = uniforms.and_then(|(arguments, values)| {
            let code = self.entry_function(function, stage, Block::new(), values)?;
            Ok(NamedEntry { name: name.into(), span, code, arguments })
        });
        self.record_origins(span);
        entry
    }

    /// The last overload of `name` or `namespace::name`.
    fn function_named(&self, name: &str) -> Option<Handle<Function>> {
        let ident = |word| Some(ast::Ident { symbol: self.interner.get(word)?, span: Span::default() });
        let mut words = name.split("::").map(ident).collect::<Option<Vec<_>>>()?;
        let last = words.pop()?;
        let path = ast::Path::new(false, words, last);
        self.scopes.overloads(&path)?.functions.last().copied()
    }

    fn argument_as_parameter(&mut self, argument: &FormalParameter<'a>) -> Lowered<(Parameter, Expr)> {
        let (declarator, ty) = (&argument.syntax.declarator, argument.declared.ty.clone());
        let span = declarator.name.span;
        self.reserve_numbers(ty.components() + ty.objects(), span)?;
        let numbers = match argument.default.filter(|_| ty.objects() == 0) {
            Some(value) => {
                self.require_constant(Block::new(), value, span, "a uniform argument's default")?
            }
            None => vec![0.0; ty.components()],
        };
        let bits = ty.component_kinds().into_iter().zip(numbers).map(|(kind, number)| kind.to_bits(number));
        let value =
            Value { numbers: bits.collect(), objects: object_types(&ty).into_iter().map(unset).collect() };
        let own = self.name(declarator.name.symbol);
        // fxc marks only what is declared `uniform`. Parameters go by name, so a global's is not taken.
        let is_bare = ty.objects() > 0
            && !argument.syntax.ty.modifiers.contains(ast::Modifiers::UNIFORM)
            && self.effect.parameters.as_slice().iter().all(|global| global.name != own);
        let name: Name = if is_bare { own } else { format!("${own}").into() };
        self.initialized.extend(argument.default.map(|_| name.clone()));
        let (majority, reservations) = (argument.declared.majority(), self.reservations(declarator)?);
        let variable = self.module().add_variable(name.clone(), ty.clone(), Space::Parameter);
        self.unit.parameters.push(UnitParameter { variable, majority, reservations });
        let semantic = declarator.bindings.semantic.map(|semantic| self.name(semantic.symbol));
        let parameter =
            Parameter { name, semantic, ty, majority, shared: false, value, annotations: Vec::new() };
        Ok((parameter, self.module().load(variable)))
    }

    fn parameters_read<'n>(
        &self,
        arguments: Vec<Parameter>,
        program: &'n Program,
        objects: impl Iterator<Item = &'n Name>,
    ) -> Vec<Parameter> {
        let read: rustc_hash::FxHashSet<_> =
            program.constants.iter().map(|each| &each.name).chain(objects).collect();
        let all = self.effect.parameters.as_slice().iter().chain(&arguments);
        all.filter(|each| read.contains(&each.name))
            .map(|each| Parameter { annotations: Vec::new(), shared: false, ..each.clone() })
            .collect()
    }
}

//! Declarations of locals and statics. Effect parameters are in `effect::parameter`.

use super::effect::object_types;
use super::flatten::{count_values, list_items};
use super::scope::Binding;
use super::{DeclaredType, Lowered, Lowerer};
use crate::front::checks::{self, Checks};
use crate::front::source::Span;
use crate::front::syntax::ast::{self, ExprKind, Modifiers};
use crate::ir::{Block, Constant, Expr, ExpressionKind, Handle, Object, Space, Statement, Type, Variable};

impl<'a> Lowerer<'a> {
    pub(super) fn declaration(&mut self, declaration: &'a ast::Declaration) {
        self.declare_all(declaration, false);
    }

    /// The variables of a `for`, which HLSL lets live on after it and be declared again.
    pub(super) fn loop_declaration(&mut self, declaration: &'a ast::Declaration) {
        self.declare_all(declaration, true);
    }

    fn declare_all(&mut self, declaration: &'a ast::Declaration, replaceable: bool) {
        let written = &declaration.ty;
        let base = self.declared_type(written);
        for declarator in &declaration.declarators {
            if written.modifiers.contains(Modifiers::TYPEDEF) {
                self.typedef(written, base.clone(), declarator);
                continue;
            }
            let name = declarator.name;
            let meaning = base.clone().and_then(|base| self.variable(written, base, declarator));
            self.record_origins(name.span);
            let binding = Binding { meaning, span: name.span, replaceable };
            if let Err(first) = self.scopes.declare_variable(name.symbol, binding) {
                self.redefinition(name, first);
            }
        }
    }

    fn variable(
        &mut self,
        written: &ast::Type,
        base: DeclaredType,
        declarator: &'a ast::Declarator,
    ) -> Lowered<Handle<Variable>> {
        let is_const = base.is_const;
        let is_static = written.modifiers.contains(Modifiers::STATIC);
        let external = Modifiers::UNIFORM | Modifiers::EXTERN | Modifiers::SHARED;
        self.refuse_modifiers(written, Modifiers::IN | Modifiers::OUT, "a variable")?;
        if is_static {
            self.refuse_modifiers(written, external - Modifiers::SHARED, "a static variable")?;
        }
        let variable = match (self.scopes.is_global(), is_static) {
            (true, true) if !self.only_a_parameter_can_hold(&base.ty, declarator) => {
                self.static_variable(base, declarator)
            }
            (true, _) => self.parameter(written, base, declarator),
            (false, true) => self.static_variable(base, declarator),
            (false, false) => {
                self.refuse_modifiers(written, external, "a local variable")?;
                self.local_variable(base, declarator)
            }
        }?;
        if is_static && self.unit.module.variables[variable].space == Space::Parameter {
            self.static_parameters.insert(variable);
        }
        if is_const {
            self.read_only.insert(variable);
        }
        Ok(variable)
    }

    /// The type of a declarator, which its initialiser may complete, and its value.
    pub(super) fn initialized(
        &mut self,
        base: DeclaredType,
        declarator: &'a ast::Declarator,
    ) -> Lowered<(DeclaredType, Option<Expr>)> {
        let span = declarator.name.span;
        let Some(initializer) = &declarator.initializer else {
            return Ok((self.array_type(base, &declarator.dimensions, span)?, None));
        };
        let operands = match initializer.kind {
            ExprKind::List(_) => &self.operands(list_items(initializer))?[..],
            _ => &[self.operand(initializer)?],
        };
        let declared = self.sized_type(base, declarator, |this| {
            Ok(operands.iter().map(|operand| count_values(this.ty(operand.value))).sum())
        })?;
        let value = match initializer.kind {
            ExprKind::List(_) => self.construct(operands, &declared.ty, initializer.span),
            _ => self.implicit(operands[0], &declared.ty),
        }?;
        // Such a value is worked out here, so no shader will be seen to divide.
        let is_folded = self.scopes.is_global() || declared.is_const && self.function.depth == 0;
        if self.checks >= Checks::Shaders && is_folded {
            self.check_constant_divisions(value, span);
        }
        Ok((declared, Some(value)))
    }

    fn check_constant_divisions(&mut self, value: Expr, span: Span) {
        self.record_origins(span);
        if let Some(division) =
            checks::zero_division(&self.unit, value).filter(|_| self.folded_scalar(value).is_some())
        {
            let scalar = self.numeric(division).scalar;
            checks::warn_of_zero_divisor(self.report, self.origins[division.index()].span, scalar);
        }
    }

    /// The type of a declarator whose first size may be left to the `count` of values that it is given.
    pub(super) fn sized_type(
        &mut self,
        base: DeclaredType,
        declarator: &'a ast::Declarator,
        count: impl FnOnce(&mut Self) -> Lowered<usize>,
    ) -> Lowered<DeclaredType> {
        let span = declarator.name.span;
        let [None, inner @ ..] = &declarator.dimensions[..] else {
            return self.array_type(base, &declarator.dimensions, span);
        };
        let element = self.array_type(base, inner, span)?;
        let (given, each) = (count(self)?, count_values(&element.ty));
        if each == 0 || given % each != 0 {
            return Err(
                self.error(span, format!("{given} values do not make a whole number of `{}`", element.ty))
            );
        }
        self.array_of(element, (given / each) as i64, span)
    }

    fn local_variable(
        &mut self,
        base: DeclaredType,
        declarator: &'a ast::Declarator,
    ) -> Lowered<Handle<Variable>> {
        let (declared, value) = self.initialized(base, declarator)?;
        let name = self.name(declarator.name.symbol);
        if declared.is_const {
            let Some(value) = value else {
                return Err(self.error(declarator.name.span, format!("the constant `{name}` needs a value")));
            };
            if declared.ty.objects() == 0
                && let Some(constant) = self.unit.folder.fold(&self.unit.module, value)
            {
                return Ok(self.module().add_variable(name, declared.ty, Space::Constant(constant)));
            }
        }
        if let Some(result) = value.and_then(|value| self.latest_call_result(value)) {
            self.module().variables[result].name = name;
            return Ok(result);
        }
        let variable = self.module().add_variable(name, declared.ty, Space::Local);
        self.emit(Statement::Declare { variable, value });
        Ok(variable)
    }

    /// The temporary that `value` reads, if the statement just made is the call that declared it.
    fn latest_call_result(&self, value: Expr) -> Option<Handle<Variable>> {
        let module = &self.unit.module;
        match (self.block.last()?, module.kind(value)) {
            (Statement::Call { result: Some(result), .. }, ExpressionKind::Variable(read))
                if result == read && self.function.latest_result == Some(value) =>
            {
                Some(*result)
            }
            _ => None,
        }
    }

    fn static_variable(
        &mut self,
        base: DeclaredType,
        declarator: &'a ast::Declarator,
    ) -> Lowered<Handle<Variable>> {
        let (mut body, initialized) = self.in_block(|this| this.initialized(base, declarator));
        let (declared, value) = initialized?;
        let name = self.name(declarator.name.symbol);
        let constant = match value {
            _ if declared.ty.objects() > 0 => None,
            Some(value) => self.unit.folder.fold(&self.unit.module, value).filter(|_| body.is_empty()),
            None => Some(Constant::All(0.0)),
        };
        if let Some(constant) = constant.clone().filter(|_| declared.is_const) {
            return Ok(self.module().add_variable(name, declared.ty, Space::Constant(constant)));
        }
        let count = declared.ty.components();
        let variable = self.module().add_variable(name, declared.ty, Space::Private);
        let Some(value) = value else { return Ok(variable) };
        if self.reads_locals(&body, value) {
            return Err(self.error(declarator.name.span, "a static's initialiser cannot use local variables"));
        }
        self.reserve_numbers(count, declarator.name.span)?;
        if count > 0
            && self.ty(value).objects() == 0
            && let Ok(values) = self.evaluate(body.clone(), value)
        {
            self.initial_values.insert(variable, values);
        }
        let place = self.module().load(variable);
        body.push(Statement::Store { place, value });
        self.unit.initializers.push((variable, body));
        Ok(variable)
    }

    /// Whether code uses a local that it does not declare itself.
    fn reads_locals(&self, body: &Block, value: Expr) -> bool {
        let module = &self.unit.module;
        let (mut pending, mut own) = (vec![value], rustc_hash::FxHashSet::default());
        for statement in body {
            statement.for_each_expression(|expr| pending.push(expr));
            if let Statement::Declare { variable, .. } | Statement::Call { result: Some(variable), .. } =
                statement
            {
                own.insert(*variable);
            }
        }
        while let Some(expr) = pending.pop() {
            match module.kind(expr) {
                ExpressionKind::Variable(read) if module.variables[*read].space == Space::Local => {
                    if !own.contains(read) {
                        return true;
                    }
                }
                kind => kind.for_each_operand(|operand| pending.push(operand)),
            }
        }
        false
    }

    /// Old effects often leave `const` off their static tables. Those that nothing writes become
    /// constants, so that shaders need not fill them on every run.
    pub(super) fn name_unwritten_statics(&mut self) {
        let module = &mut self.unit.module;
        self.unit.initializers.retain(|(variable, body)| {
            let [Statement::Store { value, .. }] = body[..] else { return true };
            let constant = (!self.written_globals.contains(variable))
                .then(|| self.unit.folder.fold(module, value))
                .flatten();
            constant.map(|constant| module.variables[*variable].space = Space::Constant(constant)).is_none()
        });
    }

    /// Strings, shaders, textures and sampler states live in the effect, not in its shaders, so even
    /// `static` ones are parameters. A static sampler can also be another's second name, and a static
    /// struct can gather samplers and textures that are declared elsewhere.
    fn only_a_parameter_can_hold(&self, ty: &Type, declarator: &ast::Declarator) -> bool {
        if ty.objects() == 0 {
            return false;
        }
        let items = declarator.initializer.as_ref().map(list_items);
        let makes_objects = |items: &[&ast::Expr]| {
            items.iter().all(|item| matches!(item.kind, ExprKind::Literal(_)))
                || items
                    .iter()
                    .any(|item| matches!(item.kind, ExprKind::SamplerState(_)) || self.is_null(item))
        };
        let is_read_by_shaders = |object| matches!(object, Object::Sampler(_) | Object::Texture(_));
        match ty.innermost() {
            Type::Object(Object::Sampler(_)) => items.as_deref().is_none_or(makes_objects),
            Type::Object(_) => true,
            fields => {
                !object_types(fields).into_iter().all(is_read_by_shaders)
                    || items.as_deref().is_some_and(makes_objects)
            }
        }
    }
}

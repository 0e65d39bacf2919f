//! Function declarations and definitions.

use super::scope::Binding;
use super::{DeclaredType, Lowered, Lowerer};
use crate::diagnostic::Code;
use crate::front::syntax::ast::{self, BuiltinType, Modifiers, TypeKind};
use crate::ir::{Argument, Direction, Expr, Function, Handle, Majority, Space, Statement, Type};

/// The most overloads of one name, each of which every call must weigh.
const MAX_OVERLOADS: usize = 1024;

/// What calls and `compile` need to know of a function.
#[derive(Clone, Debug, Default)]
pub(super) struct Signature<'a> {
    /// The definition if there is one yet, else the prototype; `None` for a generated function.
    pub syntax: Option<&'a ast::Function>,
    pub parameters: Vec<FormalParameter<'a>>,
    pub result_majority: Majority,
    /// Whether it may write a global or discard. Until it is defined, it may.
    pub touches_globals: bool,
}

impl Signature<'_> {
    /// Whether it has no effect but its result.
    pub fn is_pure(&self) -> bool {
        !self.touches_globals && self.parameters.iter().all(|parameter| parameter.direction == Direction::In)
    }
}

#[derive(Clone, Debug)]
pub(super) struct FormalParameter<'a> {
    pub syntax: &'a ast::Parameter,
    pub declared: DeclaredType,
    pub direction: Direction,
    /// The default argument, lowered where it was written.
    pub default: Option<Expr>,
}

/// What is known inside the function being lowered.
#[derive(Debug, Default)]
pub(super) struct FunctionContext {
    pub result: Option<Type>,
    pub touches_globals: bool,
    pub has_return: bool,
    pub loops: u32,
    pub switches: u32,
    /// Whether a `switch` is nearer than any loop.
    pub is_in_switch: bool,
    /// How many branches and loops of the IR are open.
    pub depth: usize,
    /// The value of the latest call that needed a statement.
    pub latest_result: Option<Expr>,
}

impl<'a> Lowerer<'a> {
    pub(super) fn function(&mut self, syntax: &'a ast::Function) -> Lowered<()> {
        let result = match syntax.return_type.kind {
            TypeKind::Builtin(BuiltinType::Void) => None,
            _ => Some(self.declared_type(&syntax.return_type)?),
        };
        if let (None, Some(semantic)) = (&result, syntax.bindings.semantic) {
            return Err(self.error(semantic.span, "a `void` function cannot have a semantic"));
        }
        // `shared` is let through: effects that are also for Direct3D 10's pools put it on functions.
        let refused = Modifiers::UNIFORM | Modifiers::EXTERN | Modifiers::IN | Modifiers::OUT;
        self.refuse_modifiers(&syntax.return_type, refused, "a function")?;
        let declarators = syntax.parameters.iter().map(|parameter| &parameter.declarator);
        if let Some(bare) =
            declarators.skip_while(|each| each.initializer.is_none()).find(|each| each.initializer.is_none())
        {
            return Err(
                self.error(bare.name.span, "an argument after one with a default needs a default too")
            );
        }
        let parameters = syntax.parameters.iter().map(|parameter| self.formal_parameter(parameter));
        let signature = Signature {
            syntax: Some(syntax),
            parameters: parameters.collect::<Lowered<_>>()?,
            result_majority: result.as_ref().map(DeclaredType::majority).unwrap_or_default(),
            touches_globals: true,
        };
        let function = self.declare_function(syntax, signature, result.map(|declared| declared.ty))?;
        if let Some(body) = &syntax.body {
            self.define_function(function, syntax, body);
        }
        Ok(())
    }

    fn formal_parameter(&mut self, syntax: &'a ast::Parameter) -> Lowered<FormalParameter<'a>> {
        let modifiers = syntax.ty.modifiers;
        let direction = match (modifiers.contains(Modifiers::IN), modifiers.contains(Modifiers::OUT)) {
            (_, false) => Direction::In,
            (false, true) => Direction::Out,
            (true, true) => Direction::InOut,
        };
        self.refuse_modifiers(
            &syntax.ty,
            Modifiers::STATIC | Modifiers::EXTERN | Modifiers::SHARED,
            "an argument",
        )?;
        if direction != Direction::In {
            self.refuse_modifiers(&syntax.ty, Modifiers::UNIFORM, "an `out` argument")?;
        }
        if direction == Direction::Out {
            self.refuse_modifiers(&syntax.ty, Modifiers::CONST, "an `out` argument")?;
        }
        let base = self.declared_type(&syntax.ty)?;
        let (body, initialized) = self.in_block(|this| this.initialized(base, &syntax.declarator));
        let (declared, default) = initialized?;
        if default.is_some() && (direction != Direction::In || !body.is_empty()) {
            let message = "only an `in` argument can have a default, and that must have no side effects";
            return Err(self.error(syntax.declarator.name.span, message));
        }
        Ok(FormalParameter { syntax, declared, direction, default })
    }

    /// Adds an overload, or joins a declaration to an earlier one with the same argument types.
    fn declare_function(
        &mut self,
        syntax: &'a ast::Function,
        mut signature: Signature<'a>,
        result: Option<Type>,
    ) -> Lowered<Handle<Function>> {
        let overloads = &self.scopes.overloads_mut(syntax.name.symbol).functions;
        if overloads.len() == MAX_OVERLOADS {
            return Err(
                self.error(syntax.name.span, format!("a function has at most {MAX_OVERLOADS} overloads"))
            );
        }
        let earlier = overloads.iter().copied().find(|other| {
            let others =
                self.signatures[other.index()].parameters.iter().map(|parameter| &parameter.declared.ty);
            others.eq(signature.parameters.iter().map(|parameter| &parameter.declared.ty))
        });
        let Some(function) = earlier else {
            let arguments = self.arguments(&signature);
            let name = self.name(syntax.name.symbol);
            let function =
                self.module().functions.push(Function { name, arguments, result, body: Vec::new() });
            self.signatures.push(signature);
            self.scopes.overloads_mut(syntax.name.symbol).functions.push(function);
            return Ok(function);
        };
        let first = &self.signatures[function.index()];
        let first_span = first.syntax.map_or(syntax.name.span, |first| first.name.span);
        let is_defined = !self.unit.module.functions[function].body.is_empty();
        let directions_agree =
            first.parameters.iter().zip(&signature.parameters).all(|(a, b)| a.direction == b.direction);
        if is_defined && syntax.body.is_some()
            || self.unit.module.functions[function].result != result
            || !directions_agree
        {
            return Err(self.redefinition(syntax.name, first_span));
        }
        if !is_defined {
            for (parameter, earlier) in signature.parameters.iter_mut().zip(&first.parameters) {
                parameter.default = parameter.default.or(earlier.default);
            }
            self.unit.module.functions[function].arguments = self.arguments(&signature);
            self.signatures[function.index()] = signature;
        }
        Ok(function)
    }

    fn arguments(&mut self, signature: &Signature<'a>) -> Vec<Argument> {
        let argument = |parameter: &FormalParameter<'a>| {
            let name = self.name(parameter.syntax.declarator.name.symbol);
            let variable = self.module().add_variable(name, parameter.declared.ty.clone(), Space::Local);
            if parameter.declared.is_const {
                self.read_only.insert(variable);
            }
            if parameter.syntax.ty.modifiers.contains(Modifiers::UNIFORM) {
                self.unit.uniform_arguments.insert(variable);
            }
            Argument { variable, direction: parameter.direction }
        };
        signature.parameters.iter().map(argument).collect()
    }

    fn define_function(
        &mut self,
        function: Handle<Function>,
        syntax: &'a ast::Function,
        body: &'a ast::Block,
    ) {
        let Function { arguments, result, .. } = self.unit.module.functions[function].clone();
        self.function = FunctionContext { result: result.clone(), ..FunctionContext::default() };
        self.scopes.open();
        for (argument, parameter) in arguments.iter().zip(&syntax.parameters) {
            let name = parameter.declarator.name;
            let replaceable = self.text(name.symbol).is_empty();
            let binding = Binding { meaning: Ok(argument.variable), span: name.span, replaceable };
            if let Err(first) = self.scopes.declare_variable(name.symbol, binding) {
                self.redefinition(name, first);
            }
        }
        let (mut block, ()) = self.in_block(|this| this.statements(&body.statements));
        self.scopes.close();
        if !matches!(block.last(), Some(Statement::Return(_))) {
            let zero = result.map(|ty| self.module().filled(0.0, ty));
            if let Some(zero) = zero {
                self.check_missing_return(&block, zero, syntax, body);
            }
            block.push(Statement::Return(zero));
        }
        self.record_origins(body.end);
        self.unit.module.functions[function].body = block;
        self.signatures[function.index()].touches_globals =
            std::mem::take(&mut self.function).touches_globals;
    }

    fn check_missing_return(
        &mut self,
        block: &[Statement],
        zero: Expr,
        syntax: &ast::Function,
        body: &ast::Block,
    ) {
        let name = self.text(syntax.name.symbol);
        if !self.function.has_return {
            self.error(body.end, format!("`{name}` must return a value"));
        } else if can_reach_end(block) && !self.report.has_errors() {
            // After an error, a `return` may be missing from the block only because it failed.
            let message = format!("`{name}` may end without a value, and then gives zero");
            self.warn_if_needed(zero, Code::MissingReturn, body.end, message);
        }
    }

    /// Adds a function that no source text declares.
    pub(super) fn add_generated_function(&mut self, function: Function) -> Handle<Function> {
        self.signatures.push(Signature::default());
        self.module().functions.push(function)
    }
}

/// Whether a block may run to its end. A loop that can return is taken to do so.
fn can_reach_end(block: &[Statement]) -> bool {
    block.iter().all(|statement| match statement {
        Statement::Return(_) | Statement::Discard => false,
        Statement::If { accept, reject, .. } => can_reach_end(accept) || can_reach_end(reject),
        Statement::Loop(_) => {
            let mut returns = false;
            statement.walk(&mut |inner| returns |= matches!(inner, Statement::Return(_)));
            !returns
        }
        _ => true,
    })
}

//! Copies a program so that it reads parameters in place of registers, and does its preshader's work.

use fx_parser::ir::{
    self, Block, ConstantEntry, Effect, EffectShader, Expr, ExpressionKind, Function, Handle, Module, Name,
    Numeric, Program, RegisterSet, Registers, Space, Statement, Type, Variable,
};
use fx_parser::passes;
use rustc_hash::{FxHashMap, FxHashSet};

use super::registers::Lane;
use super::tidy;
use crate::glsl::{Error, check_limits};

/// An effect's parameters, by name.
pub(super) struct Parameters<'a>(FxHashMap<&'a str, (usize, &'a ir::Parameter)>);

impl<'a> Parameters<'a> {
    pub fn new(effect: &'a Effect) -> Self {
        Self(effect.parameters.iter().rev().map(|(handle, it)| (&*it.name, (handle.index(), it))).collect())
    }

    pub fn find(&self, name: &str) -> Option<&'a ir::Parameter> {
        self.0.get(name).map(|found| found.1)
    }

    fn position(&self, name: &str) -> Option<usize> {
        self.0.get(name).map(|found| found.0)
    }
}

/// The program of a state or selector, with a variable in [`Space::Parameter`] for each parameter.
pub(super) fn name_expression(program: &Program, parameters: &Parameters<'_>) -> Result<Program, Error> {
    let mut module = Module::default();
    let mut copier = Copier::new(program, parameters, &mut module)?;
    let entry = copier.functions();
    Ok(Program::new(module, entry))
}

/// The same for a shader. Registers that nothing names stay in [`Space::Uniform`].
pub(super) fn name_shader(code: &EffectShader, parameters: &Parameters<'_>) -> Result<Program, Error> {
    let mut module = Module::default();
    let mut programs = vec![&code.shader.program];
    programs.extend(code.preshader.iter().map(|(program, _)| &**program));
    // Uniforms are declared in the author's order.
    let mut names: Vec<_> = programs.iter().flat_map(|it| &it.constants).map(|entry| &entry.name).collect();
    names.sort_by_key(|name| parameters.position(name));
    names.into_iter().for_each(|name| _ = parameter_variable(&mut module, parameters, name));

    let (mut computed, mut first) = (FxHashMap::default(), None);
    if let Some((program, outputs)) = &code.preshader {
        // It becomes a part of the shader.
        let mut program = Program::clone(program);
        passes::run(&mut program, Some(code.shader.profile.stage()));
        let mut copier = Copier::new(&program, parameters, &mut module)?;
        let function = copier.functions();
        let mut numbers = take_result(&mut module, function).into_iter();
        for run in outputs {
            for register in run.start..run.end() {
                let lanes = numbers.by_ref().take(run.set.width()).map(|number| Lane::of(&module, number));
                computed.insert((run.set, register), lanes.collect());
            }
        }
        first = Some(Statement::Call { function, arguments: Vec::new(), result: None });
    }
    let mut copier = Copier::new(&code.shader.program, parameters, &mut module)?;
    copier.computed = computed;
    let entry = copier.functions();
    module.functions[entry].body.splice(0..0, first);
    Ok(Program::new(module, entry))
}

/// Makes a preshader return nothing, and gives the numbers that it returned, which lie in globals.
fn take_result(module: &mut Module, function: Handle<Function>) -> Vec<Expr> {
    module.functions[function].result = None;
    let Some(Statement::Return(Some(result))) = module.functions[function].body.pop() else {
        return Vec::new();
    };
    match module.kind(result) {
        ExpressionKind::Compose(numbers) => numbers.clone(),
        _ => vec![result],
    }
}

fn parameter_variable(
    module: &mut Module,
    parameters: &Parameters<'_>,
    name: &Name,
) -> Option<Handle<Variable>> {
    let known = module.variables.iter().find(|(_, it)| it.space == Space::Parameter && it.name == *name);
    let known = known.map(|(handle, _)| handle);
    let ty = &parameters.find(name)?.ty;
    Some(known.unwrap_or_else(|| module.add_variable(name.clone(), with_names(ty, name), Space::Parameter)))
}

/// Names each struct that has no name after what holds it, so that both stages call it the same.
fn with_names(ty: &Type, holder: &str) -> Type {
    match ty {
        Type::Array(array) => Type::array(with_names(&array.element, holder), array.len),
        Type::Struct(fields) if fields.name.is_none() => {
            let mut members = fields.members.clone();
            members.iter_mut().for_each(|it| it.ty = with_names(&it.ty, &format!("{holder}_{}", it.name)));
            Type::structure(Some(format!("{holder}_type").into()), members)
        }
        _ => ty.clone(),
    }
}

pub(super) struct Copier<'a> {
    pub from: &'a Program,
    pub to: &'a mut Module,
    parameters: &'a Parameters<'a>,
    /// The registers that the preshader fills.
    pub computed: FxHashMap<(RegisterSet, u32), Vec<Lane>>,
    /// The function that gives any register of a parameter, by the first of them.
    pub accessors: FxHashMap<u32, Handle<Function>>,
    expressions: Vec<Option<Expr>>,
    variables: Vec<Option<Handle<Variable>>>,
    functions: Vec<Handle<Function>>,
    packed_arguments: FxHashSet<Handle<Variable>>,
    /// The values that stand in place of locals that are left out.
    inlined: FxHashMap<Handle<Variable>, Expr>,
    /// The variables that stand for the elements of a preshader's temporaries, unless it indexes them.
    temporaries: Option<Vec<(u32, Handle<Variable>)>>,
}

impl<'a> Copier<'a> {
    fn new(from: &'a Program, parameters: &'a Parameters<'a>, to: &'a mut Module) -> Result<Self, Error> {
        let module = &from.module;
        check_limits(module)?;
        let is_indexed = module.expressions.as_slice().iter().any(|it| match it.kind {
            ExpressionKind::Index { base, index } => {
                is_temporaries(from, base) && module.as_constant(index).is_none()
            }
            _ => false,
        });
        Ok(Self {
            from,
            to,
            parameters,
            computed: FxHashMap::default(),
            accessors: FxHashMap::default(),
            expressions: vec![None; module.expressions.len()],
            variables: vec![None; module.variables.len()],
            functions: Vec::new(),
            packed_arguments: tidy::packed_arguments(module),
            inlined: FxHashMap::default(),
            temporaries: (!is_indexed).then(Vec::new),
        })
    }

    /// Copies all the code, and gives the entry.
    fn functions(&mut self) -> Handle<Function> {
        for function in self.from.module.functions.as_slice() {
            let mut copy = function.clone();
            copy.arguments.iter_mut().for_each(|it| it.variable = self.variable(it.variable));
            self.block(&mut copy.body);
            if let Some(Statement::Return(_)) = copy.body.last() {
                let temporaries = self.temporaries.iter_mut().flat_map(std::mem::take);
                copy.body.splice(
                    0..0,
                    temporaries.map(|(_, variable)| Statement::Declare { variable, value: None }),
                );
            }
            tidy::block(self.to, &mut copy.body);
            self.functions.push(self.to.functions.push(copy));
        }
        self.functions[self.from.entry.index()]
    }

    fn block(&mut self, block: &mut Block) {
        let mut rest = std::mem::take(block).into_iter();
        while let Some(mut statement) = rest.next() {
            if let Statement::Declare { variable, value: Some(value) } = statement
                && self.packed_arguments.contains(&variable)
                && matches!(self.from.module.kind(value), ExpressionKind::Compose(parts) if !self.straddles(parts))
                && tidy::is_read_at_once(&self.from.module, rest.as_slice(), variable)
            {
                let value = self.expression(value);
                self.inlined.insert(variable, value);
                continue;
            }
            let mut expressions: Vec<&mut Expr> = Vec::new();
            match &mut statement {
                Statement::Declare { variable, value } => {
                    *variable = self.variable(*variable);
                    expressions.extend(value);
                }
                Statement::Store { place, value } => expressions.extend([place, value]),
                Statement::Call { function, arguments, result } => {
                    *function = self.functions[function.index()];
                    *result = result.map(|result| self.variable(result));
                    expressions.extend(arguments);
                }
                Statement::If { condition, accept, reject, .. } => {
                    [accept, reject].into_iter().for_each(|block| self.block(block));
                    expressions.push(condition);
                }
                Statement::Loop(repeat) => {
                    [&mut repeat.body, &mut repeat.step].into_iter().for_each(|block| self.block(block));
                    expressions.extend(repeat.condition.iter_mut().chain(&mut repeat.until));
                }
                Statement::Return(value) => expressions.extend(value),
                Statement::Break | Statement::Continue | Statement::Discard => {}
            }
            expressions.into_iter().for_each(|expr| *expr = self.expression(*expr));
            block.push(statement);
        }
    }

    /// Whether the last part of a packed argument holds coordinates as well as the level.
    fn straddles(&self, parts: &[Expr]) -> bool {
        parts.last().is_some_and(|&last| self.from.module.ty(last).components() > 1)
    }

    fn variable(&mut self, handle: Handle<Variable>) -> Handle<Variable> {
        let variable = &self.from.module.variables[handle];
        *self.variables[handle.index()].get_or_insert_with(|| {
            let is_same = |other: &Variable| match (&variable.space, &other.space) {
                (Space::Input { semantic: a, .. }, Space::Input { semantic: b, .. }) => a == b,
                (a, b) => a == b,
            };
            let is_port =
                matches!(variable.space, Space::Input { .. } | Space::Output(_) | Space::Sampler { .. });
            let known = is_port.then(|| self.to.variables.iter().find(|(_, other)| is_same(other))).flatten();
            known.map(|(known, _)| known).unwrap_or_else(|| self.to.variables.push(variable.clone()))
        })
    }

    /// The whole of the parameter that an entry names.
    pub fn parameter(&mut self, entry: &ConstantEntry) -> Option<Expr> {
        parameter_variable(self.to, self.parameters, &entry.name).map(|variable| self.to.load(variable))
    }

    pub fn expression(&mut self, expr: Expr) -> Expr {
        if let Some(copy) = self.expressions[expr.index()] {
            return copy;
        }
        let copy = self.replacement(expr).unwrap_or_else(|| {
            let mut kind = self.from.module.kind(expr).clone();
            kind.for_each_operand_mut(|operand| *operand = self.expression(*operand));
            match &mut kind {
                ExpressionKind::Variable(variable) => *variable = self.variable(*variable),
                ExpressionKind::Call { function, .. } => *function = self.functions[function.index()],
                _ => {}
            }
            tidy::expression(self.to, kind, self.from.module.ty(expr))
        });
        *self.expressions[expr.index()].insert(copy)
    }

    /// What takes the place of a read of registers.
    fn replacement(&mut self, expr: Expr) -> Option<Expr> {
        let module = &self.from.module;
        match *module.kind(expr) {
            ExpressionKind::Variable(local) if self.inlined.contains_key(&local) => {
                Some(self.inlined[&local])
            }
            ExpressionKind::Variable(_) => {
                let (variable, registers) = self.uniform(expr)?;
                match self.declared(variable, registers) {
                    Some(entry) => {
                        let named = parameter_variable(self.to, self.parameters, &entry.name)?;
                        self.to.variables[named].ty = variable.ty.clone();
                        Some(self.to.load(named))
                    }
                    None => self.whole_registers(registers, &variable.ty),
                }
            }
            ExpressionKind::Index { base, index } if is_temporaries(self.from, base) => {
                let (known, number) = (self.temporaries.as_mut()?, module.as_constant(index)?.get(0) as u32);
                let variable = known.iter().find(|it| it.0 == number).map(|it| it.1).unwrap_or_else(|| {
                    known
                        .push_mut((
                            number,
                            self.to.add_variable(format!("t{number}"), Numeric::FLOAT4, Space::Local),
                        ))
                        .1
                });
                Some(self.to.load(variable))
            }
            ExpressionKind::Index { base, index } => {
                let (variable, registers) = self.uniform(base)?;
                self.declared(variable, registers)
                    .is_none()
                    .then(|| self.indexed_register(registers, index))?
            }
            _ => None,
        }
    }

    fn uniform(&self, expr: Expr) -> Option<(&'a Variable, Registers)> {
        let &ExpressionKind::Variable(variable) = self.from.module.kind(expr) else { return None };
        let variable = &self.from.module.variables[variable];
        if let Space::Uniform { registers, .. } = variable.space { Some((variable, registers)) } else { None }
    }

    /// The entry of a variable that is a parameter as its author declared it, and not bare registers.
    fn declared(&self, variable: &Variable, registers: Registers) -> Option<&'a ConstantEntry> {
        let is_same = |it: &&ConstantEntry| {
            it.registers == registers && it.name == variable.name && it.ty == variable.ty
        };
        let entry = self.from.constants.iter().find(is_same)?;
        let is_bare = Space::Uniform { registers, majority: entry.majority } != variable.space;
        Some(entry).filter(|_| !is_bare)
    }
}

/// Whether it is the array that holds a preshader's temporaries.
fn is_temporaries(program: &Program, expr: Expr) -> bool {
    let module = &program.module;
    let entry = &module.functions[program.entry];
    matches!(*module.kind(expr), ExpressionKind::Variable(it) if module.variables[it].space == Space::Private)
        && matches!(module.ty(expr), Type::Array(_))
        && module.functions.len() == 1
        && &*entry.name == "preshader"
}

//! Finds what a shader computes from parameters alone, by following it in order.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::cost::Budget;
use super::memo::Memo;
use super::twin::Twin;
use crate::ir::{
    BinaryOp, Block, Direction, Expr, ExpressionKind, Function, Handle, Majority, MathFunction, Module,
    Program, RegisterSet, ScalarKind, Space, Statement, Variable,
};
use crate::passes::analysis::{Effects, RETURN, Variables, is_gradient, leaves};

/// A variable of more registers is read a part at a time.
const MAX_WHOLE: u32 = 4;

/// What a value is made from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Class {
    Constants,
    /// Parameters too, but as they are.
    Parameters,
    /// Work on parameters.
    Computed,
    /// What the CPU cannot know.
    Varying,
}

/// The class of the result of an operation.
fn worked(operands: Class) -> Class {
    if operands == Class::Parameters { Class::Computed } else { operands }
}

fn class_of_reads(classes: &[Class], reads: &Variables) -> Class {
    reads.iter().map(|variable| classes[variable.index()]).fold(Class::Constants, Ord::max)
}

/// What is found of a part of an expression.
#[derive(Clone, Copy)]
struct Finding {
    class: Class,
    /// Whether anything in it can be taken out, or is a call to follow.
    has_work: bool,
}

/// A variable that the shader reads, with the twin's local that it stands for.
pub(super) type Output = (Handle<Variable>, Expr);

/// The shader's new code, in which the outputs are privates.
pub(super) fn split(program: &Program) -> Option<(Module, Twin, Vec<Output>)> {
    let first_class = |variable: &Variable| match variable.space {
        Space::Constant(_) | Space::Private => Class::Constants,
        Space::Uniform { registers, .. }
            if program.constants.iter().any(|it| it.registers == registers && !it.explicit) =>
        {
            Class::Parameters
        }
        _ => Class::Varying,
    };
    let module = &program.module;
    let mut splitter = Splitter {
        written: module,
        module: Cow::Borrowed(module),
        findings: Memo::new(),
        effects: Effects::new(module),
        budget: Budget::new(module),
        twin: Twin::default(),
        classes: module.variables.as_slice().iter().map(first_class).collect(),
        outputs: Vec::new(),
        current: FxHashMap::default(),
        calls: vec![0; module.functions.len()],
        bodies: vec![None; module.functions.len()],
        pending_stores: vec![0; module.variables.len()],
    };
    splitter.survey(module);
    splitter.walk(program.entry);
    let Splitter { module, twin, outputs, bodies, .. } = splitter;
    if outputs.is_empty() {
        return None;
    }
    let mut module = module.into_owned();
    for (function, body) in module.functions.as_mut_slice().iter_mut().zip(bodies) {
        body.into_iter().for_each(|body| function.body = body);
    }
    Some((module, twin, outputs))
}

struct Splitter<'a> {
    written: &'a Module,
    /// With the expressions and variables that have been added.
    module: Cow<'a, Module>,
    /// As they are with the present `classes`.
    findings: Memo<Finding>,
    effects: Effects,
    budget: Budget,
    twin: Twin,
    /// Of what each variable holds now. The twin's copy holds the same, unless it is varying.
    classes: Vec<Class>,
    outputs: Vec<Output>,
    /// The outputs that hold what variables do now.
    current: FxHashMap<Handle<Variable>, Expr>,
    /// From how many places each function is called.
    calls: Vec<u32>,
    /// The new ones, kept aside since the twin may yet copy a function as it was.
    bodies: Vec<Option<Block>>,
    /// How many of the statements that store to each variable have yet to be met.
    pending_stores: Vec<u32>,
}

impl Splitter<'_> {
    fn survey(&mut self, module: &Module) {
        let mut has_call: Vec<bool> = Vec::with_capacity(module.expressions.len());
        for expression in module.expressions.as_slice() {
            let mut found = matches!(expression.kind, ExpressionKind::Call { .. });
            expression.kind.for_each_operand(|operand| found |= has_call[operand.index()]);
            has_call.push(found);
        }
        module.for_each_statement(|statement| {
            if let Statement::Call { function, .. } = statement {
                self.calls[function.index()] += 1;
            }
            for root in module.stored_places(statement).filter_map(|place| module.root_variable(place)) {
                self.pending_stores[root.index()] += 1;
            }
            statement.for_each_expression(|root| {
                module.for_each_part(root, |expr| {
                    if let ExpressionKind::Call { function, .. } = module.kind(expr) {
                        self.calls[function.index()] += 1;
                    }
                    has_call[expr.index()]
                });
            });
        });
    }

    fn set_class(&mut self, variable: Handle<Variable>, class: Class) {
        if std::mem::replace(&mut self.classes[variable.index()], class) != class {
            self.findings.clear();
        }
        self.current.remove(&variable);
    }

    fn forget(&mut self, variables: &Variables) {
        variables.iter().for_each(|&variable| self.set_class(variable, Class::Varying));
    }

    /// Fills in the findings for each part of an expression.
    fn classify(&mut self, root: Expr) -> Finding {
        use MathFunction::{Abs, Noise, NonZero, Transpose};
        self.findings.get(&self.module, root, |findings, part| {
            let (kind, mut class, mut has_work) = (self.module.kind(part), Class::Constants, false);
            kind.for_each_operand(|operand| {
                class = class.max(findings[operand].class);
                has_work |= findings[operand].has_work;
            });
            has_work |= match *kind {
                ExpressionKind::Binary { op: BinaryOp::Divide, right, .. } => {
                    findings[right].class == Class::Parameters
                }
                _ => matches!(kind, ExpressionKind::Call { .. }),
            };
            let class = match *kind {
                ExpressionKind::Variable(variable) => self.classes[variable.index()],
                _ if is_gradient(kind) => Class::Varying,
                ExpressionKind::Math { function: Noise, .. } => class.max(Class::Computed),
                ExpressionKind::Math { function: Abs | NonZero | Transpose, .. } => class,
                ExpressionKind::Call { function, .. } => {
                    let called = self.effects.of_function(function);
                    worked(if called.has_gradient {
                        Class::Varying
                    } else {
                        class.max(class_of_reads(&self.classes, &called.reads))
                    })
                }
                ExpressionKind::Binary { .. }
                | ExpressionKind::Select { .. }
                | ExpressionKind::Math { .. } => worked(class),
                _ => class,
            };
            Finding { class, has_work: has_work || class == Class::Computed }
        })
    }

    /// That of an expression which the twin is to compute if it can.
    fn class(&mut self, root: Expr) -> Class {
        let class = self.classify(root).class;
        if class < Class::Varying && self.budget.pays_for(&self.module, root) {
            class
        } else {
            Class::Varying
        }
    }

    /// A read of a new register that holds what an expression gives now.
    fn output(&mut self, value: Expr) -> Expr {
        let variable = if let ExpressionKind::Variable(variable) = *self.module.kind(value) {
            Some(variable)
        } else {
            None
        };
        if let Some(&read) = variable.and_then(|variable| self.current.get(&variable)) {
            return read;
        }
        let ty = self.module.ty(value).clone();
        let output = self.module.to_mut().add_variable("computed", ty, Space::Private);
        self.outputs.push((output, self.twin.keep(&self.module, value)));
        let read = self.module.to_mut().load(output);
        self.current.extend(variable.map(|variable| (variable, read)));
        read
    }

    /// Whether an expression is better made from the output that holds its operand.
    fn is_made_of_output(&self, expr: Expr) -> bool {
        let is_small = |variable: Handle<Variable>| {
            self.classes[variable.index()] == Class::Computed
                && self.module.variables[variable].ty.register_count(Majority::Column, RegisterSet::Float)
                    <= MAX_WHOLE
        };
        match *self.module.kind(expr) {
            ExpressionKind::Variable(_) => false,
            ExpressionKind::Splat(_) => true,
            _ => self.module.root_variable(expr).is_some_and(is_small),
        }
    }

    /// An expression with the work on parameters taken out of it.
    fn hoisted(&mut self, root: Expr) -> Expr {
        if !self.classify(root).has_work {
            return root;
        }
        let (findings, module) = (&self.findings, &*self.module);
        let (mut found, mut divisions, mut calls) = (Vec::new(), Vec::new(), Vec::new());
        module.for_each_part(root, |expr| {
            match (findings[expr].class, module.kind(expr)) {
                _ if !findings[expr].has_work => return false,
                (Class::Constants | Class::Parameters, _) => return false,
                (Class::Computed, _) if !self.is_made_of_output(expr) => {
                    found.push(expr);
                    return false;
                }
                (_, &ExpressionKind::Binary { op: BinaryOp::Divide, left, right })
                    if matches!(findings[right].class, Class::Parameters | Class::Computed)
                        && module.numeric(right).kind() == ScalarKind::Float =>
                {
                    divisions.push((expr, left, right));
                }
                (_, &ExpressionKind::Call { function, ref arguments }) => {
                    calls.push((function, arguments.clone()))
                }
                _ => {}
            }
            true
        });
        let mut new = FxHashMap::default();
        for part in found {
            if self.budget.pays_for(&self.module, part) {
                new.insert(part, self.output(part));
            }
        }
        // A quotient is a product with the reciprocal, which is work on the divisor alone.
        divisions.sort_unstable();
        for (quotient, dividend, divisor) in divisions {
            if self.budget.pays_for(&self.module, divisor) {
                let divisor = if let ExpressionKind::Splat(scalar) = *self.module.kind(divisor) {
                    scalar
                } else {
                    divisor
                };
                let one = self.module.to_mut().float(1.0);
                let reciprocal = self.module.to_mut().binary(BinaryOp::Divide, one, divisor);
                let (reciprocal, dividend) =
                    (self.output(reciprocal), self.module.to_mut().substituted(dividend, &new));
                new.insert(quotient, self.module.to_mut().binary(BinaryOp::Multiply, dividend, reciprocal));
            }
        }
        calls.into_iter().for_each(|(function, arguments)| self.enter(function, &arguments));
        if new.is_empty() { root } else { self.module.to_mut().substituted(root, &new) }
    }

    /// Follows a call into its function. The arguments of one that has other callers are not known.
    fn enter(&mut self, function: Handle<Function>, values: &[Expr]) {
        if self.bodies[function.index()].is_none() {
            let is_sole = self.calls[function.index()] == 1;
            for (argument, &value) in self.written.functions[function].arguments.iter().zip(values) {
                let class = if is_sole && argument.direction != Direction::Out {
                    self.class(value)
                } else {
                    Class::Varying
                };
                self.define(argument.variable, Some(value), class);
            }
            if !is_sole {
                // A global that it stores to, or that has yet to change, may hold something else at the next call.
                let called = self.effects.of_function(function);
                let changing = called.reads.iter().filter(|global| self.pending_stores[global.index()] > 0);
                self.forget(&changing.chain(&called.stores).copied().collect());
            }
            self.walk(function);
        }
        self.forget(&self.effects.of_function(function).stores.clone());
    }

    fn walk(&mut self, function: Handle<Function>) {
        let body = self.block(&self.written.functions[function].body);
        self.bodies[function.index()] = Some(body);
    }

    /// Gives a local a new value, in the twin too unless that is varying.
    fn define(&mut self, variable: Handle<Variable>, value: Option<Expr>, class: Class) {
        if class < Class::Varying {
            self.twin.push(&self.module, &Statement::Declare { variable, value });
        }
        self.set_class(variable, class);
    }

    fn block(&mut self, written: &[Statement]) -> Block {
        let mut block = Block::with_capacity(written.len());
        for (at, statement) in written.iter().enumerate() {
            if !self.move_whole(&written[..at], statement, &mut block) {
                self.statement(block.push_mut(statement.clone()));
            }
        }
        block
    }

    fn note_stores(&mut self, statement: &Statement) {
        for root in self.module.stored_places(statement).filter_map(|place| self.module.root_variable(place))
        {
            self.pending_stores[root.index()] -= 1;
        }
    }

    /// Moves a branch, a loop or a call that reads nothing varying, and stores what it leaves instead.
    fn move_whole(&mut self, before: &[Statement], statement: &Statement, block: &mut Block) -> bool {
        if !matches!(statement, Statement::If { .. } | Statement::Loop(_) | Statement::Call { .. })
            || [Statement::Break, Statement::Continue, RETURN].iter().any(|jump| leaves(statement, jump))
        {
            return false;
        }
        let summary = self.effects.of_statement(&self.module, statement);
        let class = worked(class_of_reads(&self.classes, &summary.reads));
        if class == Class::Varying
            || summary.has_gradient
            || summary.discards
            || !self.budget.pays_for_statement(&self.module, before, statement)
        {
            return false;
        }
        self.twin.push(&self.module, statement);
        statement.walk(&mut |inner| self.note_stores(inner));
        if class == Class::Constants {
            block.push(statement.clone());
        }
        for variable in summary.stores.into_iter().chain(statement.declared()) {
            self.set_class(variable, class);
            if class == Class::Computed {
                let place = self.module.to_mut().load(variable);
                let value = self.output(place);
                block.push(match statement.declared() == Some(variable) {
                    true => Statement::Declare { variable, value: Some(value) },
                    false => Statement::Store { place, value },
                });
            }
        }
        true
    }

    fn statement(&mut self, statement: &mut Statement) {
        self.note_stores(statement);
        let is_loop = matches!(statement, Statement::Loop(_));
        let changed = match statement {
            Statement::Call { .. } | Statement::Loop(_) => {
                self.effects.of_statement(&self.module, statement).stores
            }
            _ => Variables::new(),
        };
        if is_loop {
            self.forget(&changed);
        }
        match statement {
            Statement::Declare { variable, value: None } => self.define(*variable, None, Class::Constants),
            Statement::Declare { variable, value: Some(value) } => self.assign(*variable, value),
            Statement::Store { place, value } => self.store(*place, value),
            Statement::Call { function, arguments, result } => {
                let (given, formal) = (arguments.clone(), &self.written.functions[*function].arguments);
                for (value, _) in
                    arguments.iter_mut().zip(formal).filter(|(_, it)| it.direction == Direction::In)
                {
                    *value = self.hoisted(*value);
                }
                self.enter(*function, &given);
                self.forget(&changed.into_iter().chain(*result).collect());
            }
            Statement::If { condition, accept, reject, .. } => {
                *condition = self.hoisted(*condition);
                for side in [accept, reject] {
                    let stores = self.effects.of_block(&self.module, side).stores;
                    *side = self.block(side);
                    self.forget(&stores);
                }
            }
            Statement::Loop(repeat) => {
                repeat.condition = repeat.condition.map(|condition| self.hoisted(condition));
                for part in [&mut repeat.body, &mut repeat.step] {
                    *part = self.block(part);
                    self.forget(&changed);
                }
            }
            Statement::Return(value) => *value = value.map(|value| self.hoisted(value)),
            Statement::Break | Statement::Continue | Statement::Discard => {}
        }
    }

    /// All of a local gets a value. If that is computed, its register serves for later reads too.
    fn assign(&mut self, variable: Handle<Variable>, value: &mut Expr) {
        let class = self.class(*value);
        let is_whole = class == Class::Computed && self.module.root_variable(*value).is_none();
        let new = (!is_whole).then(|| self.hoisted(*value));
        self.define(variable, Some(*value), class);
        *value = new.unwrap_or_else(|| {
            let read = self.module.to_mut().load(variable);
            self.output(read)
        });
    }

    fn store(&mut self, place: Expr, value: &mut Expr) {
        let Some(root) = self.module.root_variable(place) else { return };
        let (is_all, old) = (matches!(self.module.kind(place), ExpressionKind::Variable(_)), *value);
        let class = match self.module.variables[root].space {
            Space::Local if is_all => return self.assign(root, value),
            Space::Output(_) => Class::Varying,
            _ if is_all => self.class(old),
            _ => self.class(place).max(self.class(old)),
        };
        *value = self.hoisted(old);
        if class < Class::Varying {
            self.twin.push(&self.module, &Statement::Store { place, value: old });
        }
        self.set_class(root, class);
    }
}

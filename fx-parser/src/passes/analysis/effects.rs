//! What code reads, stores and needs, with all that it calls.

use std::collections::BTreeSet;

use crate::ir::{
    Expr, ExpressionKind, Function, Handle, Level, MathFunction, Module, Space, Statement, Variable,
};

pub(in crate::passes) type Variables = BTreeSet<Handle<Variable>>;

/// Of a piece of code.
#[derive(Clone, Default)]
pub(in crate::passes) struct Summary {
    /// All that it mentions and does not declare itself, `stores` among them.
    pub reads: Variables,
    pub stores: Variables,
    /// Whether it takes a derivative, as a texture read does to find its mip level.
    pub has_gradient: bool,
    pub discards: bool,
    omits_locals: bool,
}

impl Summary {
    fn counts(&self, module: &Module, variable: Handle<Variable>) -> bool {
        !self.omits_locals || module.variables[variable].space != Space::Local
    }
}

/// The summary of each function.
pub(in crate::passes) struct Effects(Vec<Summary>);

pub(in crate::passes) fn is_gradient(kind: &ExpressionKind) -> bool {
    use MathFunction::{Ddx, Ddy, Fwidth};
    match kind {
        ExpressionKind::Sample(sample) => matches!(sample.level, Level::Automatic | Level::Bias(_)),
        kind => matches!(kind, ExpressionKind::Math { function: Ddx | Ddy | Fwidth, .. }),
    }
}

/// Whether any code takes a derivative.
pub(in crate::passes) fn has_gradients(module: &Module) -> bool {
    module.expressions.as_slice().iter().any(|expression| is_gradient(&expression.kind))
}

impl Effects {
    pub fn new(module: &Module) -> Self {
        let mut effects = Self(Vec::with_capacity(module.functions.len()));
        // For each expression, the last function in which it was met.
        let (mut met_in, mut pending) = (vec![None; module.expressions.len()], Vec::new());
        for (handle, function) in module.functions.iter() {
            let mut summary = Summary { omits_locals: true, ..Summary::default() };
            for statement in &function.body {
                statement.walk(&mut |inner| {
                    inner.for_each_expression(|expr| pending.push(expr));
                    effects.add_action(module, inner, &mut summary);
                });
            }
            while let Some(expr) = pending.pop() {
                if met_in[expr.index()].replace(handle) != Some(handle) {
                    effects.add_part(module, expr, &mut summary);
                    module.kind(expr).for_each_operand(|operand| pending.push(operand));
                }
            }
            effects.0.push(summary);
        }
        effects
    }

    pub fn of_function(&self, function: Handle<Function>) -> &Summary {
        &self.0[function.index()]
    }

    /// Whether an expression takes a derivative itself, or is a call that does.
    pub fn is_gradient(&self, kind: &ExpressionKind) -> bool {
        match *kind {
            ExpressionKind::Call { function, .. } => self.of_function(function).has_gradient,
            _ => is_gradient(kind),
        }
    }

    pub fn of_expression(&self, module: &Module, expr: Expr) -> Summary {
        let mut summary = Summary::default();
        self.add_expression(module, expr, &mut summary);
        summary
    }

    /// Of a statement, but not of the blocks in it.
    pub fn of_head(&self, module: &Module, statement: &Statement) -> Summary {
        let mut summary = Summary::default();
        self.add_head(module, statement, &mut summary);
        summary
    }

    pub fn of_statement(&self, module: &Module, statement: &Statement) -> Summary {
        self.of_block(module, std::slice::from_ref(statement))
    }

    pub fn of_block(&self, module: &Module, block: &[Statement]) -> Summary {
        let (mut summary, mut declared) = (Summary::default(), Vec::new());
        for statement in block {
            statement.walk(&mut |inner| {
                self.add_head(module, inner, &mut summary);
                declared.extend(inner.declared());
            });
        }
        for local in &declared {
            summary.reads.remove(local);
            summary.stores.remove(local);
        }
        summary
    }

    fn add_head(&self, module: &Module, statement: &Statement, summary: &mut Summary) {
        statement.for_each_expression(|expr| self.add_expression(module, expr, summary));
        self.add_action(module, statement, summary);
    }

    /// What a statement does beside computing its expressions.
    fn add_action(&self, module: &Module, statement: &Statement, summary: &mut Summary) {
        for variable in module.stored_places(statement).filter_map(|place| module.root_variable(place)) {
            summary.stores.extend(summary.counts(module, variable).then_some(variable));
        }
        match *statement {
            Statement::Call { function, .. } => self.add_call(function, summary),
            Statement::Discard => summary.discards = true,
            _ => {}
        }
    }

    fn add_expression(&self, module: &Module, root: Expr, summary: &mut Summary) {
        module.for_each_part(root, |expr| {
            self.add_part(module, expr, summary);
            true
        });
    }

    #[inline]
    fn add_part(&self, module: &Module, expr: Expr, summary: &mut Summary) {
        match *module.kind(expr) {
            ExpressionKind::Variable(variable) if summary.counts(module, variable) => {
                _ = summary.reads.insert(variable)
            }
            ExpressionKind::Call { function, .. } => self.add_call(function, summary),
            ref kind => summary.has_gradient |= is_gradient(kind),
        }
    }

    fn add_call(&self, function: Handle<Function>, summary: &mut Summary) {
        let called = self.of_function(function);
        summary.reads.extend(&called.reads);
        summary.stores.extend(&called.stores);
        summary.has_gradient |= called.has_gradient;
        summary.discards |= called.discards;
    }
}

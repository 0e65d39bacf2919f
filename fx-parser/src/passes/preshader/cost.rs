//! Keeps a preshader to work that is quick to do again whenever a parameter is set.

use super::memo::Memo;
use crate::ir::{Expr, ExpressionKind, Module, Statement};
use crate::passes::analysis::Counter;

/// How many operations a preshader may take, with each round of a loop counted.
const MAX_OPERATIONS: usize = 1 << 13;

pub(super) struct Budget {
    /// The operations of each function.
    functions: Vec<usize>,
    expressions: Memo<usize>,
    left: usize,
}

impl Budget {
    pub fn new(module: &Module) -> Self {
        let mut budget = Self { functions: Vec::new(), expressions: Memo::new(), left: MAX_OPERATIONS };
        // Nothing can call the last.
        for function in module.functions.as_slice().split_last().map_or(&[][..], |(_, called)| called) {
            let cost = budget.block(module, &function.body);
            budget.functions.push(cost);
        }
        budget
    }

    /// Takes the cost of an expression, if so much is left.
    pub fn pays_for(&mut self, module: &Module, expr: Expr) -> bool {
        let cost = self.expression(module, expr);
        self.pays(cost)
    }

    /// The same for a statement, which follows those `before`.
    pub fn pays_for_statement(
        &mut self,
        module: &Module,
        before: &[Statement],
        statement: &Statement,
    ) -> bool {
        let cost = self.statement(module, before, statement);
        self.pays(cost)
    }

    fn pays(&mut self, cost: usize) -> bool {
        self.left.checked_sub(cost).map(|left| self.left = left).is_some()
    }

    fn block(&mut self, module: &Module, block: &[Statement]) -> usize {
        (0..block.len())
            .map(|at| self.statement(module, &block[..at], &block[at]))
            .fold(0, usize::saturating_add)
    }

    fn statement(&mut self, module: &Module, before: &[Statement], statement: &Statement) -> usize {
        let mut cost =
            statement.blocks().map(|inner| self.block(module, inner)).fold(1, usize::saturating_add);
        statement.for_each_expression(|root| cost = cost.saturating_add(self.expression(module, root)));
        match statement {
            Statement::Call { function, .. } => cost.saturating_add(self.functions[function.index()]),
            Statement::Loop(repeat) => {
                let rounds = Counter::find(module, before, repeat)
                    .and_then(|counter| counter.rounds())
                    .or(repeat.limit);
                rounds.map_or(usize::MAX, |rounds| cost.saturating_mul(rounds as usize))
            }
            _ => cost,
        }
    }

    /// A shared part is computed for each use.
    fn expression(&mut self, module: &Module, root: Expr) -> usize {
        self.expressions.get(module, root, |costs, part| {
            let mut cost = match module.kind(part) {
                ExpressionKind::Call { function, .. } => self.functions[function.index()],
                ExpressionKind::Variable(_) => 1,
                _ => 1 + module.ty(part).components() / 16,
            };
            module.kind(part).for_each_operand(|operand| cost = cost.saturating_add(costs[operand]));
            cost
        })
    }
}

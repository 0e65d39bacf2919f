//! Values that are worked out for expressions from those of their operands.

use std::ops::Index;

use crate::ir::{Expr, Module};

pub(super) struct Memo<T> {
    /// By expression.
    values: Vec<Option<T>>,
    /// Those that have one.
    known: Vec<Expr>,
    pending: Vec<Expr>,
}

impl<T: Copy> Memo<T> {
    pub fn new() -> Self {
        Self { values: Vec::new(), known: Vec::new(), pending: Vec::new() }
    }

    /// Asks `value` for each part that has none yet, after its operands.
    pub fn get(&mut self, module: &Module, root: Expr, value: impl Fn(&Self, Expr) -> T) -> T {
        self.values.resize(module.expressions.len(), None);
        self.pending.push(root);
        while let Some(&expr) = self.pending.last() {
            if self.values[expr.index()].is_none() {
                let waiting = self.pending.len();
                module.kind(expr).for_each_operand(|operand| {
                    if self.values[operand.index()].is_none() {
                        self.pending.push(operand);
                    }
                });
                if self.pending.len() > waiting {
                    continue;
                }
                self.values[expr.index()] = Some(value(self, expr));
                self.known.push(expr);
            }
            self.pending.pop();
        }
        self[root]
    }

    pub fn clear(&mut self) {
        self.known.drain(..).for_each(|expr| self.values[expr.index()] = None);
    }
}

impl<T> Index<Expr> for Memo<T> {
    type Output = T;

    fn index(&self, expr: Expr) -> &T {
        self.values[expr.index()].as_ref().expect("a part has its value before the whole")
    }
}

//! Statements and temporaries: how HLSL's side effects are kept in order among pure expressions.

use super::{Lowered, Lowerer};
use crate::front::source::Span;
use crate::front::syntax::ast;
use crate::ir::{Block, Expr, ExpressionKind, Hint, Space, Statement, Type};

/// A higher expression is cut with a temporary, so that every later stage can recurse over it.
const MAX_HEIGHT: u16 = 48;

/// What is known of an expression beside the IR.
#[derive(Clone, Copy, Debug)]
pub(super) struct Origin {
    pub span: Span,
    height: u16,
}

/// A value with the place that it was written.
#[derive(Clone, Copy, Debug)]
pub(super) struct Operand {
    pub value: Expr,
    pub span: Span,
}

impl<'a> Lowerer<'a> {
    pub(super) fn emit(&mut self, statement: Statement) {
        self.block.push(statement);
    }

    pub(super) fn emit_if(&mut self, condition: Expr, accept: Block) {
        self.emit(Statement::If { condition, accept, reject: Block::new(), hint: Hint::None });
    }

    /// Runs `lower` with statements going to a new block.
    pub(super) fn in_block<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> (Block, T) {
        let outer = std::mem::take(&mut self.block);
        let result = lower(self);
        (std::mem::replace(&mut self.block, outer), result)
    }

    /// Puts the expressions made since the last call down to `span`.
    #[inline]
    pub(super) fn record_origins(&mut self, span: Span) {
        for expression in &self.unit.module.expressions.as_slice()[self.origins.len()..] {
            let mut below = 0;
            expression
                .kind
                .for_each_operand(|operand| below = self.origins[operand.index()].height.max(below));
            self.origins.push(Origin { span, height: below.saturating_add(1) });
        }
    }

    /// Finishes the value of a piece of syntax.
    pub(super) fn finish(&mut self, value: Expr, span: Span) -> Expr {
        self.record_origins(span);
        if self.origins[value.index()].height > MAX_HEIGHT { self.snapshot(value) } else { value }
    }

    /// A value that is cheap to use several times.
    pub(super) fn reusable(&mut self, value: Expr) -> Expr {
        if self.is_cheap(value) { value } else { self.snapshot(value) }
    }

    fn is_cheap(&self, value: Expr) -> bool {
        match *self.unit.module.kind(value) {
            ExpressionKind::Constant(_) | ExpressionKind::Variable(_) => true,
            ExpressionKind::Member { base, .. } | ExpressionKind::Swizzle { base, .. } => self.is_cheap(base),
            ExpressionKind::Splat(scalar) => self.is_cheap(scalar),
            ExpressionKind::Index { base, index } => self.is_cheap(base) && self.is_cheap(index),
            _ => false,
        }
    }

    /// The value as it is now, whatever later statements do.
    pub(super) fn snapshot(&mut self, value: Expr) -> Expr {
        self.snapshot_at(self.block.len(), value)
    }

    fn snapshot_at(&mut self, position: usize, value: Expr) -> Expr {
        if self.unit.module.as_constant(value).is_some()
            || matches!(self.ty(value).innermost(), Type::Object(_))
        {
            return value;
        }
        if let Some(constant) = self.folded(value) {
            return constant;
        }
        let ty = self.ty(value).clone();
        let variable = self.module().add_variable("temp", ty, Space::Local);
        self.block.insert(position, Statement::Declare { variable, value: Some(value) });
        self.module().load(variable)
    }

    /// Lowers `later`, and keeps `earlier` as it was should that change any variable.
    pub(super) fn keeping<T>(&mut self, earlier: &mut Expr, later: impl FnOnce(&mut Self) -> T) -> T {
        let position = self.block.len();
        let result = later(self);
        if self.block[position..].iter().any(has_effect) {
            *earlier = self.snapshot_at(position, *earlier);
        }
        result
    }

    /// Lowers expressions from left to right, reporting the errors of all.
    pub(super) fn operands(
        &mut self,
        list: impl IntoIterator<Item = &'a ast::Expr>,
    ) -> Lowered<Vec<Operand>> {
        self.operands_with(list, Self::value)
    }

    pub(super) fn operands_with(
        &mut self,
        list: impl IntoIterator<Item = &'a ast::Expr>,
        mut lower: impl FnMut(&mut Self, &'a ast::Expr) -> Lowered<Expr>,
    ) -> Lowered<Vec<Operand>> {
        let list = list.into_iter();
        let mut operands: Vec<Operand> = Vec::with_capacity(list.size_hint().0);
        let mut outcome = Ok(());
        let mut settled = 0;
        for expr in list {
            let position = self.block.len();
            let lowered = lower(self, expr);
            if self.block[position..].iter().any(has_effect) {
                for earlier in operands[settled..].iter_mut().rev() {
                    earlier.value = self.snapshot_at(position, earlier.value);
                }
                settled = operands.len();
            }
            match lowered {
                Ok(value) => operands.push(Operand { value, span: expr.span }),
                Err(failed) => outcome = Err(failed),
            }
        }
        outcome.map(|()| operands)
    }
}

fn has_effect(statement: &Statement) -> bool {
    !matches!(statement, Statement::Declare { .. })
}

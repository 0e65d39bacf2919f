//! Values that must be known while compiling.

use super::{Lowered, Lowerer};
use crate::back::eval;
use crate::front::source::Span;
use crate::front::syntax::ast;
use crate::ir::{Block, Expr, ExpressionKind, Function, Handle, Statement};

/// The most numbers that an effect's parameters, annotations and constants may hold in all.
const MAX_STORED_NUMBERS: usize = 1 << 21;
/// What a parameter, a field, a pass or a state counts as, beside its value.
pub(super) const NUMBERS_PER_ITEM: usize = 32;
/// Taking an array apart makes an expression of each element.
const MAX_EXPRESSIONS: usize = 1 << 20;

impl<'a> Lowerer<'a> {
    /// The expression as a literal, if it reads only constants.
    pub(super) fn folded(&mut self, value: Expr) -> Option<Expr> {
        let constant = self.unit.folder.fold(&self.unit.module, value)?;
        let ty = self.ty(value).clone();
        Some(self.module().add(ExpressionKind::Constant(constant), ty))
    }

    /// The first number of an expression that reads only constants.
    pub(super) fn folded_scalar(&self, value: Expr) -> Option<f64> {
        Some(self.unit.folder.fold(&self.unit.module, value)?.get(0))
    }

    /// A function of no arguments that runs `body` and returns `value`.
    pub(super) fn function_returning(&mut self, mut body: Block, value: Expr) -> Handle<Function> {
        body.push(Statement::Return(Some(value)));
        let result = Some(self.ty(value).clone());
        self.add_generated_function(Function { name: "main".into(), arguments: Vec::new(), result, body })
    }

    /// The numbers of `value` after `body` has run. As in old compilers, statics and `const`
    /// parameters count, with their first values.
    pub(super) fn evaluate(&mut self, body: Block, value: Expr) -> Result<Vec<f64>, eval::EvalError> {
        if body.is_empty()
            && let Some(constant) = self.unit.folder.fold(&self.unit.module, value)
        {
            return Ok((0..self.ty(value).components()).map(|index| constant.get(index)).collect());
        }
        let function = self.function_returning(body, value);
        self.unit.folder.run_function(&self.unit.module, function, &|variable| {
            self.initial_values.get(&variable).cloned()
        })
    }

    /// As [`evaluate`](Self::evaluate), where a value that is not constant is an error.
    pub(super) fn require_constant(
        &mut self,
        body: Block,
        value: Expr,
        span: Span,
        what: &str,
    ) -> Lowered<Vec<f64>> {
        self.evaluate(body, value)
            .map_err(|cause| self.error(span, format!("{what} must be constant: {cause}")))
    }

    /// A size, index or label.
    pub(super) fn constant_integer(&mut self, expr: &'a ast::Expr, what: &str) -> Lowered<i64> {
        let (body, value) = self.in_block(|this| this.value(expr));
        let value = value?;
        if self.ty(value).numeric().is_none_or(|numeric| numeric.shape.components() != 1) {
            return Err(self.error(expr.span, format!("{what} must be one number, not `{}`", self.ty(value))));
        }
        Ok(self.require_constant(body, value, expr.span, what)?[0] as i64)
    }

    /// Counts numbers that will be kept, against the limit for one effect.
    pub(super) fn reserve_numbers(&mut self, count: usize, span: Span) -> Lowered<()> {
        if self.unit.module.expressions.len() > MAX_EXPRESSIONS {
            return Err(self.error(span, format!("the code has more than {MAX_EXPRESSIONS} operations")));
        }
        self.stored_numbers += count;
        if self.stored_numbers > MAX_STORED_NUMBERS {
            return Err(
                self.error(span, format!("the effect's values hold more than {MAX_STORED_NUMBERS} numbers, with each parameter, pass and state as {NUMBERS_PER_ITEM}"))
            );
        }
        Ok(())
    }
}

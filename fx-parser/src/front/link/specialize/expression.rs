use super::object::{Fixed, Resource};
use super::value::{Value, field_among_numbers, has_numbers, has_objects, numbers_of};
use super::{Result, Specializer};
use crate::ir::{BinaryOp, Constant, Expr, Expression, ExpressionKind, MathFunction, Type};

/// Expressions to copy, each with where its operands' copies begin once those are due; and the copies.
pub(super) type Stacks = (Vec<(Expr, Option<u32>)>, Vec<Value>);

/// Enough for the stacks of most expressions.
const TYPICAL_STACK: usize = 24;

impl Specializer<'_> {
    /// Copies an expression, without recursion, since a long sum is a deep tree.
    pub(super) fn value(&mut self, root: Expr) -> Result<Value> {
        if let Some(copy) = self.plain_leaf(root)? {
            return Ok(Value::from(copy));
        }
        let module = &self.unit.module;
        let new_stacks = || (Vec::with_capacity(TYPICAL_STACK), Vec::with_capacity(TYPICAL_STACK));
        let (mut tasks, mut values) = self.spare_stacks.pop().unwrap_or_else(new_stacks);
        tasks.push((root, None));
        while let Some((expr, first_operand)) = tasks.pop() {
            if let Some(first) = first_operand {
                self.spend(1, Some(expr))?;
                let value = self.copy(expr, &values[first as usize..])?;
                self.note_origin(Some(expr));
                self.remember(expr, &value);
                values.truncate(first as usize);
                values.push(value);
            } else if let Some(copy) = self.plain_leaf(expr)? {
                values.push(copy.into());
            } else if let Some(copy) = self.copies.expressions.get(self.frame.values, expr) {
                values.push(copy.into());
            } else if let Some(value) = self.frame.object_values.get(&expr) {
                values.push(value.clone());
            } else {
                tasks.push((expr, Some(values.len() as u32)));
                let first = tasks.len();
                module.kind(expr).for_each_operand(|operand| tasks.push((operand, None)));
                tasks[first..].reverse();
            }
        }
        let value = values.swap_remove(0);
        self.spare_stacks.push((tasks, values));
        Ok(value)
    }

    /// Copies a variable or a short constant with no objects in it. Many expressions are such.
    #[inline(always)]
    fn plain_leaf(&mut self, expr: Expr) -> Result<Option<Expr>> {
        let Expression { kind, ty } = &self.unit.module.expressions[expr];
        let is_plain = || !has_objects(ty) && has_numbers(ty);
        let copy = match *kind {
            ExpressionKind::Variable(variable) if is_plain() => {
                self.spend(1, Some(expr))?;
                let copy = self.variable(variable);
                self.out.load(copy)
            }
            ExpressionKind::Constant(Constant::All(value)) if is_plain() => {
                self.spend(1, Some(expr))?;
                self.out.filled(value, ty.clone())
            }
            _ => return Ok(None),
        };
        self.note_origin(Some(expr));
        Ok(Some(copy))
    }

    fn remember(&mut self, expr: Expr, value: &Value) {
        match (value, self.unit.module.kind(expr)) {
            // A leaf is as quick to copy again as to look up.
            (_, ExpressionKind::Variable(_) | ExpressionKind::Constant(Constant::All(_))) => {}
            (&Value { numbers: Some(copy), objects: None }, _) => {
                self.copies.expressions.insert(self.frame.values, expr, copy)
            }
            _ => _ = self.frame.object_values.insert(expr, value.clone()),
        }
    }

    pub(super) fn number(&mut self, expr: Expr) -> Result<Expr> {
        self.value(expr)?.number(expr)
    }

    pub(super) fn object(&mut self, expr: Expr) -> Result<Resource> {
        Ok(self.value(expr)?.object())
    }

    /// Copies one expression, given the copies of its operands.
    #[inline(always)]
    fn copy(&mut self, expr: Expr, operands: &[Value]) -> Result<Value> {
        let Expression { kind, ty } = &self.unit.module.expressions[expr];
        if matches!(ty, Type::Numeric(_)) && !matches!(kind, ExpressionKind::Call { .. }) {
            return self.copy_number(expr, operands).map(Value::from);
        }
        self.copy_both_halves(expr, operands)
    }

    #[inline(never)]
    fn copy_both_halves(&mut self, expr: Expr, operands: &[Value]) -> Result<Value> {
        let Expression { kind, ty } = &self.unit.module.expressions[expr];
        let (numbers, objects) = if let ExpressionKind::Call { function, .. } = *kind {
            let (instance, arguments) = self.instantiate(function, operands, Some(expr))?;
            let call = ExpressionKind::Call { function: instance.function, arguments };
            (
                has_numbers(ty).then(|| self.out.add(call, numbers_of(ty))),
                instance.outcome.result.as_ref().map(Fixed::loosen),
            )
        } else {
            (
                has_numbers(ty).then(|| self.copy_number(expr, operands)).transpose()?,
                has_objects(ty).then(|| self.copy_object(expr, operands)).transpose()?,
            )
        };
        Ok(Value { numbers, objects: objects.map(|resource| self.checked(resource, expr)).transpose()? })
    }

    fn copy_object(&mut self, expr: Expr, operands: &[Value]) -> Result<Resource> {
        Ok(match *self.unit.module.kind(expr) {
            ExpressionKind::Variable(variable) => self.load_object(variable)?,
            ExpressionKind::Compose(_) => Resource::List(operands.iter().map(Value::object).collect()),
            ExpressionKind::Member { index, .. } => operands[0].object().element(index, 0),
            ExpressionKind::Index { base, index } => {
                self.index_object(&operands[0].object(), base, operands[1].number(index)?)?
            }
            ExpressionKind::Select { condition, .. } => {
                let selector = operands[0].number(condition)?;
                let (accept, reject) = (operands[1].object(), operands[2].object());
                match self.truth(selector) {
                    Some(true) => accept,
                    Some(false) => reject,
                    None => Resource::Choice { selector, options: [reject, accept].into() },
                }
            }
            ExpressionKind::Convert(_) => operands[0].object(),
            _ => Resource::Unset,
        })
    }

    fn copy_number(&mut self, expr: Expr, operands: &[Value]) -> Result<Expr> {
        let expression = &self.unit.module.expressions[expr];
        if let ExpressionKind::Variable(variable) = expression.kind {
            let copy = self.variable(variable);
            return Ok(self.out.load(copy));
        }
        let mut kind = expression.kind.clone();
        let mut copies = operands.iter();
        kind.for_each_operand_mut(|operand| {
            if let Some(copy) = copies.next().and_then(|copy| copy.numbers) {
                *operand = copy;
            }
        });
        match (&mut kind, &expression.kind) {
            (ExpressionKind::Sample(sample), _) => {
                let texture = sample.texture.map(|_| operands[1].object());
                self.widen_1d(sample);
                return self.sample(**sample, &operands[0].object(), texture.as_ref(), expr);
            }
            (ExpressionKind::Compose(parts), _) if has_objects(&expression.ty) => {
                *parts = operands.iter().filter_map(|operand| operand.numbers).collect();
            }
            (ExpressionKind::Member { index, .. }, &ExpressionKind::Member { base, .. })
                if operands[0].objects.is_some() =>
            {
                *index = field_among_numbers(self.unit.module.ty(base), *index);
            }
            _ => operands.iter().try_for_each(|operand| operand.number(expr).map(drop))?,
        }
        Ok(self.short_cut(&kind).unwrap_or_else(|| self.add_folded(kind, numbers_of(&expression.ty))))
    }

    /// Whether a constant of bools is all true or all false.
    pub(super) fn truth(&self, condition: Expr) -> Option<bool> {
        match self.fold(condition)? {
            Constant::All(value) => Some(value != 0.0),
            Constant::Each(_) => None,
        }
    }

    /// The operand that a constant condition leaves of a choice or of a logical operator.
    fn short_cut(&self, kind: &ExpressionKind) -> Option<Expr> {
        match *kind {
            ExpressionKind::Select { condition, accept, reject } => {
                Some(if self.truth(condition)? { accept } else { reject })
            }
            ExpressionKind::Binary { op: op @ (BinaryOp::And | BinaryOp::Or), left, right } => {
                let decide = |known, other| {
                    Some(if self.truth(known)? == (op == BinaryOp::Or) { known } else { other })
                };
                // A chain leans left, so looking into a left operand of the same kind is done already.
                let is_chain =
                    matches!(*self.out.kind(left), ExpressionKind::Binary { op: inner, .. } if inner == op);
                decide(right, left).or_else(|| if is_chain { None } else { decide(left, right) })
            }
            _ => None,
        }
    }

    fn add_folded(&mut self, kind: ExpressionKind, ty: Type) -> Expr {
        let mut should_fold = !matches!(kind, ExpressionKind::Constant(_));
        kind.for_each_operand(|operand| {
            should_fold &= matches!(self.out.kind(operand), ExpressionKind::Constant(_));
        });
        // A GPU cannot run these, so they are worth the names of their constants.
        should_fold |= match kind {
            ExpressionKind::Binary { op, .. } => op.is_bitwise(),
            ExpressionKind::Math { function, .. } => function == MathFunction::Noise,
            _ => false,
        };
        let expr = self.out.add(kind, ty);
        if should_fold && let Some(value) = self.fold(expr) {
            self.out.expressions[expr].kind = ExpressionKind::Constant(value);
        }
        expr
    }
}

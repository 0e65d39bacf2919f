//! Walking and rewriting a module's code. Expressions can be very deep, so nothing here recurses on them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Direction, Expr, Expression, ExpressionKind, Function, Handle, Module, Statement};

impl Module {
    /// The places that a statement itself stores to.
    pub(crate) fn stored_places<'a>(&'a self, statement: &'a Statement) -> impl Iterator<Item = Expr> {
        let (place, declared, passed) = match statement {
            Statement::Store { place, .. } => (Some(*place), &[][..], &[][..]),
            Statement::Call { function, arguments, .. } => {
                (None, &self.functions[*function].arguments[..], &arguments[..])
            }
            _ => (None, &[][..], &[][..]),
        };
        let copied_back =
            declared.iter().zip(passed).filter(|(argument, _)| argument.direction != Direction::In);
        place.into_iter().chain(copied_back.map(|(_, &place)| place))
    }

    /// Calls `visit` with every statement of every function.
    pub(crate) fn for_each_statement<'a>(&'a self, mut visit: impl FnMut(&'a Statement)) {
        let bodies = self.functions.as_slice().iter().flat_map(|function| &function.body);
        bodies.for_each(|statement| statement.walk(&mut visit));
    }

    /// Calls `visit` once with an expression, and with each operand of those for which it gives true.
    pub(crate) fn for_each_part(&self, root: Expr, mut visit: impl FnMut(Expr) -> bool) {
        // Most parts lie just before their root, and need no table.
        let (mut near, mut far) = (0_u128, FxHashSet::default());
        let mut is_new = |expr: Expr| match root.index().wrapping_sub(expr.index()) {
            distance @ 0..128 => {
                let seen = near;
                near |= 1 << distance;
                near != seen
            }
            _ => far.insert(expr),
        };
        let (mut next, mut pending) = (Some(root), Vec::new());
        while let Some(expr) = next.take().or_else(|| pending.pop()) {
            if is_new(expr) && visit(expr) {
                let rest = pending.len();
                self.kind(expr).for_each_operand(|operand| match next {
                    None => next = Some(operand),
                    Some(_) => pending.push(operand),
                });
                pending[rest..].reverse();
            }
        }
    }

    /// An expression's parts, each after its operands, less all that lies under those that are `known`.
    pub(crate) fn parts_in_order(&self, root: Expr, known: impl Fn(Expr) -> bool) -> Vec<Expr> {
        const TYPICAL_PARTS: usize = 16;
        let mut parts = Vec::with_capacity(TYPICAL_PARTS);
        self.for_each_part(root, |expr| {
            let is_new = !known(expr);
            if is_new {
                parts.push(expr);
            }
            is_new
        });
        parts.sort_unstable();
        parts
    }

    /// An expression with some of its parts replaced. Other statements may use it, so it is left as it is.
    pub(crate) fn substituted(&mut self, root: Expr, replaced: &FxHashMap<Expr, Expr>) -> Expr {
        if replaced.is_empty() {
            return root;
        }
        let mut copies = FxHashMap::default();
        for part in self.parts_in_order(root, |expr| replaced.contains_key(&expr)) {
            let (new, mut changes) = (|old: Expr| replaced.get(&old).or(copies.get(&old)).copied(), false);
            self.kind(part).for_each_operand(|operand| changes |= new(operand).is_some());
            if changes {
                let Expression { mut kind, ty } = self.expressions[part].clone();
                kind.for_each_operand_mut(|operand| *operand = new(*operand).unwrap_or(*operand));
                copies.insert(part, self.add(kind, ty));
            }
        }
        replaced.get(&root).or(copies.get(&root)).copied().unwrap_or(root)
    }

    /// Makes every expression anew. `make` is given the old handle, and the expression with its new operands.
    /// It may add functions.
    pub(crate) fn rebuild(&mut self, make: impl FnMut(&mut Self, Expr, Expression) -> Expr) {
        if let Some(first) = self.expressions.handle(0) {
            self.rebuild_from(first, make);
        }
    }

    /// The same, where the expressions before `first` stay as they are.
    pub(crate) fn rebuild_from(
        &mut self,
        first: Expr,
        mut make: impl FnMut(&mut Self, Expr, Expression) -> Expr,
    ) {
        let mut new: Vec<Expr> = Vec::with_capacity(self.expressions.len());
        let (old, functions) = (self.expressions.split_off(first), self.functions.len());
        new.extend(self.expressions.iter().map(|(kept, _)| kept));
        for (expr, mut expression) in old {
            expression.kind.for_each_operand_mut(|operand| *operand = new[operand.index()]);
            new.push(make(self, expr, expression));
        }
        for statement in self.functions.as_mut_slice()[..functions].iter_mut().flat_map(|it| &mut it.body) {
            statement.walk_mut(&mut |inner| inner.for_each_expression_mut(|expr| *expr = new[expr.index()]));
        }
    }

    /// Moves the last `count` functions to the front, and gives the new handle of `entry`.
    pub(crate) fn put_functions_first(&mut self, count: usize, entry: Handle<Function>) -> Handle<Function> {
        if count == 0 {
            return entry;
        }
        let handles: Vec<_> = self.functions.iter().map(|(handle, _)| handle).collect();
        let moved = |function: Handle<Function>| handles[(function.index() + count) % handles.len()];
        self.functions.as_mut_slice().rotate_right(count);
        for expression in self.expressions.as_mut_slice() {
            if let ExpressionKind::Call { function, .. } = &mut expression.kind {
                *function = moved(*function);
            }
        }
        for statement in self.functions.as_mut_slice().iter_mut().flat_map(|it| &mut it.body) {
            statement.walk_mut(&mut |inner| {
                if let Statement::Call { function, .. } = inner {
                    *function = moved(*function);
                }
            });
        }
        moved(entry)
    }
}

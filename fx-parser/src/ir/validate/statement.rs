//! Places, scopes, control flow and the order of functions.

use rustc_hash::FxHashSet;

use super::{Check, MAX_DEPTH, alike, check_arguments, function, require, type_of, variable};
use crate::ir::{
    Direction, Expr, ExpressionKind, Function, Handle, Loop, Module, Numeric, Space, Statement, Type,
    Variable,
};

/// The jumps that a statement may make.
#[derive(Clone, Copy)]
struct Jumps {
    in_loop: bool,
    may_return: bool,
    depth: usize,
}

pub(super) struct Bodies<'a> {
    module: &'a Module,
    /// For each function checked so far, whether it stores to a global or discards.
    have_effects: Vec<bool>,
    has_effect: bool,
    result: Option<&'a Type>,
    /// For each variable, the function that declares it.
    owners: Vec<Option<usize>>,
    in_scope: FxHashSet<Handle<Variable>>,
    /// The locals in scope, oldest first.
    scope: Vec<Handle<Variable>>,
    /// The expressions whose locals are known to be in scope. Emptied when a scope ends.
    visited: FxHashSet<Expr>,
}

impl<'a> Bodies<'a> {
    pub fn new(module: &'a Module) -> Self {
        Self {
            module,
            have_effects: Vec::new(),
            has_effect: false,
            result: None,
            owners: vec![None; module.variables.len()],
            in_scope: FxHashSet::default(),
            scope: Vec::new(),
            visited: FxHashSet::default(),
        }
    }

    /// Checks the next function, in the module's order.
    pub fn check(&mut self, handle: Handle<Function>) -> Check {
        let function = &self.module.functions[handle];
        (self.has_effect, self.result) = (false, function.result.as_ref());
        function.arguments.iter().try_for_each(|argument| self.declare(argument.variable).map(drop))?;
        let goes_on = self.block(&function.body, Jumps { in_loop: false, may_return: true, depth: 0 })?;
        self.leave_scope(0);
        self.have_effects.push(self.has_effect);
        require(!goes_on || function.result.is_none(), "every path of a function with a result returns")
    }

    fn declare(&mut self, handle: Handle<Variable>) -> Check<&'a Type> {
        let local = variable(self.module, handle)?;
        require(local.space == Space::Local, "only locals are declared")?;
        let owner = self.have_effects.len();
        require(
            *self.owners[handle.index()].get_or_insert(owner) == owner,
            "a local belongs to one function",
        )?;
        require(self.in_scope.insert(handle), "a local is declared once")?;
        self.scope.push(handle);
        Ok(&local.ty)
    }

    fn leave_scope(&mut self, outer_len: usize) {
        if self.scope.len() > outer_len {
            self.visited = FxHashSet::default();
        }
        for local in self.scope.drain(outer_len..) {
            self.in_scope.remove(&local);
        }
    }

    fn callee_has_effect(&self, callee: Handle<Function>) -> Check<bool> {
        self.have_effects.get(callee.index()).copied().ok_or("a function comes after those that it calls")
    }

    fn visit(&mut self, root: Expr) -> Check {
        type_of(self.module, root)?;
        let mut pending = vec![root];
        while let Some(expr) = pending.pop() {
            if !self.visited.insert(expr) {
                continue;
            }
            let kind = self.module.kind(expr);
            match *kind {
                ExpressionKind::Variable(local) if self.module.variables[local].space == Space::Local => {
                    require(self.in_scope.contains(&local), "a local is used only in its scope")?;
                }
                ExpressionKind::Call { function, .. } => {
                    require(!self.callee_has_effect(function)?, "a call in an expression has no effect")?;
                }
                _ => {}
            }
            kind.for_each_operand(|operand| pending.push(operand));
        }
        Ok(())
    }

    fn value(&mut self, expr: Expr, ty: &Type) -> Check {
        self.visit(expr)?;
        require(alike(self.module.ty(expr), ty), "a statement's value has the type that it takes")
    }

    fn condition(&mut self, condition: Option<Expr>) -> Check {
        condition.map_or(Ok(()), |condition| self.value(condition, &Numeric::BOOL.into()))
    }

    fn place(&mut self, mut place: Expr) -> Check {
        self.visit(place)?;
        if let ExpressionKind::Swizzle { base, pattern } = *self.module.kind(place) {
            require(pattern.is_mask(), "a place repeats no component")?;
            place = base;
        }
        while let ExpressionKind::Member { base, .. } | ExpressionKind::Index { base, .. } =
            *self.module.kind(place)
        {
            place = base;
        }
        let ExpressionKind::Variable(root) = *self.module.kind(place) else {
            return Err("only a place is stored to");
        };
        match self.module.variables[root].space {
            Space::Local => {}
            Space::Private | Space::Output(_) => self.has_effect = true,
            _ => return Err("only locals, privates and outputs are stored to"),
        }
        Ok(())
    }

    /// Tells whether the block's end can be reached.
    fn block(&mut self, block: &[Statement], jumps: Jumps) -> Check<bool> {
        let outer_len = self.scope.len();
        let goes_on = self.statements(block, jumps)?;
        self.leave_scope(outer_len);
        Ok(goes_on)
    }

    fn statements(&mut self, block: &[Statement], jumps: Jumps) -> Check<bool> {
        require(jumps.depth < MAX_DEPTH, "blocks nest to a bounded depth")?;
        let jumps = Jumps { depth: jumps.depth + 1, ..jumps };
        let mut goes_on = true;
        for statement in block {
            match statement {
                Statement::If { condition, accept, reject, .. } => {
                    self.condition(Some(*condition))?;
                    goes_on &= self.block(accept, jumps)? | self.block(reject, jumps)?;
                }
                Statement::Loop(repeat) => self.repeat(repeat, jumps)?,
                _ => self.simple_statement(statement, jumps)?,
            }
            goes_on &= !matches!(statement, Statement::Return(_) | Statement::Break | Statement::Continue);
        }
        Ok(goes_on)
    }

    fn repeat(&mut self, repeat: &Loop, jumps: Jumps) -> Check {
        self.condition(repeat.condition)?;
        self.block(&repeat.body, Jumps { in_loop: true, ..jumps })?;
        let outer_len = self.scope.len();
        self.statements(&repeat.step, Jumps { in_loop: false, may_return: false, ..jumps })?;
        self.condition(repeat.until)?;
        self.leave_scope(outer_len);
        Ok(())
    }

    fn simple_statement(&mut self, statement: &Statement, jumps: Jumps) -> Check {
        let module = self.module;
        match *statement {
            Statement::Declare { variable: local, value } => {
                let ty = &variable(module, local)?.ty;
                value.map_or(Ok(()), |value| self.value(value, ty))?;
                self.declare(local).map(drop)
            }
            Statement::Store { place, value } => {
                self.place(place)?;
                self.value(value, module.ty(place))
            }
            Statement::Call { function: handle, ref arguments, result } => {
                let callee = function(module, handle)?;
                self.has_effect |= self.callee_has_effect(handle)?;
                check_arguments(module, callee, arguments)?;
                for (argument, &value) in callee.arguments.iter().zip(arguments) {
                    if argument.direction == Direction::In { self.visit(value) } else { self.place(value) }?;
                }
                let Some(result) = result else { return Ok(()) };
                let ty = self.declare(result)?;
                require(
                    callee.result.as_ref().is_some_and(|given| alike(given, ty)),
                    "a result has its function's type",
                )
            }
            Statement::Break | Statement::Continue => {
                require(jumps.in_loop, "break and continue are in a loop's body")
            }
            Statement::Return(value) => {
                require(jumps.may_return, "a loop's step does not return")?;
                match (value, self.result) {
                    (Some(value), Some(ty)) => self.value(value, ty),
                    (None, None) => Ok(()),
                    _ => Err("a function returns a value if it has a result, and only then"),
                }
            }
            Statement::Discard => {
                self.has_effect = true;
                Ok(())
            }
            // `statements` checks these.
            Statement::If { .. } | Statement::Loop(_) => Ok(()),
        }
    }
}

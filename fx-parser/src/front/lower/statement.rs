//! Statements and their attributes.

use super::emit::Operand;
use super::{Lowered, Lowerer};
use crate::diagnostic::Code;
use crate::front::source::Span;
use crate::front::syntax::ast::{self, StmtKind};
use crate::ir::{Block, Expr, Hint, Loop, Numeric, Space, Statement, UnaryOp};

/// Each `else if` nests one block deeper in the IR. A chain that would go past this depth is laid
/// out flat, behind a flag.
const MAX_BLOCK_DEPTH: usize = 64;

/// One arm of a chain: what must run before its condition, the condition, and its body.
pub(super) struct Arm {
    pub setup: Block,
    pub condition: Expr,
    pub body: Block,
}

impl<'a> Lowerer<'a> {
    /// Lowers statements in a scope and a block of their own.
    pub(super) fn scoped_block(&mut self, statements: &'a [ast::Stmt]) -> Block {
        self.function.depth += 1;
        let (block, ()) = self.in_block(|this| this.scoped_statements(statements));
        self.function.depth -= 1;
        block
    }

    fn scoped_statements(&mut self, statements: &'a [ast::Stmt]) {
        self.scopes.open();
        self.statements(statements);
        self.scopes.close();
    }

    pub(super) fn statements(&mut self, statements: &'a [ast::Stmt]) {
        for statement in statements {
            // An error has been reported, and the next statement may have its own.
            if self.statement(statement).is_err() && self.report.is_full() {
                break;
            }
            self.record_origins(statement.span);
        }
    }

    fn body(&mut self, statement: &'a ast::Stmt) -> Block {
        self.scoped_block(std::slice::from_ref(statement))
    }

    fn statement(&mut self, statement: &'a ast::Stmt) -> Lowered<()> {
        let ((hint, limit), span) = (self.hint(&statement.attributes)?, statement.span);
        let wishes = Loop { hint, limit, ..Loop::default() };
        match &statement.kind {
            StmtKind::Empty => {}
            StmtKind::Block(block) => self.scoped_statements(&block.statements),
            StmtKind::Declaration(declaration) => self.declaration(declaration),
            StmtKind::Expr(expr) => self.effects(expr)?,
            StmtKind::If { branches, otherwise } => {
                self.if_statement(branches, otherwise.as_deref(), hint)?
            }
            StmtKind::For { init, condition, step, body } => {
                match &init.kind {
                    StmtKind::Declaration(declaration) => self.loop_declaration(declaration),
                    _ => self.statement(init)?,
                }
                self.while_loop(condition.as_deref(), step.as_deref(), body, wishes)?;
            }
            StmtKind::While { condition, body } => self.while_loop(Some(condition), None, body, wishes)?,
            StmtKind::DoWhile { body, condition } => self.do_loop(body, condition, wishes)?,
            StmtKind::Switch { selector, cases } => self.switch(selector, cases, hint)?,
            StmtKind::Break if self.function.loops + self.function.switches > 0 => {
                self.emit(Statement::Break)
            }
            StmtKind::Break => return Err(self.error(span, "`break` must be inside a loop or a `switch`")),
            StmtKind::Continue if self.function.loops > 0 => {
                if self.function.is_in_switch {
                    self.report.coded(Code::ContinueInSwitch, span, "this `continue` leaves a `switch`");
                }
                self.emit(Statement::Continue)
            }
            StmtKind::Continue => return Err(self.error(span, "`continue` must be inside a loop")),
            StmtKind::Discard => {
                self.function.touches_globals = true;
                self.emit(Statement::Discard);
            }
            StmtKind::Return(value) => self.return_statement(value.as_ref(), span)?,
        }
        Ok(())
    }

    /// With the rounds that `[unroll(n)]` allows.
    fn hint(&mut self, attributes: &'a [ast::Attribute]) -> Lowered<(Hint, Option<u32>)> {
        let (mut chosen, mut limit) = (None::<(Hint, &str)>, None);
        for attribute in attributes {
            let name = self.text(attribute.name.symbol);
            let hint = match name.to_ascii_lowercase().as_str() {
                "unroll" | "flatten" => Hint::Flatten,
                "loop" | "fastopt" | "branch" | "forcecase" | "call" => Hint::Branch,
                _ => {
                    self.report.coded(
                        Code::UnknownAttribute,
                        attribute.name.span,
                        format!("the attribute `{name}` has no effect"),
                    );
                    continue;
                }
            };
            match chosen.replace((hint, name)) {
                Some((_, other)) if other == name => {
                    return Err(self.error(attribute.name.span, format!("`[{name}]` comes twice")));
                }
                Some((wish, other)) if wish != hint => {
                    return Err(
                        self.error(attribute.name.span, format!("`[{name}]` contradicts `[{other}]`"))
                    );
                }
                _ => {}
            }
            let operands = self.in_block(|this| this.operands(&attribute.arguments)).1?;
            if let Some(count) = operands.first().filter(|_| name.eq_ignore_ascii_case("unroll")) {
                // A count of 0 sets no limit.
                let count = self.unit.folder.fold(&self.unit.module, count.value);
                limit = count.map(|count| count.get(0) as u32).filter(|&count| count > 0);
            }
        }
        Ok((chosen.map_or(Hint::None, |(hint, _)| hint), limit))
    }

    /// A condition, with the statements that must run before each test of it.
    fn condition(&mut self, expr: &'a ast::Expr) -> Lowered<(Block, Expr)> {
        let (setup, condition) = self.in_block(|this| {
            let value = this.value(expr)?;
            if this.ty(value).numeric().is_none_or(|numeric| numeric.shape.components() != 1) {
                let message = format!("a condition must be one value, not `{}`", this.ty(value));
                return Err(this.error_with_help(expr.span, message, "`any` and `all` test a whole vector"));
            }
            Ok(this.reshape(value, Numeric::BOOL))
        });
        Ok((setup, condition?))
    }

    fn if_statement(
        &mut self,
        branches: &'a [(ast::Expr, ast::Stmt)],
        otherwise: Option<&'a ast::Stmt>,
        hint: Hint,
    ) -> Lowered<()> {
        self.chain(branches.len(), hint, |this| {
            let arms = branches.iter().map(|(condition, body)| {
                let (condition, body) = (this.condition(condition), this.body(body));
                condition.map(|(setup, condition)| Arm { setup, condition, body })
            });
            let arms: Vec<_> = arms.collect();
            let otherwise = otherwise.map(|body| this.body(body)).unwrap_or_default();
            Ok((arms.into_iter().collect::<Lowered<_>>()?, otherwise))
        })
    }

    /// Emits `if .. else if .. else` for the arms, at most `len`, and last block that `lower` gives.
    pub(super) fn chain(
        &mut self,
        len: usize,
        hint: Hint,
        lower: impl FnOnce(&mut Self) -> Lowered<(Vec<Arm>, Block)>,
    ) -> Lowered<()> {
        let nests = len <= 1 || self.function.depth + len <= MAX_BLOCK_DEPTH;
        let extra_depth = if nests { len.saturating_sub(1) } else { 1 };
        self.function.depth += extra_depth;
        let lowered = lower(self);
        self.function.depth -= extra_depth;
        let (arms, otherwise) = lowered?;
        let branch = |Arm { mut setup, condition, body }, reject| {
            setup.push(Statement::If { condition, accept: body, reject, hint });
            setup
        };
        if nests {
            self.block.extend(arms.into_iter().rev().fold(otherwise, |reject, arm| branch(arm, reject)));
            return Ok(());
        }
        let variable = self.module().add_variable("searching", Numeric::BOOL, Space::Local);
        let searching = self.module().load(variable);
        let [no, yes] = [0.0, 1.0].map(|value| self.module().filled(value, Numeric::BOOL));
        self.emit(Statement::Declare { variable, value: Some(yes) });
        for mut arm in arms {
            arm.body.insert(0, Statement::Store { place: searching, value: no });
            self.emit_if(searching, branch(arm, Block::new()));
        }
        self.emit_if(searching, otherwise);
        Ok(())
    }

    fn loop_body(&mut self, body: &'a ast::Stmt) -> Block {
        self.function.loops += 1;
        let outer = std::mem::take(&mut self.function.is_in_switch);
        let block = self.body(body);
        self.function.is_in_switch = outer;
        self.function.loops -= 1;
        block
    }

    fn while_loop(
        &mut self,
        condition: Option<&'a ast::Expr>,
        step: Option<&'a ast::Expr>,
        body: &'a ast::Stmt,
        wishes: Loop,
    ) -> Lowered<()> {
        let test = condition.map(|condition| self.condition(condition)).transpose();
        let (step, stepped) = self.in_block(|this| step.map_or(Ok(()), |step| this.effects(step)));
        let mut repeat = Loop { body: self.loop_body(body), step, ..wishes };
        stepped?;
        match test? {
            Some((mut setup, condition)) if !setup.is_empty() => {
                let condition = self.module().unary(UnaryOp::Not, condition);
                setup.push(Statement::If {
                    condition,
                    accept: vec![Statement::Break],
                    reject: Block::new(),
                    hint: Hint::None,
                });
                repeat.body.splice(..0, setup);
            }
            test => repeat.condition = test.map(|(_, condition)| condition),
        }
        self.emit(Statement::Loop(Box::new(repeat)));
        Ok(())
    }

    fn do_loop(&mut self, body: &'a ast::Stmt, condition: &'a ast::Expr, wishes: Loop) -> Lowered<()> {
        let body = self.loop_body(body);
        let (step, condition) = self.condition(condition)?;
        let until = Some(self.module().unary(UnaryOp::Not, condition));
        self.emit(Statement::Loop(Box::new(Loop { body, step, until, ..wishes })));
        Ok(())
    }

    fn return_statement(&mut self, value: Option<&'a ast::Expr>, span: Span) -> Lowered<()> {
        self.function.has_return = true;
        let value = match (value, self.function.result.clone()) {
            (Some(expr), Some(ty)) => {
                let value = self.value(expr)?;
                Some(self.implicit(Operand { value, span: expr.span }, &ty)?)
            }
            (Some(expr), None) => {
                return Err(self.error(expr.span, "a `void` function cannot return a value"));
            }
            (None, Some(ty)) => return Err(self.error(span, format!("this function must return a `{ty}`"))),
            (None, None) => None,
        };
        self.emit(Statement::Return(value));
        Ok(())
    }
}

//! Functions and their statements.

use fx_parser::ir::{
    BinaryOp, Direction, Expr, ExpressionKind, Function, Handle, Loop, Module, Name, Statement, UnaryOp,
    Variable,
};

use super::expression::Precedence;
use super::loops::{continues, count_all_mentions, count_mentions, counter, counts_rounds, is_for, mentions};
use super::text::append;
use super::types::is_scalar;
use super::writer::{Writer, put};

impl<'a> Writer<'a> {
    pub fn function(&mut self, handle: Handle<Function>) {
        let function = &self.module.functions[handle];
        self.namer.restart_numbering();
        let scope = self.namer.enter();
        self.push("\n");
        match &function.result {
            Some(ty) => self.type_name(ty),
            None => self.push("void"),
        }
        append!(self.out, " ", &*self.functions[handle.index()], "(");
        self.list(&function.arguments, |writer, argument| {
            writer.push(match argument.direction {
                Direction::In => "",
                Direction::Out => "out ",
                Direction::InOut => "inout ",
            });
            writer.declare_local(argument.variable);
        });
        self.push(") ");
        self.braces(|writer| {
            for argument in function.arguments.iter().filter(|argument| argument.direction == Direction::Out)
            {
                if writer.needs_no_zero(argument.variable, &function.body) {
                    continue;
                }
                writer.new_line();
                writer.variable(argument.variable);
                writer.push(" = ");
                writer.zero(&writer.module.variables[argument.variable].ty);
                writer.push(";");
            }
            writer.statements(without_last_return(&function.body));
        });
        self.push("\n");
        self.namer.leave(scope);
    }

    /// The entry function's code, if it can stand in `main`: no `return` may skip what follows it there.
    pub fn inlined_entry(&self) -> Option<&'a [Statement]> {
        let body = without_last_return(&self.module.functions[self.shader.program.entry].body);
        let mut returns = false;
        body.iter()
            .for_each(|outer| outer.walk(&mut |inner| returns |= matches!(inner, Statement::Return(_))));
        (!returns).then_some(body)
    }

    #[inline]
    pub fn new_line(&mut self) {
        self.out.push('\n');
        (0..self.indent).for_each(|_| self.push("    "));
    }

    pub fn braces(&mut self, write: impl FnOnce(&mut Self)) {
        let scope = self.namer.enter();
        self.push("{");
        self.indent += 1;
        write(self);
        self.indent -= 1;
        self.new_line();
        self.push("}");
        self.namer.leave(scope);
    }

    fn block(&mut self, block: &[Statement]) {
        self.braces(|writer| writer.statements(block));
    }

    pub fn statements(&mut self, mut rest: &[Statement]) {
        while let [statement, following @ ..] = rest {
            self.new_line();
            rest = following;
            match (statement, following) {
                (&Statement::Declare { variable, .. }, [Statement::Loop(repeat), after @ ..])
                    if is_for(repeat)
                        && (repeat.limit.is_none() || counts_rounds(self.module, statement, repeat))
                        && mentions(self.module, &repeat.step, variable)
                        && self.is_confined(variable, &following[..1]) =>
                {
                    self.for_loop(Some(statement), repeat, None);
                    rest = after;
                }
                (&Statement::Declare { variable, value: None }, _)
                    if self.needs_no_zero(variable, following) =>
                {
                    self.declare_local(variable);
                    self.push(";");
                }
                (Statement::Loop(repeat), _) => self.repeat(repeat),
                (Statement::If { .. }, _) => self.branches(statement),
                _ => {
                    self.simple(statement);
                    self.push(";");
                }
            }
        }
    }

    /// Whether nothing but `code` mentions a variable.
    fn is_confined(&self, variable: Handle<Variable>, code: &[Statement]) -> bool {
        let all = self.mention_counts.get_or_init(|| count_all_mentions(self.module));
        count_mentions(self.module, code, variable) == all[variable.index()]
    }

    /// Writes a statement that has no block, without its semicolon.
    fn simple(&mut self, statement: &Statement) {
        match *statement {
            Statement::Declare { variable, value } => {
                self.declare_local(variable);
                self.push(" = ");
                match value {
                    Some(value) => self.value(value),
                    None => self.zero(&self.module.variables[variable].ty),
                }
            }
            Statement::Store { place, value } => self.store(place, value),
            Statement::Call { function, ref arguments, result } => {
                if let Some(result) = result {
                    self.declare_local(result);
                    self.push(" = ");
                }
                self.call_function(function, arguments);
            }
            Statement::Break => self.push("break"),
            Statement::Continue => self.push("continue"),
            Statement::Discard => self.push("discard"),
            Statement::Return(None) => self.push("return"),
            Statement::Return(Some(value)) => self.surround("return ", value, ""),
            Statement::If { .. } | Statement::Loop(_) => {
                unreachable!("a statement with a block is not simple")
            }
        }
    }

    fn store(&mut self, place: Expr, value: Expr) {
        self.value(place);
        if let ExpressionKind::Binary { op, left, right } = *self.module.kind(value)
            && let Some((assign, step)) = compound(op)
            && same_place(self.module, place, left)
            && self.binary_function(op, left, right).is_none()
        {
            match step {
                Some(step)
                    if is_scalar(self.module.ty(place)) && self.module.is_constant(right, |by| by == 1.0) =>
                {
                    self.push(step);
                }
                _ => {
                    self.push(assign);
                    self.unsplat(right, Precedence::Any);
                }
            }
        } else {
            self.surround(" = ", value, "");
        }
    }

    fn branches(&mut self, mut statement: &Statement) {
        while let Statement::If { condition, accept, reject, .. } = statement {
            self.surround("if (", *condition, ") ");
            self.block(accept);
            if !reject.is_empty() {
                self.push(" else ");
            }
            match &reject[..] {
                [] => return,
                [next @ Statement::If { .. }] => statement = next,
                _ => return self.block(reject),
            }
        }
    }

    fn repeat(&mut self, repeat: &Loop) {
        let counted = repeat.limit.map(|limit| {
            let rounds = self.namer.local(&"rounds".into());
            put!(self.out, "int {rounds} = 0;");
            self.new_line();
            (rounds, limit)
        });
        let room = counted.as_ref().map(|(rounds, limit)| format!("{rounds}++ < {limit}"));
        let room = room.as_deref();
        match (repeat.condition, repeat.until) {
            _ if is_for(repeat) => self.for_loop(None, repeat, room),
            (None, Some(until)) if repeat.step.is_empty() && repeat.limit != Some(0) => {
                self.push("do ");
                self.block(&repeat.body);
                self.push(" while (");
                self.negation(until, if counted.is_some() { Precedence::And } else { Precedence::Any });
                if let Some((rounds, limit)) = &counted {
                    put!(self.out, " && ++{rounds} < {limit}");
                }
                self.push(");");
            }
            _ if continues(&repeat.body) && (repeat.until.is_some() || !repeat.step.is_empty()) => {
                self.rotated_loop(repeat, counted);
            }
            (condition, _) => {
                self.push("while (");
                self.loop_test(condition, room);
                self.push(") ");
                self.braces(|writer| {
                    writer.statements(&repeat.body);
                    writer.loop_end(repeat);
                });
            }
        }
    }

    /// `room` tests that the loop's limit has not been reached.
    fn loop_test(&mut self, condition: Option<Expr>, room: Option<&str>) {
        match (condition, room) {
            (Some(condition), Some(room)) => {
                self.expression(condition, Precedence::And);
                append!(self.out, " && ", room);
            }
            (Some(condition), None) => self.value(condition),
            (None, room) => self.push(room.unwrap_or("true")),
        }
    }

    /// With a `start`, any limit is one on the variable that it declares.
    fn for_loop(&mut self, start: Option<&Statement>, repeat: &Loop, room: Option<&str>) {
        let scope = self.namer.enter();
        self.push("for (");
        start.into_iter().for_each(|start| self.simple(start));
        self.push("; ");
        let counted = start.and_then(Statement::declared).zip(repeat.limit);
        let own = counted
            .and_then(|(it, limit)| Some(format!("{} < {limit}", self.variables[it.index()].as_ref()?)));
        self.loop_test(repeat.condition, own.as_deref().or(room));
        self.push("; ");
        self.list(&repeat.step, Self::simple);
        self.push(") ");
        let outer = self.counters.len();
        self.counters.extend(start.and_then(|start| counter(self.module, start, repeat)));
        self.block(&repeat.body);
        self.counters.truncate(outer);
        self.namer.leave(scope);
    }

    /// Runs the step at the top of every pass but the first, where `continue` reaches it.
    fn rotated_loop(&mut self, repeat: &Loop, counted: Option<(Name, u32)>) {
        let scope = self.namer.enter();
        let again = self.namer.local(&"again".into());
        put!(self.out, "for (bool {again} = false; ; {again} = true) ");
        self.braces(|writer| {
            writer.new_line();
            put!(writer.out, "if ({again}) ");
            writer.braces(|writer| writer.loop_end(repeat));
            if let Some(condition) = repeat.condition {
                writer.new_line();
                writer.push("if (");
                writer.negation(condition, Precedence::Any);
                writer.push(") break;");
            }
            if let Some((rounds, limit)) = &counted {
                writer.new_line();
                put!(writer.out, "if ({rounds}++ == {limit}) break;");
            }
            writer.statements(&repeat.body);
        });
        self.namer.leave(scope);
    }

    fn loop_end(&mut self, repeat: &Loop) {
        self.statements(&repeat.step);
        if let Some(until) = repeat.until {
            self.new_line();
            self.surround("if (", until, ") break;");
        }
    }

    fn negation(&mut self, condition: Expr, least: Precedence) {
        match *self.module.kind(condition) {
            ExpressionKind::Unary { op: UnaryOp::Not, operand } => self.expression(operand, least),
            _ => self.unary(UnaryOp::Not, condition, least),
        }
    }
}

fn without_last_return(body: &[Statement]) -> &[Statement] {
    body.strip_suffix(&[Statement::Return(None)]).unwrap_or(body)
}

/// An operator's assignment, and its form for a right operand of 1.
fn compound(op: BinaryOp) -> Option<(&'static str, Option<&'static str>)> {
    match op {
        BinaryOp::Add => Some((" += ", Some("++"))),
        BinaryOp::Subtract => Some((" -= ", Some("--"))),
        BinaryOp::Multiply => Some((" *= ", None)),
        BinaryOp::Divide => Some((" /= ", None)),
        _ => None,
    }
}

fn same_place(module: &Module, a: Expr, b: Expr) -> bool {
    use ExpressionKind::{Index, Member, Swizzle};
    match (module.kind(a), module.kind(b)) {
        (Member { base: a, index: i }, Member { base: b, index: j }) => i == j && same_place(module, *a, *b),
        (Swizzle { base: a, pattern: p }, Swizzle { base: b, pattern: q }) => {
            p == q && same_place(module, *a, *b)
        }
        (Index { base: a, index: i }, Index { base: b, index: j }) => {
            same_place(module, *i, *j) && same_place(module, *a, *b)
        }
        (a, b) => a == b,
    }
}

//! Shorthand for the tests that build IR by hand.

use super::{
    Argument, BinaryOp, Block, Direction, Expr, ExpressionKind, Function, Handle, Hint, Loop, Module,
    Numeric, Program, Space, Statement, Type, Variable,
};

impl Module {
    /// A new variable, and an expression that reads it.
    pub(crate) fn named(
        &mut self,
        name: &str,
        ty: impl Into<Type>,
        space: Space,
    ) -> (Handle<Variable>, Expr) {
        let variable = self.add_variable(name, ty, space);
        (variable, self.load(variable))
    }

    /// A function of `In` arguments that runs `body` and returns `result`.
    pub(crate) fn define(
        &mut self,
        name: &str,
        arguments: &[Handle<Variable>],
        mut body: Block,
        result: Option<Expr>,
    ) -> Handle<Function> {
        body.push(Statement::Return(result));
        let arguments =
            arguments.iter().map(|&variable| Argument { variable, direction: Direction::In }).collect();
        let result = result.map(|result| self.ty(result).clone());
        self.functions.push(Function { name: name.into(), arguments, result, body })
    }

    pub(crate) fn call(&mut self, function: Handle<Function>, arguments: &[Expr]) -> Expr {
        let ty = self.functions[function].result.clone().unwrap();
        self.add(ExpressionKind::Call { function, arguments: arguments.into() }, ty)
    }

    /// `place = place + amount`.
    pub(crate) fn increase(&mut self, place: Expr, amount: Expr) -> Statement {
        Statement::Store { place, value: self.binary(BinaryOp::Add, place, amount) }
    }

    /// `for (int i = 0; i < count; i++)`, around a body that is given `i`.
    pub(crate) fn count_to(&mut self, count: Expr, body: impl FnOnce(&mut Self, Expr) -> Block) -> Block {
        let (variable, counter) = self.named("i", Numeric::INT, Space::Local);
        let (zero, one) = (self.int(0), self.int(1));
        let repeat = Loop {
            condition: Some(self.binary(BinaryOp::Less, counter, count)),
            body: body(self, counter),
            step: vec![self.increase(counter, one)],
            ..Loop::default()
        };
        vec![Statement::Declare { variable, value: Some(zero) }, Statement::Loop(Box::new(repeat))]
    }

    /// A program whose entry runs `body` and returns `result`.
    pub(crate) fn into_program(mut self, body: Block, result: Option<Expr>) -> Program {
        let entry = self.define("main", &[], body, result);
        Program::new(self, entry)
    }
}

impl Statement {
    /// An `if` with no `else`.
    pub(crate) fn when(condition: Expr, accept: Block) -> Self {
        Self::If { condition, accept, reject: Block::new(), hint: Hint::None }
    }
}

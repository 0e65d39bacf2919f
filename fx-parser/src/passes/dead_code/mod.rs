//! Keeps only what a module's outputs, result and discards depend on.

mod liveness;

use std::mem::take;
use std::ops::Index;

use liveness::{Live, Node, live_nodes};

use crate::ir::{
    Arena, Argument, Block, Constant, Expr, Expression, ExpressionKind, Function, Handle, Module, Statement,
    Variable,
};

/// The new handle of each thing that is kept.
struct Renamed<T>(Vec<Option<Handle<T>>>);

impl<T> Renamed<T> {
    fn get(&self, old: Handle<T>) -> Option<Handle<T>> {
        self.0[old.index()]
    }
}

impl<T> Index<&Handle<T>> for Renamed<T> {
    type Output = Handle<T>;

    fn index(&self, old: &Handle<T>) -> &Handle<T> {
        self.0[old.index()].as_ref().expect("what live code uses is live")
    }
}

struct Pruner {
    live: Live,
    /// Of each function, as they were.
    arguments: Vec<Vec<Argument>>,
    variables: Renamed<Variable>,
    expressions: Renamed<Expression>,
    functions: Renamed<Function>,
    /// How many statements have been passed, kept or not.
    statements: u32,
}

/// What has become of a module's handles.
pub(crate) struct Renaming {
    variables: Renamed<Variable>,
    expressions: Renamed<Expression>,
}

impl Renaming {
    pub fn variable(&self, old: Handle<Variable>) -> Option<Handle<Variable>> {
        self.variables.get(old)
    }

    /// The new handle of each of the old expressions, in their order.
    pub fn expressions(&self) -> &[Option<Expr>] {
        &self.expressions.0
    }
}

/// Gives the new module and its entry.
pub(crate) fn prune(mut module: Module, entry: Handle<Function>) -> (Module, Handle<Function>, Renaming) {
    let live = live_nodes(&module, entry);
    let functions = module.functions.as_mut_slice().iter_mut();
    let (arguments, bodies): (_, Vec<_>) =
        functions.map(|it| (take(&mut it.arguments), take(&mut it.body))).unzip();
    let mut pruner = Pruner {
        arguments,
        variables: Renamed(module.variables.retain(|variable| live.contains(Node::Variable(variable)))),
        functions: Renamed(module.functions.retain(|function| live.contains(Node::Function(function)))),
        expressions: Renamed(vec![None; module.expressions.len()]),
        statements: 0,
        live,
    };
    pruner.close_up(&mut module.expressions);
    for (old, mut body) in bodies.into_iter().enumerate() {
        pruner.block(&mut body);
        if let Some(kept) = pruner.functions.0[old] {
            module.functions[kept].body = body;
        }
    }
    let Pruner { arguments, variables, expressions, functions, .. } = pruner;
    for (mut arguments, kept) in arguments.into_iter().zip(&functions.0) {
        let Some(kept) = *kept else { continue };
        arguments.retain_mut(|it| variables.get(it.variable).map(|new| it.variable = new).is_some());
        module.functions[kept].arguments = arguments;
    }
    module.expressions.trim();
    module.variables.trim();
    (module, functions[&entry], Renaming { variables, expressions })
}

impl Pruner {
    /// Moves the live expressions together.
    fn close_up(&mut self, expressions: &mut Arena<Expression>) {
        let mut kept = 0;
        for old in 0..expressions.len() {
            if !self.live.computes(old) {
                continue;
            }
            // A field that nothing reads still needs some value. Its own expression has left room for that.
            for field in 0.. {
                let Expression { kind: ExpressionKind::Compose(values), ty } = &expressions.as_slice()[old]
                else {
                    break;
                };
                let Some((&value, member)) = values.get(field).zip(ty.members().get(field)) else { break };
                if self.expressions.get(value).is_none() {
                    let zero = Expression {
                        kind: ExpressionKind::Constant(Constant::All(0.0)),
                        ty: member.ty.clone(),
                    };
                    expressions.as_mut_slice()[kept] = zero;
                    self.expressions.0[value.index()] = expressions.handle(kept);
                    kept += 1;
                }
            }
            self.rename_in(&mut expressions.as_mut_slice()[old].kind);
            if kept < old {
                expressions.as_mut_slice().swap(kept, old);
            }
            self.expressions.0[old] = expressions.handle(kept);
            kept += 1;
        }
        expressions.truncate(kept);
    }

    fn call(&self, function: &mut Handle<Function>, values: &mut Vec<Expr>) {
        let mut arguments = self.arguments[function.index()].iter();
        values.retain(|_| arguments.next().is_some_and(|it| self.variables.get(it.variable).is_some()));
        values.iter_mut().for_each(|value| *value = self.expressions[value]);
        *function = self.functions[function];
    }

    fn rename_in(&self, kind: &mut ExpressionKind) {
        match kind {
            ExpressionKind::Variable(variable) => *variable = self.variables[variable],
            ExpressionKind::Call { function, arguments } => self.call(function, arguments),
            _ => kind.for_each_operand_mut(|operand| *operand = self.expressions[operand]),
        }
    }

    fn block(&mut self, block: &mut Block) {
        block.retain_mut(|statement| {
            let is_live = self.live.contains(Node::Statement(self.statements));
            self.statements += 1;
            if is_live {
                self.statement(statement);
                statement.blocks_mut().for_each(|inner| self.block(inner));
            } else {
                statement.blocks().flatten().for_each(|inner| inner.walk(&mut |_| self.statements += 1));
            }
            is_live
        });
    }

    fn statement(&self, statement: &mut Statement) {
        match statement {
            Statement::Call { function, arguments, result } => {
                *result = result.and_then(|result| self.variables.get(result));
                return self.call(function, arguments);
            }
            Statement::Declare { variable, .. } => *variable = self.variables[variable],
            _ => {}
        }
        statement.for_each_expression_mut(|expr| *expr = self.expressions[expr]);
    }
}

//! Keeps only what a module's outputs, result and discards depend on.

mod liveness;

use std::mem::take;
use std::ops::Index;

use liveness::{Live, Node, live_nodes};

use crate::ir::{
    Arena, Argument, Block, Expr, Expression, ExpressionKind, Function, Handle, Loop, Module, Statement,
    Variable,
};

/// The new handle of each thing that is kept.
struct Renamed<T>(Vec<Option<Handle<T>>>);

impl<T> Renamed<T> {
    fn get(&self, old: Handle<T>) -> Option<Handle<T>> {
        self.0[old.index()]
    }

    fn insert(&mut self, old: Handle<T>, new: Handle<T>) {
        self.0[old.index()] = Some(new);
    }
}

impl<T> Index<&Handle<T>> for Renamed<T> {
    type Output = Handle<T>;

    fn index(&self, old: &Handle<T>) -> &Handle<T> {
        self.0[old.index()].as_ref().expect("what live code uses is live")
    }
}

struct Pruner<'a> {
    old: &'a Arena<Function>,
    live: Live,
    variables: Renamed<Variable>,
    expressions: Renamed<Expression>,
    functions: Renamed<Function>,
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
pub(crate) fn prune(mut whole: Module, entry: Handle<Function>) -> (Module, Handle<Function>, Renaming) {
    let live = live_nodes(&whole, entry);
    let (variables, expressions) = (take(&mut whole.variables), take(&mut whole.expressions));
    let old = &whole.functions;
    let mut pruner = Pruner {
        old,
        live,
        variables: Renamed(vec![None; variables.len()]),
        expressions: Renamed(vec![None; expressions.len()]),
        functions: Renamed(vec![None; old.len()]),
    };
    let mut module = Module::default();
    module.expressions.reserve(expressions.len());
    module.variables.reserve(variables.len());
    for (handle, variable) in variables.into_items() {
        if pruner.live.contains(&Node::Variable(handle)) {
            pruner.variables.insert(handle, module.variables.push(variable));
        }
    }
    for (handle, function) in old.iter() {
        if pruner.live.contains(&Node::Function(handle)) {
            pruner.functions.insert(handle, module.functions.push(pruner.signature(function)));
        }
    }
    for (expr, Expression { mut kind, ty }) in expressions.into_items() {
        if pruner.live.contains(&Node::Expression(expr)) {
            if let ExpressionKind::Compose(fields) = &kind {
                // A field that nothing reads still needs some value.
                for (field, member) in fields.iter().zip(ty.members()) {
                    pruner.expressions.0[field.index()]
                        .get_or_insert_with(|| module.filled(0.0, member.ty.clone()));
                }
            }
            pruner.rename_in(&mut kind);
            pruner.expressions.insert(expr, module.add(kind, ty));
        }
    }
    for (handle, function) in old.iter() {
        if let Some(kept) = pruner.functions.get(handle) {
            module.functions[kept].body = pruner.block(&function.body);
        }
    }
    (
        module,
        pruner.functions[&entry],
        Renaming { variables: pruner.variables, expressions: pruner.expressions },
    )
}

impl Pruner<'_> {
    fn signature(&self, function: &Function) -> Function {
        let arguments = function.arguments.iter().filter_map(|&argument| {
            Some(Argument { variable: self.variables.get(argument.variable)?, ..argument })
        });
        let (name, result) = (function.name.clone(), function.result.clone());
        Function { name, arguments: arguments.collect(), result, body: Block::new() }
    }

    fn arguments(&self, function: Handle<Function>, values: &[Expr]) -> Vec<Expr> {
        let pairs = self.old[function].arguments.iter().zip(values);
        let kept = pairs.filter(|(argument, _)| self.variables.get(argument.variable).is_some());
        kept.map(|(_, value)| self.expressions[value]).collect()
    }

    fn rename_in(&self, kind: &mut ExpressionKind) {
        match kind {
            ExpressionKind::Variable(variable) => *variable = self.variables[variable],
            ExpressionKind::Call { function, arguments } => {
                *arguments = self.arguments(*function, arguments);
                *function = self.functions[function];
            }
            _ => kind.for_each_operand_mut(|operand| *operand = self.expressions[operand]),
        }
    }

    fn block(&self, block: &[Statement]) -> Block {
        let mut kept = Block::with_capacity(block.len());
        for statement in block {
            if self.live.contains(&Node::Statement(statement)) {
                kept.push(self.statement(statement));
            }
        }
        kept
    }

    fn statement(&self, statement: &Statement) -> Statement {
        let optional = |expr: &Option<Expr>| expr.map(|expr| self.expressions[&expr]);
        match statement {
            Statement::Declare { variable, value } => {
                Statement::Declare { variable: self.variables[variable], value: optional(value) }
            }
            Statement::Store { place, value } => {
                Statement::Store { place: self.expressions[place], value: self.expressions[value] }
            }
            Statement::Call { function, arguments, result } => Statement::Call {
                function: self.functions[function],
                arguments: self.arguments(*function, arguments),
                result: result.and_then(|result| self.variables.get(result)),
            },
            Statement::If { condition, accept, reject, hint } => Statement::If {
                condition: self.expressions[condition],
                accept: self.block(accept),
                reject: self.block(reject),
                hint: *hint,
            },
            Statement::Loop(repeat) => Statement::Loop(Box::new(Loop {
                condition: optional(&repeat.condition),
                body: self.block(&repeat.body),
                step: self.block(&repeat.step),
                until: optional(&repeat.until),
                ..**repeat
            })),
            Statement::Return(value) => Statement::Return(optional(value)),
            Statement::Break | Statement::Continue | Statement::Discard => statement.clone(),
        }
    }
}

//! Finds what a program's outputs, result and discards depend on.
//!
//! A variable that is read anywhere keeps all stores to it, wherever they are.

use rustc_hash::{FxHashMap, FxHashSet};

use super::specialize::stored_places;
use crate::ir::{Direction, Expr, ExpressionKind, Function, Handle, Module, Space, Statement, Variable};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Node {
    Expression(Expr),
    Variable(Handle<Variable>),
    /// Identified by its address, which is never followed.
    Statement(*const Statement),
    /// The function is called.
    Function(Handle<Function>),
    /// The function does something that matters beyond its arguments and result.
    Effects(Handle<Function>),
    /// The program runs.
    Root,
}

/// Where a statement stands.
#[derive(Clone, Copy)]
struct Context {
    function: Handle<Function>,
    parent: Option<Node>,
    innermost_loop: Option<Node>,
}

struct Graph<'a> {
    module: &'a Module,
    /// What each node keeps alive, beyond the operands of expressions and statements.
    needs: FxHashMap<Node, Vec<Node>>,
    statements: FxHashMap<*const Statement, &'a Statement>,
    live: FxHashSet<Node>,
    pending: Vec<Node>,
}

pub(super) fn live_nodes(module: &Module, entry: Handle<Function>) -> FxHashSet<Node> {
    let mut graph = Graph {
        module,
        needs: FxHashMap::default(),
        statements: FxHashMap::default(),
        live: FxHashSet::default(),
        pending: vec![Node::Root, Node::Function(entry)],
    };
    for (handle, function) in module.functions.iter() {
        graph.add_block(&function.body, Context { function: handle, parent: None, innermost_loop: None });
    }
    while let Some(node) = graph.pending.pop() {
        if graph.live.insert(node) {
            graph.visit(node);
        }
    }
    graph.live
}

impl<'a> Graph<'a> {
    fn link(&mut self, from: Node, to: Node) {
        if self.live.contains(&from) {
            self.pending.push(to);
        } else {
            self.needs.entry(from).or_default().push(to);
        }
    }

    fn add_block(&mut self, block: &'a [Statement], context: Context) {
        let (module, effects) = (self.module, Node::Effects(context.function));
        for statement in block {
            let node = Node::Statement(statement);
            self.statements.insert(statement, statement);
            if let Some(parent) = context.parent {
                self.link(node, parent);
            }
            for root in stored_places(module, statement).filter_map(|place| module.root_variable(place)) {
                let variable = Node::Variable(root);
                self.link(variable, node);
                match module.variables[root].space {
                    Space::Local => continue,
                    Space::Output(_) => self.link(Node::Root, variable),
                    _ => {}
                }
                self.link(variable, effects);
            }
            let inner = Context { parent: Some(node), ..context };
            match statement {
                Statement::Declare { variable, .. } => self.link(Node::Variable(*variable), node),
                Statement::Store { .. } => {}
                Statement::Call { function, result, .. } => {
                    self.link(Node::Effects(*function), node);
                    self.link(Node::Effects(*function), effects);
                    if let Some(result) = *result {
                        self.link(Node::Variable(result), node);
                    }
                }
                Statement::If { accept, reject, .. } => {
                    self.add_block(accept, inner);
                    self.add_block(reject, inner);
                }
                Statement::Loop(repeat) => {
                    let inner = Context { innermost_loop: Some(node), ..inner };
                    self.add_block(&repeat.body, inner);
                    self.add_block(&repeat.step, inner);
                }
                Statement::Break | Statement::Continue => {
                    self.link(context.innermost_loop.unwrap_or(Node::Root), node)
                }
                Statement::Return(_) => self.link(Node::Function(context.function), node),
                Statement::Discard => {
                    self.link(Node::Root, node);
                    self.link(Node::Root, effects);
                }
            }
        }
    }

    fn visit(&mut self, node: Node) {
        self.pending.extend(self.needs.remove(&node).unwrap_or_default());
        match node {
            Node::Expression(expr) => match self.module.kind(expr) {
                ExpressionKind::Variable(variable) => self.pending.push(Node::Variable(*variable)),
                ExpressionKind::Call { function, arguments } => self.visit_call(*function, arguments),
                kind => kind.for_each_operand(|operand| self.pending.push(Node::Expression(operand))),
            },
            Node::Statement(address) => match self.statements[&address] {
                Statement::Call { function, arguments, .. } => self.visit_call(*function, arguments),
                statement => statement.for_each_expression(|expr| self.pending.push(Node::Expression(expr))),
            },
            _ => {}
        }
    }

    fn visit_call(&mut self, function: Handle<Function>, values: &[Expr]) {
        self.pending.push(Node::Function(function));
        for (argument, &value) in self.module.functions[function].arguments.iter().zip(values) {
            let variable = Node::Variable(argument.variable);
            self.link(variable, Node::Expression(value));
            if argument.direction != Direction::In {
                self.pending.push(variable);
            }
        }
    }
}

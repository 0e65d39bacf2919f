//! Finds what a program's outputs, result and discards depend on.
//!
//! A variable that is read anywhere keeps all stores to it, wherever they are. The fields of a
//! struct count separately, since an entry often takes a struct of inputs and reads only some.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{
    Direction, Expr, ExpressionKind, Function, Handle, Module, Space, Statement, Type, Variable,
};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Node {
    /// The expression is computed, at least in part.
    Expression(Expr),
    /// The variable exists.
    Variable(Handle<Variable>),
    /// That much of an expression's value is needed.
    Value(Expr, Part),
    /// That much of what a variable holds is needed.
    Contents(Handle<Variable>, Part),
    /// Identified by its address, which is never followed.
    Statement(*const Statement),
    /// The function is called.
    Function(Handle<Function>),
    /// The function does something that matters beyond its arguments and result.
    Effects(Handle<Function>),
    /// The program runs.
    Root,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Part {
    Whole,
    Field(u32),
}

/// A set of nodes. Most are of expressions and variables, which need no hashing.
pub(super) struct Live {
    /// Whether each is computed, and whether its whole value is needed.
    expressions: Vec<[bool; 2]>,
    /// Whether each exists, and whether all that it holds is needed.
    variables: Vec<[bool; 2]>,
    others: FxHashSet<Node>,
}

impl Live {
    #[inline]
    pub fn contains(&self, node: &Node) -> bool {
        match *node {
            Node::Expression(expr) => self.expressions[expr.index()][0],
            Node::Value(expr, Part::Whole) => self.expressions[expr.index()][1],
            Node::Variable(variable) => self.variables[variable.index()][0],
            Node::Contents(variable, Part::Whole) => self.variables[variable.index()][1],
            _ => self.others.contains(node),
        }
    }

    /// Whether it was new.
    #[inline]
    fn insert(&mut self, node: Node) -> bool {
        let flag = match node {
            Node::Expression(expr) => &mut self.expressions[expr.index()][0],
            Node::Value(expr, Part::Whole) => &mut self.expressions[expr.index()][1],
            Node::Variable(variable) => &mut self.variables[variable.index()][0],
            Node::Contents(variable, Part::Whole) => &mut self.variables[variable.index()][1],
            _ => return self.others.insert(node),
        };
        !std::mem::replace(flag, true)
    }
}

fn whole(expr: Expr) -> Node {
    Node::Value(expr, Part::Whole)
}

fn fields(ty: &Type) -> impl Iterator<Item = Part> {
    (0..ty.members().len() as u32).map(Part::Field)
}

/// The variable of a place, and what must be needed for a store there to matter.
fn store_target(module: &Module, mut place: Expr) -> Option<(Handle<Variable>, Node)> {
    let mut field = None;
    loop {
        (place, field) = match *module.kind(place) {
            ExpressionKind::Variable(root) => {
                return Some((root, field.map_or(Node::Variable(root), |field| Node::Contents(root, field))));
            }
            ExpressionKind::Member { base, index } => (base, Some(Part::Field(index))),
            ExpressionKind::Index { base, .. } | ExpressionKind::Swizzle { base, .. } => (base, None),
            _ => return None,
        };
    }
}

/// Where a statement stands.
#[derive(Clone, Copy)]
struct Context {
    function: Handle<Function>,
    parent: Option<Node>,
    innermost_loop: Option<Node>,
}

/// An entry in one node's list of needs.
struct Need {
    node: Node,
    earlier: Option<usize>,
}

struct Graph<'a> {
    module: &'a Module,
    /// Where in `needs` each node's list starts.
    latest_need: FxHashMap<Node, usize>,
    /// What nodes keep alive, beyond the operands of expressions and statements.
    needs: Vec<Need>,
    statements: FxHashMap<*const Statement, &'a Statement>,
    live: Live,
    pending: Vec<Node>,
}

pub(super) fn live_nodes(module: &Module, entry: Handle<Function>) -> Live {
    // Roughly how many nodes there are beside those of expressions.
    let others = 4 * module.variables.len();
    let mut graph = Graph {
        module,
        latest_need: FxHashMap::with_capacity_and_hasher(others, Default::default()),
        needs: Vec::with_capacity(others),
        statements: FxHashMap::with_capacity_and_hasher(others / 2, Default::default()),
        live: Live {
            expressions: vec![[false; 2]; module.expressions.len()],
            variables: vec![[false; 2]; module.variables.len()],
            others: FxHashSet::with_capacity_and_hasher(others / 2, Default::default()),
        },
        pending: Vec::with_capacity(others),
    };
    graph.pending.extend([Node::Root, Node::Function(entry)]);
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
            let earlier = self.latest_need.insert(from, self.needs.len());
            self.needs.push(Need { node: to, earlier });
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
            for (root, variable) in
                module.stored_places(statement).filter_map(|place| store_target(module, place))
            {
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
        let module = self.module;
        if !matches!(node, Node::Value(..) | Node::Expression(_)) {
            let need = |position: Option<usize>| position.map(|position| &self.needs[position]);
            let needs =
                std::iter::successors(need(self.latest_need.get(&node).copied()), |it| need(it.earlier));
            self.pending.extend(needs.map(|need| need.node));
        }
        match node {
            Node::Value(expr, part) => self.visit_value(expr, part),
            Node::Contents(variable, Part::Whole) => {
                self.pending.push(Node::Variable(variable));
                self.pending.extend(
                    fields(&module.variables[variable].ty).map(|field| Node::Contents(variable, field)),
                );
            }
            Node::Contents(variable, Part::Field(_)) => self.pending.push(Node::Variable(variable)),
            Node::Statement(address) => match *self.statements[&address] {
                Statement::Declare { variable, value: Some(value) } => self.link_contents(variable, value),
                Statement::Call { function, ref arguments, .. } => self.visit_call(function, arguments),
                ref statement => statement.for_each_expression(|expr| self.pending.push(whole(expr))),
            },
            _ => {}
        }
    }

    fn visit_value(&mut self, expr: Expr, part: Part) {
        self.live.insert(Node::Expression(expr));
        match (self.module.kind(expr), part) {
            (&ExpressionKind::Variable(variable), _) => self.pending.push(Node::Contents(variable, part)),
            (&ExpressionKind::Member { base, index }, _) => {
                self.pending.push(Node::Value(base, Part::Field(index)))
            }
            (ExpressionKind::Compose(values), Part::Field(index)) => {
                self.pending.push(whole(values[index as usize]))
            }
            (_, Part::Field(_)) => self.pending.push(whole(expr)),
            (ExpressionKind::Call { function, arguments }, _) => self.visit_call(*function, arguments),
            (kind, _) => kind.for_each_operand(|operand| self.pending.push(whole(operand))),
        }
    }

    /// Needs as much of a value as is needed of the variable that starts with it.
    fn link_contents(&mut self, variable: Handle<Variable>, value: Expr) {
        for part in fields(self.module.ty(value)).chain([Part::Whole]) {
            self.link(Node::Contents(variable, part), Node::Value(value, part));
        }
    }

    fn visit_call(&mut self, function: Handle<Function>, values: &[Expr]) {
        self.pending.push(Node::Function(function));
        for (argument, &value) in self.module.functions[function].arguments.iter().zip(values) {
            self.link_contents(argument.variable, value);
            if argument.direction != Direction::In {
                self.pending.push(Node::Contents(argument.variable, Part::Whole));
            }
        }
    }
}

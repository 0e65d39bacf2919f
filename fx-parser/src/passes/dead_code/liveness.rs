//! Finds what a program's outputs, result and discards depend on.
//!
//! A variable that is read anywhere keeps all stores to it, wherever they are. The fields of a
//! struct count separately, since an entry often takes a struct of inputs and reads only some.

use crate::ir::{
    Direction, Expr, ExpressionKind, Function, Handle, Module, Space, Statement, Type, Variable,
};

#[derive(Clone, Copy)]
pub(super) enum Node {
    /// The variable exists.
    Variable(Handle<Variable>),
    /// That much of what a variable holds is needed.
    Contents(Handle<Variable>, Part),
    /// By its position in a walk through all functions, in which a statement precedes those inside it.
    Statement(u32),
    /// The function is called.
    Function(Handle<Function>),
    /// The function does something that matters beyond its arguments and result.
    Effects(Handle<Function>),
    /// The program runs.
    Root,
}

#[derive(Clone, Copy)]
pub(super) enum Part {
    Whole,
    Field(u32),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Computed {
    Never,
    InPart,
    Whole,
}

/// The nodes and expressions that are needed.
pub(super) struct Live {
    expressions: Vec<Computed>,
    /// The root, then two for each function, then each variable with its contents, then the statements.
    nodes: Vec<bool>,
    /// Where in `nodes` each variable is.
    variables: Vec<usize>,
    first_statement: usize,
}

impl Live {
    fn none(module: &Module) -> Self {
        let mut next = 1 + 2 * module.functions.len();
        let place = |variable: &Variable| {
            let start = next;
            next += 2 + variable.ty.members().len();
            start
        };
        let variables = module.variables.as_slice().iter().map(place).collect();
        let mut statements = 0;
        module.for_each_statement(|_| statements += 1);
        Self {
            expressions: vec![Computed::Never; module.expressions.len()],
            nodes: vec![false; next + statements],
            variables,
            first_statement: next,
        }
    }

    #[inline]
    fn position(&self, node: Node) -> usize {
        match node {
            Node::Root => 0,
            Node::Function(function) => 1 + 2 * function.index(),
            Node::Effects(function) => 2 + 2 * function.index(),
            Node::Variable(variable) => self.variables[variable.index()],
            Node::Contents(variable, Part::Whole) => self.variables[variable.index()] + 1,
            Node::Contents(variable, Part::Field(field)) => {
                self.variables[variable.index()] + 2 + field as usize
            }
            Node::Statement(statement) => self.first_statement + statement as usize,
        }
    }

    #[inline]
    pub fn contains(&self, node: Node) -> bool {
        self.nodes[self.position(node)]
    }

    /// Whether the expression at a position is computed, at least in part.
    pub fn computes(&self, expression: usize) -> bool {
        self.expressions[expression] != Computed::Never
    }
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

/// What a node keeps alive.
#[derive(Clone, Copy)]
enum Need {
    Node(Node),
    /// That much of an expression's value.
    Value(Expr, Part),
}

struct Graph<'a> {
    module: &'a Module,
    /// Where in `needs` each node's list starts.
    latest_need: Vec<Option<u32>>,
    /// Those beyond the operands of expressions and statements, each with the one before it in its list.
    needs: Vec<(Need, Option<u32>)>,
    statements: Vec<&'a Statement>,
    live: Live,
    /// Live, but yet to be visited.
    pending_nodes: Vec<Node>,
    pending_values: Vec<Expr>,
}

pub(super) fn live_nodes(module: &Module, entry: Handle<Function>) -> Live {
    const TYPICAL_PENDING: usize = 64;
    let live = Live::none(module);
    let mut graph = Graph {
        module,
        latest_need: vec![None; live.nodes.len()],
        needs: Vec::with_capacity(live.nodes.len()),
        statements: Vec::with_capacity(live.nodes.len() - live.first_statement),
        live,
        pending_nodes: Vec::with_capacity(TYPICAL_PENDING),
        pending_values: Vec::with_capacity(TYPICAL_PENDING),
    };
    for (handle, function) in module.functions.iter() {
        graph.add_block(&function.body, Context { function: handle, parent: None, innermost_loop: None });
    }
    graph.keep(Node::Root);
    graph.keep(Node::Function(entry));
    while let Some(node) = graph.pending_nodes.pop() {
        graph.visit(node);
        while let Some(expr) = graph.pending_values.pop() {
            graph.visit_value(expr);
        }
    }
    graph.live
}

impl<'a> Graph<'a> {
    #[inline(always)]
    fn keep(&mut self, node: Node) {
        let position = self.live.position(node);
        if !std::mem::replace(&mut self.live.nodes[position], true) {
            self.pending_nodes.push(node);
        }
    }

    #[inline]
    fn keep_whole(&mut self, expr: Expr) {
        if std::mem::replace(&mut self.live.expressions[expr.index()], Computed::Whole) != Computed::Whole {
            self.pending_values.push(expr);
        }
    }

    fn keep_field(&mut self, mut expr: Expr, mut field: u32) {
        while self.live.expressions[expr.index()] != Computed::Whole {
            self.live.expressions[expr.index()] = Computed::InPart;
            (expr, field) = match *self.module.kind(expr) {
                ExpressionKind::Member { base, index } => (base, index),
                ExpressionKind::Variable(variable) => {
                    return self.keep(Node::Contents(variable, Part::Field(field)));
                }
                ExpressionKind::Compose(ref values) => return self.keep_whole(values[field as usize]),
                _ => return self.keep_whole(expr),
            };
        }
    }

    fn meet(&mut self, need: Need) {
        match need {
            Need::Node(node) => self.keep(node),
            Need::Value(expr, Part::Whole) => self.keep_whole(expr),
            Need::Value(expr, Part::Field(field)) => self.keep_field(expr, field),
        }
    }

    #[inline(always)]
    fn add_need(&mut self, from: Node, need: Need) {
        let position = self.live.position(from);
        if self.live.nodes[position] {
            self.meet(need);
        } else {
            let earlier = self.latest_need[position].replace(self.needs.len() as u32);
            self.needs.push((need, earlier));
        }
    }

    #[inline(always)]
    fn link(&mut self, from: Node, to: Node) {
        self.add_need(from, Need::Node(to));
    }

    fn add_block(&mut self, block: &'a [Statement], context: Context) {
        let (module, effects) = (self.module, Node::Effects(context.function));
        for statement in block {
            let node = Node::Statement(self.statements.len() as u32);
            self.statements.push(statement);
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
        let mut next = self.latest_need[self.live.position(node)];
        while let Some(position) = next {
            let (need, earlier) = self.needs[position as usize];
            self.meet(need);
            next = earlier;
        }
        match node {
            Node::Contents(variable, Part::Whole) => {
                self.keep(Node::Variable(variable));
                for field in fields(&self.module.variables[variable].ty) {
                    self.keep(Node::Contents(variable, field));
                }
            }
            Node::Contents(variable, Part::Field(_)) => self.keep(Node::Variable(variable)),
            Node::Statement(position) => match *self.statements[position as usize] {
                Statement::Declare { variable, value: Some(value) } => self.link_contents(variable, value),
                Statement::Call { function, ref arguments, .. } => self.visit_call(function, arguments),
                ref statement => statement.for_each_expression(|expr| self.keep_whole(expr)),
            },
            _ => {}
        }
    }

    fn visit_value(&mut self, expr: Expr) {
        match *self.module.kind(expr) {
            ExpressionKind::Variable(variable) => self.keep(Node::Contents(variable, Part::Whole)),
            ExpressionKind::Member { base, index } => self.keep_field(base, index),
            ExpressionKind::Call { function, ref arguments } => self.visit_call(function, arguments),
            ref kind => kind.for_each_operand(|operand| self.keep_whole(operand)),
        }
    }

    /// Needs as much of a value as is needed of the variable that starts with it.
    fn link_contents(&mut self, variable: Handle<Variable>, value: Expr) {
        for part in fields(&self.module.variables[variable].ty).chain([Part::Whole]) {
            self.add_need(Node::Contents(variable, part), Need::Value(value, part));
        }
    }

    fn visit_call(&mut self, function: Handle<Function>, values: &[Expr]) {
        self.keep(Node::Function(function));
        for (argument, &value) in self.module.functions[function].arguments.iter().zip(values) {
            self.link_contents(argument.variable, value);
            if argument.direction != Direction::In {
                self.keep(Node::Contents(argument.variable, Part::Whole));
            }
        }
    }
}

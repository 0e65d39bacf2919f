//! What each expression can differ with. A variable is judged by all the stores to it, wherever they are.

use rustc_hash::FxHashMap;

use super::is_gradient;
use crate::ir::symbolic::Dependence;
use crate::ir::{
    Direction, Expr, ExpressionKind, Function, Handle, Loop, Module, Space, Statement, Variable,
};

pub(in crate::passes) struct Dependences {
    /// By node of the [`Flow`], the expressions first.
    nodes: Vec<Dependence>,
    expressions: usize,
    variables: usize,
    /// The node that says which rounds of each loop run. A loop is boxed, so it keeps its address.
    loops: FxHashMap<*const Loop, usize>,
}

impl Dependences {
    pub fn new(module: &Module) -> Self {
        let mut flow = Flow::new(module);
        let mut sources = Vec::with_capacity(2 * module.variables.len());
        for (handle, variable) in module.variables.iter() {
            sources.push((flow.variables + handle.index(), variable.space.dependence()));
        }
        for (expr, expression) in module.expressions.iter() {
            match expression.kind {
                ExpressionKind::Variable(variable) => {
                    flow.link(flow.variables + variable.index(), expr.index())
                }
                ExpressionKind::Call { function, ref arguments } => {
                    flow.pass(function, arguments);
                    flow.link(flow.results + function.index(), expr.index());
                }
                ref kind if is_gradient(kind) || matches!(kind, ExpressionKind::Sample(_)) => {
                    sources.push((expr.index(), Dependence::Varying));
                }
                ref kind => kind.for_each_operand(|operand| flow.link(operand.index(), expr.index())),
            }
        }
        module.functions.iter().for_each(|(handle, _)| flow.function(handle));

        let mut nodes = vec![Dependence::Known; flow.latest_edge.len()];
        while let Some((node, dependence)) = sources.pop() {
            if nodes[node] < dependence {
                nodes[node] = dependence;
                let mut next = flow.latest_edge[node];
                while let Some(edge) = next {
                    let (to, earlier) = flow.edges[edge as usize];
                    sources.push((to as usize, dependence));
                    next = earlier;
                }
            }
        }
        Self {
            nodes,
            expressions: module.expressions.len(),
            variables: module.variables.len(),
            loops: flow.loops,
        }
    }

    /// An expression that has been added since counts as varying.
    pub fn of(&self, expr: Expr) -> Dependence {
        self.nodes[..self.expressions].get(expr.index()).copied().unwrap_or(Dependence::Varying)
    }

    pub fn of_variable(&self, variable: Handle<Variable>) -> Dependence {
        self.nodes[self.expressions + variable.index()]
    }

    /// Of the function at a position.
    pub fn of_result(&self, function: usize) -> Dependence {
        self.nodes[self.expressions + self.variables + function]
    }

    pub fn varies(&self, expr: Expr) -> bool {
        self.of(expr) == Dependence::Varying
    }

    /// Whether neighbouring pixels can part ways in a loop.
    pub fn loop_varies(&self, repeat: &Loop) -> bool {
        self.loops
            .get(&std::ptr::from_ref(repeat))
            .is_none_or(|&node| self.nodes[node] == Dependence::Varying)
    }
}

/// A graph of what depends on what. Its nodes are expressions, variables, functions' results, what functions
/// are called under, and then the tests that code lies under.
struct Flow<'a> {
    module: &'a Module,
    variables: usize,
    results: usize,
    callers: usize,
    latest_edge: Vec<Option<u32>>,
    /// Where each leads, and the one before it from the same node.
    edges: Vec<(u32, Option<u32>)>,
    loops: FxHashMap<*const Loop, usize>,
    /// What the present statement lies under: its function's returns, and then branches and loops.
    tests: Vec<usize>,
    /// For each local, how many of those it was declared under.
    depths: Vec<usize>,
    /// Where in `tests` the innermost loop is.
    innermost_loop: usize,
    function: usize,
}

impl<'a> Flow<'a> {
    fn new(module: &'a Module) -> Self {
        let variables = module.expressions.len();
        let results = variables + module.variables.len();
        let callers = results + module.functions.len();
        Self {
            module,
            variables,
            results,
            callers,
            latest_edge: vec![None; callers + module.functions.len()],
            edges: Vec::with_capacity(2 * variables),
            loops: FxHashMap::default(),
            tests: Vec::new(),
            depths: vec![0; module.variables.len()],
            innermost_loop: 0,
            function: 0,
        }
    }

    fn link(&mut self, from: usize, to: usize) {
        let earlier = self.latest_edge[from].replace(self.edges.len() as u32);
        self.edges.push((to as u32, earlier));
    }

    /// Makes a node depend on the tests from the one at `depth` on.
    fn control(&mut self, depth: usize, node: usize) {
        (depth..self.tests.len()).for_each(|at| self.link(self.tests[at], node));
    }

    fn open(&mut self) -> usize {
        self.latest_edge.push(None);
        *self.tests.push_mut(self.latest_edge.len() - 1)
    }

    fn function(&mut self, handle: Handle<Function>) {
        let function = &self.module.functions[handle];
        self.function = handle.index();
        self.open();
        for argument in &function.arguments {
            self.depths[argument.variable.index()] = usize::from(argument.direction == Direction::In);
        }
        self.block(&function.body);
        self.tests.clear();
    }

    fn pass(&mut self, function: Handle<Function>, values: &[Expr]) {
        for (argument, value) in self.module.functions[function].arguments.iter().zip(values) {
            if argument.direction != Direction::Out {
                self.link(value.index(), self.variables + argument.variable.index());
            }
        }
    }

    fn store(&mut self, from: usize, mut place: Expr) {
        let Some(root) = self.module.root_variable(place) else { return };
        let node = self.variables + root.index();
        self.link(from, node);
        self.control(self.depths[root.index()], node);
        if self.module.variables[root].space != Space::Local {
            self.link(self.callers + self.function, node);
        }
        loop {
            place = match *self.module.kind(place) {
                ExpressionKind::Index { base, index } => {
                    self.link(index.index(), node);
                    base
                }
                ExpressionKind::Member { base, .. } | ExpressionKind::Swizzle { base, .. } => base,
                _ => return,
            }
        }
    }

    fn block(&mut self, block: &'a [Statement]) {
        for statement in block {
            if let Some(local) = statement.declared() {
                self.depths[local.index()] = self.tests.len();
            }
            match *statement {
                Statement::Declare { variable, value: Some(value) } => {
                    self.link(value.index(), self.variables + variable.index());
                }
                Statement::Store { place, value } => self.store(value.index(), place),
                Statement::Call { function, ref arguments, result } => {
                    self.pass(function, arguments);
                    self.control(0, self.callers + function.index());
                    self.link(self.callers + self.function, self.callers + function.index());
                    if let Some(result) = result {
                        self.link(self.results + function.index(), self.variables + result.index());
                    }
                    for (argument, &place) in self.module.functions[function].arguments.iter().zip(arguments)
                    {
                        if argument.direction != Direction::In {
                            self.store(self.variables + argument.variable.index(), place);
                        }
                    }
                }
                Statement::If { condition, ref accept, ref reject, .. } => {
                    let test = self.open();
                    self.link(condition.index(), test);
                    self.block(accept);
                    self.block(reject);
                    self.tests.pop();
                }
                Statement::Loop(ref repeat) => {
                    let outer = std::mem::replace(&mut self.innermost_loop, self.tests.len());
                    let test = self.open();
                    self.loops.insert(&**repeat, test);
                    statement.for_each_expression(|expr| self.link(expr.index(), test));
                    self.block(&repeat.body);
                    self.block(&repeat.step);
                    self.tests.pop();
                    self.innermost_loop = outer;
                }
                Statement::Break | Statement::Continue => {
                    self.control(self.innermost_loop + 1, self.tests[self.innermost_loop]);
                }
                Statement::Return(value) => {
                    self.control(1, self.tests[0]);
                    self.control(0, self.results + self.function);
                    value
                        .into_iter()
                        .for_each(|value| self.link(value.index(), self.results + self.function));
                }
                Statement::Declare { value: None, .. } | Statement::Discard => {}
            }
        }
    }
}

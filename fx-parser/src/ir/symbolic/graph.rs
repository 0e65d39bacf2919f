//! Scalar operations in single-assignment form, each made only once.

use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::{Index, Neg, Range};

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Bounds, Dependence, Loop, LoopId, Op};
use crate::ir::Hint;

/// The place of a node in its graph. A node comes after its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(u32);

impl NodeId {
    /// The node whose [`index`](Self::index) this is.
    pub(crate) fn at(index: u32) -> Self {
        Self(index)
    }

    /// Its position, for tables kept beside the graph.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What a node gives, or its negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Value(u32);

impl Value {
    /// The number 0, and false.
    pub const ZERO: Self = Self(0);
    /// The number 1, and true.
    pub const ONE: Self = Self(2);

    /// The node.
    pub fn node(self) -> NodeId {
        NodeId(self.0 >> 1)
    }

    /// Whether it is the node's negative.
    pub fn is_negated(self) -> bool {
        self.0 & 1 != 0
    }

    /// Its negative, or itself.
    pub fn negated_if(self, negate: bool) -> Self {
        if negate { -self } else { self }
    }
}

impl From<NodeId> for Value {
    fn from(node: NodeId) -> Self {
        Self(node.0 << 1)
    }
}

impl Neg for Value {
    type Output = Self;

    fn neg(self) -> Self {
        if self == Self::ZERO { self } else { Self(self.0 ^ 1) }
    }
}

/// An operation, and what follows from its operands.
#[derive(Clone, Debug)]
pub struct Node {
    /// What it does.
    pub op: Op,
    operands: Range<u32>,
    /// Of its result.
    pub bounds: Bounds,
    /// All that a loop computes counts as varying.
    pub dependence: Dependence,
    /// The innermost loop with whose rounds it changes.
    pub within: Option<LoopId>,
    /// The same for the nodes that one operation on a vector made, which are likely to share a register.
    pub batch: u32,
}

/// Operations, and the loops that were kept.
#[derive(Debug)]
pub struct Graph {
    nodes: Vec<Node>,
    operands: Vec<Value>,
    made: HashTable<NodeId>,
    pub(crate) loops: Vec<Loop>,
    /// The attributes of the branches on each truth.
    pub(super) hints: FxHashMap<NodeId, Hint>,
    pub(crate) batch: u32,
    /// Kept, so that making a node allocates nothing.
    spare: Vec<Bounds>,
}

impl Index<NodeId> for Graph {
    type Output = Node;

    fn index(&self, node: NodeId) -> &Node {
        &self.nodes[node.index()]
    }
}

impl Index<LoopId> for Graph {
    type Output = Loop;

    fn index(&self, id: LoopId) -> &Loop {
        &self.loops[id.index()]
    }
}

impl Graph {
    pub(super) fn with_capacity(nodes: usize) -> Self {
        let nodes = nodes.clamp(16, 4096);
        let mut graph = Self {
            nodes: Vec::with_capacity(2 * nodes),
            operands: Vec::with_capacity(4 * nodes),
            made: HashTable::with_capacity(nodes),
            loops: Vec::new(),
            hints: FxHashMap::default(),
            batch: 0,
            spare: Vec::new(),
        };
        let first = [0.0, 1.0].map(|number| graph.constant(number));
        debug_assert_eq!(first, [Value::ZERO, Value::ONE]);
        graph
    }

    /// Every node, in order.
    pub fn ids(&self) -> impl DoubleEndedIterator<Item = NodeId> + ExactSizeIterator + use<> {
        (0..self.nodes.len() as u32).map(NodeId)
    }

    /// What it has cost to make.
    pub(super) fn size(&self) -> usize {
        2 * self.nodes.len() + self.operands.len()
    }

    /// The operands of a node.
    pub fn operands(&self, node: NodeId) -> &[Value] {
        let Range { start, end } = self[node].operands;
        &self.operands[start as usize..end as usize]
    }

    /// The operands of the node that gives exactly this value, if it does `op`.
    pub fn made_by(&self, value: Value, op: Op) -> Option<&[Value]> {
        (!value.is_negated() && self[value.node()].op == op).then(|| self.operands(value.node()))
    }

    /// Those of a value.
    pub fn bounds(&self, value: Value) -> Bounds {
        let bounds = self[value.node()].bounds;
        if value.is_negated() { bounds.negated() } else { bounds }
    }

    /// The number that a value is, if it is known.
    pub fn number(&self, value: Value) -> Option<f64> {
        let Op::Number(bits) = self[value.node()].op else { return None };
        Some(if value.is_negated() { -f64::from_bits(bits) } else { f64::from_bits(bits) })
    }

    /// That of a value.
    pub fn dependence(&self, value: Value) -> Dependence {
        self[value.node()].dependence
    }

    /// What the author asked of the branches on a truth, if there are any.
    pub fn hint(&self, truth: NodeId) -> Option<Hint> {
        self.hints.get(&truth).copied()
    }

    /// For each node, how often the roots and the nodes that they need read it. A cell of a loop is needed
    /// with all that its loop's exits test.
    pub fn uses(&self, roots: impl IntoIterator<Item = Value>) -> Vec<u32> {
        self.uses_until(roots, |_| false)
    }

    /// The same, where the nodes that are leaves need nothing.
    pub(crate) fn uses_until(
        &self,
        roots: impl IntoIterator<Item = Value>,
        is_leaf: impl Fn(NodeId) -> bool,
    ) -> Vec<u32> {
        let (mut uses, mut pending) = (vec![0_u32; self.nodes.len()], Vec::from_iter(roots));
        while let Some(node) = pending.pop().map(Value::node) {
            uses[node.index()] += 1;
            if uses[node.index()] == 1 && !is_leaf(node) {
                pending.extend(self.operands(node));
                match self[node].op {
                    Op::During(id, cell) => pending.extend(self[id].feeds(cell)),
                    Op::After(id, cell) => pending.extend(self[id].decides(cell)),
                    _ => {}
                }
            }
        }
        uses
    }

    /// A known number.
    pub fn constant(&mut self, number: f64) -> Value {
        let op = Op::Number(number.abs().to_bits());
        self.leaf(op, Bounds::exactly(number.abs()), Dependence::Known, None).negated_if(number < 0.0)
    }

    pub(super) fn leaf(
        &mut self,
        op: Op,
        bounds: Bounds,
        dependence: Dependence,
        within: Option<LoopId>,
    ) -> Value {
        let (hash, batch) = (hash(op, &[]), self.batch);
        let found = self.made.find(hash, |&node| self[node].op == op).copied();
        found
            .unwrap_or_else(|| {
                self.push(hash, Node { op, operands: 0..0, bounds, dependence, within, batch })
            })
            .into()
    }

    /// A leaf that is asked for only once, and so is not looked for.
    pub(super) fn unshared(&mut self, op: Op, bounds: Bounds, dependence: Dependence) -> Value {
        self.nodes.push(Node { op, operands: 0..0, bounds, dependence, within: None, batch: self.batch });
        NodeId(self.nodes.len() as u32 - 1).into()
    }

    /// The value of an operation as it is given, or the number that it must be.
    pub(super) fn share(&mut self, op: Op, operands: &[Value]) -> Value {
        let hash = hash(op, operands);
        let mut is_negative = None;
        let found = self.made.find(hash, |&node| {
            is_negative =
                (self[node].op == op).then(|| relation(op, self.operands(node), operands)).flatten();
            is_negative.is_some()
        });
        if let Some(&node) = found {
            return Value::from(node).negated_if(is_negative == Some(true));
        }
        let mut spare = std::mem::take(&mut self.spare);
        spare.clear();
        spare.extend(operands.iter().map(|&value| self.bounds(value)));
        let (left, right) = operands.split_at(operands.len() / 2);
        let bounds = Bounds::of(op, &spare, left == right);
        self.spare = spare;
        if let Some(number) = bounds.number().filter(|_| op != Op::List) {
            return self.constant(number);
        }
        let least = if matches!(op, Op::Sample { .. }) { Dependence::Varying } else { Dependence::Known };
        let dependence = operands.iter().map(|&value| self.dependence(value)).fold(least, Ord::max);
        // The loops that are open have their numbers in the order in which they nest.
        let within = operands.iter().filter_map(|value| self[value.node()].within).max();
        let start = self.operands.len() as u32;
        self.operands.extend_from_slice(operands);
        let operands = start..self.operands.len() as u32;
        self.push(hash, Node { op, operands, bounds, dependence, within, batch: self.batch }).into()
    }

    fn push(&mut self, new_hash: u64, node: Node) -> NodeId {
        let id = NodeId(self.nodes.len() as u32);
        self.nodes.push(node);
        let Self { nodes, operands, made, .. } = self;
        made.insert_unique(new_hash, id, |other| {
            let Node { op, operands: Range { start, end }, .. } = nodes[other.index()];
            hash(op, &operands[start as usize..end as usize])
        });
        id
    }
}

/// The same for all the operations that [`relation`] relates.
fn hash(op: Op, operands: &[Value]) -> u64 {
    let mut hasher = FxBuildHasher.build_hasher();
    op.hash(&mut hasher);
    match *operands {
        [a, b] if op.commutes() => (a.node().min(b.node()), a.node().max(b.node())).hash(&mut hasher),
        _ => operands.iter().for_each(|value| value.hash(&mut hasher)),
    }
    hasher.finish()
}

/// If an operation gives the same for both lists of operands but for its sign, whether the signs differ.
fn relation(op: Op, one: &[Value], other: &[Value]) -> Option<bool> {
    let (&[a, b], &[c, d], true) = (one, other, op.commutes()) else {
        return (one == other).then_some(false);
    };
    [(c, d), (d, c)].into_iter().filter(|(c, d)| (a.node(), b.node()) == (c.node(), d.node())).find_map(
        |(c, d)| match (op, a != c, b != d) {
            (_, false, false) => Some(false),
            (Op::Add, true, true) => Some(true),
            (Op::Multiply, first, second) => Some(first != second),
            _ => None,
        },
    )
}

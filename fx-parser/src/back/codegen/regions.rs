//! Puts control flow back: which choices become branches, and in which block each operation runs.
//!
//! An operation goes as deep into branches as all its uses allow, and into no loop whose rounds leave it the same.

use rustc_hash::FxHashMap;

use super::{FlowControl, Style, Target};
use crate::ir::symbolic::{Graph, LoopId, NodeId, Op, Value};
use crate::ir::{Hint, Program, RegisterSet, ScalarKind, Space};

/// Under the 24 that branches may nest, with room for loops.
const MAX_DEPTH: usize = 20;
/// What a branch must pass over to be worth its own slots, in scalar operations: one on a computed value, and in a
/// pixel shader one on a `b` register.
const WORTH_A_BRANCH: usize = 48;
const WORTH_A_STATIC_BRANCH: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct RegionId(usize);

impl RegionId {
    pub const ROOT: Self = Self(0);
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Item {
    Node(NodeId),
    /// By its place among the layout's branches.
    Branch(usize),
    Loop(LoopId),
}

/// Selects on one truth, none of which needs another.
#[derive(Clone, Debug)]
pub(super) struct Branch {
    pub truth: Value,
    pub selects: Vec<NodeId>,
    /// Whether it tests a `b` register.
    pub is_static: bool,
    pub sides: [RegionId; 2],
}

#[derive(Debug)]
pub(super) struct Body {
    pub region: RegionId,
    /// The nodes that stand for the cells which are needed, in the loop and after it.
    pub during: Vec<(u32, NodeId)>,
    pub after: Vec<(u32, NodeId)>,
    pub has_gradient: bool,
}

#[derive(Debug, Default)]
struct Region {
    parent: Option<RegionId>,
    depth: usize,
    within: Option<LoopId>,
    /// Whether pixels can part ways at it, or at one around it.
    varies: bool,
    /// Each with the node at which it stands, in order.
    items: Vec<(NodeId, Item)>,
    /// With that of the regions inside it.
    cost: usize,
}

#[derive(Debug)]
pub(super) struct Layout {
    regions: Vec<Region>,
    pub branches: Vec<Branch>,
    pub bodies: FxHashMap<LoopId, Body>,
}

/// What is needed of a graph.
pub(super) struct Needed<'a> {
    pub graph: &'a Graph,
    pub roots: &'a [Value],
    pub uses: &'a [u32],
    /// The nodes that the shader does not compute.
    pub is_constant: &'a [bool],
}

impl Needed<'_> {
    fn computed(&self) -> impl DoubleEndedIterator<Item = NodeId> {
        self.graph.ids().filter(|id| self.uses[id.index()] > 0 && !self.is_constant[id.index()])
    }
}

impl Layout {
    pub fn new(needed: &Needed<'_>, program: &Program, target: Target, style: Style) -> Self {
        let candidates = if style.branches && target.loop_depth() > 0 {
            candidates(needed, program, target)
        } else {
            Vec::new()
        };
        let mut layout = Self::with(needed, candidates);
        let is_worth_it = |branch: &Branch| {
            let cost = branch.sides.map(|side| layout.regions[side.0].cost).into_iter().max().unwrap_or(0);
            match (needed.graph.hint(branch.truth.node()), style.flow) {
                _ if branch.sides[0] == RegionId::ROOT => false,
                _ if branch.is_static && is_in_bool_register(needed.graph, program, branch.truth) => true,
                (Some(Hint::Branch), _) => true,
                (None | Some(Hint::Flatten), _) | (_, FlowControl::Avoid) => false,
                (_, FlowControl::Prefer) => cost > 0,
                _ if branch.is_static => cost >= if target.is_vertex() { 1 } else { WORTH_A_STATIC_BRANCH },
                _ => cost >= WORTH_A_BRANCH,
            }
        };
        let chosen: Vec<_> = layout.branches.iter().filter(|branch| is_worth_it(branch)).cloned().collect();
        if chosen.len() < layout.branches.len() {
            layout = Self::with(needed, chosen);
        }
        layout
    }

    pub fn items(&self, region: RegionId) -> impl ExactSizeIterator<Item = (NodeId, Item)> {
        self.regions[region.0].items.iter().rev().copied()
    }

    /// Goes from the last node to the first, so that each is met after all that use it.
    fn with(needed: &Needed<'_>, branches: Vec<Branch>) -> Self {
        let graph = needed.graph;
        let root = Region { items: Vec::with_capacity(needed.uses.len()), ..Region::default() };
        let mut layout = Self { regions: vec![root], branches, bodies: bodies(needed) };
        let mut homes = vec![None; needed.uses.len()];
        let firsts: FxHashMap<_, _> =
            layout.branches.iter().enumerate().map(|(at, it)| (it.selects[0], at)).collect();
        let mut is_joined = vec![false; homes.len()];
        layout.branches.iter().flat_map(|it| &it.selects).for_each(|select| is_joined[select.index()] = true);
        layout.note_uses(&mut homes, needed.roots.iter().copied(), RegionId::ROOT);
        for id in needed.computed().rev() {
            match graph[id].op {
                Op::After(kept, _) if layout.bodies[&kept].after[0].1 == id => {
                    layout.add_loop(graph, &mut homes, kept)
                }
                Op::After(..) | Op::During(..) => {}
                _ if firsts.contains_key(&id) => layout.add_branch(graph, &mut homes, firsts[&id]),
                _ if is_joined[id.index()] => {}
                op => {
                    let region = layout.home(&homes, [id], graph[id].within, op.is_gradient());
                    layout.add(region, id, Item::Node(id), cost(graph, id));
                    layout.note_uses(&mut homes, graph.operands(id).iter().copied(), region);
                }
            }
        }
        for at in (1..layout.regions.len()).rev() {
            let Region { parent, cost, .. } = layout.regions[at];
            parent.into_iter().for_each(|parent| layout.regions[parent.0].cost += cost);
        }
        layout
    }

    fn add(&mut self, region: RegionId, at: NodeId, item: Item, cost: usize) {
        self.regions[region.0].items.push((at, item));
        self.regions[region.0].cost += cost;
    }

    fn open(&mut self, parent: RegionId, within: Option<LoopId>, varies: bool) -> RegionId {
        let outer = &self.regions[parent.0];
        let (depth, within, varies) = (outer.depth + 1, within.or(outer.within), varies || outer.varies);
        self.regions.push(Region { parent: Some(parent), depth, within, varies, ..Region::default() });
        RegionId(self.regions.len() - 1)
    }

    fn parent(&self, region: RegionId) -> RegionId {
        self.regions[region.0].parent.unwrap_or(RegionId::ROOT)
    }

    /// The innermost region that holds both.
    fn common(&self, mut a: RegionId, mut b: RegionId) -> RegionId {
        while a != b {
            let deeper = if self.regions[a.0].depth > self.regions[b.0].depth { &mut a } else { &mut b };
            *deeper = self.parent(*deeper);
        }
        a
    }

    fn note_uses(
        &self,
        homes: &mut [Option<RegionId>],
        values: impl IntoIterator<Item = Value>,
        region: RegionId,
    ) {
        for value in values {
            let home = &mut homes[value.node().index()];
            *home = Some(home.map_or(region, |other| self.common(region, other)));
        }
    }

    /// Where some nodes that stay together go. What takes a derivative must be where all pixels are.
    fn home(
        &self,
        homes: &[Option<RegionId>],
        nodes: impl IntoIterator<Item = NodeId>,
        within: Option<LoopId>,
        has_gradient: bool,
    ) -> RegionId {
        let used = nodes.into_iter().filter_map(|node| homes[node.index()]).reduce(|a, b| self.common(a, b));
        let mut region = used.unwrap_or(RegionId::ROOT);
        while region != RegionId::ROOT
            && (self.regions[region.0].within > within
                || has_gradient
                    && self.regions[region.0].varies
                    && self.regions[self.parent(region).0].within >= within)
        {
            region = self.parent(region);
        }
        region
    }

    fn add_branch(&mut self, graph: &Graph, homes: &mut [Option<RegionId>], at: usize) {
        let Branch { truth, selects, is_static, .. } = self.branches[at].clone();
        let within = selects.iter().filter_map(|&select| graph[select].within).max();
        let region = self.home(homes, selects.iter().copied(), within, false);
        let is_kept = self.regions[region.0].depth < MAX_DEPTH;
        let sides = [(); 2].map(|()| if is_kept { self.open(region, None, !is_static) } else { region });
        self.branches[at].sides = if is_kept { sides } else { [RegionId::ROOT; 2] };
        self.add(region, selects[0], Item::Branch(at), selects.len());
        self.note_uses(homes, [truth], region);
        for (side, operand) in sides.into_iter().zip(1..) {
            self.note_uses(homes, selects.iter().map(|&select| graph.operands(select)[operand]), side);
        }
    }

    fn add_loop(&mut self, graph: &Graph, homes: &mut [Option<RegionId>], id: LoopId) {
        let (kept, body) = (&graph[id], &self.bodies[&id]);
        let outer = self.home(homes, body.after.iter().map(|it| it.1), kept.within, body.has_gradient);
        let (first, region) = (body.after[0].1, self.open(outer, Some(id), false));
        self.add(outer, first, Item::Loop(id), WORTH_A_BRANCH);
        let body = &self.bodies[&id];
        for &(cell, _) in body.during.iter().chain(&body.after) {
            let [start, next] = kept.feeds(cell);
            self.note_uses(homes, [start], outer);
            self.note_uses(homes, [next], region);
        }
        for exit in &kept.exits {
            self.note_uses(
                homes,
                body.after.iter().map(|it| exit.values[it.0 as usize]).chain([exit.when]),
                region,
            );
        }
        self.bodies.entry(id).and_modify(|body| body.region = region);
    }
}

fn bodies(needed: &Needed<'_>) -> FxHashMap<LoopId, Body> {
    let (graph, mut bodies) = (needed.graph, FxHashMap::default());
    let new = || Body { region: RegionId::ROOT, during: Vec::new(), after: Vec::new(), has_gradient: false };
    for id in needed.computed() {
        match graph[id].op {
            Op::During(kept, cell) => bodies.entry(kept).or_insert_with(new).during.push((cell, id)),
            Op::After(kept, cell) => bodies.entry(kept).or_insert_with(new).after.push((cell, id)),
            op if op.is_gradient() => {
                for kept in std::iter::successors(graph[id].within, |&kept| graph[kept].within) {
                    bodies.entry(kept).or_insert_with(new).has_gradient = true;
                }
            }
            _ => {}
        }
    }
    bodies
}

fn cost(graph: &Graph, id: NodeId) -> usize {
    match graph[id].op {
        Op::Variable { .. } | Op::Channel(_) | Op::List | Op::Not | Op::NonZero | Op::Whole => 0,
        Op::Sample { .. } | Op::Sin | Op::Cos | Op::Asin | Op::Acos | Op::Atan2 => 12,
        Op::Pow => 6,
        Op::Divide | Op::Sqrt | Op::Rsqrt | Op::Exp2 | Op::Log2 | Op::Dot => 3,
        _ => 1,
    }
}

/// Whether a value is a bool parameter that the author has put in a `b` register.
pub(super) fn is_in_bool_register(graph: &Graph, program: &Program, value: Value) -> bool {
    let Op::Variable { variable, .. } = graph[value.node()].op else { return false };
    matches!(program.module.variables[variable].space, Space::Uniform { registers, .. } if registers.set == RegisterSet::Bool)
}

/// The branches that the target could take.
fn candidates(needed: &Needed<'_>, program: &Program, target: Target) -> Vec<Branch> {
    let graph = needed.graph;
    let (mut branches, mut latest) = (Vec::<Branch>::new(), FxHashMap::<Value, usize>::default());
    for id in needed.computed().filter(|&id| graph[id].op == Op::Select) {
        let (truth, sides) = (graph.operands(id)[0], &graph.operands(id)[1..]);
        let is_static = match graph[truth.node()].op {
            Op::Variable { variable, .. } => {
                let held = &program.module.variables[variable];
                let is_bool = held.ty.innermost().numeric().is_some_and(|ty| ty.kind() == ScalarKind::Bool);
                is_bool && matches!(held.space, Space::Uniform { .. })
            }
            _ => false,
        };
        let is_asked = graph.hint(truth.node()).is_some() || is_in_bool_register(graph, program, truth);
        if !is_asked || !is_static && !target.has_dynamic_flow() {
            continue;
        }
        let joins = |first: NodeId| {
            sides.iter().all(|side| side.node() < first || needed.is_constant[side.node().index()])
                && graph[first].within == graph[id].within
        };
        match latest.get(&truth).filter(|&&at| joins(branches[at].selects[0])) {
            Some(&at) => branches[at].selects.push(id),
            None => {
                latest.insert(truth, branches.len());
                branches.push(Branch { truth, selects: vec![id], is_static, sides: [RegionId::ROOT; 2] });
            }
        }
    }
    branches
}

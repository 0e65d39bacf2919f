//! Joins scalar nodes into steps, each of which is one instruction if its operands lie well.

use rustc_hash::FxHashMap;

use super::combine::count_uses;
use super::flatten::Flat;
use super::graph::{External, Lookup, Node, Op, Origin, Slot, Value};

/// How many steps back a node looks for one that it can join.
const LOOK_BACK: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Place {
    Slot(Slot),
    /// By its position among the program's outputs.
    Output {
        output: usize,
        lane: u8,
    },
}

impl Place {
    pub fn slot(self) -> Option<Slot> {
        match self {
            Self::Slot(slot) => Some(slot),
            Self::Output { .. } => None,
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Step {
    pub op: Op,
    pub saturate: bool,
    pub results: Vec<Place>,
    /// For a componentwise operation each has one value for each result; otherwise each is a
    /// vector that must lie in one register.
    pub operands: Vec<Vec<Value>>,
}

impl Step {
    pub fn new(op: Op, results: Vec<Place>, operands: Vec<Vec<Value>>) -> Self {
        Self { op, saturate: false, results, operands }
    }

    /// The slots that must be computed first.
    pub fn needs(&self) -> impl Iterator<Item = Slot> {
        self.operands.iter().flatten().filter_map(|value| value.needs())
    }

    pub fn slots(&self) -> impl Iterator<Item = Slot> {
        self.results.iter().filter_map(|place| place.slot())
    }
}

/// Steps in the order written. Those with no place of their own are listed by what they go with.
#[derive(Debug, Default)]
pub(super) struct Packed {
    pub steps: Vec<Step>,
    /// The step that computes each node; a loop's variables have none.
    pub producers: FxHashMap<usize, usize>,
    /// For a `Repeat` or an `EndRepeat`, the moves into the loop's variables that come just before.
    pub moves: FxHashMap<usize, Vec<Step>>,
}

/// What the values of an operand must have in common to be read together.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Class {
    Temporary,
    Literal,
    External(External),
}

pub(super) fn class(value: Value) -> (Class, bool, bool) {
    let class = match value.origin {
        Origin::Slot(_) => Class::Temporary,
        Origin::Literal(_) => Class::Literal,
        Origin::External(register, _) => Class::External(register),
    };
    (class, value.abs, value.negate)
}

pub(super) fn pack(flat: &Flat) -> Packed {
    let (nodes, uses) = (&flat.graph.nodes, count_uses(flat));
    let mut live: Vec<usize> = (0..nodes.len()).filter(|&node| uses[node] > 0).collect();
    live.sort_by_key(|&node| nodes[node].moment);
    let mut packer = Packer { flat, packed: Packed::default(), region_start: 0, loops: Vec::new() };
    for together in live.chunk_by(|&a, &b| nodes[a].moment == nodes[b].moment) {
        packer.moment(together);
    }
    (0..flat.outputs.len()).for_each(|output| packer.output(output, &uses));
    packer.packed
}

struct Packer<'a> {
    flat: &'a Flat,
    packed: Packed,
    /// No step joins one from before a loop began or ended.
    region_start: usize,
    /// The `Repeat` of each open loop, and the moves for its end.
    loops: Vec<(usize, Vec<Step>)>,
}

impl Packer<'_> {
    fn moment(&mut self, together: &[usize]) {
        let nodes = &self.flat.graph.nodes;
        let (carried, others): (Vec<usize>, Vec<usize>) =
            together.iter().partition(|&&node| nodes[node].op == Op::Carried);
        if let Some((repeat, at_end)) = self.loops.last_mut().filter(|_| !carried.is_empty()) {
            let moves = |operand: usize| {
                let values = carried.iter().map(|&node| nodes[node].operands[operand]).collect();
                Step::new(
                    Op::Mov,
                    carried.iter().map(|&node| Place::Slot(Slot::first(node))).collect(),
                    vec![values],
                )
            };
            self.packed.moves.entry(*repeat).or_default().push(moves(0));
            at_end.push(moves(1));
        }
        let mut steps: Vec<Step> = Vec::new();
        for step in others.into_iter().map(|node| single(node, &nodes[node])) {
            if !steps.iter_mut().any(|earlier| absorb(earlier, &step, |_, _| true)) {
                steps.push(step);
            }
        }
        steps.into_iter().for_each(|step| self.add(step));
    }

    fn add(&mut self, step: Step) {
        let Packed { steps, producers, moves } = &mut self.packed;
        let producer = |slot: Slot| producers.get(&slot.node).copied();
        let ready = step.needs().filter_map(producer).map(|at| at + 1).fold(self.region_start, usize::max);
        // Unrelated values gain nothing from one instruction: they would first need a register together.
        let related = |a: Value, b: Value| a.slot().map(producer) == b.slot().map(producer);
        let mut candidates = ready.max(steps.len().saturating_sub(LOOK_BACK))..steps.len();
        let at = candidates.find(|&at| absorb(&mut steps[at], &step, related)).unwrap_or(steps.len());
        producers.extend(step.slots().map(|slot| (slot.node, at)));
        match step.op {
            Op::Repeat => self.loops.push((at, Vec::new())),
            Op::EndRepeat => moves.extend(self.loops.pop().map(|(_, at_end)| (at, at_end))),
            _ => {}
        }
        if matches!(step.op, Op::Repeat | Op::EndRepeat) {
            self.region_start = at + 1;
        }
        if at == steps.len() {
            steps.push(step);
        }
    }

    /// Has steps whose results nothing else reads write the output themselves, and moves the rest.
    fn output(&mut self, output: usize, uses: &[u32]) {
        let (_, values) = self.flat.outputs[output];
        let target = self.flat.graph.target;
        let width = if self.flat.is_scalar_output(output) { 1 } else { 4 };
        let mut lanes: Vec<(u8, Value)> =
            (0..width).zip(values).filter_map(|(lane, value)| Some((lane, value?))).collect();
        let writes_directly = target.is_vertex() || target.is_model_3();
        for (_, value) in lanes.clone().into_iter().filter(|_| writes_directly) {
            let Some(&at) = value.plain_slot().and_then(|slot| self.packed.producers.get(&slot.node)) else {
                continue;
            };
            let step = &mut self.packed.steps[at];
            let lane_of = |place: &Place| {
                let slot = place.slot().filter(|slot| uses[slot.node] == 1)?;
                lanes.iter().find(|(_, value)| *value == slot.into()).map(|&(lane, _)| lane)
            };
            if let Some(taken) = step
                .results
                .iter()
                .map(lane_of)
                .collect::<Option<Vec<u8>>>()
                .filter(|_| step.op.writes_freely())
            {
                step.results = taken.iter().map(|&lane| Place::Output { output, lane }).collect();
                lanes.retain(|(lane, _)| !taken.contains(lane));
            }
        }
        if !lanes.is_empty() {
            let (results, values) =
                lanes.into_iter().map(|(lane, value)| (Place::Output { output, lane }, value)).unzip();
            self.packed.steps.push(Step::new(Op::Mov, results, vec![values]));
        }
    }
}

fn single(id: usize, node: &Node) -> Step {
    let values = &node.operands;
    let width = match node.op {
        Op::Dot => values.len() / 2,
        Op::Sample { lookup: Lookup::Gradient, .. } => values.len() / 3,
        Op::Nrm | Op::Sample { .. } => values.len(),
        _ => 1,
    };
    let mut operands: Vec<Vec<Value>> = values.chunks(width).map(<[Value]>::to_vec).collect();
    match node.op {
        Op::Kill => operands[0] = vec![values[0]; 4],
        // `dp2add` has something to add, and `break_ne` something to compare with.
        Op::Dot if width == 2 => operands.push(vec![Value::ZERO]),
        Op::Break | Op::EndRepeat => operands.push(vec![Value::ZERO]),
        _ => {}
    }
    let results = (0..node.op.results()).map(|result| Place::Slot(Slot { node: id, result })).collect();
    Step { op: node.op, saturate: node.saturate, results, operands }
}

/// Adds the components of `other` to `step`, if one instruction could do both.
fn absorb(step: &mut Step, other: &Step, related: impl Fn(Value, Value) -> bool) -> bool {
    let is_alike = (step.op, step.saturate) == (other.op, other.saturate) && step.op.is_componentwise();
    if !is_alike || step.results.len() + other.results.len() > 4 {
        return false;
    }
    let mut orders = vec![other.operands.clone()];
    if matches!(step.op, Op::Add | Op::Mul | Op::Mad | Op::Min | Op::Max) {
        orders.push_mut(other.operands.clone()).swap(0, 1);
    }
    // Where both orders would do, the one that repeats a value is right: `v * s` in each component.
    let repeats =
        |order: &Vec<Vec<Value>>| step.operands.iter().zip(order).filter(|(a, b)| a[0] == b[0]).count();
    let fits = |order: &Vec<Vec<Value>>| {
        step.operands.iter().zip(order).all(|(a, b)| class(a[0]) == class(b[0]) && related(a[0], b[0]))
    };
    let Some(order) = orders.into_iter().rev().filter(fits).max_by_key(repeats) else { return false };
    step.operands.iter_mut().zip(order).for_each(|(ours, theirs)| ours.extend(theirs));
    step.results.extend(&other.results);
    true
}

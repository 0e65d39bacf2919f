//! Joins scalar nodes into steps: those that one vector operation made, those that one operand reads together,
//! and then any that are alike.

use super::combine::count_uses;
use super::graph::{Graph, Node, Op};
use super::ports::Class;
use super::select::Flat;
use super::step::{Lanes, Place, Sink, Step};
use super::value::{Slot, Value};
use crate::ir::symbolic::Lookup;

/// How many steps back one looks for another that it can join.
const LOOK_BACK: usize = 24;

/// Steps, each after those that it needs.
#[derive(Debug, Default)]
pub(super) struct Packed {
    /// Each with its block. One that has joined another is left with no results and no operands.
    pub steps: Vec<(u32, Step)>,
    /// The step that computes each node; a cell has none.
    producers: Vec<Option<usize>>,
}

impl Packed {
    pub fn producer(&self, slot: Slot) -> Option<usize> {
        self.producers[slot.node()]
    }
}

pub(super) fn pack(flat: &Flat) -> Packed {
    let (graph, uses) = (&flat.graph, count_uses(flat));
    let nodes = &graph.nodes;
    let mut live: Vec<usize> =
        (0..nodes.len()).filter(|&node| uses[node] > 0 && nodes[node].op != Op::Cell).collect();
    live.sort_by_key(|&node| nodes[node].moment);
    let mut read = vec![0_u8; nodes.len()];
    let operands = live
        .iter()
        .flat_map(|&node| &nodes[node].operands)
        .chain(flat.outputs.iter().flat_map(|it| it.1.iter().flatten()));
    operands.filter_map(|value| value.needs()).for_each(|slot| read[slot.node()] |= 1 << slot.result());

    let mut packer = Packer {
        graph,
        packed: Packed {
            steps: Vec::with_capacity(live.len() + flat.outputs.len()),
            producers: vec![None; nodes.len()],
        },
        first_readers: Vec::new(),
    };
    for together in live.chunk_by(|&a, &b| nodes[a].moment == nodes[b].moment) {
        let start = packer.packed.steps.len();
        together.iter().for_each(|&node| {
            packer.add(single(node, &nodes[node], read[node]), nodes[node].moment.block, start)
        });
    }
    for (output, (_, values)) in flat.outputs.iter().enumerate() {
        let width = if flat.is_scalar_output(output) { 1 } else { 4 };
        let lanes = (0..width)
            .zip(values)
            .filter_map(|(lane, value)| Some((Place::Register(Sink::Output(output as u8), lane), (*value)?)));
        let step = Step::moving(lanes);
        packer.packed.steps.extend((!step.results.is_empty()).then_some((graph.now.block, step)));
    }
    packer.note_readers();
    packer.join_what_is_read_together();
    packer.join_alike();
    packer.write_outputs_directly(&uses);
    packer.packed
}

/// `read` has a bit for each of the node's results that something reads.
fn single(id: usize, node: &Node, read: u8) -> Step {
    let values = &node.operands;
    let (width, results) = match node.op {
        Op::Assign(cell) => return Step::moving([(Place::Slot(cell), values[0])]),
        Op::Dot => (values.len() / 2, 1),
        Op::Dp2Add => (2, 1),
        Op::Sample { lookup: Lookup::Gradient, .. } => (values.len() / 3, 0b1111),
        Op::Sample { .. } => (values.len(), 0b1111),
        Op::Nrm => (3, read),
        Op::Lit => (4, read),
        Op::Kill => (4, 0),
        _ => (1, read),
    };
    let results = (0..4)
        .filter(|result| results >> result & 1 == 1)
        .map(|result| Place::Slot(Slot::new(id, result)))
        .collect();
    let operands = values.chunks(width).map(|values| values.iter().copied().collect()).collect();
    Step { op: node.op, saturate: node.saturate, results, operands }
}

struct Packer<'a> {
    graph: &'a Graph,
    packed: Packed,
    /// For each step, no later than the first that reads it.
    first_readers: Vec<usize>,
}

impl Packer<'_> {
    /// Adds a step, or its components to one of those from `start` on.
    fn add(&mut self, step: Step, block: u32, start: usize) {
        let steps = &self.packed.steps;
        let is_own = step.slots().all(|slot| self.graph.nodes[slot.node()].op != Op::Cell);
        let mut candidates =
            (start.max(steps.len().saturating_sub(LOOK_BACK))..steps.len()).filter(|_| is_own);
        let joined = candidates.find_map(|at| Some((at, self.joined(&steps[at].1, &step, false)?)));
        let at = joined.as_ref().map_or(steps.len(), |it| it.0);
        step.slots().filter(|_| is_own).for_each(|slot| self.packed.producers[slot.node()] = Some(at));
        match joined {
            Some((at, both)) => self.packed.steps[at].1 = both,
            None => self.packed.steps.push((block, step)),
        }
    }

    /// One step that does what two do, if one instruction could. With `related`, the two must read what the same
    /// steps made: other values would first need a register together.
    fn joined(&self, step: &Step, other: &Step, related: bool) -> Option<Step> {
        let is_alike = (step.op, step.saturate) == (other.op, other.saturate) && !step.results.is_empty();
        (is_alike && step.results.len() + other.results.len() <= 4).then_some(())?;
        let with = |other: &Step| {
            let mut both = step.clone();
            both.absorb(other);
            both
        };
        if !step.op.is_componentwise() {
            return (step.op.is_scalar() && step.operands == other.operands).then(|| with(other));
        }
        let producer = |value: &Value| value.slot().map(|slot| self.packed.producer(slot));
        // Where both orders would do, the right one repeats a value, as `v * s` does in each component.
        let score = |other: &Step| {
            let pairs = step.operands.iter().zip(&other.operands);
            pairs
                .map(|(ours, theirs)| {
                    let class = self.graph.class(&Lanes::from_iter(ours.iter().chain(theirs).copied()))?;
                    let is_related = producer(&ours[0]) == producer(&theirs[0]);
                    let keeps_class = class != Class::Pool
                        || self.graph.class(ours) == Some(Class::Pool)
                            && self.graph.class(theirs) == Some(Class::Pool);
                    (!related || is_related && keeps_class).then(|| {
                        u32::from(ours[0] == theirs[0]) + u32::from(is_related) + u32::from(keeps_class)
                    })
                })
                .sum::<Option<u32>>()
        };
        let commuted = other.commuted();
        let orders = commuted.iter().chain([other]);
        orders.filter_map(|other| Some((score(other)?, other))).max_by_key(|it| it.0).map(|it| with(it.1))
    }

    fn note_readers(&mut self) {
        self.first_readers = vec![usize::MAX; self.packed.steps.len()];
        for (at, (_, step)) in self.packed.steps.iter().enumerate().rev() {
            step.needs()
                .filter_map(|slot| self.packed.producer(slot))
                .for_each(|made| self.first_readers[made] = at);
        }
    }

    /// Makes one step of two, at the place of either, if neither is in the other's way.
    fn join(&mut self, first: usize, second: usize, related: bool) -> bool {
        let ((block, earlier), (other_block, later)) =
            (&self.packed.steps[first], &self.packed.steps[second]);
        let is_own = |step: &Step| {
            step.slots().count() == step.results.len()
                && step.slots().all(|slot| self.packed.producer(slot).is_some())
        };
        if block != other_block || earlier.op != later.op || !is_own(earlier) || !is_own(later) {
            return false;
        }
        let can_rise = later.needs().all(|slot| self.packed.producer(slot).is_none_or(|made| made < first));
        let (at, emptied) = if can_rise { (first, second) } else { (second, first) };
        let both = (can_rise || self.first_readers[first] > second)
            .then(|| self.joined(earlier, later, related))
            .flatten();
        let Some(both) = both else { return false };
        both.slots().for_each(|slot| self.packed.producers[slot.node()] = Some(at));
        for made in both.needs().filter_map(|slot| self.packed.producer(slot)) {
            self.first_readers[made] = self.first_readers[made].min(at);
        }
        self.first_readers[at] = self.first_readers[first].min(self.first_readers[second]);
        self.packed.steps[at].1 = both;
        let emptied = &mut self.packed.steps[emptied].1;
        (emptied.results, emptied.operands) = Default::default();
        true
    }

    /// From the last step back, so that what is joined has its own operands joined in turn.
    fn join_what_is_read_together(&mut self) {
        for at in (0..self.packed.steps.len()).rev() {
            for values in self.packed.steps[at].1.operands.clone() {
                for (one, other) in (0..values.len()).flat_map(|one| (0..one).map(move |other| (one, other)))
                {
                    let [a, b] =
                        [values[one], values[other]].map(|value| self.packed.producer(value.slot()?));
                    if let Some((a, b)) = a.zip(b).filter(|(a, b)| a != b) {
                        self.join(a.min(b), a.max(b), false);
                    }
                }
            }
        }
    }

    fn join_alike(&mut self) {
        let steps = &self.packed.steps;
        // With few swizzles, a value that is read as a part of a vector must have the component of that part.
        let mut is_bound = vec![false; steps.len()];
        for (at, (_, step)) in steps.iter().enumerate().filter(|_| !self.graph.target.has_any_swizzle()) {
            is_bound[at] |= step.results.len() > 1;
            let vectors =
                step.operands.iter().filter(|values| values.iter().any(|value| *value != values[0]));
            vectors
                .flatten()
                .filter_map(|value| self.packed.producer(value.slot()?))
                .for_each(|made| is_bound[made] = true);
        }
        for second in (0..steps.len()).filter(|&at| !is_bound[at]) {
            let step = &self.packed.steps[second].1;
            if step.op.is_componentwise() && (1..4).contains(&step.results.len()) {
                let (op, room) = (step.op, 4 - step.results.len());
                _ = (second.saturating_sub(LOOK_BACK)..second).any(|first| {
                    let earlier = &self.packed.steps[first].1;
                    earlier.op == op
                        && (1..=room).contains(&earlier.results.len())
                        && !is_bound[first]
                        && self.join(first, second, true)
                });
            }
        }
    }

    /// Has steps whose results only one output reads write it themselves.
    fn write_outputs_directly(&mut self, uses: &[u32]) {
        let target = self.graph.target;
        // Before model 3 a pixel shader writes each output with one plain `mov`.
        let moves = (0..self.packed.steps.len()).filter(|_| target.is_vertex() || target.is_model_3());
        for at in moves.filter(|&at| self.packed.steps[at].1.writes_output()).collect::<Vec<_>>() {
            let moving = &self.packed.steps[at].1;
            let mut left: Lanes<_> =
                moving.results.iter().copied().zip(moving.operands[0].iter().copied()).collect();
            for made in left
                .clone()
                .into_iter()
                .filter_map(|(_, value)| self.packed.producers[value.plain_slot()?.node()])
            {
                let step = &mut self.packed.steps[made].1;
                let is_read = matches!(step.op, Op::Sample { .. }) && target.is_pixel();
                let place_of = |place: &Place| {
                    let slot =
                        place.slot().filter(|slot| uses[slot.node()] == if is_read { 4 } else { 1 })?;
                    let (place, _) = left.iter().find(|(_, value)| *value == slot.into())?;
                    place
                        .register()
                        .is_some_and(|(_, lane)| !is_read || lane == slot.result())
                        .then_some(*place)
                };
                if let Some(places) = step
                    .results
                    .iter()
                    .map(place_of)
                    .collect::<Option<Lanes<_>>>()
                    .filter(|_| is_read || step.op.writes_freely())
                {
                    left.retain(|(place, _)| !places.contains(place));
                    step.results = places;
                }
            }
            self.packed.steps[at].1 = Step::moving(left);
        }
    }
}

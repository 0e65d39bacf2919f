//! Makes every operand readable: bundles the slots that one instruction reads or writes together,
//! and copies what cannot be bundled or would need a second read port.

use arrayvec::ArrayVec;
use rustc_hash::FxHashMap;

use super::Target;
use super::graph::{Graph, Op};
use super::place::{Bundles, Member};
use super::ports::Class;
use super::select::{Flat, Input};
use super::step::{Lanes, Place, Step};
use super::value::{Origin, Slot, Source, Value};
use crate::ir::Usage;

/// Each step has this many instants: its copies write at 1, it reads at 2, and it writes at 3.
const INSTANTS: usize = 4;

/// For how many steps the copy of a constant is kept to be read again.
const KEPT_STEPS: usize = 8;

fn reads_at(step: usize) -> usize {
    step * INSTANTS + 2
}

/// What an instruction asks of a vector operand.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Demand {
    /// No swizzle: the first value in x, and so on.
    in_order: bool,
    /// No modifier, and not in a constant register.
    plain: bool,
    temporary: bool,
}

struct Gatherer<'a> {
    flat: &'a Flat,
    graph: &'a Graph,
    target: Target,
    bundles: Bundles,
    next_node: usize,
    /// Copies that can be read again. None outlives a branch or a loop's start or end.
    copies: FxHashMap<(Lanes<Value>, bool), Lanes<Slot>>,
    /// To go before the present step.
    inserted: Vec<Step>,
    now: usize,
}

/// Adds copies to the steps, and gives the bundles of all their slots.
pub(super) fn gather(steps: &mut Vec<Step>, flat: &Flat) -> Bundles {
    let (target, next_node) = (flat.graph.target, flat.graph.nodes.len());
    let (copies, inserted) = (FxHashMap::default(), Vec::new());
    let mut gatherer = Gatherer {
        flat,
        graph: &flat.graph,
        target,
        bundles: lives(steps, next_node),
        next_node,
        copies,
        inserted,
        now: 0,
    };
    steps.iter().for_each(|step| gatherer.bundle_results(step));
    let mut all = Vec::with_capacity(steps.len() + steps.len() / 2);
    for (at, step) in steps.iter_mut().enumerate() {
        gatherer.now = reads_at(at);
        gatherer.step(step);
        all.append(&mut gatherer.inserted);
        all.push(step.clone());
    }
    // Backwards, so that the components which readers want reach the writers.
    all.iter()
        .rev()
        .filter(|step| step.op.is_componentwise())
        .for_each(|step| gatherer.bundle_components(step));
    *steps = all;
    gatherer.bundles
}

fn lives(steps: &[Step], nodes: usize) -> Bundles {
    let mut bundles = Bundles::with_room(nodes + steps.len(), 3 * steps.len());
    // The start of each open loop, and the slots from before it that it touches.
    let mut loops: Vec<(usize, Vec<Slot>)> = Vec::new();
    for (at, step) in steps.iter().enumerate() {
        let now = reads_at(at);
        step.needs().for_each(|slot| bundles.cover(slot, now..now));
        step.slots().for_each(|slot| bundles.cover(slot, now + 1..now + 2));
        for slot in step.needs().chain(step.slots()) {
            if let Some((_, outer)) = loops.iter_mut().find(|(start, _)| bundles.span(slot).start < *start) {
                outer.push(slot);
            }
        }
        match step.op {
            Op::Repeat(_) => loops.push((now, Vec::new())),
            Op::EndRepeat => {
                loops.pop().into_iter().flat_map(|it| it.1).for_each(|slot| bundles.cover(slot, now..now))
            }
            _ => {}
        }
    }
    bundles
}

impl Gatherer<'_> {
    fn bundle_results(&mut self, step: &Step) {
        let has_own_order = !step.op.is_componentwise() && !step.op.is_scalar();
        let mut members: Lanes<Member> =
            step.slots().map(|slot| (slot, has_own_order.then_some(slot.result()))).collect();
        let Some(&(first, _)) = members.first() else { return };
        if step.op == Op::SinCos && !self.target.is_model_3() {
            // Before model 3 it destroys x, y and z.
            let written = self.bundles.span(first).start;
            members = (0..3).map(|lane| (Slot::new(first.node(), lane), Some(lane))).collect();
            members.iter().for_each(|&(slot, _)| self.bundles.cover(slot, written..written + 1));
        }
        self.bundles.unite(&members);
        let apart = match step.op {
            Op::SinCos if self.target.is_model_3() => &[],
            Op::Nrm | Op::SinCos => &step.operands[0][..],
            Op::Pow => &step.operands[1],
            _ => &[],
        };
        for source in apart.iter().filter_map(|value| value.slot()) {
            members.iter().for_each(|&(slot, _)| self.bundles.keep_apart(slot, source));
        }
    }

    fn step(&mut self, step: &mut Step) {
        let is_model_2 = !self.target.is_model_3();
        let loose = Demand { in_order: false, plain: false, temporary: false };
        let demand = match step.op {
            Op::Kill => Some(Demand { in_order: true, plain: true, temporary: true }),
            Op::Sample { .. } => Some(Demand { in_order: is_model_2, plain: true, ..loose }),
            // Before model 3 a pixel shader writes each output with one plain `mov`.
            Op::Mov if step.writes_output() && is_model_2 && self.target.is_pixel() => {
                let is_plain_constant = self.graph.class(&step.operands[0]).is_some_and(Class::is_constant);
                Some(Demand { in_order: step.results.len() > 1, plain: true, temporary: !is_plain_constant })
            }
            Op::Dot | Op::Dp2Add | Op::Nrm | Op::Lit => Some(loose),
            _ => None,
        };
        let takes_constants = step.op == Op::Mov;
        for operand in &mut step.operands {
            demand.into_iter().for_each(|demand| self.vector(operand, demand, takes_constants));
        }
        self.free_ports(step);
        // A copy may have become the source that the result must stay apart from.
        if !step.op.is_componentwise() {
            self.bundle_results(step);
        }
        if step.op.is_flow() {
            self.copies.clear();
        }
    }

    /// Brings the values of an operand into one register.
    fn vector(&mut self, operand: &mut Lanes<Value>, demand: Demand, takes_constants: bool) {
        let is_plain = !operand[0].is_abs() && !operand[0].is_negated();
        let is_repeated = operand.iter().all(|&value| value == operand[0]);
        let in_order = demand.in_order || !self.target.has_any_swizzle() && !is_repeated;
        let is_readable = match self.graph.class(operand) {
            None => false,
            // One number in every component is read through a swizzle.
            Some(Class::Pool) => !demand.plain || takes_constants && !is_repeated,
            Some(_) if demand.plain && !is_plain => false,
            Some(Class::Slot) => {
                self.bundles.unite(&members(operand.iter().filter_map(|value| value.slot()), in_order))
            }
            Some(Class::Register(source)) => {
                let may_be_read =
                    !demand.temporary && (!demand.plain || takes_constants || self.is_coordinate(source));
                may_be_read && self.is_swizzled_well(operand, demand.in_order)
                    || !demand.plain && self.graph.can_pool(operand)
            }
        };
        if !is_readable {
            self.copy(operand, in_order, true);
        }
    }

    fn is_coordinate(&self, source: Source) -> bool {
        let Source::Input(input) = source else { return false };
        matches!(self.flat.inputs[usize::from(input)], Input::Varying { semantic, .. } if self.target.is_model_3() || semantic.usage == Usage::TexCoord)
    }

    fn is_swizzled_well(&self, operand: &[Value], in_order: bool) -> bool {
        let mut reads = (0..).zip(operand.iter().map(|value| value.component()));
        if in_order {
            reads.all(|(lane, component)| lane == component)
        } else {
            self.target.swizzle(reads).is_some()
        }
    }

    /// An instruction reads one input register, and one constant register: a parameter's or a pool's.
    fn free_ports(&mut self, step: &mut Step) {
        if step.op == Op::Mov || step.operands.iter().flatten().all(|value| value.slot().is_some()) {
            return;
        }
        let (mut input, mut constants, mut copied) = (None, Lanes::<usize>::new(), Lanes::<usize>::new());
        // The widest keep their ports, since a lone number is the cheapest to copy.
        let mut order: Lanes<usize> = (0..step.operands.len()).collect();
        order.sort_by_key(|&at| std::cmp::Reverse(distinct(&step.operands[at])));
        for at in order {
            let fits = match self.graph.class(&step.operands[at]) {
                Some(Class::Slot) => true,
                Some(Class::Register(source @ Source::Input(_))) => *input.get_or_insert(source) == source,
                Some(_) => {
                    constants.push(at);
                    self.share_a_port(step, &constants) || constants.pop().is_none()
                }
                None => step.operands[at].iter().all(|value| value.slot().is_some()),
            };
            copied.extend((!fits).then_some(at));
        }
        for at in copied {
            let operand = &mut step.operands[at];
            if distinct(operand) == 1 {
                let mut one: Lanes<_> = [operand[0]].into_iter().collect();
                self.copy(&mut one, false, false);
                operand.fill(one[0]);
            } else {
                self.copy(operand, !step.op.is_componentwise() && !self.target.has_any_swizzle(), false);
            }
        }
    }

    fn share_a_port(&self, step: &Step, operands: &[usize]) -> bool {
        let most = if self.target.is_model_3() {
            3
        } else if step.op == Op::SinCos {
            0
        } else {
            2
        };
        let lists = || operands.iter().map(|&at| &step.operands[at]);
        let source = |values: &Lanes<Value>| match self.graph.class(values) {
            Some(Class::Register(source))
                if step.op.is_componentwise() || self.is_swizzled_well(values, false) =>
            {
                Some(source)
            }
            _ => None,
        };
        let first = source(&step.operands[operands[0]]);
        // With no free swizzle, a vector needs a component for each lane.
        let rigid: Lanes<_> =
            lists().filter(|values| !self.target.has_any_swizzle() && distinct(values) > 1).collect();
        let all: ArrayVec<Value, 12> = lists().flatten().copied().collect();
        let repeats = rigid.first().map_or(0, |values| values.len() - distinct(values));
        let fits_pool = self.graph.can_pool(&all)
            && distinct(&all) + repeats <= 4
            && rigid.iter().all(|values| *values == rigid[0]);
        operands.len() <= most
            && (first.is_some() && lists().all(|values| source(values) == first) || fits_pool)
    }

    /// Replaces an operand with slots of one bundle. Those of its own that fit stay where they are.
    fn copy(&mut self, operand: &mut Lanes<Value>, in_order: bool, is_worth_keeping: bool) {
        let key = (operand.clone(), in_order);
        if let Some(slots) = self.copies.get(&key).cloned()
            && (is_worth_keeping || self.bundles.span(slots[0]).end + KEPT_STEPS * INSTANTS >= self.now)
            && self.bundles.prolong(&slots, self.now)
        {
            *operand = slots.into_iter().map(Value::from).collect();
            return;
        }
        let mut slots: Lanes<Slot> =
            (0..operand.len() as u8).map(|lane| Slot::new(self.next_node, lane)).collect();
        self.next_node += 1;
        slots.iter().for_each(|&slot| self.bundles.cover(slot, self.now - 1..self.now));
        let mut moves = Lanes::new();
        for (at, &value) in operand.iter().enumerate() {
            let fresh = slots[at];
            slots[at] = value.plain_slot().unwrap_or(fresh);
            if slots[at] == fresh || !self.bundles.can_unite(&members(slots.iter().copied(), in_order)) {
                slots[at] = fresh;
                moves.push((Place::Slot(fresh), value));
            }
        }
        self.bundles.unite(&members(slots.iter().copied(), in_order));
        self.inserted.extend((!moves.is_empty()).then(|| Step::moving(moves)));
        let is_cell = |slot: Slot| self.graph.nodes.get(slot.node()).is_some_and(|node| node.op == Op::Cell);
        if !operand.iter().filter_map(|value| value.needs()).any(is_cell) {
            self.copies.insert(key, slots.clone());
        }
        *operand = slots.into_iter().map(Value::from).collect();
    }

    /// Tries to let one instruction do the whole step. Where that fails, it is split later.
    fn bundle_components(&mut self, step: &Step) {
        if step.results.len() == 1 {
            return;
        }
        let lanes = (!self.target.has_any_swizzle()).then(|| self.result_lanes(step));
        for operand in &step.operands {
            let Some(slots) = operand.iter().map(|value| value.slot()).collect::<Option<Lanes<_>>>() else {
                continue;
            };
            let aligned = lanes
                .as_ref()
                .map(|lanes| slots.iter().copied().zip(lanes.iter().copied()).collect::<Lanes<_>>());
            if !aligned.is_some_and(|aligned| self.bundles.unite(&aligned)) {
                self.bundles.unite(&members(slots.into_iter(), false));
            }
        }
    }

    /// Fixes the components of the results: those of an operand if it can, so that it needs no swizzle.
    fn result_lanes(&mut self, step: &Step) -> Lanes<Option<u8>> {
        let slots: Lanes<Slot> = step.slots().collect();
        if slots.is_empty() {
            return (0..).take(step.results.len()).map(Some).collect();
        }
        let component = |value: &Value| match value.origin() {
            Origin::Slot(slot) => self.bundles.lane(slot),
            Origin::Register(_, component) => Some(component),
            Origin::Literal(_) | Origin::Computed(_) => None,
        };
        let known = step
            .operands
            .iter()
            .filter_map(|operand| operand.iter().map(component).collect::<Option<Lanes<u8>>>());
        let wishes: Lanes<Lanes<u8>> = known.chain([[0, 1, 2, 3].into()]).collect();
        let mut placed = wishes
            .into_iter()
            .map(|lanes| slots.iter().copied().zip(lanes.into_iter().map(Some)).collect::<Lanes<_>>());
        if !placed.any(|members| self.bundles.unite(&members)) {
            self.bundles.settle(&slots);
        }
        slots.into_iter().map(|slot| self.bundles.lane(slot)).collect()
    }
}

fn members(slots: impl Iterator<Item = Slot>, in_order: bool) -> Lanes<Member> {
    slots.zip(0..).map(|(slot, lane)| (slot, in_order.then_some(lane))).collect()
}

fn distinct(values: &[Value]) -> usize {
    (0..values.len()).filter(|&at| !values[..at].contains(&values[at])).count()
}

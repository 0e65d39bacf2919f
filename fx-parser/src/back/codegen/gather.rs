//! Makes every operand readable: bundles the slots that one instruction reads or writes together,
//! and copies what cannot be bundled or would need a second read port.

use rustc_hash::FxHashMap;

use super::flatten::{Flat, Input};
use super::graph::{External, Op, Origin, Slot, Value};
use super::pack::{Class, Place, Step, class};
use super::place::{Bundles, Member};
use super::target::Target;
use crate::ir::Usage;

/// Each step has this many instants: its copies write at 1, it reads at 2, and it writes at 3.
const INSTANTS: usize = 4;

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
    target: Target,
    bundles: Bundles,
    next_node: usize,
    /// Copies that can be read again. Those from outside a loop would have to outlive it.
    copies: FxHashMap<(Vec<Value>, bool), Vec<Slot>>,
    /// To go before the present step.
    inserted: Vec<Step>,
    now: usize,
}

/// Adds copies to the steps, and gives the bundles of all their slots.
pub(super) fn gather(steps: &mut Vec<Step>, flat: &Flat) -> Bundles {
    let (target, next_node) = (flat.graph.target, flat.graph.nodes.len());
    let (copies, inserted) = (FxHashMap::default(), Vec::new());
    let mut gatherer = Gatherer { flat, target, bundles: lives(steps), next_node, copies, inserted, now: 0 };
    steps.iter().for_each(|step| gatherer.bundle_results(step));
    let mut all = Vec::with_capacity(steps.len());
    for (at, mut step) in steps.drain(..).enumerate() {
        gatherer.now = reads_at(at);
        gatherer.step(&mut step);
        all.append(&mut gatherer.inserted);
        all.push(step);
    }
    // Backwards, so that the components which readers want reach the writers.
    all.iter()
        .rev()
        .filter(|step| step.op.is_componentwise())
        .for_each(|step| gatherer.bundle_components(step));
    *steps = all;
    gatherer.bundles
}

fn lives(steps: &[Step]) -> Bundles {
    let mut bundles = Bundles::default();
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
            Op::Repeat => loops.push((now, Vec::new())),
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
        let has_own_order = !step.op.is_componentwise() && step.results.len() > 1;
        let mut members: Vec<Member> =
            step.slots().map(|slot| (slot, has_own_order.then_some(slot.result))).collect();
        if step.op == Op::SinCos && !self.target.is_model_3() {
            // Before model 3 it destroys z as well.
            let (z, written) = (Slot { result: 2, ..members[0].0 }, self.bundles.span(members[0].0).start);
            self.bundles.cover(z, written..written + 1);
            members.push((z, Some(2)));
        }
        self.bundles.unite(&members);
        let apart = match step.op {
            Op::Nrm | Op::SinCos => &step.operands[0][..],
            Op::Pow => &step.operands[1],
            _ => &[],
        };
        for source in apart.iter().filter_map(|value| value.slot()) {
            self.bundles.keep_apart(members[0].0, source);
        }
    }

    fn step(&mut self, step: &mut Step) {
        let is_model_2 = !self.target.is_model_3();
        let writes_output = matches!(step.results[..], [Place::Output { .. }, ..]);
        let loose = Demand { in_order: false, plain: false, temporary: false };
        let demand = match step.op {
            Op::Repeat | Op::EndRepeat => {
                self.copies.clear();
                None
            }
            Op::Kill => Some(Demand { in_order: true, plain: true, temporary: true }),
            Op::Sample { .. } => Some(Demand { in_order: is_model_2, plain: true, ..loose }),
            // Before model 3 a pixel shader writes each output with one plain `mov`.
            Op::Mov if writes_output && is_model_2 && self.target.is_pixel() => {
                Some(Demand { in_order: step.results.len() > 1, plain: true, temporary: true })
            }
            Op::Dot | Op::Nrm => Some(loose),
            _ => None,
        };
        for operand in &mut step.operands {
            demand.into_iter().for_each(|demand| self.vector(operand, demand));
        }
        self.free_ports(step);
        // A copy may have become the source that the result must stay apart from.
        if !step.op.is_componentwise() {
            self.bundle_results(step);
        }
    }

    /// Brings the values of an operand into one register.
    fn vector(&mut self, operand: &mut Vec<Value>, demand: Demand) {
        let first = operand[0];
        let is_uniform = operand.iter().all(|&value| class(value) == class(first));
        let is_plain = !first.abs && !first.negate;
        let is_repeated = operand.iter().all(|&value| value == first);
        let in_order = demand.in_order || !self.target.has_any_swizzle() && !is_repeated;
        let is_readable = is_uniform
            && (is_plain || !demand.plain)
            && match class(first).0 {
                Class::Temporary => {
                    self.bundles.unite(&members(operand.iter().filter_map(|value| value.slot()), in_order))
                }
                Class::Literal => !demand.plain,
                Class::External(register) => self.is_readable(register, operand, demand),
            };
        if !is_readable {
            self.copy(operand, in_order, true);
        }
    }

    fn is_readable(&self, register: External, operand: &[Value], demand: Demand) -> bool {
        let components = operand.iter().map(|value| match value.origin {
            Origin::External(_, component) => component,
            _ => 0,
        });
        let is_coordinate = match register {
            External::Input(input) => match self.flat.inputs[input] {
                Input::Varying { semantic, .. } => {
                    self.target.is_model_3() || semantic.usage == Usage::TexCoord
                }
                _ => false,
            },
            External::Uniform { .. } => false,
        };
        let mut reads = (0..).zip(components);
        !demand.temporary
            && (is_coordinate || !demand.plain)
            && if demand.in_order {
                reads.all(|(lane, component)| lane == component)
            } else {
                self.target.swizzle(reads).is_some()
            }
    }

    /// An instruction reads one constant register and one input register, and constants twice.
    fn free_ports(&mut self, step: &mut Step) {
        let (mut constant, mut input, mut reads, mut literals) = (None, None, 0, 0);
        let mut has_literal_vector = step.op == Op::SinCos && !self.target.is_model_3();
        if has_literal_vector {
            // Its own two constants take the port.
            reads = usize::MAX - 1;
        }
        for operand in step.operands.iter_mut().filter(|_| step.op != Op::Mov) {
            let fits = match class(operand[0]).0 {
                Class::Temporary => true,
                Class::External(register @ External::Input(_)) => *input.get_or_insert(register) == register,
                register => {
                    let mut distinct = operand.clone();
                    distinct.sort_unstable();
                    distinct.dedup();
                    // With no free swizzle, a vector of literals needs a component for each lane.
                    let is_rigid =
                        register == Class::Literal && distinct.len() > 1 && !self.target.has_any_swizzle();
                    let room = if is_rigid { operand.len() } else { distinct.len() };
                    let fits = constant.is_none_or(|taken| taken == register)
                        && (reads < 2 || self.target.is_model_3())
                        && (register != Class::Literal
                            || literals + room <= 4 && !(is_rigid && has_literal_vector));
                    if fits {
                        (constant, reads, literals) = (Some(register), reads + 1, literals + room);
                        has_literal_vector |= is_rigid;
                    }
                    fits
                }
            };
            if !fits && operand.iter().all(|&value| value == operand[0]) {
                let mut one = vec![operand[0]];
                self.copy(&mut one, false, false);
                operand.fill(one[0]);
            } else if !fits {
                let in_order = !step.op.is_componentwise() && !self.target.has_any_swizzle();
                self.copy(operand, in_order, false);
            }
        }
    }

    /// Replaces an operand with slots of one bundle. Those of its own that fit stay where they are.
    fn copy(&mut self, operand: &mut Vec<Value>, in_order: bool, is_worth_keeping: bool) {
        let key = (operand.clone(), in_order);
        if let Some(slots) = self.copies.get(&key).cloned()
            && (is_worth_keeping || self.bundles.span(slots[0]).end + 2 * INSTANTS >= self.now)
            && self.bundles.prolong(&slots, self.now)
        {
            *operand = slots.into_iter().map(Value::from).collect();
            return;
        }
        let mut slots: Vec<Slot> = (self.next_node..).take(operand.len()).map(Slot::first).collect();
        self.next_node += operand.len();
        slots.iter().for_each(|&slot| self.bundles.cover(slot, self.now - 1..self.now));
        let (mut results, mut values) = (Vec::new(), Vec::new());
        for (at, &value) in operand.iter().enumerate() {
            let fresh = slots[at];
            slots[at] = value.plain_slot().unwrap_or(fresh);
            if slots[at] == fresh || !self.bundles.can_unite(&members(slots.iter().copied(), in_order)) {
                slots[at] = fresh;
                results.push(Place::Slot(fresh));
                values.push(value);
            }
        }
        self.bundles.unite(&members(slots.iter().copied(), in_order));
        if !results.is_empty() {
            self.inserted.push(self.copying(results, values));
        }
        *operand = slots.iter().map(|&slot| slot.into()).collect();
        self.copies.insert(key, slots);
    }

    /// One `mad` makes `float4(position, 1)`, which would take two `mov`s.
    fn copying(&self, results: Vec<Place>, values: Vec<Value>) -> Step {
        let is_digit = |value: &Value| [Value::ZERO, Value::ONE].contains(value);
        let first = values[0];
        let is_padded = self.target.is_vertex()
            && matches!(first.origin, Origin::External(External::Input(_), _))
            && values.iter().any(is_digit)
            && values.iter().all(|value| is_digit(value) || class(*value) == class(first));
        if !is_padded {
            return Step::new(Op::Mov, results, vec![values]);
        }
        let part = |of_digit: &dyn Fn(Value) -> Value, of_input: &dyn Fn(Value) -> Value| {
            values
                .iter()
                .map(|value| if is_digit(value) { of_digit(*value) } else { of_input(*value) })
                .collect()
        };
        let operands = vec![
            part(&|_| first, &|it| it),
            part(&|_| Value::ZERO, &|_| Value::ONE),
            part(&|it| it, &|_| Value::ZERO),
        ];
        Step::new(Op::Mad, results, operands)
    }

    /// Tries to let one instruction do the whole step. Where that fails, it is split later.
    fn bundle_components(&mut self, step: &Step) {
        if step.results.len() == 1 {
            return;
        }
        let lanes = (!self.target.has_any_swizzle()).then(|| self.result_lanes(step));
        for operand in &step.operands {
            let Some(slots) = operand.iter().map(|value| value.slot()).collect::<Option<Vec<_>>>() else {
                continue;
            };
            let aligned = lanes
                .as_ref()
                .map(|lanes| slots.iter().copied().zip(lanes.iter().copied()).collect::<Vec<_>>());
            if !aligned.is_some_and(|aligned| self.bundles.unite(&aligned)) {
                self.bundles.unite(&members(slots.into_iter(), false));
            }
        }
    }

    /// Fixes the components of the results: those of an operand if it can, so that it needs no swizzle.
    fn result_lanes(&mut self, step: &Step) -> Vec<Option<u8>> {
        let slots: Vec<Slot> = step.slots().collect();
        if slots.is_empty() {
            return (0..).take(step.results.len()).map(Some).collect();
        }
        let component = |value: &Value| match value.origin {
            Origin::Slot(slot) => self.bundles.lane(slot),
            Origin::External(_, component) => Some(component),
            Origin::Literal(_) => None,
        };
        let known = step
            .operands
            .iter()
            .filter_map(|operand| operand.iter().map(component).collect::<Option<Vec<u8>>>());
        let wishes: Vec<Vec<u8>> = known.chain([vec![0, 1, 2, 3]]).collect();
        let mut placed = wishes
            .into_iter()
            .map(|lanes| slots.iter().copied().zip(lanes.into_iter().map(Some)).collect::<Vec<_>>());
        if !placed.any(|members| self.bundles.unite(&members)) {
            self.bundles.settle(&slots);
        }
        slots.into_iter().map(|slot| self.bundles.lane(slot)).collect()
    }
}

fn members(slots: impl Iterator<Item = Slot>, in_order: bool) -> Vec<Member> {
    slots.zip(0..).map(|(slot, lane)| (slot, in_order.then_some(lane))).collect()
}

//! Orders steps so that few values are alive at once.

use super::graph::{External, Op, Origin};
use super::pack::{Packed, Place, Step};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Order {
    /// As in the source, but what depends only on parameters waits until it is needed.
    AsWritten,
    /// Everything waits until it is needed.
    OnDemand,
}

pub(super) fn schedule(packed: &Packed, order: Order) -> Vec<Step> {
    let mut scheduler = Scheduler { packed, done: vec![false; packed.steps.len()], steps: Vec::new() };
    let mut varies = Vec::with_capacity(packed.steps.len());
    for (at, step) in packed.steps.iter().enumerate() {
        let reads_input = step
            .operands
            .iter()
            .flatten()
            .any(|it| matches!(it.origin, Origin::External(External::Input(_), _)));
        let follows =
            step.needs().any(|slot| packed.producers.get(&slot.node).is_none_or(|&before| varies[before]));
        varies.push(reads_input || follows);
        let is_root = step.op.is_effect() || matches!(step.results[..], [Place::Output { .. }, ..]);
        if step.op == Op::Repeat {
            scheduler.hoist(at);
        }
        if let Some(moves) = packed.moves.get(&at) {
            moves.iter().chain([step]).for_each(|each| scheduler.prepare(each));
            scheduler.steps.extend(moves.iter().cloned());
        }
        if is_root || order == Order::AsWritten && varies[at] {
            scheduler.demand(at);
        }
    }
    scheduler.steps
}

struct Scheduler<'a> {
    packed: &'a Packed,
    done: Vec<bool>,
    steps: Vec<Step>,
}

impl Scheduler<'_> {
    fn producers(&self, step: &Step) -> Vec<usize> {
        step.needs().filter_map(|slot| self.packed.producers.get(&slot.node).copied()).collect()
    }

    fn prepare(&mut self, step: &Step) {
        self.producers(step).into_iter().for_each(|at| self.demand(at));
    }

    /// Emits a step after all that it needs. Chains can be long, so this keeps its own stack.
    fn demand(&mut self, root: usize) {
        let mut pending = vec![root];
        while let Some(&at) = pending.last() {
            let step = &self.packed.steps[at];
            if let Some(missing) = self.producers(step).into_iter().filter(|&before| !self.done[before]).min()
            {
                pending.push(missing);
                continue;
            }
            pending.pop();
            if !std::mem::replace(&mut self.done[at], true) {
                self.steps.push(step.clone());
            }
        }
    }

    /// Emits all that the loop which begins here needs from before it.
    fn hoist(&mut self, repeat: usize) {
        let mut depth = 0;
        for (at, step) in self.packed.steps.iter().enumerate().skip(repeat) {
            for each in self.packed.moves.get(&at).into_iter().flatten().chain([step]) {
                self.producers(each)
                    .into_iter()
                    .filter(|&before| before < repeat)
                    .for_each(|before| self.demand(before));
            }
            depth += i32::from(step.op == Op::Repeat) - i32::from(step.op == Op::EndRepeat);
            if depth == 0 {
                return;
            }
        }
    }
}

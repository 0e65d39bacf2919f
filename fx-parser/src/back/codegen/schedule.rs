//! Orders the steps of each block, so that few values are alive at once.

use super::graph::Op;
use super::pack::Packed;
use super::step::Step;
use super::value::{Origin, Source};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Order {
    /// As in the source, but what depends only on parameters waits until it is needed.
    AsWritten,
    /// Everything waits until it is needed.
    OnDemand,
    /// Texture reads go first, before registers have been used that would make them count as dependent.
    ReadsFirst,
}

impl Order {
    pub const ALL: [Self; 3] = [Self::AsWritten, Self::OnDemand, Self::ReadsFirst];
}

pub(super) fn schedule(packed: &Packed, order: Order) -> Vec<Step> {
    let is_empty = |(_, step): &(u32, Step)| step.results.is_empty() && !step.op.is_effect();
    let mut scheduler = Scheduler {
        packed,
        done: packed.steps.iter().map(is_empty).collect(),
        steps: Vec::with_capacity(packed.steps.len()),
        pending: Vec::new(),
    };
    let (mut varies, mut start) = (Vec::with_capacity(packed.steps.len()), 0);
    for block in packed.steps.chunk_by(|a, b| a.0 == b.0) {
        let positions = start..start + block.len();
        for at in positions
            .clone()
            .filter(|&at| order == Order::ReadsFirst && matches!(packed.steps[at].1.op, Op::Sample { .. }))
        {
            scheduler.demand(at);
        }
        for (at, (_, step)) in positions.clone().zip(block) {
            let reads_input = step
                .operands
                .iter()
                .flatten()
                .any(|it| matches!(it.origin(), Origin::Register(Source::Input(_), _)));
            varies.push(
                reads_input
                    || step.needs().any(|slot| packed.producer(slot).is_none_or(|before| varies[before])),
            );
            let is_last = at + 1 == positions.end;
            if !is_last
                && (step.op == Op::Kill || step.writes_output() || order != Order::OnDemand && varies[at])
            {
                scheduler.demand(at);
            }
        }
        // What is left is the end's, or a later block's. The end itself goes last.
        let end = positions.end - 1;
        scheduler.producers(end).collect::<Vec<_>>().into_iter().for_each(|at| scheduler.demand(at));
        (start..end).rev().chain([end]).for_each(|at| scheduler.demand(at));
        start = positions.end;
    }
    scheduler.steps
}

struct Scheduler<'a> {
    packed: &'a Packed,
    done: Vec<bool>,
    steps: Vec<Step>,
    /// Chains can be long, so `demand` has a stack of its own.
    pending: Vec<usize>,
}

impl Scheduler<'_> {
    fn producers(&self, at: usize) -> impl Iterator<Item = usize> {
        self.packed.steps[at].1.needs().filter_map(|slot| self.packed.producer(slot))
    }

    /// Emits a step after all that it needs.
    fn demand(&mut self, root: usize) {
        if self.done[root] {
            return;
        }
        self.pending.push(root);
        while let Some(&at) = self.pending.last() {
            if let Some(missing) = self.producers(at).filter(|&before| !self.done[before]).min() {
                self.pending.push(missing);
                continue;
            }
            self.pending.pop();
            self.done[at] = true;
            self.steps.push(self.packed.steps[at].1.clone());
        }
    }
}

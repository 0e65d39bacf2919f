//! Drops moves into cells, by having the value computed in the cell where that can change nothing.

use smallvec::SmallVec;

use super::graph::Op;
use super::select::Flat;
use super::step::{Place, Step};
use super::value::Slot;

/// The steps at which a slot is read and written.
#[derive(Clone, Default)]
struct Touches {
    reads: SmallVec<[usize; 2]>,
    writes: SmallVec<[usize; 2]>,
}

/// Where a step stands in the control flow.
#[derive(Clone, Copy, Default)]
struct Position {
    /// The step that opened the innermost branch or loop around it, or the last `break` before it there.
    after: usize,
    /// The step that opened the innermost loop around it.
    in_loop: Option<usize>,
}

pub(super) fn coalesce(steps: &mut Vec<Step>, flat: &Flat) {
    let nodes = &flat.graph.nodes;
    if !steps.iter().any(|step| step.op.is_flow()) {
        return;
    }
    let (positions, ends) = positions(steps);
    let mut touches = vec![Touches::default(); 4 * nodes.len()];
    for (at, step) in steps.iter().enumerate() {
        step.needs().for_each(|slot| touches[slot.index()].reads.push(at));
        step.slots().for_each(|slot| touches[slot.index()].writes.push(at));
    }
    let mut names: Vec<Option<Slot>> = vec![None; touches.len()];
    let name = |names: &[Option<Slot>], slot: Slot| {
        std::iter::successors(Some(slot), |slot| names[slot.index()]).last().unwrap_or(slot)
    };
    // The last first: a branch's own value may then take the place of the one that it is made from.
    for (at, step) in steps.iter().enumerate().rev() {
        let (Op::Mov, false, &[Place::Slot(cell)]) = (step.op, step.saturate, &step.results[..]) else {
            continue;
        };
        let Some(value) = step.operands[0][0].plain_slot().filter(|_| nodes[cell.node()].op == Op::Cell)
        else {
            continue;
        };
        let (cell, value) = (name(&names, cell), name(&names, value));
        let (held, given) = (&touches[cell.index()], &touches[value.index()]);
        let (Some(&first), Some(&last)) =
            (given.writes.iter().min(), given.reads.iter().chain(&given.writes).max())
        else {
            continue;
        };
        // A value from before a loop must last to its end.
        let loops = std::iter::successors(positions[last].in_loop, |&opener| positions[opener].in_loop);
        let last = loops.filter(|&opener| opener > first).map(|opener| ends[opener]).fold(last, usize::max);
        let is_free = held.writes.iter().all(|&write| write == at || write < first || write >= last.max(at))
            && held.reads.iter().all(|&read| read <= first || read > at)
            && given.writes.iter().all(|&write| write < at);
        let is_sure = first >= positions[at].after
            || held.writes.iter().all(|&write| write >= at)
                && positions[at].in_loop.is_none_or(|opener| opener < first);
        let op = nodes[value.node()].op;
        // The results of the others have fixed components, which the cell may not be able to take.
        if cell != value && is_free && is_sure && (op.writes_freely() || op == Op::Cell) {
            names[value.index()] = Some(cell);
            let Touches { reads, writes } = std::mem::take(&mut touches[value.index()]);
            let held = &mut touches[cell.index()];
            held.reads.extend(reads.into_iter().filter(|&read| read != at));
            held.writes.retain(|&mut write| write != at);
            held.writes.extend(writes);
        }
    }
    steps.retain_mut(|step| {
        step.operands.iter_mut().flatten().for_each(|value| value.rename(|slot| name(&names, slot)));
        for place in &mut step.results {
            *place = place.slot().map_or(*place, |slot| Place::Slot(name(&names, slot)));
        }
        !matches!((step.op, step.saturate, &step.results[..]), (Op::Mov, false, &[Place::Slot(slot)]) if step.operands[0][0] == slot.into())
    });
}

/// Also gives, for each step that opens a loop, the one that ends it.
fn positions(steps: &[Step]) -> (Vec<Position>, Vec<usize>) {
    let (mut positions, mut ends) = (Vec::with_capacity(steps.len()), vec![0; steps.len()]);
    let (mut here, mut outer) = (Position::default(), Vec::new());
    for (at, step) in steps.iter().enumerate() {
        positions.push(here);
        match step.op {
            Op::If(_) | Op::IfBool(..) | Op::Repeat(_) => {
                outer.push(here);
                here = Position {
                    after: at,
                    in_loop: if matches!(step.op, Op::Repeat(_)) { Some(at) } else { here.in_loop },
                };
            }
            Op::Else | Op::Break(_) => here.after = at,
            Op::EndIf | Op::EndRepeat => {
                here.in_loop
                    .filter(|_| step.op == Op::EndRepeat)
                    .into_iter()
                    .for_each(|opener| ends[opener] = at);
                here = outer.pop().unwrap_or_default();
            }
            _ => {}
        }
    }
    (positions, ends)
}

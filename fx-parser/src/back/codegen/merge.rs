//! Joins instructions that write different components of one register.
//!
//! They need not do the same: `mov`, `add` and `mul` are each a `mad` with a literal 1 or 0.

use arrayvec::ArrayVec;

use super::graph::{Graph, Offset, Op, Origin, Source, Value};
use super::select::Flat;
use super::split::held_by;
use super::step::{Lanes, Place, Sink, Step};

/// How many instructions back one looks for another that it can join.
const LOOK_BACK: usize = 20;

/// With `pads`, instructions are joined even where that takes more literals.
pub(super) fn merge(code: &mut Vec<Step>, flat: &Flat, pads: bool) {
    let mut done: Vec<Step> = Vec::with_capacity(code.len());
    for mut step in code.drain(..) {
        let mut end = done.len();
        // What has been joined may join another.
        while let Some((at, both, rises)) = partner(&done[..end], &step, &flat.graph, pads) {
            done.remove(at);
            (step, end) = (both, if rises { at } else { end - 1 });
        }
        done.insert(end, step);
    }
    *code = done;
}

/// An earlier instruction, the one that does both, and whether that takes the earlier one's place.
fn partner(before: &[Step], step: &Step, graph: &Graph, pads: bool) -> Option<(usize, Step, bool)> {
    let sink = |step: &Step| step.results.first()?.register().map(|it| it.0);
    (step.op.is_componentwise() && step.results.len() < 4).then_some(())?;
    let mut can_rise = true;
    for (at, earlier) in before.iter().enumerate().rev().take(LOOK_BACK).take_while(|it| !it.1.op.is_flow()) {
        if earlier.op.is_componentwise()
            && sink(earlier) == sink(step)
            && !feeds(earlier, step)
            && !overlaps(earlier, step)
        {
            let can_sink = || before[at + 1..].iter().all(|between| is_independent(earlier, between));
            if (can_rise || can_sink())
                && let Some(both) = joined(earlier, step, graph, pads)
            {
                return Some((at, both, can_rise));
            }
        }
        can_rise &= is_independent(earlier, step);
    }
    None
}

fn feeds(writer: &Step, reader: &Step) -> bool {
    reader.operands.iter().flatten().any(|value| {
        writer.results.iter().any(|&place| match (value.origin, place) {
            (Origin::Register(Source::Constant { offset, .. }, _), Place::Register(Sink::Address, lane)) => {
                offset == Offset::Address(lane)
            }
            (origin, _) => held_by(place).is_some_and(|held| held.origin == origin),
        })
    })
}

fn overlaps(one: &Step, other: &Step) -> bool {
    one.results.iter().any(|place| other.results.contains(place))
}

fn is_independent(one: &Step, other: &Step) -> bool {
    // These use more of their registers than they give results in.
    let is_greedy = |step: &Step| matches!(step.op, Op::SinCos);
    !feeds(one, other) && !feeds(other, one) && !overlaps(one, other) && !is_greedy(one) && !is_greedy(other)
}

fn joined(one: &Step, other: &Step, graph: &Graph, pads: bool) -> Option<Step> {
    let is_in_range = |step: &Step| {
        step.saturate
            || step.op == Op::Mov
                && step.operands[0].iter().all(|it| it.literal().is_some_and(|it| (0.0..=1.0).contains(&it)))
    };
    (one.saturate == other.saturate || is_in_range(one) && is_in_range(other)).then_some(())?;
    let join = |(first, second): (&Step, &Step)| {
        let mut both = Step { saturate: one.saturate || other.saturate, ..first.clone() };
        both.absorb(second);
        graph.pooled_operands(&both).map(|_| both)
    };
    let direct = (one.op == other.op)
        .then(|| join((one, other)).or_else(|| join((one, &other.commuted()?))))
        .flatten();
    if direct.is_some() || !pads || one.op == Op::MovA {
        return direct;
    }
    let ops = [one.op, other.op, Op::Mul, Op::Add, Op::Mad].into_iter().filter(|&op| op != Op::Mov);
    ops.into_iter().find_map(|op| {
        let [firsts, seconds] = [(one, other), (other, one)].map(|(step, partner)| forms(step, op, partner));
        firsts.iter().flat_map(|first| seconds.iter().map(move |second| (first, second))).find_map(join)
    })
}

/// The ways of writing an instruction as `op`. An operand that does not matter is one of `partner`'s.
fn forms(step: &Step, op: Op, partner: &Step) -> ArrayVec<Step, 12> {
    let all = |value: Value| -> Lanes<Value> { step.results.iter().map(|_| value).collect() };
    let (zero, one, mut forms) = (all(Value::ZERO), all(Value::ONE), ArrayVec::new());
    let mut add = |operands: &[&Lanes<Value>]| {
        let mut form = Step { op, operands: operands.iter().map(|&it| it.clone()).collect(), ..step.clone() };
        if matches!(op, Op::Mul | Op::Mad) {
            take_sign(&mut form);
        }
        _ = forms.try_push(form);
    };
    let spare = || {
        partner
            .operands
            .iter()
            .take(2)
            .filter(|values| values[0].literal().is_none())
            .map(|values| all(Value { negate: false, ..values[0] }))
    };
    match (step.op, op, &step.operands[..]) {
        (_, _, [a, b, rest @ ..]) if step.op == op => {
            add(&[a, b].into_iter().chain(rest).collect::<Vec<_>>());
            if op.commutes() {
                add(&[b, a].into_iter().chain(rest).collect::<Vec<_>>());
            }
        }
        (Op::Mul, Op::Mad, [a, b]) => [[a, b, &zero], [b, a, &zero]].iter().for_each(|form| add(form)),
        (Op::Add, Op::Mad, [a, b]) => [[a, &one, b], [b, &one, a]].iter().for_each(|form| add(form)),
        (Op::Mov, Op::Mul, [a]) if *a == zero => spare().for_each(|any| add(&[&any, &zero])),
        (Op::Mov, Op::Mul, [a]) => add(&[a, &one]),
        (Op::Mov, Op::Add, [a]) => add(&[a, &zero]),
        (Op::Mov, Op::Min | Op::Max, [a]) => add(&[a, a]),
        (Op::Mov, Op::Cmp, [a]) if partner.op == op => add(&[&all(partner.operands[0][0]), a, a]),
        (Op::Mov, Op::Mad, [a]) => {
            add(&[a, &one, &zero]);
            spare().for_each(|any| add(&[&any, &zero, a]));
        }
        _ => {}
    }
    forms
}

/// Moves the sign of a product's first factor to the literals of its second.
fn take_sign(step: &mut Step) {
    if let [first, second, ..] = &mut step.operands[..]
        && second.iter().all(|value| value.literal().is_some())
    {
        for (factor, literal) in first.iter_mut().zip(second) {
            *literal = literal.negated_if(std::mem::take(&mut factor.negate));
        }
    }
}

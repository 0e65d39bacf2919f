//! Joins instructions that write different components of one register.
//!
//! They need not do the same: `mov`, `add` and `mul` are each a `mad` with a literal 1 or 0.

use arrayvec::ArrayVec;

use super::graph::{Graph, Op};
use super::select::Flat;
use super::step::{Lanes, Sink, Step};
use super::value::{Offset, Origin, Source, Value};

/// How many instructions back one looks for another that it can join.
const LOOK_BACK: usize = 20;

/// A set of components: those of the temporaries, then those of `a0` and the outputs.
#[derive(Clone, Copy, Default)]
struct Components([u64; 4]);

impl Components {
    fn add(&mut self, sink: Sink, lanes: impl IntoIterator<Item = u8>) {
        let register = match sink {
            Sink::Temporary(register) => usize::from(register % 32),
            Sink::Address => 32,
            Sink::Output(output) => 33 + usize::from(output % 31),
        };
        self.0[register / 16] |=
            lanes.into_iter().fold(0, |mask, lane| mask | 1 << lane) << (4 * (register % 16));
    }

    fn meets(self, other: Self) -> bool {
        self.0.iter().zip(other.0).fold(0, |shared, (ours, theirs)| shared | ours & theirs) != 0
    }
}

/// What is asked most often of an instruction.
#[derive(Clone, Copy)]
struct Access {
    /// Its place in the code.
    at: usize,
    op: Op,
    sink: Option<Sink>,
    reads: Components,
    writes: Components,
    /// A bit for each temporary and each input that it reads.
    sources: u64,
}

impl Access {
    fn of(at: usize, step: &Step) -> Self {
        let (mut reads, mut writes, mut sources) = (Components::default(), Components::default(), 0);
        // The values of an instruction's operand lie in one register.
        for values in &step.operands {
            match values[0].origin() {
                Origin::Register(Source::Temporary(register), _) => {
                    reads.add(Sink::Temporary(register), values.iter().map(|value| value.component()));
                    sources |= 1 << (register % 32);
                }
                Origin::Register(Source::Input(input), _) => sources |= 1 << (32 + input % 32),
                Origin::Register(Source::Constant { offset: Offset::Address(lane), .. }, _) => {
                    reads.add(Sink::Address, [lane])
                }
                _ => {}
            }
        }
        let places = step.results.iter().filter_map(|place| place.register());
        let sink = places.clone().next().map(|it| it.0);
        if let Some(sink) = sink {
            writes.add(sink, places.map(|it| it.1));
        }
        Self { at, op: step.op, sink, reads, writes, sources }
    }

    fn precedes(&self, later: &Self) -> bool {
        self.writes.meets(later.reads) || self.writes.meets(later.writes)
    }

    fn is_independent(&self, other: &Self) -> bool {
        // `sincos` uses more of its register than it gives results in.
        !self.precedes(other) && !other.precedes(self) && self.op != Op::SinCos && other.op != Op::SinCos
    }

    /// Whether its operands could be those of `other`, to which a `mov` may add some that do not matter.
    fn reads_like(&self, other: &Self) -> bool {
        self.sources == other.sources || self.op == Op::Mov && self.sources & !other.sources == 0
    }
}

/// With `pads`, instructions are joined even where that takes more literals.
pub(super) fn merge(code: &mut Vec<Step>, flat: &Flat, pads: bool) {
    let mut done: Vec<Access> = Vec::with_capacity(code.len());
    for at in 0..code.len() {
        let (mut access, mut end) = (Access::of(at, &code[at]), done.len());
        // What has been joined may join another.
        while let Some((found, both, rises)) = partner(&done[..end], &access, code, &flat.graph, pads) {
            done.remove(found);
            (access, end) = (Access::of(at, &both), if rises { found } else { end - 1 });
            code[at] = both;
        }
        done.insert(end, access);
    }
    if done.len() < code.len() {
        *code = done.iter().map(|access| code[access.at].clone()).collect();
    }
}

/// An earlier instruction, the one that does both, and whether that takes the earlier one's place.
fn partner(
    before: &[Access],
    later: &Access,
    code: &[Step],
    graph: &Graph,
    pads: bool,
) -> Option<(usize, Step, bool)> {
    (later.op.is_componentwise() && code[later.at].results.len() < 4).then_some(())?;
    let mut can_rise = true;
    for (at, earlier) in before.iter().enumerate().rev().take(LOOK_BACK).take_while(|it| !it.1.op.is_flow()) {
        if earlier.sink == later.sink
            && earlier.op.is_componentwise()
            && !earlier.precedes(later)
            && (earlier.reads_like(later) || later.reads_like(earlier))
            && (can_rise || before[at + 1..].iter().all(|between| earlier.is_independent(between)))
            && let Some(both) = joined(&code[earlier.at], &code[later.at], graph, pads)
        {
            return Some((at, both, can_rise));
        }
        can_rise = can_rise && earlier.is_independent(later);
    }
    None
}

fn joined(one: &Step, other: &Step, graph: &Graph, pads: bool) -> Option<Step> {
    let is_in_range = |step: &Step| {
        step.saturate
            || step.op == Op::Mov
                && step.operands[0].iter().all(|it| it.literal().is_some_and(|it| (0.0..=1.0).contains(&it)))
    };
    (one.saturate == other.saturate || is_in_range(one) && is_in_range(other)).then_some(())?;
    let join = |(first, second): (&Step, &Step)| {
        let mut pairs = first.operands.iter().zip(&second.operands);
        pairs.all(|(ours, theirs)| graph.class(&[ours[0], theirs[0]]).is_some()).then_some(())?;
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
    let ops = [one.op, other.op, Op::Mul, Op::Add, Op::Mad];
    let (mut firsts, mut seconds) = (Forms::new(), Forms::new());
    (0..ops.len()).filter(|&at| ops[at] != Op::Mov && !ops[..at].contains(&ops[at])).find_map(|at| {
        list_forms(one, ops[at], other, &mut firsts);
        firsts.first()?;
        list_forms(other, ops[at], one, &mut seconds);
        firsts.iter().flat_map(|first| seconds.iter().map(move |second| (first, second))).find_map(join)
    })
}

type Forms = ArrayVec<Step, 3>;

/// The ways of writing an instruction as `op`. An operand that does not matter is one of `partner`'s.
fn list_forms(step: &Step, op: Op, partner: &Step, forms: &mut Forms) {
    forms.clear();
    let all = |value: Value| -> Lanes<Value> { step.results.iter().map(|_| value).collect() };
    let (zero, one) = (all(Value::ZERO), all(Value::ONE));
    let mut add = |operands: &[&Lanes<Value>]| {
        let mut form = Step {
            op,
            operands: operands.iter().map(|&it| it.clone()).collect(),
            saturate: step.saturate,
            results: step.results.clone(),
        };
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
            .map(|values| all(values[0].unnegated()))
    };
    match (step.op, op, &step.operands[..]) {
        (_, _, [a, b, rest @ ..]) if step.op == op => {
            add(&[a, b].into_iter().chain(rest).collect::<Lanes<_>>());
            if op.commutes() {
                add(&[b, a].into_iter().chain(rest).collect::<Lanes<_>>());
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
}

/// Moves the sign of a product's first factor to the literals of its second.
fn take_sign(step: &mut Step) {
    if let [first, second, ..] = &mut step.operands[..]
        && second.iter().all(|value| value.literal().is_some())
    {
        for (factor, literal) in first.iter_mut().zip(second) {
            (*factor, *literal) = (factor.unnegated(), literal.negated_if(factor.is_negated()));
        }
    }
}

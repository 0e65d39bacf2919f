//! Gives every loop of a shader an end.
//!
//! A loop that is seen to end is left alone. Any other is a `rep`, which counts 255 rounds at most, and so is one
//! that is marked `[loop]`. `[unroll(n)]` has set a limit already.

use rustc_hash::FxHashMap;

use super::Context;
use super::analysis::{
    Counter, Dependences, Effects, RETURN, conjuncts, edit_bodies, jumps, leaves, runs_once,
};
use crate::ir::symbolic::{self, Dependence, Graph, Options, Rounds};
use crate::ir::{BinaryOp, Block, Expr, ExpressionKind, Hint, Loop, Module, Program, Stage, Statement};

/// What is known of a loop's end.
#[derive(Clone, Copy)]
enum Verdict {
    /// Its counter ends it within so many rounds.
    Counted(u32),
    /// So many rounds take the place of this part of its condition, which floats would count otherwise.
    Recounted(u32, Expr),
    /// Running it, with any limit that it has, has shown that it takes so many.
    Measured(u32),
    /// It may be ended after so many.
    Bounded(u32),
    /// Only running it could tell.
    Open,
    Endless,
}

/// By the loops' addresses, which stay the same since they are boxed.
type Verdicts = FxHashMap<*const Loop, Verdict>;

pub(super) fn run(program: &mut Program, context: &mut Context<'_>) {
    let module = &program.module;
    let mut judge = Judge { module, context, verdicts: Verdicts::default(), facts: None };
    module.functions.as_slice().iter().for_each(|function| judge.block(&function.body));
    let mut verdicts = judge.verdicts;
    if verdicts.values().any(|verdict| matches!(verdict, Verdict::Open)) {
        settle_by_running(program, context, &mut verdicts);
    }
    if !verdicts.is_empty() {
        edit_bodies(program, |module, _, body| apply(module, body, &verdicts));
    }
}

/// The most rounds that a loop of known length can have and not be cut to 255; `None` if its author set a limit.
pub(crate) fn most_rounds_kept(repeat: &Loop) -> Option<u32> {
    let most = if repeat.hint == Hint::Branch { Loop::MAX_REPEATS } else { symbolic::MAX_KNOWN_ROUNDS };
    repeat.limit.is_none().then_some(most)
}

/// The rounds that a counter with a known end gives a loop, or `u32::MAX` for too many to count.
pub(crate) fn counted_rounds(module: &Module, before: &[Statement], repeat: &Loop) -> Option<u32> {
    let counter = Counter::find(module, before, repeat).filter(|counter| counter.is_end_known)?;
    Some(counter.rounds().unwrap_or(u32::MAX))
}

struct Judge<'a> {
    module: &'a Module,
    context: &'a Context<'a>,
    verdicts: Verdicts,
    facts: Option<(Dependences, Effects)>,
}

impl Judge<'_> {
    fn block(&mut self, block: &[Statement]) {
        for (at, statement) in block.iter().enumerate() {
            if let Statement::Loop(repeat) = statement {
                let verdict = self.verdict(&block[..at], statement, repeat);
                self.verdicts.insert(&**repeat, verdict);
            }
            statement.blocks().for_each(|inner| self.block(inner));
        }
    }

    fn verdict(&mut self, before: &[Statement], statement: &Statement, repeat: &Loop) -> Verdict {
        let module = self.module;
        if runs_once(module, repeat) {
            return Verdict::Counted(1);
        }
        let Some(counter) = Counter::find(module, before, repeat) else { return Verdict::Open };
        if let Some(rounds) = counter.rounds() {
            let differs = counter.is_end_known && counter.rounds_in_floats() != Some(rounds);
            return if differs { Verdict::Recounted(rounds, counter.test) } else { Verdict::Counted(rounds) };
        }
        let (dependences, effects) =
            self.facts.get_or_insert_with(|| (Dependences::new(module), Effects::new(module)));
        if dependences.of(counter.end) == Dependence::Known {
            return Verdict::Open;
        }
        // Where arrays cannot be addressed, the compiler unrolls a loop as far as the one that it indexes.
        let is_unrolled = self.context.stage == Some(Stage::Pixel) || repeat.hint == Hint::Flatten;
        if let Some(len) = indexed_length(module, &counter, repeat).filter(|_| is_unrolled) {
            return Verdict::Bounded(len);
        }
        // Every pixel will run every round, so it is worth knowing how few will do.
        let is_flattened =
            dependences.loop_varies(repeat) && effects.of_statement(module, statement).has_gradient;
        if is_flattened { Verdict::Open } else { Verdict::Endless }
    }
}

/// The length of the shortest array that every round indexes with a counter from 0.
fn indexed_length(module: &Module, counter: &Counter, repeat: &Loop) -> Option<u32> {
    let mut shortest = None::<u32>;
    let always = repeat.body.iter().take_while(|statement| !leaves(statement, &Statement::Continue));
    for statement in always.filter(|_| (counter.start, counter.stride) == (0.0, 1.0)) {
        statement.for_each_expression(|root| {
            module.for_each_part(root, |expr| {
                if let ExpressionKind::Index { base, index } = *module.kind(expr)
                    && *module.kind(index) == ExpressionKind::Variable(counter.variable)
                {
                    shortest =
                        module.ty(base).indexed().map(|(_, len)| len).into_iter().chain(shortest).min();
                }
                !matches!(module.kind(expr), ExpressionKind::Select { .. })
            });
        });
    }
    shortest.filter(|&len| len < Loop::MAX_REPEATS)
}

fn settle_by_running(program: &Program, context: &Context<'_>, verdicts: &mut Verdicts) {
    // An inner loop may end where the outer one has got to.
    let keeps = |_: &Graph, kept: &symbolic::Loop| {
        !kept.has_inner_loops || !matches!(kept.rounds, Rounds::Exactly(_))
    };
    let found = context.allowance.run(program, Options { keeps: Some(&keeps), ..Options::default() });
    let mut longest = FxHashMap::<*const Loop, Rounds>::default();
    for (repeat, rounds) in found.map(|trace| trace.rounds).unwrap_or_default() {
        let known = longest.entry(repeat).or_insert(rounds);
        *known = match (*known, rounds) {
            (Rounds::Exactly(a), Rounds::Exactly(b)) => Rounds::Exactly(a.max(b)),
            (a, b) => a.most().zip(b.most()).map_or(Rounds::Unknown, |(a, b)| Rounds::AtMost(a.max(b))),
        };
    }
    for (repeat, verdict) in verdicts.iter_mut().filter(|(_, verdict)| matches!(verdict, Verdict::Open)) {
        *verdict = match longest.get(repeat) {
            Some(&Rounds::Exactly(rounds)) => Verdict::Measured(rounds),
            Some(&Rounds::AtMost(rounds)) => Verdict::Bounded(rounds),
            _ => Verdict::Endless,
        };
    }
}

fn apply(module: &mut Module, block: &mut Block, verdicts: &Verdicts) {
    for statement in block {
        statement.blocks_mut().for_each(|inner| apply(module, inner, verdicts));
        let Statement::Loop(repeat) = statement else { continue };
        let most = if repeat.hint == Hint::Branch { Some(Loop::MAX_REPEATS) } else { repeat.limit };
        let limited = |rounds: u32| Some(most.map_or(rounds, |most| most.min(rounds)));
        // Flattening can take away a jump that ends it.
        let has_jumps = jumps(&repeat.body, &RETURN) || jumps(&repeat.body, &Statement::Break);
        repeat.limit = match verdicts[&std::ptr::from_ref(&**repeat)] {
            Verdict::Counted(rounds) => most.filter(|&most| most < rounds),
            Verdict::Measured(rounds) if has_jumps => limited(rounds),
            Verdict::Measured(rounds) => most.filter(|&most| most <= rounds),
            Verdict::Bounded(rounds) => limited(rounds),
            Verdict::Open | Verdict::Endless => most.or(Some(Loop::MAX_REPEATS)),
            Verdict::Recounted(rounds, test) => {
                let others = repeat.condition.map(|all| conjuncts(module, all)).unwrap_or_default();
                let others = others.into_iter().filter(|&part| part != test);
                repeat.condition = others.reduce(|a, b| module.binary(BinaryOp::And, a, b));
                limited(rounds)
            }
        };
    }
}

//! `aL`: a vertex shader's loop steps through an array with no counter of its own and no `mova`.

use super::Selector;
use crate::back::codegen::graph::{Count, Op};
use crate::ir::symbolic::{self, LoopId, Op as S};

/// How deep an index is searched for its counter.
const MAX_DEPTH: usize = 6;

/// A loop that is being written.
pub(super) struct OpenLoop {
    pub id: LoopId,
    /// The node that opens it, if one does.
    pub opener: Option<usize>,
}

/// A number that is `start + step * n` in round n.
#[derive(Clone, Copy)]
struct Progression {
    start: f64,
    step: f64,
}

impl Selector<'_> {
    /// If `aL` can go in step with `index * stride`, has it do so and tells by how much that is ahead of it.
    /// `least` is the smallest answer that would do.
    pub(super) fn follow_with_counter(
        &mut self,
        index: symbolic::Value,
        stride: u16,
        least: i32,
    ) -> Option<i32> {
        let (innermost, outer) = self.loops.split_last()?;
        let count = |opener: usize| {
            if let Op::Repeat(count) = self.graph.nodes[opener].op { Some(count) } else { None }
        };
        // An inner `loop` would hide the outer one's `aL`.
        if outer.iter().any(|it| matches!(it.opener.and_then(count), Some(Count::Stepped { .. }))) {
            return None;
        }
        let (opener, progression) = (innermost.opener?, self.progression(index, innermost.id, MAX_DEPTH)?);
        let whole = |number: f64| {
            let registers = number * f64::from(stride);
            (number.fract() == 0.0 && registers.abs() <= u16::MAX.into()).then_some(registers as i32)
        };
        let (first, step) = (whole(progression.start)?, i8::try_from(whole(progression.step)?).ok()?);
        let rounds = match count(opener)? {
            Count::Literal(rounds) => rounds,
            Count::Stepped { rounds, step: held, .. } if held == step => rounds,
            _ => return None,
        };
        // `aL` keeps within 0 to 255.
        let span = step.unsigned_abs().checked_mul(rounds.checked_sub(1)?)?;
        let start = if step < 0 { span } else { 0 };
        let lead = Some(first - i32::from(start)).filter(|&lead| lead >= least)?;
        self.graph.nodes[opener].op = Op::Repeat(Count::Stepped { rounds, start, step });
        Some(lead)
    }

    fn progression(&self, value: symbolic::Value, id: LoopId, depth: usize) -> Option<Progression> {
        let symbols = self.symbols();
        let inner = |value| self.progression(value, id, depth.checked_sub(1)?);
        let Progression { start, step } = match (symbols[value.node()].op, symbols.operands(value.node())) {
            (S::Number(bits), _) => Progression { start: f64::from_bits(bits), step: 0.0 },
            (S::During(kept, cell), _) if kept == id => {
                let [start, next] = symbols[id].feeds(cell);
                let &[before, step] = symbols.made_by(next, S::Add)? else { return None };
                (before == value.node().into()).then_some(())?;
                Progression { start: symbols.number(start)?, step: symbols.number(step)? }
            }
            (S::Add, &[a, b]) => {
                let (a, b) = (inner(a)?, inner(b)?);
                Progression { start: a.start + b.start, step: a.step + b.step }
            }
            (S::Multiply, &[a, b]) => {
                let (a, factor) = (inner(a)?, symbols.number(b)?);
                Progression { start: a.start * factor, step: a.step * factor }
            }
            _ => return None,
        };
        let sign = if value.is_negated() { -1.0 } else { 1.0 };
        Some(Progression { start: sign * start, step: sign * step })
    }
}

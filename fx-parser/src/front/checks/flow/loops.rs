//! Loops: round by round while their tests are known, and then until a round shows nothing new.

use std::mem::take;

use super::number::{Influence, Marks, Number};
use super::{Fact, Follower, MAX_WORK, Meeting, Result};
use crate::ir::{Expr, Hint, Loop, Statement};
use crate::passes::{counted_rounds, most_rounds_kept};

/// fxc refuses an `[unroll]` of so many rounds, unless it has a count.
pub(in crate::front::checks) const MAX_UNROLLED: u32 = 1024;

pub(super) struct OpenLoop {
    address: *const Loop,
    hint: Hint,
    /// The latest stamp before it.
    stamp: u32,
    end: Meeting,
    step: Meeting,
    /// Whether a path has left it while others went on.
    has_parted: bool,
    /// What decides the `return`s in it.
    returns: Influence,
}

impl OpenLoop {
    pub fn jumps(&self) -> Influence {
        self.end.influence | self.step.influence
    }
}

impl Follower<'_> {
    pub(super) fn repeat(&mut self, repeat: &Loop, before: &[Statement]) -> Result<()> {
        self.loops.push(OpenLoop {
            address: repeat,
            hint: repeat.hint,
            stamp: self.stamp,
            end: self.meeting(),
            step: self.meeting(),
            has_parted: false,
            returns: Influence::default(),
        });
        let mut rounds = 0;
        let mut is_known = true;
        while is_known && self.state.is_some() && repeat.limit != Some(rounds) {
            is_known = self.round(repeat)?;
            rounds += 1;
            is_known &= self.state.is_none() || self.is_worth_counting(repeat, before, rounds);
        }
        if self.state.is_some() && repeat.limit != Some(rounds) {
            self.settle(repeat)?;
            rounds += 1;
        }
        // Every loop has a limit in the end, so even one with no way out is left.
        let has_way_out = self.loops.last().is_some_and(|open| open.end.state.is_some());
        if repeat.limit.is_some() || !has_way_out {
            self.break_loop()?;
        }
        let Some(open) = self.loops.pop() else { return Ok(()) };
        if rounds > 1 && (open.end.influence | open.returns).varies {
            self.varying_loops.insert(open.address);
        }
        self.state = open.end.state;
        Ok(())
    }

    /// Runs the loop until the present path stands for the start of every further round.
    fn settle(&mut self, repeat: &Loop) -> Result<()> {
        loop {
            let mut start = self.fork()?;
            self.round(repeat)?;
            let next = self.state.take();
            let changed = self.merge(&mut start, next, Influence::default())?;
            self.state = start;
            if !changed {
                return Ok(());
            }
        }
    }

    /// Tells whether a test of known numbers has let it go on.
    fn round(&mut self, repeat: &Loop) -> Result<bool> {
        let outer = self.conditions.len();
        let mut is_known = self.test(repeat.condition, true)?;
        self.block(&repeat.body)?;
        self.continue_loop()?;
        self.state = self.loops.last_mut().and_then(|open| open.step.state.take());
        self.block(&repeat.step)?;
        is_known &= self.test(repeat.until, false)?;
        self.conditions.truncate(outer);
        let has_test = repeat.condition.or(repeat.until).is_some();
        Ok(is_known && (has_test || !self.has_parted()))
    }

    /// Leaves the loop unless a test gives `goes_on`, and tells whether the outcome is known.
    fn test(&mut self, test: Option<Expr>, goes_on: bool) -> Result<bool> {
        let Some(test) = test.filter(|_| self.state.is_some()) else { return Ok(true) };
        let test = self.scalar(test)?;
        match test.truth() {
            Some(truth) if truth == goes_on => {}
            Some(_) => self.break_loop()?,
            None => {
                let staying = self.fork()?;
                self.conditions.push(test.influence);
                self.break_loop()?;
                self.state = staying;
            }
        }
        Ok(test.truth().is_some())
    }

    /// Whether the code is in a loop that fxc may keep, and so sees in all its rounds at once.
    pub(super) fn is_in_kept_loop(&self) -> bool {
        self.loops.iter().any(|open| open.hint != Hint::Flatten)
    }

    fn has_parted(&self) -> bool {
        self.loops.last().is_some_and(|open| open.has_parted)
    }

    /// Whether to follow the next round by itself, after so many. Notes a loop that is too long.
    fn is_worth_counting(&mut self, repeat: &Loop, before: &[Statement], rounds: u32) -> bool {
        // The rest of the work is kept for getting to the end.
        if self.work > MAX_WORK / 2 {
            return false;
        }
        if rounds <= Loop::MAX_REPEATS {
            return true;
        }
        let Some(kept) = most_rounds_kept(repeat) else { return false };
        let counted =
            *self.counts.entry(repeat).or_insert_with(|| counted_rounds(self.module, before, repeat));
        if counted.is_none() && self.has_parted() {
            return false;
        }
        let (least, test) = (counted.unwrap_or(rounds), repeat.condition.or(repeat.until));
        if least >= MAX_UNROLLED && repeat.hint == Hint::Flatten {
            self.note(Fact::LongUnroll(test));
        }
        if least > kept {
            self.note(Fact::LoopCut(test));
        }
        counted.is_none() && rounds <= kept
    }

    pub(super) fn break_loop(&mut self) -> Result<()> {
        self.jump(|open| {
            open.has_parted = true;
            &mut open.end
        })
    }

    pub(super) fn continue_loop(&mut self) -> Result<()> {
        self.jump(|open| &mut open.step)
    }

    fn jump(&mut self, to: impl Fn(&mut OpenLoop) -> &mut Meeting) -> Result<()> {
        let Some(path) = self.state.take() else { return Ok(()) };
        let Some(mut open) = self.loops.pop() else { return Ok(()) };
        *to(&mut open) = self.arrive(take(to(&mut open)), Some(path))?;
        self.loops.push(open);
        Ok(())
    }

    /// Notes that a `return` leaves all open loops but the first so many.
    pub(super) fn return_from_loops(&mut self, outer: usize) {
        self.work += self.loops.len() * self.conditions.len() / 8;
        for at in outer..self.loops.len() {
            let influence = self.conditions_since(self.loops[at].end.conditions);
            self.loops[at].returns |= influence;
            self.loops[at].has_parted = true;
        }
    }

    /// The marks of a gradient: one for each open loop that has a hand in its operands, and is not unrolled.
    pub(super) fn gradient(&mut self, at: Expr, operands: &[Number]) -> Marks {
        self.work += self.loops.len();
        let latest = operands.iter().map(|operand| operand.computed_at()).max().unwrap_or(0);
        let loops = self.loops.iter().filter(|open| open.stamp < latest && open.hint != Hint::Flatten);
        let loops: Vec<_> = loops.map(|open| (open.address, open.hint)).collect();
        loops
            .into_iter()
            .fold(0, |marks, (repeat, hint)| marks | self.mark(Fact::Gradient { at, hint }, Some(repeat)))
    }
}

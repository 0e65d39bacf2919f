//! Loops: unrolled, or kept with a cell for each number that they change.

use std::rc::Rc;

use super::statement::{Exit, Exits, Jump};
use super::{Bounds, Dependence, Op, Result, Rounds, Runner, State, Value, rounds};
use crate::ir::{self, Hint, ScalarKind};

/// The place of a loop in its graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LoopId(u32);

impl LoopId {
    /// Its position, for tables kept beside the graph.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A loop that is kept. It ends at the first exit whose test holds, or when its rounds are done.
#[derive(Clone, Debug)]
pub struct Loop {
    /// Its own.
    pub id: LoopId,
    /// The loop that it lies in.
    pub within: Option<LoopId>,
    /// The numbers that it changes.
    pub cells: Vec<Cell>,
    /// In the order in which a round tests them.
    pub exits: Vec<LoopExit>,
    /// How long it can run.
    pub rounds: Rounds,
    /// What the author asked for.
    pub hint: Hint,
    /// Whether another loop was met inside it.
    pub has_inner_loops: bool,
}

/// A number that a loop changes.
#[derive(Clone, Copy, Debug)]
pub struct Cell {
    /// What it holds before the loop.
    pub start: Value,
    /// What stands for it at the start of a round. If only an exit changes it, that is `start`.
    pub during: Value,
    /// What it holds at the end of a round.
    pub next: Value,
}

/// A way out of a loop.
#[derive(Clone, Debug)]
pub struct LoopExit {
    /// Whether it is taken, if it is reached.
    pub when: Value,
    /// What each cell then holds.
    pub values: Vec<Value>,
}

impl Loop {
    /// What a cell can hold at the start of a round.
    pub fn feeds(&self, cell: u32) -> [Value; 2] {
        let Cell { start, next, .. } = self.cells[cell as usize];
        [start, next]
    }

    /// All on which it depends what a cell holds after the loop.
    pub fn decides(&self, cell: u32) -> impl Iterator<Item = Value> {
        self.exits
            .iter()
            .flat_map(move |exit| [exit.when, exit.values[cell as usize]])
            .chain(self.feeds(cell))
    }
}

/// One number of a state.
type Place = (usize, usize);

/// One round, run on cells.
struct Round {
    /// Each with whether it leaves the function too.
    exits: Vec<(Exit, bool)>,
    end: Option<State>,
}

fn read(state: &State, (slot, at): Place) -> Option<Value> {
    state[slot].as_ref().map(|values| values[at])
}

fn write(state: &mut State, (slot, at): Place, value: Value) {
    if let Some(values) = &mut state[slot] {
        Rc::make_mut(values)[at] = value;
    }
}

/// The numbers that `after` holds otherwise than `before`.
fn changes<'a>(before: &'a State, after: &'a State) -> impl Iterator<Item = Place> {
    before.iter().zip(after).enumerate().flat_map(|(slot, (old, new))| {
        let both = old.as_ref().zip(new.as_ref()).filter(|(old, new)| !Rc::ptr_eq(old, new));
        both.into_iter().flat_map(move |(old, new)| {
            (0..old.len()).filter(|&at| old[at] != new[at]).map(move |at| (slot, at))
        })
    })
}

impl Runner<'_> {
    pub(super) fn repeat(&mut self, repeat: &ir::Loop) -> Result<Exits> {
        let Some(keeps) = self.options.keeps else { return self.unroll(repeat, repeat.limit) };
        let (Some(before), noted) = (self.copy_state()?, self.rounds.len()) else {
            return Ok(Exits::default());
        };
        let (id, places) = self.roll(repeat, &before)?;
        self.graph.loops[id.index()].has_inner_loops = self.rounds.len() > noted;
        let kept = &self.graph[id];
        let rounds = kept.rounds;
        let is_kept = !matches!(rounds, Rounds::Exactly(0)) && keeps(&self.graph, kept);
        self.state = Some(before);
        if !is_kept {
            self.rounds.truncate(noted);
        }
        self.rounds.push((repeat, rounds));
        if is_kept { self.leave_rolled(id, &places) } else { self.unroll(repeat, rounds.most()) }
    }

    fn unroll(&mut self, repeat: &ir::Loop, limit: Option<u32>) -> Result<Exits> {
        let mut left = Exits::default();
        for _ in 0..limit.unwrap_or(u32::MAX) {
            self.count(1)?;
            let exits = self.leave_unless(repeat.condition, true)?;
            left = self.sequence(left, exits)?;
            if self.state.is_none() || left.whens().contains(&Value::ONE) {
                break;
            }
            let mut exits = self.block(&repeat.body)?;
            self.land(exits.take(Jump::Continue))?;
            left = self.sequence(left, exits)?;
            let exits = self.step(repeat)?;
            left = self.sequence(left, exits)?;
        }
        self.land(left.take(Jump::Break))?;
        Ok(left)
    }

    /// Breaks unless a test, if there is one, gives `expected`.
    fn leave_unless(&mut self, test: Option<ir::Expr>, expected: bool) -> Result<Exits> {
        let Some(test) = test.filter(|_| self.state.is_some()) else { return Ok(Exits::default()) };
        let truth = self.expression(test)?[0];
        let when = if expected { self.graph.not(truth) } else { truth };
        self.jump_if(when, Jump::Break)
    }

    fn step(&mut self, repeat: &ir::Loop) -> Result<Exits> {
        self.statements(&repeat.step)?;
        let mut exits = self.leave_unless(repeat.until, false)?;
        self.end_scope(&repeat.step, &mut exits);
        Ok(exits)
    }

    /// Makes a loop of the graph, and gives where its cells lie. If it can return, one more says whether it has.
    ///
    /// A round is run with cells for the numbers that are known to change, until it shows no others that do.
    fn roll(&mut self, repeat: &ir::Loop, before: &State) -> Result<(LoopId, Vec<Place>)> {
        let (within, noted) = (self.within, self.rounds.len());
        let mut carried: Vec<(Place, Bounds)> = Vec::new();
        loop {
            let id = LoopId(self.graph.loops.len() as u32);
            let (cells, exits, rounds) = (Vec::new(), Vec::new(), Rounds::Unknown);
            self.graph.loops.push(Loop {
                id,
                within,
                cells,
                exits,
                rounds,
                hint: repeat.hint,
                has_inner_loops: false,
            });
            let mut start = before.clone();
            self.graph.batch += 1;
            for (cell, &(place, bounds)) in (0..).zip(&carried) {
                write(
                    &mut start,
                    place,
                    self.graph.leaf(Op::During(id, cell), bounds, Dependence::Varying, Some(id)),
                );
            }
            self.spend(before.len() + carried.len())?;
            self.rounds.truncate(noted);
            (self.state, self.within) = (Some(start.clone()), Some(id));
            let round = self.round(repeat)?;
            self.within = within;
            if !self.widen(&mut carried, before, &start, round.end.as_ref()) {
                let places =
                    self.fill(id, carried.into_iter().map(|it| it.0).collect(), [before, &start], round);
                let work = rounds::settle(&mut self.graph, id, repeat.limit);
                return self.spend(work).map(|()| (id, places));
            }
        }
    }

    /// Takes in what a round has shown to change, and tells whether that was anything new.
    fn widen(
        &self,
        carried: &mut Vec<(Place, Bounds)>,
        before: &State,
        start: &State,
        end: Option<&State>,
    ) -> bool {
        let Some(end) = end else { return false };
        let mut is_new = false;
        for place in changes(start, end) {
            let [first, next] =
                [before, end].map(|state| self.graph.bounds(read(state, place).unwrap_or(Value::ZERO)));
            let both = first.either(next);
            // Only what tells a truth, a whole number and a sign is kept, so that this soon ends.
            let low = if both.low >= 0.0 { 0.0 } else { f64::NEG_INFINITY };
            let is_bool = self.kind_at(place) == Some(ScalarKind::Bool);
            let wide = if is_bool {
                Bounds::of_kind(ScalarKind::Bool)
            } else {
                Bounds { low, high: f64::INFINITY, ..both }
            };
            match carried.binary_search_by_key(&place, |it| it.0) {
                Ok(at) if carried[at].1.either(wide) == carried[at].1 => continue,
                Ok(at) => carried[at].1 = carried[at].1.either(wide),
                Err(at) => carried.insert(at, (place, wide)),
            }
            is_new = true;
        }
        is_new
    }

    /// Of a scalar, vector or matrix.
    fn kind_at(&self, (slot, _): Place) -> Option<ScalarKind> {
        match self.module.variables.as_slice().get(slot) {
            Some(variable) => variable.ty.numeric().map(ir::Numeric::kind),
            None => (slot == self.discards()).then_some(ScalarKind::Bool),
        }
    }

    fn round(&mut self, repeat: &ir::Loop) -> Result<Round> {
        let mut found = Vec::new();
        let mut note = |mut exits: Exits| {
            found.extend(exits.take(Jump::Return).map(|exit| (exit, true)));
            found.extend(exits.take(Jump::Break).map(|exit| (exit, false)));
        };
        note(self.leave_unless(repeat.condition, true)?);
        let mut continued = None;
        self.descend()?;
        for statement in &repeat.body {
            let exits = self.statement(statement)?;
            let mut exits = self.sequence(Exits::of(Jump::Continue, continued), exits)?;
            continued = exits.take(Jump::Continue);
            note(exits);
        }
        self.depth -= 1;
        self.land(continued)?;
        note(self.step(repeat)?);
        Ok(Round { exits: found, end: self.state.take() })
    }

    fn fill(
        &mut self,
        id: LoopId,
        mut places: Vec<Place>,
        [before, start]: [&State; 2],
        round: Round,
    ) -> Vec<Place> {
        let returned = round
            .exits
            .iter()
            .filter(|it| it.1)
            .map(|it| it.0.state[self.result].as_ref().map_or(0, |it| it.len()))
            .max();
        let mut at_exits: Vec<Place> =
            round.exits.iter().flat_map(|(exit, _)| changes(start, &exit.state)).collect();
        at_exits.sort_unstable();
        at_exits.dedup();
        at_exits.retain(|place| places.binary_search(place).is_err());
        places.extend(at_exits);
        places.extend((0..returned.unwrap_or(0)).map(|at| (self.result, at)));

        let values = |state: &State, returns: bool| -> Vec<Value> {
            let flag = returned.map(|_| if returns { Value::ONE } else { Value::ZERO });
            places.iter().map(|&place| read(state, place).unwrap_or(Value::ZERO)).chain(flag).collect()
        };
        let [first, during, next] =
            [before, start, round.end.as_ref().unwrap_or(start)].map(|state| values(state, false));
        let exits = round
            .exits
            .iter()
            .map(|(exit, returns)| LoopExit { when: exit.when, values: values(&exit.state, *returns) });
        let kept = &mut self.graph.loops[id.index()];
        kept.cells = (0..first.len())
            .map(|at| Cell { start: first[at], during: during[at], next: next[at] })
            .collect();
        kept.exits = exits.collect();
        places
    }

    /// Goes on from a kept loop, with the state as it was before it.
    fn leave_rolled(&mut self, id: LoopId, places: &[Place]) -> Result<Exits> {
        self.graph.batch += 1;
        let after: Vec<Value> = (0..self.graph[id].cells.len() as u32)
            .map(|cell| {
                let kept = &self.graph[id];
                let last = kept.exits.iter().map(|exit| exit.values[cell as usize]).chain(kept.feeds(cell));
                let bounds =
                    last.map(|value| self.graph.bounds(value)).reduce(Bounds::either).unwrap_or(Bounds::ANY);
                self.graph.leaf(Op::After(id, cell), bounds, Dependence::Varying, self.within)
            })
            .collect();
        let (results, variables): (Vec<_>, Vec<_>) =
            places.iter().zip(&after).partition(|(place, _)| place.0 == self.result);
        if let Some(state) = &mut self.state {
            variables.into_iter().for_each(|(&place, &value)| write(state, place, value));
        }
        let Some(&has_returned) = after.get(places.len()) else { return Ok(Exits::default()) };
        self.set(self.result, (!results.is_empty()).then(|| results.iter().map(|it| *it.1).collect()));
        let exits = self.jump_if(has_returned, Jump::Return);
        self.set(self.result, None);
        exits
    }
}

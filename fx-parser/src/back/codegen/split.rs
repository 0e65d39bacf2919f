//! Makes instructions of steps whose slots have registers.

use super::graph::Op;
use super::place::Placement;
use super::select::Flat;
use super::step::{Lanes, Place, Sink, Step};
use super::value::{Offset, Origin, Slot, Source, Value};
use super::{CodegenError, RegisterKind, Result, Target};

/// Each of the new steps is one instruction, and names registers only.
pub(super) fn split(steps: &[Step], placement: &Placement, flat: &Flat) -> Result<Vec<Step>> {
    let target = flat.graph.target;
    let check = |needed: u16| match (needed.into(), target.temporaries()) {
        (needed, limit) if needed > limit => {
            Err(CodegenError::Registers { what: RegisterKind::Temporary, needed, limit })
        }
        _ => Ok(()),
    };
    check(placement.registers)?;
    let addresses =
        (0..if target == Target::Vs1_1 { 1 } else { 4 }).map(|component| (component, None)).collect();
    let mut splitter = Splitter {
        flat,
        placement,
        code: Vec::with_capacity(steps.len() * 5 / 4 + 8),
        addresses,
        needs_spare: false,
    };
    steps.iter().for_each(|step| splitter.step(step));
    check(placement.registers + u16::from(splitter.needs_spare)).map(|()| splitter.code)
}

struct Splitter<'a> {
    flat: &'a Flat,
    placement: &'a Placement,
    code: Vec<Step>,
    /// What each component of `a0` holds, the longest held first.
    addresses: Vec<(u8, Option<Slot>)>,
    needs_spare: bool,
}

impl Splitter<'_> {
    fn step(&mut self, step: &Step) {
        let mut placed = step.clone();
        for place in &mut placed.results {
            if let Place::Slot(slot) = *place {
                let (register, lane) = self.placement.home(slot);
                *place = Place::Register(Sink::Temporary(register), lane);
            }
        }
        placed.operands.iter_mut().flatten().for_each(|value| *value = self.placed(*value));
        match placed.op.is_componentwise() {
            true => self.componentwise(&placed),
            false => self.whole(&mut placed),
        }
        let is_stale = |held: Slot| step.op.is_flow() || step.slots().any(|slot| slot == held);
        self.addresses.iter_mut().for_each(|(_, held)| _ = held.take_if(|held| is_stale(*held)));
    }

    fn placed(&self, value: Value) -> Value {
        let Some((register, component)) = value.slot().map(|slot| self.placement.home(slot)) else {
            return value;
        };
        value.with_origin(Origin::Register(Source::Temporary(register), component))
    }

    /// Loads `a0` for what an instruction indexes, and adds it.
    fn push(&mut self, step: &Step) {
        let mut at = self.code.len();
        self.code.push(step.clone());
        let mut loads = Lanes::new();
        for value in self.code[at].operands.iter_mut().flatten() {
            if let Some(slot) = value.index() {
                let held = self.addresses.iter().position(|&(_, held)| held == Some(slot));
                let (component, _) = self.addresses.remove(held.unwrap_or(0));
                self.addresses.push((component, Some(slot)));
                loads.extend(held.is_none().then_some((component, slot)));
                *value = value.with_offset(Offset::Address(component));
            }
        }
        for (component, slot) in loads {
            let load = Step::moving([(Place::Register(Sink::Address, component), self.placed(slot.into()))]);
            self.code.insert(at, Step { op: Op::MovA, ..load });
            at += 1;
        }
    }

    /// One number that goes to several registers is computed for the first, and copied from there.
    fn whole(&mut self, step: &mut Step) {
        let Some((sink @ Sink::Temporary(register), lane)) =
            step.results.first().and_then(|place| place.register())
        else {
            return self.push(step);
        };
        let (own, others): (Lanes<_>, Lanes<_>) =
            step.results.iter().copied().partition(|place| place.register().is_some_and(|it| it.0 == sink));
        step.results = own;
        self.push(step);
        let made = Origin::Register(Source::Temporary(register), lane).into();
        self.code.extend(others.into_iter().map(|place| Step::moving([(place, made)])));
    }

    /// Splits a step into as few instructions as its operands' places allow.
    fn componentwise(&mut self, step: &Step) {
        let stays = |at: usize| {
            step.op == Op::Mov && !step.saturate && held_by(step.results[at]) == Some(step.operands[0][at])
        };
        let sink = |at: usize| step.results[at].register().map(|it| it.0);
        if (0..step.results.len()).all(|at| !stays(at) && sink(at) == sink(0))
            && (step.results.len() == 1 || self.flat.graph.pooled_operands(step).is_some())
        {
            return self.push(step);
        }
        let mut parts: Lanes<Lanes<usize>> = Lanes::new();
        for at in (0..step.results.len()).filter(|&at| !stays(at)) {
            let fits = |part: &&mut Lanes<usize>| {
                let wider: Lanes<_> = part.iter().copied().chain([at]).collect();
                sink(part[0]) == sink(at) && self.flat.graph.pooled_operands(&step.part(&wider)).is_some()
            };
            match parts.iter_mut().find(fits) {
                Some(part) => part.push(at),
                None => parts.push([at].into_iter().collect()),
            }
        }
        let mut parts: Lanes<Step> = parts.iter().map(|part| step.part(part)).collect();
        // A part must not overwrite what a later one reads. Where all would, one goes by a spare register.
        let (mut postponed, spare) = (Lanes::new(), self.placement.registers);
        while !parts.is_empty() {
            let is_safe = |at: &usize| {
                (0..parts.len()).all(|other| other == *at || !self.spoils(&parts[*at], &parts[other]))
            };
            let safe = (0..parts.len()).find(is_safe);
            let mut part = parts.remove(safe.unwrap_or(0));
            for place in part.results.iter_mut().filter(|_| safe.is_none()) {
                let lane = place.register().map_or(0, |it| it.1);
                postponed
                    .push(Step::moving([(*place, Origin::Register(Source::Temporary(spare), lane).into())]));
                (*place, self.needs_spare) = (Place::Register(Sink::Temporary(spare), lane), true);
            }
            self.push(&part);
        }
        self.code.extend(postponed);
    }

    fn spoils(&self, writer: &Step, reader: &Step) -> bool {
        let read = reader
            .operands
            .iter()
            .flatten()
            .map(|&value| value.needs().map_or(value, |slot| self.placed(slot.into())));
        read.into_iter().any(|value| writer.results.iter().any(|&place| held_by(place) == Some(value.bare())))
    }
}

/// The operand that reads a temporary's component back.
fn held_by(place: Place) -> Option<Value> {
    let (Sink::Temporary(register), lane) = place.register()? else { return None };
    Some(Origin::Register(Source::Temporary(register), lane).into())
}

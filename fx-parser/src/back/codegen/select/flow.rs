//! Branches and loops. What they change lies in cells.

use super::counter::OpenLoop;
use super::{Made, Selector};
use crate::back::codegen::formula::Truth;
use crate::back::codegen::graph::{Count, Op};
use crate::back::codegen::regions::{Body, Branch, Item, Layout, RegionId, is_in_bool_register};
use crate::back::codegen::value::{Slot, Value};
use crate::back::codegen::{CodegenError, Result};
use crate::bytecode::Comparison;
use crate::ir::symbolic::{self, LoopExit, LoopId, NodeId, Op as S};
use crate::ir::{self, RegisterSet};

/// A number that a loop leaves behind.
struct Outcome {
    cell: usize,
    slot: Slot,
    /// Whether it lies in the cell that the rounds pass on.
    is_carried: bool,
}

/// A loop that is being written.
struct Rounds<'a> {
    kept: &'a symbolic::Loop,
    carried: Vec<(usize, Slot)>,
    outcomes: Vec<Outcome>,
    /// Whether the pixel is still in the loop, if it cannot simply break out of it.
    running: Option<Slot>,
    /// The cells that have their next values already.
    advanced: Vec<usize>,
}

impl Selector<'_> {
    pub(super) fn region(&mut self, layout: &Layout, region: RegionId) -> Result<()> {
        layout.items(region).try_for_each(|(_, item)| self.item(layout, item))
    }

    fn item(&mut self, layout: &Layout, item: Item) -> Result<()> {
        match item {
            Item::Node(node) => self.node(node),
            Item::Branch(at) if layout.branches[at].sides[0] == RegionId::ROOT => {
                layout.branches[at].selects.iter().try_for_each(|&select| self.node(select))
            }
            Item::Branch(at) => self.branch(layout, &layout.branches[at]),
            Item::Loop(id) => self.repeat(layout, id),
        }
    }

    fn cell(&mut self) -> Slot {
        Slot::first(self.graph.push(Op::Cell, &[]))
    }

    fn assign(&mut self, cell: Slot, value: Value) {
        if value != cell.into() {
            self.graph.push(Op::Assign(cell), &[value]);
        }
    }

    /// The instruction that branches on a bool parameter.
    fn static_test(&self, truth: NodeId) -> Result<Op> {
        let missing = || CodegenError::Needs("a bool parameter to branch on");
        let S::Variable { variable, at } = self.symbols()[truth].op else { return Err(missing()) };
        let index = self.entries[variable.index()].ok_or_else(missing)?;
        let entry = &self.program.constants[index];
        Ok(Op::IfBool(
            index as u16,
            entry.ty.lanes(entry.majority, RegisterSet::Bool)[at as usize].register as u16,
        ))
    }

    /// Makes a number of each `b` register that is read as one, since the program may set only that.
    pub(super) fn read_bool_registers(&mut self, layout: &Layout) -> Result<()> {
        for node in self.symbols().ids().filter(|_| self.target().loop_depth() > 0).collect::<Vec<_>>() {
            let is_kept = |branch: &&Branch| branch.truth.node() == node && branch.sides[0] != RegionId::ROOT;
            let tests =
                || layout.branches.iter().filter(is_kept).map(|branch| branch.selects.len() as u32).sum();
            if is_in_bool_register(self.symbols(), self.program, node.into())
                && self.uses[node.index()] > tests()
            {
                let cell = self.cell();
                self.assign(cell, Value::ZERO);
                self.graph.push(self.static_test(node)?, &[]);
                self.assign(cell, Value::ONE);
                self.graph.push(Op::EndIf, &[]);
                self.made[node.index()] = Some(Value::from(cell).into());
            }
        }
        Ok(())
    }

    /// What `if` or `break` compares to find whether a truth is as `wanted`.
    fn comparison(&mut self, truth: symbolic::Value, wanted: bool) -> Result<(Comparison, [Value; 2])> {
        let (op, is_own) = (self.symbols()[truth.node()].op, !self.is_constant(truth));
        let (holds, fails, operands) = match (op, self.symbols().operands(truth.node())) {
            (S::Not, &[inner]) if is_own => return self.comparison(inner, !wanted),
            (S::Less, &[a, b]) if is_own => {
                (Comparison::Less, Comparison::GreaterEqual, self.values([a, b])?)
            }
            (S::Equal, &[a, b]) if is_own => (Comparison::Equal, Comparison::NotEqual, self.values([a, b])?),
            _ => return self.truth(truth).map(|truth| compared(if wanted { truth } else { !truth })),
        };
        Ok((if wanted { holds } else { fails }, operands))
    }

    fn branch(&mut self, layout: &Layout, branch: &Branch) -> Result<()> {
        let cells: Vec<Slot> = branch.selects.iter().map(|_| self.cell()).collect();
        let is_empty = branch.sides.map(|side| layout.items(side).len() == 0);
        // A side with nothing to compute gives its values beforehand, which saves the `else`.
        let early = [1, 0].into_iter().find(|&side| is_empty[side] && (side == 1 || !branch.is_static));
        let side = |this: &mut Self, side: usize| {
            this.region(layout, branch.sides[side])?;
            for (&select, &cell) in branch.selects.iter().zip(&cells) {
                let value = this.value(this.symbols().operands(select)[1 + side])?;
                this.assign(cell, value);
            }
            Ok::<(), CodegenError>(())
        };
        early.into_iter().try_for_each(|early| side(self, early))?;
        if branch.is_static {
            self.graph.push(self.static_test(branch.truth.node())?, &[]);
        } else {
            let (comparison, operands) = self.comparison(branch.truth, early != Some(0))?;
            self.graph.push(Op::If(comparison), &operands);
        }
        for at in (0..2).filter(|&at| Some(at) != early) {
            let first = self.graph.nodes.len();
            side(self, at)?;
            self.graph.close_from(first);
            self.graph.push(if at == 0 && early.is_none() { Op::Else } else { Op::EndIf }, &[]);
        }
        for (select, cell) in branch.selects.iter().zip(cells) {
            self.made[select.index()] = Some(Value::from(cell).into());
        }
        Ok(())
    }

    /// The counts of the `rep`s of a loop, the outer first, and how many rounds too many those make.
    fn counts(&self, kept: &symbolic::Loop) -> (Vec<Count>, u32) {
        let parameter = self.counts.get(&kept.id).and_then(|end| match self.symbols()[end.node()].op {
            S::Variable { variable, .. } => self.entries[variable.index()],
            _ => None,
        });
        let rounds = kept.rounds.most().unwrap_or(ir::Loop::MAX_REPEATS);
        match (parameter, u8::try_from(rounds)) {
            (Some(entry), _) => (vec![Count::Parameter(entry as u16)], 0),
            (None, Ok(rounds)) => (vec![Count::Literal(rounds)], 0),
            (None, Err(_)) => {
                let outers = rounds.div_ceil(ir::Loop::MAX_REPEATS)..=ir::Loop::MAX_REPEATS;
                let outer = outers
                    .min_by_key(|outer| rounds.next_multiple_of(*outer))
                    .unwrap_or(ir::Loop::MAX_REPEATS);
                let counts = [outer, rounds.div_ceil(outer)].map(|count| Count::Literal(count as u8));
                (counts.into(), rounds.next_multiple_of(outer) - rounds)
            }
        }
    }

    fn repeat(&mut self, layout: &Layout, id: LoopId) -> Result<()> {
        if self.target().loop_depth() == 0 {
            return Err(CodegenError::Needs("a loop whose length is not known"));
        }
        let (kept, body) = (self.symbols()[id].clone(), &layout.bodies[&id]);
        let (counts, surplus) = self.counts(&kept);
        // Neighbouring pixels must stay in step for gradients.
        let can_break = self.target().has_dynamic_flow() && !body.has_gradient;
        let is_masked = surplus > 0 || !kept.exits.is_empty() && (!can_break || counts.len() > 1);
        let mut rounds = self.start_rounds(&kept, body, is_masked)?;
        let left = (surplus > 0).then(|| self.cell());
        left.into_iter()
            .for_each(|left| self.assign(left, f64::from(kept.rounds.most().unwrap_or(0)).into()));

        counts.iter().for_each(|&count| _ = self.graph.push(Op::Repeat(count), &[]));
        let first = self.graph.nodes.len();
        self.loops.push(OpenLoop { id, opener: (counts.len() == 1).then_some(first - 1) });
        let mut exits = kept.exits.iter().peekable();
        for (at, item) in layout.items(body.region) {
            while let Some(exit) = exits.next_if(|exit| self.last_need(exit, body) < at) {
                self.exit(&mut rounds, exit)?;
            }
            self.item(layout, item)?;
        }
        exits.try_for_each(|exit| self.exit(&mut rounds, exit))?;
        self.end_round(&rounds, left)?;
        self.loops.pop();
        self.graph.close_from(first);
        for _ in &counts {
            if let Some(running) = rounds.running.filter(|_| can_break) {
                self.graph.push(Op::Break(Comparison::Equal), &[running.into(), Value::ZERO]);
            }
            self.graph.push(Op::EndRepeat, &[]);
        }
        for (&(_, node), outcome) in body.after.iter().zip(rounds.outcomes) {
            self.made[node.index()] = Some(Value::from(outcome.slot).into());
        }
        Ok(())
    }

    fn start_rounds<'k>(
        &mut self,
        kept: &'k symbolic::Loop,
        body: &Body,
        is_masked: bool,
    ) -> Result<Rounds<'k>> {
        let start = |this: &mut Self, cell: usize| {
            let (slot, value) = (this.cell(), this.value(kept.cells[cell].start)?);
            this.assign(slot, value);
            Ok::<_, CodegenError>(slot)
        };
        let mut rounds =
            Rounds { kept, carried: Vec::new(), outcomes: Vec::new(), running: None, advanced: Vec::new() };
        for &(cell, node) in &body.during {
            let slot = start(self, cell as usize)?;
            self.made[node.index()] = Some(Value::from(slot).into());
            rounds.carried.push((cell as usize, slot));
        }
        for cell in body.after.iter().map(|it| it.0 as usize) {
            let symbolic::Cell { during, next, .. } = kept.cells[cell];
            let values = kept.exits.iter().map(|exit| exit.values[cell]);
            let is_in_turn = values.skip_while(|&value| value == during).all(|value| value == next);
            let carried = rounds
                .carried
                .iter()
                .find(|it| it.0 == cell)
                .filter(|_| is_in_turn && !is_masked)
                .map(|it| it.1);
            let slot = carried.map_or_else(|| start(self, cell), Ok)?;
            rounds.outcomes.push(Outcome { cell, slot, is_carried: carried.is_some() });
        }
        rounds.running = is_masked.then(|| self.cell());
        rounds.running.into_iter().for_each(|running| self.assign(running, Value::ONE));
        Ok(rounds)
    }

    /// The last node that an exit waits for.
    fn last_need(&self, exit: &LoopExit, body: &Body) -> NodeId {
        let test = self.symbols().made_by(exit.when, S::Not).map_or(exit.when, |inner| inner[0]);
        let values =
            body.after.iter().map(|it| exit.values[it.0 as usize]).filter(|&value| !self.is_constant(value));
        values.fold(test.node(), |last, value| last.max(value.node()))
    }

    fn exit(&mut self, rounds: &mut Rounds<'_>, exit: &LoopExit) -> Result<()> {
        if let Some(running) = rounds.running {
            let (leaves, is_running) = (self.exit_truth(exit.when)?, self.graph.truth(running.into()));
            let taken = self.graph.and(is_running, leaves);
            let mut changes = vec![(running, self.graph.select(leaves, Value::ZERO, running.into()))];
            for outcome in &rounds.outcomes {
                // Until a round ends, an outcome is what its cell held when that began.
                if exit.values[outcome.cell] != rounds.kept.cells[outcome.cell].during {
                    let value = self.value(exit.values[outcome.cell])?;
                    changes.push((outcome.slot, self.graph.select(taken, value, outcome.slot.into())));
                }
            }
            self.assign_together(changes);
            return Ok(());
        }
        let mut changes = Vec::new();
        for outcome in &rounds.outcomes {
            let value = exit.values[outcome.cell];
            if outcome.is_carried
                && (value == rounds.kept.cells[outcome.cell].during
                    || rounds.advanced.contains(&outcome.cell))
            {
                continue;
            }
            if outcome.is_carried {
                self.set_aside(outcome.slot);
                rounds.advanced.push(outcome.cell);
            }
            changes.push((outcome.slot, value));
        }
        let changes =
            changes.into_iter().map(|(slot, value)| Ok((slot, self.value(value)?))).collect::<Result<_>>()?;
        self.assign_together(changes);
        let (comparison, operands) = self.comparison(exit.when, true)?;
        self.graph.push(Op::Break(comparison), &operands);
        Ok(())
    }

    /// A `Not` that only an exit has may not have been met yet.
    fn exit_truth(&mut self, when: symbolic::Value) -> Result<Truth> {
        match self.symbols().made_by(when, S::Not).filter(|_| !self.is_constant(when)) {
            Some(&[inner]) => Ok(!self.truth(inner)?),
            _ => self.truth(when),
        }
    }

    /// Has the rest of the round read a copy of what a cell holds now.
    fn set_aside(&mut self, cell: Slot) {
        let copy = self.graph.copy(cell.into());
        let redirect = |value: &mut Value| value.rename(|slot| if slot == cell { copy } else { slot });
        for Made { value, truth, line } in self.made.iter_mut().flatten() {
            redirect(value);
            line.iter_mut().for_each(|line| redirect(&mut line.x));
            match truth {
                Some(Truth::Sign(value, _)) => redirect(value),
                Some(Truth::Flags(holds, fails)) => [holds, fails].into_iter().for_each(redirect),
                None => {}
            }
        }
    }

    /// `left` counts the rounds that remain, where the `rep`s would run too many.
    fn end_round(&mut self, rounds: &Rounds<'_>, left: Option<Slot>) -> Result<()> {
        let mut changes = Vec::new();
        for &(cell, slot) in rounds.carried.iter().filter(|it| !rounds.advanced.contains(&it.0)) {
            changes.push((slot, self.value(rounds.kept.cells[cell].next)?));
        }
        for outcome in rounds.outcomes.iter().filter(|outcome| !outcome.is_carried) {
            let next = self.value(rounds.kept.cells[outcome.cell].next)?;
            let is_running = rounds.running.map(|running| self.graph.truth(running.into()));
            changes.push((
                outcome.slot,
                is_running.map_or(next, |it| self.graph.select(it, next, outcome.slot.into())),
            ));
        }
        if let Some((left, running)) = left.zip(rounds.running) {
            let fewer = self.graph.add(left.into(), -1.0);
            let goes_on = self.graph.less(Value::ZERO, fewer);
            changes
                .extend([(left, fewer), (running, self.graph.select(goes_on, running.into(), Value::ZERO))]);
        }
        self.assign_together(changes);
        Ok(())
    }

    /// Gives cells values, any of which may be read from one of those cells.
    fn assign_together(&mut self, mut changes: Vec<(Slot, Value)>) {
        changes.retain(|&(cell, value)| value != cell.into());
        let first = self.graph.nodes.len();
        for at in 0..changes.len() {
            if changes[at]
                .1
                .needs()
                .is_some_and(|slot| slot.node() < first && changes.iter().any(|it| it.0 == slot))
            {
                changes[at].1 = self.graph.copy(changes[at].1).into();
            }
        }
        for (cell, value) in changes {
            self.assign(cell, value);
            self.graph.forget_reads_of(cell);
        }
    }
}

fn compared(truth: Truth) -> (Comparison, [Value; 2]) {
    match truth {
        Truth::Sign(value, true) => (Comparison::Less, [value, Value::ZERO]),
        Truth::Sign(value, false) => (Comparison::GreaterEqual, [value, Value::ZERO]),
        // This needs no literal, which could want a read port of its own.
        Truth::Flags(holds, _) => (Comparison::NotEqual, [holds, -holds]),
    }
}

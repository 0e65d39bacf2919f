//! The float constant registers: where parameters go, and the `def`s that fill the gaps.

use super::graph::{External, Origin, Value};
use super::{CodegenError, Result};
use crate::bytecode::Instruction;
use crate::ir::{ConstantEntry, RegisterSet, Registers};

/// A literal, and the component that it must be in, if it must be in one.
pub(super) type Wanted = (f32, Option<u8>);

pub(super) struct Constants {
    /// By the program's own table; `None` for what the code does not read.
    entries: Vec<Option<ConstantEntry>>,
    /// Those of parameters that the author placed, read or not, and all given out since.
    taken: Vec<Registers>,
    literals: Vec<(u16, [Option<f32>; 4])>,
    /// Where each table of literals begins.
    arrays: Vec<u32>,
}

impl Constants {
    /// Gives each entry only as many registers as `values` read of it.
    pub fn new(
        table: &[ConstantEntry],
        arrays: &[Vec<[f32; 4]>],
        values: impl Iterator<Item = Value>,
    ) -> Self {
        let mut counts = vec![0; table.len()];
        for value in values {
            if let Origin::External(External::Uniform { entry, register, offset }, _) = value.origin
                && entry < table.len()
            {
                let whole = || table[entry].ty.register_count(table[entry].majority, RegisterSet::Float);
                counts[entry] = counts[entry].max(if offset.is_some() { whole() } else { register + 1 });
            }
        }
        let is_placed = |entry: &&ConstantEntry| entry.explicit && entry.registers.set == RegisterSet::Float;
        let taken = table.iter().filter(is_placed).map(|entry| entry.registers).collect();
        let mut constants = Self { entries: Vec::new(), taken, literals: Vec::new(), arrays: Vec::new() };
        for (entry, count) in table.iter().zip(counts) {
            let registers = (count > 0).then(|| match is_placed(&entry) {
                true => Registers { count: count.min(entry.registers.count), ..entry.registers },
                false => constants.take(count),
            });
            constants.entries.push(registers.map(|registers| ConstantEntry {
                registers,
                explicit: is_placed(&entry),
                ..entry.clone()
            }));
        }
        for array in arrays {
            let start = constants.take(array.len() as u32).start;
            constants.arrays.push(start);
            constants
                .literals
                .extend((start..).zip(array).map(|(register, numbers)| (register as u16, numbers.map(Some))));
        }
        constants
    }

    /// The first run of so many that is free.
    fn take(&mut self, count: u32) -> Registers {
        let mut run = Registers { set: RegisterSet::Float, start: 0, count };
        while let Some(other) =
            self.taken.iter().find(|other| other.start < run.end() && run.start < other.end())
        {
            run.start = other.end();
        }
        self.taken.push(run);
        run
    }

    pub fn start(&self, entry: usize) -> u32 {
        match self.entries.get(entry) {
            Some(entry) => entry.as_ref().map_or(0, |entry| entry.registers.start),
            None => self.arrays[entry - self.entries.len()],
        }
    }

    /// A register that holds all these literals, and the component of each.
    pub fn literals(&mut self, wanted: &[Wanted]) -> (u16, Vec<u8>) {
        let unused = |lanes: &[Option<f32>; 4]| lanes.iter().filter(|lane| lane.is_none()).count();
        let fits =
            self.literals.iter().enumerate().filter_map(|(at, (_, lanes))| Some((at, fill(*lanes, wanted)?)));
        let best = fits.min_by_key(|(at, (filled, _))| unused(&self.literals[*at].1) - unused(filled));
        let (at, (filled, components)) = best.unwrap_or_else(|| {
            let register = self.take(1).start as u16;
            self.literals.push((register, [None; 4]));
            (self.literals.len() - 1, fill([None; 4], wanted).unwrap_or(([None; 4], vec![0; wanted.len()])))
        });
        self.literals[at].1 = filled;
        (self.literals[at].0, components)
    }

    pub fn check(&self, limit: u32) -> Result<()> {
        let read = self.entries.iter().flatten().map(|entry| entry.registers.end());
        match read.chain(self.literals.iter().map(|&(register, _)| u32::from(register) + 1)).max() {
            Some(needed) if needed > limit => {
                Err(CodegenError::Registers { what: "constant", needed, limit })
            }
            _ => Ok(()),
        }
    }

    pub fn definitions(&self) -> impl Iterator<Item = Instruction> {
        self.literals.iter().map(|&(register, lanes)| {
            Instruction::DefineFloat(register, lanes.map(Option::unwrap_or_default))
        })
    }

    pub fn into_table(self) -> Vec<ConstantEntry> {
        self.entries.into_iter().flatten().collect()
    }
}

/// The register with the literals added, and the component of each, if they fit.
fn fill(mut lanes: [Option<f32>; 4], wanted: &[Wanted]) -> Option<([Option<f32>; 4], Vec<u8>)> {
    let holds = |lane: Option<f32>, number: f32| lane.is_some_and(|held| held.to_bits() == number.to_bits());
    for (number, at) in wanted.iter().filter_map(|&(number, lane)| Some((number, usize::from(lane?)))) {
        lanes[at].get_or_insert(number);
        holds(lanes[at], number).then_some(())?;
    }
    let components = wanted.iter().map(|&(number, lane)| {
        lane.or_else(|| {
            let at = lanes
                .iter()
                .position(|&lane| holds(lane, number))
                .or_else(|| lanes.iter().rposition(Option::is_none))?;
            lanes[at] = Some(number);
            Some(at as u8)
        })
    });
    let components = components.collect::<Option<_>>()?;
    Some((lanes, components))
}

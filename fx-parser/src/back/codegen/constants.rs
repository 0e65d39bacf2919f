//! The constant registers: where parameters go, and the pools of literals and preshader results in the gaps.

use std::cmp::Reverse;

use arrayvec::ArrayVec;

use super::ports::{Wanted, fill};
use super::value::{Holder, Value};
use super::{CodegenError, RegisterKind, Result, Target};
use crate::bytecode::{self, Instruction};
use crate::ir::{ConstantEntry, FreeRegisters, Program, RegisterSet, Registers};

/// One register of values that no parameter holds as they are needed.
pub(super) struct Pool {
    pub register: u32,
    pub held: [Option<Value>; 4],
    /// Whether a preshader fills it, and not a `def`.
    pub is_computed: bool,
}

pub(super) struct Constants {
    /// Each with its place in the program's table.
    entries: Vec<(usize, ConstantEntry)>,
    free: [FreeRegisters; 3],
    /// Where each table of literals begins.
    tables: Vec<u32>,
    pub pools: Vec<Pool>,
    definitions: Vec<Instruction>,
    /// One past the last register that is used, in each set.
    ends: [u32; 3],
}

impl Constants {
    /// `counts` tells how many registers are read of each parameter, in each set.
    pub fn new(program: &Program, counts: &[[u32; 3]], tables: &[Vec<[f32; 4]>]) -> Self {
        let sets = [RegisterSet::Float, RegisterSet::Int, RegisterSet::Bool];
        let placed = program.constants.iter().filter(|entry| entry.explicit).map(|entry| &entry.registers);
        let free = sets.map(|set| FreeRegisters::beside(placed.clone().chain(&program.reserved), set));
        let mut constants = Self {
            entries: Vec::new(),
            free,
            tables: Vec::new(),
            pools: Vec::new(),
            definitions: Vec::new(),
            ends: [0; 3],
        };
        let read = counts
            .iter()
            .enumerate()
            .flat_map(|(at, counts)| sets.into_iter().zip(*counts).map(move |(set, count)| (at, set, count)));
        let mut read: Vec<_> = read.filter(|it| it.2 > 0).collect();
        // As Microsoft's compiler does, and programs rely on.
        read.sort_by_key(|it| Reverse(it.2));
        for (at, set, count) in read {
            let entry = &program.constants[at];
            let explicit = entry.explicit && entry.registers.set == set;
            let start =
                if explicit { entry.registers.start } else { constants.free[set as usize].take(count) };
            let registers = Registers {
                set,
                start,
                count: if explicit { count.min(entry.registers.count) } else { count },
            };
            constants.ends[set as usize] =
                constants.ends[set as usize].max(start.saturating_add(registers.count));
            constants.entries.push((at, ConstantEntry { registers, explicit, ..entry.clone() }));
        }
        constants.entries.sort_by_key(|it| it.0);
        for table in tables {
            let start = constants.take(RegisterSet::Float, table.len() as u32);
            constants.tables.push(start);
            constants.definitions.extend(
                (start..)
                    .zip(table)
                    .map(|(register, &numbers)| Instruction::DefineFloat(register as u16, numbers)),
            );
        }
        constants
    }

    fn take(&mut self, set: RegisterSet, count: u32) -> u32 {
        let start = self.free[set as usize].take(count);
        self.ends[set as usize] = self.ends[set as usize].max(start.saturating_add(count));
        start
    }

    pub fn start(&self, holder: Holder, set: RegisterSet) -> u32 {
        match holder {
            Holder::Table(table) => self.tables[usize::from(table)],
            Holder::Parameter(at) => {
                let from = self.entries.partition_point(|it| it.0 < at.into());
                self.entries[from..]
                    .iter()
                    .find(|it| it.1.registers.set == set)
                    .map_or(0, |it| it.1.registers.start)
            }
        }
    }

    /// A register that holds all these values, and the component of each.
    pub fn pool(&mut self, wanted: &[Wanted]) -> (u32, ArrayVec<u8, 12>) {
        let is_computed = wanted.iter().any(|(value, _)| value.literal().is_none());
        let unused = |held: &[Option<Value>; 4]| held.iter().filter(|lane| lane.is_none()).count();
        let pools = self.pools.iter().enumerate().filter(|(_, pool)| pool.is_computed == is_computed);
        let mut best = None;
        for (at, pool) in pools {
            let Some(filled) = fill(pool.held, wanted) else { continue };
            let added = unused(&pool.held) - unused(&filled.0);
            if best.as_ref().is_none_or(|&(least, _)| added < least) {
                best = Some((added, (at, filled)));
            }
            if added == 0 {
                break;
            }
        }
        let (at, (held, components)) = best.map(|it| it.1).unwrap_or_else(|| {
            let register = self.take(RegisterSet::Float, 1);
            self.pools.push(Pool { register, held: [None; 4], is_computed });
            (self.pools.len() - 1, fill([None; 4], wanted).unwrap_or_default())
        });
        self.pools[at].held = held;
        (self.pools[at].register, components)
    }

    /// An `i` register that counts so many rounds, and says how `aL` goes.
    pub fn counter(&mut self, rounds: u8, start: u8, step: i8) -> u32 {
        let numbers = [rounds.into(), start.into(), step.into(), 0];
        let known = self.definitions.iter().find_map(|it| match *it {
            Instruction::DefineInt(register, held) if held == numbers => Some(register.into()),
            _ => None,
        });
        known.unwrap_or_else(|| {
            let register = self.take(RegisterSet::Int, 1);
            self.definitions.push(Instruction::DefineInt(register as u16, numbers));
            register
        })
    }

    pub fn check(&self, target: Target) -> Result<()> {
        use bytecode::RegisterKind::{Const, ConstBool, ConstInt};
        let kinds =
            [(RegisterKind::Constant, Const), (RegisterKind::Int, ConstInt), (RegisterKind::Bool, ConstBool)];
        kinds.into_iter().zip(self.ends).try_for_each(|((what, kind), needed)| {
            match target.version().register_count(kind).into() {
                limit if needed > limit => Err(CodegenError::Registers { what, needed, limit }),
                _ => Ok(()),
            }
        })
    }

    pub fn definitions(&self) -> impl Iterator<Item = Instruction> {
        let number = |value: Option<Value>| value.and_then(Value::literal).unwrap_or_default() as f32;
        let literals = self.pools.iter().filter(|pool| !pool.is_computed);
        literals
            .map(move |pool| Instruction::DefineFloat(pool.register as u16, pool.held.map(number)))
            .chain(self.definitions.iter().cloned())
    }

    pub fn into_table(self) -> Vec<ConstantEntry> {
        self.entries.into_iter().map(|it| it.1).collect()
    }
}

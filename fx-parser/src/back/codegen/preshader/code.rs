//! A preshader's operations on single numbers, and the vector instructions that they become.

use std::hash::BuildHasher;

use arrayvec::ArrayVec;
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::back::codegen::{CodegenError, RegisterKind, Result};
use crate::binary::preshader::{File, Instruction, MAX_REGISTERS, Opcode, Place, Preshader, Source};
use crate::ir::{ConstantEntry, Lane, RegisterSet, Registers};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Operand {
    /// The bits of an `f64`.
    Literal(u64),
    /// A parameter by its place in the program's table, and a number of its registers.
    Input(usize, u32),
    /// A number of a texture shader's own registers.
    Texel(u32),
    Result(usize),
}

impl From<f64> for Operand {
    fn from(number: f64) -> Self {
        Self::Literal((number + 0.0).to_bits())
    }
}

impl Operand {
    pub fn input(entry: usize, lane: Lane) -> Self {
        Self::Input(entry, 4 * lane.register + u32::from(lane.component))
    }

    fn literal(self) -> Option<f64> {
        if let Self::Literal(bits) = self { Some(f64::from_bits(bits)) } else { None }
    }
}

type Operands = SmallVec<[Operand; 3]>;

struct Operation {
    opcode: Opcode,
    /// For `dot` and `noise`, whole vectors.
    operands: Operands,
    /// Those of one batch and depth came from one operation on a vector.
    moment: (u32, u32),
}

pub(super) struct Code {
    operations: Vec<Operation>,
    /// The place of each operation, with its hash.
    known: HashTable<(u64, usize)>,
    pub batch: u32,
}

impl Code {
    pub fn with_capacity(operations: usize) -> Self {
        Self {
            operations: Vec::with_capacity(operations),
            known: HashTable::with_capacity(operations),
            batch: 0,
        }
    }

    pub fn apply(&mut self, opcode: Opcode, operands: &[Operand]) -> Operand {
        match (opcode, operands) {
            (Opcode::Mul, &[one, other]) if one == 1.0.into() => return other,
            (Opcode::Rcp, &[Operand::Literal(bits)]) => return f64::from_bits(bits).recip().into(),
            _ => {}
        }
        let hash = FxBuildHasher.hash_one((opcode, operands));
        let is_same = |&(_, at): &(u64, usize)| {
            self.operations[at].opcode == opcode && *self.operations[at].operands == *operands
        };
        Operand::Result(self.known.find(hash, is_same).map(|it| it.1).unwrap_or_else(|| {
            let made = self.push(opcode, Operands::from_slice(operands));
            self.known.insert_unique(hash, (hash, made), |it| it.0);
            made
        }))
    }

    fn push(&mut self, opcode: Opcode, operands: Operands) -> usize {
        let before = operands.iter().filter_map(|operand| {
            if let Operand::Result(at) = *operand { Some(self.operations[at].moment) } else { None }
        });
        let moment = before.map(|(batch, depth)| (batch, depth + 1)).fold((self.batch, 0), Ord::max);
        self.operations.push(Operation { opcode, operands, moment });
        self.operations.len() - 1
    }

    pub fn negate(&mut self, a: Operand) -> Operand {
        a.literal().map_or_else(|| self.apply(Opcode::Neg, &[a]), |number| (-number).into())
    }

    pub fn subtract(&mut self, a: Operand, b: Operand) -> Operand {
        let negative = self.negate(b);
        self.apply(Opcode::Add, &[a, negative])
    }

    pub fn abs(&mut self, a: Operand) -> Operand {
        let negative = self.negate(a);
        self.apply(Opcode::Max, &[a, negative])
    }

    /// Between `low` and 1.
    pub fn clamp(&mut self, a: Operand, low: f64) -> Operand {
        let above = self.apply(Opcode::Max, &[a, low.into()]);
        self.apply(Opcode::Min, &[above, 1.0.into()])
    }

    pub fn floor(&mut self, a: Operand) -> Operand {
        let fraction = self.apply(Opcode::Frc, &[a]);
        self.subtract(a, fraction)
    }

    pub fn trunc(&mut self, a: Operand) -> Operand {
        let magnitude = self.abs(a);
        let whole = self.floor(magnitude);
        let negative = self.negate(whole);
        self.apply(Opcode::Cmp, &[a, whole, negative])
    }

    pub fn equal(&mut self, a: Operand, b: Operand) -> Operand {
        let both = [[a, b], [b, a]].map(|pair| self.apply(Opcode::Ge, &pair));
        self.apply(Opcode::Mul, &both)
    }

    pub fn select(&mut self, truth: Operand, accept: Operand, reject: Operand) -> Operand {
        let negative = self.negate(truth);
        self.apply(Opcode::Cmp, &[negative, reject, accept])
    }

    /// Of two vectors, one after the other.
    pub fn dot(&mut self, values: &[Operand]) -> Operand {
        self.apply(Opcode::Dot, values)
    }

    pub fn noise(&mut self, point: &[Operand]) -> Operand {
        self.apply(Opcode::Noise, point)
    }

    /// The instructions that bring each value to the float output with its number.
    pub fn finish(self, table: &[ConstantEntry], outputs: &[(u32, Operand)]) -> Result<Preshader> {
        let (mut uses, mut counts) = (vec![0_u32; self.operations.len()], vec![0; table.len()]);
        let mut pending: Vec<_> = outputs.iter().map(|it| it.1).collect();
        while let Some(operand) = pending.pop() {
            match operand {
                Operand::Result(at) => {
                    uses[at] += 1;
                    pending.extend(self.operations[at].operands.iter().filter(|_| uses[at] == 1));
                }
                Operand::Input(entry, number) => counts[entry] = counts[entry].max(number / 4 + 1),
                Operand::Literal(_) | Operand::Texel(_) => {}
            }
        }
        let mut layout = Layout { homes: vec![None; uses.len()], ..Layout::default() };
        for (entry, count) in table.iter().zip(counts) {
            let start = layout.code.inputs.last().map_or(0, |last| last.registers.end());
            let registers = Registers { set: RegisterSet::Float, start, count };
            layout.starts.push(4 * start);
            layout.code.inputs.extend((count > 0).then(|| ConstantEntry {
                registers,
                explicit: false,
                ..entry.clone()
            }));
        }
        let output = |offset| Place { file: File::Output(RegisterSet::Float), offset };
        let mut moved = Vec::new();
        for &(offset, value) in outputs {
            match value {
                Operand::Result(at) if uses[at] == 1 => layout.homes[at] = Some(output(offset)),
                _ => moved.push((offset, value)),
            }
        }
        let mut live: Vec<_> = (0..uses.len()).filter(|&at| uses[at] > 0).collect();
        live.sort_by_key(|&at| (self.operations[at].moment, self.operations[at].opcode as u8));
        for together in live.chunk_by(|&a, &b| {
            (self.operations[a].moment, self.operations[a].opcode)
                == (self.operations[b].moment, self.operations[b].opcode)
        }) {
            for chunk in together.chunks(4) {
                let mut next =
                    layout.temporaries(chunk.iter().filter(|&&at| layout.homes[at].is_none()).count());
                for &at in chunk {
                    let home = *layout.homes[at].get_or_insert_with(|| {
                        let home = next;
                        next = home.advanced(1);
                        home
                    });
                    layout.add(self.operations[at].opcode, &self.operations[at].operands, home);
                }
            }
        }
        moved.into_iter().for_each(|(offset, value)| layout.add(Opcode::Mov, &[value], output(offset)));
        match (layout.end.div_ceil(4), MAX_REGISTERS) {
            (needed, limit) if needed > limit => {
                Err(CodegenError::Registers { what: RegisterKind::Preshader, needed, limit })
            }
            _ => Ok(layout.code),
        }
    }
}

#[derive(Default)]
struct Layout {
    code: Preshader,
    /// Where each parameter's numbers begin.
    starts: Vec<u32>,
    homes: Vec<Option<Place>>,
    /// One past the last temporary.
    end: u32,
}

impl Layout {
    /// The first of so many that lie in one register.
    fn temporaries(&mut self, count: usize) -> Place {
        let offset = if self.end % 4 + count as u32 > 4 { self.end.next_multiple_of(4) } else { self.end };
        self.end = offset + count as u32;
        Place { file: File::Temporary, offset }
    }

    /// Of an operand that is no literal.
    fn place(&self, operand: Operand) -> Option<Place> {
        match operand {
            Operand::Literal(_) => None,
            Operand::Input(entry, number) => {
                Some(Place { file: File::Input, offset: self.starts[entry] + number })
            }
            Operand::Texel(offset) => Some(Place { file: File::Texel, offset }),
            Operand::Result(at) => self.homes[at],
        }
    }

    /// Where some numbers lie one after another. They are copied if they do not.
    fn vector(&mut self, values: &[Operand]) -> Place {
        if values.iter().all(|value| value.literal().is_some()) {
            // A lone literal gets a register, which has room for those of the instructions that may join its own.
            let offset = self.code.literals.len() as u32;
            self.code
                .literals
                .extend(values.iter().filter_map(|value| value.literal()).chain([0.0; 3]).take(4));
            return Place { file: File::Literal, offset };
        }
        let follows = |first: &Place| {
            (0..).zip(values).all(|(at, &value)| self.place(value) == Some(first.advanced(at)))
        };
        self.place(values[0]).filter(follows).unwrap_or_else(|| {
            let first = self.temporaries(values.len());
            (0..).zip(values).for_each(|(at, &value)| self.add(Opcode::Mov, &[value], first.advanced(at)));
            first
        })
    }

    fn add(&mut self, opcode: Opcode, operands: &[Operand], destination: Place) {
        if !opcode.reduces() && self.widen(opcode, operands, destination) {
            return;
        }
        let width = match opcode {
            Opcode::Dot => operands.len() / 2,
            Opcode::Noise => operands.len(),
            _ => 1,
        };
        let sources =
            operands.chunks(width).map(|values| Source { first: self.vector(values), index: None }).collect();
        self.code.instructions.push(Instruction {
            opcode,
            width: width as u32,
            is_first_scalar: false,
            sources,
            destination,
        });
    }

    /// Has the last instruction compute one number more, if that is the next of each of its operands.
    fn widen(&mut self, opcode: Opcode, operands: &[Operand], destination: Place) -> bool {
        let places: ArrayVec<_, 3> = operands.iter().map(|&operand| self.place(operand)).collect();
        let Some(last) = self.code.instructions.last_mut().filter(|last| last.opcode == opcode) else {
            return false;
        };
        let is_next = |first: Place, place: Place| {
            place == first.advanced(last.width) && !place.offset.is_multiple_of(4)
        };
        let follows = |at: usize| {
            places[at].map_or(last.sources[at].first.file == File::Literal, |place| {
                is_next(last.sources[at].first, place)
            })
        };
        let repeats = operands.len() == 2
            && places[0] == Some(last.sources[0].first)
            && (last.is_first_scalar || last.width == 1);
        let reads_own = places
            .iter()
            .flatten()
            .any(|place| (0..last.width).any(|at| *place == last.destination.advanced(at)));
        let fits = (repeats || follows(0) && !last.is_first_scalar) && (1..operands.len()).all(follows);
        if !fits || reads_own || !is_next(last.destination, destination) {
            return false;
        }
        for (source, number) in last
            .sources
            .iter()
            .zip(operands)
            .filter_map(|(source, operand)| Some((source, operand.literal()?)))
        {
            self.code.literals[(source.first.offset + last.width) as usize] = number;
        }
        (last.width, last.is_first_scalar) = (last.width + 1, repeats);
        true
    }
}

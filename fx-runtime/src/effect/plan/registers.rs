//! Copying parameters into constant registers.

use bytemuck::cast;
use fx_parser::ir::{ConstantEntry, Majority, Numeric, RegisterSet, Registers, ScalarKind, Type};
use glam::Mat4;

use crate::effect::seam::EffectDevice;
use crate::effect::tree::{Content, Place, Tree};
use crate::effect::values::{Values, convert};

/// The three sets of constant registers, each from register 0 to the last that is used.
#[derive(Default)]
pub(in crate::effect) struct RegisterFile {
    pub floats: Vec<[f32; 4]>,
    pub ints: Vec<[i32; 4]>,
    pub bools: Vec<bool>,
}

impl RegisterFile {
    /// Grows to hold these registers.
    pub fn cover(&mut self, registers: Registers) {
        fn grow<T: Clone + Default>(set: &mut Vec<T>, len: u32) {
            set.resize(set.len().max(len as usize), T::default());
        }
        match registers.set {
            RegisterSet::Float => grow(&mut self.floats, registers.end()),
            RegisterSet::Int => grow(&mut self.ints, registers.end()),
            RegisterSet::Bool => grow(&mut self.bools, registers.end()),
        }
    }

    /// Fills registers with what a preshader computed, and with zeros once that runs out.
    pub fn write_computed(&mut self, registers: Registers, values: &[f64]) {
        let values = values.iter().copied().chain(std::iter::repeat(0.0));
        match self.target(registers) {
            Target::Bools(bools) => {
                bools.iter_mut().zip(values).for_each(|(bool, value)| *bool = value != 0.0)
            }
            Target::Vectors(vectors) => {
                let words = vectors.as_flattened_mut().iter_mut();
                words.zip(values).for_each(|(word, value)| *word = registers.set.kind().to_bits(value));
            }
        }
    }

    #[inline]
    fn target(&mut self, registers: Registers) -> Target<'_> {
        let range = registers.start as usize..registers.end() as usize;
        match registers.set {
            RegisterSet::Float => Target::Vectors(bytemuck::cast_slice_mut(&mut self.floats[range])),
            RegisterSet::Int => Target::Vectors(bytemuck::cast_slice_mut(&mut self.ints[range])),
            RegisterSet::Bool => Target::Bools(&mut self.bools[range]),
        }
    }
}

enum Target<'a> {
    Vectors(&'a mut [[u32; 4]]),
    Bools(&'a mut [bool]),
}

/// The copy of a scalar, vector or matrix, or an array of them, into registers.
#[derive(Clone, Copy)]
pub(in crate::effect) struct Run {
    /// The top-level parameter that it reads.
    pub root: u32,
    first_number: u32,
    numbers: u32,
    pub registers: Registers,
    method: Method,
    kind: ScalarKind,
    /// How many vectors an element makes: its columns if `transposed`, otherwise its rows.
    vectors: u8,
    /// The length of each.
    lanes: u8,
    transposed: bool,
}

/// The quickest way to make a copy into vector registers.
#[derive(Clone, Copy)]
enum Method {
    /// The numbers lie as the registers take them.
    Plain,
    /// Whole 4 by 4 matrices, a column to a register.
    FourColumns,
    /// The same for 4 by 3.
    ThreeColumns,
    /// One number at a time.
    Converting,
}

impl Run {
    /// Appends the runs that bring the parameter at `place` to the registers of `entry`.
    pub fn plan(tree: &Tree, place: Place, entry: &ConstantEntry, runs: &mut Vec<Run>) {
        let mut free = entry.registers;
        Self::plan_part(tree, place, Some((&entry.ty, entry.majority)), &mut free, runs);
    }

    /// The parameter gives the shape, and the program's view of it, where there is one, the majority.
    fn plan_part(
        tree: &Tree,
        place: Place,
        view: Option<(&Type, Majority)>,
        free: &mut Registers,
        runs: &mut Vec<Run>,
    ) {
        let node = tree.node(place);
        if node.numbers == 0 || free.count == 0 {
            return;
        }
        if let Content::Numeric(numeric) = node.content {
            let majority = view.map_or(node.majority, |(_, majority)| majority);
            let count = numeric.register_count(majority, free.set).saturating_mul(node.elements.max(1));
            let registers = Registers { count: count.min(free.count), ..*free };
            *free = Registers { start: registers.end(), count: free.count - registers.count, ..*free };
            runs.push(Self::new(place, node.numbers, numeric, majority, registers));
            return;
        }
        for element in (0..).map_while(|index| tree.element(place, index)) {
            if free.count == 0 {
                return;
            }
            Self::plan_part(tree, element, view, free, runs);
        }
        for (index, member) in tree.members(place).enumerate() {
            let view = view.and_then(|(ty, _)| ty.innermost().members().get(index));
            Self::plan_part(tree, member, view.map(|view| (&view.ty, view.majority)), free, runs);
        }
    }

    fn new(place: Place, numbers: u32, numeric: Numeric, majority: Majority, registers: Registers) -> Self {
        let (rows, columns) = (numeric.shape.rows(), numeric.shape.columns());
        let transposed = numeric.shape.is_matrix() && majority == Majority::Column;
        let (vectors, lanes) = if transposed { (columns, rows) } else { (rows, columns) };
        let kind = numeric.kind();
        let method = match (kind == registers.set.kind(), lanes, transposed, vectors) {
            (true, 4, false, _) => Method::Plain,
            (true, 4, true, 4) if registers.count.is_multiple_of(4) => Method::FourColumns,
            (true, 4, true, 3) if registers.count.is_multiple_of(3) => Method::ThreeColumns,
            _ => Method::Converting,
        };
        Self {
            root: place.root,
            first_number: place.number,
            numbers,
            registers,
            method,
            kind,
            vectors,
            lanes,
            transposed,
        }
    }

    #[inline]
    pub fn copy(&self, values: &Values<impl EffectDevice>, file: &mut RegisterFile) {
        let source = values.local_numbers(self.first_number, self.numbers);
        match file.target(self.registers) {
            Target::Vectors(target) => self.copy_vectors(source, target),
            Target::Bools(target) => self.copy_bools(source, target),
        }
    }

    /// As [`copy`](Self::copy), where `target` is the run's own registers, which are floats.
    #[inline(always)]
    pub fn copy_floats(&self, values: &Values<impl EffectDevice>, target: &mut [[f32; 4]]) {
        let source = values.local_numbers(self.first_number, self.numbers);
        self.copy_vectors(source, bytemuck::cast_slice_mut(target));
    }

    #[inline(always)]
    fn copy_vectors(&self, source: &[u32], target: &mut [[u32; 4]]) {
        match self.method {
            Method::Plain => target.copy_from_slice(&source.as_chunks().0[..target.len()]),
            Method::FourColumns => four_columns(source, target),
            Method::ThreeColumns => three_columns(source, target),
            Method::Converting => self.copy_converting(source, target),
        }
    }

    #[inline(never)]
    fn copy_converting(&self, source: &[u32], target: &mut [[u32; 4]]) {
        // An int register is a loop's count, start and step, so a lone count must get a step of 1.
        let padding = [0, 0, u32::from(self.registers.set == RegisterSet::Int), 0];
        let elements = source.chunks(usize::from(self.vectors * self.lanes));
        for (element, registers) in elements.zip(target.chunks_mut(self.vectors.into())) {
            for (vector, register) in (0..).zip(registers) {
                *register = padding;
                for (lane, word) in (0..self.lanes).zip(register) {
                    *word = convert(element[self.offset(vector, lane)], self.kind, self.registers.set.kind());
                }
            }
        }
    }

    #[inline(never)]
    fn copy_bools(&self, source: &[u32], target: &mut [bool]) {
        let size = usize::from(self.vectors * self.lanes);
        for (element, registers) in source.chunks(size).zip(target.chunks_mut(size)) {
            for (index, register) in (0..).zip(registers) {
                *register =
                    self.kind.from_bits(element[self.offset(index / self.lanes, index % self.lanes)]) != 0.0;
            }
        }
    }

    fn offset(&self, vector: u8, lane: u8) -> usize {
        usize::from(if self.transposed { lane * self.vectors + vector } else { vector * self.lanes + lane })
    }
}

/// glam shuffles whole vectors, which keeps every bit. Written a number at a time, the registers
/// would stall the processor when they are next read whole.
#[inline(always)]
fn four_columns(source: &[u32], target: &mut [[u32; 4]]) {
    for (&matrix, registers) in source.as_chunks::<16>().0.iter().zip(target.as_chunks_mut::<4>().0) {
        *registers = cast(Mat4::from_cols_array(&cast(matrix)).transpose().to_cols_array());
    }
}

#[inline(never)]
fn three_columns(source: &[u32], target: &mut [[u32; 4]]) {
    for (rows, registers) in
        source.as_chunks::<3>().0.as_chunks::<4>().0.iter().zip(target.as_chunks_mut::<3>().0)
    {
        *registers = std::array::from_fn(|column| rows.map(|row| row[column]));
    }
}

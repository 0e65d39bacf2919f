//! What a setter is given, and how that comes to lie in a constant's registers.
//!
//! Any setter takes any constant. It sets as many whole elements as its values are enough for, which may be none.

use std::marker::PhantomData;

use fx_parser::binary::tree::{Constant, ConstantKind, ConstantTree};
use fx_parser::ir::{Majority, Numeric, RegisterSet, ScalarKind, Shape};

use super::constants::Sink;
use crate::com::{Failure, Outcome};

/// The numbers of a vector, and the vectors of a matrix.
const SIDE: usize = 4;
const MATRIX: usize = SIDE * SIDE;
/// So many words go to the device in one call.
const BATCH_WORDS: usize = 256;

/// What a setter counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Numbers(ScalarKind),
    /// Of numbers that are each of the kind that the constant has there.
    Bytes,
    Vectors,
    Matrices(Order),
    /// Each to a matrix.
    Pointers(Order),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Plain,
    Transposed,
}

pub struct Values<'a> {
    form: Form,
    data: *const u32,
    /// In numbers.
    len: usize,
    lent: PhantomData<&'a u32>,
}

/// Where a scalar, vector or matrix finds its numbers among the values.
#[derive(Clone, Copy)]
struct Source {
    first: usize,
    row_stride: usize,
}

impl Values<'_> {
    /// # Safety
    ///
    /// `data` is null, or points to as much as Microsoft's setter of this form reads. That is `count` values, and
    /// more for [vectors that fill a tall matrix](Self::send).
    #[inline]
    pub unsafe fn new(form: Form, data: *const u32, count: u32) -> Outcome<Self> {
        let count = count as usize;
        let is_null = |index| {
            // SAFETY: the caller's.
            unsafe { data.cast::<*const u32>().add(index).read_unaligned() }.is_null()
        };
        if data.is_null() || matches!(form, Form::Pointers(_)) && (0..count).any(is_null) {
            return Err(Failure::invalid_call("a pointer to values is null"));
        }
        let len = match form {
            Form::Numbers(_) => count,
            Form::Bytes => count / size_of::<u32>(),
            Form::Vectors => count.saturating_mul(SIDE),
            Form::Matrices(_) | Form::Pointers(_) => count.saturating_mul(MATRIX),
        };
        Ok(Self { form, data, len, lent: PhantomData })
    }

    pub fn send(&self, tree: &ConstantTree, constant: &Constant, sink: &impl Sink) -> Outcome {
        let Some(set) = constant.set else { return Ok(()) };
        let mut batch = Batch { sink, set, start: constant.start, len: 0, words: [0; BATCH_WORDS] };
        match constant.kind {
            ConstantKind::Number(numeric, majority) => {
                let (rows, columns) =
                    (usize::from(numeric.shape.rows()), usize::from(numeric.shape.columns()));
                let (row_stride, stride, needed) = match (self.form, numeric.shape) {
                    (Form::Numbers(_) | Form::Bytes, _) | (_, Shape::Scalar) => {
                        (columns, rows * columns, rows * columns)
                    }
                    // D3DX asks for a vector for each register, but reads one for each row. A program that counts
                    // three for a `float4x3` passes the whole matrix, and needs its last row.
                    (Form::Vectors, Shape::Matrix { .. }) if majority == Majority::Column => {
                        (SIDE, SIDE * rows, SIDE * columns)
                    }
                    (Form::Vectors, _) | (_, Shape::Vector(_)) => (SIDE, SIDE * rows, SIDE * rows),
                    _ => (SIDE, MATRIX, MATRIX),
                };
                for (index, element) in tree.leaves(constant).take(self.len / needed).enumerate() {
                    let source = Source { first: index * stride, row_stride };
                    batch.add(element, |row, column| self.number(source, row, column, numeric, set))?;
                }
            }
            ConstantKind::Struct => self.send_struct(tree, constant, &mut batch)?,
            ConstantKind::Object => {}
        }
        batch.flush()
    }

    /// A struct takes numbers one after another, whatever their form.
    fn send_struct(&self, tree: &ConstantTree, constant: &Constant, batch: &mut Batch<impl Sink>) -> Outcome {
        let element = if constant.is_array() { &tree.constants()[constant.parts.start] } else { constant };
        let members = tree.leaves(element).filter_map(|member| match member.kind {
            ConstantKind::Number(numeric, _) => Some((member, numeric)),
            _ => None,
        });
        let size: usize = members.clone().map(|(_, numeric)| usize::from(numeric.shape.components())).sum();
        let whole = self.len.checked_div(size).unwrap_or(0).min(constant.ty.elements.max(1).into());
        // D3DX puts each element of an array in the registers of the first, so the last one stays there.
        let Some(last) = whole.checked_sub(1) else { return Ok(()) };
        // From these forms only the very first member reaches registers of four numbers. The rest are zero.
        let is_cut = matches!(self.form, Form::Matrices(Order::Transposed) | Form::Pointers(_))
            && batch.set != RegisterSet::Bool;
        let (mut first, set) = (last * size, batch.set);
        for (member, numeric) in members {
            let source = Source { first, row_stride: numeric.shape.columns().into() };
            let is_lost = is_cut && first > 0;
            batch.add(
                member,
                |row, column| if is_lost { 0 } else { self.number(source, row, column, numeric, set) },
            )?;
            first += usize::from(numeric.shape.components());
        }
        Ok(())
    }

    /// A number becomes one of the constant's kind, and then one of its registers'.
    #[inline]
    fn number(&self, source: Source, row: u8, column: u8, numeric: Numeric, set: RegisterSet) -> u32 {
        let bits = self.read(source.first + usize::from(row) * source.row_stride + usize::from(column));
        let own = numeric.kind();
        let given = match self.form {
            Form::Numbers(kind) => kind,
            Form::Bytes => own,
            _ => ScalarKind::Float,
        };
        if given == own && own == set.kind() {
            bits
        } else {
            set.kind().to_bits(own.convert(given.from_bits(bits)))
        }
    }

    #[inline]
    fn read(&self, index: usize) -> u32 {
        let inside = |order| match order {
            Order::Plain => index % MATRIX,
            Order::Transposed => index % SIDE * SIDE + index % MATRIX / SIDE,
        };
        // SAFETY: `send` reads only what `new` was promised.
        unsafe {
            match self.form {
                Form::Matrices(order) => self.data.add(index / MATRIX * MATRIX + inside(order)),
                Form::Pointers(order) => {
                    self.data.cast::<*const u32>().add(index / MATRIX).read_unaligned().add(inside(order))
                }
                _ => self.data.add(index),
            }
            .read_unaligned()
        }
    }
}

/// A run of registers on its way to a sink.
struct Batch<'a, S> {
    sink: &'a S,
    set: RegisterSet,
    start: u32,
    len: usize,
    words: [u32; BATCH_WORDS],
}

impl<S: Sink> Batch<'_, S> {
    /// Adds the registers that a scalar, vector or matrix has. It asks only for the numbers that lie in them.
    #[inline]
    fn add(&mut self, leaf: &Constant, number: impl Fn(u8, u8) -> u32) -> Outcome {
        let ConstantKind::Number(numeric, majority) = leaf.kind else { return Ok(()) };
        let (set, width) = (self.set, self.set.width());
        let count = leaf.count.min(numeric.register_count(majority, set));
        let len = count as usize * width;
        if self.len + len > BATCH_WORDS || leaf.start != self.start + (self.len / width) as u32 {
            self.flush()?;
            self.start = leaf.start;
        }
        let words = &mut self.words[self.len..self.len + len];
        // An int register counts a loop, whose step is 1 unless it is given.
        words.as_chunks_mut().0.fill([0, 0, u32::from(set == RegisterSet::Int), 0]);
        for row in 0..numeric.shape.rows() {
            for column in 0..numeric.shape.columns() {
                let lane = numeric.lane(row, column, majority, set);
                if lane.register < count {
                    words[lane.register as usize * width + usize::from(lane.component)] = number(row, column);
                }
            }
        }
        self.len += len;
        Ok(())
    }

    fn flush(&mut self) -> Outcome {
        match std::mem::take(&mut self.len) {
            0 => Ok(()),
            len => self.sink.write(self.set, self.start, &self.words[..len]),
        }
    }
}

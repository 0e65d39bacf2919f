//! Keeps every draw within its buffers.
//!
//! A device checks its own draws, but anyone may call a backend, so soundness rests on these checks
//! alone. They look only at what OpenGL has been given.

use std::ops::Range;

use fx_runtime::backend::DrawCall;
use fx_runtime::{Error, IndexFormat, Result};

/// How many vertices and instances the enabled attributes hold. By default none.
#[derive(Clone, Copy, Default)]
pub(super) struct Reach {
    vertices: u64,
    instances: u64,
}

impl Reach {
    pub const UNLIMITED: Self = Self { vertices: u64::MAX, instances: u64::MAX };

    /// Takes in an attribute whose first element ends at byte `end` of a buffer of `size`.
    pub fn narrow(&mut self, size: u32, end: u64, stride: u32, divisor: u32) {
        // With no stride, the divisor is so large that only the first element is read.
        let later = |spare: u64| spare.checked_div(stride.into()).unwrap_or(0);
        let elements = u64::from(size).checked_sub(end).map_or(0, |spare| later(spare) + 1);
        match divisor {
            0 => self.vertices = self.vertices.min(elements),
            _ => self.instances = self.instances.min(elements * u64::from(divisor)),
        }
    }

    #[inline]
    fn holds(self, vertices: Range<i64>, instances: u32) -> bool {
        vertices.start >= 0
            && vertices.end.cast_unsigned() <= self.vertices
            && u64::from(instances.max(1)) <= self.instances
    }

    #[inline]
    pub fn check_vertices(self, call: &DrawCall) -> Result<()> {
        let first = i64::from(call.first);
        if self.holds(first..first + i64::from(call.count), 1) { Ok(()) } else { Err(beyond()) }
    }

    /// Gives the bytes of the index buffer that the draw reads.
    #[inline(always)]
    pub fn check_indices(self, call: &DrawCall, base_vertex: i32, indices: &Indices) -> Result<Range<usize>> {
        let byte =
            |index: u64| usize::try_from(index * u64::from(indices.format.size())).unwrap_or(usize::MAX);
        let range = byte(call.first.into())..byte(u64::from(call.first) + u64::from(call.count));
        if range.end > indices.bytes.len() || call.indices != Some(indices.format) {
            return Err(beyond());
        }
        let holds = |(low, high): (u32, u32)| {
            let base = i64::from(base_vertex);
            self.holds(base + i64::from(low)..base + i64::from(high) + 1, call.instances)
        };
        if holds((0, indices.ceiling)) || holds(bounds(&indices.bytes[range.clone()], indices.format)) {
            Ok(range)
        } else {
            Err(beyond())
        }
    }
}

#[cold]
fn beyond() -> Error {
    Error::invalid_call("the draw reaches beyond the end of a buffer")
}

/// A copy of an index buffer.
pub(super) struct Indices {
    pub object: glow::Buffer,
    format: IndexFormat,
    pub bytes: Box<[u8]>,
    /// No index is higher.
    ceiling: u32,
    /// Where OpenGL's buffer is known to equal the copy. A discard leaves the rest undefined.
    pub sent: Range<usize>,
}

impl Indices {
    pub fn new(object: glow::Buffer, format: IndexFormat, size: u32) -> Self {
        Self { object, format, bytes: vec![0; size as usize].into(), ceiling: 0, sent: 0..0 }
    }

    /// Notes a write, which must lie within the buffer.
    pub fn write(&mut self, offset: usize, data: &[u8], discards: bool) {
        let (written, size) = (offset..offset + data.len(), self.format.size() as usize);
        self.bytes[written.clone()].copy_from_slice(data);
        let touched =
            &self.bytes[offset / size * size..written.end.next_multiple_of(size).min(self.bytes.len())];
        let untouched = if touched.len() == self.bytes.len() { 0 } else { self.ceiling };
        self.ceiling = untouched.max(bounds(touched, self.format).1);
        if discards {
            self.sent = written;
        } else if written.start <= self.sent.end && self.sent.start <= written.end {
            self.sent = self.sent.start.min(written.start)..self.sent.end.max(written.end);
        }
    }
}

/// The lowest index and the highest.
#[inline(never)]
fn bounds(bytes: &[u8], format: IndexFormat) -> (u32, u32) {
    fn of<const N: usize>(bytes: &[u8], read: impl Fn([u8; N]) -> u32) -> (u32, u32) {
        let indices = bytes.as_chunks().0.iter().map(|&index| read(index));
        indices.fold((u32::MAX, 0), |(low, high), index| (low.min(index), high.max(index)))
    }
    match format {
        IndexFormat::U16 => of(bytes, |index| u16::from_ne_bytes(index).into()),
        IndexFormat::U32 => of(bytes, u32::from_ne_bytes),
    }
}

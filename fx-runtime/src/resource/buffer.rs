//! Vertex and index buffers.

use std::cell::Cell;
use std::ops::{Range, RangeInclusive};
use std::rc::Rc;

use bytemuck::NoUninit;

use super::lock::{Lock, Locked, Memory};
use super::{Objects, Registration, ResourceKind};
use crate::backend::BufferId;
use crate::device::Inner;
use crate::error::require;
use crate::{BufferDesc, Device, Error, IndexFormat, Pool, ResourceUsage, Result, WriteMode};

/// A buffer of vertices. A clone is another handle to it.
///
/// ```
/// use fx_runtime::{Device, Fvf, PrimitiveType};
///
/// let device = Device::null(64, 64)?;
/// let vertices = device.create_vertex_buffer_from(&[[0.0_f32, 1.0, 0.0], [1.0, 0.0, 0.0], [0.0; 3]])?;
/// device.set_fvf(Fvf::XYZ)?;
/// device.set_stream_source(0, Some(&vertices), 0, 12)?;
/// device.draw_primitive(PrimitiveType::TriangleList, 0, 1)?;
/// assert!(device.draw_primitive(PrimitiveType::TriangleList, 0, 2).is_err());
/// # Ok::<(), fx_runtime::Error>(())
/// ```
#[doc(alias = "IDirect3DVertexBuffer9")]
#[derive(Clone)]
pub struct VertexBuffer(pub(crate) Rc<Buffer>);

/// A buffer of indices.
#[doc(alias = "IDirect3DIndexBuffer9")]
#[derive(Clone)]
pub struct IndexBuffer(pub(crate) Rc<Buffer>);

handle!(VertexBuffer, IndexBuffer);

/// A type that indices can have: `u16` or `u32`.
pub trait Index: NoUninit + sealed::Sealed {
    /// Its format.
    const FORMAT: IndexFormat;
}

mod sealed {
    pub trait Sealed {}
    impl Sealed for u16 {}
    impl Sealed for u32 {}
}

impl Index for u16 {
    const FORMAT: IndexFormat = IndexFormat::U16;
}

impl Index for u32 {
    const FORMAT: IndexFormat = IndexFormat::U32;
}

pub(crate) struct Buffer {
    registration: Registration,
    pub desc: BufferDesc,
    memory: Memory,
    /// No index in the buffer is higher, which spares most draws a look at their indices.
    index_ceiling: Cell<u32>,
}

impl Device {
    /// Creates a vertex buffer of `size` zero bytes.
    #[doc(alias = "CreateVertexBuffer")]
    #[track_caller]
    pub fn create_vertex_buffer(&self, size: u32, usage: ResourceUsage, pool: Pool) -> Result<VertexBuffer> {
        let _call = self.try_enter("create_vertex_buffer")?;
        self.access().create_buffer(BufferDesc { size, index_format: None, usage, pool }).map(VertexBuffer)
    }

    /// Creates an index buffer of `size` zero bytes.
    #[doc(alias = "CreateIndexBuffer")]
    #[track_caller]
    pub fn create_index_buffer(
        &self,
        size: u32,
        usage: ResourceUsage,
        format: IndexFormat,
        pool: Pool,
    ) -> Result<IndexBuffer> {
        let _call = self.try_enter("create_index_buffer")?;
        self.access()
            .create_buffer(BufferDesc { size, index_format: Some(format), usage, pool })
            .map(IndexBuffer)
    }

    /// Creates a managed vertex buffer that holds `vertices`.
    #[track_caller]
    pub fn create_vertex_buffer_from<V: NoUninit>(&self, vertices: &[V]) -> Result<VertexBuffer> {
        let _call = self.try_enter("create_vertex_buffer_from")?;
        let buffer =
            self.create_vertex_buffer(byte_size(vertices)?, ResourceUsage::empty(), Pool::Managed)?;
        buffer.write(0, vertices).map(|()| buffer)
    }

    /// Creates a managed index buffer that holds `indices`.
    #[track_caller]
    pub fn create_index_buffer_from<I: Index>(&self, indices: &[I]) -> Result<IndexBuffer> {
        let _call = self.try_enter("create_index_buffer_from")?;
        let buffer =
            self.create_index_buffer(byte_size(indices)?, ResourceUsage::empty(), I::FORMAT, Pool::Managed)?;
        buffer.write(0, indices).map(|()| buffer)
    }
}

fn byte_size<T>(items: &[T]) -> Result<u32> {
    size_of_val(items).try_into().map_err(|_| Error::OutOfMemory)
}

impl Inner {
    #[track_caller]
    pub(crate) fn create_buffer(&mut self, desc: BufferDesc) -> Result<Rc<Buffer>> {
        desc.check()?;
        let kind =
            if desc.index_format.is_some() { ResourceKind::IndexBuffer } else { ResourceKind::VertexBuffer };
        let registration = self.objects.register(kind, Some(desc.pool));
        let memory = Memory::zeroed(desc.size as usize);
        let buffer = Buffer { registration, desc, memory, index_ceiling: Cell::new(0) };
        if desc.pool == Pool::Default && self.is_operational() {
            buffer.make_resident(&mut self.objects)?;
        }
        Ok(Rc::new(buffer))
    }
}

macro_rules! buffer_methods {
    ($($name:ident),*) => {$(
        impl $name {
            /// The id that the backend knows it by.
            #[doc(hidden)]
            pub fn id(&self) -> BufferId {
                self.0.registration.id()
            }

            /// What it is.
            #[doc(alias = "GetDesc")]
            pub fn desc(&self) -> &BufferDesc {
                &self.0.desc
            }

            /// Copies `items` into the buffer, from byte `offset` on.
            pub fn write<T: NoUninit>(&self, offset: u32, items: &[T]) -> Result<()> {
                self.0.write(offset, bytemuck::cast_slice(items), WriteMode::Preserve)
            }

            /// Locks `size` bytes from `offset` on; a size of 0 means all the rest.
            #[doc(alias = "Lock")]
            pub fn lock(&self, offset: u32, size: u32, mode: WriteMode) -> Result<Lock<'_>> {
                let size = if size == 0 { self.desc().size.saturating_sub(offset) } else { size };
                self.0.lock(offset, size as usize, mode)
            }
        }
    )*};
}

buffer_methods!(VertexBuffer, IndexBuffer);

impl Buffer {
    fn lock(&self, offset: u32, size: usize, mode: WriteMode) -> Result<Lock<'_>> {
        let (range, total) = (offset as usize..size.saturating_add(offset as usize), self.desc.size);
        require!(range.end <= total as usize, "bytes {range:?} are outside a buffer of {total}");
        // Direct3D 9 ignores the lock flags of a static buffer.
        let mode = if self.desc.usage.contains(ResourceUsage::DYNAMIC) { mode } else { WriteMode::Preserve };
        Lock::new(&self.memory, range, Locked::Buffer(self, mode))
    }

    pub fn write(&self, offset: u32, data: &[u8], mode: WriteMode) -> Result<()> {
        let mut lock = self.lock(offset, data.len(), mode)?;
        lock.copy_from_slice(data);
        lock.unlock()
    }

    /// Passes a change to `range` of `contents` on to the backend, if that holds the buffer.
    pub(super) fn upload(&self, contents: &[u8], range: Range<usize>, mode: WriteMode) -> Result<()> {
        if let Some(format) = self.desc.index_format {
            let size = format.size() as usize;
            let touched = range.start / size * size..range.end.next_multiple_of(size).min(contents.len());
            let untouched = if touched.len() == contents.len() { 0 } else { self.index_ceiling.get() };
            self.index_ceiling.set(untouched.max(*index_bounds(&contents[touched], format).end()));
        }
        let device = self.registration.device()?;
        let mut inner = device.access();
        if range.is_empty() || !inner.is_operational() || !inner.objects.is_resident(&self.registration) {
            return Ok(());
        }
        inner.objects.backend.write_buffer(self.registration.id(), range.start as u32, &contents[range], mode)
    }

    pub fn make_resident(&self, objects: &mut Objects) -> Result<()> {
        let id = self.registration.id();
        objects.admit(&self.registration, self.desc.size.into(), |backend| {
            backend.create_buffer(id, &self.desc, &self.memory.borrow()?)
        })?;
        Ok(())
    }

    pub fn index_ceiling(&self) -> u32 {
        self.index_ceiling.get()
    }

    /// The lowest and highest of `count` indices from the `first`, which must be within the buffer.
    pub fn index_bounds(&self, format: IndexFormat, first: u32, count: u32) -> Result<RangeInclusive<u32>> {
        let size = format.size() as usize;
        Ok(index_bounds(&self.memory.borrow()?[first as usize * size..][..count as usize * size], format))
    }
}

fn index_bounds(bytes: &[u8], format: IndexFormat) -> RangeInclusive<u32> {
    let widen = |(low, high): (u32, u32), index: u32| (low.min(index), high.max(index));
    let (low, high) = match format {
        IndexFormat::U16 => bytes
            .as_chunks()
            .0
            .iter()
            .map(|&index| u16::from_ne_bytes(index).into())
            .fold((u32::MAX, 0), widen),
        IndexFormat::U32 => {
            bytes.as_chunks().0.iter().map(|&index| u32::from_ne_bytes(index)).fold((u32::MAX, 0), widen)
        }
    };
    low..=high
}

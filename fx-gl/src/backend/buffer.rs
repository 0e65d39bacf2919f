//! Vertex and index buffers.

use fx_runtime::backend::BufferId;
use fx_runtime::{BufferDesc, Error, MAX_RESOURCE_BYTES, ResourceUsage, Result, WriteMode};
use glow::HasContext;

use super::driver::{check, debug_check};
use super::reach::Indices;
use super::{GlBackend, unknown};

#[derive(Clone, Copy)]
pub(super) struct Buffer {
    pub object: glow::Buffer,
    pub size: u32,
    hint: u32,
}

impl GlBackend {
    pub(super) fn buffer(&self, id: BufferId) -> Result<Buffer> {
        self.buffers.get(id).copied().ok_or_else(|| unknown("buffer"))
    }

    /// Binds a buffer for filling or for attributes. A draw does not depend on this binding.
    pub(super) fn bind_array_buffer(&mut self, object: glow::Buffer) {
        if self.shadow.array_buffer.change(object) {
            // SAFETY: the context is current, and the buffer alive.
            unsafe { self.gl.bind_buffer(glow::ARRAY_BUFFER, Some(object)) };
        }
    }

    pub(super) fn allocate_buffer(&mut self, id: BufferId, desc: &BufferDesc, contents: &[u8]) -> Result<()> {
        if desc.size as usize > MAX_RESOURCE_BYTES {
            return Err(Error::OutOfVideoMemory);
        }
        self.delete_buffer(id);
        let hint =
            if desc.usage.contains(ResourceUsage::DYNAMIC) { glow::STREAM_DRAW } else { glow::STATIC_DRAW };
        // SAFETY: the context is current.
        let object = unsafe { self.gl.create_buffer() }.map_err(Error::Driver)?;
        self.buffers.insert(id, Buffer { object, size: desc.size, hint });
        self.indices.extend(desc.index_format.map(|format| (id, Indices::new(object, format, desc.size))));
        self.update_buffer(id, 0, contents, WriteMode::Discard)
            .and_then(|()| check(&self.gl, "creating a buffer"))
            .inspect_err(|_| self.delete_buffer(id))
    }

    pub(super) fn update_buffer(
        &mut self,
        id: BufferId,
        offset: u32,
        data: &[u8],
        mode: WriteMode,
    ) -> Result<()> {
        let buffer = self.buffer(id)?;
        if data.len().saturating_add(offset as usize) > buffer.size as usize {
            return Err(Error::invalid_call("the write reaches beyond the end of the buffer"));
        }
        if let Some(indices) = self.indices.get_mut(id) {
            indices.write(offset as usize, data, mode == WriteMode::Discard);
        }
        self.bind_array_buffer(buffer.object);
        // SAFETY: the context is current and the buffer bound; glow passes the length of `data`.
        unsafe {
            if mode == WriteMode::Discard {
                // New storage, so that draws in flight need not be waited for.
                self.gl.buffer_data_size(glow::ARRAY_BUFFER, buffer.size.cast_signed(), buffer.hint);
            }
            self.gl.buffer_sub_data_u8_slice(glow::ARRAY_BUFFER, offset.cast_signed(), data);
        }
        debug_check(&self.gl, "filling a buffer")
    }

    pub(super) fn delete_buffer(&mut self, id: BufferId) {
        self.indices.remove(id);
        let Some(Buffer { object, .. }) = self.buffers.remove(id) else { return };
        self.shadow.array_buffer.forget_if(|&bound| bound == object);
        self.shadow.index_buffer.forget_if(|&bound| bound == object);
        self.shadow.attributes.iter_mut().for_each(|attribute| attribute.forget(object));
        self.shadow.last_draw = None;
        // SAFETY: the context is current, and nothing holds the buffer any more.
        unsafe { self.gl.delete_buffer(object) };
    }
}

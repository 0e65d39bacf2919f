//! Draws, and the objects that the backend must hold for them.

use std::rc::Rc;

use bytemuck::NoUninit;

use super::reach::{Draw, Reach, vertex_count};
use super::{Device, Inner};
use crate::backend::{Changed, Dirty, set_bits};
use crate::error::require;
use crate::resource::Buffer;
use crate::{
    BufferDesc, Error, Index, IndexBuffer, IndexFormat, Pool, PrimitiveType, ResourceUsage, Result,
    VertexBuffer, WriteMode,
};

/// The size of the smallest buffer for user-pointer draws.
const MIN_USER_BUFFER_BYTES: usize = 4096;

/// The buffers that carry the data of user-pointer draws: vertices, 16-bit and 32-bit indices.
#[derive(Default)]
pub(super) struct UserBuffers([Option<Rc<Buffer>>; 3]);

/// Drawing. A draw that would read beyond a buffer is an error; one on a lost device does nothing.
impl Device {
    /// Draws primitives from the streams' vertices, beginning with `start_vertex`.
    #[doc(alias = "DrawPrimitive")]
    #[track_caller]
    pub fn draw_primitive(
        &self,
        primitive: PrimitiveType,
        start_vertex: u32,
        primitive_count: u32,
    ) -> Result<()> {
        let _call = self.try_enter("draw_primitive")?;
        self.access().draw(Draw {
            primitive,
            primitive_count,
            first: start_vertex,
            base_vertex: None,
            user_bytes: None,
        })
    }

    /// Draws primitives from the indices, beginning with `start_index` and adding `base_vertex` to each.
    #[doc(alias = "DrawIndexedPrimitive")]
    #[track_caller]
    pub fn draw_indexed_primitive(
        &self,
        primitive: PrimitiveType,
        base_vertex: i32,
        start_index: u32,
        primitive_count: u32,
    ) -> Result<()> {
        let _call = self.try_enter("draw_indexed_primitive")?;
        let base_vertex = Some(base_vertex);
        self.access().draw(Draw {
            primitive,
            primitive_count,
            first: start_index,
            base_vertex,
            user_bytes: None,
        })
    }

    /// Draws primitives from `vertices`, which lie `stride` bytes apart. Stream 0 is unbound afterwards.
    #[doc(alias = "DrawPrimitiveUP")]
    #[track_caller]
    pub fn draw_primitive_up<V: NoUninit>(
        &self,
        primitive: PrimitiveType,
        primitive_count: u32,
        vertices: &[V],
        stride: u32,
    ) -> Result<()> {
        let _call = self.try_enter("draw_primitive_up")?;
        self.draw_user_data(primitive, primitive_count, None, bytemuck::cast_slice(vertices), stride)
    }

    /// Draws primitives from `indices` and `vertices`. Stream 0 and the indices are unbound afterwards.
    #[doc(alias = "DrawIndexedPrimitiveUP")]
    #[track_caller]
    pub fn draw_indexed_primitive_up<I: Index, V: NoUninit>(
        &self,
        primitive: PrimitiveType,
        primitive_count: u32,
        indices: &[I],
        vertices: &[V],
        stride: u32,
    ) -> Result<()> {
        let _call = self.try_enter("draw_indexed_primitive_up")?;
        let needed = vertex_count(primitive, primitive_count)? as usize;
        require!(
            needed <= indices.len(),
            "the draw needs {needed} indices, and {} were given",
            indices.len()
        );
        let indices = Some((I::FORMAT, bytemuck::cast_slice(&indices[..needed])));
        self.draw_user_data(primitive, primitive_count, indices, bytemuck::cast_slice(vertices), stride)
    }

    /// Has the driver build the current shaders, without drawing. [`Error::Link`] holds its log.
    #[track_caller]
    pub fn link(&self) -> Result<()> {
        let _call = self.try_enter("link")?;
        let inner = &mut *self.access();
        inner.require_operational()?;
        inner.load_shaders()?;
        inner.objects.backend.link(&inner.live.state, &mut inner.warnings)
    }

    /// Checks that the current state can be drawn with, as [`link`](Self::link) does, and gives the
    /// number of passes that takes: always 1.
    #[doc(alias = "ValidateDevice")]
    #[track_caller]
    pub fn validate_device(&self) -> Result<u32> {
        let _call = self.enter("validate_device");
        self.access().check_operational()?;
        self.link().map(|()| 1)
    }

    fn draw_user_data(
        &self,
        primitive: PrimitiveType,
        primitive_count: u32,
        indices: Option<(IndexFormat, &[u8])>,
        vertices: &[u8],
        stride: u32,
    ) -> Result<()> {
        require!(stride > 0, "the stride of a user-pointer draw cannot be 0");
        let vertex_buffer = VertexBuffer(self.stage_user_data(None, vertices)?);
        let index_buffer =
            indices.map(|(format, data)| self.stage_user_data(Some(format), data)).transpose()?;
        let mut inner = self.access();
        inner.live.set_stream_source(0, Some(&vertex_buffer), 0, stride);
        if let Some(buffer) = index_buffer {
            inner.live.set_indices(Some(&IndexBuffer(buffer)));
        }
        let (base_vertex, user_bytes) = (indices.map(|_| 0), Some(vertices.len() as u32));
        let result = inner.draw(Draw { primitive, primitive_count, first: 0, base_vertex, user_bytes });
        inner.live.set_stream_source(0, None, 0, 0);
        if indices.is_some() {
            inner.live.set_indices(None);
        }
        result
    }

    fn stage_user_data(&self, index_format: Option<IndexFormat>, data: &[u8]) -> Result<Rc<Buffer>> {
        let buffer = self.access().user_buffer(index_format, data.len())?;
        buffer.write(0, data, WriteMode::Discard).map(|()| buffer)
    }
}

impl Inner {
    fn user_buffer(&mut self, index_format: Option<IndexFormat>, bytes: usize) -> Result<Rc<Buffer>> {
        let place = index_format.map_or(0, |format| 1 + format as usize);
        if let Some(buffer) = self.user_buffers.0[place].as_ref().filter(|it| it.desc.size as usize >= bytes)
        {
            return Ok(buffer.clone());
        }
        let size = bytes
            .max(MIN_USER_BUFFER_BYTES)
            .next_power_of_two()
            .try_into()
            .map_err(|_| Error::OutOfMemory)?;
        let usage = ResourceUsage::DYNAMIC | ResourceUsage::WRITE_ONLY;
        let buffer = self.create_buffer(BufferDesc { size, index_format, usage, pool: Pool::Default })?;
        Ok(self.user_buffers.0[place].insert(buffer).clone())
    }

    #[inline(always)]
    fn draw(&mut self, draw: Draw) -> Result<()> {
        if !self.is_operational() {
            return Ok(());
        }
        let count = vertex_count(draw.primitive, draw.primitive_count)?;
        if count == 0 {
            return Ok(());
        }
        if !self.live.dirty.is_only_constants() {
            self.take_in_bindings(draw.user_bytes)?;
        }
        let call = self.reach.check(&self.live.state, &draw, count)?;
        self.objects.backend.draw(&self.live.state, &self.live.dirty, &call, &mut self.warnings)?;
        self.live.dirty = Dirty::default();
        Ok(())
    }

    fn load_shaders(&mut self) -> Result<()> {
        let state = &self.live.state;
        state.vertex_shader.iter().try_for_each(|shader| shader.make_resident(&mut self.objects))?;
        state.pixel_shader.iter().try_for_each(|shader| shader.make_resident(&mut self.objects))
    }

    /// Whatever evicts an object marks everything dirty, so only changed bindings need a look.
    #[inline(never)]
    fn take_in_bindings(&mut self, user_bytes: Option<u32>) -> Result<()> {
        let dirty = &self.live.dirty;
        if dirty.streams != 0 || dirty.changed.intersects(Changed::DECLARATION | Changed::INDICES) {
            self.reach = Reach::of(&self.live.state, user_bytes);
        }
        if self.live.dirty.changed.intersects(Changed::VERTEX_SHADER | Changed::PIXEL_SHADER) {
            self.load_shaders()?;
        }
        let (state, dirty) = (&self.live.state, &self.live.dirty);
        for texture in set_bits(dirty.textures).filter_map(|slot| state.textures[slot].as_ref()) {
            texture.make_resident(&mut self.objects)?;
        }
        for buffer in set_bits(dirty.streams.into()).filter_map(|index| state.streams[index].buffer.as_ref())
        {
            buffer.0.make_resident(&mut self.objects)?;
        }
        match &state.indices {
            Some(buffer) if dirty.changed.contains(Changed::INDICES) => {
                buffer.0.make_resident(&mut self.objects)
            }
            _ => Ok(()),
        }
    }
}

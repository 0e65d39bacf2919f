//! A backend with no graphics API.

use std::sync::Arc;

use fx_parser::ir::Shader;
use slotmap::SecondaryMap;

use super::{Backend, BufferId, ContextStatus, DeviceState, Dirty, DrawCall, ShaderId, TextureId, Warnings};
use crate::{
    BufferDesc, Capabilities, Clear, Error, Filter, Format, Rect, Region, ResourceUsage, Result, Subresource,
    Surface, TextureDesc, WriteMode,
};

/// How many objects a backend holds.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ObjectCounts {
    /// Textures and surfaces, the back buffer and its depth buffer among them.
    pub textures: usize,
    /// Vertex and index buffers.
    pub buffers: usize,
    /// Shaders.
    pub shaders: usize,
}

/// A backend that draws nothing and reads back zeros. It counts its objects, and fails any call that
/// names one that it does not hold.
#[derive(Debug, Default)]
pub struct NullBackend {
    textures: SecondaryMap<TextureId, ()>,
    buffers: SecondaryMap<BufferId, ()>,
    shaders: SecondaryMap<ShaderId, ()>,
    draw_count: u64,
    last_draw: Option<(DrawCall, Dirty)>,
    last_cleared: Option<Rect>,
    uploaded_bytes: u64,
    context: ContextStatus,
}

impl NullBackend {
    /// A backend that holds nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// How many objects it holds.
    pub fn live_objects(&self) -> ObjectCounts {
        ObjectCounts {
            textures: self.textures.len(),
            buffers: self.buffers.len(),
            shaders: self.shaders.len(),
        }
    }

    /// How many draws have reached it.
    pub fn draw_count(&self) -> u64 {
        self.draw_count
    }

    /// The latest draw, and what had changed before it.
    pub fn last_draw(&self) -> Option<&(DrawCall, Dirty)> {
        self.last_draw.as_ref()
    }

    /// The rectangle that was cleared last.
    pub fn last_cleared(&self) -> Option<Rect> {
        self.last_cleared
    }

    /// How many bytes of textures and buffers it has been sent.
    pub fn uploaded_bytes(&self) -> u64 {
        self.uploaded_bytes
    }

    /// Acts as a driver whose context is in this state, until the next reset.
    pub fn set_context_status(&mut self, status: ContextStatus) {
        self.context = status;
    }

    fn holds_targets(&self, state: &DeviceState) -> Result<()> {
        let targets = state.render_targets.iter().chain([&state.depth_stencil]).flatten();
        holds(&self.textures, targets.map(|surface| surface.texture().id()))
    }

    fn holds_shaders(&self, state: &DeviceState) -> Result<()> {
        holds(&self.shaders, state.vertex_shader.as_ref().map(|shader| shader.id()))?;
        holds(&self.shaders, state.pixel_shader.as_ref().map(|shader| shader.id()))
    }
}

fn holds<K: slotmap::Key>(objects: &SecondaryMap<K, ()>, ids: impl IntoIterator<Item = K>) -> Result<()> {
    match ids.into_iter().find(|&id| !objects.contains_key(id)) {
        Some(id) => Err(Error::Driver(format!("{id:?} does not exist"))),
        None => Ok(()),
    }
}

fn create<K: slotmap::Key>(objects: &mut SecondaryMap<K, ()>, id: K) -> Result<()> {
    match objects.insert(id, ()) {
        Some(()) => Err(Error::Driver(format!("{id:?} exists already"))),
        None => Ok(()),
    }
}

impl Backend for NullBackend {
    fn capabilities(&self) -> Capabilities {
        Capabilities::default()
    }

    fn supports_format(&self, _: Format, _: ResourceUsage) -> bool {
        true
    }

    fn create_texture(&mut self, id: TextureId, _: &TextureDesc) -> Result<()> {
        create(&mut self.textures, id)
    }

    fn destroy_texture(&mut self, id: TextureId) {
        self.textures.remove(id);
    }

    fn write_texture(&mut self, id: TextureId, _: Subresource, _: Region, data: &[u8]) -> Result<()> {
        self.uploaded_bytes += data.len() as u64;
        holds(&self.textures, [id])
    }

    fn read_texture(&mut self, id: TextureId, _: Subresource, data: &mut [u8]) -> Result<()> {
        data.fill(0);
        holds(&self.textures, [id])
    }

    fn generate_mipmaps(&mut self, id: TextureId) -> Result<()> {
        holds(&self.textures, [id])
    }

    fn create_buffer(&mut self, id: BufferId, _: &BufferDesc, contents: &[u8]) -> Result<()> {
        self.uploaded_bytes += contents.len() as u64;
        create(&mut self.buffers, id)
    }

    fn destroy_buffer(&mut self, id: BufferId) {
        self.buffers.remove(id);
    }

    fn write_buffer(&mut self, id: BufferId, _: u32, data: &[u8], _: WriteMode) -> Result<()> {
        self.uploaded_bytes += data.len() as u64;
        holds(&self.buffers, [id])
    }

    fn create_shader(&mut self, id: ShaderId, _: &Arc<Shader>) -> Result<()> {
        create(&mut self.shaders, id)
    }

    fn destroy_shader(&mut self, id: ShaderId) {
        self.shaders.remove(id);
    }

    fn clear(&mut self, state: &DeviceState, _: Clear, rects: &[Rect]) -> Result<()> {
        self.last_cleared = rects.last().copied();
        self.holds_targets(state)
    }

    fn draw(&mut self, state: &DeviceState, dirty: &Dirty, call: &DrawCall, _: &mut Warnings) -> Result<()> {
        self.holds_targets(state)?;
        self.holds_shaders(state)?;
        holds(&self.textures, state.textures.iter().flatten().map(|texture| texture.id()))?;
        holds(&self.buffers, state.streams.iter().filter_map(|stream| Some(stream.buffer.as_ref()?.id())))?;
        holds(&self.buffers, state.indices.as_ref().map(|buffer| buffer.id()))?;
        self.draw_count += 1;
        self.last_draw = Some((*call, dirty.clone()));
        Ok(())
    }

    fn link(&mut self, state: &DeviceState, _: &mut Warnings) -> Result<()> {
        self.holds_shaders(state)
    }

    fn blit(&mut self, from: (&Surface, Rect), to: (&Surface, Rect), _: Filter) -> Result<()> {
        holds(&self.textures, [from.0.texture().id(), to.0.texture().id()])
    }

    fn present(&mut self, back_buffer: &Surface) -> Result<()> {
        holds(&self.textures, [back_buffer.texture().id()])
    }

    fn context_status(&mut self) -> ContextStatus {
        self.context
    }

    fn reset(&mut self) -> Result<()> {
        self.context = ContextStatus::Alive;
        Ok(())
    }
}

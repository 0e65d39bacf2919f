//! A backend with no graphics API.

use std::sync::Arc;

use fx_parser::ir::Shader;
use slotmap::SecondaryMap;

use super::{
    Backend, BufferId, ContextStatus, DeviceState, Dirty, DrawCall, QueryId, ShaderId, TextureId, Warnings,
};
use crate::testing::{Call, Object, Recorder};
use crate::{
    BufferDesc, Capabilities, Clear, Error, Filter, Format, QueryType, Rect, Region, ResourceUsage, Result,
    Subresource, Surface, TextureDesc, WriteMode,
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
    /// Queries.
    pub queries: usize,
}

/// A backend that draws nothing and reads back zeros. It counts its objects, and fails any call that
/// names one that it does not hold.
#[derive(Debug, Default)]
pub struct NullBackend {
    textures: SecondaryMap<TextureId, ()>,
    buffers: SecondaryMap<BufferId, ()>,
    shaders: SecondaryMap<ShaderId, ()>,
    queries: SecondaryMap<QueryId, QueryType>,
    context: ContextStatus,
    recorder: Option<Recorder>,
    #[cfg(test)]
    pub(crate) traffic: Traffic,
}

/// What the device's own tests ask of their backend.
#[cfg(test)]
#[derive(Debug, Default)]
pub(crate) struct Traffic {
    pub draw_count: u64,
    pub last_draw: Option<(DrawCall, Dirty)>,
    pub last_cleared: Option<Rect>,
    pub uploaded_bytes: usize,
}

impl NullBackend {
    /// A backend that holds nothing and records nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// A backend that keeps a log of its calls, and so a copy of all that it is sent.
    pub fn recording() -> Self {
        Self { recorder: Some(Recorder::default()), ..Self::default() }
    }

    /// Empties the log, and gives what was in it.
    pub fn take_calls(&mut self) -> Vec<Call> {
        self.recorder.as_mut().map(|log| std::mem::take(&mut log.calls)).unwrap_or_default()
    }

    /// How many objects it holds.
    pub fn live_objects(&self) -> ObjectCounts {
        ObjectCounts {
            textures: self.textures.len(),
            buffers: self.buffers.len(),
            shaders: self.shaders.len(),
            queries: self.queries.len(),
        }
    }

    /// Acts as a driver whose context is in this state, until the next reset.
    pub fn set_context_status(&mut self, status: ContextStatus) {
        self.context = status;
    }

    fn count_upload(&mut self, _data: &[u8]) {
        #[cfg(test)]
        {
            self.traffic.uploaded_bytes += _data.len();
        }
    }

    #[inline]
    fn record(&mut self, entry: impl FnOnce(&mut Recorder)) {
        if let Some(recorder) = &mut self.recorder {
            entry(recorder);
        }
    }

    fn query(&self, id: QueryId) -> Result<QueryType> {
        holds(&self.queries, [id]).map(|()| self.queries[id])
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

fn holds<K: slotmap::Key, V>(objects: &SecondaryMap<K, V>, ids: impl IntoIterator<Item = K>) -> Result<()> {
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

    fn create_texture(&mut self, id: TextureId, desc: &TextureDesc) -> Result<()> {
        create(&mut self.textures, id).map(|()| self.record(|log| log.create_texture(id, desc)))
    }

    fn destroy_texture(&mut self, id: TextureId) {
        self.textures.remove(id);
        self.record(|log| log.destroy_texture(id));
    }

    fn write_texture(&mut self, id: TextureId, part: Subresource, region: Region, data: &[u8]) -> Result<()> {
        self.count_upload(data);
        holds(&self.textures, [id]).map(|()| self.record(|log| log.write_texture(id, part, region, data)))
    }

    fn read_texture(&mut self, id: TextureId, _: Subresource, data: &mut [u8]) -> Result<()> {
        data.fill(0);
        holds(&self.textures, [id])
    }

    fn generate_mipmaps(&mut self, id: TextureId) -> Result<()> {
        holds(&self.textures, [id])
    }

    fn create_buffer(&mut self, id: BufferId, desc: &BufferDesc, contents: &[u8]) -> Result<()> {
        self.count_upload(contents);
        create(&mut self.buffers, id).map(|()| self.record(|log| log.create_buffer(id, desc, contents)))
    }

    fn destroy_buffer(&mut self, id: BufferId) {
        self.buffers.remove(id);
        self.record(|log| log.destroy_buffer(id));
    }

    fn write_buffer(&mut self, id: BufferId, offset: u32, data: &[u8], _: WriteMode) -> Result<()> {
        self.count_upload(data);
        holds(&self.buffers, [id]).map(|()| self.record(|log| log.write_buffer(id, offset, data)))
    }

    fn create_shader(&mut self, id: ShaderId, shader: &Arc<Shader>) -> Result<()> {
        create(&mut self.shaders, id).map(|()| self.record(|log| log.create_shader(id, shader)))
    }

    fn destroy_shader(&mut self, id: ShaderId) {
        self.shaders.remove(id);
        self.record(|log| log.destroy_shader(id));
    }

    fn clear(&mut self, state: &DeviceState, values: Clear, rects: &[Rect]) -> Result<()> {
        #[cfg(test)]
        {
            self.traffic.last_cleared = rects.last().copied();
        }
        self.holds_targets(state).map(|()| self.record(|log| log.clear(state, values, rects)))
    }

    fn draw(&mut self, state: &DeviceState, _dirty: &Dirty, call: &DrawCall, _: &mut Warnings) -> Result<()> {
        self.holds_targets(state)?;
        self.holds_shaders(state)?;
        holds(&self.textures, state.textures.iter().flatten().map(|texture| texture.id()))?;
        holds(&self.buffers, state.streams.iter().filter_map(|stream| Some(stream.buffer.as_ref()?.id())))?;
        holds(&self.buffers, state.indices.as_ref().map(|buffer| buffer.id()))?;
        #[cfg(test)]
        {
            self.traffic.draw_count += 1;
            self.traffic.last_draw = Some((*call, _dirty.clone()));
        }
        self.record(|log| log.draw(state, call));
        Ok(())
    }

    fn link(&mut self, state: &DeviceState, _: &mut Warnings) -> Result<()> {
        self.holds_shaders(state)
    }

    fn blit(&mut self, from: (&Surface, Rect), to: (&Surface, Rect), filter: Filter) -> Result<()> {
        holds(&self.textures, [from.0.texture().id(), to.0.texture().id()])
            .map(|()| self.record(|log| log.blit(from, to, filter)))
    }

    fn present(&mut self, back_buffer: &Surface) -> Result<()> {
        holds(&self.textures, [back_buffer.texture().id()])
            .map(|()| self.record(|log| log.present(back_buffer)))
    }

    fn create_query(&mut self, id: QueryId, kind: QueryType) -> Result<()> {
        self.queries.insert(id, kind);
        self.record(|log| log.calls.push(Call::Create(Object::Query(kind))));
        Ok(())
    }

    fn destroy_query(&mut self, id: QueryId) {
        if let Some(kind) = self.queries.remove(id) {
            self.record(|log| log.calls.push(Call::Destroy(Object::Query(kind))));
        }
    }

    fn begin_query(&mut self, id: QueryId) -> Result<()> {
        self.query(id).map(|kind| self.record(|log| log.calls.push(Call::BeginQuery(kind))))
    }

    fn end_query(&mut self, id: QueryId) -> Result<()> {
        self.query(id).map(|kind| self.record(|log| log.calls.push(Call::EndQuery(kind))))
    }

    fn query_data(&mut self, id: QueryId, _: bool) -> Result<Option<u32>> {
        self.query(id).map(|kind| Some((kind == QueryType::Event).into()))
    }

    fn context_status(&mut self) -> ContextStatus {
        self.context
    }

    fn reset(&mut self) -> Result<()> {
        self.context = ContextStatus::Alive;
        self.record(|log| log.calls.push(Call::Reset));
        Ok(())
    }
}

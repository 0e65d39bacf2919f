//! The seam between a [`Device`](crate::Device) and a graphics API.
//!
//! Choose a [`Backend`] for [`Device::new`](crate::Device::new): [`NullBackend`], or the OpenGL one of
//! `fx-gl`. The other types here are what a backend reports.

mod dirty;
mod null;
mod state;

use std::any::Any;
use std::sync::Arc;

use fx_parser::ir::Shader;

#[doc(hidden)]
pub use dirty::{Changed, ConstantChanges, Dirty, RenderStateSet, set_bits};
pub use null::{NullBackend, ObjectCounts};
#[doc(hidden)]
pub use state::{
    Constants, DeviceState, FIRST_VERTEX_SLOT, LightSlot, RenderStates, SAMPLER_SLOTS, SamplerStates,
    StageStates, sampler_number, sampler_slot,
};

use crate::{
    BufferDesc, Capabilities, Clear, Error, Filter, Format, IndexFormat, PrimitiveType, QueryType, Rect,
    Region, ResourceUsage, Result, Subresource, Surface, TextureDesc, WriteMode,
};

slotmap::new_key_type! {
    /// Names a texture or a stand-alone surface. Fit for a `slotmap::SecondaryMap`.
    #[doc(hidden)]
    pub struct TextureId;
    /// Names a vertex or index buffer.
    #[doc(hidden)]
    pub struct BufferId;
    /// Names a vertex or pixel shader.
    #[doc(hidden)]
    pub struct ShaderId;
    /// Names a query.
    #[doc(hidden)]
    pub struct QueryId;
    /// Names a vertex declaration. It is never used again, so it can key a cache.
    #[doc(hidden)]
    pub struct DeclarationId;
}

/// A graphics API that carries a [`Device`](crate::Device).
///
/// Name it in bounds, but do not implement or call it: its methods are internal, and change between releases.
pub trait Backend: Any {
    // The device checks every argument, counts references and runs the life cycle. A backend only keeps
    // objects under the ids that it is given, and draws with a `DeviceState`. It can rely on these:
    //
    // - Every texture, buffer and shader that a call names, or that its state binds, has been created. The
    //   exceptions are `clear`, where only the targets have, and `link`.
    // - Regions, byte counts and vertex ranges are within their resources.
    // - Data is in Direct3D's layout, tightly packed, with row 0 at the top.
    // - While the device is lost, objects are only destroyed.
    // - An id may be destroyed and created again: that is how a managed resource outlives a reset.
    // - The back buffer is a texture like any other, and user-pointer draws arrive as buffers.

    /// The limits of the driver.
    #[doc(hidden)]
    fn capabilities(&self) -> Capabilities;

    /// Whether textures of `format` can be made for `usage`.
    #[doc(hidden)]
    fn supports_format(&self, format: Format, usage: ResourceUsage) -> bool;

    /// Makes a texture with all its faces and levels. `desc.levels` is never 0.
    #[doc(hidden)]
    fn create_texture(&mut self, id: TextureId, desc: &TextureDesc) -> Result<()>;

    /// Deletes a texture.
    #[doc(hidden)]
    fn destroy_texture(&mut self, id: TextureId);

    /// Replaces a region of one face and level.
    #[doc(hidden)]
    fn write_texture(&mut self, id: TextureId, part: Subresource, region: Region, data: &[u8]) -> Result<()>;

    /// Reads the whole of one face and level of a colour texture that is not multisampled.
    #[doc(hidden)]
    fn read_texture(&mut self, id: TextureId, part: Subresource, data: &mut [u8]) -> Result<()>;

    /// Computes the lower levels of a texture from its first.
    #[doc(hidden)]
    fn generate_mipmaps(&mut self, id: TextureId) -> Result<()>;

    /// Makes a buffer that holds `contents`.
    #[doc(hidden)]
    fn create_buffer(&mut self, id: BufferId, desc: &BufferDesc, contents: &[u8]) -> Result<()>;

    /// Deletes a buffer.
    #[doc(hidden)]
    fn destroy_buffer(&mut self, id: BufferId);

    /// Replaces the bytes of a buffer from `offset` on.
    #[doc(hidden)]
    fn write_buffer(&mut self, id: BufferId, offset: u32, data: &[u8], mode: WriteMode) -> Result<()>;

    /// Takes in a shader, just before its first use.
    #[doc(hidden)]
    fn create_shader(&mut self, id: ShaderId, shader: &Arc<Shader>) -> Result<()>;

    /// Deletes a shader and the programs that hold it.
    #[doc(hidden)]
    fn destroy_shader(&mut self, id: ShaderId);

    /// Fills `rects` of all the bound targets. They are already cut to the viewport and the scissor
    /// rectangle. Of the render states only `SRGBWriteEnable` applies: write masks do not.
    #[doc(hidden)]
    fn clear(&mut self, state: &DeviceState, values: Clear, rects: &[Rect]) -> Result<()>;

    /// Draws. `dirty` holds what has changed since the last draw that succeeded; a backend whose other
    /// methods disturb its own bindings must remember that itself.
    #[doc(hidden)]
    fn draw(
        &mut self,
        state: &DeviceState,
        dirty: &Dirty,
        call: &DrawCall,
        warnings: &mut Warnings,
    ) -> Result<()>;

    /// Builds the program that a draw would use, without drawing. There may be no vertex declaration.
    /// Fails with [`Error::Link`](crate::Error::Link).
    #[doc(hidden)]
    fn link(&mut self, state: &DeviceState, warnings: &mut Warnings) -> Result<()>;

    /// Copies a rectangle between surfaces, stretching, converting and resolving samples as needed.
    #[doc(hidden)]
    fn blit(&mut self, from: (&Surface, Rect), to: (&Surface, Rect), filter: Filter) -> Result<()>;

    /// Shows the back buffer, if there is anywhere to show it.
    #[doc(hidden)]
    fn present(&mut self, back_buffer: &Surface) -> Result<()>;

    /// Makes a query. A backend that has none leaves this and the next four methods as they are.
    #[doc(hidden)]
    fn create_query(&mut self, _id: QueryId, _kind: QueryType) -> Result<()> {
        Err(no_queries())
    }

    /// Deletes a query, which may not have ended.
    #[doc(hidden)]
    fn destroy_query(&mut self, _id: QueryId) {}

    /// Starts an occlusion query's count from 0. It, or others, may have begun already.
    #[doc(hidden)]
    fn begin_query(&mut self, _id: QueryId) -> Result<()> {
        Err(no_queries())
    }

    /// Ends a query. An occlusion query that has not begun then answers 0.
    #[doc(hidden)]
    fn end_query(&mut self, _id: QueryId) -> Result<()> {
        Err(no_queries())
    }

    /// The answer of a query that has ended, if it is ready. With `flush`, it must be so in the end.
    #[doc(hidden)]
    fn query_data(&mut self, _id: QueryId, _flush: bool) -> Result<Option<u32>> {
        Err(no_queries())
    }

    /// The size of the window, for presentation parameters of size 0.
    #[doc(hidden)]
    fn window_size(&self) -> Option<(u32, u32)> {
        None
    }

    /// Whether the driver has taken the context away. Asked at each present and status query.
    #[doc(hidden)]
    fn context_status(&mut self) -> ContextStatus {
        ContextStatus::Alive
    }

    /// Called during a reset, once every texture and buffer is destroyed. If the context was lost, the
    /// shaders are destroyed too, and this is the time to make a new one.
    #[doc(hidden)]
    fn reset(&mut self) -> Result<()> {
        Ok(())
    }
}

fn no_queries() -> Error {
    Error::NotAvailable("the backend has no queries".into())
}

/// The health of the context under a backend.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ContextStatus {
    /// It works.
    #[default]
    Alive,
    /// It is lost, and the driver is not ready for a new one.
    Resetting,
    /// It is lost, and a new one can be made.
    Lost,
}

/// What one draw covers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct DrawCall {
    /// What the vertices make.
    pub primitive: PrimitiveType,
    /// The first vertex, or the first index if there are indices.
    pub first: u32,
    /// How many vertices or indices; never 0.
    pub count: u32,
    /// The format of the bound index buffer, if the draw reads it.
    pub indices: Option<IndexFormat>,
    /// Added to every index.
    pub base_vertex: i32,
    /// How many instances: 1 without instancing.
    pub instances: u32,
}

/// Something that a backend could not honour.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Warning {
    /// The state or feature, such as `Wrap0`.
    pub subject: &'static str,
    /// What happens instead.
    pub consequence: &'static str,
}

impl std::fmt::Display for Warning {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}: {}", self.subject, self.consequence)
    }
}

/// The warnings of a device, each kept and logged once.
#[derive(Debug, Default)]
#[doc(hidden)]
pub struct Warnings(pub(crate) Vec<Warning>);

impl Warnings {
    /// Reports that `subject` is not honoured, and what happens instead.
    pub fn warn(&mut self, subject: &'static str, consequence: &'static str) {
        let warning = Warning { subject, consequence };
        if !self.0.contains(&warning) {
            log::warn!("{warning}");
            self.0.push(warning);
        }
    }
}

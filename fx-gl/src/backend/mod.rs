//! The [`Backend`] on OpenGL 3.3 and OpenGL ES 3.0.
//!
//! Everything is drawn into textures with Y flipped by the vertex shader, so row 0 of every target
//! and texture is its top, and rectangles pass to OpenGL as they are.
//!
//! Every entry from outside goes through `GlBackend::enter`. Below it the context is current, which
//! is what the `unsafe` blocks of this module rely on.

mod buffer;
mod constants;
mod draw;
mod driver;
mod emulation;
mod format;
mod framebuffer;
mod health;
mod output;
mod program;
mod query;
mod raster;
mod reach;
mod readback;
mod sampler;
mod shadow;
#[cfg(all(test, feature = "headless"))]
mod tests;
mod texture;
mod vertex;

use std::ffi::{CStr, c_void};
use std::sync::Arc;

use fx_parser::ir::Shader;
use fx_runtime::backend::{
    Backend, BufferId, ContextStatus, DeviceState, Dirty, DrawCall, QueryId, ShaderId, TextureId, Warnings,
};
use fx_runtime::{
    BufferDesc, Capabilities, Clear, Error, Filter, Format, QueryType, Rect, Region, ResourceUsage, Result,
    Subresource, Surface, TextureDesc, WriteMode,
};
use glow::HasContext;
use rustc_hash::FxHashMap;
use slotmap::SecondaryMap;

use driver::Driver;
use health::Health;
pub(crate) use health::OwnContext;
use shadow::Shadow;

/// Carries a [`Device`](fx_runtime::Device) on OpenGL 3.3 or OpenGL ES 3.0.
///
/// It changes the context's state as it needs, and does not put it back. It also remembers that state,
/// so call [`invalidate`](Self::invalidate) after any OpenGL calls of your own.
///
/// ```
/// use std::sync::Arc;
///
/// use fx_gl::fx_runtime::{Device, PresentParameters, Result};
/// use fx_gl::{GlBackend, glow};
///
/// /// # Safety
/// /// `gl` must be current on this thread for as long as the device and its resources live.
/// unsafe fn device_on(gl: Arc<glow::Context>) -> Result<Device> {
///     // SAFETY: the caller keeps the context current.
///     let backend = unsafe { GlBackend::new(gl) }?;
///     Device::new(backend, PresentParameters::new(640, 480))
/// }
///
/// # #[cfg(feature = "headless")] {
/// // The backend stays within reach of its device.
/// let device = fx_gl::headless_device(PresentParameters::new(8, 8))?;
/// assert!(device.with_backend(GlBackend::invalidate).is_some());
/// # }
/// # Ok::<(), fx_gl::fx_runtime::Error>(())
/// ```
pub struct GlBackend {
    gl: Arc<glow::Context>,
    driver: Driver,
    shadow: Shadow,
    vertex_array: glow::VertexArray,
    textures: SecondaryMap<TextureId, texture::Texture>,
    buffers: SecondaryMap<BufferId, buffer::Buffer>,
    indices: SecondaryMap<BufferId, reach::Indices>,
    samplers: FxHashMap<sampler::SamplerKey, glow::Sampler>,
    framebuffers: FxHashMap<framebuffer::Attachments, glow::Framebuffer>,
    programs: program::Programs,
    queries: query::Queries,
    /// A bit for each texture unit that a shader reads.
    sampled_slots: SecondaryMap<ShaderId, u32>,
    window: Option<framebuffer::Window>,
    /// Where a multisampled surface is resolved on its way to being stretched.
    resolve_target: Option<texture::Texture>,
    health: Health,
    /// Last, so that the context outlives the rest.
    own_context: Option<Box<dyn OwnContext>>,
}

impl GlBackend {
    /// A backend on the caller's context, which must be OpenGL 3.3, OpenGL ES 3.0, or later.
    ///
    /// # Safety
    ///
    /// The context must be current on this thread now, and whenever the backend, or a device on it,
    /// or a resource of that device is used or dropped, until [`lose_context`](Self::lose_context).
    /// Whenever other code, or another backend, has changed the context's state, you must call
    /// [`invalidate`](Self::invalidate) first. Nothing else may change or delete the backend's objects.
    pub unsafe fn new(gl: Arc<glow::Context>) -> Result<Self> {
        let driver = Driver::query(&gl)?;
        // SAFETY: the caller has made the context current.
        let vertex_array = unsafe { gl.create_vertex_array() }.map_err(Error::Driver)?;
        Ok(Self {
            gl,
            shadow: Shadow::new(&driver),
            driver,
            sampled_slots: SecondaryMap::new(),
            vertex_array,
            textures: SecondaryMap::new(),
            buffers: SecondaryMap::new(),
            indices: SecondaryMap::new(),
            samplers: FxHashMap::default(),
            framebuffers: FxHashMap::default(),
            programs: program::Programs::default(),
            queries: query::Queries::default(),
            window: None,
            resolve_target: None,
            health: Health::Alive,
            own_context: None,
        })
    }

    /// Loads the functions that glow lacks. Without them, a reset of the driver may go unnoticed,
    /// and flat shading takes the colour of a triangle's last vertex instead of its first, and warns of it.
    ///
    /// # Safety
    ///
    /// `load` must give the context's function of that name, or null.
    pub unsafe fn with_loader(mut self, mut load: impl FnMut(&CStr) -> *const c_void) -> Self {
        let address = if self.driver.embedded { std::ptr::null() } else { load(c"glProvokingVertex") };
        // SAFETY: the address is null, which is `None`, or that of a function with this signature.
        self.driver.provoking_vertex =
            unsafe { std::mem::transmute::<*const c_void, Option<driver::ProvokingVertex>>(address) };
        self.driver.reset_status = health::load_reset_status(&self.gl, load);
        self
    }

    #[cfg(feature = "headless")]
    pub(crate) fn owning(mut self, context: Box<dyn OwnContext>) -> Self {
        self.own_context = Some(context);
        self
    }

    /// Forgets what the context's state was, because other code may have changed it.
    pub fn invalidate(&mut self) {
        self.shadow = Shadow::new(&self.driver);
    }

    /// Makes each present stretch the back buffer over `width` by `height` pixels of a framebuffer,
    /// upright, and leave that framebuffer bound. `None` is the window's own; it must not be
    /// multisampled.
    pub fn present_into(&mut self, framebuffer: Option<glow::Framebuffer>, width: u32, height: u32) {
        self.window = Some(framebuffer::Window { framebuffer, width, height });
    }

    /// The driver's name and OpenGL version.
    pub fn renderer(&self) -> &str {
        &self.driver.name
    }
}

impl Backend for GlBackend {
    fn capabilities(&self) -> Capabilities {
        self.driver.capabilities
    }

    fn supports_format(&self, format: Format, usage: ResourceUsage) -> bool {
        format::is_supported(format, usage, &self.driver)
    }

    fn create_texture(&mut self, id: TextureId, desc: &TextureDesc) -> Result<()> {
        self.unless_lost(|backend| {
            let texture = backend.allocate_texture(desc)?;
            backend.textures.insert(id, texture);
            Ok(())
        })
    }

    fn destroy_texture(&mut self, id: TextureId) {
        if let Some(texture) = self.textures.remove(id) {
            self.release(|backend| backend.delete_texture(&texture));
        }
    }

    fn write_texture(&mut self, id: TextureId, part: Subresource, region: Region, data: &[u8]) -> Result<()> {
        self.unless_lost(|backend| backend.upload(id, part, region, data))
    }

    fn read_texture(&mut self, id: TextureId, part: Subresource, data: &mut [u8]) -> Result<()> {
        self.enter(|backend| backend.download(id, part, data))?;
        // Under ARB_robustness a lost context reads nothing, and gives no error.
        if self.poll() == ContextStatus::Alive { Ok(()) } else { Err(Error::DeviceLost) }
    }

    fn generate_mipmaps(&mut self, id: TextureId) -> Result<()> {
        self.unless_lost(|backend| backend.filter_levels(id))
    }

    fn create_buffer(&mut self, id: BufferId, desc: &BufferDesc, contents: &[u8]) -> Result<()> {
        self.unless_lost(|backend| backend.allocate_buffer(id, desc, contents))
    }

    fn destroy_buffer(&mut self, id: BufferId) {
        self.release(|backend| backend.delete_buffer(id));
    }

    fn write_buffer(&mut self, id: BufferId, offset: u32, data: &[u8], mode: WriteMode) -> Result<()> {
        self.unless_lost(|backend| backend.update_buffer(id, offset, data, mode))
    }

    fn create_shader(&mut self, id: ShaderId, shader: &Arc<Shader>) -> Result<()> {
        self.programs.add_shader(id, shader);
        self.sampled_slots.insert(id, emulation::sampled_slots(shader));
        Ok(())
    }

    fn destroy_shader(&mut self, id: ShaderId) {
        self.sampled_slots.remove(id);
        self.release(|backend| backend.delete_shader(id));
    }

    fn clear(&mut self, state: &DeviceState, values: Clear, rects: &[Rect]) -> Result<()> {
        self.unless_lost(|backend| backend.clear_targets(state, values, rects))
    }

    fn draw(
        &mut self,
        state: &DeviceState,
        dirty: &Dirty,
        call: &DrawCall,
        warnings: &mut Warnings,
    ) -> Result<()> {
        self.unless_lost(|backend| backend.submit(state, dirty, call, warnings))
    }

    fn link(&mut self, state: &DeviceState, _: &mut Warnings) -> Result<()> {
        self.enter(|backend| backend.find_program(&backend.program_key(state, false)).map(drop))
    }

    fn blit(&mut self, from: (&Surface, Rect), to: (&Surface, Rect), filter: Filter) -> Result<()> {
        self.unless_lost(|backend| backend.copy_surface(from, to, filter))
    }

    fn present(&mut self, back_buffer: &Surface) -> Result<()> {
        self.enter(|backend| backend.show(back_buffer))
    }

    fn create_query(&mut self, id: QueryId, kind: QueryType) -> Result<()> {
        self.queries.create(id, kind);
        Ok(())
    }

    fn destroy_query(&mut self, id: QueryId) {
        self.release(|backend| backend.queries.delete(&backend.gl, id));
    }

    fn begin_query(&mut self, id: QueryId) -> Result<()> {
        self.unless_lost(|backend| backend.queries.begin(&backend.gl, id))
    }

    fn end_query(&mut self, id: QueryId) -> Result<()> {
        self.unless_lost(|backend| backend.queries.end(&backend.gl, id))
    }

    fn query_data(&mut self, id: QueryId, flush: bool) -> Result<Option<u32>> {
        let answer = self.enter(|backend| backend.queries.answer(&backend.gl, id, flush))?;
        // A lost context calls every query ready.
        if self.poll() == ContextStatus::Alive { Ok(answer) } else { Err(Error::DeviceLost) }
    }

    fn window_size(&self) -> Option<(u32, u32)> {
        self.window.map(|window| (window.width, window.height))
    }

    fn context_status(&mut self) -> ContextStatus {
        self.poll()
    }

    fn reset(&mut self) -> Result<()> {
        self.restart()
    }
}

impl Drop for GlBackend {
    fn drop(&mut self) {
        // A context that is lost, or our own, takes its objects with it.
        if self.own_context.is_some() || self.health != Health::Alive {
            return;
        }
        self.delete_resolve_target();
        std::mem::take(&mut self.textures).values().for_each(|texture| self.delete_texture(texture));
        self.buffers.keys().collect::<Vec<_>>().into_iter().for_each(|id| self.delete_buffer(id));
        self.delete_programs(|_| true);
        self.delete_samplers();
        self.queries.delete_all(&self.gl);
        // SAFETY: the caller of `new` keeps the context current, and the array is not used again.
        unsafe { self.gl.delete_vertex_array(self.vertex_array) };
    }
}

impl std::fmt::Debug for GlBackend {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("GlBackend").field("renderer", &self.driver.name).finish_non_exhaustive()
    }
}

/// The error for an id that the backend was never given.
#[cold]
fn unknown(what: &str) -> Error {
    Error::invalid_call(format!("the {what} has not been created"))
}

//! The [`Backend`] on OpenGL 3.3.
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
mod format;
mod framebuffer;
mod output;
mod program;
mod raster;
mod sampler;
mod shadow;
#[cfg(all(test, feature = "headless"))]
mod tests;
mod texture;
mod vertex;

use std::ffi::{CStr, c_void};
use std::sync::Arc;

use fx_parser::ir::Shader;
use fx_runtime::backend::{Backend, BufferId, DeviceState, Dirty, DrawCall, ShaderId, TextureId, Warnings};
use fx_runtime::{
    BufferDesc, Capabilities, Clear, Error, Filter, Format, Rect, Region, ResourceUsage, Result, Subresource,
    Surface, TextureDesc, WriteMode,
};
use glow::HasContext;
use rustc_hash::FxHashMap;
use slotmap::SecondaryMap;

use driver::Driver;
use shadow::Shadow;

/// A context that the backend owns, and so must make current itself.
pub(crate) trait ContextOwner {
    fn make_current(&self) -> Result<()>;
}

/// Carries a [`Device`](fx_runtime::Device) on OpenGL 3.3.
///
/// It changes the context's state as it needs, and does not put it back. It also remembers that state,
/// so call [`invalidate`](Self::invalidate) after any OpenGL calls of your own.
pub struct GlBackend {
    gl: Arc<glow::Context>,
    driver: Driver,
    shadow: Shadow,
    vertex_array: glow::VertexArray,
    textures: SecondaryMap<TextureId, texture::Texture>,
    buffers: SecondaryMap<BufferId, buffer::Buffer>,
    samplers: FxHashMap<sampler::SamplerKey, glow::Sampler>,
    framebuffers: FxHashMap<framebuffer::Attachments, glow::Framebuffer>,
    programs: program::Programs,
    window: Option<framebuffer::Window>,
    /// Where a multisampled surface is resolved on its way to being stretched.
    resolve_target: Option<texture::Texture>,
    /// Last, so that the context outlives the rest.
    owner: Option<Box<dyn ContextOwner>>,
}

impl GlBackend {
    /// A backend on the caller's context, which must be OpenGL 3.3 or later.
    ///
    /// # Safety
    ///
    /// The context must be current on this thread now, and whenever the backend, or a device on it,
    /// or a resource of that device is used or dropped.
    pub unsafe fn new(gl: Arc<glow::Context>) -> Result<Self> {
        let driver = Driver::query(&gl)?;
        // SAFETY: the caller has made the context current.
        let vertex_array = unsafe { gl.create_vertex_array() }.map_err(Error::Driver)?;
        Ok(Self {
            gl,
            driver,
            shadow: Shadow::default(),
            vertex_array,
            textures: SecondaryMap::new(),
            buffers: SecondaryMap::new(),
            samplers: FxHashMap::default(),
            framebuffers: FxHashMap::default(),
            programs: program::Programs::default(),
            window: None,
            resolve_target: None,
            owner: None,
        })
    }

    /// Loads the functions that glow lacks. Without them, flat shading takes the colour of a
    /// triangle's last vertex instead of its first, and warns of it.
    ///
    /// # Safety
    ///
    /// `load` must give the context's function of that name, or null.
    pub unsafe fn with_loader(mut self, mut load: impl FnMut(&CStr) -> *const c_void) -> Self {
        let address = load(c"glProvokingVertex");
        // SAFETY: the address is null, which is `None`, or that of a function with this signature.
        self.driver.provoking_vertex =
            unsafe { std::mem::transmute::<*const c_void, Option<driver::ProvokingVertex>>(address) };
        self
    }

    #[cfg(feature = "headless")]
    pub(crate) fn owning(mut self, owner: Box<dyn ContextOwner>) -> Self {
        self.owner = Some(owner);
        self
    }

    /// Forgets what the context's state was, because other code may have changed it.
    pub fn invalidate(&mut self) {
        self.shadow = Shadow::default();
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

    fn make_current(&self) -> Result<()> {
        self.owner.as_ref().map_or(Ok(()), |owner| owner.make_current())
    }

    /// Makes the context current, with the state that never changes here.
    fn enter(&mut self) -> Result<&mut Self> {
        self.make_current()?;
        if !self.shadow.baseline {
            shadow::set_baseline(&self.gl, &self.driver, self.vertex_array);
            self.shadow.baseline = true;
        }
        Ok(self)
    }
}

impl Backend for GlBackend {
    fn capabilities(&self) -> Capabilities {
        self.driver.capabilities
    }

    fn supports_format(&self, format: Format, usage: ResourceUsage) -> bool {
        format::is_supported(format, usage)
    }

    fn create_texture(&mut self, id: TextureId, desc: &TextureDesc) -> Result<()> {
        let texture = self.enter()?.allocate_texture(desc)?;
        self.textures.insert(id, texture);
        Ok(())
    }

    fn destroy_texture(&mut self, id: TextureId) {
        if let Some(texture) = self.textures.remove(id)
            && self.enter().is_ok()
        {
            self.delete_texture(&texture);
        }
    }

    fn write_texture(&mut self, id: TextureId, part: Subresource, region: Region, data: &[u8]) -> Result<()> {
        self.enter()?.upload(id, part, region, data)
    }

    fn read_texture(&mut self, id: TextureId, part: Subresource, data: &mut [u8]) -> Result<()> {
        self.enter()?.download(id, part, data)
    }

    fn generate_mipmaps(&mut self, id: TextureId) -> Result<()> {
        self.enter()?.filter_levels(id)
    }

    fn create_buffer(&mut self, id: BufferId, desc: &BufferDesc, contents: &[u8]) -> Result<()> {
        self.enter()?.allocate_buffer(id, desc, contents)
    }

    fn destroy_buffer(&mut self, id: BufferId) {
        if let Ok(backend) = self.enter() {
            backend.delete_buffer(id);
        }
    }

    fn write_buffer(&mut self, id: BufferId, offset: u32, data: &[u8], mode: WriteMode) -> Result<()> {
        self.enter()?.update_buffer(id, offset, data, mode)
    }

    fn create_shader(&mut self, id: ShaderId, shader: &Arc<Shader>) -> Result<()> {
        self.programs.add_shader(id, shader);
        Ok(())
    }

    fn destroy_shader(&mut self, id: ShaderId) {
        if let Ok(backend) = self.enter() {
            backend.delete_shader(id);
        }
    }

    fn clear(&mut self, state: &DeviceState, values: Clear, rects: &[Rect]) -> Result<()> {
        self.enter()?.clear_targets(state, values, rects)
    }

    fn draw(
        &mut self,
        state: &DeviceState,
        dirty: &Dirty,
        call: &DrawCall,
        warnings: &mut Warnings,
    ) -> Result<()> {
        self.enter()?.submit(state, dirty, call, warnings)
    }

    fn link(&mut self, state: &DeviceState, _: &mut Warnings) -> Result<()> {
        let key = self.enter()?.programs.key(state, false);
        self.find_program(key).map(drop)
    }

    fn blit(&mut self, from: (&Surface, Rect), to: (&Surface, Rect), filter: Filter) -> Result<()> {
        self.enter()?.copy_surface(from, to, filter)
    }

    fn present(&mut self, back_buffer: &Surface) -> Result<()> {
        self.enter()?.show(back_buffer)
    }

    fn window_size(&self) -> Option<(u32, u32)> {
        self.window.map(|window| (window.width, window.height))
    }

    fn reset(&mut self) -> Result<()> {
        self.enter()?.delete_resolve_target();
        Ok(())
    }
}

impl Drop for GlBackend {
    fn drop(&mut self) {
        // A context of our own takes its objects with it.
        if self.owner.is_some() {
            return;
        }
        self.delete_resolve_target();
        std::mem::take(&mut self.textures).values().for_each(|texture| self.delete_texture(texture));
        self.buffers.keys().collect::<Vec<_>>().into_iter().for_each(|id| self.delete_buffer(id));
        self.delete_programs(|_| true);
        self.delete_samplers();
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
fn unknown(what: &str) -> Error {
    Error::invalid_call(format!("the {what} has not been created"))
}

//! Render targets: binding, clearing, copying and presenting.

use fx_parser::states::{ColorWrite, RenderState};
use fx_runtime::backend::DeviceState;
use fx_runtime::{Clear, Error, Filter, RENDER_TARGETS, Rect, Result, Subresource, Surface, TextureDesc};
use glow::HasContext;

use super::GlBackend;
use super::driver::debug_check;
use super::emulation::to_srgb;
use super::shadow::Switch;
use super::texture::{Object, Texture};

/// Where the host wants the back buffer.
#[derive(Clone, Copy)]
pub(super) struct Window {
    pub framebuffer: Option<glow::Framebuffer>,
    pub width: u32,
    pub height: u32,
}

/// One face and level, as a framebuffer holds it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Image {
    object: Object,
    face: u32,
    level: u32,
    /// The buffer bits of what it holds.
    contents: u32,
}

impl Image {
    fn new(texture: &Texture, part: Subresource) -> Self {
        let contents = match texture.desc.format {
            format if format.has_stencil() => glow::DEPTH_BUFFER_BIT | glow::STENCIL_BUFFER_BIT,
            format if format.is_depth() => glow::DEPTH_BUFFER_BIT,
            _ => glow::COLOR_BUFFER_BIT,
        };
        Self { object: texture.object, face: texture.face_target(part), level: part.level, contents }
    }
}

/// The render targets, then the depth-stencil surface.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Attachments([Option<Image>; RENDER_TARGETS + 1]);

impl From<Image> for Attachments {
    fn from(image: Image) -> Self {
        let mut attachments = Self::default();
        attachments.0[if image.contents == glow::COLOR_BUFFER_BIT { 0 } else { RENDER_TARGETS }] =
            Some(image);
        attachments
    }
}

/// Whether a surface has as many samples as the first render target. OpenGL draws nothing if one has not,
/// but programs leave a multisampled depth buffer bound, unused, while they draw to a texture.
pub(super) fn is_sampled_alike(state: &DeviceState, surface: &Surface) -> bool {
    let samples = |surface: &Surface| surface.texture().desc().samples;
    state.render_targets[0].as_ref().is_none_or(|first| samples(first) == samples(surface))
}

impl GlBackend {
    fn image(&self, surface: &Surface) -> Result<Image> {
        Ok(Image::new(&self.texture(surface.texture().id())?, surface.subresource()))
    }

    pub(super) fn apply_targets(&mut self, state: &DeviceState) -> Result<()> {
        self.bind_targets(state, |_| true)
    }

    /// Binds the depth-stencil surface, and the render targets that are `wanted`.
    pub(super) fn bind_targets(&mut self, state: &DeviceState, wanted: impl Fn(usize) -> bool) -> Result<()> {
        let mut attachments = Attachments::default();
        for (slot, surface) in
            attachments.0.iter_mut().zip(state.render_targets.iter().chain([&state.depth_stencil]))
        {
            let surface = surface.as_ref().filter(|surface| is_sampled_alike(state, surface));
            *slot = surface.map(|surface| self.image(surface)).transpose()?;
        }
        (0..RENDER_TARGETS).filter(|&target| !wanted(target)).for_each(|target| attachments.0[target] = None);
        let framebuffer = self.framebuffer(attachments)?;
        self.bind_framebuffer(glow::DRAW_FRAMEBUFFER, Some(framebuffer));
        Ok(())
    }

    /// Makes one face and level the source of `glReadPixels`.
    pub(super) fn bind_for_reading(&mut self, texture: &Texture, part: Subresource) -> Result<()> {
        self.shadow.last_draw = None;
        let framebuffer = self.framebuffer(Image::new(texture, part).into())?;
        self.bind_framebuffer(glow::READ_FRAMEBUFFER, Some(framebuffer));
        Ok(())
    }

    fn bind_framebuffer(&mut self, target: u32, framebuffer: Option<glow::Framebuffer>) {
        let shadow = &mut self.shadow;
        let known = if target == glow::DRAW_FRAMEBUFFER {
            &mut shadow.draw_framebuffer
        } else {
            &mut shadow.read_framebuffer
        };
        if known.change(framebuffer) {
            // SAFETY: the context is current, and the framebuffer alive.
            unsafe { self.gl.bind_framebuffer(target, framebuffer) };
        }
    }

    /// Finds or makes the framebuffer with these attachments.
    fn framebuffer(&mut self, attachments: Attachments) -> Result<glow::Framebuffer> {
        if let Some(&framebuffer) = self.framebuffers.get(&attachments) {
            return Ok(framebuffer);
        }
        // SAFETY: the context is current.
        let framebuffer = unsafe { self.gl.create_framebuffer() }.map_err(Error::Driver)?;
        self.bind_framebuffer(glow::DRAW_FRAMEBUFFER, Some(framebuffer));
        self.bind_framebuffer(glow::READ_FRAMEBUFFER, Some(framebuffer));
        let status = attach(&self.gl, &attachments);
        self.framebuffers.insert(attachments, framebuffer);
        if status != glow::FRAMEBUFFER_COMPLETE {
            self.delete_framebuffers(|other| *other == attachments);
            let reason = format!("the driver cannot draw to these surfaces together (status {status:#06x})");
            return Err(Error::NotAvailable(reason.into()));
        }
        Ok(framebuffer)
    }

    pub(super) fn delete_framebuffers_of(&mut self, object: Object) {
        self.delete_framebuffers(|attachments| {
            attachments.0.iter().flatten().any(|image| image.object == object)
        });
    }

    fn delete_framebuffers(&mut self, doomed: impl Fn(&Attachments) -> bool) {
        for (_, framebuffer) in self.framebuffers.extract_if(|attachments, _| doomed(attachments)) {
            self.shadow.draw_framebuffer.forget_if(|&bound| bound == Some(framebuffer));
            self.shadow.read_framebuffer.forget_if(|&bound| bound == Some(framebuffer));
            // SAFETY: the context is current, and the framebuffer has left the cache.
            unsafe { self.gl.delete_framebuffer(framebuffer) };
        }
    }

    pub(super) fn clear_targets(&mut self, state: &DeviceState, values: Clear, rects: &[Rect]) -> Result<()> {
        self.shadow.last_draw = None;
        self.apply_targets(state)?;
        let (gl, shadow) = (&*self.gl, &mut self.shadow);
        let srgb = shadow.switch(gl, Switch::Srgb, state.render.enabled(RenderState::SrgbWriteEnable));
        let stencil = values.stencil.map(|stencil| (stencil & 0xFF).cast_signed());
        if values.depth.is_some() {
            shadow.depth_mask(gl, true);
        }
        if stencil.is_some() {
            shadow.stencil_mask(gl, u32::MAX);
        }
        for &rect in rects {
            shadow.scissor(gl, Some(rect));
            // SAFETY: the context is current, and each slice has as many values as its buffer takes.
            unsafe {
                if let Some(color) = values.color {
                    for (target, surface) in state.render_targets.iter().enumerate() {
                        let Some(texture) =
                            surface.as_ref().and_then(|it| self.textures.get(it.texture().id()))
                        else {
                            continue;
                        };
                        let color = if srgb && texture.emulates_srgb() { to_srgb(color) } else { color };
                        shadow.color_mask(gl, target, ColorWrite::all().bits());
                        gl.clear_buffer_f32_slice(glow::COLOR, target as u32, &color);
                    }
                }
                match (values.depth, stencil) {
                    (Some(depth), Some(stencil)) => {
                        gl.clear_buffer_depth_stencil(glow::DEPTH_STENCIL, 0, depth, stencil)
                    }
                    (Some(depth), None) => gl.clear_buffer_f32_slice(glow::DEPTH, 0, &[depth]),
                    (None, Some(stencil)) => gl.clear_buffer_i32_slice(glow::STENCIL, 0, &[stencil]),
                    (None, None) => {}
                }
            }
        }
        debug_check(gl, "clearing")
    }

    pub(super) fn copy_surface(
        &mut self,
        from: (&Surface, Rect),
        to: (&Surface, Rect),
        filter: Filter,
    ) -> Result<()> {
        let destination = self.image(to.0)?;
        let [read, drawn] = [from.0, to.0].map(|surface| surface.texture().desc().samples);
        if drawn > 1 && self.driver.embedded {
            return Err(Error::NotAvailable("OpenGL ES cannot copy into a multisampled surface".into()));
        }
        let plain = from.1 == to.1 && from.0.format() == to.0.format() && (drawn == 1 || drawn == read);
        let source = if plain { self.image(from.0)? } else { self.resolved(from.0)? };
        let framebuffer = self.framebuffer(destination.into())?;
        let smooth = filter == Filter::Linear && source.contents == glow::COLOR_BUFFER_BIT;
        if plain || drawn == 1 {
            return self.copy((source, from.1), (Some(framebuffer), to.1), smooth);
        }
        // OpenGL cannot stretch or convert into a multisampled surface.
        let scratch = self.allocate_texture(&single_sampled(to.0))?;
        let stretched = Image::new(&scratch, Subresource::default());
        let copied = self.framebuffer(stretched.into()).and_then(|between| {
            self.copy((source, from.1), (Some(between), to.1), smooth)?;
            self.copy((stretched, to.1), (Some(framebuffer), to.1), false)
        });
        self.delete_texture(&scratch);
        copied
    }

    pub(super) fn show(&mut self, back_buffer: &Surface) -> Result<()> {
        let Some(window) = self.window else { return Ok(()) };
        let source =
            (self.resolved(back_buffer)?, Rect::new(0, 0, back_buffer.width(), back_buffer.height()));
        // A window's row 0 is its bottom.
        let upright =
            Rect { left: 0, top: window.height.cast_signed(), right: window.width.cast_signed(), bottom: 0 };
        self.copy(source, (window.framebuffer, upright), true)?;
        self.bind_framebuffer(glow::READ_FRAMEBUFFER, window.framebuffer);
        Ok(())
    }

    /// The surface with one sample to a pixel; OpenGL cannot stretch or convert while it resolves.
    fn resolved(&mut self, surface: &Surface) -> Result<Image> {
        let image = self.image(surface)?;
        if let Object::Texture(_) = image.object {
            return Ok(image);
        }
        let desc = single_sampled(surface);
        let target = match self.resolve_target {
            Some(target) if target.desc == desc => target,
            _ => {
                self.delete_resolve_target();
                self.allocate_texture(&desc)?
            }
        };
        self.resolve_target = Some(target);
        let (resolved, whole) =
            (Image::new(&target, Subresource::default()), Rect::new(0, 0, desc.width, desc.height));
        let framebuffer = self.framebuffer(resolved.into())?;
        self.copy((image, whole), (Some(framebuffer), whole), false)?;
        Ok(resolved)
    }

    pub(super) fn delete_resolve_target(&mut self) {
        if let Some(target) = self.resolve_target.take() {
            self.delete_texture(&target);
        }
    }

    fn copy(
        &mut self,
        (source, from): (Image, Rect),
        (destination, to): (Option<glow::Framebuffer>, Rect),
        smooth: bool,
    ) -> Result<()> {
        self.shadow.last_draw = None;
        let framebuffer = self.framebuffer(source.into())?;
        self.bind_framebuffer(glow::READ_FRAMEBUFFER, Some(framebuffer));
        self.bind_framebuffer(glow::DRAW_FRAMEBUFFER, destination);
        self.shadow.scissor(&self.gl, None);
        self.shadow.switch(&self.gl, Switch::Srgb, false);
        let filter = if smooth { glow::LINEAR } else { glow::NEAREST };
        let Rect { left, top, right, bottom } = from;
        // SAFETY: the context is current, and OpenGL clips both rectangles.
        unsafe {
            self.gl.blit_framebuffer(
                left,
                top,
                right,
                bottom,
                to.left,
                to.top,
                to.right,
                to.bottom,
                source.contents,
                filter,
            );
        }
        debug_check(&self.gl, "copying a surface")
    }
}

fn single_sampled(surface: &Surface) -> TextureDesc {
    TextureDesc::flat(surface.width(), surface.height(), surface.format()).as_target()
}

/// Fills the framebuffer that is bound for both reading and drawing, and returns its status.
fn attach(gl: &glow::Context, attachments: &Attachments) -> u32 {
    let mut colors = [glow::NONE; RENDER_TARGETS];
    // SAFETY: the context is current, and every attached object is alive.
    unsafe {
        for (slot, image) in attachments.0.iter().enumerate() {
            let Some(Image { object, face, level, contents }) = *image else { continue };
            let point = match colors.get_mut(slot) {
                Some(color) => {
                    *color = glow::COLOR_ATTACHMENT0 + slot as u32;
                    *color
                }
                None if contents == glow::DEPTH_BUFFER_BIT => glow::DEPTH_ATTACHMENT,
                None => glow::DEPTH_STENCIL_ATTACHMENT,
            };
            match object {
                Object::Texture(texture) => {
                    gl.framebuffer_texture_2d(
                        glow::FRAMEBUFFER,
                        point,
                        face,
                        Some(texture),
                        level.cast_signed(),
                    );
                }
                Object::Renderbuffer(buffer) => {
                    gl.framebuffer_renderbuffer(glow::FRAMEBUFFER, point, glow::RENDERBUFFER, Some(buffer));
                }
            }
        }
        gl.draw_buffers(&colors);
        gl.read_buffer(colors[0]);
        gl.check_framebuffer_status(glow::FRAMEBUFFER)
    }
}

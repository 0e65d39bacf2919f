//! Render targets: binding, clearing, copying and reading them.

use fx_parser::states::{Filter, RenderState};

use super::states::checked_index;
use super::{Device, Inner};
use crate::backend::{Changed, DeviceState};
use crate::error::require;
use crate::{
    Clear, Error, Pool, RENDER_TARGETS, Rect, Region, ResourceUsage, Result, Surface, TextureKind, Viewport,
};

impl Device {
    /// Binds a render target. The first cannot be unbound, and binding it sets the viewport and the
    /// scissor rectangle to all of it. State blocks do not record this.
    #[doc(alias = "SetRenderTarget")]
    #[track_caller]
    pub fn set_render_target(&self, index: u32, target: Option<&Surface>) -> Result<()> {
        let _call = self.enter("set_render_target");
        self.check_owns(target)?;
        let mut inner = self.access();
        let count = RENDER_TARGETS.min(inner.capabilities.render_targets.max(1) as usize);
        let index = checked_index("render target", index, count)?;
        require!(index > 0 || target.is_some(), "render target 0 cannot be unbound");
        require!(
            target.is_none_or(|it| it.is_for(ResourceUsage::RENDER_TARGET)),
            "the surface is not a render target"
        );
        inner.bind_render_target(index, target)
    }

    /// A render target, or [`Error::NotFound`].
    #[doc(alias = "GetRenderTarget")]
    pub fn render_target(&self, index: u32) -> Result<Surface> {
        let index = checked_index("render target", index, RENDER_TARGETS)?;
        let target = self.access().live.state.render_targets[index].clone();
        target.ok_or_else(|| Error::NotFound(format!("render target {index} is not bound").into()))
    }

    /// Binds a depth-stencil surface, or none.
    #[doc(alias = "SetDepthStencilSurface")]
    #[track_caller]
    pub fn set_depth_stencil_surface(&self, surface: Option<&Surface>) -> Result<()> {
        let _call = self.enter("set_depth_stencil_surface");
        self.check_owns(surface)?;
        require!(
            surface.is_none_or(|it| it.is_for(ResourceUsage::DEPTH_STENCIL)),
            "the surface is not a depth-stencil"
        );
        let live = &mut self.access().live;
        if live.state.depth_stencil.as_ref() != surface {
            live.state.depth_stencil = surface.cloned();
            live.dirty.changed |= Changed::TARGETS;
        }
        Ok(())
    }

    /// The depth-stencil surface, or [`Error::NotFound`].
    #[doc(alias = "GetDepthStencilSurface")]
    pub fn depth_stencil_surface(&self) -> Result<Surface> {
        let surface = self.access().live.state.depth_stencil.clone();
        surface.ok_or(Error::NotFound("no depth-stencil surface is bound".into()))
    }

    /// Fills the viewport of the bound targets, within the scissor rectangle if that is enabled.
    #[doc(alias = "Clear")]
    #[track_caller]
    pub fn clear(&self, values: Clear) -> Result<()> {
        let _call = self.try_enter("clear")?;
        self.access().clear(values, None)
    }

    /// Clears only what lies in `rects`.
    #[track_caller]
    pub fn clear_rects(&self, values: Clear, rects: &[Rect]) -> Result<()> {
        let _call = self.try_enter("clear_rects")?;
        self.access().clear(values, Some(rects))
    }

    /// Copies between default-pool surfaces, stretching and converting. No rectangle means the whole
    /// surface. The destination must be a render target, or a depth-stencil like the source.
    #[doc(alias = "StretchRect")]
    #[track_caller]
    pub fn stretch_rect(
        &self,
        source: &Surface,
        source_rect: Option<Rect>,
        destination: &Surface,
        destination_rect: Option<Rect>,
        filter: Filter,
    ) -> Result<()> {
        let _call = self.try_enter("stretch_rect")?;
        let (from, to) =
            (self.copied_part(source, source_rect)?, self.copied_part(destination, destination_rect)?);
        require!(source != destination, "a surface cannot be copied onto itself");
        require!(
            matches!(filter, Filter::None | Filter::Point | Filter::Linear),
            "a copy cannot use {filter:?}"
        );
        if source.format().is_depth() {
            let whole = from == source.rect() && to == destination.rect() && from == to;
            require!(
                whole && source.format() == destination.format(),
                "depth is only copied whole, to its like"
            );
        } else {
            require!(
                destination.is_for(ResourceUsage::RENDER_TARGET),
                "the destination is not a render target"
            );
        }
        let mut inner = self.access();
        if !inner.is_operational() {
            return Ok(());
        }
        inner.objects.backend.blit((source, from), (destination, to), filter)?;
        destination.texture().refresh_mipmaps(&mut inner.objects)
    }

    /// Fills a rectangle, or all, of a render target or a default-pool offscreen surface with
    /// `0xAARRGGBB`. No state of the device has a bearing on it.
    #[doc(alias = "ColorFill")]
    #[track_caller]
    pub fn color_fill(&self, surface: &Surface, rect: Option<Rect>, color: u32) -> Result<()> {
        let _call = self.try_enter("color_fill")?;
        let rect = self.copied_part(surface, rect)?;
        if !surface.is_for(ResourceUsage::RENDER_TARGET) {
            require!(
                surface.texture().desc().kind == TextureKind::Surface,
                "only a render target or an offscreen surface can be filled"
            );
            let origin = [rect.left, rect.top, 0].map(i32::cast_unsigned);
            let size = [rect.width(), rect.height(), 1];
            let texel = surface.format().encode(&[fx_parser::states::unpack_color(color)])?;
            let texels = texel.repeat(size[0] as usize * size[1] as usize);
            return surface.texture().write_region(0, Region { origin, size }, &texels);
        }
        let mut state = DeviceState::default();
        state.render_targets[0] = Some(surface.clone());
        let mut inner = self.access();
        if !inner.is_operational() {
            return Ok(());
        }
        inner.objects.backend.clear(&state, Clear::color(color), &[rect])?;
        surface.texture().refresh_mipmaps(&mut inner.objects)
    }

    fn copied_part(&self, surface: &Surface, rect: Option<Rect>) -> Result<Rect> {
        self.check_owns(Some(surface))?;
        require!(
            surface.texture().desc().pool == Pool::Default,
            "only default-pool surfaces can be copied or filled"
        );
        let rect = rect.unwrap_or(surface.rect());
        require!(rect.intersection(surface.rect()) == Some(rect), "{rect:?} is empty or outside its surface");
        Ok(rect)
    }
}

impl Inner {
    pub(super) fn bind_render_target(&mut self, index: usize, target: Option<&Surface>) -> Result<()> {
        if let (0, Some(target)) = (index, target) {
            self.live.set_viewport(Viewport::new(target.width(), target.height()));
            self.live.set_scissor(target.rect());
        }
        let bound = &mut self.live.state.render_targets[index];
        if bound.as_ref() == target {
            return Ok(());
        }
        self.live.dirty.changed |= Changed::TARGETS;
        match std::mem::replace(bound, target.cloned()) {
            Some(finished) if self.is_operational() => finished.texture().refresh_mipmaps(&mut self.objects),
            _ => Ok(()),
        }
    }

    pub(super) fn clear(&mut self, mut values: Clear, rects: Option<&[Rect]>) -> Result<()> {
        let state = &self.live.state;
        let Some(target) = state.render_targets[0].as_ref().filter(|_| self.is_operational()) else {
            return Ok(());
        };
        let needs_depth = values.depth.is_some() || values.stencil.is_some();
        require!(!needs_depth || state.depth_stencil.is_some(), "there is no depth-stencil surface to clear");
        values.depth = values.depth.map(|depth| depth.clamp(0.0, 1.0));
        values.stencil =
            values.stencil.filter(|_| state.depth_stencil.iter().any(|it| it.format().has_stencil()));

        let scissor =
            if state.render.enabled(RenderState::ScissorTestEnable) { state.scissor } else { target.rect() };
        let area =
            target.rect().intersection(state.viewport.rect()).and_then(|area| area.intersection(scissor));
        match (area, rects) {
            (None, _) => Ok(()),
            (Some(area), None) => self.objects.backend.clear(state, values, &[area]),
            (Some(area), Some(rects)) => {
                let mut visible = rects.iter().filter_map(|rect| rect.intersection(area));
                visible.try_for_each(|rect| self.objects.backend.clear(state, values, &[rect]))
            }
        }
    }

    pub fn read_video_memory(&mut self, image: &Surface) -> Result<Vec<u8>> {
        self.require_operational()?;
        let (desc, part) = (image.texture().desc(), image.subresource());
        if desc.samples > 1 {
            let resolved = self.create_target(desc.width, desc.height, desc.format, 1)?;
            self.objects.backend.blit((image, image.rect()), (&resolved, image.rect()), Filter::None)?;
            return self.read_video_memory(&resolved);
        }
        let mut data = vec![0; desc.level_bytes(part.level)];
        self.objects.backend.read_texture(image.texture().id(), part, &mut data)?;
        Ok(data)
    }
}

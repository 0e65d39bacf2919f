//! Where a frame is being drawn.

use fx_runtime::{Clear, Device, Format, Result, Surface};

use super::parse::COLOR_TARGETS;
use crate::scene::targets::generate_levels;

/// The targets that a script has asked for. They are bound when something is drawn, since a script
/// names them one at a time and they need not fit together in between.
pub(super) struct Output<'a> {
    device: Device,
    screen: Surface,
    screen_depth: Option<Surface>,
    colors: [Option<Surface>; COLOR_TARGETS],
    depth: Option<Surface>,
    is_bound: bool,
    /// Depth buffers for colour targets that the chosen one does not fit.
    spare_depths: &'a mut Vec<Surface>,
}

impl<'a> Output<'a> {
    pub(super) fn new(
        device: &Device,
        screen: Surface,
        screen_depth: Option<Surface>,
        spare_depths: &'a mut Vec<Surface>,
    ) -> Self {
        let (device, colors) = (device.clone(), Default::default());
        Self { device, screen, screen_depth, colors, depth: None, is_bound: false, spare_depths }
    }

    pub(super) fn set_color(&mut self, index: usize, surface: Option<Surface>) -> Result<()> {
        self.is_bound = false;
        let finished = std::mem::replace(&mut self.colors[index], surface);
        finished.map_or(Ok(()), |finished| generate_levels(&self.device, finished.texture()))
    }

    pub(super) fn set_depth(&mut self, surface: Option<Surface>) {
        (self.depth, self.is_bound) = (surface, false);
    }

    pub(super) fn is_screen(&self) -> bool {
        self.colors[0].is_none()
    }

    pub(super) fn bind(&mut self) -> Result<()> {
        if self.is_bound {
            return Ok(());
        }
        let color = self.colors[0].as_ref().unwrap_or(&self.screen);
        self.device.set_render_target(0, Some(color))?;
        for (index, other) in (0..).zip(&self.colors).skip(1) {
            self.device.set_render_target(index, other.as_ref())?;
        }
        let samples = |surface: &Surface| surface.texture().desc().samples;
        let fits = |depth: &&Surface| {
            depth.width() >= color.width()
                && depth.height() >= color.height()
                && samples(depth) == samples(color)
        };
        let chosen = self.depth.iter().chain(&self.screen_depth);
        let depth = chosen.chain(&*self.spare_depths).find(fits).cloned();
        let is_new = depth.is_none();
        let create =
            || self.device.create_target(color.width(), color.height(), Format::D24S8, samples(color));
        let depth = depth.map_or_else(create, Ok)?;
        self.device.set_depth_stencil_surface(Some(&depth))?;
        if is_new {
            self.spare_depths.push(depth);
            self.device.clear(Clear { color: None, depth: Some(1.0), stencil: Some(0) })?;
        }
        self.is_bound = true;
        Ok(())
    }

    /// Clears those of the planes that the targets have.
    pub(super) fn clear(&mut self, values: Clear) -> Result<()> {
        self.bind()?;
        let has_stencil = self.device.depth_stencil_surface()?.format().has_stencil();
        match (Clear { stencil: values.stencil.filter(|_| has_stencil), ..values }) {
            Clear { color: None, depth: None, stencil: None } => Ok(()),
            values => self.device.clear(values),
        }
    }

    /// Goes back to the screen alone.
    pub(super) fn finish(&mut self) -> Result<()> {
        self.set_depth(None);
        (0..COLOR_TARGETS).try_for_each(|index| self.set_color(index, None))
    }
}

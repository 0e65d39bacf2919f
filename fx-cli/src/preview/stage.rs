//! One version of the effect, with a device to itself, so that a version which fails half way
//! through a frame cannot disturb the last good one.

use std::path::Path;

use fx_gl::GlBackend;
use fx_runtime::{Device, PresentParameters};

use super::picture::Picture;
use crate::error::Error;
use crate::scene::{Frame, SAMPLES, Scene, SceneOptions};

pub(super) struct Stage {
    pub scene: Scene,
    pub device: Device,
    /// Whether its render targets hold a frame.
    has_drawn: bool,
}

fn parameters([width, height]: [u32; 2]) -> PresentParameters {
    let mut parameters = PresentParameters::new(width, height);
    parameters.samples = SAMPLES;
    parameters
}

impl Stage {
    pub fn load(file: &Path, options: &SceneOptions, size: [u32; 2]) -> Result<Self, Error> {
        let device = fx_gl::headless_device(parameters(size))?;
        Ok(Self { scene: Scene::load(&device, file, options)?, device, has_drawn: false })
    }

    /// Destroys the device's OpenGL context, as a driver's reset would.
    pub fn lose(&self) {
        self.device.with_backend(GlBackend::lose_context);
    }

    /// Resets the device if it is lost or of another size, and returns whether it did.
    pub fn restore(&mut self, size: [u32; 2]) -> Result<bool, Error> {
        let current = self.device.present_parameters();
        if self.device.test_cooperative_level().is_ok() && [current.width, current.height] == size {
            return Ok(false);
        }
        self.scene.on_lost_device()?;
        self.device.reset(&mut parameters(size))?;
        self.scene.on_reset_device()?;
        self.has_drawn = false;
        Ok(true)
    }

    /// Draws a frame, and gives the render target of that name or else the back buffer.
    pub fn draw(&mut self, frame: &Frame, target: Option<&str>) -> Result<Picture, Error> {
        if std::mem::replace(&mut self.has_drawn, true) {
            self.scene.draw(frame)?;
        } else {
            self.scene.draw_still(frame)?;
        }
        let mut targets = target.iter().flat_map(|_| self.scene.render_targets());
        let surface = match targets.find(|(name, _)| Some(name.as_str()) == target) {
            Some((_, texture)) => texture.surface(0)?,
            None => self.device.back_buffer()?,
        };
        Ok(Picture::read(&self.device, &surface)?)
    }
}

//! What an effect does not say is settled by drawing it: which technique and shape show something, and
//! which way its light directions point.

use fx_runtime::{Filter, Format};

use super::{Frame, Scene};
use crate::assets::mesh::Shape;
use crate::error::Error;

/// The side of the thumbnail that is judged.
const SIDE: u32 = 32;
const MAX_TECHNIQUES_TRIED: usize = 8;
/// A pixel that is no brighter than this is the background, or as good as black.
const DARK: f32 = 0.25;
/// How much brighter the picture must be for the lights to stay turned round.
const CLEAR_GAIN: f32 = 1.03;

impl Scene {
    pub(super) fn settle_by_trial(&mut self) -> Result<(), Error> {
        let technique = match &self.options.technique {
            Some(wanted) => self.find_technique(wanted)?,
            None => self.suitable_technique(),
        };
        self.set_technique(technique)?;
        // A sky or a backdrop takes its vertices as places on the screen, where a sphere shows no face.
        if self.options.shape.is_none() && self.options.mesh.is_none() && !self.shows_something() {
            self.set_shape(Shape::Quad)?;
            if !self.shows_something() {
                self.set_shape(super::DEFAULT_SHAPE)?;
            }
        }
        if self.subject.bindings.reverse_lights() {
            let reversed: f32 = self.thumbnail().iter().sum();
            self.subject.bindings.reverse_lights();
            if reversed > self.thumbnail().iter().sum::<f32>() * CLEAR_GAIN {
                self.subject.bindings.reverse_lights();
            }
        }
        // The first real frame starts with fresh targets.
        self.subject.environment.frames_drawn = 0;
        Ok(self.director.on_lost_device(&mut self.effect)?)
    }

    /// The likeliest technique that is valid and shows something; failing that, that is valid.
    fn suitable_technique(&mut self) -> usize {
        let ranked = self.ranked_techniques();
        let mut valid = Vec::new();
        for &index in ranked.iter().filter(|_| ranked.len() > 1) {
            let handle = self.effect.techniques().nth(index);
            if handle.is_none_or(|handle| self.effect.validate_technique(handle).is_err()) {
                continue;
            }
            if self.set_technique(index).is_ok() && self.shows_something() {
                return index;
            }
            valid.push(index);
            if valid.len() == MAX_TECHNIQUES_TRIED {
                break;
            }
        }
        valid.first().copied().unwrap_or(ranked[0])
    }

    fn shows_something(&mut self) -> bool {
        self.thumbnail().iter().any(|&pixel| pixel > DARK)
    }

    /// The brightness of each pixel of a small picture. A frame that fails has none; a real one will say why.
    fn thumbnail(&mut self) -> Vec<f32> {
        let device = self.effect.device().clone();
        let mut draw = || -> Result<_, Error> {
            self.draw(&Frame { time: self.options.time.unwrap_or(super::DEFAULT_TIME), ..Frame::default() })?;
            let small = device.create_target(SIDE, SIDE, Format::X8R8G8B8, 1)?;
            device.stretch_rect(&device.back_buffer()?, None, &small, None, Filter::Point)?;
            Ok(small.read_rgba()?)
        };
        draw().unwrap_or_default().into_iter().map(|[red, green, blue, _]| red.max(green).max(blue)).collect()
    }
}

//! What an effect does not say is settled by drawing it: which technique and shape show something, which
//! way its light directions point, and where the camera and the lamps should stand.

use std::path::Path;

use fx_runtime::{Filter, Format};
use glam::{Mat4, Vec3};

use super::binding::words;
use super::thumbnail::{SIDE, Thumbnail};
use super::{Camera, Frame, Scene};
use crate::assets::mesh::Shape;
use crate::error::Error;

const MAX_TECHNIQUES_TRIED: usize = 8;
/// How much brighter the picture must be for the lights to stay turned round.
const CLEAR_GAIN: f32 = 1.03;
/// The radius of a sky, in radii of the object: beyond the camera and short of the far plane.
const SKY_RADIUS: f32 = 40.0;
/// The multiples of the camera's distance that are tried when the mesh does not fit the picture.
const STEPS_BACK: [f32; 4] = [1.25, 1.6, 2.2, 3.0];
/// The multiples of the lamps' distances that are tried. The last is one radius from the mesh.
const STEPS_CLOSER: [f32; 2] = [0.5, 1.0 / 3.0];
/// A mesh whose mean brightness is less than this is poorly lit.
const DIM: f32 = 0.22;
/// How much brighter it must get to show that the light falls off with distance.
const FALLOFF_GAIN: f32 = 1.15;
/// The shares of a mesh that, when pure white, mean that it is lit and that its highlights are lost.
const BURNT_OUT: std::ops::Range<f32> = 0.06..0.9;
/// The share of pure white that is more than a highlight.
const GLARE: f32 = 0.25;
const SHADE: f32 = 0.6;
/// If this much of the white outlasts the shade, it is a highlight and the paint is not to blame.
const STILL_WHITE: f32 = 0.7;

impl Scene {
    pub(super) fn settle_by_trial(&mut self, file: &Path) -> Result<(), Error> {
        let technique = match &self.options.technique {
            Some(wanted) => self.find_technique(wanted)?,
            None => self.suitable_technique(),
        };
        self.set_technique(technique)?;
        if let Some(shape) = self.shape.filter(|_| self.is_for_anticlockwise_faces()) {
            self.set_shape(shape)?;
        }
        self.try_commented_values(file)?;
        if self.options.shape.is_none() && self.options.mesh.is_none() {
            self.choose_shape(file)?;
        }
        if self.subject.bindings.reverse_lights() {
            let reversed = self.thumbnail().light();
            self.subject.bindings.reverse_lights();
            if reversed > self.thumbnail().light() * CLEAR_GAIN {
                self.subject.bindings.reverse_lights();
            }
        }
        if self.director.shows_mesh_alone(&self.effect) {
            let picture = self.frame_mesh();
            let picture = self.bring_lamps_closer(picture);
            self.shade_white(picture.white_share());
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
            if self.set_technique(index).is_ok() && self.shows_something_in_either_light() {
                return index;
            }
            valid.push(index);
            if valid.len() == MAX_TECHNIQUES_TRIED {
                break;
            }
        }
        valid.first().copied().unwrap_or(ranked[0])
    }

    fn try_commented_values(&mut self, file: &Path) -> Result<(), Error> {
        let source = crate::input::read(file).unwrap_or_default();
        let mut values = self.subject.bindings.commented(&fx_parser::decode_text(&source));
        if !values.is_empty() {
            self.subject.bindings.swap(&mut self.effect, &mut values)?;
            if !self.shows_something() {
                self.subject.bindings.swap(&mut self.effect, &mut values)?;
            }
        }
        Ok(())
    }

    fn choose_shape(&mut self, file: &Path) -> Result<(), Error> {
        let is_alone = self.director.shows_mesh_alone(&self.effect);
        if is_alone && self.is_sky(file) && self.surround_camera()? {
            return Ok(());
        }
        // A backdrop takes its vertices as places on the screen, where a sphere shows no face.
        if is_alone && self.director.is_for_card(&self.effect) || !self.shows_something() {
            self.set_shape(Shape::Quad)?;
            if !self.shows_something() {
                self.set_shape(super::DEFAULT_SHAPE)?;
            }
        }
        Ok(())
    }

    fn is_sky(&self, file: &Path) -> bool {
        let stem = file.file_stem().unwrap_or_default().to_string_lossy();
        let words = words(&format!("{stem} {}", self.techniques()[self.technique]));
        words.iter().any(|word| ["sky", "skybox", "skydome", "skysphere"].contains(&word.as_str()))
    }

    /// Puts the camera inside a sphere, if that fills the picture with its faces turned either in or out.
    fn surround_camera(&mut self) -> Result<bool, Error> {
        self.subject.environment.camera = Camera::skyward();
        let mut sky = Shape::Sphere.mesh();
        sky.pose = Mat4::from_scale(Vec3::splat(SKY_RADIUS));
        for _ in 0..2 {
            sky.turn_inside_out();
            self.subject.set_mesh(self.effect.device(), &sky)?;
            let picture = self.thumbnail();
            if picture.is_cropped() && picture.shows_something() {
                return Ok(true);
            }
        }
        self.subject.environment.camera = Camera::default();
        self.set_shape(super::DEFAULT_SHAPE).map(|()| false)
    }

    /// Stands back from a mesh that the effect has pushed out of the picture, if that brings it all in.
    fn frame_mesh(&mut self) -> Thumbnail {
        let (picture, camera) = (self.thumbnail(), self.subject.environment.camera);
        if picture.is_cropped() {
            for factor in STEPS_BACK {
                self.subject.environment.camera = Camera::stood_back(factor);
                let wider = self.thumbnail();
                if !wider.is_cropped() && wider.shows_something() {
                    return wider;
                }
            }
            self.subject.environment.camera = camera;
        }
        picture
    }

    /// Brings up lamps whose light fades before it arrives.
    fn bring_lamps_closer(&mut self, mut picture: Thumbnail) -> Thumbnail {
        for distance in STEPS_CLOSER {
            if !self.subject.bindings.lamps_may_move() || picture.mesh_brightness() >= DIM {
                break;
            }
            let before = std::mem::replace(&mut self.subject.environment.lamp_distance, distance);
            let closer = self.thumbnail();
            if closer.mesh_brightness() <= picture.mesh_brightness() * FALLOFF_GAIN {
                self.subject.environment.lamp_distance = before;
                break;
            }
            picture = closer;
        }
        picture
    }

    /// Darkens a white paint that drowns its shading, and then lamps that still do.
    fn shade_white(&mut self, mut white_share: f32) {
        if self.subject.bindings.has_diffuse_colour() && BURNT_OUT.contains(&white_share) {
            self.subject.environment.shade = SHADE;
            match self.thumbnail().white_share() {
                shaded if shaded <= white_share * STILL_WHITE => white_share = shaded,
                _ => self.subject.environment.shade = 1.0,
            }
        }
        if (GLARE..BURNT_OUT.end).contains(&white_share) {
            self.subject.environment.lamp_strength = SHADE;
        }
    }

    fn shows_something_in_either_light(&mut self) -> bool {
        self.shows_something()
            || self.subject.bindings.reverse_lights() && {
                let shows = self.shows_something();
                self.subject.bindings.reverse_lights();
                shows
            }
    }

    fn shows_something(&mut self) -> bool {
        self.thumbnail().shows_something()
    }

    /// A frame that fails gives an empty picture; a real one will say why.
    fn thumbnail(&mut self) -> Thumbnail {
        let device = self.effect.device().clone();
        let mut draw = || -> Result<_, Error> {
            self.draw(&Frame { time: self.options.time.unwrap_or(super::DEFAULT_TIME), ..Frame::default() })?;
            let small = device.create_target(SIDE, SIDE, Format::X8R8G8B8, 1)?;
            device.stretch_rect(&device.back_buffer()?, None, &small, None, Filter::Point)?;
            Ok(small.read_rgba()?)
        };
        Thumbnail::new(draw().unwrap_or_default())
    }
}

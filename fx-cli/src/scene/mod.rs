//! A mesh, a camera and lights, bound to an effect with no configuration.

mod binding;
mod camera;
mod environment;
mod options;
mod script;
mod subject;
mod targets;
mod technique;
#[cfg(test)]
mod tests;
mod thumbnail;
mod trial;

use std::collections::HashSet;
use std::hash::Hash;
use std::path::{Path, PathBuf};

use fx_parser::Diagnostics;
use fx_runtime::{Device, Effect, PixelShader, Texture, VertexShader};
use glam::Vec2;

use crate::assets::mesh::{Mesh, Shape};
use crate::assets::{Search, TextureRequest, Textures};
use crate::error::Error;
use binding::Bindings;
pub(crate) use binding::{Binding, source_names};
pub(crate) use camera::Camera;
pub(crate) use environment::{Buttons, Frame};
pub(crate) use options::SceneOptions;
use script::Director;
use subject::Subject;

/// As many as every OpenGL 3.3 and OpenGL ES 3.0 driver has.
pub(crate) const SAMPLES: u32 = 4;
pub(crate) const DEFAULT_TIME: f32 = 0.0;
const DEFAULT_SHAPE: Shape = Shape::Sphere;
/// How long the frame before the first is said to have taken, in seconds.
const FRAME_TIME: f32 = 1.0 / 60.0;

pub(crate) type PassShaders = (Option<VertexShader>, Option<PixelShader>);

pub(crate) struct Scene {
    effect: Effect,
    director: Director,
    subject: Subject,
    textures: Textures,
    search: Search,
    options: SceneOptions,
    technique: usize,
    pass: Option<u32>,
    /// The built-in shape on show, if it is one.
    shape: Option<Shape>,
    files: Vec<PathBuf>,
    compiler_warnings: Diagnostics,
    warnings: Vec<String>,
}

impl Scene {
    /// Compiles an effect, finds its assets and binds its parameters. This draws on the back buffer.
    pub(crate) fn load(device: &Device, file: &Path, options: &SceneOptions) -> Result<Self, Error> {
        let reading = options.source.compile_options();
        let compiled = fx_parser::compile_file(file, &reading)?;
        let (compiler_warnings, sources) = (compiled.warnings().clone(), compiled.files().to_vec());
        let effect = Effect::new(device, compiled.into_effect())?.labelled(file.display().to_string());
        if effect.ir().techniques.is_empty() {
            return Err(Error::NoTechniques(file.to_owned()));
        }
        let (shape, model) = (options.chosen_shape().unwrap_or(DEFAULT_SHAPE), options.model());
        let mesh = model.map_or_else(|| Ok(shape.mesh()), |file| Mesh::load(file, &reading))?;
        let mut warnings = Vec::new();
        let bindings = Bindings::new(&effect, &mut warnings)?;
        let mut scene = Self {
            director: Director::new(device, &effect)?,
            subject: Subject::new(device, &mesh, bindings)?,
            textures: Textures::new(device),
            search: Search::new(file, options.source.include_dirs(), model).confined_by(reading),
            effect,
            options: options.clone(),
            technique: 0,
            pass: None,
            shape: model.is_none().then_some(shape),
            files: Vec::new(),
            compiler_warnings,
            warnings,
        };
        scene.note_files(&[file.to_owned()]);
        scene.note_files(&sources);
        scene.note_files(options.image.as_slice());
        scene.director.set_picture(options.image.as_deref().map(|it| scene.textures.open(it)).transpose()?);
        scene.bind_textures(&mesh)?;
        for (name, source) in &options.bindings {
            scene.bind(name, source)?;
        }
        scene.settle_by_trial(file)?;
        for (name, values) in &options.values {
            scene.set_value(name, values)?;
        }
        scene.note_script_warnings();
        Ok(scene)
    }

    fn bind_textures(&mut self, mesh: &Mesh) -> Result<(), Error> {
        let request = TextureRequest {
            search: &self.search,
            overrides: &self.options.textures,
            subsets: &mesh.subsets,
            skip: &|parameter| self.director.owns(parameter),
        };
        let textures = self.textures.bind(&mut self.effect, &request)?;
        self.note_files(&mesh.files);
        self.note_files(textures.files());
        add_new(&mut self.warnings, mesh.warnings.iter().chain(textures.warnings()));
        self.subject.textures = textures;
        Ok(())
    }

    fn note_files(&mut self, files: &[PathBuf]) {
        add_new(&mut self.files, files);
    }

    fn note_script_warnings(&mut self) {
        add_new(&mut self.warnings, &self.director.take_warnings());
    }

    /// Takes over what the user chose in an earlier version of the effect, as far as it still applies.
    pub(crate) fn inherit(&mut self, old: &Self) -> Result<(), Error> {
        let (scene, was) = (&mut self.subject.environment, &old.subject.environment);
        // An author who changes a size or a brightness wants to see the change.
        (scene.camera, scene.shade) = (was.camera, was.shade);
        (scene.lamp_distance, scene.lamp_strength) = (was.lamp_distance, was.lamp_strength);
        self.subject.bindings.inherit(&mut self.effect, &old.subject.bindings)?;
        let name = &old.techniques()[old.technique];
        if let Some(index) = self.techniques().iter().position(|it| it == name) {
            self.set_technique(index)?;
            self.set_pass(old.pass);
        }
        Ok(())
    }

    /// Draws a frame on the device's render target.
    pub(crate) fn draw(&mut self, frame: &Frame) -> Result<(), Error> {
        self.begin_frame(frame)?;
        self.director.draw(&mut self.effect, &mut self.subject)?;
        self.subject.environment.frames_drawn += 1;
        self.note_script_warnings();
        Ok(())
    }

    /// Draws a frame as a picture of its own: after earlier ones, if the effect builds on them.
    pub(crate) fn draw_still(&mut self, frame: &Frame) -> Result<(), Error> {
        self.begin_frame(frame)?;
        self.director.warm_up(&mut self.effect, &mut self.subject)?;
        self.director.draw(&mut self.effect, &mut self.subject)?;
        self.note_script_warnings();
        Ok(())
    }

    fn begin_frame(&mut self, frame: &Frame) -> Result<(), Error> {
        let screen = self.effect.device().render_target(0)?;
        self.subject.environment.viewport = Vec2::new(screen.width() as f32, screen.height() as f32);
        self.subject.environment.advance(frame);
        Ok(self.subject.textures.apply(&mut self.effect, None)?)
    }

    pub(crate) fn on_lost_device(&mut self) -> Result<(), Error> {
        self.director.on_lost_device(&mut self.effect)?;
        Ok(self.effect.on_lost_device()?)
    }

    pub(crate) fn on_reset_device(&mut self) -> Result<(), Error> {
        Ok(self.effect.on_reset_device()?)
    }

    pub(crate) fn compiler_warnings(&self) -> &Diagnostics {
        &self.compiler_warnings
    }

    /// What is amiss with the bindings, the assets and the scripts. A draw may add to them.
    pub(crate) fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Every file that the picture depends on, some of which may be missing.
    pub(crate) fn files(&self) -> &[PathBuf] {
        &self.files
    }

    pub(crate) fn bindings(&self) -> &[Binding] {
        self.subject.bindings.list()
    }

    /// Each texture's name, and where its content comes from.
    pub(crate) fn textures(&self) -> impl Iterator<Item = (&str, String)> {
        let loaded = self.subject.textures.origins().map(|(name, origin)| (name, origin.to_string()));
        loaded.chain(self.director.targets().map(|(name, _)| (name, "a render target".into())))
    }

    /// The texture that a picture most likely belongs on. There is none if the effect works on `--image`.
    pub(crate) fn colour_texture(&self) -> Option<&str> {
        self.subject.textures.first_colour().filter(|_| !self.director.takes_picture(&self.effect))
    }

    /// The numbers that a parameter holds now.
    pub(crate) fn value(&self, binding: &Binding) -> Vec<f32> {
        binding.value(&self.effect)
    }

    pub(crate) fn set_value(&mut self, name: &str, values: &[f32]) -> Result<(), Error> {
        self.subject.bindings.set_value(&mut self.effect, name, values)
    }

    /// Binds to a semantic or an address. `default` unbinds, and `auto` undoes the user's choice.
    pub(crate) fn bind(&mut self, name: &str, source: &str) -> Result<(), Error> {
        self.subject.bindings.bind(&mut self.effect, name, source)
    }

    pub(crate) fn effect(&self) -> &Effect {
        &self.effect
    }

    pub(crate) fn camera_mut(&mut self) -> &mut Camera {
        &mut self.subject.environment.camera
    }

    pub(crate) fn shape(&self) -> Option<Shape> {
        self.shape
    }

    pub(crate) fn set_shape(&mut self, shape: Shape) -> Result<(), Error> {
        let mut mesh = shape.mesh();
        if self.is_for_anticlockwise_faces() {
            mesh.turn_inside_out();
        }
        self.subject.set_mesh(self.effect.device(), &mesh)?;
        self.shape = Some(shape);
        self.bind_textures(&mesh)
    }

    /// The targets as the last frame left them.
    pub(crate) fn render_targets(&self) -> Vec<(String, Texture)> {
        self.director.targets().map(|(name, texture)| (name.to_owned(), texture.clone())).collect()
    }
}

fn add_new<'a, T: Clone + Eq + Hash + 'a>(list: &mut Vec<T>, items: impl IntoIterator<Item = &'a T>) {
    let mut items = items.into_iter().peekable();
    if items.peek().is_some() {
        let mut known: HashSet<&T> = list.iter().collect();
        let new: Vec<T> = items.filter(|&item| known.insert(item)).cloned().collect();
        list.extend(new);
    }
}

//! What the window shows: the effect as it last loaded, its picture, and what has gone wrong since.

use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::{Instant, SystemTime};

use fx_parser::Diagnostics;

use super::clock::Clock;
use super::includes;
use super::picture::Picture;
use super::stage::Stage;
use super::watch::Watch;
use crate::assets::files::PICTURE_EXTENSIONS;
use crate::assets::mesh::Shape;
use crate::error::Error;
use crate::scene::{Buttons, DEFAULT_TIME, Frame, Scene, SceneOptions};

const MESH_EXTENSIONS: [&str; 4] = ["x", "obj", "gltf", "glb"];

/// Something to write to the terminal.
pub(super) enum Report {
    Event(String),
    Warning(String),
    Compiler(Diagnostics),
    Failure(Rc<Error>),
}

pub(super) struct Session {
    pub clock: Clock,
    file: PathBuf,
    options: SceneOptions,
    watch: Watch,
    stage: Option<Stage>,
    size: [u32; 2],
    frame: Frame,
    /// The render target that is shown in place of the back buffer.
    target: Option<String>,
    picture: Option<Picture>,
    /// Counts the pictures.
    pictures: u64,
    /// Counts the versions that have loaded.
    versions: u64,
    must_load: bool,
    must_draw: bool,
    load_error: Option<Rc<Error>>,
    draw_error: Option<Rc<Error>>,
    reports: Vec<Report>,
    notice: Option<(String, Instant)>,
}

impl Session {
    /// Nothing is loaded until the first [`update`](Self::update), when the size is known.
    pub fn new(file: &Path, options: SceneOptions, playing: bool, watch: Watch) -> Self {
        Self {
            clock: Clock::new(options.time.unwrap_or(DEFAULT_TIME), playing),
            file: file.to_owned(),
            options,
            watch,
            stage: None,
            size: [1, 1],
            frame: Frame::default(),
            target: None,
            picture: None,
            pictures: 0,
            versions: 0,
            must_load: true,
            must_draw: false,
            load_error: None,
            draw_error: None,
            reports: Vec::new(),
            notice: None,
        }
    }

    pub fn name(&self) -> String {
        self.file.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub fn stage(&self) -> Option<&Stage> {
        self.stage.as_ref()
    }

    pub fn scene(&self) -> Option<&Scene> {
        self.stage.as_ref().map(|stage| &stage.scene)
    }

    /// For questions that need `&mut` and change nothing that is drawn.
    pub fn scene_to_inspect(&mut self) -> Option<&mut Scene> {
        self.stage.as_mut().map(|stage| &mut stage.scene)
    }

    pub fn versions(&self) -> u64 {
        self.versions
    }

    pub fn picture(&self) -> Option<&Picture> {
        self.picture.as_ref()
    }

    pub fn pictures(&self) -> u64 {
        self.pictures
    }

    pub fn error(&self) -> Option<&Error> {
        self.load_error.as_deref().or(self.draw_error.as_deref())
    }

    /// The last thing that happened, and when.
    pub fn notice(&self) -> Option<&(String, Instant)> {
        self.notice.as_ref()
    }

    pub fn take_reports(&mut self) -> Vec<Report> {
        std::mem::take(&mut self.reports)
    }

    pub fn target(&self) -> Option<&str> {
        self.target.as_deref()
    }

    pub fn show_target(&mut self, target: Option<String>) {
        (self.target, self.must_draw) = (target, true);
    }

    pub fn resize(&mut self, size: [u32; 2]) {
        self.must_draw |= std::mem::replace(&mut self.size, size) != size;
    }

    pub fn set_time(&mut self, seconds: f32) {
        self.clock.set(seconds);
        self.must_draw = true;
    }

    /// While paused only a click counts, so that the picture holds still to have its pixels read.
    pub fn point(&mut self, mouse: [f32; 2], buttons: Buttons) {
        let clicking = buttons != Buttons::default() || buttons != self.frame.buttons;
        if clicking || self.clock.is_playing() {
            self.must_draw |= (mouse, buttons) != (self.frame.mouse, self.frame.buttons);
            (self.frame.mouse, self.frame.buttons) = (mouse, buttons);
        }
    }

    pub fn release_buttons(&mut self) {
        self.point(self.frame.mouse, Buttons::default());
    }

    /// Changes the scene, and has it drawn again.
    pub fn edit(&mut self, change: impl FnOnce(&mut Scene) -> Result<(), Error>) {
        self.must_draw = true;
        if let Some(Err(error)) = self.stage.as_mut().map(|stage| change(&mut stage.scene)) {
            self.announce(error.to_string());
        }
    }

    /// As [`edit`](Self::edit), for a change that cannot fail.
    pub fn adjust(&mut self, change: impl FnOnce(&mut Scene)) {
        self.edit(|scene| {
            change(scene);
            Ok(())
        });
    }

    pub fn choose_shape(&mut self, shape: Shape) {
        (self.options.shape, self.options.mesh) = (Some(shape), None);
        self.edit(|scene| scene.set_shape(shape));
    }

    pub fn reload(&mut self) {
        self.must_load = true;
    }

    pub fn lose_device(&mut self) {
        if let Some(stage) = &self.stage {
            stage.lose();
            self.must_draw = true;
            self.announce("Lost the device".into());
        }
    }

    /// Saves the picture in the current folder.
    pub fn screenshot(&mut self) {
        let Some(picture) = &self.picture else { return };
        self.announce(match picture.save_numbered(self.file.file_stem().unwrap_or_default().as_ref()) {
            Ok(path) => format!("Saved {}", path.display()),
            Err(cause) => format!("Cannot save a screenshot in the current folder: {cause}"),
        });
    }

    /// Takes a mesh or a picture into the scene, and anything else as another effect.
    pub fn open(&mut self, file: &Path) {
        let extension = file.extension().unwrap_or_default();
        let is_one_of = |known: &[&str]| known.iter().any(|it| extension.eq_ignore_ascii_case(it));
        let mut options = self.options.clone();
        if is_one_of(&MESH_EXTENSIONS) {
            (options.shape, options.mesh) = (None, Some(file.to_owned()));
        } else if is_one_of(&PICTURE_EXTENSIONS) {
            match self.scene().and_then(Scene::colour_texture) {
                Some(name) => {
                    options.textures.retain(|(chosen, _)| chosen != name);
                    options.textures.push((name.to_owned(), file.to_owned()));
                }
                None => options.image = Some(file.to_owned()),
            }
        } else {
            // The other options name parts of the effect that is going.
            let SceneOptions { technique, values, textures, bindings, .. } = &mut self.options;
            (*technique, *values, *textures, *bindings) = Default::default();
            (self.file, self.stage, self.picture, self.target) = (file.to_owned(), None, None, None);
            return self.reload();
        }
        self.try_options(options);
    }

    /// Loads with other options, and goes back to the old ones if they are what fails.
    fn try_options(&mut self, options: SceneOptions) {
        let (before, worked) = (std::mem::replace(&mut self.options, options), self.load_error.is_none());
        self.load();
        if let Some(error) = self.load_error.take_if(|_| worked) {
            self.options = before;
            self.notice = Some((error.to_string(), Instant::now()));
        }
        self.must_draw = true;
    }

    /// Whether there is something to load.
    pub fn poll_files(&mut self, now: Instant) -> bool {
        let changed = self.watch.poll(now);
        self.must_load |= changed;
        changed
    }

    pub fn next_poll(&self) -> Instant {
        self.watch.due()
    }

    /// Does what is outstanding, and returns whether the picture or the error may have changed.
    pub fn update(&mut self) -> bool {
        self.frame.time = self.clock.seconds();
        let (loading, asked) = (std::mem::take(&mut self.must_load), std::mem::take(&mut self.must_draw));
        if loading {
            self.load();
        }
        let is_drawn = loading && self.load_error.is_none();
        let moving = self.clock.is_playing() && self.draw_error.is_none();
        let drawing = (asked || moving) && !is_drawn && self.stage.is_some();
        if drawing {
            let known = self.draw_error.as_ref().map(ToString::to_string);
            self.draw_error = self.draw().err().map(Rc::new);
            let new = self.draw_error.clone().filter(|error| Some(error.to_string()) != known);
            self.reports.extend(new.map(Report::Failure));
        }
        loading || drawing
    }

    fn draw(&mut self) -> Result<(), Error> {
        let Some(stage) = &mut self.stage else { return Ok(()) };
        let was_reset = stage.restore(self.size)?;
        let picture = stage.draw(&self.frame, self.target.as_deref())?;
        self.accept(picture);
        if was_reset {
            self.announce(format!("Reset the device at {}x{}", self.size[0], self.size[1]));
        }
        Ok(())
    }

    fn accept(&mut self, picture: Picture) {
        if let Some(Stage { scene, .. }) = &self.stage {
            self.target.take_if(|shown| scene.render_targets().iter().all(|(name, _)| name != shown));
        }
        self.picture = Some(picture);
        self.pictures += 1;
    }

    /// A version replaces the last good one only when it has drawn a frame.
    fn load(&mut self) {
        let read_at = SystemTime::now();
        let mut files = Vec::new();
        let loaded = Stage::load(&self.file, &self.options, self.size).and_then(|mut stage| {
            if let Some(old) = &self.stage {
                stage.scene.inherit(&old.scene)?;
            }
            files.extend_from_slice(stage.scene.files());
            Ok((stage.draw(&self.frame, self.target.as_deref())?, stage))
        });
        match loaded {
            Ok((picture, stage)) => {
                self.reports.push(Report::Compiler(stage.scene.compiler_warnings().clone()));
                self.reports.extend(stage.scene.warnings().iter().cloned().map(Report::Warning));
                (self.stage, self.load_error, self.draw_error) = (Some(stage), None, None);
                self.accept(picture);
                self.versions += 1;
                self.announce(format!("Loaded {}", self.name()));
            }
            Err(error) => {
                files.extend(self.suspects(&error));
                self.notice = None;
                self.reports.push(Report::Failure(Rc::clone(self.load_error.insert(Rc::new(error)))));
            }
        }
        self.watch.follow(files, read_at);
    }

    /// Every file whose change might mend a version that did not load.
    fn suspects(&self, error: &Error) -> Vec<PathBuf> {
        let source = &self.options.source;
        let mut files =
            Vec::from_iter(includes::named_by(&self.file, source.include_dirs(), &source.compile_options()));
        files.extend(self.scene().iter().flat_map(|scene| scene.files()).cloned());
        files.extend(self.options.files().map(Path::to_owned));
        if let Error::Compile(messages) = error {
            files.extend(messages.iter().filter_map(|it| it.location()).map(|at| at.file().to_owned()));
        }
        files
    }

    fn announce(&mut self, text: String) {
        self.reports.push(Report::Event(text.clone()));
        self.notice = Some((text, Instant::now()));
    }
}

#[cfg(test)]
mod tests;

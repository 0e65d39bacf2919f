//! `fxnine render`

use std::path::{Path, PathBuf};

use fx_parser::Compiled;
use fx_runtime::{Filter, Format, PresentParameters};

use crate::Status;
use crate::driver::Driver;
use crate::error::Error;
use crate::input::SourceOptions;
use crate::scene::{Scene, Shape};
use crate::terminal::Terminal;

/// As many as every OpenGL 3.3 and OpenGL ES 3.0 driver has.
const SAMPLES: u32 = 4;

#[derive(clap::Args)]
pub(crate) struct Render {
    /// The effect
    file: PathBuf,
    /// The picture to write
    #[arg(short, long, value_name = "OUT.png")]
    output: PathBuf,
    /// The picture's width and height, or one number for both
    #[arg(long, value_name = "WxH", default_value = "512", value_parser = parse_size)]
    size: (u32, u32),
    /// The technique, by name or counting from 0 [default: the first]
    #[arg(long, value_name = "NAME|N")]
    technique: Option<String>,
    /// What to draw
    #[arg(long, value_enum, default_value_t)]
    shape: Shape,
    /// The driver to draw on
    #[arg(long, value_enum, default_value_t)]
    backend: Driver,
    #[command(flatten)]
    source: SourceOptions,
}

impl Render {
    pub(crate) fn run(&self, terminal: &mut Terminal<'_>) -> Result<Status, Error> {
        let compiled = self.source.compile(&self.file, terminal)?;
        self.check_output(&compiled)?;
        let (width, height) = self.size;
        let mut parameters = PresentParameters::new(width, height);
        parameters.samples = SAMPLES;
        let device = self.backend.device(parameters)?;

        let mut scene = Scene::new(&device, compiled.into_effect(), self.shape)?;
        scene.choose_technique(self.technique.as_deref())?;
        scene.draw()?;

        // A screen ignores the alpha that an effect writes, and so must the picture.
        let picture = device.create_target(width, height, Format::X8R8G8B8, 1)?;
        device.stretch_rect(&device.back_buffer()?, None, &picture, None, Filter::None)?;
        picture.save_png(&self.output)?;
        Ok(Status::Success)
    }

    fn check_output(&self, compiled: &Compiled) -> Result<(), Error> {
        let Ok(output) = self.output.canonicalize() else { return Ok(()) };
        let is_output = |input: &Path| input.canonicalize().is_ok_and(|input| input == output);
        if is_output(&self.file) || compiled.files().iter().any(|file| is_output(file)) {
            return Err(Error::OutputIsInput(self.output.clone()));
        }
        Ok(())
    }
}

fn parse_size(text: &str) -> Result<(u32, u32), &'static str> {
    let (width, height) = text.split_once(['x', 'X']).unwrap_or((text, text));
    let side = |text: &str| text.parse().ok().filter(|&side| side > 0);
    side(width).zip(side(height)).ok_or("expected a size such as 640x480 or 512")
}

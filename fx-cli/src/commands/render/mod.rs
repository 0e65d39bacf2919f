//! `fxnine render`

mod output;
mod sheet;

use std::path::{Path, PathBuf};

use fx_parser::Diagnostics;
use fx_runtime::{Filter, Format, PresentParameters};
use image::RgbImage;
use indicatif::{ProgressBar, ProgressStyle};

use crate::Status;
use crate::batch::{Tally, for_each_file};
use crate::driver::Driver;
use crate::error::Error;
use crate::input::{EFFECT_EXTENSIONS, expand_folders};
use crate::scene::{DEFAULT_TIME, Frame, SAMPLES, Scene, SceneOptions};
use crate::terminal::{Terminal, one_line};
use sheet::Sheet;

const PICTURE_SIZE: (u32, u32) = (512, 512);
const MAX_SIDE: u32 = 8192;
const TILE_SIZE: (u32, u32) = (256, 256);
/// The most numbers of a parameter that `--bindings` prints.
const NUMBERS_SHOWN: usize = 4;

#[derive(clap::Args)]
pub(crate) struct Render {
    /// The effect, or a folder of effects for a contact sheet
    #[arg(value_name = "FILE|DIR")]
    input: PathBuf,
    /// The picture to write
    #[arg(short, long, value_name = "OUT.png", required_unless_present = "list_bindings")]
    output: Option<PathBuf>,
    /// The picture's width and height, or one number for both [default: 512, or 256 on a contact sheet]
    #[arg(long, value_name = "WxH", value_parser = parse_size)]
    size: Option<(u32, u32)>,
    /// Print how each parameter was bound
    #[arg(long = "bindings")]
    list_bindings: bool,
    #[command(flatten)]
    scene: SceneOptions,
    /// The driver to draw on
    #[arg(long, value_enum, default_value_t)]
    backend: Driver,
}

/// An effect that has been drawn.
struct Drawn {
    picture: RgbImage,
    inputs: Vec<PathBuf>,
    compiler_warnings: Diagnostics,
    warnings: Vec<String>,
    bindings: Option<String>,
}

impl Render {
    pub(crate) fn run(&self, terminal: &mut Terminal<'_>) -> Result<Status, Error> {
        if self.input.is_dir() {
            return self.contact_sheet(terminal);
        }
        let drawn = self.draw(&self.input, self.size.unwrap_or(PICTURE_SIZE))?;
        drawn.report("", terminal);
        self.write(&drawn.picture, &drawn.inputs)?;
        Ok(Status::Success)
    }

    fn contact_sheet(&self, terminal: &mut Terminal<'_>) -> Result<Status, Error> {
        let files = expand_folders(std::slice::from_ref(&self.input), EFFECT_EXTENSIONS)?;
        let size = self.size.unwrap_or(TILE_SIZE);
        let mut sheet = Sheet::new(files.len(), size)?;
        // It draws nothing unless the standard error stream is a terminal.
        let style = ProgressStyle::with_template("{wide_bar} {pos}/{len}, {eta} left");
        let progress = ProgressBar::new(files.len() as u64)
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        progress.tick();
        let (mut tally, mut inputs) = (Tally::default(), files.clone());
        inputs.extend(self.scene.files().map(Path::to_owned));
        for_each_file(
            &files,
            |file| self.draw(file, size),
            |file, outcome| {
                let label = file.strip_prefix(&self.input).unwrap_or(file).display().to_string();
                progress.suspend(|| match outcome {
                    Ok(drawn) => {
                        tally.pass(file, terminal);
                        drawn.report(&format!("{}: ", file.display()), terminal);
                        sheet.add(&label, &drawn.picture);
                        inputs.extend(drawn.inputs);
                    }
                    Err(error) => {
                        tally.fail(file.display(), terminal);
                        sheet.add_failure(&label, &error.to_string());
                        terminal.error(&error.in_effect(file));
                    }
                });
                progress.inc(1);
            },
        );
        progress.finish_and_clear();
        self.write(sheet.picture(), &inputs)?;
        Ok(tally.finish(terminal))
    }

    /// Each effect has a device of its own, so that its picture depends on no other.
    fn draw(&self, file: &Path, (width, height): (u32, u32)) -> Result<Drawn, Error> {
        let mut parameters = PresentParameters::new(width, height);
        parameters.samples = SAMPLES;
        let device = self.backend.device(parameters)?;
        let mut scene = Scene::load(&device, file, &self.scene)?;
        scene.draw_still(&Frame { time: self.scene.time.unwrap_or(DEFAULT_TIME), ..Frame::default() })?;

        let resolved = device.create_target(width, height, Format::X8R8G8B8, 1)?;
        device.stretch_rect(&device.back_buffer()?, None, &resolved, None, Filter::None)?;
        // A screen ignores the alpha that an effect writes, and so must the picture.
        let mut picture = RgbImage::new(width, height);
        for (pixel, bgra) in picture.pixels_mut().zip(resolved.read()?.chunks_exact(4)) {
            pixel.0 = [bgra[2], bgra[1], bgra[0]];
        }
        Ok(Drawn {
            picture,
            inputs: scene.files().to_vec(),
            compiler_warnings: scene.compiler_warnings().clone(),
            warnings: scene.warnings().to_vec(),
            bindings: self.list_bindings.then(|| binding_table(&scene)),
        })
    }

    fn write(&self, picture: &RgbImage, inputs: &[PathBuf]) -> Result<(), Error> {
        self.output.as_deref().map_or(Ok(()), |path| output::write_png(path, picture, inputs))
    }
}

impl Drawn {
    fn report(&self, prefix: &str, terminal: &mut Terminal<'_>) {
        terminal.compiler_messages(&self.compiler_warnings);
        for warning in &self.warnings {
            terminal.warning(format_args!("{prefix}{warning}"));
        }
        if let Some(bindings) = &self.bindings {
            terminal.result(bindings);
        }
    }
}

fn binding_table(scene: &Scene) -> String {
    let numbers = scene.bindings().iter().map(|binding| {
        let values = scene.value(binding);
        let shown: Vec<_> = values.iter().take(NUMBERS_SHOWN).map(|value| format!("{value:.3}")).collect();
        let more = if values.len() > NUMBERS_SHOWN { " ..." } else { "" };
        [binding.name.clone(), binding.reason().to_string(), binding.source(), shown.join(" ") + more]
    });
    let textures =
        scene.textures().map(|(name, origin)| [name.into(), "texture".into(), origin, String::new()]);
    let rows: Vec<_> = numbers.chain(textures).map(|row| row.map(one_line)).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let [names, reasons, sources] = [0, 1, 2].map(width);
    let mut table = format!("technique {}", one_line(&scene.techniques()[scene.technique()]));
    for [name, reason, source, values] in &rows {
        table += format!("\n  {name:names$}  {reason:reasons$}  {source:sources$}  {values}").trim_end();
    }
    table
}

fn parse_size(text: &str) -> Result<(u32, u32), String> {
    let (width, height) = text.split_once(['x', 'X']).unwrap_or((text, text));
    let side = |text: &str| text.parse().ok().filter(|side| (1..=MAX_SIDE).contains(side));
    side(width)
        .zip(side(height))
        .ok_or_else(|| format!("expected a size such as 640x480 or 512, with sides up to {MAX_SIDE}"))
}

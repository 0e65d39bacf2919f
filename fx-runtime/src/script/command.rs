//! The commands of a script, and their syntax.

use std::path::{Path, PathBuf};

use fx_parser::CompileOptions;
use fx_parser::ir::StateAssignment;
use fx_parser::states::State;

use super::words::{Words, quote, split_unquoted};
use crate::{BeginFlags, Clear, Format, HResult, Pool, PresentParameters};

const DEFAULT_TOLERANCE: f32 = 0.01;

#[derive(Debug)]
pub(super) struct Step {
    pub(super) line: usize,
    pub(super) command: Command,
    /// What the command must fail with, if it must.
    pub(super) failure: Option<HResult>,
}

#[derive(Debug)]
pub(super) enum Command {
    Target(PresentParameters),
    Effect { file: PathBuf, options: CompileOptions },
    Technique(String),
    Set { parameter: String, values: Vec<f32> },
    Texture { parameter: String, file: PathBuf, pool: Pool },
    DeviceState(StateAssignment),
    DeviceTexture { sampler: u32, file: PathBuf },
    Mesh(PathBuf),
    Clear(Clear),
    Begin(BeginFlags),
    BeginPass(u32),
    Commit,
    Draw,
    EndPass,
    End,
    Render(Option<u32>),
    LoseDevice,
    AllowReset,
    TestCooperativeLevel,
    Present,
    Reset(Option<(u32, u32)>),
    OnLostDevice,
    OnResetDevice,
    ExpectPixel { x: u32, y: u32, color: [f32; 4], tolerance: f32 },
    ExpectImage(PathBuf),
    ExpectValue { parameter: String, values: Vec<f32> },
    ExpectState(StateAssignment),
    Save(PathBuf),
}

impl Step {
    /// Reads a line.
    pub(super) fn parse(line: usize, text: &str, origin: &Origin<'_>) -> Result<Self, String> {
        let (text, result) = split_unquoted(text, "=>");
        let mut words = Words::new(text);
        let command = Command::parse(&mut words, origin)?;
        words.finish()?;
        let failure = result.map(str::trim).map(|name| {
            HResult::from_name(name)
                .ok_or_else(|| format!("expected a result such as D3DERR_INVALIDCALL, found {}", quote(name)))
        });
        Ok(Self { line, command, failure: failure.transpose()? })
    }
}

impl Command {
    fn parse(words: &mut Words<'_>, origin: &Origin<'_>) -> Result<Self, String> {
        let size = |words: &mut Words<'_>| Ok((words.number("a width")?, words.number("a height")?));
        let parameter = |words: &mut Words<'_>| words.word("a parameter").map(str::to_owned);
        let pass = |words: &mut Words<'_>| words.number("the number of a pass");
        Ok(match words.word("a command")? {
            "target" => {
                let (width, height) = size(words)?;
                let format =
                    words.optional(|words| words.read("a format such as A8R8G8B8", Format::from_name))?;
                Self::Target(
                    PresentParameters::new(width, height).with_format(format.unwrap_or(Format::A8R8G8B8)),
                )
            }
            "effect" => {
                Self::Effect { file: file(words, origin)?, options: defines(words, origin.options.clone())? }
            }
            "technique" => Self::Technique(words.word("the name or number of a technique")?.to_owned()),
            "set" => Self::Set { parameter: parameter(words)?, values: words.floats()? },
            "texture" => {
                Self::Texture { parameter: parameter(words)?, file: file(words, origin)?, pool: pool(words)? }
            }
            "device" => device(words.take_rest(), origin)?,
            "mesh" => Self::Mesh(file(words, origin)?),
            "clear" => Self::Clear(Clear::all(
                words.bits("a colour such as 0xFF204080")?,
                words.optional(|words| words.number("a depth"))?.unwrap_or(1.0),
                words.optional(|words| words.bits("a stencil value"))?.unwrap_or(0),
            )),
            "begin" => Self::Begin(words.all(begin_flag)?.into_iter().collect()),
            "begin-pass" => Self::BeginPass(pass(words)?),
            "commit" => Self::Commit,
            "draw" => Self::Draw,
            "end-pass" => Self::EndPass,
            "end" => Self::End,
            "render" => Self::Render(words.optional(pass)?),
            "lose-device" => Self::LoseDevice,
            "allow-reset" => Self::AllowReset,
            "test-cooperative-level" => Self::TestCooperativeLevel,
            "present" => Self::Present,
            "reset" => Self::Reset(words.optional(size)?),
            "on-lost-device" => Self::OnLostDevice,
            "on-reset-device" => Self::OnResetDevice,
            "expect-pixel" => expect_pixel(words)?,
            "expect-image" => Self::ExpectImage(file(words, origin)?),
            "expect-value" => Self::ExpectValue { parameter: parameter(words)?, values: words.floats()? },
            "expect-state" => Self::ExpectState(assignment(words.take_rest())?),
            "save" => Self::Save(origin.allowed(origin.as_written(words.word("a file")?))?),
            other => return Err(format!("{} is not a command", quote(other))),
        })
    }
}

/// Where a script is, and what it is read with.
pub(super) struct Origin<'a> {
    pub(super) folder: &'a Path,
    pub(super) options: &'a CompileOptions,
}

impl Origin<'_> {
    /// A script written on Windows runs anywhere.
    fn as_written(&self, name: &str) -> PathBuf {
        self.folder.join(name.replace('\\', "/"))
    }

    fn allowed(&self, path: PathBuf) -> Result<PathBuf, String> {
        self.options.check_access(&path).map_err(|why| format!("cannot use {}: {why}", path.display()))?;
        Ok(path)
    }
}

fn file(words: &mut Words<'_>, origin: &Origin<'_>) -> Result<PathBuf, String> {
    let name = words.word("a file")?;
    origin.allowed(fx_parser::find_file(origin.folder, name).unwrap_or_else(|| origin.as_written(name)))
}

fn defines(words: &mut Words<'_>, mut options: CompileOptions) -> Result<CompileOptions, String> {
    while let Some(define) = words.optional(|words| words.word("NAME=VALUE"))? {
        let (name, value) = define.split_once('=').unwrap_or((define, "1"));
        options = options.define(name, value);
    }
    Ok(options)
}

fn pool(words: &mut Words<'_>) -> Result<Pool, String> {
    let named = |word| match word {
        "managed" => Some(Pool::Managed),
        "default" => Some(Pool::Default),
        _ => None,
    };
    Ok(words.optional(|words| words.read("`managed` or `default`", named))?.unwrap_or(Pool::Managed))
}

fn begin_flag(words: &mut Words<'_>) -> Result<BeginFlags, String> {
    words.read("DONOTSAVESTATE, DONOTSAVESHADERSTATE or DONOTSAVESAMPLERSTATE", BeginFlags::from_name)
}

fn expect_pixel(words: &mut Words<'_>) -> Result<Command, String> {
    let (x, y) = (words.number("a column")?, words.number("a row")?);
    let mut color = [0.0; 4];
    for (channel, name) in color.iter_mut().zip(["red", "green", "blue", "alpha"]) {
        *channel = words.number(&format!("a number for {name}"))?;
    }
    let at_least_zero = |word: &str| word.parse().ok().filter(|tolerance| *tolerance >= 0.0);
    let tolerance = words.optional(|words| words.read("a tolerance of 0 or more", at_least_zero))?;
    Ok(Command::ExpectPixel { x, y, color, tolerance: tolerance.unwrap_or(DEFAULT_TOLERANCE) })
}

/// Reads a pass's syntax, but for a texture, whose value is a file.
fn device(text: &str, origin: &Origin<'_>) -> Result<Command, String> {
    let (target, value) = text.split_once('=').ok_or("expected STATE = VALUE")?;
    let name = target.split('[').next().unwrap_or_default().trim();
    if State::from_name(name) != Some(State::Texture) || value.trim().eq_ignore_ascii_case("NULL") {
        return assignment(text).map(Command::DeviceState);
    }
    let sampler = assignment(&format!("{target} = NULL"))?.index;
    let mut words = Words::new(value);
    let file = file(&mut words, origin)?;
    words.finish().map(|()| Command::DeviceTexture { sampler, file })
}

fn assignment(text: &str) -> Result<StateAssignment, String> {
    fx_parser::parse_state(text).map_err(|messages| super::first_error(&messages, false))
}

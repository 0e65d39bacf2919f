//! Carries out the commands of a script.

use std::path::Path;

use fx_parser::{CompileOptions, Diagnostics};

use super::command::{Command, Step};
use super::compare::{Picture, agree, spaced};
use super::mesh::Mesh;
use super::{MAX_TEXT_BYTES, first_error, states};
use crate::backend::NullBackend;
use crate::{
    BeginFlags, Clear, Device, Effect, Error, ImageFile, Pool, PresentParameters, PrimitiveType, Result,
    Surface, Texture, TextureDesc, TextureKind, VertexBuffer, VertexDeclaration, files,
};

/// The side of the back buffer of a script with no `target`.
const DEFAULT_SIDE: u32 = 64;

enum Failure {
    /// A call failed. A script may expect that.
    Call(Error),
    /// An expectation was not met, or the script lacks something. No `=> RESULT` excuses it.
    Script(String),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Call(error)
    }
}

impl From<String> for Failure {
    fn from(why: String) -> Self {
        Self::Script(why)
    }
}

pub(super) struct Runner<'a> {
    new_device: &'a mut dyn FnMut(PresentParameters) -> Result<Device>,
    bench: Option<Bench>,
}

/// A device, and what the script has put on it.
struct Bench {
    effect: Option<Effect>,
    mesh: Option<LoadedMesh>,
    device: Device,
}

struct LoadedMesh {
    declaration: VertexDeclaration,
    vertices: VertexBuffer,
    stride: u32,
    triangles: u32,
}

impl<'a> Runner<'a> {
    pub(super) fn new(new_device: &'a mut dyn FnMut(PresentParameters) -> Result<Device>) -> Self {
        Self { new_device, bench: None }
    }

    /// An error is its one line, with the compiler's messages if there are any.
    pub(super) fn step(&mut self, step: &Step) -> Result<(), (String, Option<Diagnostics>)> {
        let error = match (self.execute(&step.command), step.failure) {
            (Ok(()), None) => return Ok(()),
            (Ok(()), Some(expected)) => return Err((format!("expected {expected}, but it succeeded"), None)),
            (Err(Failure::Script(why)), _) => return Err((why, None)),
            (Err(Failure::Call(error)), expected) if expected == Some(error.hresult()) => return Ok(()),
            (Err(Failure::Call(error)), _) => error,
        };
        let expected = step.failure.map(|result| format!("expected {result}, got ")).unwrap_or_default();
        let result = error.hresult();
        let (why, messages) = match error {
            Error::Compile(messages) => (first_error(&messages, true), Some(messages)),
            other => (other.to_string().split_whitespace().collect::<Vec<_>>().join(" "), None),
        };
        Err((format!("{expected}{result}: {why}"), messages))
    }

    fn execute(&mut self, command: &Command) -> Result<(), Failure> {
        let bench = match (command, self.bench.take()) {
            (Command::Target(parameters), previous) => {
                drop(previous);
                self.new_bench(*parameters)?
            }
            (_, Some(bench)) => bench,
            (_, None) => self
                .new_bench(PresentParameters::new(DEFAULT_SIDE, DEFAULT_SIDE))
                .map_err(|why| format!("cannot make a device: {why}"))?,
        };
        self.bench.insert(bench).execute(command)
    }

    fn new_bench(&mut self, parameters: PresentParameters) -> Result<Bench> {
        let device = (self.new_device)(parameters)?;
        device.clear(Clear::all(0, 1.0, 0))?;
        Ok(Bench { effect: None, mesh: None, device })
    }
}

impl Bench {
    fn execute(&mut self, command: &Command) -> Result<(), Failure> {
        match command {
            // It made this bench.
            Command::Target(_) => {}
            Command::Effect { file, options } => self.load_effect(file, options)?,
            Command::Technique(name) => self.set_technique(name)?,
            Command::Set { parameter, values } => {
                self.effect()?.set_float_array(parameter.as_str(), values)?
            }
            Command::Texture { parameter, file, pool } => {
                let texture = self.load_texture(file, *pool)?;
                self.effect()?.set_texture(parameter.as_str(), Some(&texture))?;
            }
            Command::DeviceState(assignment) => states::set(&self.device, assignment)?,
            Command::DeviceTexture { sampler, file } => {
                self.device.set_texture(*sampler, Some(&self.load_texture(file, Pool::Managed)?))?;
            }
            Command::Mesh(file) => self.load_mesh(file)?,
            Command::Clear(values) => self.device.clear(*values)?,
            Command::Begin(flags) => _ = self.effect()?.begin(*flags)?,
            Command::BeginPass(pass) => self.effect()?.begin_pass(*pass)?,
            Command::Commit => self.effect()?.commit_changes()?,
            Command::Draw => self.draw()?,
            Command::EndPass => self.effect()?.end_pass()?,
            Command::End => self.effect()?.end()?,
            Command::Render(pass) => self.render(*pass)?,
            Command::LoseDevice => self.device.lose(),
            Command::AllowReset => self.device.allow_reset(),
            Command::TestCooperativeLevel => self.device.test_cooperative_level()?,
            Command::Present => self.device.present()?,
            Command::Reset(size) => self.reset(*size)?,
            Command::OnLostDevice => self.effect()?.on_lost_device()?,
            Command::OnResetDevice => self.effect()?.on_reset_device()?,
            Command::ExpectPixel { x, y, color, tolerance } => {
                self.picture()?.expect_pixel(*x, *y, *color, *tolerance)?;
            }
            Command::ExpectImage(file) => {
                let found = self.picture()?;
                let image = ImageFile::open(file).map_err(|why| why.to_string())?;
                let expected = flat_picture(&image);
                found.expect_image(&expected.ok_or(format!("{} is not a flat picture", file.display()))?)?;
            }
            Command::ExpectValue { parameter, values } => self.expect_value(parameter, values)?,
            Command::ExpectState(assignment) => {
                states::difference(&self.device, assignment)?.map_or(Ok(()), Err)?
            }
            Command::Save(file) => self.drawn_back_buffer()?.save_png(file)?,
        }
        Ok(())
    }

    fn effect(&mut self) -> Result<&mut Effect, String> {
        self.effect.as_mut().ok_or_else(|| "no effect is loaded".into())
    }

    fn load_effect(&mut self, file: &Path, options: &CompileOptions) -> Result<(), Failure> {
        self.effect = None;
        // Read here, so that a missing file cannot pass for one that does not compile.
        let compiled = fx_parser::compile(&read(file)?, file, options).map_err(Error::Compile)?;
        self.effect = Some(Effect::new(&self.device, compiled.into_effect())?);
        Ok(())
    }

    fn set_technique(&mut self, name: &str) -> Result<(), Failure> {
        let effect = self.effect()?;
        let Ok(index) = name.parse() else { return Ok(effect.set_technique(name)?) };
        let technique = effect.technique(index);
        Ok(effect
            .set_technique(technique.ok_or(Error::invalid_call(format!("there is no technique {index}")))?)?)
    }

    fn load_texture(&self, file: &Path, pool: Pool) -> Result<Texture, Failure> {
        Ok(ImageFile::open(file).map_err(|why| why.to_string())?.create_texture(&self.device, pool)?)
    }

    fn load_mesh(&mut self, file: &Path) -> Result<(), Failure> {
        let Mesh { elements, floats, stride, triangles } = Mesh::parse(&fx_parser::decode_text(&read(file)?))
            .map_err(|(line, why)| format!("{}:{line}: {why}", file.display()))?;
        let declaration = self.device.create_vertex_declaration(&elements)?;
        let vertices = self.device.create_vertex_buffer_from(&floats)?;
        self.mesh = Some(LoadedMesh { declaration, vertices, stride, triangles });
        Ok(self.bind_mesh()?)
    }

    /// Done ahead of the passes and not at each draw, so that an `FVF` state has its effect.
    fn bind_mesh(&self) -> Result<()> {
        let Some(mesh) = &self.mesh else { return Ok(()) };
        self.device.set_vertex_declaration(Some(&mesh.declaration))?;
        self.device.set_stream_source(0, Some(&mesh.vertices), 0, mesh.stride)
    }

    fn draw(&self) -> Result<(), Failure> {
        let mesh = self.mesh.as_ref().ok_or_else(|| "no mesh is loaded".to_owned())?;
        Ok(self.device.draw_primitive(PrimitiveType::TriangleList, 0, mesh.triangles)?)
    }

    /// Ends what it has begun even after a failure, since the script may expect that and go on.
    fn render(&mut self, only: Option<u32>) -> Result<(), Failure> {
        let passes = self.effect()?.begin(BeginFlags::empty())?;
        let mut draw_pass = |pass| {
            self.effect()?.begin_pass(pass)?;
            let drawn = self.draw();
            self.effect()?.end_pass()?;
            drawn
        };
        let drawn = match only {
            Some(pass) => draw_pass(pass),
            None => (0..passes).try_for_each(draw_pass),
        };
        let ended = self.effect()?.end();
        drawn.and(ended.map_err(Failure::Call))
    }

    fn reset(&self, size: Option<(u32, u32)>) -> Result<()> {
        let mut parameters = self.device.present_parameters();
        if let Some(size) = size {
            (parameters.width, parameters.height) = size;
        }
        self.device.reset(&mut parameters)?;
        self.bind_mesh()
    }

    /// The back buffer, if the backend draws in it.
    fn drawn_back_buffer(&self) -> Result<Surface, Failure> {
        let surface = self.device.back_buffer()?;
        if self.device.with_backend(|_: &mut NullBackend| ()).is_some() {
            // A script may expect the read to fail, which needs no pixels.
            surface.read()?;
            return Err(Failure::Script("it reads pixels, and the null backend draws none".into()));
        }
        Ok(surface)
    }

    fn picture(&self) -> Result<Picture<'static>, Failure> {
        let surface = self.drawn_back_buffer()?;
        let (width, height, format) = (surface.width(), surface.height(), surface.format());
        Ok(Picture { width, height, format, data: surface.read()?.into() })
    }

    fn expect_value(&mut self, parameter: &str, expected: &[f32]) -> Result<(), Failure> {
        let effect = self.effect()?;
        // Numbers beyond the parameter's own are left out, and so cannot agree.
        let held = effect.parameter_desc(parameter)?.bytes as usize / size_of::<f32>();
        let mut found = vec![0.0; expected.len().min(held)];
        effect.float_array(parameter, &mut found)?;
        if agree(&found, expected, 0.0) {
            return Ok(());
        }
        Err(format!("{parameter} is {}, expected {}", spaced(&found), spaced(expected)).into())
    }
}

fn read(file: &Path) -> Result<Vec<u8>, String> {
    files::read(file, MAX_TEXT_BYTES).map_err(|why| format!("cannot read {}: {why}", file.display()))
}

fn flat_picture(image: &ImageFile) -> Option<Picture<'_>> {
    let TextureDesc { kind: TextureKind::Flat, width, height, format, .. } = image.desc() else {
        return None;
    };
    Some(Picture { width, height, format, data: image.subresources().next()?.1.into() })
}

//! Runs the commands of one frame.

use fx_runtime::{
    Address, BeginFlags, Clear, Effect, Filter, ParameterHandle, Result, SamplerState, Surface, Texture,
};
use glam::Mat4;

use super::backdrop::{Backdrop, Layer};
use super::output::Output;
use super::parse::{Command, Parameter, Plane, Subject};
use super::plan::{Cast, Plan};
use super::quad::Quad;
use super::{Host, MAX_STEPS};
use crate::scene::targets::Target;

/// What the host draws with, beside the effect.
pub(super) struct Stage {
    pub(super) quad: Quad,
    /// Made when first wanted, which most effects never do.
    pub(super) backdrop: Option<Backdrop>,
    /// Takes the place of the default scene.
    pub(super) picture: Option<Texture>,
}

fn backdrop<'a>(place: &'a mut Option<Backdrop>, effect: &Effect) -> Result<&'a mut Backdrop> {
    let backdrop = place.take().map_or_else(|| Backdrop::new(effect.device()), Ok)?;
    Ok(place.insert(backdrop))
}

impl Stage {
    pub(super) fn draw_scene(&mut self, effect: &Effect, layer: Layer, camera: Mat4) -> Result<()> {
        match self.picture.clone() {
            Some(picture) => self.copy(effect, &picture),
            None => backdrop(&mut self.backdrop, effect)?.draw(layer, camera),
        }
    }

    pub(super) fn copy(&mut self, effect: &Effect, picture: &Texture) -> Result<()> {
        backdrop(&mut self.backdrop, effect)?.copy(&self.quad, picture)
    }
}

pub(super) struct Frame<'a> {
    pub(super) effect: &'a mut Effect,
    pub(super) host: &'a mut dyn Host,
    pub(super) stage: &'a mut Stage,
    pub(super) output: Output<'a>,
    pub(super) plan: &'a Plan,
    /// The handle of each parameter, and its target if it is one.
    pub(super) parameters: &'a [(ParameterHandle, Option<Target>)],
    /// The scene, for a sampler that names no texture.
    pub(super) source: Option<&'a Texture>,
    pub(super) only_pass: Option<u32>,
    pub(super) clear: Clear,
    pub(super) steps: usize,
}

/// Where in the scripts a command stands.
#[derive(Clone, Copy, Default)]
struct Place {
    pass: usize,
    loop_index: i32,
}

impl Frame<'_> {
    pub(super) fn run(&mut self, commands: &[Command]) -> Result<()> {
        self.effect.begin(BeginFlags::empty())?;
        self.commands(commands, Place::default()).and(self.effect.end())?;
        self.output.finish()
    }

    fn take_step(&mut self) -> bool {
        self.steps += 1;
        self.steps <= MAX_STEPS
    }

    fn handle(&self, parameter: Parameter) -> ParameterHandle {
        self.parameters[parameter.index()].0
    }

    fn surface(&self, texture: Option<Parameter>) -> Result<Option<Surface>> {
        texture.and_then(|it| self.parameters[it.index()].1.as_ref()).map_or(Ok(None), Target::surface)
    }

    /// What the parameter lacks of four numbers is 0, 0, 0, 1.
    fn numbers(&self, parameter: Parameter) -> Result<[f32; 4]> {
        let mut numbers = [0.0, 0.0, 0.0, 1.0];
        let count = self.effect.ir().parameters[parameter].ty.components();
        self.effect.float_array(self.handle(parameter), &mut numbers[..count])?;
        Ok(numbers)
    }

    fn commands(&mut self, commands: &[Command], place: Place) -> Result<()> {
        for command in commands {
            if !self.take_step() {
                break;
            }
            self.command(command, place)?;
        }
        Ok(())
    }

    fn command(&mut self, command: &Command, place: Place) -> Result<()> {
        let (plan, Clear { color, depth, stencil }) = (self.plan, self.clear);
        match *command {
            Command::ColorTarget { index, texture } => {
                self.output.set_color(index, self.surface(texture)?)?
            }
            Command::DepthTarget(texture) => self.output.set_depth(self.surface(texture)?),
            Command::SetClearValue(plane, parameter) => match (plane, self.numbers(parameter)?) {
                (Plane::Color, color) => self.clear.color = Some(color),
                (Plane::Depth, [depth, ..]) => self.clear.depth = Some(depth.clamp(0.0, 1.0)),
                (Plane::Stencil, [stencil, ..]) => self.clear.stencil = Some(stencil as u32),
            },
            Command::Clear(plane) => self.output.clear(match plane {
                Plane::Color => Clear { color, ..Clear::default() },
                Plane::Depth => Clear { depth, ..Clear::default() },
                Plane::Stencil => Clear { stencil, ..Clear::default() },
            })?,
            Command::Loop { count, ref body } => {
                let count =
                    count.map_or(Ok(1), |count| self.numbers(count).map(|[count, ..]| count as i32))?;
                for loop_index in 0..count {
                    if !self.take_step() {
                        break;
                    }
                    self.commands(body, Place { loop_index, ..place })?;
                }
            }
            Command::LoopIndex(parameter) => {
                self.effect.set_int_array(self.handle(parameter), &[place.loop_index])?;
            }
            Command::Technique(_) => self.commands(&plan.commands, place)?,
            Command::Pass(pass) => self.commands(&plan.passes[pass].commands, Place { pass, ..place })?,
            Command::Draw(subject) => self.draw(place.pass, subject)?,
            Command::External => {
                // The scene must not be drawn with the states of the passes so far.
                self.output.bind()?;
                self.effect.end()?;
                let drawn = self.stage.draw_scene(self.effect, Layer::Color, self.host.view_projection());
                drawn.and(self.effect.begin(BeginFlags::empty()))?;
            }
        }
        Ok(())
    }

    fn draw(&mut self, pass: usize, subject: Subject) -> Result<()> {
        self.output.bind()?;
        let slots = &self.plan.passes[pass].source_slots;
        for &slot in slots {
            // A sprite batch's sampler, which the pass may overrule.
            let device = self.effect.device();
            for state in [SamplerState::MinFilter, SamplerState::MagFilter] {
                device.set_sampler_state(slot, state, Filter::Linear)?;
            }
            for state in [SamplerState::AddressU, SamplerState::AddressV] {
                device.set_sampler_state(slot, state, Address::Clamp)?;
            }
        }
        // A hidden pass is still begun, since later ones inherit its states.
        let is_hidden = self.output.is_screen() && self.only_pass.is_some_and(|only| only as usize != pass);
        self.effect.begin_pass(pass as u32)?;
        let drawn = match (subject, self.plan.cast) {
            _ if is_hidden => Ok(()),
            (Subject::Buffer, _) => self.draw_quad(slots),
            (Subject::Scene, _) | (Subject::Geometry, Cast::Scene) => self.draw_props(false),
            (Subject::Geometry, Cast::Mesh) => self.host.draw_mesh(self.effect),
            (Subject::Geometry, Cast::MeshOnFloor) => {
                self.host.draw_mesh(self.effect).and_then(|()| self.draw_props(true))
            }
        };
        drawn.and(self.effect.end_pass())
    }

    fn draw_quad(&mut self, slots: &[u32]) -> Result<()> {
        let device = self.effect.device();
        let fill = |picture| slots.iter().try_for_each(|&slot| device.set_texture(slot, picture));
        fill(self.source)?;
        self.stage.quad.draw(device).and(fill(None))
    }

    fn draw_props(&mut self, floor_only: bool) -> Result<()> {
        let backdrop = backdrop(&mut self.stage.backdrop, self.effect)?;
        for prop in &backdrop.props[..if floor_only { 1 } else { backdrop.props.len() }] {
            self.host.place(
                self.effect,
                Some(if floor_only { backdrop.floor_under_mesh() } else { prop.world }),
            )?;
            self.effect.commit_changes()?;
            prop.mesh.draw(self.effect.device())?;
        }
        self.host.place(self.effect, None)
    }
}

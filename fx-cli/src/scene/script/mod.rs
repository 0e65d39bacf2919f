//! Draws a frame as an effect's SAS 0.8 scripts say, or as its passes suggest when it has none.

mod backdrop;
mod frame;
mod output;
mod parse;
mod passes;
mod plan;
mod quad;
mod signals;
#[cfg(test)]
mod tests;

use fx_runtime::{Clear, Device, Effect, Format, ParameterHandle, Result, Surface, TechniqueHandle, Texture};
use glam::Mat4;

use super::targets::{Role, Target};
use backdrop::Layer;
use frame::{Frame, Stage};
use output::Output;
use plan::{Header, Plan};
use quad::Quad;
use signals::Signals;

pub(super) const BACKGROUND: u32 = 0xFF2B_303B;
/// Frames drawn before a still picture of an effect that paints: enough for an unbroken stroke.
const STROKE_FRAMES: u32 = 96;
/// Frames drawn before a still picture of an effect that reads its last frame.
const FEEDBACK_FRAMES: u32 = 8;
/// A frame stops after this many commands and turns of loops, and no more are read of one script.
const MAX_STEPS: usize = 4096;
/// For the largest levels of all the targets of an effect together.
const MAX_TARGET_MIB: u64 = 2048;

/// The camera and the mesh.
pub(crate) trait Host {
    /// Sets the bound parameters for an object at `world`, or for the mesh.
    fn place(&mut self, effect: &mut Effect, world: Option<Mat4>) -> Result<()>;
    /// Draws the mesh, inside a pass.
    fn draw_mesh(&mut self, effect: &mut Effect) -> Result<()>;
    fn view_projection(&self) -> Mat4;
}

/// The scripts of one effect, and the targets that they draw to.
pub(crate) struct Director {
    header: Header,
    plans: Vec<(TechniqueHandle, Plan)>,
    parameters: Vec<(ParameterHandle, Option<Target>)>,
    /// The scene, for a sampler that names no texture.
    source: Target,
    /// Stands for the screen when an effect paints over its last frame.
    canvas: Target,
    spare_depths: Vec<Surface>,
    stage: Stage,
    signals: Signals,
    /// The technique and the size of screen that the targets were made for.
    prepared: Option<(usize, [u32; 2])>,
    only_pass: Option<u32>,
    warnings: Vec<String>,
    has_overrun: bool,
}

impl Director {
    pub(crate) fn new(device: &Device, effect: &Effect) -> Result<Self> {
        let (ir, mut warnings) = (effect.ir(), Vec::new());
        let header = Header::new(ir, &mut warnings);
        let plans = (0..ir.techniques.len()).map(|index| Plan::new(ir, &header, index, &mut warnings));
        let plans: Vec<_> = effect.techniques().zip(plans).collect();
        let mut parameters = Vec::new();
        for (handle, (id, parameter)) in effect.parameters().zip(ir.parameters.iter()) {
            let format = match Layer::named(&parameter.name) {
                Layer::Color => Format::A8R8G8B8,
                Layer::Normal | Layer::Position => Format::A16B16G16R16F,
            };
            let is_source = plans.iter().any(|(_, plan)| plan.sources.contains(&id));
            let target = match Role::of(parameter) {
                Some(role) => Some(Target::declared(device, handle, parameter, role, &mut warnings)),
                None => is_source.then(|| Target::new(&parameter.name, Some(handle), format)),
            };
            parameters.push((handle, target));
        }
        Ok(Self {
            header,
            plans,
            parameters,
            source: Target::new("(source)", None, Format::A8R8G8B8),
            canvas: Target::new("(canvas)", None, Format::A8R8G8B8),
            spare_depths: Vec::new(),
            stage: Stage { quad: Quad::new(device)?, backdrop: None, picture: None },
            signals: Signals::new(effect),
            prepared: None,
            only_pass: None,
            warnings,
            has_overrun: false,
        })
    }

    /// Whether the parameter is a texture that is supplied here.
    pub(crate) fn owns(&self, parameter: ParameterHandle) -> bool {
        self.parameters.iter().any(|(handle, target)| *handle == parameter && target.is_some())
    }

    pub(crate) fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.warnings)
    }

    /// The technique that the effect's own script chooses.
    pub(crate) fn default_technique(&self) -> Option<TechniqueHandle> {
        self.header.first_choice().map(|index| self.plans[index].0)
    }

    /// Whether the current technique works on the default scene or a picture.
    pub(crate) fn takes_picture(&self, effect: &Effect) -> bool {
        self.current(effect).map(|technique| &self.plans[technique].1).is_some_and(|plan| {
            !plan.sources.is_empty() || plan.passes.iter().any(|pass| !pass.source_slots.is_empty())
        })
    }

    pub(crate) fn shows_mesh_alone(&self, effect: &Effect) -> bool {
        self.current(effect).is_some_and(|technique| self.plans[technique].1.shows_mesh_alone)
    }

    pub(crate) fn is_for_card(&self, effect: &Effect) -> bool {
        self.current(effect).is_some_and(|technique| self.plans[technique].1.is_for_card)
    }

    /// Gives post-processes a picture in place of the default scene.
    pub(crate) fn set_picture(&mut self, picture: Option<Texture>) {
        self.stage.picture = picture;
    }

    /// Lets one pass alone draw to the screen. The others still fill the targets that it may read.
    pub(crate) fn set_pass(&mut self, pass: Option<u32>) {
        self.only_pass = pass;
    }

    /// The targets as the last frame left them, by name.
    pub(crate) fn targets(&self) -> impl Iterator<Item = (&str, &Texture)> {
        let declared = self.parameters.iter().filter_map(|(_, target)| target.as_ref());
        declared.chain([&self.source]).filter_map(|target| Some((&*target.name, target.texture()?)))
    }

    /// Lets go of all video memory. The next frame makes the targets again.
    pub(crate) fn on_lost_device(&mut self, effect: &mut Effect) -> Result<()> {
        self.stage.backdrop.iter_mut().try_for_each(|it| it.effect().on_lost_device())?;
        self.release_targets(effect)
    }

    fn release_targets(&mut self, effect: &mut Effect) -> Result<()> {
        self.prepared = None;
        self.spare_depths.clear();
        let declared = self.parameters.iter_mut().filter_map(|(_, target)| target.as_mut());
        declared.chain([&mut self.source, &mut self.canvas]).try_for_each(|target| target.release(effect))
    }

    /// Draws a frame of the current technique to the device's target, background and all.
    pub(crate) fn draw(&mut self, effect: &mut Effect, host: &mut dyn Host) -> Result<()> {
        host.place(effect, None)?;
        self.draw_placed(effect, host)
    }

    /// Draws the frames that an effect which builds on its last one needs before a still picture.
    /// One that follows the mouse gets a stroke.
    pub(crate) fn warm_up(&mut self, effect: &mut Effect, host: &mut dyn Host) -> Result<()> {
        let plan = self.current(effect).map(|index| &self.plans[index].1);
        if !plan.is_some_and(|plan| plan.keeps_screen || plan.feeds_back) {
            return Ok(());
        }
        let frames = if self.signals.follow_mouse() { STROKE_FRAMES } else { FEEDBACK_FRAMES };
        (0..frames).try_for_each(|frame| {
            host.place(effect, None)?;
            self.signals.stroke(effect, frame as f32 / frames as f32)?;
            self.draw_placed(effect, host)
        })
    }

    fn current(&self, effect: &Effect) -> Option<usize> {
        self.plans.iter().position(|(technique, _)| Some(*technique) == effect.current_technique())
    }

    fn draw_placed(&mut self, effect: &mut Effect, host: &mut dyn Host) -> Result<()> {
        let device = effect.device().clone();
        let Some(technique) = self.current(effect) else { return device.clear(Clear::color(BACKGROUND)) };
        let (screen, depth) = (device.render_target(0)?, device.depth_stencil_surface().ok());
        let drawn = self.draw_technique(effect, host, technique, &screen, depth.clone());
        (1..parse::COLOR_TARGETS as u32).try_for_each(|index| device.set_render_target(index, None))?;
        device.set_render_target(0, Some(&screen))?;
        device.set_depth_stencil_surface(depth.as_ref())?;
        drawn?;
        self.canvas.texture().map_or(Ok(()), |canvas| self.stage.copy(effect, canvas))
    }

    /// Makes the targets, unless they are there. Returns whether they are new.
    fn prepare(&mut self, effect: &mut Effect, technique: usize, size: [u32; 2]) -> Result<bool> {
        if self.prepared == Some((technique, size)) {
            return Ok(false);
        }
        self.release_targets(effect)?;
        let declared = self.parameters.iter().filter_map(|(_, target)| target.as_ref());
        let mebibytes = declared.map(|target| target.desc(size).level_bytes(0) as u64).sum::<u64>() >> 20;
        if mebibytes > MAX_TARGET_MIB {
            return Err(fx_runtime::Error::invalid_call(format!(
                "the effect's targets would take {mebibytes} MiB, and the limit is {MAX_TARGET_MIB} MiB"
            )));
        }
        self.stage.backdrop.iter_mut().try_for_each(|it| it.effect().on_reset_device())?;
        let plan = &self.plans[technique].1;
        let source = plan.passes.iter().any(|pass| !pass.source_slots.is_empty()).then_some(&mut self.source);
        let canvas = plan.keeps_screen.then_some(&mut self.canvas);
        let declared = self.parameters.iter_mut().filter_map(|(_, target)| target.as_mut());
        declared.chain(source).chain(canvas).try_for_each(|target| target.prepare(effect, size))?;
        self.signals.resize(effect, size)?;
        self.prepared = Some((technique, size));
        Ok(true)
    }

    fn draw_technique(
        &mut self,
        effect: &mut Effect,
        host: &mut dyn Host,
        technique: usize,
        screen: &Surface,
        depth: Option<Surface>,
    ) -> Result<()> {
        let is_first = self.prepare(effect, technique, [screen.width(), screen.height()])?;
        let plan = &self.plans[technique].1;
        let screen = self.canvas.surface()?.unwrap_or_else(|| screen.clone());
        let mut output = Output::new(effect.device(), screen, depth, &mut self.spare_depths);
        let clear = Clear::all(BACKGROUND, 1.0, 0);

        let sources = plan.sources.iter().filter_map(|it| self.parameters[it.index()].1.as_ref());
        for target in sources.chain([&self.source]) {
            let Some(surface) = target.surface()?.filter(|it| !it.format().is_depth()) else { continue };
            let layer = Layer::named(&target.name);
            output.set_color(0, Some(surface))?;
            output.clear(if layer == Layer::Color { clear } else { Clear::all(0, 1.0, 0) })?;
            self.stage.draw_scene(effect, layer, host.view_projection())?;
        }
        output.finish()?;
        output.clear(Clear { color: clear.color.filter(|_| is_first || !plan.keeps_screen), ..clear })?;

        let (stage, parameters, source) = (&mut self.stage, &self.parameters[..], self.source.texture());
        if is_first {
            self.signals.set_reset_pulse(effect, true)?;
        }
        let only_pass = self.only_pass;
        let mut frame =
            Frame { only_pass, effect, host, stage, output, plan, parameters, source, clear, steps: 0 };
        frame.run(&self.header.commands)?;
        if frame.steps > MAX_STEPS && !std::mem::replace(&mut self.has_overrun, true) {
            self.warnings.push(format!("the script was stopped after {MAX_STEPS} steps in one frame"));
        }
        self.signals.set_reset_pulse(effect, false)
    }
}

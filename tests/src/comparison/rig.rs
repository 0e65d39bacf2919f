//! The device, as a host would leave it before it starts a technique.

use fx_runtime::{
    BeginFlags, Clear, Device, Effect, Filter, Format, PresentParameters, RENDER_TARGETS, RenderState,
    Result, SamplerState, Stage, StateBlock, StateBlockType, Surface, ir,
};

use super::mesh::Sheet;
use super::picture::{BACKGROUND, Picture, SIDE};
use super::textures::Textures;
use super::values::registers;

pub(super) struct Rig {
    device: Device,
    targets: Vec<Surface>,
    sheet: Sheet,
    textures: Textures,
    start: StateBlock,
}

impl Rig {
    pub fn new() -> Result<Self> {
        let device = fx_gl::headless_device(PresentParameters::new(SIDE, SIDE))?;
        let mut targets = Vec::new();
        for index in 0..RENDER_TARGETS as u32 {
            let target = device.create_target(SIDE, SIDE, Format::A8R8G8B8, 1)?;
            device.set_render_target(index, Some(&target))?;
            targets.push(target);
        }
        let (sheet, textures) = (Sheet::new(&device)?, Textures::new(&device)?);
        device.set_render_state(RenderState::Lighting, false);
        for stage in [Stage::Vertex, Stage::Pixel] {
            device.set_shader_constant_f(stage, 0, &registers(stage))?;
            for slot in 0..stage.sampler_limit() {
                for state in [SamplerState::MinFilter, SamplerState::MagFilter, SamplerState::MipFilter] {
                    device.set_sampler_state(Textures::sampler_number(stage, slot), state, Filter::Linear)?;
                }
            }
        }
        let start = device.create_state_block(StateBlockType::All)?;
        Ok(Self { device, targets, sheet, textures, start })
    }

    pub fn load(&self, effect: ir::Effect) -> Result<Effect> {
        let mut effect = Effect::new(&self.device, effect)?;
        self.textures.give_to(&mut effect)?;
        Ok(effect)
    }

    /// A picture of each pass. Passes inherit one another's states, but each starts on clear targets.
    pub fn draw(&self, effect: &mut Effect, technique: u32) -> Result<Vec<Result<Picture>>> {
        let Some(technique) = effect.technique(technique) else { return Ok(Vec::new()) };
        self.start.apply()?;
        effect.set_technique(technique)?;
        let passes = effect.begin(BeginFlags::empty())?;
        let pictures = (0..passes).map(|pass| self.draw_pass(effect, pass)).collect();
        effect.end().map(|()| pictures)
    }

    fn draw_pass(&self, effect: &mut Effect, pass: u32) -> Result<Picture> {
        self.device.clear(Clear::all(BACKGROUND, 1.0, 0))?;
        effect.begin_pass(pass)?;
        let drawn = self.textures.fit_samplers(&self.device).and_then(|()| self.sheet.draw(&self.device));
        effect.end_pass().and(drawn)?;
        Picture::read(&self.targets)
    }
}

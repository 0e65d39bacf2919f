//! Two devices and their objects, on which steps are taken.

use fx_gl::GlBackend;
use fx_runtime::backend::{ContextStatus, NullBackend};
use fx_runtime::{
    BeginFlags, Clear, Device, Effect, Error, Filter, Format, Fvf, ParameterHandle, Pool, PresentParameters,
    PrimitiveType, ResourceUsage, Result, StateBlock, Surface, SwapChain, TechniqueHandle, Texture,
    TextureDesc, VertexBuffer, WriteMode,
};

use crate::scene::{EFFECT, QUAD};
use crate::steps::{Kind, SLOTS, Shape, Step};
use crate::{census, parameters, reset};

/// What a call came to, in terms that do not depend on the backend.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Outcome {
    Done,
    /// A draw succeeded on an operational device.
    Drew,
    WasReset,
    Blocked(usize),
    Failed(String),
}

pub struct World {
    device: Option<Device>,
    other: Device,
    /// Only a host can replace a host's context, so that one is never lost here.
    owns_context: bool,
    textures: [Option<Texture>; SLOTS],
    buffers: [Option<VertexBuffer>; SLOTS],
    blocks: [Option<StateBlock>; SLOTS],
    chains: [Option<SwapChain>; SLOTS],
    effects: [Option<Effect>; SLOTS],
    handles: Option<(ParameterHandle, ParameterHandle, TechniqueHandle)>,
    pub outcomes: Vec<Outcome>,
}

fn held<T>(slot: Option<T>) -> Result<T> {
    slot.ok_or(Error::NotFound("the slot is empty".into()))
}

impl World {
    pub fn new(device: Device, other: Device, owns_context: bool) -> Self {
        let mut world = Self {
            device: Some(device),
            other,
            owns_context,
            textures: Default::default(),
            buffers: Default::default(),
            blocks: Default::default(),
            chains: Default::default(),
            effects: Default::default(),
            handles: None,
            outcomes: Vec::new(),
        };
        for slot in 0..SLOTS {
            world.take(&Step::CreateEffect(slot));
            world.take(&Step::CreateTexture(slot, Shape::Flat, Pool::Managed));
            world.take(&Step::CreateBuffer(slot, Pool::Managed));
        }
        world.take(&Step::TakeHandles(0));
        world
    }

    pub fn take(&mut self, step: &Step) {
        let result = self.call(step);
        assert_eq!(census::error(), 0, "an OpenGL error after {step:?}");
        self.outcomes.push(match result {
            Err(Error::ResetBlocked(blockers)) => Outcome::Blocked(blockers.len()),
            Err(error @ (Error::Driver(_) | Error::Link(_))) => panic!("{step:?}: {error}"),
            Err(error) => Outcome::Failed(error.to_string()),
            Ok(outcome) => outcome,
        });
    }

    /// Drops all but the device, if it is still held.
    pub fn into_device(self) -> Option<Device> {
        self.device
    }

    fn device(&self) -> Result<Device> {
        held(self.device.clone())
    }

    fn owner(&self, slot: usize) -> Result<Device> {
        if slot == SLOTS - 1 { Ok(self.other.clone()) } else { self.device() }
    }

    fn effect(&mut self, slot: usize) -> Result<&mut Effect> {
        held(self.effects[slot].as_mut())
    }

    fn surface(&self, slot: usize) -> Result<Surface> {
        self.textures[slot]
            .as_ref()
            .map_or_else(|| self.device()?.back_buffer(), |texture| texture.surface(0))
    }

    fn call(&mut self, step: &Step) -> Result<Outcome> {
        match *step {
            Step::Lose => self.device()?.lose(),
            Step::AllowReset => self.device()?.allow_reset(),
            Step::LoseContext => self.lose_context()?,
            Step::Test => self.device()?.test_cooperative_level()?,
            Step::Present => self.device()?.present()?,
            Step::Reset { side } => {
                return self
                    .device()?
                    .reset(&mut PresentParameters::new(side, side))
                    .map(|()| Outcome::WasReset);
            }
            Step::Recover => return self.recover(),
            Step::Evict => self.device()?.evict_managed_resources(),
            Step::BeginScene => self.device()?.begin_scene()?,
            Step::EndScene => self.device()?.end_scene()?,
            Step::Clear => self.device()?.clear(Clear::all(0xFF20_4060, 1.0, 0))?,
            Step::ReadBack => drop(self.device()?.render_target(0)?.read()?),
            Step::CreateTexture(slot, shape, pool) => {
                self.textures[slot] = Some(create_texture(&self.owner(slot)?, shape, pool)?);
            }
            Step::CreateBuffer(slot, pool) => {
                let buffer = self.owner(slot)?.create_vertex_buffer(48, ResourceUsage::empty(), pool)?;
                self.buffers[slot].insert(buffer).write(0, &QUAD)?;
            }
            Step::CreateEffect(slot) => {
                self.effects[slot] = Some(Effect::new(&self.owner(slot)?, EFFECT.clone())?)
            }
            Step::CreateBlock(slot, kind) => {
                self.blocks[slot] = Some(self.owner(slot)?.create_state_block(kind)?)
            }
            Step::CreateChain(slot) => {
                self.chains[slot] = Some(self.owner(slot)?.create_additional_swap_chain(&mut parameters())?)
            }
            Step::PresentChain(slot) => held(self.chains[slot].as_ref())?.present()?,
            Step::TakeBackBuffer(slot) => {
                self.textures[slot] = Some(held(self.chains[slot].as_ref())?.back_buffer().texture().clone())
            }
            Step::Drop(Kind::Chain, slot) => self.chains[slot] = None,
            Step::Drop(Kind::Texture, slot) => self.textures[slot] = None,
            Step::Drop(Kind::Buffer, slot) => self.buffers[slot] = None,
            Step::Drop(Kind::Block, slot) => self.blocks[slot] = None,
            Step::Drop(Kind::Effect, slot) => self.effects[slot] = None,
            // Effects keep their device alive; resources and state blocks outlive it.
            Step::DropDevice => (self.device, self.effects) = Default::default(),
            Step::LockTexture(slot, ref inner) => {
                let texture = held(self.textures[slot].clone())?;
                let mut lock = texture.lock(0)?;
                lock.fill(0x80);
                self.take(inner);
                lock.unlock()?;
            }
            Step::LockBuffer(slot, ref inner) => {
                let buffer = held(self.buffers[slot].clone())?;
                let _lock = buffer.lock(0, 48, WriteMode::default())?;
                self.take(inner);
            }
            Step::SetTexture(slot) => self.device()?.set_texture(0, self.textures[slot].as_ref())?,
            Step::SetStream(slot) => {
                self.device()?.set_stream_source(0, self.buffers[slot].as_ref(), 0, 12)?
            }
            Step::SetTarget(slot) => self.device()?.set_render_target(0, Some(&self.surface(slot)?))?,
            Step::SetDepth(slot) => {
                self.device()?.set_depth_stencil_surface(self.surface(slot).ok().as_ref())?
            }
            Step::Stretch(from, to) => {
                self.device()?.stretch_rect(
                    &self.surface(from)?,
                    None,
                    &self.surface(to)?,
                    None,
                    Filter::Point,
                )?;
            }
            Step::Record => self.device()?.begin_state_block()?,
            Step::EndRecording(slot) => self.blocks[slot] = Some(self.device()?.end_state_block()?),
            Step::Capture(slot) => held(self.blocks[slot].as_ref())?.capture()?,
            Step::Apply(slot) => held(self.blocks[slot].as_ref())?.apply()?,
            Step::TakeHandles(slot) => {
                let effect = self.effect(slot)?;
                let [tint, image] =
                    ["tint", "image"].map(|name| effect.parameter_by_name(None, name).unwrap());
                self.handles = Some((tint, image, effect.technique_by_name("Plain").unwrap()));
            }
            Step::SetTint(slot) => {
                held(self.effects[slot].as_mut())?.set_vector(held(self.handles)?.0, [0.5; 4])?
            }
            Step::SetImage(slot, texture) => {
                held(self.effects[slot].as_mut())?
                    .set_texture(held(self.handles)?.1, self.textures[texture].as_ref())?;
            }
            Step::SetTechnique(slot) => {
                held(self.effects[slot].as_mut())?.set_technique(held(self.handles)?.2)?
            }
            Step::Begin(slot, save) => {
                let flags = if save { BeginFlags::empty() } else { BeginFlags::all() };
                self.effect(slot)?.begin(flags)?;
            }
            Step::BeginPass(slot, pass) => self.effect(slot)?.begin_pass(pass)?,
            Step::Commit(slot) => self.effect(slot)?.commit_changes()?,
            Step::EndPass(slot) => self.effect(slot)?.end_pass()?,
            Step::End(slot) => self.effect(slot)?.end()?,
            Step::OnLost(slot) => self.effect(slot)?.on_lost_device()?,
            Step::OnReset(slot) => self.effect(slot)?.on_reset_device()?,
            Step::Draw { primitives } => {
                return self
                    .draw(|device| device.draw_primitive(PrimitiveType::TriangleStrip, 0, primitives));
            }
            Step::DrawFromMemory => {
                return self
                    .draw(|device| device.draw_primitive_up(PrimitiveType::TriangleStrip, 2, &QUAD, 12));
            }
            Step::InPass(slot, ref inner) => {
                let draws = [Step::SetStream(slot), Step::Draw { primitives: 2 }, Step::DrawFromMemory];
                let start = [Step::Begin(slot, true), Step::BeginPass(slot, 0), (**inner).clone()];
                start
                    .iter()
                    .chain(&draws)
                    .chain(&[Step::EndPass(slot), Step::End(slot)])
                    .for_each(|step| self.take(step));
            }
        }
        Ok(Outcome::Done)
    }

    fn draw(&self, draw: impl FnOnce(&Device) -> Result<()>) -> Result<Outcome> {
        let device = self.device()?;
        device.set_fvf(Fvf::XYZ)?;
        draw(&device)?;
        Ok(if device.test_cooperative_level().is_ok() { Outcome::Drew } else { Outcome::Done })
    }

    fn lose_context(&self) -> Result<()> {
        let device = self.device()?;
        if self.owns_context {
            device.with_backend(GlBackend::lose_context);
            device.with_backend(|null: &mut NullBackend| null.set_context_status(ContextStatus::Lost));
            // When a loss is noticed is up to the backend.
            assert!(device.test_cooperative_level().is_err());
        }
        Ok(())
    }

    fn recover(&mut self) -> Result<Outcome> {
        let device = self.device()?;
        self.effects.iter_mut().flatten().try_for_each(Effect::on_lost_device)?;
        (self.blocks, self.chains) = Default::default();
        for slot in 0..SLOTS {
            self.textures[slot].take_if(|texture| texture.desc().pool == Pool::Default);
            self.buffers[slot].take_if(|buffer| buffer.desc().pool == Pool::Default);
        }
        device.allow_reset();
        reset(&device)?;
        self.effects.iter_mut().flatten().try_for_each(Effect::on_reset_device)?;
        Ok(Outcome::WasReset)
    }
}

fn create_texture(device: &Device, shape: Shape, pool: Pool) -> Result<Texture> {
    let color = Format::A8R8G8B8;
    let surface = |format, samples| Ok(device.create_target(8, 8, format, samples)?.texture().clone());
    match shape {
        Shape::Flat => device.create_texture(TextureDesc::flat(4, 4, color).with_levels(0).with_pool(pool)),
        Shape::Cube => device.create_texture(TextureDesc::cube(4, color).with_pool(pool)),
        Shape::Target => device.create_texture(TextureDesc::flat(4, 4, color).as_target()),
        Shape::Multisampled => surface(color, 4),
        Shape::Depth => surface(Format::D24S8, 1),
    }
}

//! A program's `IDirect3DDevice9` behind the effect's seam.

use std::cell::Cell;
use std::ops::DerefMut;
use std::rc::Rc;
use std::sync::Arc;

use fx_parser::ir::{self, RegisterSet, Stage};
use fx_runtime::backend::sampler_number;
use fx_runtime::seam::{EffectDevice, StateKey, StateSink};
use fx_runtime::{Capabilities, Error, Fvf, HResult, Light, Material, Matrix, Result};

use super::manager::Manager;
use super::sink::Sink;
use crate::com::{Outcome, Status, Unknown};
use crate::direct3d::{BaseTexture, Caps, Device, LevelDesc, StateBlock};
use crate::float_mode::UsualFloats;

/// An effect holds one reference to its device, however many of these it has.
#[derive(Clone)]
pub struct Host(Rc<HostData>);

struct HostData {
    /// An effect compiler has none.
    device: Option<Device>,
    /// The first state that the device has refused. A pass sets the rest all the same.
    refusal: Cell<Status>,
}

impl PartialEq for Host {
    fn eq(&self, other: &Self) -> bool {
        self.0.device == other.0.device
    }
}

impl Host {
    pub fn new(device: Option<Device>) -> Self {
        Self(Rc::new(HostData { device, refusal: Cell::new(Status::OK) }))
    }

    pub fn device(&self) -> Option<&Device> {
        self.0.device.as_ref()
    }

    fn required(&self) -> Result<&Device> {
        self.device().ok_or_else(|| Error::invalid_call("an effect compiler has no device"))
    }

    /// Fails if the device has refused a state since this was last asked.
    #[inline]
    pub fn take_refusal(&self) -> Outcome {
        self.0.refusal.replace(Status::OK).checked("the device refused a state")
    }
}

/// Clones of an effect share their shaders, and may be on other threads.
#[derive(Clone)]
pub struct Shader(Arc<ShaderData>);

struct ShaderData {
    object: Unknown,
    stage: Stage,
    code: Arc<ir::Shader>,
}

// SAFETY: it is only released from any thread, which a program that moves effects between threads expects.
unsafe impl Send for ShaderData {}
// SAFETY: likewise.
unsafe impl Sync for ShaderData {}

impl PartialEq for Shader {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Shader {
    pub fn stage(&self) -> Stage {
        self.0.stage
    }

    pub fn object(&self) -> &Unknown {
        &self.0.object
    }

    /// They last as long as the effect.
    pub fn words(&self) -> *const u32 {
        self.0.code.bytecode.as_deref().map_or(std::ptr::null(), <[u32]>::as_ptr)
    }
}

/// The failure of a call on the device, as near to its code as the runtime can say.
#[inline]
fn checked(status: Status, call: &str) -> Result<()> {
    if status.is_failure() { Err(error(status, call)) } else { Ok(()) }
}

#[cold]
fn error(status: Status, call: &str) -> Error {
    let is = |result| status == Status::of(result);
    match format_args!("{call} gave {status}") {
        _ if is(HResult::DeviceLost) => Error::DeviceLost,
        _ if is(HResult::OutOfMemory) => Error::OutOfMemory,
        _ if is(HResult::OutOfVideoMemory) => Error::OutOfVideoMemory,
        cause if is(HResult::InvalidCall) => Error::invalid_call(cause.to_string()),
        cause => Error::Failed(cause.to_string().into()),
    }
}

impl EffectDevice for Host {
    type Texture = BaseTexture;
    type Shader = Shader;
    type StateBlock = Rc<StateBlock>;
    type Manager = Manager;
    type Holder = ();

    fn enter(&self, _: &'static str) -> impl Sized + use<> {}

    fn computing() -> impl Sized {
        UsualFloats::enter()
    }

    fn register_effect(&self) {}

    fn check_operational(&self) -> Result<()> {
        // SAFETY: it takes no pointer.
        let status = unsafe { self.required()?.test_cooperative_level() };
        let is_lost = [HResult::DeviceLost, HResult::DeviceNotReset].map(Status::of).contains(&status);
        if is_lost { Err(Error::DeviceLost) } else { Ok(()) }
    }

    /// Only the texture stages, which are what `ValidateDevice` judges. A shader that it has created, it can run.
    fn limits(&self) -> Capabilities {
        /// `MaxTextureBlendStages`, which `MaxSimultaneousTextures` follows.
        const STAGES: usize = 37;
        let (mut limits, mut caps): (_, Caps) = (Capabilities::default(), [0; _]);
        (limits.active_lights, limits.clip_planes) = (u32::MAX, u32::MAX);
        // SAFETY: there is room for a `D3DCAPS9`.
        if self.device().is_some_and(|device| !unsafe { device.get_device_caps(&mut caps) }.is_failure()) {
            (limits.texture_stages, limits.simultaneous_textures) = (caps[STAGES], caps[STAGES + 1]);
        }
        limits
    }

    fn check_texture(&self, _: &BaseTexture) -> Result<()> {
        Ok(())
    }

    fn is_in_default_pool(texture: &BaseTexture) -> bool {
        const DEFAULT: u32 = 0;
        let mut desc = LevelDesc::default();
        // SAFETY: there is room for the description of a surface or a volume.
        !unsafe { texture.get_level_desc(0, &mut desc) }.is_failure() && desc.pool == DEFAULT
    }

    fn make_shader(&self, running: &Arc<ir::Shader>, _: &Arc<ir::Shader>) -> Result<Shader> {
        let (device, mut object) = (self.required()?, None);
        let words =
            running.bytecode.as_deref().ok_or_else(|| Error::invalid_call("a shader has no bytecode"))?;
        // SAFETY: the reader has found the code's end.
        let status = unsafe {
            match running.profile.stage() {
                Stage::Vertex => device.create_vertex_shader(words.as_ptr(), &mut object),
                Stage::Pixel => device.create_pixel_shader(words.as_ptr(), &mut object),
            }
        };
        let refusal =
            || Error::Failed(format!("the device refused a {} shader with {status}", running.profile).into());
        let object = taken(status, object).ok_or_else(refusal)?;
        Ok(Shader(Arc::new(ShaderData { object, stage: running.profile.stage(), code: running.clone() })))
    }

    fn shader_code(shader: &Shader) -> &Arc<ir::Shader> {
        &shader.0.code
    }

    fn shader_as_written(&self, shader: &Shader) -> Shader {
        shader.clone()
    }

    fn link_pair(&self, _: Option<&Shader>, _: Option<&Shader>) -> Result<()> {
        Ok(())
    }

    #[inline]
    fn sink(&self) -> impl DerefMut<Target: StateSink<Self> + Sized> {
        std::mem::ManuallyDrop::new(Sink { receiver: self.device(), refusal: &self.0.refusal })
    }

    fn managed_sink<'a>(&'a self, manager: &'a Manager) -> impl StateSink<Self> {
        manager.queue()
    }

    fn save_states(&self, mut keys: impl Iterator<Item = StateKey>, _: &str) -> Result<Rc<StateBlock>> {
        let (device, mut block) = (self.required()?, None);
        // SAFETY: it takes no pointer.
        checked(unsafe { device.begin_state_block() }, "BeginStateBlock")?;
        // What the device refuses here, it will refuse the pass too.
        let mut recorder = Sink { receiver: Some(device), refusal: &Cell::new(Status::OK) };
        let recorded = keys.try_for_each(|key| record(&mut recorder, key));
        // SAFETY: there is room for the block.
        let status = unsafe { device.end_state_block(&mut block) };
        let block = taken(status, block);
        recorded.and(checked(status, "EndStateBlock"))?;
        let block = block.map(Rc::new).ok_or_else(|| Error::Failed("EndStateBlock gave no block".into()))?;
        self.capture(&block).map(|()| block)
    }

    #[inline]
    fn capture(&self, block: &Rc<StateBlock>) -> Result<()> {
        // SAFETY: it takes no pointer.
        checked(unsafe { block.capture() }, "Capture")
    }

    #[inline]
    fn restore(&self, block: &Rc<StateBlock>) -> Result<()> {
        // SAFETY: it takes no pointer.
        checked(unsafe { block.apply() }, "Apply")
    }
}

/// What a call has given out. After a failure that may be anything, and is not released.
fn taken<T>(status: Status, object: Option<T>) -> Option<T> {
    let object = std::mem::ManuallyDrop::new(object);
    (!status.is_failure()).then(|| std::mem::ManuallyDrop::into_inner(object)).flatten()
}

/// Sets a state to any value that the device takes, so that the block which it records has that state.
fn record(sink: &mut impl StateSink<Host>, key: StateKey) -> Result<()> {
    match key {
        StateKey::Render(state) => sink.set_render_state(state, state.default_value()),
        StateKey::Sampler(slot, state) => {
            sink.set_sampler_state(sampler_number(slot), state, state.default_value())
        }
        StateKey::Stage(stage, state) => {
            sink.set_texture_stage_state(stage as u32, state, state.default_value(stage as u32))
        }
        StateKey::Texture(slot) => sink.set_texture(sampler_number(slot), None),
        StateKey::Shader(stage) => sink.set_shader(stage, None),
        StateKey::Constants { stage, set, start, count } => match set {
            RegisterSet::Float => sink.set_constants_f(stage, start, &vec![[0.0; 4]; count as usize]),
            RegisterSet::Int => sink.set_constants_i(stage, start, &vec![[0; 4]; count as usize]),
            RegisterSet::Bool => sink.set_constants_b(stage, start, &vec![false; count as usize]),
        },
        StateKey::Transform(transform) => sink.set_transform(transform, &Matrix::default()),
        StateKey::Material => sink.set_material(&Material::default()),
        StateKey::Light(index) => sink.set_light(index, &Light::default()),
        StateKey::LightEnable(index) => sink.light_enable(index, false),
        StateKey::NPatchSegments => sink.set_n_patch_mode(0.0),
        StateKey::Declaration => sink.set_fvf(Fvf::XYZ.bits()),
        other => Err(Error::Failed(format!("no pass sets {other:?}").into())),
    }
}

//! Our own [`Device`] behind the seam.

use std::ops::DerefMut;
use std::rc::Rc;
use std::sync::Arc;

use fx_parser::ir::{Registers, Shader, Stage};
use fx_parser::states::{Fvf, RenderState, SamplerState, StageState};

use super::seam::{EffectDevice, Held, Holder, StateKey, StateSink};
use super::state_manager::{Managed, StateManager};
use crate::backend::sampler_slot;
use crate::device::Inner;
use crate::resource::{Registration, Resource};
use crate::{
    Capabilities, Device, Error, Light, Material, Matrix, PixelShader, Pool, ResourceKind, Result,
    StateBlock, Texture, Transform, VertexShader,
};

/// A shader of either stage.
#[derive(Clone, PartialEq)]
pub enum DeviceShader {
    Vertex(VertexShader),
    Pixel(PixelShader),
}

impl DeviceShader {
    pub fn is_shown_as(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Vertex(shader), Self::Vertex(other)) => shader.is_shown_as(other),
            (Self::Pixel(shader), Self::Pixel(other)) => shader.is_shown_as(other),
            _ => false,
        }
    }

    pub fn vertex(&self) -> Option<&VertexShader> {
        if let Self::Vertex(shader) = self { Some(shader) } else { None }
    }

    pub fn pixel(&self) -> Option<&PixelShader> {
        if let Self::Pixel(shader) = self { Some(shader) } else { None }
    }
}

impl EffectDevice for Device {
    type Texture = Texture;
    type Shader = DeviceShader;
    type StateBlock = StateBlock;
    type Manager = Rc<dyn StateManager>;
    type Holder = Record;

    #[inline]
    fn enter(&self, method: &'static str) -> impl Sized + use<> {
        Device::enter(self, method)
    }

    fn register_effect(&self) -> Record {
        Record(self.access().objects.register(ResourceKind::Effect, None))
    }

    fn check_operational(&self) -> Result<()> {
        self.access().check_operational()
    }

    fn limits(&self) -> Capabilities {
        self.capabilities()
    }

    fn check_texture(&self, texture: &Texture) -> Result<()> {
        self.check_can_sample(texture)
    }

    #[inline]
    fn is_in_default_pool(texture: &Texture) -> bool {
        texture.desc().pool == Pool::Default
    }

    fn make_shader(&self, running: &Arc<Shader>, written: &Arc<Shader>) -> Result<DeviceShader> {
        let shader = match running.profile.stage() {
            Stage::Vertex => DeviceShader::Vertex(self.create_vertex_shader(running.clone())?),
            Stage::Pixel => DeviceShader::Pixel(self.create_pixel_shader(running.clone())?),
        };
        if !Arc::ptr_eq(running, written) && written.program.fits(written.profile.stage()) {
            match &shader {
                DeviceShader::Vertex(shader) => shader.stand_in_for(written),
                DeviceShader::Pixel(shader) => shader.stand_in_for(written),
            }
        }
        Ok(shader)
    }

    fn shader_code(shader: &DeviceShader) -> &Arc<Shader> {
        match shader {
            DeviceShader::Vertex(shader) => shader.ir(),
            DeviceShader::Pixel(shader) => shader.ir(),
        }
    }

    fn shader_as_written(&self, shader: &DeviceShader) -> DeviceShader {
        match shader {
            DeviceShader::Vertex(shader) => DeviceShader::Vertex(shader.as_written(self)),
            DeviceShader::Pixel(shader) => DeviceShader::Pixel(shader.as_written(self)),
        }
    }

    fn link_pair(&self, vertex: Option<&DeviceShader>, pixel: Option<&DeviceShader>) -> Result<()> {
        let bind = |vertex: Option<&VertexShader>, pixel: Option<&PixelShader>| {
            let live = &mut self.access().live;
            live.set_vertex_shader(vertex);
            live.set_pixel_shader(pixel);
        };
        let before = {
            let state = &self.access().live.state;
            (state.vertex_shader.clone(), state.pixel_shader.clone())
        };
        bind(vertex.and_then(DeviceShader::vertex), pixel.and_then(DeviceShader::pixel));
        let result = self.link();
        bind(before.0.as_ref(), before.1.as_ref());
        result
    }

    #[inline]
    fn sink(&self) -> impl DerefMut<Target: StateSink<Self> + Sized> {
        self.access()
    }

    fn managed_sink<'a>(&'a self, manager: &'a Self::Manager) -> impl StateSink<Self> {
        Managed { manager: &**manager, device: self }
    }

    fn save_states(&self, keys: impl Iterator<Item = StateKey>, technique: &str) -> Result<StateBlock> {
        let label = format!("saved for technique `{technique}` until Effect::on_lost_device");
        Ok(self.create_state_block_for(keys)?.labelled(label))
    }

    #[inline]
    fn capture(&self, block: &StateBlock) -> Result<()> {
        block.capture_from(&self.access())
    }

    #[inline]
    fn restore(&self, block: &StateBlock) -> Result<()> {
        block.apply_to(&mut self.access())
    }
}

/// An effect in the device's books.
pub struct Record(pub(super) Registration);

/// That of an object which blocks a reset.
#[inline]
fn blocker(object: Held<'_, Device>) -> Option<&Registration> {
    match object {
        Held::Texture(texture) => Device::is_in_default_pool(texture).then(|| texture.registration()),
        Held::StateBlock(block) => Some(block.registration()),
    }
}

impl Holder<Device> for Record {
    #[inline]
    fn hold(&self, device: &Device, object: Held<'_, Device>) {
        if let Some(object) = blocker(object) {
            device.access().objects.hold(&self.0, object);
        }
    }

    #[inline]
    fn let_go(&self, device: &Device, object: Held<'_, Device>) {
        if let Some(object) = blocker(object) {
            device.access().objects.let_go(&self.0, object);
        }
    }

    fn let_all_go(&self, device: &Device) {
        device.access().objects.let_all_go(&self.0);
    }
}

#[inline]
fn slot(sampler: u32) -> Result<usize> {
    sampler_slot(sampler).ok_or_else(|| Error::invalid_call("there is no such sampler"))
}

/// Methods that pass their arguments on to a setter that cannot fail.
macro_rules! forward {
    ($($method:ident($($argument:ident: $ty:ty),*) => $setter:ident($($value:expr),*);)*) => {$(
        #[inline]
        fn $method(&mut self, $($argument: $ty),*) -> Result<()> {
            self.writable().$setter($($value),*);
            Ok(())
        }
    )*};
}

impl StateSink<Device> for Inner {
    forward! {
        set_render_state(state: RenderState, value: u32) => set_render_state(state, value);
        set_sampler_state(sampler: u32, state: SamplerState, value: u32)
            => set_sampler_state(slot(sampler)?, state, value);
        set_texture_stage_state(stage: u32, state: StageState, value: u32)
            => set_stage_state(stage as usize, state, value);
        set_texture(sampler: u32, texture: Option<&Texture>) => set_texture(slot(sampler)?, texture);
        set_constants_f(stage: Stage, start: u32, values: &[[f32; 4]]) => set_floats(stage, start, values);
        set_constants_i(stage: Stage, start: u32, values: &[[i32; 4]]) => set_ints(stage, start, values);
        set_constants_b(stage: Stage, start: u32, values: &[bool]) => set_bools(stage, start, values);
        set_transform(transform: Transform, matrix: &Matrix) => set_transform(transform, matrix);
        set_material(material: &Material) => set_material(material);
        set_light(index: u32, light: &Light) => set_light(index, Some(light));
        light_enable(index: u32, enabled: bool) => light_enable(index, enabled);
        set_n_patch_mode(segments: f32) => set_n_patch_segments(segments);
    }

    #[inline]
    fn set_shader(&mut self, stage: Stage, shader: Option<&DeviceShader>) -> Result<()> {
        match stage {
            Stage::Vertex => self.writable().set_vertex_shader(shader.and_then(DeviceShader::vertex)),
            Stage::Pixel => self.writable().set_pixel_shader(shader.and_then(DeviceShader::pixel)),
        }
        Ok(())
    }

    fn set_fvf(&mut self, fvf: u32) -> Result<()> {
        Inner::set_fvf(self, Fvf::from_bits_retain(fvf))
    }

    #[inline(always)]
    fn fill_constants_f(
        &mut self,
        stage: Stage,
        registers: Registers,
        fill: impl FnOnce(&mut [[f32; 4]]),
    ) -> Result<()> {
        fill(self.writable().floats_mut(stage, registers));
        Ok(())
    }
}

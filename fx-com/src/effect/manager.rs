//! `ID3DXEffectStateManager`. A manager may call its effect back, so it gets a pass's states only once the effect
//! has finished with them.

use std::cell::{Cell, RefCell, RefMut};
use std::ops::Range;

use fx_parser::ir::Stage;
use fx_parser::states::{RenderState, SamplerState, StageState};
use fx_runtime::seam::StateSink;
use fx_runtime::{Light, Material, Matrix, Result, Transform};

use super::host::{Host, Shader};
use super::sink::Sink;
use crate::com::{Bool, Lent, Outcome, Status, Unknown, foreign_interface};
use crate::direct3d::{self, BaseTexture};

foreign_interface! {
    /// `ID3DXEffectStateManager`
    StateManager {
        3 set_transform(state: u32, matrix: *const Matrix) -> Status;
        4 set_material(material: *const direct3d::Material) -> Status;
        5 set_light(index: u32, light: *const direct3d::Light) -> Status;
        6 light_enable(index: u32, enabled: Bool) -> Status;
        7 set_render_state(state: u32, value: u32) -> Status;
        8 set_texture(sampler: u32, texture: Option<Lent<BaseTexture>>) -> Status;
        9 set_texture_stage_state(stage: u32, state: u32, value: u32) -> Status;
        10 set_sampler_state(sampler: u32, state: u32, value: u32) -> Status;
        11 set_n_patch_mode(segments: f32) -> Status;
        12 set_fvf(fvf: u32) -> Status;
        13 set_vertex_shader(shader: Option<Lent<Unknown>>) -> Status;
        14 set_vertex_shader_constant_f(start: u32, values: *const [f32; 4], count: u32) -> Status;
        15 set_vertex_shader_constant_i(start: u32, values: *const [i32; 4], count: u32) -> Status;
        16 set_vertex_shader_constant_b(start: u32, values: *const Bool, count: u32) -> Status;
        17 set_pixel_shader(shader: Option<Lent<Unknown>>) -> Status;
        18 set_pixel_shader_constant_f(start: u32, values: *const [f32; 4], count: u32) -> Status;
        19 set_pixel_shader_constant_i(start: u32, values: *const [i32; 4], count: u32) -> Status;
        20 set_pixel_shader_constant_b(start: u32, values: *const Bool, count: u32) -> Status;
    }
}

pub struct Manager {
    pub object: StateManager,
    queue: RefCell<Queue>,
}

impl Manager {
    pub fn new(object: StateManager) -> Self {
        Self { object, queue: RefCell::default() }
    }

    pub fn queue(&self) -> RefMut<'_, Queue> {
        self.queue.borrow_mut()
    }
}

enum Call {
    Render(RenderState, u32),
    Sampler(u32, SamplerState, u32),
    Stage(u32, StageState, u32),
    Texture(u32, Option<BaseTexture>),
    Shader(Stage, Option<Shader>),
    Floats(Stage, u32, Range<usize>),
    Ints(Stage, u32, Range<usize>),
    Bools(Stage, u32, Range<usize>),
    Transform(Transform, Matrix),
    Material(Material),
    Light(u32, Light),
    LightEnable(u32, bool),
    NPatchMode(f32),
    Fvf(u32),
}

/// Calls that wait, with the constants that they set.
#[derive(Default)]
pub struct Queue {
    calls: Vec<Call>,
    floats: Vec<[f32; 4]>,
    ints: Vec<[i32; 4]>,
    bools: Vec<bool>,
}

impl Queue {
    pub fn is_empty(&self) -> bool {
        self.calls.is_empty()
    }

    /// Makes all the calls, and keeps their room for the next ones.
    pub fn deliver(&mut self, manager: &StateManager) -> Outcome {
        let refusal = Cell::new(Status::OK);
        let mut sink = Sink { receiver: Some(manager), refusal: &refusal };
        self.calls.drain(..).try_for_each(|call| match call {
            Call::Render(state, value) => sink.set_render_state(state, value),
            Call::Sampler(sampler, state, value) => sink.set_sampler_state(sampler, state, value),
            Call::Stage(stage, state, value) => sink.set_texture_stage_state(stage, state, value),
            Call::Texture(sampler, texture) => sink.set_texture(sampler, texture.as_ref()),
            Call::Shader(stage, shader) => sink.set_shader(stage, shader.as_ref()),
            Call::Floats(stage, start, values) => sink.set_constants_f(stage, start, &self.floats[values]),
            Call::Ints(stage, start, values) => sink.set_constants_i(stage, start, &self.ints[values]),
            Call::Bools(stage, start, values) => sink.set_constants_b(stage, start, &self.bools[values]),
            Call::Transform(transform, matrix) => sink.set_transform(transform, &matrix),
            Call::Material(material) => sink.set_material(&material),
            Call::Light(index, light) => sink.set_light(index, &light),
            Call::LightEnable(index, enabled) => sink.light_enable(index, enabled),
            Call::NPatchMode(segments) => sink.set_n_patch_mode(segments),
            Call::Fvf(fvf) => sink.set_fvf(fvf),
        })?;
        self.floats.clear();
        self.ints.clear();
        self.bools.clear();
        refusal.get().checked("the state manager refused a state")
    }
}

fn appended<T: Copy>(list: &mut Vec<T>, values: &[T]) -> Range<usize> {
    list.extend_from_slice(values);
    list.len() - values.len()..list.len()
}

macro_rules! enqueue {
    ($queue:ident; $($method:ident($($argument:ident: $ty:ty),*) => $call:expr;)*) => {$(
        fn $method(&mut self, $($argument: $ty),*) -> Result<()> {
            let $queue = &mut **self;
            let call = $call;
            $queue.calls.push(call);
            Ok(())
        }
    )*};
}

impl StateSink<Host> for RefMut<'_, Queue> {
    enqueue! {
        queue;
        set_render_state(state: RenderState, value: u32) => Call::Render(state, value);
        set_sampler_state(sampler: u32, state: SamplerState, value: u32) => Call::Sampler(sampler, state, value);
        set_texture_stage_state(stage: u32, state: StageState, value: u32) => Call::Stage(stage, state, value);
        set_texture(sampler: u32, texture: Option<&BaseTexture>) => Call::Texture(sampler, texture.cloned());
        set_shader(stage: Stage, shader: Option<&Shader>) => Call::Shader(stage, shader.cloned());
        set_constants_f(stage: Stage, start: u32, values: &[[f32; 4]])
            => Call::Floats(stage, start, appended(&mut queue.floats, values));
        set_constants_i(stage: Stage, start: u32, values: &[[i32; 4]])
            => Call::Ints(stage, start, appended(&mut queue.ints, values));
        set_constants_b(stage: Stage, start: u32, values: &[bool])
            => Call::Bools(stage, start, appended(&mut queue.bools, values));
        set_transform(transform: Transform, matrix: &Matrix) => Call::Transform(transform, *matrix);
        set_material(material: &Material) => Call::Material(*material);
        set_light(index: u32, light: &Light) => Call::Light(index, *light);
        light_enable(index: u32, enabled: bool) => Call::LightEnable(index, enabled);
        set_n_patch_mode(segments: f32) => Call::NPatchMode(segments);
        set_fvf(fvf: u32) => Call::Fvf(fvf);
    }
}

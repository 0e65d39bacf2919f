//! Effects on the null backend.

mod assembly;
mod blocks;
mod constants;
mod conversions;
mod defaults;
mod lifetime;
mod limits;
mod lookup;
mod manager;
mod manual;
mod names;
mod passes;
mod pools;
mod samplers;
mod selectors;
mod techniques;
mod texture_shaders;
mod values;

use std::fmt::Debug;

use fx_runtime::{
    BeginFlags, CompileOptions, Device, Effect, EffectOptions, Format, HResult, Matrix, Pool, Result, Stage,
    Texture, TextureDesc,
};

const COUNTING: Matrix = [[1., 2., 3., 4.], [5., 6., 7., 8.], [9., 10., 11., 12.], [13., 14., 15., 16.]];
/// What registers hold until an effect writes them.
const UNTOUCHED: [f32; 4] = [-9.0; 4];

fn load(source: &str) -> (Device, Effect) {
    let device = Device::null(8, 8).unwrap();
    let effect = create(&device, source, &EffectOptions::new());
    scribble(&device);
    (device, effect)
}

fn create(device: &Device, source: &str, options: &EffectOptions) -> Effect {
    let effect = options.create_from_memory(device, source, &CompileOptions::default());
    effect.unwrap_or_else(|error| panic!("{error}"))
}

/// An effect with its first pass open.
fn open(source: &str) -> (Device, Effect) {
    let (device, mut effect) = load(source);
    start(&mut effect);
    (device, effect)
}

fn start(effect: &mut Effect) {
    effect.begin(BeginFlags::empty()).unwrap();
    effect.begin_pass(0).unwrap();
}

fn scribble(device: &Device) {
    for stage in [Stage::Vertex, Stage::Pixel] {
        device.set_shader_constant_f(stage, 0, &[UNTOUCHED; 64]).unwrap();
    }
}

fn registers<const N: usize>(device: &Device, stage: Stage, start: u32) -> [[f32; 4]; N] {
    let mut values = [[0.0; 4]; N];
    device.shader_constant_f(stage, start, &mut values).unwrap();
    values
}

fn texture(device: &Device, pool: Pool) -> Texture {
    device.create_texture(TextureDesc::flat(2, 2, Format::A8R8G8B8).with_pool(pool)).unwrap()
}

#[track_caller]
fn assert_invalid(result: Result<impl Debug>) {
    assert_eq!(result.unwrap_err().hresult(), HResult::InvalidCall);
}

#[track_caller]
fn assert_fails(result: Result<impl Debug>, cause: &str) {
    let error = result.unwrap_err();
    assert!(error.hresult() == HResult::Fail && error.to_string().contains(cause), "{error}");
}

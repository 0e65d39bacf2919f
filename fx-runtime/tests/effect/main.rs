//! Effects on the null backend.

mod constants;
mod conversions;
mod defaults;
mod lifetime;
mod lookup;
mod manual;
mod names;
mod passes;
mod samplers;
mod selectors;
mod texture_shaders;
mod values;

use std::fmt::Debug;

use fx_runtime::{
    BeginFlags, CompileOptions, Device, Effect, Format, HResult, Matrix, Pool, Result, Stage, Texture,
    TextureDesc,
};

const COUNTING: Matrix = [[1., 2., 3., 4.], [5., 6., 7., 8.], [9., 10., 11., 12.], [13., 14., 15., 16.]];
/// What registers hold until an effect writes them.
const UNTOUCHED: [f32; 4] = [-9.0; 4];

fn load(source: &str) -> (Device, Effect) {
    let device = Device::null(8, 8).unwrap();
    let effect = Effect::from_memory(&device, source, &CompileOptions::default());
    scribble(&device);
    (device, effect.unwrap_or_else(|error| panic!("{error}")))
}

/// An effect with its first pass open.
fn open(source: &str) -> (Device, Effect) {
    let (device, mut effect) = load(source);
    effect.begin(BeginFlags::empty()).unwrap();
    effect.begin_pass(0).unwrap();
    (device, effect)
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

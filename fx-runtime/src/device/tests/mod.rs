//! Tests of the device, on the null backend.

mod draws;
mod life_cycle;
mod resources;
mod states;

use std::sync::Arc;

use fx_parser::ir::{Function, Module, Profile, Program, Shader};

use crate::backend::{Dirty, DrawCall, NullBackend};
use crate::*;

fn device() -> Device {
    Device::null(64, 32).unwrap()
}

fn null<R>(device: &Device, action: impl FnOnce(&mut NullBackend) -> R) -> R {
    device.with_backend(action).unwrap()
}

/// The backend's textures, buffers and shaders. A new device has two textures.
fn counts(device: &Device) -> [usize; 3] {
    let counts = null(device, |backend| backend.live_objects());
    [counts.textures, counts.buffers, counts.shaders]
}

fn failure<T>(result: Result<T>) -> Option<HResult> {
    result.err().map(|error| error.hresult())
}

const INVALID_CALL: Option<HResult> = Some(HResult::InvalidCall);
const DEVICE_LOST: Option<HResult> = Some(HResult::DeviceLost);
const NOT_RESET: Option<HResult> = Some(HResult::DeviceNotReset);

fn reset(device: &Device) -> Result<()> {
    device.reset(&mut device.present_parameters())
}

const SMALL: Format = Format::L8;

/// A texture of 16 bytes.
fn texture(device: &Device, pool: Pool) -> Texture {
    device.create_texture(TextureDesc::flat(4, 4, SMALL).with_pool(pool)).unwrap()
}

fn empty_shader(profile: Profile) -> Arc<Shader> {
    let mut module = Module::default();
    let main =
        Function { name: "main".into(), arguments: Vec::new(), result: None, body: Default::default() };
    let entry = module.functions.push(main);
    let program = Program::new(module, entry);
    Arc::new(Shader::new(profile, program))
}

/// Binds a managed buffer of `count` positions, which take 12 bytes each.
fn bind_vertices(device: &Device, count: usize) -> VertexBuffer {
    let buffer = device.create_vertex_buffer_from(&vec![[0.0_f32; 3]; count]).unwrap();
    device.set_stream_source(0, Some(&buffer), 0, 12).unwrap();
    device.set_fvf(Fvf::XYZ).unwrap();
    buffer
}

fn last_draw(device: &Device) -> (DrawCall, Dirty) {
    null(device, |backend| backend.traffic.last_draw.clone()).unwrap()
}

/// Draws one point, and tells what the backend was told had changed.
fn draw(device: &Device) -> Dirty {
    device.draw_primitive(PrimitiveType::PointList, 0, 1).unwrap();
    last_draw(device).1
}

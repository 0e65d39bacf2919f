//! Device loss, reset and state blocks. Every test runs on the null backend and on OpenGL.

mod block_contents;
mod driver;
mod effects;
mod loss;
mod parameters;
mod queries;
mod reset;
mod state_blocks;

use fx_gl::GlBackend;
use fx_runtime::backend::NullBackend;
use fx_runtime::*;

const INVALID_CALL: Option<HResult> = Some(HResult::InvalidCall);
const DEVICE_LOST: Option<HResult> = Some(HResult::DeviceLost);
const NOT_RESET: Option<HResult> = Some(HResult::DeviceNotReset);
const NOT_FOUND: Option<HResult> = Some(HResult::NotFound);

fn on_both_backends(test: impl Fn(Device)) {
    on_both_backends_with(&[Adapter::default()], &[PresentParameters::new(64, 32)], test);
}

fn on_both_backends_with(adapters: &[Adapter], parameters: &[PresentParameters], test: impl Fn(Device)) {
    println!("on the null backend");
    test(Device::on_adapters(NullBackend::new(), adapters, &mut parameters.to_vec()).unwrap());
    println!("on OpenGL");
    test(Device::on_adapters(GlBackend::headless().unwrap(), adapters, &mut parameters.to_vec()).unwrap());
}

/// The null backend keeps no pixels.
fn draws_pixels(device: &Device) -> bool {
    device.with_backend(|_: &mut GlBackend| ()).is_some()
}

fn failure<T>(result: Result<T>) -> Option<HResult> {
    result.err().map(|error| error.hresult())
}

fn reset(device: &Device) -> Result<()> {
    device.reset(&mut device.present_parameters())
}

fn windowed(change: impl FnOnce(&mut PresentParameters)) -> PresentParameters {
    let mut parameters = PresentParameters::new(8, 4);
    change(&mut parameters);
    parameters
}

fn full_screen(width: u32, height: u32) -> PresentParameters {
    windowed(|it| (it.width, it.height, it.windowed) = (width, height, false))
}

/// A texture of 16 bytes.
fn texture(device: &Device, pool: Pool) -> Texture {
    device.create_texture(TextureDesc::flat(4, 4, Format::L8).with_pool(pool)).unwrap()
}

/// Binds a managed buffer of `count` positions.
fn bind_vertices(device: &Device, count: usize) -> VertexBuffer {
    let buffer = device.create_vertex_buffer_from(&vec![[0.0_f32; 3]; count]).unwrap();
    device.set_stream_source(0, Some(&buffer), 0, 12).unwrap();
    device.set_fvf(Fvf::XYZ).unwrap();
    buffer
}

/// An effect that fills the target from texture `a`.
#[track_caller]
fn effect(device: &Device) -> Effect {
    let source = "
        texture a, b, c;
        float4 scale = 1;
        sampler picture = sampler_state { Texture = <a>; AddressU = Clamp; };
        float4 place(float4 p : POSITION) : POSITION { return p * scale; }
        float4 shade() : COLOR { return tex2D(picture, float2(0.5, 0.5)); }
        technique { pass {
            AlphaRef = 3; CullMode = None;
            VertexShader = compile vs_2_0 place(); PixelShader = compile ps_2_0 shade();
        } }";
    Effect::from_memory(device, source, &CompileOptions::default()).unwrap()
}

fn draw(effect: &mut Effect, flags: BeginFlags) {
    let triangle = [[-3.0_f32, -2.0, 0.5], [3.0, -2.0, 0.5], [0.0, 6.0, 0.5]];
    effect.begin(flags).unwrap();
    effect.begin_pass(0).unwrap();
    effect.device().set_fvf(Fvf::XYZ).unwrap();
    effect.device().draw_primitive_up(PrimitiveType::TriangleList, 1, &triangle, 12).unwrap();
    effect.end_pass().unwrap();
    effect.end().unwrap();
}

//! Pixel tests of Direct3D 9's rules, on a windowless context.

#![cfg(feature = "headless")]

mod arithmetic;
mod bounds;
mod contexts;
mod loops;
mod multisampling;
mod preshaders;
mod raster;
mod resources;

use fx_parser::CompileOptions;
use fx_parser::ir::Usage;
use fx_runtime::{
    BeginFlags, Clear, Device, Effect, EffectOptions, ElementType, Format, PresentParameters, PrimitiveType,
    VertexElement,
};

type Color = [f32; 4];
const WHITE: Color = [1.0; 4];
const SIDE: u32 = 4;

const VERTEX_SHADER: &str = "
    void vs(inout float4 position : POSITION, out float2 uv : TEXCOORD0) { uv = position.xy * float2(0.5, -0.5) + 0.5; }";

/// A cleared float target of 4 by 4 pixels, whose vertices are three floats.
fn device() -> Device {
    let parameters = PresentParameters::new(SIDE, SIDE).with_format(Format::A32B32G32R32F);
    let device = fx_gl::headless_device(parameters).unwrap();
    declare(&device, &VertexElement::packed([(ElementType::Float3, Usage::Position, 0)]));
    clear(&device);
    device
}

fn declare(device: &Device, elements: &[VertexElement]) {
    device.set_vertex_declaration(Some(&device.create_vertex_declaration(elements).unwrap())).unwrap();
}

fn clear(device: &Device) {
    device.clear(Clear::all(0, 1.0, 0)).unwrap();
}

/// An effect with the shaders `vs` and `ps` of `source`, and the states. Without a `vs` of its
/// own, it gets one whose `uv` runs from 0 at the top left to 1 at the bottom right.
fn effect(device: &Device, options: &EffectOptions, model: u8, source: &str, states: &str) -> Effect {
    let vertex_shader = if source.contains(" vs(") { "" } else { VERTEX_SHADER };
    let text = format!(
        "{vertex_shader} {source} technique {{ pass {{ {states}
            VertexShader = compile vs_{model}_0 vs(); PixelShader = compile ps_{model}_0 ps(); }} }}"
    );
    let effect = options.create_from_memory(device, text, &CompileOptions::default());
    effect.unwrap_or_else(|error| panic!("{error}"))
}

/// Leaves such an effect's pass on the device. Its shaders keep all their work, so that OpenGL is what is tested.
fn apply(device: &Device, model: u8, source: &str, states: &str) {
    leave_pass(&mut effect(device, &EffectOptions::new().no_preshaders(), model, source, states));
}

fn leave_pass(effect: &mut Effect) {
    effect.begin(BeginFlags::from_name("DONOTSAVESTATE").unwrap()).unwrap();
    effect.begin_pass(0).unwrap();
    effect.end_pass().unwrap();
    effect.end().unwrap();
}

fn apply_color(device: &Device, color: Color, states: &str) {
    let [r, g, b, a] = color;
    apply(device, 3, &format!("float4 ps() : COLOR {{ return float4({r}, {g}, {b}, {a}); }}"), states);
}

/// Draws a clockwise rectangle between two corners, given in pixels.
fn rectangle(device: &Device, [left, top]: [f32; 2], [right, bottom]: [f32; 2], z: f32) {
    let corners = [[left, top], [right, top], [left, bottom], [right, bottom]];
    let vertices = corners.map(|[x, y]| [x / 2.0 - 1.0, 1.0 - y / 2.0, z]);
    device.draw_primitive_up(PrimitiveType::TriangleStrip, 2, &vertices, 12).unwrap();
}

fn fill(device: &Device, z: f32) {
    rectangle(device, [0.0; 2], [4.0; 2], z);
}

/// Covers the target with a counter-clockwise rectangle.
fn fill_backwards(device: &Device) {
    rectangle(device, [4.0, 0.0], [0.0, 4.0], 0.5);
}

fn pixels(device: &Device) -> Vec<Color> {
    device.back_buffer().unwrap().read_rgba().unwrap()
}

/// The rows of the target from the top, with `#` where there is red.
fn coverage(device: &Device) -> String {
    let row = |row: &[Color]| row.iter().map(|pixel| if pixel[0] > 0.0 { '#' } else { '.' }).collect();
    pixels(device).chunks(SIDE as usize).map(row).collect::<Vec<String>>().join(" ")
}

#[track_caller]
fn assert_pixel(device: &Device, [x, y]: [u32; 2], expected: Color) {
    let found = pixels(device)[(y * SIDE + x) as usize];
    let near = found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 1e-3);
    assert!(near, "pixel {x}, {y} is {found:?}, not {expected:?}");
}

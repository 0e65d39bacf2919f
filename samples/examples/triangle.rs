//! Draws a triangle with an effect, with no window, and writes `out.png`.

use fx_runtime::{
    BeginFlags, Clear, CompileOptions, Effect, ElementType, PresentParameters, PrimitiveType, Usage,
    VertexElement,
};

const SOURCE: &str = "
    float Brightness = 0.5;

    void Place(inout float4 position : POSITION, inout float4 colour : COLOR) {}
    float4 Paint(float4 colour : COLOR) : COLOR { return float4(colour.rgb * Brightness, 1); }

    technique Plain
    {
        pass Only
        {
            VertexShader = compile vs_2_0 Place();
            PixelShader = compile ps_2_0 Paint();
        }
    }";

/// A position and a colour each, clockwise.
const VERTICES: [[f32; 5]; 3] =
    [[0.0, 0.8, 1.0, 0.0, 0.0], [0.8, -0.7, 0.0, 1.0, 0.0], [-0.8, -0.7, 0.0, 0.0, 1.0]];

fn main() -> fx_runtime::Result<()> {
    let device = fx_gl::headless_device(PresentParameters::new(256, 256))?;
    let layout = VertexElement::packed([
        (ElementType::Float2, Usage::Position, 0),
        (ElementType::Float3, Usage::Color, 0),
    ]);
    device.set_vertex_declaration(Some(&device.create_vertex_declaration(&layout)?))?;

    let mut effect = Effect::from_memory(&device, SOURCE, &CompileOptions::new())?;
    effect.set_float("Brightness", 1.25)?;

    device.clear(Clear::all(0xFF20_2020, 1.0, 0))?;
    for pass in 0..effect.begin(BeginFlags::empty())? {
        effect.begin_pass(pass)?;
        device.draw_primitive_up(
            PrimitiveType::TriangleList,
            1,
            &VERTICES,
            size_of_val(&VERTICES[0]) as u32,
        )?;
        effect.end_pass()?;
    }
    effect.end()?;

    device.back_buffer()?.save_png("out.png")
}

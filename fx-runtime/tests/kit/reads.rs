//! Draws are compared by what their shaders read.

use std::sync::Arc;

use fx_runtime::testing::TestDevice;
use fx_runtime::*;

#[test]
fn a_shader_with_no_tables_is_compared_by_the_registers_and_samplers_that_it_reads() {
    let source = "
        float4 tint : register(c3);
        sampler picture : register(s2);
        float4 shade() : COLOR { return tint * tex2D(picture, float2(0, 0)); }
        technique { pass { PixelShader = compile ps_2_0 shade(); } }";
    let device = TestDevice::new(4, 4).unwrap();
    let mut effect = Effect::from_memory(&device, source, &CompileOptions::default()).unwrap();
    effect.begin(BeginFlags::DONOTSAVESTATE).and_then(|_| effect.begin_pass(0)).unwrap();
    // Such is a shader in assembly.
    let mut bare = (**device.pixel_shader().unwrap().ir()).clone();
    bare.samplers.clear();
    bare.program.constants.clear();
    device.set_pixel_shader(Some(&device.create_pixel_shader(Arc::new(bare)).unwrap())).unwrap();
    device.set_fvf(Fvf::XYZ).unwrap();

    let draw = || {
        device.draw_primitive_up(PrimitiveType::TriangleList, 1, &[[0.0_f32; 3]; 3], 12).unwrap();
        device.take_draws().remove(0)
    };
    let texture =
        device.create_texture(TextureDesc::flat(1, 1, Format::L8).with_pool(Pool::Managed)).unwrap();
    for (register, sampler, is_read) in [(4, 1, false), (3, 2, true)] {
        let before = draw();
        device.set_shader_constant_f(Stage::Pixel, register, &[[1.0; 4]]).unwrap();
        let between = draw();
        device.set_texture(sampler, Some(&texture)).unwrap();
        assert_eq!([before != between, between != draw()], [is_read; 2]);
    }
}

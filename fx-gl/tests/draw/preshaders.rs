//! Work on parameters alone gives the same wherever it is done.

use fx_runtime::Stage;

use super::*;

const SHADED: &str = "float4 Tint = { 4, 9, 16, 25 };
    float4 ps(float2 uv : TEXCOORD0) : COLOR { return sqrt(Tint) * (uv.x + 1); }";

#[test]
fn noise_in_glsl_is_the_evaluators() {
    let source =
        "float4 p; float4 ps() : COLOR { return float4(noise(p.x), noise(p.xy), noise(p.xyz), noise(p)); }";
    let device = device();
    let mut effects = [EffectOptions::new(), EffectOptions::new().no_preshaders()]
        .map(|it| effect(&device, &it, 3, source, ""));
    let mut greatest = [0.0_f32; 4];
    for step in -12..12_i16 {
        let at = [0.37, -1.21, 27.43, 0.09].map(|stride| 0.3 + stride * f32::from(step));
        let [on_cpu, in_glsl] = effects.each_mut().map(|effect| {
            effect.set_vector("p", at).unwrap();
            leave_pass(effect);
            fill(&device, 0.5);
            pixels(&device)[0]
        });
        assert!(
            on_cpu.iter().zip(in_glsl).all(|(a, b)| (a - b).abs() < 1e-4),
            "{at:?}: {on_cpu:?}, {in_glsl:?}"
        );
        greatest = std::array::from_fn(|axis| greatest[axis].max(on_cpu[axis].abs()));
    }
    assert!(greatest.iter().all(|&it| it > 0.1), "{greatest:?}");
}

#[test]
fn without_preshaders_only_the_parameters_take_registers() {
    for (options, spare) in
        [(EffectOptions::new(), [2.0, 3.0, 4.0, 5.0]), (EffectOptions::new().no_preshaders(), [0.0; 4])]
    {
        let (device, mut registers) = (device(), [[0.0; 4]; 2]);
        leave_pass(&mut effect(&device, &options, 3, SHADED, ""));
        fill(&device, 0.5);
        assert_pixel(&device, [0, 0], [2.0, 3.0, 4.0, 5.0]);
        device.shader_constant_f(Stage::Pixel, 0, &mut registers).unwrap();
        assert_eq!(registers, [[4.0, 9.0, 16.0, 25.0], spare]);
    }
}

#[test]
fn a_shader_that_fits_only_with_a_preshader_always_has_one() {
    let source = "float4 w[300]; float4 ps() : COLOR { float4 sum = 1; for (int i = 0; i < 300; i++) sum += w[i]; return sum; }";
    let device = device();
    apply(&device, 3, source, "");
    fill(&device, 0.5);
    assert_pixel(&device, [0, 0], WHITE);
}

#[test]
fn a_shader_that_the_program_sets_itself_needs_no_preshader() {
    let device = device();
    let mut effect = effect(&device, &EffectOptions::new(), 3, SHADED, "");
    let pass = effect.pass_desc(effect.pass(effect.technique(0).unwrap(), 0).unwrap()).unwrap();
    let (vertex, pixel) = (pass.vertex_shader.unwrap(), pass.pixel_shader.unwrap());
    device.set_vertex_shader(Some(&vertex)).unwrap();
    device.set_pixel_shader(Some(&pixel)).unwrap();
    let register = pixel.ir().program.constants[0].registers.start;
    device.set_shader_constant_f(Stage::Pixel, register, &[[1.0, 4.0, 36.0, 49.0]]).unwrap();
    fill(&device, 0.5);
    assert_pixel(&device, [0, 0], [1.0, 2.0, 6.0, 7.0]);

    // The device shows the same shader while the effect's pass is on it.
    leave_pass(&mut effect);
    assert_eq!(device.pixel_shader(), Some(pixel));
    device.set_pixel_shader(device.pixel_shader().as_ref()).unwrap();
    fill(&device, 0.5);
    assert_pixel(&device, [0, 0], [2.0, 3.0, 4.0, 5.0]);
}

#[test]
fn the_program_may_overwrite_a_parameter_that_the_author_placed() {
    let (device, source) = (device(), SHADED.replace("Tint =", "Tint : register(c3) ="));
    leave_pass(&mut effect(&device, &EffectOptions::new(), 3, &source, ""));
    device.set_shader_constant_f(Stage::Pixel, 3, &[[1.0, 4.0, 36.0, 49.0]]).unwrap();
    fill(&device, 0.5);
    assert_pixel(&device, [0, 0], [1.0, 2.0, 6.0, 7.0]);
}

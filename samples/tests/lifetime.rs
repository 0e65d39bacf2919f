//! Unit tests of an effect's lifetime, as a renderer would have them. They need no GPU.

use fx_runtime::testing::{Fault, TestDevice};
use fx_runtime::{BeginFlags, CompileOptions, Device, Effect, Error, Fvf, PrimitiveType, Result, Stage};

const SOURCE: &str = "
    float4 Tint;
    float4 Place(float4 position : POSITION) : POSITION { return position; }
    float4 Paint() : COLOR { return Tint; }
    technique Flat { pass { VertexShader = compile vs_2_0 Place(); PixelShader = compile ps_2_0 Paint(); } }";

fn load(device: &Device) -> Result<Effect> {
    let mut effect = Effect::from_memory(device, SOURCE, &CompileOptions::new())?;
    effect.set_float_array("Tint", &[1.0, 0.5, 0.0, 1.0])?;
    Ok(effect)
}

fn render(effect: &mut Effect, device: &Device) -> Result<()> {
    device.set_fvf(Fvf::XYZ)?;
    effect.begin(BeginFlags::empty())?;
    effect.begin_pass(0)?;
    device.draw_primitive_up(PrimitiveType::PointList, 1, &[0.0_f32; 3], 12)?;
    effect.end_pass()?;
    effect.end()
}

#[test]
fn the_effect_draws_alike_after_a_reset() -> Result<()> {
    let device = TestDevice::new(64, 64)?;
    let mut effect = load(&device)?;
    render(&mut effect, &device)?;
    let before = device.take_draws();
    assert_eq!(before[0].constant(Stage::Pixel, "Tint"), Some(&[[1.0, 0.5, 0.0, 1.0]][..]));

    device.faults().lose_at_call(4); // Between begin_pass and the draw.
    render(&mut effect, &device)?;
    device.allow_reset();
    let mut parameters = device.present_parameters();
    assert!(matches!(device.reset(&mut parameters), Err(Error::ResetBlocked(_))));
    effect.on_lost_device()?;
    device.reset(&mut parameters)?;
    effect.on_reset_device()?;

    render(&mut effect, &device)?;
    assert_eq!(device.take_draws(), before);
    Ok(())
}

#[test]
fn a_failed_frame_leaks_no_shader() -> Result<()> {
    let device = TestDevice::new(64, 64)?;
    let mut effect = load(&device)?;
    render(&mut effect, &device)?;
    assert_eq!(device.live_objects().shaders, 2);

    device.faults().fail_driver_call(1, Fault::Driver);
    assert!(matches!(render(&mut effect, &device), Err(Error::Driver(_))));
    effect.end()?;
    drop(effect);
    assert_eq!(device.live_objects().shaders, 0);
    Ok(())
}

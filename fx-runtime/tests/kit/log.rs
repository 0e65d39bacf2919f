use fx_runtime::testing::{Call, Object, TestDevice};
use fx_runtime::*;

use crate::app::{App, Bug};

#[test]
fn a_draw_holds_what_it_was_made_with() -> Result<()> {
    let device = TestDevice::new(4, 4)?;
    App::new(&device, Bug::None)?.frame(&device)?;
    let [draw] = &device.take_draws()[..] else { panic!("expected one draw") };
    assert_eq!(draw.render_state(RenderState::CullMode), Cull::None as u32);
    assert_eq!(draw.sampler_state(0, SamplerState::MinFilter), Some(Filter::Linear as u32));
    assert_eq!(draw.shader_name(Stage::Pixel), Some("Paint"));
    assert_eq!(draw.constant(Stage::Pixel, "Tint"), Some(&[[1.0; 4]][..]));
    assert!(!draw.texture(0).unwrap().is_blank());
    assert!(draw.to_string().contains("\n  MinFilter[0] = LINEAR"), "{draw}");
    // The log holds nothing that blocks this.
    device.reset(&mut device.present_parameters())
}

#[test]
fn a_draw_keeps_the_states_that_are_changed_after_it() -> Result<()> {
    let device = TestDevice::new(4, 4)?;
    device.set_fvf(Fvf::XYZ)?;
    device.set_transform(Transform::Texture(1), &[[2.0; 4]; 4])?;
    device.set_texture_stage_state(1, StageState::ColorOp, TextureOp::Add)?;
    device.set_shader_constant_i(Stage::Pixel, 3, &[[5; 4]])?;
    device.light_enable(1, true)?;
    device.light_enable(2, false)?;
    device.draw_primitive_up(PrimitiveType::PointList, 1, &[0.0_f32; 3], 12)?;
    device.reset(&mut PresentParameters::new(8, 8))?;

    let draw = device.take_draws().remove(0);
    assert_eq!([1, 8].map(|stage| draw.transform(Transform::Texture(stage))), [Some([[2.0; 4]; 4]), None]);
    assert_eq!(draw.texture_stage_state(1, StageState::ColorOp), Some(TextureOp::Add as u32));
    assert_eq!(draw.shader_constants_i(Stage::Pixel)[3], [5; 4]);
    assert_eq!([1, 2].map(|index| draw.enabled_light(index)), [Some(Light::default()), None]);
    assert_eq!((draw.viewport(), draw.scissor_rect()), (Viewport::new(4, 4), Rect::new(0, 0, 4, 4)));
    Ok(())
}

#[test]
fn a_reset_is_logged_between_destructions_and_creations() -> Result<()> {
    let device = TestDevice::new(4, 4)?;
    device.reset(&mut device.present_parameters())?;
    let calls = device.take_calls();
    use Call::{Clear, Create, Destroy, Reset};
    assert!(
        matches!(
            calls[..],
            [Destroy(_), Destroy(_), Reset, Create(Object::Texture(_)), Create(_), Clear { .. }]
        ),
        "{calls:?}"
    );
    Ok(())
}

#[test]
fn draws_are_equal_when_they_read_the_same_vertices() -> Result<()> {
    let device = TestDevice::new(4, 4)?;
    device.set_fvf(Fvf::XYZ)?;
    let points = [[1.0_f32; 3], [2.0; 3]];
    device.draw_primitive_up(PrimitiveType::PointList, 1, &points, 12)?;
    device.draw_primitive_up(PrimitiveType::PointList, 1, &points[1..], 12)?;
    device.draw_indexed_primitive_up(PrimitiveType::PointList, 1, &[1_u16], &points, 12)?;
    let draws = device.take_draws();
    assert_ne!(draws[0], draws[1]);
    assert_eq!(draws[1], draws[2]);
    Ok(())
}

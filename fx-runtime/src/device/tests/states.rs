use super::*;
use crate::backend::{Changed, FIRST_VERTEX_SLOT, Warnings};
use crate::pipeline::IDENTITY;

#[test]
fn a_new_device_has_direct3d_defaults() {
    let device = device();
    assert_eq!(device.render_state(RenderState::ZEnable), 1);
    assert_eq!(device.sampler_state(260, SamplerState::MagFilter).unwrap(), Filter::Point as u32);
    let stages = |state| [0, 5].map(|stage| device.texture_stage_state(stage, state).unwrap());
    assert_eq!(stages(StageState::ColorOp), [TextureOp::Modulate as u32, TextureOp::Disable as u32]);
    assert_eq!(stages(StageState::TexCoordIndex), [0, 5]);
    assert_eq!(device.transform(Transform::World(255)).unwrap(), IDENTITY);
    assert_eq!(device.scissor_rect(), Rect::new(0, 0, 64, 32));
}

#[test]
fn indices_beyond_their_range_are_errors() {
    let device = device();
    let results = [
        device.set_sampler_state(16, SamplerState::AddressU, Address::Clamp),
        device.set_texture_stage_state(8, StageState::ColorOp, TextureOp::Add),
        device.set_texture(261, None),
        device.set_transform(Transform::Texture(8), &IDENTITY),
        device.set_light(u32::MAX, &Light::default()),
        device.set_clip_plane(6, [0.0; 4]),
        device.set_stream_source(16, None, 0, 0),
        device.set_stream_source_freq(0, StreamFrequency::PerInstance(1)),
        device.set_render_target(4, None),
        device.set_render_target(0, None),
        device.set_shader_constant_f(Stage::Pixel, 223, &[[0.0; 4]; 2]),
        device.set_shader_constant_b(Stage::Vertex, u32::MAX, &[true]),
    ];
    assert_eq!(results.map(failure), [INVALID_CALL; 12]);
}

#[test]
fn only_changes_are_dirty() {
    let device = device();
    bind_vertices(&device, 1);
    assert_eq!(draw(&device), Dirty::everything());
    let frame = || {
        device.set_render_state(RenderState::BlendOpAlpha, BlendOp::Max);
        device.set_sampler_state(258, SamplerState::MinFilter, Filter::Linear).unwrap();
        device.set_shader_constant_f(Stage::Vertex, 9, &[[f32::NAN; 4]; 2]).unwrap();
        device.set_shader_constant_f(Stage::Vertex, 4, &[[-0.0; 4]]).unwrap();
        device.set_material(&Material { power: 2.0, ..Material::default() });
        device.set_fvf(Fvf::XYZ).unwrap();
        draw(&device)
    };
    let dirty = frame();
    assert_eq!(dirty.render.iter().collect::<Vec<_>>(), [RenderState::BlendOpAlpha]);
    assert_eq!((dirty.samplers, dirty.changed), (1 << (FIRST_VERTEX_SLOT + 1), Changed::MATERIAL));
    assert_eq!((dirty.vertex_constants.floats, dirty.pixel_constants.floats), (4..11, 0..0));
    assert_eq!(frame(), Dirty::default());
}

#[test]
fn a_light_exists_once_it_is_set_or_switched() {
    let device = device();
    assert_eq!([failure(device.light(2)), failure(device.is_light_enabled(2))], [INVALID_CALL; 2]);
    device.light_enable(2, false).unwrap();
    assert_eq!((device.light(2).unwrap(), device.is_light_enabled(2).unwrap()), (Light::default(), false));
    assert_eq!(failure(device.light(1)), INVALID_CALL);
}

#[test]
fn multiply_transform_puts_its_matrix_first() {
    let device = device();
    let (mut scale, mut shift) = (IDENTITY, IDENTITY);
    (scale[0][0], shift[3][0]) = (2.0, 3.0);
    device.set_transform(Transform::View, &scale).unwrap();
    device.multiply_transform(Transform::View, &shift).unwrap();
    assert_eq!(device.transform(Transform::View).unwrap()[3], [6.0, 0.0, 0.0, 1.0]);
}

#[test]
fn a_warning_is_kept_once() {
    let mut warnings = Warnings::default();
    for subject in ["Wrap0", "LastPixel", "Wrap0"] {
        warnings.warn(subject, "ignored");
    }
    assert_eq!(warnings.0.len(), 2);
}

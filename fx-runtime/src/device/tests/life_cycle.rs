use super::*;
use crate::backend::ContextStatus;

#[test]
fn a_lost_device_discards_draws_and_gives_dummies() {
    let device = device();
    bind_vertices(&device, 3);
    device.lose();
    device.draw_primitive(PrimitiveType::TriangleList, 0, 1).unwrap();
    device.draw_primitive_up(PrimitiveType::PointList, 1, &[0.0_f32; 3], 12).unwrap();
    device.clear(Clear::color(0)).unwrap();
    let dummy = device.create_vertex_buffer(4, ResourceUsage::DYNAMIC, Pool::Default).unwrap();
    dummy.lock(0, 0, WriteMode::Discard).unwrap().fill(7);
    assert_eq!(*dummy.lock(0, 0, WriteMode::Preserve).unwrap(), [7; 4]);
    assert_eq!((counts(&device), null(&device, |it| it.traffic.draw_count)), ([2, 0, 0], 0));
    assert_eq!(failure(device.back_buffer().unwrap().read()), DEVICE_LOST);
    assert_eq!(failure(device.link()), DEVICE_LOST);
}

#[test]
fn what_only_the_device_holds_does_not_block_a_reset() {
    let device = device();
    device.set_texture(3, Some(&texture(&device, Pool::Default))).unwrap();
    device.set_render_target(1, Some(&device.create_target(64, 32, Format::R32F, 1).unwrap())).unwrap();
    device.set_fvf(Fvf::XYZ).unwrap();
    device.draw_primitive_up(PrimitiveType::PointList, 1, &[0.0_f32; 3], 12).unwrap();
    assert_eq!(counts(&device), [4, 1, 0]);
    reset(&device).unwrap();
    assert_eq!(counts(&device), [2, 0, 0]);
    assert_eq!(failure(device.render_target(1)), Some(HResult::NotFound));
}

/// A device with a managed texture, buffer and shader, and a function that draws with them.
fn scene() -> (Device, impl Fn()) {
    let device = device();
    let (vertices, picture) = (bind_vertices(&device, 1), texture(&device, Pool::Managed));
    let shader = device.create_pixel_shader(empty_shader(Profile::Ps2_0)).unwrap();
    let frame = {
        let device = device.clone();
        move || {
            device.set_stream_source(0, Some(&vertices), 0, 12).unwrap();
            device.set_fvf(Fvf::XYZ).unwrap();
            device.set_texture(0, Some(&picture)).unwrap();
            device.set_pixel_shader(Some(&shader)).unwrap();
            draw(&device);
            assert_eq!(counts(&device), [3, 1, 1]);
        }
    };
    frame();
    (device, frame)
}

#[test]
fn managed_resources_leave_at_a_reset_and_return_by_themselves() {
    let (device, frame) = scene();
    reset(&device).unwrap();
    assert_eq!(counts(&device), [2, 0, 1]);
    frame();
    device.evict_managed_resources();
    assert_eq!(counts(&device), [2, 0, 1]);
    frame();
    assert_eq!(null(&device, |it| it.traffic.uploaded_bytes), 3 * (16 + 12));
}

#[test]
fn a_lost_context_is_a_lost_device_whose_shaders_are_rebuilt() {
    let (device, frame) = scene();
    null(&device, |it| it.set_context_status(ContextStatus::Resetting));
    assert_eq!([failure(device.present()), failure(reset(&device))], [DEVICE_LOST; 2]);
    null(&device, |it| it.set_context_status(ContextStatus::Lost));
    assert_eq!(failure(device.test_cooperative_level()), NOT_RESET);
    reset(&device).unwrap();
    assert_eq!(counts(&device), [2, 0, 0]);
    frame();
}

#[test]
fn a_reset_can_move_to_another_backend() {
    let (device, frame) = scene();
    device.reset_onto(NullBackend::new(), &mut device.present_parameters()).unwrap();
    frame();
    assert_eq!(null(&device, |it| it.traffic.draw_count), 1);
}

//! How a device is lost, and what it does meanwhile.

use super::*;

fn answers(device: &Device) -> [Option<HResult>; 3] {
    let level = failure(device.test_cooperative_level());
    assert_eq!(device.check_cooperative_level(), level.is_none());
    [level, failure(device.present()), failure(reset(device))]
}

#[test]
fn a_loss_has_two_phases_and_only_a_reset_ends_it() {
    on_both_backends(|device| {
        assert_eq!(answers(&device), [None; 3]);
        device.lose();
        assert_eq!(answers(&device), [DEVICE_LOST; 3]);
        device.allow_reset();
        device.evict_managed_resources();
        assert_eq!(answers(&device), [NOT_RESET, DEVICE_LOST, None]);
        assert_eq!(answers(&device), [None; 3]);
    });
}

#[test]
fn losing_focus_loses_only_a_full_screen_device() {
    on_both_backends(|device| {
        device.lose_focus();
        assert_eq!(answers(&device), [None; 3]);
        device.reset(&mut full_screen(640, 480)).unwrap();
        device.lose_focus();
        assert_eq!(answers(&device), [DEVICE_LOST; 3]);
        device.allow_reset();
        assert_eq!(answers(&device), [NOT_RESET, DEVICE_LOST, None]);
    });
}

#[test]
fn an_outside_mode_change_makes_a_full_screen_device_need_a_reset() {
    on_both_backends(|device| {
        let mode = DisplayMode::new(800, 600, Format::X8R8G8B8);
        device.change_display_mode(0, mode).unwrap();
        assert_eq!(answers(&device), [None; 3]);
        device.reset(&mut full_screen(640, 480)).unwrap();
        device.change_display_mode(0, mode).unwrap();
        assert_eq!(device.display_mode(0).unwrap(), mode);
        assert_eq!(answers(&device), [NOT_RESET, DEVICE_LOST, None]);
        assert_eq!(device.display_mode(0).unwrap().width, 640);
    });
}

#[test]
fn draws_succeed_even_after_present_has_reported_the_loss() {
    on_both_backends(|device| {
        let mut effect = effect(&device);
        bind_vertices(&device, 3);
        device.lose();
        assert_eq!(failure(device.present()), DEVICE_LOST);
        let results = [
            device.begin_scene(),
            device.clear(Clear::color(0)),
            device.draw_primitive(PrimitiveType::TriangleList, 0, 1),
            device.end_scene(),
        ];
        assert_eq!(results.map(failure), [None; 4]);
        draw(&mut effect, BeginFlags::empty());
    });
}

#[test]
fn a_lost_device_gives_dummies_that_can_be_locked() {
    on_both_backends(|device| {
        let real = device.create_vertex_buffer(4, ResourceUsage::DYNAMIC, Pool::Default).unwrap();
        device.lose();
        let dummy = device.create_vertex_buffer(4, ResourceUsage::DYNAMIC, Pool::Default).unwrap();
        for buffer in [real, dummy] {
            buffer.lock(0, 0, WriteMode::Discard).unwrap().fill(7);
            assert_eq!(*buffer.lock(0, 0, WriteMode::Preserve).unwrap(), [7; 4]);
        }
        let target = device.create_target(8, 8, Format::A8R8G8B8, 1).unwrap();
        device.stretch_rect(&device.back_buffer().unwrap(), None, &target, None, Filter::Point).unwrap();
    });
}

#[test]
fn read_back_validation_and_new_swap_chains_fail_while_lost() {
    on_both_backends(|device| {
        device.reset(&mut windowed(|it| it.readable_front_buffer = true)).unwrap();
        let copy = device.create_offscreen_surface(8, 4, Format::A8R8G8B8, Pool::SystemMemory).unwrap();
        let chain = device.create_additional_swap_chain(&mut windowed(|_| ())).unwrap();
        let results = || {
            [
                failure(device.validate_device()),
                failure(device.front_buffer_data(0)),
                failure(device.render_target_data(&device.back_buffer().unwrap(), &copy)),
                failure(device.create_additional_swap_chain(&mut windowed(|_| ()))),
                failure(chain.present()),
            ]
        };
        assert_eq!(results(), [None; 5]);
        device.lose();
        assert_eq!(results(), [DEVICE_LOST; 5]);
        device.allow_reset();
        assert_eq!(results(), [DEVICE_LOST; 5]);
    });
}

#[test]
fn the_front_buffer_holds_what_was_presented() {
    on_both_backends(|device| {
        assert_eq!(failure(device.front_buffer_data(0)), Some(HResult::NotAvailable));
        device.reset(&mut windowed(|it| it.readable_front_buffer = true)).unwrap();
        device.clear(Clear::color(0xffff_0000)).unwrap();
        device.present().unwrap();
        device.clear(Clear::color(0xff00_00ff)).unwrap();
        let copy = device.create_offscreen_surface(8, 4, Format::A8R8G8B8, Pool::SystemMemory).unwrap();
        device.render_target_data(&device.back_buffer().unwrap(), &copy).unwrap();
        if draws_pixels(&device) {
            assert_eq!(device.front_buffer_data(0).unwrap(), [[1.0, 0.0, 0.0, 1.0]; 32]);
            assert_eq!(copy.read_rgba().unwrap(), [[0.0, 0.0, 1.0, 1.0]; 32]);
        }
    });
}

//! Presentation parameters, display modes and adapter groups.

use super::*;

#[test]
fn what_is_left_to_the_system_is_written_back() {
    on_both_backends(|device| {
        device.change_display_mode(0, DisplayMode::new(800, 600, Format::R5G6B5)).unwrap();
        let [mut own, mut additional] = [windowed(|it| (it.format, it.back_buffer_count) = (None, 0)); 2];
        device.reset(&mut own).unwrap();
        let chain = device.create_additional_swap_chain(&mut additional).unwrap();
        assert_eq!(
            [own, additional, device.present_parameters(), chain.present_parameters()],
            [windowed(|it| it.format = Some(Format::R5G6B5)); 4]
        );
    });
}

#[test]
fn full_screen_switches_to_the_mode_of_the_back_buffer() {
    on_both_backends(|device| {
        for (format, screen) in [(Format::A8R8G8B8, Format::X8R8G8B8), (Format::R5G6B5, Format::R5G6B5)] {
            device.reset(&mut full_screen(640, 480).with_format(format)).unwrap();
            assert_eq!(device.display_mode(0).unwrap(), DisplayMode::new(640, 480, screen));
        }
        assert_eq!(failure(device.create_additional_swap_chain(&mut windowed(|_| ()))), INVALID_CALL);
        device.reset(&mut windowed(|_| ())).unwrap();
        assert_eq!(device.display_mode(0).unwrap(), device.adapters()[0].desktop_mode());
    });
}

#[test]
fn bad_parameters_are_refused_and_left_unchanged() {
    on_both_backends(|device| {
        let [mut no_format, mut odd_rate] = [full_screen(640, 480); 2];
        (no_format.format, odd_rate.refresh_rate) = (None, 61);
        let bad = [
            no_format,
            odd_rate,
            full_screen(0, 0),
            full_screen(641, 480),
            full_screen(640, 480).with_format(Format::R32F),
            windowed(|it| it.width = 0),
            windowed(|it| it.width = u32::MAX),
            windowed(|it| it.refresh_rate = 60),
            windowed(|it| it.back_buffer_count = 4),
            windowed(|it| (it.back_buffer_count, it.swap_effect) = (2, SwapEffect::Copy)),
            windowed(|it| (it.samples, it.swap_effect) = (4, SwapEffect::Flip)),
            windowed(|it| it.depth_stencil = Some(Format::R32F)),
            windowed(|it| it.format = Some(Format::D16)),
            windowed(|it| it.format = Some(Format::Dxt1)),
        ];
        for asked in bad {
            let mut parameters = asked;
            assert_eq!(failure(device.reset(&mut parameters)), INVALID_CALL, "{asked:?}");
            assert_eq!((failure(device.test_cooperative_level()), parameters), (NOT_RESET, asked));
            assert!(device.live_resources().is_empty());
            device.reset(&mut windowed(|it| it.back_buffer_count = 3)).unwrap();
        }
    });
}

#[test]
fn an_adapter_group_takes_one_set_of_parameters_for_each_head() {
    let [small, large] = [16, 32].map(|side| DisplayMode::new(side, side, Format::X8R8G8B8));
    let heads = [Adapter::new(small, []), Adapter::new(small, [large])];
    on_both_backends_with(&heads, &[full_screen(16, 16); 2], |device| {
        assert_eq!(failure(reset(&device)), INVALID_CALL);
        assert_eq!(failure(device.reset_group(&mut [windowed(|_| ()); 2])), INVALID_CALL);
        let mut sets = [full_screen(16, 16), full_screen(32, 32)];
        assert_eq!(failure(device.reset_group(&mut sets)), INVALID_CALL, "they cannot share a depth-stencil");
        sets.iter_mut().for_each(|it| (it.depth_stencil, it.back_buffer_count) = (None, 0));
        device.reset_group(&mut sets).unwrap();
        assert_eq!(sets.map(|it| it.back_buffer_count), [1, 1]);
        assert_eq!([0, 1].map(|head| device.display_mode(head).unwrap()), [small, large]);
        assert_eq!([0, 1].map(|head| device.head_back_buffer(head).unwrap().width()), [16, 32]);
        assert_eq!(failure(device.head_back_buffer(2)), INVALID_CALL);
        sets.reverse();
        assert_eq!(failure(device.reset_group(&mut sets)), INVALID_CALL, "the first head has no large mode");
    });
}

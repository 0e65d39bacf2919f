//! Surfaces with different sample counts, used together.

use fx_runtime::{Clear, Filter, Format, Rect};

use super::*;

#[test]
fn a_surface_is_stretched_into_part_of_a_multisampled_one() {
    let device = device();
    let [small, multisampled, resolved] = [(1, 1), (4, 4), (4, 1)]
        .map(|(side, samples)| device.create_target(side, side, Format::A8R8G8B8, samples).unwrap());
    device.set_depth_stencil_surface(None).unwrap();
    for (surface, color) in [(&small, 0xFFFF_0000), (&multisampled, 0xFF00_00FF)] {
        device.set_render_target(0, Some(surface)).unwrap();
        device.clear(Clear::color(color)).unwrap();
    }
    device.stretch_rect(&small, None, &multisampled, Some(Rect::new(1, 0, 2, 4)), Filter::Linear).unwrap();
    device.stretch_rect(&multisampled, None, &resolved, None, Filter::None).unwrap();
    let (red, blue) = ([1.0, 0.0, 0.0, 1.0], [0.0, 0.0, 1.0, 1.0]);
    assert_eq!(resolved.read_rgba().unwrap(), [blue, red, red, blue].repeat(4));
}

#[test]
fn a_depth_buffer_with_other_samples_is_left_out_with_a_warning() {
    let device = device();
    let depth = device.create_target(64, 64, Format::D24S8, 4).unwrap();
    device.set_depth_stencil_surface(Some(&depth)).unwrap();
    apply_color(&device, [0.5; 4], "ZEnable = false;");
    fill(&device, 0.5);
    assert_pixel(&device, [0, 0], [0.5; 4]);
    assert!(device.warnings().iter().any(|warning| warning.subject == "MultiSampleType"));
}

//! Several contexts, and resets.

use super::*;

#[test]
fn devices_on_one_thread_keep_apart() {
    let (first, second) = (device(), device());
    apply_color(&first, [0.25; 4], "");
    apply_color(&second, [0.5; 4], "");
    fill(&first, 0.5);
    fill(&second, 0.5);
    assert_pixel(&first, [0, 0], [0.25; 4]);
    drop(first);
    assert_pixel(&second, [0, 0], [0.5; 4]);
}

#[test]
fn a_reset_device_draws_again() {
    let device = device();
    apply_color(&device, WHITE, "ColorWriteEnable = RED;");
    fill(&device, 0.5);
    device.lose();
    device.allow_reset();
    device.reset(&mut device.present_parameters()).unwrap();
    declare(&device, &VertexElement::packed([(ElementType::Float3, Usage::Position, 0)]));
    clear(&device);
    apply_color(&device, [0.5; 4], "");
    fill(&device, 0.5);
    assert_pixel(&device, [3, 3], [0.5; 4]);
}

//! Drawing to, filling and copying render targets.

use fx_runtime::{Error, Filter, Pool, Rect, ResourceUsage};

use super::*;

on_both_apis!(
    every_target_format_keeps_what_is_drawn,
    four_targets_follow_their_write_masks,
    float_targets_blend_beyond_one,
    srgb_writes_convert_draws_and_clears,
    samples_resolve_to_their_mean,
    stretching_filters_and_converts,
    a_fill_ignores_the_device_s_state,
);

fn every_target_format_keeps_what_is_drawn(rig: &Rig) {
    for &format in Format::ALL {
        if !rig.supports_format(format, ResourceUsage::RENDER_TARGET) {
            let never = format.is_compressed() || format.is_signed() || format.is_depth();
            assert!(never || rig.lacks("color_buffer_float"), "{format} is refused");
            continue;
        }
        let target = rig.target(0, format);
        for color in [[1.0, 0.0, 0.0, 1.0], [0.0, 1.0, 1.0, 0.0]] {
            rig.shade(&format!("float4({}, {}, {}, {})", color[0], color[1], color[2], color[3]), "");
            let expected = format.decode(&format.encode(&[color]).unwrap(), 1, 1).unwrap();
            assert_near(&target.read_rgba().unwrap()[..1], &expected, format);
        }
    }
}

fn four_targets_follow_their_write_masks(rig: &Rig) {
    let targets = [0, 1, 2, 3].map(|index| rig.target(index, Format::A8R8G8B8));
    let draw = |masks: [u32; 4]| {
        rig.clear(Clear::color(0)).unwrap();
        let [a, b, c, d] = masks;
        rig.apply(
            "void ps(out float4 c[4] : COLOR0) { c[0] = 0.2; c[1] = 0.4; c[2] = 0.6; c[3] = 0.8; }",
            &format!("ColorWriteEnable = {a}; ColorWriteEnable1 = {b}; ColorWriteEnable2 = {c}; ColorWriteEnable3 = {d};"),
        );
        rig.cover(0.5);
        targets.each_ref().map(|target| target.read_rgba().unwrap()[0])
    };
    assert_near(&draw([15; 4]), &[[0.2; 4], [0.4; 4], [0.6; 4], [0.8; 4]], "no mask");
    assert_near(
        &draw([0, 1, 0, 1]),
        &[[0.0; 4], [0.4, 0.0, 0.0, 0.0], [0.0; 4], [0.8, 0.0, 0.0, 0.0]],
        "red",
    );
    assert!(!rig.warned_of("ColorWriteEnable1"));
    let second = draw([1, 8, 0, 0])[1];
    let shared = rig.warned_of("ColorWriteEnable1");
    assert_near(&[second], &[if shared { [0.4, 0.0, 0.0, 0.0] } else { [0.0, 0.0, 0.0, 0.4] }], "two masks");
    assert!(!shared || rig.api == Api::OpenGlEs);
}

fn float_targets_blend_beyond_one(rig: &Rig) {
    for format in [Format::A16B16G16R16F, Format::A32B32G32R32F] {
        if rig.lacks("color_buffer_float") {
            assert!(rig.create_target(SIDE, SIDE, format, 1).is_err());
            continue;
        }
        rig.target(0, format);
        rig.clear(Clear::color(0xFFFF_FFFF)).unwrap();
        rig.shade("float4(2, -3, 0.5, 8)", "AlphaBlendEnable = true; SrcBlend = ONE; DestBlend = ONE;");
        let lacking = format == Format::A32B32G32R32F && rig.lacks("float_blend");
        rig.expect(if lacking { [2.0, -3.0, 0.5, 8.0] } else { [3.0, -2.0, 1.5, 9.0] });
        assert_eq!(rig.warned_of("AlphaBlendEnable"), lacking);
    }
}

fn srgb_writes_convert_draws_and_clears(rig: &Rig) {
    rig.shade("0.2", "SRGBWriteEnable = true;");
    rig.expect([0.4845, 0.4845, 0.4845, 0.2]);
    rig.shade("0.2", "AlphaBlendEnable = true; SrcBlend = ONE; DestBlend = ONE;");
    let sum = if rig.lacks("sRGB") { 0.969 } else { 0.6652 };
    rig.expect([sum, sum, sum, 0.4]);
    assert_eq!(rig.warned_of("SRGBWriteEnable"), rig.lacks("sRGB"));
    rig.clear(Clear::color(0x6666_6666)).unwrap();
    rig.expect([0.6652, 0.6652, 0.6652, 0.4]);
    rig.shade("0.2", "SRGBWriteEnable = false; AlphaBlendEnable = false;");
    rig.expect([0.2; 4]);
}

fn samples_resolve_to_their_mean(rig: &Rig) {
    let [target, depth] =
        [Format::A8R8G8B8, Format::D24S8].map(|it| rig.create_target(SIDE, SIDE, it, 4).unwrap());
    rig.set_render_target(0, Some(&target)).unwrap();
    rig.set_depth_stencil_surface(Some(&depth)).unwrap();
    rig.clear(Clear::all(0, 1.0, 0)).unwrap();
    // The left edge of the rectangle runs through the centres of the first column.
    rig.shade("0.8", "");
    let back_buffer = rig.back_buffer().unwrap();
    rig.stretch_rect(&target, None, &back_buffer, None, Filter::None).unwrap();
    assert_near(&back_buffer.read_rgba().unwrap()[4..6], &[[0.4; 4], [0.8; 4]], "the edge");
    match rig.stretch_rect(&back_buffer, None, &target, None, Filter::None) {
        Err(Error::NotAvailable(_)) => assert_eq!(rig.api, Api::OpenGlEs),
        copied => copied.unwrap(),
    }
}

fn stretching_filters_and_converts(rig: &Rig) {
    let source = rig.create_offscreen_surface(2, 1, Format::X8R8G8B8, Pool::Default).unwrap();
    source.texture().write(0, &[0, 0, 0, 255, 0, 0, 204, 255]).unwrap();
    for format in [Format::A8B8G8R8, Format::A2R10G10B10] {
        let target = rig.target(0, format);
        for (filter, reds) in [(Filter::Point, [0.0, 0.0, 0.8, 0.8]), (Filter::Linear, [0.0, 0.2, 0.6, 0.8])]
        {
            rig.stretch_rect(&source, None, &target, None, filter).unwrap();
            assert_near(
                &target.read_rgba().unwrap()[..4],
                &reds.map(|red| [red, 0.0, 0.0, 1.0]),
                (format, filter),
            );
        }
    }
}

fn a_fill_ignores_the_device_s_state(rig: &Rig) {
    rig.shade("0.2", "ColorWriteEnable = RED; SRGBWriteEnable = true; ScissorTestEnable = true;");
    rig.set_scissor_rect(Rect::new(0, 0, 1, 1));
    let offscreen = rig.create_offscreen_surface(SIDE, SIDE, Format::A8R8G8B8, Pool::Default).unwrap();
    let [plain, multisampled] =
        [1, 4].map(|samples| rig.create_target(SIDE, SIDE, Format::A8R8G8B8, samples).unwrap());
    for surface in [offscreen, plain, multisampled] {
        rig.color_fill(&surface, None, 0).unwrap();
        rig.color_fill(&surface, Some(Rect::new(1, 1, 1, 1)), 0xCC33_6699).unwrap();
        assert_near(
            &surface.read_rgba().unwrap()[4..7],
            &[[0.0; 4], [0.2, 0.4, 0.6, 0.8], [0.0; 4]],
            &surface,
        );
    }
    rig.shade("1", "");
    rig.expect([1.0, 0.0, 0.0, 0.0]);
    let texture =
        rig.create_texture(TextureDesc::flat(1, 1, Format::A8R8G8B8).with_pool(Pool::Default)).unwrap();
    assert!(rig.color_fill(&texture.surface(0).unwrap(), None, 0).is_err());
}

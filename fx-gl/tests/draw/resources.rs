//! Textures, targets and vertex streams.

use fx_parser::ir::Semantic;
use fx_runtime::{CubeFace, Filter, Rect, StreamFrequency, TextureDesc};

use super::*;

fn apply_read(device: &Device, read: &str, states: &str) {
    let source =
        format!("sampler s : register(s1); float4 ps(float2 uv : TEXCOORD0) : COLOR {{ return {read}; }}");
    apply(device, 3, &source, states);
}

#[test]
fn every_colour_format_samples_as_it_decodes() {
    let device = device();
    apply_read(&device, "tex2D(s, uv + 0.125)", "");
    for &format in Format::ALL.iter().filter(|format| !format.is_depth()) {
        // Bytes from 0x10 to 0x3F are small finite numbers in the float formats.
        let byte =
            |index: usize| if format.is_float() { 0x10 + index * 7 % 0x30 } else { index * 37 + 11 } as u8;
        let data: Vec<u8> = (0..format.image_bytes(SIDE, SIDE, 1)).map(byte).collect();
        let texture = device.create_texture(TextureDesc::flat(SIDE, SIDE, format)).unwrap();
        texture.write(0, &data).unwrap();
        device.set_texture(1, Some(&texture)).unwrap();
        fill(&device, 0.5);
        let expected = format.decode(&data, SIDE, SIDE).unwrap();
        for (found, expected) in pixels(&device).as_flattened().iter().zip(expected.as_flattened()) {
            assert!((found - expected).abs() < 0.01, "{format} gives {found}, not {expected}");
        }
    }
}

#[test]
fn a_sampler_with_no_texture_gives_opaque_black() {
    let device = device();
    for read in ["tex2D(s, uv)", "tex3D(s, uv.xyy)", "texCUBE(s, uv.xyy + 1)"] {
        apply_read(&device, read, "");
        fill(&device, 0.5);
        assert_pixel(&device, [1, 1], [0.0, 0.0, 0.0, 1.0]);
    }
}

#[test]
fn faces_slices_levels_and_borders_are_addressed() {
    let device = device();
    let check = |read, states, luminance| {
        apply_read(&device, read, states);
        fill(&device, 0.5);
        assert_pixel(&device, [1, 1], [luminance, luminance, luminance, 1.0]);
    };
    let cube = device.create_texture(TextureDesc::cube(2, Format::L8).with_levels(2)).unwrap();
    cube.write((CubeFace::NegativeY, 1), &[51]).unwrap();
    device.set_texture(1, Some(&cube)).unwrap();
    check("texCUBElod(s, float4(0, -1, 0, 1))", "MipFilter[1] = POINT;", 0.2);
    let volume = device.create_texture(TextureDesc::volume(1, 1, 2, Format::L8)).unwrap();
    volume.write(0, &[102, 204]).unwrap();
    device.set_texture(1, Some(&volume)).unwrap();
    check("tex3D(s, float3(uv, 1.75))", "", 0.8);
    check("tex3D(s, float3(uv, 1.75))", "AddressW[1] = BORDER; BorderColor[1] = 0xFF999999;", 0.6);
}

#[test]
fn a_target_is_sampled_and_copied_the_way_up_that_it_was_drawn() {
    let (device, picture) = (device(), "##.. .... .... ....");
    let back_buffer = device.back_buffer().unwrap();
    let texture = device.create_texture(TextureDesc::flat(SIDE, SIDE, Format::A8R8G8B8).as_target()).unwrap();
    let target = texture.surface(0).unwrap();
    device.set_render_target(0, Some(&target)).unwrap();
    clear(&device);
    apply_color(&device, WHITE, "");
    rectangle(&device, [0.0; 2], [2.0, 1.0], 0.5);
    device.set_render_target(0, Some(&back_buffer)).unwrap();
    device.set_texture(1, Some(&texture)).unwrap();
    apply_read(&device, "tex2D(s, uv + 0.125)", "");
    fill(&device, 0.5);
    assert_eq!(coverage(&device), picture);
    device.stretch_rect(&target, Some(Rect::new(1, 0, 2, 2)), &back_buffer, None, Filter::Point).unwrap();
    assert_eq!(coverage(&device), "##.. ##.. .... ....");
}

#[test]
fn a_multisampled_target_resolves_as_it_is_stretched() {
    let device = device();
    let back_buffer = device.back_buffer().unwrap();
    let target = device.create_target(8, 8, Format::A8R8G8B8, 4).unwrap();
    device.set_depth_stencil_surface(None).unwrap();
    device.set_render_target(0, Some(&target)).unwrap();
    device.clear(Clear::color(0xFF33_6699)).unwrap();
    device.stretch_rect(&target, None, &back_buffer, None, Filter::Linear).unwrap();
    assert_pixel(&device, [1, 1], [0.2, 0.4, 0.6, 1.0]);
}

#[test]
fn a_second_target_is_written_only_by_a_shader_that_has_it() {
    let device = device();
    let second = device.create_target(SIDE, SIDE, Format::A32B32G32R32F, 1).unwrap();
    device.set_render_target(1, Some(&second)).unwrap();
    apply(&device, 3, "void ps(out float4 a : COLOR0, out float4 b : COLOR1) { a = 2; b = 3; }", "");
    fill(&device, 0.5);
    assert_pixel(&device, [0, 0], [2.0; 4]);
    apply_color(&device, WHITE, "");
    fill(&device, 0.5);
    assert_eq!(second.read_rgba().unwrap()[0], [3.0; 4]);
}

/// Moves each vertex by NORMAL0, and shows TEXCOORD0.
const ECHO: &str =
    "void vs(inout float4 position : POSITION, inout float4 value : TEXCOORD0, float4 by : NORMAL) {
        position.xy += by.xy; }
    float4 ps(float4 value : TEXCOORD0) : COLOR { return value; }";

/// Binds a rectangle from the top left to `corner`, and `words` in stream 1.
fn bind_streams(device: &Device, corner: [f32; 2], words: &[u32], second: (ElementType, Usage), stride: u32) {
    let [x, y] = corner;
    let positions = device.create_vertex_buffer_from(&[[-1.0, 1.0], [x, 1.0], [-1.0, y], [x, y]]).unwrap();
    device.set_stream_source(0, Some(&positions), 0, 8).unwrap();
    device.set_stream_source(1, Some(&device.create_vertex_buffer_from(words).unwrap()), 0, stride).unwrap();
    device.set_indices(Some(&device.create_index_buffer_from(&[0_u16, 1, 2, 3]).unwrap())).unwrap();
    let element =
        |stream, (ty, usage)| VertexElement { stream, offset: 0, ty, semantic: Semantic::new(usage, 0) };
    declare(device, &[element(0, (ElementType::Float2, Usage::Position)), element(1, second)]);
}

#[test]
fn packed_vertex_elements_are_unpacked() {
    let device = device();
    apply(&device, 3, ECHO, "");
    for (ty, word, expected) in [
        (ElementType::Color, 0xFF33_6699, [0.2, 0.4, 0.6, 1.0]),
        (ElementType::UByte4, 0x0403_0201, [1.0, 2.0, 3.0, 4.0]),
        (ElementType::Short2, 0xFFFE_0007, [7.0, -2.0, 0.0, 1.0]),
        (ElementType::UShort2N, 0xFFFF_3333, [0.2, 1.0, 0.0, 1.0]),
        (ElementType::Half2, 0xC000_3800, [0.5, -2.0, 0.0, 1.0]),
        (ElementType::UDec3, 3 << 20 | 2 << 10 | 1, [1.0, 2.0, 3.0, 1.0]),
    ] {
        bind_streams(&device, [1.0, -1.0], &[word], (ty, Usage::TexCoord), 0);
        device.draw_primitive(PrimitiveType::TriangleStrip, 0, 2).unwrap();
        assert_pixel(&device, [2, 2], expected);
    }
}

#[test]
fn instances_step_through_their_stream() {
    let device = device();
    apply(&device, 3, &ECHO.replace("return value", "return value.w"), "");
    let offsets = [0.0, 0.0, 1.0, -0.5].map(f32::to_bits);
    bind_streams(&device, [-0.5, 0.5], &offsets, (ElementType::Float2, Usage::Normal), 8);
    device.set_stream_source_freq(0, StreamFrequency::Instances(2)).unwrap();
    device.set_stream_source_freq(1, StreamFrequency::PerInstance(1)).unwrap();
    device.draw_indexed_primitive(PrimitiveType::TriangleStrip, 0, 0, 2).unwrap();
    assert_eq!(coverage(&device), "#... ..#. .... ....");
}

#[test]
fn a_stride_that_the_driver_may_refuse_is_an_error_and_the_next_draw_works() {
    let device = device();
    apply_color(&device, WHITE, "");
    let error = device.draw_primitive_up(PrimitiveType::PointList, 1, &[0_u8; 4096], 4096).unwrap_err();
    assert_eq!(error.to_string(), "stream 0 has a stride of 4096, and the limit is 2048");
    fill(&device, 0.5);
    assert_pixel(&device, [0, 0], WHITE);
}

//! Reading textures.

use fx_runtime::{ImageFile, Pool, ResourceUsage};

use super::*;

on_both_apis!(
    texels_read_as_documented,
    every_colour_format_samples_as_it_decodes,
    dxt_blocks_read_as_documented,
    srgb_reads_convert_colour_but_not_alpha,
    the_level_bias_applies_to_every_kind_of_read,
    borders_are_drawn_or_warned_of,
    floats_are_filtered_or_warned_of,
    automatic_mipmaps_follow_writes_and_draws,
    a_vertex_shader_reads_a_float_texture,
    a_saved_picture_loads_and_samples_upright,
);

fn texels_read_as_documented(rig: &Rig) {
    use Format::*;
    let cases: [(Format, &[u8], Color); 12] = [
        (A8R8G8B8, &[51, 102, 153, 204], [0.6, 0.4, 0.2, 0.8]),
        (X8B8G8R8, &[51, 102, 153, 0], [0.2, 0.4, 0.6, 1.0]),
        (A4R4G4B4, &[0x63, 0xC9], [0.6, 0.4, 0.2, 0.8]),
        (A8, &[51], [0.0, 0.0, 0.0, 0.2]),
        (L8, &[51], [0.2, 0.2, 0.2, 1.0]),
        (A8L8, &[51, 102], [0.2, 0.2, 0.2, 0.4]),
        (A4L4, &[0x63], [0.2, 0.2, 0.2, 0.4]),
        (G16R16, &[0x33, 0x33, 0x66, 0x66], [0.2, 0.4, 1.0, 1.0]),
        (V8U8, &[0x81, 0x7F], [-1.0, 1.0, 1.0, 1.0]),
        (X8L8V8U8, &[0, 0x81, 51, 0], [0.0, -1.0, 0.2, 1.0]),
        (Q8W8V8U8, &[0x7F, 0, 0x80, 0], [1.0, 0.0, -1.0, 0.0]),
        (R16F, &[0, 0xB8], [-0.5, 1.0, 1.0, 1.0]),
    ];
    for (format, texel, expected) in cases {
        rig.bind(TextureDesc::flat(1, 1, format), texel);
        rig.shade("tex2D(s, uv) * 0.5 + 0.5", "");
        rig.expect(expected.map(|channel| channel * 0.5 + 0.5));
    }
}

fn every_colour_format_samples_as_it_decodes(rig: &Rig) {
    rig.shade("tex2D(s, uv) * 0.5 + 0.5", "");
    for &format in Format::ALL.iter().filter(|format| !format.is_depth()) {
        // Bytes from 0x10 to 0x3B make floats between 0 and 1.
        let byte =
            |index: usize| if format.is_float() { 0x10 + index * 7 % 0x2C } else { index * 37 + 11 } as u8;
        let data: Vec<u8> = (0..format.image_bytes(SIDE, SIDE, 1)).map(byte).collect();
        rig.bind(TextureDesc::flat(SIDE, SIDE, format), &data);
        rig.cover(0.5);
        let mut expected = format.decode(&data, SIDE, SIDE).unwrap();
        expected.as_flattened_mut().iter_mut().for_each(|channel| *channel = *channel * 0.5 + 0.5);
        assert_near(&rig.back_buffer().unwrap().read_rgba().unwrap(), &expected, format);
    }
}

fn dxt_blocks_read_as_documented(rig: &Rig) {
    // Red and blue, and the first texel takes colour 2.
    let third = [0, 0xF8, 0x1F, 0, 2, 0, 0, 0];
    let explicit = [[6, 0, 0, 0, 0, 0, 0, 0], third].concat();
    let interpolated = [[255, 0, 2, 0, 0, 0, 0, 0], third].concat();
    let mixed = |alpha| [2.0 / 3.0, 0.0, 1.0 / 3.0, alpha];
    let cases: [(Format, &[u8], Color); 6] = [
        (Format::Dxt1, &third, mixed(1.0)),
        (Format::Dxt1, &[0x1F, 0, 0, 0xF8, 3, 0, 0, 0], [0.0; 4]),
        (Format::Dxt2, &explicit, mixed(0.4)),
        (Format::Dxt3, &explicit, mixed(0.4)),
        (Format::Dxt4, &interpolated, mixed(6.0 / 7.0)),
        (Format::Dxt5, &interpolated, mixed(6.0 / 7.0)),
    ];
    for (format, block, expected) in cases {
        rig.bind(TextureDesc::flat(SIDE, SIDE, format), block);
        rig.shade("tex2D(s, uv)", "");
        rig.expect(expected);
        rig.bind(TextureDesc::volume(SIDE, SIDE, 1, format), block);
        rig.shade("tex3D(s, uv.xyy)", "");
        rig.expect(expected);
    }
}

fn srgb_reads_convert_colour_but_not_alpha(rig: &Rig) {
    for (format, texel) in
        [(Format::A8R8G8B8, &[153; 4][..]), (Format::A8L8, &[153; 2]), (Format::A4R4G4B4, &[0x99; 2])]
    {
        rig.bind(TextureDesc::flat(1, 1, format), texel);
        rig.shade("tex2D(s, uv)", "SRGBTexture[0] = true;");
        rig.expect([0.3185, 0.3185, 0.3185, 0.6]);
        rig.set_sampler_state(0, fx_parser::states::SamplerState::SrgbTexture, false).unwrap();
        rig.cover(0.5);
        rig.expect([0.6; 4]);
    }
}

fn the_level_bias_applies_to_every_kind_of_read(rig: &Rig) {
    let texture = rig.bind(TextureDesc::flat(SIDE, SIDE, Format::L8).with_levels(3), &[0; 16]);
    texture.write(1, &[102; 4]).unwrap();
    texture.write(2, &[204]).unwrap();
    for (read, grey) in [
        ("tex2D(s, uv)", 0.4),
        ("tex2Dbias(s, float4(uv, 0, 1))", 0.8),
        ("tex2Dgrad(s, uv, float2(0.5, 0), float2(0, 0.5))", 0.8),
    ] {
        rig.shade(read, "MipFilter[0] = POINT; MipMapLodBias[0] = 1.0;");
        rig.expect([grey, grey, grey, 1.0]);
    }
}

fn borders_are_drawn_or_warned_of(rig: &Rig) {
    rig.bind(TextureDesc::flat(1, 1, Format::A8R8G8B8), &[255; 4]);
    rig.shade("tex2D(s, uv + 2)", "AddressU[0] = BORDER; BorderColor[0] = 0xCC336699;");
    let lacking = rig.lacks("border_clamp");
    rig.expect(if lacking { [1.0; 4] } else { [0.2, 0.4, 0.6, 0.8] });
    assert_eq!(rig.warned_of("AddressU"), lacking);
}

fn floats_are_filtered_or_warned_of(rig: &Rig) {
    rig.bind(TextureDesc::flat(2, 1, Format::R32F), bytemuck::cast_slice(&[0.2_f32, 1.0]));
    rig.shade("tex2D(s, float2(0.375, 0.5))", "MagFilter[0] = LINEAR; MinFilter[0] = LINEAR;");
    let lacking = rig.lacks("float_linear");
    rig.expect([if lacking { 0.2 } else { 0.4 }, 1.0, 1.0, 1.0]);
    assert_eq!(rig.warned_of("MagFilter"), lacking);
}

fn automatic_mipmaps_follow_writes_and_draws(rig: &Rig) {
    let usage = ResourceUsage::AUTO_MIPMAP | ResourceUsage::RENDER_TARGET;
    let desc = TextureDesc::flat(2, 2, Format::A8R8G8B8).with_pool(Pool::Default).with_usage(usage);
    let texture = rig.bind(desc, [[204; 4], [0; 4], [0; 4], [204; 4]].as_flattened());
    let smallest = |expected| {
        rig.shade("tex2Dlod(s, float4(uv, 0, 1))", "MipFilter[0] = POINT;");
        rig.expect(expected);
    };
    smallest([0.4; 4]);
    rig.set_render_target(0, Some(&texture.surface(0).unwrap())).unwrap();
    rig.shade("0.2", "");
    rig.set_render_target(0, Some(&rig.back_buffer().unwrap())).unwrap();
    smallest([0.2; 4]);
}

fn a_vertex_shader_reads_a_float_texture(rig: &Rig) {
    let texture = rig.create_texture(TextureDesc::flat(2, 1, Format::G32R32F)).unwrap();
    texture.write(0, bytemuck::cast_slice(&[0.0_f32, 0.0, 2.0, 4.0])).unwrap();
    rig.set_texture(fx_parser::states::VERTEX_SAMPLERS.start + 1, Some(&texture)).unwrap();
    rig.apply(
        "sampler s : register(s1);
        void vs(inout float4 p : POSITION, out float4 c : TEXCOORD0) { c = tex2Dlod(s, float4(0.75, 0, 0, 0)); }
        float4 ps(float4 c : TEXCOORD0) : COLOR { return c / 5; }",
        "",
    );
    rig.cover(0.5);
    rig.expect([0.4, 0.8, 0.2, 0.2]);
}

fn a_saved_picture_loads_and_samples_upright(rig: &Rig) {
    let folder = tempfile::tempdir().unwrap();
    let (file, back_buffer) = (folder.path().join("picture.png"), rig.back_buffer().unwrap());
    rig.shade("float4(uv, 0, 0.4)", "");
    back_buffer.save_png(&file).unwrap();
    let texture = ImageFile::open(&file).unwrap().create_texture(rig, Pool::Managed).unwrap();
    rig.set_texture(0, Some(&texture)).unwrap();
    rig.shade("tex2D(s, float2(0.375, 0.875))", "");
    rig.expect([0.375, 0.875, 0.0, 0.4]);
}

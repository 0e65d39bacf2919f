use super::Format;

fn texel(format: Format, bytes: &[u8]) -> [f32; 4] {
    format.decode(bytes, 1, 1).unwrap()[0]
}

#[test]
fn channels_are_where_the_name_says() {
    assert_eq!(texel(Format::A8R8G8B8, &[255, 0, 51, 0]), [0.2, 0.0, 1.0, 0.0]);
    assert_eq!(texel(Format::R5G6B5, &[0xE0, 0x07]), [0.0, 1.0, 0.0, 1.0]);
    assert_eq!(texel(Format::A8L8, &[51, 0]), [0.2, 0.2, 0.2, 0.0]);
    assert_eq!(texel(Format::A8, &[51]), [0.0, 0.0, 0.0, 0.2]);
    assert_eq!(texel(Format::V8U8, &[0x80, 0x7F]), [-1.0, 1.0, 1.0, 1.0]);
    assert_eq!(texel(Format::R16F, &[0, 0xC0]), [-2.0, 1.0, 1.0, 1.0]);
}

#[test]
fn what_was_decoded_encodes_to_the_same_texels() {
    for &format in Format::ALL.iter().filter(|format| !format.is_compressed() && !format.is_depth()) {
        let bytes: Vec<u8> = (0..format.block_bytes() as u8).map(|byte| 0x35 + 11 * byte).collect();
        let first = texel(format, &bytes);
        assert_eq!(texel(format, &format.encode(&[first]).unwrap()), first, "{format}");
    }
}

#[test]
fn dxt1_has_a_transparent_texel_only_when_its_ends_ascend() {
    let blue_to_red = Format::Dxt1.decode(&[0x1F, 0, 0, 0xF8, 0b1110_0100, 0, 0, 0], 4, 1).unwrap();
    assert_eq!(blue_to_red, [[0.0, 0.0, 1.0, 1.0], [1.0, 0.0, 0.0, 1.0], [0.5, 0.0, 0.5, 1.0], [0.0; 4]]);
    assert_eq!(texel(Format::Dxt1, &[0, 0xF8, 0x1F, 0, 3, 0, 0, 0])[3], 1.0);
}

#[test]
fn dxt3_stores_alpha_and_dxt5_interpolates_it() {
    let alpha = |format, start: [u8; 3]| texel(format, &[&start[..], &[0; 13]].concat())[3];
    assert_eq!(alpha(Format::Dxt3, [3, 0, 0]), 0.2);
    assert_eq!(alpha(Format::Dxt5, [0, 255, 2]), 0.2);
    assert_eq!(alpha(Format::Dxt5, [0, 9, 7]), 1.0);
}

#[test]
fn sizes_round_up_to_blocks_and_wrong_ones_are_refused() {
    assert_eq!(Format::Dxt5.image_bytes(5, 1, 1), 32);
    assert!(Format::Dxt5.decode(&[0; 16], 5, 1).is_err());
    assert_eq!(Format::from_number(u32::from_le_bytes(*b"DXT3")), Format::from_name("d3dfmt_dxt3"));
}

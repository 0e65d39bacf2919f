use std::io::Cursor;

use image::{DynamicImage, ImageFormat, Rgb, RgbImage};
use proptest::prelude::*;

use super::*;
use crate::{CubeFace, Format, TextureKind};

const DXT1: [u32; 7] = [0x4, u32::from_le_bytes(*b"DXT1"), 0, 0, 0, 0, 0];
const L8: [u32; 7] = [0x2_0000, 0, 8, 0xFF, 0, 0, 0];

/// A DDS file whose body counts up from 0. `size` is width, height, depth and levels.
fn dds(size: [u32; 4], pixel_format: [u32; 7], caps2: u32, body_bytes: usize) -> Vec<u8> {
    let mut words = [0; 32];
    words[..2].copy_from_slice(&[u32::from_le_bytes(*b"DDS "), 124]);
    [words[4], words[3], words[6], words[7]] = size;
    words[20..27].copy_from_slice(&pixel_format);
    words[28] = caps2;
    words.into_iter().flat_map(u32::to_le_bytes).chain((0..=255).cycle().take(body_bytes)).collect()
}

fn refusal(bytes: &[u8]) -> String {
    ImageFile::decode(bytes).unwrap_err().to_string()
}

#[test]
fn formats_are_told_by_masks_and_by_codes() {
    for (pixel_format, expected) in [
        ([0x41, 0, 32, 0xFF_0000, 0xFF00, 0xFF, 0xFF00_0000], Format::A8R8G8B8),
        ([0x40, 0, 32, 0xFF_0000, 0xFF00, 0xFF, 0xFF00_0000], Format::X8R8G8B8),
        ([0x40, 0, 24, 0xFF_0000, 0xFF00, 0xFF, 0], Format::R8G8B8),
        ([0x2_0001, 0, 16, 0xFF, 0, 0, 0xFF00], Format::A8L8),
        ([0x8_0000, 0, 16, 0xFF, 0xFF00, 0, 0], Format::V8U8),
        ([0x4, 113, 0, 0, 0, 0, 0], Format::A16B16G16R16F),
        (DXT1, Format::Dxt1),
    ] {
        assert_eq!(
            ImageFile::decode(&dds([1, 1, 0, 0], pixel_format, 0, 8)).unwrap().desc().format,
            expected
        );
    }
}

#[test]
fn a_cube_holds_every_level_of_one_face_before_the_next() {
    let image = ImageFile::decode(&dds([2, 2, 0, 2], L8, 0xFE00, 30)).unwrap();
    let parts: Vec<_> = image.subresources().collect();
    assert_eq!(parts.len(), 12);
    assert_eq!(parts[3], ((CubeFace::NegativeX, 1).into(), &[9][..]));
}

#[test]
fn the_levels_of_a_volume_halve_in_depth_too() {
    let image = ImageFile::decode(&dds([2, 2, 4, 3], L8, 0x20_0000, 19)).unwrap();
    assert_eq!(image.desc().kind, TextureKind::Volume);
    assert_eq!(image.subresources().map(|(_, data)| data.len()).collect::<Vec<_>>(), [16, 2, 1]);
}

#[test]
fn a_palette_is_looked_up() {
    let image = ImageFile::decode(&dds([2, 1, 0, 0], [0x20, 0, 8, 0, 0, 0, 0], 0, 1026)).unwrap();
    assert_eq!((image.desc.format, image.data), (Format::A8B8G8R8, vec![0, 1, 2, 3, 4, 5, 6, 7]));
    assert!(refusal(&dds([2, 1, 0, 0], [0x21, 0, 16, 0, 0, 0, 0xFF00], 0, 1028)).contains("8 bits, not 16"));
    assert!(refusal(&dds([16384, 16384, 0, 0], [0x20, 0, 8, 0, 0, 0, 0], 0, 0)).contains("over 256 MiB"));
}

#[test]
fn sizes_are_checked_against_the_file() {
    assert!(refusal(&dds([8, 8, 0, 4], DXT1, 0, 55)).contains("promises 56 bytes"));
    assert!(refusal(&dds([u32::MAX, 1, 0, 0], L8, 0, 1)).contains("not from 1 to 16384"));
    assert!(refusal(&dds([4, 4, 0, u32::MAX], L8, 0, 99)).contains("levels"));
    assert!(refusal(&dds([1, 1, 0, 0], L8, 0x600, 6)).contains("six faces"));
    assert!(refusal(b"DDS \x7c").contains("cut short"));
    assert!(refusal(b"<html>Not found, so sorry</html>").contains("not a DDS, PNG"));
}

#[test]
fn a_large_file_is_judged_by_its_start() {
    let file = tempfile::NamedTempFile::new().unwrap();
    for (start, cause) in [(dds([20_000, 1, 0, 0], L8, 0, 0), "not from 1 to 16384"), (Vec::new(), "256 MiB")]
    {
        std::fs::write(&file, start).unwrap();
        // Over the limit of any file, so that reading it whole would give another error.
        file.as_file().set_len(MAX_RESOURCE_BYTES as u64 + 1).unwrap();
        let error = ImageFile::open(&file).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn pictures_are_known_by_content_and_read_from_the_top_left() {
    use ImageFormat::{Bmp, Hdr, Jpeg, Png, Tga};
    let halves = RgbImage::from_fn(16, 32, |_, y| Rgb(if y < 16 { [255, 0, 0] } else { [0, 0, 255] }));
    for kind in [Png, Jpeg, Tga, Bmp, Hdr] {
        let picture = DynamicImage::from(halves.clone());
        let picture = if kind == Hdr { picture.into_rgb32f().into() } else { picture };
        let mut file = Cursor::new(Vec::new());
        picture.write_to(&mut file, kind).unwrap();
        let image = ImageFile::decode(file.get_ref()).unwrap();
        let texels = image.desc.format.decode(&image.data, 16, 32).unwrap();
        let corners = [texels[0], texels[511]].map(|texel| texel.map(f32::round));
        assert_eq!(corners, [[1.0, 0.0, 0.0, 1.0], [0.0, 0.0, 1.0, 1.0]], "{kind:?}");
    }
}

#[test]
fn a_saved_surface_keeps_its_pixels_in_any_format() {
    let (device, folder) = (Device::null(1, 1).unwrap(), tempfile::tempdir().unwrap());
    for format in [Format::R5G6B5, Format::Dxt1] {
        let texture = device.create_texture(TextureDesc::flat(5, 6, format)).unwrap();
        let bytes: Vec<u8> = (0..=255).step_by(3).take(texture.desc().level_bytes(0)).collect();
        texture.write(0, &bytes).unwrap();
        let (surface, path) = (texture.surface(0).unwrap(), folder.path().join("a.png"));
        surface.save_png(&path).unwrap();
        let expected: Vec<u8> = surface.read_rgba().unwrap().into_iter().flat_map(to_bytes).collect();
        assert_eq!(image::open(path).unwrap().into_bytes(), expected, "{format}");
    }
}

proptest! {
    #[test]
    fn a_damaged_header_is_refused_or_gives_whole_levels(at in 4..128_usize, byte: u8, cut in 0..40_usize) {
        let mut file = dds([4, 4, 0, 3], DXT1, 0xFE00, 160 - cut);
        file[at] = byte;
        if let Ok(image) = ImageFile::decode(&file) {
            prop_assert_eq!(image.subresources().count(), image.desc().subresources().count());
        }
    }
}

//! The formats that hold one flat picture.

use std::io::{self, Cursor};

use image::codecs::png::PngEncoder;
use image::{ColorType, DynamicImage, ImageDecoder, ImageEncoder, ImageFormat, ImageReader};

use super::{ImageFile, MAX_DECODED_BYTES, check_size, invalid};
use crate::{Format, Result, TextureDesc};

pub(super) fn decode(bytes: &[u8]) -> Result<ImageFile> {
    use ImageFormat::{Bmp, Hdr, Jpeg, Png, Tga};
    // TGA has no signature, so it is whatever is left.
    let kind = image::guess_format(bytes).ok().filter(|kind| [Bmp, Hdr, Jpeg, Png].contains(kind));
    let decoder = ImageReader::with_format(Cursor::new(bytes), kind.unwrap_or(Tga)).into_decoder();
    let decoder = decoder.map_err(|why| match kind {
        Some(_) => invalid(why),
        None => invalid("it is not a DDS, PNG, JPEG, TGA, BMP or HDR image"),
    })?;

    let (width, height) = decoder.dimensions();
    check_size([width, height, 1])?;
    let format = match decoder.color_type() {
        ColorType::L8 => Format::L8,
        ColorType::La8 => Format::A8L8,
        ColorType::L16 => Format::L16,
        ColorType::Rgb8 => Format::X8R8G8B8,
        ColorType::La16 | ColorType::Rgb16 | ColorType::Rgba16 => Format::A16B16G16R16,
        ColorType::Rgb32F | ColorType::Rgba32F => Format::A32B32G32R32F,
        _ => Format::A8R8G8B8,
    };
    if format.image_bytes(width, height, 1) > MAX_DECODED_BYTES {
        return Err(invalid(format_args!(
            "{width}x{height} texels take over {} MiB",
            MAX_DECODED_BYTES >> 20
        )));
    }

    let picture = DynamicImage::from_decoder(decoder).map_err(invalid)?;
    let shorts = |samples: &[u16]| samples.iter().flat_map(|sample| sample.to_le_bytes()).collect();
    let data = match format {
        Format::L8 | Format::A8L8 => picture.into_bytes(),
        Format::L16 => shorts(&picture.into_luma16()),
        Format::A16B16G16R16 => shorts(&picture.into_rgba16()),
        Format::A32B32G32R32F => {
            picture.into_rgba32f().iter().flat_map(|sample| sample.to_le_bytes()).collect()
        }
        _ => {
            let mut data = picture.into_rgba8().into_raw();
            data.chunks_exact_mut(4).for_each(|texel| texel.swap(0, 2));
            data
        }
    };
    Ok(ImageFile { desc: TextureDesc::flat(width, height, format), data })
}

pub(super) fn encode_png(rgba: &[u8], width: u32, height: u32) -> io::Result<Vec<u8>> {
    let mut png = Vec::new();
    PngEncoder::new(&mut png)
        .write_image(rgba, width, height, ColorType::Rgba8.into())
        .map_err(io::Error::other)?;
    Ok(png)
}

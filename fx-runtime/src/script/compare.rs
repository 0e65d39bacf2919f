//! The comparisons behind the `expect-` commands. An error says how the two sides differ.

use std::borrow::Cow;

use crate::Format;
use crate::image_file::to_bytes;

/// How far a channel of a pixel may be from the expected image's, out of 255.
const IMAGE_TOLERANCE: u8 = 3;
/// The percentage of pixels that must be so near.
const IMAGE_AGREEMENT: u64 = 98;
/// So many rows are whole blocks in every format.
const BAND_ROWS: u32 = 4;

/// Pixels in rows from the top. They are decoded a few at a time: as floats, all could take gigabytes.
pub(super) struct Picture<'a> {
    pub(super) width: u32,
    pub(super) height: u32,
    pub(super) format: Format,
    pub(super) data: Cow<'a, [u8]>,
}

impl Picture<'_> {
    /// [`BAND_ROWS`] rows from `top` on, or as many as are left.
    fn band(&self, top: u32) -> Result<Vec<[f32; 4]>, String> {
        let Self { width, height, format, .. } = *self;
        let rows = BAND_ROWS.min(height - top);
        let data = &self.data[format.image_bytes(width, top, 1)..][..format.image_bytes(width, rows, 1)];
        format.decode(data, width, rows).map_err(|why| why.to_string())
    }

    pub(super) fn expect_pixel(&self, x: u32, y: u32, color: [f32; 4], tolerance: f32) -> Result<(), String> {
        let Self { width, height, .. } = *self;
        if x >= width || y >= height {
            return Err(format!("pixel ({x}, {y}) is outside the {width}x{height} back buffer"));
        }
        let row = y % BAND_ROWS;
        let found = self.band(y - row)?[(row * width + x) as usize];
        if agree(&found, &color, tolerance) {
            return Ok(());
        }
        Err(format!("pixel ({x}, {y}) is {}, expected {} within {tolerance}", spaced(&found), spaced(&color)))
    }

    pub(super) fn expect_image(&self, expected: &Picture<'_>) -> Result<(), String> {
        let size = |picture: &Picture<'_>| format!("{}x{}", picture.width, picture.height);
        if size(self) != size(expected) {
            return Err(format!("the back buffer is {}, and the image {}", size(self), size(expected)));
        }
        let (mut total, mut agreeing) = (0_u64, 0);
        let (mut greatest, mut worst, mut worst_pair) = (0, 0, [[0; 4]; 2]);
        for top in (0..self.height).step_by(BAND_ROWS as usize) {
            for (found, wanted) in self.band(top)?.into_iter().zip(expected.band(top)?) {
                let pair @ [found, wanted] = [found, wanted].map(to_bytes);
                let difference = found.into_iter().zip(wanted).map(|(a, b)| a.abs_diff(b)).fold(0, u8::max);
                if difference > greatest {
                    (greatest, worst, worst_pair) = (difference, total, pair);
                }
                agreeing += u64::from(difference <= IMAGE_TOLERANCE);
                total += 1;
            }
        }
        if agreeing * 100 >= total * IMAGE_AGREEMENT {
            return Ok(());
        }
        let (x, y) = (worst % u64::from(self.width), worst / u64::from(self.width));
        let [found, wanted] = worst_pair.map(|pixel| spaced(&pixel));
        // Rounded down, so that a near miss does not read as enough.
        let share = (agreeing * 1000 / total) as f32 / 10.0;
        Err(format!(
            "{share:.1}% of pixels agree with the image and {IMAGE_AGREEMENT}% must; \
             the worst, ({x}, {y}), is {found}, expected {wanted}"
        ))
    }
}

/// Infinities agree with themselves, and so do NaNs.
pub(super) fn agree(found: &[f32], expected: &[f32], tolerance: f32) -> bool {
    let near = |(&a, &b): (&f32, &f32)| a == b || (a - b).abs() <= tolerance || (a.is_nan() && b.is_nan());
    found.len() == expected.len() && found.iter().zip(expected).all(near)
}

pub(super) fn spaced(numbers: &[impl ToString]) -> String {
    numbers.iter().map(ToString::to_string).collect::<Vec<_>>().join(" ")
}

//! The comparisons behind the `expect-` commands. An error says how the two sides differ.

use crate::image_file::to_bytes;

/// How far a channel of a pixel may be from the expected image's, out of 255.
const IMAGE_TOLERANCE: u8 = 3;
/// The percentage of pixels that must be so near.
const IMAGE_AGREEMENT: usize = 98;

/// RGBA pixels, in rows from the top.
pub(super) struct Picture {
    pub(super) width: u32,
    pub(super) height: u32,
    pub(super) pixels: Vec<[f32; 4]>,
}

impl Picture {
    pub(super) fn expect_pixel(&self, x: u32, y: u32, color: [f32; 4], tolerance: f32) -> Result<(), String> {
        let Self { width, height, .. } = *self;
        if x >= width || y >= height {
            return Err(format!("pixel ({x}, {y}) is outside the {width}x{height} back buffer"));
        }
        let found = self.pixels[y as usize * width as usize + x as usize];
        if agree(&found, &color, tolerance) {
            return Ok(());
        }
        Err(format!("pixel ({x}, {y}) is {}, expected {} within {tolerance}", spaced(&found), spaced(&color)))
    }

    pub(super) fn expect_image(&self, expected: &Self) -> Result<(), String> {
        let size = |picture: &Self| format!("{}x{}", picture.width, picture.height);
        if size(self) != size(expected) {
            return Err(format!("the back buffer is {}, and the image {}", size(self), size(expected)));
        }
        let pair = |index: usize| [self, expected].map(|picture| to_bytes(picture.pixels[index]));
        let difference = |&index: &usize| {
            let [found, wanted] = pair(index);
            found.into_iter().zip(wanted).map(|(a, b)| a.abs_diff(b)).fold(0, u8::max)
        };
        let total = self.pixels.len();
        let agreeing = (0..total).filter(|index| difference(index) <= IMAGE_TOLERANCE).count();
        if agreeing * 100 >= total * IMAGE_AGREEMENT {
            return Ok(());
        }
        let worst = (0..total).rev().max_by_key(difference).unwrap_or_default();
        let (x, y) = (worst % self.width as usize, worst / self.width as usize);
        let [found, wanted] = pair(worst).map(|pixel| spaced(&pixel));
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

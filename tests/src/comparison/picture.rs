//! What a pass left in the render targets.

use std::collections::HashSet;

use fx_runtime::{Result, Surface};
use image::{Rgb, RgbImage};

pub(super) const SIDE: u32 = 32;
/// Far from black and white, so that adding to it and darkening it both show.
pub(super) const BACKGROUND: u32 = 0x9040_5060;
const PIXELS: usize = (SIDE * SIDE) as usize;
/// As for a script's `expect-image`: how far a channel may be off, and in what percentage of pixels it may be further.
const TOLERANCE: u8 = 3;
const STRAY_PERCENT: usize = 2;
/// A picture has detail if this much of it is drawn, in so many colours that are told apart.
const DRAWN_PERCENT: usize = 10;
const COLOURS: usize = 8;
const MAGNIFICATION: u32 = 6;

/// Red, green, blue and alpha.
type Pixel = [u8; 4];

pub(super) struct Picture {
    targets: Vec<Vec<Pixel>>,
}

impl Picture {
    pub fn read(targets: &[Surface]) -> Result<Self> {
        let read = |target: &Surface| Ok(target.read()?.as_chunks().0.iter().copied().map(rgba).collect());
        Ok(Self { targets: targets.iter().map(read).collect::<Result<_>>()? })
    }

    pub fn shows_detail(&self) -> bool {
        let background = rgba(BACKGROUND.to_le_bytes());
        self.targets.iter().any(|pixels| {
            let drawn = pixels.iter().filter(|&&pixel| distance(pixel, background) > TOLERANCE);
            let colours: HashSet<_> =
                drawn.clone().map(|pixel| pixel.map(|it| it / (TOLERANCE + 1))).collect();
            drawn.count() * 100 >= PIXELS * DRAWN_PERCENT && colours.len() >= COLOURS
        })
    }

    pub fn difference(&self, other: &Self) -> Option<String> {
        self.targets.iter().zip(&other.targets).enumerate().find_map(|(target, (ours, theirs))| {
            let distances = ours.iter().zip(theirs).map(|(&a, &b)| distance(a, b));
            let strays = distances.clone().filter(|&it| it > TOLERANCE).count();
            let (worst, _) = distances.enumerate().max_by_key(|&(_, it)| it)?;
            let (x, y) = (worst as u32 % SIDE, worst as u32 / SIDE);
            (strays * 100 > PIXELS * STRAY_PERCENT).then(|| {
                let (percent, ours, theirs) = (strays * 100 / PIXELS, ours[worst], theirs[worst]);
                format!("{percent}% of target {target} differs; ({x}, {y}) is {ours:?} and {theirs:?}")
            })
        })
    }
}

/// A row for each target: the two colours, then the two alphas.
pub(super) fn side_by_side(pictures: &[Picture; 2]) -> RgbImage {
    let tile = SIDE * MAGNIFICATION;
    RgbImage::from_fn(4 * tile, pictures[0].targets.len() as u32 * tile, |x, y| {
        let (column, row) = ((x / tile) as usize, (y / tile) as usize);
        let at = y % tile / MAGNIFICATION * SIDE + x % tile / MAGNIFICATION;
        let [red, green, blue, alpha] = pictures[column % 2].targets[row][at as usize];
        Rgb(if column < 2 { [red, green, blue] } else { [alpha; 3] })
    })
}

fn rgba([blue, green, red, alpha]: [u8; 4]) -> Pixel {
    [red, green, blue, alpha]
}

fn distance(a: Pixel, b: Pixel) -> u8 {
    a[0].abs_diff(b[0]).max(a[1].abs_diff(b[1])).max(a[2].abs_diff(b[2])).max(a[3].abs_diff(b[3]))
}

//! A contact sheet: pictures in a grid, each over its file's name.

use font8x8::legacy::BASIC_LEGACY;
use image::{Rgb, RgbImage, imageops};

use crate::error::Error;

const MAX_PIXELS: u64 = 1 << 28;
const GAP: u32 = 6;
const GLYPH: u32 = 8;
const LINE: u32 = GLYPH + 4;
const PAPER: Rgb<u8> = Rgb([18, 20, 24]);
const INK: Rgb<u8> = Rgb([225, 228, 235]);
const FAILURE_PAPER: Rgb<u8> = Rgb([70, 22, 26]);

pub(super) struct Sheet {
    picture: RgbImage,
    tile: (u32, u32),
    columns: u32,
    added: u32,
}

impl Sheet {
    pub(super) fn new(count: usize, tile: (u32, u32)) -> Result<Self, Error> {
        let columns = (count as f64).sqrt().ceil().max(1.0) as u64;
        let length =
            |cells: u64, side: u32, extra: u32| cells * (u64::from(side) + u64::from(extra)) + u64::from(GAP);
        let (width, height) =
            (length(columns, tile.0, GAP), length((count as u64).div_ceil(columns), tile.1, GAP + LINE));
        if width.saturating_mul(height) > MAX_PIXELS {
            return Err(Error::SheetTooLarge { width, height, limit: MAX_PIXELS });
        }
        let picture = RgbImage::from_pixel(width as u32, height as u32, PAPER);
        Ok(Self { picture, tile, columns: columns as u32, added: 0 })
    }

    pub(super) fn picture(&self) -> &RgbImage {
        &self.picture
    }

    pub(super) fn add(&mut self, label: &str, tile: &RgbImage) {
        let left = GAP + self.added % self.columns * (self.tile.0 + GAP);
        let top = GAP + self.added / self.columns * (self.tile.1 + GAP + LINE);
        imageops::replace(&mut self.picture, tile, left.into(), top.into());
        // The end of a long path says the most.
        let letters: Vec<_> = label.chars().collect();
        let shown = &letters[letters.len().saturating_sub((self.tile.0 / GLYPH) as usize)..];
        write(&mut self.picture, shown, left, top + self.tile.1 + LINE - GLYPH);
        self.added += 1;
    }

    /// Adds a tile with the start of an error's text.
    pub(super) fn add_failure(&mut self, label: &str, error: &str) {
        let mut tile = RgbImage::from_pixel(self.tile.0, self.tile.1, FAILURE_PAPER);
        let letters: Vec<_> = error.lines().next().unwrap_or("").chars().collect();
        let lines = letters.chunks((self.tile.0.saturating_sub(2 * GAP) / GLYPH).max(1) as usize);
        for (top, line) in (GAP..self.tile.1).step_by(LINE as usize).zip(lines) {
            write(&mut tile, line, GAP, top);
        }
        self.add(label, &tile);
    }
}

fn write(picture: &mut RgbImage, letters: &[char], left: u32, top: u32) {
    for (left, &letter) in (left..).step_by(GLYPH as usize).zip(letters) {
        let glyph = BASIC_LEGACY.get(letter as usize).unwrap_or(&BASIC_LEGACY[usize::from(b'?')]);
        for (y, row) in (top..).zip(glyph) {
            for x in (0..GLYPH).filter(|x| row >> x & 1 == 1) {
                if let Some(pixel) = picture.get_pixel_mut_checked(left + x, y) {
                    *pixel = INK;
                }
            }
        }
    }
}

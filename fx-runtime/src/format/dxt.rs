//! Decompression of DXT1 to DXT5.

use super::Format;
use super::channels::{self, Channel};

/// The width and height of a block.
pub(super) const SIDE: usize = 4;

const R5G6B5: [Channel; 4] =
    [Channel::Unsigned(11, 5), Channel::Unsigned(5, 6), Channel::Unsigned(0, 5), Channel::One];

pub(super) fn decode(format: Format, data: &[u8], width: usize, height: usize) -> Vec<[f32; 4]> {
    let mut texels = vec![[0.0; 4]; width * height];
    let blocks_across = width.div_ceil(SIDE);
    for (number, block) in data.chunks_exact(format.block_bytes()).enumerate() {
        let (left, top) = (number % blocks_across * SIDE, number / blocks_across * SIDE);
        for (place, texel) in decode_block(format, block).into_iter().enumerate() {
            let (x, y) = (left + place % SIDE, top + place / SIDE);
            if x < width && y < height {
                texels[y * width + x] = texel;
            }
        }
    }
    texels
}

fn decode_block(format: Format, block: &[u8]) -> [[f32; 4]; SIDE * SIDE] {
    let (alphas, colors) = block.split_at(block.len() - 8);
    let palette = color_palette(colors, format == Format::Dxt1);
    let (selectors, alpha_bits) = (little_endian(&colors[4..]), little_endian(alphas));
    std::array::from_fn(|place| {
        let [red, green, blue, opaque] = palette[(selectors >> (2 * place) & 3) as usize];
        let alpha = match format {
            Format::Dxt1 => opaque,
            Format::Dxt2 | Format::Dxt3 => (alpha_bits >> (4 * place) & 15) as f32 / 15.0,
            _ => interpolated_alpha(alphas[0], alphas[1], (alpha_bits >> (16 + 3 * place) & 7) as u8),
        };
        [red, green, blue, alpha]
    })
}

fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

fn color_palette(block: &[u8], allows_transparency: bool) -> [[f32; 4]; 4] {
    let ends = [&block[..2], &block[2..4]];
    let [first, second] = ends.map(|end| channels::decode(&R5G6B5, end));
    let mix = |weight: f32| {
        std::array::from_fn(|channel| first[channel] + (second[channel] - first[channel]) * weight)
    };
    if allows_transparency && little_endian(ends[0]) <= little_endian(ends[1]) {
        [first, second, mix(0.5), [0.0; 4]]
    } else {
        [first, second, mix(1.0 / 3.0), mix(2.0 / 3.0)]
    }
}

fn interpolated_alpha(first: u8, second: u8, selector: u8) -> f32 {
    let weight = match selector {
        0 | 1 => f32::from(selector),
        _ if first > second => f32::from(selector - 1) / 7.0,
        6 => return 0.0,
        7 => return 1.0,
        _ => f32::from(selector - 1) / 5.0,
    };
    (f32::from(first) * (1.0 - weight) + f32::from(second) * weight) / 255.0
}

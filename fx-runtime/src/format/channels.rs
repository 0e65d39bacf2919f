//! Texels whose channels are bit fields.

use half::f16;

/// How one channel is stored: its first bit, and how many bits it has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Channel {
    Zero,
    One,
    Unsigned(u8, u8),
    Signed(u8, u8),
    Float(u8, u8),
}

fn mask(bits: u8) -> u32 {
    u32::MAX >> (32 - bits)
}

pub(super) fn decode(channels: &[Channel; 4], texel: &[u8]) -> [f32; 4] {
    let mut bytes = [0; 16];
    bytes[..texel.len()].copy_from_slice(texel);
    let field = |first: u8, bits| (u128::from_le_bytes(bytes) >> first) as u32 & mask(bits);
    channels.map(|channel| match channel {
        Channel::Zero => 0.0,
        Channel::One => 1.0,
        Channel::Unsigned(first, bits) => field(first, bits) as f32 / mask(bits) as f32,
        Channel::Signed(first, bits) => {
            let extended = (field(first, bits) << (32 - bits)).cast_signed() >> (32 - bits);
            (extended as f32 / mask(bits - 1) as f32).max(-1.0)
        }
        Channel::Float(first, 16) => f16::from_bits(field(first, 16) as u16).to_f32(),
        Channel::Float(first, bits) => f32::from_bits(field(first, bits)),
    })
}

pub(super) fn encode(channels: &[Channel; 4], texel: [f32; 4]) -> [u8; 16] {
    let mut packed = 0_u128;
    // Red goes last, to win where the colours share one luminance field.
    for (&channel, value) in channels.iter().zip(texel).rev() {
        let (first, bits, field) = match channel {
            Channel::Zero | Channel::One => continue,
            Channel::Unsigned(first, bits) => {
                (first, bits, (value.clamp(0.0, 1.0) * mask(bits) as f32).round() as u32)
            }
            Channel::Signed(first, bits) => {
                let scaled = (value.clamp(-1.0, 1.0) * mask(bits - 1) as f32).round() as i32;
                (first, bits, scaled.cast_unsigned() & mask(bits))
            }
            Channel::Float(first, 16) => (first, 16, f16::from_f32(value).to_bits().into()),
            Channel::Float(first, bits) => (first, bits, value.to_bits()),
        };
        packed = packed & !(u128::from(mask(bits)) << first) | u128::from(field) << first;
    }
    packed.to_le_bytes()
}

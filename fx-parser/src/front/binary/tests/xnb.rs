use super::build::{bytes, sample_effect};
use super::{assert_refused, damage, load};

fn content(reader: &str, asset: &[u8]) -> Vec<u8> {
    let name = format!("Microsoft.Xna.Framework.Content.{reader}, Microsoft.Xna.Framework.Graphics");
    [&[1, name.len() as u8], name.as_bytes(), &[0, 0, 0, 0, 0, 1], &bytes(&[asset.len() as u32]), asset]
        .concat()
}

fn xnb(header: &[u8; 3], body: &[u8]) -> Vec<u8> {
    [b"XNB", &header[..], &bytes(&[body.len() as u32 + 10]), body].concat()
}

#[derive(Default)]
struct Bits(Vec<bool>);

impl Bits {
    fn put(&mut self, value: usize, count: usize) {
        self.0.extend((0..count).rev().map(|bit| value >> bit & 1 == 1));
    }

    fn frame(mut self, size: usize, tail: &[u8]) -> Vec<u8> {
        self.0.resize(self.0.len().next_multiple_of(16), false);
        let words =
            self.0.chunks(16).map(|bits| bits.iter().fold(0, |word, &bit| word << 1 | u16::from(bit)));
        let data: Vec<_> = words.flat_map(u16::to_le_bytes).chain(tail.iter().copied()).collect();
        [&[0xFF][..], &(size as u16).to_be_bytes(), &(data.len() as u16).to_be_bytes(), &data].concat()
    }
}

/// A frame with a stored block, then one with a block in which each main symbol takes nine bits.
fn compress(data: &[u8], is_aligned: bool) -> Vec<u8> {
    const STORED: usize = 16;
    let mut head = Bits::default();
    head.put(3 << 24 | STORED, 28);
    let mut bits = Bits::default();
    bits.put((1 + usize::from(is_aligned)) << 24 | (data.len() - STORED), 27);
    (0..8 * usize::from(is_aligned)).for_each(|_| bits.put(3, 3));
    for (symbols, length) in [(256, 9), (256, 9), (249, 8)] {
        (0..20).for_each(|_| bits.put(5, 4));
        (0..symbols).for_each(|_| bits.put(17 - length, 5));
    }
    let mut at = STORED;
    while at < data.len() {
        let shared =
            |back: usize| data[at..].iter().zip(&data[at - back..]).take_while(|(a, b)| a == b).count();
        let (len, back) = (1..=at).map(|back| (shared(back).min(257), back)).max().unwrap();
        if len < 3 {
            bits.put(data[at].into(), 9);
            at += 1;
            continue;
        }
        let extra = (back + 2).ilog2() as usize - 1;
        bits.put(256 + 8 * (2 * extra + ((back + 2) >> extra)) + (len - 2).min(7), 9);
        len.checked_sub(9).into_iter().for_each(|rest| bits.put(rest, 8));
        bits.put(back + 2, extra);
        at += len;
    }
    let stored = head.frame(STORED, &[&bytes(&[1; 3]), &data[..STORED]].concat());
    [bytes(&[data.len() as u32]), stored, bits.frame(data.len() - STORED, &[])].concat()
}

#[test]
fn the_effect_is_the_same_in_every_wrapping() {
    let effect = sample_effect();
    let wrapped = [bytes(&[0xBCF0_0BCF, 12, 0]), effect.clone()].concat();
    let (old, new) = (content("EffectReader", &effect), content("EffectReader", &wrapped));
    let packed = xnb(b"w\x05\x81", &compress(&new, true));
    assert!(packed.len() < new.len());
    let old_packed = xnb(b"w\x04\x80", &compress(&old, false));
    for file in [wrapped, xnb(b"w\x03\x00", &old), xnb(b"w\x05\x01", &new), old_packed, packed] {
        assert_eq!(load(&file), Ok(load(&effect).unwrap()));
    }
}

#[test]
fn damaged_compression_never_panics() {
    let empty = bytes(&[0xFEFF_0901, 0, 0, 0, 0, 0, 0, 0]);
    damage(&xnb(b"w\x05\x80", &compress(&content("EffectReader", &empty), true)));
}

#[test]
fn other_content_is_refused_by_name() {
    assert_refused(&xnb(b"w\x05\x00", &content("Texture2DReader", &[])), "a Texture2D, not an Effect");
    assert_refused(&xnb(b"d\x05\x00", &content("EffectReader", b"MGFX\x08\x00")), "MonoGame effect");
    assert_refused(&xnb(b"d\x05\x40", &[]), "LZ4");
    assert_refused(&xnb(b"x\x05\x00", &[]), "Xbox 360");
    assert_refused(&xnb(b"w\x05\x80", &[0xFF; 4]), "pass the limit");
}

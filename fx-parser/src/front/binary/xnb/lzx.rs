//! LZX decompression, with the window and framing that XNA uses.
//!
//! The `lzxd` crate panics on some damaged streams, which a reader of untrusted files cannot allow.

use nom::bytes::complete::take;
use nom::number::complete::be_u16;

use crate::binary::read::{Fault, Result, next, words};

/// What a frame holds unless it says otherwise.
const FRAME_BYTES: u16 = 0x8000;
/// Starts a frame that says how much it holds.
const SIZED_FRAME: u8 = 0xFF;
const LITERALS: usize = 256;
/// For a window of 64 KB.
const POSITION_SLOTS: usize = 32;
const LENGTH_SYMBOLS: usize = 249;
const MIN_MATCH: usize = 2;
const MAX_CODE_BITS: usize = 16;

/// Decompresses frames until there are `len` bytes.
pub(super) fn decompress(mut input: &[u8], len: usize) -> Result<Vec<u8>> {
    let mut decoder = Decoder {
        output: Vec::new(),
        recent: [1; 3],
        main_lengths: [0; LITERALS + 8 * POSITION_SLOTS],
        length_lengths: [0; LENGTH_SYMBOLS],
        block: Block::Stored { is_odd: false },
        left_in_block: 0,
    };
    while decoder.output.len() < len {
        let size = match input {
            [SIZED_FRAME, rest @ ..] => {
                input = rest;
                next(&mut input, be_u16)?
            }
            _ => FRAME_BYTES,
        };
        let packed = next(&mut input, be_u16)?;
        let mut bits = Bits { input: next(&mut input, take(packed))?, word: 0, count: 0 };
        if size == 0 {
            return Err(bits.damaged());
        }
        if decoder.output.is_empty() && bits.read(1)? == 1 {
            return Err(Fault::new(
                bits.input,
                "the LZX stream is filtered as x86 code, which XNA never does",
            ));
        }
        decoder.frame(&mut bits, len.min(decoder.output.len() + usize::from(size)))?;
    }
    Ok(decoder.output)
}

/// Little-endian words of 16 bits, each read from its highest bit.
struct Bits<'a> {
    input: &'a [u8],
    word: u16,
    count: u32,
}

impl Bits<'_> {
    fn read(&mut self, count: usize) -> Result<usize> {
        let mut value = 0;
        for _ in 0..count {
            if self.count == 0 {
                (self.word, self.count) = (next(&mut self.input, nom::number::complete::le_u16)?, 16);
            }
            self.count -= 1;
            value = value << 1 | usize::from(self.word >> self.count & 1);
        }
        Ok(value)
    }

    fn damaged(&self) -> Fault {
        Fault::new(self.input, "the LZX stream is damaged")
    }
}

/// A canonical Huffman code.
struct Code {
    /// How many symbols have each length.
    counts: [u16; MAX_CODE_BITS + 1],
    /// Shortest first.
    symbols: Vec<u16>,
}

impl Code {
    fn new(lengths: &[u8]) -> Self {
        let mut counts = [0; MAX_CODE_BITS + 1];
        lengths.iter().for_each(|&length| counts[usize::from(length)] += 1);
        let mut symbols: Vec<u16> = (0..lengths.len() as u16).collect();
        symbols.sort_by_key(|&symbol| lengths[usize::from(symbol)].wrapping_sub(1));
        Self { counts, symbols }
    }

    /// A small code whose lengths are written out in `width` bits each.
    fn read<const SYMBOLS: usize>(bits: &mut Bits<'_>, width: usize) -> Result<Self> {
        let mut lengths = [0; SYMBOLS];
        for length in &mut lengths {
            *length = bits.read(width)? as u8;
        }
        Ok(Self::new(&lengths))
    }

    fn decode(&self, bits: &mut Bits<'_>) -> Result<usize> {
        let (mut rank, mut shorter) = (0, 0);
        for count in self.counts[1..].iter().map(|&count| usize::from(count)) {
            rank = rank << 1 | bits.read(1)?;
            if rank < count {
                return Ok(self.symbols[shorter + rank].into());
            }
            (rank, shorter) = (rank - count, shorter + count);
        }
        Err(bits.damaged())
    }
}

/// Code lengths are written as changes to those of the block before.
fn update_lengths(bits: &mut Bits<'_>, mut lengths: &mut [u8]) -> Result<()> {
    let code = Code::read::<20>(bits, 4)?;
    while let Some(&old) = lengths.first() {
        let changed = |change: usize| ((usize::from(old) + 34 - change) % 17) as u8;
        let (run, length) = match code.decode(bits)? {
            17 => (4 + bits.read(4)?, 0),
            18 => (20 + bits.read(5)?, 0),
            19 => (4 + bits.read(1)?, changed(code.decode(bits)?)),
            change => (1, changed(change)),
        };
        let (head, rest) = lengths.split_at_mut(run.min(lengths.len()));
        head.fill(length);
        lengths = rest;
    }
    Ok(())
}

enum Block {
    Stored { is_odd: bool },
    Coded { main: Code, lengths: Code, aligned: Option<Code> },
}

struct Decoder {
    output: Vec<u8>,
    /// The last three distances.
    recent: [usize; 3],
    main_lengths: [u8; LITERALS + 8 * POSITION_SLOTS],
    length_lengths: [u8; LENGTH_SYMBOLS],
    block: Block,
    left_in_block: usize,
}

impl Decoder {
    fn frame(&mut self, bits: &mut Bits<'_>, end: usize) -> Result<()> {
        while self.output.len() < end {
            if self.left_in_block == 0 {
                self.start_block(bits)?;
            }
            let (start, room) = (self.output.len(), self.left_in_block.min(end - self.output.len()));
            while self.output.len() < start + room {
                self.step(bits, start + room - self.output.len())?;
            }
            self.left_in_block -= room;
        }
        Ok(())
    }

    fn start_block(&mut self, bits: &mut Bits<'_>) -> Result<()> {
        if let Block::Stored { is_odd: true } = self.block {
            next(&mut bits.input, take(1_usize))?;
        }
        let kind = bits.read(3)?;
        self.left_in_block = bits.read(24)?;
        self.block = match kind {
            1 | 2 => {
                let aligned = (kind == 2).then(|| Code::read::<8>(bits, 3)).transpose()?;
                let (literals, matches) = self.main_lengths.split_at_mut(LITERALS);
                for lengths in [literals, matches, &mut self.length_lengths] {
                    update_lengths(bits, lengths)?;
                }
                let (main, lengths) = (Code::new(&self.main_lengths), Code::new(&self.length_lengths));
                Block::Coded { main, lengths, aligned }
            }
            3 => {
                // From 1 to 16 bits of padding.
                bits.read(1)?;
                bits.count = 0;
                self.recent = next(&mut bits.input, words)?.map(|distance| distance as usize);
                Block::Stored { is_odd: self.left_in_block % 2 == 1 }
            }
            _ => return Err(bits.damaged()),
        };
        Ok(())
    }

    /// Writes at least one byte, and at most `room`.
    fn step(&mut self, bits: &mut Bits<'_>, room: usize) -> Result<()> {
        let Block::Coded { main, lengths, aligned } = &self.block else {
            self.output.extend_from_slice(next(&mut bits.input, take(room))?);
            return Ok(());
        };
        let symbol = main.decode(bits)?;
        let Some(header) = symbol.checked_sub(LITERALS) else {
            self.output.push(symbol as u8);
            return Ok(());
        };
        let len = MIN_MATCH + header % 8 + if header % 8 == 7 { lengths.decode(bits)? } else { 0 };
        match header / 8 {
            slot @ 0..3 => self.recent.swap(0, slot),
            slot => {
                let extra = slot / 2 - 1;
                let low = match aligned {
                    Some(aligned) if extra >= 3 => bits.read(extra - 3)? << 3 | aligned.decode(bits)?,
                    _ => bits.read(extra)?,
                };
                self.recent.rotate_right(1);
                self.recent[0] = ((2 + slot % 2) << extra) + low - 2;
            }
        }
        let distance = self.recent[0];
        if len > room || !(1..=self.output.len()).contains(&distance) {
            return Err(bits.damaged());
        }
        (0..len).for_each(|_| self.output.push(self.output[self.output.len() - distance]));
        Ok(())
    }
}

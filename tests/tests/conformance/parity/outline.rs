//! What a host can tell of a compiled shader. It is read here without the product's reader, which could hide
//! a fault of the product's writer.

use std::collections::BTreeSet;
use std::fmt;

use super::words;

const LOOP: u32 = 27;
const END_LOOP: u32 = 29;
const DCL: u32 = 31;
const REP: u32 = 38;
const END_REP: u32 = 39;
const DEFB: u32 = 47;
const DEFI: u32 = 48;
const DEF: u32 = 81;
const BREAKS: [u32; 3] = [44, 45, 96];
const COMMENT: u32 = 0xFFFE;
const END: u32 = 0xFFFF;
/// The kinds of register whose declarations have no semantic: samplers, and `vPos` with `vFace`.
const WITHOUT_SEMANTIC: [u32; 2] = [10, 17];
/// The opcodes that take other than one slot, by how many they take.
const SLOTS: [(u32, &[u32]); 5] = [
    (0, &[DCL, DEF, DEFI, DEFB]),
    (2, &[18, 24, END_LOOP, 33, END_REP, 90, 91, 92, 95]),
    (3, &[16, 21, 23, LOOP, 32, 34, 36, REP, 40, 41, 45, 93]),
    (4, &[20, 22]),
    (8, &[37]),
];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Model {
    is_pixel: bool,
    major: u8,
    minor: u8,
}

impl Model {
    /// HLSL for `ps_1_x` may become `ps_2_0`.
    pub fn as_hlsl_gives_it(self) -> Self {
        if self.is_pixel && self.major == 1 { Self { major: 2, minor: 0, ..self } } else { self }
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let stage = if self.is_pixel { "ps" } else { "vs" };
        match (self.major, self.minor) {
            (2, 1) => write!(f, "{stage}_2_x"),
            (major, minor) => write!(f, "{stage}_{major}_{minor}"),
        }
    }
}

/// A name, with its register set, index and count, and then its class, type, rows, columns and elements.
pub type Constant = (String, Vec<u16>);

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub enum Declaration {
    Register { kind: u32, index: u32 },
    Semantic { kind: u32, usage: u32, index: u32 },
}

pub struct Outline {
    pub model: Model,
    pub constants: BTreeSet<Constant>,
    pub declarations: BTreeSet<Declaration>,
    pub slots: u32,
    /// Whether it has a loop of 255 rounds that nothing ends early.
    pub has_blind_loop: bool,
}

impl Outline {
    /// Those of a shader, an effect or a plain `.xnb`.
    pub fn all_in(file: &[u8]) -> Vec<Self> {
        let starts = |bytes: &[u8]| matches!(bytes, [..=4, 1..=3, 0xFE | 0xFF, 0xFF, 0xFE, 0xFF, _, _, tag @ ..] if tag == b"CTAB" || tag == b"DBUG");
        file.windows(12)
            .enumerate()
            .filter(|(_, bytes)| starts(bytes))
            .map(|(at, _)| Self::read(&file[at..]))
            .collect()
    }

    fn read(bytes: &[u8]) -> Self {
        let model = Model { is_pixel: bytes[2] == 0xFF, major: bytes[1], minor: bytes[0] };
        let (constants, declarations) = Default::default();
        let mut outline = Self { model, constants, declarations, slots: 0, has_blind_loop: false };
        // The int registers that count 255, and for each open loop whether it is blind so far.
        let (mut longest, mut open) = (Vec::new(), Vec::new());
        let (words, mut at) = (words(bytes), 1);
        while words[at] != END {
            let (opcode, rest) = (words[at] & 0xFFFF, &words[at + 1..]);
            let len = match opcode {
                COMMENT => words[at] >> 16 & 0x7FFF,
                _ if model.major > 1 => words[at] >> 24 & 15,
                DEF => 5,
                _ => rest.iter().take_while(|&word| word >> 31 == 1).count() as u32,
            };
            match (opcode, &rest[..len as usize]) {
                (COMMENT, [tag, ..]) if tag.to_le_bytes() == *b"CTAB" => {
                    outline.constants = table(&bytes[4 * at + 8..])
                }
                (DCL, &[usage, target]) => _ = outline.declarations.insert(declaration(model, usage, target)),
                (DEFI, &[target, 255, ..]) => longest.push(register(target)),
                (REP | LOOP, &[.., count]) => open.push(longest.contains(&register(count))),
                (END_REP | END_LOOP, _) => outline.has_blind_loop |= open.pop() == Some(true),
                _ if BREAKS.contains(&opcode) => *open.last_mut().expect("a loop to leave") = false,
                _ => {}
            }
            if opcode != COMMENT {
                outline.slots +=
                    SLOTS.iter().find(|(_, opcodes)| opcodes.contains(&opcode)).map_or(1, |it| it.0);
            }
            at += 1 + len as usize;
        }
        outline
    }
}

/// Its kind and its index.
fn register(word: u32) -> (u32, u32) {
    (word >> 28 & 7 | word >> 8 & 0x18, word & 0x7FF)
}

fn declaration(model: Model, usage: u32, target: u32) -> Declaration {
    let (kind, index) = register(target);
    if model.is_pixel && model.major < 3 || WITHOUT_SEMANTIC.contains(&kind) {
        Declaration::Register { kind, index }
    } else {
        Declaration::Semantic { kind, usage: usage & 31, index: usage >> 16 & 15 }
    }
}

fn table(data: &[u8]) -> BTreeSet<Constant> {
    let word = |at: usize| words(&data[at..at + 4])[0] as usize;
    let halves =
        |at: usize, count| data[at..].as_chunks().0.iter().take(count).map(|&it| u16::from_le_bytes(it));
    let constant = |at: usize| {
        let name = data[word(at)..].iter().take_while(|&&byte| byte != 0).map(|&byte| char::from(byte));
        (name.collect(), halves(at + 4, 3).chain(halves(word(at + 12), 5)).collect())
    };
    (0..word(12)).map(|entry| constant(word(16) + 20 * entry)).collect()
}

//! Where the fields of a bytecode word are.

/// Some adjacent bits of a word.
#[derive(Clone, Copy)]
pub(super) struct Field {
    first: u32,
    width: u32,
}

impl Field {
    const fn new(first: u32, width: u32) -> Self {
        Self { first, width }
    }

    pub const fn max(self) -> u32 {
        (1 << self.width) - 1
    }

    #[inline]
    pub fn get(self, word: u32) -> u32 {
        (word >> self.first) & self.max()
    }

    pub fn put(self, value: impl Into<u32>) -> u32 {
        (value.into() & self.max()) << self.first
    }

    #[inline]
    pub fn is_set(self, word: u32) -> bool {
        self.get(word) != 0
    }
}

pub(super) const VERTEX_SHADER: u32 = 0xFFFE;
pub(super) const PIXEL_SHADER: u32 = 0xFFFF;
pub(super) const COMMENT: u32 = 0xFFFE;
pub(super) const END: u32 = 0xFFFF;
pub(super) const DCL: u32 = 31;
pub(super) const DEFB: u32 = 47;
pub(super) const DEFI: u32 = 48;
pub(super) const DEF: u32 = 81;

// The first word of an instruction.
pub(super) const OPCODE: Field = Field::new(0, 16);
pub(super) const CONTROL: Field = Field::new(16, 8);
pub(super) const LENGTH: Field = Field::new(24, 4);
pub(super) const PREDICATED: Field = Field::new(28, 1);
pub(super) const CO_ISSUE: Field = Field::new(30, 1);
pub(super) const COMMENT_LENGTH: Field = Field::new(16, 15);

// Any operand.
pub(super) const INDEX: Field = Field::new(0, 11);
pub(super) const KIND_HIGH: Field = Field::new(11, 2);
pub(super) const RELATIVE: Field = Field::new(13, 1);
pub(super) const KIND_LOW: Field = Field::new(28, 3);
pub(super) const OPERAND: Field = Field::new(31, 1);

// A destination.
pub(super) const MASK: Field = Field::new(16, 4);
pub(super) const SATURATE: Field = Field::new(20, 1);
pub(super) const PARTIAL_PRECISION: Field = Field::new(21, 1);
pub(super) const CENTROID: Field = Field::new(22, 1);
pub(super) const SHIFT: Field = Field::new(24, 4);

// A source.
pub(super) const SWIZZLE: Field = Field::new(16, 8);
pub(super) const MODIFIER: Field = Field::new(24, 4);

// The word after `dcl`.
pub(super) const USAGE: Field = Field::new(0, 5);
pub(super) const USAGE_INDEX: Field = Field::new(16, 4);
pub(super) const TEXTURE_TYPE: Field = Field::new(27, 4);

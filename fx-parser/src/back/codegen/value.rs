//! What the machine's operations read: one number, from wherever it lies.

use crate::ir::symbolic;

/// One result of a node. Those past the graph's own are the copies that later stages add.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Slot(u32);

impl Slot {
    pub fn new(node: usize, result: u8) -> Self {
        Self(node as u32 * 4 + u32::from(result))
    }

    pub fn first(node: usize) -> Self {
        Self::new(node, 0)
    }

    pub fn node(self) -> usize {
        self.0 as usize / 4
    }

    pub fn result(self) -> u8 {
        (self.0 % 4) as u8
    }

    /// Its position, for tables.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What has a run of constant registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Holder {
    /// By its place in the program's table.
    Parameter(u16),
    /// By its place among the tables of literals.
    Table(u16),
}

/// What is added to a constant register's number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Offset {
    None,
    Slot(Slot),
    /// `aL`, which the innermost `loop` steps.
    Counter,
    /// Once registers are placed, a component of `a0`.
    Address(u8),
}

/// A register that can be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Source {
    /// By its place among the program's inputs.
    Input(u8),
    Constant {
        holder: Holder,
        register: u16,
        offset: Offset,
    },
    /// Once registers are placed.
    Temporary(u16),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Origin {
    Slot(Slot),
    /// With its component.
    Register(Source, u8),
    /// What a preshader computes.
    Computed(symbolic::NodeId),
    /// The bits of an `f32`.
    Literal(u32),
}

/// A scalar operand: an [`Origin`] and its modifiers, of which a literal has none.
///
/// Every stage copies, compares and hashes these, so each is one word. From the lowest bit, that holds the kind
/// of origin, the two modifiers, a component, an offset and the origin's number.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Value(u64);

const KIND: u64 = 0b111;
const LITERAL: u64 = 0;
const COMPUTED: u64 = 1;
const SLOT: u64 = 2;
const INPUT: u64 = 3;
const TEMPORARY: u64 = 4;
const PARAMETER: u64 = 5;
const TABLE: u64 = 6;
const ABS: u64 = 1 << 3;
const NEGATE: u64 = 1 << 4;
const COMPONENT_SHIFT: u32 = 5;
const OFFSET_SHIFT: u32 = 8;
const NUMBER_SHIFT: u32 = 32;

impl Offset {
    /// The codes below this are no slots. A graph has far fewer slots than the 24 bits of a code can tell.
    const FIRST_SLOT: u32 = 6;

    fn code(self) -> u32 {
        match self {
            Self::None => 0,
            Self::Counter => 1,
            Self::Address(component) => 2 + u32::from(component),
            Self::Slot(slot) => Self::FIRST_SLOT + slot.0,
        }
    }

    fn from_code(code: u32) -> Self {
        match code {
            0 => Self::None,
            1 => Self::Counter,
            2..Self::FIRST_SLOT => Self::Address(code as u8 - 2),
            _ => Self::Slot(Slot(code - Self::FIRST_SLOT)),
        }
    }
}

impl From<Origin> for Value {
    #[inline]
    fn from(origin: Origin) -> Self {
        let (source, component) = match origin {
            Origin::Literal(bits) => return Self::numbered(LITERAL, bits),
            Origin::Computed(node) => return Self::numbered(COMPUTED, node.index() as u32),
            Origin::Slot(slot) => return Self::numbered(SLOT, slot.0),
            Origin::Register(source, component) => (source, u64::from(component) << COMPONENT_SHIFT),
        };
        Self(match source {
            Source::Input(input) => Self::numbered(INPUT | component, input.into()).0,
            Source::Temporary(register) => Self::numbered(TEMPORARY | component, register.into()).0,
            Source::Constant { holder, register, offset } => {
                let (kind, at) = match holder {
                    Holder::Parameter(at) => (PARAMETER, at),
                    Holder::Table(at) => (TABLE, at),
                };
                let number = u32::from(at) << 16 | u32::from(register);
                Self::numbered(kind | component, number).0 | u64::from(offset.code()) << OFFSET_SHIFT
            }
        })
    }
}

impl From<Slot> for Value {
    fn from(slot: Slot) -> Self {
        Origin::Slot(slot).into()
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        // A `def` holds no infinity on some devices. Adding zero makes -0 into 0, so that the two are one literal.
        Origin::Literal(((number as f32).clamp(f32::MIN, f32::MAX) + 0.0).to_bits()).into()
    }
}

impl std::ops::Neg for Value {
    type Output = Self;

    fn neg(self) -> Self {
        self.literal().map_or(Self(self.0 ^ NEGATE), |number| (-number).into())
    }
}

impl std::fmt::Debug for Value {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (sign, bar) = (if self.is_negated() { "-" } else { "" }, if self.is_abs() { "|" } else { "" });
        write!(f, "{sign}{bar}{:?}{bar}", self.origin())
    }
}

impl Value {
    pub const ZERO: Self = Self::numbered(LITERAL, 0);
    pub const ONE: Self = Self::numbered(LITERAL, 1f32.to_bits());

    const fn numbered(low_bits: u64, number: u32) -> Self {
        Self(low_bits | (number as u64) << NUMBER_SHIFT)
    }

    fn number(self) -> u32 {
        (self.0 >> NUMBER_SHIFT) as u32
    }

    fn offset(self) -> Offset {
        Offset::from_code(self.0 as u32 >> OFFSET_SHIFT)
    }

    #[inline]
    pub fn origin(self) -> Origin {
        let number = self.number();
        let constant = |holder| Source::Constant { holder, register: number as u16, offset: self.offset() };
        let source = match self.0 & KIND {
            LITERAL => return Origin::Literal(number),
            COMPUTED => return Origin::Computed(symbolic::NodeId::at(number)),
            SLOT => return Origin::Slot(Slot(number)),
            INPUT => Source::Input(number as u8),
            TEMPORARY => Source::Temporary(number as u16),
            PARAMETER => constant(Holder::Parameter((number >> 16) as u16)),
            _ => constant(Holder::Table((number >> 16) as u16)),
        };
        Origin::Register(source, self.component())
    }

    /// Of its register. What has none has 0.
    pub fn component(self) -> u8 {
        (self.0 >> COMPONENT_SHIFT) as u8 & 3
    }

    /// The same modifiers on another origin, which is no literal.
    pub fn with_origin(self, origin: Origin) -> Self {
        Self(Self::from(origin).0 | self.0 & (ABS | NEGATE))
    }

    /// For a constant register, the same with another offset.
    pub fn with_offset(self, offset: Offset) -> Self {
        Self(self.0 & !u64::from(u32::MAX << OFFSET_SHIFT) | u64::from(offset.code()) << OFFSET_SHIFT)
    }

    pub fn is_abs(self) -> bool {
        self.0 & ABS != 0
    }

    pub fn is_negated(self) -> bool {
        self.0 & NEGATE != 0
    }

    /// With no modifiers.
    pub fn bare(self) -> Self {
        Self(self.0 & !(ABS | NEGATE))
    }

    pub fn unnegated(self) -> Self {
        Self(self.0 & !NEGATE)
    }

    /// With the modifier `abs` alone. It is not for a literal.
    pub fn with_abs(self) -> Self {
        Self(self.bare().0 | ABS)
    }

    pub fn negated_if(self, negate: bool) -> Self {
        if negate { -self } else { self }
    }

    pub fn literal(self) -> Option<f64> {
        (self.0 & KIND == LITERAL).then(|| f32::from_bits(self.number()).into())
    }

    /// Whether it is a literal or what a preshader computes, which are put wherever they are needed.
    pub fn is_pooled(self) -> bool {
        self.0 & KIND <= COMPUTED
    }

    /// Whether one operand can give both: they have the same modifiers, and one register holds them or could.
    pub fn is_read_with(self, other: Self) -> bool {
        match self.0 & KIND {
            LITERAL | COMPUTED => other.is_pooled(),
            SLOT => self.0 as u8 == other.0 as u8,
            _ => (self.0 ^ other.0) & !(3 << COMPONENT_SHIFT) == 0,
        }
    }

    /// The slot that holds it, if it has no modifiers.
    pub fn plain_slot(self) -> Option<Slot> {
        self.slot().filter(|_| self == self.bare())
    }

    pub fn slot(self) -> Option<Slot> {
        (self.0 & KIND == SLOT).then(|| Slot(self.number()))
    }

    /// The slot that is added to its register's number.
    pub fn index(self) -> Option<Slot> {
        if let Offset::Slot(slot) = self.offset() { Some(slot) } else { None }
    }

    /// The slot that must be computed before it is read: its own, or that of its offset.
    pub fn needs(self) -> Option<Slot> {
        self.slot().or_else(|| self.index())
    }

    /// Has it need another slot.
    pub fn rename(&mut self, name: impl FnOnce(Slot) -> Slot) {
        if let Some(slot) = self.slot() {
            *self = self.with_origin(Origin::Slot(name(slot)));
        } else if let Some(slot) = self.index() {
            *self = self.with_offset(Offset::Slot(name(slot)));
        }
    }
}

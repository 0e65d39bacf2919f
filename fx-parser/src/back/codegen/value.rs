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

/// A scalar operand. A literal has no modifiers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Value {
    pub origin: Origin,
    pub abs: bool,
    pub negate: bool,
}

impl From<Origin> for Value {
    fn from(origin: Origin) -> Self {
        Self { origin, abs: false, negate: false }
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
        self.literal().map_or(Self { negate: !self.negate, ..self }, |number| (-number).into())
    }
}

impl Value {
    pub const ZERO: Self = Self { origin: Origin::Literal(0), abs: false, negate: false };
    pub const ONE: Self = Self { origin: Origin::Literal(1f32.to_bits()), abs: false, negate: false };

    pub fn literal(self) -> Option<f64> {
        match self.origin {
            Origin::Literal(bits) => Some(f32::from_bits(bits).into()),
            _ => None,
        }
    }

    pub fn negated_if(self, negate: bool) -> Self {
        if negate { -self } else { self }
    }

    /// The slot that holds it, if it has no modifiers.
    pub fn plain_slot(self) -> Option<Slot> {
        self.slot().filter(|_| !self.abs && !self.negate)
    }

    pub fn slot(self) -> Option<Slot> {
        match self.origin {
            Origin::Slot(slot) => Some(slot),
            _ => None,
        }
    }

    /// The slot that must be computed before it is read: its own, or that of its offset.
    pub fn needs(mut self) -> Option<Slot> {
        self.needs_mut().copied()
    }

    pub fn needs_mut(&mut self) -> Option<&mut Slot> {
        match &mut self.origin {
            Origin::Slot(slot) | Origin::Register(Source::Constant { offset: Offset::Slot(slot), .. }, _) => {
                Some(slot)
            }
            _ => None,
        }
    }
}

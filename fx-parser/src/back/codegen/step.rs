//! Operations on vectors. A step is one instruction if its operands lie well, and else several.

use arrayvec::ArrayVec;

use super::graph::Op;
use super::value::{Slot, Value};

/// One to four of something.
pub(super) type Lanes<T> = ArrayVec<T, 4>;

/// A register that can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sink {
    /// By its position among the program's outputs.
    Output(u8),
    /// Once registers are placed, like `Address`.
    Temporary(u16),
    Address,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Place {
    Slot(Slot),
    /// With its component.
    Register(Sink, u8),
}

impl Place {
    pub fn slot(self) -> Option<Slot> {
        match self {
            Self::Slot(slot) => Some(slot),
            Self::Register(..) => None,
        }
    }

    pub fn register(self) -> Option<(Sink, u8)> {
        match self {
            Self::Slot(_) => None,
            Self::Register(sink, lane) => Some((sink, lane)),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Step {
    pub op: Op,
    pub saturate: bool,
    pub results: Lanes<Place>,
    /// For a componentwise operation each has one value for each result; otherwise each is a
    /// vector that must lie in one register.
    pub operands: ArrayVec<Lanes<Value>, 3>,
}

impl Step {
    /// Moves each value to its place.
    pub fn moving(moves: impl IntoIterator<Item = (Place, Value)>) -> Self {
        let (results, values): (Lanes<_>, Lanes<_>) = moves.into_iter().unzip();
        Self { op: Op::Mov, saturate: false, results, operands: [values].into_iter().collect() }
    }

    /// The slots that must be computed first.
    pub fn needs(&self) -> impl Iterator<Item = Slot> {
        self.operands.iter().flatten().filter_map(|value| value.needs())
    }

    pub fn slots(&self) -> impl Iterator<Item = Slot> {
        self.results.iter().filter_map(|place| place.slot())
    }

    pub fn writes_output(&self) -> bool {
        matches!(self.results[..], [Place::Register(Sink::Output(_), _), ..])
    }

    /// The same with its first two operands the other way round, if that gives the same.
    pub fn commuted(&self) -> Option<Self> {
        let mut other = self.op.commutes().then(|| self.clone())?;
        other.operands.swap(0, 1);
        Some(other)
    }

    /// Does the components of another step too.
    pub fn absorb(&mut self, other: &Self) {
        self.results.extend(other.results.iter().copied());
        if self.op.is_componentwise() {
            self.operands
                .iter_mut()
                .zip(&other.operands)
                .for_each(|(ours, theirs)| ours.extend(theirs.iter().copied()));
        }
    }

    /// Some of the components of a componentwise step.
    pub fn part(&self, positions: &[usize]) -> Self {
        Self {
            results: positions.iter().map(|&at| self.results[at]).collect(),
            operands: self
                .operands
                .iter()
                .map(|values| positions.iter().map(|&at| values[at]).collect())
                .collect(),
            ..*self
        }
    }
}

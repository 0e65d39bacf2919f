//! What is known of one number, and what is left of that where paths meet.

use std::ops::{BitOr, BitOrAssign};
use std::rc::Rc;

use super::{Expr, Fact, Follower, Meeting, Result, Slot, State};

/// A bit for each suspected fault.
pub(super) type Marks = u64;

/// What has gone into a number, or into the choice of a path.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Influence {
    /// With the vertex or the pixel.
    pub varies: bool,
    pub marks: Marks,
}

impl BitOr for Influence {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self { varies: self.varies | other.varies, marks: self.marks | other.marks }
    }
}

impl BitOrAssign for Influence {
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Knowledge {
    /// Never NaN, so that it equals itself.
    Known(f64),
    Unknown,
    /// It may be copied about; to compute with it is a fault.
    Unwritten {
        variable: Slot,
        field: u32,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Number {
    pub knowledge: Knowledge,
    pub influence: Influence,
    /// Tells unknown numbers apart: copies share it. It is higher for one that is made later.
    stamp: u32,
    /// Whether it comes from outside the shader, and so is older than its stamp says.
    is_given: bool,
}

impl Number {
    pub fn new(knowledge: Knowledge) -> Self {
        Self { knowledge, influence: Influence::default(), stamp: 0, is_given: false }
    }

    pub fn known(value: f64) -> Self {
        Self::new(if value.is_nan() { Knowledge::Unknown } else { Knowledge::Known(value) })
    }

    pub fn value(self) -> Option<f64> {
        if let Knowledge::Known(value) = self.knowledge { Some(value) } else { None }
    }

    pub fn truth(self) -> Option<bool> {
        self.value().map(|value| value != 0.0)
    }

    /// The stamp of a number that the shader has computed, and otherwise 0.
    pub fn computed_at(self) -> u32 {
        if self.is_given { 0 } else { self.stamp }
    }

    pub fn marked(mut self, marks: Marks) -> Self {
        self.influence.marks |= marks;
        self
    }

    pub fn is_unwritten(self) -> bool {
        matches!(self.knowledge, Knowledge::Unwritten { .. })
    }
}

impl Follower<'_> {
    pub(super) fn unknown(&mut self, influence: Influence) -> Number {
        self.stamp += 1;
        Number { knowledge: Knowledge::Unknown, influence, stamp: self.stamp, is_given: false }
    }

    pub(super) fn given(&mut self, influence: Influence) -> Number {
        Number { is_given: true, ..self.unknown(influence) }
    }

    /// A number of the expression `at`, as an operand.
    pub(super) fn used(&mut self, number: Number, at: Expr) -> Number {
        let Knowledge::Unwritten { variable, field } = number.knowledge else { return number };
        let marks =
            self.mark(Fact::ReadBeforeWrite { at, in_loop: self.is_in_kept_loop(), variable, field }, None);
        self.unknown(Influence { varies: false, marks })
    }

    /// The result of an operation. `fold` gives it if all operands are known.
    pub(super) fn computed(
        &mut self,
        operands: &[Number],
        fold: impl FnOnce(&[f64]) -> Option<f64>,
    ) -> Number {
        let influence = operands.iter().fold(Influence::default(), |all, each| all | each.influence);
        let values: Option<Vec<_>> = operands.iter().map(|operand| operand.value()).collect();
        match values.and_then(|values| fold(&values)).filter(|value| !value.is_nan()) {
            Some(value) => Number { influence, ..Number::known(value) },
            None => self.unknown(influence),
        }
    }

    /// One of two numbers, by a choice that is not known.
    pub(super) fn either(&mut self, a: Number, b: Number, choice: Influence) -> Number {
        let influence = a.influence | b.influence;
        if (a.knowledge, a.stamp) == (b.knowledge, b.stamp) || a.is_unwritten() && b.is_unwritten() {
            return Number { influence, ..a };
        }
        self.unknown(influence | choice)
    }

    /// Takes another path into `state`, and tells whether less is known for it.
    pub(super) fn merge(
        &mut self,
        state: &mut Option<State>,
        other: Option<State>,
        choice: Influence,
    ) -> Result<bool> {
        let (Some(ours), Some(theirs)) = (state.as_mut(), &other) else {
            *state = state.take().or(other);
            return Ok(false);
        };
        self.spend(ours.len() / 8)?;
        let mut changed = false;
        for (ours, theirs) in ours.iter_mut().zip(theirs) {
            match (ours.as_ref(), theirs) {
                (Some(a), Some(b)) if Rc::ptr_eq(a, b) => {}
                (Some(a), Some(b)) => {
                    self.spend(a.len())?;
                    let both = a.iter().zip(b.iter()).map(|(&a, &b)| {
                        let merged = self.either(a, b, choice);
                        changed |= (merged.knowledge, merged.influence) != (a.knowledge, a.influence);
                        merged
                    });
                    *ours = Some(both.collect());
                }
                // A local of one path, whose block has ended.
                _ => *ours = None,
            }
        }
        Ok(changed)
    }

    /// A copy of the present path.
    pub(super) fn fork(&mut self) -> Result<Option<State>> {
        self.spend(self.state.as_ref().map_or(0, |state| state.len() / 8))?;
        Ok(self.state.clone())
    }

    pub(super) fn meeting(&self) -> Meeting {
        Meeting { conditions: self.conditions.len(), ..Meeting::default() }
    }

    /// Brings a path to where it meets others.
    pub(super) fn arrive(&mut self, mut meeting: Meeting, path: Option<State>) -> Result<Meeting> {
        meeting.influence |= self.conditions_since(meeting.conditions);
        self.merge(&mut meeting.state, path, meeting.influence)?;
        Ok(meeting)
    }

    pub(super) fn conditions_since(&self, first: usize) -> Influence {
        self.conditions[first..].iter().fold(Influence::default(), |all, &each| all | each)
    }
}

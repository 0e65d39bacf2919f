//! What one instruction can read: one input register and one constant register, each through one swizzle.

use arrayvec::ArrayVec;

use super::graph::{Graph, Op};
use super::step::Step;
use super::value::{Origin, Source, Value};

/// Where the values of an operand lie, if they can be read together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    Slot,
    Register(Source),
    /// Literals and what a preshader writes, which are put wherever they are needed.
    Pool,
}

/// A value for a pool's register, and the component that it must be in, if it must be in one.
pub(super) type Wanted = (Value, Option<u8>);

fn own_class(value: Value) -> Class {
    match value.origin() {
        Origin::Slot(_) => Class::Slot,
        Origin::Register(source, _) => Class::Register(source),
        Origin::Computed(_) | Origin::Literal(_) => Class::Pool,
    }
}

impl Class {
    pub fn is_constant(self) -> bool {
        matches!(self, Self::Pool | Self::Register(Source::Constant { .. }))
    }
}

impl Graph {
    /// That of all the values, if one operand could give them.
    #[inline]
    pub fn class(&self, values: &[Value]) -> Option<Class> {
        if values[1..].iter().all(|&value| values[0].is_read_with(value)) {
            return Some(own_class(values[0]));
        }
        self.can_pool(values).then_some(Class::Pool)
    }

    pub fn can_pool(&self, values: &[Value]) -> bool {
        values.iter().all(|&value| self.can_move(value))
    }

    /// For each value of an operand of a placed step, the lane that it is read into.
    pub fn lanes(&self, step: &Step, operand: usize) -> impl Iterator<Item = u8> + Clone {
        let lane = |at: usize| match step.op.is_componentwise() {
            true => step.results[at].register().map_or(0, |it| it.1),
            false => at as u8,
        };
        (0..step.operands[operand].len()).map(lane)
    }

    /// The components that an operand of a placed step reads, each with its lane, unless it is a pool's.
    pub fn reads(&self, step: &Step, operand: usize) -> impl Iterator<Item = (u8, u8)> + Clone {
        self.lanes(step, operand).zip(step.operands[operand].iter().map(|value| value.component()))
    }

    /// The register that an operand of a placed step reads as it lies, if it can.
    fn direct_source(&self, step: &Step, operand: usize) -> Option<Source> {
        let Class::Register(source) = self.class(&step.operands[operand])? else { return None };
        let is_free = self.target.has_any_swizzle() || step.operands[operand].len() == 1;
        (is_free || self.target.swizzle(self.reads(step, operand)).is_some()).then_some(source)
    }

    /// For a placed step that is one instruction, which of its operands come from a pool's register.
    pub fn pooled_operands(&self, step: &Step) -> Option<ArrayVec<usize, 3>> {
        let (mut input, mut constants) = (None, ArrayVec::<_, 3>::new());
        for operand in 0..step.operands.len() {
            match self.direct_source(step, operand) {
                Some(Source::Temporary(_)) => {}
                Some(source @ Source::Input(_)) => (*input.get_or_insert(source) == source).then_some(())?,
                source => constants.push((operand, source)),
            }
        }
        // Before model 3, `sincos` has two constants of its own.
        let most = if self.target.is_model_3() {
            3
        } else if step.op == Op::SinCos {
            0
        } else {
            2
        };
        (constants.len() <= most).then_some(())?;
        if constants.iter().all(|it| it.1.is_some() && it.1 == constants[0].1) {
            return Some(ArrayVec::new());
        }
        let pooled: ArrayVec<_, 3> = constants.into_iter().map(|it| it.0).collect();
        (pooled.iter().all(|&operand| self.can_pool(&step.operands[operand]))
            && (pooled.len() == 1 || fill([None; 4], &self.wanted(step, &pooled)).is_some()))
        .then_some(pooled)
    }

    /// What some operands of a placed step need of a pool's register.
    pub fn wanted(&self, step: &Step, operands: &[usize]) -> ArrayVec<Wanted, 12> {
        let of_operand = |&operand: &usize| {
            let values = &step.operands[operand];
            let is_rigid = !self.target.has_any_swizzle() && values.iter().any(|value| *value != values[0]);
            values
                .iter()
                .zip(self.lanes(step, operand))
                .map(move |(&value, lane)| (value, is_rigid.then_some(lane)))
        };
        operands.iter().flat_map(of_operand).collect()
    }
}

/// A pool's register with some values added, and the component of each, if they fit.
pub(super) fn fill(
    mut held: [Option<Value>; 4],
    wanted: &[Wanted],
) -> Option<([Option<Value>; 4], ArrayVec<u8, 12>)> {
    for (value, at) in wanted.iter().filter_map(|&(value, lane)| Some((value, usize::from(lane?)))) {
        (*held[at].get_or_insert(value) == value).then_some(())?;
    }
    let component = |&(value, lane): &Wanted| {
        lane.or_else(|| {
            let at = held
                .iter()
                .position(|&other| other == Some(value))
                .or_else(|| held.iter().rposition(Option::is_none))?;
            held[at] = Some(value);
            Some(at as u8)
        })
    };
    let components = wanted.iter().map(component).collect::<Option<_>>()?;
    Some((held, components))
}

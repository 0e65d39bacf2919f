//! Where values lie in Direct3D 9's constant registers.

use serde::{Deserialize, Serialize};

use super::{Majority, Numeric, ScalarKind, Shape, Type};

/// One of a stage's three files of constant registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum RegisterSet {
    /// `c#`: four floats each.
    Float,
    /// `i#`: four ints each.
    Int,
    /// `b#`: one bool each.
    Bool,
}

impl RegisterSet {
    /// The kind of number that its registers hold.
    pub const fn kind(self) -> ScalarKind {
        match self {
            Self::Float => ScalarKind::Float,
            Self::Int => ScalarKind::Int,
            Self::Bool => ScalarKind::Bool,
        }
    }

    /// How many numbers a register holds.
    pub const fn width(self) -> usize {
        if matches!(self, Self::Bool) { 1 } else { 4 }
    }
}

/// A run of constant registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Registers {
    /// Their file.
    pub set: RegisterSet,
    /// The first.
    pub start: u32,
    /// How many. It can be fewer than the value's type takes, when the shader reads only the first.
    pub count: u32,
}

impl Registers {
    /// One past the last.
    #[inline]
    pub fn end(self) -> u32 {
        self.start.saturating_add(self.count)
    }
}

/// Where one number of a value lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lane {
    /// Counted from the value's first register.
    pub register: u32,
    /// 0 to 3; always 0 in the bool set.
    pub component: u8,
    /// The kind of the number.
    pub kind: ScalarKind,
}

impl Numeric {
    /// How many registers it takes.
    #[doc(hidden)]
    pub fn register_count(self, majority: Majority, set: RegisterSet) -> u32 {
        u32::from(match (set, self.shape, majority) {
            (RegisterSet::Bool, shape, _) => shape.components(),
            (_, Shape::Matrix { columns, .. }, Majority::Column) => columns,
            (_, shape, _) => shape.rows(),
        })
    }

    /// Where the number at a row and column lies.
    #[inline]
    #[doc(hidden)]
    pub fn lane(self, row: u8, column: u8, majority: Majority, set: RegisterSet) -> Lane {
        let (major, minor, width) = match (self.shape, majority) {
            (Shape::Matrix { rows, .. }, Majority::Column) => (column, row, rows),
            (shape, _) => (row, column, shape.columns()),
        };
        let (register, component) =
            if set == RegisterSet::Bool { (major * width + minor, 0) } else { (major, minor) };
        Lane { register: register.into(), component, kind: self.kind() }
    }
}

impl Type {
    /// How many registers it takes, laid out as [`ConstantEntry`](super::ConstantEntry) describes.
    pub fn register_count(&self, majority: Majority, set: RegisterSet) -> u32 {
        match self {
            Self::Numeric(numeric) => numeric.register_count(majority, set),
            Self::Array(array) => array.element.register_count(majority, set).saturating_mul(array.len),
            Self::Struct(fields) => self.member_register(fields.members.len(), set),
            Self::Object(_) => 0,
        }
    }

    /// How many registers lie before a field.
    #[doc(hidden)]
    pub fn member_register(&self, index: usize, set: RegisterSet) -> u32 {
        let counts =
            self.members()[..index].iter().map(|member| member.ty.register_count(member.majority, set));
        counts.fold(0, u32::saturating_add)
    }

    /// Where each number inside lies, in storage order.
    #[doc(hidden)]
    pub fn lanes(&self, majority: Majority, set: RegisterSet) -> Vec<Lane> {
        let mut lanes = Vec::with_capacity(self.components());
        self.push_lanes(majority, set, &mut 0, &mut lanes);
        lanes
    }

    /// Where in the float registers the number at a place in storage order lies.
    pub(crate) fn float_lane(&self, mut at: usize, majority: Majority) -> Lane {
        let (set, past) =
            (RegisterSet::Float, |first: u32, lane: Lane| Lane { register: first + lane.register, ..lane });
        if let Self::Array(array) = self {
            let (size, stride) = (array.element.components(), array.element.register_count(majority, set));
            return past((at / size) as u32 * stride, array.element.float_lane(at % size, majority));
        }
        for (index, member) in self.members().iter().enumerate() {
            match at.checked_sub(member.ty.components()) {
                Some(rest) => at = rest,
                None => {
                    return past(self.member_register(index, set), member.ty.float_lane(at, member.majority));
                }
            }
        }
        let numeric = self.numeric().unwrap_or(Numeric::FLOAT);
        numeric.lane(at as u8 / numeric.shape.columns(), at as u8 % numeric.shape.columns(), majority, set)
    }

    fn push_lanes(&self, majority: Majority, set: RegisterSet, next: &mut u32, lanes: &mut Vec<Lane>) {
        match self {
            Self::Numeric(numeric) => {
                for row in 0..numeric.shape.rows() {
                    for column in 0..numeric.shape.columns() {
                        let lane = numeric.lane(row, column, majority, set);
                        lanes.push(Lane { register: *next + lane.register, ..lane });
                    }
                }
                *next += numeric.register_count(majority, set);
            }
            Self::Array(array) => {
                (0..array.len).for_each(|_| array.element.push_lanes(majority, set, next, lanes))
            }
            Self::Struct(fields) => {
                fields
                    .members
                    .iter()
                    .for_each(|member| member.ty.push_lanes(member.majority, set, next, lanes));
            }
            Self::Object(_) => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::Scalar;

    fn places(ty: &Type, majority: Majority, set: RegisterSet) -> Vec<(u32, u8)> {
        ty.lanes(majority, set).iter().map(|lane| (lane.register, lane.component)).collect()
    }

    #[test]
    fn a_register_holds_a_column_unless_told_rows() {
        let ty = Numeric { scalar: Scalar::Float, shape: Shape::Matrix { rows: 2, columns: 3 } }.into();
        let by_column = [(0, 0), (1, 0), (2, 0), (0, 1), (1, 1), (2, 1)];
        let by_row = [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2)];
        assert_eq!(places(&ty, Majority::Column, RegisterSet::Float), by_column);
        assert_eq!(places(&ty, Majority::Row, RegisterSet::Float), by_row);
    }

    #[test]
    fn elements_start_new_registers_and_bools_take_one_each() {
        let ty = Type::array(Numeric::row(Scalar::Bool, 2), 2);
        assert_eq!(places(&ty, Majority::Column, RegisterSet::Float), [(0, 0), (0, 1), (1, 0), (1, 1)]);
        assert_eq!(places(&ty, Majority::Column, RegisterSet::Bool), [(0, 0), (1, 0), (2, 0), (3, 0)]);
    }
}

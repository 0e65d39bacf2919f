//! Cuts one self-contained program out of a source file's code.

mod unit;

pub(crate) use unit::{RegisterFile, Reservation, ReservationScope, Unit, UnitParameter};

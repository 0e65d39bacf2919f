//! The registers that a shader both writes and reads: `r#`, `a0`, `p0`, and `t#` before ps_1_4.

use super::values::{Lanes, count};
use super::{Cause, Lifter, Result};
use crate::bytecode::{Destination, Register, RegisterKind, Source};
use crate::ir::{Expr, Numeric, Scalar, Space, Stage, Statement};

const TEMPS: usize = 32;
const TEXTURES: usize = 4;
const SLOTS: usize = TEMPS + TEXTURES + 2;

#[derive(Clone, Copy, Default)]
struct Slot {
    /// One past the last component that any instruction writes.
    width: u8,
    variable: Option<Expr>,
}

pub(super) struct Temporaries {
    slots: [Slot; SLOTS],
    /// Whether subroutines use them too, so that they are globals.
    pub shared: bool,
    /// A result that is stored once the co-issued instruction has read the register.
    pub waiting: Option<(Destination, Expr)>,
}

impl Default for Temporaries {
    fn default() -> Self {
        Self { slots: [Slot::default(); SLOTS], shared: false, waiting: None }
    }
}

impl Lifter<'_> {
    /// A register's slot, and what it holds.
    #[inline]
    fn slot(&self, register: Register) -> Result<(usize, Scalar)> {
        Ok(match (register.kind, usize::from(register.index)) {
            (RegisterKind::Temp, index @ ..TEMPS) => (index, Scalar::Float),
            (RegisterKind::Texture, index @ ..TEXTURES) => (TEMPS + index, Scalar::Float),
            (RegisterKind::Address, 0) if self.profile.stage() == Stage::Vertex => (SLOTS - 2, Scalar::Int),
            (RegisterKind::Predicate, 0) => (SLOTS - 1, Scalar::Bool),
            _ => return Err(Cause::OutOfRange(register)),
        })
    }

    pub(super) fn widen_temporary(&mut self, destination: &Destination) {
        if let (Ok((slot, _)), Some(last)) =
            (self.slot(destination.register), destination.mask.components().last())
        {
            let width = &mut self.temporaries.slots[slot].width;
            *width = (last + 1).max(*width);
        }
    }

    /// A register as a variable, which starts as zero.
    fn temporary(&mut self, register: Register) -> Result<Expr> {
        let (slot, scalar) = self.slot(register)?;
        let Slot { width, variable } = self.temporaries.slots[slot];
        if let Some(variable) = variable {
            return Ok(variable);
        }
        let space = if self.temporaries.shared { Space::Private } else { Space::Local };
        let variable = self.module.add_variable(
            self.names.register(register),
            Numeric::row(scalar, width.max(1)),
            space,
        );
        if !self.temporaries.shared {
            self.prologue.push(Statement::Declare { variable, value: None });
        }
        Ok(*self.temporaries.slots[slot].variable.insert(self.module.load(variable)))
    }

    #[inline]
    pub(super) fn read_temporary(&mut self, register: Register, components: Lanes) -> Result<Expr> {
        let variable = self.temporary(register)?;
        Ok(self.pick(variable, components))
    }

    /// How many of a source's first lanes can hold anything, if it is a temporary.
    pub(super) fn known_lanes(&self, source: &Source) -> u8 {
        match self.slot(source.register) {
            Ok((slot, _)) if source.register.kind == RegisterKind::Temp => {
                let width = self.temporaries.slots[slot].width;
                source.swizzle.0.iter().take_while(|&&component| component < width).count() as u8
            }
            _ => 4,
        }
    }

    pub(super) fn write_temporary(
        &mut self,
        register: Register,
        lanes: Lanes,
        predicate: Option<&Source>,
        value: Expr,
    ) -> Result {
        let (slot, _) = self.slot(register)?;
        let Slot { width, variable } = self.temporaries.slots[slot];
        let sets_all = predicate.is_none() && lanes.is_identity(width);
        // A first write that always runs, and leaves nothing unset, is the declaration.
        if variable.is_none() && sets_all && !self.temporaries.shared && self.flow.is_outermost() {
            let value = self.widen(value, count(lanes));
            let name = self.names.register(register);
            self.temporaries.slots[slot].variable = Some(self.keep(name, value));
            return Ok(());
        }
        let variable = self.temporary(register)?;
        self.store(variable, lanes, predicate, value)
    }
}

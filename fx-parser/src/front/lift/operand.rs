//! Sources and destinations, with their swizzles, masks and modifiers.

use super::values::{Lanes, count, each, first, only, written};
use super::{Cause, Lifter, Result};
use crate::bytecode::{
    Destination, Opcode, Operation, Register, RegisterKind, Relative, Source, SourceModifier,
};
use crate::ir::{BinaryOp, Expr, MathFunction, Scalar, Statement, UnaryOp};

/// The components that lanes of a source read; just one, if they all read the same.
#[inline]
fn components(source: &Source, lanes: Lanes) -> Lanes {
    let all = each(lanes).map(|lane| source.swizzle.0[usize::from(lane)] & 3);
    let all = Lanes::new(all);
    let lowest = all.components()[0];
    if each(all).all(|component| component == lowest) { only(lowest) } else { all }
}

/// Whether an operation of ps_1_x reads what is written to a destination.
pub(super) fn reads(operation: &Operation, destination: &Destination) -> bool {
    let lanes = match (operation.opcode, operation.destination) {
        (Opcode::Dp3, _) => first(3),
        (Opcode::Dp4, _) | (_, None) => first(4),
        (_, Some(own)) => written(own.mask),
    };
    operation.sources.iter().filter(|source| source.register == destination.register).any(|source| {
        each(lanes).any(|lane| destination.mask.contains(source.swizzle.0[usize::from(lane)] & 3))
    })
}

impl Lifter<'_> {
    /// Floats for some lanes of a source, or a scalar if they are all the same.
    pub(super) fn read(&mut self, source: &Source, lanes: Lanes) -> Result<Expr> {
        let value = self.floats(source, components(source, lanes))?;
        let (value, negated) = match source.modifier {
            SourceModifier::None => return Ok(value),
            SourceModifier::Negate => (value, true),
            SourceModifier::Bias | SourceModifier::BiasNegate => {
                (self.with(value, BinaryOp::Subtract, 0.5), source.modifier == SourceModifier::BiasNegate)
            }
            SourceModifier::Sign | SourceModifier::SignNegate => {
                let doubled = self.with(value, BinaryOp::Multiply, 2.0);
                (self.with(doubled, BinaryOp::Subtract, 1.0), source.modifier == SourceModifier::SignNegate)
            }
            SourceModifier::Complement => {
                let one = self.module.float(1.0);
                (self.module.binary(BinaryOp::Subtract, one, value), false)
            }
            SourceModifier::Double => (self.with(value, BinaryOp::Multiply, 2.0), false),
            SourceModifier::DoubleNegate => (self.with(value, BinaryOp::Multiply, -2.0), false),
            SourceModifier::DivideZ | SourceModifier::DivideW => {
                let lane = if source.modifier == SourceModifier::DivideZ { 2 } else { 3 };
                let divisor = self.floats(source, components(source, only(lane)))?;
                (self.divide_or_one(value, divisor), false)
            }
            SourceModifier::Abs | SourceModifier::AbsNegate => {
                (self.module.math(MathFunction::Abs, [value]), source.modifier == SourceModifier::AbsNegate)
            }
            SourceModifier::Not => return Err(Cause::Modifier(source.register)),
        };
        Ok(if negated { self.negate(value) } else { value })
    }

    /// A float for each of some lanes of a source.
    pub(super) fn read_all(&mut self, source: &Source, lanes: Lanes) -> Result<Expr> {
        let value = self.read(source, lanes)?;
        Ok(self.widen(value, count(lanes)))
    }

    /// The source of a scalar instruction. Where it has no swizzle, as vs_1_1 allows, that is w.
    pub(super) fn read_scalar(&mut self, source: &Source) -> Result<Expr> {
        self.read(source, only(3))
    }

    /// Bools for some lanes of `p0` or `b#`, or a scalar if they are all the same.
    pub(super) fn read_bools(&mut self, source: &Source, lanes: Lanes) -> Result<Expr> {
        let value = match source.register.kind {
            _ if source.relative.is_some() => return Err(Cause::Indexed(source.register)),
            RegisterKind::Predicate => self.read_temporary(source.register, components(source, lanes))?,
            RegisterKind::ConstBool => self.bool_constant(source.register)?,
            _ => return Err(Cause::Unreadable(source.register)),
        };
        match source.modifier {
            SourceModifier::None => Ok(value),
            SourceModifier::Not => Ok(self.module.unary(UnaryOp::Not, value)),
            _ => Err(Cause::Modifier(source.register)),
        }
    }

    fn floats(&mut self, source: &Source, components: Lanes) -> Result<Expr> {
        let register = source.register;
        if let Some(relative) = source.relative {
            let index = self.index(register, relative)?;
            let element = match register.kind {
                RegisterKind::Const => self.indexed_constant(register, index)?,
                RegisterKind::Input if self.profile.model() == 3 => self.indexed_input(register, index)?,
                _ => return Err(Cause::Indexed(register)),
            };
            return Ok(self.pick(element, components));
        }
        match register.kind {
            RegisterKind::Temp => self.read_temporary(register, components),
            RegisterKind::Texture if self.has_texture_registers() => {
                self.read_temporary(register, components)
            }
            RegisterKind::Const => self.float_constant(register, components),
            RegisterKind::Input | RegisterKind::Texture | RegisterKind::Misc => {
                self.read_input(register, components)
            }
            _ => Err(Cause::Unreadable(register)),
        }
    }

    /// The number of a register that is addressed relatively.
    fn index(&mut self, base: Register, relative: Relative) -> Result<Expr> {
        let offset = match relative.register.kind {
            RegisterKind::Address => self.read_temporary(relative.register, only(relative.component()))?,
            RegisterKind::Loop => self.loop_counter()?,
            _ => return Err(Cause::Indexed(base)),
        };
        Ok(if base.index == 0 { offset } else { self.with(offset, BinaryOp::Add, base.index.into()) })
    }

    /// Applies a destination's modifiers, and gives the kind of number that it holds.
    pub(super) fn result(
        &mut self,
        operation: &Operation,
        destination: &Destination,
        mut value: Expr,
    ) -> Result<Expr> {
        let register = destination.register;
        if (operation.opcode == Opcode::SetP) != (register.kind == RegisterKind::Predicate) {
            return Err(Cause::Unwritable(register));
        }
        if register.kind == RegisterKind::Predicate {
            return Ok(value);
        }
        if destination.shift != 0 {
            value = self.with(value, BinaryOp::Multiply, 2f64.powi(destination.shift.into()));
        }
        if destination.saturate {
            value = self.module.math(MathFunction::Saturate, [value]);
        }
        if register.kind == RegisterKind::Address {
            let rounding = if self.profile.model() == 1 { MathFunction::Floor } else { MathFunction::Round };
            let whole = self.module.math(rounding, [value]);
            value = self.module.convert(whole, Scalar::Int);
        }
        Ok(value)
    }

    /// `value` has a component for each that is written, or is a scalar.
    pub(super) fn write(
        &mut self,
        destination: &Destination,
        predicate: Option<&Source>,
        value: Expr,
    ) -> Result {
        let (register, lanes) = (destination.register, written(destination.mask));
        let is_temporary = match register.kind {
            RegisterKind::Temp | RegisterKind::Address | RegisterKind::Predicate => true,
            RegisterKind::Texture => self.has_texture_registers(),
            _ => false,
        };
        match destination.relative {
            None if is_temporary => self.write_temporary(register, lanes, predicate, value),
            None => self.write_output(register, lanes, predicate, value),
            Some(relative) if register.kind == RegisterKind::Output && self.profile.model() == 3 => {
                let index = self.index(register, relative)?;
                let element = self.indexed_output(register, index)?;
                self.store(element, lanes, predicate, value)
            }
            Some(_) => Err(Cause::Indexed(register)),
        }
    }

    pub(super) fn store(
        &mut self,
        vector: Expr,
        lanes: Lanes,
        predicate: Option<&Source>,
        mut value: Expr,
    ) -> Result {
        let place = self.module.swizzle_by(vector, lanes);
        if let Some(predicate) = predicate {
            let condition = self.read_bools(predicate, lanes)?;
            value = self.choose(condition, value, place);
        }
        let value = self.widen(value, count(lanes));
        self.block.push(Statement::Store { place, value });
        Ok(())
    }
}

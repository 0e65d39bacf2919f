//! The arithmetic instructions.

use super::values::{Lanes, first, only, written};
use super::{Cause, Lifter, Result};
use crate::bytecode::{Comparison, Control, Destination, Mask, Opcode, Operation, Source};
use crate::ir::{BinaryOp, Expr, MathFunction as Math, Scalar};

const ALPHA: Mask = Mask(0b1000);

/// The lanes that an instruction has a result for, as a mask.
pub(super) fn computed_lanes(opcode: Opcode) -> u8 {
    match opcode {
        Opcode::M3x2 | Opcode::SinCos | Opcode::Bem => 0b0011,
        Opcode::M3x3 | Opcode::M4x3 | Opcode::Crs => 0b0111,
        _ => 0b1111,
    }
}

pub(super) fn comparison(operation: &Operation) -> Result<Comparison> {
    match operation.control {
        Control::Compare(comparison) => Ok(comparison),
        _ => Err(Cause::Operands(operation.opcode)),
    }
}

impl Lifter<'_> {
    /// The lanes that are written, or a scalar if they are all the same.
    pub(super) fn arithmetic(&mut self, operation: &Operation, destination: &Destination) -> Result<Expr> {
        let (sources, lanes) = (&operation.sources[..], written(destination.mask));
        Ok(match operation.opcode {
            Opcode::Mov | Opcode::MovA => self.read(&sources[0], lanes)?,
            Opcode::Add => {
                let [left, right] = self.operands(sources, lanes)?;
                self.add(left, right)
            }
            Opcode::Sub => {
                let [left, right] = self.operands(sources, lanes)?;
                self.module.binary(BinaryOp::Subtract, left, right)
            }
            Opcode::Mul => self.product(sources, lanes)?,
            Opcode::Mad => {
                let (product, addend) = (self.product(sources, lanes)?, self.read(&sources[2], lanes)?);
                self.add(product, addend)
            }
            Opcode::Lrp => {
                let [amount, to, from] = self.operands(sources, lanes)?;
                let arguments = self.module.spread([from, to, amount]);
                self.module.math(Math::Lerp, arguments)
            }
            Opcode::Min => self.each_lane::<2>(Math::Min, sources, lanes)?,
            Opcode::Max => self.each_lane::<2>(Math::Max, sources, lanes)?,
            Opcode::Abs => self.each_lane::<1>(Math::Abs, sources, lanes)?,
            Opcode::Frc => self.each_lane::<1>(Math::Frac, sources, lanes)?,
            Opcode::Sgn => self.each_lane::<1>(Math::Sign, sources, lanes)?,
            Opcode::Dsx | Opcode::Dsy => {
                let function = if operation.opcode == Opcode::Dsx { Math::Ddx } else { Math::Ddy };
                let derivative = self.each_lane::<1>(function, sources, lanes)?;
                self.for_all_pixels(operation, derivative)
            }
            Opcode::Slt | Opcode::Sge => {
                let [left, right] = self.operands(sources, lanes)?;
                let op =
                    if operation.opcode == Opcode::Slt { BinaryOp::Less } else { BinaryOp::GreaterEqual };
                let holds = self.module.binary(op, left, right);
                self.module.convert(holds, Scalar::Float)
            }
            Opcode::SetP => {
                let [left, right] = self.operands(sources, lanes)?;
                self.compare(comparison(operation)?, left, right)
            }
            // Drivers take the first choice, whatever r0.a is, for a co-issued colour.
            Opcode::Cnd
                if operation.co_issue && self.has_texture_registers() && destination.mask != ALPHA =>
            {
                self.read(&sources[1], lanes)?
            }
            Opcode::Cnd | Opcode::Cmp => {
                let [tested, accept, reject] = self.operands(sources, lanes)?;
                let condition = match operation.opcode {
                    Opcode::Cnd => self.with(tested, BinaryOp::Greater, 0.5),
                    _ => self.with(tested, BinaryOp::GreaterEqual, 0.0),
                };
                self.choose(condition, accept, reject)
            }
            Opcode::Rcp => self.reciprocal(&sources[0])?,
            Opcode::Rsq => {
                self.roots.extend(
                    (0..4)
                        .filter(|&lane| destination.mask.contains(lane))
                        .map(|lane| (destination.register, lane)),
                );
                self.of_scalar(Math::Rsqrt, &sources[0])?
            }
            Opcode::ExpP if self.profile.model() == 1 => self.exponent_parts(&sources[0], lanes)?,
            Opcode::Exp | Opcode::ExpP => {
                // `exp` is the end of a vector's `pow`, and stays finite as that does.
                let (exponent, most) =
                    (self.read_scalar(&sources[0])?, self.module.float(Math::MAX_POW_EXPONENT));
                let exponent = self.module.math(Math::Min, [exponent, most]);
                self.module.math(Math::Exp2, [exponent])
            }
            Opcode::Log | Opcode::LogP => self.of_scalar(Math::Log2, &sources[0])?,
            Opcode::Pow => self.each_lane::<2>(Math::Pow, sources, only(3))?,
            Opcode::SinCos => self.by_lane(lanes, |lifter, lane| {
                lifter.of_scalar(if lane == 0 { Math::Cos } else { Math::Sin }, &sources[0])
            })?,
            Opcode::Dp3 => self.of_vectors(Math::Dot, sources, 3)?,
            Opcode::Dp4 => self.of_vectors(Math::Dot, sources, 4)?,
            Opcode::Dp2Add => {
                let (dot, addend) = (self.of_vectors(Math::Dot, sources, 2)?, self.read_scalar(&sources[2])?);
                self.add(dot, addend)
            }
            Opcode::M4x4 | Opcode::M4x3 => self.transform(sources, 4, lanes)?,
            Opcode::M3x4 | Opcode::M3x3 | Opcode::M3x2 => self.transform(sources, 3, lanes)?,
            Opcode::Crs => {
                let cross = self.of_vectors(Math::Cross, sources, 3)?;
                self.pick(cross, lanes)
            }
            Opcode::Nrm => self.normalize(&sources[0], destination.mask)?,
            Opcode::Lit => {
                let [diffuse, specular, power] = [0, 1, 3].map(|lane| self.read(&sources[0], only(lane)));
                let terms = self.module.math(Math::Lit, [diffuse?, specular?, power?]);
                self.pick(terms, lanes)
            }
            Opcode::Dst => self.by_lane(lanes, |lifter, lane| match lane {
                0 => Ok(lifter.module.float(1.0)),
                1 => lifter.product(sources, only(1)),
                2 => lifter.read(&sources[0], only(2)),
                _ => lifter.read(&sources[1], only(3)),
            })?,
            Opcode::Bem => {
                let coordinates = self.read(&sources[0], first(2))?;
                let moved = self.perturb(coordinates, &sources[1], destination.register)?;
                self.pick(moved, lanes)
            }
            other => return Err(Cause::Operands(other)),
        })
    }

    /// The same lanes of the first `N` sources.
    pub(super) fn operands<const N: usize>(&mut self, sources: &[Source], lanes: Lanes) -> Result<[Expr; N]> {
        let mut values = [self.read(&sources[0], lanes)?; N];
        for (value, source) in values.iter_mut().zip(sources).skip(1) {
            *value = self.read(source, lanes)?;
        }
        Ok(values)
    }

    fn product(&mut self, sources: &[Source], lanes: Lanes) -> Result<Expr> {
        let [left, right] = self.operands(sources, lanes)?;
        Ok(self.multiply(left, right))
    }

    fn each_lane<const N: usize>(
        &mut self,
        function: Math,
        sources: &[Source],
        lanes: Lanes,
    ) -> Result<Expr> {
        let arguments = self.operands::<N>(sources, lanes)?;
        let arguments = self.module.spread(arguments);
        Ok(self.module.math(function, arguments))
    }

    fn of_scalar(&mut self, function: Math, source: &Source) -> Result<Expr> {
        let argument = self.read_scalar(source)?;
        Ok(self.module.math(function, [argument]))
    }

    fn reciprocal(&mut self, source: &Source) -> Result<Expr> {
        let (one, divisor) = (self.module.float(1.0), self.read_scalar(source)?);
        // The passes would do this, but only by making every expression anew.
        let safe = self.module.math(Math::NonZero, [divisor]);
        let quotient = self.module.binary(BinaryOp::Divide, one, safe);
        if !self.roots.contains(&(source.register, source.swizzle.0[3])) {
            return Ok(quotient);
        }
        // This is a square root, and that of 0 must be 0, though `rsq` gave a stand-in for infinity.
        let (divisor, zero) = (self.read_scalar(source)?, self.module.float(0.0));
        let is_infinite = self.with(divisor, BinaryOp::Greater, Math::HUGE / 2.0);
        Ok(self.choose(is_infinite, zero, quotient))
    }

    fn of_vectors(&mut self, function: Math, sources: &[Source], len: u8) -> Result<Expr> {
        let arguments = self.operands::<2>(sources, first(len))?.map(|operand| self.widen(operand, len));
        Ok(self.module.math(function, arguments))
    }

    /// The dot products of a vector with registers that follow one another.
    fn transform(&mut self, sources: &[Source], len: u8, lanes: Lanes) -> Result<Expr> {
        let vector = self.read_all(&sources[0], first(len))?;
        self.by_lane(lanes, |lifter, lane| {
            let mut row = sources[1];
            row.register.index = row.register.index.saturating_add(lane.into());
            let row = lifter.read_all(&row, first(len))?;
            Ok(lifter.module.math(Math::Dot, [vector, row]))
        })
    }

    /// The length is that of xyz, and w is scaled with them.
    fn normalize(&mut self, source: &Source, mask: Mask) -> Result<Expr> {
        let vector = self.read_all(source, first(3))?;
        if !mask.contains(3) {
            let unit = self.module.math(Math::Normalize, [vector]);
            return Ok(self.pick(unit, written(mask)));
        }
        let squared = self.module.math(Math::Dot, [vector, vector]);
        let (value, scale) = (self.read(source, written(mask))?, self.module.math(Math::Rsqrt, [squared]));
        Ok(self.multiply(value, scale))
    }

    /// vs_1_1's `expp`.
    fn exponent_parts(&mut self, source: &Source, lanes: Lanes) -> Result<Expr> {
        self.by_lane(lanes, |lifter, lane| match lane {
            0 => {
                let whole = lifter.of_scalar(Math::Floor, source)?;
                Ok(lifter.module.math(Math::Exp2, [whole]))
            }
            1 => lifter.of_scalar(Math::Frac, source),
            2 => lifter.of_scalar(Math::Exp2, source),
            _ => Ok(lifter.module.float(1.0)),
        })
    }

    /// A value that takes derivatives must be computed even where a predicate drops it.
    pub(super) fn for_all_pixels(&mut self, operation: &Operation, value: Expr) -> Expr {
        if operation.predicate.is_some() { self.keep("predicated", value) } else { value }
    }
}

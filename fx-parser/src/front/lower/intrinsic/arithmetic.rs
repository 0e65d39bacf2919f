//! Intrinsics that work on each component by itself.

use crate::front::lower::emit::Operand;
use crate::front::lower::expression::Place;
use crate::front::lower::{Lowered, Lowerer};
use crate::ir::{
    BinaryOp, Expr, MathFunction, Module, Numeric, Scalar, ScalarKind, Shape, Statement, UnaryOp,
};

/// Intrinsics that are a short formula.
#[derive(Clone, Copy, Debug)]
pub(in crate::front::lower) enum Derived {
    Fmod,
    IsFinite,
    Ldexp,
    Log10,
    Mad,
    Rcp,
    Sign,
}

impl Derived {
    pub fn arity(self) -> usize {
        match self {
            Self::IsFinite | Self::Log10 | Self::Rcp | Self::Sign => 1,
            Self::Fmod | Self::Ldexp => 2,
            Self::Mad => 3,
        }
    }

    fn build(self, module: &mut Module, arguments: &[Expr]) -> Expr {
        let x = arguments[0];
        let ty = module.numeric(x);
        match self {
            Self::Fmod => module.binary(BinaryOp::Remainder, x, arguments[1]),
            Self::IsFinite => {
                let [nan, infinite] =
                    [MathFunction::IsNan, MathFunction::IsInfinite].map(|test| module.math(test, [x]));
                let either = module.binary(BinaryOp::Or, nan, infinite);
                module.unary(UnaryOp::Not, either)
            }
            Self::Ldexp => {
                let scale = module.math(MathFunction::Exp2, [arguments[1]]);
                module.binary(BinaryOp::Multiply, x, scale)
            }
            Self::Log10 => {
                let (log2, factor) =
                    (module.math(MathFunction::Log2, [x]), module.filled(std::f64::consts::LOG10_2, ty));
                module.binary(BinaryOp::Multiply, log2, factor)
            }
            Self::Mad => {
                let product = module.binary(BinaryOp::Multiply, x, arguments[1]);
                module.binary(BinaryOp::Add, product, arguments[2])
            }
            Self::Rcp => {
                let one = module.filled(1.0, ty);
                module.binary(BinaryOp::Divide, one, x)
            }
            Self::Sign => {
                let sign = module.math(MathFunction::Sign, [x]);
                module.convert(sign, Scalar::Int)
            }
        }
    }
}

/// Intrinsics that give two results, through `out` arguments.
#[derive(Clone, Copy, Debug)]
pub(in crate::front::lower) enum Split {
    Frexp,
    Modf,
    SinCos,
}

pub(super) fn as_float(scalar: Scalar) -> Scalar {
    if scalar.kind() == ScalarKind::Float { scalar } else { Scalar::Float }
}

pub(super) fn as_number(scalar: Scalar) -> Scalar {
    scalar.max(Scalar::Int)
}

impl Lowerer<'_> {
    /// Converts arguments to one type: the widest scalar, and the smallest shape but for single
    /// components, which spread. Unlike operators, intrinsics never mix vectors with matrices.
    pub(super) fn unify(
        &mut self,
        operands: &[Operand],
        promote: fn(Scalar) -> Scalar,
    ) -> Lowered<Vec<Expr>> {
        let mut common = Numeric::BOOL;
        for &operand in operands {
            let next = self.require_numeric(operand)?;
            let shape = match (common.shape, next.shape) {
                (Shape::Scalar, other) | (other, Shape::Scalar) => other,
                (a, b) if a.is_matrix() != b.is_matrix() => {
                    return Err(self.error(operand.span, "an intrinsic cannot mix vectors and matrices"));
                }
                (a, b) if a.components() == 1 => b,
                (a, b) if b.components() == 1 => a,
                (Shape::Vector(a), b) => Shape::Vector(a.min(b.columns())),
                (a, b) => {
                    Shape::Matrix { rows: a.rows().min(b.rows()), columns: a.columns().min(b.columns()) }
                }
            };
            common = Numeric { scalar: common.scalar.max(next.scalar), shape };
        }
        let ty = common.with_scalar(promote(common.scalar));
        operands.iter().map(|&operand| self.implicit_numeric(operand, ty)).collect()
    }

    pub(super) fn on_components(
        &mut self,
        function: MathFunction,
        operands: &[Operand],
        promote: fn(Scalar) -> Scalar,
    ) -> Lowered<Expr> {
        let arguments = self.unify(operands, promote)?;
        Ok(self.each(function, &arguments))
    }

    fn each(&mut self, function: MathFunction, arguments: &[Expr]) -> Expr {
        self.componentwise(arguments, |this, rows| this.module().math(function, rows))
    }

    pub(super) fn derived(&mut self, derived: Derived, operands: &[Operand]) -> Lowered<Expr> {
        let keeps_ints = matches!(derived, Derived::Mad | Derived::Sign);
        let mut arguments = self.unify(operands, if keeps_ints { as_number } else { as_float })?;
        if matches!(derived, Derived::IsFinite) {
            arguments[0] = self.reusable(arguments[0]);
        }
        Ok(self.componentwise(&arguments, |this, rows| derived.build(this.module(), rows)))
    }

    pub(super) fn split(
        &mut self,
        split: Split,
        operands: &[Operand],
        places: &[Option<Place>],
    ) -> Lowered<Option<Expr>> {
        let x = self.unify(&operands[..1], as_float)?[0];
        // The argument may be one of the outputs as well.
        let x = self.snapshot(x);
        let (result, outputs) = match split {
            Split::SinCos => {
                (None, [MathFunction::Sin, MathFunction::Cos].map(|wave| self.each(wave, &[x])).to_vec())
            }
            Split::Modf => {
                let whole = self.each(MathFunction::Trunc, &[x]);
                let fraction = self.componentwise(&[x, whole], |this, rows| {
                    this.module().binary(BinaryOp::Subtract, rows[0], rows[1])
                });
                (Some(fraction), vec![whole])
            }
            Split::Frexp => {
                let exponent = self.componentwise(&[x], |this, rows| binary_exponent(this.module(), rows[0]));
                let exponent = self.snapshot(exponent);
                let mantissa = self.componentwise(&[x, exponent], |this, rows| {
                    let down = this.module().unary(UnaryOp::Negate, rows[1]);
                    Derived::Ldexp.build(this.module(), &[rows[0], down])
                });
                (Some(mantissa), vec![exponent])
            }
        };
        for (index, value) in (1..).zip(outputs) {
            let span = operands[index].span;
            let place = self.output_place(places, index, span)?;
            self.store(&place, Operand { value, span })?;
        }
        Ok(result)
    }

    /// `any` or `all`.
    pub(super) fn reduce(&mut self, function: MathFunction, operand: Operand) -> Lowered<Expr> {
        let ty = self.require_numeric(operand)?;
        let truths = self.reshape(operand.value, ty.with_scalar(Scalar::Bool));
        Ok(self.reduce_truths(function, truths))
    }

    fn reduce_truths(&mut self, function: MathFunction, truths: Expr) -> Expr {
        match self.numeric(truths).shape {
            shape if shape.components() == 1 => self.reshape(truths, Numeric::BOOL),
            Shape::Matrix { rows, .. } => {
                let column = self.by_rows(rows, &[truths], |this, row| this.reduce_truths(function, row[0]));
                let line = self.reshape(column, Numeric::row(Scalar::Bool, rows));
                self.reduce_truths(function, line)
            }
            _ => self.module().math(function, [truths]),
        }
    }

    pub(super) fn clip(&mut self, operand: Operand) -> Lowered<()> {
        let x = self.unify(&[operand], as_float)?[0];
        let negatives = self.componentwise(&[x], |this, rows| {
            let ty = this.numeric(rows[0]);
            let zero = this.module().filled(0.0, ty);
            this.module().binary(BinaryOp::Less, rows[0], zero)
        });
        let condition = self.reduce_truths(MathFunction::Any, negatives);
        self.function.touches_globals = true;
        self.emit_if(condition, vec![Statement::Discard]);
        Ok(())
    }

    pub(super) fn color_to_bytes(&mut self, operand: Operand) -> Lowered<Expr> {
        // A little over 255, so that truncation gives back each byte exactly.
        const SCALE: f64 = 255.001953;
        let color = self.implicit_numeric(operand, Numeric::FLOAT4)?;
        let module = self.module();
        let (bytes, scale) = (module.swizzle(color, [2, 1, 0, 3]), module.float(SCALE));
        let scaled = module.binary(BinaryOp::Multiply, bytes, scale);
        Ok(module.convert(scaled, Scalar::Int))
    }
}

/// The `e` for which `x / 2^e` lies in [0.5, 1), or 0 for 0.
fn binary_exponent(module: &mut Module, x: Expr) -> Expr {
    let ty = module.numeric(x);
    let [zero, one] = [0.0, 1.0].map(|value| module.filled(value, ty));
    let log = module.math(MathFunction::Log2, [x]);
    let floor = module.math(MathFunction::Floor, [log]);
    let exponent = module.binary(BinaryOp::Add, floor, one);
    let is_zero = module.binary(BinaryOp::Equal, x, zero);
    module.select(is_zero, zero, exponent)
}

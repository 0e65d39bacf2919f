//! Built-in functions.

use fx_parser::ir::{Expr, MathFunction, Numeric};

use super::expression::Precedence;
use super::helpers::Helper;
use super::types::is_scalar;
use super::writer::Writer;

impl Writer<'_> {
    pub fn math(&mut self, function: MathFunction, arguments: &[Expr], least: Precedence) {
        use MathFunction::*;
        let first = arguments[0];
        let ty = self.module.numeric(first);
        let name = match function {
            Min => return self.call_spreading("min", arguments, 1..2),
            Max => return self.call_spreading("max", arguments, 1..2),
            Lerp => return self.call_spreading("mix", arguments, 2..3),
            Step => return self.call_spreading("step", arguments, 0..1),
            Clamp => return self.clamp(arguments),
            SmoothStep if self.are_ascending(first, arguments[1]) => {
                return self.call_spreading("smoothstep", arguments, 0..2);
            }
            Saturate => return self.surround("clamp(", first, ", 0.0, 1.0)"),
            Round => {
                self.push("floor(");
                self.expression(first, Precedence::Sum);
                return self.push(" + 0.5)");
            }
            Sqrt if self.module.is_never_negative(first) => "sqrt",
            Sqrt => return self.surround("sqrt(abs(", first, "))"),
            Pow if self.module.is_constant(first, |base| base > 0.0) => "pow",
            Pow if self.module.is_constant(arguments[1], |power| power > 0.0) => {
                if !self.module.is_never_negative(first) {
                    self.surround("pow(abs(", first, "), ");
                    return self.surround("", arguments[1], ")");
                }
                "pow"
            }
            Any | All if is_scalar(self.module.ty(first)) => return self.expression(first, least),
            MatrixProduct => return self.product(first, arguments[1], least),
            Noise => {
                let (name, axes) = (self.helpers.require(Helper::Noise, Numeric::FLOAT), ty.shape.columns());
                let padding = ", 0.0".repeat(4 - usize::from(axes));
                return self.surround(&format!("{name}(vec4("), first, &format!("{padding}), {axes})"));
            }
            NonZero => self.helpers.require(Helper::NonZero, ty),
            Asin => self.helpers.require(Helper::Asin, ty),
            Acos => self.helpers.require(Helper::Acos, ty),
            Atan2 => self.helpers.require(Helper::Atan2, ty),
            Pow => self.helpers.require(Helper::Pow, ty),
            SmoothStep => self.helpers.require(Helper::SmoothStep, ty),
            Rsqrt => self.helpers.require(Helper::Rsqrt, ty),
            Log => self.helpers.require(Helper::Log, ty),
            Log2 => self.helpers.require(Helper::Log2, ty),
            Normalize => self.helpers.require(Helper::Normalize, ty),
            Lit => self.helpers.require(Helper::Lit, Numeric::FLOAT4),
            Abs => "abs",
            Sign => "sign",
            Floor => "floor",
            Ceil => "ceil",
            Trunc => "trunc",
            Frac => "fract",
            Exp => "exp",
            Exp2 => "exp2",
            Sin => "sin",
            Cos => "cos",
            Tan => "tan",
            Atan => "atan",
            Sinh => "sinh",
            Cosh => "cosh",
            Tanh => "tanh",
            Degrees => "degrees",
            Radians => "radians",
            Dot => "dot",
            Length => "length",
            Distance => "distance",
            Cross => "cross",
            Reflect => "reflect",
            Refract => "refract",
            FaceForward => "faceforward",
            Any => "any",
            All => "all",
            IsNan => "isnan",
            IsInfinite => "isinf",
            Transpose => "transpose",
            Determinant => "determinant",
            Ddx => "dFdx",
            // Targets are drawn with row 0 at the top, so y already grows downwards.
            Ddy => "dFdy",
            Fwidth => "fwidth",
        };
        self.call(name, arguments);
    }

    #[inline]
    pub fn surround(&mut self, before: &str, expr: Expr, after: &str) {
        self.push(before);
        self.value(expr);
        self.push(after);
    }

    /// Calls a function that has an overload in which the `spread` arguments are all scalars.
    fn call_spreading(&mut self, name: &str, arguments: &[Expr], spread: std::ops::Range<usize>) {
        let scalars = arguments[spread.clone()].iter().all(|&argument| self.is_splat(argument));
        self.push(name);
        self.push("(");
        self.list(arguments.iter().enumerate(), |writer, (position, &argument)| {
            if scalars && spread.contains(&position) {
                writer.unsplat(argument, Precedence::Any);
            } else {
                writer.value(argument);
            }
        });
        self.push(")");
    }

    /// GLSL's own is undefined where the bounds cross.
    fn clamp(&mut self, arguments: &[Expr]) {
        if self.are_ascending(arguments[1], arguments[2]) {
            return self.call_spreading("clamp", arguments, 1..3);
        }
        self.push("min(");
        self.call_spreading("max", &arguments[..2], 1..2);
        self.push(", ");
        self.unsplat(arguments[2], Precedence::Any);
        self.push(")");
    }

    fn are_ascending(&self, low: Expr, high: Expr) -> bool {
        self.module.is_constant(low, |low| self.module.is_constant(high, |high| low < high))
    }

    /// Rows are GLSL's columns, so the operands change places. A matrix whose registers hold
    /// columns is used as it lies, on its own side, which saves transposing it.
    fn product(&mut self, left: Expr, right: Expr, least: Precedence) {
        let is_vector = |expr| !self.module.numeric(expr).shape.is_matrix();
        let left_columns = self.column_registers(left).filter(|_| is_vector(right));
        let right_columns = self.column_registers(right).filter(|_| is_vector(left));
        self.group(least > Precedence::Product, |writer| match (left_columns, right_columns) {
            (Some(columns), _) => {
                writer.transposed_matrix(&columns);
                writer.push(" * ");
                writer.expression(right, Precedence::Unary);
            }
            (_, Some(columns)) => {
                writer.expression(left, Precedence::Product);
                writer.push(" * ");
                writer.transposed_matrix(&columns);
            }
            _ => {
                writer.expression(right, Precedence::Product);
                writer.push(" * ");
                writer.expression(left, Precedence::Unary);
            }
        });
    }
}

//! Which numbers of its arguments each number of a built-in function's result is made from.

use super::number::Number;
use super::{Follower, Numbers, Result};
use crate::back::eval::scalar;
use crate::ir::{BinaryOp, Expr, MathFunction, Scalar};

impl Follower<'_> {
    pub(super) fn math(
        &mut self,
        expr: Expr,
        function: MathFunction,
        arguments: &[Expr],
        count: usize,
    ) -> Result<Numbers> {
        use MathFunction::*;
        let shape = self.module.numeric(arguments[0]).shape;
        let (rows, columns) = (usize::from(shape.rows()), usize::from(shape.columns()));
        if function == Transpose {
            let matrix = self.value(arguments[0])?;
            return Ok((0..count).map(|at| matrix[at % rows * columns + at / rows]).collect());
        }
        let all = arguments.iter().map(|&argument| self.operand(argument)).collect::<Result<Vec<_>>>()?;
        let (a, b) = (&all[0], &all[all.len().min(2) - 1]);
        let result = |at: usize| match function {
            Dot | MatrixProduct => {
                let width = b.len() / columns;
                self.sum_of_products(
                    (0..columns).map(|k| (a[at / width * columns + k], b[k * width + at % width])),
                )
            }
            Cross => {
                let (next, last) = ((at + 1) % 3, (at + 2) % 3);
                self.computed(&[a[next], b[last], a[last], b[next]], |it| Some(it[0] * it[1] - it[2] * it[3]))
            }
            Length | Distance | Any | All => {
                self.computed(&all.concat(), |known| Some(scalar::math(function, columns, known)))
            }
            Lit if at == 0 || at == 3 => Number::known(1.0),
            Lit if at == 1 => self.computed(a, |known| Some(known[0].max(0.0))),
            Normalize | Reflect | Refract | FaceForward | Lit | Determinant | Noise => {
                self.computed(&all.concat(), |_| None)
            }
            Lerp if all[2][at].value() == Some(0.0) => a[at],
            Lerp if all[2][at].value() == Some(1.0) => b[at],
            _ => {
                let operands: Vec<_> = all.iter().map(|argument| argument[at]).collect();
                let result = self.computed(&operands, |known| Some(scalar::math(function, 1, known)));
                let is_gradient = matches!(function, Ddx | Ddy | Fwidth);
                if is_gradient { result.marked(self.gradient(expr, &operands)) } else { result }
            }
        };
        Ok((0..count).map(result).collect())
    }

    fn sum_of_products(&mut self, pairs: impl Iterator<Item = (Number, Number)>) -> Number {
        pairs.fold(Number::known(0.0), |sum, (a, b)| {
            let product = self.binary(BinaryOp::Multiply, Scalar::Float, a, b);
            self.binary(BinaryOp::Add, Scalar::Float, sum, product)
        })
    }
}

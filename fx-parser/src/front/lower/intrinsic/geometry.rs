//! Intrinsics that take vectors and matrices whole.

use super::arithmetic::{as_float, as_number};
use crate::front::lower::emit::Operand;
use crate::front::lower::{Lowered, Lowerer};
use crate::front::syntax::ast;
use crate::ir::{BinaryOp, Expr, MathFunction, Numeric, ScalarKind, Shape};

impl Lowerer<'_> {
    fn require_vector(&mut self, operand: Operand) -> Lowered<Numeric> {
        match self.require_numeric(operand)? {
            ty if ty.shape.is_matrix() => {
                Err(self.error(operand.span, format!("expected a scalar or vector, found `{ty}`")))
            }
            ty => Ok(ty),
        }
    }

    pub(super) fn on_vectors(&mut self, function: MathFunction, operands: &[Operand]) -> Lowered<Expr> {
        let mut widest = Numeric::BOOL.scalar;
        for &operand in operands {
            widest = widest.max(self.require_vector(operand)?.scalar);
        }
        let arguments = self.unify(operands, as_float)?;
        let value = self.module().math(function, arguments);
        Ok(if function == MathFunction::Dot {
            self.module().convert(value, as_number(widest))
        } else {
            value
        })
    }

    /// A function of float vectors of a fixed length.
    pub(super) fn on_floats(
        &mut self,
        function: MathFunction,
        operands: &[Operand],
        len: u8,
    ) -> Lowered<Expr> {
        let arguments = operands.iter().map(|&operand| self.implicit_numeric(operand, Numeric::floats(len)));
        let arguments = arguments.collect::<Lowered<Vec<_>>>()?;
        Ok(self.module().math(function, arguments))
    }

    /// The 2006 compiler cut down a pair of vectors. Later ones refuse even one.
    pub(super) fn lit(&mut self, operands: &[Operand]) -> Lowered<Expr> {
        let is_wide = |operand: &Operand| self.ty(operand.value).components() > 1;
        let is_pair = operands[..2].iter().all(is_wide);
        for &operand in operands {
            let ty = self.require_numeric(operand)?;
            if ty.shape.components() > 1 && (ty.shape.is_matrix() || !is_pair) {
                return Err(self.error(operand.span, format!("`lit` takes scalars, not `{ty}`")));
            }
        }
        self.on_floats(MathFunction::Lit, operands, 1)
    }

    pub(super) fn refract(&mut self, operands: &[Operand]) -> Lowered<Expr> {
        operands.iter().try_for_each(|&operand| self.require_vector(operand).map(drop))?;
        let mut arguments = self.unify(&operands[..2], as_float)?;
        let ratio = self.numeric(arguments[0]).with_shape(Shape::Scalar);
        arguments.push(self.implicit_numeric(operands[2], ratio)?);
        Ok(self.module().math(MathFunction::Refract, arguments))
    }

    /// `dst(a, b)` is `(1, a.y * b.y, a.z, b.w)`.
    pub(super) fn distance_vector(&mut self, a: Operand, b: Operand) -> Lowered<Expr> {
        self.require_vector(a)?;
        self.require_vector(b)?;
        let vectors =
            [self.implicit_numeric(a, Numeric::FLOAT4)?, self.implicit_numeric(b, Numeric::FLOAT4)?];
        let [a, b] = vectors.map(|vector| self.reusable(vector));
        let module = self.module();
        let [ay, by, az, bw] =
            [(a, 1), (b, 1), (a, 2), (b, 3)].map(|(vector, index)| module.element(vector, index));
        let (one, product) = (module.float(1.0), module.binary(BinaryOp::Multiply, ay, by));
        Ok(module.vector([one, product, az, bw]))
    }

    /// A matrix that is not square is cut down to one that is.
    pub(super) fn determinant(&mut self, operand: Operand) -> Lowered<Expr> {
        let ty = self.require_numeric(operand)?;
        if matches!(ty.shape, Shape::Vector(_)) {
            return Err(self.error(operand.span, format!("`determinant` takes a matrix, not `{ty}`")));
        }
        let scalar = as_float(ty.scalar);
        Ok(match ty.shape.rows().min(ty.shape.columns()) {
            1 => self.reshape(operand.value, Numeric::row(scalar, 1)),
            side => {
                let square = Numeric { scalar, shape: Shape::Matrix { rows: side, columns: side } };
                let matrix = self.reshape(operand.value, square);
                self.module().math(MathFunction::Determinant, [matrix])
            }
        })
    }

    pub(super) fn transpose(&mut self, operand: Operand) -> Lowered<Expr> {
        let ty = self.require_numeric(operand)?;
        match ty.shape {
            Shape::Scalar => Ok(operand.value),
            Shape::Vector(_) => {
                Err(self.error(operand.span, format!("`transpose` takes a matrix, not `{ty}`")))
            }
            Shape::Matrix { .. } => Ok(self.transposed(operand.value)),
        }
    }

    pub(in crate::front::lower) fn transposed(&mut self, matrix: Expr) -> Expr {
        let ty = self.numeric(matrix);
        if ty.is_full_matrix() {
            return self.module().math(MathFunction::Transpose, [matrix]);
        }
        let matrix = self.reusable(matrix);
        let module = self.module();
        let rows: Vec<_> = (0..ty.shape.rows()).map(|row| module.element(matrix, row.into())).collect();
        let columns = (0..ty.shape.columns()).map(|column| {
            let cells: Vec<_> = rows.iter().map(|&row| module.element(row, column.into())).collect();
            module.vector(cells)
        });
        let columns = columns.collect();
        self.matrix(columns)
    }

    /// `mul`. Where the inner sizes differ, the larger is cut down.
    pub(super) fn product(&mut self, left: Operand, right: Operand) -> Lowered<Expr> {
        let (a, b) = (self.require_numeric(left)?, self.require_numeric(right)?);
        let (a_shape, b_shape) = match (a.shape, b.shape) {
            (Shape::Scalar, _) | (_, Shape::Scalar) => {
                return self.binary(ast::BinaryOp::Multiply, left, right);
            }
            (Shape::Vector(_), Shape::Vector(_)) => {
                return self.on_vectors(MathFunction::Dot, &[left, right]);
            }
            (Shape::Vector(len), Shape::Matrix { rows, columns }) => {
                (Shape::Vector(len.min(rows)), Shape::Matrix { rows: len.min(rows), columns })
            }
            (Shape::Matrix { rows, columns }, Shape::Vector(len)) => {
                (Shape::Matrix { rows, columns: len.min(columns) }, Shape::Vector(len.min(columns)))
            }
            (Shape::Matrix { rows, columns: inner }, Shape::Matrix { rows: other, columns }) => (
                Shape::Matrix { rows, columns: inner.min(other) },
                Shape::Matrix { rows: inner.min(other), columns },
            ),
        };
        let widest = a.scalar.max(b.scalar);
        let scalar = as_float(widest);
        let left = self.implicit_numeric(left, Numeric { scalar, shape: a_shape })?;
        let right = self.implicit_numeric(right, Numeric { scalar, shape: b_shape })?;
        let product = self.float_product(left, right);
        let ty = self.numeric(product);
        Ok(if widest.kind() == ScalarKind::Float {
            product
        } else {
            self.reshape(product, ty.with_scalar(as_number(widest)))
        })
    }

    fn float_product(&mut self, left: Expr, right: Expr) -> Expr {
        let (a, b) = (self.numeric(left), self.numeric(right));
        if [a, b].iter().all(|ty| ty.is_full_matrix() || !ty.shape.is_matrix()) {
            return self.module().math(MathFunction::MatrixProduct, [left, right]);
        }
        let right = self.reusable(right);
        match (a.shape, b.shape) {
            (Shape::Matrix { rows, .. }, Shape::Matrix { .. }) => {
                self.by_rows(rows, &[left], |this, row| this.float_product(row[0], right))
            }
            (Shape::Matrix { rows, .. }, _) => {
                let column = self.by_rows(rows, &[left], |this, row| {
                    this.module().math(MathFunction::Dot, [row[0], right])
                });
                self.reshape(column, a.with_shape(Shape::Vector(rows)))
            }
            _ => {
                let weights = self.reusable(left);
                let module = self.module();
                let term = |module: &mut crate::ir::Module, index: u32| {
                    let (weight, row) = (module.element(weights, index), module.element(right, index));
                    module.binary(BinaryOp::Multiply, weight, row)
                };
                let first = term(module, 0);
                (1..b.shape.rows().into()).fold(first, |sum, index| {
                    let next = term(module, index);
                    module.binary(BinaryOp::Add, sum, next)
                })
            }
        }
    }
}

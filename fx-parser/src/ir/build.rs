//! Shorthand for adding well-typed expressions to a module.

use super::{
    Argument, BinaryOp, Block, Constant, Direction, Expr, Expression, ExpressionKind, Function, Handle,
    MathFunction, Module, Name, Numeric, Sample, Scalar, Shape, Space, Statement, Swizzle, Type, UnaryOp,
    Variable,
};

impl Module {
    /// Adds an expression as it is given.
    #[inline]
    pub fn add(&mut self, kind: ExpressionKind, ty: impl Into<Type>) -> Expr {
        self.expressions.push(Expression { kind, ty: ty.into() })
    }

    /// Adds a variable.
    pub fn add_variable(
        &mut self,
        name: impl Into<Name>,
        ty: impl Into<Type>,
        space: Space,
    ) -> Handle<Variable> {
        self.variables.push(Variable { name: name.into(), ty: ty.into(), space })
    }

    /// Declares a local with a value at the end of a block, and gives it.
    pub fn keep(&mut self, name: &str, value: Expr, block: &mut Block) -> Expr {
        let variable = self.add_variable(name, self.ty(value).clone(), Space::Local);
        block.push(Statement::Declare { variable, value: Some(value) });
        self.load(variable)
    }

    /// Adds a function whose result has the type of its first argument. `fill` is given them, and writes its body.
    pub(crate) fn add_function<const N: usize>(
        &mut self,
        name: &str,
        arguments: [(&str, Numeric); N],
        fill: impl FnOnce(&mut Self, [Expr; N], &mut Block),
    ) -> Handle<Function> {
        let (variables, mut body) =
            (arguments.map(|(name, ty)| self.add_variable(name, ty, Space::Local)), Block::new());
        let values = variables.map(|variable| self.load(variable));
        fill(self, values, &mut body);
        let result = arguments.first().map(|&(_, ty)| ty.into());
        let arguments = variables.map(|variable| Argument { variable, direction: Direction::In }).into();
        self.functions.push(Function { name: name.into(), arguments, result, body })
    }

    /// A variable, as a value or a place.
    pub fn load(&mut self, variable: Handle<Variable>) -> Expr {
        let ty = &self.variables[variable].ty;
        self.expressions.push_with(|| Expression { kind: ExpressionKind::Variable(variable), ty: ty.clone() })
    }

    /// A constant with one value in every component.
    pub fn filled(&mut self, value: f64, ty: impl Into<Type>) -> Expr {
        self.add(ExpressionKind::Constant(Constant::All(value)), ty)
    }

    /// A constant `float`.
    pub fn float(&mut self, value: f64) -> Expr {
        self.filled(value, Numeric::FLOAT)
    }

    /// A constant float vector.
    pub fn floats(&mut self, values: &[f64]) -> Expr {
        self.add(ExpressionKind::Constant(Constant::from_slice(values)), Numeric::floats(values.len() as u8))
    }

    /// A constant `int`.
    pub fn int(&mut self, value: i32) -> Expr {
        self.filled(value.into(), Numeric::INT)
    }

    /// A field of a struct.
    pub fn member(&mut self, base: Expr, index: usize) -> Expr {
        if let ExpressionKind::Compose(fields) = self.kind(base) {
            return fields[index];
        }
        let ty = self.ty(base).members()[index].ty.clone();
        self.add(ExpressionKind::Member { base, index: index as u32 }, ty)
    }

    /// An element, row or component. A scalar is its own only component.
    pub fn index(&mut self, base: Expr, index: Expr) -> Expr {
        match self.ty(base).indexed() {
            Some((element, _)) => self.add(ExpressionKind::Index { base, index }, element),
            None => base,
        }
    }

    /// An element, row or component at a known position.
    pub fn element(&mut self, base: Expr, position: u32) -> Expr {
        if self.ty(base).numeric().is_some_and(|numeric| !numeric.shape.is_matrix()) {
            return self.swizzle(base, [position as u8]);
        }
        if let ExpressionKind::Compose(elements) = self.kind(base) {
            return elements[position as usize];
        }
        let index = self.int(position as i32);
        self.index(base, index)
    }

    /// Components of a scalar or vector. A swizzle of a swizzle becomes one, and one that changes
    /// nothing is left out.
    #[inline]
    pub fn swizzle(&mut self, base: Expr, components: impl IntoIterator<Item = u8>) -> Expr {
        self.swizzle_by(base, Swizzle::new(components))
    }

    pub(crate) fn swizzle_by(&mut self, base: Expr, pattern: Swizzle) -> Expr {
        if let ExpressionKind::Swizzle { base: inner, pattern: first } = *self.kind(base) {
            let both =
                pattern.components().iter().map(|&component| first.components()[usize::from(component)]);
            return self.swizzle_by(inner, Swizzle::new(both));
        }
        let from = self.numeric(base);
        let ty = Numeric::row(from.scalar, pattern.components().len() as u8);
        if pattern.is_identity(from.shape.columns()) && ty == from {
            return base;
        }
        self.expressions
            .push_with(|| Expression { kind: ExpressionKind::Swizzle { base, pattern }, ty: ty.into() })
    }

    /// A vector from scalars and vectors of one kind.
    pub fn vector(&mut self, parts: impl Into<Vec<Expr>>) -> Expr {
        let parts = parts.into();
        if let [only] = parts[..] {
            return only;
        }
        let len = parts.iter().map(|&part| self.numeric(part).shape.components()).sum();
        let ty = Numeric::row(self.numeric(parts[0]).scalar, len);
        self.add(ExpressionKind::Compose(parts), ty)
    }

    /// A scalar in every component of a shape.
    pub fn splat(&mut self, scalar: Expr, shape: Shape) -> Expr {
        let from = self.numeric(scalar);
        match self.kind(scalar) {
            _ if from.shape == shape => scalar,
            ExpressionKind::Constant(value) => self.filled(value.get(0), from.with_shape(shape)),
            _ => self.add(ExpressionKind::Splat(scalar), from.with_shape(shape)),
        }
    }

    /// A scalar or vector with components of another type.
    pub fn convert(&mut self, value: Expr, scalar: Scalar) -> Expr {
        let from = self.numeric(value);
        match self.kind(value) {
            _ if from.scalar == scalar => value,
            ExpressionKind::Constant(Constant::All(all)) => {
                self.filled(scalar.kind().convert(*all), from.with_scalar(scalar))
            }
            _ => self.add(ExpressionKind::Convert(value), from.with_scalar(scalar)),
        }
    }

    /// A unary operation.
    pub fn unary(&mut self, op: UnaryOp, operand: Expr) -> Expr {
        self.add(ExpressionKind::Unary { op, operand }, self.numeric(operand))
    }

    /// A binary operation. A scalar operand is spread to the shape of the other.
    pub fn binary(&mut self, op: BinaryOp, left: Expr, right: Expr) -> Expr {
        let [left, right] = self.spread([left, right]);
        let operands = self.numeric(left);
        let ty = if op.is_comparison() { operands.with_scalar(Scalar::Bool) } else { operands };
        self.expressions
            .push_with(|| Expression { kind: ExpressionKind::Binary { op, left, right }, ty: ty.into() })
    }

    /// A choice between two values of one type.
    pub fn select(&mut self, condition: Expr, accept: Expr, reject: Expr) -> Expr {
        self.add(ExpressionKind::Select { condition, accept, reject }, self.ty(accept).clone())
    }

    /// A built-in function, of arguments that already have the types that it takes.
    pub fn math(&mut self, function: MathFunction, arguments: impl Into<Vec<Expr>>) -> Expr {
        use MathFunction::*;
        let arguments = arguments.into();
        let first = self.numeric(arguments[0]);
        let ty = match function {
            Dot | Length | Distance | Any | All | Determinant | Noise => first.with_shape(Shape::Scalar),
            Lit => first.with_shape(Shape::Vector(4)),
            IsNan | IsInfinite => first.with_scalar(Scalar::Bool),
            Transpose => {
                first.with_shape(Shape::Matrix { rows: first.shape.columns(), columns: first.shape.rows() })
            }
            MatrixProduct => first.with_shape(match (first.shape, self.numeric(arguments[1]).shape) {
                (Shape::Matrix { rows, .. }, Shape::Matrix { columns, .. }) => {
                    Shape::Matrix { rows, columns }
                }
                (Shape::Matrix { rows, .. }, _) => Shape::Vector(rows),
                (_, right) => Shape::Vector(right.columns()),
            }),
            _ => first,
        };
        self.add(ExpressionKind::Math { function, arguments }, ty)
    }

    /// A texture read.
    pub fn sample(&mut self, sample: Sample) -> Expr {
        self.add(ExpressionKind::Sample(Box::new(sample)), Numeric::FLOAT4)
    }

    /// The operands, with any scalar among them spread to the shape of the others.
    #[inline]
    pub fn spread<const N: usize>(&mut self, operands: [Expr; N]) -> [Expr; N] {
        let shapes = operands.map(|operand| self.numeric(operand).shape);
        let Some(shape) = shapes.into_iter().find(|&shape| shape != Shape::Scalar) else { return operands };
        operands.map(|operand| match self.numeric(operand).shape {
            Shape::Scalar => self.splat(operand, shape),
            _ => operand,
        })
    }
}

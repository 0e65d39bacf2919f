//! Writes shader IR with Rust's operators.

use std::cell::RefCell;

use fx_parser::ir::{
    BinaryOp, Block, Expr, Function, Level, MathFunction, Module, Numeric, Object, Profile, Program, Sample,
    Scalar, Semantic, Shader, Shape, Space, Statement, Type, UnaryOp,
};

use super::{Generated, Value, ValueType};

/// A shader of one function, in the making.
#[derive(Default)]
pub(super) struct Builder {
    module: RefCell<Module>,
    body: RefCell<Block>,
    values: RefCell<Vec<Value>>,
}

/// An expression. It is written out at each use, unless it is [named](Self::named).
#[derive(Clone, Copy)]
pub(super) struct Term<'a> {
    builder: &'a Builder,
    expr: Expr,
}

impl Builder {
    fn term(&self, make: impl FnOnce(&mut Module) -> Expr) -> Term<'_> {
        Term { builder: self, expr: make(&mut self.module.borrow_mut()) }
    }

    fn global(&self, name: &str, ty: impl Into<Type>, space: Space) -> Term<'_> {
        self.term(|module| {
            let known = module.variables.iter().find(|(_, it)| it.space == space && &*it.name == name);
            let known = known.map(|(handle, _)| handle);
            let variable = known.unwrap_or_else(|| module.add_variable(name, ty, space));
            module.load(variable)
        })
    }

    pub fn constant(&self, values: &[f64]) -> Term<'_> {
        self.term(|module| module.floats(values))
    }

    pub fn float(&self, value: f64) -> Term<'_> {
        self.constant(&[value])
    }

    pub fn int(&self, value: u8) -> Term<'_> {
        self.term(|module| module.int(value.into()))
    }

    pub fn vector<const N: usize>(&self, parts: [Term<'_>; N]) -> Term<'_> {
        self.term(|module| module.vector(parts.map(|part| part.expr)))
    }

    pub fn input(&self, semantic: Semantic) -> Term<'_> {
        self.global("input", Numeric::FLOAT4, Space::Input { semantic, centroid: false })
    }

    /// Stores a `float4`, or a scalar in every component.
    pub fn output(&self, semantic: Semantic, value: Term<'_>) {
        self.global("output", Numeric::FLOAT4, Space::Output(semantic)).set(value);
    }

    pub fn value(&self, value: Value) -> Term<'_> {
        self.values.borrow_mut().push(value);
        let ty = match value.ty() {
            ValueType::Vector => Numeric::FLOAT4.into(),
            ValueType::Matrix => Numeric::FLOAT.with_shape(Shape::Matrix { rows: 4, columns: 4 }).into(),
            ValueType::Array(len) => Type::array(Numeric::FLOAT4, len.into()),
        };
        self.global(&value.to_string(), ty, Space::External)
    }

    /// Reads whatever kind of texture is bound.
    pub fn sample(&self, slot: u8, coordinates: Term<'_>, projected: bool) -> Term<'_> {
        let sampler = self.global("stage", Type::Object(Object::Sampler(None)), Space::Sampler { slot }).expr;
        let (coordinates, level) = (coordinates.expr, Level::Automatic);
        let sample = Sample { sampler, texture: None, dimension: None, coordinates, projected, level };
        self.term(|module| module.sample(sample))
    }

    pub fn finish(self, name: &str, profile: Profile) -> Generated {
        let mut module = self.module.into_inner();
        let body = self.body.into_inner();
        let entry =
            module.functions.push(Function { name: name.into(), arguments: Vec::new(), result: None, body });
        let mut program = Program::new(module, entry);
        fx_parser::passes::run(&mut program, Some(profile.stage()));
        let shader = Shader::new(profile, program);
        Generated { shader, values: self.values.into_inner() }
    }
}

impl<'a> Term<'a> {
    /// Computes it here, into a local.
    pub fn named(self, name: &str) -> Self {
        self.builder.term(|module| {
            let variable = module.add_variable(name, module.ty(self.expr).clone(), Space::Local);
            self.builder.body.borrow_mut().push(Statement::Declare { variable, value: Some(self.expr) });
            module.load(variable)
        })
    }

    /// Stores to a local or an output. A scalar goes to every component.
    pub fn set(self, value: Term<'_>) {
        let [place, value] = self.builder.module.borrow_mut().spread([self.expr, value.expr]);
        self.builder.body.borrow_mut().push(Statement::Store { place, value });
    }

    /// A swizzle, in the letters `xyzw`.
    pub fn pick(self, letters: &str) -> Self {
        let components = letters.bytes().map(|letter| if letter == b'w' { 3 } else { letter - b'x' });
        self.builder.term(|module| module.swizzle(self.expr, components))
    }

    pub fn component(self, index: u8) -> Self {
        self.builder.term(|module| module.swizzle(self.expr, [index]))
    }

    pub fn xyz(self) -> Self {
        self.pick("xyz")
    }

    pub fn at(self, index: Self) -> Self {
        self.builder.term(|module| module.index(self.expr, index.expr))
    }

    pub fn truncated(self) -> Self {
        self.builder.term(|module| module.convert(self.expr, Scalar::Int))
    }

    /// A vector with one more component.
    pub fn extended(self, last: f64) -> Self {
        self.builder.vector([self, self.builder.float(last)])
    }

    pub fn apply(self, function: MathFunction) -> Self {
        self.builder.term(|module| module.math(function, [self.expr]))
    }

    pub fn with(self, function: MathFunction, other: Self) -> Self {
        self.builder.term(|module| module.math(function, [self.expr, other.expr]))
    }

    pub fn dot(self, other: Self) -> Self {
        self.with(MathFunction::Dot, other)
    }

    pub fn saturated(self) -> Self {
        self.apply(MathFunction::Saturate)
    }

    pub fn normalized(self) -> Self {
        self.apply(MathFunction::Normalize)
    }

    pub fn transformed(self, matrix: Value) -> Self {
        self.with(MathFunction::MatrixProduct, self.builder.value(matrix))
    }

    pub fn lerp(self, to: Self, amount: Self) -> Self {
        self.builder.term(|module| {
            let arguments = module.spread([self.expr, to.expr, amount.expr]);
            module.math(MathFunction::Lerp, arguments)
        })
    }

    pub fn binary(self, op: BinaryOp, other: Self) -> Self {
        self.builder.term(|module| module.binary(op, self.expr, other.expr))
    }

    pub fn is_positive(self) -> Self {
        self.binary(BinaryOp::Greater, self.builder.float(0.0))
    }

    /// Of a condition.
    pub fn select(self, accept: Self, reject: Self) -> Self {
        self.builder.term(|module| module.select(self.expr, accept.expr, reject.expr))
    }
}

impl std::ops::Neg for Term<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        self.builder.term(|module| module.unary(UnaryOp::Negate, self.expr))
    }
}

macro_rules! operators {
    ($($name:ident $method:ident $op:ident,)*) => {$(
        impl std::ops::$name for Term<'_> {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                self.binary(BinaryOp::$op, other)
            }
        }

        impl std::ops::$name<f64> for Term<'_> {
            type Output = Self;

            fn $method(self, other: f64) -> Self {
                self.binary(BinaryOp::$op, self.builder.float(other))
            }
        }

        impl<'a> std::ops::$name<Term<'a>> for f64 {
            type Output = Term<'a>;

            fn $method(self, other: Term<'a>) -> Term<'a> {
                other.builder.float(self).binary(BinaryOp::$op, other)
            }
        }
    )*};
}

operators! {
    Add add Add,
    Sub sub Subtract,
    Mul mul Multiply,
    Div div Divide,
}

//! Texture reads: the `tex2D` family, and the `Sample` methods of later HLSL.

use crate::front::lower::emit::Operand;
use crate::front::lower::{Lowered, Lowerer};
use crate::front::source::Span;
use crate::front::syntax::ast;
use crate::ir::{Expr, Level, Numeric, Object, Sample, SamplerDimension, Type};

/// The suffix of a texture function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::front::lower) enum Lookup {
    Plain,
    Projected,
    Bias,
    Level,
    Gradient,
}

/// Each method, with how many arguments it takes.
const METHODS: [(&str, Lookup, usize); 4] = [
    ("Sample", Lookup::Plain, 2),
    ("SampleBias", Lookup::Bias, 3),
    ("SampleLevel", Lookup::Level, 3),
    ("SampleGrad", Lookup::Gradient, 4),
];

impl<'a> Lowerer<'a> {
    pub(super) fn texture_function(
        &mut self,
        dimension: SamplerDimension,
        lookup: Lookup,
        operands: &[Operand],
    ) -> Lowered<Expr> {
        let sampler = self.implicit(operands[0], &Object::Sampler(Some(dimension)).into())?;
        let (coordinates, level) = match lookup {
            Lookup::Plain | Lookup::Gradient => {
                (self.coordinates(operands[1], dimension)?, self.gradient(&operands[2..], dimension)?)
            }
            Lookup::Projected => (self.implicit_numeric(operands[1], Numeric::FLOAT4)?, Level::Automatic),
            Lookup::Bias | Lookup::Level => {
                let all = self.implicit_numeric(operands[1], Numeric::FLOAT4)?;
                let all = self.reusable(all);
                let level = self.module().element(all, 3);
                (all, if lookup == Lookup::Bias { Level::Bias(level) } else { Level::Exact(level) })
            }
        };
        let projected = lookup == Lookup::Projected;
        let dimension = Some(dimension);
        Ok(self.module().sample(Sample { sampler, texture: None, dimension, coordinates, projected, level }))
    }

    pub(in crate::front::lower) fn texture_method(
        &mut self,
        object: &'a ast::Expr,
        method: ast::Ident,
        arguments: &'a [ast::Expr],
        span: Span,
    ) -> Lowered<Expr> {
        let texture = self.value(object)?;
        let &Type::Object(Object::Texture(dimension)) = self.ty(texture) else {
            return Err(self.error(object.span, format!("`{}` has no methods", self.ty(texture))));
        };
        let dimension = dimension.unwrap_or(SamplerDimension::D2);
        let name = self.text(method.symbol);
        let Some(&(_, lookup, arity)) = METHODS.iter().find(|(known, ..)| *known == name) else {
            let help = "they have `Sample`, `SampleBias`, `SampleLevel` and `SampleGrad`";
            return Err(self.error_with_help(
                method.span,
                format!("shader models 1 to 3 have no `{name}`"),
                help,
            ));
        };
        let operands = self.operands(arguments)?;
        if operands.len() != arity {
            let message =
                format!("in shader models 1 to 3, `{name}` takes {arity} arguments, not {}", operands.len());
            return Err(self.error(span, message));
        }
        let sampler = self.implicit(operands[0], &Object::Sampler(None).into())?;
        let coordinates = self.coordinates(operands[1], dimension)?;
        let level = match lookup {
            Lookup::Bias => Level::Bias(self.implicit_numeric(operands[2], Numeric::FLOAT)?),
            Lookup::Level => Level::Exact(self.implicit_numeric(operands[2], Numeric::FLOAT)?),
            _ => self.gradient(&operands[2..], dimension)?,
        };
        let (texture, dimension) = (Some(texture), Some(dimension));
        Ok(self.module().sample(Sample { sampler, texture, dimension, coordinates, projected: false, level }))
    }

    fn gradient(&mut self, derivatives: &[Operand], dimension: SamplerDimension) -> Lowered<Level> {
        let &[x, y] = derivatives else { return Ok(Level::Automatic) };
        Ok(Level::Gradient { x: self.coordinates(x, dimension)?, y: self.coordinates(y, dimension)? })
    }

    fn coordinates(&mut self, operand: Operand, dimension: SamplerDimension) -> Lowered<Expr> {
        match dimension {
            SamplerDimension::D1 => {
                let along = self.implicit_numeric(operand, Numeric::FLOAT)?;
                Ok(self.reshape(along, Numeric::floats(2)))
            }
            SamplerDimension::D2 => self.implicit_numeric(operand, Numeric::floats(2)),
            SamplerDimension::D3 | SamplerDimension::Cube => {
                self.implicit_numeric(operand, Numeric::floats(3))
            }
        }
    }
}

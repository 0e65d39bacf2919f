//! Checks a program against the rules of the IR.

mod effect;
mod expression;
mod size;
mod statement;
#[cfg(test)]
mod tests;

use std::fmt;

use super::{
    Constant, Expr, Function, Handle, Module, Numeric, Object, Program, Semantic, Shape, Space, Stage,
    StageValue, Type, Variable,
};

/// How deep types, and likewise blocks, may nest.
const MAX_DEPTH: usize = 256;

/// A rule of the IR that a program breaks.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("invalid IR: {item} breaks the rule that {rule}")]
pub struct ValidationError {
    item: String,
    rule: Rule,
}

/// What should have been so.
type Rule = &'static str;
type Check<T = ()> = Result<T, Rule>;

fn require(holds: bool, rule: Rule) -> Check {
    if holds { Ok(()) } else { Err(rule) }
}

fn within(item: fmt::Arguments<'_>, check: Check) -> Result<(), ValidationError> {
    check.map_err(|rule| ValidationError { item: item.to_string(), rule })
}

impl Program {
    /// Checks that the program keeps the rules of the IR, on which the evaluator and the writers rely.
    ///
    /// Programs that this crate compiles always do. Check one that was built or deserialised.
    #[doc(hidden)]
    pub fn validate(&self) -> Result<(), ValidationError> {
        let module = &self.module;
        for (handle, variable) in module.variables.iter() {
            within(format_args!("variable {handle:?} '{}'", variable.name), check_variable(variable))?;
        }
        for (_, function) in module.functions.iter() {
            within(format_args!("function '{}'", function.name), check_signature(module, function))?;
        }
        for (expr, _) in module.expressions.iter() {
            within(format_args!("expression {expr:?}"), expression::check(module, expr))?;
        }
        let mut bodies = statement::Bodies::new(module);
        for (handle, function) in module.functions.iter() {
            within(format_args!("function '{}'", function.name), bodies.check(handle))?;
        }
        for entry in &self.constants {
            let in_range = entry.registers.start.checked_add(entry.registers.count).is_some();
            let check = check_type(&entry.ty, 0).and(require(in_range, "registers are in range"));
            within(format_args!("constant '{}'", entry.name), check)?;
        }
        let entry = function(module, self.entry);
        let check =
            entry.and_then(|entry| require(entry.arguments.is_empty(), "the entry takes no arguments"));
        within(format_args!("the entry"), check)
    }
}

fn variable(module: &Module, handle: Handle<Variable>) -> Check<&Variable> {
    module.variables.as_slice().get(handle.index()).ok_or("a variable's handle is in range")
}

fn function(module: &Module, handle: Handle<Function>) -> Check<&Function> {
    module.functions.as_slice().get(handle.index()).ok_or("a function's handle is in range")
}

fn type_of(module: &Module, expr: Expr) -> Check<&Type> {
    require(expr.index() < module.expressions.len(), "an expression's handle is in range")?;
    Ok(module.ty(expr))
}

/// A shape as arithmetic sees it, to which a vector of one is a scalar.
fn computed(shape: Shape) -> Shape {
    if shape == Shape::Vector(1) { Shape::Scalar } else { shape }
}

/// Whether two types behave alike: the differences within a kind only choose among overloads.
fn alike(left: &Type, right: &Type) -> bool {
    match (left, right) {
        (Type::Numeric(left), Type::Numeric(right)) => {
            left.kind() == right.kind() && computed(left.shape) == computed(right.shape)
        }
        (Type::Array(left), Type::Array(right)) => {
            left.len == right.len && alike(&left.element, &right.element)
        }
        _ => left == right,
    }
}

fn check_shape(shape: Shape) -> Check {
    require([shape.rows(), shape.columns()].iter().all(|size| (1..=4).contains(size)), "sizes are 1 to 4")
}

/// Accepts a well-formed type that holds only numbers.
fn check_type(ty: &Type, depth: usize) -> Check {
    require(depth < MAX_DEPTH, "types nest to a bounded depth")?;
    match ty {
        Type::Numeric(Numeric { shape, .. }) => check_shape(*shape),
        Type::Array(array) => {
            require(array.len > 0, "an array has elements")?;
            check_type(&array.element, depth + 1)
        }
        Type::Struct(fields) => {
            fields.members.iter().try_for_each(|member| check_type(&member.ty, depth + 1))
        }
        Type::Object(_) => Err("only a sampler variable holds an object"),
    }
}

fn check_constant(constant: &Constant, ty: &Type) -> Check {
    if let Constant::Each(values) = constant {
        require(values.len() == ty.components(), "a constant has a number for each component")?;
        let mut pairs = ty.component_kinds().into_iter().zip(values);
        return require(pairs.all(|(kind, &value)| value.is_nan() || kind.convert(value) == value), KINDS);
    }
    let value = constant.get(0);
    match ty.innermost() {
        Type::Numeric(numeric) => require(value.is_nan() || numeric.kind().convert(value) == value, KINDS),
        other => other.members().iter().try_for_each(|member| check_constant(constant, &member.ty)),
    }
}

const KINDS: Rule = "constant bools are 0 or 1, and ints are whole";

fn check_variable(variable: &Variable) -> Check {
    let ty = &variable.ty;
    if let Space::Sampler { slot } = variable.space {
        require(slot < Stage::Pixel.sampler_limit(), "a sampler's register is in range")?;
        return require(matches!(ty, Type::Object(Object::Sampler(_))), "a sampler variable is a sampler");
    }
    check_type(ty, 0)?;
    let is_float4 = require(alike(ty, &Numeric::FLOAT4.into()), "inputs and outputs are float4");
    match &variable.space {
        Space::Local | Space::Private | Space::Sampler { .. } => Ok(()),
        Space::Constant(constant) => check_constant(constant, ty),
        Space::Parameter => Err("every parameter has registers"),
        Space::Uniform { registers, .. } => {
            require(registers.start.checked_add(registers.count).is_some(), "registers are in range")
        }
        Space::Input { semantic, .. } | Space::Output(semantic) => {
            require(semantic.index <= Semantic::MAX_INDEX, "a semantic's index is in range").and(is_float4)
        }
        Space::PixelPosition => is_float4,
        Space::External => Ok(()),
        Space::TextureStage { stage, .. } => {
            require(*stage < StageValue::STAGES, "a texture stage is in range").and(is_float4)
        }
        Space::Facing => require(alike(ty, &Numeric::FLOAT.into()), "the facing is a float"),
    }
}

fn check_signature(module: &Module, function: &Function) -> Check {
    for argument in &function.arguments {
        require(variable(module, argument.variable)?.space == Space::Local, "an argument is a local")?;
    }
    function.result.iter().try_for_each(|result| check_type(result, 0))
}

fn check_arguments(module: &Module, function: &Function, values: &[Expr]) -> Check {
    require(function.arguments.len() == values.len(), "a call gives each argument")?;
    function.arguments.iter().zip(values).try_for_each(|(argument, &value)| {
        let declared = &module.variables[argument.variable].ty;
        require(alike(declared, type_of(module, value)?), "an argument has its declared type")
    })
}

//! Programs that give a state its numbers in the order in which the device takes them. D3DX passes
//! on what a preshader computes, so padding and transposing must happen inside it.

use super::state::stored_kind;
use super::{Result, WriteError};
use crate::ir::{
    BinaryOp, ConstantEntry, Expr, ExpressionKind, Function, Majority, MathFunction, Module, Numeric,
    Parameter, ParameterRef, Program, RegisterSet, Registers, Scalar, ScalarKind, Shape, Space, Statement,
    Type,
};
use crate::states::{State, ValueType};

/// A program that reads part of a parameter, and how many numbers it gives.
pub(super) fn of_parameter(
    state: State,
    parameter: &Parameter,
    part: &ParameterRef,
) -> Result<(Program, usize)> {
    let Parameter { name, ty, majority, .. } = parameter;
    let (majority, set) = (*majority, RegisterSet::Float);
    let registers = Registers { set, start: 0, count: ty.register_count(majority, set) };
    let mut module = Module::default();
    let variable = module.add_variable(name.clone(), ty.clone(), Space::Uniform { registers, majority });
    let value =
        Value { whole: module.load(variable), first: part.first_number as usize, ty: &part.ty, majority };
    let entry = ConstantEntry { name: name.clone(), ty: ty.clone(), majority, registers, explicit: false };
    arrange(state, module, Vec::new(), &value, vec![entry])
}

/// A program that runs another, and how many numbers it gives.
pub(super) fn of_program(state: State, program: &Program) -> Result<(Program, usize)> {
    let (mut module, function) = (program.module.clone(), program.entry);
    let ty = module.functions[function].result.clone().ok_or_else(|| WriteError::new("it has no value"))?;
    let result = module.add_variable("value", ty.clone(), Space::Local);
    let call = Statement::Call { function, arguments: Vec::new(), result: Some(result) };
    let value = Value { whole: module.load(result), first: 0, ty: &ty, majority: Majority::Row };
    arrange(state, module, vec![call], &value, program.constants.clone())
}

/// The numbers of `whole` from `first` on, which make a `ty`.
struct Value<'a> {
    whole: Expr,
    first: usize,
    ty: &'a Type,
    majority: Majority,
}

fn arrange(
    state: State,
    mut module: Module,
    mut body: Vec<Statement>,
    value: &Value<'_>,
    constants: Vec<ConstantEntry>,
) -> Result<(Program, usize)> {
    let numbers = numbers(state, &mut module, value)?;
    let (len, ty) = (numbers.len(), Type::array(Numeric::FLOAT, numbers.len() as u32));
    body.push(Statement::Return(Some(module.add(ExpressionKind::Compose(numbers), ty.clone()))));
    let function = Function { name: state.name().into(), arguments: Vec::new(), result: Some(ty), body };
    let entry = module.functions.push(function);
    Ok((Program { constants, ..Program::new(module, entry) }, len))
}

fn numbers(state: State, module: &mut Module, value: &Value<'_>) -> Result<Vec<Expr>> {
    let kinds = value.ty.component_kinds();
    let float = |module: &mut Module, index: usize| {
        let number = number(module, value.whole, value.first + index);
        module.convert(number, Scalar::Float)
    };
    Ok(match state.value_type() {
        ValueType::Color if kinds.len() >= 3 => (0..kinds.len().min(4)).map(|at| float(module, at)).collect(),
        ValueType::Float4 if kinds == [ScalarKind::Int] => {
            let colour = float(module, 0);
            [16, 8, 0, 24].map(|shift| channel(module, colour, shift)).into()
        }
        ValueType::Bool if kinds.first() == Some(&ScalarKind::Float) => {
            let number = float(module, 0);
            let truth = module.convert(number, Scalar::Bool);
            vec![module.convert(truth, Scalar::Float)]
        }
        ValueType::Constants(form) if form.register_set() == RegisterSet::Bool => {
            (0..kinds.len()).map(|at| float(module, at)).collect()
        }
        _ => {
            // Each number is marked by its place, above the 0 and 1 with which states are padded.
            const FIRST_MARK: usize = 2;
            let marks: Vec<_> = (0..kinds.len()).map(|at| (FIRST_MARK + at) as f64).collect();
            let mut words = Vec::new();
            state.encode(value.ty, value.majority, &marks, &mut words).map_err(WriteError::new)?;
            let marks = words.into_iter().map(|word| stored_kind(state).from_bits(word));
            let numbers = marks.map(|mark| match (mark as usize).checked_sub(FIRST_MARK) {
                Some(at) => float(module, at),
                None => module.float(mark),
            });
            numbers.collect()
        }
    })
}

/// The byte of a `D3DCOLOR` that lies `shift` bits up, from 0 to 1.
fn channel(module: &mut Module, colour: Expr, shift: i32) -> Expr {
    let scaled = |module: &mut Module, value, factor| {
        let factor = module.float(factor);
        module.binary(BinaryOp::Multiply, value, factor)
    };
    let shifted = scaled(module, colour, 2.0_f64.powi(-shift - 8));
    let fraction = module.math(MathFunction::Frac, [shifted]);
    let byte = scaled(module, fraction, 256.0);
    let byte = module.math(MathFunction::Floor, [byte]);
    scaled(module, byte, 1.0 / 255.0)
}

/// One number of a value, counted in storage order.
fn number(module: &mut Module, mut value: Expr, mut index: usize) -> Expr {
    loop {
        let ty = module.ty(value).clone();
        if let Some((element, _)) = ty.indexed() {
            let stride = element.components().max(1);
            value = module.element(value, (index / stride) as u32);
            index %= stride;
            if element.numeric().is_some_and(|numeric| numeric.shape == Shape::Scalar) {
                return value;
            }
        } else if let Some(member) = (0..ty.members().len()).rfind(|&at| ty.member_offset(at) <= index) {
            value = module.member(value, member);
            index -= ty.member_offset(member);
        } else {
            return value;
        }
    }
}

//! `c#`, `i#` and `b#`. What the shader defines becomes literals, and the rest uniforms.

use std::collections::BTreeMap;

use super::names::name;
use super::values::{Lanes, only, when};
use super::{Cause, Lifter, Result};
use crate::bytecode::{Register, RegisterKind};
use crate::ir::{
    Argument, BinaryOp, Constant, ConstantEntry, Direction, Expr, ExpressionKind, Function, Handle, Majority,
    MathFunction, Numeric, RegisterSet, Registers, Scalar, Space, Statement, Type,
};

#[derive(Default)]
pub(super) struct Constants {
    defined: BTreeMap<Register, [f64; 4]>,
    uniforms: rustc_hash::FxHashMap<Register, Expr>,
    /// The arrays that indexed reads use, each from `c0` and with its length.
    arrays: Vec<(u32, Expr)>,
    /// Gives the float register with a number, defined or not.
    reader: Option<Handle<Function>>,
    /// For each float register up to the table's last, whether the table lists it. Made when first needed.
    listed: Option<Vec<bool>>,
}

fn set_of(register: Register) -> RegisterSet {
    match register.kind {
        RegisterKind::ConstInt => RegisterSet::Int,
        RegisterKind::ConstBool => RegisterSet::Bool,
        _ => RegisterSet::Float,
    }
}

fn uniform_space(set: RegisterSet, start: u32, count: u32) -> Space {
    Space::Uniform { registers: Registers { set, start, count }, majority: Majority::Row }
}

fn listed_floats(table: &[ConstantEntry], limit: u32) -> Vec<bool> {
    let mut listed = Vec::new();
    for run in table.iter().map(|entry| entry.registers).filter(|run| run.set == RegisterSet::Float) {
        let [start, end] = [run.start, run.start.saturating_add(run.count)].map(|at| at.min(limit) as usize);
        listed.resize(listed.len().max(end), false);
        listed[start..end].fill(true);
    }
    listed
}

impl Lifter<'_> {
    fn check_constant(&self, register: Register) -> Result {
        let in_range = u32::from(register.index) < self.profile.stage().register_limit(set_of(register));
        if in_range { Ok(()) } else { Err(Cause::OutOfRange(register)) }
    }

    fn define(&mut self, register: Register, values: [f64; 4]) -> Result {
        self.constants.defined.insert(register, values);
        // Software has more registers than a device, and a literal needs none.
        if self.is_software { Ok(()) } else { self.check_constant(register) }
    }

    pub(super) fn define_floats(&mut self, index: u16, values: [f32; 4]) -> Result {
        let values = if self.is_ps_1() { values.map(|value| value.clamp(-1.0, 1.0)) } else { values };
        self.define(Register::new(RegisterKind::Const, index), values.map(f64::from))
    }

    pub(super) fn define_ints(&mut self, index: u16, values: [i32; 4]) -> Result {
        self.define(Register::new(RegisterKind::ConstInt, index), values.map(f64::from))
    }

    pub(super) fn define_bool(&mut self, index: u16, value: bool) -> Result {
        self.define(Register::new(RegisterKind::ConstBool, index), [f64::from(u8::from(value)); 4])
    }

    /// Components of a constant register of type `ty`.
    fn constant(&mut self, register: Register, ty: Numeric, components: Lanes) -> Result<Expr> {
        if let Some(&values) = self.constants.defined.get(&register) {
            return Ok(self.literal(values, ty.scalar, components));
        }
        let whole = match self.constants.uniforms.get(&register) {
            Some(&known) => known,
            None => self.uniform(register, ty)?,
        };
        Ok(self.pick(whole, components))
    }

    fn uniform(&mut self, register: Register, ty: Numeric) -> Result<Expr> {
        self.check_constant(register)?;
        let (name, space) =
            (self.names.register(register), uniform_space(set_of(register), register.index.into(), 1));
        let variable = self.module.add_variable(name, ty, space);
        let mut value = self.module.load(variable);
        if self.is_ps_1() && ty == Numeric::FLOAT4 {
            let [low, high] = [-1.0, 1.0].map(|bound| self.module.filled(bound, ty));
            let clamped = self.module.math(MathFunction::Clamp, [value, low, high]);
            let (local, declaration) = self.local(self.module.variables[variable].name.clone(), clamped);
            self.prologue.push(declaration);
            value = local;
        }
        if self.constants.uniforms.is_empty() {
            self.constants.uniforms.reserve(super::USUAL_VARIABLES);
        }
        self.constants.uniforms.insert(register, value);
        Ok(value)
    }

    pub(super) fn float_constant(&mut self, register: Register, components: Lanes) -> Result<Expr> {
        self.constant(register, Numeric::FLOAT4, components)
    }

    pub(super) fn int_constant(&mut self, register: Register, component: u8) -> Result<Expr> {
        if register.kind != RegisterKind::ConstInt {
            return Err(Cause::Unreadable(register));
        }
        self.constant(register, Numeric::row(Scalar::Int, 4), only(component))
    }

    pub(super) fn bool_constant(&mut self, register: Register) -> Result<Expr> {
        self.constant(register, Numeric::BOOL, only(0))
    }

    /// The float register whose number is `index`, which counts from `base`. Past the file it is zero.
    pub(super) fn indexed_constant(&mut self, base: Register, index: Expr) -> Result<Expr> {
        self.check_constant(base)?;
        let limit = self.profile.stage().register_limit(RegisterSet::Float);
        let listed = self.constants.listed.get_or_insert_with(|| listed_floats(self.table, limit));
        // A compiler indexes a parameter only within it, and defines nothing there.
        if listed.get(usize::from(base.index)) == Some(&true) && !self.constants.defined.contains_key(&base) {
            let len = listed.len() as u32;
            return Ok(self.array_element(len, index));
        }
        let floats = Register::new(RegisterKind::Const, 0)..=Register::new(RegisterKind::Const, u16::MAX);
        if self.constants.defined.range(floats).next().is_none() {
            return Ok(self.array_element(limit, index));
        }
        let function = self.constants.reader.unwrap_or_else(|| self.reader(limit));
        self.constants.reader = Some(function);
        Ok(self.module.add(ExpressionKind::Call { function, arguments: vec![index] }, Numeric::FLOAT4))
    }

    /// An element of the first `len` float registers, as the device holds them.
    fn array_element(&mut self, len: u32, index: Expr) -> Expr {
        let known = self.constants.arrays.iter().find(|array| array.0 == len).map(|array| array.1);
        let array = known.unwrap_or_else(|| {
            let space = uniform_space(RegisterSet::Float, 0, len);
            let variable = self.module.add_variable("c", Type::array(Numeric::FLOAT4, len), space);
            let array = self.module.load(variable);
            self.constants.arrays.push((len, array));
            array
        });
        self.module.index(array, index)
    }

    /// A function that looks in each run of defined registers, and then in the device's.
    fn reader(&mut self, limit: u32) -> Handle<Function> {
        let variable = self.module.add_variable("index", Numeric::INT, Space::Local);
        let index = self.module.load(variable);
        let floats =
            self.constants.defined.iter().filter(|(register, _)| register.kind == RegisterKind::Const);
        let floats: Vec<_> = floats.map(|(&register, &values)| (register, values)).collect();
        let mut body = Vec::new();
        for run in floats.chunk_by(|before, after| before.0.index + 1 == after.0.index) {
            let (start, len) = (f64::from(run[0].0.index), run.len() as u32);
            let (inside, value) = if let [(_, values)] = run {
                (self.with(index, BinaryOp::Equal, start), self.module.floats(values))
            } else {
                let numbers = Constant::Each(run.iter().flat_map(|(_, values)| *values).collect());
                let ty = Type::array(Numeric::FLOAT4, len);
                let table = self.module.add_variable(name(run[0].0), ty, Space::Constant(numbers));
                let (table, position) =
                    (self.module.load(table), self.with(index, BinaryOp::Subtract, start));
                let from = self.with(index, BinaryOp::GreaterEqual, start);
                let to = self.with(index, BinaryOp::Less, start + f64::from(len));
                (self.module.binary(BinaryOp::And, from, to), self.module.index(table, position))
            };
            body.push(when(inside, Statement::Return(Some(value))));
        }
        body.push(Statement::Return(Some(self.array_element(limit, index))));
        self.module.functions.push(Function {
            name: "constant".into(),
            arguments: vec![Argument { variable, direction: Direction::In }],
            result: Some(Numeric::FLOAT4.into()),
            body,
        })
    }
}

//! The preshader in the making: copies of those statements of a shader that the CPU can run.

use rustc_hash::FxHashMap;

use super::read_registers;
use crate::ir::{
    BinaryOp, Block, ConstantEntry, Expr, Expression, ExpressionKind, Function, Handle, Majority,
    MathFunction, Module, Numeric, Program, Scalar, Space, Statement, Type, Variable,
};
use crate::passes::prune;

#[derive(Default)]
pub(super) struct Twin {
    module: Module,
    body: Block,
    /// The present copy of each of the shader's variables.
    variables: FxHashMap<Handle<Variable>, Handle<Variable>>,
    functions: FxHashMap<Handle<Function>, Handle<Function>>,
}

impl Twin {
    /// Adds a statement. A local that it declares is a new one from here on.
    pub fn push(&mut self, from: &Module, statement: &Statement) {
        let mut copy = statement.clone();
        self.statement(from, &mut copy);
        self.body.push(copy);
    }

    /// A local that holds what an expression gives at this point.
    pub fn keep(&mut self, from: &Module, expr: Expr) -> Expr {
        let value = self.expression(from, expr);
        self.module.keep("output", value, &mut self.body)
    }

    /// The program that returns the registers of some of those locals, one after another.
    pub fn finish(mut self, outputs: impl Iterator<Item = Expr>, constants: &[ConstantEntry]) -> Program {
        let mut registers = Vec::new();
        outputs.for_each(|output| self.lay_out(output, Majority::Column, &mut registers));
        let ty = Type::array(Numeric::FLOAT4, registers.len() as u32);
        self.body
            .push(Statement::Return(Some(self.module.add(ExpressionKind::Compose(registers), ty.clone()))));
        let entry =
            Function { name: "preshader".into(), arguments: Vec::new(), result: Some(ty), body: self.body };
        let entry = self.module.functions.push(entry);
        let (module, entry, _) = prune(self.module, entry);
        let mut program = Program::new(module, entry);
        let read = read_registers(&program);
        program.constants.extend(constants.iter().filter(|entry| read.contains(&entry.registers)).cloned());
        program
    }

    fn lay_out(&mut self, value: Expr, majority: Majority, registers: &mut Vec<Expr>) {
        let module = &mut self.module;
        match module.ty(value).clone() {
            Type::Array(array) => {
                for at in 0..array.len {
                    let element = self.module.element(value, at);
                    self.lay_out(element, majority, registers);
                }
            }
            Type::Numeric(ty) if ty.is_full_matrix() && majority == Majority::Column => {
                let columns = module.math(MathFunction::Transpose, [value]);
                let columns = module.keep("columns", columns, &mut self.body);
                self.lay_out(columns, Majority::Row, registers);
            }
            Type::Numeric(ty) if ty.shape.is_matrix() => {
                let rows: Vec<_> =
                    (0..ty.shape.rows()).map(|row| module.element(value, row.into())).collect();
                let column = |column| {
                    let numbers: Vec<_> = rows.iter().map(|&row| module.swizzle(row, [column])).collect();
                    module.vector(numbers)
                };
                let lines = if majority == Majority::Row {
                    rows.clone()
                } else {
                    (0..ty.shape.columns()).map(column).collect()
                };
                lines.into_iter().for_each(|line| self.lay_out(line, majority, registers));
            }
            Type::Numeric(ty) => {
                let floats = module.convert(value, Scalar::Float);
                registers.push(module.swizzle(floats, (0..4).map(|lane| lane.min(ty.shape.columns() - 1))));
            }
            fields => {
                for (at, member) in fields.members().iter().enumerate() {
                    let field = self.module.member(value, at);
                    self.lay_out(field, member.majority, registers);
                }
            }
        }
    }

    fn declare(&mut self, from: &Module, variable: Handle<Variable>) -> Handle<Variable> {
        let copy = self.module.variables.push(from.variables[variable].clone());
        self.variables.insert(variable, copy);
        copy
    }

    fn function(&mut self, from: &Module, function: Handle<Function>) -> Handle<Function> {
        if let Some(&copy) = self.functions.get(&function) {
            return copy;
        }
        let mut copy = from.functions[function].clone();
        copy.arguments
            .iter_mut()
            .for_each(|argument| argument.variable = self.declare(from, argument.variable));
        copy.body.iter_mut().for_each(|statement| self.statement(from, statement));
        let copy = self.module.functions.push(copy);
        self.functions.insert(function, copy);
        copy
    }

    fn statement(&mut self, from: &Module, statement: &mut Statement) {
        // A loop's last test may read the locals of its step.
        statement.blocks_mut().flatten().for_each(|inner| self.statement(from, inner));
        statement.for_each_expression_mut(|expr| *expr = self.expression(from, *expr));
        match statement {
            Statement::Declare { variable, .. } => *variable = self.declare(from, *variable),
            Statement::Call { function, result, .. } => {
                *function = self.function(from, *function);
                *result = result.map(|result| self.declare(from, result));
            }
            _ => {}
        }
    }

    fn expression(&mut self, from: &Module, root: Expr) -> Expr {
        let parts = from.parts_in_order(root, |_| false);
        let mut copies = Vec::with_capacity(parts.len());
        for &part in &parts {
            let Expression { mut kind, ty } = from.expressions[part].clone();
            kind.for_each_operand_mut(|operand| {
                *operand = copies[parts.partition_point(|part| part < operand)]
            });
            match &mut kind {
                ExpressionKind::Variable(variable) => {
                    *variable = self
                        .variables
                        .get(variable)
                        .copied()
                        .unwrap_or_else(|| self.declare(from, *variable));
                }
                ExpressionKind::Call { function, .. } => *function = self.function(from, *function),
                _ => {}
            }
            let copy = self.module.add(kind, ty);
            let is_parameter =
                |it: Handle<Variable>| matches!(from.variables[it].space, Space::Uniform { .. });
            let is_in_registers = from.root_variable(part).is_some_and(is_parameter);
            copies.push(if is_in_registers { self.zero_outside_array(copy) } else { copy });
        }
        copies[parts.len() - 1]
    }

    /// A shader reads zeros past the ends of an array in registers, where the CPU would take the nearest element.
    fn zero_outside_array(&mut self, element: Expr) -> Expr {
        let module = &mut self.module;
        let ExpressionKind::Index { base, index } = *module.kind(element) else { return element };
        let (Type::Array(array), None) = (module.ty(base), module.as_constant(index)) else { return element };
        let (ty, len) = (array.element.clone(), array.len as i32);
        let (first, end, zero) = (module.int(0), module.int(len), module.filled(0.0, ty));
        let is_after_first = module.binary(BinaryOp::GreaterEqual, index, first);
        let is_before_end = module.binary(BinaryOp::Less, index, end);
        let is_inside = module.binary(BinaryOp::And, is_after_first, is_before_end);
        module.select(is_inside, element, zero)
    }
}

//! A constant register of `ps_1_x` holds nothing outside -1..1.

use rustc_hash::FxHashMap;

use crate::ir::symbolic::Dependence;
use crate::ir::{
    BinaryOp, Direction, Expr, ExpressionKind, Function, Handle, MathFunction, Module, Program, ScalarKind,
    Space, Statement, Variable,
};
use crate::passes::analysis::{Dependences, edit_bodies};

/// What the constant registers are filled with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Registers {
    /// In an effect, what a preshader has made of the parameters.
    HoldResults,
    HoldParameters,
}

/// Tells where a value passes from a register into the shader's own work.
struct Border {
    registers: Registers,
    dependences: Dependences,
}

impl Border {
    fn is_in_register(&self, module: &Module, value: Expr) -> bool {
        let is_parameter = |it: Handle<Variable>| matches!(module.variables[it].space, Space::Uniform { .. });
        module.ty(value).numeric().is_some_and(|ty| ty.kind() == ScalarKind::Float)
            && match self.registers {
                Registers::HoldResults => self.dependences.of(value) == Dependence::Uniform,
                Registers::HoldParameters => module.root_variable(value).is_some_and(is_parameter),
            }
    }

    fn is_work(&self, dependence: Dependence) -> bool {
        self.registers == Registers::HoldParameters || dependence == Dependence::Varying
    }

    fn holds_work(&self, module: &Module, variable: Handle<Variable>) -> bool {
        matches!(module.variables[variable].space, Space::Output(_))
            || self.is_work(self.dependences.of_variable(variable))
    }

    /// For each argument of a function, whether it takes a value into the shader's work.
    fn arguments(&self, module: &Module, function: Handle<Function>) -> Vec<bool> {
        let arguments = module.functions[function].arguments.iter();
        arguments.map(|it| it.direction == Direction::In && self.holds_work(module, it.variable)).collect()
    }

    /// For each operand of an expression, whether it crosses.
    fn operands(&self, module: &Module, expr: Expr) -> Vec<bool> {
        use ExpressionKind::{Call, Index, Member, Sample, Swizzle};
        let (kind, mut crosses) = (module.kind(expr), Vec::new());
        kind.for_each_operand(|operand| crosses.push(self.is_in_register(module, operand)));
        match *kind {
            Call { function, .. } => {
                crosses.iter().zip(self.arguments(module, function)).map(|(a, b)| a & b).collect()
            }
            Member { .. } | Index { .. } | Swizzle { .. } | Sample(_) => Vec::new(),
            _ if self.is_work(self.dependences.of(expr)) => crosses,
            _ => Vec::new(),
        }
    }

    /// Clamps what a statement of the function at a position hands over.
    fn statement(&self, module: &mut Module, function: usize, statement: &mut Statement) {
        let values = match statement {
            Statement::Declare { variable, value: Some(value) } => {
                vec![(value, self.holds_work(module, *variable))]
            }
            Statement::Store { place, value } => {
                vec![(value, module.root_variable(*place).is_some_and(|root| self.holds_work(module, root)))]
            }
            Statement::Call { function, arguments, .. } => {
                arguments.iter_mut().zip(self.arguments(module, *function)).collect()
            }
            Statement::Return(Some(value)) => {
                vec![(value, self.is_work(self.dependences.of_result(function)))]
            }
            _ => Vec::new(),
        };
        for (value, is_work) in values {
            if is_work && self.is_in_register(module, *value) {
                *value = clamped(module, *value);
            }
        }
    }
}

pub(super) fn run(program: &mut Program, registers: Registers) {
    let module = &program.module;
    let border = Border { registers, dependences: Dependences::new(module) };
    let crossings = module.expressions.iter().map(|(expr, _)| (expr, border.operands(module, expr)));
    let crossings: FxHashMap<_, _> = crossings.filter(|(_, operands)| operands.contains(&true)).collect();
    edit_bodies(program, |module, function, body| {
        for statement in body {
            statement.walk_mut(&mut |inner| border.statement(module, function, inner));
        }
    });
    program.module.rebuild(|module, old, mut expression| {
        let Some(crosses) = crossings.get(&old) else { return module.expressions.push(expression) };
        match expression.kind {
            // The register holds the reciprocal.
            ExpressionKind::Binary { op: BinaryOp::Divide, left, right }
                if crosses[1] && registers == Registers::HoldResults =>
            {
                let one = module.float(1.0);
                let reciprocal = module.binary(BinaryOp::Divide, one, right);
                let factor = clamped(module, reciprocal);
                module.binary(BinaryOp::Multiply, left, factor)
            }
            _ => {
                let mut crosses = crosses.iter();
                expression.kind.for_each_operand_mut(|operand| {
                    if crosses.next() == Some(&true) {
                        *operand = clamped(module, *operand);
                    }
                });
                module.expressions.push(expression)
            }
        }
    });
}

fn clamped(module: &mut Module, value: Expr) -> Expr {
    let ty = module.numeric(value);
    if let ExpressionKind::Splat(scalar) = *module.kind(value) {
        let scalar = clamped(module, scalar);
        return module.splat(scalar, ty.shape);
    }
    if ty.shape.is_matrix() {
        let row = |at: u8| {
            let row = module.element(value, at.into());
            clamped(module, row)
        };
        let rows = (0..ty.shape.rows()).map(row).collect();
        return module.add(ExpressionKind::Compose(rows), ty);
    }
    let [low, high] = [-1.0, 1.0].map(|bound| module.filled(bound, ty));
    module.math(MathFunction::Clamp, [value, low, high])
}

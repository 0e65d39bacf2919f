//! The commonest loop, which a variable counts from one known number by another.

use crate::back::eval::{Folder, scalar};
use crate::ir::symbolic::MAX_KNOWN_ROUNDS;
use crate::ir::{
    BinaryOp, Expr, ExpressionKind, Handle, Loop, MathFunction, Module, Scalar, Space, Statement, Variable,
};

/// How many statements before a loop are searched for its counter's first value.
const MAX_PRELUDE: usize = 8;

/// Of `for (i = start; i op end; i += stride)`, whose body leaves `i` alone.
pub(in crate::passes) struct Counter {
    pub variable: Handle<Variable>,
    pub start: f64,
    pub stride: f64,
    /// The part of the condition that compares it.
    pub test: Expr,
    pub end: Expr,
    op: BinaryOp,
    /// The end if it is known, or the known one of two that it is the lesser of.
    bound: Option<f64>,
    pub is_end_known: bool,
}

/// The parts of a condition that must all hold.
pub(in crate::passes) fn conjuncts(module: &Module, condition: Expr) -> Vec<Expr> {
    let mut parts = Vec::new();
    module.for_each_part(condition, |part| {
        let is_both = matches!(module.kind(part), ExpressionKind::Binary { op: BinaryOp::And, .. });
        parts.extend((!is_both).then_some(part));
        is_both
    });
    parts
}

impl Counter {
    /// That of a loop which comes after the statements `before`; one with a bound if there are several.
    pub fn find(module: &Module, before: &[Statement], repeat: &Loop) -> Option<Self> {
        let tests = conjuncts(module, repeat.condition?).into_iter();
        tests
            .filter_map(|test| Self::of_test(module, before, repeat, test))
            .min_by_key(|it| it.bound.is_none())
    }

    fn of_test(module: &Module, before: &[Statement], repeat: &Loop, test: Expr) -> Option<Self> {
        let ExpressionKind::Binary { op, left, right: end } = *module.kind(test) else { return None };
        let counted = match *module.kind(left) {
            ExpressionKind::Convert(whole) if module.numeric(whole).kind() <= module.numeric(left).kind() => {
                whole
            }
            _ => left,
        };
        let ExpressionKind::Variable(variable) = *module.kind(counted) else { return None };
        (module.variables[variable].space == Space::Local && op.is_comparison()).then_some(())?;
        let is_counter = |expr| *module.kind(expr) == ExpressionKind::Variable(variable);
        let stores = |statement: &&Statement| {
            let mut found = false;
            statement.walk(&mut |inner| {
                found |= inner.declared() == Some(variable)
                    || module.stored_places(inner).any(|place| module.root_variable(place) == Some(variable));
            });
            found
        };
        let folder = Folder::default();
        let known = |expr| folder.fold(module, expr).map(|constant| constant.get(0));

        let start = match *before.iter().rev().take(MAX_PRELUDE).find(stores)? {
            Statement::Declare { value, .. } => value.map_or(Some(0.0), known)?,
            Statement::Store { place, value } if is_counter(place) => known(value)?,
            _ => return None,
        };
        let mut steps = repeat.step.iter().filter(stores);
        let (Some(&Statement::Store { place, value }), None, None) =
            (steps.next(), steps.next(), repeat.body.iter().find(stores))
        else {
            return None;
        };
        let stride = match *module.kind(value) {
            ExpressionKind::Binary { op: BinaryOp::Add, left, right } if is_counter(left) => known(right)?,
            ExpressionKind::Binary { op: BinaryOp::Subtract, left, right } if is_counter(left) => {
                -known(right)?
            }
            _ => return None,
        };
        let exact = known(end);
        let bound = exact.or_else(|| match (module.kind(end), op) {
            (
                ExpressionKind::Math { function: MathFunction::Min, arguments },
                BinaryOp::Less | BinaryOp::LessEqual,
            ) => arguments.iter().find_map(|&argument| known(argument)),
            _ => None,
        });
        is_counter(place).then_some(Self {
            variable,
            start,
            stride,
            test,
            end,
            op,
            bound,
            is_end_known: exact.is_some(),
        })
    }

    /// The most rounds that it allows, as the compiler counts them: in double precision.
    pub fn rounds(&self) -> Option<u32> {
        self.rounds_with(|number| number)
    }

    /// The same, as a shader would count them.
    pub fn rounds_in_floats(&self) -> Option<u32> {
        self.rounds_with(|number| f64::from(number as f32))
    }

    fn rounds_with(&self, round: impl Fn(f64) -> f64) -> Option<u32> {
        let (end, stride) = (round(self.bound?), round(self.stride));
        let values = std::iter::successors(Some(round(self.start)), |&value| Some(round(value + stride)));
        let holds = |value| scalar::binary(self.op, Scalar::Bool, value, end) != 0.0;
        (0..=MAX_KNOWN_ROUNDS).zip(values).find(|&(_, value)| !holds(value)).map(|(rounds, _)| rounds)
    }
}

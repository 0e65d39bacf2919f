//! Finds variables that are set before they are read, and so need not start as zero.

use std::ops::Range;

use fx_parser::ir::{Direction, Expr, ExpressionKind, Handle, Module, Statement, Variable};

use super::loops::mentions;

/// How many statements of a block are looked at, and how many numbers a variable may hold.
const MAX_SEARCH: usize = 256;

/// Whether `code` sets every number of a variable before it reads any, or returns.
pub(super) fn is_filled_first(module: &Module, code: &[Statement], variable: Handle<Variable>) -> bool {
    let len = module.variables[variable].ty.components();
    len <= MAX_SEARCH && {
        let mut set = vec![false; len];
        Search { module, variable }.block(code, &mut set) && !set.contains(&false)
    }
}

struct Search<'a> {
    module: &'a Module,
    variable: Handle<Variable>,
}

impl Search<'_> {
    /// Notes what is set. Returns false if something may be read too soon.
    fn block(&self, code: &[Statement], set: &mut [bool]) -> bool {
        code.iter().enumerate().all(|(position, statement)| {
            !set.contains(&false) || (position < MAX_SEARCH && self.statement(statement, set))
        })
    }

    fn statement(&self, statement: &Statement, set: &mut [bool]) -> bool {
        match statement {
            &Statement::Store { place, value } => self.can_read(value, set) && self.write(place, set),
            Statement::Call { function, arguments, .. } => {
                let directions = self.module.functions[*function].arguments.iter().map(|it| it.direction);
                let (written, read): (Vec<_>, Vec<_>) =
                    directions.zip(arguments).partition(|it| it.0 == Direction::Out);
                read.iter().all(|it| self.can_read(*it.1, set))
                    && written.iter().all(|it| self.write(*it.1, set))
            }
            Statement::If { condition, accept, reject, .. } => {
                let mut other = set.to_vec();
                let sound = self.can_read(*condition, set)
                    && self.block(accept, set)
                    && self.block(reject, &mut other);
                set.iter_mut().zip(other).for_each(|(both, other)| *both &= other);
                sound
            }
            &Statement::Declare { value, .. } => value.is_none_or(|value| self.can_read(value, set)),
            _ => {
                let mut leaves = false;
                statement.walk(&mut |inner| leaves |= matches!(inner, Statement::Return(_)));
                !leaves && !mentions(self.module, std::slice::from_ref(statement), self.variable)
            }
        }
    }

    /// The numbers of the variable that an expression is, if it is the whole or a field.
    fn numbers(&self, expr: Expr) -> Option<Range<usize>> {
        let first = match *self.module.kind(expr) {
            ExpressionKind::Variable(variable) if variable == self.variable => 0,
            ExpressionKind::Member { base, index } => {
                self.numbers(base)?.start + self.module.ty(base).member_offset(index as usize)
            }
            _ => return None,
        };
        Some(first..first + self.module.ty(expr).components())
    }

    fn can_read(&self, expr: Expr, set: &[bool]) -> bool {
        if let Some(numbers) = self.numbers(expr) {
            return !set[numbers].contains(&false);
        }
        let mut sound = true;
        self.module.kind(expr).for_each_operand(|operand| sound = sound && self.can_read(operand, set));
        sound
    }

    fn write(&self, place: Expr, set: &mut [bool]) -> bool {
        match (self.numbers(place), self.module.kind(place)) {
            (Some(numbers), _) => set[numbers].fill(true),
            (_, ExpressionKind::Swizzle { base, pattern }) if let Some(numbers) = self.numbers(*base) => {
                pattern
                    .components()
                    .iter()
                    .for_each(|&component| set[numbers.start + usize::from(component)] = true);
            }
            _ => return self.can_read(place, set),
        }
        true
    }
}

//! Reading and writing parts of values, with indices that may not be known.

use std::rc::Rc;

use super::expression::OPERATION_STEPS;
use super::{Bounds, Numbers, Op, Result, Runner, Value, Values, zeros};
use crate::ir::{Expr, ExpressionKind, Handle, ScalarKind, Space, Swizzle, Variable};

/// Some numbers of a variable or of a computed value.
pub(super) struct Access {
    whole: Whole,
    /// Where the part begins, with every unknown index at 0.
    start: usize,
    len: usize,
    /// The numbers of the part, from its beginning, if a swizzle chose them.
    swizzle: Option<Swizzle>,
    choices: Vec<Choice>,
}

enum Whole {
    Variable(Handle<Variable>),
    Computed(Values),
}

/// An index that is known only at run time.
struct Choice {
    index: Value,
    len: usize,
    /// In numbers.
    stride: usize,
}

impl Access {
    fn of(whole: Whole) -> Self {
        Self { whole, start: 0, len: 0, swizzle: None, choices: Vec::new() }
    }

    /// Those of the part's numbers, counted from where it begins.
    fn offsets(&self) -> impl Iterator<Item = usize> {
        (0..self.len).map(|at| self.swizzle.as_ref().map_or(at, |pattern| pattern.components()[at].into()))
    }
}

impl Runner<'_> {
    pub(super) fn access(&mut self, expr: Expr) -> Result<Access> {
        let module = self.module;
        self.descend()?;
        self.count(OPERATION_STEPS + module.ty(expr).field_count())?;
        let access = match *module.kind(expr) {
            ExpressionKind::Variable(variable) => Access::of(Whole::Variable(variable)),
            ExpressionKind::Member { base, index } => {
                let outer = self.access(base)?;
                Access { start: outer.start + module.ty(base).member_offset(index as usize), ..outer }
            }
            ExpressionKind::Index { base, index } => {
                let (mut outer, index) = (self.unswizzled(base)?, self.index(index)?);
                let stride = module.ty(expr).components();
                let len = outer.len / stride.max(1);
                match self.graph.number(index) {
                    Some(known) => outer.start += (known as usize).min(len.saturating_sub(1)) * stride,
                    None if len > 1 => outer.choices.push(Choice { index, len, stride }),
                    None => {}
                }
                outer
            }
            ExpressionKind::Swizzle { base, pattern } => {
                let swizzle = Some(pattern);
                let outer = self.unswizzled(base)?;
                // The evaluator loads all of the vector.
                self.count(outer.len)?;
                Access { swizzle, ..outer }
            }
            _ => Access::of(Whole::Computed(self.expression(expr)?[..].into())),
        };
        self.depth -= 1;
        Ok(Access { len: module.ty(expr).components(), ..access })
    }

    fn unswizzled(&mut self, expr: Expr) -> Result<Access> {
        let access = self.access(expr)?;
        if access.swizzle.is_none() {
            return Ok(access);
        }
        Ok(Access { len: access.len, ..Access::of(Whole::Computed(self.load(&access)?[..].into())) })
    }

    /// A negative index is out of range however it is rounded, so the cheaper way will do.
    fn index(&mut self, index: Expr) -> Result<Value> {
        let value = self.expression(index)?[0];
        Ok(match self.graph.made_by(value, Op::Trunc) {
            Some(&[number]) => self.graph.apply(Op::Floor, &[number]),
            _ => value,
        })
    }

    fn whole(&mut self, access: &Access) -> Option<Values> {
        let handle = match access.whole {
            Whole::Computed(ref values) => return Some(values.clone()),
            Whole::Variable(handle) => handle,
        };
        if matches!(self.module.variables[handle].space, Space::Local | Space::Private | Space::Output(_)) {
            return self.state.as_ref()?[handle.index()].clone();
        }
        if self.fixed[handle.index()].is_none() {
            self.fixed[handle.index()] = Some(self.fixed_value(handle));
        }
        self.fixed[handle.index()].clone()
    }

    fn fixed_value(&mut self, handle: Handle<Variable>) -> Values {
        let variable = &self.module.variables[handle];
        if let Space::Constant(constant) = &variable.space {
            return (0..variable.ty.components()).map(|at| self.graph.constant(constant.get(at))).collect();
        }
        if let Some(numbers) = (self.options.known)(variable) {
            return numbers.into_iter().map(|number| self.graph.constant(number)).collect();
        }
        self.graph.batch += 1;
        let number = |(at, kind): (u32, ScalarKind)| {
            let op = Op::Variable { variable: handle, at };
            self.graph.unshared(op, Bounds::of_kind(kind), variable.space.dependence())
        };
        let values: Values = (0..).zip(variable.ty.component_kinds()).map(number).collect();
        if variable.space != Space::Facing {
            return values;
        }
        // A card gives only the sign.
        let is_back = self.graph.apply(Op::Less, &[values[0], Value::ZERO]);
        [self.graph.select(is_back, -Value::ONE, Value::ONE)].into()
    }

    /// The unknown indices of an access as one, with where the part begins for each of its values.
    fn options(&mut self, access: &Access) -> Result<(Value, Vec<usize>)> {
        let (mut index, mut starts) = (Value::ZERO, vec![access.start]);
        for choice in &access.choices {
            let outer = self.graph.with(Op::Multiply, index, choice.len as f64);
            index = self.graph.add(outer, choice.index);
            starts = starts
                .iter()
                .flat_map(|start| (0..choice.len).map(move |at| start + at * choice.stride))
                .collect();
        }
        self.spend(starts.len() * access.len)?;
        Ok((index, starts))
    }

    pub(super) fn load(&mut self, access: &Access) -> Result<Numbers> {
        self.count(access.len)?;
        let Some(whole) = self.whole(access) else { return Ok(zeros(access.len)) };
        if access.choices.is_empty() && access.swizzle.is_none() {
            return Ok(Numbers::from_slice(&whole[access.start..][..access.len]));
        }
        if access.choices.is_empty() {
            return Ok(access.offsets().map(|at| whole[access.start + at]).collect());
        }
        let (index, starts) = self.options(access)?;
        self.graph.batch += 1;
        let pick = |at: usize| {
            let options: Vec<_> = starts.iter().map(|start| whole[start + at]).collect();
            if options.iter().all(|&option| option == options[0]) {
                return options[0];
            }
            let list = self.graph.share(Op::List, &options);
            self.graph.apply(Op::Pick, &[index, list])
        };
        Ok(access.offsets().map(pick).collect())
    }

    pub(super) fn store(&mut self, access: &Access, values: &[Value]) -> Result<()> {
        let Whole::Variable(variable) = access.whole else { return Ok(()) };
        let slot = variable.index();
        let Some(mut whole) = self.state.as_mut().and_then(|state| state[slot].take()) else { return Ok(()) };
        self.count(access.len)?;
        if Rc::strong_count(&whole) > 1 {
            self.spend(whole.len() / 8)?;
        }
        let numbers = Rc::make_mut(&mut whole);
        if access.choices.is_empty() {
            self.spend(access.len)?;
            self.graph.batch += 1;
            for (at, &value) in access.offsets().map(|at| access.start + at).zip(values) {
                numbers[at] = value;
                self.written[slot] |= 1 << (at % 4);
            }
            self.set(slot, Some(whole));
            return Ok(());
        }
        let (index, starts) = self.options(access)?;
        for (position, start) in starts.into_iter().enumerate() {
            let is_chosen = self.graph.with(Op::Equal, index, position as f64);
            self.graph.batch += 1;
            for (at, &value) in access.offsets().map(|at| start + at).zip(values) {
                numbers[at] = self.graph.select(is_chosen, value, numbers[at]);
                self.written[slot] |= 1 << (at % 4);
            }
        }
        self.set(slot, Some(whole));
        Ok(())
    }
}

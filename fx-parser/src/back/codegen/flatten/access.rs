//! Reading and writing parts of values, with indices that may not be known.

use std::rc::Rc;

use super::{Flattener, Values, tables};
use crate::back::codegen::Result;
use crate::back::codegen::graph::{External, Op, Origin, Slot, Value};
use crate::ir::{Expr, ExpressionKind, Majority, RegisterSet, ScalarKind, Space, Type, Variable};

/// A constant of more components would leave too few registers for parameters.
const MAX_TABLE: usize = 4 * 128;

/// Some components of a variable or of a computed value.
pub(super) struct Access {
    whole: Whole,
    ty: Type,
    /// Where the part begins, with every unknown index at 0.
    start: usize,
    /// The components of the part, from its beginning, if a swizzle chose them.
    swizzle: Option<Vec<usize>>,
    choices: Vec<Choice>,
    /// While the part lies in constant registers that a vertex shader can address.
    addressable: Option<Majority>,
    /// Registers to add to each one read.
    offset: Value,
}

enum Whole {
    Variable(usize),
    Computed(Values),
}

/// An index that is known only at run time.
struct Choice {
    index: Value,
    len: usize,
    /// In components.
    stride: usize,
}

impl Access {
    fn positions(&self, start: usize) -> Vec<usize> {
        match &self.swizzle {
            Some(components) => components.iter().map(|component| start + component).collect(),
            None => (start..start + self.ty.components()).collect(),
        }
    }
}

impl Flattener<'_> {
    pub(super) fn access(&mut self, expr: Expr) -> Result<Access> {
        let module = self.module;
        let ty = module.ty(expr).clone();
        let whole = |whole, addressable| Access {
            whole,
            ty: ty.clone(),
            start: 0,
            swizzle: None,
            choices: Vec::new(),
            addressable,
            offset: Value::ZERO,
        };
        let access = match *module.kind(expr) {
            ExpressionKind::Variable(variable) => match module.variables[variable].space {
                Space::Uniform { majority, .. } if self.graph.target.is_vertex() => {
                    whole(Whole::Variable(variable.index()), Some(majority))
                }
                Space::Constant(_) if self.graph.target.is_vertex() && ty.components() <= MAX_TABLE => {
                    whole(Whole::Variable(variable.index()), Some(tables::MAJORITY))
                }
                _ => whole(Whole::Variable(variable.index()), None),
            },
            ExpressionKind::Member { base, index } => {
                let (outer, index) = (self.access(base)?, index as usize);
                let addressable = outer.addressable.and(Some(outer.ty.members()[index].majority));
                Access { start: outer.start + outer.ty.member_offset(index), addressable, ..outer }
            }
            ExpressionKind::Index { base, index } => {
                let (outer, index) = (self.unswizzled(base)?, self.index(index)?);
                self.element(outer, index)
            }
            ExpressionKind::Swizzle { base, pattern } => {
                let swizzle = Some(pattern.components().iter().map(|&component| component.into()).collect());
                Access { swizzle, ..self.unswizzled(base)? }
            }
            _ => whole(Whole::Computed(self.expression(expr)?.into()), None),
        };
        Ok(Access { ty, ..access })
    }

    fn unswizzled(&mut self, expr: Expr) -> Result<Access> {
        let access = self.access(expr)?;
        if access.swizzle.is_none() {
            return Ok(access);
        }
        let whole = Whole::Computed(self.load(&access)?.into());
        Ok(Access {
            whole,
            start: 0,
            swizzle: None,
            choices: Vec::new(),
            addressable: None,
            offset: Value::ZERO,
            ..access
        })
    }

    /// A negative index is out of range however it is rounded, so the cheaper way will do.
    fn index(&mut self, index: Expr) -> Result<Value> {
        match *self.module.kind(index) {
            ExpressionKind::Convert(number) if self.module.numeric(number).kind() == ScalarKind::Float => {
                let number = self.expression(number)?[0];
                Ok(self.graph.floor(number))
            }
            _ => Ok(self.expression(index)?[0]),
        }
    }

    fn element(&mut self, mut outer: Access, index: Value) -> Access {
        let Some((element, len)) = outer.ty.indexed() else { return outer };
        let (len, stride) = (len as usize, element.components());
        match (index.literal(), outer.addressable) {
            (Some(known), _) => outer.start += (known as usize).min(len - 1) * stride,
            (None, Some(majority)) if matches!(outer.ty, Type::Array(_)) => {
                if let Whole::Variable(at) = outer.whole
                    && let Some(handle) = self.module.variables.handle(at)
                    && let Variable { ty, space: Space::Constant(constant), .. } =
                        &self.module.variables[handle]
                {
                    outer.whole = Whole::Computed(self.tables.place(handle, ty, constant));
                }
                let registers = element.register_count(majority, RegisterSet::Float);
                outer.offset = self.graph.mad(index, f64::from(registers), outer.offset);
            }
            (None, _) => outer.choices.push(Choice { index, len, stride }),
        }
        outer
    }

    fn whole(&self, access: &Access) -> Option<Values> {
        match access.whole {
            Whole::Computed(ref values) => Some(values.clone()),
            Whole::Variable(at) => {
                self.fixed[at].clone().or_else(|| self.path.as_ref()?.variables[at].clone())
            }
        }
    }

    pub(super) fn load(&mut self, access: &Access) -> Result<Vec<Value>> {
        let Some(whole) = self.whole(access) else { return Ok(vec![Value::ZERO; access.ty.components()]) };
        let offset = (access.offset != Value::ZERO).then(|| {
            let held = || Slot::first(self.graph.shared(Op::Mov, vec![access.offset], false));
            access.offset.plain_slot().unwrap_or_else(held)
        });
        let read = |at: usize| match whole[at].origin {
            Origin::External(External::Uniform { entry, register, .. }, lane) if offset.is_some() => {
                Origin::External(External::Uniform { entry, register, offset }, lane).into()
            }
            _ => whole[at],
        };
        self.choose(access, &access.choices, access.start, &read)
    }

    fn choose(
        &mut self,
        access: &Access,
        choices: &[Choice],
        start: usize,
        read: &dyn Fn(usize) -> Value,
    ) -> Result<Vec<Value>> {
        let Some((choice, rest)) = choices.split_first() else {
            self.spend(access.ty.components())?;
            return Ok(access.positions(start).into_iter().map(read).collect());
        };
        let mut chosen = self.choose(access, rest, start, read)?;
        for position in 1..choice.len {
            let next = self.choose(access, rest, start + position * choice.stride, read)?;
            let is_reached = self.graph.at_least(choice.index, (position as f64).into());
            chosen = self.select(Some(&access.ty), is_reached, &next, &chosen);
        }
        Ok(chosen)
    }

    pub(super) fn store(&mut self, access: &Access, values: &[Value]) -> Result<()> {
        let Whole::Variable(variable) = access.whole else { return Ok(()) };
        let Some(mut whole) = self.path.as_mut().and_then(|path| path.variables[variable].take()) else {
            return Ok(());
        };
        self.spend(whole.len() / 8)?;
        let mut starts = vec![(access.start, Value::ONE)];
        for choice in &access.choices {
            self.spend(starts.len() * choice.len * values.len())?;
            let options =
                starts.iter().flat_map(|&outer| (0..choice.len).map(move |position| (outer, position)));
            let narrowed = options.map(|((start, truth), position)| {
                let is_chosen = self.graph.equal(choice.index, (position as f64).into());
                (start + position * choice.stride, self.graph.and(is_chosen, truth))
            });
            starts = narrowed.collect();
        }
        for (start, truth) in starts {
            let positions = access.positions(start);
            let old: Vec<_> = positions.iter().map(|&at| whole[at]).collect();
            for (at, value) in positions.into_iter().zip(self.select(Some(&access.ty), truth, values, &old)) {
                Rc::make_mut(&mut whole)[at] = value;
                self.written[variable] |= 1 << (at % 4);
            }
        }
        self.set(variable, Some(whole));
        Ok(())
    }
}

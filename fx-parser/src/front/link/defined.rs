//! `#pragma def`: a float register that a shader fills itself, whatever the device holds.
//!
//! A parameter that reserves such a register reads the pragma's numbers. They become constants of the
//! program, so every writer treats them as it does any literal.

use std::collections::BTreeMap;

use super::{Draft, RegisterFile, ReservationScope, Unit};
use crate::ir::{Constant, Expr, Module, Profile, RegisterSet, Space, Statement, Type};

/// One `#pragma def`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DefinedRegister {
    pub scope: ReservationScope,
    pub register: u8,
    pub value: [f32; 4],
}

/// The registers that are filled in shaders of a profile. As with `def` in assembly, the last counts.
pub(super) fn registers(unit: &Unit, profile: Profile) -> BTreeMap<u32, [f32; 4]> {
    unit.work.update(|done| done + unit.defined_registers.len());
    let covering = unit.defined_registers.iter().filter(|defined| defined.scope.covers(profile));
    covering.map(|defined| (defined.register.into(), defined.value)).collect()
}

pub(super) fn fill(unit: &Unit, draft: &mut Draft, profile: Profile) {
    let defined = registers(unit, profile);
    if defined.is_empty() {
        return;
    }
    let (module, mut prologue) = (&mut draft.module, Vec::new());
    for (variable, binding) in &mut draft.bindings {
        let declared = unit.parameters.binary_search_by_key(&binding.parameter, |it| it.variable);
        let Some(declared) = declared.ok().map(|at| &unit.parameters[at]) else { continue };
        let reserved = declared.reservation(RegisterFile::Constant(RegisterSet::Float), profile);
        let Some(start) = reserved.map(|reservation| reservation.start) else { continue };
        let lanes = module.variables[*variable].ty.lanes(declared.majority, RegisterSet::Float);
        unit.work.update(|done| done + lanes.len());
        let numbers = lanes.iter().enumerate().filter_map(|(position, lane)| {
            let number = defined.get(&start.checked_add(lane.register)?)?[usize::from(lane.component)];
            Some((position, lane.kind.convert(number.into())))
        });
        let (positions, numbers): (Vec<_>, Vec<_>) = numbers.unzip();
        if numbers.is_empty() {
            continue;
        }
        if numbers.len() == lanes.len() {
            module.variables[*variable].space = Space::Constant(Constant::from_slice(&numbers));
            continue;
        }
        // The rest still comes from the device, so the code reads a copy that is partly overwritten.
        let copy = *variable;
        *variable = module.variables.push(module.variables[copy].clone());
        module.variables[copy].space = Space::Private;
        let whole = module.load(copy);
        prologue.push(Statement::Store { place: whole, value: module.load(*variable) });
        for (position, number) in positions.into_iter().zip(numbers) {
            let place = component(module, whole, position);
            prologue.push(Statement::Store { place, value: module.filled(number, module.numeric(place)) });
        }
    }
    module.functions[draft.entry].body.splice(..0, prologue);
    draft.origins.resize(module.expressions.len(), None);
}

/// One number of a value, counted in storage order.
fn component(module: &mut Module, value: Expr, position: usize) -> Expr {
    let ty = module.ty(value).clone();
    let (part, position) = match (&ty, ty.indexed()) {
        (Type::Struct(_), _) => {
            let index = (1..ty.members().len()).take_while(|&at| ty.member_offset(at) <= position).count();
            (module.member(value, index), position - ty.member_offset(index))
        }
        (_, Some((element, _))) => {
            let size = element.components();
            (module.element(value, (position / size) as u32), position % size)
        }
        (_, None) => return value,
    };
    component(module, part, position)
}

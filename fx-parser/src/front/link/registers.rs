//! Gives each parameter that a program reads its constant registers.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Draft, LinkError, LinkErrorCause, RegisterFile, Unit, UnitParameter, defined};
use crate::ir::{
    ConstantEntry, EffectShader, Expr, ExpressionKind, FreeRegisters, Handle, Majority, Name, Profile,
    RegisterSet, Registers, ScalarKind, Shader, Space, Type, Variable,
};
use crate::passes;

const SETS: [RegisterSet; 3] = [RegisterSet::Float, RegisterSet::Int, RegisterSet::Bool];

/// No shader that reads so many parameters is made to fit.
const MAX_UNPLACED: usize = 2048;

/// A parameter that is read.
struct Used<'a> {
    declared: &'a UnitParameter,
    set: RegisterSet,
    /// Its reservation, and later where it is placed.
    start: Option<u32>,
    /// How many registers can be read.
    count: u32,
    /// As `count`, but for the tail of a last matrix, which the code may well ignore.
    needed: u32,
}

/// The part of a parameter that an expression stands for.
#[derive(Clone, Copy)]
struct Part {
    variable: Handle<Variable>,
    first_register: u32,
    majority: Majority,
}

type UsedMap<'a> = FxHashMap<Handle<Variable>, Used<'a>>;

pub(super) struct Allocation {
    pub constants: Vec<ConstantEntry>,
    pub reserved: Vec<Registers>,
    /// For each constant that lies past the stage's registers, a place in the unit that reads it.
    pub first_uses: Vec<Option<Expr>>,
}

/// With no profile there is no limit, and reservations do not count.
pub(super) fn allocate(
    unit: &Unit,
    draft: &mut Draft,
    profile: Option<Profile>,
) -> Result<Allocation, LinkError> {
    let copies: FxHashMap<_, _> =
        draft.bindings.iter().map(|&(copy, binding)| (binding.parameter, copy)).collect();
    let defined = profile.into_iter().flat_map(|profile| defined::registers(unit, profile).into_keys());
    let mut placed: Vec<_> =
        defined.map(|start| Registers { set: RegisterSet::Float, start, count: 1 }).collect();
    let (mut order, mut used) = (Vec::with_capacity(copies.len()), UsedMap::default());
    used.reserve(copies.len());
    for declared in unit.parameters_to_place(copies.keys().copied()) {
        let ty = &unit.module.variables[declared.variable].ty;
        let reserved =
            |set| profile.and_then(|profile| declared.reservation(RegisterFile::Constant(set), profile));
        placed.extend(SETS.into_iter().filter_map(|set| {
            Some(Registers {
                set,
                start: reserved(set)?.start,
                count: ty.register_count(declared.majority, set),
            })
        }));
        if let Some(&copy) = copies.get(&declared.variable)
            && draft.module.variables[copy].space == Space::Parameter
        {
            let usable =
                SETS.into_iter().filter_map(|set| Some((set, reserved(set).filter(|_| can_hold(set, ty))?)));
            let best = usable.min_by_key(|(_, reservation)| reservation.scope.breadth());
            let (set, start) =
                best.map_or((RegisterSet::Float, None), |(set, found)| (set, Some(found.start)));
            used.insert(copy, Used { declared, set, start, count: 0, needed: 0 });
            order.push(copy);
        }
    }
    measure(draft, &mut used);
    separate_reservations(draft, &mut used)?;

    // What has no reservation goes to the float registers.
    let (mut free, mut first_uses) = (FreeRegisters::beside(&placed, RegisterSet::Float), Vec::new());
    let mut entries = Vec::with_capacity(order.len());
    for copy in order {
        let Used { declared, set, start, count, .. } = used[&copy];
        let Variable { name, ty, .. } = draft.module.variables[copy].clone();
        let registers = Registers { set, start: start.unwrap_or_else(|| free.take(count)), count };
        let limit = profile.map_or(u32::MAX, |profile| profile.stage().register_limit(set));
        if registers.start.saturating_add(count) > limit {
            // `fit` may yet find room for a parameter that the author did not place.
            if start.is_some()
                || first_uses.len() > MAX_UNPLACED
                || registers.start.checked_add(count).is_none()
            {
                return Err(out_of_registers(name, set, limit).at(draft.first_use(copy)));
            }
            first_uses.resize(entries.len(), None);
            first_uses.push(draft.first_use(copy));
        }
        let majority = declared.majority;
        draft.module.variables[copy].space = Space::Uniform { registers, majority };
        entries.push(ConstantEntry { name, ty, majority, registers, explicit: start.is_some() });
    }
    Ok(Allocation { constants: entries, reserved: placed, first_uses })
}

fn out_of_registers(name: Name, set: RegisterSet, limit: u32) -> LinkErrorCause {
    LinkErrorCause::OutOfRegisters { name, kind: ["float", "int", "bool"][set as usize], limit }
}

/// Refuses a shader that would not fit its registers under D3DX, where it has a preshader too.
pub(super) fn fit(mut shader: Shader, unit: &Unit, first_uses: &[Option<Expr>]) -> Result<Shader, LinkError> {
    let (stage, set) = (shader.profile.stage(), RegisterSet::Float);
    if !shader.program.fits(stage) {
        passes::trim_constants(&mut shader.program, unit.allowance());
    }
    let (limit, constants) = (stage.register_limit(set), &shader.program.constants);
    let Some(at) = constants.iter().position(|entry| entry.registers.end() > limit) else {
        return Ok(shader);
    };
    let error =
        out_of_registers(constants[at].name.clone(), set, limit).at(first_uses.get(at).copied().flatten());
    let code = EffectShader { shader: Arc::new(shader), preshader: None };
    passes::with_preshader(&code).map(|_| Arc::unwrap_or_clone(code.shader)).ok_or(error)
}

/// Whether a set's registers keep all of a value.
fn can_hold(set: RegisterSet, ty: &Type) -> bool {
    let widest = match set {
        RegisterSet::Float => return true,
        RegisterSet::Int => ScalarKind::Int,
        RegisterSet::Bool => ScalarKind::Bool,
    };
    match ty.innermost() {
        Type::Numeric(numeric) => numeric.kind() <= widest,
        other => other.members().iter().all(|member| can_hold(set, &member.ty)),
    }
}

/// Finds how far into each parameter the code reads.
fn measure(draft: &Draft, used: &mut UsedMap<'_>) {
    let module = &draft.module;
    if used.is_empty() {
        return;
    }
    let mut parts: Vec<Option<Part>> = Vec::with_capacity(module.expressions.len());
    let mut reads = Vec::with_capacity(2 * used.len());
    for expression in module.expressions.as_slice() {
        let part = match expression.kind {
            ExpressionKind::Variable(variable)
                if matches!(module.variables[variable].space, Space::Parameter) =>
            {
                used.get(&variable).map(|used| Part {
                    variable,
                    first_register: 0,
                    majority: used.declared.majority,
                })
            }
            ExpressionKind::Member { base, index } => parts[base.index()].map(|whole| {
                let (ty, index) = (module.ty(base), index as usize);
                let offset = ty.member_register(index, used[&whole.variable].set);
                whole.advanced(offset, ty.members()[index].majority)
            }),
            ExpressionKind::Index { base, index } => {
                match (parts[base.index()], module.ty(base), module.as_constant(index)) {
                    (Some(whole), Type::Array(array), Some(index)) => {
                        let stride = array.element.register_count(whole.majority, used[&whole.variable].set);
                        let position = (index.get(0) as u32).min(array.len - 1);
                        Some(whole.advanced(stride.saturating_mul(position), whole.majority))
                    }
                    _ => None,
                }
            }
            _ => None,
        };
        if part.is_none() {
            expression.kind.for_each_operand(|operand| {
                if parts[operand.index()].is_some() {
                    reads.push(operand);
                }
            });
        }
        parts.push(part);
    }
    module.for_each_statement(|statement| {
        statement.for_each_expression(|expr| {
            if parts[expr.index()].is_some() {
                reads.push(expr);
            }
        })
    });

    for expr in reads {
        let Some(part) = parts[expr.index()] else { continue };
        let Some(used) = used.get_mut(&part.variable) else { continue };
        let ty = module.ty(expr);
        let end = part.first_register.saturating_add(ty.register_count(part.majority, used.set));
        let last = ty.innermost().numeric().map_or(1, |last| last.register_count(part.majority, used.set));
        used.count = used.count.max(end);
        used.needed = used.needed.max(end.saturating_sub(last - 1));
    }
}

impl Part {
    fn advanced(self, registers: u32, majority: Majority) -> Self {
        Self { first_register: self.first_register.saturating_add(registers), majority, ..self }
    }
}

/// Cuts short a matrix whose tail another parameter reserves, and refuses any other overlap.
fn separate_reservations(draft: &Draft, used: &mut UsedMap<'_>) -> Result<(), LinkError> {
    let mut placed: Vec<_> =
        used.iter().filter_map(|(&copy, used)| Some((used.set, used.start?, copy))).collect();
    placed.sort_unstable();
    for (&(set, start, first), &(next_set, next_start, second)) in placed.iter().zip(placed.iter().skip(1)) {
        let Some(earlier) = used.get_mut(&first).filter(|_| set == next_set) else { continue };
        let room = next_start - start;
        if earlier.needed > room {
            let name = |copy| draft.module.variables[copy].name.clone();
            return Err(LinkErrorCause::Overlap(name(first), name(second)).at(draft.first_use(second)));
        }
        earlier.count = earlier.count.min(room);
    }
    Ok(())
}

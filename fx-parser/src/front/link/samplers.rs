//! Gives each sampler that a shader reads its register.

use rustc_hash::FxHashMap;

use super::{Binding, Draft, LinkError, LinkErrorCause, RegisterFile, Unit};
use crate::ir::FreeRegisters;
use crate::ir::{
    ExpressionKind, Handle, Object, Profile, SamplerDimension, SamplerEntry, Space, Type, Variable,
};

type Dimensions = FxHashMap<Handle<Variable>, Option<SamplerDimension>>;

pub(super) fn allocate(
    unit: &Unit,
    draft: &mut Draft,
    profile: Profile,
) -> Result<Vec<SamplerEntry>, LinkError> {
    let dimensions = settle_dimensions(unit, draft)?;
    let name = |variable| unit.module.variables[variable].name.clone();
    let limit = profile.stage().sampler_limit();
    let mut entries = Vec::<SamplerEntry>::new();
    for Placed { variable, binding, slot, explicit } in choose_slots(unit, draft, &dimensions, profile) {
        let Some(slot) = u8::try_from(slot).ok().filter(|&slot| slot < limit) else {
            let cause = LinkErrorCause::OutOfRegisters {
                name: name(binding.parameter),
                kind: "sampler",
                limit: limit.into(),
            };
            return Err(cause.at(draft.first_use(variable)));
        };
        if let Some(other) = entries.iter().find(|entry| entry.slot == slot) {
            let cause = LinkErrorCause::Overlap(other.name.clone(), name(binding.parameter));
            return Err(cause.at(draft.first_use(variable)));
        }
        draft.module.variables[variable].space = Space::Sampler { slot };
        entries.push(SamplerEntry {
            name: name(binding.parameter),
            element: binding.element,
            texture: binding.texture.map(name),
            slot,
            dimension: dimensions[&variable],
            explicit,
        });
    }
    entries.sort_by_key(|entry| entry.slot);
    Ok(entries)
}

/// Types each sampler variable by how it is read. A 1D texture is read as a 2D one, but its entry says 1D.
fn settle_dimensions(unit: &Unit, draft: &mut Draft) -> Result<Dimensions, LinkError> {
    let as_read = |dimension: Option<_>| dimension.map(SamplerDimension::as_stored);
    let mut dimensions = Dimensions::default();
    let mut reads = Vec::new();
    for (expr, expression) in draft.module.expressions.iter() {
        let ExpressionKind::Sample(sample) = &expression.kind else { continue };
        let Some(variable) = draft.module.root_variable(sample.sampler) else { continue };
        let known = dimensions.entry(variable).or_insert(sample.dimension);
        if as_read(*known) != as_read(sample.dimension) {
            let binding = draft.bindings.iter().find(|(bound, _)| *bound == variable);
            let name = binding.map(|(_, binding)| unit.module.variables[binding.parameter].name.clone());
            return Err(
                LinkErrorCause::MixedDimensions(name.unwrap_or_default()).at(draft.origins[expr.index()])
            );
        }
        if *known != sample.dimension {
            *known = as_read(*known);
        }
        reads.push((expr, variable));
    }
    for (read, variable) in reads {
        let ExpressionKind::Sample(sample) = &mut draft.module.expressions[read].kind else { continue };
        sample.dimension = as_read(sample.dimension);
        let (load, ty) = (sample.sampler, Object::Sampler(sample.dimension));
        draft.module.expressions[load].ty = ty.into();
        draft.module.variables[variable].ty = ty.into();
    }
    Ok(dimensions)
}

/// Where a sampler variable goes.
struct Placed {
    variable: Handle<Variable>,
    binding: Binding,
    slot: u32,
    explicit: bool,
}

/// Reservations come first, then the rest in declaration order. The elements of an array lie side
/// by side, and each further texture that is read through one sampler takes a register of its own.
fn choose_slots(unit: &Unit, draft: &Draft, dimensions: &Dimensions, profile: Profile) -> Vec<Placed> {
    let mut reads = FxHashMap::<_, Vec<_>>::default();
    for &(variable, binding) in
        draft.bindings.iter().filter(|(variable, _)| dimensions.contains_key(variable))
    {
        reads.entry(binding.parameter).or_default().push((binding, variable));
    }
    let mut reserved = Vec::new();
    let mut used = Vec::new();
    for declared in unit.parameters_to_place(draft.bindings.iter().map(|(_, binding)| binding.parameter)) {
        let ty = &unit.module.variables[declared.variable].ty;
        // A texture's own register is of another file.
        let is_sampler = matches!(ty.innermost(), Type::Object(Object::Sampler(_)));
        let start = declared
            .reservation(RegisterFile::Sampler, profile)
            .filter(|_| is_sampler)
            .map(|found| found.start);
        if let Some(start) = start {
            reserved.push((start, u32::try_from(ty.objects()).unwrap_or(u32::MAX)));
        }
        used.extend(reads.remove(&declared.variable).map(|reads| (start, reads)));
    }

    let mut free = FreeRegisters::around(reserved);
    let mut slots = Vec::new();
    for (_, reads) in &mut used {
        reads.sort_unstable();
        let pairs = reads.extract_if(.., |(binding, _)| unit.pairs_go_first && binding.texture.is_some());
        slots.extend(pairs.map(|(binding, variable)| Placed {
            variable,
            binding,
            slot: free.take(1),
            explicit: false,
        }));
    }
    for (start, reads) in used {
        let Some(len) = reads.last().map(|(binding, _)| binding.element + 1) else { continue };
        let (is_reserved, start) = (start.is_some(), start.unwrap_or_else(|| free.take(len)));
        let mut previous = None;
        for (binding, variable) in reads {
            let is_further = previous.replace(binding.element) == Some(binding.element);
            let slot = if is_further { free.take(1) } else { start.saturating_add(binding.element) };
            slots.push(Placed { variable, binding, slot, explicit: is_reserved && !is_further });
        }
    }
    slots
}

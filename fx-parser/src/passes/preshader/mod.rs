//! Work on parameters alone leaves a shader, for a preshader that runs on the CPU when they change.
//!
//! `split` follows the shader in order. What it finds to be the same for the whole draw it copies to the `twin`,
//! and reads from a new register instead. What nothing needs any more is then pruned from both.

mod cost;
mod memo;
mod split;
mod twin;

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::prune;
use crate::ir::{
    EffectShader, ExpressionKind, FreeRegisters, Majority, MathFunction, Module, Program, RegisterSet,
    Registers, Shader, Space,
};

/// The same shader with a preshader, if it is from HLSL, has work for one, and has room for the results.
///
/// Parameters keep their registers, unless the shader fits only without those that it no longer reads. One that
/// the author placed is left to the shader, since the program may fill its registers itself.
pub fn with_preshader(code: &EffectShader) -> Option<EffectShader> {
    let Shader { name, profile, program: written, samplers, bytecode: None, extension } = &*code.shader
    else {
        return None;
    };
    if code.preshader.is_some() || written.constants.iter().all(|it| it.explicit) {
        return None;
    }
    let (module, twin, outputs) = split::split(written)?;
    let (module, entry, renamed) = prune(module, written.entry);
    let mut program =
        Program { module, entry, constants: written.constants.clone(), reserved: written.reserved.clone() };
    let outputs: Vec<_> =
        outputs.into_iter().filter_map(|(read, made)| Some((renamed.variable(read)?, made))).collect();

    let (stage, set) = (profile.stage(), RegisterSet::Float);
    let mut free = if written.fits(stage) { spare_registers(&program) } else { make_room(&mut program) };
    let mut runs = Vec::with_capacity(outputs.len());
    for &(read, _) in &outputs {
        let variable = &mut program.module.variables[read];
        let count = variable.ty.register_count(Majority::Column, set);
        let registers = Registers { set, start: free.take(count), count };
        variable.space = Space::Uniform { registers, majority: Majority::Column };
        runs.push(registers);
    }
    if !program.fits(stage)
        || runs.iter().map(|run| run.start.saturating_add(run.count)).max()? > stage.register_limit(set)
    {
        return None;
    }
    let preshader = twin.finish(outputs.iter().map(|&(_, made)| made), &written.constants);
    if only_copies(&preshader.module) && written.fits(stage) {
        return None;
    }
    debug_assert_eq!((program.validate(), preshader.validate()), (Ok(()), Ok(())));
    let shader = Shader {
        name: name.clone(),
        profile: *profile,
        program,
        samplers: samplers.clone(),
        bytecode: None,
        extension: *extension,
    };
    Some(EffectShader { shader: Arc::new(shader), preshader: Some((Arc::new(preshader), runs)) })
}

/// A call counts as work while the shader is split, though it may only hand a parameter back.
fn only_copies(module: &Module) -> bool {
    let mut branches = false;
    module.for_each_statement(|statement| branches |= statement.blocks().next().is_some());
    let computes = |kind: &ExpressionKind| match kind {
        ExpressionKind::Math { function, .. } => *function != MathFunction::Transpose,
        _ => matches!(kind, ExpressionKind::Binary { .. } | ExpressionKind::Select { .. }),
    };
    !branches && !module.expressions.as_slice().iter().any(|it| computes(&it.kind))
}

fn spare_registers(program: &Program) -> FreeRegisters {
    let taken = program.constants.iter().map(|entry| &entry.registers).chain(&program.reserved);
    FreeRegisters::beside(taken, RegisterSet::Float)
}

/// Drops the parameters that only the preshader reads, and moves the others together.
fn make_room(program: &mut Program) -> FreeRegisters {
    let read = read_registers(program);
    program.constants.retain(|entry| read.contains(&entry.registers));
    program.place_constants(|entry| entry.registers.count)
}

fn read_registers(program: &Program) -> FxHashSet<Registers> {
    let registers =
        |space: &Space| if let Space::Uniform { registers, .. } = *space { Some(registers) } else { None };
    program.module.variables.as_slice().iter().filter_map(|variable| registers(&variable.space)).collect()
}

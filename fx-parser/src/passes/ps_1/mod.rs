//! What the 2006 compiler made of HLSL for `ps_1_x`. Later ones compile it as `ps_2_0`, so these passes run only
//! where they are asked for, after all the others.

mod constants;
mod projection;
mod stages;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use constants::Registers;
pub(crate) use projection::{unprojected, with_stated_projections};

use crate::ir::symbolic::Allowance;
use crate::ir::{Effect, Profile, Shader};

pub(crate) fn run_legacy_on_effect(effect: &mut Effect) {
    let allowance = super::allowance();
    for code in effect.shaders.as_mut_slice().iter_mut().filter(|code| is_concerned(&code.shader)) {
        run(Arc::make_mut(&mut code.shader), Registers::HoldResults, &allowance);
    }
}

pub(crate) fn run_legacy_on_single(shader: &mut Shader) {
    if is_concerned(shader) {
        run(shader, Registers::HoldParameters, &super::allowance());
    }
}

fn is_concerned(shader: &Shader) -> bool {
    shader.bytecode.is_none() && (Profile::Ps1_1..=Profile::Ps1_4).contains(&shader.profile)
}

fn run(shader: &mut Shader, registers: Registers, allowance: &Allowance) {
    constants::run(&mut shader.program, registers);
    debug_assert_eq!(shader.program.validate(), Ok(()));
    // `ps_1_4` reads any stage at any coordinate, and projects only where the code says so.
    if shader.profile != Profile::Ps1_4 {
        stages::run(shader, allowance);
        debug_assert_eq!(shader.program.validate(), Ok(()));
    }
}

//! What the 2006 compiler made of HLSL for `ps_1_x`. Later ones compile it as `ps_2_0`, so these passes run only
//! where they are asked for, after all the others.

mod constants;
mod stages;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::sync::Arc;

use constants::Registers;

use crate::ir::symbolic::Allowance;
use crate::ir::{Constant, Effect, Profile, Shader, Space, StageValue, Variable};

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

fn is_projection(variable: &Variable) -> bool {
    matches!(variable.space, Space::TextureStage { value: StageValue::Projection, .. })
}

/// `ps_2_0` cannot read a stage's flags. This is the shader for stages that are not projected, if that differs.
pub(crate) fn unprojected(shader: &Shader) -> Option<Shader> {
    let reads_flags =
        is_concerned(shader) && shader.program.module.variables.as_slice().iter().any(is_projection);
    let mut shader = reads_flags.then(|| shader.clone())?;
    for variable in shader.program.module.variables.as_mut_slice().iter_mut().filter(|it| is_projection(it)) {
        variable.space = Space::Constant(Constant::from_slice(&[0.0, 0.0, 0.0, 1.0]));
    }
    Some(shader)
}

/// The same for all the shaders of an effect.
pub(crate) fn unprojected_effect(effect: &Effect) -> Cow<'_, Effect> {
    let mut result = Cow::Borrowed(effect);
    for (handle, code) in effect.shaders.iter() {
        if let Some(shader) = unprojected(&code.shader) {
            result.to_mut().shaders[handle].shader = Arc::new(shader);
        }
    }
    result
}

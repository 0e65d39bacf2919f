//! Chooses the profile that each shader is written for.

use super::{Result, WriteError, WriteOptions, WriteWarning};
use crate::back::codegen::{CodegenError, Effort, Generated, generate};
use crate::ir::{Effect, EffectShader, Handle, Profile, Shader, Stage};

/// The profiles that code is generated for, from the narrowest.
const fn ladder(stage: Stage) -> [Profile; 3] {
    match stage {
        Stage::Vertex => [Profile::Vs2_0, Profile::Vs2X, Profile::Vs3_0],
        Stage::Pixel => [Profile::Ps2_0, Profile::Ps2X, Profile::Ps3_0],
    }
}

pub(super) struct Fitted {
    profile: Profile,
    /// `None` for a shader that has bytecode of its own.
    pub code: Option<Generated>,
}

/// The inner error says why the shader does not fit. The outer is one that no other profile would mend.
fn attempt(
    shader: &Shader,
    profile: Profile,
    effort: &Effort,
) -> Result<std::result::Result<Fitted, String>> {
    let generated = match generate(shader, profile, effort) {
        Ok(generated) => generated,
        Err(
            cause @ (CodegenError::LongLoop(_) | CodegenError::TooLong(_) | CodegenError::TooMuchWork(_)),
        ) => {
            return Err(WriteError::about(shader, format_args!("cannot be compiled: {cause}")));
        }
        Err(cause) => return Ok(Err(cause.to_string())),
    };
    let valid = generated.bytecode.validate().map_err(|cause| cause.to_string());
    Ok(valid.map(|()| Fitted { profile, code: Some(generated) }))
}

/// Code for the first profile that the shader fits, from its own on.
pub(super) fn fit(
    shader: &Shader,
    options: &WriteOptions,
    effort: &Effort,
    warnings: &mut Vec<WriteWarning>,
) -> Result<Fitted> {
    if shader.bytecode.is_some() {
        return Ok(Fitted { profile: shader.profile, code: None });
    }
    let ladder = ladder(shader.profile.stage());
    let first = shader.profile.max(ladder[0]);
    let why = match attempt(shader, first, effort)? {
        Ok(fitted) => return Ok(fitted),
        Err(why) => why,
    };
    let mut refusal = format!("does not fit {first}: {why}");
    for profile in ladder.into_iter().filter(|&profile| profile > first && !options.strict) {
        match attempt(shader, profile, effort)? {
            Ok(fitted) => {
                warn(warnings, shader, &format!("is raised to {profile}, as it does not fit {first}: {why}"));
                return Ok(fitted);
            }
            Err(cause) => refusal = format!("fits no profile from {first} to {profile}: {cause}"),
        }
    }
    Err(WriteError::about(shader, refusal))
}

/// Code for each of the effect's shaders, in order.
pub(super) fn fit_effect(
    effect: &Effect,
    options: &WriteOptions,
    effort: &Effort,
) -> Result<(Vec<Fitted>, Vec<WriteWarning>)> {
    let mut warnings = Vec::new();
    let shaders =
        effect.shaders.as_slice().iter().map(|each| fit(&each.shader, options, effort, &mut warnings));
    let mut fitted = shaders.collect::<Result<Vec<_>>>()?;
    let passes = effect.techniques.iter().flat_map(|technique| &technique.passes);
    let mut passes: Vec<_> = passes.map(|pass| effect.shaders_of(pass)).collect();

    // Direct3D 9 pairs model 3 only with model 3. A partner that follows can have partners of its own.
    let is_raised = |fitted: &[Fitted], shader: Handle<EffectShader>| {
        fitted[shader.index()].profile.model() == 3 && effect.shaders[shader].shader.profile.model() < 3
    };
    while let Some((at, raised)) = passes
        .iter()
        .enumerate()
        .find_map(|(at, shaders)| Some((at, *shaders.iter().find(|&&shader| is_raised(&fitted, shader))?)))
    {
        let (partners, raised) = (passes.remove(at), &effect.shaders[raised].shader);
        let stage_of = |&shader: &Handle<EffectShader>| effect.shaders[shader].shader.profile.stage();
        if partners.iter().all(|shader| stage_of(shader) == raised.profile.stage()) {
            warn(
                &mut warnings,
                raised,
                "is now of shader model 3, so the program must set its pass's other shader, of model 3 too",
            );
            continue;
        }
        for partner in partners {
            follow(
                &effect.shaders[partner].shader,
                &mut fitted[partner.index()],
                raised,
                effort,
                &mut warnings,
            )?;
        }
    }
    Ok((fitted, warnings))
}

/// Takes a shader to model 3, where `raised` has gone.
fn follow(
    shader: &Shader,
    fitted: &mut Fitted,
    raised: &Shader,
    effort: &Effort,
    warnings: &mut Vec<WriteWarning>,
) -> Result<()> {
    let [.., profile] = ladder(shader.profile.stage());
    if fitted.profile == profile {
        return Ok(());
    }
    if fitted.code.is_none() {
        let fault = format!(
            "needs shader model 3, which Direct3D 9 does not pair with its pass's {} assembly",
            shader.profile
        );
        return Err(WriteError::about(raised, fault));
    }
    let reason = format!("to share a pass with `{}`", raised.name.as_deref().unwrap_or_default());
    *fitted = attempt(shader, profile, effort)?.map_err(|cause| {
        WriteError::about(shader, format_args!("must be {profile} {reason}, but: {cause}"))
    })?;
    warn(warnings, shader, &format!("is raised to {profile}, {reason}"));
    Ok(())
}

/// A function that is compiled many times is spoken of once.
fn warn(warnings: &mut Vec<WriteWarning>, shader: &Shader, predicate: &str) {
    let warning = WriteWarning(WriteError::about(shader, predicate));
    if !warnings.contains(&warning) {
        warnings.push(warning);
    }
}

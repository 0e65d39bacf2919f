//! Chooses the profile that each shader is written for.

use rustc_hash::FxHashMap;

use super::{Result, WriteError, WriteWarning};
use crate::back::codegen::{Generated, Target, Wishes, generate};
use crate::ir::symbolic::Allowance;
use crate::ir::{Effect, EffectShader, Extension, Handle, Profile, Shader, Stage};

/// The targets that are a shader's own profile, and then the wider ones, from the narrowest.
fn ladder(shader: &Shader) -> (&'static [Target], &'static [Target]) {
    use Target::*;
    match (shader.profile, shader.extension) {
        (Profile::Vs1_1, _) => (&[Vs1_1], &[Vs2_0, Vs2A, Vs3_0]),
        (Profile::Vs2_0, _) => (&[Vs2_0], &[Vs2A, Vs3_0]),
        (Profile::Vs2X, _) => (&[Vs2A], &[Vs3_0]),
        (Profile::Vs3_0, _) => (&[Vs3_0], &[]),
        (Profile::Ps2X, Some(Extension::A)) => (&[Ps2A], &[Ps3_0]),
        (Profile::Ps2X, Some(Extension::B)) => (&[Ps2B], &[Ps3_0]),
        (Profile::Ps2X, None) => (&[Ps2A, Ps2B], &[Ps3_0]),
        (Profile::Ps3_0, _) => (&[Ps3_0], &[]),
        _ => (&[Ps2_0], &[Ps2A, Ps2B, Ps3_0]),
    }
}

#[derive(Clone)]
pub(super) struct Fitted {
    profile: Profile,
    /// `None` for a shader that has bytecode of its own.
    pub code: Option<Generated>,
}

pub(super) struct Fitter<'a> {
    pub is_strict: bool,
    pub wishes: Wishes,
    pub allowance: &'a Allowance,
}

impl Fitter<'_> {
    /// The inner error says why the shader does not fit. The outer is one that no other profile would mend.
    fn attempt(&self, shader: &Shader, target: Target) -> Result<std::result::Result<Fitted, String>> {
        match generate(shader, target, self.wishes, self.allowance) {
            Ok(generated) => Ok(Ok(Fitted { profile: target.profile(), code: Some(generated) })),
            Err(cause) if cause.is_final() => {
                Err(WriteError::about(shader, format_args!("cannot be compiled: {cause}")))
            }
            Err(cause) => Ok(Err(cause.to_string())),
        }
    }

    /// Code for the first profile that the shader fits, from its own on.
    pub fn fit(&self, shader: &Shader, warnings: &mut Vec<WriteWarning>) -> Result<Fitted> {
        if shader.bytecode.is_some() {
            return Ok(Fitted { profile: shader.profile, code: None });
        }
        let ((own, wider), mut why) = (ladder(shader), String::new());
        for &target in own {
            match self.attempt(shader, target)? {
                Ok(fitted) => return Ok(fitted),
                Err(cause) if why.is_empty() => why = cause,
                Err(_) => {}
            }
        }
        let first = own[0];
        let mut refusal = format!("does not fit {first}: {why}");
        for &target in wider.iter().filter(|_| !self.is_strict) {
            match self.attempt(shader, target)? {
                Ok(fitted) => {
                    warn(
                        warnings,
                        shader,
                        &format!("is raised to {target}, as it does not fit {first}: {why}"),
                    );
                    return Ok(fitted);
                }
                Err(cause) => refusal = format!("fits no profile from {first} to {target}: {cause}"),
            }
        }
        Err(WriteError::about(shader, refusal))
    }

    /// Code for each of the effect's shaders, in order.
    pub fn fit_effect(&self, effect: &Effect) -> Result<(Vec<Fitted>, Vec<WriteWarning>)> {
        let mut warnings = Vec::new();
        // By name, the last shader that was generated, its place, and what it took of the allowance.
        let (mut fitted, mut latest) =
            (Vec::<Fitted>::new(), FxHashMap::<_, (&Shader, usize, usize)>::default());
        for shader in effect.shaders.as_slice().iter().map(|each| &*each.shader) {
            let left = self.allowance.left();
            // Many passes compile a function alike. Each copy is charged in full, which bounds their memory.
            if let Some(&(_, at, work)) = latest.get(&shader.name).filter(|it| it.2 < left && it.0 == shader)
            {
                self.allowance.spend(work);
                fitted.push(fitted[at].clone());
                continue;
            }
            fitted.push(self.fit(shader, &mut warnings)?);
            latest.insert(&shader.name, (shader, fitted.len() - 1, left - self.allowance.left()));
        }
        let passes = effect.techniques.iter().flat_map(|technique| &technique.passes);
        let mut passes: Vec<_> = passes.map(|pass| effect.shaders_of(pass)).collect();

        // Direct3D 9 pairs model 3 only with model 3. A partner that follows can have partners of its own.
        let is_raised = |fitted: &[Fitted], shader: Handle<EffectShader>| {
            fitted[shader.index()].profile.model() == 3 && effect.shaders[shader].shader.profile.model() < 3
        };
        while let Some((at, raised)) = passes.iter().enumerate().find_map(|(at, shaders)| {
            Some((at, *shaders.iter().find(|&&shader| is_raised(&fitted, shader))?))
        }) {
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
                self.follow(
                    &effect.shaders[partner].shader,
                    &mut fitted[partner.index()],
                    raised,
                    &mut warnings,
                )?;
            }
        }
        Ok((fitted, warnings))
    }

    /// Takes a shader to model 3, where `raised` has gone.
    fn follow(
        &self,
        shader: &Shader,
        fitted: &mut Fitted,
        raised: &Shader,
        warnings: &mut Vec<WriteWarning>,
    ) -> Result<()> {
        let profile = if shader.profile.stage() == Stage::Vertex { Target::Vs3_0 } else { Target::Ps3_0 };
        if fitted.profile == profile.profile() {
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
        *fitted = self.attempt(shader, profile)?.map_err(|cause| {
            WriteError::about(shader, format_args!("must be {profile} {reason}, but: {cause}"))
        })?;
        warn(warnings, shader, &format!("is raised to {profile}, {reason}"));
        Ok(())
    }
}

/// A function that is compiled many times is spoken of once.
fn warn(warnings: &mut Vec<WriteWarning>, shader: &Shader, predicate: &str) {
    let warning = WriteWarning(WriteError::about(shader, predicate));
    if !warnings.contains(&warning) {
        warnings.push(warning);
    }
}

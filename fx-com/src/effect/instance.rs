//! An effect with its handles, and how a call finds what a handle stands for.

use std::sync::Arc;

use fx_runtime::{ParameterHandle, PassHandle, TechniqueHandle};

use super::handles::{Handle, Handles, Meaning, Target};
use super::host::Host;
use crate::com::{Failure, Outcome};
use crate::guarded::{Guarded, Lock};

pub type Core = fx_runtime::seam::EffectOn<Host>;

pub struct State {
    pub effect: Core,
    pub handles: Handles,
}

pub struct Instance(Guarded<State>);

impl std::ops::Deref for Instance {
    type Target = Guarded<State>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

#[cold]
fn no_such(what: &str, meaning: &Meaning<'_>) -> Failure {
    Failure::invalid_call(match meaning {
        Meaning::Null => format!("the handle of a {what} is null"),
        Meaning::Name(name) => format!("the effect has no {what} `{name}`"),
        Meaning::Own(_) => format!("the handle is of no {what}"),
        Meaning::Foreign => format!("the handle is of no {what} of this effect"),
    })
}

impl Instance {
    /// # Safety
    ///
    /// If the effect is in a pool, `lock` is that pool's and the caller holds it.
    pub unsafe fn new(effect: Core, lock: Lock) -> Arc<Self> {
        Arc::new_cyclic(|this| {
            // SAFETY: all that an effect shares with others, but for its pool, is thread-safe.
            Self(unsafe { Guarded::new(lock, State { effect, handles: Handles::new(this.clone()) }) })
        })
    }

    /// Works on the effect that gave the handle out. That need not be this one: D3DX's handles point straight
    /// at what they stand for.
    #[inline]
    pub fn on_owner<R>(
        &self,
        handle: Handle<'_>,
        mut work: impl FnMut(&mut State, Meaning<'_>) -> Outcome<R>,
    ) -> Outcome<R> {
        let own = self.with(|state| match state.handles.meaning(handle) {
            Meaning::Foreign => Ok(None),
            meaning => work(state, meaning).map(Some),
        })?;
        own.map_or_else(|| on_other(handle, &mut work), Ok)
    }

    #[inline]
    pub fn on_parameter<R>(
        &self,
        handle: Handle<'_>,
        mut work: impl FnMut(&mut State, ParameterHandle) -> Outcome<R>,
    ) -> Outcome<R> {
        let own = self.with(|state| match state.handles.own(handle) {
            Some(&Target::Parameter(parameter)) => work(state, parameter).map(Some),
            _ => Ok(None),
        })?;
        own.map_or_else(|| self.on_parameter_sought(handle, &mut work), Ok)
    }

    /// For a name, or a handle that is not of this effect's parameters.
    #[inline(never)]
    fn on_parameter_sought<R>(
        &self,
        handle: Handle<'_>,
        work: &mut dyn FnMut(&mut State, ParameterHandle) -> Outcome<R>,
    ) -> Outcome<R> {
        self.on_owner(handle, |state, meaning| {
            let parameter = state.parameter(&meaning)?;
            work(state, parameter)
        })
    }

    /// Null is the current one, and another effect's stands for its namesake.
    pub fn technique(&self, handle: Handle<'_>) -> Outcome<TechniqueHandle> {
        let own = self.with(|state| match state.handles.meaning(handle) {
            Meaning::Foreign => Ok(None),
            meaning => state.technique(&meaning).map(Some),
        })?;
        own.map_or_else(
            || {
                let name = on_other(handle, &mut |state, meaning| {
                    let desc = state.effect.technique_desc(state.technique(&meaning)?)?;
                    Ok(desc.name.unwrap_or_default().to_owned())
                })?;
                self.with(|state| state.technique(&Meaning::Name(name.into())))
            },
            Ok,
        )
    }
}

#[cold]
fn on_other<R>(
    handle: Handle<'_>,
    work: &mut dyn FnMut(&mut State, Meaning<'_>) -> Outcome<R>,
) -> Outcome<R> {
    let owner =
        handle.owner().ok_or_else(|| Failure::invalid_call("the handle's effect has been released"))?;
    owner.with(|state| {
        let meaning = state.handles.meaning(handle);
        work(state, meaning)
    })
}

impl State {
    #[inline]
    pub fn parameter(&self, meaning: &Meaning<'_>) -> Outcome<ParameterHandle> {
        let found = match meaning {
            Meaning::Own(Target::Parameter(parameter)) => return Ok(*parameter),
            Meaning::Name(path) => self.effect.parameter_by_name(None, path),
            _ => None,
        };
        found.ok_or_else(|| no_such("parameter", meaning))
    }

    /// Null stands for the top level.
    pub fn parent(&self, meaning: &Meaning<'_>) -> Outcome<Option<ParameterHandle>> {
        (!matches!(meaning, Meaning::Null)).then(|| self.parameter(meaning)).transpose()
    }

    /// Null is the current one.
    pub fn technique(&self, meaning: &Meaning<'_>) -> Outcome<TechniqueHandle> {
        let found = match meaning {
            Meaning::Own(Target::Technique(technique)) => Some(*technique),
            Meaning::Name(name) => self.effect.technique_by_name(name),
            Meaning::Null => self.effect.current_technique(),
            _ => None,
        };
        found.ok_or_else(|| no_such("technique", meaning))
    }

    /// A name is looked for in the current technique.
    pub fn pass(&self, meaning: &Meaning<'_>) -> Outcome<PassHandle> {
        let found = match meaning {
            Meaning::Own(Target::Pass(pass)) => Some(*pass),
            Meaning::Name(name) => {
                self.effect.current_technique().and_then(|it| self.effect.pass_by_name(it, name))
            }
            _ => None,
        };
        found.ok_or_else(|| no_such("pass", meaning))
    }
}

//! `ID3DXBaseEffect`: descriptions, and finding things. What is not found is a null handle, and no failure.

use std::ptr::null;

use fx_parser::ir::Stage;
use fx_runtime::ParameterHandle;

use super::handles::{Caption, Handle, Issued, Meaning, NO_HANDLE, Target};
use super::instance::State;
use super::{Base, Kind};
use crate::com::argument::{Out, Text};
use crate::com::{Failure, Outcome};

/// `D3DX_PARAMETER_LITERAL`
const LITERAL: u32 = 2;

/// `D3DXEFFECT_DESC`
#[repr(C)]
pub struct EffectDesc {
    creator: *const u8,
    parameters: u32,
    techniques: u32,
    functions: u32,
}

/// `D3DXPARAMETER_DESC`
#[repr(C)]
pub struct ParameterDesc {
    name: *const u8,
    semantic: *const u8,
    class: u32,
    ty: u32,
    rows: u32,
    columns: u32,
    elements: u32,
    annotations: u32,
    struct_members: u32,
    flags: u32,
    bytes: u32,
}

/// `D3DXTECHNIQUE_DESC`
#[repr(C)]
pub struct TechniqueDesc {
    name: *const u8,
    passes: u32,
    annotations: u32,
}

/// `D3DXPASS_DESC`
#[repr(C)]
pub struct PassDesc {
    name: *const u8,
    annotations: u32,
    /// The vertex shader's code, then the pixel shader's.
    functions: [*const u32; 2],
}

/// `D3DXFUNCTION_DESC`
#[repr(C)]
pub struct FunctionDesc {
    name: *const u8,
    annotations: u32,
}

/// Calls a method of the effect that takes whatever can carry annotations.
macro_rules! of_annotated {
    ($state:ident, $meaning:ident, $method:ident($argument:expr)) => {
        match $meaning {
            Meaning::Own(Target::Parameter(owner)) => $state.effect.$method(owner, $argument),
            Meaning::Own(Target::Technique(owner)) => $state.effect.$method(owner, $argument),
            Meaning::Own(Target::Pass(owner)) => $state.effect.$method(owner, $argument),
            Meaning::Name(owner) => $state.effect.$method(&owner, $argument),
            _ => None,
        }
    };
}

impl<K: Kind> Base<K> {
    pub fn get_desc(&self, out: Out<EffectDesc>) -> Outcome {
        let desc = self.instance.with(|state| Ok(state.effect.desc()))?;
        out.write(EffectDesc {
            creator: K::CREATOR.map_or(null(), |name| name.as_ptr().cast()),
            parameters: desc.parameters,
            techniques: desc.techniques,
            functions: self.kind.functions().len() as u32,
        })
    }

    pub fn get_parameter_desc(&self, handle: Handle, out: Out<ParameterDesc>) -> Outcome {
        self.instance.on_parameter(handle, |State { effect, handles }, parameter| {
            let (desc, target) = (effect.parameter_desc(parameter)?, Target::Parameter(parameter));
            let is_literal = self.kind.is_literal(desc.name)
                && effect.parameter_by_name(None, desc.name) == Some(parameter);
            out.write(ParameterDesc {
                name: handles.string(target, Caption::Name, Some(desc.name)),
                semantic: handles.string(target, Caption::Semantic, desc.semantic),
                class: desc.class as u32,
                ty: desc.ty as u32,
                rows: desc.rows,
                columns: desc.columns,
                elements: desc.elements,
                annotations: desc.annotations,
                struct_members: desc.struct_members,
                flags: desc.flags.bits() | if is_literal { LITERAL } else { 0 },
                bytes: desc.bytes,
            })
        })
    }

    pub fn get_technique_desc(&self, handle: Handle, out: Out<TechniqueDesc>) -> Outcome {
        self.instance.on_owner(handle, |state, meaning| {
            let technique = state.technique(&meaning)?;
            let desc = state.effect.technique_desc(technique)?;
            let name = state.handles.string(Target::Technique(technique), Caption::Name, desc.name);
            out.write(TechniqueDesc { name, passes: desc.passes, annotations: desc.annotations })
        })
    }

    /// The description is filled even if a selector is out of range.
    pub fn get_pass_desc(&self, handle: Handle, out: Out<PassDesc>) -> Outcome {
        self.instance.on_owner(handle, |state, meaning| {
            let pass = state.pass(&meaning)?;
            let State { effect, handles } = state;
            let shaders = [Stage::Vertex, Stage::Pixel].map(|stage| effect.described_shader(pass, stage));
            out.write(PassDesc {
                name: handles.string(Target::Pass(pass), Caption::Name, effect.pass_name(pass)?),
                annotations: effect.annotations(pass).len() as u32,
                functions: shaders
                    .each_ref()
                    .map(|shader| shader.iter().flatten().next().map_or(null(), |it| it.words())),
            })?;
            Ok(shaders.into_iter().try_for_each(|shader| shader.map(drop))?)
        })
    }

    pub fn get_function_desc(&self, handle: Handle, out: Out<FunctionDesc>) -> Outcome {
        out.write(FunctionDesc {
            name: self.kind.functions()[self.function(handle)?].as_ptr().cast(),
            annotations: 0,
        })
    }

    /// Its place among [`Kind::functions`].
    pub(super) fn function(&self, handle: Handle) -> Outcome<usize> {
        let found = self.instance.with(|state| {
            Ok(match state.handles.meaning(handle) {
                Meaning::Own(Target::Function(index)) => Some(index),
                Meaning::Name(name) => self.function_named(&name),
                _ => None,
            })
        })?;
        found.ok_or_else(|| Failure::invalid_call("there is no such function"))
    }

    fn function_named(&self, name: &str) -> Option<usize> {
        self.kind.functions().iter().position(|each| crate::text::decode(each.to_bytes()) == name)
    }

    /// Gives a handle to what `find` finds, starting from another.
    fn find(&self, from: Handle, find: impl Fn(&State, Meaning<'_>) -> Option<Target>) -> Issued {
        let issue = |state: &mut State, meaning: Meaning<'_>| {
            let target = find(state, meaning);
            Ok(state.handles.issue(target))
        };
        self.instance.on_owner(from, issue).unwrap_or(NO_HANDLE)
    }

    fn find_parameter(
        &self,
        from: Handle,
        find: impl Fn(&State, Meaning<'_>) -> Option<ParameterHandle>,
    ) -> Issued {
        self.find(from, |state, meaning| find(state, meaning).map(Target::Parameter))
    }

    pub(super) fn issue(&self, find: impl FnOnce(&mut State) -> Option<Target>) -> Issued {
        let issue = |state: &mut State| {
            let target = find(state);
            Ok(state.handles.issue(target))
        };
        self.instance.with(issue).unwrap_or(NO_HANDLE)
    }

    pub fn get_parameter(&self, parent: Handle, index: u32) -> Issued {
        self.find_parameter(parent, |state, parent| {
            state.effect.parameter(state.parent(&parent).ok()?, index)
        })
    }

    pub fn get_parameter_by_name(&self, parent: Handle, name: Text) -> Issued {
        self.find_parameter(parent, |state, parent| {
            let parent = state.parent(&parent).ok()?;
            name.get().map_or(parent, |name| state.effect.parameter_by_name(parent, &name))
        })
    }

    /// A null semantic finds the first that has none.
    pub fn get_parameter_by_semantic(&self, parent: Handle, semantic: Text) -> Issued {
        self.find_parameter(parent, |state @ State { effect, .. }, parent| {
            let parent = state.parent(&parent).ok()?;
            let Some(semantic) = semantic.get() else {
                let mut all = (0..).map_while(|index| effect.parameter(parent, index));
                return all
                    .find(|&each| effect.parameter_desc(each).is_ok_and(|desc| desc.semantic.is_none()));
            };
            effect.parameter_by_semantic(parent, &semantic)
        })
    }

    pub fn get_parameter_element(&self, array: Handle, index: u32) -> Issued {
        self.find_parameter(array, |state, array| match state.parent(&array).ok()? {
            Some(array) => state.effect.parameter_element(array, index),
            None => state.effect.parameter(None, index),
        })
    }

    pub fn get_technique(&self, index: u32) -> Issued {
        self.issue(|state| state.effect.technique(index).map(Target::Technique))
    }

    pub fn get_technique_by_name(&self, name: Text) -> Issued {
        self.issue(|state| state.effect.technique_by_name(&name.get()?).map(Target::Technique))
    }

    pub fn get_pass(&self, technique: Handle, index: u32) -> Issued {
        self.find(technique, |state, it| {
            state.effect.pass(state.technique(&it).ok()?, index).map(Target::Pass)
        })
    }

    pub fn get_pass_by_name(&self, technique: Handle, name: Text) -> Issued {
        self.find(technique, |state, it| {
            state.effect.pass_by_name(state.technique(&it).ok()?, &name.get()?).map(Target::Pass)
        })
    }

    pub fn get_function(&self, index: u32) -> Issued {
        self.issue(|_| self.kind.functions().get(index as usize).map(|_| Target::Function(index as usize)))
    }

    pub fn get_function_by_name(&self, name: Text) -> Issued {
        self.issue(|_| self.function_named(&name.get()?).map(Target::Function))
    }

    pub fn get_annotation(&self, owner: Handle, index: u32) -> Issued {
        self.find_parameter(owner, |state, owner| of_annotated!(state, owner, annotation(index)))
    }

    pub fn get_annotation_by_name(&self, owner: Handle, name: Text) -> Issued {
        self.find_parameter(owner, |state, owner| {
            of_annotated!(state, owner, annotation_by_name(&name.get()?))
        })
    }
}

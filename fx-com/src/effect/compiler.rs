//! What `ID3DXEffectCompiler` adds to its base. The values that are set on it become the defaults of what it compiles.

use std::ffi::{CStr, CString};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use fx_parser::ir::{self, ObjectValue};
use fx_runtime::EffectOptions;
use rustc_hash::FxHashSet;

use super::handles::Handle;
use super::host::Host;
use super::instance::{Core, State};
use super::{Base, Kind, base_vtable, pool};
use crate::buffer::Buffer;
use crate::com::argument::{Out, Text};
use crate::com::{Bool, Class, Failure, Guid, Object, Outcome, Slot, Unknown};
use crate::compile::{Captured, Flags, Messages, Preset, deliver_shader};
use crate::text;

const IID: Guid = Guid::new(0x51b8a949_1a31_47e6_bea0_4b30db53f1e0);

type Made<'a> = Out<'a, Option<Unknown>>;

pub struct Compiling {
    source: Captured,
    functions: Vec<CString>,
    literals: Mutex<FxHashSet<String>>,
}

impl Compiling {
    fn literals(&self) -> MutexGuard<'_, FxHashSet<String>> {
        self.literals.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Kind for Compiling {
    const CREATOR: Option<&'static CStr> = None;

    fn functions(&self) -> &[CString] {
        &self.functions
    }

    fn is_literal(&self, name: &str) -> bool {
        self.literals().contains(name)
    }
}

pub(super) type Compiler = Base<Compiling>;

impl Class for Compiler {
    fn vtable() -> &'static [Slot] {
        static SLOTS: [Slot; 61] =
            base_vtable![Compiler: set_literal, get_literal, compile_effect, compile_shader];
        &SLOTS
    }

    fn implements(interface: Guid) -> bool {
        interface == IID
    }
}

/// The names, values and annotations of an effect, with no states and no shaders.
fn outline(effect: &ir::Effect) -> ir::Effect {
    let mut outline = ir::Effect::default();
    outline.techniques = effect.techniques.clone();
    outline
        .techniques
        .iter_mut()
        .flat_map(|technique| &mut technique.passes)
        .for_each(|pass| pass.states.clear());
    for mut parameter in effect.parameters.as_slice().iter().cloned() {
        for object in &mut parameter.value.objects {
            match object {
                ObjectValue::Shader(shader) => *shader = None,
                ObjectValue::Sampler(states) => states.clear(),
                _ => {}
            }
        }
        outline.parameters.push(parameter);
    }
    outline
}

impl Compiler {
    pub(super) fn create(source: Captured) -> Outcome<Unknown> {
        let ir = Arc::new(outline(source.effect()));
        let instance = pool::instance_in(None, |_| {
            Ok(Core::create_on(&Host::new(None), ir, &EffectOptions::new(), None)?)
        })?;
        let functions = source.functions().iter().map(|name| text::terminated(name)).collect();
        Ok(Object::create(Self {
            instance,
            kind: Compiling { source, functions, literals: Mutex::default() },
        }))
    }

    /// The name of a top-level parameter that could be folded into code.
    fn foldable(&self, handle: Handle) -> Outcome<String> {
        self.instance.with(|state| {
            let parameter = state.parameter(&state.handles.meaning(handle))?;
            let name = state.effect.parameter_desc(parameter)?.name;
            let is_own = state.effect.parameter_by_name(None, name) == Some(parameter);
            let declared = state.effect.ir().parameters.as_slice().iter().find(|it| &*it.name == name);
            match declared.filter(|it| is_own && !it.shared) {
                Some(_) => Ok(name.to_owned()),
                None => {
                    Err(Failure::invalid_call(format!("`{name}` is shared, or is no top-level parameter")))
                }
            }
        })
    }

    fn set_literal(&self, handle: Handle, literal: Bool) -> Outcome {
        let name = self.foldable(handle)?;
        _ = if literal.into() {
            self.kind.literals().insert(name)
        } else {
            self.kind.literals().remove(&name)
        };
        Ok(())
    }

    fn get_literal(&self, handle: Handle, out: Out<Bool>) -> Outcome {
        out.write(self.kind.is_literal(&self.foldable(handle)?).into())
    }

    /// The parameters that are literal or have been given other numbers.
    fn presets(&self) -> Outcome<Vec<Preset>> {
        self.instance.with(|State { effect, .. }| {
            let mut presets = Vec::new();
            for (handle, declared) in effect.parameters().zip(effect.ir().parameters.as_slice()) {
                let (mut numbers, is_literal) =
                    (declared.value.numbers.to_vec(), self.kind.is_literal(&declared.name));
                if declared.value.objects.is_empty() {
                    effect.value(handle, bytemuck::cast_slice_mut(&mut numbers))?;
                    if is_literal || numbers != declared.value.numbers {
                        presets.push(Preset { name: declared.name.clone(), words: numbers, is_literal });
                    }
                }
            }
            Ok(presets)
        })
    }

    fn compile_effect(&self, flags: Flags, out: Made, errors: Made) -> Outcome {
        out.offer(None);
        let bytes = Messages::collect(&errors, |messages| {
            self.kind.source.compile_effect(flags, &self.presets()?, messages)
        })?;
        out.offer(Some(Buffer::create(&bytes)));
        Ok(())
    }

    fn compile_shader(
        &self,
        function: Handle,
        target: Text,
        flags: Flags,
        out: Made,
        errors: Made,
        table: Made,
    ) -> Outcome {
        out.offer(None);
        table.offer(None);
        let bytes = Messages::collect(&errors, |messages| {
            let source = &self.kind.source;
            let name = &source.functions()[self.function(function)?];
            source.compile_shader(name, &target.required()?, flags, &self.presets()?, messages)
        })?;
        deliver_shader(&bytes, flags, &out, &table)
    }
}

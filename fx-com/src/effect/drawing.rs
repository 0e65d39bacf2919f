//! What `ID3DXEffect` adds to its base: techniques and passes, the device, parameter blocks and clones.

use std::ffi::{CStr, CString};
use std::sync::Arc;

use fx_runtime::{BeginFlags, ParameterBlockHandle};

use super::handles::{Handle, Issued, Meaning, Target};
use super::host::Host;
use super::instance::{Core, State};
use super::manager::{Manager, StateManager};
use super::{Base, Instance, Kind, base_vtable, pool};
use crate::com::argument::Out;
use crate::com::{Bool, Class, Failure, Guid, Lent, Object, Outcome, Slot, Status, Unknown};
use crate::direct3d::Device;
use crate::library::Library;

pub struct Drawing {
    pool: Option<Unknown>,
}

// SAFETY: the pool is ours, and counts its references atomically.
unsafe impl Send for Drawing {}
// SAFETY: likewise.
unsafe impl Sync for Drawing {}

impl Kind for Drawing {
    const CREATOR: Option<&'static CStr> = Some(c"D3DX Effect Compiler");

    fn functions(&self) -> &[CString] {
        &[]
    }

    fn is_literal(&self, _: &str) -> bool {
        false
    }
}

pub(super) type Effect = Base<Drawing>;

/// The slots that all versions have, and then these.
macro_rules! effect_vtable {
    ($($method:ident),*) => {
        base_vtable![Effect:
            get_pool, set_technique, get_current_technique, validate_technique, find_next_valid_technique,
            is_parameter_used, begin, begin_pass, commit_changes, end_pass, end,
            get_device, on_lost_device, on_reset_device, set_state_manager, get_state_manager,
            begin_parameter_block, end_parameter_block, apply_parameter_block, $($method),*
        ]
    };
}

/// The interface of this library's version.
fn interface() -> (Guid, &'static [Slot]) {
    static OF_24: [Slot; 77] = effect_vtable![clone_effect];
    static OF_26: [Slot; 78] = effect_vtable![delete_parameter_block, clone_effect];
    static OF_27: [Slot; 79] = effect_vtable![delete_parameter_block, clone_effect, set_raw_value];
    match Library::this().d3dx_version() {
        ..=25 => (Guid::new(0xd165ccb1_62b0_4a33_b3fa_a92300305a11), &OF_24),
        26 => (Guid::new(0xc7b17651_5420_490e_8a7f_923675a2d687), &OF_26),
        _ => (Guid::new(0xf6ceb4b3_4e4c_40dd_b883_8d8de5ea0cd5), &OF_27),
    }
}

impl Class for Effect {
    fn vtable() -> &'static [Slot] {
        interface().1
    }

    fn implements(wanted: Guid) -> bool {
        wanted == interface().0
    }
}

impl State {
    fn block(&self, handle: Handle) -> Outcome<ParameterBlockHandle> {
        match self.handles.meaning(handle) {
            Meaning::Own(Target::Block(block)) => Ok(block),
            _ => Err(Failure::invalid_call("the handle is of no parameter block of this effect")),
        }
    }
}

impl Effect {
    pub(super) fn create(instance: Arc<Instance>, pool: Option<&Unknown>) -> Unknown {
        Object::create(Self { instance, kind: Drawing { pool: pool.cloned() } })
    }

    #[inline]
    fn with<R>(&self, work: impl FnOnce(&mut Core) -> fx_runtime::Result<R>) -> Outcome<R> {
        self.instance.with(|state| Ok(work(&mut state.effect)?))
    }

    /// For a call that sets states.
    #[inline]
    fn sending(&self, work: impl FnOnce(&mut Core) -> fx_runtime::Result<()>) -> Outcome {
        let mut is_managed = false;
        let sent = self.instance.with(|State { effect, .. }| {
            let done = work(effect).map_err(Failure::from);
            is_managed = effect.state_manager().is_some();
            done.and(effect.device().take_refusal())
        });
        if is_managed { sent.and(self.call_manager()) } else { sent }
    }

    #[inline(never)]
    fn call_manager(&self) -> Outcome {
        let waiting = self.with(|effect| {
            let manager = effect.state_manager().filter(|manager| !manager.queue().is_empty());
            Ok(manager.map(|manager| (manager.object.clone(), std::mem::take(&mut *manager.queue()))))
        })?;
        let Some((manager, mut queue)) = waiting else { return Ok(()) };
        let delivered = queue.deliver(&manager);
        self.with(|effect| {
            if let Some(manager) = effect.state_manager().filter(|manager| manager.queue().is_empty()) {
                *manager.queue() = queue;
            }
            Ok(())
        })?;
        delivered
    }

    fn get_pool(&self, out: Out<Option<Unknown>>) -> Outcome {
        out.write(self.kind.pool.clone())
    }

    fn set_technique(&self, handle: Handle) -> Outcome {
        if handle.is_null() {
            return Err(Failure::invalid_call("the handle of a technique is null"));
        }
        let technique = self.instance.technique(handle)?;
        self.with(|effect| effect.set_technique(technique))
    }

    fn get_current_technique(&self) -> Issued {
        self.issue(|state| state.effect.current_technique().map(Target::Technique))
    }

    fn validate_technique(&self, handle: Handle) -> Outcome {
        let technique = self.instance.technique(handle)?;
        self.with(|effect| effect.validate_technique(technique))
    }

    fn find_next_valid_technique(&self, after: Handle, out: Out<Issued>) -> Outcome<Status> {
        out.required()?;
        let after = (!after.is_null()).then(|| self.instance.technique(after)).transpose()?;
        let found = self.with(|effect| effect.find_next_valid_technique(after))?;
        out.write(self.issue(|_| found.map(Target::Technique)))?;
        Ok(if found.is_some() { Status::OK } else { Status::FALSE })
    }

    /// D3DX goes by the parameter's name, so it may be another effect's.
    fn is_parameter_used(&self, parameter: Handle, technique: Handle) -> Bool {
        let is_used = || {
            let name = self.instance.on_parameter(parameter, |State { effect, .. }, parameter| {
                let name = effect.parameter_desc(parameter)?.name;
                Ok((effect.parameter_by_name(None, name) == Some(parameter)).then(|| name.to_owned()))
            })?;
            let technique = self.instance.technique(technique)?;
            name.map_or(Ok(false), |name| self.with(|effect| effect.is_parameter_used(&name, technique)))
        };
        is_used().unwrap_or(false).into()
    }

    fn begin(&self, passes: Out<u32>, flags: u32) -> Outcome {
        passes.offer(self.with(|effect| {
            // D3DX's state blocks are made as they are needed, so programs get by without `OnResetDevice`.
            effect.on_reset_device()?;
            effect.begin(BeginFlags::from_bits_truncate(flags))
        })?);
        Ok(())
    }

    fn begin_pass(&self, index: u32) -> Outcome {
        let mut is_open = false;
        let sent = self.sending(|effect| effect.begin_pass(index).map(|()| is_open = true));
        if is_open && sent.is_err() {
            self.end_pass()?;
        }
        sent
    }

    fn commit_changes(&self) -> Outcome {
        self.sending(Core::commit_changes)
    }

    fn end_pass(&self) -> Outcome {
        self.with(Core::end_pass)
    }

    fn end(&self) -> Outcome {
        self.with(Core::end)
    }

    fn get_device(&self, out: Out<Option<Device>>) -> Outcome {
        out.write(self.with(|effect| Ok(effect.device().device().cloned()))?)
    }

    fn on_lost_device(&self) -> Outcome {
        self.with(Core::on_lost_device)
    }

    fn on_reset_device(&self) -> Outcome {
        self.with(Core::on_reset_device)
    }

    fn set_state_manager(&self, manager: Option<Lent<StateManager>>) -> Outcome {
        self.with(|effect| {
            effect.set_state_manager(manager.as_deref().cloned().map(Manager::new));
            Ok(())
        })
    }

    fn get_state_manager(&self, out: Out<Option<StateManager>>) -> Outcome {
        out.write(self.with(|effect| Ok(effect.state_manager().map(|manager| manager.object.clone())))?)
    }

    fn begin_parameter_block(&self) -> Outcome {
        self.with(Core::begin_parameter_block)
    }

    fn end_parameter_block(&self) -> Issued {
        self.issue(|state| state.effect.end_parameter_block().map(Target::Block))
    }

    fn apply_parameter_block(&self, handle: Handle) -> Outcome {
        self.instance.with(|state| Ok(state.effect.apply_parameter_block(state.block(handle)?)?))
    }

    fn delete_parameter_block(&self, handle: Handle) -> Outcome {
        self.instance.with(|state| {
            let block = state.block(handle)?;
            state.effect.delete_parameter_block(block)?;
            state.handles.retire(block);
            Ok(())
        })
    }

    fn clone_effect(&self, device: Option<Lent<Device>>, out: Out<Unknown>) -> Outcome {
        out.required()?;
        let pool = self.kind.pool.as_ref();
        let instance = pool::instance_in(pool, |_| {
            self.with(|effect| {
                // An effect that is not cloneable says so, whatever the device.
                let clone = effect.clone_effect(&Host::new(device.as_deref().cloned()))?;
                device
                    .as_ref()
                    .map(|_| clone)
                    .ok_or_else(|| fx_runtime::Error::invalid_call("the device is null"))
            })
        })?;
        out.write(Self::create(instance, pool))
    }
}

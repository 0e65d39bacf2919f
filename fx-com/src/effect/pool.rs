//! `ID3DXEffectPool`. Its effects share values, and so its lock.

use std::sync::Arc;

use fx_runtime::seam::PoolOn;

use super::Instance;
use super::host::Host;
use super::instance::Core;
use crate::boundary::guard;
use crate::com::argument::Out;
use crate::com::{Class, Failure, Guid, Object, Outcome, Slot, Status, Unknown, vtable};
use crate::guarded::{Guarded, Lock};
use crate::library::Library;

const IID: Guid = Guid::new(0x9537ab04_3250_412e_8213_fcd2f8677933);

pub struct Pool(Guarded<PoolOn<Host>>);

impl Class for Pool {
    fn vtable() -> &'static [Slot] {
        static SLOTS: [Slot; 3] = vtable![Pool:];
        &SLOTS
    }

    fn implements(interface: Guid) -> bool {
        interface == IID
    }
}

/// Puts the effect that `create` makes under the lock of its pool, if it has one.
pub fn instance_in(
    pool: Option<&Unknown>,
    create: impl FnOnce(Option<&PoolOn<Host>>) -> Outcome<Core>,
) -> Outcome<Arc<Instance>> {
    let Some(pool) = pool else {
        // SAFETY: it is in no pool.
        return create(None).map(|effect| unsafe { Instance::new(effect, Lock::default()) });
    };
    let foreign = || Failure::invalid_call(format!("the pool is not of {}", Library::this()));
    let Pool(pool) = &**Object::<Pool>::of(pool).ok_or_else(foreign)?;
    pool.with(|shared| {
        // SAFETY: this is the pool's lock, and it is held.
        create(Some(shared)).map(|effect| unsafe { Instance::new(effect, pool.lock().clone()) })
    })
}

#[unsafe(no_mangle)]
extern "system" fn D3DXCreateEffectPool(out: Out<Unknown>) -> Status {
    guard("D3DXCreateEffectPool", || {
        // SAFETY: it shares nothing yet, and its effects will be under this lock.
        out.write(Object::create(Pool(unsafe { Guarded::new(Lock::default(), PoolOn::empty()) })))
    })
}

//! The device's books: which objects are alive, and which of them the backend holds.

use std::fmt;
use std::panic::Location;
use std::rc::{Rc, Weak};

use rustc_hash::FxHashSet;
use slotmap::{Key, SlotMap};

use crate::backend::Backend;
use crate::device::Shared;
use crate::{Device, Error, Pool, Result};

slotmap::new_key_type! {
    pub(crate) struct ResourceKey;
}

/// The kinds of object that a device creates.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ResourceKind {
    /// A 2D, cube or volume texture.
    Texture,
    /// A stand-alone surface.
    Surface,
    /// A vertex buffer.
    VertexBuffer,
    /// An index buffer.
    IndexBuffer,
    /// A vertex declaration.
    VertexDeclaration,
    /// A vertex or pixel shader.
    Shader,
    /// A state block.
    StateBlock,
    /// An additional swap chain.
    SwapChain,
    /// An effect.
    Effect,
    /// An event or occlusion query.
    Query,
}

/// An object that is alive, and where it came from.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct LiveResource {
    /// What it is.
    pub kind: ResourceKind,
    /// Its pool, if it is a texture, a surface or a buffer.
    pub pool: Option<Pool>,
    /// The label that it was given.
    pub label: Option<String>,
    /// The call that created it.
    pub created_at: &'static Location<'static>,
}

impl fmt::Display for LiveResource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.kind {
            ResourceKind::Texture => "texture",
            ResourceKind::Surface => "surface",
            ResourceKind::VertexBuffer => "vertex buffer",
            ResourceKind::IndexBuffer => "index buffer",
            ResourceKind::VertexDeclaration => "vertex declaration",
            ResourceKind::Shader => "shader",
            ResourceKind::StateBlock => "state block",
            ResourceKind::SwapChain => "swap chain",
            ResourceKind::Effect => "effect",
            ResourceKind::Query => "query",
        })?;
        if let Some(label) = &self.label {
            write!(f, " \"{label}\"")?;
        }
        write!(f, ", created at {}:{}", self.created_at.file(), self.created_at.line())
    }
}

struct Record {
    about: LiveResource,
    /// Whether the backend holds it.
    resident: bool,
    /// The video memory that it takes there.
    bytes: u64,
    /// What an effect or a swap chain keeps in video memory, once for each reference.
    holds: Vec<ResourceKey>,
}

impl Record {
    fn evict(&mut self, key: ResourceKey, backend: &mut dyn Backend) {
        if !std::mem::take(&mut self.resident) {
            return;
        }
        let id = key.data();
        match self.about.kind {
            ResourceKind::Texture | ResourceKind::Surface => backend.destroy_texture(id.into()),
            ResourceKind::VertexBuffer | ResourceKind::IndexBuffer => backend.destroy_buffer(id.into()),
            ResourceKind::Shader => backend.destroy_shader(id.into()),
            ResourceKind::Query => backend.destroy_query(id.into()),
            ResourceKind::VertexDeclaration
            | ResourceKind::StateBlock
            | ResourceKind::SwapChain
            | ResourceKind::Effect => {}
        }
    }
}

/// A backend, and a record of every live object.
pub(crate) struct Objects {
    pub backend: Box<dyn Backend>,
    records: SlotMap<ResourceKey, Record>,
    device: Weak<Shared>,
}

impl Objects {
    pub fn new(backend: Box<dyn Backend>, device: Weak<Shared>) -> Self {
        Self { backend, records: SlotMap::with_key(), device }
    }

    #[track_caller]
    pub fn register(&mut self, kind: ResourceKind, pool: Option<Pool>) -> Registration {
        let about = LiveResource { kind, pool, label: None, created_at: Location::caller() };
        Registration {
            key: self.records.insert(Record { about, resident: false, bytes: 0, holds: Vec::new() }),
            device: self.device.clone(),
        }
    }

    pub fn release(&mut self, key: ResourceKey) {
        if let Some(mut record) = self.records.remove(key) {
            record.evict(key, &mut *self.backend);
        }
    }

    pub fn is_resident(&self, object: &Registration) -> bool {
        self.records[object.key].resident
    }

    /// Has `create` give the object to the backend, unless it is there. Tells whether it did.
    pub fn admit(
        &mut self,
        object: &Registration,
        bytes: u64,
        create: impl FnOnce(&mut dyn Backend) -> Result<()>,
    ) -> Result<bool> {
        if self.is_resident(object) {
            return Ok(false);
        }
        if let Some(injector) =
            self.device.upgrade().filter(|_| bytes > 0).and_then(|it| it.injector.get().cloned())
        {
            injector.allocate(|| {
                bytes + self.records.values().filter(|it| it.resident).map(|it| it.bytes).sum::<u64>()
            })?;
        }
        create(&mut *self.backend)?;
        let record = &mut self.records[object.key];
        (record.resident, record.bytes) = (true, bytes);
        Ok(true)
    }

    pub fn evict(&mut self, object: &Registration) {
        self.records[object.key].evict(object.key, &mut *self.backend);
    }

    /// Takes the chosen objects out of the backend. They return when they are next used.
    pub fn evict_where(&mut self, chosen: impl Fn(&LiveResource) -> bool) {
        for (key, record) in self.records.iter_mut().filter(|(_, record)| chosen(&record.about)) {
            record.evict(key, &mut *self.backend);
        }
    }

    pub fn set_label(&mut self, object: &Registration, label: String) {
        self.records[object.key].about.label = Some(label);
    }

    /// Notes that `holder` has taken a reference to `object`, and so is in the way of a reset.
    pub fn hold(&mut self, holder: &Registration, object: &Registration) {
        self.records[holder.key].holds.push(object.key);
    }

    /// Undoes one [`hold`](Self::hold).
    pub fn let_go(&mut self, holder: &Registration, object: &Registration) {
        let holds = &mut self.records[holder.key].holds;
        if let Some(index) = holds.iter().position(|&key| key == object.key) {
            holds.swap_remove(index);
        }
    }

    /// Undoes every [`hold`](Self::hold) of `holder`.
    pub fn let_all_go(&mut self, holder: &Registration) {
        self.records[holder.key].holds.clear();
    }

    /// What must go before a reset. An effect stands for its state blocks, and a swap chain for its
    /// surfaces. An effect's textures are listed too, as others may hold them as well.
    pub fn reset_blockers(&self) -> Vec<LiveResource> {
        let mut parts = FxHashSet::default();
        for holder in self.records.values() {
            parts.extend(holder.holds.iter().copied().filter(|&key| {
                holder.about.kind == ResourceKind::SwapChain
                    || self.records.get(key).is_some_and(|it| it.about.kind == ResourceKind::StateBlock)
            }));
        }
        let blocks = |Record { about, holds, .. }: &Record| {
            about.pool == Some(Pool::Default) || about.kind == ResourceKind::StateBlock || !holds.is_empty()
        };
        let blockers = self.records.iter().filter(|(key, record)| blocks(record) && !parts.contains(key));
        blockers.map(|(_, record)| record.about.clone()).collect()
    }

    pub fn live(&self) -> impl Iterator<Item = &LiveResource> {
        self.records.values().map(|record| &record.about)
    }
}

impl Drop for Objects {
    fn drop(&mut self) {
        self.evict_where(|_| true);
    }
}

/// An object's place in the books, which it gives up when dropped. It does not keep the device alive.
pub(crate) struct Registration {
    pub key: ResourceKey,
    device: Weak<Shared>,
}

impl Registration {
    pub fn id<Id: Key>(&self) -> Id {
        self.key.data().into()
    }

    pub fn device(&self) -> Result<Device> {
        self.device.upgrade().map(Device).ok_or_else(|| Error::invalid_call("the object's device is gone"))
    }

    pub fn check_owner(&self, device: &Device) -> Result<()> {
        if std::ptr::eq(self.device.as_ptr(), Rc::as_ptr(&device.0)) {
            Ok(())
        } else {
            Err(Error::invalid_call("the object belongs to another device"))
        }
    }

    pub fn set_label(&self, label: String) {
        if let Ok(device) = self.device() {
            device.access().objects.set_label(self, label);
        }
    }
}

impl Drop for Registration {
    fn drop(&mut self) {
        if let Some(device) = self.device.upgrade() {
            device.release(self.key);
        }
    }
}

/// A handle to something in the books.
pub(crate) trait Resource {
    fn registration(&self) -> &Registration;
}

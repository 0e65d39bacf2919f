//! Reference-counted handles to a device's objects: a clone is `AddRef`, a drop is `Release`.

/// What every handle has. The handle is a tuple around an `Rc` of a struct with a `registration`.
macro_rules! handle {
    ($($name:ident),*) => {$(
        impl $name {
            /// Names it in errors, such as that of a reset which it blocks.
            pub fn labelled(self, label: impl Into<String>) -> Self {
                self.0.registration.set_label(label.into());
                self
            }

            /// Whether `device` created it.
            pub fn belongs_to(&self, device: &$crate::Device) -> bool {
                self.0.registration.check_owner(device).is_ok()
            }
        }

        /// Handles are equal when they are of the same object.
        impl PartialEq for $name {
            fn eq(&self, other: &Self) -> bool {
                std::rc::Rc::ptr_eq(&self.0, &other.0)
            }
        }

        impl Eq for $name {}

        impl std::hash::Hash for $name {
            fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
                std::ptr::hash(std::rc::Rc::as_ptr(&self.0), state);
            }
        }

        impl std::fmt::Debug for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                write!(f, "{}({:?})", stringify!($name), slotmap::Key::data(&self.0.registration.key))
            }
        }

        impl $crate::resource::Resource for $name {
            fn registration(&self) -> &$crate::resource::Registration {
                &self.0.registration
            }
        }
    )*};
}
pub(crate) use handle;

mod buffer;
mod declaration;
mod desc;
mod lock;
mod query;
mod registry;
mod shader;
mod texture;

pub(crate) use buffer::Buffer;
pub use buffer::{Index, IndexBuffer, VertexBuffer};
pub use declaration::VertexDeclaration;
pub use desc::{
    BufferDesc, CubeFace, IndexFormat, MAX_RESOURCE_BYTES, Pool, Region, ResourceUsage, Subresource,
    TextureDesc, TextureKind, WriteMode,
};
pub use lock::Lock;
pub use query::{Query, QueryType};
pub use registry::{LiveResource, ResourceKind};
pub(crate) use registry::{Objects, Registration, Resource, ResourceKey};
pub use shader::{PixelShader, VertexShader};
pub(crate) use texture::copy_region;
pub use texture::{Surface, Texture};

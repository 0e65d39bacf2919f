//! Handles, and the traits that let a name stand for one.

use std::sync::atomic::{AtomicU64, Ordering};

/// Tells one effect's handles from another's.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct EffectId(u64);

impl EffectId {
    pub fn unique() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

/// A parameter or an annotation, or a member or element inside one.
#[doc(alias = "D3DXHANDLE")]
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct ParameterHandle {
    pub(super) effect: EffectId,
    pub(super) place: super::tree::Place,
}

/// A technique.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct TechniqueHandle {
    pub(super) effect: EffectId,
    pub(super) index: usize,
}

/// A pass of a technique.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct PassHandle {
    pub(super) technique: TechniqueHandle,
    pub(super) index: usize,
}

/// A handle of type `H`, or a string that names what it would.
///
/// A parameter's name is a path such as `lights[1].range` or `tint@UIName`. A pass is looked for in the
/// current technique. A name is looked up on every call, so keep handles for what each frame sets.
pub trait HandleOrName<H>: sealed::ToKey<H> {}

impl<H, T: sealed::ToKey<H>> HandleOrName<H> for T {}

/// What can carry annotations: any handle, or the name of a parameter or else a technique.
pub trait Annotated: sealed::ToKey<sealed::Owner> {}

impl<T: sealed::ToKey<sealed::Owner>> Annotated for T {}

pub(super) mod sealed {
    use super::{ParameterHandle, PassHandle, TechniqueHandle};

    pub enum Key<'a, H> {
        Handle(H),
        Name(&'a str),
    }

    pub enum Owner {
        Parameter(ParameterHandle),
        Technique(TechniqueHandle),
        Pass(PassHandle),
    }

    pub trait ToKey<H> {
        fn key(&self) -> Key<'_, H>;
    }

    impl<H, T: AsRef<str> + ?Sized> ToKey<H> for &T {
        fn key(&self) -> Key<'_, H> {
            Key::Name((*self).as_ref())
        }
    }

    macro_rules! handles {
        ($($handle:ident: $owner:ident),*) => {$(
            impl ToKey<Self> for $handle {
                #[inline]
                fn key(&self) -> Key<'_, Self> {
                    Key::Handle(*self)
                }
            }

            impl ToKey<Owner> for $handle {
                fn key(&self) -> Key<'_, Owner> {
                    Key::Handle(Owner::$owner(*self))
                }
            }
        )*};
    }

    handles!(ParameterHandle: Parameter, TechniqueHandle: Technique, PassHandle: Pass);
}

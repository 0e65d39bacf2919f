//! Our own objects: a vtable, a count of references and a Rust value.

use std::any::type_name;
use std::ops::Deref;
use std::ptr::NonNull;
use std::sync::atomic::{AtomicU32, Ordering, fence};

use super::argument::{In, Out};
use super::{Guid, Status, Unknown};
use crate::boundary::{Returned, guard};

/// A function of a vtable.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Slot(*const ());

// SAFETY: it points to code.
unsafe impl Sync for Slot {}

/// A type whose values are COM objects. Programs call them from any thread.
pub trait Class: Sized + Send + Sync + 'static {
    /// Made by [`vtable!`], in a `static`: an object is known to be of this class by its address.
    fn vtable() -> &'static [Slot];

    /// Whether `QueryInterface` gives this interface. `IUnknown` need not be listed.
    fn implements(interface: Guid) -> bool;
}

#[repr(C)]
pub struct Object<T> {
    vtable: *const Slot,
    references: AtomicU32,
    value: T,
}

impl<T: Class> Object<T> {
    pub fn create(value: T) -> Unknown {
        let object = Box::new(Self { vtable: T::vtable().as_ptr(), references: AtomicU32::new(1), value });
        // SAFETY: it has been made with one reference.
        unsafe { Unknown::from_raw(NonNull::from(Box::leak(object)).cast()) }
    }

    /// The object behind a reference, if it is of this class. A program may pass a wrapper of its own.
    pub fn of(reference: &Unknown) -> Option<&Self> {
        // SAFETY: every object begins with its vtable, and only ours have this one.
        unsafe {
            (reference.address().read() == T::vtable().as_ptr()).then(|| reference.address().cast().as_ref())
        }
    }

    /// One more reference to it.
    pub fn share(&self) -> Unknown {
        self.references.fetch_add(1, Ordering::Relaxed);
        // SAFETY: that reference has just been counted.
        unsafe { Unknown::from_raw(NonNull::from(self).cast()) }
    }

    pub const UNKNOWN: [Slot; 3] =
        [Slot(Self::query_interface as _), Slot(Self::add_ref as _), Slot(Self::release as _)];

    extern "system" fn query_interface(&self, interface: In<Guid>, out: Out<Option<Unknown>>) -> Status {
        let Ok(interface) = out.required().and_then(|()| interface.read()) else { return Status::POINTER };
        let is_known = interface == Guid::UNKNOWN || T::implements(interface);
        out.offer(is_known.then(|| self.share()));
        if is_known { Status::OK } else { Status::NO_INTERFACE }
    }

    extern "system" fn add_ref(&self) -> u32 {
        self.references.fetch_add(1, Ordering::Relaxed) + 1
    }

    unsafe extern "system" fn release(this: NonNull<Self>) -> u32 {
        // SAFETY: the caller holds a reference until this takes it.
        let left = unsafe { (*this.as_ptr()).references.fetch_sub(1, Ordering::Release) } - 1;
        if left == 0 {
            fence(Ordering::Acquire);
            // SAFETY: `create` boxed it, and nobody else has it now.
            guard("Release", || drop(unsafe { Box::from_raw(this.as_ptr()) }));
        }
        left
    }
}

impl<T> Deref for Object<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

/// A function of a class's value and some arguments, which a program can call through a slot.
pub trait Method<T, Arguments> {
    const SLOT: Slot;
}

macro_rules! methods {
    ($($argument:ident: $ty:ident),*) => {
        impl<T, R: Returned, F: Fn(&T, $($ty),*) -> R + Copy, $($ty),*> Method<T, ($($ty,)*)> for F {
            const SLOT: Slot = {
                extern "system" fn entry<T, R: Returned, F: Fn(&T, $($ty),*) -> R, $($ty),*>(
                    this: &Object<T>,
                    $($argument: $ty),*
                ) -> R::Raw {
                    const { assert!(size_of::<F>() == 0, "a method is a plain function") };
                    // SAFETY: `Slot::of` was shown such a value, and it has no bytes.
                    let method: F = unsafe { NonNull::dangling().read() };
                    guard(type_name::<F>(), || method(&this.value, $($argument),*))
                }
                Slot(entry::<T, R, F, $($ty),*> as _)
            };
        }
    };
}

methods!();
methods!(a: A);
methods!(a: A, b: B);
methods!(a: A, b: B, c: C);
methods!(a: A, b: B, c: C, d: D);
methods!(a: A, b: B, c: C, d: D, e: E);
methods!(a: A, b: B, c: C, d: D, e: E, g: G);

impl Slot {
    pub const fn of<T, Arguments, F: Method<T, Arguments>>(_: &F) -> Self {
        F::SLOT
    }
}

/// The slots of a class: those of `IUnknown`, and then these methods of it.
macro_rules! vtable {
    ($class:ty: $($method:ident),* $(,)?) => {
        [
            $crate::com::Object::<$class>::UNKNOWN[0],
            $crate::com::Object::<$class>::UNKNOWN[1],
            $crate::com::Object::<$class>::UNKNOWN[2],
            $($crate::com::Slot::of::<$class, _, _>(&<$class>::$method)),*
        ]
    };
}
pub(crate) use vtable;

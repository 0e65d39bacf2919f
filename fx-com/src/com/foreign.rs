//! References to objects, whoever has made them.

use std::ptr::NonNull;

use super::Slot;

/// One counted reference to an object. A clone is `AddRef` and a drop is `Release`.
///
/// An argument, whose reference stays the caller's, is an `Option<Lent<Interface>>`.
#[derive(Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct Unknown(NonNull<*const Slot>);

impl Unknown {
    /// # Safety
    ///
    /// `object` begins with a vtable of `IUnknown`, and one of its references is handed over.
    pub unsafe fn from_raw(object: NonNull<*const Slot>) -> Self {
        Self(object)
    }

    pub fn address(&self) -> NonNull<*const Slot> {
        self.0
    }

    /// # Safety
    ///
    /// The vtable has this slot, and `F` is the type of its function.
    #[inline]
    pub unsafe fn method<F: Copy>(&self, slot: usize) -> F {
        // SAFETY: the caller's.
        unsafe { self.0.read().add(slot).cast::<F>().read() }
    }

    #[inline]
    fn count(&self, slot: usize) {
        // SAFETY: both `AddRef` and `Release` have this type.
        unsafe { self.method::<unsafe extern "system" fn(NonNull<*const Slot>) -> u32>(slot)(self.0) };
    }
}

impl Clone for Unknown {
    #[inline]
    fn clone(&self) -> Self {
        self.count(1);
        Self(self.0)
    }
}

impl Drop for Unknown {
    #[inline]
    fn drop(&mut self) {
        self.count(2);
    }
}

/// A reference that is not counted, since its lender keeps one for the length of a call.
#[repr(transparent)]
pub struct Lent<'a, I>(std::mem::ManuallyDrop<I>, std::marker::PhantomData<&'a I>);

impl<'a, I> Lent<'a, I> {
    #[inline]
    pub fn new(reference: &'a I) -> Self {
        // SAFETY: the copy is never dropped, and does not outlive the original.
        Self(std::mem::ManuallyDrop::new(unsafe { std::ptr::read(reference) }), std::marker::PhantomData)
    }
}

impl<I> std::ops::Deref for Lent<'_, I> {
    type Target = I;

    fn deref(&self) -> &I {
        &self.0
    }
}

/// Declares a reference to an interface, and those of its methods that are called, each with its slot.
macro_rules! foreign_interface {
    ($(#[$meta:meta])* $name:ident { $($slot:literal $method:ident($($argument:ident: $ty:ty),*) -> $result:ty;)* }) => {
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq, Eq)]
        #[repr(transparent)]
        pub struct $name(pub $crate::com::Unknown);

        impl $name {$(
            /// # Safety
            ///
            /// Pointers are as Microsoft's documentation of the method asks.
            #[inline]
            #[allow(clippy::too_many_arguments, reason = "they are Microsoft's")]
            pub unsafe fn $method(&self, $($argument: $ty),*) -> $result {
                type This = std::ptr::NonNull<*const $crate::com::Slot>;
                // SAFETY: the declaration gives the slot and its type.
                unsafe {
                    self.0.method::<unsafe extern "system" fn(This, $($ty),*) -> $result>($slot)(self.0.address(), $($argument),*)
                }
            }
        )*}
    };
}
pub(crate) use foreign_interface;

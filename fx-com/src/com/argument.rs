//! The pointers that programs pass. Only a call from outside makes one, so each can be trusted to be null or what
//! its header says. None is taken to be aligned: programs pass pointers into packed files.

use std::borrow::Cow;
use std::ffi::{CStr, c_char};
use std::marker::PhantomData;

use super::{Failure, Outcome};

#[cold]
fn null() -> Failure {
    Failure::invalid_call("a pointer is null")
}

/// Points to one value to read.
#[derive(Clone)]
#[repr(transparent)]
pub struct In<'a, T>(*const T, PhantomData<&'a T>);

impl<T: Copy> In<'_, T> {
    #[inline]
    pub fn read(&self) -> Outcome<T> {
        // SAFETY: what is not null points to a `T`.
        (!self.0.is_null()).then(|| unsafe { self.0.read_unaligned() }).ok_or_else(null)
    }
}

/// Points to room for one value. What lay there is not dropped.
#[derive(Clone)]
#[repr(transparent)]
pub struct Out<'a, T>(*mut T, PhantomData<&'a mut T>);

impl<T> Out<'_, T> {
    pub fn is_null(&self) -> bool {
        self.0.is_null()
    }

    /// Fails if it is null.
    pub fn required(&self) -> Outcome {
        if self.is_null() { Err(null()) } else { Ok(()) }
    }

    /// Fails if it is null.
    #[inline]
    pub fn write(&self, value: T) -> Outcome {
        self.required().map(|()| self.offer(value))
    }

    /// What lies there now, unless it is null.
    ///
    /// # Safety
    ///
    /// The program has put a value there.
    pub unsafe fn read(&self) -> Option<T>
    where
        T: Copy,
    {
        In(self.0, PhantomData).read().ok()
    }

    /// Drops the value if the program does not want it.
    #[inline]
    pub fn offer(&self, value: T) {
        if !self.is_null() {
            // SAFETY: what is not null points to room for a `T`.
            unsafe { self.0.write_unaligned(value) }
        }
    }
}

/// Points to values to read, as many as another argument says.
#[repr(transparent)]
pub struct List<'a, T>(*const T, PhantomData<&'a [T]>);

impl<'a, T> List<'a, T> {
    pub fn is_null(&self) -> bool {
        self.0.is_null()
    }

    pub fn address(&self) -> *const T {
        self.0
    }

    /// # Safety
    ///
    /// The program has promised more than `index` values, and the pointer is not null.
    pub unsafe fn get(&self, index: usize) -> T {
        // SAFETY: the caller's.
        unsafe { self.0.add(index).read_unaligned() }
    }

    /// # Safety
    ///
    /// The program has promised at least `count` values.
    #[inline]
    pub unsafe fn take(&self, count: usize) -> Outcome<Cow<'a, [T]>>
    where
        T: Clone,
    {
        if count == 0 {
            return Ok(Cow::Borrowed(&[]));
        }
        if self.is_null() {
            return Err(null());
        }
        if count > isize::MAX as usize / size_of::<T>() {
            return Err(Failure::invalid_call("a count is larger than memory"));
        }
        // SAFETY: the caller's, and the checks above.
        Ok(unsafe {
            match self.0.is_aligned() {
                true => Cow::Borrowed(std::slice::from_raw_parts(self.0, count)),
                false => (0..count).map(|index| self.get(index)).collect(),
            }
        })
    }
}

/// Points to room for values, as many as another argument says.
#[repr(transparent)]
pub struct OutList<'a, T>(*mut T, PhantomData<&'a mut [T]>);

impl<'a, T> OutList<'a, T> {
    pub fn is_null(&self) -> bool {
        self.0.is_null()
    }

    /// # Safety
    ///
    /// The program has promised room for all the values.
    pub unsafe fn fill(&self, values: impl IntoIterator<Item = T>) -> Outcome {
        for (index, value) in values.into_iter().enumerate() {
            Out(self.0, PhantomData).required()?;
            // SAFETY: the caller's.
            unsafe { self.0.add(index).write_unaligned(value) }
        }
        Ok(())
    }
}

/// A string of bytes that ends in a NUL.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Text<'a>(*const c_char, PhantomData<&'a CStr>);

impl<'a> Text<'a> {
    pub fn address(self) -> *const c_char {
        self.0
    }

    pub fn bytes(self) -> Option<&'a [u8]> {
        // SAFETY: what is not null is a string.
        (!self.0.is_null()).then(|| unsafe { CStr::from_ptr(self.0) }.to_bytes())
    }

    /// With [a character for each byte](crate::text).
    pub fn get(self) -> Option<Cow<'a, str>> {
        self.bytes().map(crate::text::decode)
    }

    pub fn required(self) -> Outcome<Cow<'a, str>> {
        self.get().ok_or_else(null)
    }
}

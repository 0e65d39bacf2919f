//! A resource's copy in system memory, and locks on it.

use std::cell::{RefCell, RefMut};
use std::ops::{Deref, DerefMut, Range};

use super::{Buffer, Subresource, Texture, WriteMode};
use crate::{Error, Result};

/// The bytes of a buffer or of one image. A lock borrows them for as long as it lives.
pub(super) struct Memory(RefCell<Box<[u8]>>);

impl Memory {
    pub fn zeroed(size: usize) -> Self {
        Self(RefCell::new(vec![0; size].into()))
    }

    pub fn borrow(&self) -> Result<RefMut<'_, Box<[u8]>>> {
        self.0.try_borrow_mut().map_err(|_| Error::invalid_call("the resource is locked"))
    }
}

pub(super) enum Locked<'a> {
    Image(&'a Texture, Subresource),
    Buffer(&'a Buffer, WriteMode),
}

/// The bytes of a locked resource, tightly packed. Changes reach the device when it is dropped.
pub struct Lock<'a> {
    bytes: RefMut<'a, Box<[u8]>>,
    range: Range<usize>,
    resource: Locked<'a>,
    changed: bool,
}

impl<'a> Lock<'a> {
    pub(super) fn new(memory: &'a Memory, range: Range<usize>, resource: Locked<'a>) -> Result<Self> {
        Ok(Self { bytes: memory.borrow()?, range, resource, changed: false })
    }

    /// Ends the lock as a drop does, but gives the error if the driver refuses the changes.
    pub fn unlock(mut self) -> Result<()> {
        self.flush()
    }

    fn flush(&mut self) -> Result<()> {
        if !std::mem::take(&mut self.changed) {
            return Ok(());
        }
        match self.resource {
            Locked::Image(texture, part) => {
                texture.upload(part, texture.desc().whole_level(part.level), &self.bytes)
            }
            Locked::Buffer(buffer, mode) => buffer.upload(&self.bytes, self.range.clone(), mode),
        }
    }
}

impl Deref for Lock<'_> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.bytes[self.range.clone()]
    }
}

impl DerefMut for Lock<'_> {
    fn deref_mut(&mut self) -> &mut [u8] {
        self.changed = true;
        &mut self.bytes[self.range.clone()]
    }
}

impl Drop for Lock<'_> {
    fn drop(&mut self) {
        if let Err(error) = self.flush() {
            log::error!("the changes to a locked resource did not reach the device: {error}");
        }
    }
}

impl std::fmt::Debug for Lock<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Lock").field("range", &self.range).finish_non_exhaustive()
    }
}

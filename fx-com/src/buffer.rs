//! `ID3DXBuffer`, which is also `ID3DBlob`.

use std::sync::atomic::AtomicU32;

use crate::com::{Class, Guid, Object, Outcome, Slot, Status, Unknown, vtable};
use crate::text;

const IID: Guid = Guid::new(0x8ba5fb08_5195_40e2_ac58_0d989c3a0102);

pub struct Buffer {
    /// Programs read bytecode as words, and may write to it.
    words: Box<[AtomicU32]>,
    len: usize,
}

impl Buffer {
    pub fn create(bytes: &[u8]) -> Unknown {
        let word =
            |chunk: &[u8]| u32::from_ne_bytes(std::array::from_fn(|at| chunk.get(at).copied().unwrap_or(0)));
        Object::create(Self {
            words: bytes.chunks(4).map(word).map(AtomicU32::new).collect(),
            len: bytes.len(),
        })
    }

    /// The length is a program's, so there may be no room for it.
    pub fn zeroed(len: usize) -> Outcome<Unknown> {
        let (mut words, count) = (Vec::new(), len.div_ceil(4));
        words.try_reserve_exact(count).map_err(|error| Status::OUT_OF_MEMORY.because(error.to_string()))?;
        words.resize_with(count, AtomicU32::default);
        Ok(Object::create(Self { words: words.into(), len }))
    }

    /// Its size counts the NUL at its end.
    pub fn of_text(text: &str) -> Unknown {
        Self::create(text::terminated(text).as_bytes_with_nul())
    }

    /// What it holds now.
    pub fn words(&self) -> &[AtomicU32] {
        &self.words
    }

    fn get_buffer_pointer(&self) -> *mut u8 {
        self.words.as_ptr().cast_mut().cast()
    }

    /// D3DX's callers read the low half.
    fn get_buffer_size(&self) -> usize {
        self.len
    }
}

impl Class for Buffer {
    fn vtable() -> &'static [Slot] {
        static SLOTS: [Slot; 5] = vtable![Buffer: get_buffer_pointer, get_buffer_size];
        &SLOTS
    }

    fn implements(interface: Guid) -> bool {
        interface == IID
    }
}

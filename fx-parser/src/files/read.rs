//! Reads files that may be anything.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

/// The size of the largest effect: a source with all its includes, or a compiled file.
pub const MAX_EFFECT_BYTES: usize = 16 << 20;

/// The bytes of a regular file of at most `limit` bytes. A pipe or a device might never end, and is refused.
pub fn read_file(path: &Path, limit: usize) -> io::Result<Vec<u8>> {
    let too_large = || io::Error::new(io::ErrorKind::FileTooLarge, format!("it is over {} MiB", limit >> 20));
    // Asked before opening, since opening a pipe waits for a writer.
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a file"));
    }
    if metadata.len() > limit as u64 {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(metadata.len() as usize);
    File::open(path)?.take((limit as u64).saturating_add(1)).read_to_end(&mut bytes)?;
    if bytes.len() > limit { Err(too_large()) } else { Ok(bytes) }
}

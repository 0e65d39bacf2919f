//! Reading files with a limit, and writing them whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

pub(crate) use fx_parser::read_file as read;

/// Writes a temporary file beside `path` and renames it.
pub fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // A rename would replace a device or a link, where the user means to write through it.
    if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
        return fs::write(path, bytes);
    }
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = path.parent().unwrap_or(Path::new(""));
    let mut temporary = tempfile::Builder::new().make_in(folder, |name| File::create_new(name))?;
    temporary.write_all(bytes)?;
    temporary.as_file().sync_all()?;
    temporary.persist(path)?;
    Ok(())
}

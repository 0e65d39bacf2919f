//! Writing files: whole or not at all, and never over an input.

use std::path::{Path, PathBuf};

use crate::error::Error;

pub(crate) fn write(path: &Path, bytes: &[u8], inputs: &[PathBuf]) -> Result<(), Error> {
    spare_inputs(path, inputs)?;
    fx_runtime::write_file(path, bytes).map_err(|source| Error::Write { file: path.to_owned(), source })
}

/// Fails if `path` leads to one of the inputs.
pub(crate) fn spare_inputs(path: &Path, inputs: &[PathBuf]) -> Result<(), Error> {
    let Ok(place) = path.canonicalize() else { return Ok(()) };
    if inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == place)) {
        return Err(Error::OutputIsInput(path.to_owned()));
    }
    Ok(())
}

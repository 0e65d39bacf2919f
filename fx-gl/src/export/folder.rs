//! Puts an export's files into a folder: all of them, or none.

use std::path::{Path, PathBuf};
use std::{fs, io};

use rustc_hash::FxHashSet;

use super::{Error, Export, Manifest};

/// Beyond any shader or manifest that the limits allow.
const MAX_FILE_BYTES: usize = 1 << 28;

/// Which files that are in the way may be replaced.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Overwrite {
    /// Only an earlier manifest, and the shaders that are still as its export wrote them.
    #[default]
    Unedited,
    /// Any that is no input.
    All,
}

/// FNV-1a, in 64 bits.
pub(super) fn checksum(bytes: &[u8]) -> String {
    let mix = |hash: u64, &byte: &u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3);
    format!("{:016x}", bytes.iter().fold(0xCBF2_9CE4_8422_2325, mix))
}

/// The contents of a file that an export could have written.
fn read(path: &Path) -> Option<Vec<u8>> {
    fx_parser::read_file(path, MAX_FILE_BYTES).ok()
}

impl Export {
    /// Writes the files into `folder`, which is made if need be. On an error, nothing has changed.
    ///
    /// None of `inputs` is ever replaced. Unedited shaders of the last export that this one has no use
    /// for are removed, and all other files stay.
    pub fn write(
        &self,
        folder: impl AsRef<Path>,
        inputs: &[PathBuf],
        overwrite: Overwrite,
    ) -> Result<(), Error> {
        let folder = folder.as_ref();
        let displaced = self.displaced(folder, inputs, overwrite)?;
        let missing: Vec<_> = folder.ancestors().take_while(|it| !it.exists()).collect();
        self.replace(folder, &displaced).map_err(|source| {
            missing.into_iter().for_each(|made| _ = fs::remove_dir(made));
            Error::Write { path: folder.into(), source }
        })
    }

    /// The names of the files that must go.
    fn displaced(
        &self,
        folder: &Path,
        inputs: &[PathBuf],
        overwrite: Overwrite,
    ) -> Result<Vec<String>, Error> {
        let inputs: Vec<_> = inputs.iter().filter_map(|input| input.canonicalize().ok()).collect();
        let is_input = |path: &Path| path.canonicalize().is_ok_and(|path| inputs.contains(&path));
        let manifest_name = self.files().last().map_or("", |file| file.0);
        let earlier = read(&folder.join(manifest_name))
            .and_then(|bytes| Manifest::from_json(str::from_utf8(&bytes).ok()?).ok());
        let mut unedited = FxHashSet::default();
        for shader in earlier.iter().flat_map(Manifest::shaders) {
            let path = folder.join(&shader.file);
            // A manifest is only trusted with files beside it, of its own name.
            let is_own = path.file_name().is_some_and(|name| *name == *shader.file)
                && shader.file.starts_with(manifest_name.trim_end_matches("json"));
            if is_own
                && !is_input(&path)
                && read(&path).is_some_and(|bytes| checksum(&bytes) == shader.checksum)
            {
                unedited.insert(&*shader.file);
            }
        }
        let mut displaced = Vec::new();
        for (name, text) in self.files() {
            let path = folder.join(name);
            let is_ours = unedited.remove(name) || (name == manifest_name && earlier.is_some());
            if path.symlink_metadata().is_err() {
                continue;
            } else if is_input(&path) {
                return Err(Error::OutputIsInput(path));
            } else if path.is_dir() {
                return Err(Error::Write { path, source: io::ErrorKind::IsADirectory.into() });
            } else if !is_ours
                && overwrite == Overwrite::Unedited
                && read(&path).as_deref() != Some(text.as_bytes())
            {
                return Err(Error::Edited(path));
            }
            displaced.push(name.to_owned());
        }
        displaced.extend(unedited.into_iter().map(str::to_owned));
        Ok(displaced)
    }

    /// Writes everything aside first, so that only renames are left, which can be taken back.
    fn replace(&self, folder: &Path, displaced: &[String]) -> io::Result<()> {
        fs::create_dir_all(folder)?;
        let staging = tempfile::Builder::new().prefix(".fxnine").tempdir_in(folder)?;
        let aside = |kind, index| staging.path().join(format!("{kind}{index}"));
        let mut moves: Vec<_> = displaced
            .iter()
            .enumerate()
            .map(|(index, name)| (folder.join(name), aside("old", index)))
            .collect();
        for (index, (name, text)) in self.files().enumerate() {
            fs::write(aside("new", index), text)?;
            moves.push((aside("new", index), folder.join(name)));
        }
        for (done, (from, to)) in moves.iter().enumerate() {
            if let Err(error) = fs::rename(from, to) {
                if moves[..done].iter().rev().filter(|(from, to)| fs::rename(to, from).is_err()).count() > 0 {
                    // It holds the only copy of some file.
                    _ = staging.keep();
                }
                return Err(error);
            }
        }
        Ok(())
    }
}

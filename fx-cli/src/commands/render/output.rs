//! Writing the picture: whole or not at all, and never over an input.

use std::fs::{self, File};
use std::io::{self, Cursor, Write};
use std::path::{Path, PathBuf};

use image::{ImageFormat, RgbImage};

use crate::error::Error;

pub(super) fn write_png(path: &Path, picture: &RgbImage, inputs: &[PathBuf]) -> Result<(), Error> {
    // With links followed, so that the rename does not replace a link.
    let place = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    if inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == place)) {
        return Err(Error::OutputIsInput(path.to_owned()));
    }
    replace(&place, picture).map_err(|source| Error::Write { file: path.to_owned(), source })
}

fn replace(place: &Path, picture: &RgbImage) -> io::Result<()> {
    let mut png = Cursor::new(Vec::new());
    picture.write_to(&mut png, ImageFormat::Png).map_err(io::Error::other)?;
    // A pipe or a device is written through.
    if place.exists() && !place.is_file() {
        return fs::write(place, png.get_ref());
    }
    let folder = place.parent().unwrap_or(Path::new(""));
    let mut draft = tempfile::Builder::new().make_in(folder, |name| File::create_new(name))?;
    draft.write_all(png.get_ref()).and_then(|()| draft.as_file().sync_all())?;
    Ok(draft.persist(place).map(drop)?)
}

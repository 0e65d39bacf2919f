//! Writing the picture.

use std::io::{self, Cursor};
use std::path::{Path, PathBuf};

use image::{ImageFormat, RgbImage};

use crate::error::Error;

pub(super) fn write_png(path: &Path, picture: &RgbImage, inputs: &[PathBuf]) -> Result<(), Error> {
    let mut png = Cursor::new(Vec::new());
    picture
        .write_to(&mut png, ImageFormat::Png)
        .map_err(|cause| Error::Write { file: path.to_owned(), source: io::Error::other(cause) })?;
    crate::output::write(path, png.get_ref(), inputs)
}

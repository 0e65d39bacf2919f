//! Textures from image files, and pictures of surfaces.

mod dds;
mod picture;
#[cfg(test)]
mod tests;

use std::path::Path;

use crate::{
    Device, Error, MAX_RESOURCE_BYTES, Pool, Result, Subresource, Surface, Texture, TextureDesc, files,
};

/// The longest side of an image.
const MAX_SIDE: u32 = 16384;

/// The texels of a DDS, PNG, JPEG, TGA, BMP or HDR file, with the faces and levels that the file has.
#[doc(alias = "D3DXIMAGE_INFO")]
#[derive(Clone)]
pub struct ImageFile {
    desc: TextureDesc,
    /// Every subresource, in the order of [`TextureDesc::subresources`].
    data: Vec<u8>,
}

impl ImageFile {
    /// Reads a file. Its content says what it is, whatever its name.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidData`], naming the file, if it cannot be read or decoded.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let bytes = files::read(path, MAX_RESOURCE_BYTES).map_err(invalid);
        bytes
            .and_then(|bytes| Self::decode(&bytes))
            .map_err(|why| invalid(format_args!("cannot read {}: {why}", path.display())))
    }

    /// Decodes the bytes of a file.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidData`] if they are malformed, of another format, or over 16,384 texels on a side.
    pub fn decode(bytes: &[u8]) -> Result<Self> {
        if bytes.starts_with(dds::MAGIC) { dds::decode(bytes) } else { picture::decode(bytes) }
    }

    /// Its shape, size, levels and format.
    pub fn desc(&self) -> TextureDesc {
        self.desc
    }

    /// Each face and level with its bytes, tightly packed.
    pub fn subresources(&self) -> impl Iterator<Item = (Subresource, &[u8])> {
        let mut rest = self.data.as_slice();
        let parts = self.desc.subresources();
        parts.map_while(move |part| Some((part, rest.split_off(..self.desc.level_bytes(part.level))?)))
    }

    /// Makes a texture that holds it. Nothing is resized or converted, and no levels are added.
    ///
    /// # Errors
    ///
    /// Those of [`Device::create_texture`].
    #[doc(alias = "D3DXCreateTextureFromFileEx")]
    #[track_caller]
    pub fn create_texture(&self, device: &Device, pool: Pool) -> Result<Texture> {
        let texture = device.create_texture(self.desc.with_pool(pool))?;
        self.subresources().try_for_each(|(part, data)| texture.write(part, data))?;
        Ok(texture)
    }
}

impl std::fmt::Debug for ImageFile {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("ImageFile").field("desc", &self.desc).finish_non_exhaustive()
    }
}

impl Surface {
    /// Writes the surface as a PNG of 8-bit RGBA. The file is replaced whole or left as it was.
    ///
    /// # Errors
    ///
    /// Those of reading the surface, and [`Error::Failed`] if the file cannot be written.
    #[doc(alias = "D3DXSaveSurfaceToFile")]
    pub fn save_png(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let png = picture::encode_png(&self.read_rgba()?, self.width(), self.height());
        png.and_then(|png| files::write(path, &png))
            .map_err(|why| Error::Failed(format!("cannot write {}: {why}", path.display()).into()))
    }
}

/// Rounds channels from 0 to 1 to eight bits.
pub(crate) fn to_bytes(texel: [f32; 4]) -> [u8; 4] {
    texel.map(|channel| (channel * 255.0).round() as u8)
}

fn invalid(why: impl std::fmt::Display) -> Error {
    Error::InvalidData(why.to_string().into())
}

/// Refuses a size before any memory is taken for it.
fn check_size(sides: [u32; 3]) -> Result<()> {
    match sides.into_iter().find(|side| !(1..=MAX_SIDE).contains(side)) {
        Some(side) => Err(invalid(format_args!("a side of {side} texels is not from 1 to {MAX_SIDE}"))),
        None => Ok(()),
    }
}

//! Textures from image files, and pictures of surfaces.

mod dds;
mod picture;
#[cfg(test)]
mod tests;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::{
    Device, Error, MAX_RESOURCE_BYTES, Pool, Result, Subresource, Surface, Texture, TextureDesc, files,
};

/// The longest side of an image.
const MAX_SIDE: u32 = 16384;
/// The most that an image may take, in its file or decoded, unless it is a DDS file that needs no decoding.
const MAX_DECODED_BYTES: usize = 256 << 20;

/// The texels of a DDS, PNG, JPEG, TGA, BMP or HDR file, with the faces and levels that the file has.
///
/// ```
/// use fx_runtime::{Device, ImageFile, Pool};
///
/// let device = Device::null(64, 32)?;
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("wall.png");
/// # device.back_buffer()?.save_png(&path)?;
/// let wall = ImageFile::open(path)?.create_texture(&device, Pool::Managed)?;
/// assert_eq!(wall.desc().width, 64);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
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
        size_limit(path)
            .and_then(|limit| files::read(path, limit).map_err(invalid))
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
        let (format, width) = (self.format(), self.width());
        // A row of blocks at a time, since the whole could take gigabytes as floats.
        let mut pixels = Vec::new();
        for blocks in self.read()?.chunks(format.row_bytes(width)) {
            pixels.extend(format.decode(blocks, width, format.block_side())?.into_iter().map(to_bytes));
        }
        pixels.truncate(width as usize * self.height() as usize);
        picture::encode_png(pixels.as_flattened(), width, self.height())
            .and_then(|png| files::write(path, &png))
            .map_err(|why| Error::Failed(format!("cannot write {}: {why}", path.display()).into()))
    }
}

/// How large the file may be, by its start. A DDS file is large enough to be worth refusing unread.
fn size_limit(path: &Path) -> Result<usize> {
    // Opening a pipe would block; reading the whole then says what is wrong.
    let Some(metadata) = path.metadata().ok().filter(|it| it.is_file()) else { return Ok(MAX_DECODED_BYTES) };
    let mut start = Vec::new();
    let file = File::open(path).map_err(invalid)?;
    file.take(dds::HEADER_BYTES as u64).read_to_end(&mut start).map_err(invalid)?;
    if start.starts_with(dds::MAGIC) {
        dds::inspect(&start, metadata.len()).map(|_| MAX_RESOURCE_BYTES)
    } else {
        Ok(MAX_DECODED_BYTES)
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

//! Makes textures, and keeps them so that subsets and shapes which want the same one share it.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use fx_parser::ir;
use fx_runtime::{
    Device, Effect, Format, ImageFile, Pool, ResourceUsage, Result, Texture, TextureDesc, TextureKind,
    TextureShader,
};

use super::role::Role;
use super::stand_in;
use crate::error::Error;

/// The most texels in a level that a shader function fills.
const MAX_FILLED_TEXELS: u64 = 1 << 22;
/// It can take millions of steps to refuse a shader function, so after this many refusals no more are run.
const MAX_REFUSED_FILLS: usize = 2;
/// The most texels in an image that is unpacked, to be given levels or another shape.
const MAX_UNPACKED_TEXELS: u64 = 1 << 24;

/// Once the textures take this much, no more are made but stand-ins.
const MAX_TOTAL_MIB: usize = 2048;

/// What a texture is made from. A file that changes makes a new scene, with textures of its own.
#[derive(Clone, PartialEq)]
enum Key {
    File(PathBuf, Option<TextureKind>),
    Embedded(Arc<[u8]>),
    Filled { shader: Arc<ir::TextureShader>, constants: Vec<u8>, desc: TextureDesc },
    StandIn(Role, TextureKind),
}

struct Entry {
    key: Key,
    texture: Texture,
    used: bool,
}

/// The textures made for a device. They are managed, so they outlive a reset.
pub(crate) struct Textures {
    device: Device,
    entries: RefCell<Vec<Entry>>,
    /// The shader functions that could not fill their textures, and why.
    refused: RefCell<Vec<(Key, String)>>,
}

impl Textures {
    pub(crate) fn new(device: &Device) -> Self {
        Self { device: device.clone(), entries: RefCell::default(), refused: RefCell::default() }
    }

    /// A 2D picture file.
    pub(crate) fn open(&self, path: &Path) -> Result<Texture, Error> {
        self.open_as(path, Some(TextureKind::Flat))
    }

    pub(super) fn open_as(&self, path: &Path, kind: Option<TextureKind>) -> Result<Texture, Error> {
        self.remember(Key::File(path.to_owned(), kind), || {
            self.create(&ImageFile::open(path)?, kind)
                .map_err(|source| Error::Picture { file: path.to_owned(), source })
        })
    }

    /// The 2D picture in the bytes of a file.
    pub(super) fn decode(&self, bytes: &Arc<[u8]>) -> Result<Texture> {
        self.remember(Key::Embedded(bytes.clone()), || {
            self.create(&ImageFile::decode(bytes)?, Some(TextureKind::Flat))
        })
    }

    /// A 2D picture that is wanted as a cube is taken as a panorama.
    fn create(&self, image: &ImageFile, kind: Option<TextureKind>) -> Result<Texture> {
        self.check_room()?;
        let desc = image.desc();
        match (desc.kind, kind.unwrap_or(desc.kind)) {
            (found, wanted) if found == wanted && desc.levels > 1 => {
                image.create_texture(&self.device, Pool::Managed)
            }
            (found, wanted) if found == wanted => {
                self.with_levels(image).or_else(|_| image.create_texture(&self.device, Pool::Managed))
            }
            (TextureKind::Flat, TextureKind::Cube) => {
                check_texels(&desc, MAX_UNPACKED_TEXELS)?;
                let top = image.subresources().next().map_or(&[][..], |(_, data)| data);
                let texels = desc.format.decode(top, desc.width, desc.height)?;
                stand_in::cube_from_panorama(&self.device, &desc, &texels)
            }
            (found, wanted) => Err(invalid(format!(
                "it holds a {} texture, and a {} one is read",
                word(found),
                word(wanted)
            ))),
        }
    }

    /// Gives an image of one level all the others.
    fn with_levels(&self, image: &ImageFile) -> Result<Texture> {
        let stored = image.desc();
        let mut desc = stored.with_pool(Pool::Managed).with_usage(ResourceUsage::AUTO_MIPMAP);
        if stored.format.is_compressed() {
            check_texels(&stored, MAX_UNPACKED_TEXELS)?;
            desc.format = Format::A8R8G8B8;
        }
        let texture = self.device.create_texture(desc)?;
        for (part, data) in image.subresources() {
            if stored.format.is_compressed() {
                let texels = stored.format.decode(data, stored.width, stored.height)?;
                texture.write(part, &desc.format.encode(&texels)?)?;
            } else {
                texture.write(part, data)?;
            }
        }
        Ok(texture)
    }

    pub(super) fn filled(
        &self,
        effect: &Effect,
        shader: &TextureShader,
        desc: TextureDesc,
    ) -> Result<Texture> {
        check_texels(&desc, MAX_FILLED_TEXELS)?;
        let mut constants = Vec::new();
        for parameter in &shader.ir().parameters {
            if let Some(handle) = effect.parameter_by_name(None, &parameter.name) {
                let start = constants.len();
                constants.resize(start + effect.parameter_desc(handle)?.bytes as usize, 0);
                effect.value(handle, &mut constants[start..])?;
            }
        }
        let key = Key::Filled { shader: shader.ir().clone(), constants, desc };
        self.remember(key.clone(), || {
            let mut refused = self.refused.borrow_mut();
            if let Some((_, why)) = refused.iter().find(|(known, _)| *known == key) {
                return Err(invalid(why.clone()));
            }
            if refused.len() == MAX_REFUSED_FILLS {
                return Err(invalid(format!(
                    "its function is not run, since {MAX_REFUSED_FILLS} others failed"
                )));
            }
            self.check_room()?;
            let texture = self.device.create_texture(desc)?;
            shader
                .fill(&texture)
                .map_err(|why| invalid(refused.push_mut((key, why.to_string())).1.clone()))?;
            Ok(texture)
        })
    }

    pub(super) fn stand_in(&self, role: Role, kind: TextureKind) -> Result<Texture> {
        self.remember(Key::StandIn(role, kind), || stand_in::create(&self.device, role, kind))
    }

    /// Drops what has not been asked for since the last call. Stand-ins are few, and stay.
    pub(super) fn forget_unused(&self) {
        let mut entries = self.entries.borrow_mut();
        entries.retain_mut(|entry| std::mem::take(&mut entry.used) || matches!(entry.key, Key::StandIn(..)));
    }

    fn check_room(&self) -> Result<()> {
        let bytes =
            |desc: &TextureDesc| desc.subresources().map(|part| desc.level_bytes(part.level)).sum::<usize>();
        let held: usize = self.entries.borrow().iter().map(|entry| bytes(entry.texture.desc())).sum();
        if held >> 20 >= MAX_TOTAL_MIB {
            return Err(invalid(format!("the textures before it take over {MAX_TOTAL_MIB} MiB")));
        }
        Ok(())
    }

    fn remember<E>(&self, key: Key, make: impl FnOnce() -> Result<Texture, E>) -> Result<Texture, E> {
        if let Some(entry) = self.entries.borrow_mut().iter_mut().find(|entry| entry.key == key) {
            entry.used = true;
            return Ok(entry.texture.clone());
        }
        let texture = make()?;
        self.entries.borrow_mut().push(Entry { key, texture: texture.clone(), used: true });
        Ok(texture)
    }
}

fn check_texels(&TextureDesc { width, height, depth, .. }: &TextureDesc, limit: u64) -> Result<()> {
    if (u64::from(width) * u64::from(height)).saturating_mul(depth.into()) > limit {
        return Err(invalid(format!("{width}x{height}x{depth} is over the limit of {limit} texels")));
    }
    Ok(())
}

fn word(kind: TextureKind) -> &'static str {
    match kind {
        TextureKind::Cube => "cube",
        TextureKind::Volume => "volume",
        TextureKind::Flat | TextureKind::Surface => "2D",
    }
}

fn invalid(why: String) -> fx_runtime::Error {
    fx_runtime::Error::InvalidData(why.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn past_the_total_only_stand_ins_are_made() {
        let textures = Textures::new(&Device::null(1, 1).unwrap());
        let mut png = std::io::Cursor::new(Vec::new());
        image::RgbaImage::new(1, 1).write_to(&mut png, image::ImageFormat::Png).unwrap();
        let picture = ImageFile::decode(png.get_ref()).unwrap();
        // Of 256 MiB, which nothing touches.
        let large = TextureDesc::flat(4096, 4096, Format::A32B32G32R32F).with_pool(Pool::Managed);
        for name in 0..8 {
            textures.create(&picture, None).unwrap();
            let key = Key::File(name.to_string().into(), None);
            textures.remember(key, || textures.device.create_texture(large)).unwrap();
        }
        let error = textures.create(&picture, None).unwrap_err();
        assert_eq!(error.to_string(), "the textures before it take over 2048 MiB");
        textures.stand_in(Role::Colour, TextureKind::Flat).unwrap();
    }
}

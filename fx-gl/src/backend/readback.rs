//! Reading textures back.

use fx_runtime::backend::TextureId;
use fx_runtime::{Error, Format, Region, Result, Subresource, TextureKind};
use glow::{HasContext, PixelPackData};

use super::GlBackend;
use super::driver::check;
use super::format::Transfer;
use super::texture::Texture;

impl GlBackend {
    pub(super) fn download(&mut self, id: TextureId, part: Subresource, data: &mut [u8]) -> Result<()> {
        let texture = self.texture(id)?;
        let size = texture.desc.level_size(part.level);
        texture.check_region(part, Region { origin: [0; 3], size })?;
        texture.check_length(size, data.len())?;
        let carrier = match texture.storage.transfer {
            _ if self.driver.embedded => readable_format(&texture)?,
            direct @ Transfer::Direct(..) => return self.read_level(&texture, part, direct, data),
            _ => Format::A32B32G32R32F,
        };
        let mut bytes = vec![0; carrier.image_bytes(size[0], size[1], size[2])];
        self.read_level(&texture, part, Transfer::Converted(carrier), &mut bytes)?;
        if texture.storage.transfer == Transfer::Swapped {
            bytes.chunks_exact_mut(4).for_each(|texel| texel.swap(0, 2));
            data.copy_from_slice(&bytes);
            return Ok(());
        }
        let mut texels = carrier.decode(&bytes, size[0], size[1])?;
        if let Some(alpha) = [glow::RED, glow::GREEN].iter().position(|&it| it == texture.storage.swizzle[3])
        {
            texels.iter_mut().for_each(|texel| texel[3] = texel[alpha]);
        }
        data.copy_from_slice(&texture.desc.format.encode(&texels)?);
        Ok(())
    }

    /// `bytes` must hold the whole level, as `transfer` gives it.
    fn read_level(
        &mut self,
        texture: &Texture,
        part: Subresource,
        transfer: Transfer,
        bytes: &mut [u8],
    ) -> Result<()> {
        let ((layout, ty), pixels) = (transfer.pixels(), PixelPackData::Slice(Some(bytes)));
        if self.driver.embedded {
            let [width, height, _] = texture.desc.level_size(part.level).map(u32::cast_signed);
            self.bind_for_reading(texture, part)?;
            // SAFETY: the context is current, rows are unpadded, and `bytes` holds the level.
            unsafe { self.gl.read_pixels(0, 0, width, height, layout, ty, pixels) };
        } else {
            self.edit(texture)?;
            // SAFETY: the context is current, the texture bound, rows unpadded, and `bytes` holds the level.
            unsafe {
                self.gl.get_tex_image(texture.face_target(part), part.level.cast_signed(), layout, ty, pixels)
            };
        }
        check(&self.gl, "reading a texture")
    }
}

/// OpenGL ES reads only what it can draw to, and promises one format for each kind of target.
fn readable_format(texture: &Texture) -> Result<Format> {
    let format = texture.desc.format;
    if texture.desc.kind == TextureKind::Volume || format.is_compressed() || format.is_signed() {
        let reason = "OpenGL ES cannot read back a default-pool volume, DXT or bump texture";
        return Err(Error::NotAvailable(reason.into()));
    }
    Ok(match texture.storage.internal {
        glow::RGB10_A2 => Format::A2B10G10R10,
        glow::R16 | glow::RG16 | glow::RGBA16 => Format::A16B16G16R16,
        glow::RGBA16F | glow::RGBA32F => Format::A32B32G32R32F,
        _ if format.is_float() => Format::A32B32G32R32F,
        _ => Format::A8B8G8R8,
    })
}

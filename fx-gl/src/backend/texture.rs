//! Textures and surfaces.

use fx_runtime::backend::TextureId;
use fx_runtime::{Error, Region, Result, Subresource, TextureDesc, TextureKind};
use glow::{CompressedPixelUnpackData, HasContext, PixelUnpackData};

use super::driver::{check, debug_check};
use super::format::{Storage, Transfer, has_gamma, is_shadow_map};
use super::sampler::{SKIP_DECODE, TEXTURE_SRGB_DECODE, UNITS};
use super::{GlBackend, unknown};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Object {
    Texture(glow::Texture),
    /// Holds a multisampled surface.
    Renderbuffer(glow::Renderbuffer),
}

#[derive(Clone, Copy)]
pub(super) struct Texture {
    pub object: Object,
    pub desc: TextureDesc,
    pub storage: Storage,
    /// Whether a read is a shadow comparison.
    pub compares: bool,
    /// Whether the driver can filter it. Asking it to when it cannot gives black.
    pub filters: bool,
}

impl Texture {
    /// What it is bound to.
    pub fn target(&self) -> u32 {
        match self.desc.kind {
            TextureKind::Flat | TextureKind::Surface => glow::TEXTURE_2D,
            TextureKind::Cube => glow::TEXTURE_CUBE_MAP,
            TextureKind::Volume => glow::TEXTURE_3D,
        }
    }

    /// What names one of its faces. Both APIs number and orient the faces of a cube alike.
    pub fn face_target(&self, part: Subresource) -> u32 {
        match self.desc.kind {
            TextureKind::Cube => glow::TEXTURE_CUBE_MAP_POSITIVE_X + part.face as u32,
            _ => self.target(),
        }
    }

    /// Whether its conversions from and to sRGB fall to the shader.
    pub fn emulates_srgb(&self) -> bool {
        has_gamma(self.desc.format) && !self.storage.is_srgb()
    }

    /// Refuses a region that is empty, or not within a level of the texture.
    pub fn check_region(&self, part: Subresource, Region { origin, size }: Region) -> Result<()> {
        let sides = self.desc.level_size(part.level);
        let fits = |axis: usize| size[axis] > 0 && origin[axis].saturating_add(size[axis]) <= sides[axis];
        if part.level < self.desc.levels && (0..3).all(fits) {
            return Ok(());
        }
        Err(Error::invalid_call(format!("level {} has no {size:?} texels at {origin:?}", part.level)))
    }

    /// OpenGL trusts the length of what it is given.
    pub fn check_length(&self, [width, height, depth]: [u32; 3], bytes: usize) -> Result<()> {
        let format = self.desc.format;
        // The one format whose texels are wider in OpenGL.
        if bytes == format.image_bytes(width, height, depth) && format != fx_runtime::Format::D15S1 {
            return Ok(());
        }
        Err(Error::invalid_call(format!(
            "{bytes} bytes cannot be moved as {width}x{height}x{depth} of {format}"
        )))
    }
}

impl GlBackend {
    pub(super) fn texture(&self, id: TextureId) -> Result<Texture> {
        self.textures.get(id).copied().ok_or_else(|| unknown("texture"))
    }

    pub(super) fn allocate_texture(&mut self, desc: &TextureDesc) -> Result<Texture> {
        // SAFETY: the context is current.
        let object = unsafe {
            match desc.samples {
                1 => self.gl.create_texture().map(Object::Texture),
                _ => self.gl.create_renderbuffer().map(Object::Renderbuffer),
            }
        };
        let storage = Storage::new(desc, &self.driver);
        let compares =
            is_shadow_map(desc.format) && matches!(desc.kind, TextureKind::Flat | TextureKind::Surface);
        let filters = match desc.format.is_depth() {
            true => compares || !self.driver.embedded,
            false => self.driver.float_filtering || !storage.is_float32(),
        };
        let texture =
            Texture { object: object.map_err(Error::Driver)?, desc: *desc, storage, compares, filters };
        if let Object::Renderbuffer(renderbuffer) = texture.object {
            let [samples, width, height] = [desc.samples, desc.width, desc.height].map(u32::cast_signed);
            // SAFETY: the context is current, and the renderbuffer is new.
            unsafe {
                self.gl.bind_renderbuffer(glow::RENDERBUFFER, Some(renderbuffer));
                self.gl.renderbuffer_storage_multisample(
                    glow::RENDERBUFFER,
                    samples,
                    storage.internal,
                    width,
                    height,
                );
            }
        } else {
            self.edit(&texture)?;
            self.allocate_levels(&texture);
        }
        check(&self.gl, "creating a texture").inspect_err(|_| self.delete_texture(&texture))?;
        Ok(texture)
    }

    fn allocate_levels(&self, texture: &Texture) {
        let (gl, desc, target) = (&self.gl, &texture.desc, texture.target());
        let (internal, (layout, ty)) =
            (texture.storage.internal.cast_signed(), texture.storage.transfer.pixels());
        // SAFETY: the context is current and the texture bound; no data is passed.
        unsafe {
            let [levels, width, height, depth] =
                [desc.levels, desc.width, desc.height, desc.depth].map(u32::cast_signed);
            match (self.driver.embedded, desc.kind) {
                (true, TextureKind::Volume) => {
                    gl.tex_storage_3d(target, levels, texture.storage.internal, width, height, depth)
                }
                (true, _) => gl.tex_storage_2d(target, levels, texture.storage.internal, width, height),
                (false, _) => {
                    for part in desc.subresources() {
                        let (face, level) = (texture.face_target(part), part.level.cast_signed());
                        let [width, height, depth] = desc.level_size(part.level).map(u32::cast_signed);
                        let nothing = PixelUnpackData::Slice(None);
                        if desc.kind == TextureKind::Volume {
                            gl.tex_image_3d(
                                face, level, internal, width, height, depth, 0, layout, ty, nothing,
                            );
                        } else {
                            gl.tex_image_2d(face, level, internal, width, height, 0, layout, ty, nothing);
                        }
                    }
                }
            }
            gl.tex_parameter_i32(target, glow::TEXTURE_MAX_LEVEL, levels - 1);
            for (name, source) in (glow::TEXTURE_SWIZZLE_R..).zip(texture.storage.swizzle) {
                gl.tex_parameter_i32(target, name, source.cast_signed());
            }
            if texture.storage.is_srgb() {
                // Mipmaps are filtered by the texture's own setting.
                gl.tex_parameter_i32(target, TEXTURE_SRGB_DECODE, SKIP_DECODE.cast_signed());
            }
        }
    }

    /// Binds a texture to the unit that no shader reads, and makes that unit active.
    pub(super) fn edit(&mut self, texture: &Texture) -> Result<()> {
        let Object::Texture(object) = texture.object else {
            return Err(Error::invalid_call("the texels of a multisampled surface cannot be reached"));
        };
        self.shadow.bind_texture(&self.gl, UNITS, texture.target(), Some(object));
        self.shadow.activate_unit(&self.gl, UNITS);
        Ok(())
    }

    pub(super) fn delete_texture(&mut self, texture: &Texture) {
        self.delete_framebuffers_of(texture.object);
        for unit in &mut self.shadow.textures {
            unit.forget_if(|&(_, bound)| bound.map(Object::Texture) == Some(texture.object));
        }
        self.shadow.last_draw = None;
        // SAFETY: the context is current, and nothing holds the object any more.
        unsafe {
            match texture.object {
                Object::Texture(object) => self.gl.delete_texture(object),
                Object::Renderbuffer(object) => self.gl.delete_renderbuffer(object),
            }
        }
    }

    pub(super) fn upload(
        &mut self,
        id: TextureId,
        part: Subresource,
        region: Region,
        data: &[u8],
    ) -> Result<()> {
        let texture = self.texture(id)?;
        texture.check_region(part, region)?;
        texture.check_length(region.size, data.len())?;
        self.edit(&texture)?;
        let converted: Vec<u8>;
        let data = match texture.storage.transfer {
            Transfer::Direct(..) | Transfer::Compressed => data,
            Transfer::Swapped => {
                converted = data.chunks_exact(4).flat_map(|it| [it[2], it[1], it[0], it[3]]).collect();
                &converted
            }
            Transfer::Converted(sent) => {
                converted =
                    sent.encode(&texture.desc.format.decode(data, region.size[0], region.size[1])?)?;
                &converted
            }
        };
        let (gl, face, level) = (&self.gl, texture.face_target(part), part.level.cast_signed());
        let ([x, y, z], [width, height, depth]) =
            (region.origin.map(u32::cast_signed), region.size.map(u32::cast_signed));
        let ((layout, ty), pixels) = (texture.storage.transfer.pixels(), PixelUnpackData::Slice(Some(data)));
        // SAFETY: the context is current, the texture bound, rows unpadded, and `data` fills the region.
        unsafe {
            if texture.storage.transfer == Transfer::Compressed {
                let blocks = CompressedPixelUnpackData::Slice(data);
                gl.compressed_tex_sub_image_2d(
                    face,
                    level,
                    x,
                    y,
                    width,
                    height,
                    texture.storage.internal,
                    blocks,
                );
            } else if texture.desc.kind == TextureKind::Volume {
                gl.tex_sub_image_3d(face, level, x, y, z, width, height, depth, layout, ty, pixels);
            } else if depth == 1 {
                gl.tex_sub_image_2d(face, level, x, y, width, height, layout, ty, pixels);
            }
        }
        debug_check(gl, "filling a texture")
    }

    pub(super) fn filter_levels(&mut self, id: TextureId) -> Result<()> {
        let texture = self.texture(id)?;
        self.edit(&texture)?;
        // SAFETY: the context is current, and the texture bound.
        unsafe { self.gl.generate_mipmap(texture.target()) };
        debug_check(&self.gl, "generating mipmaps")
    }
}

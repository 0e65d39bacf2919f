//! Textures and surfaces.

use std::rc::Rc;

use super::lock::{Lock, Locked, Memory};
use super::{Objects, Registration, Resource, ResourceKind};
use crate::backend::TextureId;
use crate::device::Inner;
use crate::error::require;
use crate::{
    Device, Error, Format, Pool, Rect, Region, ResourceUsage, Result, Subresource, TextureDesc, TextureKind,
};

/// A 2D, cube or volume texture. A clone is another handle to it.
///
/// ```
/// use fx_runtime::{Device, Format, TextureDesc};
///
/// let device = Device::null(64, 64)?;
/// let checks = device.create_texture(TextureDesc::flat(2, 2, Format::L8))?;
/// checks.write(0, &[0, 255, 255, 0])?;
/// device.set_texture(0, Some(&checks))?;
///
/// // It is managed, so it outlives a reset.
/// device.reset(&mut device.present_parameters())?;
/// assert_eq!(checks.read(0)?, [0, 255, 255, 0]);
/// # Ok::<(), fx_runtime::Error>(())
/// ```
#[doc(alias("IDirect3DTexture9", "IDirect3DCubeTexture9", "IDirect3DVolumeTexture9"))]
#[derive(Clone)]
pub struct Texture(Rc<TextureData>);

struct TextureData {
    registration: Registration,
    desc: TextureDesc,
    /// One for each subresource; none if the texture is only in video memory.
    images: Vec<Memory>,
}

handle!(Texture);

impl Device {
    /// Creates a texture. Its texels are zero, or undefined in the default pool.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidCall`] if `desc` contradicts itself or is over the device's size,
    /// [`Error::NotAvailable`] for a format or a number of samples that the device lacks,
    /// [`Error::OutOfMemory`] and [`Error::OutOfVideoMemory`].
    #[doc(alias("CreateTexture", "CreateCubeTexture", "CreateVolumeTexture"))]
    #[track_caller]
    pub fn create_texture(&self, desc: TextureDesc) -> Result<Texture> {
        let _call = self.try_enter("create_texture")?;
        self.access().create_texture(desc)
    }

    /// Creates a surface to draw to: a render target, or a depth-stencil if `format` is a depth format.
    #[doc(alias("CreateRenderTarget", "CreateDepthStencilSurface"))]
    #[track_caller]
    pub fn create_target(&self, width: u32, height: u32, format: Format, samples: u32) -> Result<Surface> {
        let _call = self.try_enter("create_target")?;
        self.access().create_target(width, height, format, samples)
    }

    /// Creates a surface that can only be locked and copied.
    #[doc(alias = "CreateOffscreenPlainSurface")]
    #[track_caller]
    pub fn create_offscreen_surface(
        &self,
        width: u32,
        height: u32,
        format: Format,
        pool: Pool,
    ) -> Result<Surface> {
        let _call = self.try_enter("create_offscreen_surface")?;
        require!(pool != Pool::Managed, "an offscreen surface cannot be managed");
        let usage = if pool == Pool::Default { ResourceUsage::DYNAMIC } else { ResourceUsage::empty() };
        let desc = TextureDesc {
            kind: TextureKind::Surface,
            pool,
            usage,
            ..TextureDesc::flat(width, height, format)
        };
        self.create_texture(desc)?.surface(0)
    }
}

impl Inner {
    #[track_caller]
    fn create_texture(&mut self, desc: TextureDesc) -> Result<Texture> {
        let desc = desc.resolve(&self.capabilities)?;
        if desc.pool != Pool::Scratch && !self.objects.backend.supports_format(desc.format, desc.usage) {
            let reason = format!("the device has no format {} for {:?}", desc.format, desc.usage);
            return Err(Error::NotAvailable(reason.into()));
        }
        let has_copy = desc.pool != Pool::Default || desc.usage.contains(ResourceUsage::DYNAMIC);
        let parts = desc.subresources().filter(|_| has_copy);
        let images = parts.map(|part| Memory::zeroed(desc.level_bytes(part.level))).collect();
        let kind =
            if desc.kind == TextureKind::Surface { ResourceKind::Surface } else { ResourceKind::Texture };
        let registration = self.objects.register(kind, Some(desc.pool));
        let texture = Texture(Rc::new(TextureData { registration, desc, images }));
        if desc.pool == Pool::Default && self.is_operational() {
            texture.make_resident(&mut self.objects)?;
        }
        Ok(texture)
    }

    #[track_caller]
    pub(crate) fn create_target(
        &mut self,
        width: u32,
        height: u32,
        format: Format,
        samples: u32,
    ) -> Result<Surface> {
        let desc =
            TextureDesc { kind: TextureKind::Surface, samples, ..TextureDesc::flat(width, height, format) };
        self.create_texture(desc.as_target())?.surface(0)
    }
}

impl Texture {
    /// The id that the backend knows it by.
    #[doc(hidden)]
    pub fn id(&self) -> TextureId {
        self.0.registration.id()
    }

    /// What it is, with its true number of levels.
    #[doc(alias("GetLevelDesc", "GetLevelCount"))]
    pub fn desc(&self) -> &TextureDesc {
        &self.0.desc
    }

    /// A level, or a `(face, level)`, as a surface. It keeps the texture alive.
    #[doc(alias("GetSurfaceLevel", "GetCubeMapSurface"))]
    pub fn surface(&self, part: impl Into<Subresource>) -> Result<Surface> {
        let part = part.into();
        require!(self.desc().kind != TextureKind::Volume, "a volume texture has no surfaces");
        self.desc().position(part)?;
        Ok(Surface { texture: self.clone(), part })
    }

    /// Replaces a level, or a `(face, level)`, with tightly packed texels. This works in every pool.
    #[doc(alias("UpdateSurface", "UpdateTexture"))]
    pub fn write(&self, part: impl Into<Subresource>, data: &[u8]) -> Result<()> {
        let part = part.into();
        self.write_region(part, self.desc().whole_level(part.level), data)
    }

    /// Replaces some texels. In a compressed format the region must cover whole blocks.
    pub fn write_region(&self, part: impl Into<Subresource>, region: Region, data: &[u8]) -> Result<()> {
        let (part, desc) = (part.into(), self.desc());
        let position = desc.position(part)?;
        require!(
            !desc.format.is_depth() && desc.samples == 1,
            "a depth or multisampled surface cannot be written"
        );
        let level_size = desc.level_size(part.level);
        check_region(desc.format, level_size, region, data.len())?;
        if let Some(image) = self.0.images.get(position) {
            copy_region(desc.format, &mut image.borrow()?, level_size, region, data);
        }
        self.upload(part, region, data)
    }

    /// The tightly packed texels of a level, or of a `(face, level)`. Reading video memory fails while
    /// the device is lost.
    #[doc(alias = "GetRenderTargetData")]
    pub fn read(&self, part: impl Into<Subresource>) -> Result<Vec<u8>> {
        let (part, desc) = (part.into(), self.desc());
        if let Some(image) = self.0.images.get(desc.position(part)?) {
            return Ok(image.borrow()?.to_vec());
        }
        require!(!desc.format.is_depth(), "a depth surface cannot be read");
        self.0.registration.device()?.access().read_video_memory(&Surface { texture: self.clone(), part })
    }

    /// Locks a level, or a `(face, level)`. In the default pool only a dynamic texture can be locked.
    #[doc(alias("LockRect", "LockBox"))]
    pub fn lock(&self, part: impl Into<Subresource>) -> Result<Lock<'_>> {
        let part = part.into();
        let image = self.0.images.get(self.desc().position(part)?);
        let image = image
            .ok_or_else(|| Error::invalid_call("a default-pool texture must be dynamic to be locked"))?;
        Lock::new(image, 0..self.desc().level_bytes(part.level), Locked::Image(self, part))
    }

    /// Passes a change on to the backend, if that holds the texture.
    pub(super) fn upload(&self, part: Subresource, region: Region, data: &[u8]) -> Result<()> {
        let device = self.0.registration.device()?;
        let mut inner = device.access();
        if inner.is_operational() && inner.objects.is_resident(&self.0.registration) {
            inner.objects.backend.write_texture(self.id(), part, region, data)?;
            self.refresh_mipmaps(&mut inner.objects)?;
        }
        Ok(())
    }

    pub(crate) fn refresh_mipmaps(&self, objects: &mut Objects) -> Result<()> {
        if self.desc().usage.contains(ResourceUsage::AUTO_MIPMAP) {
            objects.backend.generate_mipmaps(self.id())?;
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn make_resident(&self, objects: &mut Objects) -> Result<()> {
        if objects.is_resident(&self.0.registration) { Ok(()) } else { self.admit(objects) }
    }

    #[cold]
    fn admit(&self, objects: &mut Objects) -> Result<()> {
        let registration = &self.0.registration;
        let texels: u64 =
            self.desc().subresources().map(|part| self.desc().level_bytes(part.level) as u64).sum();
        let bytes = texels * u64::from(self.desc().samples);
        if objects.admit(registration, bytes, |backend| backend.create_texture(self.id(), self.desc()))? {
            self.upload_images(objects).inspect_err(|_| objects.evict(registration))?;
        }
        Ok(())
    }

    fn upload_images(&self, objects: &mut Objects) -> Result<()> {
        for (part, image) in self.desc().subresources().zip(&self.0.images) {
            // A locked image follows when it is unlocked.
            if let Ok(bytes) = image.borrow() {
                objects.backend.write_texture(
                    self.id(),
                    part,
                    self.desc().whole_level(part.level),
                    &bytes,
                )?;
            }
        }
        self.refresh_mipmaps(objects)
    }
}

fn check_region(format: Format, level_size: [u32; 3], region: Region, given: usize) -> Result<()> {
    let block = [format.block_side(), format.block_side(), 1];
    for axis in 0..3 {
        let (start, side) = (region.origin[axis], level_size[axis]);
        let end = start.saturating_add(region.size[axis]);
        require!(
            start < end && end <= side,
            "{region:?} is empty, or outside a level of size {level_size:?}"
        );
        let aligned = start.is_multiple_of(block[axis]) && (end.is_multiple_of(block[axis]) || end == side);
        require!(aligned, "{region:?} cuts through blocks of {format}");
    }
    let [width, height, depth] = region.size;
    let needed = format.image_bytes(width, height, depth);
    require!(given == needed, "{width}x{height}x{depth} texels of {format} take {needed} bytes, not {given}");
    Ok(())
}

pub(crate) fn copy_region(
    format: Format,
    image: &mut [u8],
    [width, height, _]: [u32; 3],
    region: Region,
    data: &[u8],
) {
    let [x, y, z] = region.origin;
    let corner = format.row_bytes(x) + format.image_bytes(width, y, 1);
    let slices = image.chunks_exact_mut(format.image_bytes(width, height, 1)).skip(z as usize);
    let given_slices = data.chunks_exact(format.image_bytes(region.size[0], region.size[1], 1));
    for (slice, given) in slices.zip(given_slices) {
        let rows = slice[corner..].chunks_mut(format.row_bytes(width));
        for (row, given) in rows.zip(given.chunks_exact(format.row_bytes(region.size[0]))) {
            row[..given.len()].copy_from_slice(given);
        }
    }
}

/// One face and level of a texture, or a stand-alone surface.
#[doc(alias = "IDirect3DSurface9")]
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Surface {
    texture: Texture,
    part: Subresource,
}

impl Resource for Surface {
    fn registration(&self) -> &Registration {
        self.texture.registration()
    }
}

impl Surface {
    /// Names its texture in errors, such as that of a reset which it blocks.
    pub fn labelled(self, label: impl Into<String>) -> Self {
        Self { texture: self.texture.labelled(label), ..self }
    }

    /// The texture that it is part of; that of a stand-alone surface is of [`TextureKind::Surface`].
    #[doc(alias = "GetContainer")]
    pub fn texture(&self) -> &Texture {
        &self.texture
    }

    /// Which part of its texture it is.
    pub fn subresource(&self) -> Subresource {
        self.part
    }

    /// The width in pixels.
    pub fn width(&self) -> u32 {
        self.texture.desc().level_size(self.part.level)[0]
    }

    /// The height in pixels.
    pub fn height(&self) -> u32 {
        self.texture.desc().level_size(self.part.level)[1]
    }

    /// The format of its pixels.
    pub fn format(&self) -> Format {
        self.texture.desc().format
    }

    /// All its pixels.
    pub fn rect(&self) -> Rect {
        Rect::new(0, 0, self.width(), self.height())
    }

    /// Its pixels in its own format, from the top left, as [`Texture::read`] gives them.
    #[doc(alias = "GetRenderTargetData")]
    pub fn read(&self) -> Result<Vec<u8>> {
        self.texture.read(self.part)
    }

    /// Its pixels as RGBA, from the top left.
    pub fn read_rgba(&self) -> Result<Vec<[f32; 4]>> {
        self.format().decode(&self.read()?, self.width(), self.height())
    }

    /// Locks it, as [`Texture::lock`] does.
    #[doc(alias = "LockRect")]
    pub fn lock(&self) -> Result<Lock<'_>> {
        self.texture.lock(self.part)
    }

    pub(crate) fn is_for(&self, usage: ResourceUsage) -> bool {
        self.texture.desc().usage.intersects(usage)
    }
}

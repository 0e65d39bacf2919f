//! Descriptions of textures and buffers.

use crate::error::require;
use crate::{Capabilities, Error, Format, Result};

/// The size of the largest texture or buffer, with all its levels.
pub const MAX_RESOURCE_BYTES: usize = 1 << 30;

/// Where a resource lives, which decides what a reset does to it.
#[doc(alias = "D3DPOOL")]
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Pool {
    /// In video memory only. It must be dropped before a reset.
    Default,
    /// In system memory, and copied to video memory when needed. It outlives a reset.
    Managed,
    /// In system memory. It outlives a reset.
    SystemMemory,
    /// In system memory, free of the device's limits. It cannot be bound.
    Scratch,
}

bitflags::bitflags! {
    /// What a resource is for.
    #[doc(alias = "D3DUSAGE")]
    #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
    pub struct ResourceUsage: u32 {
        /// It is drawn to.
        const RENDER_TARGET = 0x1;
        /// It is a depth-stencil surface.
        const DEPTH_STENCIL = 0x2;
        /// The buffer is never read back.
        const WRITE_ONLY = 0x8;
        /// It changes often.
        const DYNAMIC = 0x200;
        /// The lower levels follow the first by themselves.
        const AUTO_MIPMAP = 0x400;
    }
}

impl ResourceUsage {
    fn check_pool(self, pool: Pool) -> Result<()> {
        let allowed = match pool {
            Pool::Default => Self::all(),
            Pool::Managed => Self::WRITE_ONLY | Self::AUTO_MIPMAP,
            Pool::SystemMemory => Self::WRITE_ONLY | Self::DYNAMIC,
            Pool::Scratch => Self::empty(),
        };
        require!(allowed.contains(self), "the {pool:?} pool does not allow {:?}", self - allowed);
        Ok(())
    }
}

/// The shape of a texture.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum TextureKind {
    /// Two-dimensional.
    Flat,
    /// Six square faces.
    Cube,
    /// Three-dimensional.
    Volume,
    /// A stand-alone surface: flat, of one level, perhaps multisampled, and never sampled.
    Surface,
}

/// A face of a cube texture.
#[doc(alias = "D3DCUBEMAP_FACES")]
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum CubeFace {
    /// +x, which also stands for the only face of any other texture.
    #[default]
    PositiveX,
    /// -x
    NegativeX,
    /// +y
    PositiveY,
    /// -y
    NegativeY,
    /// +z
    PositiveZ,
    /// -z
    NegativeZ,
}

impl CubeFace {
    /// The faces, in Direct3D's order.
    pub const ALL: [Self; 6] = [
        Self::PositiveX,
        Self::NegativeX,
        Self::PositiveY,
        Self::NegativeY,
        Self::PositiveZ,
        Self::NegativeZ,
    ];
}

/// One level of one face of a texture. A level number converts to it, and so does `(face, level)`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Subresource {
    /// The face.
    pub face: CubeFace,
    /// The level; 0 is the largest.
    pub level: u32,
}

impl From<u32> for Subresource {
    fn from(level: u32) -> Self {
        Self { face: CubeFace::default(), level }
    }
}

impl From<(CubeFace, u32)> for Subresource {
    fn from((face, level): (CubeFace, u32)) -> Self {
        Self { face, level }
    }
}

/// A box of texels.
#[doc(alias = "D3DBOX")]
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Region {
    /// The first column, row and slice.
    pub origin: [u32; 3],
    /// The width, height and depth.
    pub size: [u32; 3],
}

/// What a texture is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct TextureDesc {
    /// Its shape.
    pub kind: TextureKind,
    /// The width of level 0.
    pub width: u32,
    /// The height of level 0.
    pub height: u32,
    /// The depth of level 0; 1 unless it is a volume.
    pub depth: u32,
    /// How many levels it has. Ask for 0 to get them all.
    pub levels: u32,
    /// The format of its texels.
    pub format: Format,
    /// What it is for.
    pub usage: ResourceUsage,
    /// Where it lives.
    pub pool: Pool,
    /// The samples in a pixel; 1 unless it is a multisampled surface.
    pub samples: u32,
}

impl TextureDesc {
    /// A managed 2D texture of one level.
    pub fn flat(width: u32, height: u32, format: Format) -> Self {
        let (kind, usage, pool) = (TextureKind::Flat, ResourceUsage::empty(), Pool::Managed);
        Self { kind, width, height, depth: 1, levels: 1, format, usage, pool, samples: 1 }
    }

    /// A managed cube texture of one level.
    pub fn cube(side: u32, format: Format) -> Self {
        Self { kind: TextureKind::Cube, ..Self::flat(side, side, format) }
    }

    /// A managed volume texture of one level.
    pub fn volume(width: u32, height: u32, depth: u32, format: Format) -> Self {
        Self { kind: TextureKind::Volume, depth, ..Self::flat(width, height, format) }
    }

    /// The same with this many levels; 0 means all, down to one texel.
    #[must_use]
    pub fn with_levels(self, levels: u32) -> Self {
        Self { levels, ..self }
    }

    /// The same in another pool.
    #[must_use]
    pub fn with_pool(self, pool: Pool) -> Self {
        Self { pool, ..self }
    }

    /// The same with this usage added.
    #[must_use]
    pub fn with_usage(self, usage: ResourceUsage) -> Self {
        Self { usage: self.usage | usage, ..self }
    }

    /// The same in the default pool, as a render target or, if its format is depth, a depth-stencil.
    #[must_use]
    pub fn as_target(self) -> Self {
        let usage =
            if self.format.is_depth() { ResourceUsage::DEPTH_STENCIL } else { ResourceUsage::RENDER_TARGET };
        self.with_pool(Pool::Default).with_usage(usage)
    }

    /// The width, height and depth of a level.
    pub fn level_size(&self, level: u32) -> [u32; 3] {
        [self.width, self.height, self.depth].map(|side| side.unbounded_shr(level).max(1))
    }

    /// The size in bytes of one face of a level.
    pub fn level_bytes(&self, level: u32) -> usize {
        let [width, height, depth] = self.level_size(level);
        self.format.image_bytes(width, height, depth)
    }

    /// Every level of the first face, then of the next, as a DDS file orders them.
    pub fn subresources(&self) -> impl Iterator<Item = Subresource> + use<> {
        let levels = self.levels;
        self.faces().iter().flat_map(move |&face| (0..levels).map(move |level| Subresource { face, level }))
    }

    fn faces(&self) -> &'static [CubeFace] {
        if self.kind == TextureKind::Cube { &CubeFace::ALL } else { &[CubeFace::PositiveX] }
    }

    /// The place of `part` in [`subresources`](Self::subresources).
    pub(super) fn position(&self, part: Subresource) -> Result<usize> {
        require!(self.faces().contains(&part.face), "only a cube texture has the face {:?}", part.face);
        let levels = if self.usage.contains(ResourceUsage::AUTO_MIPMAP) { 1 } else { self.levels };
        require!(part.level < levels, "level {} is beyond the texture's {levels}", part.level);
        Ok(part.face as usize * self.levels as usize + part.level as usize)
    }

    pub(super) fn whole_level(&self, level: u32) -> Region {
        Region { origin: [0; 3], size: self.level_size(level) }
    }

    /// Checks the description, and fills in its number of levels.
    pub(super) fn resolve(mut self, capabilities: &Capabilities) -> Result<Self> {
        self.check_shape(capabilities)?;
        self.check_usage()?;
        let all_levels = self.width.max(self.height).max(self.depth).ilog2() + 1;
        if self.usage.contains(ResourceUsage::AUTO_MIPMAP) {
            require!(self.levels <= 1, "a texture with automatic mipmaps is created with 0 or 1 levels");
            self.levels = 0;
        }
        require!(self.levels <= all_levels, "a texture of this size has at most {all_levels} levels");
        if self.levels == 0 {
            self.levels = all_levels;
        }
        require!(self.kind != TextureKind::Surface || self.levels == 1, "a surface has one level");
        let bytes =
            self.subresources().map(|part| self.level_bytes(part.level)).fold(0, usize::saturating_add);
        if bytes.saturating_mul(self.samples as usize) > MAX_RESOURCE_BYTES {
            return Err(Error::OutOfMemory);
        }
        Ok(self)
    }

    fn check_shape(&self, capabilities: &Capabilities) -> Result<()> {
        let Self { kind, width, height, depth, samples, .. } = *self;
        let limit = match kind {
            _ if self.pool == Pool::Scratch => u32::MAX,
            TextureKind::Volume => capabilities.max_volume_extent,
            _ => capabilities.max_texture_size,
        };
        require!(
            [width, height, depth].iter().all(|side| (1..=limit).contains(side)),
            "each side of a texture must be from 1 to {limit}, and this one is {width}x{height}x{depth}"
        );
        require!(kind != TextureKind::Cube || width == height, "the faces of a cube texture must be square");
        require!(kind == TextureKind::Volume || depth == 1, "only a volume texture has depth");
        require!(samples > 0, "a pixel has at least one sample");
        require!(
            kind == TextureKind::Surface || samples == 1,
            "only a stand-alone surface can be multisampled"
        );
        if samples > capabilities.max_samples {
            return Err(Error::NotAvailable(
                format!("the device cannot take {samples} samples in a pixel").into(),
            ));
        }
        Ok(())
    }

    fn check_usage(&self) -> Result<()> {
        let Self { usage, format, .. } = *self;
        usage.check_pool(self.pool)?;
        require!(
            format.is_depth() == usage.contains(ResourceUsage::DEPTH_STENCIL),
            "depth-stencil usage and a depth format go together, and the format is {format}"
        );
        if usage.contains(ResourceUsage::RENDER_TARGET) {
            require!(!format.is_depth() && !format.is_compressed(), "{format} cannot be a render target");
        }
        if usage.intersects(ResourceUsage::RENDER_TARGET | ResourceUsage::DEPTH_STENCIL) {
            require!(self.kind != TextureKind::Volume, "a volume texture cannot be drawn to");
            require!(!usage.contains(ResourceUsage::DYNAMIC), "a target cannot be dynamic");
        }
        Ok(())
    }
}

/// The width of an index.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum IndexFormat {
    /// 16 bits.
    U16,
    /// 32 bits.
    U32,
}

impl IndexFormat {
    /// The size of an index in bytes.
    pub fn size(self) -> u32 {
        match self {
            Self::U16 => 2,
            Self::U32 => 4,
        }
    }
}

/// What a buffer is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct BufferDesc {
    /// Its size in bytes.
    pub size: u32,
    /// The format of an index buffer; `None` for a vertex buffer.
    pub index_format: Option<IndexFormat>,
    /// What it is for.
    pub usage: ResourceUsage,
    /// Where it lives.
    pub pool: Pool,
}

impl BufferDesc {
    pub(super) fn check(&self) -> Result<()> {
        require!(self.size > 0, "a buffer cannot be empty");
        require!(self.pool != Pool::Scratch, "a buffer cannot be in the scratch pool");
        let allowed = ResourceUsage::DYNAMIC | ResourceUsage::WRITE_ONLY;
        require!(allowed.contains(self.usage), "a buffer cannot have {:?}", self.usage - allowed);
        self.usage.check_pool(self.pool)?;
        if self.size as usize > MAX_RESOURCE_BYTES { Err(Error::OutOfMemory) } else { Ok(()) }
    }
}

/// What a write to a buffer promises about the rest of it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum WriteMode {
    /// Nothing: the rest is kept, and the write may wait for earlier draws.
    #[default]
    Preserve,
    /// The rest will not be drawn from until it is written again.
    #[doc(alias = "D3DLOCK_DISCARD")]
    Discard,
    /// No earlier draw reads the bytes that are written.
    #[doc(alias = "D3DLOCK_NOOVERWRITE")]
    NoOverwrite,
}

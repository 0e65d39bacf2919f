//! The entries of a test device's log.

use std::fmt;
use std::hash::{DefaultHasher, Hash, Hasher};

use super::Draw;
use crate::{BufferDesc, Clear, Filter, QueryType, Rect, Subresource, TextureDesc};

/// What reached the driver. Calls name no handles, so those of two devices, or from either side of a reset,
/// are equal when they do the same. What a lost device ignores is not recorded.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Call {
    /// An object entered the driver. A shader or managed resource does so at its first draw.
    Create(Object),
    /// An object left the driver.
    Destroy(Object),
    /// The bound targets were cleared.
    #[non_exhaustive]
    Clear {
        /// With what.
        values: Clear,
        /// Where.
        rects: Vec<Rect>,
    },
    /// Primitives were drawn.
    Draw(Box<Draw>),
    /// One surface was copied to another.
    #[non_exhaustive]
    Copy {
        /// What was read.
        source: Image,
        /// The part that was read.
        from: Rect,
        /// The part that was written.
        to: Rect,
        /// How it was stretched.
        filter: Filter,
    },
    /// A query began.
    BeginQuery(QueryType),
    /// A query ended.
    EndQuery(QueryType),
    /// This back buffer was shown.
    Present(Image),
    /// The device was reset. The creation and clearing of its new back buffer follow.
    Reset,
}

impl fmt::Display for Call {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Create(object) => write!(f, "create {object}"),
            Self::Destroy(object) => write!(f, "destroy {object}"),
            Self::Clear { values, rects } => write!(f, "{values:?} in {rects:?}"),
            Self::Draw(draw) => draw.fmt(f),
            Self::Copy { source, from, to, filter } => {
                write!(f, "copy {from:?} of {source} to {to:?}, filter {filter:?}")
            }
            Self::BeginQuery(kind) => write!(f, "begin {kind:?} query"),
            Self::EndQuery(kind) => write!(f, "end {kind:?} query"),
            Self::Present(image) => write!(f, "present {image}"),
            Self::Reset => f.write_str("reset"),
        }
    }
}

/// Something that a driver holds.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Object {
    /// A texture or a surface.
    Texture(TextureDesc),
    /// A vertex or index buffer.
    Buffer(BufferDesc),
    /// A query.
    Query(QueryType),
    /// A shader, by its profile and entry point, as in `ps_2_0 Paint`.
    Shader(String),
}

impl fmt::Display for Object {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Texture(TextureDesc { width, height, format, pool, .. }) => {
                write!(f, "{width}x{height} {format} in the {pool:?} pool")
            }
            Self::Buffer(BufferDesc { size, pool, .. }) => {
                write!(f, "{size}-byte buffer in the {pool:?} pool")
            }
            Self::Query(kind) => write!(f, "{kind:?} query"),
            Self::Shader(name) => f.write_str(name),
        }
    }
}

/// A texture or surface, with a digest of what had been written and drawn to it at the time.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Image {
    pub(super) desc: TextureDesc,
    pub(super) part: Option<Subresource>,
    pub(super) contents: Option<Digest>,
}

impl Image {
    /// Its size, format, usage and pool.
    pub fn desc(&self) -> &TextureDesc {
        &self.desc
    }

    /// Whether nothing had been put in it.
    pub fn is_blank(&self) -> bool {
        self.contents.is_none()
    }

    pub(super) fn without_contents(&self) -> String {
        let whole = Object::Texture(self.desc);
        match self.part.filter(|part| *part != Subresource::default()) {
            Some(Subresource { face, level }) => format!("{whole}, face {face:?}, level {level}"),
            None => whole.to_string(),
        }
    }
}

impl fmt::Display for Image {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.without_contents())?;
        match self.contents {
            Some(digest) => write!(f, ", contents {digest}"),
            None => f.write_str(", never filled"),
        }
    }
}

/// Stands for data that is too large to keep or print.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Digest(u64);

impl Digest {
    pub(super) fn of(value: impl Hash) -> Self {
        let mut hasher = DefaultHasher::new();
        value.hash(&mut hasher);
        Self(hasher.finish())
    }
}

impl fmt::Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{:016x}", self.0)
    }
}

//! What a device is asked to be, and what it can be.

use fx_parser::ir::{Profile, Stage};
use fx_parser::states::{TEXTURE_STAGES, VERTEX_SAMPLERS};

use super::Adapter;
use crate::error::require;
use crate::{CLIP_PLANES, Format, RENDER_TARGETS, Result};

const MAX_BACK_BUFFERS: u32 = 3;

/// The limits of a device. The default is what the null backend claims.
#[doc(alias = "D3DCAPS9")]
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Capabilities {
    /// The highest vertex shader model, as major and minor.
    pub vertex_shader_version: (u8, u8),
    /// The highest pixel shader model, as major and minor.
    pub pixel_shader_version: (u8, u8),
    /// The longest side of a 2D or cube texture, or of a surface.
    pub max_texture_size: u32,
    /// The longest side of a volume texture.
    pub max_volume_extent: u32,
    /// The highest degree of anisotropic filtering.
    pub max_anisotropy: u32,
    /// How many render targets can be bound at once.
    pub render_targets: u32,
    /// The most samples in a pixel.
    pub max_samples: u32,
    /// The size of the largest point, in pixels.
    pub max_point_size: f32,
    /// How many fixed-function texture stages can be on.
    #[doc(alias = "MaxTextureBlendStages")]
    pub texture_stages: u32,
    /// How many of those stages can have a texture.
    #[doc(alias = "MaxSimultaneousTextures")]
    pub simultaneous_textures: u32,
    /// How many textures a vertex shader can read.
    pub vertex_textures: u32,
    /// How many lights can be on.
    #[doc(alias = "MaxActiveLights")]
    pub active_lights: u32,
    /// How many matrices fixed-function vertex blending can mix.
    #[doc(alias = "MaxVertexBlendMatrices")]
    pub vertex_blend_matrices: u32,
    /// How many clip planes there are.
    #[doc(alias = "MaxUserClipPlanes")]
    pub clip_planes: u32,
}

impl Capabilities {
    pub(crate) fn can_run(&self, profile: Profile) -> bool {
        profile.version()
            <= match profile.stage() {
                Stage::Vertex => self.vertex_shader_version,
                Stage::Pixel => self.pixel_shader_version,
            }
    }

    /// The lower of each pair of limits.
    pub(super) fn within(self, ceiling: Option<Self>) -> Self {
        let Some(ceiling) = ceiling else { return self };
        macro_rules! lower {
            ($($field:ident)*) => { Self { $($field: self.$field.min(ceiling.$field)),* } };
        }
        lower! {
            vertex_shader_version pixel_shader_version max_texture_size max_volume_extent max_anisotropy
            render_targets max_samples max_point_size texture_stages simultaneous_textures vertex_textures
            active_lights vertex_blend_matrices clip_planes
        }
    }
}

impl Default for Capabilities {
    fn default() -> Self {
        Self {
            vertex_shader_version: (3, 0),
            pixel_shader_version: (3, 0),
            max_texture_size: 8192,
            max_volume_extent: 2048,
            max_anisotropy: 16,
            render_targets: RENDER_TARGETS as u32,
            max_samples: 4,
            max_point_size: 64.0,
            texture_stages: TEXTURE_STAGES,
            simultaneous_textures: TEXTURE_STAGES,
            vertex_textures: VERTEX_SAMPLERS.len() as u32,
            active_lights: 8,
            vertex_blend_matrices: 4,
            clip_planes: CLIP_PLANES as u32,
        }
    }
}

/// What a present may do to the back buffer. Here its contents always stay.
#[doc(alias = "D3DSWAPEFFECT")]
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum SwapEffect {
    /// Anything. Only this one allows multisampling.
    Discard = 1,
    /// Rotate the back buffers.
    Flip,
    /// Keep it. Only one back buffer is allowed.
    Copy,
}

/// The back buffer and its depth buffer.
#[doc(alias = "D3DPRESENT_PARAMETERS")]
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct PresentParameters {
    /// The width; when windowed, 0 means that of the window.
    pub width: u32,
    /// The height; when windowed, 0 means that of the window.
    pub height: u32,
    /// The format; when windowed, `None` means that of the desktop.
    pub format: Option<Format>,
    /// How many back buffers, up to 3; 0 means 1.
    pub back_buffer_count: u32,
    /// The samples in a pixel.
    pub samples: u32,
    /// What a present may do to the back buffer.
    pub swap_effect: SwapEffect,
    /// Whether it shares the screen.
    pub windowed: bool,
    /// The format of the automatic depth-stencil surface, if there is to be one.
    pub depth_stencil: Option<Format>,
    /// The refresh rate of a full-screen mode, or 0 for any. When windowed it must be 0.
    pub refresh_rate: u32,
    /// Whether each present keeps a copy for [`Device::front_buffer_data`](crate::Device::front_buffer_data).
    pub readable_front_buffer: bool,
}

impl PresentParameters {
    /// A windowed `A8R8G8B8` back buffer of this size, with a `D24S8` depth buffer.
    pub fn new(width: u32, height: u32) -> Self {
        Self {
            width,
            height,
            format: Some(Format::A8R8G8B8),
            back_buffer_count: 1,
            samples: 1,
            swap_effect: SwapEffect::Discard,
            windowed: true,
            depth_stencil: Some(Format::D24S8),
            refresh_rate: 0,
            readable_front_buffer: false,
        }
    }

    /// The same with another back-buffer format.
    #[must_use]
    pub fn with_format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    /// The format of parameters that have been resolved.
    pub(super) fn color_format(&self) -> Format {
        self.format.unwrap_or(Format::X8R8G8B8)
    }

    /// Checks what the heads of an adapter group must have in common.
    pub(super) fn check_group(group: &[Self]) -> Result<()> {
        let [first, _, ..] = group else { return Ok(()) };
        let shape = |it: &Self| it.depth_stencil.map(|depth| (depth, it.width, it.height, it.format));
        require!(group.iter().all(|it| !it.windowed), "every head of an adapter group must be full-screen");
        require!(
            group.iter().all(|it| shape(it) == shape(first)),
            "heads share the automatic depth-stencil, so they must agree on it, and then on size and format"
        );
        Ok(())
    }

    /// Checks the parameters, and fills in what they leave to the system.
    pub(super) fn resolve(mut self, window_size: Option<(u32, u32)>, adapter: &Adapter) -> Result<Self> {
        if self.windowed {
            let (width, height) = window_size.unwrap_or_default();
            self.width = if self.width == 0 { width } else { self.width };
            self.height = if self.height == 0 { height } else { self.height };
            self.format = self.format.or(Some(adapter.desktop_mode().format));
            require!(self.refresh_rate == 0, "a windowed swap chain cannot choose a refresh rate");
        }
        require!(self.format.is_some(), "a full-screen back buffer needs a format");
        require!(
            self.width > 0 && self.height > 0,
            "a back buffer needs a size, or a window to take it from"
        );
        let limit = if self.swap_effect == SwapEffect::Copy { 1 } else { MAX_BACK_BUFFERS };
        require!(
            self.back_buffer_count <= limit,
            "{:?} allows at most {limit} back buffers",
            self.swap_effect
        );
        require!(
            self.samples <= 1 || self.swap_effect == SwapEffect::Discard,
            "a multisampled back buffer needs the Discard swap effect"
        );
        let color = self.color_format();
        require!(!color.is_depth(), "{color} cannot be the format of a back buffer");
        require!(
            self.depth_stencil.is_none_or(Format::is_depth),
            "the automatic depth-stencil needs a depth format"
        );
        self.back_buffer_count = self.back_buffer_count.max(1);
        self.samples = self.samples.max(1);
        Ok(self)
    }
}

//! What the driver can do.

use fx_runtime::{Capabilities, Error, Result};
use glow::HasContext;

use super::health::ResetStatus;
use crate::glsl::Dialect;

pub(super) type ProvokingVertex = unsafe extern "system" fn(mode: u32);

pub(super) struct Driver {
    pub name: String,
    pub capabilities: Capabilities,
    /// Whether a sampler can choose to read an sRGB texture unconverted.
    pub srgb_decode: bool,
    /// Whether drawing can choose to write an sRGB target unconverted.
    pub srgb_write_control: bool,
    pub s3tc: bool,
    pub s3tc_srgb: bool,
    /// Whether this is OpenGL ES.
    pub embedded: bool,
    pub border_clamp: bool,
    /// Whether there are normalised formats with 16 bits to a channel.
    pub norm16: bool,
    pub half_targets: bool,
    /// This and the next two are about floats of 32 bits.
    pub float_targets: bool,
    pub float_filtering: bool,
    pub float_blending: bool,
    /// Whether each render target has a write mask of its own.
    pub indexed_masks: bool,
    pub base_vertex: bool,
    /// How many `vec4` uniforms a vertex shader may have.
    pub vertex_uniform_vectors: u32,
    pub mirror_once: bool,
    /// How far, in pixels, geometry moves right and down to put Direct3D's pixel centres on OpenGL's.
    pub center_offset: f32,
    pub provoking_vertex: Option<ProvokingVertex>,
    pub reset_status: Option<ResetStatus>,
}

impl Driver {
    pub fn query(gl: &glow::Context) -> Result<Self> {
        // SAFETY: the context is current, and both are strings.
        let [renderer, version] =
            [glow::RENDERER, glow::VERSION].map(|name| unsafe { gl.get_parameter_string(name) });
        let name = format!("{renderer}, OpenGL {}", version.trim_start_matches("OpenGL "));
        let (embedded, number) = (gl.version().is_embedded, (gl.version().major, gl.version().minor));
        if number < if embedded { (3, 0) } else { (3, 3) } {
            return Err(Error::NotAvailable(
                format!("OpenGL 3.3 or OpenGL ES 3.0 is needed, and the context is {name}").into(),
            ));
        }
        let has = |extension: &str| gl.supported_extensions().contains(extension);
        // SAFETY: the context is current, and each name below has a single value.
        let limit = |name| unsafe { gl.get_parameter_i32(name) }.max(1).cast_unsigned();
        // OpenGL ES 3.2 took in several things that desktop OpenGL 3.3 has.
        let full = !embedded || number >= (3, 2);
        let float_targets = full || has("GL_EXT_color_buffer_float");
        let point_range = if embedded { glow::ALIASED_POINT_SIZE_RANGE } else { glow::POINT_SIZE_RANGE };
        let mut point_sizes = [1.0; 2];
        // SAFETY: the context is current, and the range has two values.
        unsafe { gl.get_parameter_f32_slice(point_range, &mut point_sizes) };

        let mut capabilities = Capabilities::default();
        capabilities.max_texture_size =
            limit(glow::MAX_TEXTURE_SIZE).min(limit(glow::MAX_CUBE_MAP_TEXTURE_SIZE));
        capabilities.max_volume_extent = limit(glow::MAX_3D_TEXTURE_SIZE);
        capabilities.max_samples = limit(glow::MAX_SAMPLES);
        capabilities.max_point_size = point_sizes[1];
        // llvmpipe's filter can take many minutes over one small picture of a textured sphere.
        let anisotropic = !name.contains("llvmpipe")
            && (has("GL_EXT_texture_filter_anisotropic") || has("GL_ARB_texture_filter_anisotropic"));
        capabilities.max_anisotropy = if anisotropic { limit(glow::MAX_TEXTURE_MAX_ANISOTROPY) } else { 1 };
        Ok(Self {
            capabilities,
            srgb_decode: has("GL_EXT_texture_sRGB_decode"),
            s3tc: has("GL_EXT_texture_compression_s3tc"),
            srgb_write_control: !embedded || has("GL_EXT_sRGB_write_control"),
            s3tc_srgb: !embedded || has("GL_EXT_texture_compression_s3tc_srgb"),
            embedded,
            border_clamp: full || has("GL_EXT_texture_border_clamp") || has("GL_OES_texture_border_clamp"),
            norm16: !embedded || has("GL_EXT_texture_norm16"),
            half_targets: float_targets || has("GL_EXT_color_buffer_half_float"),
            float_targets,
            float_filtering: !embedded || has("GL_OES_texture_float_linear"),
            float_blending: !embedded || has("GL_EXT_float_blend"),
            indexed_masks: full,
            base_vertex: full,
            mirror_once: has("GL_EXT_texture_mirror_clamp_to_edge")
                || has("GL_ARB_texture_mirror_clamp_to_edge")
                || has("GL_EXT_texture_mirror_clamp"),
            // OpenGL lets a driver choose which triangle owns a centre on an edge. Mesa's choice is
            // Direct3D's top-left rule; elsewhere, stopping just short of the half pixel enforces it.
            center_offset: if version.contains("Mesa") { 0.5 } else { 0.5 - 1.0 / 128.0 },
            provoking_vertex: None,
            reset_status: None,
            vertex_uniform_vectors: limit(glow::MAX_VERTEX_UNIFORM_COMPONENTS) / 4,
            name,
        })
    }

    pub fn dialect(&self) -> Dialect {
        if self.embedded { Dialect::Essl300 } else { Dialect::Glsl330 }
    }
}

/// Fails if OpenGL has recorded an error since it was last asked.
pub(super) fn check(gl: &glow::Context, action: &str) -> Result<()> {
    // SAFETY: the context is current.
    match unsafe { gl.get_error() } {
        glow::NO_ERROR => Ok(()),
        glow::OUT_OF_MEMORY => Err(Error::OutOfVideoMemory),
        glow::CONTEXT_LOST => Err(Error::DeviceLost),
        code => Err(Error::Driver(format!("OpenGL error {code:#06x} while {action}"))),
    }
}

/// As [`check`], in debug builds only: asking makes a threaded driver wait.
pub(super) fn debug_check(gl: &glow::Context, action: &str) -> Result<()> {
    if cfg!(debug_assertions) { check(gl, action) } else { Ok(()) }
}

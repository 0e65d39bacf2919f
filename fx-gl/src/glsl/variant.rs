//! The device state that changes a program's code.

use fx_parser::ir::Stage;
use fx_parser::states::Compare;

/// With the two shaders, this decides a program. State that a uniform can carry stays out of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Variant {
    pub emulation: super::emulation::Emulation,
    /// The test that a pixel's alpha must pass, unless all do.
    pub alpha_test: Option<Compare>,
    /// Whether colours come from one vertex of each primitive.
    pub flat_shading: bool,
    /// Whether points are drawn, which need a size.
    pub points: bool,
    /// A bit for each attribute whose format has a fourth component in OpenGL alone.
    pub xyz_attributes: u16,
    /// What is bound to each pixel sampler whose shader does not say what it reads.
    pub samplers: [SamplerKind; Stage::Pixel.sampler_limit() as usize],
}

/// The GLSL type of a sampler.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum SamplerKind {
    #[default]
    Flat,
    Cube,
    Volume,
}

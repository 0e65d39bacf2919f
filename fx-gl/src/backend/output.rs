//! The states that merge a pixel into its targets: depth, stencil, blending and write masks.

use fx_parser::states::RenderState::*;
use fx_parser::states::{Blend, BlendOp as Equation, ColorWrite, Compare, RenderState, StencilOp};
use fx_runtime::Result;
use fx_runtime::backend::{DeviceState, RenderStateSet, RenderStates, Warnings};
use glow::HasContext;

use super::GlBackend;
use super::format::has_gamma;
use super::raster::read;
use super::shadow::Switch;
use super::texture::Texture;

pub(super) const DEPTH_STENCIL_STATES: RenderStateSet = RenderStateSet::of(&[
    ZEnable,
    ZWriteEnable,
    ZFunc,
    StencilEnable,
    StencilFail,
    StencilZFail,
    StencilPass,
    StencilFunc,
    StencilRef,
    StencilMask,
    StencilWriteMask,
    TwoSidedStencilMode,
    CcwStencilFail,
    CcwStencilZFail,
    CcwStencilPass,
    CcwStencilFunc,
]);
pub(super) const BLEND_STATES: RenderStateSet = RenderStateSet::of(&[
    AlphaBlendEnable,
    SrcBlend,
    DestBlend,
    BlendOp,
    SeparateAlphaBlendEnable,
    SrcBlendAlpha,
    DestBlendAlpha,
    BlendOpAlpha,
    BlendFactor,
    DitherEnable,
    SrgbWriteEnable,
]);
const MASKS: [RenderState; 4] = [ColorWriteEnable, ColorWriteEnable1, ColorWriteEnable2, ColorWriteEnable3];
pub(super) const MASK_STATES: RenderStateSet = RenderStateSet::of(&MASKS);

impl GlBackend {
    pub(super) fn apply_depth_stencil(&mut self, render: &RenderStates, warnings: &mut Warnings) {
        let (gl, shadow) = (&*self.gl, &mut self.shadow);
        if shadow.switch(gl, Switch::DepthTest, render.enabled(ZEnable)) {
            shadow.depth_mask(gl, render.enabled(ZWriteEnable));
            let function = comparison(render, ZFunc, warnings);
            if shadow.depth_function.change(function) {
                // SAFETY: the context is current.
                unsafe { gl.depth_func(function) };
            }
        }
        if !shadow.switch(gl, Switch::StencilTest, render.enabled(StencilEnable)) {
            return;
        }
        shadow.stencil_mask(gl, render[StencilWriteMask]);
        let clockwise = (StencilFunc, [StencilFail, StencilZFail, StencilPass]);
        let counter_clockwise = (CcwStencilFunc, [CcwStencilFail, CcwStencilZFail, CcwStencilPass]);
        let back = if render.enabled(TwoSidedStencilMode) { counter_clockwise } else { clockwise };
        for (side, (face, (function, operations))) in
            [(glow::FRONT, clockwise), (glow::BACK, back)].into_iter().enumerate()
        {
            // Direct3D drops the high bits of the reference, where OpenGL would clamp it.
            let test =
                [comparison(render, function, warnings), render[StencilRef] & 0xFF, render[StencilMask]];
            let operations =
                operations.map(|state| operation(read(render, state, StencilOp::from_bits, warnings)));
            // SAFETY: the context is current.
            unsafe {
                if shadow.stencil_tests[side].change(test) {
                    gl.stencil_func_separate(face, test[0], test[1].cast_signed(), test[2]);
                }
                if shadow.stencil_operations[side].change(operations) {
                    gl.stencil_op_separate(face, operations[0], operations[1], operations[2]);
                }
            }
        }
    }

    pub(super) fn apply_blend(&mut self, state: &DeviceState, warnings: &mut Warnings) {
        let (gl, shadow, render) = (&*self.gl, &mut self.shadow, &state.render);
        let target =
            state.render_targets[0].as_ref().and_then(|target| self.textures.get(target.texture().id()));
        shadow.switch(gl, Switch::Dither, render.enabled(DitherEnable));
        let srgb = shadow.switch(gl, Switch::Srgb, render.enabled(SrgbWriteEnable));
        let mut blends = render.enabled(AlphaBlendEnable);
        if srgb && target.is_some_and(|target| !has_gamma(target.desc.format)) {
            warnings.warn("SRGBWriteEnable", "targets of this format are written unconverted");
        } else if srgb && blends && target.is_some_and(Texture::emulates_srgb) {
            warnings.warn("SRGBWriteEnable", "colours are converted before they are blended, not after");
        }
        let mut targets =
            state.render_targets.iter().flatten().filter_map(|it| self.textures.get(it.texture().id()));
        if blends && !self.driver.float_blending && targets.any(|target| target.storage.is_float32()) {
            warnings.warn("AlphaBlendEnable", "the driver cannot blend into 32-bit floats");
            blends = false;
        }
        if !shadow.switch(gl, Switch::Blend, blends) {
            return;
        }
        let opaque = target.is_some_and(|target| !target.desc.format.has_alpha());
        let color = blend(render, [SrcBlend, DestBlend, BlendOp], opaque, warnings);
        let alpha = if render.enabled(SeparateAlphaBlendEnable) {
            blend(render, [SrcBlendAlpha, DestBlendAlpha, BlendOpAlpha], opaque, warnings)
        } else {
            color
        };
        let constant = render.color(BlendFactor);
        // SAFETY: the context is current.
        unsafe {
            if shadow.blend_factors.change([color[0], color[1], alpha[0], alpha[1]]) {
                gl.blend_func_separate(color[0], color[1], alpha[0], alpha[1]);
            }
            if shadow.blend_equations.change([color[2], alpha[2]]) {
                gl.blend_equation_separate(color[2], alpha[2]);
            }
            if shadow.blend_color.change(constant) {
                gl.blend_color(constant[0], constant[1], constant[2], constant[3]);
            }
        }
    }

    /// A target that has no bit in `written` keeps its contents, where OpenGL would fill it with anything.
    pub(super) fn apply_color_masks(
        &mut self,
        state: &DeviceState,
        written: u16,
        warnings: &mut Warnings,
    ) -> Result<()> {
        let masks: [u32; MASKS.len()] = std::array::from_fn(|target| {
            let drawn = written >> target & 1 != 0 && state.render_targets[target].is_some();
            if drawn { state.render[MASKS[target]] & ColorWrite::all().bits() } else { 0 }
        });
        if self.driver.indexed_masks {
            for (target, channels) in masks.into_iter().enumerate() {
                self.shadow.color_mask(&self.gl, target, channels);
            }
            return Ok(());
        }
        // One mask serves all, so a target that must stay as it is leaves the framebuffer.
        let shared = masks.into_iter().find(|&channels| channels != 0).unwrap_or(0);
        if masks.iter().any(|&channels| channels != 0 && channels != shared) {
            warnings.warn(
                "ColorWriteEnable1",
                "before OpenGL ES 3.2, all targets that are written take the first one's mask",
            );
        }
        self.shadow.color_mask(&self.gl, 0, shared);
        self.bind_targets(state, |target| shared == 0 || masks[target] != 0)
    }
}

fn comparison(render: &RenderStates, state: RenderState, warnings: &mut Warnings) -> u32 {
    // Both APIs list the comparisons in the same order.
    glow::NEVER + read(render, state, Compare::from_bits, warnings) as u32 - Compare::Never as u32
}

fn operation(operation: StencilOp) -> u32 {
    match operation {
        StencilOp::Keep => glow::KEEP,
        StencilOp::Zero => glow::ZERO,
        StencilOp::Replace => glow::REPLACE,
        StencilOp::IncrSat => glow::INCR,
        StencilOp::DecrSat => glow::DECR,
        StencilOp::Invert => glow::INVERT,
        StencilOp::Incr => glow::INCR_WRAP,
        StencilOp::Decr => glow::DECR_WRAP,
    }
}

/// OpenGL's source factor, destination factor and equation for those three states.
fn blend(render: &RenderStates, states: [RenderState; 3], opaque: bool, warnings: &mut Warnings) -> [u32; 3] {
    let factors = match read(render, states[0], Blend::from_bits, warnings) {
        Blend::BothSrcAlpha => [Blend::SrcAlpha, Blend::InvSrcAlpha],
        Blend::BothInvSrcAlpha => [Blend::InvSrcAlpha, Blend::SrcAlpha],
        source => [source, read(render, states[1], Blend::from_bits, warnings)],
    };
    if factors.iter().any(|factor| matches!(factor, Blend::SrcColor2 | Blend::InvSrcColor2)) {
        warnings.warn("SRCCOLOR2", "the shader's first colour is the factor");
    }
    let equation = match read(render, states[2], Equation::from_bits, warnings) {
        Equation::Add => glow::FUNC_ADD,
        Equation::Subtract => glow::FUNC_SUBTRACT,
        Equation::RevSubtract => glow::FUNC_REVERSE_SUBTRACT,
        Equation::Min => glow::MIN,
        Equation::Max => glow::MAX,
    };
    [factor(factors[0], opaque), factor(factors[1], opaque), equation]
}

/// An `opaque` target has no alpha, which then counts as 1 whatever is stored.
fn factor(factor: Blend, opaque: bool) -> u32 {
    match factor {
        Blend::DestAlpha if opaque => glow::ONE,
        Blend::InvDestAlpha | Blend::SrcAlphaSat if opaque => glow::ZERO,
        Blend::Zero => glow::ZERO,
        Blend::One => glow::ONE,
        Blend::SrcColor | Blend::SrcColor2 => glow::SRC_COLOR,
        Blend::InvSrcColor | Blend::InvSrcColor2 => glow::ONE_MINUS_SRC_COLOR,
        Blend::SrcAlpha | Blend::BothSrcAlpha => glow::SRC_ALPHA,
        Blend::InvSrcAlpha | Blend::BothInvSrcAlpha => glow::ONE_MINUS_SRC_ALPHA,
        Blend::DestAlpha => glow::DST_ALPHA,
        Blend::InvDestAlpha => glow::ONE_MINUS_DST_ALPHA,
        Blend::DestColor => glow::DST_COLOR,
        Blend::InvDestColor => glow::ONE_MINUS_DST_COLOR,
        Blend::SrcAlphaSat => glow::SRC_ALPHA_SATURATE,
        Blend::BlendFactor => glow::CONSTANT_COLOR,
        Blend::InvBlendFactor => glow::ONE_MINUS_CONSTANT_COLOR,
    }
}

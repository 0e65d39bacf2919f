//! The states that turn primitives into pixels, and those that have no counterpart.

use fx_parser::states::RenderState::{self, *};
use fx_parser::states::{Cull, Fill, State};
use fx_runtime::backend::{DeviceState, RenderStateSet, RenderStates, Warnings};
use glow::HasContext;

use super::GlBackend;
use super::shadow::Switch;

pub(super) const RASTER_STATES: RenderStateSet =
    RenderStateSet::of(&[CullMode, FillMode, SlopeScaleDepthBias, ScissorTestEnable, MultiSampleAntialias]);

/// The value of a state, or its default with a warning if it holds no valid one.
pub(super) fn read<T>(
    render: &RenderStates,
    state: RenderState,
    from_bits: fn(u32) -> Option<T>,
    warnings: &mut Warnings,
) -> T {
    from_bits(render[state]).unwrap_or_else(|| {
        warnings.warn(State::Render(state).name(), "its value is not valid, so the default is used");
        from_bits(state.default_value()).expect("the default of a state is valid")
    })
}

impl GlBackend {
    pub(super) fn apply_raster(&mut self, state: &DeviceState, warnings: &mut Warnings) {
        let (gl, shadow, render, viewport) = (&*self.gl, &mut self.shadow, &state.render, &state.viewport);
        let cull = read(render, CullMode, Cull::from_bits, warnings);
        // After the flip, a clockwise triangle is a front face.
        let culled_face = if cull == Cull::Cw { glow::FRONT } else { glow::BACK };
        let polygon_mode = match read(render, FillMode, Fill::from_bits, warnings) {
            Fill::Point => glow::POINT,
            Fill::Wireframe => glow::LINE,
            Fill::Solid => glow::FILL,
        };
        if self.driver.embedded && polygon_mode != glow::FILL {
            warnings.warn("FillMode", "OpenGL ES draws only solid triangles");
        }
        if self.driver.embedded && !render.enabled(MultiSampleAntialias) {
            warnings.warn("MultiSampleAntialias", "OpenGL ES always uses every sample of a target");
        }
        let slope_bias = render.float(SlopeScaleDepthBias);
        let area = [viewport.x, viewport.y, viewport.width, viewport.height];
        shadow.scissor(gl, render.enabled(ScissorTestEnable).then_some(state.scissor));
        shadow.switch(gl, Switch::Multisample, render.enabled(MultiSampleAntialias));
        // SAFETY: the context is current, and no call takes an object or a pointer.
        unsafe {
            if shadow.switch(gl, Switch::Cull, cull != Cull::None) && shadow.cull_face.change(culled_face) {
                gl.cull_face(culled_face);
            }
            if !self.driver.embedded && shadow.polygon_mode.change(polygon_mode) {
                gl.polygon_mode(glow::FRONT_AND_BACK, polygon_mode);
            }
            if shadow.switch(gl, Switch::PolygonOffset, slope_bias != 0.0)
                && shadow.slope_bias.change(slope_bias)
            {
                gl.polygon_offset(slope_bias, 0.0);
            }
            if shadow.viewport.change(area) {
                let [x, y, width, height] = area.map(|value| value.try_into().unwrap_or(i32::MAX));
                gl.viewport(x, y, width, height);
            }
            if shadow.depth_range.change([viewport.min_z, viewport.max_z]) {
                gl.depth_range(viewport.min_z.into(), viewport.max_z.into());
            }
        }
    }
}

/// Warns of each state among `changed` that asks for something that is not drawn.
#[inline]
pub(super) fn warn_of_ignored(render: &RenderStates, changed: RenderStateSet, warnings: &mut Warnings) {
    const WATCHED: RenderStateSet = RenderStateSet::of(&[
        MultiSampleMask,
        AntialiasedLineEnable,
        EnableAdaptiveTessellation,
        ZEnable,
        Wrap0,
        Wrap1,
        Wrap2,
        Wrap3,
        Wrap4,
        Wrap5,
        Wrap6,
        Wrap7,
        Wrap8,
        Wrap9,
        Wrap10,
        Wrap11,
        Wrap12,
        Wrap13,
        Wrap14,
        Wrap15,
    ]);
    if !changed.intersects(WATCHED) {
        return;
    }
    for state in WATCHED.iter().filter(|&it| changed.contains(it) && render[it] != it.default_value()) {
        let consequence = match state {
            MultiSampleMask => "every sample is written",
            AntialiasedLineEnable => "lines are not smoothed",
            EnableAdaptiveTessellation => "nothing is tessellated",
            ZEnable if render[state] == fx_parser::states::ZBuffer::UseW as u32 => {
                "z is buffered instead of w"
            }
            ZEnable => continue,
            _ => "coordinates are interpolated without wrapping",
        };
        warnings.warn(State::Render(state).name(), consequence);
    }
}

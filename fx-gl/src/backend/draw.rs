//! A draw: brings OpenGL up to the device's state, looking only at what has changed.

use fx_parser::states::Fill;
use fx_parser::states::RenderState::*;
use fx_runtime::backend::{Changed, DeviceState, Dirty, DrawCall, RenderStateSet, Warnings};
use fx_runtime::{IndexFormat, PrimitiveType, Result};
use glow::HasContext;

use super::GlBackend;
use super::driver::debug_check;
use super::emulation::changes_emulation;
use super::framebuffer::is_sampled_alike;
use super::output::{BLEND_STATES, DEPTH_STENCIL_STATES, MASK_STATES};
use super::program::{Program, ProgramId, ProgramKey};
use super::raster::{RASTER_STATES, warn_of_ignored};

/// What the shaders take as uniforms.
const UNIFORM_STATES: RenderStateSet =
    RenderStateSet::of(&[AlphaRef, DepthBias, PointSize, PointSizeMin, PointSizeMax]);

/// What a draw has left OpenGL set up for, beside the device's state.
#[derive(Clone, Copy)]
pub(super) struct LastDraw {
    program: ProgramId,
    shape: Shape,
}

#[derive(Clone, Copy, PartialEq)]
struct Shape {
    primitive: PrimitiveType,
    /// Where attributes start, which stands in for a base vertex if the driver has none.
    first_vertex: i32,
}

impl GlBackend {
    #[inline(always)]
    pub(super) fn submit(
        &mut self,
        state: &DeviceState,
        dirty: &Dirty,
        call: &DrawCall,
        warnings: &mut Warnings,
    ) -> Result<()> {
        let shifts = !self.driver.base_vertex && call.indices.is_some();
        let shape =
            Shape { primitive: call.primitive, first_vertex: if shifts { call.base_vertex } else { 0 } };
        match self.shadow.last_draw {
            Some(last) if last.shape == shape && dirty.is_only_constants() => {
                self.programs[last.program].uniforms.send_registers(&self.gl, state, Some(dirty));
            }
            _ => self.apply_state(state, dirty, shape, warnings)?,
        }
        let base_vertex = call.base_vertex - shape.first_vertex;
        match call.indices {
            Some(_) => self.apply_indices(state, call, base_vertex)?,
            None => self.shadow.reach.check_vertices(call)?,
        }
        issue(&self.gl, call, base_vertex);
        debug_check(&self.gl, "drawing")
    }

    #[inline(never)]
    fn apply_state(
        &mut self,
        state: &DeviceState,
        dirty: &Dirty,
        shape: Shape,
        warnings: &mut Warnings,
    ) -> Result<()> {
        // It stays `None` if anything below fails.
        let last = self.shadow.last_draw.take();
        let dirty = if last.is_some() { dirty } else { &const { Dirty::everything() } };
        let previous = last.map(|last| last.program);
        let new_primitive = last.is_none_or(|last| last.shape.primitive != shape.primitive);
        let program = match previous {
            Some(id)
                if !new_primitive
                    && !changes_program(&self.programs[id], dirty)
                    && !changes_emulation(dirty) =>
            {
                id
            }
            _ => self.choose_program(state, shape.primitive, warnings)?,
        };
        let new_program = previous != Some(program);

        if dirty.changed.contains(Changed::TARGETS) {
            warn_of_targets(state, warnings);
        }
        self.apply_pipeline(state, dirty, warnings)?;
        let writes_alike = |other| self.programs[other].targets == self.programs[program].targets;
        if !previous.is_some_and(writes_alike)
            || dirty.changed.contains(Changed::TARGETS)
            || dirty.render.intersects(MASK_STATES)
        {
            self.apply_color_masks(state, self.programs[program].targets, warnings)?;
        }
        let slots = if new_program { u32::MAX } else { dirty.textures | dirty.samplers };
        if slots != 0 {
            self.apply_samplers(state, program, slots, warnings)?;
        }
        let reads_alike = |other| self.programs[other].attributes == self.programs[program].attributes;
        let new_attributes = new_program && !previous.is_some_and(reads_alike);
        if last.is_none_or(|last| last.shape.first_vertex != shape.first_vertex)
            || new_attributes
            || dirty.streams != 0
            || dirty.changed.contains(Changed::DECLARATION)
        {
            self.apply_attributes(state, program, shape.first_vertex)?;
        }
        let uniforms = &mut self.programs[program].uniforms;
        uniforms.send_registers(&self.gl, state, (!new_program).then_some(dirty));
        uniforms.send_values(&self.gl, state, (!new_program).then_some(dirty));
        if new_program
            || new_primitive
            || dirty.changed.contains(Changed::VIEWPORT)
            || dirty.render.intersects(UNIFORM_STATES)
        {
            uniforms.send_states(&self.gl, &self.driver, state, is_triangles(shape.primitive));
        }
        self.shadow.last_draw = Some(LastDraw { program, shape });
        Ok(())
    }

    fn choose_program(
        &mut self,
        state: &DeviceState,
        primitive: PrimitiveType,
        warnings: &mut Warnings,
    ) -> Result<ProgramId> {
        let dotted = is_triangles(primitive) && state.render[FillMode] == Fill::Point as u32;
        let key = self.program_key(state, primitive == PrimitiveType::PointList || dotted);
        let id = self.find_program(&key)?;
        self.shadow.use_program(&self.gl, self.programs[id].object);
        if !self.driver.embedded {
            self.shadow.clip_planes(&self.gl, key.variant.clip_planes);
        }
        self.warn_of_program(state, &key, warnings);
        Ok(id)
    }

    fn warn_of_program(&self, state: &DeviceState, key: &ProgramKey, warnings: &mut Warnings) {
        if let Some((name, consequence)) = key.variant.vertex.as_ref().and_then(|it| it.shortfall(state)) {
            warnings.warn(name, consequence);
        }
        if key.variant.flat_shading && self.driver.provoking_vertex.is_none() {
            warnings.warn(
                "ShadeMode",
                "flat colours come from the last vertex, on OpenGL ES or when the backend has no loader",
            );
        }
    }

    /// The state that does not depend on the program.
    fn apply_pipeline(&mut self, state: &DeviceState, dirty: &Dirty, warnings: &mut Warnings) -> Result<()> {
        let new_targets = dirty.changed.contains(Changed::TARGETS);
        if new_targets {
            self.apply_targets(state)?;
        }
        if dirty.changed.intersects(Changed::VIEWPORT | Changed::SCISSOR)
            || dirty.render.intersects(RASTER_STATES)
        {
            self.apply_raster(state, warnings);
        }
        if dirty.render.intersects(DEPTH_STENCIL_STATES) {
            self.apply_depth_stencil(&state.render, warnings);
        }
        if new_targets || dirty.render.intersects(BLEND_STATES) {
            self.apply_blend(state, warnings);
        }
        warn_of_ignored(&state.render, dirty.render, warnings);
        if dirty.changed.contains(Changed::N_PATCH) && state.n_patch_segments > 1.0 {
            warnings.warn("PatchSegments", "triangles are not tessellated");
        }
        Ok(())
    }
}

fn warn_of_targets(state: &DeviceState, warnings: &mut Warnings) {
    let mut surfaces = state.render_targets.iter().chain([&state.depth_stencil]).flatten();
    if !surfaces.all(|surface| is_sampled_alike(state, surface)) {
        warnings
            .warn("MultiSampleType", "a surface whose sample count is not the first target's is left out");
    }
}

fn changes_program(program: &Program, dirty: &Dirty) -> bool {
    program.dependencies.are_in(dirty) || dirty.textures != 0
}

fn is_triangles(primitive: PrimitiveType) -> bool {
    matches!(
        primitive,
        PrimitiveType::TriangleList | PrimitiveType::TriangleStrip | PrimitiveType::TriangleFan
    )
}

#[inline(always)]
fn issue(gl: &glow::Context, call: &DrawCall, base_vertex: i32) {
    let mode = match call.primitive {
        PrimitiveType::PointList => glow::POINTS,
        PrimitiveType::LineList => glow::LINES,
        PrimitiveType::LineStrip => glow::LINE_STRIP,
        PrimitiveType::TriangleList => glow::TRIANGLES,
        PrimitiveType::TriangleStrip => glow::TRIANGLE_STRIP,
        PrimitiveType::TriangleFan => glow::TRIANGLE_FAN,
    };
    let [first, count, instances] = [call.first, call.count, call.instances].map(u32::cast_signed);
    // SAFETY: the context is current. Indices and every enabled attribute come from buffers, never
    // from client memory, and `submit` has checked the draw against their reach.
    unsafe {
        match call.indices {
            // Direct3D 9 instances only indexed draws.
            None => gl.draw_arrays(mode, first, count),
            Some(format) => {
                let ty = if format == IndexFormat::U16 { glow::UNSIGNED_SHORT } else { glow::UNSIGNED_INT };
                let offset = (call.first * format.size()).cast_signed();
                match (instances, base_vertex) {
                    (1, 0) => gl.draw_elements(mode, count, ty, offset),
                    (_, 0) => gl.draw_elements_instanced(mode, count, ty, offset, instances),
                    _ => gl.draw_elements_instanced_base_vertex(
                        mode,
                        count,
                        ty,
                        offset,
                        instances,
                        base_vertex,
                    ),
                }
            }
        }
    }
}

//! The device's setters and getters. Getters give live values, even while a state block is recorded.

use fx_parser::ir::{RegisterSet, Stage};
use fx_parser::states::{Fvf, LIGHTS, RenderState, SamplerState, StageState, StateBits, TEXTURE_STAGES};

use super::Device;
use crate::backend::sampler_slot;
use crate::error::require;
use crate::{
    CLIP_PLANES, Error, IndexBuffer, Light, Material, Matrix, PixelShader, Pool, Rect, Result, STREAMS,
    Stream, StreamFrequency, Texture, TextureKind, Transform, VertexBuffer, VertexDeclaration, VertexShader,
    Viewport,
};

fn slot(sampler: u32) -> Result<usize> {
    sampler_slot(sampler).ok_or_else(|| Error::invalid_call(format!("there is no sampler {sampler}")))
}

pub(super) fn checked_index(what: &str, index: u32, count: usize) -> Result<usize> {
    require!((index as usize) < count, "there is no {what} {index}: the last is {}", count - 1);
    Ok(index as usize)
}

fn texture_stage(stage: u32) -> Result<usize> {
    checked_index("texture stage", stage, TEXTURE_STAGES as usize)
}

fn check_transform(transform: Transform) -> Result<()> {
    if let Transform::Texture(stage) = transform {
        texture_stage(stage.into())?;
    }
    Ok(())
}

fn registers(stage: Stage, set: RegisterSet, start: u32, count: usize) -> Result<std::ops::Range<usize>> {
    let (range, limit) = (start as usize..count.saturating_add(start as usize), stage.register_limit(set));
    require!(
        range.end <= limit as usize,
        "{set:?} registers {range:?} are beyond the {stage:?} stage's {limit}"
    );
    Ok(range)
}

/// Render, sampler and texture stage states.
impl Device {
    /// Sets a render state to an enum, flags, a `bool`, an integer or a float.
    #[doc(alias = "SetRenderState")]
    #[track_caller]
    pub fn set_render_state(&self, state: RenderState, value: impl StateBits) {
        let _call = self.enter("set_render_state");
        self.access().writable().set_render_state(state, value.into_bits());
    }

    /// The 32 bits of a render state.
    #[doc(alias = "GetRenderState")]
    pub fn render_state(&self, state: RenderState) -> u32 {
        self.access().live.state.render[state]
    }

    /// Sets a state of a sampler: 0 to 15 for pixels, 257 to 260 for vertices.
    #[doc(alias = "SetSamplerState")]
    #[track_caller]
    pub fn set_sampler_state(&self, sampler: u32, state: SamplerState, value: impl StateBits) -> Result<()> {
        let _call = self.enter("set_sampler_state");
        self.access().writable().set_sampler_state(slot(sampler)?, state, value.into_bits());
        Ok(())
    }

    /// The 32 bits of a sampler state.
    #[doc(alias = "GetSamplerState")]
    pub fn sampler_state(&self, sampler: u32, state: SamplerState) -> Result<u32> {
        Ok(self.access().live.state.samplers[slot(sampler)?][state])
    }

    /// Sets a state of a fixed-function texture stage.
    #[doc(alias = "SetTextureStageState")]
    #[track_caller]
    pub fn set_texture_stage_state(
        &self,
        stage: u32,
        state: StageState,
        value: impl StateBits,
    ) -> Result<()> {
        let _call = self.enter("set_texture_stage_state");
        self.access().writable().set_stage_state(texture_stage(stage)?, state, value.into_bits());
        Ok(())
    }

    /// The 32 bits of a texture stage state.
    #[doc(alias = "GetTextureStageState")]
    pub fn texture_stage_state(&self, stage: u32, state: StageState) -> Result<u32> {
        Ok(self.access().live.state.stages[texture_stage(stage)?][state])
    }

    /// Binds a texture to a sampler: 0 to 15 for pixels, 257 to 260 for vertices.
    #[doc(alias = "SetTexture")]
    #[track_caller]
    pub fn set_texture(&self, sampler: u32, texture: Option<&Texture>) -> Result<()> {
        let _call = self.enter("set_texture");
        texture.map_or(Ok(()), |texture| self.check_can_sample(texture))?;
        self.access().writable().set_texture(slot(sampler)?, texture);
        Ok(())
    }

    pub(crate) fn check_can_sample(&self, texture: &Texture) -> Result<()> {
        require!(texture.desc().pool != Pool::Scratch, "a scratch texture cannot be bound");
        require!(texture.desc().kind != TextureKind::Surface, "a stand-alone surface cannot be sampled");
        self.check_owns(Some(texture))
    }

    /// The texture of a sampler.
    #[doc(alias = "GetTexture")]
    pub fn texture(&self, sampler: u32) -> Result<Option<Texture>> {
        Ok(self.access().live.state.textures[slot(sampler)?].clone())
    }
}

macro_rules! bindings {
    ($($what:literal $set_alias:literal $get_alias:literal: $set:ident, $get:ident, $handle:ident, $store:ident, $field:ident $(, $shown:ident)?;)*) => {$(
        #[doc = concat!("Binds ", $what, ", or none.")]
        #[doc(alias = $set_alias)]
        #[track_caller]
        pub fn $set(&self, $field: Option<&$handle>) -> Result<()> {
            let _call = self.enter(stringify!($set));
            self.check_owns($field)?;
            self.access().writable().$store($field);
            Ok(())
        }

        #[doc = concat!("What [`", stringify!($set), "`](Self::", stringify!($set), ") bound.")]
        #[doc(alias = $get_alias)]
        pub fn $get(&self) -> Option<$handle> {
            let bound = self.access().live.state.$field.clone();
            bound$(.map(|it| it.$shown(self)))?
        }
    )*};
}

macro_rules! constants {
    ($($what:literal $($set_alias:literal)+, $($get_alias:literal)+: $set:ident, $get:ident, $register:ty, $kind:ident, $store:ident, $field:ident;)*) => {$(
        #[doc = concat!("Sets ", $what, " registers of a stage, from `start` on.")]
        #[doc(alias($($set_alias),+))]
        #[track_caller]
        pub fn $set(&self, stage: Stage, start: u32, values: &[$register]) -> Result<()> {
            let _call = self.enter(stringify!($set));
            registers(stage, RegisterSet::$kind, start, values.len())?;
            self.access().writable().$store(stage, start, values);
            Ok(())
        }

        #[doc = concat!("Reads ", $what, " registers of a stage, from `start` on.")]
        #[doc(alias($($get_alias),+))]
        pub fn $get(&self, stage: Stage, start: u32, values: &mut [$register]) -> Result<()> {
            let range = registers(stage, RegisterSet::$kind, start, values.len())?;
            values.copy_from_slice(&self.access().live.state.constants(stage).$field[range]);
            Ok(())
        }
    )*};
}

/// Shaders and their constants.
impl Device {
    bindings! {
        "a vertex shader" "SetVertexShader" "GetVertexShader":
            set_vertex_shader, vertex_shader, VertexShader, set_vertex_shader, vertex_shader, as_written;
        "a pixel shader" "SetPixelShader" "GetPixelShader":
            set_pixel_shader, pixel_shader, PixelShader, set_pixel_shader, pixel_shader, as_written;
    }

    constants! {
        "float" "SetVertexShaderConstantF" "SetPixelShaderConstantF",
            "GetVertexShaderConstantF" "GetPixelShaderConstantF":
            set_shader_constant_f, shader_constant_f, [f32; 4], Float, set_floats, floats;
        "integer" "SetVertexShaderConstantI" "SetPixelShaderConstantI",
            "GetVertexShaderConstantI" "GetPixelShaderConstantI":
            set_shader_constant_i, shader_constant_i, [i32; 4], Int, set_ints, ints;
        "Boolean" "SetVertexShaderConstantB" "SetPixelShaderConstantB",
            "GetVertexShaderConstantB" "GetPixelShaderConstantB":
            set_shader_constant_b, shader_constant_b, bool, Bool, set_bools, bools;
    }
}

/// Vertex input.
impl Device {
    bindings! {
        "a vertex declaration" "SetVertexDeclaration" "GetVertexDeclaration":
            set_vertex_declaration, vertex_declaration, VertexDeclaration, set_declaration, declaration;
        "an index buffer" "SetIndices" "GetIndices": set_indices, indices, IndexBuffer, set_indices, indices;
    }

    /// Binds the declaration of a flexible vertex format. An empty one changes nothing.
    #[doc(alias = "SetFVF")]
    #[track_caller]
    pub fn set_fvf(&self, fvf: Fvf) -> Result<()> {
        let _call = self.enter("set_fvf");
        self.access().set_fvf(fvf)
    }

    /// The flexible vertex format, if the declaration came from one.
    #[doc(alias = "GetFVF")]
    pub fn fvf(&self) -> Option<Fvf> {
        self.vertex_declaration()?.fvf()
    }

    /// Binds a buffer to a stream, with the byte at which its vertices start and the bytes between them.
    #[doc(alias = "SetStreamSource")]
    #[track_caller]
    pub fn set_stream_source(
        &self,
        stream: u32,
        buffer: Option<&VertexBuffer>,
        offset: u32,
        stride: u32,
    ) -> Result<()> {
        let _call = self.enter("set_stream_source");
        self.check_owns(buffer)?;
        self.access().writable().set_stream_source(
            checked_index("stream", stream, STREAMS)?,
            buffer,
            offset,
            stride,
        );
        Ok(())
    }

    /// Sets a stream's part in instancing.
    #[doc(alias = "SetStreamSourceFreq")]
    #[track_caller]
    pub fn set_stream_source_freq(&self, stream: u32, frequency: StreamFrequency) -> Result<()> {
        let _call = self.enter("set_stream_source_freq");
        if let StreamFrequency::PerInstance(divisor) = frequency {
            require!(stream > 0, "stream 0 cannot hold instance data");
            require!(divisor > 0, "instance data must last for at least one instance");
        }
        self.access().writable().set_stream_frequency(checked_index("stream", stream, STREAMS)?, frequency);
        Ok(())
    }

    /// The source and frequency of a stream.
    #[doc(alias("GetStreamSource", "GetStreamSourceFreq"))]
    pub fn stream_source(&self, stream: u32) -> Result<Stream> {
        Ok(self.access().live.state.streams[checked_index("stream", stream, STREAMS)?].clone())
    }
}

impl super::Inner {
    pub fn set_fvf(&mut self, fvf: Fvf) -> Result<()> {
        if !fvf.is_empty() {
            let declaration = self.fvf_declaration(fvf)?;
            self.writable().set_declaration(Some(&declaration));
        }
        Ok(())
    }
}

/// The fixed-function vertex stage.
impl Device {
    /// Sets a matrix.
    #[doc(alias = "SetTransform")]
    #[track_caller]
    pub fn set_transform(&self, transform: Transform, matrix: &Matrix) -> Result<()> {
        let _call = self.enter("set_transform");
        check_transform(transform)?;
        self.access().writable().set_transform(transform, matrix);
        Ok(())
    }

    /// Sets a matrix to `matrix` times itself, at once even while a state block is recorded.
    #[doc(alias = "MultiplyTransform")]
    #[track_caller]
    pub fn multiply_transform(&self, transform: Transform, matrix: &Matrix) -> Result<()> {
        let _call = self.enter("multiply_transform");
        let old = self.transform(transform)?;
        let product =
            matrix.map(|row| std::array::from_fn(|column| (0..4).map(|k| row[k] * old[k][column]).sum()));
        self.access().live.set_transform(transform, &product);
        Ok(())
    }

    /// A matrix.
    #[doc(alias = "GetTransform")]
    pub fn transform(&self, transform: Transform) -> Result<Matrix> {
        check_transform(transform)?;
        Ok(*self.access().live.state.transform(transform))
    }

    /// Sets the material.
    #[doc(alias = "SetMaterial")]
    #[track_caller]
    pub fn set_material(&self, material: &Material) {
        let _call = self.enter("set_material");
        self.access().writable().set_material(material);
    }

    /// The material.
    #[doc(alias = "GetMaterial")]
    pub fn material(&self) -> Material {
        self.access().live.state.material
    }

    /// Sets a light, without turning it on or off.
    #[doc(alias = "SetLight")]
    #[track_caller]
    pub fn set_light(&self, index: u32, light: &Light) -> Result<()> {
        let _call = self.enter("set_light");
        checked_index("light", index, LIGHTS as usize)?;
        self.access().writable().set_light(index, Some(light));
        Ok(())
    }

    /// A light that has been set or enabled.
    #[doc(alias = "GetLight")]
    pub fn light(&self, index: u32) -> Result<Light> {
        let light = self.access().live.state.light(index).light;
        light.ok_or_else(|| Error::invalid_call(format!("light {index} has not been set")))
    }

    /// Turns a light on or off. One that has not been set becomes [`Light::default`].
    #[doc(alias = "LightEnable")]
    #[track_caller]
    pub fn light_enable(&self, index: u32, enabled: bool) -> Result<()> {
        let _call = self.enter("light_enable");
        checked_index("light", index, LIGHTS as usize)?;
        self.access().writable().light_enable(index, enabled);
        Ok(())
    }

    /// Whether a light that has been set is on.
    #[doc(alias = "GetLightEnable")]
    pub fn is_light_enabled(&self, index: u32) -> Result<bool> {
        self.light(index)?;
        Ok(self.access().live.state.light(index).enabled)
    }

    /// Sets the number of N-patch segments; below 1 they are off.
    #[doc(alias = "SetNPatchMode")]
    #[track_caller]
    pub fn set_n_patch_mode(&self, segments: f32) {
        let _call = self.enter("set_n_patch_mode");
        self.access().writable().set_n_patch_segments(segments);
    }

    /// The number of N-patch segments.
    #[doc(alias = "GetNPatchMode")]
    pub fn n_patch_mode(&self) -> f32 {
        self.access().live.state.n_patch_segments
    }
}

/// Clipping.
impl Device {
    /// Sets a user clip plane: in clip space for vertex shaders, else in world space.
    #[doc(alias = "SetClipPlane")]
    #[track_caller]
    pub fn set_clip_plane(&self, index: u32, plane: [f32; 4]) -> Result<()> {
        let _call = self.enter("set_clip_plane");
        self.access().writable().set_clip_plane(checked_index("clip plane", index, CLIP_PLANES)?, plane);
        Ok(())
    }

    /// A user clip plane.
    #[doc(alias = "GetClipPlane")]
    pub fn clip_plane(&self, index: u32) -> Result<[f32; 4]> {
        Ok(self.access().live.state.clip_planes[checked_index("clip plane", index, CLIP_PLANES)?])
    }

    /// Sets the viewport. It may reach beyond the target.
    #[doc(alias = "SetViewport")]
    #[track_caller]
    pub fn set_viewport(&self, viewport: Viewport) {
        let _call = self.enter("set_viewport");
        self.access().writable().set_viewport(viewport);
    }

    /// The viewport.
    #[doc(alias = "GetViewport")]
    pub fn viewport(&self) -> Viewport {
        self.access().live.state.viewport
    }

    /// Sets the rectangle that `ScissorTestEnable` confines drawing to.
    #[doc(alias = "SetScissorRect")]
    #[track_caller]
    pub fn set_scissor_rect(&self, rect: Rect) {
        let _call = self.enter("set_scissor_rect");
        self.access().writable().set_scissor(rect);
    }

    /// The scissor rectangle.
    #[doc(alias = "GetScissorRect")]
    pub fn scissor_rect(&self) -> Rect {
        self.access().live.state.scissor
    }
}

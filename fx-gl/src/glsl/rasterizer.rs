//! What Direct3D 9 does around any shaders, and OpenGL leaves to them: clip planes and fog.

use fx_parser::ir::{Semantic, Stage, Usage};
use fx_parser::states::FogMode;

use super::interface::{COLOR, POSITION, Port};
use super::variant::Fog;
use super::writer::{Writer, put};
use super::{Dialect, Variant};
use crate::fixed::{VIEW_POSITION, Value};

/// The varying that carries [`Fog::Factor`].
pub(crate) const FOG: Semantic = Semantic::new(Usage::Fog, 0);

impl Variant {
    /// The number of each plane that clips, and the uniform that holds it.
    fn planes(&self) -> impl Iterator<Item = (u8, Value)> {
        let value = if self.vertex.is_some() { Value::ViewClipPlane } else { Value::ClipPlane };
        (0..8).filter(|plane| self.clip_planes >> plane & 1 != 0).map(move |plane| (plane, value(plane)))
    }

    /// The uniforms that clipping and fog read in a stage.
    pub(super) fn rasterizer_values(&self, stage: Stage) -> Vec<Value> {
        match (stage, self.fog) {
            (Stage::Vertex, _) => self.planes().map(|(_, value)| value).collect(),
            (Stage::Pixel, None) => Vec::new(),
            (Stage::Pixel, Some(Fog::Factor)) => vec![Value::FogColor],
            (Stage::Pixel, Some(Fog::Table { .. })) => vec![Value::FogColor, Value::FogRange],
        }
    }
}

impl Writer<'_> {
    /// OpenGL ES has no clip distances, so there they are varyings.
    pub fn declare_clip_distances(&mut self) {
        let direction = if self.stage == Stage::Vertex { "out" } else { "in" };
        if self.dialect == Dialect::Essl300 {
            for (plane, _) in self.variant.planes() {
                put!(self.out, "{direction} float fx_clip_distance{plane};\n");
            }
        }
    }

    pub fn write_clip_distances(&mut self) {
        let position =
            self.port(Port::Output(if self.variant.vertex.is_some() { VIEW_POSITION } else { POSITION }));
        for (plane, value) in self.variant.planes() {
            match self.dialect {
                Dialect::Glsl330 => put!(self.out, "    gl_ClipDistance[{plane}]"),
                Dialect::Essl300 => put!(self.out, "    fx_clip_distance{plane}"),
            }
            put!(self.out, " = dot({position}, fx_{value});\n");
        }
    }

    pub fn discard_clipped(&mut self) {
        if self.dialect == Dialect::Essl300 {
            for (plane, _) in self.variant.planes() {
                put!(self.out, "    if (fx_clip_distance{plane} < 0.0) discard;\n");
            }
        }
    }

    pub fn apply_fog(&mut self) {
        let factor = match self.variant.fog {
            None => return,
            Some(Fog::Factor) => format!("{}.x", self.port(Port::Varying(FOG))),
            Some(Fog::Table { mode, by_w }) => {
                let range = format!("fx_{}", Value::FogRange);
                let depth = if by_w { "1.0 / gl_FragCoord.w" } else { "gl_FragCoord.z" };
                put!(self.out, "    float fx_fog_depth = {depth};\n");
                match mode {
                    FogMode::Exp => format!("exp(-fx_fog_depth * {range}.w)"),
                    FogMode::Exp2 => format!("exp(-fx_fog_depth * fx_fog_depth * {range}.w * {range}.w)"),
                    FogMode::Linear | FogMode::None => format!("({range}.x - fx_fog_depth) * {range}.z"),
                }
            }
        };
        let (color, fog) = (self.port(Port::Output(COLOR)), Value::FogColor);
        put!(self.out, "    {color}.rgb = mix(fx_{fog}.rgb, {color}.rgb, clamp({factor}, 0.0, 1.0));\n");
    }
}

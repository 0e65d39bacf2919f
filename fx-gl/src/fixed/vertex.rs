//! The vertex stage.

use fx_parser::ir::MathFunction::{Abs, Exp, Length, Rsqrt};
use fx_parser::ir::{Profile, Semantic, Usage};
use fx_parser::states::FogMode;

use super::builder::{Builder, Term};
use super::vertex_key::{Placement, Points, VertexFog, VertexKey};
use super::{Generated, Value};

/// The output that clip planes are tested against.
pub(crate) const VIEW_POSITION: Semantic = Semantic::new(Usage::Position, 1);

impl VertexKey {
    /// The shader that feeds a pixel stage which reads `wanted`.
    pub fn generate(&self, wanted: &[Semantic]) -> Generated {
        let code = Builder::default();
        let geometry = self.place(&code);
        let position = geometry.position.xyz();
        let given = [(0, 1.0), (1, 0.0)].map(|(index, absent)| match self.has_colors[usize::from(index)] {
            true => code.input(Semantic::new(Usage::Color, index)),
            false => code.constant(&[absent; 4]),
        });
        let colors = match self.lighting {
            Some(lighting) if wanted.iter().any(|it| it.usage == Usage::Color) => {
                lighting.shade(&code, geometry, given)
            }
            _ => given,
        };
        let pretransformed = matches!(self.placement, Placement::Pretransformed { .. });
        for &semantic in wanted {
            let index = usize::from(semantic.index);
            let value = match (semantic.usage, self.coordinates.get(index)) {
                (Usage::Color, _) if index < colors.len() => colors[index],
                (Usage::TexCoord, Some(Some(set))) => set.generate(&code, semantic.index, geometry),
                (Usage::Fog, _) if index == 0 => {
                    self.fog.map_or(given[1].pick("w"), |it| it.factor(&code, position))
                }
                (Usage::Position | Usage::PointSize, _) if index == 0 => continue,
                // A ps_3_0 shader can read any element of a pretransformed vertex.
                _ if pretransformed => code.input(semantic),
                _ => continue,
            };
            code.output(semantic, value);
        }
        if let Some(points) = self.points {
            code.output(Semantic::new(Usage::PointSize, 0), points.size(&code, position));
        }
        if self.clipped {
            code.output(VIEW_POSITION, geometry.position);
        }
        code.finish("transform_and_light", Profile::Vs2_0)
    }
}

impl VertexFog {
    /// 1 where there is no fog.
    fn factor<'a>(self, code: &'a Builder, position: Term<'a>) -> Term<'a> {
        let distance = if self.by_range { position.apply(Length) } else { position.pick("z").apply(Abs) };
        let range = code.value(Value::FogRange);
        if self.mode == FogMode::Linear {
            return (range.pick("x") - distance) * range.pick("y");
        }
        let thickness = (distance * range.pick("w")).named("fog_thickness");
        (-if self.mode == FogMode::Exp2 { thickness * thickness } else { thickness }).apply(Exp)
    }
}

impl Points {
    /// In pixels.
    fn size<'a>(self, code: &'a Builder, position: Term<'a>) -> Term<'a> {
        let size = match self.has_size {
            true => code.input(Semantic::new(Usage::PointSize, 0)).pick("x"),
            false => code.value(Value::DefaultPointSize).pick("x"),
        };
        if !self.scaled {
            return size;
        }
        let (scale, distance) = (code.value(Value::PointScale), position.apply(Length).named("eye_distance"));
        let powers = code.vector([code.float(1.0), distance, distance * distance]);
        size * scale.pick("w") * scale.xyz().dot(powers).apply(Rsqrt)
    }
}

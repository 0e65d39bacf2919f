//! Texture coordinates: generated or copied, then transformed.

use fx_parser::ir::{MathFunction, Semantic, Usage};

use super::Value;
use super::builder::{Builder, Term};
use super::geometry::Geometry;
use super::vertex_key::{Coordinates, Source};

impl Coordinates {
    /// A `float4`.
    pub(super) fn generate<'a>(&self, code: &'a Builder, stage: u8, at: Geometry<'a>) -> Term<'a> {
        let reflection = || (-at.to_viewer).with(MathFunction::Reflect, at.normal);
        let source = match self.source {
            Source::Vertex(set) => code.input(Semantic::new(Usage::TexCoord, set)),
            Source::Normal => at.normal.extended(1.0),
            Source::Position => at.position.xyz().extended(1.0),
            Source::Reflection => reflection().extended(1.0),
            Source::SphereMap => {
                let halfway = (reflection() + code.constant(&[0.0, 0.0, -1.0])).normalized();
                code.vector([halfway.pick("xy") * 0.5 + 0.5, code.constant(&[0.0, 1.0])])
            }
        };
        let first = |vector: Term<'a>, len: u8, padding: &[f64]| match usize::from(len) {
            4 => vector,
            len => code.vector([vector.pick(&"xyz"[..len]), code.constant(&padding[..4 - len])]),
        };
        // A 1 follows the last component, so the third row of a matrix moves 2D coordinates.
        let result = self.transformed.map_or(source, |count| {
            let moved = first(source, self.given, &[1.0, 0.0, 0.0]).transformed(Value::TextureMatrix(stage));
            first(moved, count, &[0.0; 3])
        });
        let Some(divisor @ 0..3) = self.divisor else { return result };
        let result = result.named(&format!("coordinates{stage}"));
        code.vector([result.xyz(), result.component(divisor)])
    }
}

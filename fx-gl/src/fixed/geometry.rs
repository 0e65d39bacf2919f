//! Where a vertex is: transforms, tweening and vertex blending.

use fx_parser::ir::{BinaryOp, MathFunction, Semantic, Usage};

use super::Value;
use super::builder::{Builder, Term};
use super::vertex_key::{Indices, Placement, Source, VertexKey};

const POSITION: Semantic = Semantic::new(Usage::Position, 0);
const NORMAL: Semantic = Semantic::new(Usage::Normal, 0);

/// A vertex in view space.
#[derive(Clone, Copy)]
pub(super) struct Geometry<'a> {
    /// A `float4`.
    pub position: Term<'a>,
    /// A `float3`, which is zero if the vertex has none.
    pub normal: Term<'a>,
    /// The unit vector towards the viewer.
    pub to_viewer: Term<'a>,
}

impl VertexKey {
    /// Writes the position. Nothing reads the geometry of a pretransformed vertex.
    pub(super) fn place<'a>(&self, code: &'a Builder) -> Geometry<'a> {
        let (zero, far_viewer) = (code.constant(&[0.0; 3]), code.constant(&[0.0, 0.0, -1.0]));
        let rigid = |position: Term<'a>, normal: Option<Term<'a>>| {
            let normal = normal.map(|normal| normal.extended(0.0).transformed(Value::NormalMatrix).xyz());
            (position.transformed(Value::WorldView), normal)
        };
        let generates =
            |wanted: &[Source]| self.coordinates.iter().flatten().any(|it| wanted.contains(&it.source));
        let reflects = generates(&[Source::Reflection, Source::SphereMap]);
        let uses_normal = self.lighting.is_some() || reflects || generates(&[Source::Normal]);
        let normal = (self.has_normal && uses_normal).then(|| code.input(NORMAL).xyz());
        let (position, normal) = match self.placement {
            Placement::Pretransformed { clamp_depth } => {
                let position = pretransformed(code, clamp_depth);
                code.output(POSITION, position);
                return Geometry { position, normal: zero, to_viewer: far_viewer };
            }
            Placement::Rigid => rigid(code.input(POSITION), normal),
            Placement::Tweened { second_normal } => {
                let second = |usage| code.input(Semantic::new(usage, 1));
                let factor = code.value(Value::TweenFactor).pick("x");
                let tween = |it: Term<'a>| {
                    if second_normal { it.lerp(second(Usage::Normal).xyz(), factor) } else { it }
                };
                rigid(code.input(POSITION).lerp(second(Usage::Position), factor), normal.map(tween))
            }
            Placement::Blended { weights, indices } => blended(code, weights, indices, normal),
        };
        let position = position.named("view_position");
        code.output(POSITION, position.transformed(Value::Projection));
        let normal = normal.map(|it| if self.normalize { it.normalized() } else { it }.named("view_normal"));
        let sees = self.local_viewer && (reflects || self.lighting.is_some_and(|it| it.highlights));
        let to_viewer = if sees { (-position.xyz().normalized()).named("to_viewer") } else { far_viewer };
        Geometry { position, normal: normal.unwrap_or(zero), to_viewer }
    }
}

fn pretransformed(code: &Builder, clamp_depth: bool) -> Term<'_> {
    let given = code.input(Semantic::new(Usage::PositionT, 0));
    let position = given.xyz().extended(1.0).transformed(Value::ScreenToClip).named("position");
    if clamp_depth {
        position.pick("z").set(position.pick("z").saturated());
    }
    let rhw = given.pick("w");
    position * rhw.binary(BinaryOp::Equal, code.float(0.0)).select(code.float(1.0), 1.0 / rhw)
}

/// The sums of the position and the normal under each matrix. The last weight is what the others leave.
fn blended<'a>(
    code: &'a Builder,
    weights: u8,
    indices: Option<Indices>,
    normal: Option<Term<'a>>,
) -> (Term<'a>, Option<Term<'a>>) {
    let palette = code.value(Value::Palette(indices.map_or(u16::from(weights) + 1, |it| it.palette)));
    let firsts = indices.map(|indices| {
        let given = code.input(Semantic::new(Usage::BlendIndices, 0));
        let numbers = if indices.packed_as_color { given.pick("zyxw") * 255.0 + 0.5 } else { given };
        let last = code.constant(&[f64::from(indices.palette - 1); 4]);
        (numbers.with(MathFunction::Min, last).truncated() * code.int(3)).named("first_column")
    });
    let given_weight = |index| code.input(Semantic::new(Usage::BlendWeight, 0)).component(index);
    let position = code.input(POSITION);
    let position_sum = code.constant(&[0.0; 3]).named("blended_position");
    let normal_sum = normal.map(|_| code.constant(&[0.0; 3]).named("blended_normal"));
    for bone in 0..=weights {
        let rest = || (0..weights).fold(code.float(1.0), |rest, other| rest - given_weight(other));
        let weight = if bone < weights { given_weight(bone) } else { rest() }.named(&format!("weight{bone}"));
        let columns = [(0, 'x'), (1, 'y'), (2, 'z')].map(|(column, axis)| {
            let index =
                firsts.map_or(code.int(3 * bone + column), |it| it.component(bone) + code.int(column));
            palette.at(index).named(&format!("matrix{bone}_{axis}"))
        });
        position_sum.set(position_sum + code.vector(columns.map(|column| column.dot(position))) * weight);
        if let Some((normal, sum)) = normal.zip(normal_sum) {
            // The inverse transpose is the cofactors over the determinant.
            let [x, y, z] = columns.map(Term::xyz);
            let cofactors = [(y, z), (z, x), (x, y)].map(|(a, b)| a.with(MathFunction::Cross, b));
            sum.set(sum + code.vector(cofactors.map(|it| it.dot(normal))) * (weight / x.dot(cofactors[0])));
        }
    }
    (code.vector([position_sum, position.pick("w")]), normal_sum)
}

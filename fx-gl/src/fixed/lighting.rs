//! Lights and materials, in view space.

use fx_parser::ir::BinaryOp;
use fx_parser::ir::MathFunction::{Length, Max, Pow};

use super::Value;
use super::builder::{Builder, Term};
use super::geometry::Geometry;
use super::value::LightPart;
use super::vertex_key::{LightKind, Lighting};

impl Lighting {
    /// The diffuse and specular colours of a vertex that has `colors`.
    pub(super) fn shade<'a>(
        &self,
        code: &'a Builder,
        at: Geometry<'a>,
        colors: [Term<'a>; 2],
    ) -> [Term<'a>; 2] {
        let zero = code.float(0.0);
        let ambient = code.value(Value::Ambient).xyz().named("ambient_light");
        let diffuse = code.constant(&[0.0; 3]).named("diffuse_light");
        let specular = self.highlights.then(|| code.constant(&[0.0; 4]).named("specular_light"));
        for (index, &kind) in (0..).zip(self.lights.iter().flatten()) {
            let light = Light { code, index };
            let (direction, strength) = light.reach(kind, at.position.xyz());
            let dimmed = |color: Term<'a>| strength.map_or(color, |strength| color * strength);
            let facing = light.local("facing", at.normal.dot(direction));
            ambient.set(ambient + dimmed(light.part(LightPart::Ambient).xyz()));
            diffuse.set(diffuse + dimmed(light.part(LightPart::Diffuse).xyz() * facing.saturated()));
            if let Some(specular) = specular {
                let halfway = light.local("halfway", at.normal.dot((direction + at.to_viewer).normalized()));
                let shine = halfway.with(Pow, code.value(Value::MaterialPower).pick("x"));
                let shine =
                    facing.is_positive().binary(BinaryOp::And, halfway.is_positive()).select(shine, zero);
                specular.set(specular + dimmed(light.part(LightPart::Specular) * shine));
            }
        }
        let material =
            |source: Option<u8>, own| source.map_or_else(|| code.value(own), |it| colors[usize::from(it)]);
        let [diffuse_source, ambient_source, specular_source, emissive_source] = self.sources;
        let surface = material(diffuse_source, Value::MaterialDiffuse);
        let lit = material(emissive_source, Value::MaterialEmissive).xyz()
            + material(ambient_source, Value::MaterialAmbient).xyz() * ambient
            + surface.xyz() * diffuse;
        [
            code.vector([lit, surface.pick("w")]),
            specular.map_or(colors[1], |light| material(specular_source, Value::MaterialSpecular) * light),
        ]
    }
}

struct Light<'a> {
    code: &'a Builder,
    index: u8,
}

impl<'a> Light<'a> {
    fn part(&self, part: LightPart) -> Term<'a> {
        self.code.value(Value::Light(self.index, part))
    }

    fn local(&self, name: &str, value: Term<'a>) -> Term<'a> {
        value.named(&format!("light{}_{name}", self.index))
    }

    /// The unit vector from `position` to the light, and the share of it that arrives, unless all does.
    fn reach(&self, kind: LightKind, position: Term<'a>) -> (Term<'a>, Option<Term<'a>>) {
        if kind == LightKind::Directional {
            return (self.part(LightPart::Direction).xyz(), None);
        }
        let (zero, one) = (self.code.float(0.0), self.code.float(1.0));
        let offset = self.local("offset", self.part(LightPart::Position).xyz() - position);
        let distance = self.local("distance", offset.apply(Length));
        let direction = self.local("direction", offset.normalized());
        let attenuation = self.part(LightPart::Attenuation);
        let fading = 1.0 / attenuation.xyz().dot(self.code.vector([one, distance, distance * distance]));
        let in_range = distance.binary(BinaryOp::LessEqual, attenuation.pick("w"));
        let strength = self.local("strength", in_range.select(fading, zero));
        if kind == LightKind::Spot {
            let [inner, outer, falloff] = [0, 1, 2].map(|it| self.part(LightPart::Cone).component(it));
            let cosine = self.local("cosine", direction.dot(self.part(LightPart::Direction).xyz()));
            let edge = ((cosine - outer) / (inner - outer).with(Max, zero)).saturated().with(Pow, falloff);
            strength.set(strength * cosine.binary(BinaryOp::Greater, outer).select(edge, zero));
        }
        (direction, Some(strength))
    }
}

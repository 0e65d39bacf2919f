//! Texture reads.

use fx_parser::ir::{Expr, ExpressionKind, Level, Numeric, Sample, SamplerDimension, Space, Stage, Swizzle};

use super::emulation::Read;
use super::expression::Precedence;
use super::helpers::Helper;
use super::writer::{Writer, put};
use super::{Error, SamplerKind};

/// A sampler's name is this and its slot.
pub(crate) fn sampler_prefix(stage: Stage) -> &'static str {
    match stage {
        Stage::Vertex => "fx_vs_s",
        Stage::Pixel => "fx_ps_s",
    }
}

impl Writer<'_> {
    pub fn sample(&mut self, sample: &Sample) {
        let space = self.module.root_variable(sample.sampler).map(|root| &self.module.variables[root].space);
        let slot = match space {
            Some(&Space::Sampler { slot }) if slot < self.stage.sampler_limit() => slot,
            _ => return self.fail(Error::Unsupported("a sampler with no register")),
        };
        let kind = self.sampler_kind(slot, sample.dimension);
        let len = if kind == SamplerKind::Flat { 2 } else { 3 };
        // GLSL has no projected read of a cube.
        let projects = sample.projected && kind != SamplerKind::Cube;
        let read = self.variant.emulation.read(self.stage, slot);
        let compares = read.compares && kind == SamplerKind::Flat;
        // A comparison gives one number, which fills every channel.
        let wrapper = if read.from_srgb {
            Some(self.helpers.require(Helper::FromSrgb, Numeric::floats(4)))
        } else {
            compares.then_some("vec4")
        };
        if let Some(wrapper) = wrapper {
            put!(self.out, "{wrapper}(");
        }
        self.push(if projects { "textureProj" } else { "texture" });
        self.push(match sample.level {
            Level::Exact(_) => "Lod",
            // With no derivatives, a bias counts from the top level.
            Level::Automatic if self.stage == Stage::Vertex && read.bias != 0 => "Lod",
            Level::Bias(_) if self.stage == Stage::Vertex => "Lod",
            Level::Gradient { .. } => "Grad",
            Level::Automatic | Level::Bias(_) => "",
        });
        let name = self.sampler_name(slot);
        put!(self.out, "({name}, ");
        if projects {
            self.value(sample.coordinates);
        } else if sample.projected {
            self.call_helper(Helper::Project, Numeric::floats(3), &[sample.coordinates]);
        } else if compares {
            self.shadow_coordinates(sample.coordinates);
        } else {
            self.resized(sample.coordinates, len);
        }
        let bias = f32::from(read.bias) / Read::BIAS_STEPS;
        match sample.level {
            Level::Automatic if read.bias == 0 => {}
            Level::Automatic => put!(self.out, ", {bias:?}"),
            Level::Bias(level) | Level::Exact(level) if read.bias == 0 => self.surround(", ", level, ""),
            Level::Bias(level) | Level::Exact(level) => self.surround(&format!(", {bias:?} + ("), level, ")"),
            Level::Gradient { x, y } => {
                for gradient in [x, y] {
                    self.push(", ");
                    if read.bias != 0 {
                        put!(self.out, "{:?} * (", bias.exp2());
                    }
                    self.resized(gradient, len);
                    self.push(if read.bias == 0 { "" } else { ")" });
                }
            }
        }
        self.push(if wrapper.is_some() { "))" } else { ")" });
    }

    /// The instruction compares with the z of its register, which HLSL's `tex2D` seems to cut off.
    fn shadow_coordinates(&mut self, coordinates: Expr) {
        let whole = match self.module.expressions[coordinates].kind {
            ExpressionKind::Swizzle { base, pattern } if pattern == Swizzle::new(0..2) => base,
            _ => coordinates,
        };
        if self.module.numeric(whole).shape.columns() >= 3 {
            return self.resized(whole, 3);
        }
        self.push("vec3(");
        self.resized(coordinates, 2);
        self.push(", 0.0)");
    }

    /// A sampler has one type, which its first read decides.
    fn sampler_kind(&mut self, slot: u8, dimension: Option<SamplerDimension>) -> SamplerKind {
        if let Some(&(_, kind)) = self.samplers.iter().find(|known| known.0 == slot) {
            return kind;
        }
        let kind = dimension.map_or(self.variant.samplers.get(slot), SamplerKind::from);
        self.samplers.push((slot, kind));
        kind
    }

    /// The first `len` components, with the last repeated if there are too few.
    fn resized(&mut self, vector: Expr, len: u8) {
        let last = self.module.numeric(vector).shape.columns() - 1;
        self.swizzle(vector, Swizzle::new((0..len).map(|component| component.min(last))), Precedence::Any);
    }

    fn sampler_name(&self, slot: u8) -> String {
        let own = self.own_name(|space| *space == Space::Sampler { slot });
        own.unwrap_or_else(|| format!("{}{slot}", sampler_prefix(self.stage)))
    }

    pub fn declare_samplers(&mut self, precision: &str) {
        self.samplers.sort_by_key(|&(slot, _)| slot);
        for (slot, kind) in &self.samplers {
            let ty = match kind {
                SamplerKind::Flat if self.variant.emulation.read(self.stage, *slot).compares => {
                    "sampler2DShadow"
                }
                kind => kind.type_name(),
            };
            let name = self.sampler_name(*slot);
            put!(self.out, "uniform {precision}{ty} {name};\n");
        }
    }
}

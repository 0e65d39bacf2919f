//! The texture stages.

use fx_parser::ir::{Profile, Semantic, StageValue, Usage};
use fx_parser::states::{TextureArg, TextureOp};

use super::builder::{Builder, Term};
use super::pixel_key::{Argument, Operation, PixelKey, Stage};
use super::{Generated, Value};

const DIFFUSE: Semantic = Semantic::new(Usage::Color, 0);
const SPECULAR: Semantic = Semantic::new(Usage::Color, 1);

impl PixelKey {
    pub fn generate(&self) -> Generated {
        let code = Builder::default();
        let stages = || self.stages.iter().flatten();
        let current = code.input(DIFFUSE).named("current");
        let zero = code.constant(&[0.0; 4]);
        let temp = if stages().any(|stage| stage.to_temp) { zero.named("temp") } else { zero };
        let mut previous: Option<(&Stage, Registers<'_>)> = None;
        for (index, stage) in (0..).zip(stages()) {
            let texture = match stage.samples {
                true => stage.read_texture(&code, index, previous),
                false => code.constant(&[0.0, 0.0, 0.0, 1.0]),
            };
            let mut registers = Registers { code: &code, index, texture, current, temp };
            if let Some((before, _)) = previous.filter(|_| stage.samples) {
                registers.premodulate(before);
            }
            stage.combine(registers, if stage.to_temp { temp } else { current });
            previous = Some((stage, registers));
        }
        if self.add_specular {
            current.xyz().set((current.xyz() + code.input(SPECULAR).xyz()).saturated());
        }
        code.output(DIFFUSE, current);
        code.finish("texture_stages", Profile::Ps2_0)
    }
}

impl Stage {
    fn read_texture<'a>(
        &self,
        code: &'a Builder,
        index: u8,
        previous: Option<(&Self, Registers<'a>)>,
    ) -> Term<'a> {
        let name = format!("texel{index}");
        let coordinates = code.input(Semantic::new(Usage::TexCoord, index));
        let (projected, coordinates) = match self.divisor {
            Some(1) => {
                (true, code.vector([coordinates.pick("x"), code.constant(&[0.0; 2]), coordinates.pick("y")]))
            }
            Some(2) => (true, coordinates.pick("xyzz")),
            other => (other.is_some(), coordinates),
        };
        let Some((before, bump)) = previous.filter(|(before, _)| before.color.bumps()) else {
            return code.sample(index, coordinates, projected).named(&name);
        };
        let matrix = code.value(Value::Stage(bump.index, StageValue::BumpMatrix));
        let shift = matrix.pick("xy") * bump.texture.pick("x") + matrix.pick("zw") * bump.texture.pick("y");
        // The shift comes after the division.
        let shift = if projected { shift * coordinates.pick("w") } else { shift };
        let bumped = code.vector([coordinates.pick("xy") + shift, coordinates.pick("zw")]);
        let texel = code.sample(index, bumped.named(&format!("bumped{index}")), projected).named(&name);
        if before.color.op == TextureOp::BumpEnvMapLuminance {
            let range = code.value(Value::Stage(bump.index, StageValue::BumpLuminance));
            let luminance = bump.texture.pick("z") * range.pick("x") + range.pick("y");
            texel.xyz().set(texel.xyz() * luminance.saturated());
        }
        texel
    }

    fn combine(&self, registers: Registers<'_>, result: Term<'_>) {
        if self.color == self.alpha || self.color.op == TextureOp::DotProduct3 {
            return registers.evaluate(self.color, "xyzw").into_iter().for_each(|value| result.set(value));
        }
        // Colour goes first: it may read alpha, whereas only a dot product makes alpha of colour.
        let alpha = registers.evaluate(self.alpha, "w").map(|alpha| match self.alpha.op {
            TextureOp::DotProduct3 => alpha.named(&format!("alpha{}", registers.index)),
            _ => alpha,
        });
        for (channels, value) in [("xyz", registers.evaluate(self.color, "xyz")), ("w", alpha)] {
            if let Some(value) = value {
                result.pick(channels).set(value);
            }
        }
    }
}

/// What one stage can read.
#[derive(Clone, Copy)]
struct Registers<'a> {
    code: &'a Builder,
    index: u8,
    texture: Term<'a>,
    current: Term<'a>,
    temp: Term<'a>,
}

impl<'a> Registers<'a> {
    /// Multiplies what this stage sees as `CURRENT` by its texture, where the stage before asks for it.
    fn premodulate(&mut self, before: &Stage) {
        let asked = [(before.color, "xyz"), (before.alpha, "w")]
            .map(|(it, channels)| (it.op == TextureOp::Premodulate).then_some(channels));
        if asked != [None; 2] {
            self.current = self.current.named(&format!("premodulated{}", self.index));
        }
        for channels in asked.into_iter().flatten() {
            self.current.pick(channels).set(self.current.pick(channels) * self.texture.pick(channels));
        }
    }

    fn argument(&self, argument: Argument, channels: &str) -> Term<'a> {
        let source = match argument.source() {
            TextureArg::DIFFUSE => self.code.input(DIFFUSE),
            TextureArg::SPECULAR => self.code.input(SPECULAR),
            TextureArg::TEXTURE => self.texture,
            TextureArg::TFACTOR => self.code.value(Value::TextureFactor),
            TextureArg::CONSTANT => self.code.value(Value::StageConstant(self.index)),
            TextureArg::TEMP => self.temp,
            _ => self.current,
        };
        let value = if argument.has(TextureArg::ALPHAREPLICATE) { source.pick("wwww") } else { source }
            .pick(channels);
        if argument.has(TextureArg::COMPLEMENT) { 1.0 - value } else { value }
    }

    /// Some channels of an operation's result, or a scalar for all of them. `None` if it has no result.
    fn evaluate(&self, operation: Operation, channels: &str) -> Option<Term<'a>> {
        use TextureOp::*;
        let part = |index: usize, channels| self.argument(operation.arguments[index], channels);
        let (first, second) = (part(1, channels), part(2, channels));
        let blend = |by: Term<'a>| second.lerp(first, by.pick("w"));
        let value = match operation.op {
            Disable | BumpEnvMap | BumpEnvMapLuminance => return None,
            SelectArg1 | Premodulate => first,
            SelectArg2 => second,
            Modulate => first * second,
            Modulate2x => first * second * 2.0,
            Modulate4x => first * second * 4.0,
            Add => first + second,
            AddSigned => first + second - 0.5,
            AddSigned2x => (first + second - 0.5) * 2.0,
            Subtract => first - second,
            AddSmooth => first + second * (1.0 - first),
            BlendDiffuseAlpha => blend(self.code.input(DIFFUSE)),
            BlendTextureAlpha => blend(self.texture),
            BlendFactorAlpha => blend(self.code.value(Value::TextureFactor)),
            BlendCurrentAlpha => blend(self.current),
            BlendTextureAlphaPm => first + second * (1.0 - self.texture.pick("w")),
            ModulateAlphaAddColor => first + part(1, "w") * second,
            ModulateColorAddAlpha => first * second + part(1, "w"),
            ModulateInvAlphaAddColor => first + (1.0 - part(1, "w")) * second,
            ModulateInvColorAddAlpha => (1.0 - first) * second + part(1, "w"),
            DotProduct3 => (part(1, "xyz") - 0.5).dot(part(2, "xyz") - 0.5) * 4.0,
            MultiplyAdd => part(0, channels) + first * second,
            Lerp => second.lerp(first, part(0, channels)),
        };
        // A selection passes a signed or float texel on as it is.
        Some(if matches!(operation.op, SelectArg1 | SelectArg2) { value } else { value.saturated() })
    }
}

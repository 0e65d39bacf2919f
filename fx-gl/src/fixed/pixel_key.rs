//! The state that decides the code of the texture stages.

use fx_parser::states::StageState::{self, *};
use fx_parser::states::{RenderState, TEXTURE_STAGES, TextureArg, TextureOp, TextureTransformFlags as Flags};
use fx_runtime::backend::{Changed, DeviceState, StageStates};

use super::Dependencies;

/// The bits of an argument that are not modifiers.
const SELECTOR: u8 = 0xF;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct PixelKey {
    /// Those before the first that is disabled.
    pub(super) stages: [Option<Stage>; TEXTURE_STAGES as usize],
    pub(super) add_specular: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Stage {
    pub color: Operation,
    pub alpha: Operation,
    pub to_temp: bool,
    /// Whether the stage reads its texture.
    pub samples: bool,
    /// The component that its coordinates are divided by.
    pub divisor: Option<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Operation {
    pub op: TextureOp,
    /// Arguments 0, 1 and 2. One that the operation ignores is `CURRENT`.
    pub arguments: [Argument; 3],
}

/// A [`TextureArg`] in a byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Argument(u8);

impl Argument {
    const CURRENT: Self = Self(TextureArg::CURRENT.bits() as u8);

    pub fn source(self) -> TextureArg {
        TextureArg::from_bits_retain((self.0 & SELECTOR).into())
    }

    pub fn has(self, modifier: TextureArg) -> bool {
        TextureArg::from_bits_retain(self.0.into()).contains(modifier)
    }
}

pub(super) fn transform_flags(states: &StageStates) -> Flags {
    Flags::from_bits_retain(states[TextureTransformFlags])
}

impl PixelKey {
    pub const DEPENDENCIES: Dependencies =
        Dependencies::new(Changed::empty(), &[RenderState::SpecularEnable], u8::MAX);

    /// `has_texture` says it of a stage.
    pub fn new(state: &DeviceState, has_texture: impl Fn(usize) -> bool) -> Self {
        let mut stages = [None; TEXTURE_STAGES as usize];
        let mut premodulated = false;
        for (index, (stage, states)) in stages.iter_mut().zip(&state.stages).enumerate() {
            let textured = has_texture(index);
            let Some(color) = Operation::new(states, ColorOp, [ColorArg0, ColorArg1, ColorArg2], textured)
            else {
                break;
            };
            let alpha = Operation::new(states, AlphaOp, [AlphaArg0, AlphaArg1, AlphaArg2], textured)
                .filter(|_| color.op != TextureOp::DotProduct3)
                .unwrap_or(Operation::KEEP);
            let samples = textured && (premodulated || color.reads_texture() || alpha.reads_texture());
            premodulated = [color.op, alpha.op].contains(&TextureOp::Premodulate);
            *stage = Some(Stage {
                color,
                alpha,
                to_temp: states[ResultArg] == TextureArg::TEMP.bits(),
                samples,
                divisor: transform_flags(states).divisor().filter(|_| samples),
            });
        }
        Self { stages, add_specular: state.render.enabled(RenderState::SpecularEnable) }
    }

    /// A bit for each stage that reads its texture, with the coordinates of the same number.
    pub fn sampled(&self) -> u8 {
        (0..)
            .zip(self.stages.iter().flatten())
            .fold(0, |bits, (index, it)| bits | u8::from(it.samples) << index)
    }
}

impl Operation {
    /// Leaves its channels as they are.
    pub const KEEP: Self = Self { op: TextureOp::Disable, arguments: [Argument::CURRENT; 3] };
    const PASS_CURRENT: Self = Self { op: TextureOp::SelectArg1, ..Self::KEEP };

    /// `None` if it is disabled.
    fn new(states: &StageStates, op: StageState, arguments: [StageState; 3], textured: bool) -> Option<Self> {
        use TextureOp::*;
        let op = TextureOp::from_bits(states[op]).filter(|&op| op != Disable)?;
        let used = match op {
            BumpEnvMap | BumpEnvMapLuminance => 0..0,
            SelectArg1 | Premodulate => 1..2,
            SelectArg2 => 2..3,
            MultiplyAdd | Lerp => 0..3,
            _ => 1..3,
        };
        let argument = |index| match used.contains(&index) {
            true => Argument(states[arguments[index]] as u8),
            false => Argument::CURRENT,
        };
        let operation = Self { op, arguments: std::array::from_fn(argument) };
        Some(if !textured && operation.takes_texture() { Self::PASS_CURRENT } else { operation })
    }

    fn takes_texture(&self) -> bool {
        self.arguments.iter().any(|argument| argument.source() == TextureArg::TEXTURE)
    }

    fn reads_texture(&self) -> bool {
        use TextureOp::*;
        self.takes_texture() || self.bumps() || matches!(self.op, BlendTextureAlpha | BlendTextureAlphaPm)
    }

    pub fn bumps(&self) -> bool {
        matches!(self.op, TextureOp::BumpEnvMap | TextureOp::BumpEnvMapLuminance)
    }
}

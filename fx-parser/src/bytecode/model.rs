//! A shader as a list of instructions.

use super::{Destination, Opcode, Source};
use crate::ir::{Profile, SamplerDimension, Stage, Usage};

/// A whole vertex or pixel shader, from [`decode`](super::decode) or [`assemble_shader`](crate::assemble_shader).
///
/// It prints as assembly, without the data in its comments.
#[derive(Clone, Debug, PartialEq)]
pub struct Bytecode {
    /// Its first word.
    pub(crate) version: Version,
    /// Everything between that and the end word.
    pub(crate) instructions: Vec<Instruction>,
}

impl Bytecode {
    /// Its stage and shader model. vs_1_0, ps_1_0 and the `_sw` versions give the nearest profile.
    #[doc(alias = "D3DXGetShaderVersion")]
    pub fn profile(&self) -> Profile {
        self.version.profile()
    }

    /// How many instruction slots it takes. A pair of instructions shares one.
    pub fn slots(&self) -> u32 {
        self.operations().filter(|each| !each.co_issue).map(|each| each.opcode.slots(self.profile())).sum()
    }

    /// The instructions that run.
    pub(crate) fn operations(&self) -> impl Iterator<Item = &Operation> + Clone {
        self.instructions.iter().filter_map(|instruction| match instruction {
            Instruction::Operation(operation) => Some(operation),
            _ => None,
        })
    }
}

/// A profile as bytecode spells it: vs_1_0 and vs_2_sw are versions of other profiles.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Version {
    profile: Profile,
    major: u8,
    minor: u8,
}

/// The minor version of the software profiles.
pub(crate) const SOFTWARE: u8 = 0xFF;

impl Version {
    /// The version with these numbers, if Direct3D 9 has it. The `2_x` profiles are 2.1.
    pub fn new(stage: Stage, major: u8, minor: u8) -> Option<Self> {
        let profile = match (stage, major, minor) {
            (Stage::Vertex, 1, 0 | 1) => Profile::Vs1_1,
            (Stage::Vertex, 2, 0) => Profile::Vs2_0,
            (Stage::Vertex, 2, 1 | SOFTWARE) => Profile::Vs2X,
            (Stage::Vertex, 3, 0 | SOFTWARE) => Profile::Vs3_0,
            (Stage::Pixel, 1, 0 | 1) => Profile::Ps1_1,
            (Stage::Pixel, 1, 2) => Profile::Ps1_2,
            (Stage::Pixel, 1, 3) => Profile::Ps1_3,
            (Stage::Pixel, 1, 4) => Profile::Ps1_4,
            (Stage::Pixel, 2, 0) => Profile::Ps2_0,
            (Stage::Pixel, 2, 1 | SOFTWARE) => Profile::Ps2X,
            (Stage::Pixel, 3, 0 | SOFTWARE) => Profile::Ps3_0,
            _ => return None,
        };
        Some(Self { profile, major, minor })
    }

    pub fn of(profile: Profile) -> Self {
        let (major, minor) = profile.version();
        Self { profile, major, minor }
    }

    pub fn profile(self) -> Profile {
        self.profile
    }

    /// Whether it is one of the `_sw` versions, which only software vertex processing runs.
    pub fn is_software(self) -> bool {
        self.minor == SOFTWARE
    }

    /// 1, 2 or 3.
    pub fn major(self) -> u8 {
        self.major
    }

    /// The second number, which is 255 for software.
    pub fn minor(self) -> u8 {
        self.minor
    }
}

/// One line of a shader.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Instruction {
    /// Something that runs, or `phase`.
    Operation(Operation),
    /// `dcl`
    Declare(Declaration, Destination),
    /// `def`, with the number of the `c` register.
    DefineFloat(u16, [f32; 4]),
    /// `defi`, with the number of the `i` register.
    DefineInt(u16, [i32; 4]),
    /// `defb`, with the number of the `b` register.
    DefineBool(u16, bool),
    /// Data that the device skips.
    Comment(Comment),
}

/// A comment's words. By custom the first is a FourCC.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Comment(pub Vec<u32>);

/// What `dcl` says of a register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Declaration {
    /// Only that it is used: `v#` and `t#` in ps_2_x, `vPos` and `vFace`.
    Plain,
    /// Its usage and usage index.
    Semantic(Usage, u8),
    /// The kind of texture that it samples.
    Sampler(SamplerDimension),
}

/// An instruction that runs.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Operation {
    /// What it does.
    pub opcode: Opcode,
    /// The variant of the opcode.
    pub control: Control,
    /// `+`: it runs at the same time as the instruction before.
    pub co_issue: bool,
    /// `(p0)`: only the components where this is true are written.
    pub predicate: Option<Source>,
    /// Present if [`Opcode::has_destination`].
    pub destination: Option<Destination>,
    /// As many as [`Opcode::source_count`].
    pub sources: Vec<Source>,
}

/// The variant of an opcode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Control {
    /// The plain instruction.
    None,
    /// Always on `IfC`, `BreakC` and `SetP`.
    Compare(Comparison),
    /// `texldp`
    Project,
    /// `texldb`
    Bias,
}

/// `D3DSHADER_COMPARISON`
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Comparison {
    Greater = 1,
    Equal,
    GreaterEqual,
    Less,
    NotEqual,
    LessEqual,
}

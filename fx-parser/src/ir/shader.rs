use std::fmt;

use serde::{Deserialize, Serialize};

use super::{
    Function, Handle, Majority, Module, Name, RegisterSet, Registers, SamplerDimension, Stage, Type,
};

/// Code that stands alone: all that one entry function reaches, and nothing else.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Program {
    /// The code.
    #[doc(hidden)]
    pub module: Module,
    /// Takes no arguments. A shader's has no result, and uses input and output variables; that of
    /// an expression for the CPU returns its value.
    #[doc(hidden)]
    pub entry: Handle<Function>,
    /// What must be in the constant registers.
    pub constants: Vec<ConstantEntry>,
}

impl Program {
    /// Code that reads no parameters.
    #[doc(hidden)]
    pub fn new(module: Module, entry: Handle<Function>) -> Self {
        Self { module, entry, constants: Vec::new() }
    }
}

/// A parameter that a program reads from constant registers.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ConstantEntry {
    /// The name of a top-level parameter.
    pub name: Name,
    /// The type by which it is laid out; it has the parameter's shape.
    pub ty: Type,
    /// Of the matrices that `ty` holds directly or as array elements.
    pub majority: Majority,
    /// Where it goes.
    pub registers: Registers,
    /// Whether the author chose the registers, with `register(..)`.
    pub explicit: bool,
}

/// A sampler register that a shader reads.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SamplerEntry {
    /// The name of a top-level sampler parameter.
    pub name: Name,
    /// Which of its samplers, if it is an array.
    pub element: u32,
    /// The texture parameter that `texture.Sample(sampler, ..)` puts in place of the sampler's own.
    pub texture: Option<Name>,
    /// The register, counted within the stage.
    pub slot: u8,
    /// How the shader reads it; `None` in ps_1_x.
    pub dimension: Option<SamplerDimension>,
}

/// A vertex or pixel shader.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Shader {
    /// The entry point's name in the source, if there is one.
    pub name: Option<Name>,
    /// Decides the rules between stages, such as colour clamping and fog.
    pub profile: Profile,
    /// The code and its constants.
    pub program: Program,
    /// The sampler parameters that it reads. Assembly has none: it reads what the device holds.
    pub samplers: Vec<SamplerEntry>,
    /// The words that it was read from or assembled to; `None` for HLSL.
    pub bytecode: Option<std::sync::Arc<[u32]>>,
}

impl Shader {
    /// A shader with no name, sampler parameters or bytecode.
    #[doc(hidden)]
    pub fn new(profile: Profile, program: Program) -> Self {
        Self { name: None, profile, program, samplers: Vec::new(), bytecode: None }
    }
}

/// A shader model of one stage. The `x` profiles stand for `2_a` and `2_b` too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[allow(missing_docs)]
#[non_exhaustive]
pub enum Profile {
    Vs1_1,
    Vs2_0,
    Vs2X,
    Vs3_0,
    Ps1_1,
    Ps1_2,
    Ps1_3,
    Ps1_4,
    Ps2_0,
    Ps2X,
    Ps3_0,
}

/// The first name of each profile is the one that it is shown by.
const PROFILES: &[(Profile, &[&str])] = &[
    (Profile::Vs1_1, &["vs_1_1", "vs_1_0"]),
    (Profile::Vs2_0, &["vs_2_0"]),
    (Profile::Vs2X, &["vs_2_x", "vs_2_a", "vs_2_sw"]),
    (Profile::Vs3_0, &["vs_3_0", "vs_3_sw"]),
    (Profile::Ps1_1, &["ps_1_1", "ps_1_0"]),
    (Profile::Ps1_2, &["ps_1_2"]),
    (Profile::Ps1_3, &["ps_1_3"]),
    (Profile::Ps1_4, &["ps_1_4"]),
    (Profile::Ps2_0, &["ps_2_0"]),
    (Profile::Ps2X, &["ps_2_x", "ps_2_a", "ps_2_b", "ps_2_sw"]),
    (Profile::Ps3_0, &["ps_3_0", "ps_3_sw"]),
];

impl Profile {
    /// The profile with a name such as `ps_2_b`, in any letter case.
    pub fn from_name(name: &str) -> Option<Self> {
        let matches = |names: &[&str]| names.iter().any(|known| known.eq_ignore_ascii_case(name));
        PROFILES.iter().find(|(_, names)| matches(names)).map(|&(profile, _)| profile)
    }

    /// The stage that it is for.
    pub fn stage(self) -> Stage {
        if self <= Self::Vs3_0 { Stage::Vertex } else { Stage::Pixel }
    }

    /// The shader model, 1 to 3, and the minor version of its bytecode.
    pub fn version(self) -> (u8, u8) {
        match self {
            Self::Vs1_1 | Self::Ps1_1 => (1, 1),
            Self::Ps1_2 => (1, 2),
            Self::Ps1_3 => (1, 3),
            Self::Ps1_4 => (1, 4),
            Self::Vs2_0 | Self::Ps2_0 => (2, 0),
            Self::Vs2X | Self::Ps2X => (2, 1),
            Self::Vs3_0 | Self::Ps3_0 => (3, 0),
        }
    }

    /// The shader model: 1, 2 or 3.
    pub fn model(self) -> u8 {
        self.version().0
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(PROFILES[*self as usize].1[0])
    }
}

impl Stage {
    /// How many constant registers the stage has, in shader model 3.
    pub const fn register_limit(self, set: RegisterSet) -> u32 {
        match (self, set) {
            (Self::Vertex, RegisterSet::Float) => 256,
            (Self::Pixel, RegisterSet::Float) => 224,
            (_, RegisterSet::Int | RegisterSet::Bool) => 16,
        }
    }

    /// How many samplers the stage has, in shader model 3.
    pub const fn sampler_limit(self) -> u8 {
        match self {
            Self::Vertex => 4,
            Self::Pixel => 16,
        }
    }
}

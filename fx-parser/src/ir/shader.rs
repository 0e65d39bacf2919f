use std::fmt;

use serde::{Deserialize, Serialize};

use super::{
    Function, Handle, Majority, Module, Name, RegisterSet, Registers, SamplerDimension, Stage, Type,
};
use crate::states::{
    FLOW_REGISTERS, PIXEL_FLOAT_REGISTERS, PIXEL_SAMPLERS, VERTEX_FLOAT_REGISTERS, VERTEX_SAMPLERS,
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
    /// The parameters that it reads, and the constant registers that must hold them.
    pub constants: Vec<ConstantEntry>,
    /// The registers that the author has given to something, whether or not it reads them.
    #[doc(hidden)]
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub reserved: Vec<Registers>,
}

impl Program {
    /// Code that reads no parameters.
    #[doc(hidden)]
    pub fn new(module: Module, entry: Handle<Function>) -> Self {
        Self { module, entry, constants: Vec::new(), reserved: Vec::new() }
    }

    /// Whether a stage has the registers that its parameters lie in. If not, it fits once it has a preshader.
    #[doc(hidden)]
    pub fn fits(&self, stage: Stage) -> bool {
        self.constants.iter().all(|entry| entry.registers.end() <= stage.register_limit(entry.registers.set))
    }
}

/// A parameter that a program reads from constant registers.
///
/// Each scalar, vector, element and field starts a new register, and so does each column or row of a
/// matrix, as its [`Majority`] says. In the bool set, each number takes a register.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ConstantEntry {
    /// The name of a top-level parameter.
    pub name: Name,
    /// The type by which it is laid out; it has the parameter's shape.
    pub ty: Type,
    /// Of the matrices that `ty` holds directly or as array elements.
    pub majority: Majority,
    /// Where it goes. In a compiled file, one parameter can have an entry in each [`RegisterSet`].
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
    /// Whether the author chose the register, with `register(..)`.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub explicit: bool,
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
    /// Which kind of ps_2_x its bytecode must keep to, if the author has said.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub extension: Option<Extension>,
}

/// One of the two sets of features that ps_2_x stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Extension {
    /// `ps_2_a`: any swizzle, derivatives, any number of dependent reads, and 22 temporaries.
    A,
    /// `ps_2_b`: none of those features, and 32 temporaries.
    B,
}

impl Extension {
    /// That of a profile's name, in any letter case.
    pub fn from_name(name: &str) -> Option<Self> {
        [("ps_2_a", Self::A), ("ps_2_b", Self::B)]
            .into_iter()
            .find(|it| it.0.eq_ignore_ascii_case(name))
            .map(|it| it.1)
    }
}

impl Shader {
    /// A shader with no name, sampler parameters or bytecode.
    #[doc(hidden)]
    pub fn new(profile: Profile, program: Program) -> Self {
        Self { name: None, profile, program, samplers: Vec::new(), bytecode: None, extension: None }
    }
}

/// A shader model of one stage.
///
/// ```
/// use fx_parser::ir::{Profile, Stage};
///
/// let profile = Profile::from_name("ps_2_b").unwrap();
/// assert_eq!((profile.stage(), profile.model()), (Stage::Pixel, 2));
/// assert_eq!(profile.to_string(), "ps_2_x");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Profile {
    /// `vs_1_1` and `vs_1_0`.
    Vs1_1,
    /// `vs_2_0`.
    Vs2_0,
    /// `vs_2_x`, `vs_2_a` and `vs_2_sw`.
    Vs2X,
    /// `vs_3_0` and `vs_3_sw`.
    Vs3_0,
    /// `ps_1_1` and `ps_1_0`.
    Ps1_1,
    /// `ps_1_2`.
    Ps1_2,
    /// `ps_1_3`.
    Ps1_3,
    /// `ps_1_4`.
    Ps1_4,
    /// `ps_2_0`.
    Ps2_0,
    /// `ps_2_x`, `ps_2_a`, `ps_2_b` and `ps_2_sw`.
    Ps2X,
    /// `ps_3_0` and `ps_3_sw`.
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
            (Self::Vertex, RegisterSet::Float) => VERTEX_FLOAT_REGISTERS,
            (Self::Pixel, RegisterSet::Float) => PIXEL_FLOAT_REGISTERS,
            (_, RegisterSet::Int | RegisterSet::Bool) => FLOW_REGISTERS,
        }
    }

    /// How many samplers the stage has, in shader model 3.
    pub const fn sampler_limit(self) -> u8 {
        let numbers = match self {
            Self::Vertex => VERTEX_SAMPLERS,
            Self::Pixel => PIXEL_SAMPLERS,
        };
        (numbers.end - numbers.start) as u8
    }
}

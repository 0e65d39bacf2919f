use serde::{Deserialize, Serialize};

use super::{Name, Parameter, Program};

/// One function of a source, compiled apart from any technique.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Standalone<Code> {
    /// The function's name.
    pub name: Name,
    /// A [`Shader`](super::Shader), or the [`Program`] of a [`TextureShader`].
    pub code: Code,
    /// The parameters that the code reads, with their defaults but no annotations or sampler states.
    /// A `uniform` argument of the function is one of them, with `$` before its name.
    pub parameters: Vec<Parameter>,
    /// Those of a shader's parameters that have an initialiser.
    #[serde(skip)]
    pub(crate) initialized: Vec<Name>,
}

/// A `tx_1_0` function, which the CPU runs for each texel. It reads `POSITION` and `PSIZE`, and writes
/// `COLOR0`. Its constants are all in float registers.
// In the code, `POSITION` is `Space::PixelPosition`.
pub type TextureShader = Standalone<Program>;

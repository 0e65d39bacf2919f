use crate::ir::{Expr, Name};

/// Why an entry cannot become a program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct LinkError {
    pub cause: LinkErrorCause,
    /// In the unit's module.
    pub at: Option<Expr>,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum LinkErrorCause {
    #[error("function '{0}' is recursive")]
    Recursion(Name),
    #[error("function '{0}' is declared but never defined")]
    MissingBody(Name),
    #[error("{0} is possible only in a pixel shader")]
    OnlyInPixelShader(&'static str),
    #[error("a vertex shader must give the mip level of a texture read, as tex2Dlod does")]
    VertexSampleNeedsLevel,
    #[error("{0} is not possible outside a vertex or pixel shader")]
    NotOnCpu(&'static str),
    #[error("in shader models 1 to 3, {0} takes only constants")]
    NotOnGpu(&'static str),
    #[error("noise() takes only constants and parameters, since it is computed before the shader runs")]
    VaryingNoise,
    #[error("this sampler or texture has been given no parameter")]
    UnsetObject,
    #[error("{0} cannot be an input of this shader, but the shader reads it")]
    UnknownInput(Name),
    #[error("a sampler, texture or string stands where numbers are needed")]
    ObjectAmongNumbers,
    #[error("which sampler or texture '{0}' holds must be known when the shader is compiled")]
    UnresolvedObject(Name),
    #[error("an element of texture array '{0}' cannot be sampled directly")]
    TextureArray(Name),
    #[error("sampler '{0}' is read as two kinds of texture")]
    MixedDimensions(Name),
    #[error("'{0}' and '{1}' reserve the same register")]
    Overlap(Name, Name),
    #[error("'{name}' does not fit in the shader's {limit} {kind} registers")]
    OutOfRegisters { name: Name, kind: &'static str, limit: u32 },
    #[error("blocks and calls nest too deeply")]
    TooDeep,
    #[error(
        "the shaders grow too large: over {} operations in all, with each function counted for each use",
        super::specialize::MAX_WORK
    )]
    TooLarge,
}

impl LinkErrorCause {
    pub(super) fn at(self, at: impl Into<Option<Expr>>) -> LinkError {
        LinkError { cause: self, at: at.into() }
    }
}

//! Writes fx_2_0 effects and single shaders, as Direct3D 9's compiler lays them out.

mod bytes;
mod effect;
mod expression;
mod pairs;
mod parameter;
mod preshader;
mod profile;
mod selector;
mod shader;
mod state;
pub(super) mod table;
#[cfg(test)]
mod tests;

use std::fmt;

pub(super) use bytes::Bytes;

use crate::back::codegen::{self, FlowControl, Wishes};
use crate::ir::{Effect, Name, Shader, Standalone, TextureShader};

/// How to write an effect or a shader.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct WriteOptions {
    strict: bool,
    no_preshaders: bool,
    flow: FlowControl,
    raw_text: bool,
}

impl WriteOptions {
    /// A shader that does not fit its profile is raised to one that it fits, with a warning.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether a shader that does not fit its profile is an error instead.
    #[must_use]
    pub fn strict(mut self, strict: bool) -> Self {
        self.strict = strict;
        self
    }

    /// Whether an effect's work on parameters alone goes into preshaders, as it does unless told otherwise.
    #[doc(alias("D3DXSHADER_NO_PRESHADER", "Op"))]
    #[must_use]
    pub fn preshaders(mut self, preshaders: bool) -> Self {
        self.no_preshaders = !preshaders;
        self
    }

    /// When branches and loops that have no attribute are kept.
    #[doc(alias("D3DXSHADER_AVOID_FLOW_CONTROL", "D3DXSHADER_PREFER_FLOW_CONTROL"))]
    #[must_use]
    pub fn flow_control(mut self, flow: FlowControl) -> Self {
        self.flow = flow;
        self
    }

    /// Writes strings that were read under [`CompileOptions::raw_text`](crate::CompileOptions::raw_text).
    #[doc(hidden)]
    #[must_use]
    pub fn raw_text(mut self) -> Self {
        self.raw_text = true;
        self
    }

    /// Only an effect can run a preshader.
    fn wishes(&self, is_effect: bool) -> Wishes {
        Wishes { flow: self.flow, has_preshader: is_effect && !self.no_preshaders }
    }
}

/// A compiled effect or shader, and its warnings.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Written {
    bytes: Vec<u8>,
    warnings: Vec<WriteWarning>,
}

impl Written {
    /// The file.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The file as little-endian words, which is how a shader is given to a device or to
    /// [`Shader::from_bytecode`].
    pub fn to_words(&self) -> Vec<u32> {
        self.bytes.as_chunks().0.iter().map(|&bytes| u32::from_le_bytes(bytes)).collect()
    }

    /// The file, without the warnings.
    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    /// Where the file differs from what the source asked for.
    pub fn warnings(&self) -> &[WriteWarning] {
        &self.warnings
    }
}

/// Why an effect or a shader cannot be written.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct WriteError {
    entry_point: Option<Name>,
    message: String,
}

impl WriteError {
    pub(super) fn new(message: impl ToString) -> Self {
        Self { entry_point: None, message: message.to_string() }
    }

    fn about(shader: &Shader, predicate: impl fmt::Display) -> Self {
        let message = match &shader.name {
            Some(name) => format!("`{name}` {predicate}"),
            None => format!("a {} shader {predicate}", shader.profile),
        };
        Self { entry_point: shader.name.clone(), message }
    }

    /// The function at fault, which [`FunctionCompiler::locate`](crate::FunctionCompiler::locate) finds.
    pub fn entry_point(&self) -> Option<&str> {
        self.entry_point.as_deref()
    }
}

/// Something that was not written as the source asked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WriteWarning(WriteError);

impl WriteWarning {
    /// The function that it concerns, as for [`WriteError::entry_point`].
    pub fn entry_point(&self) -> Option<&str> {
        self.0.entry_point()
    }
}

impl fmt::Display for WriteWarning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

pub(super) type Result<T> = std::result::Result<T, WriteError>;

/// Writes an fx_2_0 binary. HLSL for ps_1_x becomes ps_2_0; shaders that have bytecode keep it.
///
/// ```
/// use fx_parser::binary::{WriteOptions, write_effect};
/// use fx_parser::{CompileOptions, compile};
///
/// let source = "
///     float4 Tint = {1, 0.5, 0, 1};
///     float4 Paint() : COLOR { return Tint; }
///     technique Flat { pass { PixelShader = compile ps_2_0 Paint(); } }";
/// let compiled = compile(source.as_bytes(), "flat.fx", &CompileOptions::new())?;
/// let written = write_effect(compiled.effect(), &WriteOptions::new())?;
/// let loaded = compile(written.bytes(), "flat.fxb", &CompileOptions::new())?;
/// assert_eq!(loaded.effect().parameters, compiled.effect().parameters);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If a shader fits no profile that the options allow, a state's value needs what a preshader lacks, or
/// the file would pass 16 MiB.
#[doc(alias = "CompileEffect")]
pub fn write_effect(effect: &Effect, options: &WriteOptions) -> std::result::Result<Written, WriteError> {
    let effect = &*crate::passes::with_stated_projections(effect);
    let allowance = codegen::allowance();
    let fitter =
        profile::Fitter { is_strict: options.strict, wishes: options.wishes(true), allowance: &allowance };
    let (fitted, warnings) = fitter.fit_effect(effect)?;
    let shaders = effect.shaders.as_slice().iter().zip(fitted);
    let shaders = shaders.map(|(each, fitted)| {
        shader::code(&each.shader, fitted.code, effect.parameters.as_slice(), table::Defaults::All)
    });
    let shaders = shaders.collect::<Result<Vec<_>>>()?;
    Ok(Written { bytes: effect::write(effect, &shaders, allowance, options.raw_text)?, warnings })
}

/// Writes one shader with its constant table, as `CreateVertexShader` or `CreatePixelShader` takes it.
/// [`ConstantTable`](crate::binary::ConstantTable) has an example.
///
/// # Errors
///
/// If the shader fits no profile that the options allow, or its table is too large for a comment.
#[doc(alias = "D3DXCompileShader")]
pub fn write_shader(
    shader: &Standalone<Shader>,
    options: &WriteOptions,
) -> std::result::Result<Written, WriteError> {
    let unprojected =
        crate::passes::unprojected(&shader.code).map(|code| Standalone { code, ..shader.clone() });
    let shader = unprojected.as_ref().unwrap_or(shader);
    let mut warnings = Vec::new();
    let fitted = profile::Fitter {
        is_strict: options.strict,
        wishes: options.wishes(false),
        allowance: &codegen::allowance(),
    }
    .fit(&shader.code, &mut warnings)?;
    let bytes = shader::code(
        &shader.code,
        fitted.code,
        &shader.parameters,
        table::Defaults::Initialized(&shader.initialized),
    )?;
    Ok(Written { bytes, warnings })
}

/// Writes a `tx_1_0` function with its constant table. The format has no branches or loops.
pub fn write_texture_shader(shader: &TextureShader) -> std::result::Result<Written, WriteError> {
    let refuse = |cause: &dyn fmt::Display| WriteError {
        entry_point: Some(shader.name.clone()),
        message: format!("`{}` does not fit tx_1_0: {cause}", shader.name),
    };
    let code = codegen::generate_texture_shader(&shader.code, &codegen::allowance())
        .map_err(|cause| refuse(&cause))?;
    let bytes = code.encode_for_texture(&shader.parameters).map_err(|cause| refuse(&cause))?;
    Ok(Written { bytes, warnings: Vec::new() })
}

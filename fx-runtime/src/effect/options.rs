//! What can be chosen when an effect is created.

use std::path::Path;
use std::sync::Arc;

use fx_parser::{CompileOptions, Compiled, ir};

use super::{Effect, EffectPool};
use crate::{Device, Result};

/// Creates effects in a pool, with skipped constants, without preshaders, or not cloneable.
///
/// ```
/// use fx_runtime::{CompileOptions, Device, EffectOptions, EffectPool};
///
/// let (device, pool) = (Device::null(64, 64)?, EffectPool::new());
/// let options = EffectOptions::new().pool(&pool).skip_constants("Bones").not_cloneable();
/// let source = "shared float Time; float4x3 Bones[20] : register(c8); technique { pass {} }";
/// let effect = options.create_from_memory(&device, source, &CompileOptions::new())?;
/// assert_eq!(effect.pool(), Some(&pool));
/// assert!(effect.clone_effect(&device).is_err());
/// # Ok::<(), fx_runtime::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct EffectOptions {
    pub(super) pool: Option<EffectPool>,
    pub(super) skipped: Vec<String>,
    pub(super) not_cloneable: bool,
    no_preshaders: bool,
}

impl EffectOptions {
    /// The options of [`Effect::new`].
    pub fn new() -> Self {
        Self::default()
    }

    /// Has the `shared` parameters live in a pool. Without one they are like any other.
    #[must_use]
    pub fn pool(self, pool: &EffectPool) -> Self {
        Self { pool: Some(pool.clone()), ..self }
    }

    /// Names top-level parameters whose registers the program sets, saves and restores itself. Whatever
    /// cannot be part of a name separates names, and unknown ones are ignored.
    ///
    /// Creation fails if a state or an expression reads one, or a shader does without `register(..)`.
    #[doc(alias = "pSkipConstants")]
    #[must_use]
    pub fn skip_constants(mut self, names: &str) -> Self {
        self.skipped.extend(names.split(|it: char| !it.is_alphanumeric() && it != '_').map(String::from));
        self.skipped.retain(|name| !name.is_empty());
        self
    }

    /// Has [`Effect::clone_effect`] fail, and [`Effect::pass_desc`] give no shaders.
    #[doc(alias = "D3DXFX_NOT_CLONEABLE")]
    #[must_use]
    pub fn not_cloneable(self) -> Self {
        Self { not_cloneable: true, ..self }
    }

    /// Leaves work on parameters alone in the shaders of an effect from source, unless one fits its registers only
    /// without it. Otherwise a preshader does that work when they change, and fills spare registers with the results.
    #[doc(alias = "D3DXSHADER_NO_PRESHADER")]
    #[must_use]
    pub fn no_preshaders(self) -> Self {
        Self { no_preshaders: true, ..self }
    }

    pub(super) fn without_pool(&self) -> Self {
        Self { pool: None, ..self.clone() }
    }

    pub(super) fn shaders_to_run(&self, effect: &ir::Effect) -> Vec<ir::EffectShader> {
        let to_run = |code: &ir::EffectShader| {
            let stays = self.no_preshaders && code.shader.program.fits(code.shader.profile.stage());
            (!stays)
                .then(|| fx_parser::passes::with_preshader(code))
                .flatten()
                .unwrap_or_else(|| code.clone())
        };
        effect.shaders.as_slice().iter().map(to_run).collect()
    }

    /// As [`Effect::new`].
    #[track_caller]
    pub fn create(&self, device: &Device, ir: impl Into<Arc<ir::Effect>>) -> Result<Effect> {
        Effect::create(device, ir.into(), self)
    }

    /// As [`Effect::from_file`].
    #[doc(alias = "D3DXCreateEffectFromFileEx")]
    #[track_caller]
    pub fn create_from_file(
        &self,
        device: &Device,
        path: impl AsRef<Path>,
        options: &CompileOptions,
    ) -> Result<Effect> {
        let path = path.as_ref();
        let effect = self.create_compiled(device, fx_parser::compile_file(path, options)?)?;
        Ok(effect.labelled(path.display().to_string()))
    }

    /// As [`Effect::from_memory`].
    #[doc(alias = "D3DXCreateEffectEx")]
    #[track_caller]
    pub fn create_from_memory(
        &self,
        device: &Device,
        contents: impl AsRef<[u8]>,
        options: &CompileOptions,
    ) -> Result<Effect> {
        self.create_compiled(device, fx_parser::compile(contents.as_ref(), "<memory>", options)?)
    }

    #[track_caller]
    fn create_compiled(&self, device: &Device, compiled: Compiled) -> Result<Effect> {
        compiled.warnings().iter().for_each(|warning| log::warn!("{warning}"));
        self.create(device, compiled.into_effect())
    }
}

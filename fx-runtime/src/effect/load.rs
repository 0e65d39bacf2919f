//! Compiling and creating an effect in one call.

use std::path::Path;

use fx_parser::CompileOptions;

use super::{Effect, EffectOptions};
use crate::{Device, Result};

impl Effect {
    /// Compiles a file. The compiler's warnings go to the [`log`]; to show them yourself, use
    /// [`fx_parser::compile_file`] and [`new`](Self::new).
    ///
    /// # Errors
    ///
    /// [`Error::Compile`](crate::Error::Compile) if it cannot be read or compiled, and those of `new`.
    #[doc(alias = "D3DXCreateEffectFromFile")]
    #[track_caller]
    pub fn from_file(device: &Device, path: impl AsRef<Path>, options: &CompileOptions) -> Result<Self> {
        EffectOptions::new().create_from_file(device, path, options)
    }

    /// Compiles the contents of a file. Errors call it `<memory>`, and includes are looked for as if it
    /// lay in the working directory.
    ///
    /// ```
    /// use fx_runtime::{BeginFlags, CompileOptions, Device, Effect, RenderState};
    ///
    /// let device = Device::null(64, 64)?;
    /// let source = "int Cutoff; technique Leaves { pass { AlphaRef = <Cutoff>; } }";
    /// let mut effect = Effect::from_memory(&device, source, &CompileOptions::default())?;
    ///
    /// effect.set_int("Cutoff", 128)?;
    /// for pass in 0..effect.begin(BeginFlags::empty())? {
    ///     effect.begin_pass(pass)?;
    ///     assert_eq!(device.render_state(RenderState::AlphaRef), 128);
    ///     effect.end_pass()?;
    /// }
    /// effect.end()?;
    /// assert_eq!(device.render_state(RenderState::AlphaRef), 0);
    /// # Ok::<(), fx_runtime::Error>(())
    /// ```
    #[doc(alias = "D3DXCreateEffect")]
    #[track_caller]
    pub fn from_memory(
        device: &Device,
        contents: impl AsRef<[u8]>,
        options: &CompileOptions,
    ) -> Result<Self> {
        EffectOptions::new().create_from_memory(device, contents, options)
    }
}

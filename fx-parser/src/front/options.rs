//! What a caller can say about how source is compiled.

use std::fmt;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::files::path::resolve;
use crate::files::text::{Encoding, decode};
use crate::front::checks::Checks;
use crate::ir::Name;

/// How the name in an `#include` was quoted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[doc(alias = "D3DXINCLUDE_TYPE")]
pub enum IncludeKind {
    /// `#include "name"`
    Local,
    /// `#include <name>`
    System,
}

/// Supplies included files from somewhere other than the file system, such as an archive.
///
/// A closure with the signature of [`open`](Self::open) is a handler.
///
/// ```
/// use std::{io, path::Path};
///
/// use fx_parser::{CompileOptions, IncludeKind, compile};
///
/// let archive = |_: IncludeKind, name: &str, _: &Path| match name {
///     "common.fxh" => Ok(b"float Time;".to_vec()),
///     _ => Err(io::Error::from(io::ErrorKind::NotFound)),
/// };
/// let options = CompileOptions::new().include_handler(archive);
/// let compiled = compile(br#"#include "common.fxh""#, "main.fx", &options)?;
/// assert_eq!(&*compiled.effect().parameters.as_slice()[0].name, "Time");
/// # Ok::<(), fx_parser::Diagnostics>(())
/// ```
#[doc(alias = "ID3DXInclude")]
pub trait IncludeHandler: Send + Sync {
    /// Returns the bytes of the file that `includer` asks for. `name` is as written, backslashes and all.
    /// The path of a file that came from the handler is its name joined to its includer's folder.
    ///
    /// # Errors
    ///
    /// Any error fails the compilation and is shown at the `#include`. After
    /// [`NotFound`](io::ErrorKind::NotFound), the include folders and the built-in headers are tried first.
    fn open(&self, kind: IncludeKind, name: &str, includer: &Path) -> io::Result<Vec<u8>>;

    /// As `open`. `depth` counts the included files that are still being read, of which the last is `includer`.
    #[doc(hidden)]
    fn open_at(&self, _depth: usize, kind: IncludeKind, name: &str, includer: &Path) -> io::Result<Vec<u8>> {
        self.open(kind, name, includer)
    }
}

impl<F: Fn(IncludeKind, &str, &Path) -> io::Result<Vec<u8>> + Send + Sync> IncludeHandler for F {
    fn open(&self, kind: IncludeKind, name: &str, includer: &Path) -> io::Result<Vec<u8>> {
        self(kind, name, includer)
    }
}

/// A value that a parameter has in place of the one that its source gives.
#[derive(Clone, Debug)]
pub struct Preset {
    /// Of a top-level parameter.
    pub name: Name,
    /// As in [`Value::numbers`](crate::ir::Value::numbers).
    pub words: Vec<u32>,
    /// Whether code is compiled as if the parameter were a constant.
    pub is_literal: bool,
}

/// What bears on a source once it is parsed.
#[derive(Clone, Debug, Default)]
pub(crate) struct Lowering {
    pub(crate) checks: Checks,
    pub(crate) presets: FxHashMap<Name, Preset>,
    pub(crate) is_drop_in: bool,
}

/// Settings for compiling effect source.
///
/// ```
/// let options = fx_parser::CompileOptions::new().define("LIGHTS", "4").include_dir("shaders/common");
/// let compiled = fx_parser::compile(b"float3 Lamps[LIGHTS];", "lamps.fx", &options)?;
/// assert_eq!(compiled.effect().parameters.as_slice()[0].ty.to_string(), "float3[4]");
/// # Ok::<(), fx_parser::Diagnostics>(())
/// ```
#[derive(Clone, Default)]
pub struct CompileOptions {
    pub(crate) defines: Vec<(String, String)>,
    pub(crate) include_dirs: Vec<PathBuf>,
    pub(crate) include_handler: Option<Arc<dyn IncludeHandler>>,
    pub(crate) row_major: bool,
    pub(crate) legacy_pixel_shaders: bool,
    pub(crate) encoding: Option<Encoding>,
    pub(crate) raw_text: bool,
    pub(crate) skips_validation: bool,
    pub(crate) lowering: Lowering,
    allowed_dirs: Vec<PathBuf>,
}

impl CompileOptions {
    /// No macros, includes from beside the source, and column-major matrices.
    pub fn new() -> Self {
        Self::default()
    }

    /// Defines a macro, as `#define name value` would. `name` may have a parameter list.
    #[must_use]
    #[doc(alias = "D3DXMACRO")]
    pub fn define(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.defines.push((name.into(), value.into()));
        self
    }

    /// Adds a folder in which to look for included files, after those of the source and of the includer.
    #[must_use]
    pub fn include_dir(mut self, dir: impl Into<PathBuf>) -> Self {
        self.include_dirs.push(dir.into());
        self
    }

    /// Takes included files from `handler`, in place of the folders of the source and of the includer.
    #[must_use]
    pub fn include_handler(mut self, handler: impl IncludeHandler + 'static) -> Self {
        self.include_handler = Some(Arc::new(handler));
        self
    }

    /// Packs matrices by row unless a keyword or `#pragma pack_matrix` says otherwise.
    #[must_use]
    #[doc(alias = "D3DXSHADER_PACKMATRIX_ROWMAJOR")]
    pub fn row_major(mut self, row_major: bool) -> Self {
        self.row_major = row_major;
        self
    }

    /// Gives HLSL for `ps_1_x` the meaning that the 2006 compiler gave it, and not that of `ps_2_0`. Constants are
    /// clamped to -1..1. Before `ps_1_4`, a coordinate that is used as a colour is clamped to 0..1, `TEXCOORDn`
    /// reads the texture of stage n, and that stage's flags project it.
    #[must_use]
    #[doc(alias = "D3DXSHADER_USE_LEGACY_D3DX9_31_DLL")]
    pub fn legacy_pixel_shaders(mut self, legacy: bool) -> Self {
        self.legacy_pixel_shaders = legacy;
        self
    }

    /// Names the encoding of source that is neither UTF-8 nor UTF-16. Otherwise it is guessed, with a
    /// warning where the guess is doubtful and matters.
    #[must_use]
    pub fn encoding(mut self, encoding: Encoding) -> Self {
        self.encoding = Some(encoding);
        self
    }

    /// Looks further for things to warn of, which takes longer.
    #[must_use]
    pub fn checks(mut self, checks: Checks) -> Self {
        self.lowering.checks = checks;
        self
    }

    /// Reads each byte of source as the character of its number. [`raw_bytes`](crate::raw_bytes) undoes that.
    #[doc(hidden)]
    #[must_use]
    pub fn raw_text(mut self) -> Self {
        self.raw_text = true;
        self
    }

    /// Does as Microsoft's libraries do where that is less than an author would wish, for programs that were
    /// built against them. A texture and sampler pair ignores the sampler's `register`. A file of assembly is given
    /// no `dcl` that it lacks, and ends at the NUL of a file that it includes.
    #[doc(hidden)]
    #[must_use]
    pub fn drop_in(mut self) -> Self {
        self.lowering.is_drop_in = true;
        self
    }

    /// Has [`assemble_shader`](crate::assemble_shader) take what can be encoded, though no device would run it.
    #[doc(hidden)]
    #[must_use]
    pub fn skip_validation(mut self, skip: bool) -> Self {
        self.skips_validation = skip;
        self
    }

    /// One that names no parameter, or has the wrong number of words, is passed over.
    #[doc(hidden)]
    #[must_use]
    pub fn presets(mut self, presets: impl IntoIterator<Item = Preset>) -> Self {
        self.lowering.presets = presets.into_iter().map(|preset| (preset.name.clone(), preset)).collect();
        self
    }

    /// Decodes a text file as source is decoded with these options.
    #[doc(hidden)]
    pub fn decode_text(&self, bytes: &[u8]) -> String {
        decode(bytes, self.encoding).text
    }

    /// Refuses included files that are not under `dir`, or under another folder given here, once `..` and
    /// symbolic links are resolved. An [`IncludeHandler`] answers for its own files.
    #[must_use]
    pub fn confine_to(mut self, dir: impl Into<PathBuf>) -> Self {
        self.allowed_dirs.push(dir.into());
        self
    }

    /// Holds any other file that an effect names, such as a texture, to [`confine_to`](Self::confine_to).
    ///
    /// ```
    /// let options = fx_parser::CompileOptions::new().confine_to("mods");
    /// assert!(options.check_access("mods/water/waves.dds").is_ok());
    /// assert!(options.check_access("mods/../saves/slot1.png").is_err());
    /// ```
    ///
    /// # Errors
    ///
    /// [`PermissionDenied`](io::ErrorKind::PermissionDenied) if the path leads outside, or cannot be followed.
    pub fn check_access(&self, path: impl AsRef<Path>) -> io::Result<()> {
        let is_inside = |path: PathBuf| {
            self.allowed_dirs.iter().flat_map(|dir| resolve(dir)).any(|dir| path.starts_with(dir))
        };
        if self.allowed_dirs.is_empty() || resolve(path.as_ref()).is_ok_and(is_inside) {
            return Ok(());
        }
        let names: Vec<_> = self.allowed_dirs.iter().map(|dir| format!("`{}`", dir.display())).collect();
        let why = format!("it is outside the allowed folders ({})", names.join(", "));
        Err(io::Error::new(io::ErrorKind::PermissionDenied, why))
    }

    /// A file that the caller names may be anywhere, but as a link it may have come with the content.
    #[doc(hidden)]
    pub fn check_link(&self, path: &Path) -> io::Result<()> {
        if path.is_symlink() { self.check_access(path) } else { Ok(()) }
    }
}

impl fmt::Debug for CompileOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CompileOptions")
            .field("defines", &self.defines)
            .field("include_dirs", &self.include_dirs)
            .field("row_major", &self.row_major)
            .field("legacy_pixel_shaders", &self.legacy_pixel_shaders)
            .field("encoding", &self.encoding)
            .field("checks", &self.lowering.checks)
            .field("allowed_dirs", &self.allowed_dirs)
            .finish_non_exhaustive()
    }
}

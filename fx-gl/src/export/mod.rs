//! Writes an effect as GLSL files and a JSON [`Manifest`], which need nothing of fxnine to be drawn with.
//!
//! Start at [`Export`]. No driver is needed.

mod bindings;
mod describe;
mod folder;
mod formula;
pub mod manifest;
mod named;
mod pass;
mod ports;
mod registers;
mod tidy;
mod trace;

use std::io;
use std::path::PathBuf;

use fx_parser::ir::{Effect, Name};
use rustc_hash::FxHashSet;

pub use folder::Overwrite;
pub use manifest::Manifest;

use crate::glsl::{self, Dialect};

/// The most characters of a name that go into a file's name.
const MAX_NAME: usize = 64;
/// The length of all the GLSL of one effect.
const MAX_TEXT: usize = 1 << 26;
/// The operations of all the passes of one effect. Each pass has its own files, so a shader counts for each.
const MAX_OPERATIONS: usize = 1 << 21;

/// Why an effect was not exported, or a manifest not read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A shader has no GLSL.
    #[error("{pass}: {source}")]
    #[non_exhaustive]
    Shader {
        /// The technique and the pass.
        pass: String,
        /// What is wrong.
        source: glsl::Error,
    },
    /// The files together are too long.
    #[error("the effect makes more than {MAX_OPERATIONS} operations or {MAX_TEXT} bytes of GLSL")]
    TooLarge,
    /// A file or folder could not be written. Nothing has changed.
    #[error("cannot write {}: {source}", path.display())]
    #[non_exhaustive]
    Write {
        /// The file or folder.
        path: PathBuf,
        /// What the system said.
        source: io::Error,
    },
    /// An output would take the place of this input.
    #[error("{} is an input, and will not be written over", .0.display())]
    OutputIsInput(PathBuf),
    /// An output would take the place of this file, which no export left as it is.
    #[error("{} has been edited, or was not written by fxnine", .0.display())]
    Edited(PathBuf),
    /// The text is no manifest, for this reason.
    #[error("the manifest cannot be read: {0}")]
    Manifest(String),
    /// The manifest has this version, which is unknown.
    #[error("the manifest has version {0}, and this fxnine reads versions 1 to {max}", max = Manifest::VERSION)]
    Version(u32),
}

/// An effect's GLSL and manifest, in memory.
///
/// ```
/// use fx_gl::export::Export;
/// use fx_gl::glsl::Dialect;
///
/// let source = b"
///     float4 Paint() : COLOR { return 1; }
///     technique { pass { PixelShader = compile ps_2_0 Paint(); } }";
/// let compiled = fx_gl::fx_parser::compile(source, "white.fx", &Default::default())?;
/// let export = Export::new(compiled.effect(), "white", Dialect::Essl300)?;
/// let pass = &export.manifest().techniques[0].passes[0];
/// assert!(export.file(&pass.vertex.shaders[0].file).unwrap().starts_with("#version 300 es"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Export {
    manifest: Manifest,
    /// Names and contents, the manifest's last.
    files: Vec<(String, String)>,
    warnings: Vec<String>,
}

impl Export {
    /// Translates every shader of every pass. The name of each file begins with [`file_stem`] of `name`.
    pub fn new(effect: &Effect, name: &str, dialect: Dialect) -> Result<Self, Error> {
        let stem = file_stem(name);
        let mut exporter = pass::Exporter::new(effect, dialect);
        let mut passes = effect.techniques.iter().flat_map(|technique| &technique.passes);
        passes
            .try_fold(MAX_OPERATIONS, |left, pass| left.checked_sub(exporter.size(pass)))
            .ok_or(Error::TooLarge)?;
        let parameters =
            effect.parameters.as_slice().iter().map(|it| exporter.describer.parameter(it)).collect();
        let mut techniques = Vec::new();
        let technique_stems = stems(effect.techniques.iter().map(|it| &it.name), "technique");
        for (technique, technique_stem) in effect.techniques.iter().zip(technique_stems) {
            let mut passes = Vec::new();
            let pass_stems = stems(technique.passes.iter().map(|it| &it.name), "pass");
            for (pass, pass_stem) in technique.passes.iter().zip(pass_stems) {
                let exported = exporter.pass(pass, &format!("{stem}.{technique_stem}.{pass_stem}"));
                passes.push(exported.map_err(|source| match exporter.text > MAX_TEXT {
                    true => Error::TooLarge,
                    false => Error::Shader {
                        pass: format!("technique {technique_stem}, pass {pass_stem}"),
                        source,
                    },
                })?);
            }
            let annotations = exporter.describer.annotations(&technique.annotations);
            techniques.push(manifest::Technique { name: text(&technique.name), annotations, passes });
        }
        let manifest = Manifest { version: Manifest::VERSION, dialect, parameters, techniques };
        let mut files = exporter.files;
        files.push((format!("{stem}.json"), manifest.to_json()));
        Ok(Self { manifest, files, warnings: exporter.describer.warnings })
    }

    /// What a host must know to draw with the files.
    pub fn manifest(&self) -> &Manifest {
        &self.manifest
    }

    /// The name and text of each file. The manifest is the last.
    pub fn files(&self) -> impl ExactSizeIterator<Item = (&str, &str)> {
        self.files.iter().map(|(name, text)| (&**name, &**text))
    }

    /// The text of the file with a name.
    pub fn file(&self, name: &str) -> Option<&str> {
        self.files().find(|file| file.0 == name).map(|file| file.1)
    }

    /// What the files cannot express, a sentence each.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

/// A name as part of a file's name on any system: letters, digits, `-` and `_`.
pub fn file_stem(name: &str) -> String {
    let (mut stem, keeps) = (String::new(), |c: char| c.is_alphanumeric() || c == '-');
    for character in name.chars().map(|c| if keeps(c) { c } else { '_' }) {
        if stem.len() < MAX_NAME {
            stem.push(character);
        }
    }
    // Windows keeps these for devices, whatever follows a dot.
    let lower = stem.to_lowercase();
    let numbered = lower.len() == 4 && matches!(lower.trim_end_matches(char::is_numeric), "com" | "lpt");
    if numbered || matches!(&*lower, "" | "con" | "prn" | "aux" | "nul") || stem.starts_with('-') {
        stem.insert(0, '_');
    }
    stem
}

/// Stems that differ even where letter case is ignored. What has no name is called by its `kind` and number.
fn stems<'a>(names: impl Iterator<Item = &'a Option<Name>>, kind: &str) -> Vec<String> {
    let mut taken = FxHashSet::default();
    let stem = |(index, name): (usize, &Option<Name>)| {
        let name = name.as_deref().filter(|name| !name.is_empty());
        let mut stem = name.map_or_else(|| format!("{kind}{index}"), file_stem);
        while !taken.insert(stem.to_lowercase()) {
            stem = format!("{stem}-{index}");
        }
        stem
    };
    names.enumerate().map(stem).collect()
}

fn text(name: &Option<Name>) -> Option<String> {
    name.as_deref().map(str::to_owned)
}

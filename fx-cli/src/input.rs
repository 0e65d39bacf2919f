//! What the command line says about its input: files, folders, macros and include folders.

use std::fs;
use std::path::{Path, PathBuf};

use fx_parser::{Checks, CompileOptions, Compiled, Encoding};

use crate::error::Error;
use crate::terminal::Terminal;

/// Those of the files in a folder that are taken for effects.
pub(crate) const EFFECT_EXTENSIONS: &[&str] = &["fx", "fxb", "fxo", "cso"];

/// The options of every command that reads an effect.
#[derive(Clone, clap::Args)]
pub(crate) struct SourceOptions {
    /// Define a macro; its value is 1 unless given
    #[arg(short = 'D', value_name = "NAME[=VALUE]", value_parser = parse_define)]
    defines: Vec<(String, String)>,
    /// Also look for included files in this folder
    #[arg(short = 'I', value_name = "DIR")]
    include_dirs: Vec<PathBuf>,
    #[command(flatten)]
    files: FileOptions,
}

/// How files are read, and which may be.
#[derive(Clone, clap::Args)]
pub(crate) struct FileOptions {
    /// The encoding of files that are not Unicode, such as shift-jis, gbk or windows-1252 [default: a guess]
    #[arg(long, value_name = "NAME", value_parser = parse_encoding)]
    encoding: Option<Encoding>,
    /// Refuse includes, textures and other files that the input names, unless they are in this folder
    #[arg(long = "confine", value_name = "DIR")]
    allowed_dirs: Vec<PathBuf>,
}

impl FileOptions {
    pub(crate) fn compile_options(&self) -> CompileOptions {
        let confined = self.allowed_dirs.iter().fold(CompileOptions::new(), CompileOptions::confine_to);
        self.encoding.into_iter().fold(confined, CompileOptions::encoding)
    }
}

pub(crate) fn parse_encoding(name: &str) -> Result<Encoding, &'static str> {
    Encoding::from_name(name).ok_or("expected an encoding such as shift-jis, gbk or windows-1252")
}

impl SourceOptions {
    pub(crate) fn include_dirs(&self) -> &[PathBuf] {
        &self.include_dirs
    }

    pub(crate) fn compile_options(&self) -> CompileOptions {
        let defined = self
            .defines
            .iter()
            .fold(self.files.compile_options(), |options, (name, value)| options.define(name, value));
        self.include_dirs.iter().fold(defined, CompileOptions::include_dir).checks(Checks::Shaders)
    }

    /// Compiles an effect and shows its warnings.
    pub(crate) fn compile(&self, file: &Path, terminal: &mut Terminal<'_>) -> Result<Compiled, Error> {
        let compiled = fx_parser::compile_file(file, &self.compile_options())?;
        terminal.compiler_messages(compiled.warnings());
        Ok(compiled)
    }
}

/// The bytes of an effect, or of another text that the command line names.
pub(crate) fn read(path: &Path) -> std::io::Result<Vec<u8>> {
    fx_parser::read_file(path, fx_parser::MAX_EFFECT_BYTES)
}

pub(crate) fn parse_define(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').unwrap_or((text, "1"));
    if !name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') {
        return Err("a macro's name starts with a letter or an underscore");
    }
    Ok((name.to_owned(), value.to_owned()))
}

/// The paths in the order given, each folder replaced by the sorted files under it that have one of the
/// extensions. A folder with none is an error, so that a mistyped path cannot pass.
pub(crate) fn expand_folders(paths: &[PathBuf], extensions: &[&str]) -> Result<Vec<PathBuf>, Error> {
    let mut files = Vec::new();
    for path in paths {
        if !path.is_dir() {
            files.push(path.clone());
            continue;
        }
        let found = files_under(path, extensions)?;
        if found.is_empty() {
            return Err(Error::EmptyFolder { folder: path.clone(), extensions: extensions.join(", .") });
        }
        files.extend(found);
    }
    Ok(files)
}

fn files_under(root: &Path, extensions: &[&str]) -> Result<Vec<PathBuf>, Error> {
    let is_wanted = |path: &Path| {
        path.extension()
            .is_some_and(|found| extensions.iter().any(|wanted| found.eq_ignore_ascii_case(wanted)))
    };
    let (mut files, mut folders) = (Vec::new(), vec![root.to_owned()]);
    while let Some(folder) = folders.pop() {
        let unreadable = |source| Error::Folder { folder: folder.clone(), source };
        for entry in fs::read_dir(&folder).map_err(unreadable)? {
            let entry = entry.map_err(unreadable)?;
            let path = entry.path();
            // A link to a folder is not followed: it could lead in a circle.
            if entry.file_type().map_err(unreadable)?.is_dir() {
                folders.push(path);
            } else if is_wanted(&path) {
                files.push(path);
            }
        }
    }
    files.sort();
    Ok(files)
}

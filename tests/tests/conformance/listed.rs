//! The effects of an `effects.tsv`, each with what its host passed to the compiler.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use fx_parser::CompileOptions;

use crate::cases::read;

#[derive(Clone)]
pub struct Listed {
    pub file: PathBuf,
    /// `NAME` or `NAME=VALUE`.
    defines: Vec<String>,
    include_dirs: Vec<PathBuf>,
}

impl Listed {
    /// A line is a path, a tab, and words that are each `-IFOLDER`, `-DDEFINE` or just `DEFINE`.
    pub fn all_in(folder: &Path) -> Vec<Self> {
        let effect = |line: &str| {
            let (file, words) = line.split_once('\t').unwrap_or((line, ""));
            let mut effect = Self { file: folder.join(file), defines: Vec::new(), include_dirs: Vec::new() };
            for word in words.split_whitespace() {
                match word.strip_prefix("-I") {
                    Some(path) => effect.include_dirs.push(folder.join(path)),
                    None => effect.defines.push(word.strip_prefix("-D").unwrap_or(word).into()),
                }
            }
            effect
        };
        read(&folder.join("effects.tsv")).lines().filter(|line| !line.is_empty()).map(effect).collect()
    }

    /// A binary, which needs no options.
    pub fn plain(file: &Path) -> Self {
        Self { file: file.to_owned(), defines: Vec::new(), include_dirs: Vec::new() }
    }

    /// The words of a command, then the effect's options and its file.
    pub fn command(&self, words: &[&str]) -> Vec<OsString> {
        let defines = self.defines.iter().flat_map(|define| ["-D".into(), define.into()]);
        let folders = self.include_dirs.iter().flat_map(|folder| ["-I".into(), folder.into()]);
        words
            .iter()
            .map(OsString::from)
            .chain(defines)
            .chain(folders)
            .chain([self.file.clone().into()])
            .collect()
    }

    pub fn options(&self) -> CompileOptions {
        let defined = self.defines.iter().fold(CompileOptions::new(), |options, define| {
            let (name, value) = define.split_once('=').unwrap_or((define, "1"));
            options.define(name, value)
        });
        self.include_dirs.iter().fold(defined, CompileOptions::include_dir)
    }
}

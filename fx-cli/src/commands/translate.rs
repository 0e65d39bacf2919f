//! `fxnine translate`

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use fx_gl::export::{Export, Overwrite, file_stem};
use fx_gl::glsl::Dialect;
use fx_parser::Compiled;

use crate::Status;
use crate::batch::{Tally, for_each_file};
use crate::error::Error;
use crate::input::{EFFECT_EXTENSIONS, SourceOptions, expand_folders};
use crate::terminal::Terminal;

#[derive(clap::Args)]
pub(crate) struct Translate {
    /// Effects, or folders to search for them
    #[arg(required = true, value_name = "FILE|DIR")]
    paths: Vec<PathBuf>,
    /// The version of GLSL
    #[arg(long, value_enum, value_name = "DIALECT", default_value = "glsl330")]
    to: Language,
    /// The folder for the shaders and manifests
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Also replace files there that have been edited
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    source: SourceOptions,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Language {
    /// For OpenGL 3.3
    Glsl330,
    /// For OpenGL ES 3.0 and WebGL 2
    Essl300,
}

/// Where one effect goes.
struct Destination {
    folder: PathBuf,
    name: String,
}

impl Translate {
    pub(crate) fn run(&self, terminal: &mut Terminal<'_>) -> Result<Status, Error> {
        let (files, destinations) = self.plan()?;
        let overwrite = if self.force { Overwrite::All } else { Overwrite::Unedited };
        let mut tally = Tally::default();
        for_each_file(
            &files,
            |file| self.translate(file, &destinations[file].name),
            |file, outcome| {
                let written = outcome.and_then(|(compiled, export)| {
                    terminal.compiler_messages(compiled.warnings());
                    for warning in export.warnings() {
                        terminal.warning(format_args!("{}: {warning}", file.display()));
                    }
                    let inputs = [compiled.files(), &self.paths].concat();
                    export
                        .write(&destinations[file].folder, &inputs, overwrite)
                        .map_err(|source| failure(file, source))
                });
                match written {
                    Ok(()) => tally.pass(file, terminal),
                    Err(error) => {
                        terminal.error(&error);
                        tally.fail(file.display(), terminal);
                    }
                }
            },
        );
        Ok(tally.finish(terminal))
    }

    /// The effects, and a place for each that no other has. Folders keep their shape.
    fn plan(&self) -> Result<(Vec<PathBuf>, HashMap<PathBuf, Destination>), Error> {
        let (mut files, mut destinations, mut taken) = (Vec::new(), HashMap::new(), HashSet::new());
        for path in &self.paths {
            for file in expand_folders(std::slice::from_ref(path), EFFECT_EXTENSIONS)? {
                if destinations.contains_key(&file) {
                    continue;
                }
                let inner = file.strip_prefix(path).ok().and_then(Path::parent);
                let folder = inner.map_or(self.output.clone(), |inner| self.output.join(inner));
                let [short, long] = [file.file_stem(), file.file_name()]
                    .map(|it| file_stem(&it.unwrap_or_default().to_string_lossy()));
                let numbered = (2..).map(|number| file_stem(&format!("{number}-{long}")));
                let is_free = |name: &String| taken.insert(folder.join(name.to_lowercase()));
                let name =
                    [short, long.clone()].into_iter().chain(numbered).find(is_free).unwrap_or_default();
                destinations.insert(file.clone(), Destination { folder, name });
                files.push(file);
            }
        }
        Ok((files, destinations))
    }

    fn translate(&self, file: &Path, name: &str) -> Result<(Compiled, Export), Error> {
        let dialect = match self.to {
            Language::Glsl330 => Dialect::Glsl330,
            Language::Essl300 => Dialect::Essl300,
        };
        let compiled = fx_parser::compile_file(file, &self.source.compile_options())?;
        let export = Export::new(compiled.effect(), name, dialect).map_err(|source| failure(file, source))?;
        Ok((compiled, export))
    }
}

fn failure(file: &Path, source: fx_gl::export::Error) -> Error {
    match source {
        fx_gl::export::Error::Edited(_) => Error::Edited(source),
        _ => Error::Export { file: file.to_owned(), source },
    }
}

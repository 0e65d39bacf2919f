//! `fxnine compile`

use std::cell::LazyCell;
use std::collections::HashMap;
use std::fmt::Display;
use std::fs;
use std::path::{Path, PathBuf};

use fx_parser::binary::{WriteOptions, write_effect};
use fx_parser::{Diagnostics, FunctionCompiler};

use crate::batch::{Tally, for_each_file};
use crate::error::Error;
use crate::input::{SourceOptions, expand_folders};
use crate::terminal::Terminal;
use crate::{Status, output};

#[derive(clap::Args)]
pub(crate) struct Compile {
    /// An effect, or a folder to search for .fx files
    #[arg(value_name = "FILE|DIR")]
    path: PathBuf,
    /// The file to write; for a folder, the folder to fill
    #[arg(short, long, value_name = "OUT.fxb|DIR")]
    output: PathBuf,
    /// Refuse a shader that does not fit its profile, instead of raising it
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    source: SourceOptions,
}

/// What one effect gave, besides its bytes.
#[derive(Default)]
struct Notes {
    compiler: Diagnostics,
    writer: Vec<String>,
    /// The files that it was read from.
    inputs: Vec<PathBuf>,
}

impl Notes {
    fn show(&self, terminal: &mut Terminal<'_>) {
        terminal.compiler_messages(&self.compiler);
        self.writer.iter().for_each(|warning| terminal.warning(warning));
    }
}

impl Compile {
    pub(crate) fn run(&self, terminal: &mut Terminal<'_>) -> Result<Status, Error> {
        if self.path.is_dir() {
            return self.folder(terminal);
        }
        let mut notes = Notes::default();
        let bytes = self.compile(&self.path, &mut notes);
        notes.show(terminal);
        output::write(&self.output, &bytes?, &notes.inputs)?;
        Ok(Status::Success)
    }

    /// Nothing is written until all is read, since one effect's output could be another's include.
    fn folder(&self, terminal: &mut Terminal<'_>) -> Result<Status, Error> {
        let files = expand_folders(std::slice::from_ref(&self.path), &["fx"])?;
        let (mut outcomes, mut inputs) = (Vec::new(), files.clone());
        let work = |file: &Path| {
            let mut notes = Notes::default();
            (self.compile(file, &mut notes), notes)
        };
        for_each_file(&files, work, |_, (bytes, notes)| {
            notes.show(terminal);
            outcomes.push(bytes.map_err(|error| terminal.error(&error)));
            inputs.extend(notes.inputs);
        });
        inputs.sort();
        inputs.dedup();

        let (mut tally, mut sources) = (Tally::default(), HashMap::new());
        for (file, bytes) in files.iter().zip(outcomes) {
            let target =
                self.output.join(file.strip_prefix(&self.path).unwrap_or(file)).with_extension("fxb");
            let written = bytes.and_then(|bytes| {
                match sources.insert(target.clone(), file) {
                    Some(other) => Err(Error::Binary(format!(
                        "{} and {} would both be written to {}",
                        other.display(),
                        file.display(),
                        target.display()
                    ))),
                    None => write_with_folder(&target, &bytes, &inputs),
                }
                .map_err(|error| terminal.error(&error))
            });
            match written {
                Ok(()) => tally.pass(file, terminal),
                Err(()) => tally.fail(file.display(), terminal),
            }
        }
        Ok(tally.finish(terminal))
    }

    fn compile(&self, file: &Path, notes: &mut Notes) -> Result<Vec<u8>, Error> {
        let options = self.source.compile_options();
        let compiled = fx_parser::compile_file(file, &options)?;
        (notes.compiler, notes.inputs) = (compiled.warnings().clone(), compiled.files().to_vec());

        // The IR keeps no places, so the source is parsed again if there is something to say.
        let functions =
            LazyCell::new(|| FunctionCompiler::new(&crate::input::read(file).ok()?, file, &options).ok());
        let placed = |entry_point: Option<&str>, message: &dyn Display| match entry_point
            .and_then(|name| functions.as_ref()?.locate(name))
        {
            Some(at) => format!("{}:{}:{}: {message}", at.file().display(), at.line(), at.column()),
            None => format!("{}: {message}", file.display()),
        };
        let written = write_effect(compiled.effect(), &WriteOptions::new().strict(self.strict))
            .map_err(|error| Error::Binary(placed(error.entry_point(), &error)))?;
        notes.writer =
            written.warnings().iter().map(|warning| placed(warning.entry_point(), warning)).collect();
        Ok(written.into_bytes())
    }
}

fn write_with_folder(file: &Path, bytes: &[u8], inputs: &[PathBuf]) -> Result<(), Error> {
    let folder = file.parent().unwrap_or(Path::new(""));
    fs::create_dir_all(folder).map_err(|source| Error::Write { file: folder.to_owned(), source })?;
    output::write(file, bytes, inputs)
}

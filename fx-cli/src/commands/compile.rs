//! `fxnine compile`

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use fx_parser::binary::WriteOptions;

use super::notes::{Notes, Shown};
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

impl Compile {
    pub(crate) fn run(&self, terminal: &mut Terminal<'_>) -> Result<Status, Error> {
        if self.path.is_dir() {
            return self.folder(terminal);
        }
        let mut notes = Notes::default();
        let bytes = self.compile(&self.path, &mut notes);
        notes.show(&mut Shown::default(), terminal);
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
        let mut shown = Shown::default();
        for_each_file(&files, work, |_, (bytes, notes)| {
            notes.show(&mut shown, terminal);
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
        let effect = notes.compile(file, &options)?;
        notes.write(&effect, file, &options, &WriteOptions::new().strict(self.strict)).map_err(Error::Binary)
    }
}

fn write_with_folder(file: &Path, bytes: &[u8], inputs: &[PathBuf]) -> Result<(), Error> {
    let folder = file.parent().unwrap_or(Path::new(""));
    fs::create_dir_all(folder).map_err(|source| Error::Write { file: folder.to_owned(), source })?;
    output::write(file, bytes, inputs)
}

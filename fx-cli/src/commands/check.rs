//! `fxnine check`

use std::path::{Path, PathBuf};

use fx_parser::binary::WriteOptions;
use fx_parser::{Checks, ir};
use fx_runtime::{Effect, PresentParameters};

use super::notes::{Notes, Shown};
use crate::Status;
use crate::batch::{Tally, for_each_file};
use crate::driver::Driver;
use crate::error::Error;
use crate::input::{EFFECT_EXTENSIONS, SourceOptions, expand_folders};
use crate::terminal::Terminal;

#[derive(clap::Args)]
pub(crate) struct Check {
    /// Effects, or folders to search for them
    #[arg(required = true, value_name = "FILE|DIR")]
    paths: Vec<PathBuf>,
    /// Also build every shader of every pass on the OpenGL driver
    #[arg(long)]
    link: bool,
    /// The driver to link on
    #[arg(long, value_enum, default_value_t, requires = "link")]
    backend: Driver,
    /// Fail an effect that has any warning
    #[arg(long)]
    deny_warnings: bool,
    #[command(flatten)]
    source: SourceOptions,
}

impl Check {
    pub(crate) fn run(&self, terminal: &mut Terminal<'_>) -> Result<Status, Error> {
        let (mut tally, mut shown) = (Tally::default(), Shown::default());
        let work = |file: &Path| {
            let mut notes = Notes::default();
            (self.check(file, &mut notes), notes)
        };
        for_each_file(&expand_folders(&self.paths, EFFECT_EXTENSIONS)?, work, |file, (outcome, notes)| {
            notes.show(&mut shown, terminal);
            match outcome {
                Ok(()) => tally.pass(file, terminal),
                Err(error) => {
                    terminal.error(&error);
                    tally.fail(file.display(), terminal);
                }
            }
        });
        Ok(tally.finish(terminal))
    }

    fn check(&self, file: &Path, notes: &mut Notes) -> Result<(), Error> {
        let options = self.source.compile_options().checks(Checks::Passes);
        let effect = notes.compile(file, &options)?;
        if let Err(refusal) = notes.write(&effect, file, &options, &WriteOptions::new()) {
            notes.writer.push(format!("{refusal}; `fxnine compile` refuses this"));
        }
        if self.link {
            link(self.backend, file, effect)?;
        }
        if self.deny_warnings && notes.has_warnings() {
            return Err(Error::WarningsDenied(file.to_owned()));
        }
        Ok(())
    }
}

fn link(driver: Driver, file: &Path, effect: ir::Effect) -> Result<(), Error> {
    let device = driver.device(PresentParameters::new(1, 1))?;
    let linked = Effect::new(&device, effect).and_then(|effect| effect.link());
    linked.map_err(|error| Error::from(error).in_effect(file))
}

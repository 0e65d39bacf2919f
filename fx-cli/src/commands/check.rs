//! `fxnine check`

use std::path::{Path, PathBuf};

use fx_parser::{Diagnostics, ir};
use fx_runtime::{Effect, PresentParameters};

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
    #[command(flatten)]
    source: SourceOptions,
}

impl Check {
    pub(crate) fn run(&self, terminal: &mut Terminal<'_>) -> Result<Status, Error> {
        let mut tally = Tally::default();
        for_each_file(
            &expand_folders(&self.paths, EFFECT_EXTENSIONS)?,
            |file| self.check(file),
            |file, (warnings, outcome)| {
                terminal.compiler_messages(&warnings);
                match outcome {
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

    fn check(&self, file: &Path) -> (Diagnostics, Result<(), Error>) {
        match fx_parser::compile_file(file, &self.source.compile_options()) {
            Ok(compiled) if self.link => {
                (compiled.warnings().clone(), link(self.backend, file, compiled.into_effect()))
            }
            Ok(compiled) => (compiled.warnings().clone(), Ok(())),
            Err(messages) => (Diagnostics::default(), Err(messages.into())),
        }
    }
}

fn link(driver: Driver, file: &Path, effect: ir::Effect) -> Result<(), Error> {
    let device = driver.device(PresentParameters::new(1, 1))?;
    let linked = Effect::new(&device, effect).and_then(|effect| effect.link());
    linked.map_err(|error| Error::from(error).in_effect(file))
}

//! `fxnine test`

use std::path::PathBuf;

use fx_runtime::Script;

use crate::Status;
use crate::batch::{Tally, for_each_file};
use crate::error::Error;
use crate::input::expand_folders;
use crate::terminal::Terminal;

#[derive(clap::Args)]
pub(crate) struct Test {
    /// Scripts, or folders to search for them
    #[arg(required = true, value_name = "FILE|DIR")]
    paths: Vec<PathBuf>,
}

impl Test {
    pub(crate) fn run(&self, terminal: &mut Terminal<'_>) -> Result<Status, Error> {
        let mut tally = Tally::default();
        for_each_file(
            &expand_folders(&self.paths, &["fxtest"])?,
            |file| Script::open(file)?.run(fx_gl::headless_device),
            |file, outcome| match outcome {
                Ok(()) => tally.pass(file, terminal),
                Err(error) => {
                    error.diagnostics().inspect(|messages| terminal.compiler_messages(messages));
                    tally.fail(error, terminal);
                }
            },
        );
        Ok(tally.finish(terminal))
    }
}

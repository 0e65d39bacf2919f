//! `fxnine completions`.

use clap::CommandFactory;
use clap_complete::Shell;

use crate::terminal::Terminal;
use crate::{Arguments, Status};

#[derive(clap::Args)]
pub(crate) struct Completions {
    /// The shell that will read the script
    shell: Shell,
}

impl Completions {
    pub(crate) fn run(&self, terminal: &mut Terminal<'_>) -> Status {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Arguments::command(), "fxnine", &mut script);
        terminal.result(String::from_utf8_lossy(&script).trim_end());
        Status::Success
    }
}

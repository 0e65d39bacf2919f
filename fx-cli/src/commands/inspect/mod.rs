//! `fxnine inspect`

pub(super) mod disassembly;
mod json;
mod states;
mod text;
mod view;

use std::path::PathBuf;

use crate::Status;
use crate::error::Error;
use crate::input::SourceOptions;
use crate::terminal::Terminal;

#[derive(clap::Args)]
pub(crate) struct Inspect {
    /// The effect
    file: PathBuf,
    /// Write JSON, with the names and values that ID3DXEffect reports
    #[arg(long)]
    json: bool,
    /// List the assembly of each shader that has bytecode: those of a compiled effect, and `asm` blocks
    #[arg(long, conflicts_with = "json")]
    disassemble: bool,
    #[command(flatten)]
    source: SourceOptions,
}

impl Inspect {
    pub(crate) fn run(&self, terminal: &mut Terminal<'_>) -> Result<Status, Error> {
        let effect = self.source.compile(&self.file, terminal)?.into_effect();
        terminal.result(if self.json {
            json::describe(&effect)
        } else if self.disassemble {
            disassembly::describe(&effect)
        } else {
            text::describe(&effect)
        });
        Ok(Status::Success)
    }
}

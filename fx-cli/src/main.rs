//! The `fxnine` command.

use std::io::{self, IsTerminal};
use std::process::ExitCode;

use fx_cli::Terminal;

fn main() -> ExitCode {
    fx_cli::log_to_stderr();
    let colour = io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|set| set.is_empty());
    let (mut results, mut diagnostics) = (io::stdout(), io::stderr());
    let terminal = Terminal::new(&mut results, &mut diagnostics).with_colour(colour);
    ExitCode::from(fx_cli::run(std::env::args_os(), terminal) as u8)
}

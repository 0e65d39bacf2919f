//! One module for each command.

mod check;
mod compile;
pub(crate) mod fxc;
mod inspect;
#[cfg(feature = "preview")]
mod preview;
mod render;
mod test;
mod translate;

use crate::Status;
use crate::error::Error;
use crate::terminal::Terminal;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Compile effects and show what is wrong with them
    Check(check::Check),
    /// Write an effect, or a folder of them, as fx_2_0 binaries for D3DX and FNA
    Compile(compile::Compile),
    /// List an effect's parameters, annotations, techniques and states
    Inspect(inspect::Inspect),
    /// Draw an effect, or a contact sheet of a folder, with no window
    Render(render::Render),
    /// Show an effect in a window, and reload it as it is edited
    #[cfg(feature = "preview")]
    Preview(preview::Preview),
    /// Compile with the options of Microsoft's fxc, for build scripts
    Fxc(fxc::Fxc),
    /// Run .fxtest scripts
    Test(test::Test),
    /// Write effects as GLSL files with a JSON manifest
    Translate(translate::Translate),
}

impl Command {
    pub(crate) fn run(&self, terminal: &mut Terminal<'_>) -> Result<Status, Error> {
        match self {
            Self::Check(command) => command.run(terminal),
            Self::Compile(command) => command.run(terminal),
            Self::Inspect(command) => command.run(terminal),
            Self::Render(command) => command.run(terminal),
            #[cfg(feature = "preview")]
            Self::Preview(command) => command.run(terminal),
            Self::Fxc(command) => Ok(command.run(terminal)),
            Self::Test(command) => command.run(terminal),
            Self::Translate(command) => command.run(terminal),
        }
    }
}

//! One module for each command.

mod check;
mod compile;
mod completions;
pub(crate) mod examples;
pub(crate) mod fxc;
mod inspect;
mod notes;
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
    #[command(after_help = examples::CHECK)]
    Check(check::Check),
    /// Write an effect, or a folder of them, as fx_2_0 binaries for D3DX and FNA
    #[command(after_help = examples::COMPILE)]
    Compile(compile::Compile),
    /// List an effect's parameters, annotations, techniques and states
    #[command(after_help = examples::INSPECT)]
    Inspect(inspect::Inspect),
    /// Draw an effect, or a contact sheet of a folder, with no window
    #[command(after_help = examples::RENDER)]
    Render(render::Render),
    /// Show an effect in a window, and reload it as it is edited
    #[cfg(feature = "preview")]
    #[command(after_help = examples::PREVIEW)]
    Preview(preview::Preview),
    /// Compile with the options of Microsoft's fxc, for build scripts
    Fxc(fxc::Fxc),
    /// Run .fxtest scripts
    #[command(after_help = examples::TEST)]
    Test(test::Test),
    /// Write effects as GLSL files with a JSON manifest
    #[command(after_help = examples::TRANSLATE)]
    Translate(translate::Translate),
    /// Print a script with which a shell completes commands and options
    #[command(after_help = examples::COMPLETIONS)]
    Completions(completions::Completions),
}

impl Command {
    pub(crate) fn run(&self, terminal: &mut Terminal<'_>) -> Result<Status, Error> {
        match self {
            Self::Check(command) => command.run(terminal),
            Self::Compile(command) => command.run(terminal),
            Self::Completions(command) => Ok(command.run(terminal)),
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

//! `fxnine preview`

use std::path::PathBuf;

use crate::Status;
use crate::error::Error;
use crate::preview;
use crate::scene::SceneOptions;
use crate::terminal::Terminal;

#[derive(clap::Args)]
pub(crate) struct Preview {
    /// The effect
    file: PathBuf,
    /// Start with the clock stopped
    #[arg(long)]
    paused: bool,
    #[command(flatten)]
    scene: SceneOptions,
}

impl Preview {
    pub(crate) fn run(&self, terminal: &mut Terminal<'_>) -> Result<Status, Error> {
        if !self.file.is_file() {
            return Err(Error::NotAFile(self.file.clone()));
        }
        preview::run(&self.file, self.scene.clone(), !self.paused, terminal)?;
        Ok(Status::Success)
    }
}

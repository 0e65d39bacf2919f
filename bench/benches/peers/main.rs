//! Runs fxnine beside its peers and prints ratios. `scripts/bench` sets up what it needs.
//!
//! Arguments choose groups of rows by name.

mod draws;
mod heap;
mod load;
mod measure;
mod mojoshader;
mod passes;
mod reset;
mod scaling;
mod shading;
mod source;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use measure::Table;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Measures some rows, given the folder of shared effects.
type Group = fn(&Path, &mut Table) -> Result;

const GROUPS: &[(&str, Group)] = &[
    // Parsers and writers.
    ("load", load::run),
    ("source", source::run),
    ("scaling", scaling::run),
    // Frames.
    ("passes", passes::run),
    ("draws", draws::run),
    ("reset", reset::run),
    // Shading.
    ("shading", shading::run),
];

fn main() -> ExitCode {
    let Some(shared) = std::env::var_os("FXNINE_SHARED").map(PathBuf::from) else {
        eprintln!("error: FXNINE_SHARED must name the folder that holds `corpus`");
        return ExitCode::FAILURE;
    };
    let wanted: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    if let Some(unknown) = wanted.iter().find(|name| GROUPS.iter().all(|(known, _)| known != name)) {
        let known: Vec<_> = GROUPS.iter().map(|&(name, _)| name).collect();
        eprintln!("error: there is no group `{unknown}`; there are {}", known.join(", "));
        return ExitCode::FAILURE;
    }
    let (mut table, mut status) = (Table::start(), ExitCode::SUCCESS);
    for (name, group) in
        GROUPS.iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|it| it == name))
    {
        if let Err(error) = group(&shared, &mut table) {
            eprintln!("error: {name}: {error}");
            status = ExitCode::FAILURE;
        }
    }
    status
}

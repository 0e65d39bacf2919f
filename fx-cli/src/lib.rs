//! The `fxnine` command as a function, so that tests can run it many times in one process.
//!
//! It has no public API: what it exports is for the command and its tests, and may change in any release.
//! Programs that use effects want `fx-runtime` and `fx-gl`.

#![deny(unsafe_code)]

mod annotation;
mod assets;
mod batch;
mod commands;
mod driver;
mod error;
mod input;
mod output;
#[cfg(feature = "preview")]
mod preview;
#[cfg_attr(
    not(feature = "preview"),
    allow(dead_code, unused_imports, reason = "parts serve only the window")
)]
mod scene;
mod terminal;

use std::ffi::OsString;

use clap::Parser;

use commands::Command;
#[doc(hidden)]
pub use terminal::{Terminal, log_to_stderr};

/// Checks, inspects, tests and draws Direct3D 9 effects on OpenGL.
#[derive(Parser)]
#[command(name = "fxnine", version, after_help = commands::examples::OVERVIEW)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

/// How a command ended. The numbers are the exit status.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// All went well.
    Success = 0,
    /// The input or a test failed.
    Failure = 1,
    /// The command line was wrong.
    Usage = 2,
}

/// Runs a command line, whose first word is the name of the program. If that is `fxc`, the rest is
/// fxc's.
#[doc(hidden)]
pub fn run(arguments: impl IntoIterator<Item: Into<OsString> + Clone>, mut terminal: Terminal<'_>) -> Status {
    let mut arguments: Vec<OsString> = arguments.into_iter().map(Into::into).collect();
    if arguments.first().is_some_and(|program| commands::fxc::is_name_of_fxc(program)) {
        arguments.insert(1, "fxc".into());
    }
    let status = match Arguments::try_parse_from(arguments) {
        Ok(arguments) => arguments.command.run(&mut terminal).unwrap_or_else(|error| {
            terminal.error(&error);
            Status::Failure
        }),
        Err(usage) if usage.use_stderr() => {
            terminal.remark(usage.to_string().trim_end());
            Status::Usage
        }
        Err(help) => {
            terminal.result(help.to_string().trim_end());
            Status::Success
        }
    };
    terminal.finish(status)
}

/// Reads a DirectX .x model and drops it. This is for fuzzing.
#[doc(hidden)]
pub fn check_x_model(bytes: &[u8]) -> Result<(), String> {
    if !bytes.starts_with(b"xof ") {
        return Err("this is not a DirectX .x model".into());
    }
    assets::mesh::Mesh::from_bytes(bytes, "model.x".as_ref(), &Default::default())
        .map(drop)
        .map_err(|error| error.to_string())
}

//! The small inputs of `field/faults`. A case is a shell script, or an `.fxtest` with none of its name.

use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, ExitCode};
use std::time::{Duration, Instant};
use std::{env, io, iter, thread};

use fx_cli::Terminal;

use crate::PANICKED;

/// As a first argument, it makes this program stand for `fxnine`, which cargo does not build for these tests.
pub const AS_FXNINE: &str = "--as-fxnine";
const TIME_LIMIT: Duration = Duration::from_secs(60);
/// How many words of a failing case's output are shown.
const WORDS_SHOWN: usize = 40;

pub fn is_case(file: &Path) -> bool {
    file.extension()
        .is_some_and(|end| end == "sh" || (end == "fxtest" && !file.with_extension("sh").exists()))
}

pub fn act_as_fxnine() -> ExitCode {
    fx_cli::log_to_stderr();
    let command = iter::once("fxnine".into()).chain(env::args_os().skip(2));
    ExitCode::from(fx_cli::run(command, Terminal::new(&mut io::stdout(), &mut io::stderr())) as u8)
}

/// Runs a case in a copy of its folder, with `tools` on the path.
pub fn run(case: &Path, tools: &Path) -> Result<(), String> {
    attempt(case, tools).unwrap_or_else(|error| panic!("{}: {error}", case.display()))
}

fn attempt(case: &Path, tools: &Path) -> io::Result<Result<(), String>> {
    let scratch = tempfile::tempdir()?;
    for entry in fs::read_dir(case.with_file_name(""))? {
        let entry = entry?;
        fs::write(scratch.path().join(entry.file_name()), fs::read(entry.path())?)?;
    }
    let body =
        if case.extension().is_some_and(|end| end == "sh") { ". \"./$1\"" } else { "fxnine test \"$1\"" };
    let inherited = env::var_os("PATH").unwrap_or_default();
    let path = iter::once(std::path::absolute(tools)?).chain(env::split_paths(&inherited));
    let log = scratch.path().join(".log");
    let output = File::create(&log)?;
    let mut shell = Command::new("sh")
        .args(["-ec", &format!("fxnine() {{ \"$0\" {AS_FXNINE} \"$@\"; }}; {body}")])
        .arg(env::current_exe()?)
        .args(case.file_name())
        .env("PATH", env::join_paths(path).map_err(io::Error::other)?)
        .current_dir(&scratch)
        .stdout(output.try_clone()?)
        .stderr(output)
        .spawn()?;
    let start = Instant::now();
    let status = loop {
        match shell.try_wait()? {
            Some(status) => break status,
            None if start.elapsed() < TIME_LIMIT => thread::sleep(Duration::from_millis(10)),
            None => return shell.kill().and(shell.wait()).map(|_| Err(format!("no end in {TIME_LIMIT:?}"))),
        }
    };
    let said = String::from_utf8_lossy(&fs::read(log)?).into_owned();
    // A case that expects a refusal would take a panic for one.
    Ok(if said.contains("panicked at") {
        Err(PANICKED.into())
    } else if status.success() {
        Ok(())
    } else {
        Err(format!("{status}: {}", said.split_whitespace().take(WORDS_SHOWN).collect::<Vec<_>>().join(" ")))
    })
}

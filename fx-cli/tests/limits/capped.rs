//! Runs `fxnine` under caps on time, memory and stack.

use std::fs::{self, File};
use std::path::PathBuf;
use std::process::Command;
use std::thread::sleep;
use std::time::{Duration, Instant};

use tempfile::TempDir;

/// Of CPU time, so that a busy machine cannot fail a test.
const SECONDS: u32 = 2;
const MEMORY_KB: u64 = 512 << 10;
/// That of a thread that Rust spawns.
const STACK_KB: u64 = 2 << 10;
/// Ends a run that is blocked, and so uses no time.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Folder(TempDir);

impl Folder {
    /// A folder with the effect `a.fx`.
    pub fn with_effect(source: impl AsRef<[u8]>) -> Self {
        Self(TempDir::new().unwrap()).and("a.fx", source)
    }

    pub fn and(self, name: &str, bytes: impl AsRef<[u8]>) -> Self {
        fs::write(self.path(name), bytes).unwrap();
        self
    }

    /// Lengthens a file, or makes one, with zeros that take no room on the disk.
    pub fn padded(self, name: &str, mebibytes: u64) -> Self {
        let file = File::options().append(true).create(true).open(self.path(name)).unwrap();
        file.set_len(mebibytes << 20).unwrap();
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    #[track_caller]
    pub fn refuses(&self, line: &str, cause: &str) -> &Self {
        self.expect(line, &[1, 2], cause)
    }

    #[track_caller]
    pub fn accepts(&self, line: &str) -> &Self {
        self.expect(line, &[0], "")
    }

    #[track_caller]
    pub fn warns(&self, line: &str, cause: &str) -> &Self {
        self.expect(line, &[0], cause)
    }

    #[track_caller]
    fn expect(&self, line: &str, statuses: &[i32], cause: &str) -> &Self {
        let (status, output) = self.run(line);
        let start: String = output.chars().take(600).collect();
        assert!(statuses.contains(&status), "`{line}` ended with {status}:\n{start}");
        assert!(output.contains(cause), "`{line}` did not say {cause:?}:\n{start}");
        self
    }

    /// The exit status, and all that was printed.
    #[track_caller]
    pub fn run(&self, line: &str) -> (i32, String) {
        // A driver maps far more than it touches, so there only resident memory is held to the cap.
        let draws = line.starts_with("render") || line.starts_with("test");
        let memory = if draws { String::new() } else { format!("ulimit -v {MEMORY_KB} &&") };
        let script =
            format!("ulimit -c 0 && ulimit -t {SECONDS} && ulimit -s {STACK_KB} && {memory} exec \"$@\"");
        let log = File::create(self.path("log")).unwrap();
        let mut command = Command::new("sh");
        command.args(["-c", &script, "sh", env!("CARGO_BIN_EXE_fxnine")]).args(line.split_whitespace());
        command.current_dir(&self.0).stdout(log.try_clone().unwrap()).stderr(log);
        let (mut child, started) = (command.spawn().unwrap(), Instant::now());
        let (mut peak, mut ticks) = (0, 0);
        let status = loop {
            peak = peak_kb(child.id()).unwrap_or(peak);
            ticks = cpu_ticks(child.id()).unwrap_or(ticks);
            if peak > MEMORY_KB || started.elapsed() > PATIENCE {
                child.kill().unwrap();
            }
            match child.try_wait().unwrap() {
                Some(status) => break status,
                None => sleep(Duration::from_millis(5)),
            }
        };
        let used = format!("{} ms and {} MB", 10 * ticks, peak >> 10);
        println!("{}: `{line}` took {used}", std::thread::current().name().unwrap_or_default());
        let output = String::from_utf8_lossy(&fs::read(self.path("log")).unwrap()).into_owned();
        (
            status.code().unwrap_or_else(|| panic!("`{line}` met {status} after {used}:\n{output:.600}")),
            output,
        )
    }
}

fn peak_kb(process: u32) -> Option<u64> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()
}

/// User and system time, in hundredths of a second.
fn cpu_ticks(process: u32) -> Option<u64> {
    let stat = fs::read_to_string(format!("/proc/{process}/stat")).ok()?;
    stat.rsplit_once(')')?.1.split_whitespace().skip(11).take(2).map(|field| field.parse::<u64>().ok()).sum()
}

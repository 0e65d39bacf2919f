//! Work on many files: on all cores, and reported in order.

use std::collections::BTreeMap;
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;

use crate::Status;
use crate::terminal::{Terminal, one_line};

/// Runs `work` on every file and gives each outcome to `report` as soon as all before it are known.
pub(crate) fn for_each_file<T: Send>(
    files: &[PathBuf],
    work: impl Fn(&Path) -> T + Sync,
    mut report: impl FnMut(&Path, T),
) {
    if let [file] = files {
        return report(file, work(file));
    }
    let (next, work) = (&AtomicUsize::new(0), &work);
    thread::scope(|scope| {
        let (sender, outcomes) = mpsc::channel();
        let mut workers = Vec::new();
        for _ in 0..thread::available_parallelism().map_or(1, NonZero::get).min(files.len()) {
            let sender = sender.clone();
            workers.push(scope.spawn(move || {
                loop {
                    let index = next.fetch_add(1, Ordering::Relaxed);
                    if files.get(index).is_none_or(|file| sender.send((index, work(file))).is_err()) {
                        break;
                    }
                }
            }));
        }
        drop(sender);
        let (mut waiting, mut reported) = (BTreeMap::new(), 0);
        for (index, outcome) in outcomes {
            waiting.insert(index, outcome);
            while let Some(outcome) = waiting.remove(&reported) {
                report(&files[reported], outcome);
                reported += 1;
            }
        }
        // The scope alone does not wait for thread-local destructors, and the driver's would race its exit handlers.
        for worker in workers {
            worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        }
    });
}

/// Prints and counts `PASS`, `FAIL` and `SKIP` lines.
#[derive(Default)]
pub(crate) struct Tally {
    passed: usize,
    failed: usize,
    skipped: usize,
}

impl Tally {
    pub(crate) fn pass(&mut self, file: &Path, terminal: &mut Terminal<'_>) {
        self.passed += 1;
        terminal.result(format_args!("PASS {}", one_line(file.display())));
    }

    pub(crate) fn fail(&mut self, what: impl std::fmt::Display, terminal: &mut Terminal<'_>) {
        self.failed += 1;
        terminal.result(format_args!("FAIL {}", one_line(what)));
    }

    pub(crate) fn skip(&mut self, what: impl std::fmt::Display, terminal: &mut Terminal<'_>) {
        self.skipped += 1;
        terminal.result(format_args!("SKIP {}", one_line(what)));
    }

    /// A run that skipped everything has shown nothing, and is no success.
    pub(crate) fn finish(self, terminal: &mut Terminal<'_>) -> Status {
        let skipped = if self.skipped > 0 { format!(", {} skipped", self.skipped) } else { String::new() };
        terminal.result(format_args!("{} passed, {} failed{skipped}", self.passed, self.failed));
        if self.failed == 0 && self.passed > 0 { Status::Success } else { Status::Failure }
    }
}

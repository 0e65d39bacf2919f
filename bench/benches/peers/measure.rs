//! Timing two things fairly, and printing the outcome.

use std::time::{Duration, Instant};

/// Short enough that some batches run undisturbed on a busy machine.
const BATCH: Duration = Duration::from_millis(1);
const ROW: Duration = Duration::from_secs(3);
const LEAST_ROUNDS: u32 = 7;

/// The time of one call of each side.
#[derive(Clone, Copy)]
pub struct Times {
    pub ours: f64,
    pub theirs: f64,
}

/// Runs the two in turn, in batches, and gives the seconds that a call took in each one's fastest batch.
/// Other work on the machine can only add time, so the fastest is the truest.
pub fn race(mut ours: impl FnMut(), mut theirs: impl FnMut()) -> Times {
    let (our_calls, their_calls) = (batch_size(&mut ours), batch_size(&mut theirs));
    let (mut best, start, mut rounds) = (Times { ours: f64::MAX, theirs: f64::MAX }, Instant::now(), 0);
    while rounds < LEAST_ROUNDS || start.elapsed() < ROW {
        best.ours = best.ours.min(time(our_calls, &mut ours));
        best.theirs = best.theirs.min(time(their_calls, &mut theirs));
        rounds += 1;
    }
    best
}

/// The seconds that each of so many calls takes.
pub fn time(calls: u32, work: &mut impl FnMut()) -> f64 {
    let start = Instant::now();
    (0..calls).for_each(|_| work());
    start.elapsed().as_secs_f64() / f64::from(calls)
}

/// Also warms up.
fn batch_size(work: &mut impl FnMut()) -> u32 {
    work();
    let mut calls = 1;
    while time(calls, work) * f64::from(calls) < BATCH.as_secs_f64() / 2.0 {
        calls *= 2;
    }
    calls
}

/// Prints rows as they are measured, as a Markdown table.
pub struct Table(());

impl Table {
    pub fn start() -> Self {
        println!("| Work | fxnine | Beside | Its figure | Ratio | Target |\n|---|--:|---|--:|--:|---|");
        Self(())
    }

    /// A row of times, whose ratio should be at most `target`.
    pub fn times(&mut self, work: &str, peer: &str, times: Times, target: Option<f64>) {
        self.row(work, peer, [times.ours, times.theirs].map(duration), times.ours / times.theirs, target);
    }

    /// A row of bytes, whose ratio should be at most `target`.
    pub fn bytes(&mut self, work: &str, peer: &str, [ours, theirs]: [usize; 2], target: Option<f64>) {
        let megabytes = |bytes| format!("{:.2} MB", bytes as f64 / 1e6);
        self.row(work, peer, [ours, theirs].map(megabytes), ours as f64 / theirs as f64, target);
    }

    fn row(&mut self, work: &str, peer: &str, [ours, theirs]: [String; 2], ratio: f64, target: Option<f64>) {
        let verdict =
            target.map(|target| format!("{target}: {}", if ratio <= target { "met" } else { "**missed**" }));
        println!("| {work} | {ours} | {peer} | {theirs} | {ratio:.2} | {} |", verdict.unwrap_or_default());
    }
}

fn duration(seconds: f64) -> String {
    match seconds {
        ..1e-6 => format!("{:.0} ns", seconds * 1e9),
        ..1e-3 => format!("{:.1} µs", seconds * 1e6),
        _ => format!("{:.2} ms", seconds * 1e3),
    }
}

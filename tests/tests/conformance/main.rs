//! Runs `fxnine` on both corpora and the conformance cases in the folder that `FXNINE_SHARED` names, and
//! judges the outcome against `known-differences.txt`. What needs a driver runs on OpenGL and on OpenGL ES.
//!
//! `FXNINE_CASES=TEXT` runs only the cases whose name holds that text, and shows why each one fails. Without it,
//! the heavy cases run only in an optimised build. `FXNINE_PICTURES=FOLDER` keeps the pictures in which an effect
//! differs from its binary.

mod cases;
mod compiled;
mod drawn;
mod faults;
mod listed;
mod parity;

use std::collections::BTreeMap;
use std::num::NonZero;
use std::path::Path;
use std::process::ExitCode;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};
use std::{env, panic, thread};

use cases::Case;
use fx_tests::KnownDifferences;

const KNOWN_DIFFERENCES: &str = include_str!("../../known-differences.txt");

#[derive(Default)]
struct Count {
    passed: usize,
    known: usize,
    total: usize,
    time: Duration,
}

type Outcome = (Result<(), String>, Duration);

fn main() -> ExitCode {
    if env::args_os().nth(1).is_some_and(|first| first == faults::AS_FXNINE) {
        return faults::act_as_fxnine();
    }
    // Test runners ask for a list first, and `cargo test NAME` is meant for some other test.
    let arguments: Vec<String> = env::args().skip(1).collect();
    let has_flag = |flag: &str| arguments.iter().any(|argument| argument == flag);
    let mut names = arguments.iter().filter(|argument| !argument.starts_with('-')).peekable();
    if has_flag("--ignored") {
        return ExitCode::SUCCESS;
    } else if has_flag("--list") {
        println!("conformance: test");
        return ExitCode::SUCCESS;
    } else if names.peek().is_some() && !names.any(|name| "conformance".contains(name.as_str())) {
        println!("conformance: skipped, since other tests were named");
        return ExitCode::SUCCESS;
    }
    let Some(shared) = env::var_os("FXNINE_SHARED").filter(|folder| !folder.is_empty()) else {
        println!("conformance: skipped, since FXNINE_SHARED does not name the folder of cases");
        return ExitCode::SUCCESS;
    };

    // Mesa's software driver draws few pixels with each shader here, so neither threads nor optimising pay.
    for (name, value) in [("LP_NUM_THREADS", "0"), ("GALLIVM_PERF", "nopt")] {
        if env::var_os(name).is_none() {
            // SAFETY: no other thread has been started.
            unsafe { env::set_var(name, value) };
        }
    }
    let filter = env::var("FXNINE_CASES").unwrap_or_default();
    let mut cases = cases::find(Path::new(&shared));
    let known = KnownDifferences::parse(KNOWN_DIFFERENCES).unwrap_or_else(|error| panic!("{error}"));
    let unused = known.unused(cases.iter().map(|case| case.name.as_str()));
    unused.iter().for_each(|pattern| println!("NO SUCH CASE {pattern}"));
    let filtered = !filter.is_empty();
    cases.retain(|case| case.name.contains(&filter));
    assert!(!cases.is_empty(), "no case has `{filter}` in its name");
    if !filtered && cfg!(debug_assertions) {
        let left = cases.extract_if(.., |case| case.is_heavy).count();
        println!(
            "conformance: {left} cases that link, translate, draw or strictly compile the corpora are left to `--release`"
        );
    }
    let problems = unused.len() + judge(&cases, &run_all(&cases), &known, filtered);
    if !drawn::enough_was_shown(filtered) {
        println!("conformance: too many effects draw nothing that could differ");
        return ExitCode::FAILURE;
    }
    if problems == 0 {
        return ExitCode::SUCCESS;
    }
    println!("conformance: {problems} outcomes disagree with tests/known-differences.txt");
    ExitCode::FAILURE
}

fn run_all(cases: &[Case]) -> Vec<Outcome> {
    let outcomes: Vec<_> = cases.iter().map(|_| OnceLock::new()).collect();
    let next = AtomicUsize::new(0);
    let work = || {
        loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some(case) = cases.get(index) else { break };
            let start = Instant::now();
            let outcome = panic::catch_unwind(|| case.run()).unwrap_or(Err(PANICKED.into()));
            outcomes[index].get_or_init(|| (outcome, start.elapsed()));
        }
    };
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, NonZero::get) {
            scope.spawn(work);
        }
    });
    outcomes.into_iter().map(|outcome| outcome.into_inner().expect("every case ran")).collect()
}

/// The one failure that no entry of the list excuses.
const PANICKED: &str = "panicked";

/// Prints each surprise and a count for each set, and returns the number of surprises.
fn judge(cases: &[Case], outcomes: &[Outcome], known: &KnownDifferences, filtered: bool) -> usize {
    let mut counts = BTreeMap::<&str, Count>::new();
    let mut problems = Vec::new();
    for (Case { name, set, .. }, (outcome, time)) in cases.iter().zip(outcomes) {
        let count = counts.entry(set).or_default();
        count.total += 1;
        count.time += *time;
        count.passed += usize::from(outcome.is_ok());
        // What differs on OpenGL differs on OpenGL ES too.
        let reason = known.reason(name).or_else(|| known.reason(name.strip_suffix(cases::GLES)?));
        match (outcome, reason) {
            (Ok(()), None) => {}
            (Ok(()), Some(reason)) => problems.push(format!("NOW PASSES {name}, listed as: {reason}")),
            (Err(why), Some(_)) if why != PANICKED => {
                count.known += 1;
                if filtered {
                    println!("known {name}: {why}");
                }
            }
            (Err(why), _) => problems.push(format!("FAIL {name}: {why}")),
        }
    }
    problems.iter().for_each(|problem| println!("{problem}"));
    for (set, Count { passed, known, total, time }) in counts {
        println!("{set:<28} {passed:>4} of {total:>4} pass, {known:>4} known differences, {time:>6.1?}");
    }
    problems.len()
}

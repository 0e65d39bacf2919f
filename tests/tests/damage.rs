//! Files of each kind, cut short and mutated, go through the fuzz targets and never panic.

#[path = "../../.fuzz/src/lib.rs"]
mod targets;

use std::panic::catch_unwind;

use fx_tests::Random;

type Target = fn(&[u8]) -> Result<(), String>;

const MUTANTS: u64 = 400;
const CUTS: usize = 100;
const BINARY: &[u8] = include_bytes!("fixtures/first.fxb");
/// Numbers at the edges of their types, as text and as words, and what nests.
const SPLICES: &[&[u8]] = &[
    b"0",
    b"-1",
    b"2147483647",
    b"4294967295",
    b"1e38",
    b"{",
    b"}",
    b"(",
    b"[",
    b"\"",
    b"\n#",
    b"\0\0\0\0",
    b"\x01\0\0\0",
    b"\xFF\xFF\xFF\x7F",
    b"\xFF\xFF\xFF\xFF",
];

fn mutate(file: &mut Vec<u8>, random: &mut Random) {
    let at = random.below(file.len());
    let [from, len] = [random.below(file.len()), 1 + random.below(12)];
    let piece = match random.below(4) {
        0 => vec![file[at] ^ 1 << random.below(8)],
        1 => file[from..file.len().min(from + len)].to_vec(),
        _ => random.pick(SPLICES).to_vec(),
    };
    let replaced = if random.one_in(4) { random.below(4) } else { piece.len() };
    file.splice(at..file.len().min(at + replaced), piece);
}

#[track_caller]
fn damage(target: Target, file: &[u8]) {
    assert_eq!(target(file), Ok(()));
    let loads = |bytes: &[u8], how: String| {
        let outcome = catch_unwind(|| target(bytes)).unwrap_or_else(|_| panic!("{how} panics"));
        assert_ne!(outcome, Err(String::new()), "{how} is refused without a cause");
        outcome.is_ok()
    };
    for len in (0..file.len()).step_by(file.len().div_ceil(CUTS)) {
        loads(&file[..len], format!("the file cut to {len} bytes"));
    }
    let mutants = Random::for_seeds(MUTANTS).map(|(seed, mut random)| {
        let mut bytes = file.to_vec();
        (0..=random.below(2)).for_each(|_| mutate(&mut bytes, &mut random));
        loads(&bytes, format!("the mutant of seed {seed}"))
    });
    let loaded: Vec<_> = mutants.collect();
    assert!(loaded.contains(&true) && loaded.contains(&false), "the damage is too light or too heavy");
}

#[test]
fn source() {
    damage(targets::source, include_bytes!("fixtures/first.fx"));
}

#[test]
fn assembly() {
    damage(targets::assembly, include_bytes!("../../.fuzz/seeds/assembly/flow.vsh"));
    damage(targets::assembly, include_bytes!("../../.fuzz/seeds/assembly/phases.psh"));
    damage(targets::assembly, include_bytes!("../../.fuzz/seeds/assembly/reflect.psh"));
}

#[test]
fn binary() {
    damage(targets::binary, BINARY);
}

#[test]
fn xnb() {
    damage(targets::xnb, include_bytes!("../../.fuzz/seeds/xnb/compressed.xnb"));
}

#[test]
fn x() {
    damage(targets::x, include_bytes!("../../.fuzz/seeds/x/square.x"));
}

#[test]
fn scripts() {
    damage(targets::scripts, include_bytes!("../../samples/effects/toon.fxtest"));
    damage(targets::scripts, include_bytes!("../../samples/effects/gem.mesh"));
}

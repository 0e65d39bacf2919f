//! Random call sequences, on the null backend and on OpenGL.

use std::cell::RefCell;

use fx_runtime::Device;
use fx_runtime::backend::NullBackend;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::census::{self, Census};
use crate::host::Host;
use crate::steps::{Step, step};
use crate::world::{Outcome, World};
use crate::{parameters, reset};

const SEED: u64 = 9;
const SEQUENCES: u32 = 150;
const MAX_STEPS: usize = 120;

fn null() -> Device {
    Device::new(NullBackend::new(), parameters()).unwrap()
}

/// Drops every object, and resets the device if the sequence has kept it.
fn wind_down(world: World) -> Option<Device> {
    let device = world.into_device()?;
    device.allow_reset();
    reset(&device).unwrap();
    Some(device)
}

fn compare(steps: &[Step], on_host: bool) -> Result<Vec<Outcome>, TestCaseError> {
    let host = on_host.then(Host::new);
    let (other, device) = match &host {
        Some(host) => (null(), Device::new(host.backend(), parameters()).unwrap()),
        None => [(); 2].map(|()| fx_gl::headless_device(parameters()).unwrap()).into(),
    };
    let fresh = census::all();
    let (mut real, mut model) = (World::new(device, other, !on_host), World::new(null(), null(), !on_host));
    for step in steps {
        let done = model.outcomes.len();
        real.take(step);
        model.take(step);
        prop_assert_eq!(&real.outcomes[done..], &model.outcomes[done..], "OpenGL and null after {:?}", step);
    }
    let outcomes = std::mem::take(&mut model.outcomes);
    if let Some(device) = wind_down(model) {
        let objects = |device: &Device| device.with_backend(|null: &mut NullBackend| null.live_objects());
        prop_assert_eq!(objects(&device), objects(&null()));
    }
    if let Some(_device) = wind_down(real) {
        prop_assert_eq!(census::all(), fresh);
    }
    if on_host {
        prop_assert_eq!(census::all(), Census::new());
    }
    prop_assert_eq!(census::error(), 0);
    Ok(outcomes)
}

#[test]
fn both_backends_agree_on_random_sequences_and_leak_nothing() {
    let cases = std::env::var("FXNINE_SEQUENCES")
        .map_or(SEQUENCES, |count| count.parse().expect("FXNINE_SEQUENCES must be a number"));
    let config =
        Config { cases, rng_seed: RngSeed::Fixed(SEED), failure_persistence: None, ..Config::default() };
    let all = RefCell::new(Vec::new());
    let sequences = (prop::collection::vec(step(), 0..MAX_STEPS), any::<bool>());
    let result = TestRunner::new(config).run(&sequences, |(steps, on_host)| {
        compare(&steps, on_host).map(|outcomes| all.borrow_mut().extend(outcomes))
    });
    result.unwrap_or_else(|failure| panic!("{failure}"));

    let all = all.into_inner();
    let reached = |what: &str, is: &dyn Fn(&Outcome) -> bool| {
        let count = all.iter().filter(|outcome| is(outcome)).count();
        println!("{what}: {count} of {} calls", all.len());
        assert!(count >= cases as usize / 10, "the sequences reach too few {what}");
    };
    reached("draws", &|outcome| *outcome == Outcome::Drew);
    reached("resets", &|outcome| *outcome == Outcome::WasReset);
    reached("blocked resets", &|outcome| matches!(outcome, Outcome::Blocked(_)));
    for cause in ["is lost", "another device", "another effect", "device is gone"] {
        reached(
            &format!("errors with \"{cause}\""),
            &|it| matches!(it, Outcome::Failed(why) if why.contains(cause)),
        );
    }
}
